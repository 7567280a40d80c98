import type { CypherType } from '../values/index.js';
import type { BoundQuery } from './bound-query.js';

/**
 * An index into `BoundStatement.variables`. Each declaration gets its own, so a name that is shadowed or projected
 * anew is another variable, and later stages need no scopes.
 */
export type VariableId = number;

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';

export type BinaryOperator =
  '+' | '-' | '*' | '/' | '%' | '^' | '||' | 'in' | 'startsWith' | 'endsWith' | 'contains' | '=~';

/** A test of a node's labels or of a relationship's type. `any` is `%`. */
export type LabelTest =
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'any' }
  | { readonly kind: 'not'; readonly operand: LabelTest }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly LabelTest[] }
  | { readonly kind: 'dynamic'; readonly match: 'all' | 'any'; readonly names: Expression };

/**
 * An expression with its names resolved and its sugar gone. It is plain data, so that a plan can go to a worker.
 * Aggregates are not expressions: an `aggregate` clause computes them into variables.
 */
export type Expression =
  /** A `number` here is an INTEGER. */
  | { readonly kind: 'literal'; readonly value: null | boolean | string | number | bigint }
  | { readonly kind: 'float'; readonly value: number }
  /**
   * A client's parameter by its name, or a literal that the scanner lifted by its position among those. With
   * `otherwise`, the client may leave it out.
   */
  | { readonly kind: 'parameter'; readonly name: string | number; readonly otherwise?: Expression }
  | { readonly kind: 'variable'; readonly variable: VariableId }
  | { readonly kind: 'property'; readonly subject: Expression; readonly key: string }
  | { readonly kind: 'subscript'; readonly subject: Expression; readonly index: Expression }
  | {
      readonly kind: 'slice';
      readonly subject: Expression;
      readonly from: Expression | null;
      readonly to: Expression | null;
    }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'map'; readonly entries: readonly MapEntry[] }
  /** Null if `subject` is. With `all`, the subject's properties and then the entries. */
  | {
      readonly kind: 'mapProjection';
      readonly subject: Expression;
      readonly all: boolean;
      readonly entries: readonly MapEntry[];
    }
  | { readonly kind: 'and' | 'or' | 'xor'; readonly operands: readonly Expression[] }
  | { readonly kind: 'not' | 'negate' | 'isNull'; readonly operand: Expression }
  /** A chain such as `a < b < c` is an `and` of these. */
  | {
      readonly kind: 'compare';
      readonly operator: ComparisonOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'isType'; readonly operand: Expression; readonly type: CypherType }
  | { readonly kind: 'isNormalized'; readonly operand: Expression; readonly form: 'NFC' | 'NFD' | 'NFKC' | 'NFKD' }
  | { readonly kind: 'hasLabels'; readonly subject: Expression; readonly test: LabelTest }
  /** A simple or extended CASE is this with comparisons, inside a `let` if its operand is not a plain read. */
  | {
      readonly kind: 'case';
      readonly branches: readonly { readonly when: Expression; readonly then: Expression }[];
      readonly otherwise: Expression;
    }
  | {
      readonly kind: 'let';
      readonly variable: VariableId;
      readonly value: Expression;
      readonly body: Expression;
      /** The body only prunes early, and the real condition is tested later. So an error in it counts as true. */
      readonly onlyPrunes?: true;
    }
  /** The value of `body`, or of `otherwise` if that fails. Only the upkeep of views has it, which must not fail a commit. */
  | { readonly kind: 'attempt'; readonly body: Expression; readonly otherwise: Expression }
  /** `name` is as the function table spells it. `deterministic` is false for `rand()` and its like. */
  | {
      readonly kind: 'call';
      readonly name: string;
      readonly deterministic: boolean;
      readonly arguments: readonly Expression[];
    }
  | {
      readonly kind: 'comprehension';
      readonly variable: VariableId;
      readonly list: Expression;
      readonly where: Expression | null;
      readonly map: Expression;
    }
  | {
      readonly kind: 'quantifier';
      readonly quantifier: 'all' | 'any' | 'none' | 'single';
      readonly variable: VariableId;
      readonly list: Expression;
      readonly where: Expression;
    }
  /** With `holds` this is `allReduce`: whether `holds` is true of the accumulator after every step. */
  | {
      readonly kind: 'reduce';
      readonly accumulator: VariableId;
      readonly initial: Expression;
      readonly variable: VariableId;
      readonly list: Expression;
      readonly step: Expression;
      readonly holds: Expression | null;
    }
  /**
   * Also pattern predicates (`exists`) and pattern comprehensions (`collect`). The query reads outer variables
   * directly. `collect` lists its first result, nulls included.
   */
  | {
      readonly kind: 'subquery';
      readonly mode: 'exists' | 'count' | 'collect';
      readonly query: BoundQuery;
      /** The planner's: a literal or parameter that the count is only compared with, so that it may stop once it is greater. */
      readonly comparedWith?: Expression;
    }
  /**
   * A path from its first node and its links. A single link is a relationship; a repeated one is a list of them, in
   * order. Null if any part is null. MATCH binds its own path variables; CREATE and MERGE project this.
   */
  | { readonly kind: 'path'; readonly start: Expression; readonly links: readonly Expression[] };

export interface MapEntry {
  readonly key: string;
  readonly value: Expression;
}

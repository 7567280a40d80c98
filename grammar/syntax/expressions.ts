import type { Query } from './clauses.js';
import type { Name, Span } from './common.js';
import type { LabelExpression, MatchMode, PathPattern, ShortestPathPattern } from './patterns.js';
import type { ConstantType, TypeSyntax } from './types.js';

/** Parentheses leave no node. */
export type Expression =
  | Literal
  | LiftedLiteral
  | Parameter
  | Variable
  | ListLiteral
  | MapLiteral
  | InterpolatedString
  | PropertyAccess
  | Subscript
  | Slice
  | UnaryOperation
  | BinaryOperation
  | Comparison
  | NullTest
  | TypeTest
  | NormalizationTest
  | LabelTest
  | FunctionCall
  | CountStar
  | CaseExpression
  | CaseOperand
  | ListComprehension
  | PatternComprehension
  | ListPredicate
  | Reduce
  | AllReduce
  | MapProjection
  | PatternExpression
  | ShortestPathExpression
  | SubqueryExpression;

/** A minus sign directly before a number is part of it. Integers are known to fit in 64 bits. */
export type Literal = Span &
  (
    | { readonly kind: 'null' }
    | { readonly kind: 'boolean'; readonly value: boolean }
    | { readonly kind: 'integer'; /** A `bigint` only beyond ±(2^53 - 1). */ readonly value: number | bigint }
    | { readonly kind: 'float'; readonly value: number }
    | { readonly kind: 'string'; readonly value: string }
  );

/** Stands for `values[index]` of the normalized query. It is never null. Equal indexes mean equal values. */
export interface LiftedLiteral extends Span {
  readonly kind: 'liftedLiteral';
  readonly index: number;
  readonly type: ConstantType;
}

export interface Parameter extends Span {
  readonly kind: 'parameter';
  readonly name: string;
}

export interface Variable extends Span {
  readonly kind: 'variable';
  readonly name: string;
}

export interface ListLiteral extends Span {
  readonly kind: 'list';
  readonly elements: readonly Expression[];
}

export interface MapEntry {
  readonly key: Name;
  readonly value: Expression;
}

export interface MapLiteral extends Span {
  readonly kind: 'map';
  readonly entries: readonly MapEntry[];
}

/** `s"a {x} b"`. The text between the braces appears as `string` literals. */
export interface InterpolatedString extends Span {
  readonly kind: 'interpolatedString';
  readonly parts: readonly Expression[];
}

export interface PropertyAccess extends Span {
  readonly kind: 'property';
  readonly subject: Expression;
  readonly key: Name;
}

export interface Subscript extends Span {
  readonly kind: 'subscript';
  readonly subject: Expression;
  readonly index: Expression;
}

export interface Slice extends Span {
  readonly kind: 'slice';
  readonly subject: Expression;
  readonly from?: Expression;
  readonly to?: Expression;
}

export interface UnaryOperation extends Span {
  readonly kind: 'unary';
  readonly operator: 'NOT' | '+' | '-';
  readonly operand: Expression;
}

export type BinaryOperator =
  | 'OR'
  | 'XOR'
  | 'AND'
  | '+'
  | '-'
  | '||'
  | '*'
  | '/'
  | '%'
  | '^'
  | 'IN'
  | '=~'
  | 'STARTS WITH'
  | 'ENDS WITH'
  | 'CONTAINS';

/** Long runs of AND, OR or XOR form a balanced tree, in their written order, so that the tree stays shallow. */
export interface BinaryOperation extends Span {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly operatorStart: number;
  readonly left: Expression;
  readonly right: Expression;
}

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** `a < b`, or a chain `a < b <= c`, which means `a < b AND b <= c`. There is one more operand than operators. */
export interface Comparison extends Span {
  readonly kind: 'comparison';
  readonly operators: readonly ComparisonOperator[];
  readonly operands: readonly Expression[];
}

export interface NullTest extends Span {
  readonly kind: 'isNull';
  readonly operand: Expression;
  readonly negated: boolean;
}

export interface TypeTest extends Span {
  readonly kind: 'isTyped';
  readonly operand: Expression;
  readonly type: TypeSyntax;
  readonly negated: boolean;
}

export type NormalForm = 'NFC' | 'NFD' | 'NFKC' | 'NFKD';

export interface NormalizationTest extends Span {
  readonly kind: 'isNormalized';
  readonly operand: Expression;
  readonly form: NormalForm;
  readonly negated: boolean;
}

/** `n:A`, `n IS A` and `n IS LABELED A`. `IS NOT LABELED` is a NOT around it. */
export interface LabelTest extends Span {
  readonly kind: 'hasLabels';
  readonly operand: Expression;
  readonly labels: LabelExpression;
}

/**
 * Functions with a syntax of their own arrive as plain calls, their keywords as upper-case `string` literals:
 *
 * - `trim(LEADING c FROM s)` is `trim('LEADING', c, s)`, and `trim(FROM s)` is `trim('BOTH', s)`;
 * - `normalize(s, NFD)` is `normalize(s, 'NFD')`;
 * - `vector(v, 3, INT8)` is `vector(v, 3, 'INTEGER8')`, with a `CoordinateType`;
 * - `vector_distance(a, b, COSINE)` and `vector_norm(a, EUCLIDEAN)` likewise;
 * - `property_exists(n, key)` is `property_exists(n, 'key')`, with the key as written.
 */
export interface FunctionCall extends Span {
  readonly kind: 'functionCall';
  /** With its namespace, joined by dots, in the case that was written. */
  readonly name: string;
  readonly distinct: boolean;
  readonly arguments: readonly Expression[];
}

export interface CountStar extends Span {
  readonly kind: 'countStar';
}

export interface CaseBranch {
  /**
   * Predicates, of which any one selects the branch. Where CASE has an operand they refer to it by `caseOperand`:
   * `WHEN 1, > 5, IS NULL` gives `caseOperand = 1`, `caseOperand > 5` and `caseOperand IS NULL`.
   */
  readonly conditions: readonly Expression[];
  readonly result: Expression;
}

export interface CaseExpression extends Span {
  readonly kind: 'case';
  readonly operand?: Expression;
  readonly branches: readonly CaseBranch[];
  readonly otherwise?: Expression;
}

/** The operand of the CASE whose condition this is. It is always the condition's leftmost child. */
export interface CaseOperand extends Span {
  readonly kind: 'caseOperand';
}

export interface ListComprehension extends Span {
  readonly kind: 'listComprehension';
  readonly variable: Variable;
  readonly list: Expression;
  readonly where?: Expression;
  readonly projection?: Expression;
}

export interface PatternComprehension extends Span {
  readonly kind: 'patternComprehension';
  readonly pattern: PathPattern;
  readonly where?: Expression;
  readonly projection: Expression;
}

export interface ListPredicate extends Span {
  readonly kind: 'listPredicate';
  readonly quantifier: 'all' | 'any' | 'none' | 'single';
  readonly variable: Variable;
  readonly list: Expression;
  /** The grammar lets it be left out; the binder does not. */
  readonly where?: Expression;
}

interface Reduction extends Span {
  readonly accumulator: Variable;
  readonly initial: Expression;
  readonly variable: Variable;
  readonly list: Expression;
  readonly step: Expression;
}

export interface Reduce extends Reduction {
  readonly kind: 'reduce';
}

export interface AllReduce extends Reduction {
  readonly kind: 'allReduce';
  readonly predicate: Expression;
}

export type MapProjectionItem = Span &
  (
    | { readonly kind: 'propertySelector'; readonly key: Name }
    | { readonly kind: 'allPropertiesSelector' }
    | { readonly kind: 'variableSelector'; readonly variable: Variable }
    | { readonly kind: 'literalEntry'; readonly key: Name; readonly value: Expression }
  );

export interface MapProjection extends Span {
  readonly kind: 'mapProjection';
  readonly subject: Variable;
  readonly items: readonly MapProjectionItem[];
}

/** `(a)-->(b)` where an expression stands. It has at least one relationship. */
export interface PatternExpression extends Span {
  readonly kind: 'patternExpression';
  readonly pattern: PathPattern;
}

export interface ShortestPathExpression extends Span {
  readonly kind: 'shortestPathExpression';
  readonly pattern: ShortestPathPattern;
}

export type SubqueryExpression = Span & { readonly kind: 'subqueryExpression' } & (
    | { readonly form: 'EXISTS' | 'COUNT' | 'COLLECT'; readonly body: Query }
    | { readonly form: 'EXISTS' | 'COUNT'; readonly body: PatternBody }
  );

/** `EXISTS { (a)-->(b) WHERE ... }`: a MATCH without its keyword. */
export interface PatternBody extends Span {
  readonly kind: 'patternBody';
  readonly mode?: MatchMode;
  readonly patterns: readonly PathPattern[];
  readonly where?: Expression;
}

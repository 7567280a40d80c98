import type { Name, Span } from './common.js';
import type { Expression, Parameter, PropertyAccess, Subscript, Variable } from './expressions.js';
import type { LabelExpression, MatchMode, PathPattern } from './patterns.js';
import type { ShowClause, TerminateClause } from './show.js';

export type Query = SingleQuery | Union | NextQuery | ConditionalQuery | BracedQuery;

export interface SingleQuery extends Span {
  readonly kind: 'singleQuery';
  readonly clauses: readonly Clause[];
}

/** There is one more part than operators. Mixing UNION and UNION ALL is for the binder to refuse. */
export interface Union extends Span {
  readonly kind: 'union';
  readonly parts: readonly Query[];
  readonly operators: readonly (Span & { readonly all: boolean })[];
}

/** `a NEXT b NEXT c` */
export interface NextQuery extends Span {
  readonly kind: 'next';
  readonly parts: readonly Query[];
}

/** `WHEN a THEN query WHEN b THEN query ELSE query` */
export interface ConditionalQuery extends Span {
  readonly kind: 'conditional';
  readonly branches: readonly { readonly condition: Expression; readonly query: Query }[];
  readonly otherwise?: Query;
}

/** `[USE graph] { query }`, as a part of a UNION or a branch of WHEN. */
export interface BracedQuery extends Span {
  readonly kind: 'braced';
  readonly use?: UseClause;
  readonly query: Query;
}

export type Clause =
  | UseClause
  | MatchClause
  | UnwindClause
  | ProjectionClause
  | OrderClause
  | LetClause
  | FilterClause
  | FinishClause
  | CreateClause
  | MergeClause
  | SetClause
  | RemoveClause
  | DeleteClause
  | ForeachClause
  | ProcedureCallClause
  | SubqueryClause
  | LoadCsvClause
  | ShowClause
  | TerminateClause;

export interface UseClause extends Span {
  readonly kind: 'use';
  /** A name, with its parts joined by dots, or a call such as `graph.byName(...)`. */
  readonly graph: string | Expression;
}

export type Hint = Span &
  (
    | {
        readonly kind: 'indexHint';
        readonly indexType?: 'RANGE' | 'TEXT' | 'POINT';
        readonly seek: boolean;
        readonly variable: Variable;
        readonly labelOrType: Name;
        readonly properties: readonly Name[];
      }
    /** USING PATH INDEX or USING VIEW. */
    | { readonly kind: 'pathIndexHint'; readonly name: string }
    | { readonly kind: 'scanHint'; readonly variable: Variable; readonly labelOrType: Name }
    | { readonly kind: 'joinHint'; readonly variables: readonly Variable[] }
    | { readonly kind: 'expandHint'; readonly variables: readonly Variable[] }
  );

/** `SEARCH n IN (VECTOR INDEX name FOR query WHERE ... LIMIT k) SCORE AS s` */
export interface Search extends Span {
  readonly variable: Variable;
  readonly indexType: 'VECTOR' | 'FULLTEXT';
  readonly indexName: string | Parameter;
  readonly query: Expression;
  readonly analyzer?: Expression;
  readonly where?: Expression;
  readonly skip?: Expression;
  readonly limit: Expression;
  readonly score?: Variable;
}

export interface MatchClause extends Span {
  readonly kind: 'match';
  readonly optional: boolean;
  readonly mode?: MatchMode;
  readonly patterns: readonly PathPattern[];
  readonly hints: readonly Hint[];
  readonly search?: Search;
  readonly where?: Expression;
}

/** `UNWIND list AS x`, and `FOR x IN list`. */
export interface UnwindClause extends Span {
  readonly kind: 'unwind';
  readonly list: Expression;
  readonly variable: Variable;
}

export interface ProjectionItem extends Span {
  readonly expression: Expression;
  readonly alias?: Variable;
  /** The column's name: the alias, else the variable's name, else the expression as written. */
  readonly name: string;
}

export interface SortItem extends Span {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** `skip` is SKIP or OFFSET. */
export interface Ordering {
  readonly orderBy?: readonly SortItem[];
  readonly skip?: Expression;
  readonly limit?: Expression;
}

export interface ProjectionClause extends Span, Ordering {
  readonly kind: 'with' | 'return';
  readonly distinct: boolean;
  readonly star: boolean;
  readonly items: readonly ProjectionItem[];
  /** `GROUP BY ()` is an empty list. */
  readonly groupBy?: readonly Expression[] | 'all';
  /** Only after WITH. */
  readonly where?: Expression;
}

/** ORDER BY, SKIP or LIMIT as a clause of its own. */
export interface OrderClause extends Span, Ordering {
  readonly kind: 'order';
}

export interface LetClause extends Span {
  readonly kind: 'let';
  readonly items: readonly { readonly variable: Variable; readonly value: Expression }[];
}

export interface FilterClause extends Span {
  readonly kind: 'filter';
  readonly predicate: Expression;
}

export interface FinishClause extends Span {
  readonly kind: 'finish';
}

export interface CreateClause extends Span {
  readonly kind: 'create';
  /** Written as INSERT, whose narrower patterns the parser has checked. */
  readonly insert: boolean;
  readonly patterns: readonly PathPattern[];
}

export interface MergeClause extends Span {
  readonly kind: 'merge';
  readonly pattern: PathPattern;
  readonly actions: readonly (Span & { readonly on: 'create' | 'match'; readonly items: readonly SetItem[] })[];
}

/** `n:A:$(e)` or `n IS A`. Each label is a `labelName` or a `dynamicLabel`. */
export interface LabelsItem extends Span {
  readonly kind: 'labels';
  readonly variable: Variable;
  readonly labels: readonly LabelExpression[];
  readonly is: boolean;
}

export type SetItem =
  | LabelsItem
  | (Span & { readonly kind: 'setProperty'; readonly target: PropertyAccess | Subscript; readonly value: Expression })
  /** `n = map` and `n += map`. */
  | (Span & {
      readonly kind: 'replaceProperties' | 'mergeProperties';
      readonly variable: Variable;
      readonly value: Expression;
    });

export interface SetClause extends Span {
  readonly kind: 'set';
  readonly items: readonly SetItem[];
}

export type RemoveItem =
  LabelsItem | (Span & { readonly kind: 'removeProperty'; readonly target: PropertyAccess | Subscript });

export interface RemoveClause extends Span {
  readonly kind: 'remove';
  readonly items: readonly RemoveItem[];
}

export interface DeleteClause extends Span {
  readonly kind: 'delete';
  readonly detach: boolean;
  readonly targets: readonly Expression[];
}

export interface ForeachClause extends Span {
  readonly kind: 'foreach';
  readonly variable: Variable;
  readonly list: Expression;
  readonly clauses: readonly Clause[];
}

export interface YieldItem extends Span {
  readonly column: Name;
  /** The alias, or else the column again. */
  readonly variable: Variable;
}

/** After a procedure call there is no ordering. */
export interface Yield extends Span, Ordering {
  readonly star: boolean;
  readonly items: readonly YieldItem[];
  readonly where?: Expression;
}

export interface ProcedureCallClause extends Span {
  readonly kind: 'procedureCall';
  readonly optional: boolean;
  /** With its namespace, joined by dots. */
  readonly procedure: Name;
  /** `undefined` without parentheses: the arguments are then taken from the parameters. */
  readonly arguments?: readonly Expression[];
  readonly yield?: Yield;
}

export interface InTransactions extends Span {
  readonly concurrent: boolean;
  readonly concurrency?: Expression;
  readonly batchSize?: Expression;
  /** With `retry`, what follows its THEN. */
  readonly onError?: 'continue' | 'break' | 'fail';
  readonly retry?: { readonly seconds?: Expression };
  readonly reportStatus?: Variable;
  readonly disjointBy?: readonly Expression[] | 'auto' | 'none';
}

export interface SubqueryClause extends Span {
  readonly kind: 'subquery';
  readonly optional: boolean;
  /** `CALL (a, b) {`, or `CALL (*) {`. `undefined` for `CALL {`, which imports by a leading WITH. */
  readonly scope?: readonly Variable[] | '*';
  readonly query: Query;
  readonly inTransactions?: InTransactions;
}

export interface LoadCsvClause extends Span {
  readonly kind: 'loadCsv';
  readonly withHeaders: boolean;
  readonly source: Expression;
  readonly variable: Variable;
  readonly fieldTerminator?: Span & { readonly value: string };
}

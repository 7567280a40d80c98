import type { CypherType } from '../values/index.js';
import type { Expression, MapEntry, VariableId } from './bound-expression.js';
import type { PathPattern } from './bound-pattern.js';

/** A query that is ready for the planner. */
export interface BoundStatement {
  readonly query: BoundQuery;
  /** By `VariableId`. An anonymous one has a null name. */
  readonly variables: readonly { readonly name: string | null; readonly type: CypherType }[];
  /** The path indexes and views that its hints name. */
  readonly requiredIndexes: readonly string[];
}

/** Clauses that turn one input row into a table. A nested query reads the outer row's variables directly. */
export interface BoundQuery {
  readonly clauses: readonly Clause[];
  /** The returned columns. Null without RETURN: a nested query then leaves the outer row as it is. */
  readonly results: readonly VariableId[] | null;
}

export interface Assignment {
  readonly variable: VariableId;
  readonly expression: Expression;
}

/** The binder sets the first four fields. The optional ones are the planner's. */
export interface Aggregation {
  readonly variable: VariableId;
  /** As the function table spells it. `count(*)` is `count` without arguments. */
  readonly name: string;
  readonly distinct: boolean;
  readonly arguments: readonly Expression[];
  /** How many times the row counts for this aggregation, on top of the row's own weight. Null counts as 0. */
  readonly weight?: Expression;
  /** The rows' order is not defined, so the aggregator that merges is used, whose result does not depend on it. */
  readonly unordered?: boolean;
  /** The arguments are the columns of a partial state, and each row's state is merged in. Never with `distinct`. */
  readonly takesState?: boolean;
  /** These variables get the columns of the partial state, and `variable` is left unbound. */
  readonly givesState?: readonly VariableId[];
}

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** Says that each seek of a view or an index gives its rows in the order of a sort's first `keyCount` keys. */
export interface Presorted {
  /** The `count` of the view's clause, or the variable that the index binds. */
  readonly read: VariableId;
  readonly keyCount: number;
}

export interface MatchClause {
  readonly kind: 'match';
  readonly optional: boolean;
  readonly paths: readonly PathPattern[];
  readonly where: Expression | null;
  /** `REPEATABLE ELEMENTS`: a relationship may occur twice. */
  readonly repeatable: boolean;
  readonly hints?: readonly PlanHint[];
}

/** How USING INDEX, SCAN or JOIN wants a variable to be found. */
export type PlanHint =
  | { readonly kind: 'scan' | 'join'; readonly variable: VariableId }
  | {
      readonly kind: 'index';
      readonly variable: VariableId;
      readonly labelOrType: string;
      readonly properties: readonly string[];
      /** In lower case. Null for any. */
      readonly indexKind: string | null;
    };

/** Reads a table of a view in place of the clauses that it stands for. Only the planner makes one. */
export interface ViewClause {
  readonly kind: 'view';
  readonly indexId: number;
  readonly indexName: string;
  readonly isPathIndex: boolean;
  readonly table: number;
  /** The variables that it binds, each from a cell of the row. */
  readonly columns: readonly ViewColumn[];
  /** For the leading keys: a value, or with `isList` a list of them. */
  readonly equal: readonly { readonly value: Expression; readonly isList: boolean }[];
  /** Bounds for the next key. These and `equal` only narrow the search: `where` tests the conditions. */
  readonly lower: Expression | null;
  readonly upper: Expression | null;
  readonly backward: boolean;
  /** Whether a top-k counts on the order of each seek's rows. If not, a scan may take the place of many seeks. */
  readonly isOrderUsed: boolean;
  readonly where: Expression | null;
  /** The column with each row's count. It also names this read. */
  readonly count: VariableId;
  /** Whether a row is given as often as its count says. Otherwise it is given once. */
  readonly isRepeated: boolean;
  readonly estimate: {
    readonly tableRows: number;
    /** For each row that arrives: its seeks, the rows that they read, and those of them that `where` lets pass. */
    readonly seeks: number;
    readonly read: number;
    readonly passing: number;
    readonly meanCount: number;
  };
}

export interface ViewColumn {
  readonly variable: VariableId;
  readonly cell: number;
  readonly entity: 'node' | 'relationship' | null;
  readonly nullable: boolean;
}

/** A label, type or key as written, or an expression that gives it (for labels, one or a list). */
export type Name = string | Expression;

export type CreateElement =
  | {
      readonly kind: 'node';
      readonly variable: VariableId;
      readonly labels: readonly Name[];
      readonly properties: CreateProperties;
    }
  | {
      readonly kind: 'relationship';
      readonly variable: VariableId;
      readonly type: Name;
      readonly start: VariableId;
      readonly end: VariableId;
      readonly properties: CreateProperties;
    };

/** Entries as written, or an expression that gives a map. */
export type CreateProperties = readonly MapEntry[] | Expression;

export type SetItem =
  /** REMOVE sets null, one key at a time: Neo4j counts that otherwise than a SET of several. */
  | {
      readonly kind: 'property';
      readonly subject: Expression;
      readonly key: Name;
      readonly value: Expression;
      readonly isRemoval?: boolean;
    }
  | { readonly kind: 'replace' | 'merge'; readonly subject: Expression; readonly value: Expression }
  | { readonly kind: 'addLabels' | 'removeLabels'; readonly subject: Expression; readonly labels: readonly Name[] };

export interface Batching {
  readonly rows: Expression | null;
  readonly onError: 'fail' | 'continue' | 'break';
  readonly status: VariableId | null;
}

/** WITH and RETURN are taken apart into `project`, `aggregate`, `distinct`, `sort`, `skip`, `limit` and `filter`. */
export type Clause =
  | MatchClause
  | ViewClause
  | { readonly kind: 'unwind'; readonly variable: VariableId; readonly list: Expression }
  /** Adds variables, in order. Nothing needs dropping: the planner keeps only what is read later. */
  | { readonly kind: 'project'; readonly items: readonly Assignment[] }
  /** Afterwards only its own variables and the outer row's exist. A key may keep a variable under the same id. */
  | { readonly kind: 'aggregate'; readonly keys: readonly Assignment[]; readonly aggregations: readonly Aggregation[] }
  | { readonly kind: 'distinct'; readonly variables: readonly VariableId[] }
  | { readonly kind: 'sort'; readonly keys: readonly SortKey[]; readonly presorted?: Presorted }
  | { readonly kind: 'skip' | 'limit'; readonly count: Expression }
  | { readonly kind: 'filter'; readonly predicate: Expression }
  /** Runs each branch on the row, in order. `outputs` are new variables, matched to `results` by position. */
  | {
      readonly kind: 'union';
      readonly branches: readonly BoundQuery[];
      readonly outputs: readonly VariableId[] | null;
      readonly distinct: boolean;
    }
  /** The query's `results` join the row. */
  | {
      readonly kind: 'subquery';
      readonly query: BoundQuery;
      readonly optional: boolean;
      readonly batching: Batching | null;
    }
  /** Arguments are complete, defaults included. `yields` is null if the procedure has no outputs. */
  | {
      readonly kind: 'procedure';
      readonly name: string;
      readonly writes: boolean;
      readonly optional: boolean;
      readonly arguments: readonly Expression[];
      readonly yields: readonly { readonly column: number; readonly variable: VariableId }[] | null;
    }
  | {
      readonly kind: 'loadCsv';
      readonly variable: VariableId;
      /** What `file()` and `linenumber()` read. */
      readonly file: VariableId;
      readonly line: VariableId;
      readonly url: Expression;
      readonly headers: boolean;
      /** Null without FIELDTERMINATOR. */
      readonly separator: string | null;
    }
  /** Only what is new, each node before the relationships that touch it. */
  | { readonly kind: 'create'; readonly elements: readonly CreateElement[] }
  /** `pattern` and `elements` bind the same variables. */
  | {
      readonly kind: 'merge';
      readonly pattern: PathPattern;
      readonly elements: readonly CreateElement[];
      readonly onCreate: readonly SetItem[];
      readonly onMatch: readonly SetItem[];
    }
  | { readonly kind: 'set'; readonly items: readonly SetItem[] }
  | { readonly kind: 'delete'; readonly detach: boolean; readonly targets: readonly Expression[] }
  | {
      readonly kind: 'foreach';
      readonly variable: VariableId;
      readonly list: Expression;
      readonly clauses: readonly Clause[];
    };

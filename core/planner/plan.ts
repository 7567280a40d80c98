import type {
  Aggregation,
  Assignment,
  BoundQuery,
  Clause,
  Expression,
  PatternDirection,
  Presorted,
  SortKey,
  VariableId,
  ViewClause,
} from '../binder/index.js';
import type { EntityKind } from '../index/index.js';
import type { SearchSpec } from '../paths/index.js';
import type { Assumption } from './assumptions.js';
import type { RangeBound, SeekCondition, SeekTerms } from './seek-terms.js';

export type { RangeBound, SeekCondition };

/**
 * A plan is plain data that names labels, types and keys, so it can go to a worker and outlives any one version.
 * A list of operators reads as nested loops: each runs once for every row that reaches it. A nested list runs once for
 * each outer row, whose variables it reads directly, and its aggregates, sorts and limits start afresh each time.
 */
export interface Plan {
  readonly operators: readonly Operator[];
  readonly results: readonly VariableId[] | null;
  /** The operators of each subquery expression. */
  readonly subqueries: ReadonlyMap<BoundQuery, readonly Operator[]>;
  /** Whether a subquery expression that reads nothing of the row is evaluated only once. */
  readonly reusesSubqueries: boolean;
  /** What EXPLAIN and PROFILE know of an operator. Ids count from 0. */
  readonly notes: ReadonlyMap<Operator, { readonly id: number; readonly estimatedRows: number }>;
  readonly variableNames: readonly (string | null)[];
  readonly writes: boolean;
  readonly pausesEverywhere: boolean;
  /** Stored strings are told apart by their dictionary codes. */
  readonly groupsOnCodes: boolean;
  /** An expression of one property is evaluated once for each dictionary code. */
  readonly memoizesOnCodes: boolean;
  /** Properties are tested in their cells, and they, lists and maps are built only where they are used. */
  readonly buildsLate: boolean;
  /** About the number of rows and entries touched. */
  readonly estimatedCost: number;
  readonly dependsOn: readonly CountDependency[];
  /** The plan is wrong where one of these does not hold. */
  readonly assumptions: readonly Assumption[];
  /** The names of the views, path indexes and reachability indexes that it reads. */
  readonly indexesRead: readonly string[];
  /** For EXPLAIN: the views and path indexes that nearly fit, each with the reason why it is not read. */
  readonly indexesPassedOver: ReadonlyMap<string, string>;
  /** Whether a view fits that was estimated to be dearer, but not by so much that this is certain. */
  readonly hasCloseAlternative: boolean;
}

/** A count that the plan was costed with. A null name stands for all nodes or all relationships. */
export interface CountDependency {
  readonly entity: EntityKind;
  readonly name: string | null;
  readonly count: number;
}

export type Operator =
  | NodeScan
  | { readonly kind: 'relationshipScan'; readonly variable: VariableId; readonly type: string }
  | TableSeek
  | IdSeek
  | IndexSeek
  | PathIndexRead
  | ViewRead
  | Expand
  | Endpoints
  | Repeat
  | Search
  | HashJoin
  | CountApply
  | StoredCount
  | Merge
  | Batches
  | Morsel
  | Aggregate
  | Sort
  /** Drops the row if a pattern's variable, bound earlier, is null, and fails if it is of another type. */
  | { readonly kind: 'requireEntity'; readonly variable: VariableId; readonly entity: EntityKind }
  /** Relationship uniqueness. Each side is a relationship, or the list of a repeated link. */
  | { readonly kind: 'different'; readonly left: TrailPart; readonly right: TrailPart }
  /** Binds the number of rows that this one stands for, and then stands for one. */
  | { readonly kind: 'weight'; readonly variable: VariableId }
  | { readonly kind: 'acyclic'; readonly path: Expression }
  | { readonly kind: 'project'; readonly items: readonly Assignment[] }
  /** If the operators give no row, one row with null `variables` is given instead. */
  | { readonly kind: 'optional'; readonly operators: readonly Operator[]; readonly variables: readonly VariableId[] }
  /** With null `variables` the outer row goes on once, however many rows the operators give. */
  | {
      readonly kind: 'apply';
      readonly operators: readonly Operator[];
      readonly variables: readonly VariableId[] | null;
    }
  | { readonly kind: 'union'; readonly branches: readonly UnionBranch[]; readonly outputs: readonly VariableId[] }
  /** Takes in all rows before it gives the first. */
  | { readonly kind: 'eager'; readonly variables: readonly VariableId[] }
  | { readonly kind: 'limit'; readonly count: Expression }
  /** Ends after so many runs of rows that agree in `keys`. `keep` holds a SKIP and a LIMIT, whose sum is that number. */
  | { readonly kind: 'firstRuns'; readonly keys: readonly Expression[]; readonly keep: readonly Expression[] }
  /** With `seek`, each row comes from one entry of the index that binds this variable, so entries can be skipped unread. */
  | { readonly kind: 'skip'; readonly count: Expression; readonly seek?: VariableId }
  /** `variables` are the new ones that are read later. */
  | (ClauseOf<'create'> & { readonly variables: readonly VariableId[] })
  /**
   * With `pending`, the one item may leave a list unstored until the last row, and reads it back from that variable.
   * `appended` is set if its value is that list plus this expression.
   */
  | (ClauseOf<'set'> & { readonly pending?: VariableId; readonly appended?: Expression })
  | ClauseOf<'filter' | 'unwind' | 'distinct' | 'procedure' | 'loadCsv' | 'delete'>;

export type ClauseOf<Kind extends Clause['kind']> = Clause & { readonly kind: Kind };
export type OperatorOf<Kind extends Operator['kind']> = Extract<Operator, { readonly kind: Kind }>;

export interface TrailPart {
  readonly variable: VariableId;
  readonly isList: boolean;
}

export interface UnionBranch {
  readonly operators: readonly Operator[];
  readonly results: readonly VariableId[];
}

/** The nodes of the first label that have the others too, or all nodes. */
export interface NodeScan {
  readonly kind: 'nodeScan';
  readonly variable: VariableId;
  readonly labels: readonly string[];
}

/** The nodes of a label that may have these values, from a `ScanTable`. The filters that follow test them. */
export interface TableSeek {
  readonly kind: 'tableSeek';
  readonly variable: VariableId;
  readonly label: string;
  readonly equal: readonly { readonly key: string; readonly value: Expression }[];
}

/** Each existing entity that a list names, once. */
export interface IdSeek {
  readonly kind: 'idSeek';
  readonly variable: VariableId;
  readonly entity: EntityKind;
  readonly by: 'id' | 'elementId' | 'entity';
  readonly list: Expression;
}

export interface IndexSeek extends SeekTerms {
  readonly kind: 'indexSeek';
  readonly variable: VariableId;
  readonly entity: EntityKind;
  readonly indexId: number;
  /** For EXPLAIN. */
  readonly indexText: string;
  readonly unique: boolean;
  readonly descending: boolean;
}

/** The paths of a path index that agree with the row. A bound end finds them; with none, all are read. */
export interface PathIndexRead {
  readonly kind: 'pathIndex';
  readonly indexId: number;
  readonly indexName: string;
  /** In the order of the index's pattern: node, relationship, node and so on. A variable may occur twice. */
  readonly elements: readonly VariableId[];
  /** By element, whether it is bound already. */
  readonly given: readonly boolean[];
}

export interface ViewRead extends ViewClause {
  /** Whether a row is given once, once with its count as its weight, or as often as its count says. */
  readonly repeats: 'once' | 'weighted' | 'repeated';
}

export interface Expand {
  readonly kind: 'expand';
  readonly from: VariableId;
  readonly relationship: VariableId;
  readonly to: VariableId;
  /** Seen from `from`. */
  readonly direction: PatternDirection;
  readonly types: readonly string[];
  /** Labels that `to` must have. */
  readonly labels: readonly string[];
  /** `to` is bound already, so this tests for relationships between two nodes. */
  readonly into: boolean;
  /** Whether anything reads `relationship`. If not, it may be left unbound. */
  readonly isRelationshipRead: boolean;
  /** A step from another bound node that must reach `to` as well. The next operator tests that. */
  readonly closing: (Pick<Expand, 'types' | 'direction'> & { readonly node: VariableId }) | null;
}

/** Binds the ends of a bound relationship, or checks those that are bound. */
export interface Endpoints {
  readonly kind: 'endpoints';
  readonly relationship: VariableId;
  readonly left: { readonly variable: VariableId; readonly isBound: boolean };
  readonly right: { readonly variable: VariableId; readonly isBound: boolean };
  readonly direction: PatternDirection;
  readonly types: readonly string[];
}

/** Lists the trails that repeat `step` between `min` and `max` times, depth first. */
export interface Repeat {
  readonly kind: 'repeat';
  readonly from: VariableId;
  readonly to: VariableId;
  readonly into: boolean;
  readonly min: number;
  readonly max: number;
  /** Finds one repetition, given `elements[0]`. */
  readonly step: readonly Operator[];
  /** A repetition's variables in the order of the walk: node, relationship, node and so on. */
  readonly elements: readonly VariableId[];
  /** The walk goes from the pattern's right to its left, so the lists are turned round. */
  readonly reversed: boolean;
  /** A relationship may occur twice. */
  readonly repeatable: boolean;
  readonly groups: readonly { readonly inner: VariableId; readonly list: VariableId }[];
  readonly trail: VariableId;
}

export interface SearchLink {
  /** One repetition's variables from left to right. For a plain relationship, the pattern's own. */
  readonly elements: readonly VariableId[];
  /** For each step, those that read only its relationship and its two nodes. */
  readonly stepPredicates: readonly (readonly Expression[])[];
  readonly repetitionPredicates: readonly Expression[];
  /** Predicates on each repetition that can be evaluated only once the whole path is known. */
  readonly residualPredicates: readonly Expression[];
  /** Null for a plain relationship. */
  readonly trail: VariableId | null;
  readonly groups: readonly { readonly inner: VariableId; readonly list: VariableId }[];
}

/** Matches a chain of links with a `PathSearch`. It binds the far end, and the rest only if the spec needs the path. */
export interface Search {
  readonly kind: 'search';
  readonly origin: 'pattern' | 'selector' | 'shortestPath';
  readonly spec: SearchSpec;
  readonly into: boolean;
  readonly count: Expression;
  /** From left to right. */
  readonly nodes: readonly VariableId[];
  readonly links: readonly SearchLink[];
  /** For each node between two links, the predicates that read only it. */
  readonly junctions: readonly (readonly Expression[])[];
  /** Predicates on the free end. They only save the search work: the operators that follow apply them too. */
  readonly endPredicates: readonly Expression[];
  /** The predicates that can be evaluated only once the whole path is known. */
  readonly residualPredicates: readonly Expression[];
  readonly lengthBounds: readonly RangeBound[];
  /** The variables of the row that predicates inside the search read. */
  readonly given: readonly VariableId[];
  /** The relationships that other links of the same MATCH have bound. */
  readonly taken: readonly TrailPart[];
  /** For EXPLAIN. */
  readonly indexName: string | null;
}

/** `build` reads only `given` of the row, and runs again when one of those changes. Keys match as `=` does. */
export interface HashJoin {
  readonly kind: 'hashJoin';
  readonly build: readonly Operator[];
  readonly given: readonly VariableId[];
  readonly variables: readonly VariableId[];
  readonly keys: readonly { readonly build: Expression; readonly probe: Expression }[];
}

/**
 * Counts or tests a part of a pattern that nothing reads; in `exists` mode it is a semi apply. The row is dropped if
 * the part has no match. In `count` mode the row's weight is multiplied by the matches, for the aggregate that follows.
 */
export interface CountApply {
  readonly kind: 'countApply';
  readonly mode: 'count' | 'exists';
  readonly operators: readonly Operator[];
  /** A row without a match stays, and counts once. */
  readonly optional: boolean;
  /** The result depends on this node alone, or on nothing, and is memoized for the execution. */
  readonly memo: VariableId | 'once' | null;
}

/** Weights the row by a count that the store keeps, without matching anything. A null label or type means any. */
export interface StoredCount {
  readonly kind: 'storedCount';
  readonly label: string | null;
  /** Null to count nodes. The label is on the node that the direction is seen from. */
  readonly step: { readonly type: string | null; readonly direction: 'out' | 'in' } | null;
}

export interface Aggregate {
  readonly kind: 'aggregate';
  readonly keys: readonly Assignment[];
  readonly aggregations: readonly Aggregation[];
}

/** A stable sort. `keep` makes it a top-k: it holds the SKIP and LIMIT counts, whose sum is k. */
export interface Sort {
  readonly kind: 'sort';
  readonly keys: readonly SortKey[];
  readonly variables: readonly VariableId[];
  readonly keep: readonly Expression[] | null;
  /** The rest of a seek is skipped once one of its rows is too late to be kept. */
  readonly presorted?: Presorted;
}

export interface Merge extends Omit<ClauseOf<'merge'>, 'pattern'> {
  readonly match: readonly Operator[];
  /** Variables that the pattern was given, which may not be null. */
  readonly given: readonly VariableId[];
}

/** `CALL { } IN TRANSACTIONS`. */
export interface Batches {
  readonly kind: 'batches';
  readonly operators: readonly Operator[];
  /** All that `operators` read of the row, and what is read of it later. */
  readonly carried: readonly VariableId[];
  readonly results: readonly VariableId[] | null;
  readonly batching: NonNullable<ClauseOf<'subquery'>['batching']>;
}

/** Keeps the rows of the morsels that this thread claims, and binds the morsel's number. See `parallel.ts`. */
export interface Morsel {
  readonly kind: 'morsel';
  readonly variable: VariableId;
  /** The size of a morsel: in rows, or with a `scan` in node ids. */
  readonly size: number;
  /** If set, the operator replaces this scan, and reads only the id ranges that it claims. */
  readonly scan: NodeScan | null;
}

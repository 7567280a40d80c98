/** What a plan asks of a path search. All but the filters is plain data. */

export interface StepSpec {
  /** Alternatives; none means any type. */
  readonly types: readonly string[];
  /** Seen from the node on the left. */
  readonly direction: 'out' | 'in' | 'both';
}

/** Some steps, repeated. A plain relationship is one step, once. */
export interface LinkSpec {
  readonly steps: readonly StepSpec[];
  readonly min: number;
  readonly max: number;
}

export interface IndexUse {
  readonly id: number;
  readonly indexName: string;
  /** Whether the index runs from the pattern's right end to its left. */
  readonly reversed: boolean;
  /** For an `anySubset` index: the types that the pattern can use, or null for all. */
  readonly types: readonly string[] | null;
  /** Whether a walk in the index is a walk of the pattern. If not, only its "no" is of use. */
  readonly covers: boolean;
}

export interface SearchSpec {
  /** From left to right. */
  readonly links: readonly LinkSpec[];
  /** Whether the source is the right end. */
  readonly fromRight: boolean;
  /**
   * What to return for each pair of ends: every trail (only with a given target), the `count` shortest, or all those of
   * the `count` shortest lengths.
   */
  readonly selection: 'all' | 'shortest' | 'shortestGroups';
  /** What the caller reads of a result. With 'ends' and a `count` of 1, any path will do, not only the shortest. */
  readonly needs: 'ends' | 'length' | 'path';
  /** No node occurs twice in a path. */
  readonly acyclic: boolean;
  /** A relationship may occur twice. */
  readonly repeatable: boolean;
  /** The caller tests residual predicates on each result and may `reject` it. A rejected result is not counted. */
  readonly hasResidual: boolean;
  /** Whether the step and junction filters give the same answers for every row, so that rows can share a search. */
  readonly hasFixedFilters: boolean;
  /** With a free far end: the caller drops the paths that return to the source, which are often the hardest to find. */
  readonly skipsSource?: boolean;
  readonly index: IndexUse | null;
}

export type StepFilter = (left: number, relationship: number, right: number) => boolean;
export type NodeFilter = (node: number) => boolean;

/** Each may be called more than once for the same ids, and for ids that end up in no result. */
export interface LinkFilters {
  readonly steps: readonly (StepFilter | null)[];
  /**
   * The filter that reads several steps. It gets one repetition's ids from left to right: node, relationship, node...
   */
  readonly repetition: ((ids: readonly number[]) => boolean) | null;
}

export interface SearchFilters {
  readonly links: readonly LinkFilters[];
  /** For the node between link i and link i + 1. */
  readonly junctions: readonly (NodeFilter | null)[];
  /** For the far end, if no target is given. */
  readonly end: NodeFilter | null;
}

/** A guess at the sources of the rows to come. A wrong one costs time, and changes no answer. */
export interface Forecast {
  /** Up to `count` sources, from the present row's on. Null if it cannot tell for this plan. */
  from(source: number, count: number): readonly number[] | null;
}

/** What a search returns in place of a node when it has no more results. */
export const DONE = -1;
/** What a search returns when it has used up a slice of work. Call it again. */
export const TICK = -2;

import type { Graph, WritableGraph } from '../store/index.js';
import type { Value } from '../values/index.js';
import type { PathIndexBudget } from './budget.js';
import type { IndexEntry } from './catalog.js';
import type { IndexDefinition } from './definitions.js';
import type { CommitFeed } from './feed.js';
import type { Populator } from './populator.js';
import type { GraphChange } from './watch.js';

export interface Verification {
  readonly entries: number;
  /** Entries that the graph calls for and the index lacks. */
  readonly missing: number;
  readonly extra: number;
}

/** What a plug-in tells of one index. Whatever it leaves out is as for an index that is online and has no parts. */
export interface IndexMeasures {
  readonly entries: number;
  /** Includes the trees that it shares with other path indexes. */
  readonly bytes: number;
  readonly state?: 'ONLINE' | 'POPULATING' | 'FAILED';
  readonly populationPercent?: number;
  readonly failure?: string | null;
  readonly subIndexBytes?: number;
  /** The patterns of a path index's sub-indexes. */
  readonly subIndexes?: readonly string[];
}

export interface IndexStatus extends Required<IndexMeasures> {
  readonly readCount: number;
  /** In milliseconds since 1970. */
  readonly lastRead: number | null;
  /** The commits that it has worked on since it was opened, and the time that this took them in all. */
  readonly commitCount: number;
  readonly commitMillis: number;
}

export interface IndexRows {
  readonly columns: readonly string[];
  /** Each with how often the index has it. */
  readonly rows: Iterable<readonly [readonly Value[], number]>;
}

/** Some indexes cannot follow a commit. The commit is then prepared again without them, and succeeds. */
export class IndexFailure extends Error {
  constructor(
    readonly indexIds: readonly number[],
    reason: string,
    /** Whether building them afresh will do, because only this commit was too much. */
    readonly isPassing: boolean = false,
  ) {
    super(reason);
  }
}

/** What the plug-ins of one database share. */
export interface IndexResources {
  readonly populator: Populator;
  readonly budget: PathIndexBudget;
  /** What the budget leaves beside the indexes of this version, not counting one that is being replaced. */
  bytesLeft(graph: Graph, replacedIndexId?: number): number;
}

/**
 * The life cycle of the indexes of one kind. Each database has its own instance. An index is derived data: only its
 * definition is stored, and its contents are part of a version, so they are undone and freed with that version.
 */
export interface IndexPlugin<Definition extends IndexDefinition = IndexDefinition> {
  /** Builds an index that the catalog has just listed, now or in the background. It may throw to refuse the index. */
  create(graph: WritableGraph, index: IndexEntry<Definition>): Generator<void, void>;
  /** The same for a stored index on opening, which must not be refused. */
  restore(graph: WritableGraph, index: IndexEntry<Definition>): Generator<void, void>;
  /** Prepares to maintain an index that came, with its contents, from the database that this one is a fork of. */
  inherit?(graph: Graph, index: IndexEntry<Definition>): void;
  drop(graph: WritableGraph, index: IndexEntry<Definition>): void;
  /** Brings its indexes in `graph`, which is `change.after`, up to date. It may throw an `IndexFailure`. */
  commit?(change: GraphChange, graph: WritableGraph, feed: CommitFeed): Generator<void, void>;
  /** Takes an index that a failure names out of service, and frees its memory. */
  fail?(graph: WritableGraph, indexId: number, failure: IndexFailure): void;
  /** Starts the background work that a new tip calls for. */
  committed?(graph: Graph): void;
  /** What its indexes take of the path indexes' budget. */
  budgetedBytes?(graph: Graph, exceptIndexId: number): number;
  measure(graph: Graph, index: IndexEntry<Definition>): IndexMeasures;
  /** Compares an index with a fresh search of the graph. Null if it cannot. */
  verify?(graph: Graph, index: IndexEntry<Definition>): Generator<void, Verification> | null;
  /** The rows of an index that is online, for a live query. `commit` then tells its feed of their changes. */
  rows?(graph: Graph, index: IndexEntry<Definition>): IndexRows;
  close?(): void;
}

import {
  type CommitOrigin,
  type CommitRecord,
  firstPosition,
  type LoggedGraph,
  type LogPosition,
  nextRecord,
  positionAfter,
  type RecordSource,
  unknownOrigin,
} from '../durability/index.js';
import { DatabaseError } from '../errors/index.js';
import type { Graph } from '../store/index.js';
import { drive, type Task } from '../tasks/index.js';
import { MemoryRecords } from './change-feed/memory-records.js';

/** Where commits become durable. One call at a time; after a failure it is not called again. */
export interface CommitLog {
  /** Set once a write has failed, which may have been a checkpoint's. */
  readonly failure: DatabaseError | undefined;
  /** After the last durable commit. */
  readonly position: LogPosition;
  readonly durable: LoggedGraph;
  readonly records: RecordSource;
  append(records: readonly CommitRecord[], graphAfter: Graph): Promise<void>;
}

const chainLengthMax = 4096;
const chainCostMax = 64 << 20;

/**
 * A committed version, linked to the next one so that older transactions can replay what they have missed. The list is
 * cut into chains of bounded size, so that an idle transaction keeps only the rest of its own chain alive.
 */
export class Commit {
  next: Commit | null = null;
  /** The change list that leads to `next`; null if only derived data changed. */
  nextChanges: Uint8Array | null = null;
  /** A reference count: one per pin, plus one for the link from the previous commit (the first commit has that too). */
  #holders = 1;
  readonly #chain: { length: number; readonly firstCost: number };

  constructor(
    readonly graph: Graph,
    /** The number of log records up to and including this commit. */
    readonly number: number,
    /** A running total of what it costs to replay the commits. */
    readonly replayCost: number,
    previous: Commit | null,
  ) {
    graph.useReserve(false);
    const chain = previous === null ? null : previous.#chain;
    const joins = chain !== null && chain.length < chainLengthMax && replayCost - chain.firstCost < chainCostMax;
    this.#chain = joins ? chain : { length: 0, firstCost: replayCost };
    this.#chain.length++;
  }

  /** Whether `next` leads from here to that commit. */
  leadsTo(later: Commit): boolean {
    return this.#chain === later.#chain;
  }

  /** Drops the link to the next commit if that one starts a new chain. The caller has pinned that commit already. */
  endChain(): void {
    const { next } = this;
    if (next === null || this.leadsTo(next)) return;
    this.next = this.nextChanges = null;
    Commit.#unlink(next);
  }

  pin(): this {
    this.graph.pin();
    this.#holders++;
    return this;
  }

  release(): void {
    this.graph.release();
    Commit.#unlink(this);
  }

  /**
   * Drops a reference, and clears the links of commits that have none left. This only helps the garbage collector: one
   * dead commit in the old generation would get all later ones promoted there.
   */
  static #unlink(first: Commit): void {
    for (let commit: Commit | null = first; commit !== null && --commit.#holders === 0;) {
      const next: Commit | null = commit.next;
      commit.next = commit.nextChanges = null;
      commit = next;
    }
  }
}

/** A change to the newest version. */
export interface Proposal {
  /** Null for a change to derived data only. It is not logged, because opening the database derives it again. */
  readonly changes: Uint8Array | null;
  readonly origin?: CommitOrigin;
  /** For the change feed. Like `changes`, it is read after `build`. */
  readonly events?: Uint8Array | null;
  /** For a commit that another member of a cluster has made. */
  readonly record?: CommitRecord;
  readonly replayCost: number;
  /** Makes the next version, sealed and pinned once. No other commit happens meanwhile. */
  build(tip: Commit): Task<Graph>;
  /** Called when `commit` is the tip. */
  applied(commit: Commit): void;
  /** Called as soon as `commit` is durable and statements can see it. */
  published(commit: Commit): void;
}

interface Unsynced {
  readonly commit: Commit;
  readonly proposal: Proposal;
  readonly record: CommitRecord | null;
  readonly resolve: (commit: Commit) => void;
  readonly reject: (error: Error) => void;
}

/**
 * The sequence of a database's commits. They are applied to the `tip` one at a time and synced in groups. Statements
 * read the `head`, the newest durable one, so nobody sees what a crash could take back. The head and every commit after
 * it are pinned.
 */
export class History {
  head: Commit;
  tip: Commit;
  /** Called whenever there is a new head. */
  readonly watchers = new Set<() => void>();
  /** In a cluster: gives the error for a commit of this member's own, unless it may make one now. */
  refusal: (() => Error | null) | null = null;
  /** Set for good once a sync has failed. */
  #failure: Error | null = null;
  readonly #log: CommitLog | null;
  /** After the tip's record. Null without a log. */
  #position: LogPosition | null;
  #applying = false;
  readonly #queue: (() => void)[] = [];
  #unsynced: Unsynced[] = [];
  #syncing: Promise<void> | null = null;
  #closed = false;
  readonly #memoryRecords = new MemoryRecords();

  /** Takes over the pin of `graph`. */
  constructor(graph: Graph, log: CommitLog | null) {
    this.head = this.tip = new Commit(graph, log?.position.number ?? 0, 0, null);
    this.#position = log?.position ?? null;
    this.#log = log;
  }

  /** What the change feed reads. */
  get records(): RecordSource {
    return this.#log?.records ?? this.#memoryRecords;
  }

  /** The newest durable version. Null without a log. */
  get durable(): LoggedGraph | null {
    return this.#log?.durable ?? null;
  }

  checkWritable(): void {
    const refusal = this.refusal?.();
    if (refusal) throw refusal;
    this.#checkOpen();
  }

  /** Resolves when every commit that has been asked for so far is durable, or has failed. */
  async settled(): Promise<void> {
    if (this.#applying) {
      await new Promise<void>((resolve) => this.#queue.push(resolve));
      this.#passOn();
    }
    while (this.#syncing !== null) await this.#syncing;
  }

  #checkOpen(): void {
    const failure = this.#failure ?? this.#log?.failure;
    if (failure !== undefined) throw failure;
    if (this.#closed)
      throw new DatabaseError('Neo.TransientError.General.DatabaseUnavailable', 'The database is closed.');
  }

  /** Returns once the commit is durable. */
  commit(proposal: Proposal): Commit | Promise<Commit> {
    const apply = (): Commit | Promise<Commit> =>
      drive(this.#apply(proposal), null, 'urgent') as Commit | Promise<Commit>;
    return this.#applying ? new Promise<void>((resolve) => this.#queue.push(resolve)).then(apply) : apply();
  }

  /** Lets the commits under way finish, and gives up the head. */
  async close(): Promise<void> {
    if (this.#applying) await new Promise<void>((resolve) => this.#queue.push(resolve));
    this.#closed = true;
    this.#passOn();
    while (this.#syncing !== null) await this.#syncing;
    this.head.graph.release();
  }

  *#apply(proposal: Proposal): Task<Commit | Promise<Commit>> {
    this.#applying = true;
    try {
      if (this.refusal !== null && proposal.record === undefined && proposal.changes !== null) this.checkWritable();
      else this.#checkOpen();
      // A failed sync may give up the tip while this builds on it.
      const tip = this.tip;
      tip.graph.pin();
      try {
        return this.#extend(tip, yield* proposal.build(tip), proposal);
      } finally {
        tip.graph.release();
      }
    } finally {
      this.#passOn();
    }
  }

  #passOn(): void {
    const next = this.#queue.shift();
    this.#applying = next !== undefined;
    next?.();
  }

  #extend(tip: Commit, graph: Graph, proposal: Proposal): Commit | Promise<Commit> {
    if (this.#failure !== null) {
      graph.release();
      throw this.#failure;
    }
    const number = tip.number + (proposal.changes === null ? 0 : 1);
    const commit = new Commit(graph, number, tip.replayCost + proposal.replayCost, tip);
    tip.next = commit;
    tip.nextChanges = proposal.changes;
    this.tip = commit;
    proposal.applied(commit);
    if (this.#log === null) {
      if (proposal.events) this.#remember(proposal, tip);
      this.#publish(commit, proposal);
      return commit;
    }
    const record = this.#recordOf(proposal, graph);
    return new Promise((resolve, reject) => {
      this.#unsynced.push({ commit, proposal, record, resolve, reject });
      this.#syncing ??= this.#sync(this.#log!);
    });
  }

  #remember({ changes, origin = unknownOrigin, events }: Proposal, { number, graph }: Commit): void {
    const last = { ...firstPosition(graph.tokens), number };
    this.#memoryRecords.add(nextRecord(last, graph.tokens, changes!, origin, events));
  }

  #recordOf({ changes, origin = unknownOrigin, events, record: given }: Proposal, graph: Graph): CommitRecord | null {
    if (changes === null) return null;
    const record = given ?? nextRecord(this.#position!, graph.tokens, changes, origin, events);
    this.#position = positionAfter(this.#position!, record);
    return record;
  }

  #publish(commit: Commit, proposal: Proposal): void {
    const old = this.head;
    this.head = commit.pin();
    commit.graph.release();
    old.endChain();
    old.release();
    proposal.published(commit);
    if (this.watchers.size > 0) for (const watcher of this.watchers) watcher();
  }

  /** Group commit: the commits that are applied during one sync share the next. */
  async #sync(log: CommitLog): Promise<void> {
    do {
      const group = this.#unsynced;
      this.#unsynced = [];
      const records: CommitRecord[] = [];
      for (const { record } of group) if (record !== null) records.push(record);
      try {
        await (records.length > 0 ? log.append(records, group[group.length - 1].commit.graph) : null);
      } catch (cause) {
        this.#fail(group, cause as Error);
        break;
      }
      for (const { commit, proposal, resolve } of group) {
        this.#publish(commit, proposal);
        resolve(commit);
      }
    } while (this.#unsynced.length > 0);
    this.#syncing = null;
  }

  #fail(group: readonly Unsynced[], cause: Error): void {
    this.#failure = this.#log?.failure ?? cause;
    // The commits that were waiting behind the group never reached the log. In a cluster, another leader can take them.
    const unsent = this.refusal === null ? cause : this.#failure;
    this.tip = this.head;
    this.head.next = this.head.nextChanges = null;
    for (const [at, { commit, reject }] of group.concat(this.#unsynced.splice(0)).entries()) {
      commit.graph.release();
      reject(at < group.length ? cause : unsent);
    }
  }
}

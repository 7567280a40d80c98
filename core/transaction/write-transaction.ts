import type { CommitOrigin } from '../durability/index.js';
import { assert, DatabaseError } from '../errors/index.js';
import { type CaptureMode, storedSchema } from '../index/index.js';
import type { Graph, WritableGraph } from '../store/index.js';
import { ledger, SubAccount, type Task } from '../tasks/index.js';
import { replay } from './apply.js';
import { captureEvents } from './change-feed/events.js';
import { Counters } from './counters.js';
import type { Commit, Proposal } from './history.js';
import type { IdRecycler } from './id-recycler.js';
import { LockOwner } from './lock-manager.js';
import { StatementWriter, type WriterOwner } from './statement-writer.js';
import { changeFork, type TransactionManager } from './transaction-manager.js';
import { WriteSet } from './write-set.js';

/** What only the change feed records of a commit's origin. */
export interface Committer {
  readonly user?: { readonly name: string; readonly impersonatedBy?: string };
  readonly client?: { readonly protocol: string; readonly address: string };
}

const lockGroupBytes = 96;
const lockGroupChargeBytes = 1 << 16;

/**
 * The writing side of a transaction: its private version, its write set and its locks.
 *
 * 1. `#version` is the commit `#snapshot` plus the write set, and is null while that is empty. Both are pinned.
 * 2. Each attempt of a statement changes a fork, so undoing it is releasing that fork.
 * 3. Locks keep the changes of different transactions apart, so they can be replayed in either order.
 */
export class WriteTransaction implements Proposal, WriterOwner {
  readonly manager: TransactionManager;
  /** The manager's, unless another member of a cluster has written since this transaction began. */
  readonly ids: IdRecycler;
  readonly owner: LockOwner;
  readonly writeSet = new WriteSet();
  origin: CommitOrigin | undefined;
  events: Uint8Array | null = null;
  #committer: Committer | undefined;
  #snapshot: Commit | null = null;
  #version: Graph | null = null;
  /** The cost of the commits that were replayed into `#version`, or -1 while it descends from `#snapshot`. */
  #absorbedCost = -1;
  #writer: StatementWriter | null = null;
  #memory: SubAccount | null = null;
  #ended = false;

  constructor(manager: TransactionManager, transactionNumber: number) {
    this.manager = manager;
    this.ids = manager.ids;
    this.owner = new LockOwner(transactionNumber);
  }

  /** The writer of the running attempt. */
  get writer(): StatementWriter | null {
    return this.#writer;
  }

  get hasChanges(): boolean {
    return this.#version !== null;
  }

  /** What a statement reads. Unless `isCurrent`, it lacks newer commits, and `catchUp` must run first. */
  get graph(): Graph {
    return this.#version ?? this.manager.history.head.graph;
  }

  /** `graph` without this transaction's changes. */
  get base(): Graph {
    return (this.#snapshot ?? this.manager.history.head).graph;
  }

  get isCurrent(): boolean {
    return this.#version === null || this.#snapshot === this.manager.history.head;
  }

  /**
   * Brings in other transactions' commits, in the cheaper of two ways: it replays them on the private version, or
   * replays this transaction's changes on the head. Always doing the latter would make a long transaction quadratic.
   */
  *catchUp(): Task<void> {
    if (this.isCurrent) return;
    const snapshot = this.#snapshot!;
    const { head } = this.manager.history;
    const absorbedCost = Math.max(this.#absorbedCost, 0) + head.replayCost - snapshot.replayCost;
    const absorbs = snapshot.leadsTo(head) && absorbedCost < this.writeSet.replayCost;
    head.pin();
    let version: Graph;
    try {
      version = yield* absorbs
        ? changeFork(this.#version!, (fork) => this.#absorb(fork, snapshot, head))
        : changeFork(head.graph, (fork) => this.#replay(fork));
    } catch (error) {
      head.release();
      throw error;
    }
    this.#replace(version, head);
    this.#absorbedCost = absorbs ? absorbedCost : -1;
  }

  /** Starts an attempt of a statement. */
  *beginAttempt(mayCreateTokens: boolean): Task<StatementWriter> {
    assert(this.#writer === null && !this.#ended, 'a write transaction runs one attempt at a time');
    const { history, locks } = this.manager;
    history.checkWritable();
    this.#checkIds();
    // The locks themselves are off the heap, but each statement that took any leaves a group behind.
    if (this.owner.earlier.length * lockGroupBytes > (this.#memory?.bytes ?? 0) + lockGroupChargeBytes) {
      (this.#memory ??= new SubAccount(ledger)).charge(lockGroupChargeBytes);
    }
    locks.beginAttempt(this.owner, history.head.number);
    if (!this.isCurrent) yield* this.catchUp();
    return this.#newWriter(mayCreateTokens, new Counters());
  }

  /** Moves an attempt on to the newest commit. Nothing has been changed yet. */
  restartAttempt(mayCreateTokens: boolean): StatementWriter {
    assert(this.writeSet.changes.byteLength === 0, 'an attempt is restarted before it has written');
    const { counters, isIrrevocable } = this.#writer!;
    this.finishAttempt();
    this.manager.locks.beginAttempt(this.owner, this.manager.history.head.number);
    return Object.assign(this.#newWriter(mayCreateTokens, counters), { isIrrevocable });
  }

  /** Whether the running attempt met a lock conflict. If so, its results and even its errors are to be ignored. */
  get conflicted(): boolean {
    return this.owner.conflicted;
  }

  /** Keeps the attempt's changes. */
  finishAttempt(): void {
    const writer = this.#takeWriter();
    this.manager.locks.endStatement(this.owner);
    if (writer.changed) return this.#replace(writer.graph.seal(), writer.snapshot);
    writer.graph.seal().release();
    writer.snapshot.release();
  }

  /** Undoes the attempt, and waits until it has the locks that it wanted. */
  *undoAttempt(): Task<void> {
    const writer = this.#takeWriter();
    writer.graph.release();
    writer.snapshot.release();
    yield* writer.undoWriteSet();
    yield* this.manager.locks.acquireWanted(this.owner);
  }

  /** Returns the commit's number once it is durable. Whatever happens, the transaction has ended. */
  commit(origin: CommitOrigin, committer?: Committer): number | Promise<number> {
    assert(this.#writer === null && !this.#ended, 'only finished statements are committed');
    if (this.#version === null) {
      this.rollback();
      return this.manager.history.head.number;
    }
    this.origin = origin;
    this.#committer = committer;
    const fail = (error: unknown): never => {
      this.rollback();
      throw error;
    };
    try {
      const commit = this.manager.history.commit(this);
      return commit instanceof Promise ? commit.then(({ number }) => number, fail) : commit.number;
    } catch (error) {
      return fail(error);
    }
  }

  /** No task of this transaction may be under way. */
  rollback(): void {
    if (this.#ended) return;
    this.#ended = true;
    if (this.#writer !== null) {
      const writer = this.#takeWriter();
      writer.graph.release();
      writer.snapshot.release();
    }
    this.#replace(null, null);
    this.#memory?.close();
    this.manager.locks.releaseAll(this.owner, 0);
    this.ids.release(this.writeSet.created);
  }

  // The members below implement `Proposal`.

  get changes(): Uint8Array {
    return this.writeSet.changes.bytes;
  }

  get replayCost(): number {
    return this.writeSet.replayCost;
  }

  /** Path indexes are updated here, against the tip, because two transactions may each add half of a path. */
  *build(tip: Commit): Task<Graph> {
    this.#checkIds();
    const { indexes } = this.manager;
    const { danglingNodes } = this.writeSet;
    const descends = this.#snapshot === tip && this.#absorbedCost < 0;
    const base = (descends ? this.#version! : tip.graph).pin();
    this.#replace(null, null);
    let changed = base;
    try {
      if (!descends) {
        changed = yield* changeFork(base, (draft) => this.#replay(draft));
        base.release();
      }
      for (let at = 0; at < danglingNodes.length; at++) {
        if (changed.hasRelationships(danglingNodes.get(at))) throw stillConnectedError(danglingNodes.get(at));
        if (at % 16_384 === 16_383) yield;
      }
      const { capture } = storedSchema(tip.graph);
      if (capture) this.events = yield* this.#capture(tip.graph, changed, capture.mode);
      return yield* indexes.commit(tip.graph, changed);
    } finally {
      changed.release();
    }
  }

  applied(commit: Commit): void {
    this.manager.indexes.committed(commit.graph);
  }

  published(commit: Commit): void {
    this.#ended = true;
    this.#memory?.close();
    this.manager.locks.releaseAll(this.owner, commit.number);
    this.manager.indexes.published(commit.graph, commit.number);
    this.ids.releaseOnceUnseen(this.writeSet.deleted);
  }

  #checkIds(): void {
    if (this.ids === this.manager.ids) return;
    const message = "The cluster's leader has changed since the transaction began. Run it again.";
    throw new DatabaseError('Neo.TransientError.Transaction.Outdated', message);
  }

  #capture(before: Graph, after: Graph, mode: CaptureMode): Task<Uint8Array> {
    const { user, client } = this.#committer ?? {};
    const authenticated = user?.impersonatedBy ?? user?.name ?? null;
    return captureEvents(before, after, this.changes, [
      mode,
      authenticated,
      client?.protocol ?? null,
      client?.address ?? null,
    ]);
  }

  #replay(draft: WritableGraph): Task<void> {
    draft.useReserve(this.writeSet.onlyRemoves);
    return replay(draft, this.writeSet.changes.bytes, this.manager.indexes);
  }

  *#absorb(draft: WritableGraph, from: Commit, to: Commit): Task<void> {
    for (let commit = from, count = 1; commit !== to; commit = commit.next!, count++) {
      if (commit.nextChanges !== null) yield* replay(draft, commit.nextChanges, this.manager.indexes);
      if (count % 32 === 0) yield;
    }
  }

  #newWriter(mayCreateTokens: boolean, counters: Counters): StatementWriter {
    const snapshot = this.#snapshot ?? this.manager.history.head;
    snapshot.pin();
    return (this.#writer = new StatementWriter(this, snapshot, this.graph.fork(), mayCreateTokens, counters));
  }

  #takeWriter(): StatementWriter {
    const writer = this.#writer!;
    this.#writer = null;
    this.manager.locks.endAttempt(this.owner);
    return writer;
  }

  /** Takes over one pin of each argument. */
  #replace(version: Graph | null, snapshot: Commit | null): void {
    this.#version?.release();
    this.#snapshot?.release();
    this.#version = version;
    this.#snapshot = snapshot;
  }
}

function stillConnectedError(node: number): DatabaseError {
  return new DatabaseError(
    'Neo.ClientError.Schema.ConstraintValidationFailed',
    `Cannot delete node<${node}>, because it still has relationships. Delete them first, or use DETACH DELETE.`,
    { gqlStatus: 'G1001' },
  );
}

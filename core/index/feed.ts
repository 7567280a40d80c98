/**
 * Live queries: the rows of an index, and then each commit's changes of them.
 *
 * 1. Rows are copied out of the store as bytes, so a subscriber pins no version however slowly it reads.
 * 2. A commit only appends to each subscriber's queue. A subscriber whose queue grows too long is ended.
 * 3. Changes are handed out when their commit is durable, in the order of the commits.
 */

import { DatabaseError } from '../errors/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { encodeValue, type Value } from '../values/index.js';
import { bytesText } from './budget.js';

/** Takes a row, with how many more times the index has it than before. */
export type RowRecorder = (row: readonly Value[], count: number) => void;

/** The rows of one commit, or a part of the first ones: for each, its count and then its values, in the value codec. */
export interface RowBatch {
  readonly commit: number;
  readonly bytes: Uint8Array;
}

/** How far a subscriber may fall behind, beyond the first rows. One commit may not change more either. */
const backlogBytesMax = 16 << 20;

function endedError(name: string, reason: string): DatabaseError {
  return new DatabaseError(
    'Neo.TransientError.Transaction.Terminated',
    `The watch on '${name}' has ended, because ${reason}.`,
  );
}

export class Subscription {
  /** The commit that its first rows show. -1 until that is durable. */
  firstCommit = -1;
  readonly #batches: RowBatch[] = [];
  #backlogBytes = 0;
  #error: DatabaseError | null = null;
  #wake: (() => void) | null = null;

  constructor(
    readonly indexId: number,
    readonly name: string,
  ) {}

  get hasEnded(): boolean {
    return this.#error !== null;
  }

  /** Waits for the next commit that changes the index. Throws once the subscription has ended. */
  *next(): Task<RowBatch> {
    while (this.#batches.length === 0) {
      if (this.#error !== null) throw this.#error;
      yield new Promise<void>((resolve) => (this.#wake = resolve));
    }
    const batch = this.#batches.shift()!;
    this.#backlogBytes -= batch.bytes.length + bytesPerBatch;
    return batch;
  }

  push(batch: RowBatch): void {
    if (this.hasEnded) return;
    this.#backlogBytes += batch.bytes.length + bytesPerBatch;
    this.#batches.push(batch);
    if (this.#backlogBytes > backlogBytesMax) {
      this.#batches.length = 0;
      this.end(`its client fell more than ${bytesText(backlogBytesMax)} of changes behind. Watch it again`);
    }
    this.#wake?.();
  }

  /** The batches that it has are still handed out. */
  end(reason: string): void {
    this.#error ??= endedError(this.name, reason);
    this.#wake?.();
  }
}

/** What a batch takes beside its bytes. */
const bytesPerBatch = 200;

/** One commit's changes of one index. A row that goes and comes again is left out. */
class Changes {
  /** By a row's bytes as text. Null once they are too many. */
  #counts: Map<string, number> | null = new Map();
  #bytes = 0;

  readonly record: RowRecorder = (row, count) => {
    if (this.#counts === null) return;
    const key = Buffer.from(encodeValue(row)).toString('latin1');
    const total = (this.#counts.get(key) ?? 0) + count;
    if (total === count) this.#bytes += key.length + 64;
    if (total !== 0) this.#counts.set(key, total);
    else if (this.#counts.delete(key)) this.#bytes -= key.length + 64;
    if (this.#bytes > 4 * backlogBytesMax) this.#counts = null;
  };

  encode(): Uint8Array | null {
    if (this.#counts === null) return null;
    // Removals come first, so that a client that keeps rows by a key can simply follow.
    const rows = [...this.#counts].sort((a, b) => Math.sign(a[1]) - Math.sign(b[1]));
    return Buffer.concat(rows.flatMap(([key, count]) => [encodeValue(count), Buffer.from(key, 'latin1')]));
  }
}

/** What the plug-ins tell of one commit. */
export class CommitFeed {
  readonly changes = new Map<number, Changes>();
  readonly #subscriptions: ReadonlySet<Subscription>;

  constructor(subscriptions: ReadonlySet<Subscription>) {
    this.#subscriptions = subscriptions;
  }

  /** Null if nobody watches the index. */
  recorderOf(indexId: number): RowRecorder | null {
    for (const subscription of this.#subscriptions) {
      if (subscription.indexId !== indexId) continue;
      if (!this.changes.has(indexId)) this.changes.set(indexId, new Changes());
      return this.changes.get(indexId)!.record;
    }
    return null;
  }
}

interface Unpublished {
  readonly graph: Graph;
  readonly feed: CommitFeed | null;
  /** Those that existed when the version was made, each with the reason to end it there, if there is one. */
  readonly audience: readonly (readonly [Subscription, string | null])[];
}

/** The subscriptions to one database's indexes. */
export class Feeds {
  readonly subscriptions = new Set<Subscription>();
  readonly #unpublished: Unpublished[] = [];

  /** For a new tip. `lossOf` says why an index has no rows there. */
  committed(graph: Graph, feed: CommitFeed | null, lossOf: (indexId: number) => string | null): void {
    if (this.subscriptions.size === 0) return;
    const audience = [...this.subscriptions].map(
      (subscription) => [subscription, lossOf(subscription.indexId)] as const,
    );
    this.#unpublished.push({ graph, feed, audience });
  }

  published(graph: Graph, commit: number): void {
    if (this.#unpublished[0]?.graph !== graph) return;
    const { feed, audience } = this.#unpublished.shift()!;
    const encoded = new Map([...(feed?.changes ?? [])].map(([indexId, changes]) => [indexId, changes.encode()]));
    for (const [subscription, loss] of audience) {
      const bytes = encoded.get(subscription.indexId);
      if (subscription.firstCommit < 0) subscription.firstCommit = commit;
      if (loss !== null) subscription.end(loss);
      else if (bytes === null) subscription.end('one commit changed too many of its rows. Watch it again');
      else if (bytes !== undefined && bytes.length > 0) subscription.push({ commit, bytes });
      if (subscription.hasEnded) this.subscriptions.delete(subscription);
    }
  }
}

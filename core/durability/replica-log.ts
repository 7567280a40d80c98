import type { DatabaseError } from '../errors/index.js';
import type { Graph } from '../store/index.js';
import { type CommitRecord, type LogPosition, positionAfter } from './commit-record.js';
import type { DatabaseStorage, LoggedGraph } from './database-storage.js';
import type { RecordSource } from './retention.js';

/**
 * Has a cluster store this member's commits, and calls `stored` in the very turn in which it learns that it has. If it
 * rejects, the error says whether they may have been stored.
 */
export type Replicate = (records: readonly CommitRecord[], stored: () => void) => Promise<void>;

const writeDelayMs = 50;
const waitingBytesMax = 16 << 20;

/**
 * The log of a database in a cluster. A commit is durable once the cluster has it, and is written to this member's own
 * disk a moment later. So that disk never holds a commit that the cluster lacks, and what a crash takes from it is
 * fetched again.
 */
export class ReplicaLog {
  /** Pinned. The version after the last commit that the cluster is known to have. */
  durable: LoggedGraph;
  /** The last commit that came from the cluster. Those after it are this member's own. */
  received = 0;
  readonly records: RecordSource;
  readonly #storage: DatabaseStorage;
  readonly #replicate: Replicate;
  readonly #lostError: () => DatabaseError;
  #lost: DatabaseError | undefined;
  #waiting: CommitRecord[] = [];
  #waitingBytes = 0;
  #writing: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  /** `lostError` is for the commits that were waiting behind a group that failed, and so were never sent. */
  constructor(storage: DatabaseStorage, replicate: Replicate, lostError: () => DatabaseError) {
    this.#storage = storage;
    this.#replicate = replicate;
    this.#lostError = lostError;
    this.durable = { graph: storage.durable.graph.pin(), position: storage.position };
    const flush = (): Promise<void> => this.flush();
    this.records = {
      get trimmed() {
        return storage.records.trimmed;
      },
      async *read(first, last) {
        if (last > storage.sequence) await flush();
        yield* storage.records.read(first, last);
      },
    };
  }

  get position(): LogPosition {
    return this.durable.position;
  }

  get failure(): DatabaseError | undefined {
    return this.#lost ?? this.#storage.failure;
  }

  async append(records: readonly CommitRecord[], graphAfter: Graph): Promise<void> {
    const stored = (): void => this.#advance(records, graphAfter);
    if (this.#waitingBytes > waitingBytesMax) await this.flush();
    if (records[0].number <= this.received) return stored();
    try {
      await this.#replicate(records, stored);
    } catch (error) {
      this.#lost = this.#lostError();
      throw error;
    }
  }

  /** Resolves when this member's disk has every commit that was durable at the call. */
  flush(): Promise<void> {
    const written = this.#writing.then(() => this.#write());
    this.#writing = written.catch(() => undefined);
    return written;
  }

  /** The storage stays open. If it has failed, it has said so. */
  async close(): Promise<void> {
    await this.flush().catch(() => undefined);
    this.durable.graph.release();
  }

  #advance(records: readonly CommitRecord[], graph: Graph): void {
    const previous = this.durable;
    this.durable = { graph: graph.pin(), position: records.reduce(positionAfter, previous.position) };
    previous.graph.release();
    for (const record of records) {
      this.#waiting.push(record);
      this.#waitingBytes += record.changes.length + 256;
    }
    this.#timer ??= setTimeout(() => void this.flush().catch(() => undefined), writeDelayMs);
  }

  async #write(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#storage.failure !== undefined) throw this.#storage.failure;
    const records = this.#waiting;
    if (records.length === 0) return;
    [this.#waiting, this.#waitingBytes] = [[], 0];
    const graph = this.durable.graph.pin();
    await this.#storage.append(records, graph).finally(() => graph.release());
  }
}

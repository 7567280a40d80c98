import {
  type CommitRecord,
  encodeCommit,
  encodeGraph,
  type Entry,
  type ReplicaLog,
  TrimmedError,
} from '../durability/index.js';
import { storedSchema } from '../index/index.js';
import type { Engine, OpenTransaction } from '../session/index.js';
import { Follower } from '../transaction/index.js';

/** A snapshot for another member. Close it in the end, whether or not it was read. */
export interface DatabaseCopy {
  /** What `DataDirectory.createFromCopy` takes. */
  entries(): AsyncIterable<Entry>;
  close(): void;
}

const bytesOf = (record: CommitRecord): Buffer => Buffer.concat(encodeCommit(record));

/** A database's side of a cluster. It either makes commits, or applies those of the member that does. */
export class Replica {
  readonly #engine: Engine;
  readonly #log: ReplicaLog;
  /** Null while it leads, and until it has applied a commit. */
  #follower: Follower | null = null;

  constructor(engine: Engine, log: ReplicaLog) {
    this.#engine = engine;
    this.#log = log;
  }

  /** The last commit that the cluster is known to have. */
  get number(): number {
    return this.#log.position.number;
  }

  /** Commits of its own have failed. It can still be read, but must be opened again before it can go on. */
  get isSpent(): boolean {
    return this.#log.failure !== undefined;
  }

  /** Call when the last of another member's commits has been applied, before writes are admitted. */
  prepareToLead(): void {
    if (this.#follower !== null) this.#engine.manager.renewIds();
    this.#follower = null;
  }

  /**
   * Call once writes are refused. It ends the transactions that have written, whose locks would not hold against another
   * member's commits, and resolves when every commit under way has been stored or has failed.
   */
  endWrites(reason: Error): Promise<void> {
    for (const transaction of this.#engine.transactions.list() as OpenTransaction[]) {
      if (transaction.writeTransaction !== null) transaction.terminate(reason);
    }
    return this.#engine.manager.history.settled();
  }

  /** Applies the commit after `number`. If that fails, the database must be opened again, with the record as `pending`. */
  apply(record: CommitRecord): Promise<void> {
    this.#log.received = record.number;
    return (this.#follower ??= new Follower(this.#engine.manager)).apply(record);
  }

  /** Whether a commit up to `number` differs from this member's own of that number, as far as its log can still tell. */
  async contradicts(record: CommitRecord): Promise<boolean> {
    try {
      for await (const own of this.#log.records.read(record.number, record.number)) {
        if (!bytesOf(own).equals(bytesOf(record))) return true;
      }
    } catch (error) {
      if (!(error instanceof TrimmedError)) throw error;
    }
    return record.number === this.number && record.timeMillis !== this.#log.position.timeMillis;
  }

  flush(): Promise<void> {
    return this.#log.flush();
  }

  /** As of now. It has the commits that the change feed keeps, so that its identifiers work on the new member too. */
  copy(): DatabaseCopy {
    const { records, durable } = this.#log;
    const [graph, { position }] = [durable.graph.pin(), durable];
    const origin = { databaseId: this.#engine.uuid, position };
    const since = storedSchema(graph).capture?.since ?? position.number;
    return {
      async *entries() {
        for await (const record of records.read(Math.max(since, records.trimmed) + 1, position.number)) {
          yield ['commit', bytesOf(record)];
        }
        yield* encodeGraph(graph, origin);
      },
      close: () => graph.release(),
    };
  }
}

import { assert, DatabaseError } from '../errors/index.js';
import { storedSchema } from '../index/index.js';
import { type Graph, GraphBuilder, type WritableGraph } from '../store/index.js';
import { Checkpoints } from './checkpoints.js';
import { CommitLog } from './commit-log.js';
import {
  type CommitRecord,
  firstPosition,
  type LogPosition,
  nextRecord,
  positionAfter,
  unknownOrigin,
} from './commit-record.js';
import type { Disk, Entry } from './disk.js';
import { reasonOf } from './errors.js';
import { restoreTokens } from './format.js';
import { LastCommitNote } from './last-commit.js';
import { defaultRetention, type RecordSource, type Retention } from './retention.js';

export interface StorageOptions {
  /** How much log starts a checkpoint. It bounds the time that opening takes after a crash. */
  readonly checkpointBytes?: number;
  /** For the databases whose change feed is on. */
  readonly retention?: Retention;
  /** Receives the faults of background work, which has no caller to throw to. */
  readonly warn?: (message: string) => void;
}

/** Applies one commit's change list. It must be deterministic, and keep the draft's `schema` current. */
export type Replay = (draft: WritableGraph, changes: Uint8Array, record: CommitRecord) => void;

export interface OpenOptions {
  readonly replay: Replay;
  /** The caller appends nothing, and a folder of an earlier format stays as it is. */
  readonly inspect?: boolean;
  /** Its log is a cluster's. `pending` is that log's next commit, to be applied and stored in opening. */
  readonly replica?: { readonly pending?: CommitRecord };
}

export interface OpenedDatabase {
  readonly storage: DatabaseStorage;
  /** Sealed, and pinned once for the caller. It has its `schema`, but no indexes. */
  readonly graph: Graph;
}

/** A version with its place in the log. */
export interface LoggedGraph {
  readonly graph: Graph;
  readonly position: LogPosition;
}

const CHECKPOINT_BYTES = 8 << 20;
/**
 * Scattered changes make checkpoints large, so the next one waits until the log is this fraction of the last one's
 * size.
 */
const LOG_SHARE = 1 / 8;

/**
 * One open database on disk: its commit log, and the checkpoints that it takes in the background to trim that log.
 * After any failed write the disk's state is unknown, so it refuses all further commits until it is opened again.
 */
export class DatabaseStorage {
  /** Each gives the last commit that one reader of the log has no more need of. The later ones are kept. */
  readonly holds = new Set<() => number>();
  readonly #log: CommitLog;
  readonly #checkpoints: Checkpoints;
  readonly #note: LastCommitNote;
  readonly #options: StorageOptions;
  readonly #onClose: () => void;
  /** The version after the last durable commit, pinned. */
  #durable: LoggedGraph;
  #checkpointAtCost: number;
  #appending: Promise<void> | undefined;
  #checkpointing: Promise<void> | undefined;
  #closing: Promise<void> | undefined;
  #failure: DatabaseError | undefined;

  private constructor(
    log: CommitLog,
    checkpoints: Checkpoints,
    note: LastCommitNote,
    graph: Graph,
    options: StorageOptions,
    onClose: () => void,
  ) {
    this.#log = log;
    this.#checkpoints = checkpoints;
    this.#note = note;
    this.#durable = { graph: graph.pin(), position: log.position };
    this.#options = options;
    this.#onClose = onClose;
    this.#checkpointAtCost = options.checkpointBytes ?? CHECKPOINT_BYTES;
  }

  static async create(disk: Disk, id: number, place: string, graph: Graph, after?: LogPosition): Promise<void> {
    const position = after ?? firstPosition(graph.tokens);
    await new Checkpoints((create) => disk.openStore(id, 'checkpoint', create), place).write(graph, position);
    const log = new CommitLog(await disk.openStore(id, 'log', true), place, position);
    try {
      await log.create();
    } finally {
      await log.close();
    }
  }

  /** From what `Replica.copy` gives. */
  static async import(disk: Disk, id: number, place: string, entries: AsyncIterable<Entry>): Promise<void> {
    const checkpoints = new Checkpoints((create) => disk.openStore(id, 'checkpoint', create), place);
    const log = new CommitLog(await disk.openStore(id, 'log', true), place, {
      number: 0,
      timeMillis: 0,
      nameCounts: [],
    });
    try {
      await checkpoints.import(log.import(entries));
      await log.finishImport(checkpoints.position.number);
    } finally {
      await log.close();
    }
  }

  static async open(
    { disk, id, place, onClose }: { disk: Disk; id: number; place: string; onClose: () => void },
    { replay, replica }: OpenOptions,
    options: StorageOptions,
  ): Promise<OpenedDatabase> {
    const checkpoints = new Checkpoints((create) => disk.openStore(id, 'checkpoint', create), place);
    const builder = new GraphBuilder();
    builder.draft.useReserve(true);
    let log: CommitLog | undefined;
    try {
      const leftovers = await checkpoints.load(builder, replica !== undefined);
      const draft = await builder.finishDraftInParallel();
      log = new CommitLog(await disk.openStore(id, 'log', false), place, checkpoints.position);
      await log.replay(draft.tokens, (record) => replay(draft, record.changes, record));
      const note = new LastCommitNote(disk, id);
      await note.check(log.position.number, place);
      const pending = replica?.pending;
      if (pending?.number === log.position.number + 1) {
        if (pending.names !== null) restoreTokens(draft.tokens, pending.names, place);
        replay(draft, pending.changes, pending);
        await log.append([pending]);
      }
      await checkpoints.remove(leftovers);
      return { storage: new DatabaseStorage(log, checkpoints, note, draft.seal(), options, onClose), graph: draft };
    } catch (error) {
      builder.abandon();
      await log?.close().catch(() => undefined);
      throw error;
    }
  }

  /** The number of the last durable commit. It only grows, across restarts too. */
  get sequence(): number {
    return this.position.number;
  }

  get position(): LogPosition {
    return this.#durable.position;
  }

  /** Pin its graph to keep it beyond this turn. */
  get durable(): LoggedGraph {
    return this.#durable;
  }

  get records(): RecordSource {
    return this.#log;
  }

  /** The error that every commit now gets, if a write has failed. */
  get failure(): DatabaseError | undefined {
    return this.#failure;
  }

  /**
   * Makes a group of commits durable with one sync, all or none. `graph` is the sealed version after the last of them,
   * which the caller keeps pinned until the promise settles. One call at a time. A bare change list is stored as a record
   * of unknown origin.
   */
  async append(commits: readonly (CommitRecord | Uint8Array)[], graph: Graph): Promise<void> {
    assert(this.#appending === undefined && this.#closing === undefined, 'groups are appended in turn, while open');
    if (this.#failure !== undefined) throw this.#failure;
    let last = this.position;
    const records = commits.map((commit) => {
      const record = commit instanceof Uint8Array ? nextRecord(last, graph.tokens, commit, unknownOrigin) : commit;
      last = positionAfter(last, record);
      return record;
    });
    try {
      await (this.#appending = this.#log.append(records));
    } catch (error) {
      this.#fail(error);
      throw new DatabaseError(
        'Neo.DatabaseError.Transaction.TransactionCommitFailed',
        `The commit could not be written to disk, and may or may not be there after a restart: ${reasonOf(error)}`,
        { cause: error },
      );
    } finally {
      this.#appending = undefined;
    }
    const previous = this.#durable.graph;
    this.#durable = { graph: graph.pin(), position: this.#log.position };
    previous.release();
    this.#note.advance(this.sequence);
    if (this.#log.replayCost >= this.#checkpointAtCost) this.#startCheckpoint();
  }

  /** Resolves when a checkpoint holds every commit that was durable at the call. */
  async checkpoint(): Promise<void> {
    const sequence = this.sequence;
    await this.#checkpointing;
    if (this.#failure === undefined && this.#checkpoints.position.number < sequence) this.#startCheckpoint();
    await this.#checkpointing;
    if (this.#failure !== undefined) throw this.#failure;
  }

  /** Ends with a checkpoint, so that the next opening replays nothing. If that fails, the log still has it all. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    await this.#appending?.catch(() => undefined);
    await this.checkpoint().catch(() => undefined);
    this.#durable.graph.release();
    await this.#note.close();
    await this.#log.close().catch((error) => this.#fail(error));
    this.#onClose();
  }

  #startCheckpoint(): void {
    this.#checkpointing ??= this.#writeCheckpoint().finally(() => (this.#checkpointing = undefined));
  }

  async #writeCheckpoint(): Promise<void> {
    const { graph, position } = this.#durable;
    const replayCost = this.#log.replayCost;
    graph.pin();
    try {
      const bytes = await this.#checkpoints.write(graph, position);
      this.#checkpointAtCost =
        replayCost + (this.#options.checkpointBytes ?? Math.max(CHECKPOINT_BYTES, bytes * LOG_SHARE));
      // Writing after a half-written record could make later ones unreadable.
      if (this.#failure === undefined) await this.#log.trim(await this.#lastNeedless(graph, position.number));
    } catch (error) {
      this.#fail(error);
    } finally {
      graph.release();
    }
  }

  async #lastNeedless(checkpointed: Graph, number: number): Promise<number> {
    const limit = Math.min(number, ...Array.from(this.holds, (hold) => hold()));
    if (!storedSchema(checkpointed).capture) return limit;
    return this.#log.lastExpired(limit, this.#options.retention ?? defaultRetention);
  }

  #fail(error: unknown): void {
    if (this.#failure !== undefined) return;
    this.#failure = new DatabaseError(
      'Neo.DatabaseError.Transaction.TransactionLogError',
      `The database is read-only, because a write to disk failed: ${reasonOf(error)}. Fix the disk and restart.`,
      { cause: error },
    );
    this.#options.warn?.(this.#failure.message);
  }
}

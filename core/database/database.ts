import { randomUUID } from 'node:crypto';
import type { Files, FunctionTable, ProcedureTable } from '../callables/index.js';
import {
  type CommitRecord,
  type DatabaseStorage,
  type DataDirectory,
  type RecordSource,
  ReplicaLog,
  type Replicate,
  unknownOrigin,
} from '../durability/index.js';
import { DatabaseError, unavailableError } from '../errors/index.js';
import { type CaptureMode, type IndexManagerOptions, type PathIndexBudget, storedSchema } from '../index/index.js';
import { createFunctionTable, createProcedureTable } from '../library/index.js';
import { FrontEnd } from '../plan-cache/index.js';
import type { CsvSource } from '../runtime/index.js';
import {
  type Administrator,
  awaitBookmarks,
  defaultLimits,
  type Engine,
  type Eventually,
  GraphEntityReader,
  type Limits,
  type OwnLimits,
  OpenTransaction,
  OpenTransactions,
  Restrictions,
  type Result,
  type StatementObserver,
  type Transaction,
  type TransactionOptions,
} from '../session/index.js';
import { createGraph, type Graph } from '../store/index.js';
import { Cancellation } from '../tasks/index.js';
import { recoverCommit, TransactionManager } from '../transaction/index.js';
import type { MapValue } from '../values/index.js';
import { conditionCompiler, viewCompiler } from '../views/index.js';
import { remoteFrontEnd } from '../workers/index.js';
import { Replica } from './replica.js';
import { databaseIdOf, renewDatabaseId } from './stored.js';

export interface DatabaseOptions {
  /** Default: `neo4j`. */
  readonly name?: string;
  /** Where it is stored, and is created if it is not there. Without one, nothing is stored. */
  readonly directory?: DataDirectory;
  /** What a database without a directory starts with, in place of an empty graph. */
  readonly graph?: Graph;
  /** The same for a fork, which shares memory with its original until either changes, and has its element ids. */
  readonly original?: { readonly graph: Graph; readonly uuid: string };
  /** Databases may share these tables, and entries may be added at any time. Default: the built-in ones. */
  readonly functions?: FunctionTable;
  readonly procedures?: ProcedureTable;
  readonly administrator?: Administrator;
  /** Finds the database that a USE clause names, or throws. */
  readonly findDatabase?: (name: string) => Database;
  /** All databases of the server, for SHOW and TERMINATE TRANSACTIONS. */
  readonly allDatabases?: () => Iterable<Database>;
  /** Without it, LOAD CSV is refused. */
  readonly openCsv?: CsvSource;
  /** Without it, procedures can neither read nor write files. */
  readonly files?: Files;
  readonly defaultLanguage?: 5 | 25;
  readonly limits?: Partial<Limits>;
  /** Databases may share one. */
  readonly pathMemory?: PathIndexBudget;
  /** Makes it one of a cluster's. It needs `directory`. */
  readonly replica?: ReplicaOptions;
}

export interface ReplicaOptions {
  /** The id that it has on every member. */
  readonly id: string;
  /** The next commit, if that could not be applied while the database was open. */
  readonly pending?: CommitRecord;
  readonly replicate: Replicate;
  /** Asked before each write, for the error that it must get on this member, if any. */
  readonly refusal: () => Error | null;
  /** For a commit that was never sent, because one before it had failed. */
  readonly lostError: () => DatabaseError;
}

export interface DatabaseStatistics {
  readonly nodes: number;
  readonly relationships: number;
  readonly openTransactions: number;
  /** What all its live versions take in the store, indexes included. */
  readonly storeBytes: number;
  readonly commits: number;
}

interface Contents {
  readonly uuid: string;
  readonly graph: Graph;
  readonly storage: DatabaseStorage | null;
  readonly replicaLog?: ReplicaLog;
}

const noOptions: TransactionOptions = {};

/** One graph with its indexes, its transactions and its statement cache. */
export class Database {
  readonly name: string;
  readonly uuid: string;
  /** Null outside a cluster. */
  readonly replica: Replica | null;
  readonly #engine: Engine;
  readonly #replicaLog: ReplicaLog | undefined;
  readonly #storage: DatabaseStorage | null;
  readonly #restrictions: Restrictions;
  readonly #serverLimits: Limits;
  #closing: Promise<void> | null = null;

  private constructor(name: string, contents: Contents, manager: TransactionManager, options: DatabaseOptions) {
    const { functions = createFunctionTable(), procedures = createProcedureTable() } = options;
    const defaultLanguage = `${options.defaultLanguage ?? 5}` as const;
    const givenLimits = Object.entries(options.limits ?? {}).filter(([, value]) => value !== undefined);
    this.#serverLimits = { ...defaultLimits, ...Object.fromEntries(givenLimits) };
    const limits = { ...this.#serverLimits, own: {} };
    this.name = name;
    this.uuid = contents.uuid;
    this.#storage = contents.storage;
    const newFrontEnd = (newestGraph: () => Graph): FrontEnd =>
      new FrontEnd({
        functions,
        procedures,
        defaultLanguage,
        statementLength: limits.statementLength,
        remote: limits.workers === 0 ? null : remoteFrontEnd(limits.workers),
        isCrowded: () => this.#engine.transactions.size > 1,
        newestGraph,
      });
    this.#restrictions = new Restrictions(newFrontEnd, compilersOf(options));
    this.#engine = {
      name,
      uuid: this.uuid,
      administrator: options.administrator,
      openCsv: options.openCsv,
      files: options.files,
      limits,
      defaultLanguage,
      functions,
      procedures,
      manager,
      frontEnd: newFrontEnd(() => manager.history.head.graph),
      restricted: null,
      restrictions: this.#restrictions,
      entities: new GraphEntityReader(manager.history.head.graph, this.uuid),
      transactions: new OpenTransactions(),
      closing: new Cancellation(),
      observers: new Set(),
      states: new Map(),
      find: (wanted) => (options.findDatabase?.(wanted) ?? this.#self(wanted)).#engine,
      all: () => Array.from(options.allDatabases?.() ?? [this], (database) => database.#engine),
    };
    this.#replicaLog = contents.replicaLog;
    this.replica = this.#replicaLog === undefined ? null : new Replica(this.#engine, this.#replicaLog);
    manager.history.refusal = options.replica?.refusal ?? null;
  }

  static async open(options: DatabaseOptions = {}): Promise<Database> {
    const { name = 'neo4j', directory } = options;
    const contents =
      directory === undefined ? contentsInMemory(options) : await openStored(directory, name, options.replica);
    const { graph, storage, replicaLog } = contents;
    try {
      const indexOptions = { pathMemory: options.pathMemory, ...compilersOf(options) };
      const manager = await TransactionManager.open(graph, {
        log: replicaLog ?? storage,
        indexOptions,
      });
      return new Database(name, contents, manager, options);
    } catch (error) {
      await replicaLog?.close();
      await storage?.close();
      throw error;
    }
  }

  /** Begins an explicit transaction. */
  begin(options: TransactionOptions = noOptions): Transaction {
    return new OpenTransaction(this.#engine, options, false);
  }

  /** Begins a transaction for exactly one statement, which commits at the end of its result. */
  autoCommit(options: TransactionOptions = noOptions): Transaction {
    return new OpenTransaction(this.#engine, options, true);
  }

  /** Runs one statement in a transaction of its own. */
  run(text: string, parameters?: MapValue, options?: TransactionOptions): Eventually<Result> {
    return this.autoCommit(options).run(text, parameters);
  }

  /** Returns once the commits that the bookmarks name can be seen. */
  awaitBookmarks(bookmarks: readonly string[], signal?: () => AbortSignal): Eventually<void> {
    return awaitBookmarks(this.#engine, bookmarks, signal);
  }

  /** Replaces all that an earlier call has set. */
  setOwnLimits(own: OwnLimits): void {
    Object.assign(this.#engine.limits, this.#serverLimits, own, { own });
  }

  /** Forgets the parsed and planned queries, and returns how many there were. */
  clearQueryCaches(): number {
    return this.#engine.frontEnd.clear() + this.#restrictions.clearQueryCaches();
  }

  /** Returns a function that ends the observation. */
  observe(observer: StatementObserver): () => void {
    this.#engine.observers.add(observer);
    return () => this.#engine.observers.delete(observer);
  }

  /** False once a write to its disk has failed. */
  get acceptsWrites(): boolean {
    return this.#storage?.failure === undefined;
  }

  /** Null while the change feed is off. */
  get captureMode(): CaptureMode | null {
    return storedSchema(this.#engine.manager.history.head.graph).capture?.mode ?? null;
  }

  setCaptureMode(mode: CaptureMode | null, user: string | null = null): Promise<void> {
    return this.#engine.manager.setCapture(mode, { ...unknownOrigin, user });
  }

  /**
   * The stored log, for a reader that must miss nothing: it keeps the commits after the one that `lastRead` gives.
   * Null for a database that is not stored.
   */
  holdLog(lastRead: () => number): RecordSource | null {
    this.#storage?.holds.add(lastRead);
    return this.#storage && this.#engine.manager.history.records;
  }

  /** The newest committed version, pinned once for the caller. */
  snapshot(): Graph {
    return this.#engine.manager.history.head.graph.pin();
  }

  statistics(): DatabaseStatistics {
    const { graph, number } = this.#engine.manager.history.head;
    return {
      nodes: graph.nodeCount,
      relationships: graph.relationshipCount,
      openTransactions: this.#engine.transactions.size,
      storeBytes: graph.memory.bytes,
      commits: number,
    };
  }

  /** Terminates open transactions, lets commits under way finish, and frees the graph. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    this.#engine.closing.cancel(unavailableError(this.name));
    await this.#engine.transactions.close(unavailableError(this.name));
    for (const [kind, state] of this.#engine.states) kind.close?.(state);
    await this.#restrictions.close();
    await this.#engine.manager.close();
    await this.#replicaLog?.close();
    await this.#storage?.close();
    this.#engine.frontEnd.clear();
  }

  #self(name: string): Database {
    if (name.toLowerCase() === this.name) return this;
    throw new DatabaseError('Neo.ClientError.Database.DatabaseNotFound', `There is no database named '${name}'.`, {
      gqlStatus: '22N51',
    });
  }
}

function compilersOf({ functions }: DatabaseOptions): Pick<IndexManagerOptions, 'compileConditions' | 'compileView'> {
  return { compileConditions: conditionCompiler(functions), compileView: viewCompiler(functions) };
}

function contentsInMemory({ original, graph }: DatabaseOptions): Contents {
  if (original !== undefined) return { uuid: original.uuid, graph: original.graph.branch().seal(), storage: null };
  return { uuid: randomUUID(), graph: graph?.pin() ?? createGraph().seal(), storage: null };
}

/** Element ids and bookmarks hold the database's id, so it is kept across restarts. */
async function openStored(directory: DataDirectory, name: string, replica?: ReplicaOptions): Promise<Contents> {
  const exists = directory.databaseNames().includes(name);
  const stored = exists ? databaseIdOf(directory, name) : undefined;
  const uuid = stored ?? (await renewDatabaseId(directory, name, replica?.id));
  if (!exists) await directory.createDatabase(name);
  const { storage, graph } = await directory.openDatabase(name, { replay: recoverCommit, replica });
  return { uuid, storage, graph, replicaLog: replica && new ReplicaLog(storage, replica.replicate, replica.lostError) };
}

import {
  Database,
  DatabaseError,
  type DatabaseOptions,
  type DataDirectory,
  type ReplicaOptions,
} from '../core/index.js';
import { defaultDatabaseName, systemDatabaseName } from './config/database-names.js';

export interface DatabaseEntry {
  readonly name: string;
  /** Null while it is stopped, unless it lives in memory only, where closing it would lose its graph. */
  readonly database: Database | null;
  readonly online: boolean;
  readonly changedAtMs: number;
}

/** Called for each database when it opens. What it returns is called before that database closes. */
export type DatabaseWatcher = (database: Database) => (() => void | Promise<void>) | void;

export function databaseNotFound(name: string): DatabaseError {
  return new DatabaseError('Neo.ClientError.Database.DatabaseNotFound', `Graph not found: ${name}`);
}

/** The databases of one server, by their lower-case names. Calls that change them must not overlap. */
export class Databases {
  /** Set in a cluster, where a stopped database stays open, since a new member needs a copy of it too. */
  replicaOptions: ((name: string) => ReplicaOptions) | null = null;
  /** While it is set, every use of a database but `system` fails with it. */
  refusal: Error | null = null;
  readonly #directory: DataDirectory | null;
  readonly #options: DatabaseOptions;
  readonly #entries = new Map<string, DatabaseEntry>();
  readonly #watchers: DatabaseWatcher[] = [];
  readonly #cleanups = new Map<Database, ReturnType<DatabaseWatcher>[]>();

  constructor(directory: DataDirectory | null, options: DatabaseOptions) {
    this.#directory = directory;
    this.#options = { ...options, findDatabase: (name) => this.find(name), allDatabases: () => this.online() };
  }

  /** Opens all that are stored, and the two that every server has. */
  async openAll(stopped: readonly string[]): Promise<void> {
    const stored = this.#directory?.databaseNames() ?? [];
    for (const name of new Set([defaultDatabaseName, systemDatabaseName, ...stored])) {
      if (stopped.includes(name) && stored.includes(name)) this.#record(name, null, false);
      else await this.start(name);
    }
  }

  find(name: string): Database {
    if (this.refusal !== null && name.toLowerCase() !== systemDatabaseName) throw this.refusal;
    const entry = this.#entries.get(name) ?? this.#entries.get(name.toLowerCase());
    if (entry === undefined) throw databaseNotFound(name);
    if (entry.online) return entry.database!;
    throw new DatabaseError('Neo.TransientError.General.DatabaseUnavailable', `Database '${entry.name}' is stopped.`);
  }

  entry(name: string): DatabaseEntry | undefined {
    return this.#entries.get(name.toLowerCase());
  }

  /** Sorted by name. */
  entries(): DatabaseEntry[] {
    return [...this.#entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  online(): Database[] {
    return this.entries().flatMap(({ database, online }) => (online ? [database!] : []));
  }

  /** Also calls the watcher for the databases that are open already. */
  watch(watcher: DatabaseWatcher): void {
    this.#watchers.push(watcher);
    for (const [database, cleanups] of this.#cleanups) cleanups.push(watcher(database));
  }

  /** Creates the database if there is none of this name. */
  async start(name: string): Promise<void> {
    this.#record(name, this.#entries.get(name)?.database ?? (await this.#open(name)), true);
  }

  /** Starts a database in memory as a fork of another server's. */
  async startFork(name: string, original: DatabaseOptions['original']): Promise<void> {
    this.#record(name, await this.#open(name, original), true);
  }

  async stop(name: string): Promise<void> {
    const { database } = this.#entries.get(name)!;
    if (this.#directory === null || this.replicaOptions !== null) return this.#record(name, database, false);
    await this.unload(name);
  }

  /** Closes it until the next `start`. */
  async unload(name: string): Promise<void> {
    const { database } = this.#entries.get(name)!;
    this.#record(name, null, false);
    await this.#close(database);
  }

  /** For one that is closed, and gone from the data folder. */
  forget(name: string): void {
    this.#entries.delete(name);
  }

  async drop(name: string): Promise<void> {
    const { database } = this.#entries.get(name)!;
    this.#record(name, null, false);
    await this.#close(database);
    await this.#directory?.dropDatabase(name);
    this.#entries.delete(name);
  }

  /** Closes all, even if one fails to. */
  async closeAll(): Promise<void> {
    const entries = this.entries();
    for (const { name } of entries) this.#record(name, null, false);
    const outcomes = await Promise.allSettled(entries.map(({ database }) => this.#close(database)));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  #record(name: string, database: Database | null, online: boolean): void {
    this.#entries.set(name, { name, database, online, changedAtMs: Date.now() });
  }

  async #open(name: string, original?: DatabaseOptions['original']): Promise<Database> {
    const directory = name === systemDatabaseName ? undefined : (this.#directory ?? undefined);
    const database = await Database.open({
      ...this.#options,
      name,
      directory,
      original,
      replica: directory && this.replicaOptions?.(name),
    });
    this.#cleanups.set(
      database,
      this.#watchers.map((watcher) => watcher(database)),
    );
    return database;
  }

  async #close(database: Database | null): Promise<void> {
    if (database === null) return;
    const cleanups = this.#cleanups.get(database) ?? [];
    this.#cleanups.delete(database);
    try {
      for (const cleanup of cleanups) await cleanup?.();
    } finally {
      await database.close();
    }
  }
}

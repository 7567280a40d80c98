import {
  type CommitRecord,
  type Database,
  databaseIdOf,
  type DataDirectory,
  nextTurn,
  type Replica,
  type ReplicaOptions,
} from '../../core/index.js';
import { type Membership, type SharedState, type StreamPosition, writeMembership } from '../catalog/index.js';
import { systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { SerialQueue } from '../serial-queue.js';
import type { IncomingCopy, Snapshot } from './copies.js';
import { Divergence, notALeaderError } from './errors.js';
import type { CommitGroup } from './messages.js';

/** How the databases of a member reach its cluster. */
export interface WritePath {
  refusal(): Error | null;
  replicate(group: CommitGroup, stored: () => void): Promise<void>;
}

const sliceMs = 4;

/**
 * A member's databases and users, as the cluster's log makes them.
 *
 * 1. Every database has all commits up to `applied`. It may have later ones, so applying an entry again is harmless.
 * 2. A position is saved only when the databases' own logs have been synced up to it.
 * 3. A new `shared` is saved, with its position, before the folder is made to match it. So a restart finishes that
 *    work, and never reads commits of a database that it has already dropped.
 */
export class Replicas {
  applied: StreamPosition;
  shared: SharedState;
  isAlone: boolean;
  /** As the data folder has it. */
  saved: Membership;
  readonly #server: ServerContext;
  readonly #directory: DataDirectory;
  /** Opening, closing, saving and copying take turns. */
  readonly #turns = new SerialQueue();
  /** By id. */
  readonly #open = new Map<string, Database>();
  /** The `shared` that the open databases match. */
  #matched: SharedState | null = null;
  #pending: CommitRecord | undefined;
  #sliceEnd = 0;

  constructor(server: ServerContext, directory: DataDirectory, membership: Membership, path: WritePath) {
    this.#server = server;
    this.#directory = directory;
    this.saved = membership;
    ({ position: this.applied, shared: this.shared, isAlone: this.isAlone } = membership);
    server.databases.replicaOptions = (name): ReplicaOptions => {
      const databaseId = this.saved.shared.databases.find((database) => database.name === name)!.id;
      return {
        id: databaseId,
        pending: this.#pending,
        replicate: (records, stored) => path.replicate({ databaseId, records }, stored),
        refusal: () => path.refusal(),
        lostError: notALeaderError,
      };
    };
    server.databases.watch((database) => {
      if (database.replica === null) return;
      this.#open.set(database.uuid, database);
      return () => void this.#open.delete(database.uuid);
    });
  }

  get commits(): Record<string, number> {
    return Object.fromEntries(Array.from(this.#open, ([id, database]) => [id, database.replica!.number]));
  }

  /** Whether a write to this member's own disk has failed. */
  get hasFailedDisk(): boolean {
    return [...this.#open.values()].some((database) => !database.acceptsWrites);
  }

  open(): Promise<void> {
    return this.#turns.take(async () => {
      await this.#server.databases.start(systemDatabaseName);
      await this.#match();
    });
  }

  save(): Promise<void> {
    return this.#turns.take(() => this.#save());
  }

  adopt(shared: SharedState, position: StreamPosition): Promise<void> {
    [this.shared, this.applied] = [shared, position];
    return this.#turns.take(async () => {
      await this.#save();
      await this.#match();
    });
  }

  async apply(groups: readonly CommitGroup[], position: StreamPosition): Promise<void> {
    for (const { databaseId, records } of groups) {
      // Commits that were under way when their database was dropped come after the drop.
      if (this.shared.databases.some(({ id }) => id === databaseId)) await this.#applyTo(databaseId, records);
    }
    this.applied = position;
  }

  /** Resolves when none of this member's own commits is under way. */
  async endWrites(reason: Error): Promise<void> {
    await Promise.all(this.#replicas().map((replica) => replica.endWrites(reason)));
    await this.#turns.take(() => undefined);
  }

  /** Opens again the databases in whose memory are commits that the cluster did not take. */
  async recover(): Promise<void> {
    for (const database of [...this.#open.values()]) {
      if (database.replica!.isSpent) await this.#reopen(database, 'its own last commits were not stored');
    }
  }

  prepareToLead(): void {
    for (const replica of this.#replicas()) replica.prepareToLead();
  }

  snapshot(): Promise<Snapshot> {
    return this.#turns.take(() => {
      const { applied: position, shared } = this;
      if (this.#matched !== shared) throw new Error('The databases are changing');
      return { position, shared, databases: shared.databases.map(({ id }) => this.#open.get(id)!.replica!.copy()) };
    });
  }

  replaceWith(copy: IncomingCopy): Promise<void> {
    return this.#turns.take(async () => {
      this.#matched = null;
      for (const { name } of [...this.#open.values()]) await this.#server.databases.unload(name);
      this.saved = { ...this.saved, standing: 'copying' };
      this.saved = await copy.storeIn(this.#directory, this.saved.memberId);
      ({ position: this.applied, shared: this.shared, isAlone: this.isAlone } = this.saved);
      await this.#match();
    });
  }

  #replicas(): Replica[] {
    return Array.from(this.#open.values(), (database) => database.replica!);
  }

  async #applyTo(databaseId: string, records: readonly CommitRecord[]): Promise<void> {
    const { name, replica } = this.#open.get(databaseId)!;
    const known = records.findLast(({ number }) => number <= replica!.number);
    if (known !== undefined && (await replica!.contradicts(known))) {
      throw new Divergence(`commit ${known.number} of the database '${name}' is not the one that this member has`);
    }
    for (const record of records) {
      const database = this.#open.get(databaseId)!;
      const { number } = database.replica!;
      if (record.number <= number) continue;
      if (record.number > number + 1) {
        throw new Divergence(
          `the database '${name}' ends at commit ${number}, and the stream goes on with ${record.number}`,
        );
      }
      await database.replica!.apply(record).catch((error: Error) => this.#reopen(database, error.message, record));
      if (performance.now() < this.#sliceEnd) continue;
      await nextTurn('urgent');
      this.#sliceEnd = performance.now() + sliceMs;
    }
  }

  /** Opening derives everything from the log again, and marks an index that does not fit as failed. */
  #reopen({ name, acceptsWrites }: Database, reason: string, pending?: CommitRecord): Promise<void> {
    if (!acceptsWrites) throw new Divergence("a write to this member's disk has failed");
    const { databases, log } = this.#server;
    log.warn('Opening a database again', { database: name, reason });
    return this.#turns.take(async () => {
      const { online } = databases.entry(name)!;
      await databases.unload(name);
      this.#pending = pending;
      await databases.start(name).finally(() => (this.#pending = undefined));
      if (!online) await databases.stop(name);
    });
  }

  async #save(): Promise<void> {
    const { applied: position, shared, isAlone, saved } = this;
    if (saved.standing !== 'member' || (position === saved.position && isAlone === saved.isAlone)) return;
    await Promise.all(this.#replicas().map((replica) => replica.flush()));
    const membership = { ...saved, position, shared, isAlone };
    await writeMembership(this.#directory, membership);
    this.saved = membership;
  }

  /** Makes the folder and the open databases match what was last saved. */
  async #match(): Promise<void> {
    const { shared } = this.saved;
    const { databases, catalog } = this.#server;
    const directory = this.#directory;
    await catalog.receive(shared.server);
    const isWanted = (name: string): boolean =>
      shared.databases.some((database) => database.name === name && database.id === databaseIdOf(directory, name));
    for (const name of directory.databaseNames()) {
      if (!isWanted(name)) await (databases.entry(name) ? databases.drop(name) : directory.dropDatabase(name));
    }
    for (const { name } of databases.entries()) {
      if (name !== systemDatabaseName && !directory.databaseNames().includes(name)) databases.forget(name);
    }
    for (const { name } of shared.databases) {
      const isStopped = shared.server.stoppedDatabases.includes(name);
      const entry = databases.entry(name);
      if (!entry?.database || (!entry.online && !isStopped)) await databases.start(name);
      if (isStopped && databases.entry(name)!.online) await databases.stop(name);
    }
    this.#matched = shared;
  }
}

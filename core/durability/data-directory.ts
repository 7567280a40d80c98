import { assert, DatabaseError } from '../errors/index.js';
import { createGraph, type Graph } from '../store/index.js';
import { type Catalog, decodeCatalog, emptyCatalog, encodeCatalog, type StoredCatalog } from './catalog.js';
import type { LogPosition } from './commit-record.js';
import { DatabaseStorage, type OpenedDatabase, type OpenOptions, type StorageOptions } from './database-storage.js';
import type { Disk, Entry } from './disk.js';
import { StorageError } from './errors.js';
import { FORMAT_VERSION } from './format.js';
import { LevelDisk } from './level-disk.js';

/** A locked data folder: its databases, and the system data. Each change is durable when its promise resolves. */
export class DataDirectory {
  readonly #disk: Disk;
  readonly #options: StorageOptions;
  readonly #opened = new Map<string, DatabaseStorage>();
  #catalog: Catalog;
  /** The format that the folder names. Any write of the catalog raises it to this release's. */
  #format: number;
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(disk: Disk, { format, catalog }: StoredCatalog, options: StorageOptions) {
    this.#format = format;
    this.#disk = disk;
    this.#catalog = catalog;
    this.#options = options;
  }

  /** Makes the folder if there is none. Throws a `StorageError` if it is locked, damaged or of a newer format. */
  static async open(location: string | Disk, options: StorageOptions = {}): Promise<DataDirectory> {
    const warn = options.warn ?? ((message: string): void => process.emitWarning(message));
    const disk = typeof location === 'string' ? new LevelDisk(location, warn) : location;
    // Check the folder before locking it: the lock creates files, and a foreign or newer folder must stay untouched.
    await readCatalog(disk);
    await disk.lock();
    try {
      const stored = (await readCatalog(disk)) ?? { format: FORMAT_VERSION, catalog: emptyCatalog };
      const directory = new DataDirectory(disk, stored, { ...options, warn });
      await directory.#removeDiscarded();
      return directory;
    } catch (error) {
      await disk.unlock();
      throw error;
    }
  }

  get path(): string {
    return this.#disk.path;
  }

  databaseNames(): string[] {
    return this.#catalog.databases.map(({ name }) => name);
  }

  /**
   * Stores a new database, empty or with the contents and `schema` of a sealed graph, which stays the caller's. It
   * appears whole or not at all. With `replace` it takes the place of a closed one of that name, in one step. Its
   * commits go on from `position`, if the graph comes from another log.
   */
  createDatabase(
    name: string,
    graph?: Graph,
    { replace = false, position }: { replace?: boolean; position?: LogPosition } = {},
  ): Promise<void> {
    return this.#create(name, replace, async (id) => {
      const contents = graph?.pin() ?? createGraph().seal();
      await DatabaseStorage.create(this.#disk, id, this.#placeOf(name), contents, position).finally(() =>
        contents.release(),
      );
    });
  }

  /** Likewise, from a copy that another member of a cluster gives. */
  createFromCopy(name: string, entries: AsyncIterable<Entry>): Promise<void> {
    return this.#create(name, false, (id) => DatabaseStorage.import(this.#disk, id, this.#placeOf(name), entries));
  }

  #create(name: string, replace: boolean, fill: (id: number) => Promise<void>): Promise<void> {
    return this.#serially(async () => {
      if (!replace && this.databaseNames().includes(name)) {
        throw new DatabaseError('Neo.ClientError.Database.ExistingDatabaseFound', `Database '${name}' already exists.`);
      }
      assert(!this.#opened.has(name), 'a database is closed before it is replaced');
      const id = this.#catalog.nextId;
      await this.#update({ nextId: id + 1, discarded: [...this.#catalog.discarded, id] });
      try {
        await fill(id);
      } catch (error) {
        await this.#removeDiscarded().catch(() => undefined);
        throw error;
      }
      const { databases, discarded } = this.#without(name);
      await this.#update({ databases: [...databases, { name, id }], discarded: discarded.filter((old) => old !== id) });
      await this.#removeDiscarded();
    });
  }

  openDatabase(name: string, how: OpenOptions): Promise<OpenedDatabase> {
    return this.#serially(async () => {
      assert(!this.#opened.has(name), 'a database is opened once');
      const onClose = (): void => void this.#opened.delete(name);
      const where = { disk: this.#disk, id: this.#idOf(name), place: this.#placeOf(name), onClose };
      const opened = await DatabaseStorage.open(where, how, this.#options);
      this.#opened.set(name, opened.storage);
      // This is the whole migration: earlier records stay readable, and earlier releases now refuse the folder.
      if (this.#format < FORMAT_VERSION && !how.inspect) {
        await this.#update({}).catch(async (error: unknown) => {
          await opened.storage.close();
          opened.graph.release();
          throw error;
        });
      }
      return opened;
    });
  }

  /** Closes its storage first, if that is still open. */
  dropDatabase(name: string): Promise<void> {
    return this.#serially(async () => {
      this.#idOf(name);
      await this.#opened.get(name)?.close();
      await this.#update(this.#without(name));
      await this.#removeDiscarded();
    });
  }

  /** JSON data, or undefined. */
  readSystem(key: string): unknown {
    return Object.hasOwn(this.#catalog.system, key) ? structuredClone(this.#catalog.system[key]) : undefined;
  }

  writeSystem(key: string, data: unknown): Promise<void> {
    const copy: unknown = JSON.parse(JSON.stringify(data));
    return this.#serially(() => this.#update({ system: { ...this.#catalog.system, [key]: copy } }));
  }

  /** Closes the storage of every database that is still open, and unlocks the folder. */
  close(): Promise<void> {
    return this.#serially(async () => {
      await Promise.all([...this.#opened.values()].map((storage) => storage.close()));
      await this.#disk.unlock();
    });
  }

  #serially<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #update(changes: Partial<Catalog>): Promise<void> {
    const catalog = { ...this.#catalog, ...changes };
    await this.#disk.writeCatalog(encodeCatalog(catalog));
    this.#catalog = catalog;
    if (this.#format === FORMAT_VERSION) return;
    this.#options.warn?.(
      `The data folder ${this.path} was upgraded from format ${this.#format} to ${FORMAT_VERSION}, which earlier releases cannot open.`,
    );
    this.#format = FORMAT_VERSION;
  }

  #without(name: string): Pick<Catalog, 'databases' | 'discarded'> {
    const { databases, discarded } = this.#catalog;
    return {
      databases: databases.filter((database) => database.name !== name),
      discarded: [...discarded, ...databases.filter((database) => database.name === name).map(({ id }) => id)],
    };
  }

  async #removeDiscarded(): Promise<void> {
    const { discarded } = this.#catalog;
    if (discarded.length === 0) return;
    // A catalog write that reported failure may still have listed one of them as a database, so write it again first.
    await this.#update({});
    for (const id of discarded) await this.#disk.removeDatabase(id);
    await this.#update({ discarded: [] });
  }

  #idOf(name: string): number {
    const database = this.#catalog.databases.find((database) => database.name === name);
    if (database !== undefined) return database.id;
    throw new DatabaseError('Neo.ClientError.Database.DatabaseNotFound', `Database '${name}' does not exist.`);
  }

  #placeOf(name: string): string {
    return `Database '${name}' in ${this.path}`;
  }
}

async function readCatalog(disk: Disk): Promise<StoredCatalog | undefined> {
  const hasDatabases = await disk.hasDatabases();
  const text = await disk.readCatalog();
  if (text !== undefined) return decodeCatalog(text, `The data folder ${disk.path}`);
  if (!hasDatabases) return undefined;
  throw new StorageError(
    'corrupt',
    `The data folder ${disk.path} has databases but no magpie.json: it is another program's, or it is damaged.`,
  );
}

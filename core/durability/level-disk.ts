/** The real disk: a catalog file, and LevelDB instances through classic-level. */
import { constants, mkdir, open, readdir, readFile, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { ClassicLevel } from 'classic-level';
import type { Disk, Entry, KeyValueStore } from './disk.js';
import { corruptError, reasonOf, StorageError } from './errors.js';
import { LAST_COMMIT_FILE } from './last-commit.js';

type Level = ClassicLevel<string, Uint8Array>;

const CATALOG_FILE = 'magpie.json';
const WRITE_BUFFER_BYTES = 4 << 20;
const READ_AHEAD_BYTES = 1 << 21;

/**
 * The folders that this process has locked. LevelDB must not be asked twice: in refusing, it closes a handle of the
 * lock file, and closing any handle releases the process's lock.
 */
const lockedHere = new Set<string>();

export class LevelDisk implements Disk {
  readonly path: string;
  readonly #warn: (message: string) => void;
  #lock: Level | undefined;

  constructor(path: string, warn: (message: string) => void) {
    this.path = resolve(path);
    this.#warn = warn;
  }

  /** Node has no file locks, so an empty LevelDB holds one. The system releases it when the process dies. */
  async lock(): Promise<void> {
    const folder = join(this.path, 'lock');
    const path = await makeFolder(folder)
      .then(() => realpath(folder))
      .catch((error: unknown) => Promise.reject(this.#ioError(error)));
    if (lockedHere.has(path)) throw this.#lockedError();
    lockedHere.add(path);
    try {
      this.#lock = await openLevel(path, { createIfMissing: true }).catch(async (error: Error) => {
        if (codeOf(error.cause) === 'LEVEL_LOCKED') throw error;
        // Nothing in it matters, so damage to it must not keep the folder from opening.
        for (const name of await readdir(path)) if (name !== 'LOCK') await rm(join(path, name), { force: true });
        return openLevel(path, { createIfMissing: true });
      });
    } catch (error) {
      lockedHere.delete(path);
      throw codeOf((error as Error).cause) === 'LEVEL_LOCKED' ? this.#lockedError(error) : this.#ioError(error);
    }
  }

  async unlock(): Promise<void> {
    const lock = this.#lock;
    this.#lock = undefined;
    await lock?.close().finally(() => lockedHere.delete(lock.location));
  }

  async readCatalog(): Promise<string | undefined> {
    try {
      return await readFile(join(this.path, CATALOG_FILE), 'utf8');
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw this.#ioError(error);
    }
  }

  async writeCatalog(text: string): Promise<void> {
    const path = join(this.path, CATALOG_FILE);
    try {
      // It holds the password hashes.
      const file = await open(`${path}.new`, 'w', 0o600);
      try {
        await file.writeFile(text);
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(`${path}.new`, path);
      await syncFolder(this.path);
    } catch (error) {
      throw this.#ioError(error);
    }
  }

  async hasDatabases(): Promise<boolean> {
    try {
      return (await readdir(join(this.path, 'databases'))).length > 0;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw this.#ioError(error);
    }
  }

  async openStore(database: number, name: 'log' | 'checkpoint', create: boolean): Promise<KeyValueStore> {
    const path = join(this.path, 'databases', String(database), name);
    try {
      if (create) await makeFolder(path);
      const level = await openLevel(path, { createIfMissing: create, compression: name === 'checkpoint' });
      await syncFolder(path);
      if (!create) await this.#reportDroppedRecords(path);
      return new LevelStore(level, path);
    } catch (error) {
      throw translate(error, path);
    }
  }

  readNote(database: number): Promise<Uint8Array | undefined> {
    return readFile(this.#notePath(database)).catch((error: unknown) =>
      codeOf(error) === 'ENOENT' ? undefined : Promise.reject(this.#ioError(error)),
    );
  }

  /** Overwrites without truncating, so that the file is never empty. */
  writeNote(database: number, note: Uint8Array): Promise<void> {
    return writeFile(this.#notePath(database), note, { flag: constants.O_WRONLY | constants.O_CREAT });
  }

  async removeDatabase(database: number): Promise<void> {
    await rm(join(this.path, 'databases', String(database)), { recursive: true, force: true });
  }

  /**
   * LevelDB skips a damaged record of its write-ahead log, and reports that only in its LOG file. A record lost from
   * the middle also shows as a gap in our commit numbers.
   */
  async #reportDroppedRecords(path: string): Promise<void> {
    const infoLog = await readFile(join(path, 'LOG'), 'utf8').catch(() => '');
    const dropped = /dropping \d+ bytes.*/.exec(infoLog);
    if (dropped === null) return;
    this.#warn(
      `${path} had an unreadable record (${dropped[0]}). After a power loss that is a write that never finished; ` +
        'otherwise the disk has damaged it, and the last commits may be missing.',
    );
  }

  #notePath(database: number): string {
    return join(this.path, 'databases', String(database), LAST_COMMIT_FILE);
  }

  #lockedError(cause?: unknown): StorageError {
    return new StorageError('locked', `The data folder ${this.path} is locked: another Magpie is using it.`, cause);
  }

  #ioError(error: unknown): StorageError {
    return new StorageError('io', `The data folder ${this.path} cannot be used: ${reasonOf(error)}`, error);
  }
}

class LevelStore implements KeyValueStore {
  readonly #level: Level;
  readonly #path: string;
  #compactions = 0;
  readonly #fail = (error: unknown): never => {
    throw translate(error, this.#path);
  };

  constructor(level: Level, path: string) {
    this.#level = level;
    this.#path = path;
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#level.get(key, { fillCache: false }).catch(this.#fail);
  }

  async *entries(start: string, end: string): AsyncIterable<Entry> {
    const iterator = this.#level.iterator({ gte: start, lt: end, highWaterMarkBytes: READ_AHEAD_BYTES });
    const read = (): Promise<Entry[] | Error> => iterator.nextv(1000).catch((error: Error) => error);
    try {
      // The next batch is read and decompressed on another thread while the caller works on this one.
      for (let next = read(); ;) {
        const batch = await next;
        if (batch instanceof Error) this.#fail(batch);
        else if (batch.length === 0) return;
        next = read();
        yield* batch as Entry[];
      }
    } finally {
      await iterator.close();
    }
  }

  /** Always synced: a later sync would not cover a log file that LevelDB has meanwhile switched away from. */
  async put(entries: readonly Entry[]): Promise<void> {
    try {
      if (entries.length === 1) await this.#level.put(entries[0][0], entries[0][1], { sync: true });
      else
        await this.#level.batch(
          entries.map(([key, value]) => ({ type: 'put', key, value })),
          { sync: true },
        );
      // On macOS, LevelDB's sync leaves the data in the drive's cache. Node's sync, of any file, flushes that cache.
      if (process.platform === 'darwin' || this.#mayHaveNewLogFile()) await syncFolder(this.#path);
    } catch (error) {
      this.#fail(error);
    }
  }

  /**
   * LevelDB starts a new log file when its write buffer is full, and for a compaction on request. It syncs the folder only
   * later, once the old buffer is stored, so until then a power loss could take the file with all that was synced to it.
   * For just that long, the full buffer counts in its memory usage, or the compaction is under way.
   */
  #mayHaveNewLogFile(): boolean {
    const usedBytes = Number(this.#level.getProperty('leveldb.approximate-memory-usage'));
    return this.#compactions > 0 || usedBytes > WRITE_BUFFER_BYTES;
  }

  delete(keys: readonly string[]): Promise<void> {
    return this.#level.batch(keys.map((key) => ({ type: 'del' as const, key }))).catch(this.#fail);
  }

  deleteRange(start: string, end: string): Promise<void> {
    return this.#level.clear({ gte: start, lt: end }).catch(this.#fail);
  }

  sizeOf(start: string, end: string): Promise<number> {
    return this.#level.approximateSize(start, end).catch(this.#fail);
  }

  compact(start: string, end: string): Promise<void> {
    this.#compactions++;
    return this.#level
      .compactRange(start, end)
      .catch(this.#fail)
      .finally(() => this.#compactions--);
  }

  close(): Promise<void> {
    return this.#level.close().catch(this.#fail);
  }
}

async function openLevel(path: string, options: { createIfMissing: boolean; compression?: boolean }): Promise<Level> {
  const { ClassicLevel } = await import('classic-level');
  const level = new ClassicLevel<string, Uint8Array>(path, {
    ...options,
    valueEncoding: 'view',
    cacheSize: 1 << 16,
    writeBufferSize: WRITE_BUFFER_BYTES,
  });
  await level.open();
  return level;
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

function translate(error: unknown, path: string): StorageError {
  const reason = reasonOf(error);
  // Reading past the end of a table that was cut is an "invalid argument" to LevelDB.
  if (/^Corruption|does not exist|No such file|^NotFound|\.ldb: Invalid argument/.test(reason))
    return corruptError(path, reason, error);
  return new StorageError('io', `${path} cannot be used: ${reason}`, error);
}

/** A new name survives a power loss only once the folder that holds it is synced. */
async function makeFolder(path: string): Promise<void> {
  const firstMade = await mkdir(path, { recursive: true });
  if (firstMade === undefined) return;
  for (let made = path; made.length >= firstMade.length; made = dirname(made)) await syncFolder(dirname(made));
}

async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}

import { access, constants, type FileHandle, mkdir, open, rename } from 'node:fs/promises';
import { join } from 'node:path';
import type { CommitRecord, Database, RecordSource } from '../../core/index.js';
import { systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import type { Log } from '../observability/log.js';
import { SerialQueue } from '../serial-queue.js';
import { frameOf, listSegments, readSegment, segmentPath, segmentStart } from './segments.js';

const intervalMs = 1000;
const segmentBytes = 64 << 20;
const batchBytes = 1 << 20;

async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and has no need to.
  const folder = await open(path).catch(() => null);
  await folder?.sync().finally(() => folder.close());
}

/**
 * Copies one database's log to the archive, behind the commits and off their path. The log keeps what has not been
 * copied and synced, so after a crash or a fault of the archive's disk the copy goes on where it ended.
 */
class Archiver {
  readonly #database: Database;
  readonly #records: RecordSource;
  readonly #root: string;
  readonly #folder: string;
  readonly #log: Log;
  readonly #turns = new SerialQueue();
  readonly #timer: NodeJS.Timeout;
  /** The last commit that is synced in the archive. It is 0 until the archive has been read. */
  #archived = 0;
  #hasResumed = false;
  /** The archive's last commit, until it has been compared with the database's of that number. */
  #unverified: CommitRecord | null = null;
  #segment: { readonly file: FileHandle; bytes: number } | null = null;
  #lastFault = '';

  constructor(database: Database, root: string, log: Log) {
    this.#database = database;
    this.#records = database.holdLog(() => (this.#unverified === null ? this.#archived : this.#archived - 1))!;
    this.#root = root;
    this.#folder = join(root, database.uuid);
    this.#log = log;
    this.#timer = setInterval(() => void (this.#turns.waiting === 0 && this.#round()), intervalMs).unref();
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#round();
    await this.#endSegment();
  }

  #round(): Promise<void> {
    return this.#turns.take(async () => {
      try {
        if (!this.#hasResumed) await this.#resume();
        await this.#copy(this.#database.statistics().commits);
        this.#lastFault = '';
      } catch (error) {
        await this.#endSegment();
        this.#hasResumed = false;
        const { message } = error as Error;
        if (message === this.#lastFault) return;
        this.#lastFault = message;
        this.#log.error('Cannot archive, and the log grows meanwhile', message, { database: this.#database.name });
      }
    });
  }

  async #resume(): Promise<void> {
    await mkdir(this.#folder, { mode: 0o700 }).catch((error: NodeJS.ErrnoException) =>
      error.code === 'EEXIST' ? undefined : Promise.reject(error),
    );
    await syncFolder(this.#root);
    let last: CommitRecord | null = null;
    for (const segment of (await listSegments(this.#folder)).reverse()) {
      for await (const record of readSegment(segment)) last = record;
      if (last !== null) {
        // The process that wrote it may have ended before its sync.
        const file = await open(segment.path, 'r+');
        await file.sync().finally(() => file.close());
        break;
      }
      await rename(segment.path, `${segment.path}.torn-${Date.now()}`);
    }
    [this.#archived, this.#unverified, this.#hasResumed] = [last?.number ?? 0, last, true];
  }

  /** Two copies of a data folder have the same id, and their commits must not be mixed in one archive. */
  async #verify(archived: CommitRecord): Promise<void> {
    if (archived.number <= this.#records.trimmed) return;
    for await (const own of this.#records.read(archived.number, archived.number)) {
      if (frameOf(own).equals(frameOf(archived))) return;
    }
    throw new Error(`${this.#folder} has another commit ${archived.number} than this database. Use a new archive.`);
  }

  async #copy(last: number): Promise<void> {
    if (last <= this.#archived) return;
    if (this.#unverified !== null) await this.#verify(this.#unverified);
    this.#unverified = null;
    const first = Math.max(this.#archived, this.#records.trimmed) + 1;
    if (first > this.#archived + 1) {
      await this.#endSegment();
      const fields = { database: this.#database.name, firstCommit: first };
      if (this.#archived > 0) this.#log.warn('The archive has a gap. Take a new backup', fields);
    }
    let frames: Buffer[] = [];
    let bytes = 0;
    for await (const record of this.#records.read(first, last)) {
      frames.push(frameOf(record));
      bytes += frames.at(-1)!.length;
      if (bytes < batchBytes && record.number < last) continue;
      await this.#write(record.number - frames.length + 1, Buffer.concat(frames));
      [frames, bytes, this.#archived] = [[], 0, record.number];
    }
  }

  async #write(first: number, frames: Buffer): Promise<void> {
    const isNew = this.#segment === null;
    const segment = (this.#segment ??= { file: await open(segmentPath(this.#folder, first), 'wx', 0o600), bytes: 0 });
    await segment.file.writeFile(isNew ? Buffer.concat([segmentStart, frames]) : frames);
    await segment.file.sync();
    if (isNew) await syncFolder(this.#folder);
    segment.bytes += frames.length;
    if (segment.bytes >= segmentBytes) await this.#endSegment();
  }

  async #endSegment(): Promise<void> {
    await this.#segment?.file.close().catch(() => undefined);
    this.#segment = null;
  }
}

export async function startArchive({ databases, log }: ServerContext, root: string): Promise<void> {
  try {
    await mkdir(root, { recursive: true, mode: 0o700 });
    await access(root, constants.W_OK);
  } catch (error) {
    throw new Error(`The archive ${root} cannot be used: ${(error as Error).message}`, { cause: error });
  }
  databases.watch((database) => {
    if (database.name === systemDatabaseName) return;
    const archiver = new Archiver(database, root, log);
    return () => archiver.close();
  });
}

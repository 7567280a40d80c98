/**
 * A backup is the line "Magpie backup 2\n" and then frames: [key length u16][value length u32][key][value], big-endian.
 *
 *   "users"      JSON: the users, with their password hashes. Absent from a backup of one database.
 *   "database"   A name. The frames up to the next of these keys are that database's, as `encodeGraph` gives them.
 *   "checksum"   Last: the SHA-256 of all that comes before this frame.
 *
 * The line's number is the storage format of what is inside, so that an earlier release refuses the file before it restores
 * any of it. The frames are the same in formats 1 and 2.
 */
import { createHash } from 'node:crypto';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { decodeGraph, type Entry, FORMAT_VERSION, type Graph, type GraphOrigin, originOf } from '../../core/index.js';

const firstLineOf = (version: number | string): Buffer => Buffer.from(`Magpie backup ${version}\n`);
const lengthsBytes = 6;

function frameOf([key, value]: Entry): Buffer {
  const lengths = Buffer.alloc(lengthsBytes);
  lengths.writeUInt16BE(Buffer.byteLength(key));
  lengths.writeUInt32BE(value.length, 2);
  return Buffer.concat([lengths, Buffer.from(key), value]);
}

/** Node's message is such as `ENOENT: no such file or directory, open 'PATH'`. */
function failure(action: string): (cause: Error) => never {
  return (cause) => {
    throw new Error(`${action}: ${cause.message.replace(/^\w+: |, open '.*/gs, '')}`, { cause });
  };
}

/** The file appears whole and synced, or not at all. Only its owner can read it. */
export async function writeBackup(path: string, entries: AsyncIterable<Entry>): Promise<void> {
  const partial = `${path}.partial-${process.pid}`;
  const file = await open(partial, 'wx', 0o600).catch(failure(`cannot write ${path}`));
  try {
    const firstLine = firstLineOf(FORMAT_VERSION);
    const hash = createHash('sha256').update(firstLine);
    await file.writeFile(firstLine);
    for await (const entry of entries) {
      const frame = frameOf(entry);
      hash.update(frame);
      await file.writeFile(frame);
    }
    await file.writeFile(frameOf(['checksum', hash.digest()]));
    await file.sync();
    await file.close();
    await rename(partial, path);
  } catch (error) {
    await file.close();
    await rm(partial, { force: true });
    throw error;
  }
  // Windows cannot open a folder, and has no need to.
  const folder = await open(dirname(path)).catch(() => null);
  await folder?.sync().finally(() => folder.close());
}

interface Frame {
  readonly key: string;
  readonly start: number;
  readonly length: number;
}

async function readAt(file: FileHandle, start: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, start);
  return buffer.subarray(0, bytesRead);
}

/** Lists the frames, and throws unless the file is whole. */
async function verifiedFrames(file: FileHandle, path: string): Promise<Frame[]> {
  const status = await file.stat();
  const version = status.isFile()
    ? /^Magpie backup (\d+)\n/.exec((await readAt(file, 0, 32)).toString())?.[1]
    : undefined;
  if (version === undefined)
    throw new Error(`${path} is not a Magpie backup. A dump is replayed with magpie shell -f.`);
  if (Number(version) > FORMAT_VERSION)
    throw new Error(`${path} has the backup format ${version}, which needs a newer Magpie`);
  const firstLine = firstLineOf(version);
  const hash = createHash('sha256').update(firstLine);
  const frames: Frame[] = [];
  for (let at = firstLine.length; at + lengthsBytes <= status.size;) {
    const lengths = await readAt(file, at, lengthsBytes);
    const [keyLength, length] = [lengths.readUInt16BE(), lengths.readUInt32BE(2)];
    const start = at + lengthsBytes + keyLength;
    if (start + length > status.size) break;
    const body = await readAt(file, at + lengthsBytes, keyLength + length);
    const key = body.toString('utf8', 0, keyLength);
    at = start + length;
    if (key === 'checksum') {
      if (at === status.size && hash.digest().equals(body.subarray(keyLength))) return frames;
      break;
    }
    hash.update(lengths).update(body);
    frames.push({ key, start, length });
  }
  throw new Error(`the backup ${path} is damaged or cut short`);
}

export class BackupFile {
  readonly #file: FileHandle;
  readonly #databases = new Map<string, Frame[]>();
  /** Null if the backup has none. */
  users: unknown = null;

  private constructor(
    readonly path: string,
    file: FileHandle,
  ) {
    this.#file = file;
  }

  /** Reads all of the file, to verify its checksum. */
  static async open(path: string): Promise<BackupFile> {
    const backup = new BackupFile(path, await open(path).catch(failure(`cannot read ${path}`)));
    try {
      let current: Frame[] = [];
      for (const frame of await verifiedFrames(backup.#file, path)) {
        if (frame.key === 'users') backup.users = JSON.parse((await backup.#read(frame)).toString());
        else if (frame.key === 'database')
          backup.#databases.set((await backup.#read(frame)).toString(), (current = []));
        else current.push(frame);
      }
      return backup;
    } catch (error) {
      await backup.close();
      throw error;
    }
  }

  get databaseNames(): string[] {
    return [...this.#databases.keys()];
  }

  /** Pinned once for the caller. */
  graph(name: string): Promise<Graph> {
    return decodeGraph(this.#entries(this.#databases.get(name)!), `The database '${name}' in ${this.path}`);
  }

  /** Undefined for a backup of format 1, or of a server in memory. */
  async origin(name: string): Promise<GraphOrigin | undefined> {
    const [first] = this.#databases.get(name)!;
    return originOf([first.key, await this.#read(first)], `The database '${name}' in ${this.path}`);
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  #read({ start, length }: Frame): Promise<Buffer> {
    return readAt(this.#file, start, length);
  }

  async *#entries(frames: readonly Frame[]): AsyncIterable<Entry> {
    for (const frame of frames) yield [frame.key, await this.#read(frame)];
  }
}

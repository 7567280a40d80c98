/**
 * An archive has a folder for each database, named by its id, with segments: "<first commit, 12 digits>.log".
 * A segment is the line "Magpie log 2\n" and then frames, one for each commit, without a gap:
 *
 *   [length u32][CRC-32 of the record u32][the record, as `core/durability/commit-record.ts` describes it], big-endian
 *
 * Segments are only appended to. A crash can leave a torn frame at the end of one; the server then starts a new
 * segment with that commit, so that nothing in an archive is ever overwritten.
 */
import { open, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type CommitRecord, crc32, decodeCommit, encodeCommit, FORMAT_VERSION } from '../../core/index.js';

export const segmentStart = Buffer.from(`Magpie log ${FORMAT_VERSION}\n`);
const frameHeadBytes = 8;
const readBytes = 1 << 20;

export interface Segment {
  readonly path: string;
  readonly first: number;
}

export function segmentPath(folder: string, first: number): string {
  return join(folder, `${String(first).padStart(12, '0')}.log`);
}

/** In order. A folder that is not there has none. */
export async function listSegments(folder: string): Promise<Segment[]> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) =>
    error.code === 'ENOENT' ? [] : Promise.reject(error),
  );
  return names
    .filter((name) => /^\d{12}\.log$/.test(name))
    .sort()
    .map((name) => ({ path: join(folder, name), first: parseInt(name, 10) }));
}

export function frameOf(record: CommitRecord): Buffer {
  const frame = Buffer.concat([Buffer.alloc(frameHeadBytes), ...encodeCommit(record)]);
  frame.writeUInt32BE(frame.length - frameHeadBytes);
  frame.writeUInt32BE(crc32(frame.subarray(frameHeadBytes)), 4);
  return frame;
}

/** The records up to the first frame that is not whole. Returns whether that is the end of the file. */
export async function* readSegment({ path, first }: Segment): AsyncGenerator<CommitRecord, boolean> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    let [window, windowStart] = [Buffer.alloc(0), 0];
    const bytesAt = async (start: number, length: number): Promise<Buffer | null> => {
      if (start + length > size) return null;
      if (start + length > windowStart + window.length) {
        [window, windowStart] = [Buffer.alloc(Math.min(Math.max(length, readBytes), size - start)), start];
        await file.read(window, 0, window.length, start);
      }
      return window.subarray(start - windowStart, start - windowStart + length);
    };
    const line = /^Magpie log (\d+)\n/.exec((await bytesAt(0, Math.min(size, 32)))!.toString('latin1'));
    if (line === null) return false;
    if (Number(line[1]) > FORMAT_VERSION)
      throw new Error(`${path} has the format ${line[1]}, which needs a newer Magpie`);
    for (let at = line[0].length, number = first; at < size; number++) {
      const head = await bytesAt(at, frameHeadBytes);
      const body = head && (await bytesAt(at + frameHeadBytes, head.readUInt32BE()));
      if (!body?.length || crc32(body) !== head!.readUInt32BE(4)) return false;
      const record = decodeCommit(body);
      if (record.number !== number) return false;
      yield record;
      at += frameHeadBytes + body.length;
    }
    return true;
  } finally {
    await file.close();
  }
}

// Unpacks gzip and zip, which are told by their first bytes and not by a file's name.
import { pipeline, Readable, type Transform } from 'node:stream';
import zlib, { createGunzip, createInflateRaw } from 'node:zlib';
import { chunkBytes, type Chunks, peek } from './chunks.js';
import { CutShortError, InputError } from './input-error.js';

/** A zip's table of contents is at its end, so the archive is held in memory. */
const zipBytesMax = 512 * 1024 * 1024;

// A high-water mark of several chunks lets zlib's thread work ahead of the reader.
const zlibOptions = { chunkSize: chunkBytes, readableHighWaterMark: 4 * chunkBytes };

async function* inflate(source: Chunks | Buffer[], inflater: Transform): Chunks {
  try {
    // A failure of the pipeline also ends the iteration, which is where it is handled.
    yield* pipeline(Readable.from(source, { objectMode: false }), inflater, () => {});
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new CutShortError(`the compressed data is damaged or cut short (${(error as Error).message})`);
  }
}

interface ZipEntry {
  readonly name: string;
  readonly method: number;
  readonly checksum: number;
  readonly data: Buffer;
}

function zipEntries(zip: Buffer): ZipEntry[] {
  const entries: ZipEntry[] = [];
  try {
    const end = zip.lastIndexOf('PK\x05\x06', undefined, 'latin1');
    if (end < 0) throw new RangeError('no table of contents');
    for (let at = zip.readUInt32LE(end + 16), left = zip.readUInt16LE(end + 10); left > 0; left--) {
      const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
      const header = zip.readUInt32LE(at + 42);
      const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
      const isEncrypted = (zip.readUInt16LE(at + 8) & 1) === 1;
      entries.push({
        name: zip.toString('utf8', at + 46, nameEnd),
        method: isEncrypted ? -1 : zip.readUInt16LE(at + 10),
        checksum: zip.readUInt32LE(at + 16),
        data: zip.subarray(start, start + zip.readUInt32LE(at + 20)),
      });
      at = nameEnd + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
    }
  } catch {
    throw new InputError('the zip archive is damaged or cut short');
  }
  return entries;
}

async function* unzip(source: Chunks): Chunks {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of source) {
    parts.push(part);
    size += part.length;
    if (size > zipBytesMax) throw new InputError('a zip archive may have at most 512 MiB; use gzip');
  }
  const entries = zipEntries(Buffer.concat(parts));
  if (entries.some(({ name }) => name === '[Content_Types].xml' || name === 'mimetype')) {
    throw new InputError('this is a workbook or an office document, not text; save it as "CSV UTF-8"');
  }
  const files = entries.filter(({ name }) => !/\/$|^__MACOSX\/|(^|\/)\./.test(name));
  if (files.length !== 1) throw new InputError(`a zip archive must hold one file, and this holds ${files.length}`);
  const [{ method, checksum, data }] = files;
  if (method !== 0 && method !== 8)
    throw new InputError('the zip archive is encrypted, or packed by a method other than deflate');
  let found: number | undefined = 0;
  for await (const chunk of method === 0 ? [data] : inflate([data], createInflateRaw(zlibOptions))) {
    // Node has this from 20.15 on.
    found = zlib.crc32?.(chunk, found);
    yield chunk;
  }
  if ((found ?? checksum) !== checksum) throw new InputError('the zip archive is damaged: its checksum is wrong');
}

export async function* unpack(source: Chunks): Chunks {
  const [head, whole] = await peek(source, 4);
  const mark = head.toString('latin1', 0, 4);
  if (mark.startsWith('\x1f\x8b')) yield* inflate(whole, createGunzip(zlibOptions));
  else if (mark === 'PK\x03\x04') yield* unzip(whole);
  else yield* whole;
}

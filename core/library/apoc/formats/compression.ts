import type * as Zlib from 'node:zlib';
import { Refusal } from '../../../callables/index.js';
import { ensureRoomForString, type ListValue, type MemoryAccount } from '../../../values/index.js';
import { onFirstUse } from '../load-package.js';

const zlib = onFirstUse<typeof Zlib>('node:zlib');

function methodNamed(name: string): 'NONE' | 'GZIP' | 'DEFLATE' {
  if (name === 'NONE' || name === 'GZIP' || name === 'DEFLATE') return name;
  throw new Refusal(`The compression '${name}' is not supported: use NONE, GZIP or DEFLATE`);
}

export function compress(bytes: Uint8Array, name: string): Uint8Array {
  const method = methodNamed(name);
  if (method === 'NONE') return new Uint8Array(bytes);
  const packed = new Uint8Array(method === 'GZIP' ? zlib().gzipSync(bytes) : zlib().deflateSync(bytes));
  // The header names the operating system; like Java, say "unknown", so that equal input gives equal bytes anywhere.
  if (method === 'GZIP') packed[9] = 0xff;
  return packed;
}

export function decompress(memory: MemoryAccount, bytes: Uint8Array, name: string): Uint8Array {
  const method = methodNamed(name);
  if (method === 'NONE') return bytes;
  // A few bytes can stand for gigabytes, so the output may grow only as far as the statement has room.
  for (let maxOutputLength = 1024 + 8 * bytes.length; ; maxOutputLength *= 4) {
    ensureRoomForString(memory, maxOutputLength);
    try {
      return (method === 'GZIP' ? zlib().gunzipSync : zlib().inflateSync)(bytes, { maxOutputLength });
    } catch (error) {
      if (!(error instanceof RangeError))
        throw new Refusal(`The bytes are not in ${method} format`, 'java.io.IOException');
    }
  }
}

/** A byte array, or a list that stands for one. */
export function bytesOf(value: Uint8Array | ListValue): Uint8Array {
  return value instanceof Uint8Array ? value : Uint8Array.from(value, Number);
}

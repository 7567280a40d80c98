/**
 * The stored form of a chunk: the nodes, or the relationships, of 4,096 consecutive ids. It describes the data and
 * nothing of the memory's layout. A chunk is a list of parts of about a megabyte at most, and a part a list of sections.
 *
 * Numbers are unsigned LEB128. A `delta` is the zigzagged difference from the field's previous value, which starts at 0.
 *
 *   ids:            run count, then for each run the gap after the previous one (or the chunk's start), and its length
 *   string:         length in bytes * 2, + 1 if UTF-16LE and not Latin-1; the bytes
 *   nodes:          1, ids, set count, each set as a count and label tokens; for each node the index of its set
 *   relationships:  2, ids, for each its type token, start (delta) and end (delta)
 *   properties:     3, key token, ids, shared count, each shared string after its number of uses; for each id a value
 *   value:          a `StoredTag` byte, and what is written beside that tag below
 */
import { allocateBlob, blobAddress, blobHeader, blobMemory, blobWords, viewBytes } from './blobs.js';
import type { Pages } from './version.js';

/** Up to this length a loop copies faster than a call into the runtime. */
const LOOP_BYTES_MAX = 256;

export const Section = { nodes: 1, relationships: 2, properties: 3 } as const;

export const StoredTag = {
  /** delta */
  int32: 0,
  /** 8 bytes, little-endian: an INTEGER if it is a safe integer, and otherwise a FLOAT */
  double: 1,
  false: 2,
  true: 3,
  /** zigzagged: a FLOAT with that value */
  wholeFloat: 4,
  /** string */
  string: 5,
  /** index among the section's shared strings */
  shared: 6,
  /** length * 2, and the bytes of the value codec, which has room for every other type */
  encoded: 7,
} as const;

export class ChunkWriter {
  #bytes = new Uint8Array(1 << 16);
  #view = new DataView(this.#bytes.buffer);
  length = 0;

  unsigned(value: number): void {
    this.#reserve(5);
    for (; value >>> 7 !== 0; value >>>= 7) this.#bytes[this.length++] = value | 128;
    this.#bytes[this.length++] = value;
  }

  signed(value: number): void {
    this.unsigned((value << 1) ^ (value >> 31));
  }

  double(value: number): void {
    this.#reserve(8);
    this.#view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  ids(ids: readonly number[], firstId: number): void {
    const runs: number[] = [];
    for (let at = 0, previousEnd = firstId; at < ids.length; previousEnd = ids[at++] + 1) {
      if (at > 0 && ids[at] === previousEnd) runs[runs.length - 1]++;
      else runs.push(ids[at] - previousEnd, 1);
    }
    this.unsigned(runs.length / 2);
    for (const number of runs) this.unsigned(number);
  }

  blob(blob: number): void {
    const header = blobHeader(blob);
    const wordCount = blobWords(header) - 1;
    this.unsigned(header);
    this.#reserve(wordCount * 4);
    if (header >>> 1 > LOOP_BYTES_MAX) {
      this.#bytes.set(viewBytes(blob), this.length);
    } else {
      const memory = blobMemory(blob);
      for (let word = 0, at = blobAddress(blob) + 1; word < wordCount; word++)
        this.#view.setInt32(this.length + word * 4, memory[at + word], true);
    }
    this.length += header >>> 1;
  }

  /** Hands over what was written, and starts again. */
  take(): Uint8Array {
    const bytes = this.#bytes.slice(0, this.length);
    this.length = 0;
    return bytes;
  }

  #reserve(count: number): void {
    if (this.length + count <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + count, this.#bytes.length * 2));
    larger.set(this.#bytes);
    this.#bytes = larger;
    this.#view = new DataView(larger.buffer);
  }
}

/** Trusts its bytes, whose checksum the caller has checked. */
export class ChunkReader {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get done(): boolean {
    return this.#at >= this.#bytes.length;
  }

  unsigned(): number {
    let byte = this.#bytes[this.#at++];
    let value = byte & 127;
    for (let shift = 7; byte > 127; shift += 7) {
      byte = this.#bytes[this.#at++];
      value |= (byte & 127) << shift;
    }
    return value;
  }

  signed(): number {
    const zigzag = this.unsigned();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  double(): number {
    this.#at += 8;
    return this.#view.getFloat64(this.#at - 8, true);
  }

  /** Reads a list of ids into `into`, and returns their number. */
  ids(into: Int32Array, firstId: number): number {
    let count = 0;
    for (let runs = this.unsigned(), id = firstId; runs > 0; runs--) {
      id += this.unsigned();
      for (let length = this.unsigned(); length > 0; length--) into[count++] = id++;
    }
    return count;
  }

  /** Copies a string or encoded value into a new blob, without decoding it. */
  blob(pages: Pages): number {
    const header = this.unsigned();
    const blob = allocateBlob(pages, header);
    const bytes = this.#bytes;
    let at = this.#at;
    const end = (this.#at += header >>> 1);
    if (end - at > LOOP_BYTES_MAX) {
      viewBytes(blob).set(bytes.subarray(at, end));
      return blob;
    }
    const memory = blobMemory(blob);
    let word = blobAddress(blob) + 1;
    for (; at + 4 <= end; at += 4) memory[word++] = this.#view.getInt32(at, true);
    for (let shift = 0; at < end; at++, shift += 8) memory[word] |= bytes[at] << shift;
    return blob;
  }
}

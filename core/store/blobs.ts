/**
 * Immutable strings and bytes: [length in bytes * 2 + 1 if UTF-16][bytes]. Other strings are Latin-1.
 *
 * Blobs can fill up to four arenas. A blob is named by 31 bits: two for its arena, and its address divided by four.
 */
import { DatabaseError } from '../errors/index.js';
import { decodeValue, type Value } from '../values/index.js';
import { type Arena, blobArenas, capacityOf } from './arena.js';
import { BLOCK_WORDS_MAX } from './layout.js';
import type { Pages } from './version.js';

type Allocator = Pick<Pages, 'allocateRaw'>;

const memories = blobArenas.map(({ words }) => words);

// A Buffer cannot span an arena. Each has eight windows, which overlap, so that no blob straddles the end of the one that
// it starts in.
const windows = blobArenas.flatMap(({ buffer }) =>
  Array.from({ length: 8 }, (_, at) => {
    const start = Math.min(at * 4 * BLOCK_WORDS_MAX, buffer.byteLength);
    return Buffer.from(buffer, start, Math.min(8 * BLOCK_WORDS_MAX - 1, buffer.byteLength - start));
  }),
);

/** The words in which the blob lies, at `blobAddress(blob)`. */
export function blobMemory(blob: number): Int32Array {
  return memories[blob >> 29];
}

export function blobAddress(blob: number): number {
  return (blob & 0x1fffffff) << 2;
}

/** The blob at an address of the first of the blobs' arenas. */
export function blobAt(address: number): number {
  return address >> 2;
}

/** The bytes in which the blob's own lie, from `windowOffset(blob)` on. */
function windowOf(blob: number): Buffer {
  return windows[blob >> 26];
}

function windowOffset(blob: number): number {
  return ((blob & 0x3ffffff) << 4) + 4;
}

/** 0 for the blob 0, which stands for none. */
export function blobHeader(blob: number): number {
  return blobMemory(blob)[blobAddress(blob)];
}

/** The size in words of the blob with this header, including the header and the zero padding at its end. */
export function blobWords(header: number): number {
  return 1 + (((header >>> 1) + 3) >> 2);
}

/** The size of a blob's block. Sizes that are multiples of four give addresses that are too. */
export function blockWordsFor(header: number): number {
  return (blobWords(header) + 3) & ~3;
}

const arenaOf = (blob: number): Arena => blobArenas[blob >> 29];

/** What the blob takes of the store. */
export function blobBytes(blob: number): number {
  return 4 * capacityOf(arenaOf(blob), blobAddress(blob));
}

export function freeBlob(pages: Pages, blob: number): void {
  pages.free(arenaOf(blob), blobAddress(blob));
}

/** New blobs go into one arena until it is full, and then into the next that has room. */
let filling = 0;

/** The caller writes the bytes. */
export function allocateBlob(allocator: Allocator, header: number): number {
  for (let tried = 1; ; tried++) {
    try {
      const blob = (filling << 29) | (allocator.allocateRaw(blobArenas[filling], blockWordsFor(header)) >> 2);
      writeHeader(blob, header);
      return blob;
    } catch (error) {
      if (!(error instanceof DatabaseError)) throw error;
      filling = (filling + 1) % blobArenas.length;
      if (tried === blobArenas.length) throw error;
    }
  }
}

function writeHeader(blob: number, header: number): void {
  const memory = blobMemory(blob);
  memory[blobAddress(blob) + blobWords(header) - 1] = 0;
  memory[blobAddress(blob)] = header;
}

// Up to this length a loop beats a call into the runtime.
const LOOP_CHARACTERS_MAX = 64;

// UTF-16 keeps a lone surrogate, as Neo4j does, and both forms decode faster than UTF-8.
const beyondLatin1 = /[\u0100-\uffff]/;

const headerFor = (text: string): number => (beyondLatin1.test(text) ? text.length * 4 + 1 : text.length * 2);

function writeCharacters(blob: number, header: number, text: string): void {
  if (header & 1 || text.length > LOOP_CHARACTERS_MAX) {
    windowOf(blob).write(text, windowOffset(blob), header >>> 1, header & 1 ? 'utf16le' : 'latin1');
    return;
  }
  const memory = blobMemory(blob);
  const first = blobAddress(blob) + 1;
  for (let at = 0, word = 0; at < text.length; at++) {
    word = (at & 3 ? word : 0) | (text.charCodeAt(at) << (at << 3));
    memory[first + (at >> 2)] = word;
  }
}

export function writeString(allocator: Allocator, text: string): number {
  const header = headerFor(text);
  const blob = allocateBlob(allocator, header);
  writeCharacters(blob, header, text);
  return blob;
}

/** Writes into a blob that is nobody's value, and whose block is large enough. */
export function overwriteString(blob: number, text: string): number {
  const header = headerFor(text);
  writeHeader(blob, header);
  writeCharacters(blob, header, text);
  return blob;
}

/** Copies a blob into another, whose block is large enough. */
export function overwriteBlob(target: number, source: number): number {
  const from = blobMemory(source);
  const to = blobMemory(target);
  for (let word = blobWords(blobHeader(source)) - 1; word >= 0; word--)
    to[blobAddress(target) + word] = from[blobAddress(source) + word];
  return target;
}

export function copyBlob(allocator: Allocator, blob: number): number {
  return overwriteBlob(allocateBlob(allocator, blobHeader(blob)), blob);
}

/** `toString` calls these, and for a short string takes as long again to choose one. */
interface Window extends Buffer {
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
}

export function readString(blob: number): string {
  const header = blobHeader(blob);
  const start = windowOffset(blob);
  const window = windowOf(blob) as Window;
  const end = start + (header >>> 1);
  return header & 1 ? window.ucs2Slice(start, end) : window.latin1Slice(start, end);
}

export function writeBytes(allocator: Allocator, bytes: Uint8Array): number {
  const blob = allocateBlob(allocator, bytes.length * 2);
  windowOf(blob).set(bytes, windowOffset(blob));
  return blob;
}

export function readEncoded(blob: number): Value {
  return decodeValue(windowOf(blob), windowOffset(blob));
}

/** A view of the arena, good only while the blob's version is pinned. */
export function viewBytes(blob: number): Buffer {
  const start = windowOffset(blob);
  return windowOf(blob).subarray(start, start + (blobHeader(blob) >>> 1));
}

/** A string has only one form, so equal strings have equal hashes. */
export function hashBlob(blob: number, seed: number): number {
  const memory = blobMemory(blob);
  let hash = seed;
  for (let at = blobAddress(blob), end = at + blobWords(memory[at]); at < end; at++) {
    hash = Math.imul(hash ^ memory[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

export function areEqualBlobs(a: number, b: number): boolean {
  const first = blobMemory(a);
  const second = blobMemory(b);
  let other = blobAddress(b);
  for (let at = blobAddress(a), end = at + blobWords(first[at]); at < end; at++, other++) {
    if (first[at] !== second[other]) return false;
  }
  return true;
}

export function latin1Length(blob: number): number {
  return blobHeader(blob) >>> 1;
}

/** Whether a blob in Latin-1 has the text from its character `start` on. It must be long enough for that. */
export function hasTextAt(blob: number, start: number, text: string): boolean {
  const memory = blobMemory(blob);
  const first = blobAddress(blob) + 1;
  // It goes backwards, since the strings of one property often begin alike.
  for (let index = text.length - 1, at = start + index; index >= 0; index--, at--) {
    if (((memory[first + (at >> 2)] >>> (at << 3)) & 0xff) !== text.charCodeAt(index)) return false;
  }
  return true;
}

/** As `compareStrings` would compare the blob's string with another, but without making that string. */
export function compareLatin1(blob: number, text: string): number {
  const memory = blobMemory(blob);
  const address = blobAddress(blob);
  const length = memory[address] >>> 1;
  const common = Math.min(length, text.length);
  for (let at = 0; at < common; at++) {
    const order = ((memory[address + 1 + (at >> 2)] >>> (at << 3)) & 0xff) - text.charCodeAt(at);
    if (order !== 0) return order;
  }
  return length - text.length;
}

/**
 * Whether the blob's string, from its character `from` on, is surely more than `edits` edits away from a word. It is judged by
 * its length, and by its characters that the word lacks. `inWord` has a 1 for each Latin-1 code that the word has.
 */
export function isFarFromWord(
  blob: number,
  from: number,
  wordLength: number,
  inWord: Uint8Array,
  edits: number,
): boolean {
  const memory = blobMemory(blob);
  const address = blobAddress(blob);
  if (memory[address] & 1) return false;
  const length = memory[address] >>> 1;
  if (Math.abs(length - from - wordLength) > edits) return true;
  let shared = 0;
  for (let at = from; at < length; at++) shared += inWord[(memory[address + 1 + (at >> 2)] >>> (at << 3)) & 0xff];
  return Math.max(wordLength, length - from) - shared > edits;
}

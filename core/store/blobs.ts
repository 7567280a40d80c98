/** Immutable strings and bytes in the arena: [length in bytes * 2 + 1 if UTF-16][bytes]. Other strings are Latin-1. */
import { moveWords, windowOf, windowOffset, words } from './arena.js';

const memory = words;

interface Allocator {
  allocateRaw(wordCount: number): number;
}

// Up to this length a loop beats a call into the runtime.
const LOOP_CHARACTERS_MAX = 64;

// UTF-16 keeps a lone surrogate, as Neo4j does, and both forms decode faster than UTF-8.
const beyondLatin1 = /[\u0100-\uffff]/;

/** The size in words of the blob with this header, including the header and the zero padding at its end. */
export function blobWords(header: number): number {
  return 1 + (((header >>> 1) + 3) >> 2);
}

function allocateBlob(allocator: Allocator, header: number): number {
  const blob = allocator.allocateRaw(blobWords(header));
  words[blob + blobWords(header) - 1] = 0;
  words[blob] = header;
  return blob;
}

export function writeString(allocator: Allocator, text: string): number {
  const wide = beyondLatin1.test(text);
  const blob = allocateBlob(allocator, wide ? text.length * 4 + 1 : text.length * 2);
  if (wide || text.length > LOOP_CHARACTERS_MAX) {
    windowOf(blob).write(text, windowOffset(blob) + 4, memory[blob] >>> 1, wide ? 'utf16le' : 'latin1');
  } else {
    for (let at = 0, word = 0; at < text.length; at++) {
      word = (at & 3 ? word : 0) | (text.charCodeAt(at) << (at << 3));
      memory[blob + 1 + (at >> 2)] = word;
    }
  }
  return blob;
}

export function copyBlob(allocator: Allocator, blob: number): number {
  const copy = allocator.allocateRaw(blobWords(memory[blob]));
  moveWords(copy, blob, blobWords(memory[blob]));
  return copy;
}

export function readString(blob: number): string {
  const header = words[blob];
  const start = windowOffset(blob) + 4;
  return windowOf(blob).toString(header & 1 ? 'utf16le' : 'latin1', start, start + (header >>> 1));
}

export function writeBytes(allocator: Allocator, bytes: Uint8Array): number {
  const blob = allocateBlob(allocator, bytes.length * 2);
  windowOf(blob).set(bytes, windowOffset(blob) + 4);
  return blob;
}

/** A view of the arena, good only while the blob's version is pinned. */
export function viewBytes(blob: number): Buffer {
  const start = windowOffset(blob) + 4;
  return windowOf(blob).subarray(start, start + (words[blob] >>> 1));
}

/** As `compareStrings` would compare the blob's string with another, but without making that string. */
export function compareLatin1(blob: number, text: string): number {
  const length = memory[blob] >>> 1;
  const common = Math.min(length, text.length);
  for (let at = 0; at < common; at++) {
    const order = ((memory[blob + 1 + (at >> 2)] >>> (at << 3)) & 0xff) - text.charCodeAt(at);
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
  if (memory[blob] & 1) return false;
  const length = memory[blob] >>> 1;
  if (Math.abs(length - from - wordLength) > edits) return true;
  let shared = 0;
  for (let at = from; at < length; at++) shared += inWord[(memory[blob + 1 + (at >> 2)] >>> (at << 3)) & 0xff];
  return Math.max(wordLength, length - from) - shared > edits;
}

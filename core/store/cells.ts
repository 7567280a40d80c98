/**
 * A value in two words: [payload][tag], or a double. Tags are below 16, which in a double's upper word would be zero
 * or a tiny denormal; those few doubles are stored otherwise. So all zeros is null, as in an absent page.
 */
import { encodeValue, type Value, WholeFloat } from '../values/index.js';
import { cellArena, cellFloats } from './arena.js';
import { blobHeader, compareLatin1, freeBlob, readEncoded, readString, writeBytes, writeString } from './blobs.js';
import { type Admission, decodeDictionaryString, dictionaryBlob } from './dictionary.js';
import type { Pages } from './version.js';

const words = cellArena.words;

export const Tag = { null: 0, int32: 1, code: 2, boolean: 3, wholeFloat: 4, string: 5, encoded: 6 } as const;

export function isDouble(tag: number): boolean {
  return (tag & ~15) !== 0;
}

/** The slow half of `readCell`. */
export function readBoxedCell(cell: number): Value {
  const payload = words[cell];
  switch (words[cell + 1]) {
    case Tag.string:
      return readString(payload);
    case Tag.code:
      return decodeDictionaryString(payload);
    case Tag.boolean:
      return payload !== 0;
    case Tag.wholeFloat:
      return new WholeFloat(payload);
    default:
      return readEncoded(payload);
  }
}

function fill(cell: number, tag: number, payload: number): void {
  words[cell] = payload;
  words[cell + 1] = tag;
}

/**
 * Overwrites the cell at an even address, without freeing what it held. A string is stored as a dictionary code only if
 * `admission` is given and grants one.
 */
export function writeCell(pages: Pages, cell: number, value: Value, admission?: Pick<Admission, 'codeOf'>): void {
  if (typeof value === 'number') {
    if ((value | 0) === value) return fill(cell, Tag.int32, value);
    cellFloats[cell >> 1] = value;
    if (isDouble(words[cell + 1])) return;
  } else if (typeof value === 'string') {
    const code = admission === undefined ? -1 : admission.codeOf(value);
    return code >= 0 ? fill(cell, Tag.code, code) : fill(cell, Tag.string, writeString(pages, value));
  } else if (typeof value === 'boolean') {
    return fill(cell, Tag.boolean, value ? 1 : 0);
  } else if (value === null) {
    return fill(cell, Tag.null, 0);
  } else if (value instanceof WholeFloat && Object.is(value.value | 0, value.value)) {
    return fill(cell, Tag.wholeFloat, value.value);
  }
  fill(cell, Tag.encoded, writeBytes(pages, encodeValue(value)));
}

/** The blob that the cell owns, or 0. */
export function blobOfCell(cell: number): number {
  const tag = words[cell + 1];
  return tag === Tag.string || tag === Tag.encoded ? words[cell] : 0;
}

/** Frees what the cell points to. Call it once for a value, however often its cell was moved. */
export function freeCell(pages: Pages, cell: number): void {
  const blob = blobOfCell(cell);
  if (blob !== 0) freeBlob(pages, blob);
}

/** The blob with the cell's string, be it the cell's own or the dictionary's. 0 if it has no string. */
export function stringBlobOfCell(cell: number): number {
  const tag = words[cell + 1];
  return tag === Tag.string ? words[cell] : tag === Tag.code ? dictionaryBlob(words[cell]) : 0;
}

/** The cell's own blob if it has a string in Latin-1, and otherwise 0. */
export function latin1BlobOfCell(cell: number): number {
  return words[cell + 1] === Tag.string && (blobHeader(words[cell]) & 1) === 0 ? words[cell] : 0;
}

/** The cell's blob if it has a list or another encoded value, and otherwise 0. */
export function encodedBlobOfCell(cell: number): number {
  return words[cell + 1] === Tag.encoded ? words[cell] : 0;
}

/** Compares a cell that holds a string of its own in Latin-1 with a string, by code point. Undefined for any other cell. */
export function compareStringCell(cell: number, text: string): number | undefined {
  const blob = latin1BlobOfCell(cell);
  return blob === 0 ? undefined : compareLatin1(blob, text);
}

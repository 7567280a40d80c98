/**
 * Codes for short strings that repeat. Reading one is a look into an array, and gives the same JavaScript string each
 * time, so it is hashed once and compared by address.
 *
 * 1. There is one dictionary, in the first arena of blobs, for all databases, so that a cell can be read with no context.
 * 2. It only grows, up to a bound, and is emptied when the last database closes. Each emptying starts a new epoch.
 * 3. Codes are never stored on disk, and equal strings need not all have one: admission is only an optimization.
 */
import { heapBytes } from '../tasks/index.js';
import { blobArenas } from './arena.js';
import {
  areEqualBlobs,
  blobAt,
  blobHeader,
  blockWordsFor,
  hashBlob,
  overwriteBlob,
  overwriteString,
  readString,
} from './blobs.js';
import { Heap } from './heap.js';

const ENTRIES_MAX = 1 << 18;
/** Each thread keeps the decoded strings, so a small heap gets fewer. */
const sizeMax = Math.min(ENTRIES_MAX, Math.floor(heapBytes / 2048));
const STRING_LENGTH_MAX = 64;
/** Bounds the cost of hash collisions, even deliberate ones. A string that needs more probes gets no code. */
const PROBES_MAX = 32;
/** A property key may add this many strings freely. After that, each new one needs `HITS_PER_ADMISSION` reuses. */
const FREE_ADMISSIONS = 20_000;
const HITS_PER_ADMISSION = 8;

const memory = blobArenas[0].words;

/** This thread's decoded strings, by code. */
export const dictionaryCache: (string | undefined)[] = [];

/** What another thread needs in order to read codes. `table` is the address of the list of blobs, by code. */
export interface DictionaryHandle {
  readonly epoch: number;
  readonly table: number;
}

const heap = new Heap(blobArenas[0]);
let current: DictionaryHandle = { epoch: 0, table: 0 };
let users = 0;
let size = 0;
/** A hash table of [hash][code + 1] pairs over the blobs' words, so that opening need not decode a string. */
let slots = new Int32Array(0);
/** Big enough for any string that can have a code. */
let scratchBlob = 0;

export function shareDictionary(): DictionaryHandle {
  return current;
}

export function attachDictionary(handle: DictionaryHandle): void {
  if (handle.epoch !== current.epoch) dictionaryCache.length = 0;
  current = handle;
}

export function retainDictionary(): void {
  if (users === 0) {
    const table = heap.allocate(ENTRIES_MAX + blockWordsFor(STRING_LENGTH_MAX * 4));
    current = { epoch: current.epoch + 1, table };
    scratchBlob = blobAt(table + ENTRIES_MAX);
    slots = new Int32Array(2048);
  }
  users++;
}

export function releaseDictionary(): void {
  if (--users > 0) return;
  heap.clear();
  size = dictionaryCache.length = 0;
}

export function dictionaryBlob(code: number): number {
  return memory[current.table + code];
}

export function decodeDictionaryString(code: number): string {
  // Filling the gap keeps the array in V8's fast form.
  while (dictionaryCache.length < code) dictionaryCache.push(undefined);
  return (dictionaryCache[code] ??= readString(dictionaryBlob(code)));
}

/** The slot that has the blob's string, or else the empty one where it belongs, or -1. */
function findSlot(blob: number, hash: number): number {
  const table = slots;
  for (let probe = 0; probe < PROBES_MAX; probe++) {
    const slot = ((hash + probe) << 1) & (table.length - 1);
    if (table[slot + 1] === 0) return slot;
    if (table[slot] === hash && areEqualBlobs(blob, dictionaryBlob(table[slot + 1] - 1))) return slot;
  }
  return -1;
}

function add(blob: number, hash: number, slot: number): number {
  memory[current.table + size] = overwriteBlob(blobAt(heap.allocate(blockWordsFor(blobHeader(blob)))), blob);
  slots[slot] = hash;
  slots[slot + 1] = ++size;
  if (size * 4 > slots.length) grow();
  return size - 1;
}

function grow(): void {
  const old = slots;
  slots = new Int32Array(old.length * 2);
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    let to = (old[from] << 1) & (slots.length - 1);
    while (slots[to + 1] !== 0) to = (to + 2) & (slots.length - 1);
    slots[to] = old[from];
    slots[to + 1] = old[from + 1];
  }
}

/** Decides which strings of one property key get codes, so that a key with unique values cannot crowd out the rest. */
export class Admission {
  #credit = FREE_ADMISSIONS * HITS_PER_ADMISSION;

  /** The code of a string that is about to be stored, or -1 if it is to be stored plainly. */
  codeOf(text: string): number {
    return text.length > STRING_LENGTH_MAX ? -1 : this.codeOfBlob(overwriteString(scratchBlob, text), 1);
  }

  /** The same for a string that is about to be stored `uses` times. The blob stays the caller's. */
  codeOfBlob(blob: number, uses: number): number {
    if (blobHeader(blob) >>> 2 > STRING_LENGTH_MAX) return -1;
    const hash = hashBlob(blob, 0);
    const slot = findSlot(blob, hash);
    if (slot < 0) return -1;
    const known = slots[slot + 1] !== 0;
    const credit = this.#credit + uses - (known ? 0 : HITS_PER_ADMISSION + 1);
    if (credit < 0 || (!known && size >= sizeMax)) return -1;
    this.#credit = Math.min(credit, ENTRIES_MAX * HITS_PER_ADMISSION);
    return known ? slots[slot + 1] - 1 : add(blob, hash, slot);
  }
}

/** Gives the codes that strings have already, and makes none. */
export const knownStrings: Pick<Admission, 'codeOf'> = {
  codeOf(text) {
    if (text.length > STRING_LENGTH_MAX) return -1;
    const blob = overwriteString(scratchBlob, text);
    const slot = findSlot(blob, hashBlob(blob, 0));
    return slot < 0 ? -1 : slots[slot + 1] - 1;
  },
};

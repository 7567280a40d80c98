/**
 * Sorts rows on normalized keys. One key of a range of rows is turned into 64 bits that sort as its values do, the range is
 * radix-sorted on those, and each run of ties is then sorted on what comes next: further characters, or the next key.
 * Values of mixed kinds, and those that 64 bits cannot tell apart, are left to a merge sort that compares them.
 */
import { compareForOrder, DateTimeValue, DateValue, NodeRef, type Value, WholeFloat } from '../values/index.js';
import { RadixSort } from './radix-sort.js';

/** The order, its copy, two words of key with theirs, and some room. */
export const bytesPerSortedRow = 27;

/** Rows lie in pages of this many. One long array would get fresh memory each time that it grows, which is slow to touch. */
const pageShift = 10;
export const pageRows = 1 << pageShift;

/** The rows that are handled between two pauses. */
const sliceRows = 1 << 15;
/** Fewer rows are sorted faster by comparing them. */
const radixRowsMin = 48;
const insertionRowsMax = 8;
const charactersPerKey = 8;
/** Each further eight characters nest the sort once more. */
const charactersMax = 256;

const doubleBits = new Float64Array(1);
const doubleWords = new Int32Array(doubleBits.buffer);

export function compareValues(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') {
    if (a < b) return -1;
    if (a > b) return 1;
    if (a === b) return 0;
  }
  return compareForOrder(a, b);
}

/** What the rows of a range have in one key, apart from nulls. */
type KeyKind = 'number' | 'string' | 'boolean' | 'date' | 'dateTime' | 'node' | 'other';

function keyKindOf(value: Value): KeyKind {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeFloat) return 'number';
  if (typeof value === 'boolean') return 'boolean';
  if (value instanceof DateTimeValue) return 'dateTime';
  return value instanceof DateValue ? 'date' : value instanceof NodeRef ? 'node' : 'other';
}

/** A number that never falls as the value rises. */
function magnitudeOf(value: Value): number {
  if (typeof value !== 'object') return Number(value);
  if (value instanceof WholeFloat) return value.value;
  if (value instanceof DateTimeValue) return Number(value.epochSecond) + value.nanoOfSecond / 1e9;
  return value instanceof DateValue ? value.epochDay : (value as NodeRef).nodeId;
}

export class RowSort {
  readonly #pages: readonly (readonly Value[])[];
  readonly #width: number;
  readonly #descending: readonly boolean[];
  readonly #radix: RadixSort;
  readonly #order: Int32Array;
  readonly #high: Int32Array;
  readonly #low: Int32Array;
  #wanted = Infinity;
  #work = 0;

  constructor(pages: readonly (readonly Value[])[], size: number, width: number, descending: readonly boolean[]) {
    this.#pages = pages;
    this.#width = width;
    this.#descending = descending;
    const radix = (this.#radix = new RadixSort(size));
    this.#order = radix.order;
    this.#high = radix.high;
    this.#low = radix.low;
  }

  /** The row numbers in order. Only the first `wanted` are sure to be right. */
  *sort(wanted: number): Generator<void, Int32Array> {
    const order = this.#order;
    this.#wanted = wanted;
    for (let row = 0; row < order.length; row++) order[row] = row;
    yield* this.#sortRange(0, order.length, 0, 0);
    return order;
  }

  /** The order that `sort` gave must not be read afterwards. */
  release(): void {
    this.#radix.release();
  }

  #isSliceOver(work: number): boolean {
    if ((this.#work += work) < sliceRows) return false;
    this.#work = 0;
    return true;
  }

  /** The rows agree in the keys before `key`, and in this one's first `depth` characters. */
  *#sortRange(from: number, to: number, key: number, depth: number): Generator<void> {
    const isComparedOnly = to - from < radixRowsMin || depth >= charactersMax;
    const kind = isComparedOnly ? 'other' : this.#firstKind(from, to, key);
    let isExact = true;
    for (let at = from; at < to; at += sliceRows) {
      const end = Math.min(at + sliceRows, to);
      const fit =
        kind === 'other'
          ? null
          : kind === 'string'
            ? this.#fillText(at, end, key, depth)
            : this.#fill(at, end, key, kind);
      if (fit === null) return yield* this.#mergeSort(from, to, key);
      isExact &&= fit;
      if (this.#isSliceOver(end - at)) yield;
    }
    yield* this.#radix.sort(from, to, this.#wanted);

    const [high, low] = [this.#high, this.#low];
    const isLastKey = key + 1 === this.#descending.length;
    if (kind !== 'string' && isExact && isLastKey) return;
    for (let start = from, end = from; start < Math.min(to, this.#wanted); start = end) {
      while (++end < to && high[end] === high[start] && low[end] === low[start]);
      if (this.#isSliceOver(end - start)) yield;
      if (end - start === 1) continue;
      const isTied = kind === 'string' ? this.#endsInKey(start, key) : isExact;
      if (isTied && isLastKey) continue;
      const next = isTied ? key + 1 : key;
      if (end - start <= insertionRowsMax) this.#insertionSort(start, end, next);
      else if (isTied) yield* this.#sortRange(start, end, next, 0);
      else if (kind === 'string' && this.#hasOnlyBytes(start, key)) {
        yield* this.#sortRange(start, end, key, depth + charactersPerKey);
      } else yield* this.#mergeSort(start, end, key);
    }
  }

  #valueAt(place: number, key: number): Value {
    return this.#keyOf(this.#order[place], key);
  }

  #keyOf(row: number, key: number): Value {
    return this.#pages[row >> pageShift][(row & (pageRows - 1)) * this.#width + key];
  }

  #firstKind(from: number, to: number, key: number): KeyKind {
    while (from < to && this.#valueAt(from, key) === null) from++;
    return from === to ? 'number' : keyKindOf(this.#valueAt(from, key));
  }

  /** Writes the keys. Returns whether they are exact, or null if a value is of another kind. */
  #fill(from: number, to: number, key: number, kind: KeyKind): boolean | null {
    const flip = this.#descending[key] ? -1 : 0;
    let isExact = kind !== 'dateTime';
    for (let at = from; at < to; at++) {
      const value = this.#valueAt(at, key);
      // Null is last, and NaN just before it.
      let high = -1;
      let low = value === null ? -1 : 0;
      if (value !== null && keyKindOf(value) !== kind) return null;
      if (value !== null && value === value) {
        if (typeof value === 'bigint') isExact = false;
        // Adding 0 turns -0 into 0.
        doubleBits[0] = (typeof value === 'number' ? value : magnitudeOf(value)) + 0;
        const sign = doubleWords[1] >> 31;
        high = doubleWords[1] ^ (sign | (1 << 31));
        low = doubleWords[0] ^ sign;
      }
      this.#high[at] = high ^ flip;
      this.#low[at] = low ^ flip;
    }
    return isExact;
  }

  /**
   * A byte for each character: 0 past the end, and otherwise its code plus one. The first character that does not fit is 254,
   * and so are all that follow. Null is 255 throughout.
   */
  #fillText(from: number, to: number, key: number, depth: number): true | null {
    const flip = this.#descending[key] ? -1 : 0;
    for (let at = from; at < to; at++) {
      const text = this.#valueAt(at, key);
      let high = -1;
      let low = -1;
      if (text !== null) {
        if (typeof text !== 'string') return null;
        for (let index = depth, byte = 0; index < depth + charactersPerKey; index++) {
          if (byte !== 254) byte = index < text.length ? Math.min(text.charCodeAt(index) + 1, 254) : 0;
          high = (high << 8) | (low >>> 24);
          low = (low << 8) | byte;
        }
      }
      this.#high[at] = high ^ flip;
      this.#low[at] = low ^ flip;
    }
    return true;
  }

  #lastByte(place: number, key: number): number {
    return (this.#descending[key] ? ~this.#low[place] : this.#low[place]) & 255;
  }

  /** Whether the text is null, or ends within its key. */
  #endsInKey(place: number, key: number): boolean {
    return this.#lastByte(place, key) % 255 === 0;
  }

  #hasOnlyBytes(place: number, key: number): boolean {
    return this.#lastByte(place, key) !== 254;
  }

  #compare(a: number, b: number, firstKey: number): number {
    const descending = this.#descending;
    for (let key = firstKey; key < descending.length; key++) {
      const order = compareValues(this.#keyOf(a, key), this.#keyOf(b, key));
      if (order !== 0) return descending[key] ? -order : order;
    }
    return 0;
  }

  #insertionSort(from: number, to: number, key: number): void {
    const order = this.#order;
    for (let next = from + 1; next < to; next++) {
      const row = order[next];
      let at = next;
      for (; at > from && this.#compare(order[at - 1], row, key) > 0; at--) order[at] = order[at - 1];
      order[at] = row;
    }
    this.#work += 8 * (to - from);
  }

  *#mergeSort(from: number, to: number, key: number): Generator<void> {
    let [source, target] = [this.#order, this.#radix.spare];
    for (let at = from; at < to; at += insertionRowsMax) {
      this.#insertionSort(at, Math.min(at + insertionRowsMax, to), key);
      if (this.#isSliceOver(0)) yield;
    }
    for (let length = insertionRowsMax; length < to - from; length *= 2) {
      for (let start = from; start < to; start += 2 * length) {
        const [middle, end] = [Math.min(start + length, to), Math.min(start + 2 * length, to)];
        for (let at = start, a = start, b = middle; at < end; at++) {
          const takesFirst = b === end || (a < middle && this.#compare(source[a], source[b], key) <= 0);
          target[at] = source[takesFirst ? a++ : b++];
          if (this.#isSliceOver(8)) yield;
        }
      }
      [source, target] = [target, source];
    }
    if (source !== this.#order) this.#order.set(source.subarray(from, to), from);
  }
}

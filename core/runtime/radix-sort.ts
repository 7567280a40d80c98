/**
 * A stable sort of row numbers on unsigned keys of 64 bits. A range is divided into buckets by the highest bits in which its
 * keys differ, and then each bucket likewise. So keys that share a beginning, or that have few values, take few passes.
 */
import { giveBack, takeWords } from '../tasks/index.js';

const digitBitsMax = 11;
const insertionRowsMax = 24;
/** The rows that are moved between two pauses. */
const sliceRows = 1 << 18;

export class RadixSort {
  /** Row numbers, and beside them the two words of their keys. */
  readonly order: Int32Array;
  readonly high: Int32Array;
  readonly low: Int32Array;
  /** The three arrays, and then a spare one for each. */
  readonly #words: Int32Array;
  readonly #size: number;
  /** For each value of a digit, the place of the next row with that value. */
  readonly #places: Int32Array;
  /** Where the keys of the last range that was surveyed differ. */
  #highBits = 0;
  #lowBits = 0;

  constructor(size: number) {
    const needed = 6 * size + Math.min(size, 1 << digitBitsMax);
    const words = (this.#words = takeWords(needed));
    this.#size = size;
    this.order = words.subarray(0, size);
    this.high = words.subarray(size, 2 * size);
    this.low = words.subarray(2 * size, 3 * size);
    this.#places = words.subarray(6 * size, needed);
  }

  /** As long as `order`, and free for any use between two calls of `sort`. */
  get spare(): Int32Array {
    return this.#words.subarray(3 * this.#size, 4 * this.#size);
  }

  /** For more than a few rows. Those whose keys are above the first `wanted` may be left in any order. */
  *sort(first: number, limit: number, wanted: number): Generator<void> {
    const ranges = [first, limit];
    for (let moved = 0; ranges.length > 0;) {
      const to = ranges.pop()!;
      const from = ranges.pop()!;
      if (this.#isSorted(from, to)) continue;
      const keys = this.#highBits !== 0 ? this.high : this.low;
      const topBit = 32 - Math.clz32(this.#highBits || this.#lowBits);
      const bits = Math.min(digitBitsMax, 30 - Math.clz32(to - from), topBit);
      const shift = topBit - bits;
      const mask = (1 << bits) - 1;
      this.#startBuckets(keys, from, to, shift, mask);
      for (let at = from; at < to; at += sliceRows) {
        const end = Math.min(at + sliceRows, to);
        this.#scatter(keys, at, end, shift, mask);
        if ((moved += 4 * (end - at)) < sliceRows) continue;
        moved = 0;
        yield;
      }
      this.#copyBack(from, to);
      this.#finishBuckets(from, Math.min(to, wanted), ranges);
    }
  }

  release(): void {
    giveBack(this.#words);
  }

  #isSorted(from: number, to: number): boolean {
    const { high, low } = this;
    let highBits = 0;
    let lowBits = 0;
    for (let at = from + 1; at < to; at++) {
      highBits |= high[at] ^ high[from];
      lowBits |= low[at] ^ low[from];
    }
    this.#highBits = highBits;
    this.#lowBits = lowBits;
    if ((highBits | lowBits) === 0) return true;
    let at = from + 1;
    while (at < to && !this.#isAfter(at - 1, high[at], low[at])) at++;
    return at === to;
  }

  #isAfter(place: number, high: number, low: number): boolean {
    const own = this.high[place];
    return own === high ? this.low[place] >>> 0 > low >>> 0 : own >>> 0 > high >>> 0;
  }

  #startBuckets(keys: Int32Array, from: number, to: number, shift: number, mask: number): void {
    const places = this.#places;
    for (let digit = 0; digit <= mask; digit++) places[digit] = 0;
    for (let at = from; at < to; at++) places[(keys[at] >>> shift) & mask]++;
    for (let digit = 0, place = from; digit <= mask; digit++) {
      const count = places[digit];
      places[digit] = place;
      place += count;
    }
  }

  /** Moves rows to their buckets in the spare arrays. */
  #scatter(keys: Int32Array, from: number, to: number, shift: number, mask: number): void {
    const { order, high, low } = this;
    const places = this.#places;
    const words = this.#words;
    const size = this.#size;
    for (let at = from; at < to; at++) {
      const place = places[(keys[at] >>> shift) & mask]++;
      words[3 * size + place] = order[at];
      words[4 * size + place] = high[at];
      words[5 * size + place] = low[at];
    }
  }

  #copyBack(from: number, to: number): void {
    const size = this.#size;
    for (let part = 0; part < 3; part++)
      this.#words.copyWithin(part * size + from, (part + 3) * size + from, (part + 3) * size + to);
  }

  /** Of the buckets that start before `limit`, sorts the small ones and adds the others to `ranges`. */
  #finishBuckets(from: number, limit: number, ranges: number[]): void {
    for (let digit = 0, start = from; start < limit; digit++) {
      const end = this.#places[digit];
      if (end - start > insertionRowsMax) ranges.push(start, end);
      else if (end - start > 1) this.#insertionSort(start, end);
      start = end;
    }
  }

  #insertionSort(from: number, to: number): void {
    const { order, high, low } = this;
    for (let next = from + 1; next < to; next++) {
      const row = order[next];
      const rowHigh = high[next];
      const rowLow = low[next];
      let at = next;
      for (; at > from && this.#isAfter(at - 1, rowHigh, rowLow); at--) {
        order[at] = order[at - 1];
        high[at] = high[at - 1];
        low[at] = low[at - 1];
      }
      order[at] = row;
      high[at] = rowHigh;
      low[at] = rowLow;
    }
  }
}

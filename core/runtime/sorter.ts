import { compareForOrder, type MemoryAccount, type Value } from '../values/index.js';
import { Holder } from './holder.js';

/** The sort keys, and then the row's other columns. */
type Row = Value[];

/** Rows sorted or merged in one go. */
const sliceRows = 4096;
const spareRowsMin = 32;
const bytesPerRow = 32;

export function compareValues(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') {
    if (a < b) return -1;
    if (a > b) return 1;
    if (a === b) return 0;
  }
  return compareForOrder(a, b);
}

/**
 * A stable sort that runs in slices. For a top-k, it sorts and truncates whenever it holds twice the rows wanted. The
 * first key of the last row kept is then a cut-off, by which `admits` rejects most later rows.
 */
export class Sorter extends Holder {
  rows: Row[] = [];
  readonly #descending: readonly boolean[];
  readonly #wanted: number;
  #hasCutOff = false;
  #cutOff: Value = null;
  #sorting: Generator<void> | null = null;

  constructor(descending: readonly boolean[], wanted: number, memory: MemoryAccount) {
    super(memory);
    this.#descending = descending;
    this.#wanted = wanted;
  }

  admits(firstKey: Value): boolean {
    if (!this.#hasCutOff) return true;
    const order = compareValues(firstKey, this.#cutOff);
    return this.#descending[0] ? order >= 0 : order <= 0;
  }

  /** Whether no row with these first keys can be kept, nor any that comes after it in their order. */
  isPastCutOff(keys: Row): boolean {
    if (!this.#hasCutOff) return false;
    const last = this.rows[this.#wanted - 1];
    for (let key = 0; key < keys.length; key++) {
      const order = compareValues(keys[key], last[key]);
      if (order !== 0) return this.#descending[key] ? order < 0 : order > 0;
    }
    // Of rows that tie in all keys, the sort keeps the earlier.
    return keys.length === this.#descending.length;
  }

  /** Returns the work done, in units of fuel. */
  add(row: Row, bytes: number): number {
    const size = this.rows.push(row);
    this.hold(bytesPerRow + bytes);
    if (this.#wanted > sliceRows || size < this.#wanted + Math.max(this.#wanted, spareRowsMin)) return 1;
    this.rows.sort(this.#compare).length = this.#wanted;
    // The rows that are kept are measured again only if their size has come to matter.
    const wasCharged = this.isCharged;
    super.release();
    if (wasCharged) for (const kept of this.rows) this.hold(bytesPerRow + this.bytesOf(kept));
    this.#hasCutOff = this.#wanted > 0;
    if (this.#hasCutOff) this.#cutOff = this.rows[this.#wanted - 1][0];
    return 10 * size;
  }

  /** Call until it returns true. */
  sortSome(): boolean {
    if (this.rows.length > sliceRows) return (this.#sorting ??= this.#mergeSort()).next().done === true;
    if (this.rows.length > 1) this.rows.sort(this.#compare);
    return true;
  }

  override release(): void {
    this.rows = [];
    super.release();
  }

  readonly #compare = (a: Row, b: Row): number => {
    const descending = this.#descending;
    for (let key = 0; key < descending.length; key++) {
      const order = compareValues(a[key], b[key]);
      if (order !== 0) return descending[key] ? -order : order;
    }
    return 0;
  };

  *#mergeSort(): Generator<void> {
    let runs: Row[][] = [];
    for (let start = 0; start < this.rows.length; start += sliceRows) {
      runs.push(this.rows.slice(start, start + sliceRows).sort(this.#compare));
      yield;
    }
    while (runs.length > 1) {
      const longer: Row[][] = [];
      for (let index = 0; index < runs.length; index += 2)
        longer.push(yield* this.#merge(runs[index], runs[index + 1] ?? []));
      runs = longer;
    }
    this.rows = runs[0];
  }

  *#merge(first: Row[], second: Row[]): Generator<void, Row[]> {
    const merged: Row[] = [];
    const length = Math.min(first.length + second.length, this.#wanted);
    for (let a = 0, b = 0; merged.length < length;) {
      const takesFirst = b === second.length || (a < first.length && this.#compare(first[a], second[b]) <= 0);
      if (merged.push(takesFirst ? first[a++] : second[b++]) % sliceRows === 0) yield;
    }
    return merged;
  }
}

import type { MemoryAccount, Value } from '../values/index.js';
import { Holder } from './holder.js';
import { bytesPerSortedRow, compareValues, pageRows, RowSort } from './row-sort.js';

/** A top-k for up to this many rows keeps them in a heap. A larger one sorts all that it has admitted. */
const heapRowsMax = 4096;
/** Up to this many rows are sorted where they lie. */
const fewRowsMax = 12;

/**
 * A stable sort that runs in slices. A row is its sort keys and then its other columns. Generated code pushes the cells and
 * then calls `added`.
 *
 * A top-k has a cut-off as soon as it holds the rows wanted: the last of them, by which `admits` rejects most later rows.
 */
export class Sorter {
  /** The newest page of rows. A top-k with a heap has only this one, however long it is. */
  cells: Value[] = [];
  size = 0;
  readonly holder: Holder;
  readonly #descending: readonly boolean[];
  readonly #width: number;
  #wanted = 0;
  /** All pages, once there are two. */
  #pages: Value[][] | null = null;
  /** The rows by their final place, once they are sorted, unless they were sorted where they lie. */
  #order: ArrayLike<number> | null = null;
  #rowSort: RowSort | null = null;
  #sorting: Generator<void, ArrayLike<number>> | null = null;
  /** The page of the cut-off, and where its cells start there, or -1. */
  #cutOffPage = this.cells;
  #cutOff = -1;
  /** The cut-off's first key, if that is a plain number, and otherwise NaN. */
  #cutOffNumber = NaN;
  #lastSoFar = 0;
  /** The rows that a small top-k keeps, the last first. Null until a row has had to give way. */
  #heap: number[] | null = null;
  /** With the heap, for each row: when it arrived, which breaks ties, and its size. */
  #arrivals: number[] | null = null;
  #bytes: number[] | null = null;
  #arrivalCount = 0;

  constructor(descending: readonly boolean[], width: number, memory: MemoryAccount) {
    this.holder = new Holder(memory);
    this.#descending = descending;
    this.#width = width;
  }

  /** Starts a sort. A subquery sorts once for each outer row, and may have left the last one unfinished. */
  start(wanted: number): this {
    if (this.size > 0) this.release();
    this.#wanted = wanted;
    return this;
  }

  /** A quick test before `admits`. It is false for NaN. */
  rejectsNumber(firstKey: number): boolean {
    return this.#descending[0] ? firstKey < this.#cutOffNumber : firstKey > this.#cutOffNumber;
  }

  admits(firstKey: Value): boolean {
    if (this.#cutOff < 0) return this.#wanted > 0;
    const order = compareValues(firstKey, this.#cutOffPage[this.#cutOff]);
    return this.#descending[0] ? order >= 0 : order <= 0;
  }

  /** Whether no row with these first keys can be kept, nor any that comes after it in their order. */
  isPastCutOff(keys: readonly Value[]): boolean {
    if (this.#cutOff < 0) return this.#wanted === 0;
    for (let key = 0; key < keys.length; key++) {
      const order = compareValues(keys[key], this.#cutOffPage[this.#cutOff + key]);
      if (order !== 0) return this.#descending[key] ? order < 0 : order > 0;
    }
    // Of rows that tie in all keys, the sort keeps the earlier.
    return keys.length === this.#descending.length;
  }

  /** Returns the work done, in units of fuel. */
  added(bytes: number): number {
    if (this.size === this.#wanted && this.size <= heapRowsMax) return this.#replaceLast(bytes);
    const row = this.size++;
    this.holder.hold(bytesPerSortedRow + bytes);
    if (this.size % pageRows === 0 && this.#wanted > heapRowsMax)
      (this.#pages ??= [this.cells]).push((this.cells = []));
    if (row >= this.#wanted || this.#wanted === Infinity) return 1;
    if (this.#wanted <= heapRowsMax) (this.#bytes ??= []).push(bytes);
    if (row > 0 && this.#compare(row, this.#lastSoFar) >= 0) this.#lastSoFar = row;
    if (this.size === this.#wanted) this.#setCutOff(this.#lastSoFar);
    return 2;
  }

  /** Call until it returns true. */
  sortSome(): boolean {
    if (this.size <= fewRowsMax && this.#heap === null) this.#sortInPlace();
    else if (this.#wanted <= heapRowsMax && (this.#heap !== null || this.size > pageRows))
      this.#order = (this.#heap ?? this.#buildHeap()).sort((a, b) => this.#compareKept(a, b));
    else {
      this.#rowSort ??= new RowSort(this.#pages ?? [this.cells], this.size, this.#width, this.#descending);
      const step = (this.#sorting ??= this.#rowSort.sort(this.#wanted)).next();
      if (step.done !== true) return false;
      this.#order = step.value;
      this.size = Math.min(this.size, this.#wanted);
    }
    return true;
  }

  /** The row that is in this place once they are sorted. */
  rowAt(place: number): number {
    return this.#order === null ? place : this.#order[place];
  }

  pageOf(row: number): Value[] {
    return this.#pages === null ? this.cells : this.#pages[(row / pageRows) | 0];
  }

  /** Where the row's cells start in its page. */
  startOf(row: number): number {
    return (this.#pages === null ? row : row % pageRows) * this.#width;
  }

  release(): void {
    this.cells = this.#cutOffPage = [];
    this.#pages = null;
    this.size = this.#lastSoFar = 0;
    this.#rowSort?.release();
    this.#order = this.#rowSort = this.#sorting = this.#heap = this.#arrivals = this.#bytes = null;
    this.#cutOff = -1;
    this.#cutOffNumber = NaN;
    this.holder.release();
  }

  #setCutOff(row: number): void {
    this.#cutOffPage = this.pageOf(row);
    this.#cutOff = this.startOf(row);
    const firstKey = this.#cutOffPage[this.#cutOff];
    this.#cutOffNumber = typeof firstKey === 'number' ? firstKey : NaN;
  }

  #compare(a: number, b: number): number {
    const descending = this.#descending;
    for (let key = 0; key < descending.length; key++) {
      const order = compareValues(this.pageOf(a)[this.startOf(a) + key], this.pageOf(b)[this.startOf(b) + key]);
      if (order !== 0) return descending[key] ? -order : order;
    }
    return 0;
  }

  #compareKept(a: number, b: number): number {
    return this.#compare(a, b) || this.#arrivals![a] - this.#arrivals![b];
  }

  #sortInPlace(): void {
    const { cells } = this;
    const width = this.#width;
    for (let next = 1; next < this.size; next++) {
      for (let row = next; row > 0 && this.#compare(row - 1, row) > 0; row--) {
        for (let at = row * width; at < (row + 1) * width; at++) {
          const cell = cells[at];
          cells[at] = cells[at - width];
          cells[at - width] = cell;
        }
      }
    }
  }

  /** The row that was just pushed takes the cells of the cut-off if it comes before it, and is dropped otherwise. */
  #replaceLast(bytes: number): number {
    const { cells, size } = this;
    const width = this.#width;
    const last = this.#cutOff / width;
    const isKept = this.#compare(size, last) < 0;
    const heap = isKept && size > 1 ? (this.#heap ??= this.#buildHeap()) : null;
    for (let offset = width - 1; offset >= 0; offset--) {
      const cell = cells.pop()!;
      if (isKept) cells[this.#cutOff + offset] = cell;
    }
    if (!isKept) return 2;
    // A row's place stays charged for the largest row that it has had.
    if (bytes > this.#bytes![last]) {
      this.holder.hold(bytes - this.#bytes![last]);
      this.#bytes![last] = bytes;
    }
    if (heap !== null) {
      this.#arrivals![last] = this.#arrivalCount++;
      this.#siftDown(heap, 0);
    }
    this.#setCutOff(heap === null ? last : heap[0]);
    return heap === null ? 2 : 20;
  }

  #buildHeap(): number[] {
    const heap: number[] = [];
    for (let row = 0; row < this.size; row++) heap.push(row);
    this.#arrivals = heap.slice();
    this.#arrivalCount = this.size;
    for (let at = (heap.length >> 1) - 1; at >= 0; at--) this.#siftDown(heap, at);
    return heap;
  }

  #siftDown(heap: number[], at: number): void {
    const row = heap[at];
    for (let child = 2 * at + 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && this.#compareKept(heap[child + 1], heap[child]) > 0) child++;
      if (this.#compareKept(heap[child], row) < 0) break;
      heap[at] = heap[child];
    }
    heap[at] = row;
  }
}

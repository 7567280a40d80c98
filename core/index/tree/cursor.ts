import { indexArena } from '../../store/index.js';
import { rowsBeforeChild } from './inner.js';
import { unpackColumn, unpackRows } from './leaf.js';
import { childEntry, pageLayout, readColumn, rowAddress, treeSize } from './page.js';
import type { RowBuffer } from './rows.js';
import { childByKey, childByRank, slotsByKey } from './search.js';

const words = indexArena.words;
const { LEVEL, COUNT } = pageLayout;

/**
 * Reads a tree by rank, which is a row's position in the whole tree. A range is two ranks, so counting it costs no more
 * than finding it. The cursor remembers the leaf that it last saw; call `open` again after the tree has changed.
 */
export class TreeCursor {
  /** The range that `selectPrefix` found. */
  from = 0;
  to = 0;
  #root = 0;
  #leaf = 0;
  #leafFrom = 0;
  #leafTo = 0;

  open(root: number): this {
    this.#root = root;
    this.#leafFrom = this.#leafTo = 0;
    return this;
  }

  get size(): number {
    return treeSize(this.#root);
  }

  /**
   * The rank of the first row that is not before the first `length` columns of `key`. With `after`, rows that start
   * with those columns are skipped too.
   */
  rankOf(key: Int32Array, length: number, after: boolean): number {
    const slots = this.#search(key, length, after);
    return this.#leafFrom + (after ? slots >>> 16 : slots & 0xffff);
  }

  /** Sets `from` and `to` around the rows that start with the first `length` columns of `key`. */
  selectPrefix(key: Int32Array, length: number): void {
    const slots = this.#search(key, length, false);
    this.from = this.#leafFrom + (slots & 0xffff);
    this.to = this.#leafFrom + (slots >>> 16);
    if (this.to === this.#leafTo && this.to < this.size) this.to = this.rankOf(key, length, true);
  }

  column(rank: number, column: number): number {
    if (rank < this.#leafFrom || rank >= this.#leafTo) this.#descend(rank);
    return readColumn(this.#leaf, rowAddress(this.#leaf, rank - this.#leafFrom), column);
  }

  /** How many of the rows from `from` up to `to` lie in the first one's leaf, which `unpackColumn` can then read. */
  rowsInLeaf(from: number, to: number): number {
    if (from >= to) return 0;
    if (from < this.#leafFrom || from >= this.#leafTo) this.#descend(from);
    return Math.min(to, this.#leafTo) - from;
  }

  /** Writes one column of `count` rows to `target[at]`, `target[at + stride]` and so on. */
  unpackColumn(from: number, count: number, column: number, target: Int32Array, at: number, stride: number): void {
    unpackColumn(this.#leaf, from - this.#leafFrom, count, column, target, at, stride);
  }

  /** Appends the rows from `from` on, as far as `to` or the end of their leaf, and returns how many that was. */
  unpack(from: number, to: number, rows: RowBuffer): number {
    const count = this.rowsInLeaf(from, to);
    rows.reserve(count);
    if (count > 0) unpackRows(this.#leaf, from - this.#leafFrom, count, rows.data, rows.count);
    rows.count += count;
    return count;
  }

  #search(key: Int32Array, length: number, after: boolean): number {
    if (length > 0 && this.#isWellInsideLeaf(key[0])) return slotsByKey(this.#leaf, key, 0, length);
    let page = this.#root;
    let first = 0;
    while (words[page + LEVEL] > 0) {
      const child = childByKey(page, key, 0, length, after);
      first += rowsBeforeChild(page, child);
      page = words[childEntry(page, child)];
    }
    this.#enter(page, first);
    return slotsByKey(page, key, 0, length);
  }

  /** Probes often come in order, from a scan or a sorted list of neighbours, and then need no descent. */
  #isWellInsideLeaf(firstColumn: number): boolean {
    const leaf = this.#leaf;
    const count = this.#leafTo - this.#leafFrom;
    return (
      count > 0 &&
      firstColumn > readColumn(leaf, rowAddress(leaf, 0), 0) &&
      firstColumn < readColumn(leaf, rowAddress(leaf, count - 1), 0)
    );
  }

  #descend(rank: number): void {
    let page = this.#root;
    let first = 0;
    while (words[page + LEVEL] > 0) {
      const child = childByRank(page, rank - first);
      first += rowsBeforeChild(page, child);
      page = words[childEntry(page, child)];
    }
    this.#enter(page, first);
  }

  #enter(leaf: number, firstRank: number): void {
    this.#leaf = leaf;
    this.#leafFrom = firstRank;
    this.#leafTo = firstRank + words[leaf + COUNT];
  }
}

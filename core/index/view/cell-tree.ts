/**
 * A copy-on-write B+ tree whose rows are Cypher values, in the order of ORDER BY. The trees in `../tree` pack ids and
 * cannot hold values. A tree is named by the address of its root, and 0 is the empty tree.
 *
 * Leaf:  [level = 0][count], then `count` rows of `width` cells.
 * Inner: [level][count], then per child: [address][rows up to and including it].
 *
 * 1. Inner pages hold no keys, because a key may own a blob. A search reads a child's first row instead.
 * 2. No page is empty, and a root has at least two children.
 */
import { capacityOf, cellArena, freeCell, moveWords, type Pages } from '../../store/index.js';
import type { Value } from '../../values/index.js';
import { blobBytesOf, compareCell, writeViewCell } from './cells.js';

const memory = cellArena.words;
const [LEVEL, COUNT, HEADER_WORDS] = [0, 1, 2];
const INNER_WORDS = 128;
const CHILDREN_MAX = (INNER_WORDS - HEADER_WORDS) / 2;
const LEAF_WORDS_MIN = 256;
const LEAF_ROWS_MIN = 8;

export interface TreeShape {
  /** Cells in a row. */
  readonly width: number;
  /** For each leading cell that the order depends on. */
  readonly descending: readonly boolean[];
}

export interface StoredTree {
  readonly root: number;
  readonly bytes: number;
}

export const emptyTree: StoredTree = { root: 0, bytes: 0 };

const childAt = (page: number, child: number): number => page + HEADER_WORDS + 2 * child;
const rowsBefore = (page: number, child: number): number => (child === 0 ? 0 : memory[childAt(page, child) - 1]);

export function rowCountOf(page: number): number {
  const count = memory[page + COUNT];
  return memory[page + LEVEL] === 0 ? count : rowsBefore(page, count);
}

function firstRowOf(subtree: number): number {
  let page = subtree;
  while (memory[page + LEVEL] > 0) page = memory[page + HEADER_WORDS];
  return page + HEADER_WORDS;
}

/** The child that holds the row of this rank, or the last child for a rank just past the end. */
function childByRank(page: number, rank: number): number {
  let [low, high] = [0, memory[page + COUNT] - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (memory[childAt(page, middle) + 1] <= rank) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Reads rows by rank, which is a row's position in the whole tree. */
export class CellTree {
  root: number;
  protected readonly rowWords: number;
  readonly #descending: readonly boolean[];
  /** The leaf that was read last, and its range of ranks. */
  #leaf = 0;
  #leafFrom = 0;
  #leafTo = 0;

  constructor({ width, descending }: TreeShape, root: number) {
    this.root = root;
    this.rowWords = 2 * width;
    this.#descending = descending;
  }

  get size(): number {
    return rowCountOf(this.root);
  }

  /** The address of a row's first cell. The next cell is two words on. */
  rowAt(rank: number): number {
    if (rank < this.#leafFrom || rank >= this.#leafTo) this.#descend(rank);
    return this.#leaf + HEADER_WORDS + (rank - this.#leafFrom) * this.rowWords;
  }

  /** The rank of the first row that starts with the first `length` values of `key`, or with `after` is behind those. */
  rankOf(key: readonly Value[], length: number, after: boolean): number {
    const limit = after ? 1 : 0;
    const isNear = this.#isInsideLeaf(key, length, limit);
    let page = isNear ? this.#leaf : this.root;
    let first = isNear ? this.#leafFrom : 0;
    while (memory[page + LEVEL] > 0) {
      let low = 1;
      for (let high = memory[page + COUNT]; low < high;) {
        const middle = (low + high) >>> 1;
        if (this.compare(firstRowOf(memory[childAt(page, middle)]), key, length) < limit) low = middle + 1;
        else high = middle;
      }
      first += rowsBefore(page, low - 1);
      page = memory[childAt(page, low - 1)];
    }
    let slot = 0;
    for (let high = memory[page + COUNT]; slot < high;) {
      const middle = (slot + high) >>> 1;
      if (this.compare(page + HEADER_WORDS + middle * this.rowWords, key, length) < limit) slot = middle + 1;
      else high = middle;
    }
    this.#enter(page, first);
    return first + slot;
  }

  /** Whether there is a row of this rank, and it starts with the first `length` values of `key`. */
  startsWith(rank: number, key: readonly Value[], length: number): boolean {
    return rank >= 0 && rank < this.size && this.compare(this.rowAt(rank), key, length) === 0;
  }

  /** -1 if the row comes before the key, 1 if it comes after it, and 0 if it starts with it. */
  compare(row: number, key: readonly Value[], length: number): number {
    for (let column = 0; column < length; column++) {
      const order = compareCell(row + 2 * column, key[column]);
      if (order !== 0) return order < 0 === this.#descending[column] ? 1 : -1;
    }
    return 0;
  }

  protected forgetLeaf(): void {
    this.#leafFrom = this.#leafTo = 0;
  }

  /** Whether a search would end between two rows of the leaf that was read last, as it does for a short range. */
  #isInsideLeaf(key: readonly Value[], length: number, limit: number): boolean {
    const count = this.#leafTo - this.#leafFrom;
    const firstRow = this.#leaf + HEADER_WORDS;
    return (
      count > 1 &&
      this.compare(firstRow + (count - 1) * this.rowWords, key, length) >= limit &&
      this.compare(firstRow, key, length) < limit
    );
  }

  #descend(rank: number): void {
    let page = this.root;
    let first = 0;
    while (memory[page + LEVEL] > 0) {
      const child = childByRank(page, rank - first);
      first += rowsBefore(page, child);
      page = memory[childAt(page, child)];
    }
    this.#enter(page, first);
  }

  #enter(leaf: number, firstRank: number): void {
    this.#leaf = leaf;
    this.#leafFrom = firstRank;
    this.#leafTo = firstRank + memory[leaf + COUNT];
  }
}

export class CellTreeEditor extends CellTree {
  bytes: number;
  readonly #pages: Pages;
  readonly #leafWords: number;
  readonly #leafRowsMax: number;
  /** The address of the gap that `#insertIn` has made. */
  #gap = 0;

  constructor(shape: TreeShape, { root, bytes }: StoredTree, pages: Pages) {
    super(shape, root);
    this.bytes = bytes;
    this.#pages = pages;
    this.#leafWords = Math.max(LEAF_WORDS_MIN, HEADER_WORDS + LEAF_ROWS_MIN * this.rowWords);
    this.#leafRowsMax = Math.floor((this.#leafWords - HEADER_WORDS) / this.rowWords);
  }

  get stored(): StoredTree {
    return { root: this.root, bytes: this.bytes };
  }

  /** Makes room for a row, and returns its address. Its cells are null. */
  insert(rank: number): number {
    this.forgetLeaf();
    const left = (this.root = this.root === 0 ? this.#newPage(0) : this.#pages.writable(cellArena, this.root));
    const right = this.#insertIn(left, rank);
    if (right !== 0) {
      this.root = this.#newPage(memory[left + LEVEL] + 1);
      this.#setChildren(this.root, [left, right]);
    }
    for (let word = 0; word < this.rowWords; word++) memory[this.#gap + word] = 0;
    return this.#gap;
  }

  /** The address of a row whose cells may be `set`. */
  edit(rank: number): number {
    this.forgetLeaf();
    let page = (this.root = this.#pages.writable(cellArena, this.root));
    let slot = rank;
    while (memory[page + LEVEL] > 0) {
      const child = childByRank(page, slot);
      slot -= rowsBefore(page, child);
      page = this.#writableChild(page, child);
    }
    return page + HEADER_WORDS + slot * this.rowWords;
  }

  set(row: number, column: number, value: Value): void {
    const cell = row + 2 * column;
    this.#freeCell(cell);
    writeViewCell(this.#pages, cell, value);
    this.bytes += blobBytesOf(cell);
  }

  remove(rank: number): void {
    this.forgetLeaf();
    this.#removeIn((this.root = this.#pages.writable(cellArena, this.root)), rank);
    while (this.root !== 0 && memory[this.root + COUNT] <= Math.min(1, memory[this.root + LEVEL])) {
      const old = this.root;
      this.root = memory[old + COUNT] === 0 ? 0 : memory[childAt(old, 0)];
      this.#freePage(old);
    }
  }

  clear(): void {
    if (this.root !== 0) this.#freeSubtree(this.root);
    this.root = 0;
    this.forgetLeaf();
  }

  /** Returns the new right sibling if the page had to split, and otherwise 0. */
  #insertIn(page: number, rank: number): number {
    if (memory[page + LEVEL] === 0) return this.#insertInLeaf(page, rank);
    const count = memory[page + COUNT];
    const child = childByRank(page, rank);
    const sibling = this.#insertIn(this.#writableChild(page, child), rank - rowsBefore(page, child));
    if (sibling === 0) {
      for (let later = child; later < count; later++) memory[childAt(page, later) + 1]++;
      return 0;
    }
    const children = this.#childrenOf(page).toSpliced(child + 1, 0, sibling);
    const right = children.length > CHILDREN_MAX ? this.#newPage(memory[page + LEVEL]) : 0;
    if (right !== 0) this.#setChildren(right, children.splice(children.length >> 1));
    this.#setChildren(page, children);
    return right;
  }

  #insertInLeaf(leaf: number, slot: number): number {
    const count = memory[leaf + COUNT];
    const { rowWords } = this;
    if (count < this.#leafRowsMax) {
      this.#gap = leaf + HEADER_WORDS + slot * rowWords;
      moveWords(memory, this.#gap + rowWords, this.#gap, (count - slot) * rowWords);
      memory[leaf + COUNT]++;
      return 0;
    }
    // Only the last leaf is appended to. Leaving it full keeps a tree dense whose rows arrive in order.
    const kept = slot === count ? count : count >> 1;
    const right = this.#newPage(0);
    moveWords(memory, right + HEADER_WORDS, leaf + HEADER_WORDS + kept * rowWords, (count - kept) * rowWords);
    memory[leaf + COUNT] = kept;
    memory[right + COUNT] = count - kept;
    if (slot < kept) this.#insertInLeaf(leaf, slot);
    else this.#insertInLeaf(right, slot - kept);
    return right;
  }

  #removeIn(page: number, rank: number): void {
    const count = memory[page + COUNT];
    if (memory[page + LEVEL] === 0) {
      const row = page + HEADER_WORDS + rank * this.rowWords;
      for (let cell = row; cell < row + this.rowWords; cell += 2) this.#freeCell(cell);
      moveWords(memory, row, row + this.rowWords, (count - rank - 1) * this.rowWords);
      memory[page + COUNT]--;
      return;
    }
    const child = childByRank(page, rank);
    const shrunk = this.#writableChild(page, child);
    this.#removeIn(shrunk, rank - rowsBefore(page, child));
    for (let later = child; later < count; later++) memory[childAt(page, later) + 1]--;
    if (memory[shrunk + COUNT] === 0) this.#dropChild(page, child);
    else if (memory[shrunk + LEVEL] === 0 && count > 1) this.#mergeLeaves(page, Math.min(child, count - 2));
  }

  /** Joins a leaf and the next if together they would fill little more than half of one. */
  #mergeLeaves(page: number, child: number): void {
    const rows = rowsBefore(page, child + 2) - rowsBefore(page, child);
    if (rows > 0.6 * this.#leafRowsMax) return;
    const [left, right] = [this.#writableChild(page, child), memory[childAt(page, child + 1)]];
    const end = left + HEADER_WORDS + memory[left + COUNT] * this.rowWords;
    moveWords(memory, end, right + HEADER_WORDS, memory[right + COUNT] * this.rowWords);
    memory[left + COUNT] = rows;
    this.#dropChild(page, child + 1);
  }

  #dropChild(page: number, child: number): void {
    this.#freePage(memory[childAt(page, child)]);
    this.#setChildren(page, this.#childrenOf(page).toSpliced(child, 1));
  }

  #writableChild(page: number, child: number): number {
    const entry = childAt(page, child);
    return (memory[entry] = this.#pages.writable(cellArena, memory[entry]));
  }

  #childrenOf(page: number): number[] {
    const children: number[] = [];
    for (let child = 0; child < memory[page + COUNT]; child++) children.push(memory[childAt(page, child)]);
    return children;
  }

  #setChildren(page: number, children: readonly number[]): void {
    memory[page + COUNT] = children.length;
    for (let child = 0, rows = 0; child < children.length; child++) {
      memory[childAt(page, child)] = children[child];
      memory[childAt(page, child) + 1] = rows += rowCountOf(children[child]);
    }
  }

  #newPage(level: number): number {
    const page = this.#pages.allocateRaw(cellArena, level === 0 ? this.#leafWords : INNER_WORDS);
    memory[page + LEVEL] = level;
    memory[page + COUNT] = 0;
    this.bytes += 4 * capacityOf(cellArena, page);
    return page;
  }

  #freePage(page: number): void {
    this.bytes -= 4 * capacityOf(cellArena, page);
    this.#pages.free(cellArena, page);
  }

  #freeCell(cell: number): void {
    this.bytes -= blobBytesOf(cell);
    freeCell(this.#pages, cell);
  }

  #freeSubtree(page: number): void {
    if (memory[page + LEVEL] > 0) {
      for (const child of this.#childrenOf(page)) this.#freeSubtree(child);
    } else {
      const end = page + HEADER_WORDS + memory[page + COUNT] * this.rowWords;
      for (let cell = page + HEADER_WORDS; cell < end; cell += 2) this.#freeCell(cell);
    }
    this.#freePage(page);
  }
}

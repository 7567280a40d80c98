/**
 * Copy-on-write changes to columns, with dense or sparse leaves. Each function is told the arena of the leaves, and returns
 * the column's new root.
 */
import { type Arena, moveWords } from './arena.js';
import { leafAt, sparseCellAt } from './kernels.js';
import { DENSE_LEAF_WORDS, LEAF_IDS, LEAF_SHIFT, SPARSE_CELLS_MAX } from './layout.js';
import { isBlank, setLeaf, withRoom } from './tables.js';
import type { Pages } from './version.js';

const HEADER_WORDS = 2;
const ENTRY_WORDS = 4;

/** Makes sure that the id has a cell of its own that may be changed in place. The caller fills it. */
export function ownCell(pages: Pages, arena: Arena, column: number, id: number): number {
  const old = leafAt(column, id >> LEAF_SHIFT);
  const leaf = old > 0 ? pages.writable(arena, old) : ownSparseCell(pages, arena, 0 - old, id & (LEAF_IDS - 1));
  return leaf === old ? column : setLeaf(pages, column, id >> LEAF_SHIFT, leaf);
}

function ownSparseCell(pages: Pages, arena: Arena, leaf: number, offset: number): number {
  const memory = arena.words;
  const count = memory[leaf];
  const size = HEADER_WORDS + count * ENTRY_WORDS;
  let at = HEADER_WORDS;
  while (at < size && memory[leaf + at] < offset) at += ENTRY_WORDS;
  if (at < size && memory[leaf + at] === offset) return -pages.writable(arena, leaf);
  if (count === SPARSE_CELLS_MAX) return makeDense(pages, arena, leaf);
  leaf = withRoom(pages, arena, leaf, size, size + ENTRY_WORDS);
  moveWords(memory, leaf + at + ENTRY_WORDS, leaf + at, size - at);
  memory[leaf + at] = offset;
  memory[leaf + at + 2] = memory[leaf + at + 3] = 0;
  memory[leaf]++;
  return -leaf;
}

function makeDense(pages: Pages, arena: Arena, sparse: number): number {
  const memory = arena.words;
  const dense = pages.allocate(arena, DENSE_LEAF_WORDS);
  for (let index = 0, entry = sparse + HEADER_WORDS; index < memory[sparse]; index++, entry += ENTRY_WORDS) {
    moveWords(memory, dense + memory[entry] * 2, entry + 2, 2);
  }
  pages.free(arena, sparse);
  return dense;
}

/** Removes a cell that `ownCell` gave, and its leaf if it was the last. */
export function removeCell(pages: Pages, arena: Arena, column: number, id: number): number {
  const memory = arena.words;
  const leaf = leafAt(column, id >> LEAF_SHIFT);
  const cell = leaf > 0 ? leaf + (id & (LEAF_IDS - 1)) * 2 : sparseCellAt(memory, -leaf, id & (LEAF_IDS - 1));
  if (leaf > 0) {
    memory[cell] = memory[cell + 1] = 0;
    if (!isBlank(arena, leaf, DENSE_LEAF_WORDS, cell - leaf)) return column;
  } else {
    const end = -leaf + HEADER_WORDS + memory[-leaf] * ENTRY_WORDS;
    moveWords(memory, cell - 2, cell + 2, end - (cell + 2));
    if (--memory[-leaf] > 0) return column;
  }
  pages.free(arena, Math.abs(leaf));
  return setLeaf(pages, column, id >> LEAF_SHIFT, 0);
}

/**
 * Adds the leaf that holds `ids[from]`, with a cell for that id and for each following id in the same leaf. The ids
 * ascend. The caller fills the cells.
 */
export function addLeaf(
  pages: Pages,
  arena: Arena,
  column: number,
  ids: Int32Array,
  from: number,
  idCount: number,
): number {
  const memory = arena.words;
  const index = ids[from] >> LEAF_SHIFT;
  let to = from + 1;
  while (to < idCount && to - from <= SPARSE_CELLS_MAX && ids[to] >> LEAF_SHIFT === index) to++;
  if (to - from > SPARSE_CELLS_MAX) return setLeaf(pages, column, index, pages.allocate(arena, DENSE_LEAF_WORDS));
  const leaf = pages.allocate(arena, HEADER_WORDS + (to - from) * ENTRY_WORDS);
  memory[leaf] = to - from;
  for (let at = from; at < to; at++) memory[leaf + HEADER_WORDS + (at - from) * ENTRY_WORDS] = ids[at] & (LEAF_IDS - 1);
  return setLeaf(pages, column, index, -leaf);
}

/** Visits the cells of one leaf in id order. */
export function forEachCell(
  arena: Arena,
  column: number,
  leafIndex: number,
  visit: (id: number, cell: number) => void,
): void {
  const memory = arena.words;
  const leaf = leafAt(column, leafIndex);
  const firstId = leafIndex << LEAF_SHIFT;
  if (leaf > 0) {
    for (let offset = 0, cell = leaf; offset < LEAF_IDS; offset++, cell += 2) {
      if ((memory[cell] | memory[cell + 1]) !== 0) visit(firstId + offset, cell);
    }
  } else if (leaf < 0) {
    for (let index = 0, entry = HEADER_WORDS - leaf; index < memory[-leaf]; index++, entry += ENTRY_WORDS) {
      visit(firstId + memory[entry], entry + 2);
    }
  }
}

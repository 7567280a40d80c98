import { assert } from '../../errors/index.js';
import { indexArena } from '../../store/index.js';
import {
  childrenOf,
  linkChild,
  packParents,
  rootAbove,
  rowsBeforeChild,
  shiftCounts,
  spliceChildren,
} from './inner.js';
import { acceptsRow, insertRow, packLeaves, removeRow, rowsMin, unpackRows } from './leaf.js';
import { childEntry, childrenMax, pageLayout, type PageSource } from './page.js';
import { RowBuffer, compareRows, copyRow } from './rows.js';
import { childByKey, childByRank, slotsByKey } from './search.js';

const words = indexArena.words;
const { LEVEL, COUNT, WIDTH, SUBTREE_PAGES, CHILD_KEY } = pageLayout;

/*
 * Changes to a tree. Each takes a root and returns the new one, copying the pages that another version can see.
 * An edit descends to one leaf, changes it, and repairs the way back up. It never pauses in between, so all trees share
 * the scratch state below.
 */

/** The inner pages from the root down to the leaf being edited, and the child taken in each. */
const pathPages = new Int32Array(32);
const pathChildren = new Int32Array(32);
let pathLength = 0;
let leaf = 0;

const unpacked = new RowBuffer(1);
const merged = new RowBuffer(1);

/** Up to this many changes to one leaf are made in place; more are cheaper by unpacking it once. */
const inPlaceRowsMax = 6;
const rowsPerSlice = 16_384;

/** Returns the rank's slot in the leaf. */
function descendByRank(root: number, rank: number): number {
  for (leaf = root, pathLength = 0; words[leaf + LEVEL] > 0;) {
    const child = childByRank(leaf, rank);
    rank -= rowsBeforeChild(leaf, child);
    stepDown(child);
  }
  return rank;
}

function descendByKey(root: number, rows: RowBuffer, row: number): void {
  for (leaf = root, pathLength = 0; words[leaf + LEVEL] > 0;) {
    stepDown(childByKey(leaf, rows.data, row * rows.width, rows.width, true));
  }
}

function stepDown(child: number): void {
  pathPages[pathLength] = leaf;
  pathChildren[pathLength++] = child;
  leaf = words[childEntry(leaf, child)];
}

/** The address of the first key of the next leaf, or 0 at the end of the tree. */
function nextLeafKey(): number {
  for (let depth = pathLength - 1; depth >= 0; depth--) {
    const next = pathChildren[depth] + 1;
    if (next < words[pathPages[depth] + COUNT]) return childEntry(pathPages[depth], next) + CHILD_KEY;
  }
  return 0;
}

/** Repairs the path after its leaf was changed in place and gained `rows`. */
function relink(pages: PageSource, page: number, rows: number): number {
  for (let depth = pathLength - 1; depth >= 0; depth--) {
    const parent = pages.writable(indexArena, pathPages[depth]);
    linkChild(childEntry(parent, pathChildren[depth]), page);
    shiftCounts(parent, pathChildren[depth], rows);
    page = parent;
  }
  return page;
}

/** The child next to the path's in the inner page at `depth`, or -1 if there is none. */
function siblingAt(depth: number): number {
  if (depth < 0 || words[pathPages[depth] + COUNT] === 1) return -1;
  return pathChildren[depth] === 0 ? 1 : pathChildren[depth] - 1;
}

/** Replaces the path's leaf by leaves that hold `rows`, splitting and joining pages all the way up. */
function replaceLeaf(pages: PageSource, rows: RowBuffer, fill: boolean): number {
  let sibling = rows.count > 0 && rows.count < rowsMin(leaf) ? siblingAt(pathLength - 1) : -1;
  if (sibling >= 0) absorbLeaf(pages, rows, sibling);
  let replacements: number[] = [];
  packLeaves(pages, rows.data, rows.width, rows.count, fill, replacements);
  if (leaf !== 0) pages.free(indexArena, leaf);

  let pagesGained = 0;
  const limit = childrenMax(rows.width);
  for (let depth = pathLength - 1; depth >= 0; depth--) {
    const first = sibling < 0 ? pathChildren[depth] : Math.min(sibling, pathChildren[depth]);
    const removed = sibling < 0 ? 1 : 2;
    const count = words[pathPages[depth] + COUNT] - removed + replacements.length;
    pagesGained += replacements.length - removed;
    sibling = count > 0 && count < limit >>> 2 ? siblingAt(depth - 1) : -1;
    if (count > 0 && count <= limit && sibling < 0) {
      const page = pages.writable(indexArena, pathPages[depth]);
      spliceChildren(page, first, removed, replacements);
      words[page + SUBTREE_PAGES] += pagesGained;
      replacements = [page];
      continue;
    }
    const own = childrenOf(pathPages[depth]);
    let children = own.slice(0, first).concat(replacements, own.slice(first + removed));
    pages.free(indexArena, pathPages[depth]);
    if (sibling >= 0) {
      const other = words[childEntry(pathPages[depth - 1], sibling)];
      children =
        sibling < pathChildren[depth - 1] ? childrenOf(other).concat(children) : children.concat(childrenOf(other));
      pages.free(indexArena, other);
    }
    replacements = packParents(pages, children);
  }
  return rootAbove(pages, replacements);
}

function absorbLeaf(pages: PageSource, rows: RowBuffer, sibling: number): void {
  const other = words[childEntry(pathPages[pathLength - 1], sibling)];
  const count = words[other + COUNT];
  const used = rows.reserve(count);
  const isBefore = sibling < pathChildren[pathLength - 1];
  if (isBefore) rows.data.copyWithin(count * rows.width, 0, used);
  unpackRows(other, 0, count, rows.data, isBefore ? 0 : rows.count);
  rows.count += count;
  pages.free(indexArena, other);
}

function unpackLeaf(width: number): RowBuffer {
  const count = words[leaf + COUNT];
  unpacked.reset(width);
  unpacked.reserve(count + 1);
  if (count > 0) unpackRows(leaf, 0, count, unpacked.data, 0);
  unpacked.count = count;
  return unpacked;
}

function insertAtSlot(pages: PageSource, slot: number, rows: Int32Array, row: number, width: number): number {
  if (leaf !== 0 && acceptsRow(leaf, rows, row)) {
    const page = pages.writable(indexArena, leaf);
    insertRow(page, slot, rows, row);
    return relink(pages, page, 1);
  }
  const { data, count } = unpackLeaf(width);
  data.copyWithin((slot + 1) * width, slot * width, count * width);
  copyRow(rows, row * width, data, slot * width, width);
  unpacked.count++;
  return replaceLeaf(pages, unpacked, slot === count && nextLeafKey() === 0);
}

function removeAtSlot(pages: PageSource, slot: number): number {
  const count = words[leaf + COUNT];
  if (count > 1 && (pathLength === 0 || count !== rowsMin(leaf))) {
    const page = pages.writable(indexArena, leaf);
    removeRow(page, slot);
    return relink(pages, page, -1);
  }
  const { data, width } = unpackLeaf(words[leaf + WIDTH]);
  data.copyWithin(slot * width, (slot + 1) * width, count * width);
  unpacked.count--;
  return replaceLeaf(pages, unpacked, false);
}

/** Inserts a row by position, for trees whose order the columns alone do not decide. */
export function insertAt(pages: PageSource, root: number, rank: number, row: Int32Array, width: number): number {
  return insertAtSlot(pages, descendByRank(root, rank), row, 0, width);
}

export function removeAt(pages: PageSource, root: number, rank: number): number {
  return removeAtSlot(pages, descendByRank(root, rank));
}

/** The end of the sorted rows, from `from` on, that belong in the path's leaf. At most a slice's worth. */
function endOfRun(rows: RowBuffer, from: number): number {
  const limit = nextLeafKey();
  let high = Math.min(rows.count, from + rowsPerSlice);
  for (let low = from + 1; limit !== 0 && low < high;) {
    const middle = (low + high) >>> 1;
    if (compareRows(rows.data, middle * rows.width, words, limit, rows.width) < 0) low = middle + 1;
    else high = middle;
  }
  return high;
}

function insertRun(pages: PageSource, rows: RowBuffer, from: number, to: number): number {
  const { data: added, width } = rows;
  const { data: old, count } = unpackLeaf(width);
  merged.reset(width);
  merged.reserve(count + to - from);
  merged.count = count + to - from;
  const target = merged.data;
  let next = from * width;
  let at = 0;
  for (let kept = 0; kept < count * width; at += width) {
    const order = next < to * width ? compareRows(added, next, old, kept, width) : 1;
    assert(order !== 0, 'a row is added to a tree only once');
    if (order < 0) copyRow(added, (next += width) - width, target, at, width);
    else copyRow(old, (kept += width) - width, target, at, width);
  }
  target.set(added.subarray(next, to * width), at);
  return replaceLeaf(pages, merged, false);
}

function removeRun(pages: PageSource, rows: RowBuffer, from: number, to: number): number {
  const { data: removed, width } = rows;
  if (to - from === words[leaf + COUNT]) {
    unpacked.reset(width);
    return replaceLeaf(pages, unpacked, false);
  }
  const { data, count } = unpackLeaf(width);
  let next = from * width;
  let kept = 0;
  for (let at = 0; at < count * width; at += width) {
    if (next < to * width && compareRows(removed, next, data, at, width) === 0) next += width;
    else copyRow(data, at, data, kept++ * width, width);
  }
  assert(next === to * width, 'a row that is removed from a tree was in it');
  unpacked.count = kept;
  return replaceLeaf(pages, unpacked, false);
}

function editOne(pages: PageSource, rows: RowBuffer, row: number, isInsert: boolean): number {
  const { data, width } = rows;
  const slots = slotsByKey(leaf, data, row * width, width);
  const slot = slots & 0xffff;
  const isPresent = slots >>> 16 > slot;
  assert(isPresent !== isInsert, 'a tree gains only rows that it lacks, and loses only rows that it has');
  return isInsert ? insertAtSlot(pages, slot, data, row, width) : removeAtSlot(pages, slot);
}

function* mergeSorted(pages: PageSource, root: number, rows: RowBuffer, isInsert: boolean): Generator<void, number> {
  for (let from = 0, work = 0; from < rows.count;) {
    descendByKey(root, rows, from);
    let to = endOfRun(rows, from);
    if (to - from > inPlaceRowsMax) {
      root = isInsert ? insertRun(pages, rows, from, to) : removeRun(pages, rows, from, to);
      work += to - from + 256;
    } else {
      root = editOne(pages, rows, from, isInsert);
      to = from + 1;
      work += 32;
    }
    from = to;
    if (work < rowsPerSlice) continue;
    work = 0;
    yield;
  }
  return root;
}

/** Merges in sorted rows, of which the tree has none. */
export function insertSorted(pages: PageSource, root: number, rows: RowBuffer): Generator<void, number> {
  return mergeSorted(pages, root, rows, true);
}

/** Takes out sorted rows, of which the tree has all. */
export function removeSorted(pages: PageSource, root: number, rows: RowBuffer): Generator<void, number> {
  return mergeSorted(pages, root, rows, false);
}

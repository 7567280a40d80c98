import { indexArena } from '../../store/index.js';
import {
  childEntry,
  childrenMax,
  pageCount,
  pageLayout,
  pageWords,
  readColumn,
  rowAddress,
  treeSize,
  type PageSource,
} from './page.js';

const words = indexArena.words;
const { LEVEL, COUNT, WIDTH, SUBTREE_PAGES, CHILD_END, CHILD_KEY } = pageLayout;

/** Points an inner page's entry at `child` and copies its first key. The row count is left to the caller. */
export function linkChild(entry: number, child: number): void {
  const width = words[child + WIDTH];
  words[entry] = child;
  if (words[child + LEVEL] === 0) {
    const row = rowAddress(child, 0);
    for (let column = 0; column < width; column++) words[entry + CHILD_KEY + column] = readColumn(child, row, column);
  } else {
    const key = childEntry(child, 0) + CHILD_KEY;
    for (let column = 0; column < width; column++) words[entry + CHILD_KEY + column] = words[key + column];
  }
}

export function rowsBeforeChild(page: number, child: number): number {
  return child === 0 ? 0 : words[childEntry(page, child - 1) + CHILD_END];
}

/** Adds `rows` to the running counts of the children from `child` on. */
export function shiftCounts(page: number, child: number, rows: number): void {
  const stride = words[page + WIDTH] + CHILD_KEY;
  const end = childEntry(page, words[page + COUNT]);
  for (let at = childEntry(page, child) + CHILD_END; at < end; at += stride) words[at] += rows;
}

export function childrenOf(page: number): number[] {
  const children: number[] = [];
  for (let child = 0; child < words[page + COUNT]; child++) children.push(words[childEntry(page, child)]);
  return children;
}

/** Replaces `removed` children of a writable page, from `child` on. The result must fit. */
export function spliceChildren(page: number, child: number, removed: number, added: readonly number[]): void {
  const count = words[page + COUNT];
  const endBefore = rowsBeforeChild(page, child + removed);
  words.copyWithin(childEntry(page, child + added.length), childEntry(page, child + removed), childEntry(page, count));
  words[page + COUNT] = count - removed + added.length;
  let end = rowsBeforeChild(page, child);
  for (const address of added) {
    const entry = childEntry(page, child++);
    linkChild(entry, address);
    words[entry + CHILD_END] = end += treeSize(address);
  }
  shiftCounts(page, child, end - endBefore);
}

/** The fewest new inner pages that hold these children, evenly filled. */
export function packParents(pages: PageSource, children: readonly number[]): number[] {
  const parents: number[] = [];
  if (children.length === 0) return parents;
  const width = words[children[0] + WIDTH];
  const parentCount = Math.ceil(children.length / childrenMax(width));
  for (let from = 0; from < children.length;) {
    const own = children.slice(from, (from += Math.ceil((children.length - from) / (parentCount - parents.length))));
    const page = pages.allocate(indexArena, pageWords(width));
    words[page + LEVEL] = words[own[0] + LEVEL] + 1;
    words[page + WIDTH] = width;
    words[page + SUBTREE_PAGES] = own.reduce((sum, child) => sum + pageCount(child), 1);
    spliceChildren(page, 0, 0, own);
    parents.push(page);
  }
  return parents;
}

/** The root of a tree whose pages of some level are these. */
export function rootAbove(pages: PageSource, level: readonly number[]): number {
  while (level.length > 1) level = packParents(pages, level);
  let root = level[0] ?? 0;
  while (words[root + LEVEL] > 0 && words[root + COUNT] === 1) {
    const only = words[childEntry(root, 0)];
    pages.free(indexArena, root);
    root = only;
  }
  return root;
}

import { indexArena, type Pages } from '../../store/index.js';

/*
 * The pages of the B+ tree. A key, or row, is a fixed number of int32 columns, and there are no values. A tree is named
 * by the address of its root, and 0 is the empty tree.
 *
 * Leaf:  [level = 0][count][width][rowWords] [base, mask, bitOffset] per column, then `count` rows of `rowWords` words.
 * Inner: [level][count][width][pages] then per child: [address][rows up to and including it][its first key].
 *
 * 1. A leaf stores each column as its distance from `base`, in just enough bits for that leaf. A prefix that all its
 *    rows share therefore takes no bits, and an id takes as many as its neighbours' spread needs.
 * 2. An inner page holds the exact first key of each child, so a row can be placed by position as well as by key.
 * 3. No page is empty, and a root has at least two children.
 */

export const pageLayout = {
  LEVEL: 0,
  COUNT: 1,
  WIDTH: 2,
  ROW_WORDS: 3,
  SUBTREE_PAGES: 3,
  HEADER_WORDS: 4,
  FRAME_WORDS: 3,
  CHILD_END: 1,
  CHILD_KEY: 2,
} as const;

// V8 embeds a module's private constants in optimized code, but loads imported and exported ones on every use.
const words = indexArena.words;
const { LEVEL, COUNT, WIDTH, ROW_WORDS, SUBTREE_PAGES, HEADER_WORDS, FRAME_WORDS, CHILD_END, CHILD_KEY } = pageLayout;

/** Where a tree gets its pages: a writable version, or a build outside any version. */
export type PageSource = Pick<Pages, 'allocate' | 'writable' | 'free'>;

/** 2 KiB, so that a small commit copies little; more only where keys are so wide that few would fit. */
export function pageWords(width: number): number {
  return Math.max(512, 32 << (31 - Math.clz32(width + FRAME_WORDS)));
}

/** The address of the entry for an inner page's child. */
export function childEntry(page: number, child: number): number {
  return page + HEADER_WORDS + child * (words[page + WIDTH] + CHILD_KEY);
}

export function childrenMax(width: number): number {
  return Math.floor((pageWords(width) - HEADER_WORDS) / (width + CHILD_KEY));
}

/** The address of a leaf's row. */
export function rowAddress(leaf: number, slot: number): number {
  return leaf + HEADER_WORDS + words[leaf + WIDTH] * FRAME_WORDS + slot * words[leaf + ROW_WORDS];
}

/** One word stays spare, because reading a column always touches the word after it. */
export function rowsMax(width: number, rowWords: number): number {
  return Math.floor((pageWords(width) - HEADER_WORDS - width * FRAME_WORDS - 1) / rowWords);
}

/** A column's value from the word where its bits start. Only the low five bits of `shift` count. */
export function readField(at: number, shift: number, base: number, mask: number): number {
  return (base + (((words[at] >>> shift) | ((words[at + 1] << 1) << ~shift)) & mask)) | 0;
}

export function readColumn(leaf: number, row: number, column: number): number {
  const frame = leaf + HEADER_WORDS + column * FRAME_WORDS;
  const bitOffset = words[frame + 2];
  return readField(row + (bitOffset >>> 5), bitOffset, words[frame], words[frame + 1]);
}

/** The number of rows in a tree or subtree. */
export function treeSize(page: number): number {
  const count = words[page + COUNT];
  return words[page + LEVEL] === 0 ? count : words[childEntry(page, count - 1) + CHILD_END];
}

export function pageCount(page: number): number {
  if (page === 0) return 0;
  return words[page + LEVEL] === 0 ? 1 : words[page + SUBTREE_PAGES];
}

export function treeBytes(root: number): number {
  return pageCount(root) * pageWords(words[root + WIDTH]) * 4;
}

export function freeTree(pages: PageSource, page: number): void {
  if (page === 0) return;
  if (words[page + LEVEL] > 0) {
    for (let child = 0; child < words[page + COUNT]; child++) freeTree(pages, words[childEntry(page, child)]);
  }
  pages.free(indexArena, page);
}

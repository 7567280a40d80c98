import { indexArena } from '../../store/index.js';
import { pageLayout, readField, rowAddress } from './page.js';

const words = indexArena.words;
const { COUNT, WIDTH, ROW_WORDS, HEADER_WORDS, FRAME_WORDS, CHILD_END, CHILD_KEY } = pageLayout;

/*
 * Searches within one page. A probe is the `length` columns of `key` that start at `at`.
 */

/** The last child whose first key is before the probe, or with `after` starts with it; or else the first child. */
export function childByKey(page: number, key: Int32Array, at: number, length: number, after: boolean): number {
  const stride = words[page + WIDTH] + CHILD_KEY;
  const keys = page + HEADER_WORDS + CHILD_KEY;
  let low = 1;
  let high = words[page + COUNT];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const first = keys + middle * stride;
    let column = 0;
    while (column < length && words[first + column] === key[at + column]) column++;
    if (column === length ? after : words[first + column] < key[at + column]) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The child that holds the row of this rank, or the last child for a rank just past the end. */
export function childByRank(page: number, rank: number): number {
  const stride = words[page + WIDTH] + CHILD_KEY;
  const ends = page + HEADER_WORDS + CHILD_END;
  let low = 0;
  let high = words[page + COUNT] - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (words[ends + middle * stride] <= rank) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The slots of a leaf's rows that start with the probe, as `from | to << 16`. The range is narrowed one column at a time,
 * so a column that all rows share costs one comparison.
 */
export function slotsByKey(leaf: number, key: Int32Array, at: number, length: number): number {
  const rows = rowAddress(leaf, 0);
  const rowWords = words[leaf + ROW_WORDS];
  let from = 0;
  let to = words[leaf + COUNT];
  for (let column = 0, frame = leaf + HEADER_WORDS; column < length && from < to; column++, frame += FRAME_WORDS) {
    const wanted = key[at + column];
    const base = words[frame];
    const mask = words[frame + 1];
    if (mask === 0) {
      if (base < wanted) from = to;
      else if (base > wanted) to = from;
      continue;
    }
    const shift = words[frame + 2];
    const first = rows + (shift >>> 5);
    for (let high = to; from < high;) {
      const middle = (from + high) >>> 1;
      if (readField(first + middle * rowWords, shift, base, mask) < wanted) from = middle + 1;
      else high = middle;
    }
    // Most values have no row or few, so the end is looked for in doubling strides.
    for (let low = from, stride = 0; low < to; stride = 2 * stride + 1) {
      const middle = Math.min(low + stride, (low + to) >>> 1);
      if (readField(first + middle * rowWords, shift, base, mask) === wanted) low = middle + 1;
      else to = middle;
    }
  }
  return from | (to << 16);
}

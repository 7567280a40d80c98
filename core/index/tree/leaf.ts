import { indexArena } from '../../store/index.js';
import { pageLayout, type PageSource, pageWords, rowAddress, rowsMax } from './page.js';
import { copyRow } from './rows.js';

const words = indexArena.words;
const { COUNT, WIDTH, ROW_WORDS, HEADER_WORDS, FRAME_WORDS } = pageLayout;

/* Packing and unpacking of leaves. Unpacked rows lie one after another in an Int32Array, and are counted in rows. */

/**
 * Each column's range in the rows that `measure` has accepted, and that range widened by the rows that it is trying.
 */
let [lowest, highest, trialLowest, trialHighest] = rangesFor(16);

function rangesFor(width: number): Int32Array[] {
  return Array.from({ length: 4 }, () => new Int32Array(width));
}

function bitsFor(low: number, high: number): number {
  return 32 - Math.clz32(high - low);
}

function wordsFor(bits: number): number {
  return Math.max(1, (bits + 31) >>> 5);
}

/** Widens the trial ranges from the accepted ones to cover more rows, and returns the bits that a row then needs. */
function tryRows(rows: Int32Array, width: number, from: number, to: number): number {
  let bits = 0;
  for (let column = 0, end = to * width; column < width; column++) {
    let low = lowest[column];
    let high = highest[column];
    for (let at = from * width + column; at < end; at += width) {
      const value = rows[at];
      if (value > high) high = value;
      else if (value < low) low = value;
    }
    trialLowest[column] = low;
    trialHighest[column] = high;
    bits += bitsFor(low, high);
  }
  return bits;
}

/** How many rows from `from` on fit into one leaf. They are tried in blocks, which shrink when one does not fit. */
function measure(rows: Int32Array, width: number, from: number, to: number): number {
  if (lowest.length < width) [lowest, highest, trialLowest, trialHighest] = rangesFor(width);
  for (let column = 0; column < width; column++) lowest[column] = highest[column] = rows[from * width + column];
  let taken = 1;
  for (let block = 64, limit = to - from; block > 0 && taken < limit;) {
    const tried = Math.min(limit, taken + block);
    const capacity = rowsMax(width, wordsFor(tryRows(rows, width, from + taken, from + tried)));
    if (tried > capacity) {
      block = (tried - taken) >>> 1;
      continue;
    }
    copyRow(trialLowest, 0, lowest, 0, width);
    copyRow(trialHighest, 0, highest, 0, width);
    taken = tried;
    limit = Math.min(limit, capacity);
  }
  return taken;
}

/**
 * Writes each column's frame of reference: [base, mask, bitOffset]. Spare bits in a row's last word widen the frames,
 * so that most later inserts fit without repacking.
 */
function writeFrames(leaf: number, width: number): void {
  let bitsUsed = 0;
  let varying = 0;
  for (let column = 0; column < width; column++) {
    bitsUsed += bitsFor(lowest[column], highest[column]);
    if (lowest[column] !== highest[column]) varying++;
  }
  const rowWords = wordsFor(bitsUsed);
  const spare = varying === 0 ? 0 : Math.floor((rowWords * 32 - bitsUsed) / varying);
  let bitOffset = 0;
  for (let column = 0; column < width; column++) {
    const spread = highest[column] - lowest[column];
    const bits = spread === 0 ? 0 : Math.min(32, bitsFor(0, spread) + spare);
    const mask = bits === 0 ? 0 : -1 >>> (32 - bits);
    const frame = leaf + HEADER_WORDS + column * FRAME_WORDS;
    words[frame] = lowest[column] - ((mask - spread) >>> 2);
    words[frame + 1] = mask;
    words[frame + 2] = bits === 0 ? 0 : bitOffset;
    bitOffset += bits;
  }
  words[leaf + WIDTH] = width;
  words[leaf + ROW_WORDS] = rowWords;
}

/** Writes rows into slots that are zero. */
function packRows(leaf: number, slot: number, rows: Int32Array, from: number, to: number): void {
  const width = words[leaf + WIDTH];
  const rowWords = words[leaf + ROW_WORDS];
  const first = rowAddress(leaf, slot);
  for (let column = 0; column < width; column++) {
    const frame = leaf + HEADER_WORDS + column * FRAME_WORDS;
    const mask = words[frame + 1];
    if (mask === 0) continue;
    const base = words[frame];
    const shift = words[frame + 2] & 31;
    const straddles = shift > Math.clz32(mask);
    let at = first + (words[frame + 2] >>> 5);
    for (let source = from * width + column; source < to * width; source += width, at += rowWords) {
      const distance = (rows[source] - base) | 0;
      words[at] |= distance << shift;
      if (straddles) words[at + 1] |= distance >>> (32 - shift);
    }
  }
}

/**
 * Packs sorted rows into new leaves and appends their addresses to `leaves`. The last two share their rows evenly,
 * unless `fill` is set. That is for rows that arrive in order, where a half-full leaf would never be filled.
 */
export function packLeaves(
  pages: PageSource,
  rows: Int32Array,
  width: number,
  count: number,
  fill: boolean,
  leaves: number[],
): void {
  for (let from = 0; from < count;) {
    let taken = measure(rows, width, from, count);
    const left = count - from;
    if (!fill && taken < left && left < 2 * taken) taken = measure(rows, width, from, from + ((left + 1) >>> 1));
    const leaf = pages.allocate(indexArena, pageWords(width));
    writeFrames(leaf, width);
    words[leaf + COUNT] = taken;
    packRows(leaf, 0, rows, from, from + taken);
    leaves.push(leaf);
    from += taken;
  }
}

/** Writes one column of `count` rows to `target[at]`, `target[at + stride]` and so on. */
export function unpackColumn(
  leaf: number,
  slot: number,
  count: number,
  column: number,
  target: Int32Array,
  at: number,
  stride: number,
): void {
  const frame = leaf + HEADER_WORDS + column * FRAME_WORDS;
  const base = words[frame];
  const mask = words[frame + 1];
  const shift = words[frame + 2] & 31;
  const rowWords = words[leaf + ROW_WORDS];
  const end = at + count * stride;
  let source = rowAddress(leaf, slot) + (words[frame + 2] >>> 5);
  if (shift <= Math.clz32(mask)) {
    for (; at < end; at += stride, source += rowWords) target[at] = (base + ((words[source] >>> shift) & mask)) | 0;
  } else {
    for (; at < end; at += stride, source += rowWords) {
      target[at] = (base + (((words[source] >>> shift) | (words[source + 1] << (32 - shift))) & mask)) | 0;
    }
  }
}

export function unpackRows(leaf: number, slot: number, count: number, target: Int32Array, firstRow: number): void {
  const width = words[leaf + WIDTH];
  for (let column = 0; column < width; column++) {
    unpackColumn(leaf, slot, count, column, target, firstRow * width + column, width);
  }
}

/** Whether the leaf has room for this row, and frames that cover it. */
export function acceptsRow(leaf: number, rows: Int32Array, row: number): boolean {
  const width = words[leaf + WIDTH];
  if (words[leaf + COUNT] >= rowsMax(width, words[leaf + ROW_WORDS])) return false;
  for (let column = 0, frame = leaf + HEADER_WORDS; column < width; column++, frame += FRAME_WORDS) {
    if (((rows[row * width + column] - words[frame]) & ~words[frame + 1]) !== 0) return false;
  }
  return true;
}

// Rows move by plain loops: on shared memory, `copyWithin` goes byte by byte unless both ends are 8-byte aligned.

export function insertRow(leaf: number, slot: number, rows: Int32Array, row: number): void {
  const rowWords = words[leaf + ROW_WORDS];
  const start = rowAddress(leaf, slot);
  for (let at = rowAddress(leaf, words[leaf + COUNT]) - 1; at >= start; at--) words[at + rowWords] = words[at];
  for (let at = start; at < start + rowWords; at++) words[at] = 0;
  packRows(leaf, slot, rows, row, row + 1);
  words[leaf + COUNT]++;
}

export function removeRow(leaf: number, slot: number): void {
  const rowWords = words[leaf + ROW_WORDS];
  const end = rowAddress(leaf, --words[leaf + COUNT]);
  for (let at = rowAddress(leaf, slot); at < end; at++) words[at] = words[at + rowWords];
}

/** A leaf with fewer rows than this is joined with a neighbour. */
export function rowsMin(leaf: number): number {
  return rowsMax(words[leaf + WIDTH], words[leaf + ROW_WORDS]) >>> 2;
}

/**
 * Changes to a group of (neighbour, relationship) pairs, whose cell the caller owns. A change copies at most one
 * segment and a hub's list of segments, and never the hub's other pairs.
 */
import { assert } from '../errors/index.js';
import { capacityOf, mainArena, moveWords, words } from './arena.js';
import { firstSegment, groupDegree, pairsEnd, pairsStart, segmentLimit } from './kernels.js';
import { SEGMENT_PAIRS_MAX } from './layout.js';
import { withRoom } from './tables.js';
import type { Pages } from './version.js';

const memory = words;

export function addPair(pages: Pages, group: number, neighbour: number, relationship: number): void {
  const degree = groupDegree(group);
  if (degree === 0 && relationship !== 0) {
    memory[group] = neighbour;
    memory[group + 1] = relationship;
    return;
  }
  if (memory[group + 1] > 0) wrap(pages, group, 0, 4);
  if (degree < SEGMENT_PAIRS_MAX) return addToSegment(pages, group, neighbour, relationship);

  if (degree === SEGMENT_PAIRS_MAX) wrap(pages, group, 2, 6);
  const hub = (memory[group] = pages.writable(mainArena, memory[group]));
  let segment = findSegment(hub, neighbour, relationship);
  if (groupDegree(segment) === SEGMENT_PAIRS_MAX) {
    split(pages, group, segment - hub);
    segment = findSegment(memory[group], neighbour, relationship);
  }
  addToSegment(pages, segment, neighbour, relationship);
  memory[group + 1]--;
}

/** Leaves [0][0] in the cell when the last pair goes. */
export function removePair(pages: Pages, group: number, neighbour: number, relationship: number): void {
  const degree = groupDegree(group);
  if (memory[group + 1] > 0) {
    memory[group] = memory[group + 1] = 0;
  } else if (degree <= SEGMENT_PAIRS_MAX) {
    removeFromSegment(pages, group, neighbour, relationship);
    const pairs = memory[group];
    if (degree === 2 && memory[pairs + 1] !== 0) {
      moveWords(memory, group, pairs, 2);
      pages.free(mainArena, pairs);
    }
  } else {
    const hub = (memory[group] = pages.writable(mainArena, memory[group]));
    const segment = findSegment(hub, neighbour, relationship);
    removeFromSegment(pages, segment, neighbour, relationship);
    if (memory[segment] === 0) moveWords(memory, segment, segment + 2, hub + memory[hub]-- * 2 - segment);
    if (degree - 1 === SEGMENT_PAIRS_MAX) flatten(pages, group);
    memory[group + 1]++;
  }
}

/** Fills an empty cell from `count` sorted pairs that start at `pairs[from]`. */
export function fillGroup(pages: Pages, group: number, pairs: Int32Array, from: number, count: number): void {
  if (count === 1 && pairs[from + 1] !== 0) {
    memory[group] = pairs[from];
    memory[group + 1] = pairs[from + 1];
  } else if (count <= SEGMENT_PAIRS_MAX) {
    fillSegment(pages, group, pairs, from, count);
  } else {
    const segmentCount = Math.ceil(count / SEGMENT_PAIRS_MAX);
    const hub = pages.allocate(mainArena, 2 + segmentCount * 2);
    memory[hub] = segmentCount;
    for (let done = 0, segment = hub + 2; done < count; done += SEGMENT_PAIRS_MAX, segment += 2) {
      fillSegment(pages, segment, pairs, from + done * 2, Math.min(SEGMENT_PAIRS_MAX, count - done));
    }
    memory[group] = hub;
    memory[group + 1] = -count;
  }
}

function fillSegment(pages: Pages, segment: number, pairs: Int32Array, from: number, count: number): void {
  const block = pages.allocateRaw(mainArena, count * 2);
  for (let word = 0; word < count * 2; word++) memory[block + word] = pairs[from + word];
  memory[segment] = block;
  memory[segment + 1] = -count;
}

/**
 * Moves the cell's contents into a new block that the cell then points to. With no header, a lone pair becomes a
 * segment. With a header, a segment becomes the first in a hub's list of segments.
 */
function wrap(pages: Pages, group: number, headerWords: number, wordCount: number): void {
  const degree = groupDegree(group);
  const block = pages.allocate(mainArena, wordCount);
  if (headerWords > 0) memory[block] = 1;
  moveWords(memory, block + headerWords, group, 2);
  memory[group] = block;
  memory[group + 1] = -degree;
}

function isBefore(pair: number, neighbour: number, relationship: number): boolean {
  return memory[pair] < neighbour || (memory[pair] === neighbour && memory[pair + 1] < relationship);
}

function findSegment(hub: number, neighbour: number, relationship: number): number {
  let low = hub + 2;
  for (let high = hub + memory[hub] * 2; low < high;) {
    const middle = low + (((high - low) >> 2) << 1);
    if (isBefore(pairsEnd(middle) - 2, neighbour, relationship)) low = middle + 2;
    else high = middle;
  }
  return low;
}

/** Where the pair is or belongs, in words from the segment's start. */
function findPair(segment: number, neighbour: number, relationship: number): number {
  let low = pairsStart(segment);
  for (let high = pairsEnd(segment); low < high;) {
    const middle = low + (((high - low) >> 2) << 1);
    if (isBefore(middle, neighbour, relationship)) low = middle + 2;
    else high = middle;
  }
  return low - pairsStart(segment);
}

function addToSegment(pages: Pages, segment: number, neighbour: number, relationship: number): void {
  const old = memory[segment];
  const size = groupDegree(segment) * 2;
  const at = findPair(segment, neighbour, relationship);
  const pairs =
    size < capacityOf(mainArena, old) && pages.owns(mainArena, old) ? old : pages.allocateRaw(mainArena, size + 2);
  moveWords(memory, pairs + at + 2, old + at, size - at);
  if (pairs !== old && old !== 0) {
    moveWords(memory, pairs, old, at);
    pages.free(mainArena, old);
  }
  memory[pairs + at] = neighbour;
  memory[pairs + at + 1] = relationship;
  memory[segment] = pairs;
  memory[segment + 1]--;
}

function removeFromSegment(pages: Pages, segment: number, neighbour: number, relationship: number): void {
  const old = memory[segment];
  const size = groupDegree(segment) * 2 - 2;
  const at = findPair(segment, neighbour, relationship);
  assert(at <= size && memory[old + at + 1] === relationship, 'a removed relationship is in its group');
  let pairs = 0;
  if (size > 0) {
    pairs =
      size * 2 > capacityOf(mainArena, old) && pages.owns(mainArena, old) ? old : pages.allocateRaw(mainArena, size);
    if (pairs !== old) moveWords(memory, pairs, old, at);
    moveWords(memory, pairs + at, old + at + 2, size - at);
  }
  if (pairs !== old) pages.free(mainArena, old);
  memory[segment] = pairs;
  memory[segment + 1]++;
}

/** Halves the full segment whose cell lies `offset` words into the hub. */
function split(pages: Pages, group: number, offset: number): void {
  const size = 2 + memory[memory[group]] * 2;
  const hub = (memory[group] = withRoom(pages, mainArena, memory[group], size, size + 2));
  const segment = hub + offset;
  const full = memory[segment];
  moveWords(memory, segment + 2, segment, size - offset);
  memory[hub]++;
  for (let half = 0; half < 2; half++) {
    const pairs = pages.allocateRaw(mainArena, SEGMENT_PAIRS_MAX);
    moveWords(memory, pairs, full + half * SEGMENT_PAIRS_MAX, SEGMENT_PAIRS_MAX);
    memory[segment + half * 2] = pairs;
    memory[segment + half * 2 + 1] = -SEGMENT_PAIRS_MAX / 2;
  }
  pages.free(mainArena, full);
}

/** Joins the segments of a hub that has shrunk to the size of one. */
function flatten(pages: Pages, group: number): void {
  const pairs = pages.allocateRaw(mainArena, SEGMENT_PAIRS_MAX * 2);
  let at = pairs;
  for (let segment = firstSegment(group); segment < segmentLimit(group); segment += 2) {
    moveWords(memory, at, memory[segment], groupDegree(segment) * 2);
    at += groupDegree(segment) * 2;
    pages.free(mainArena, memory[segment]);
  }
  pages.free(mainArena, memory[group]);
  memory[group] = pairs;
}

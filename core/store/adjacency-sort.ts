/**
 * Sorts the relationship table into groups, one side at a time. It only reads the arena, so any thread can do it.
 *
 * A counting sort over all nodes would miss the processor's caches at every relationship. So the relationships are first
 * dealt into buckets of consecutive nodes, and each bucket is then sorted while it is in the cache.
 */
import { words } from './arena.js';
import { memberBits, nextMember, recordAt } from './kernels.js';
import type { Direction } from './layout.js';

const memory = words;

const BUCKET_SHIFT = 14;
const BUCKET_NODES = 1 << BUCKET_SHIFT;
const INSERTION_SORT_MAX = 48;

/** One direction of one type. `members` is the type's id set. */
export interface Side {
  readonly type: number;
  readonly direction: Direction;
  readonly members: number;
  readonly count: number;
}

/** Plain data, which goes to other threads. */
export interface SortPlan {
  readonly table: number;
  readonly nodeIdLimit: number;
  /** The largest first. */
  readonly sides: readonly Side[];
  /** The next side that no thread has claimed. It is shared. */
  readonly next: Int32Array;
}

/** The groups of one bucket's nodes, which ascend. Each ends at a word of `pairs`. All three have one buffer. */
export interface SortedGroups {
  readonly nodes: Int32Array;
  readonly ends: Int32Array;
  readonly pairs: Int32Array;
}

/** A side by its place in the plan, with its next groups or, after the last, null. */
export type SortedPart = readonly [side: number, groups: SortedGroups | null];

/** Claims sides until none is left. */
export function* sortSides({ table, nodeIdLimit, sides, next }: SortPlan): Generator<SortedPart, void> {
  let buckets: Buckets | undefined;
  for (let side = Atomics.add(next, 0, 1); side < sides.length; side = Atomics.add(next, 0, 1)) {
    const { members, direction, count } = sides[side];
    (buckets ??= new Buckets(nodeIdLimit, count)).fill(members, table, direction);
    for (let bucket = 0, from = 0; bucket < buckets.ends.length; from = buckets.ends[bucket++]) {
      const to = buckets.ends[bucket];
      if (to > from) yield [side, sortBucket(buckets, bucket << BUCKET_SHIFT, from, to)];
    }
    yield [side, null];
  }
}

/** One direction of one type's relationships, by bucket. The arrays are scratch space, used for each in turn. */
class Buckets {
  /** By bucket: first its size, then where its next relationship goes, and so at last where it ends. */
  readonly ends: Int32Array;
  /** For each relationship, its node's place in the bucket. */
  readonly offsets: Uint16Array;
  /** For each relationship, (neighbour, relationship). */
  readonly pairs: Int32Array;

  constructor(nodeIdLimit: number, relationshipsMax: number) {
    this.ends = new Int32Array((nodeIdLimit >> BUCKET_SHIFT) + 1);
    this.offsets = new Uint16Array(relationshipsMax);
    this.pairs = new Int32Array(relationshipsMax * 2);
  }

  fill(members: number, table: number, direction: Direction): void {
    const { ends } = this;
    ends.fill(0);
    for (let first = nextMember(members, 0) & ~31; first >= 0; first = nextMember(members, first + 32) & ~31) {
      this.#count(memberBits(members, first), recordAt(table, first) + 1 + direction);
    }
    for (let bucket = 0, place = 0; bucket < ends.length; bucket++) {
      const size = ends[bucket];
      ends[bucket] = place;
      place += size;
    }
    for (let first = nextMember(members, 0) & ~31; first >= 0; first = nextMember(members, first + 32) & ~31) {
      this.#deal(memberBits(members, first), first, recordAt(table, first), direction);
    }
  }

  // These take one word of the bitmap: 32 ids, whose records are contiguous.

  #count(bits: number, field: number): void {
    const { ends } = this;
    for (; bits !== 0; bits = (bits >> 1) & 0x7fffffff, field += 3)
      if ((bits & 1) !== 0) ends[memory[field] >> BUCKET_SHIFT]++;
  }

  #deal(bits: number, id: number, record: number, direction: number): void {
    const { ends, offsets, pairs } = this;
    for (; bits !== 0; bits = (bits >> 1) & 0x7fffffff, record += 3, id++) {
      if ((bits & 1) === 0) continue;
      const node = memory[record + 1 + direction];
      const place = ends[node >> BUCKET_SHIFT]++;
      offsets[place] = node & (BUCKET_NODES - 1);
      pairs[place * 2] = memory[record + 2 - direction];
      pairs[place * 2 + 1] = id;
    }
  }
}

/** By a node's place in its bucket: first its degree, then where its next pair goes. All zeros between buckets. */
const cursors = new Int32Array(BUCKET_NODES);
const found = new Int32Array(BUCKET_NODES);

function sortBucket({ offsets, pairs: dealt }: Buckets, firstNode: number, from: number, to: number): SortedGroups {
  let count = 0;
  for (let at = from; at < to; at++) if (cursors[offsets[at]]++ === 0) found[count++] = offsets[at];
  if (count * 16 < BUCKET_NODES) found.subarray(0, count).sort();
  else for (let offset = 0, at = 0; at < count; offset++) if (cursors[offset] !== 0) found[at++] = offset;
  const data = new Int32Array(2 * (to - from + count));
  const [nodes, ends] = [2 * (to - from), 2 * (to - from) + count];
  for (let at = 0, place = 0; at < count; at++) {
    const degree = cursors[found[at]];
    cursors[found[at]] = place;
    data[nodes + at] = firstNode + found[at];
    data[ends + at] = place += degree * 2;
  }
  for (let at = from; at < to; at++) {
    const place = cursors[offsets[at]];
    cursors[offsets[at]] = place + 2;
    data[place] = dealt[at * 2];
    data[place + 1] = dealt[at * 2 + 1];
  }
  for (let at = 0, start = 0; at < count; start = data[ends + at++]) {
    cursors[found[at]] = 0;
    sortGroup(data, start, data[ends + at]);
  }
  return { pairs: data, nodes: data.subarray(nodes, ends), ends: data.subarray(ends) };
}

/** Orders by neighbour the pairs between two words, which are in the order of their relationships. */
function sortGroup(pairs: Int32Array, start: number, end: number): void {
  for (let next = start + 2; next < end; next += 2) {
    const neighbour = pairs[next];
    if (pairs[next - 2] <= neighbour) continue;
    if (end - start > INSERTION_SORT_MAX * 2) return sortLargeGroup(pairs, start, end);
    const relationship = pairs[next + 1];
    let at = next;
    for (; at > start && pairs[at - 2] > neighbour; at -= 2) {
      pairs[at] = pairs[at - 2];
      pairs[at + 1] = pairs[at - 1];
    }
    pairs[at] = neighbour;
    pairs[at + 1] = relationship;
  }
}

/** With its neighbour in the upper word, a pair is a 64-bit integer, which the runtime sorts without calling back. */
function sortLargeGroup(pairs: Int32Array, start: number, end: number): void {
  swapHalves(pairs, start, end);
  new BigUint64Array(pairs.buffer, start * 4, (end - start) / 2).sort();
  swapHalves(pairs, start, end);
}

function swapHalves(pairs: Int32Array, start: number, end: number): void {
  for (let at = start; at < end; at += 2) {
    const first = pairs[at];
    pairs[at] = pairs[at + 1];
    pairs[at + 1] = first;
  }
}

/**
 * Sorts the relationship table into groups, one share of a side at a time. It only reads the store, so any thread can do it.
 *
 * A counting sort over all nodes would miss the processor's caches at every relationship. So the relationships are first
 * dealt into buckets of consecutive nodes, and each bucket is then sorted while it is in the cache.
 */
import { recordArena } from './arena.js';
import { memberBits, nextMember, recordAt } from './kernels.js';
import type { Direction } from './layout.js';

const memory = recordArena.words;

const BUCKET_SHIFT = 14;
const BUCKET_NODES = 1 << BUCKET_SHIFT;
const INSERTION_SORT_MAX = 48;

/**
 * One of the `shareCount` ranges of nodes, with about as many relationships each, into which one direction of one type is
 * divided. `members` is the type's id set.
 */
export interface Share {
  readonly type: number;
  readonly direction: Direction;
  readonly members: number;
  readonly number: number;
  readonly shareCount: number;
}

/** Plain data, which goes to other threads. */
export interface SortPlan {
  readonly table: number;
  readonly nodeIdLimit: number;
  /** The largest first. */
  readonly shares: readonly Share[];
  /** Shared: the next share that no thread has claimed. */
  readonly next: Int32Array;
  /** Shared: how many buckets other threads have sent that are not stored yet. */
  readonly backlog: Int32Array;
}

/** The groups of one bucket's nodes, which ascend. Each ends at a word of `pairs`. All three arrays have one buffer. */
export interface SortedGroups {
  readonly type: number;
  readonly direction: Direction;
  readonly nodes: Int32Array;
  readonly ends: Int32Array;
  readonly pairs: Int32Array;
}

/** Claims shares until none is left. `spare` gives the buffer of groups that have been stored, if there is one. */
export function* sortShares(
  { table, nodeIdLimit, shares, next }: SortPlan,
  spare: () => ArrayBuffer | undefined,
): Generator<SortedGroups, void> {
  const buckets = new Buckets(table, nodeIdLimit);
  for (let at = Atomics.add(next, 0, 1); at < shares.length; at = Atomics.add(next, 0, 1)) {
    const { type, direction } = shares[at];
    buckets.fill(shares[at]);
    for (let bucket = buckets.first, from = 0; bucket < buckets.limit; from = buckets.ends[bucket++]) {
      const to = buckets.ends[bucket];
      if (to > from) yield { type, direction, ...sortBucket(buckets, bucket << BUCKET_SHIFT, from, to, spare()) };
    }
  }
}

/** One share's relationships, by bucket. The arrays are scratch space, used for each share in turn. */
class Buckets {
  /** The share's range of buckets. */
  first = 0;
  limit = 0;
  /** By bucket: where its next relationship goes, and so at last where it ends. */
  readonly ends: Int32Array;
  /** For each relationship, its node's place in the bucket. */
  offsets = new Uint16Array(0);
  /** For each relationship, (neighbour, relationship). */
  pairs = new Int32Array(0);
  readonly #table: number;
  /** By bucket, for all shares of the side that was counted last. */
  readonly #sizes: Int32Array;
  #counted: Share | null = null;

  constructor(table: number, nodeIdLimit: number) {
    this.#table = table;
    this.ends = new Int32Array((nodeIdLimit >> BUCKET_SHIFT) + 1);
    this.#sizes = new Int32Array(this.ends.length);
  }

  fill(share: Share): void {
    const { members, direction } = share;
    if (this.#counted?.type !== share.type || this.#counted.direction !== direction) {
      this.#counted = share;
      this.#sizes.fill(0);
      for (let first = nextMember(members, 0) & ~31; first >= 0; first = nextMember(members, first + 32) & ~31) {
        this.#count(memberBits(members, first), recordAt(this.#table, first) + 1 + direction);
      }
    }
    this.#layOut(share);
    for (let first = nextMember(members, 0) & ~31; first >= 0; first = nextMember(members, first + 32) & ~31) {
      this.#deal(memberBits(members, first), first, recordAt(this.#table, first), direction);
    }
  }

  /** A bucket belongs to the share in which its first relationship falls. */
  #layOut({ number, shareCount }: Share): void {
    const sizes = this.#sizes;
    const perShare = Math.ceil(sizes.reduce((sum, size) => sum + size, 0) / shareCount);
    let [bucket, before, place] = [0, 0, 0];
    while (bucket < sizes.length && before < number * perShare) before += sizes[bucket++];
    this.first = bucket;
    for (; bucket < sizes.length && before + place < (number + 1) * perShare; place += sizes[bucket++])
      this.ends[bucket] = place;
    this.limit = bucket;
    if (place <= this.offsets.length) return;
    // With room to spare, since the next share may be a little larger. What is not touched takes no memory.
    this.offsets = new Uint16Array(place + (place >> 1));
    this.pairs = new Int32Array(2 * this.offsets.length);
  }

  // These take one word of the bitmap: 32 ids, whose records are contiguous.

  #count(bits: number, field: number): void {
    const sizes = this.#sizes;
    for (; bits !== 0; bits = (bits >> 1) & 0x7fffffff, field += 3)
      if ((bits & 1) !== 0) sizes[memory[field] >> BUCKET_SHIFT]++;
  }

  #deal(bits: number, firstId: number, records: number, direction: number): void {
    const { ends, offsets, pairs, first, limit } = this;
    // Which relationships are in the share cannot be predicted, so they are picked out without a branch.
    let wanted = 0;
    for (let bit = 0, field = records + 1 + direction; bit < 32; bit++, field += 3) {
      const bucket = memory[field] >> BUCKET_SHIFT;
      wanted |= (((first - 1 - bucket) & (bucket - limit)) >>> 31) << bit;
    }
    for (wanted &= bits; wanted !== 0; wanted &= (wanted - 1) | 0) {
      const bit = 31 - Math.clz32(wanted & -wanted);
      const record = records + bit * 3;
      const node = memory[record + 1 + direction];
      const place = ends[node >> BUCKET_SHIFT]++;
      offsets[place] = node & (BUCKET_NODES - 1);
      pairs[place * 2] = memory[record + 2 - direction];
      pairs[place * 2 + 1] = firstId + bit;
    }
  }
}

/** By a node's place in its bucket: first its degree, then where its next pair goes. All zeros between buckets. */
const cursors = new Int32Array(BUCKET_NODES);
const found = new Int32Array(BUCKET_NODES);

function sortBucket(
  { offsets, pairs: dealt }: Buckets,
  firstNode: number,
  from: number,
  to: number,
  spare: ArrayBuffer | undefined,
): Pick<SortedGroups, 'nodes' | 'ends' | 'pairs'> {
  const count = findNodes(offsets, from, to);
  orderFound(count);
  const bytes = 8 * (to - from + count);
  const pairs = new Int32Array(spare !== undefined && spare.byteLength >= bytes ? spare : new ArrayBuffer(2 * bytes));
  const nodes = pairs.subarray(2 * (to - from), 2 * (to - from) + count);
  const ends = pairs.subarray(2 * (to - from) + count, 2 * (to - from + count));
  layOutGroups(firstNode, nodes, ends);
  placePairs(offsets, dealt, from, to, pairs);
  sortGroups(pairs, ends);
  return { pairs, nodes, ends };
}

// Each loop is a function, so that V8 optimizes it after its first bucket.

function findNodes(offsets: Uint16Array, from: number, to: number): number {
  let count = 0;
  for (let at = from; at < to; at++) if (cursors[offsets[at]]++ === 0) found[count++] = offsets[at];
  return count;
}

function orderFound(count: number): void {
  if (count * 16 < BUCKET_NODES) found.subarray(0, count).sort();
  else listCounted(count);
}

function listCounted(count: number): void {
  for (let offset = 0, at = 0; at < count; offset++) if (cursors[offset] !== 0) found[at++] = offset;
}

function layOutGroups(firstNode: number, nodes: Int32Array, ends: Int32Array): void {
  for (let at = 0, place = 0; at < nodes.length; at++) {
    const degree = cursors[found[at]];
    cursors[found[at]] = place;
    nodes[at] = firstNode + found[at];
    ends[at] = place += degree * 2;
  }
}

function placePairs(offsets: Uint16Array, dealt: Int32Array, from: number, to: number, pairs: Int32Array): void {
  for (let at = from; at < to; at++) {
    const place = cursors[offsets[at]];
    cursors[offsets[at]] = place + 2;
    pairs[place] = dealt[at * 2];
    pairs[place + 1] = dealt[at * 2 + 1];
  }
}

function sortGroups(pairs: Int32Array, ends: Int32Array): void {
  for (let at = 0, start = 0; at < ends.length; start = ends[at++]) {
    cursors[found[at]] = 0;
    if (ends[at] - start > 2) sortGroup(pairs, start, ends[at]);
  }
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

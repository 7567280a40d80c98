import type { Graph } from '../../store/index.js';
import { copyRow, RowBuffer, TreeCursor } from '../tree/index.js';
import type { Route } from './layout.js';
import type { Matcher } from './matcher.js';

/** `viability[i][node]` is 0 if no path can continue from that node of the graph at the pattern's node `i`. */
export type Viability = readonly (Float64Array | null)[];

const stepsPerSlice = 16_384;
const depthMax = 16;

/**
 * Lists, in key order, the paths from one node that fit the rest of a pattern. It walks the graph until the route has a
 * sub-index for all that remains, and reads that. Traversal-based translation has none, self-maintaining translation
 * has one at once, and the hybrid lies between. The search is an explicit stack, so that it can pause anywhere.
 */
export class Walker {
  /** Relationships and rows looked at so far, by all walks. */
  work = 0;
  readonly #matcher: Matcher;
  #graph!: Graph;
  #route!: Route;
  #viability: Viability | null = null;
  #firstNode = 0;

  /** The path so far, from `#firstNode` on. */
  readonly #path = new Int32Array(2 * depthMax + 1);
  /** The node of the pattern that is being expanded, or less than `#firstNode` when the walk is finished. */
  #depth = -1;
  /** The (neighbour, relationship) pairs of all depths, one depth after another, and the part of each that is left. */
  readonly #pairs = new RowBuffer(2, 32);
  readonly #nextPair = new Int32Array(depthMax);
  readonly #endPair = new Int32Array(depthMax);
  /** The rows of a sub-index that are left to join to the path, which ends at `#tailNode`. */
  readonly #tail = new TreeCursor();
  #tailNode = 0;
  readonly #tailKey = new Int32Array(1);
  readonly #tailRows = new RowBuffer(1);

  constructor(matcher: Matcher) {
    this.#matcher = matcher;
  }

  /** Walks will start at the pattern's node `firstNode`. */
  aim(graph: Graph, route: Route, firstNode: number, viability: Viability | null = null): void {
    this.#graph = graph;
    this.#route = route;
    this.#firstNode = firstNode;
    this.#viability = viability;
  }

  /** Starts from a node that fits. Then call `advance` until it returns true. */
  start(node: number, rows: RowBuffer): void {
    this.#path[0] = node;
    this.#depth = this.#firstNode - 1;
    this.#tail.from = this.#tail.to = 0;
    this.#enter(this.#firstNode, rows);
  }

  /** Appends a slice of the paths, and returns whether that was all. */
  advance(rows: RowBuffer): boolean {
    const path = this.#path;
    const tail = this.#tail;
    for (const limit = this.work + stepsPerSlice; this.work < limit;) {
      const depth = this.#depth;
      if (tail.from < tail.to) this.#joinTail(rows);
      else if (depth < this.#firstNode) return true;
      else if (this.#nextPair[depth] === this.#endPair[depth]) this.#depth--;
      else {
        const pair = 2 * this.#nextPair[depth]++;
        const at = 2 * (depth - this.#firstNode) + 1;
        const relationship = (path[at] = this.#pairs.data[pair + 1]);
        const neighbour = (path[at + 1] = this.#pairs.data[pair]);
        if (this.#viability?.[depth + 1]?.[neighbour] === 0) continue;
        if (!this.#route.mayRepeat || !holdsRelationship(path, 0, at, relationship)) this.#enter(depth + 1, rows);
      }
    }
    return false;
  }

  /** The path has reached the pattern's node `depth`. */
  #enter(depth: number, rows: RowBuffer): void {
    const { pattern, tails } = this.#route;
    const node = this.#path[2 * (depth - this.#firstNode)];
    this.work++;
    if (depth === pattern.steps.length) {
      const at = rows.add();
      copyRow(this.#path, 0, rows.data, at, rows.width);
    } else if (tails[depth] >= 0) {
      this.#tailKey[0] = node;
      this.#tailNode = depth;
      this.#tail.open(this.#graph.slot(tails[depth])).selectPrefix(this.#tailKey, 1);
    } else {
      const pairs = this.#pairs;
      const from = (pairs.count = depth === this.#firstNode ? 0 : this.#endPair[depth - 1]);
      this.work += this.#matcher.expand(this.#graph, node, pattern.steps[depth], pattern.nodes[depth + 1], pairs);
      sortByRelationship(pairs.data, from, pairs.count);
      this.#nextPair[depth] = from;
      this.#endPair[depth] = pairs.count;
      this.#depth = depth;
    }
  }

  /** Joins the path with one leaf's worth of the sub-index. */
  #joinTail(rows: RowBuffer): void {
    const tail = this.#tail;
    const headWidth = 2 * (this.#tailNode - this.#firstNode);
    const width = rows.width - headWidth;
    const target = headWidth === 0 ? rows : this.#tailRows;
    if (headWidth > 0) target.reset(width);
    const count = tail.unpack(tail.from, tail.to, target);
    tail.from += count;
    this.work += count;
    if (headWidth > 0) joinRows(this.#path, headWidth, target.data, 0, count, this.#route.mayRepeat, rows);
  }
}

/** Whether the relationship is in the first `length` ids of the path that starts at `data[at]`. */
export function holdsRelationship(data: Int32Array, at: number, length: number, relationship: number): boolean {
  for (let position = 1; position < length; position += 2) if (data[at + position] === relationship) return true;
  return false;
}

/**
 * Appends the start of a path, which ends in a relationship or is empty, joined with each of some rows that start with
 * a node, less those that would repeat a relationship.
 */
export function joinRows(
  head: Int32Array,
  headWidth: number,
  tails: Int32Array,
  from: number,
  to: number,
  mayRepeat: boolean,
  rows: RowBuffer,
): void {
  let at = rows.reserve(to - from);
  const { data, width } = rows;
  const tailWidth = width - headWidth;
  for (let tail = from * tailWidth; tail < to * tailWidth; tail += tailWidth) {
    let position = mayRepeat ? 1 : tailWidth;
    while (position < tailWidth && !holdsRelationship(head, 0, headWidth, tails[tail + position])) position += 2;
    if (position < tailWidth) continue;
    copyRow(head, 0, data, at, headWidth);
    copyRow(tails, tail, data, at + headWidth, tailWidth);
    at += width;
  }
  rows.count = at / width;
}

/** The store orders pairs by neighbour, but in a path's key the relationship comes before the neighbour. */
function sortByRelationship(pairs: Int32Array, from: number, to: number): void {
  for (let next = 2 * from + 2; next < 2 * to; next += 2) {
    const relationship = pairs[next + 1];
    if (pairs[next - 1] < relationship) continue;
    // As a little-endian 64-bit integer, a pair has its relationship in the high half.
    if (to - from > 32) return void new BigInt64Array(pairs.buffer, 8 * from, to - from).sort();
    const neighbour = pairs[next];
    let at = next;
    for (; at > 2 * from && pairs[at - 1] > relationship; at -= 2) {
      pairs[at] = pairs[at - 2];
      pairs[at + 1] = pairs[at - 1];
    }
    pairs[at] = neighbour;
    pairs[at + 1] = relationship;
  }
}

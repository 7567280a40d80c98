import {
  countNeighbour as countInGroup,
  type Direction,
  findGroup,
  firstSegment,
  type Graph,
  groupDegree,
  INCOMING,
  pairsEnd,
  pairsStart,
  seekPair,
  seekSegment,
  segmentLimit,
  words,
} from '../store/index.js';
import type { MemoryAccount } from '../values/index.js';
import { Holder } from './holder.js';

const memory = words;
const countNeighbour = countInGroup;

/** A mark is the number of relationships to a neighbour. This value means "count them in the adjacency lists". */
const markMax = 255;
/** Marking and unmarking this many neighbours costs about as much as one binary search. */
const marksPerSearch = 6;
/** The array of marks is allocated only after one binary search for every this many nodes in the graph. */
const nodesPerSearch = 2048;
const searchesBeforeMarking = 8;
/** The longer list of an intersection is searched instead of read if it is this many times longer. */
const leapingRatio = 32;
const noMarks = new Uint8Array(0);
const noNeighbour = 2 ** 31 - 1;

/**
 * Answers how many relationships of one step lead from a node to another, in a graph that does not change.
 * The node usually belongs to an outer loop. Once it has been asked about often enough, its neighbours are marked in
 * an array by node id, and a question then costs one load instead of a search.
 */
export class EdgeProbe {
  readonly #holder: Holder;
  readonly #roots: number[];
  /** The roots from this index on are the incoming side of an undirected step, whose self-loops are already counted. */
  readonly #firstRepeating: number;
  readonly #nodeIdLimit: number;
  readonly #groups: number[];
  #node = -1;
  #degree = 0;
  #leaps = false;
  #markedNode = -1;
  #marks = noMarks;
  #searchesUntilMarking = 0;
  #searchesUntilArray: number;

  constructor(graph: Graph, types: readonly number[], sides: readonly Direction[], memoryAccount: MemoryAccount) {
    this.#holder = new Holder(memoryAccount);
    this.#roots = sides.flatMap((side) => types.map((type) => graph.adjacency(type, side)));
    this.#firstRepeating = sides.indexOf(INCOMING) === 1 ? types.length : this.#roots.length;
    this.#groups = this.#roots.map(() => 0);
    this.#nodeIdLimit = graph.nodeIdLimit;
    this.#searchesUntilArray = 64 + Math.floor(graph.nodeIdLimit / nodesPerSearch);
  }

  count(node: number, neighbour: number): number {
    if (node === this.#markedNode) {
      const mark = this.#marks[neighbour];
      if (mark !== 255) return mark;
    }
    return this.#search(node, neighbour);
  }

  /** Prepares to intersect an adjacency list with the node's neighbours, through `nextCandidate`. */
  beginIntersection(node: number, group: number): void {
    this.#moveTo(node);
    const length = groupDegree(group);
    this.#leaps = length > leapingRatio * this.#degree;
    if (!this.#leaps) this.#expect(length);
  }

  /** The first pair from `pair` on whose neighbour may also be a neighbour of the node, or `end`. */
  nextCandidate(pair: number, end: number): number {
    if (this.#leaps) return pair < end ? seekPair(pair, end, this.#neighbourFrom(memory[pair])) : pair;
    if (this.#markedNode < 0) return pair;
    const marks = this.#marks;
    while (pair < end && marks[memory[pair]] === 0) pair += 2;
    return pair;
  }

  /**
   * Counts the pairs in an adjacency list whose neighbour is not a neighbour of `node`. It leaves out the neighbours
   * `first` and `second`, and `relationship`; each may be -1 for none.
   */
  countUnlinked(node: number, group: number, first: number, second: number, relationship: number): number {
    this.#moveTo(node);
    this.#expect(groupDegree(group));
    if (this.#markedNode >= 0 && relationship < 0) return this.#countUnmarked(group, first, second);
    const marks = this.#marks;
    let count = 0;
    for (let segment = firstSegment(group), limit = segmentLimit(group); segment < limit; segment += 2) {
      let pair = pairsStart(segment);
      const end = pairsEnd(segment);
      // A call in a loop slows it severalfold even if it is never made, so there are two loops.
      if (this.#markedNode >= 0) {
        for (; pair < end; pair += 2) {
          const neighbour = memory[pair];
          if (neighbour !== first && neighbour !== second && memory[pair + 1] !== relationship)
            count += (marks[neighbour] - 1) >>> 31;
        }
      }
      for (; pair < end; pair += 2) {
        const neighbour = memory[pair];
        if (neighbour !== first && neighbour !== second && memory[pair + 1] !== relationship)
          count += +(this.#countInLists(neighbour) === 0);
      }
    }
    return count;
  }

  /** The two that are left out get a mark for the moment, so that the loop needs no test. */
  #countUnmarked(group: number, first: number, second: number): number {
    const marks = this.#marks;
    const isFirstMarked = first < 0 || marks[first] !== 0;
    const isSecondMarked = second < 0 || marks[second] !== 0;
    if (!isFirstMarked) marks[first] = 1;
    if (!isSecondMarked) marks[second] = 1;
    let count = 0;
    for (let segment = firstSegment(group), limit = segmentLimit(group); segment < limit; segment += 2) {
      let pair = pairsStart(segment);
      const end = pairsEnd(segment);
      for (; pair + 6 < end; pair += 8) {
        count += ((marks[memory[pair]] - 1) >>> 31) + ((marks[memory[pair + 2]] - 1) >>> 31);
        count += ((marks[memory[pair + 4]] - 1) >>> 31) + ((marks[memory[pair + 6]] - 1) >>> 31);
      }
      for (; pair < end; pair += 2) count += (marks[memory[pair]] - 1) >>> 31;
    }
    if (!isFirstMarked) marks[first] = 0;
    if (!isSecondMarked) marks[second] = 0;
    return count;
  }

  #moveTo(node: number): void {
    if (node === this.#node) return;
    if (this.#markedNode >= 0) this.#mark(0);
    this.#node = node;
    this.#markedNode = -1;
    this.#degree = 0;
    for (let index = 0; index < this.#roots.length; index++) {
      this.#degree += groupDegree((this.#groups[index] = findGroup(this.#roots[index], node)));
    }
    this.#searchesUntilMarking = searchesBeforeMarking + ((this.#degree / marksPerSearch) | 0);
  }

  /** The least neighbour that is `from` or greater, or else a number above all ids. */
  #neighbourFrom(from: number): number {
    let least = noNeighbour;
    for (const group of this.#groups) {
      const segment = seekSegment(group, from);
      const end = pairsEnd(segment);
      const pair = seekPair(pairsStart(segment), end, from);
      if (pair < end && memory[pair] < least) least = memory[pair];
    }
    return least;
  }

  #search(node: number, neighbour: number): number {
    this.#moveTo(node);
    this.#expect(1);
    return this.#countInLists(neighbour);
  }

  #expect(searches: number): void {
    if (this.#searchesUntilArray > 0) this.#searchesUntilArray -= searches;
    else if (this.#markedNode < 0 && (this.#searchesUntilMarking -= searches) <= 0) this.#markNeighbours();
  }

  #countInLists(neighbour: number): number {
    const groups = this.#groups;
    let count = 0;
    for (let index = neighbour === this.#node ? this.#firstRepeating : groups.length; index-- > 0;) {
      count += countNeighbour(groups[index], neighbour);
    }
    return count;
  }

  #markNeighbours(): void {
    if (this.#marks === noMarks) {
      this.#holder.hold(this.#nodeIdLimit);
      this.#marks = new Uint8Array(this.#nodeIdLimit);
    }
    this.#mark(1);
    // A self-loop may have been marked twice.
    if (this.#marks[this.#node] !== 0) this.#marks[this.#node] = markMax;
    this.#markedNode = this.#node;
  }

  /** With 1 it counts the node's relationships into the marks, and with 0 it clears them. */
  #mark(factor: number): void {
    const marks = this.#marks;
    for (const group of this.#groups) {
      for (let segment = firstSegment(group), limit = segmentLimit(group); segment < limit; segment += 2) {
        for (let pair = pairsStart(segment), end = pairsEnd(segment); pair < end; pair += 2) {
          const neighbour = memory[pair];
          marks[neighbour] = factor * Math.min(marks[neighbour] + 1, markMax);
        }
      }
    }
  }
}

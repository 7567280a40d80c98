/** One step of a pattern in one direction of travel, and a cursor over the relationships that take it from a node. */
import * as store from '../store/index.js';
import type { StepFilter, StepSpec } from './spec.js';

const { findGroup, firstSegment, groupDegree, nextType, pairsEnd, pairsStart, seekPair, seekSegment, segmentLimit } =
  store;

/** With up to this many types, trying each type's adjacency is quicker than looking up which types the node has. */
const TRIED_TYPES_MAX = 3;

/** Copies of adjacency lists, as `NeighbourCache` keeps them. */
export interface CachedLists {
  readonly lists: Int32Array;
  /**
   * The offset of the node's list in `lists`, or a negative number if it is not cached. The call may reallocate
   * `lists`.
   */
  startOf(node: number, hop: Hop): number;
}

export class Hop {
  readonly #step: StepSpec;
  readonly #filter: StepFilter | null;
  readonly #leftToRight: boolean;
  readonly sides: readonly store.Direction[];
  readonly isFiltered: boolean;
  /** The adjacency to read for each side, or null to go by the types that each node has. */
  columns: number[][] | null = null;
  cache: CachedLists | null = null;

  constructor(step: StepSpec, filter: StepFilter | null, leftToRight: boolean) {
    this.#step = step;
    this.#filter = filter;
    this.#leftToRight = leftToRight;
    this.isFiltered = filter !== null;
    if (step.direction === 'both') this.sides = [store.OUTGOING, store.INCOMING];
    else this.sides = [(step.direction === 'out') === leftToRight ? store.OUTGOING : store.INCOMING];
  }

  /** A cache key, equal for hops that read the same relationships before filtering. */
  get key(): string {
    return JSON.stringify([this.sides, this.#step.types]);
  }

  resolve(graph: store.Graph): void {
    this.cache = null;
    const tokens = graph.tokens.types;
    const names = this.#step.types.length > 0 ? this.#step.types : tokens.size <= TRIED_TYPES_MAX ? tokens.names : null;
    this.columns =
      names && this.sides.map((side) => names.map((name) => graph.adjacency(tokens.idOf(name), side)).filter(Boolean));
  }

  /** Only if `isFiltered`. */
  accepts(from: number, relationship: number, to: number): boolean {
    return this.#leftToRight ? this.#filter!(from, relationship, to) : this.#filter!(to, relationship, from);
  }
}

/** After each `advance`, the words from `pair` up to `end` are (neighbour, relationship) pairs. */
export class HopCursor {
  pair = 0;
  end = 0;
  /** A neighbour to skip, or -1. An undirected step has already seen self-loops in the outgoing lists. */
  skipped = -1;
  #graph!: store.Graph;
  #hop!: Hop;
  #node = 0;
  #only = -1;
  #side = 0;
  /** The next place in the side's columns, or the next type. */
  #column = 0;
  #segment = 0;
  #segmentLimit = 0;

  /** With `only` other than -1, the cursor seeks that neighbour. */
  open(graph: store.Graph, hop: Hop, node: number, only: number): void {
    this.#graph = graph;
    this.#hop = hop;
    this.#node = node;
    this.#only = only;
    this.pair = this.end = this.#side = this.#column = this.#segment = this.#segmentLimit = 0;
    this.skipped = -1;
  }

  /** How many relationships the hop would meet at a node. It leaves the cursor at their end. */
  degree(graph: store.Graph, hop: Hop, node: number): number {
    let degree = 0;
    for (this.open(graph, hop, node, -1); this.advance();) degree += (this.end - this.pair) >> 1;
    return degree;
  }

  advance(): boolean {
    if (this.#segment === this.#segmentLimit && !this.#openGroup()) return false;
    this.pair = pairsStart(this.#segment);
    this.end = pairsEnd(this.#segment);
    this.#segment += 2;
    if (this.#only >= 0) this.#narrow();
    return true;
  }

  #narrow(): void {
    const end = this.end;
    this.pair = seekPair(this.pair, end, this.#only);
    this.end = seekPair(this.pair, end, this.#only + 1);
    if (this.end < end) this.#segment = this.#segmentLimit;
  }

  #openGroup(): boolean {
    const { sides, columns } = this.#hop;
    while (this.#side < sides.length) {
      const column = columns === null ? this.#nextColumnOfNode() : this.#nextColumn(columns[this.#side]);
      if (column === 0) {
        this.#side++;
        this.#column = 0;
        this.skipped = this.#node;
        continue;
      }
      const group = findGroup(column, this.#node);
      if (groupDegree(group) === 0) continue;
      this.#segment = this.#only < 0 ? firstSegment(group) : seekSegment(group, this.#only);
      this.#segmentLimit = segmentLimit(group);
      return true;
    }
    return false;
  }

  #nextColumn(columns: readonly number[]): number {
    return this.#column < columns.length ? columns[this.#column++] : 0;
  }

  #nextColumnOfNode(): number {
    const side = this.#hop.sides[this.#side];
    const type = nextType(this.#graph.nodeTable, this.#node, side, this.#column);
    this.#column = type + 1;
    return this.#graph.adjacency(type, side);
  }
}

/**
 * A breadth-first search over pairs of a node and an automaton state, which can be paused and resumed. Forward it
 * starts at the source in state 0. Backward it starts at a target, and never takes the first step of a path, since that
 * depends on the source: the forward side's first level does.
 *
 * Entries are numbered in the order found. Those below `levelEnd` are all that lie within `depth` steps. A node without an
 * entry has a negative number, which is above every limit when it is compared unsigned.
 */
import { words } from '../store/index.js';
import type { Transition } from './automaton.js';
import { type Hop, HopCursor } from './hop.js';
import { NeighbourCache } from './neighbour-cache.js';
import type { SearchContext } from './search-context.js';
import { Visits } from './visits.js';

const memory = words;

/**
 * An entry is [node][state][depth][first predecessor]. A predecessor is [previous entry][relationship][next predecessor
 * or -1].
 */
const ENTRY_WORDS = 4;
const PREDECESSOR_WORDS = 3;

const SAMPLED_ENTRIES = 16;
/** The cost of finding a node's adjacency list, in units of one relationship read. */
const ENTRY_COST = 8;

export class Frontier {
  readonly #context: SearchContext;
  readonly #isForward: boolean;
  readonly #cursor = new HopCursor();
  readonly #visits: (Visits | null)[];
  // Up to 64 bytes, a typed array is as cheap to make as any object.
  #entries = new Int32Array(4 * ENTRY_WORDS);
  #predecessors = new Int32Array(4 * PREDECESSOR_WORDS);
  #predecessorEnd = 0;
  #next = 0;
  #epoch = -1;
  /** Whether a level was finished for its meeting points alone, so that going on would record predecessors twice. */
  #isCut = false;
  /** The pattern's one repeated step, if the automaton has no other and nothing is tested on it. */
  readonly #plainHop: Hop | null;
  #levelCost = -1;
  /** How many of an entry's predecessors on shortest walks are recorded. */
  keeps: 'none' | 'one' | 'all' = 'one';
  /** Relationships to avoid besides the context's. */
  avoided: ReadonlySet<number> | null = null;
  origin = -1;
  size = 0;
  levelStart = 0;
  levelEnd = 0;
  depth = 0;

  constructor(context: SearchContext, isForward: boolean) {
    this.#context = context;
    this.#isForward = isForward;
    const { states } = context.automaton;
    this.#visits = states.map(() => null);
    const [loop, other] = states.length === 2 ? states[1].outgoing : [];
    const isPlain = loop !== undefined && other === undefined && loop.guard === null && !loop.forward.isFiltered;
    this.#plainHop = isPlain ? (isForward ? loop.forward : loop.backward) : null;
  }

  /** Whether it holds a search from this node, started for an earlier row, that is still valid. */
  isFrom(node: number): boolean {
    return this.origin === node && !this.#isCut && this.#epoch === this.#context.epoch;
  }

  start(node: number, states: readonly number[]): void {
    if (this.#epoch === this.#context.epoch) for (const visits of this.#visits) visits?.clear(this.size);
    else this.close();
    this.#epoch = this.#context.epoch;
    this.origin = node;
    this.#isCut = false;
    this.size = this.#predecessorEnd = this.#next = this.levelStart = this.depth = 0;
    for (const state of states) this.#add(node, state, 0, state === 0 ? null : this.#visitsOf(state));
    this.levelEnd = this.size;
    this.#levelCost = -1;
  }

  close(): void {
    for (let state = 1; state < this.#visits.length; state++) {
      this.#visits[state]?.clear(this.size);
      this.#visits[state]?.giveBack();
      this.#visits[state] = null;
    }
    this.#epoch = -1;
  }

  /** Whether it has found all that is within the pattern's length. */
  get isExhausted(): boolean {
    return this.levelStart === this.levelEnd || this.depth >= this.#context.lengthMax;
  }

  /** The entry, or a negative number. */
  find(node: number, state: number): number {
    if (state === 0) return this.#isForward && node === this.origin ? 0 : -1;
    const visits = this.#visits[state];
    return visits === null ? -1 : visits.values[node] - visits.base;
  }

  /** No walk of fewer steps connects the origin with that node and state. */
  lowerBound(node: number, state: number): number {
    const entry = this.find(node, state);
    if (entry >= 0) return this.depthOf(entry);
    return this.isExhausted ? Infinity : this.depth + 1;
  }

  nodeOf(entry: number): number {
    return this.#entries[entry * ENTRY_WORDS];
  }

  stateOf(entry: number): number {
    return this.#entries[entry * ENTRY_WORDS + 1];
  }

  depthOf(entry: number): number {
    return this.#entries[entry * ENTRY_WORDS + 2];
  }

  firstPredecessor(entry: number): number {
    return this.#entries[entry * ENTRY_WORDS + 3];
  }

  entryBefore(predecessor: number): number {
    return this.#predecessors[predecessor];
  }

  relationshipOf(predecessor: number): number {
    return this.#predecessors[predecessor + 1];
  }

  nextPredecessor(predecessor: number): number {
    return this.#predecessors[predecessor + 2];
  }

  /** About the work of expanding the present level, from the degrees of a few of its nodes. */
  get levelCost(): number {
    if (this.#levelCost >= 0) return this.#levelCost;
    const { automaton } = this.#context;
    const stride = 1 + (((this.levelEnd - this.levelStart) / SAMPLED_ENTRIES) | 0);
    let cost = 0;
    for (let entry = this.levelStart; entry < this.levelEnd; entry += stride) {
      const state = automaton.states[this.stateOf(entry)];
      const transitions = this.#isForward ? state.outgoing : state.incoming;
      cost += ENTRY_COST;
      for (let at = 0; at < transitions.length; at++) {
        const { from, forward, backward } = transitions[at];
        if (this.#isForward || from !== 0)
          cost += this.#degree(this.#isForward ? forward : backward, this.nodeOf(entry));
      }
    }
    return (this.#levelCost = cost * stride);
  }

  /** Whether every entry of the present level takes the same step, on which nothing is tested. */
  get isPlain(): boolean {
    const isPastStart = this.depth > 0 || !this.#isForward;
    return this.#plainHop !== null && isPastStart && this.avoided === null && this.#context.excluded.length === 0;
  }

  /** Expands entries until about that much work is done or the level is complete. It must not be exhausted. */
  expand(work: number): void {
    const context = this.#context;
    if (this.isPlain) return void this.expandToward(null, work);
    for (const stop = context.work + work; this.#next < this.levelEnd && context.work < stop; this.#next++) {
      const state = context.automaton.states[this.stateOf(this.#next)];
      const transitions = this.#isForward ? state.outgoing : state.incoming;
      for (let at = 0; at < transitions.length; at++) this.#follow(this.#next, transitions[at]);
      context.work += 2;
    }
    if (this.#next === this.levelEnd) this.#endLevel();
  }

  /**
   * Like `expand`, for a level that `isPlain`. It also stops once it has found a node of the other side's complete levels.
   * Returns the first new entry that may be such a node.
   */
  expandToward(other: Frontier | null, work: number): number {
    const context = this.#context;
    const { values, base } = (other === null ? null : other.#visits[1]) ?? this.#visitsOf(1);
    const metEnd = other === null || other.#visits[1] === null ? 0 : other.levelEnd;
    let unmet = this.size;
    for (const stop = context.work + work; this.#next < this.levelEnd && context.work < stop && unmet === this.size;) {
      this.#followPlain(this.#next++, null);
      while (unmet < this.size && (values[this.nodeOf(unmet)] - base) >>> 0 >= metEnd) unmet++;
    }
    if (this.#next === this.levelEnd) this.#endLevel();
    return unmet;
  }

  /** The entry that is to be expanded next. */
  get next(): number {
    return this.#next;
  }

  /**
   * Expands an entry of a level that `isPlain`, but only to the nodes of the other side's complete levels. That is enough
   * for the last level of a search, which is most of its work. The level stays incomplete.
   */
  expandInto(other: Frontier, entry: number): void {
    this.#isCut = true;
    this.#followPlain(entry, other);
  }

  #endLevel(): void {
    this.levelStart = this.levelEnd;
    this.levelEnd = this.size;
    this.#levelCost = -1;
    this.depth++;
  }

  #followPlain(entry: number, within: Frontier | null): void {
    const context = this.#context;
    const hop = this.#plainHop!;
    const node = this.nodeOf(entry);
    const cache = (hop.cache ??= NeighbourCache.for(context.graph, hop, context.reads));
    const start = cache === null ? -1 : cache.startOf(node, hop);
    context.work += 2;
    if (start >= 0) return this.#reach(entry, 1, cache!.lists, start + 1, start + 1 + 2 * cache!.lists[start], within);
    // A self-loop needs no skipping, since it leads to a node of this level.
    const cursor = this.#cursor;
    for (cursor.open(context.graph, hop, node, -1); cursor.advance();)
      this.#reach(entry, 1, memory, cursor.pair, cursor.end, within);
  }

  #degree(hop: Hop, node: number): number {
    const start = hop.cache?.startOf(node, hop) ?? -1;
    return start < 0 ? this.#cursor.degree(this.#context.graph, hop, node) : hop.cache!.lists[start];
  }

  #follow(entry: number, transition: Transition): void {
    const context = this.#context;
    const node = this.nodeOf(entry);
    const state = this.#isForward ? transition.to : transition.from;
    if (state === 0 || (this.#isForward && transition.guard !== null && !transition.guard(node))) return;
    const hop = this.#isForward ? transition.forward : transition.backward;
    const guard = this.#isForward ? null : transition.guard;
    const isChecked = hop.isFiltered || guard !== null || this.avoided !== null || context.excluded.length > 0;
    const visits = this.#visitsOf(state);
    const { values, base } = visits;
    // If all predecessors are kept, an entry in the level being built can still gain more.
    const settledEnd = base + (this.keeps === 'all' ? this.levelEnd : 2 ** 30 - 1);
    const cache = isChecked ? null : (hop.cache ??= NeighbourCache.for(context.graph, hop, context.reads));
    const start = cache === null ? -1 : cache.startOf(node, hop);
    if (start >= 0)
      return this.#reach(entry, state, cache!.lists, start + 1, start + 1 + 2 * cache!.lists[start], null);
    const cursor = this.#cursor;
    for (cursor.open(context.graph, hop, node, -1); cursor.advance();) {
      const { end, skipped } = cursor;
      context.work += (end - cursor.pair) >> 1;
      context.reads += (end - cursor.pair) >> 1;
      for (let pair = cursor.pair; pair < end; pair += 2) {
        const neighbour = memory[pair];
        const value = values[neighbour];
        if ((value >= base && value < settledEnd) || neighbour === skipped) continue;
        const relationship = memory[pair + 1];
        if (isChecked) {
          if (this.avoided?.has(relationship) || context.isExcluded(relationship)) continue;
          if ((hop.isFiltered && !hop.accepts(node, relationship, neighbour)) || guard?.(neighbour) === false) continue;
        }
        const found = value >= base ? value - base : this.#add(neighbour, state, this.depth + 1, visits);
        if (this.keeps !== 'none') this.#addPredecessor(found, entry, relationship);
      }
    }
  }

  /** Follows (neighbour, relationship) pairs on which nothing is tested, except that they lead into `within`. */
  #reach(entry: number, state: number, pairs: Int32Array, from: number, end: number, within: Frontier | null): void {
    const visits = this.#visitsOf(state);
    const { values, base } = visits;
    const settledEnd = this.keeps === 'all' ? this.levelEnd : 2 ** 30 - 1;
    this.#context.work += (end - from) >> 1;
    this.#context.reads += (end - from) >> 1;
    for (let pair = from; pair < end; pair += 2) {
      if (within !== null && (pair = within.#firstPairInto(state, pairs, pair, end)) === end) return;
      const known = values[pairs[pair]] - base;
      if (known >>> 0 < settledEnd) continue;
      const found = known >= 0 ? known : this.#add(pairs[pair], state, this.depth + 1, visits);
      if (this.keeps !== 'none') this.#addPredecessor(found, entry, pairs[pair + 1]);
    }
  }

  /** The first of the pairs whose neighbour is in a complete level, or `end`. */
  #firstPairInto(state: number, pairs: Int32Array, from: number, end: number): number {
    const { values, base } = this.#visitsOf(state);
    const { levelEnd } = this;
    let pair = from;
    while (pair < end && (values[pairs[pair]] - base) >>> 0 >= levelEnd) pair += 2;
    return pair;
  }

  #visitsOf(state: number): Visits {
    return (this.#visits[state] ??= Visits.take(this.#context.graph.nodeIdLimit));
  }

  #add(node: number, state: number, depth: number, visits: Visits | null): number {
    const at = this.size * ENTRY_WORDS;
    if (at === this.#entries.length) this.#entries = this.#context.grown(this.#entries);
    this.#entries[at] = node;
    this.#entries[at + 1] = state;
    this.#entries[at + 2] = depth;
    this.#entries[at + 3] = -1;
    if (visits !== null) visits.values[node] = visits.base + this.size;
    return this.size++;
  }

  #addPredecessor(entry: number, before: number, relationship: number): void {
    const predecessor = this.#predecessorEnd;
    if (predecessor === this.#predecessors.length) this.#predecessors = this.#context.grown(this.#predecessors);
    this.#predecessors[predecessor] = before;
    this.#predecessors[predecessor + 1] = relationship;
    this.#predecessors[predecessor + 2] = this.firstPredecessor(entry);
    this.#entries[entry * ENTRY_WORDS + 3] = predecessor;
    this.#predecessorEnd += PREDECESSOR_WORDS;
  }
}

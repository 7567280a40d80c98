import type { Graph } from '../store/index.js';
import type { MemoryAccount } from '../values/index.js';
import { Automaton } from './automaton.js';
import { type Exactness, exactnessOf } from './exactness.js';
import type { Route } from './route.js';
import type { SearchFilters, SearchSpec } from './spec.js';

/** Relationships looked at between two ticks. */
const SLICE_WORK = 8192;
const SCANNED_IDS_MAX = 16;

/** What all the parts of one search share: the pattern, the version, and the count of work done. */
export class SearchContext {
  readonly automaton: Automaton;
  readonly exactness: Exactness;
  graph!: Graph;
  /** Incremented whenever the searches kept from earlier rows become invalid. */
  epoch = 0;
  /** Relationships that another part of the same MATCH has taken. */
  excluded: readonly number[] = [];
  #excludedSet: Set<number> | null = null;
  /** The pattern's bound, or the row's if that is lower. */
  lengthMax = Infinity;
  /** Whether the caller has rejected the last result. */
  isRejected = false;
  /** Roughly, the relationships and nodes looked at so far. */
  work = 0;
  /** The relationships alone, exactly. */
  reads = 0;
  #tickAt = SLICE_WORK;
  #chargedBytes = 0;

  constructor(
    readonly spec: SearchSpec,
    readonly filters: SearchFilters,
    readonly memory: MemoryAccount,
  ) {
    this.automaton = new Automaton(spec, filters);
    const isRestricted = spec.acyclic || spec.hasResidual || filters.links.some((link) => link.repetition !== null);
    this.exactness = exactnessOf(spec.links, isRestricted);
  }

  enter(graph: Graph, excluded: readonly number[], rowLengthMax: number): void {
    const isSameGraph = graph === this.graph && graph.isSealed;
    const lengthMax = Math.min(rowLengthMax, this.automaton.lengthMax);
    const isSamePattern = this.spec.hasFixedFilters && excluded.length + this.excluded.length === 0;
    if (!isSameGraph) for (const hop of this.automaton.hops) hop.resolve(graph);
    if (!isSameGraph || !isSamePattern || lengthMax !== this.lengthMax) this.epoch++;
    this.graph = graph;
    this.lengthMax = lengthMax;
    this.excluded = excluded;
    this.#excludedSet = excluded.length > SCANNED_IDS_MAX ? new Set(excluded) : null;
  }

  isExcluded(relationship: number): boolean {
    return this.#excludedSet?.has(relationship) ?? this.excluded.includes(relationship);
  }

  /** True once for each slice of work. */
  takeTick(): boolean {
    if (this.work < this.#tickAt) return false;
    this.#tickAt = this.work + SLICE_WORK;
    return true;
  }

  /** Whether the shortest walks between these two are sure to be matches. */
  isExactFor(source: number, target: number): boolean {
    return this.exactness === 'always' || (this.exactness === 'distinctEnds' && source !== target);
  }

  isInBounds(route: Route): boolean {
    this.work += route.length;
    return this.spec.links.every(({ steps, min, max }, link) => {
      const repetitions = (route.linkStart(link + 1) - route.linkStart(link)) / steps.length;
      return min <= repetitions && repetitions <= max;
    });
  }

  /** Whether a walk of the automaton is a match. */
  acceptsWalk(route: Route): boolean {
    const ids = route.ids();
    const hasRepeat = (parity: number): boolean =>
      new Set(ids.filter((_id, at) => (at & 1) === parity)).size < route.length + 1 - parity;
    this.work += 4 * ids.length;
    if ((!this.spec.repeatable && hasRepeat(1)) || (this.spec.acyclic && hasRepeat(0))) return false;
    for (const [link, { repetition }] of this.filters.links.entries()) {
      if (repetition === null) continue;
      const stride = 2 * this.spec.links[link].steps.length;
      for (let at = 2 * route.linkStart(link), end = 2 * route.linkStart(link + 1); at < end; at += stride) {
        if (!repetition(ids.slice(at, at + stride + 1))) return false;
      }
    }
    return this.isInBounds(route);
  }

  /** Charges the statement until the search is closed. */
  charge(bytes: number): void {
    this.memory.charge(bytes);
    this.#chargedBytes += bytes;
  }

  grown(array: Int32Array<ArrayBuffer>): Int32Array<ArrayBuffer> {
    this.charge(array.byteLength);
    const larger = new Int32Array(array.length * 2);
    larger.set(array);
    return larger;
  }

  close(): void {
    this.memory.release(this.#chargedBytes);
    this.#chargedBytes = 0;
  }
}

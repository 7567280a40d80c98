import { NO, UNKNOWN, YES } from '../index/index.js';
import type { Graph } from '../store/index.js';
import type { MemoryAccount } from '../values/index.js';
import { IndexGuide } from './index-guide.js';
import { MultiSourceSearch } from './multi-source-search.js';
import type { ReachScan } from './reach-scan.js';
import type { Route } from './route.js';
import { SearchContext } from './search-context.js';
import { Selection } from './selection.js';
import { DONE, type Forecast, type SearchFilters, type SearchSpec, TICK } from './spec.js';

const START = [0];
const STRIDE_WORK = 256;

/** Where the current row's results come from. */
const Method = { nothing: 0, target: 1, frontier: 2, multiSource: 3, index: 4 } as const;

/**
 * The matches of one path pattern, for one row after another: `reset`, then `next` until DONE. It picks the cheapest
 * exact method for each row, and keeps what it has learnt for the next. Close it at the end of the statement.
 */
export class PathSearch {
  /** The current result's path. Only what the spec `needs` is filled in. */
  route: Route;
  /** Rows that the index settled without a search. */
  indexAnswers = 0;
  readonly #context: SearchContext;
  readonly #selection: Selection;
  readonly #guide: IndexGuide | null;
  /** Whether every end that the search reaches is a result, with no walk to build or check. */
  readonly #isPlain: boolean;
  readonly #needsLength: boolean;
  readonly #multiSource: MultiSourceSearch | null = null;
  #scan: ReachScan | null = null;
  /** The multi-source search, while its nodes are this row's results with no further test. */
  #lane: MultiSourceSearch | null = null;
  #method: number = Method.nothing;
  /** The remaining results for one end node. They are returned before `#method` is advanced. */
  #pending: Generator<number, void> | null = null;
  #source = 0;
  #target = 0;
  #entry = 0;
  #workAtReset = 0;

  /** `count` is the k of `SHORTEST k`, at least 1. */
  constructor(
    spec: SearchSpec,
    filters: SearchFilters,
    count: number,
    memory: MemoryAccount,
    forecast: Forecast | null = null,
  ) {
    const context = (this.#context = new SearchContext(spec, filters, memory));
    const { isSingle, route } = (this.#selection = new Selection(context, count));
    const { hops, states, lengthMax } = context.automaton;
    this.route = route;
    this.#guide = spec.index && new IndexGuide(context, spec.index, isSingle);
    this.#needsLength = spec.needs === 'length';
    this.#isPlain = isSingle && spec.needs !== 'path' && context.exactness !== 'checked';
    if (this.#isPlain && spec.hasFixedFilters && spec.links.length === 1 && states.length === 2 && lengthMax > 1) {
      this.#multiSource = new MultiSourceSearch(context, hops[0], forecast);
    }
  }

  /** Roughly, how many relationships and nodes it has looked at. */
  get work(): number {
    return this.#context.work;
  }

  /** How many relationships it has read from the store. */
  get reads(): number {
    return this.#context.reads;
  }

  /** A `target` of -1 leaves the far end free. `excluded` relationships may not be used; the array is kept. */
  reset(graph: Graph, source: number, target: number, excluded: readonly number[], lengthMax: number): void {
    const context = this.#context;
    context.enter(graph, excluded, lengthMax);
    this.#source = source;
    this.#pending = this.#lane = null;
    this.#method = Method.nothing;
    this.#workAtReset = context.work++;
    if (context.lengthMax < context.automaton.lengthMin) return;
    if (target >= 0) return this.#aimAt(target);
    if (excluded.length === 0 && graph.isSealed && this.#multiSource?.open(source)) {
      this.#method = Method.multiSource;
      if (context.filters.end === null) this.#lane = this.#multiSource;
    } else if ((this.#scan = this.#guide?.scan(source) ?? null) !== null) {
      this.indexAnswers++;
      this.#method = Method.index;
    } else {
      const { forward } = this.#selection.bidirectional;
      if (!forward.isFrom(source)) forward.start(source, START);
      this.#entry = 0;
      this.#method = Method.frontier;
    }
  }

  /** The far end of the next result, or DONE, or TICK. */
  next(): number {
    // Most results of a large search are ready, and this much is small enough to be inlined.
    const node = this.#lane === null ? -1 : this.#lane.nextOfLevel();
    return node >= 0 ? node : this.#search();
  }

  /** Rejects the last result. Allowed only if the spec `hasResidual`. */
  reject(): void {
    this.#context.isRejected = true;
  }

  close(): void {
    this.#selection.close();
    this.#multiSource?.close();
    this.#guide?.close();
    this.#context.close();
  }

  #search(): number {
    const context = this.#context;
    for (;;) {
      if (context.takeTick()) return TICK;
      if (this.#pending !== null) {
        const { done, value } = this.#pending.next();
        this.route = this.#selection.route;
        context.isRejected = false;
        if (!done) return value;
        this.#pending = null;
      }
      // From `#advance`, TICK only means "no result yet", and does not end the time slice.
      const node = this.#advance();
      if (node !== TICK) return node;
    }
  }

  #advance(): number {
    switch (this.#method) {
      case Method.frontier:
        return this.#nextOfFrontier();
      case Method.multiSource:
        return this.#multiSource!.grow() ? this.#listed(this.#multiSource!.nextNode(), this.#multiSource!.depth) : TICK;
      case Method.index:
        return this.#listed(this.#scan!.next(), 0);
      case Method.target:
        this.#method = Method.nothing;
        return this.#target;
      default:
        return DONE;
    }
  }

  #aimAt(target: number): void {
    const answer = this.#guide?.probe(this.#source, target) ?? UNKNOWN;
    this.#target = target;
    this.#method = answer === YES ? Method.target : Method.nothing;
    if (answer === YES || answer === NO) this.indexAnswers++;
    else this.#pending = this.#selection.between(this.#source, target);
  }

  /**
   * Handles the next end from a multi-source search or an index scan. Neither tells whether the source reaches itself,
   * so that pair is searched separately after the last end.
   */
  #listed(node: number, depth: number): number {
    const { end } = this.#context.filters;
    this.#context.work++;
    if (node < 0) {
      if (this.#method === Method.index) this.#multiSource?.noteSeparateSearch(this.#scan!.work);
      this.#method = Method.nothing;
      if (this.#context.spec.skipsSource !== true && (end === null || end(this.#source))) this.#aimAt(this.#source);
      return TICK;
    }
    if (node === this.#source || (end !== null && !end(node))) return TICK;
    if (this.#needsLength) this.route.resize(depth);
    return node;
  }

  #nextOfFrontier(): number {
    const context = this.#context;
    const selection = this.#selection;
    const { forward } = selection.bidirectional;
    // All predecessors of an entry are known only when its level is complete.
    if (this.#entry === (selection.isSingle ? forward.size : forward.levelEnd)) {
      if (!forward.isExhausted) {
        forward.expand(STRIDE_WORK);
        return TICK;
      }
      this.#multiSource?.noteSeparateSearch(context.work - this.#workAtReset);
      this.#method = Method.nothing;
      return DONE;
    }
    const entry = this.#entry++;
    const node = forward.nodeOf(entry);
    context.work++;
    if (!context.automaton.endsAt(forward.stateOf(entry), node) || this.#hasEarlierEnd(node, entry)) return TICK;
    if (node === this.#source && context.spec.skipsSource === true) return TICK;
    if (context.filters.end !== null && !context.filters.end(node)) return TICK;
    const depth = forward.depthOf(entry);
    if (this.#isPlain && context.isExactFor(this.#source, node)) {
      this.route.resize(depth);
      return node;
    }
    const meetingPoints = this.#endsAt(node).filter((other) => forward.depthOf(other) === depth);
    this.#pending = selection.startingFrom(
      node,
      depth,
      meetingPoints.flatMap((other) => [other, -1]),
    );
    return TICK;
  }

  #hasEarlierEnd(node: number, entry: number): boolean {
    const { automaton } = this.#context;
    for (const state of automaton.finalStates) {
      const other = this.#selection.bidirectional.forward.find(node, state);
      if (other >= 0 && other < entry && automaton.endsAt(state, node)) return true;
    }
    return false;
  }

  #endsAt(node: number): number[] {
    const { automaton } = this.#context;
    const states = automaton.finalStates.filter((state) => automaton.endsAt(state, node));
    return states.map((state) => this.#selection.bidirectional.forward.find(node, state)).filter((entry) => entry >= 0);
  }
}

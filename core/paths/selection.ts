/**
 * Cypher's selectors for one pair of ends. The shortest walks come first, since they are nearly always the answer and
 * cost only their own length. If they are too few, or no matches, longer trails are listed one length at a time.
 */
import { BidirectionalSearch } from './bidirectional-search.js';
import { GuidedTrails } from './guided-trails.js';
import type { Route } from './route.js';
import type { SearchContext } from './search-context.js';
import { ShortestWalks } from './shortest-walks.js';
import { TICK } from './spec.js';

export class Selection {
  readonly meeting: BidirectionalSearch;
  readonly walks: ShortestWalks;
  /** Whether one path for each pair is all that is wanted. */
  readonly isSingle: boolean;
  /** Of the last result. */
  route: Route;
  readonly #context: SearchContext;
  readonly #count: number;
  #trails: GuidedTrails | null = null;

  constructor(context: SearchContext, count: number) {
    const { selection, needs } = context.spec;
    this.#context = context;
    this.#count = count;
    this.isSingle = selection === 'shortest' && count === 1;
    const needsWays = needs === 'path' || context.exactness === 'checked';
    const keeps = this.isSingle ? (needsWays ? 'one' : 'none') : selection === 'all' ? 'none' : 'all';
    this.meeting = new BidirectionalSearch(context, keeps);
    this.walks = new ShortestWalks(context, this.meeting.forward, this.meeting.backward);
    this.route = this.walks.route;
  }

  /** Yields the target once for each selected path, and TICK. */
  *between(source: number, target: number): Generator<number, void> {
    const { meeting } = this;
    const { automaton, spec, lengthMax } = this.#context;
    meeting.prepare(source, target);
    if (spec.selection === 'all') {
      const trails = this.#guidedTrails();
      return yield* trails.list(target, automaton.lengthMin, lengthMax);
    }
    if (source === target && automaton.endsAt(0, target)) return yield* this.startingFrom(target, 0, [0, -1]);
    yield* meeting.search(lengthMax);
    if (meeting.distance !== Infinity) yield* this.startingFrom(target, meeting.distance, meeting.meets);
  }

  /** The same, given the shortest walks' length and the pairs of entries that they pass through. */
  *startingFrom(target: number, distance: number, meets: readonly number[]): Generator<number, void> {
    const context = this.#context;
    const { walks } = this;
    const { forward } = this.meeting;
    const { lengthMin } = context.automaton;
    const { lengthMax } = context;
    const byGroups = context.spec.selection === 'shortestGroups';
    const isExact = distance === 0 ? context.exactness !== 'checked' : context.isExactFor(forward.origin, target);
    let left = this.#count;
    this.route = walks.route;
    if (forward.keeps === 'none' && isExact) {
      this.route.resize(distance);
      return void (yield target);
    }
    let hasFound = false;
    for (let at = 0; at < meets.length && distance >= lengthMin && forward.keeps !== 'none'; at += 2) {
      walks.first(meets[at], meets[at + 1]);
      do {
        if (context.takeTick()) yield TICK;
        if (!isExact && !context.acceptsWalk(walks.route)) continue;
        yield target;
        if (context.isRejected) continue;
        hasFound = true;
        if (!byGroups && --left === 0) return;
      } while (walks.next());
    }
    if (byGroups && hasFound && --left === 0) return;

    const trails = this.#guidedTrails();
    let length = Math.max(lengthMin, forward.keeps === 'all' ? distance + 1 : distance);
    for (; length <= lengthMax && length !== Infinity; length = trails.lengthCut) {
      hasFound = false;
      for (const found of trails.list(target, length, length)) {
        yield found;
        if (found === TICK || context.isRejected) continue;
        hasFound = true;
        if (!byGroups && --left === 0) return;
      }
      if (byGroups && hasFound && --left === 0) return;
      if (context.takeTick()) yield TICK;
    }
  }

  close(): void {
    this.meeting.close();
    this.#trails?.close();
  }

  #guidedTrails(): GuidedTrails {
    this.#trails ??= new GuidedTrails(this.#context, this.meeting.forward);
    this.route = this.#trails.route;
    return this.#trails;
  }
}

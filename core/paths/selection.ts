/**
 * Applies a path selector (`SHORTEST k` and so on) to one pair of ends. The shortest walks are tried first, since they
 * are nearly always the answer and cost only their own length. If too few of them match, trails are listed by iterative
 * deepening.
 */
import { BidirectionalSearch } from './bidirectional-search.js';
import { GuidedTrails } from './guided-trails.js';
import type { Route } from './route.js';
import type { SearchContext } from './search-context.js';
import { ShortestWalks } from './shortest-walks.js';
import { TICK } from './spec.js';

export class Selection {
  readonly bidirectional: BidirectionalSearch;
  readonly walks: ShortestWalks;
  /** Whether one path for each pair is all that is wanted. */
  readonly isSingle: boolean;
  /** The path of the last result. */
  route: Route;
  readonly #context: SearchContext;
  readonly #count: number;
  #trails: GuidedTrails | null = null;

  constructor(context: SearchContext, count: number) {
    const { selection, needs } = context.spec;
    this.#context = context;
    this.#count = count;
    this.isSingle = selection === 'shortest' && count === 1;
    const needsPredecessors = needs === 'path' || context.exactness === 'checked';
    const keeps = this.isSingle ? (needsPredecessors ? 'one' : 'none') : selection === 'all' ? 'none' : 'all';
    this.bidirectional = new BidirectionalSearch(context, keeps);
    this.walks = new ShortestWalks(context, this.bidirectional.forward, this.bidirectional.backward);
    this.route = this.walks.route;
  }

  /** Yields the target once for each selected path, and TICK. */
  *between(source: number, target: number): Generator<number, void> {
    const { bidirectional } = this;
    const { automaton, spec, lengthMax } = this.#context;
    bidirectional.prepare(source, target);
    if (spec.selection === 'all') {
      const trails = this.#guidedTrails();
      return yield* trails.list(target, automaton.lengthMin, lengthMax);
    }
    if (source === target && automaton.endsAt(0, target)) return yield* this.startingFrom(target, 0, [0, -1]);
    yield* bidirectional.search(lengthMax);
    if (bidirectional.distance !== Infinity)
      yield* this.startingFrom(target, bidirectional.distance, bidirectional.meetingPoints);
  }

  /** Like `between`, given the length of the shortest walks and their meeting points. */
  *startingFrom(target: number, distance: number, meetingPoints: readonly number[]): Generator<number, void> {
    const context = this.#context;
    const { walks } = this;
    const { forward } = this.bidirectional;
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
    for (let at = 0; at < meetingPoints.length && distance >= lengthMin && forward.keeps !== 'none'; at += 2) {
      walks.first(meetingPoints[at], meetingPoints[at + 1]);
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
    for (; length <= lengthMax && length !== Infinity; length = trails.prunedLengthMin) {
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
    this.bidirectional.close();
    this.#trails?.close();
  }

  #guidedTrails(): GuidedTrails {
    this.#trails ??= new GuidedTrails(this.#context, this.bidirectional.forward);
    this.route = this.#trails.route;
    return this.#trails;
  }
}

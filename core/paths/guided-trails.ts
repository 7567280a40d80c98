/**
 * Lists the trails between two given nodes, with two kinds of pruning that each cost no more than the listing itself.
 *
 * 1. The guide, a breadth-first search from the source, gets as much work as the listing. So a pair with no path costs
 *    one pass over the graph.
 * 2. After a while without a result, the stack is checked from the bottom: can the source still be reached over the
 *    unused relationships? This gets the listing out of a dense region whose only exit it has already used.
 */
import { BidirectionalSearch } from './bidirectional-search.js';
import type { Frontier } from './frontier.js';
import type { Route } from './route.js';
import type { SearchContext } from './search-context.js';
import { DONE, TICK } from './spec.js';
import { TrailWalker } from './trail-walker.js';

const STRIDE_WORK = 64;
const PATIENCE_WORK = 256;

export class GuidedTrails {
  /** After `list`: a lower bound on the length of the trails that were pruned for being too long. */
  prunedLengthMin = Infinity;
  readonly #context: SearchContext;
  readonly #guide: Frontier;
  readonly #walker: TrailWalker;
  #check: BidirectionalSearch | null = null;

  /** The guide must have been started at the source. */
  constructor(context: SearchContext, guide: Frontier) {
    this.#context = context;
    this.#guide = guide;
    this.#walker = new TrailWalker(context, guide);
  }

  get route(): Route {
    return this.#walker.route;
  }

  /** Yields the target once for each trail with a length in the range, and TICK. */
  *list(target: number, lengthMin: number, lengthMax: number): Generator<number, void> {
    const context = this.#context;
    const walker = this.#walker;
    let guideCredit = 0;
    this.prunedLengthMin = Infinity;
    for (const state of context.automaton.finalStates) {
      if (!context.automaton.endsAt(state, target)) continue;
      walker.start(target, state, lengthMin, lengthMax);
      // Invariant: the frames up to `walker.lowWater` are known to be able to reach the source.
      for (let found, patience = PATIENCE_WORK; (found = walker.next(STRIDE_WORK)) !== DONE;) {
        if (found !== TICK) {
          walker.lowWater = walker.depth;
          patience = PATIENCE_WORK;
          yield target;
          continue;
        }
        patience -= STRIDE_WORK;
        for (guideCredit += STRIDE_WORK; guideCredit > 0 && !this.#guide.isExhausted;) {
          const before = context.work;
          this.#guide.expand(guideCredit);
          guideCredit -= context.work - before;
        }
        if (patience <= 0 && walker.lowWater < walker.depth) {
          const before = context.work;
          yield* this.#checkFrame(walker.lowWater + 1, lengthMax);
          patience = context.work - before;
        }
        if (context.takeTick()) yield TICK;
      }
      this.prunedLengthMin = Math.min(this.prunedLengthMin, walker.prunedLengthMin);
    }
  }

  close(): void {
    this.#check?.close();
  }

  *#checkFrame(depth: number, lengthMax: number): Generator<number, void> {
    const walker = this.#walker;
    const check = (this.#check ??= new BidirectionalSearch(this.#context, 'none'));
    const used = new Set<number>();
    for (let step = 0; step < depth && !this.#context.spec.repeatable; step++)
      used.add(walker.route.travelled[2 * step + 1]);
    this.#context.work += depth;
    check.prepareAvoiding(this.#guide.origin, walker.nodeAt(depth), walker.stateAt(depth), used);
    yield* check.search(this.#context.lengthMax - depth);
    if (check.distance !== Infinity && depth + check.distance <= lengthMax) walker.lowWater = depth;
    else walker.backtrack(depth, depth + check.distance);
  }
}

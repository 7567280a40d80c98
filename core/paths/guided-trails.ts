/**
 * The trails between two given nodes, pruned in two ways that each cost no more than the listing itself.
 *
 * 1. The guide, a search from the source, grows in step with the work done. So a hopeless pair costs one pass.
 * 2. When the listing goes on for a while without a result, its stack is checked from the bottom: can the source still
 *    be reached over the relationships that are left? That ends the stay in a dense pocket behind a used bridge.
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
  /** After `list`: the least length above its limit that a trail may have. */
  lengthCut = Infinity;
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
    this.lengthCut = Infinity;
    for (const state of context.automaton.finalStates) {
      if (!context.automaton.endsAt(state, target)) continue;
      walker.start(target, state, lengthMin, lengthMax);
      // From here on, the frames up to `walker.lowWater` are known to lead somewhere.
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
      this.lengthCut = Math.min(this.lengthCut, walker.lengthCut);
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

import type { Frontier } from './frontier.js';
import { Route } from './route.js';
import type { SearchContext } from './search-context.js';

/**
 * Lists the shortest walks through one meeting point of a `BidirectionalSearch`, counting like an odometer. Each wheel
 * chooses one step's predecessor: first from the meeting point back to the source, then on to the target.
 */
export class ShortestWalks {
  readonly route: Route;
  readonly #context: SearchContext;
  readonly #forward: Frontier;
  readonly #backward: Frontier;
  readonly #predecessors: number[] = [];
  #forwardEntry = 0;
  #backwardEntry = 0;
  #forwardLength = 0;

  constructor(context: SearchContext, forward: Frontier, backward: Frontier) {
    this.#context = context;
    this.#forward = forward;
    this.#backward = backward;
    this.route = new Route(context.spec.fromRight);
  }

  /** Puts the first walk into `route`. With a `backwardEntry` of -1 the walks end at the forward entry. */
  first(forwardEntry: number, backwardEntry: number): void {
    this.#forwardEntry = forwardEntry;
    this.#backwardEntry = backwardEntry;
    this.#forwardLength = this.#forward.depthOf(forwardEntry);
    this.route.resize(this.#forwardLength + (backwardEntry < 0 ? 0 : this.#backward.depthOf(backwardEntry)));
    this.route.travelled[2 * this.#forwardLength] = this.#forward.nodeOf(forwardEntry);
    this.#rewindFrom(0);
  }

  next(): boolean {
    for (let wheel = this.route.length - 1; wheel >= 0; wheel--) {
      const predecessor = this.#sideOf(wheel).nextPredecessor(this.#predecessors[wheel]);
      if (predecessor < 0) continue;
      this.#set(wheel, predecessor);
      this.#rewindFrom(wheel + 1);
      return true;
    }
    return false;
  }

  #sideOf(wheel: number): Frontier {
    return wheel < this.#forwardLength ? this.#forward : this.#backward;
  }

  #entryAt(wheel: number): number {
    if (wheel === this.#forwardLength) return this.#backwardEntry;
    return wheel === 0 ? this.#forwardEntry : this.#sideOf(wheel).entryBefore(this.#predecessors[wheel - 1]);
  }

  #rewindFrom(first: number): void {
    for (let wheel = first; wheel < this.route.length; wheel++) {
      this.#set(wheel, this.#sideOf(wheel).firstPredecessor(this.#entryAt(wheel)));
    }
    this.#context.work += 1 + this.route.length - first;
  }

  #set(wheel: number, predecessor: number): void {
    const side = this.#sideOf(wheel);
    const isForward = side === this.#forward;
    const step = isForward ? this.#forwardLength - 1 - wheel : wheel;
    const before = side.entryBefore(predecessor);
    this.#predecessors[wheel] = predecessor;
    this.route.travelled[2 * step + 1] = side.relationshipOf(predecessor);
    this.route.travelled[2 * step + (isForward ? 0 : 2)] = side.nodeOf(before);
    this.route.links[step] =
      this.#context.automaton.states[side.stateOf(isForward ? this.#entryAt(wheel) : before)].link;
  }
}

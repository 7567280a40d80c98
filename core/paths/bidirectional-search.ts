/**
 * The shortest walks between two nodes, by a search from both ends that always grows the cheaper side. A side with the
 * same origin as in the previous row is reused, so pairs that share an end cost at most two searches from it.
 */
import { Frontier } from './frontier.js';
import type { SearchContext } from './search-context.js';
import { TICK } from './spec.js';

const START = [0];
/** The work that one side does between checks for whether it has met the other. */
const STRIDE_WORK = 32;
/** A plain level checks for that by itself. */
const PLAIN_STRIDE_WORK = 2048;
/** If the sides' sizes are within this ratio, the cheaper one is chosen by its nodes' degrees instead of its size. */
const CLOSE_RATIO = 16;

export class BidirectionalSearch {
  readonly forward: Frontier;
  readonly backward: Frontier;
  /** After `search`: the length of the shortest walks, or Infinity. */
  distance = Infinity;
  /**
   * Where the sides meet, as (forward entry, backward entry) pairs. If all predecessors are kept, every shortest walk
   * passes through exactly one pair.
   */
  meetingPoints: number[] = [];
  readonly #context: SearchContext;
  #reused: Frontier | null = null;
  /**
   * The entries that the other side has expanded since the reused side last grew. This is deducted from the reused
   * side's cost, so that it eventually grows too.
   */
  #credit = 0;
  /** The side whose origin the previous row had too. It is kept whole, as the next row is likely to have it as well. */
  #repeated: Frontier | null = null;

  constructor(context: SearchContext, keeps: Frontier['keeps']) {
    this.#context = context;
    this.forward = new Frontier(context, true);
    this.backward = new Frontier(context, false);
    this.forward.keeps = this.backward.keeps = keeps;
  }

  /** Readies both sides for walks of one step or more from the source to the target's final states. */
  prepare(source: number, target: number): void {
    const { forward, backward } = this;
    const reused = forward.isFrom(source) ? forward : backward.isFrom(target) ? backward : null;
    this.#repeated = reused ?? (forward.origin === source ? forward : backward.origin === target ? backward : null);
    if (reused !== this.#reused) this.#credit = 0;
    this.#reused = reused;
    if (reused !== forward) forward.start(source, START);
    if (reused === backward) return;
    const { automaton } = this.#context;
    backward.start(
      target,
      automaton.finalStates.filter((state) => state !== 0 && automaton.endsAt(state, target)),
    );
  }

  /** Like `prepare`, for walks that reach `node` in `state` and use none of the `avoided` relationships. */
  prepareAvoiding(source: number, node: number, state: number, avoided: ReadonlySet<number>): void {
    this.forward.avoided = this.backward.avoided = avoided;
    this.forward.start(source, START);
    this.backward.start(node, [state]);
  }

  *search(lengthMax: number): Generator<typeof TICK, void> {
    const { forward, backward } = this;
    this.distance = Infinity;
    this.meetingPoints = [];
    if (forward.depth > 0) this.#collect(backward, 0, forward);
    while (this.distance === Infinity) {
      const isFirst = forward.depth === 0;
      const lengthMin = isFirst ? 1 : forward.depth + backward.depth + 1;
      if (lengthMin > lengthMax || forward.isExhausted || (!isFirst && backward.isExhausted)) return;
      const side = isFirst ? forward : this.#cheaperSide();
      const other = side === forward ? backward : forward;
      const mayStopEarly = side.keeps === 'all' ? side.isPlain && side !== this.#repeated : side !== this.#reused;
      const { depth } = side;
      this.#credit = side === this.#reused ? 0 : this.#credit + side.levelEnd - side.levelStart;
      for (let checked = side.levelEnd; side.depth === depth; checked = side.size) {
        if (side.isPlain && checked === side.size) checked = side.expandToward(other, PLAIN_STRIDE_WORK);
        else side.expand(STRIDE_WORK);
        this.#collect(side, checked, other);
        if (mayStopEarly && this.distance === lengthMin) break;
        if (this.#context.takeTick()) yield TICK;
      }
      if (side.depth > depth || side.keeps !== 'all') continue;
      // All the shortest walks are wanted, and the rest of this level may have more of them.
      const checked = side.size;
      for (let entry = side.next; entry < side.levelEnd; entry++) {
        side.expandInto(other, entry);
        if (this.#context.takeTick()) yield TICK;
      }
      this.#collect(side, checked, other);
    }
    if (this.distance > lengthMax) this.distance = Infinity;
  }

  close(): void {
    this.forward.close();
    this.backward.close();
  }

  #cheaperSide(): Frontier {
    const { forward, backward } = this;
    const [forwardCost, backwardCost] = [this.#cost(forward), this.#cost(backward)];
    const isClose =
      this.#reused === null && forwardCost < CLOSE_RATIO * backwardCost && backwardCost < CLOSE_RATIO * forwardCost;
    return (isClose ? forward.levelCost <= backward.levelCost : forwardCost <= backwardCost) ? forward : backward;
  }

  #cost(side: Frontier): number {
    return side === this.#reused ? side.levelEnd - side.levelStart - this.#credit : side.size;
  }

  /**
   * Looks up the side's entries from `first` on in the other side's complete levels, and keeps the nearest meeting
   * points.
   */
  #collect(side: Frontier, first: number, other: Frontier): void {
    for (let entry = first; entry < side.size; entry++) {
      const match = other.find(side.nodeOf(entry), side.stateOf(entry));
      if (match < 0 || match >= other.levelEnd) continue;
      const distance = side.depthOf(entry) + other.depthOf(match);
      if (distance > this.distance || (distance === this.distance && side.keeps !== 'all')) continue;
      if (distance < this.distance) this.meetingPoints.length = 0;
      this.distance = distance;
      if (side === this.forward) this.meetingPoints.push(entry, match);
      else this.meetingPoints.push(match, entry);
    }
  }
}

/**
 * Lists trails depth first, with its stack on the heap so that it can pause. It goes backward from a target, and drops
 * every step from which its guide, a search from the source, shows that the source is out of reach or too far.
 */
import { words } from '../store/index.js';
import { COUNTED_MAX, type Transition } from './automaton.js';
import type { Frontier } from './frontier.js';
import { HopCursor } from './hop.js';
import { Route } from './route.js';
import type { SearchContext } from './search-context.js';
import { DONE, TICK } from './spec.js';

const memory = words;

/** The first steps of a trail are scanned for a repeat, and only those of a longer one are hashed. */
const SCANNED_STEPS = 16;
const FRAME_BYTES = 300;

class Frame {
  readonly cursor = new HopCursor();
  node = 0;
  state = 0;
  transitions: readonly Transition[] = [];
  nextTransition = 0;
  /** The transition that the cursor is open on. */
  transition: Transition | null = null;
  /** How many steps of that transition's link the trail has after taking it. */
  linkSteps = 0;
  /** The least length of a trail that was dropped below this frame only for being too long. */
  prunedLengthMin = Infinity;
}

export class TrailWalker {
  readonly route: Route;
  /** The index of the top frame, which is also its number of steps from the start. -1 when the listing is over. */
  depth = -1;
  /** The lowest that `depth` has been since the owner last set this. */
  lowWater = 0;
  /** After DONE: a lower bound on the length of the trails that were pruned for being too long. */
  prunedLengthMin = Infinity;
  readonly #context: SearchContext;
  readonly #guide: Frontier;
  /** Whether a link must repeat more often than the automaton counts. */
  readonly #hasHighMinimum: boolean;
  readonly #frames: Frame[] = [];
  readonly #deepRelationships = new Set<number>();
  readonly #deepNodes = new Set<number>();
  #lengthMin = 0;
  #lengthMax = 0;
  #isAtStart = false;

  constructor(context: SearchContext, guide: Frontier) {
    this.#context = context;
    this.#guide = guide;
    this.#hasHighMinimum = context.spec.links.some((link) => link.min > COUNTED_MAX);
    this.route = new Route(!context.spec.fromRight);
  }

  start(node: number, state: number, lengthMin: number, lengthMax: number): void {
    if (this.depth > SCANNED_STEPS) this.backtrack(0, Infinity);
    this.#lengthMin = lengthMin;
    this.#lengthMax = lengthMax;
    this.prunedLengthMin = Infinity;
    this.route.travelled[0] = node;
    this.route.length = this.lowWater = 0;
    this.depth = -1;
    this.#isAtStart = true;
    this.#push(node, state);
  }

  /** Returns the source when it finds a trail, DONE at the end, or TICK after about `work` units of work. */
  next(work: number): number {
    const context = this.#context;
    if (this.#isAtStart) {
      this.#isAtStart = false;
      const { node, state } = this.#frames[0];
      if (this.#isResult(node, state)) return node;
    }
    for (const stop = context.work + work; this.depth >= 0;) {
      if (++context.work > stop) return TICK;
      const frame = this.#frames[this.depth];
      const cursor = frame.cursor;
      if (cursor.pair === cursor.end) {
        if (!(frame.transition !== null && cursor.advance()) && !this.#openTransition(frame)) this.#pop();
        continue;
      }
      const neighbour = memory[cursor.pair];
      const relationship = memory[cursor.pair + 1];
      cursor.pair += 2;
      context.reads++;
      if (neighbour === cursor.skipped || !this.#take(frame, relationship, neighbour)) continue;
      const state = frame.transition!.from;
      if (state !== 0) this.#push(neighbour, state);
      if (this.#isResult(neighbour, state)) return neighbour;
    }
    return DONE;
  }

  nodeAt(depth: number): number {
    return this.#frames[depth].node;
  }

  stateAt(depth: number): number {
    return this.#frames[depth].state;
  }

  /** Pops the frame at `depth` and those above it, whose trails have at least `prunedLengthMin` steps. */
  backtrack(depth: number, prunedLengthMin: number): void {
    while (this.depth > depth) this.#pop();
    this.#frames[depth].prunedLengthMin = prunedLengthMin;
    this.#pop();
  }

  #push(node: number, state: number): void {
    if (++this.depth === this.#frames.length) {
      this.#context.charge(FRAME_BYTES);
      this.#frames.push(new Frame());
    }
    const frame = this.#frames[this.depth];
    frame.node = node;
    frame.state = state;
    frame.transitions = this.#context.automaton.states[state].incoming;
    frame.transition = null;
    frame.nextTransition = frame.cursor.pair = frame.cursor.end = 0;
    frame.prunedLengthMin = Infinity;
    if (this.depth <= SCANNED_STEPS) return;
    this.#deepRelationships.add(this.route.travelled[2 * this.depth - 1]);
    if (this.#context.spec.acyclic) this.#deepNodes.add(node);
  }

  #pop(): void {
    const { node, prunedLengthMin } = this.#frames[this.depth];
    if (this.depth > SCANNED_STEPS) {
      this.#deepRelationships.delete(this.route.travelled[2 * this.depth - 1]);
      this.#deepNodes.delete(node);
    }
    if (--this.depth < this.lowWater) this.lowWater = this.depth;
    const parent = this.depth < 0 ? this : this.#frames[this.depth];
    if (prunedLengthMin < parent.prunedLengthMin) parent.prunedLengthMin = prunedLengthMin;
  }

  #openTransition(frame: Frame): boolean {
    const { spec, graph } = this.#context;
    const guide = this.#guide;
    const before = this.depth === 0 ? null : this.#frames[this.depth - 1];
    while (frame.nextTransition < frame.transitions.length) {
      const transition = frame.transitions[frame.nextTransition++];
      const { steps, max } = spec.links[transition.link];
      frame.linkSteps = before?.transition!.link === transition.link ? before.linkSteps + 1 : 1;
      if (frame.linkSteps > max * steps.length) continue;
      const isLast = transition.from === 0;
      if (this.#isTooLong(frame, this.depth + (isLast ? 1 : 2))) continue;
      frame.cursor.open(graph, transition.backward, frame.node, isLast ? guide.origin : -1);
      frame.transition = transition;
      return true;
    }
    return false;
  }

  #isTooLong(frame: Frame, length: number): boolean {
    if (length <= this.#lengthMax && length !== Infinity) return false;
    if (length < frame.prunedLengthMin) frame.prunedLengthMin = length;
    return true;
  }

  /** Extends `route` by one step from the top frame, if the pattern allows it. */
  #take(frame: Frame, relationship: number, neighbour: number): boolean {
    const { depth, route } = this;
    const context = this.#context;
    const guide = this.#guide;
    const transition = frame.transition!;
    if (this.#isTooLong(frame, depth + 1 + guide.lowerBound(neighbour, transition.from))) return false;
    if (!context.spec.repeatable && this.#hasTravelled(relationship, 1, this.#deepRelationships)) return false;
    if (context.excluded.length > 0 && context.isExcluded(relationship)) return false;
    if (context.spec.acyclic && this.#hasTravelled(neighbour, 0, this.#deepNodes)) return false;
    const hop = transition.backward;
    if (hop.isFiltered && !hop.accepts(frame.node, relationship, neighbour)) return false;
    if (transition.guard !== null && !transition.guard(neighbour)) return false;
    route.travelled[2 * depth + 1] = relationship;
    route.travelled[2 * depth + 2] = neighbour;
    route.links[depth] = transition.link;
    route.length = depth + 1;
    return context.filters.links[transition.link].repetition === null || this.#acceptsRepetition(frame);
  }

  /** `parity` is 0 for a node and 1 for a relationship. */
  #hasTravelled(id: number, parity: number, deep: ReadonlySet<number>): boolean {
    const travelled = this.route.travelled;
    const last = 2 * Math.min(this.depth, SCANNED_STEPS);
    for (let at = parity; at <= last; at += 2) if (travelled[at] === id) return true;
    return this.depth > SCANNED_STEPS && deep.has(id);
  }

  #acceptsRepetition({ transition, linkSteps }: Frame): boolean {
    const { route } = this;
    const stepCount = this.#context.spec.links[transition!.link].steps.length;
    if (linkSteps % stepCount !== 0) return true;
    const ids = route.travelled.slice(2 * (route.length - stepCount), 2 * route.length + 1);
    return this.#context.filters.links[transition!.link].repetition!(route.flipped ? ids.reverse() : ids);
  }

  #isResult(node: number, state: number): boolean {
    if (state !== 0 || node !== this.#guide.origin || this.route.length < this.#lengthMin) return false;
    return !this.#hasHighMinimum || this.#context.isInBounds(this.route);
  }
}

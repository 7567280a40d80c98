/**
 * A pattern as a finite automaton, from the source's end. State 0 is the start, which nothing leads back to; every other
 * state means that a certain step was just taken. It accepts at least the walks of the pattern: it does not see that a
 * relationship repeats, and counts only a few repetitions. `exactness.ts` says when that makes no difference.
 */
import { Hop } from './hop.js';
import type { LinkSpec, NodeFilter, SearchFilters, SearchSpec } from './spec.js';

/** More repetitions than this get no states of their own. */
export const COUNTED_MAX = 8;

export interface Transition {
  readonly from: number;
  readonly to: number;
  /** The link's place in the pattern. */
  readonly link: number;
  /** The junction filters on the node before the step, combined. A junction is a node between two links. */
  readonly guard: NodeFilter | null;
  readonly forward: Hop;
  readonly backward: Hop;
}

export interface State {
  readonly link: number;
  readonly outgoing: Transition[];
  readonly incoming: Transition[];
  isFinal: boolean;
  /**
   * The junction filters that the last node must pass if the path ends here, with the later links matched zero times.
   */
  finalGuard: NodeFilter | null;
}

interface Exit {
  readonly state: number;
  readonly guard: NodeFilter | null;
}

function both(first: NodeFilter | null, second: NodeFilter | null): NodeFilter | null {
  return first === null || second === null ? (first ?? second) : (node) => first(node) && second(node);
}

/**
 * How many repetitions of a link get their own states. A pattern of one link needs none for its upper bound, which the
 * search enforces as a limit on the length.
 */
export function countedRepetitions({ min, max }: LinkSpec, linkCount: number): number {
  return Math.min(max, linkCount > 1 && max <= COUNTED_MAX ? max : Math.max(1, Math.min(min, COUNTED_MAX)));
}

export class Automaton {
  readonly states: State[] = [];
  readonly finalStates: number[] = [];
  readonly hops: Hop[] = [];
  readonly lengthMin: number;
  readonly lengthMax: number;

  constructor({ links, fromRight }: SearchSpec, filters: SearchFilters) {
    this.lengthMin = links.reduce((sum, link) => sum + link.min * link.steps.length, 0);
    this.lengthMax = links.reduce((sum, link) => sum + link.max * link.steps.length, 0);
    let exits: Exit[] = [{ state: this.#addState(-1), guard: null }];
    for (const link of fromRight ? [...links.keys()].reverse() : links.keys()) {
      const steps = links[link].steps.map((step, at) => ({
        forward: new Hop(step, filters.links[link].steps[at], !fromRight),
        backward: new Hop(step, filters.links[link].steps[at], fromRight),
      }));
      for (const { forward, backward } of steps) this.hops.push(forward, backward);
      exits = this.#addLink(link, links[link], links.length, fromRight ? steps.reverse() : steps, exits);
      const junction = filters.junctions[fromRight ? link - 1 : link] ?? null;
      exits = exits.map(({ state, guard }) => ({ state, guard: both(guard, junction) }));
    }
    for (const { state, guard } of exits) {
      Object.assign(this.states[state], { isFinal: true, finalGuard: guard });
      this.finalStates.push(state);
    }
  }

  endsAt(state: number, node: number): boolean {
    const { isFinal, finalGuard } = this.states[state];
    return isFinal && (finalGuard === null || finalGuard(node));
  }

  #addState(link: number): number {
    return this.states.push({ link, outgoing: [], incoming: [], isFinal: false, finalGuard: null }) - 1;
  }

  #addLink(
    link: number,
    spec: LinkSpec,
    linkCount: number,
    steps: readonly Pick<Transition, 'forward' | 'backward'>[],
    entries: readonly Exit[],
  ): Exit[] {
    if (spec.min > spec.max) return [];
    const connect = ({ state: from, guard }: Exit, to: number, step: number): void => {
      const transition = { from, to, link, guard, ...steps[step] };
      this.states[from].outgoing.push(transition);
      this.states[to].incoming.push(transition);
    };
    const counted = countedRepetitions(spec, linkCount);
    const exits = spec.min === 0 ? [...entries] : [];
    let previous = entries;
    for (let repetition = 1; repetition <= counted; repetition++) {
      for (let step = 0; step < steps.length; step++) {
        const state = this.#addState(link);
        for (const exit of previous) connect(exit, state, step);
        previous = [{ state, guard: null }];
      }
      if (repetition >= Math.min(spec.min, counted)) exits.push(previous[0]);
    }
    if (spec.max > counted) connect(previous[0], this.states.length - steps.length, 0);
    return exits;
  }
}

import { type Graph, nextMember } from '../../store/index.js';
import { RowBuffer } from '../tree/index.js';
import type { Matcher } from './matcher.js';
import { keyOf, mayRepeat, type ResolvedPattern, slicePattern } from './resolved-pattern.js';
import type { Viability } from './walker.js';

/**
 * The counts for one pattern. A walk never takes one relationship twice in a row, but unlike a path it may come back to
 * one later, so the number of walks is a close upper bound on the number of paths.
 */
export interface Tally {
  readonly pattern: ResolvedPattern;
  /** The counts for the pattern without its first step; null if it has only one. */
  readonly rest: Tally | null;
  /** By node, the walks that start there. */
  readonly walks: Float64Array;
  /** By node, the relationships that a search from there looks at. */
  readonly effort: Float32Array;
  totalWalks: number;
  /** The ways to take the first step, whether or not a walk goes on from there. */
  firstSteps: number;
}

const workPerSlice = 32_768;

/**
 * Counts a pattern's walks without listing them: a node's count is the sum of its neighbours' counts for the rest of
 * the pattern. That is one pass over each step's relationships, however many walks there are.
 */
export class WalkCounts {
  readonly graph: Graph;
  readonly #matcher: Matcher;
  readonly #tallies = new Map<string, Tally>();
  readonly #pairs = new RowBuffer(2, 32);

  constructor(graph: Graph, matcher: Matcher) {
    this.graph = graph;
    this.#matcher = matcher;
  }

  /** The pattern must have a step. */
  *tally(pattern: ResolvedPattern): Generator<void, Tally> {
    const key = keyOf(pattern);
    let tally = this.#tallies.get(key);
    if (tally !== undefined) return tally;
    const rest = pattern.steps.length > 1 ? yield* this.tally(slicePattern(pattern, 1)) : null;
    const limit = this.graph.nodeIdLimit;
    tally = {
      pattern,
      rest,
      walks: new Float64Array(limit),
      effort: new Float32Array(limit),
      totalWalks: 0,
      firstSteps: 0,
    };
    for (let node = 0; (node = this.#countSlice(tally, node)) >= 0;) yield;
    this.#tallies.set(key, tally);
    return tally;
  }

  /** Lets a walker skip every dead end. */
  *viability(pattern: ResolvedPattern): Generator<void, Viability> {
    const viability: (Float64Array | null)[] = [];
    for (let node = 0; node < pattern.steps.length; node++) {
      viability.push((yield* this.tally(slicePattern(pattern, node))).walks);
    }
    return [...viability, null];
  }

  /** Returns the node to go on from, or -1. */
  #countSlice(tally: Tally, from: number): number {
    const { graph } = this;
    const { pattern, rest } = tally;
    const pairs = this.#pairs;
    const candidates = this.#matcher.candidates(graph, pattern.nodes[0]);
    const mayTurnBack = rest !== null && mayRepeat(slicePattern(pattern, 0, 2));
    let node = nextMember(candidates, from);
    for (let work = 0; node >= 0 && work < workPerSlice; node = nextMember(candidates, node + 1), work += 2) {
      if (!this.#matcher.fitsNode(graph, pattern.nodes[0], node)) continue;
      pairs.count = 0;
      let effort = this.#matcher.expand(graph, node, pattern.steps[0], pattern.nodes[1], pairs);
      let walks = rest === null ? pairs.count : 0;
      work += effort;
      for (let pair = 0; rest !== null && pair < 2 * pairs.count; pair += 2) {
        const neighbour = pairs.data[pair];
        walks += mayTurnBack ? this.#walksOnward(rest, neighbour, pairs.data[pair + 1], node) : rest.walks[neighbour];
        effort += 1 + rest.effort[neighbour];
      }
      if (effort === 0) continue;
      tally.walks[node] = walks;
      tally.effort[node] = effort;
      tally.totalWalks += walks;
      tally.firstSteps += pairs.count;
    }
    return node;
  }

  /** The walks from `node`, less those that start by going back over the relationship by which it was reached. */
  #walksOnward({ pattern, rest, walks }: Tally, node: number, relationship: number, previous: number): number {
    const { graph } = this;
    const [step] = pattern.steps;
    // Counts beyond the safe integers are rounded, and subtracting them could give 0 and hide paths.
    if (walks[node] === 0 || walks[node] > Number.MAX_SAFE_INTEGER) return walks[node];
    const leadsBack =
      (step.direction === 'both' ||
        node === (step.direction === 'out' ? graph.startOf(relationship) : graph.endOf(relationship))) &&
      this.#matcher.fitsStep(graph, step, relationship) &&
      this.#matcher.fitsNode(graph, pattern.nodes[1], previous);
    if (!leadsBack) return walks[node];
    return walks[node] - (rest === null ? 1 : this.#walksOnward(rest, previous, relationship, node));
  }
}

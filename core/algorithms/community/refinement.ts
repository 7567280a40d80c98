/**
 * Leiden's refinement (Traag and others, "From Louvain to Leiden"). Within each community, nodes start alone and join a
 * well-connected group of their neighbours, so every group is connected. Communities are independent of each other.
 */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { membersOfGroups } from '../projection/grouping.js';
import type { AdjacencyLists } from '../projection/projection.js';
import { deriveSeed, randomAt } from '../random.js';
import { defineLoop, defineRoutine } from '../routine.js';
import { inSlices } from '../slices.js';
import type { Level } from './level.js';
import type { Numbering } from './partition.js';
import type { Tally } from './tally.js';

interface Refining {
  readonly level: Level;
  readonly tallies: Tally[];
  readonly communities: Int32Array;
  readonly members: AdjacencyLists;
  readonly penalty: number;
  /** How much chance has to say in choosing among the groups that gain. */
  readonly randomness: number;
  readonly seed: number;
  /** By node. A group is numbered after its first node. */
  readonly groups: Int32Array;
  /** By group: its volume, the weight from it to the rest of its community, and 1 once another node has joined it. */
  readonly totals: Float64Array;
  readonly outward: Float64Array;
  readonly isJoined: Uint8Array;
}

const measuringOutward = defineLoop(
  'measureOutward',
  ({ level: { graph, volumes }, communities, groups, totals, outward }: Refining, from, to) => {
    const { offsets, targets, weights } = graph;
    for (let node = from; node < to; node++) {
      let sum = 0;
      for (let at = offsets[node], end = offsets[node + 1], own = communities[node]; at < end; at++) {
        sum += (+(communities[targets[at]] === own) & +(targets[at] !== node)) * (weights === null ? 1 : weights[at]);
      }
      groups[node] = node;
      totals[node] = volumes[node];
      outward[node] = sum;
    }
  },
);

function joinGroup(input: Refining, { sums, keys }: Tally, node: number, communityVolume: number): void {
  const {
    level: { graph, volumes },
    communities,
    penalty,
    randomness,
    groups,
    totals,
    outward,
    isJoined,
  } = input;
  const { offsets, targets, weights } = graph;
  const volume = volumes[node];
  if (isJoined[node] === 1 || outward[node] < penalty * volume * (communityVolume - volume)) return;
  let count = 0;
  for (let at = offsets[node], end = offsets[node + 1], own = communities[node]; at < end; at++) {
    const target = targets[at];
    const weight = weights === null ? 1 : weights[at];
    if (communities[target] !== own || target === node || weight === 0) continue;
    if (sums[groups[target]] === 0) keys[count++] = groups[target];
    sums[groups[target]] += weight;
  }
  const seed = deriveSeed(input.seed, node);
  let best = -1;
  let bestLinks = 0;
  let bestScore = -Infinity;
  for (let at = 0; at < count; at++) {
    const group = keys[at];
    const links = sums[group];
    sums[group] = 0;
    const gain = links - penalty * volume * totals[group];
    if (
      gain < 0 ||
      gain + 20 * randomness < bestScore ||
      outward[group] < penalty * totals[group] * (communityVolume - totals[group])
    )
      continue;
    // The highest gain after adding Gumbel noise is a draw in proportion to exp(gain / randomness).
    const score = count === 1 ? gain : gain - randomness * Math.log(-Math.log(randomAt(seed, group) + 2 ** -33));
    if (score <= bestScore) continue;
    best = group;
    bestLinks = links;
    bestScore = score;
  }
  if (best < 0) return;
  groups[node] = best;
  isJoined[best] = 1;
  totals[best] += volume;
  outward[best] += outward[node] - 2 * bestLinks;
}

const refining = defineRoutine('refineCommunities', function* (part, input: Refining) {
  const {
    level: { volumes },
    members: { offsets, targets: members },
  } = input;
  const tally = input.tallies[part.index];
  while (part.claim()) {
    for (let community = part.from; community < part.to; community++) {
      const [start, end] = [offsets[community], offsets[community + 1]];
      if (end - start < 2) continue;
      let volume = 0;
      for (let at = start; at < end; at++) volume += volumes[members[at]];
      const join = (from: number, to: number): void => {
        for (let at = start + from; at < start + to; at++) joinGroup(input, tally, members[at], volume);
      };
      yield* inSlices(end - start, join, 1024);
    }
    yield;
  }
});

export type RefinementOptions = Pick<Refining, 'tallies' | 'penalty' | 'randomness' | 'seed'>;

/** A group for each node. */
export function* refine(
  job: AlgorithmJob,
  level: Level,
  { communities, count }: Numbering,
  options: RefinementOptions,
): Task<Int32Array> {
  const { nodeCount } = level.graph;
  const members = yield* membersOfGroups(job, communities, count);
  const [totals, outward] = [job.allocate(Float64Array, nodeCount), job.allocate(Float64Array, nodeCount)];
  const [groups, isJoined] = [job.allocate(Int32Array, nodeCount), yield* job.filled(Uint8Array, nodeCount)];
  const input = { ...options, level, communities, members, groups, totals, outward, isJoined };
  yield* job.loop(measuringOutward, input, sweepOf(level.graph));
  yield* job.run(refining, input, { ...sweepOf(level.graph), count });
  job.release(members, totals, outward, isJoined);
  return groups;
}

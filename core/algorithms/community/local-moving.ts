/**
 * Moves nodes to the neighbouring communities that raise modularity most.
 *
 * A sweep goes through the nodes in batches. Workers find each node's best move while nothing changes. The main thread
 * then makes the moves that still gain, in order. So every move raises modularity, and the result is the same on any
 * number of threads.
 */

import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import { defineLoop } from '../routine.js';
import { stepWork, untilDone } from '../slices.js';
import { communityVolumes, type Level, type Objective, penaltyOf } from './level.js';
import { type Tally, tallyNeighbours } from './tally.js';

const batchCount = 16;

interface Moving {
  readonly level: Level;
  readonly tallies: Tally[];
  readonly communities: Int32Array;
  /** By community. */
  readonly totals: Float64Array;
  readonly penalty: number;
  /** By node: the community that it wants, or -1. */
  readonly wanted: Int32Array;
  /** By node: how much more weight links it to that than to its own. NaN if a neighbour may move before it. */
  readonly linkGains: Float64Array;
  /** By node, 1 if this sweep or the next has to look at it, because it or a neighbour wanted to move. */
  readonly isDue: Uint8Array;
  readonly isDueNext: Uint8Array;
  /** The first node of the batch. */
  readonly first: number;
}

/** Sets the node's `wanted` and `linkGains`. */
function chooseMove(moving: Moving, tally: Tally, node: number): void {
  const { level, communities, totals } = moving;
  const { sums, keys } = tally;
  const count = tallyNeighbours(tally, 0, level.graph, communities, node, node);
  const own = communities[node];
  const ownLinks = sums[own];
  const cost = moving.penalty * level.volumes[node];
  let best = -1;
  let bestLinks = ownLinks;
  let bestScore = ownLinks - cost * (totals[own] - level.volumes[node]);
  for (let at = 0; at < count; at++) {
    const community = keys[at];
    const links = sums[community];
    sums[community] = 0;
    // The volume is far away in memory, and can only lower the score.
    if (links <= bestScore) continue;
    const score = links - cost * totals[community];
    if (score <= bestScore) continue;
    best = community;
    bestLinks = links;
    bestScore = score;
  }
  moving.wanted[node] = best;
  moving.linkGains[node] = bestLinks - ownLinks;
}

const proposing = defineLoop('proposeMoves', (moving: Moving, from, to, part) => {
  const { wanted, linkGains, isDue, isDueNext, first } = moving;
  const { offsets, targets } = moving.level.graph;
  const tally = moving.tallies[part.index];
  for (let node = first + from; node < first + to; node++) {
    wanted[node] = -1;
    if (isDue[node] === 0) continue;
    chooseMove(moving, tally, node);
    if (wanted[node] < 0) continue;
    isDueNext[node] = 1;
    let isUncertain = 0;
    for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
      const target = targets[at];
      isDueNext[target] = 1;
      isUncertain |= +(target >= first) & +(target < node);
    }
    if (isUncertain === 1) linkGains[node] = NaN;
  }
});

function linkGainNow({ level, communities, wanted }: Moving, node: number): number {
  const { offsets, targets, weights } = level.graph;
  const own = communities[node];
  const other = wanted[node];
  let gain = 0;
  for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
    const target = targets[at];
    const sign = +(communities[target] === other) - (+(communities[target] === own) & +(target !== node));
    gain += weights === null ? sign : sign * weights[at];
  }
  return gain;
}

function gainOfMove({ level, communities, totals, penalty, wanted, linkGains }: Moving, node: number): number {
  const volume = level.volumes[node];
  return linkGains[node] - penalty * volume * (totals[wanted[node]] - totals[communities[node]] + volume);
}

/** Makes some of the moves from `state.next` to `end`, and says whether those were all. */
function makeMoves(moving: Moving, state: { next: number; gain: number }, end: number): boolean {
  const { level, communities, totals, wanted, linkGains } = moving;
  const { offsets } = level.graph;
  let node = state.next;
  for (let work = 0; node < end && work < stepWork; node++, work++) {
    if (wanted[node] < 0) continue;
    work += offsets[node + 1] - offsets[node];
    if (Number.isNaN(linkGains[node])) linkGains[node] = linkGainNow(moving, node);
    if (gainOfMove(moving, node) <= 0) chooseMove(moving, moving.tallies[0], node);
    if (wanted[node] < 0) continue;
    state.gain += gainOfMove(moving, node);
    totals[communities[node]] -= level.volumes[node];
    totals[wanted[node]] += level.volumes[node];
    communities[node] = wanted[node];
  }
  state.next = node;
  return node === end;
}

export interface MovingOptions {
  readonly objective: Objective;
  readonly sweepsMax: number;
  /** It stops after a sweep that raises modularity by no more than this. */
  readonly tolerance: number;
  /** Chooses the order of the batches. */
  readonly trial: number;
  /** Its part of the job's progress. */
  readonly share: number;
}

/** Changes `communities`. */
export function* moveNodes(
  job: AlgorithmJob,
  level: Level,
  communities: Int32Array,
  tallies: Tally[],
  options: MovingOptions,
): Task<void> {
  const { objective, sweepsMax, tolerance, trial } = options;
  const { nodeCount, offsets } = level.graph;
  const [penalty, batchSize] = [penaltyOf(objective), Math.ceil(nodeCount / batchCount)];
  const totals = yield* communityVolumes(job, level, communities);
  const [wanted, linkGains] = [job.allocate(Int32Array, nodeCount), job.allocate(Float64Array, nodeCount)];
  let isDue = yield* job.filled(Uint8Array, nodeCount, 1);
  for (let sweep = 0, gain = Infinity; sweep < sweepsMax && gain > tolerance; sweep++) {
    const isDueNext = yield* job.filled(Uint8Array, nodeCount);
    const [state, share] = [{ next: 0, gain: 0 }, options.share / batchCount / 2 ** (sweep + 1)];
    for (let batch = 0; batch < batchCount; batch++) {
      // An odd step visits every batch, since their count is a power of two.
      const first = (state.next = ((batch * (2 * trial + 1) + trial) % batchCount) * batchSize);
      const count = Math.min(batchSize, nodeCount - first);
      if (count <= 0) continue;
      const moving = { level, tallies, communities, totals, penalty, wanted, linkGains, isDue, isDueNext, first };
      yield* job.loop(proposing, moving, { count, work: count + offsets[first + count] - offsets[first], share });
      yield* untilDone(() => makeMoves(moving, state, first + count));
    }
    gain = (2 * state.gain) / objective.listedWeight;
    job.release(isDue);
    isDue = isDueNext;
  }
  job.release(totals, wanted, linkGains, isDue);
}

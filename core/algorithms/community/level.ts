/**
 * One level of Louvain or Leiden: a graph whose nodes stand for groups of the first level's nodes.
 *
 * Modularity is the share of the weight that lies within communities, less `resolution` times the sum of the squares of
 * the communities' shares of the volume. A node's volume is the weight that leaves it.
 */

import type { Task } from '../../tasks/index.js';
import { momentsOf } from '../distribution.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { allocateLists, membersOfGroups } from '../projection/grouping.js';
import type { AdjacencyLists } from '../projection/projection.js';
import { type Adjacency, adjacencyOf } from '../projection/view.js';
import { defineLoop } from '../routine.js';
import type { Holding } from '../shared-arrays.js';
import { accumulate, inSlices } from '../slices.js';
import { type Tally, tallyNeighbours } from './tally.js';

export interface Level {
  /** Lists each relationship at both ends. Its lists are in no order. */
  readonly graph: Adjacency;
  readonly volumes: Float64Array;
}

export interface Objective {
  /** The sum of all volumes, and of all weights in a level's lists. They differ for a directed graph. */
  readonly volume: number;
  readonly listedWeight: number;
  readonly resolution: number;
}

/** Joining a community gains the weight of the relationships to it, less this factor times both volumes. */
export function penaltyOf({ volume, listedWeight, resolution }: Objective): number {
  return (resolution * listedWeight) / (volume * volume);
}

/** By community. */
export function* communityVolumes(holding: Holding, { volumes }: Level, communities: Int32Array): Task<Float64Array> {
  const totals = yield* holding.filled(Float64Array, volumes.length);
  yield* inSlices(volumes.length, (from, to) => {
    for (let node = from; node < to; node++) totals[communities[node]] += volumes[node];
  });
  return totals;
}

const summingInner = defineLoop(
  'sumInnerWeight',
  ({ graph, communities }: { graph: Adjacency; communities: Int32Array }, from, to) => {
    const { offsets, targets, weights } = graph;
    let sum = 0;
    for (let node = from; node < to; node++) {
      for (let at = offsets[node], end = offsets[node + 1], own = communities[node]; at < end; at++) {
        sum += +(communities[targets[at]] === own) * (weights === null ? 1 : weights[at]);
      }
    }
    return sum;
  },
);

export function* modularityOf(
  job: AlgorithmJob,
  level: Level,
  communities: Int32Array,
  objective: Objective,
): Task<number> {
  if (objective.volume === 0) return 0;
  const inner = yield* job.loop(summingInner, { graph: level.graph, communities }, sweepOf(level.graph));
  const totals = yield* communityVolumes(job, level, communities);
  const { sum, sumOfSquares } = yield* momentsOf(totals);
  job.release(totals);
  const squares = sumOfSquares + (sum * sum) / totals.length;
  return inner / objective.listedWeight - (objective.resolution * squares) / objective.volume ** 2;
}

interface Coarsening {
  readonly graph: Adjacency;
  readonly tallies: Tally[];
  readonly groups: Int32Array;
  readonly members: AdjacencyLists;
  /** Has room for the longest list that each group could get. */
  readonly loose: AdjacencyLists;
  readonly sizes: Int32Array;
}

const joining = defineLoop(
  'joinGroups',
  ({ graph, tallies, groups, members, loose, sizes }: Coarsening, from, to, part) => {
    const tally = tallies[part.index];
    const { sums, keys } = tally;
    const {
      targets,
      columns: [weights],
    } = loose;
    for (let group = from; group < to; group++) {
      let count = 0;
      for (let at = members.offsets[group]; at < members.offsets[group + 1]; at++) {
        count = tallyNeighbours(tally, count, graph, groups, members.targets[at], -1);
      }
      for (let at = 0, place = loose.offsets[group]; at < count; at++, place++) {
        targets[place] = keys[at];
        weights[place] = sums[keys[at]];
        sums[keys[at]] = 0;
      }
      sizes[group + 1] = count;
    }
  },
);

const packing = defineLoop(
  'packGroups',
  ({ loose, packed }: { loose: AdjacencyLists; packed: AdjacencyLists }, from, to) => {
    const [[looseWeights], [weights]] = [loose.columns, packed.columns];
    for (let group = from; group < to; group++) {
      for (
        let at = loose.offsets[group], place = packed.offsets[group], end = packed.offsets[group + 1];
        place < end;
        at++, place++
      ) {
        packed.targets[place] = loose.targets[at];
        weights[place] = looseWeights[at];
      }
    }
  },
);

/** The next level, with a node for each group. Groups are numbered without gaps. */
export function* coarsen(
  job: AlgorithmJob,
  level: Level,
  groups: Int32Array,
  count: number,
  tallies: Tally[],
): Task<Level> {
  const { graph } = level;
  const members = yield* membersOfGroups(job, groups, count);
  const [room, volumes] = [yield* job.filled(Int32Array, count + 1), yield* job.filled(Float64Array, count)];
  yield* inSlices(graph.nodeCount, (from, to) => {
    for (let node = from; node < to; node++) {
      const group = groups[node];
      room[group + 1] = Math.min(count, room[group + 1] + graph.offsets[node + 1] - graph.offsets[node]);
      volumes[group] += level.volumes[node];
    }
  });
  yield* accumulate(room);
  const [loose, sizes] = [allocateLists(job, room, 1), job.allocate(Int32Array, count + 1)];
  yield* job.loop(joining, { graph, tallies, groups, members, loose, sizes }, { ...sweepOf(graph), count });
  const length = yield* accumulate(sizes);
  const packed = allocateLists(job, sizes, 1);
  yield* job.loop(packing, { loose, packed }, { count, work: length / 2 });
  job.release(members, loose);
  return { graph: adjacencyOf(packed, true), volumes };
}

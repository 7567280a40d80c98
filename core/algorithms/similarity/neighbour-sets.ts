/**
 * The sets that node similarity compares. As in GDS, a node's targets are taken type by type, without the node itself
 * and without one that equals the target before it. So parallel relationships of one type count once, and those of different types mostly
 * count once for each. The k-th time that a node has a target is an item of its own: the target plus k times the node count.
 */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { allocateLists, invert } from '../projection/grouping.js';
import type { AdjacencyLists } from '../projection/projection.js';
import { type Adjacency, adjacencyOf } from '../projection/view.js';
import { defineLoop, defineRoutine } from '../routine.js';
import { accumulate } from '../slices.js';

export interface NeighbourSets {
  /** By node, its items, in no order. */
  readonly graph: Adjacency;
  /** By item, the nodes that have it. */
  readonly inverse: Adjacency;
}

const measuring = defineLoop(
  'measureNeighbourSets',
  ({ types, sizes }: { types: readonly Adjacency[]; sizes: Int32Array }, from, to) => {
    for (let node = from; node < to; node++) {
      let [count, previous] = [0, -1];
      for (const { offsets, targets } of types) {
        for (let at = offsets[node]; at < offsets[node + 1]; previous = targets[at++])
          count += +(targets[at] !== previous) & +(targets[at] !== node);
      }
      sizes[node + 1] = count;
    }
  },
);

interface Filling {
  readonly types: readonly Adjacency[];
  readonly sets: AdjacencyLists;
}

/** Gives the most times that the node has one target. `times` is all zeros between calls. */
function fillSet({ types, sets }: Filling, times: Int32Array, node: number): number {
  let [place, previous, timesMost] = [sets.offsets[node], -1, 0];
  for (const { offsets, targets, weights } of types) {
    for (let at = offsets[node]; at < offsets[node + 1]; previous = targets[at++]) {
      if (targets[at] === previous || targets[at] === node) continue;
      if (weights !== null) sets.columns[0][place] = weights[at];
      sets.targets[place++] = targets[at] + times.length * times[targets[at]];
      timesMost = Math.max(timesMost, ++times[targets[at]]);
    }
  }
  for (let at = sets.offsets[node]; at < place; at++) times[sets.targets[at] % times.length] = 0;
  return timesMost;
}

const filling = defineRoutine('fillNeighbourSets', function* (part, input: Filling) {
  const times = part.scratch(Int32Array, input.sets.offsets.length - 1);
  let timesMost = 1;
  for (; part.claim(); yield) {
    for (let node = part.from; node < part.to; node++) timesMost = Math.max(timesMost, fillSet(input, times, node));
  }
  return timesMost;
});

/** `types` are the graph's relationships, type by type. There is at least one. */
export function* neighbourSets(job: AlgorithmJob, types: readonly Adjacency[]): Task<NeighbourSets> {
  const [{ nodeCount, weights, isUndirected }] = types;
  const extent = { count: nodeCount, work: types.reduce((sum, type) => sum + sweepOf(type).work, 0) };
  const sizes = job.allocate(Int32Array, nodeCount + 1);
  yield* job.loop(measuring, { types, sizes }, extent);
  yield* accumulate(sizes);
  const sets = allocateLists(job, sizes, weights === null ? 0 : 1);
  const timesMost = Math.max(...(yield* job.run(filling, { types, sets }, extent)));
  // The first of parallel relationships need not be the same one at both ends, so weights are always turned round.
  const isSymmetric = types.length === 1 && isUndirected && weights === null;
  const inverse = isSymmetric ? sets : yield* invert(job, sets, timesMost * nodeCount);
  return { graph: adjacencyOf(sets, false), inverse: adjacencyOf(inverse, false) };
}

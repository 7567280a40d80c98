/** Each node takes the label that weighs most among the nodes that it points to, and the lowest of equals. */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { symmetrize } from '../projection/merging.js';
import { type Adjacency, adjacencyOf, checkWeights, listsOf } from '../projection/view.js';
import { defineLoop } from '../routine.js';
import type { Partition } from './partition.js';
import { talliesFor, type Tally, tallyNeighbours } from './tally.js';

interface Voting {
  readonly graph: Adjacency;
  readonly tallies: Tally[];
  readonly labels: Int32Array;
  /** The same array, unless all nodes change at once. */
  readonly nextLabels: Int32Array;
  /** By node, 1 if none of its neighbours has changed since it last voted. Null where that is not tracked. */
  readonly isSettled: Uint8Array | null;
}

const voting = defineLoop(
  'labelPropagation',
  ({ graph, tallies, labels, nextLabels, isSettled }: Voting, from, to, part) => {
    const { offsets, targets } = graph;
    const tally = tallies[part.index];
    const { sums, keys } = tally;
    let changedCount = 0;
    for (let node = from; node < to; node++) {
      if (isSettled !== null) {
        if (isSettled[node] === 1) continue;
        isSettled[node] = 1;
      }
      const own = labels[node];
      let best = own;
      let bestSum = 0;
      for (let at = tallyNeighbours(tally, 0, graph, labels, node, -1) - 1; at >= 0; at--) {
        const label = keys[at];
        const sum = sums[label];
        sums[label] = 0;
        if (sum < bestSum || (sum === bestSum && label > best)) continue;
        best = label;
        bestSum = sum;
      }
      nextLabels[node] = best;
      if (best === own) continue;
      changedCount++;
      if (isSettled !== null)
        for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) isSettled[targets[at]] = 0;
    }
    return changedCount;
  },
);

const weighing = defineLoop(
  'weighByTarget',
  (input: { graph: Adjacency; nodeWeights: Float64Array; products: Float64Array }, from, to) => {
    const {
      graph: { targets, weights },
      nodeWeights,
      products,
    } = input;
    for (let at = from; at < to; at++) products[at] = nodeWeights[targets[at]] * (weights === null ? 1 : weights[at]);
  },
);

export interface PropagationOptions {
  readonly maxIterations: number;
  readonly nodeWeights: Float64Array | null;
  /**
   * Whether all nodes change at once, counting relationships in both directions. Otherwise a node sees the changes before
   * it, and on several threads the result depends on their timing.
   */
  readonly isSynchronous: boolean;
}

/** Changes the communities of `start`. */
export function* labelPropagation(
  job: AlgorithmJob,
  given: Adjacency,
  start: Partition,
  options: PropagationOptions,
): Task<Partition & { ranIterations: number; didConverge: boolean }> {
  const { maxIterations, nodeWeights, isSynchronous } = options;
  yield* checkWeights(job, given, true);
  let graph = isSynchronous && !given.isUndirected ? adjacencyOf(yield* symmetrize(job, listsOf(given)), true) : given;
  if (nodeWeights !== null) {
    const products = job.allocate(Float64Array, graph.targets.length);
    yield* job.loop(weighing, { graph, nodeWeights, products }, { count: products.length, work: products.length });
    graph = { ...graph, weights: products };
  }
  const tallies = yield* talliesFor(job, graph);
  const isSettled = graph.isUndirected && !isSynchronous ? yield* job.filled(Uint8Array, graph.nodeCount) : null;
  let labels = start.communities;
  let nextLabels = isSynchronous ? job.allocate(Int32Array, graph.nodeCount) : labels;
  let [ranIterations, didConverge] = [0, false];
  for (; ranIterations < maxIterations && !didConverge; ranIterations++) {
    didConverge =
      (yield* job.loop(
        voting,
        { graph, tallies, labels, nextLabels, isSettled },
        sweepOf(graph, 1 / maxIterations),
      )) === 0;
    [labels, nextLabels] = [nextLabels, labels];
  }
  return { communities: labels, names: start.names, ranIterations, didConverge };
}

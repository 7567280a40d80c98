/**
 * Compares nodes by the nodes that they point to. A node meets the others by walking out and back, so the work goes with
 * the pairs that share something, and not with the square of the nodes.
 */

import type { Task } from '../../tasks/index.js';
import type { Tally } from '../community/tally.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import type { EdgeList } from '../projection/projection.js';
import { type Adjacency, checkWeights } from '../projection/view.js';
import { defineLoop, defineRoutine } from '../routine.js';
import { stepWork } from '../slices.js';
import { type BestLists, bestLists, drainPairs, offerPair, scoreToBeat } from './best-lists.js';
import { neighbourSets, type NeighbourSets } from './neighbour-sets.js';

export interface SimilarityOptions {
  readonly metric: 'JACCARD' | 'OVERLAP' | 'COSINE';
  /** Only nodes with so many distinct neighbours are compared. */
  readonly degreeMin: number;
  readonly degreeMax: number;
  readonly cutoff: number;
  /** How many pairs each node keeps: the most similar, or with a `sign` of -1 the least. */
  readonly keptCount: number;
  readonly sign: number;
  /** By node, 1 if it may come first in a pair, or second. Null allows all. */
  readonly sources: Uint8Array | null;
  readonly targets: Uint8Array | null;
}

interface Comparing extends SimilarityOptions, NeighbourSets {
  /** By node: the sum of its weights, or for the cosine their norm. -1 if it is not compared. */
  readonly sizes: Float64Array;
}

const measuring = defineLoop('measureNeighbourhoods', (input: Comparing & { capacities: Int32Array }, from, to) => {
  const {
    graph: { nodeCount, offsets, targets, weights },
    inverse,
    sizes,
    capacities,
    sources,
    metric,
  } = input;
  let comparedCount = 0;
  for (let node = from; node < to; node++) {
    const [start, end] = [offsets[node], offsets[node + 1]];
    let [size, meetings] = [0, 0];
    for (let at = start; at < end; at++) {
      size += weights === null ? 1 : metric === 'COSINE' ? weights[at] * weights[at] : weights[at];
      meetings += inverse.offsets[targets[at] + 1] - inverse.offsets[targets[at]] - 1;
    }
    const isCompared = end - start >= input.degreeMin && end - start <= input.degreeMax;
    const isSource = isCompared && (sources === null || sources[node] === 1);
    sizes[node] = !isCompared ? -1 : metric === 'COSINE' ? Math.sqrt(size) : size;
    capacities[node + 1] = isSource
      ? Math.min(input.keptCount, nodeCount - 1, input.cutoff > 0 ? meetings : Infinity)
      : 0;
    comparedCount += +isSource;
  }
  return comparedCount;
});

/** Adds up what the node shares with each other node, and gives how many of those it met. */
function meet({ graph, inverse, metric }: Comparing, { sums, keys }: Tally, node: number): number {
  const { offsets, targets: others, weights } = inverse;
  const multiplies = metric === 'COSINE';
  let count = 0;
  for (let place = graph.offsets[node]; place < graph.offsets[node + 1]; place++) {
    const shared = graph.targets[place];
    const own = graph.weights === null ? 1 : graph.weights[place];
    for (let at = offsets[shared], end = offsets[shared + 1]; at < end; at++) {
      const other = others[at];
      const sum = sums[other];
      const added = weights === null ? 1 : multiplies ? own * weights[at] : Math.min(own, weights[at]);
      keys[count] = other;
      count += +(sum === 0) & +(added > 0);
      sums[other] = sum + added;
    }
  }
  return count;
}

/** Gives the work that it took. */
function compareNode(input: Comparing, lists: BestLists, tally: Tally, node: number): number {
  const { sizes, targets, cutoff, sign } = input;
  const { sums, keys } = tally;
  const [isJaccard, isCosine] = [input.metric === 'JACCARD', input.metric === 'COSINE'];
  const count = meet(input, tally, node);
  const own = sizes[node];
  let strangers = 0;
  // With a cutoff of 0, nodes that share nothing are pairs too. They are all alike, so the first few are enough.
  for (
    let other = 0, wanted = cutoff > 0 ? 0 : input.keptCount;
    wanted > 0 && other < sizes.length;
    other++, strangers++
  ) {
    if (sums[other] !== 0 || other === node || sizes[other] < 0 || (targets !== null && targets[other] === 0)) continue;
    offerPair(lists, node, other, sign * 0);
    wanted--;
  }
  let toBeat = scoreToBeat(lists, node);
  for (let at = 0; at < count; at++) {
    const other = keys[at];
    const shared = sums[other];
    const size = sizes[other];
    sums[other] = 0;
    const similarity = shared / (isJaccard ? own + size - shared : isCosine ? own * size : Math.min(own, size));
    if (
      sign * similarity < toBeat ||
      similarity < cutoff ||
      size < 0 ||
      other === node ||
      (targets !== null && targets[other] === 0)
    )
      continue;
    offerPair(lists, node, other, sign * similarity);
    toBeat = scoreToBeat(lists, node);
  }
  return count + strangers;
}

const comparing = defineRoutine('nodeSimilarity', function* (part, input: Comparing & { lists: BestLists }) {
  const {
    graph: { nodeCount },
    lists,
  } = input;
  const tally = { sums: part.scratch(Float64Array, nodeCount), keys: part.scratch(Int32Array, nodeCount + 1) };
  for (let work = 0; part.claim(); yield) {
    for (let node = part.from; node < part.to; node++) {
      if (lists.offsets[node + 1] > lists.offsets[node]) work += compareNode(input, lists, tally, node);
      if (work < stepWork) continue;
      work = 0;
      yield;
    }
  }
});

/** `types` are the graph's relationships, type by type. There is at least one. */
export function* nodeSimilarity(
  job: AlgorithmJob,
  types: readonly Adjacency[],
  options: SimilarityOptions,
): Task<{ pairs: EdgeList; comparedCount: number }> {
  for (const type of types) yield* checkWeights(job, type);
  const { graph, inverse } = yield* neighbourSets(job, types);
  const { nodeCount } = graph;
  const input = { ...options, graph, inverse, sizes: job.allocate(Float64Array, nodeCount) };
  const capacities = job.allocate(Int32Array, nodeCount + 1);
  const comparedCount = yield* job.loop(measuring, { ...input, capacities }, sweepOf(graph));
  const lists = yield* bestLists(job, capacities);
  yield* job.run(comparing, { ...input, lists }, { count: nodeCount, work: 32 * sweepOf(graph).work, share: 1 });
  return { pairs: yield* drainPairs(job, lists, options.sign), comparedCount };
}

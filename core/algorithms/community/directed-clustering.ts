/** The clustering coefficient of a directed graph: of the ordered pairs of a node's neighbours, the share that is linked. */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { collapseParallel, symmetrize } from '../projection/merging.js';
import type { AdjacencyLists } from '../projection/projection.js';
import { type Adjacency, listsOf } from '../projection/view.js';
import { defineLoop } from '../routine.js';
import { lowerBound } from '../sorting.js';

interface Measuring {
  /** Without parallel relationships: in both directions, and as given. */
  readonly neighbours: AdjacencyLists;
  readonly links: AdjacencyLists;
  readonly coefficients: Float64Array;
}

/** Walks the shorter of two sorted lists, and searches the other. */
function countCommon(one: Int32Array, other: Int32Array, excluded: number, alsoExcluded: number): number {
  if (one.length > other.length) return countCommon(other, one, excluded, alsoExcluded);
  let count = 0;
  for (let at = 0, place = 0; at < one.length; at++) {
    place = lowerBound(other, one[at], place);
    if (place < other.length && other[place] === one[at] && one[at] !== excluded && one[at] !== alsoExcluded) count++;
  }
  return count;
}

const measuring = defineLoop('directedClustering', ({ neighbours, links, coefficients }: Measuring, from, to) => {
  const listAt = ({ offsets, targets }: AdjacencyLists, node: number): Int32Array =>
    targets.subarray(offsets[node], offsets[node + 1]);
  for (let node = from; node < to; node++) {
    const around = listAt(neighbours, node);
    let [degree, linked] = [0, 0];
    for (const neighbour of around) {
      if (neighbour === node) continue;
      degree++;
      linked += countCommon(around, listAt(links, neighbour), node, neighbour);
    }
    coefficients[node] = linked === 0 ? 0 : linked / (degree * (degree - 1));
  }
});

export function* directedClusteringCoefficients(job: AlgorithmJob, graph: Adjacency): Task<Float64Array> {
  const links = yield* collapseParallel(job, listsOf(graph), []);
  const neighbours = yield* collapseParallel(job, yield* symmetrize(job, links), []);
  const coefficients = job.allocate(Float64Array, graph.nodeCount);
  yield* job.loop(
    measuring,
    { neighbours, links, coefficients },
    { count: graph.nodeCount, work: 64 * sweepOf(graph).work, share: 1 },
  );
  return coefficients;
}

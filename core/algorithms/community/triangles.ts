/**
 * Triangles and clustering coefficients. Each relationship is kept only at its end of lower degree, so a hub's list is
 * short and each triangle is met once. Loops and parallel relationships make no triangles.
 */

import type { Stream, Task } from '../../tasks/index.js';
import { momentsOf } from '../distribution.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { addLanes, laneTotals } from '../lanes.js';
import type { Adjacency } from '../projection/view.js';
import { defineLoop, defineRoutine } from '../routine.js';
import { inSlices } from '../slices.js';
import { lowerBound } from '../sorting.js';

interface Orienting {
  readonly graph: Adjacency;
  /** A node of a higher degree is left out. */
  readonly degreeMax: number;
  /** By node, how many of the nodes that it is linked to come after it. They are at the start of its list in `later`. */
  readonly laterCounts: Int32Array;
  readonly later: Int32Array;
}

const orienting = defineLoop(
  'orientByDegree',
  ({ graph: { offsets, targets }, degreeMax, laterCounts, later }: Orienting, from, to) => {
    for (let node = from; node < to; node++) {
      const start = offsets[node];
      const degree = offsets[node + 1] - start;
      let place = start;
      for (let at = start, previous = -1; at < start + degree; previous = targets[at++]) {
        const target = targets[at];
        const other = offsets[target + 1] - offsets[target];
        later[place] = target;
        place +=
          +(target !== previous) &
          +(other <= degreeMax) &
          (+(other > degree) | (+(other === degree) & +(target > node)));
      }
      laterCounts[node] = place - start;
    }
  },
);

interface Counting extends Orienting {
  /** One for each `Part.index`. The totals are whole numbers, so their sum is the same however the nodes are shared out. */
  readonly lanes: Float64Array[];
}

/** `hits` has a counter for each node that comes after this one, from position 1. Position 0 takes all misses. */
function countAt(
  { graph: { offsets }, laterCounts, later }: Counting,
  slots: Int32Array,
  hits: Int32Array,
  totals: Float64Array,
  node: number,
): void {
  const start = offsets[node];
  const count = laterCounts[node];
  for (let slot = 1; slot <= count; slot++) slots[later[start + slot - 1]] = slot;
  let total = 0;
  for (let slot = 1; slot <= count; slot++) {
    const second = later[start + slot - 1];
    let found = 0;
    for (let at = offsets[second], end = at + laterCounts[second]; at < end; at++) {
      const third = slots[later[at]];
      hits[third]++;
      found += +(third !== 0);
    }
    hits[slot] += found;
    total += found;
  }
  totals[node] += total;
  hits[0] = 0;
  for (let slot = 1; slot <= count; slot++) {
    const other = later[start + slot - 1];
    totals[other] += hits[slot];
    slots[other] = hits[slot] = 0;
  }
}

const counting = defineRoutine('countTriangles', function* (part, input: Counting) {
  const {
    graph: { nodeCount },
    laterCounts,
    lanes,
  } = input;
  const [slots, hits] = [part.scratch(Int32Array, nodeCount), part.scratch(Int32Array, nodeCount + 1)];
  const count = (from: number, to: number): void => {
    for (let node = from; node < to; node++)
      if (laterCounts[node] > 1) countAt(input, slots, hits, lanes[part.index], node);
  };
  for (; part.claim(); yield) count(part.from, part.to);
});

/** The graph must be undirected. */
export function* orientByDegree(job: AlgorithmJob, graph: Adjacency, degreeMax: number): Task<Orienting> {
  const [laterCounts, later] = [
    job.allocate(Int32Array, graph.nodeCount),
    job.allocate(Int32Array, graph.targets.length),
  ];
  const oriented = { graph, degreeMax: Math.min(degreeMax, graph.targets.length), laterCounts, later };
  yield* job.loop(orienting, oriented, sweepOf(graph, 0.1));
  return oriented;
}

/** By node. One whose degree exceeds `degreeMax` is in no triangle, and gets -1. */
export function* triangleCounts(
  job: AlgorithmJob,
  graph: Adjacency,
  degreeMax: number,
): Task<{ counts: Float64Array; total: number }> {
  const { nodeCount, offsets } = graph;
  const oriented = yield* orientByDegree(job, graph, degreeMax);
  const work = 8 * sweepOf(graph).work;
  const lanes = yield* laneTotals(job, job.threadsFor(work), nodeCount);
  yield* job.run(counting, { ...oriented, lanes }, { count: nodeCount, work, share: 0.9 });
  const counts = yield* addLanes(job, lanes);
  const { sum } = yield* momentsOf(counts);
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++) if (offsets[node + 1] - offsets[node] > degreeMax) counts[node] = -1;
  });
  return { counts, total: sum / 3 };
}

/** The ids of each triangle's nodes, in the order of their numbers. */
export function* listTriangles(
  { graph: { nodeCount, offsets }, laterCounts, later }: Orienting,
  idOf: (node: number) => number,
): Stream<number[]> {
  for (let node = 0, work = 0; node < nodeCount; node++) {
    const [start, end] = [offsets[node], offsets[node] + laterCounts[node]];
    for (let place = start; place < end; place++) {
      const second = later[place];
      for (let at = offsets[second]; at < offsets[second] + laterCounts[second]; at++) {
        const found = lowerBound(later, later[at], start, end);
        if (found < end && later[found] === later[at]) yield [node, second, later[at]].sort((a, b) => a - b).map(idOf);
        if (++work % 4096 === 0) yield;
      }
    }
    if (++work % 4096 === 0) yield;
  }
}

const dividing = defineLoop(
  'clusteringCoefficient',
  (input: { graph: Adjacency; triangles: Float64Array; coefficients: Float64Array }, from, to) => {
    const {
      graph: { offsets, targets },
      triangles,
      coefficients,
    } = input;
    for (let node = from; node < to; node++) {
      let degree = 0;
      for (let at = offsets[node], end = offsets[node + 1], previous = -1; at < end; previous = targets[at++])
        degree += +(targets[at] !== previous);
      coefficients[node] =
        triangles[node] < 0 ? NaN : triangles[node] === 0 ? 0 : (2 * triangles[node]) / (degree * (degree - 1));
    }
  },
);

/** A node with a loop counts among its own neighbours, as in GDS. */
export function* clusteringCoefficients(
  job: AlgorithmJob,
  graph: Adjacency,
  triangles: Float64Array,
): Task<Float64Array> {
  const coefficients = job.allocate(Float64Array, graph.nodeCount);
  yield* job.loop(dividing, { graph, triangles, coefficients }, sweepOf(graph));
  return coefficients;
}

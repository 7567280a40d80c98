import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import type { Orientation } from '../projection/from-store.js';
import { type Adjacency, inverseOf } from '../projection/view.js';
import { defineLoop } from '../routine.js';

interface Degrees {
  readonly graph: Adjacency;
  readonly totals: Float64Array;
}

const addingDegrees = defineLoop('degree', ({ graph: { offsets, weights }, totals }: Degrees, from, to) => {
  for (let node = from; node < to; node++) {
    if (weights === null) totals[node] += offsets[node + 1] - offsets[node];
    else
      for (let at = offsets[node], end = offsets[node + 1]; at < end; at++)
        if (weights[at] > 0) totals[node] += weights[at];
  }
});

function* addDegrees(job: AlgorithmJob, graph: Adjacency, totals: Float64Array): Task<void> {
  const work = graph.nodeCount / 4 + (graph.weights?.length ?? 0) / 2;
  yield* job.loop(addingDegrees, { graph, totals }, { count: graph.nodeCount, work });
}

/** For each node, the number of its relationships, or the sum of their positive weights. */
export function* degrees(
  job: AlgorithmJob,
  graph: Adjacency,
  orientation: Orientation = 'NATURAL',
): Task<Float64Array> {
  const totals = yield* job.filled(Float64Array, graph.nodeCount);
  if (orientation !== 'REVERSE') yield* addDegrees(job, graph, totals);
  if (orientation !== 'NATURAL') yield* addDegrees(job, yield* inverseOf(job, graph), totals);
  return totals;
}

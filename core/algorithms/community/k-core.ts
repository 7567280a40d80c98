/** Peels off the nodes of the least degree, again and again. A node's core value is that degree when its turn comes. */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import type { Adjacency } from '../projection/view.js';
import { defineRoutine } from '../routine.js';
import { inSlices, stepWork, untilDone } from '../slices.js';

const peeling = defineRoutine('kCore', function* (part, { graph, cores }: { graph: Adjacency; cores: Float64Array }) {
  const { nodeCount, offsets, targets } = graph;
  const [left, remaining, queue] = [0, 1, 2].map(() => part.scratch(Int32Array, nodeCount + 1));
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++) left[(remaining[node] = node)] = offsets[node + 1] - offsets[node];
  });
  // A node is looked at once for each value up to its core value, which is at most its degree.
  const state = { next: 0, queued: 0, remainingCount: nodeCount };
  let core = 0;
  for (; state.queued < nodeCount; core++) {
    const [level, count] = [core, state.remainingCount];
    state.remainingCount = 0;
    yield* inSlices(count, (from, to) => {
      for (let at = from; at < to; at++) {
        const node = remaining[at];
        if (left[node] === level) queue[state.queued++] = node;
        else if (left[node] > level) remaining[state.remainingCount++] = node;
      }
    });
    yield* untilDone(() => {
      let { next, queued } = state;
      for (let work = 0; next < queued && work < stepWork; next++) {
        const node = queue[next];
        cores[node] = level;
        const end = offsets[node + 1];
        for (let at = offsets[node]; at < end; at++) {
          const target = targets[at];
          const degree = left[target];
          left[target] = degree - +(degree > level);
          if (degree === level + 1) queue[queued++] = target;
        }
        work += 1 + end - offsets[node];
      }
      part.advance((next - state.next) / nodeCount);
      [state.next, state.queued] = [next, queued];
      return next === queued;
    });
    if (core % 64 === 63) yield;
  }
  return Math.max(0, core - 1);
});

/** The graph must be undirected. Its degeneracy is the highest core value. */
export function* coreValues(job: AlgorithmJob, graph: Adjacency): Task<{ cores: Float64Array; degeneracy: number }> {
  const cores = job.allocate(Float64Array, graph.nodeCount);
  return { cores, degeneracy: yield* job.runAlone(peeling, { graph, cores }, sweepOf(graph).work) };
}

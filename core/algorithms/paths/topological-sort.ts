/** Kahn's method: a node follows when all that point to it have come. Nodes on a cycle, or behind one, never do. */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import type { Adjacency } from '../projection/view.js';
import { defineRoutine } from '../routine.js';
import { inSlices, stepWork, untilDone } from '../slices.js';

export interface TopologicalOrder {
  readonly order: Int32Array;
  /** By node, the number of relationships on the longest path to it. */
  readonly depths: Int32Array;
}

const sorting = defineRoutine(
  'topologicalSort',
  function* (part, { graph, order, depths }: TopologicalOrder & { graph: Adjacency }) {
    const { nodeCount, offsets, targets } = graph;
    const waitingFor = part.scratch(Int32Array, nodeCount);
    const state = { next: 0, count: 0 };
    yield* inSlices(targets.length, (from, to) => {
      for (let at = from; at < to; at++) waitingFor[targets[at]]++;
    });
    yield* inSlices(nodeCount, (from, to) => {
      for (let node = from; node < to; node++) if (waitingFor[node] === 0) order[state.count++] = node;
    });
    yield* untilDone(() => {
      let { next, count } = state;
      for (let work = 0; next < count && work < stepWork; next++, work++) {
        const node = order[next];
        for (let at = offsets[node], end = offsets[node + 1]; at < end; at++, work++) {
          // Nodes come in the order of their depths, so the last that points to a node is the deepest.
          if (--waitingFor[targets[at]] === 0) depths[(order[count++] = targets[at])] = depths[node] + 1;
        }
      }
      part.advance((next - state.next) / nodeCount);
      Object.assign(state, { next, count });
      return next === count;
    });
    return state.count;
  },
);

export function* topologicalSort(job: AlgorithmJob, graph: Adjacency): Task<TopologicalOrder> {
  const [order, depths] = [job.allocate(Int32Array, graph.nodeCount), yield* job.filled(Int32Array, graph.nodeCount)];
  return {
    order: job.shorten(order, yield* job.runAlone(sorting, { graph, order, depths }, sweepOf(graph).work)),
    depths,
  };
}

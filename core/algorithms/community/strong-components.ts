/** Tarjan's depth-first search, with a stack of its own. A component is named after its first visited node. */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import type { Adjacency } from '../projection/view.js';
import { defineRoutine } from '../routine.js';
import { stepWork, untilDone } from '../slices.js';
import type { Partition } from './partition.js';

const searching = defineRoutine(
  'strongComponents',
  function* (part, { graph, communities }: { graph: Adjacency; communities: Int32Array }) {
    const { nodeCount, offsets, targets } = graph;
    /** By node: 0 if unvisited, then its place in `open` plus 1, and above the node count once it has its component. */
    const places = part.scratch(Int32Array, nodeCount);
    /** The nodes that wait for their component. */
    const open = part.scratch(Int32Array, nodeCount);
    /** For each node on the path: the node, its next relationship, and the lowest place that it reaches. */
    const path = part.scratch(Int32Array, 3 * nodeCount);
    const state = { start: 0, top: -3, openCount: 0 };
    yield* untilDone(() => {
      let { start, top, openCount } = state;
      for (let work = 0; work < stepWork && (top >= 0 || start < nodeCount); work++) {
        let entered = -1;
        if (top < 0) {
          if (places[start++] === 0) entered = start - 1;
        } else {
          const node = path[top];
          const end = offsets[node + 1];
          let at = path[top + 1];
          let lowest = path[top + 2];
          for (; at < end && places[targets[at]] !== 0; at++, work++) lowest = Math.min(lowest, places[targets[at]]);
          path[top + 1] = at + 1;
          path[top + 2] = lowest;
          if (at < end) {
            entered = targets[at];
          } else {
            top -= 3;
            if (lowest < places[node]) path[top + 2] = Math.min(path[top + 2], lowest);
            else
              while (openCount >= lowest) {
                const member = open[--openCount];
                communities[member] = node;
                places[member] = nodeCount + 1;
              }
          }
        }
        if (entered < 0) continue;
        open[openCount++] = path[(top += 3)] = entered;
        path[top + 1] = offsets[entered];
        path[top + 2] = places[entered] = openCount;
      }
      part.advance((start - state.start) / nodeCount);
      Object.assign(state, { start, top, openCount });
      return top < 0 && start === nodeCount;
    });
  },
);

export function* strongComponents(job: AlgorithmJob, graph: Adjacency): Task<Partition> {
  const communities = job.allocate(Int32Array, graph.nodeCount);
  yield* job.runAlone(searching, { graph, communities }, sweepOf(graph).work);
  return { communities, names: null };
}

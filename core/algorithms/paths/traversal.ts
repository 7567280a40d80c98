/** Breadth-first and depth-first order. A node is claimed by the first node that sees it. */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import type { Adjacency } from '../projection/view.js';
import { defineRoutine } from '../routine.js';
import { stepWork, untilDone } from '../slices.js';

export interface TraversalOptions {
  readonly source: number;
  /** It ends at the first of these. */
  readonly targets: readonly number[];
  /** -1 for no limit. */
  readonly depthMax: number;
  readonly isDepthFirst: boolean;
}

const traversing = defineRoutine(
  'traverse',
  function* (part, input: TraversalOptions & { graph: Adjacency; order: Int32Array }) {
    const {
      graph: { nodeCount, offsets, targets },
      order,
      source,
      depthMax,
      isDepthFirst,
    } = input;
    const ends = new Set(input.targets);
    /** By node, its depth plus 1 once it has been seen. */
    const ranks = part.scratch(Int32Array, nodeCount);
    /** The nodes that wait lie from `head` to `tail`: a queue, or a stack. */
    const waiting = part.scratch(Int32Array, nodeCount);
    const state = { head: 0, tail: 1, count: 0 };
    [waiting[0], ranks[source]] = [source, 1];
    yield* untilDone(() => {
      let { head, tail, count } = state;
      for (let work = 0; head < tail && work < stepWork; work++) {
        const node = (order[count++] = isDepthFirst ? waiting[--tail] : waiting[head++]);
        const rank = ranks[node] + 1;
        if (ends.size > 0 && ends.has(node)) tail = head;
        else if (rank !== depthMax + 2) {
          for (let at = offsets[node], end = offsets[node + 1]; at < end; at++, work++) {
            if (ranks[targets[at]] === 0) ranks[(waiting[tail++] = targets[at])] = rank;
          }
        }
      }
      part.advance((count - state.count) / nodeCount);
      Object.assign(state, { head, tail, count });
      return head === tail;
    });
    return state.count;
  },
);

/** The nodes in the order of their visits. */
export function* traverse(job: AlgorithmJob, graph: Adjacency, options: TraversalOptions): Task<Int32Array> {
  const order = job.allocate(Int32Array, graph.nodeCount);
  return job.shorten(order, yield* job.runAlone(traversing, { ...options, graph, order }, sweepOf(graph).work));
}

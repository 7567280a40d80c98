/** Prim's method: the tree grows by its cheapest relationship to the outside. */

import { NodeQueue } from '../../paths/index.js';
import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { type Adjacency, checkWeights } from '../projection/view.js';
import { defineRoutine } from '../routine.js';
import { stepWork, untilDone } from '../slices.js';

export interface SpanningTree {
  /** By node: its parent, the source for the source, and -1 outside the source's component. */
  readonly parents: Int32Array;
  /** By node, the weight of the relationship to its parent. */
  readonly weights: Float64Array;
}

const growing = defineRoutine(
  'spanningTree',
  function* (
    part,
    { graph, source, sign, tree }: { graph: Adjacency; source: number; sign: number; tree: SpanningTree },
  ) {
    const { nodeCount, offsets, targets, weights } = graph;
    /** By node, the lowest rank by which the tree reaches it, and -Infinity once it is in the tree. */
    const ranks = part.scratch(Float64Array, nodeCount).fill(Infinity);
    const queue = new NodeQueue();
    const totals = { nodeCount: 0, weight: 0 };
    [tree.parents[source], ranks[source]] = [source, 0];
    queue.push(source, 0);
    yield* untilDone(() => {
      const before = totals.nodeCount;
      for (let work = 0; queue.size > 0 && work < stepWork; work += 4) {
        const node = queue.pop();
        if (ranks[node] === -Infinity) continue;
        totals.nodeCount++;
        totals.weight += tree.weights[node] = sign * ranks[node] + 0;
        ranks[node] = -Infinity;
        for (let at = offsets[node], end = offsets[node + 1]; at < end; at++, work++) {
          const target = targets[at];
          const rank = weights === null ? 0 : sign * weights[at];
          if (rank >= ranks[target]) continue;
          ranks[target] = rank;
          tree.parents[target] = node;
          queue.push(target, Math.max(rank, -Number.MAX_VALUE));
        }
      }
      part.memory.ensureRoom(queue.bytes);
      part.advance((totals.nodeCount - before) / nodeCount);
      return queue.size === 0;
    });
    return totals;
  },
);

/** The graph must be undirected. Without weights, every relationship weighs 0, as in GDS. */
export function* spanningTree(
  job: AlgorithmJob,
  graph: Adjacency,
  source: number,
  isMaximum: boolean,
): Task<SpanningTree & { nodeCount: number; weight: number }> {
  yield* checkWeights(job, graph, true);
  const tree = {
    parents: yield* job.filled(Int32Array, graph.nodeCount, -1),
    weights: job.allocate(Float64Array, graph.nodeCount),
  };
  return {
    ...tree,
    ...(yield* job.runAlone(growing, { graph, source, sign: isMaximum ? -1 : 1, tree }, sweepOf(graph).work)),
  };
}

/** Brandes's method ("A Faster Algorithm for Betweenness Centrality"): a search from each source, and a pass back. */

import { NodeQueue } from '../../paths/index.js';
import type { Task } from '../../tasks/index.js';
import { distributionOf } from '../distribution.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { addLanes, laneTotals } from '../lanes.js';
import { selectionOf } from '../projection/merging.js';
import { type Adjacency, checkWeights } from '../projection/view.js';
import { randomAt } from '../random.js';
import { defineRoutine, type Part } from '../routine.js';
import { inSlices, stepWork } from '../slices.js';

class SourceSearch {
  readonly #graph: Adjacency;
  readonly #scores: Float64Array;
  /** The nodes that were reached, nearest first. */
  readonly #order: Int32Array;
  /** By node. 0 until it is reached. Then its depth plus 1, or with weights, its place in the order plus 1. */
  readonly #ranks: Int32Array;
  /** By node. On the way out, its number of shortest paths; on the way back, its share for each of those. */
  readonly #paths: Float64Array;
  /** Without weights: the targets of the relationships on shortest paths, and by place in the order, where they begin. */
  readonly #onward: Int32Array;
  readonly #onwardStarts: Int32Array;
  readonly #distances: Float64Array;
  readonly #queue = new NodeQueue();
  #reachedCount = 0;
  #next = 0;

  constructor(part: Part, graph: Adjacency, scores: Float64Array) {
    const { nodeCount, targets, weights } = graph;
    this.#graph = graph;
    this.#scores = scores;
    this.#order = part.scratch(Int32Array, nodeCount);
    this.#ranks = part.scratch(Int32Array, nodeCount);
    this.#paths = part.scratch(Float64Array, nodeCount);
    this.#onward = part.scratch(Int32Array, weights === null ? targets.length + 1 : 0);
    this.#onwardStarts = part.scratch(Int32Array, weights === null ? nodeCount + 1 : 0);
    this.#distances = part.scratch(Float64Array, weights === null ? 0 : nodeCount).fill(Infinity);
  }

  *add(source: number): Task<void> {
    const { weights } = this.#graph;
    this.#paths[source] = 1;
    if (weights === null) {
      this.#order[0] = source;
      this.#ranks[source] = this.#reachedCount = 1;
      this.#next = 0;
      while (!this.#spread()) yield;
    } else {
      this.#distances[source] = this.#reachedCount = 0;
      this.#queue.push(source, 0);
      while (!this.#spreadByWeight(weights)) yield;
    }
    this.#next = this.#reachedCount - 1;
    while (!this.#gather()) yield;
    this.#reset();
  }

  #spread(): boolean {
    const { offsets, targets } = this.#graph;
    const [order, ranks, paths, onward, onwardStarts] = [
      this.#order,
      this.#ranks,
      this.#paths,
      this.#onward,
      this.#onwardStarts,
    ];
    let [next, reachedCount] = [this.#next, this.#reachedCount];
    let onwardCount = onwardStarts[next];
    for (let work = 0; next < reachedCount && work < stepWork; onwardStarts[++next] = onwardCount) {
      const node = order[next];
      const rank = ranks[node] + 1;
      const end = offsets[node + 1];
      const first = onwardCount;
      // Whether a target lies one step further is hard to predict, so this loop has no branch.
      for (let at = offsets[node]; at < end; at++) {
        const target = targets[at];
        const targetRank = ranks[target];
        onward[onwardCount] = target;
        onwardCount += +(targetRank === 0) | +(targetRank === rank);
      }
      for (let at = first, pathCount = paths[node]; at < onwardCount; at++) {
        const target = onward[at];
        paths[target] += pathCount;
        if (ranks[target] !== 0) continue;
        ranks[target] = rank;
        order[reachedCount++] = target;
      }
      work += 1 + end - offsets[node];
    }
    [this.#next, this.#reachedCount] = [next, reachedCount];
    return next === reachedCount;
  }

  #spreadByWeight(weights: Float64Array): boolean {
    const { offsets, targets } = this.#graph;
    const [ranks, paths, distances, queue] = [this.#ranks, this.#paths, this.#distances, this.#queue];
    for (let work = 0; queue.size > 0 && work < stepWork; work += 8) {
      const node = queue.pop();
      if (ranks[node] !== 0) continue;
      this.#order[this.#reachedCount] = node;
      ranks[node] = ++this.#reachedCount;
      for (let at = offsets[node], end = offsets[node + 1]; at < end; at++, work++) {
        const target = targets[at];
        const distance = distances[node] + weights[at];
        if (distance < distances[target]) {
          distances[target] = distance;
          paths[target] = paths[node];
          queue.push(target, distance);
        } else if (distance === distances[target] && ranks[target] === 0) {
          paths[target] += paths[node];
        }
      }
    }
    return queue.size === 0;
  }

  #gather(): boolean {
    const { offsets, targets, weights } = this.#graph;
    const [order, ranks, paths, distances] = [this.#order, this.#ranks, this.#paths, this.#distances];
    const [onward, onwardStarts, scores] = [this.#onward, this.#onwardStarts, this.#scores];
    let next = this.#next;
    for (let work = 0; next > 0 && work < stepWork; next--, work++) {
      const node = order[next];
      let shares = 0;
      if (weights === null) {
        for (let at = onwardStarts[next], end = onwardStarts[next + 1]; at < end; at++, work++)
          shares += paths[onward[at]];
      } else {
        for (let at = offsets[node], end = offsets[node + 1]; at < end; at++, work++) {
          const target = targets[at];
          if (distances[node] + weights[at] === distances[target] && ranks[target] > ranks[node])
            shares += paths[target];
        }
      }
      scores[node] += paths[node] * shares;
      paths[node] = 1 / paths[node] + shares;
    }
    this.#next = next;
    return next === 0;
  }

  #reset(): void {
    const [order, ranks, paths, distances] = [this.#order, this.#ranks, this.#paths, this.#distances];
    for (let at = 0; at < this.#reachedCount; at++) {
      ranks[order[at]] = paths[order[at]] = 0;
      if (distances.length > 0) distances[order[at]] = Infinity;
    }
  }
}

const searching = defineRoutine(
  'betweenness',
  function* (part, { graph, sources, lanes }: { graph: Adjacency; sources: Int32Array; lanes: Float64Array[] }) {
    while (part.claim()) {
      for (let lane = part.from; lane < part.to; lane++) {
        const search = new SourceSearch(part, graph, lanes[lane]);
        for (let at = lane; at < sources.length; at += lanes.length) {
          yield* search.add(sources[at]);
          part.advance(lanes.length / sources.length);
          yield;
        }
      }
    }
  },
);

/** Draws without replacement, each node in proportion to its degree. A node without relationships starts no path. */
function* drawSources(
  job: AlgorithmJob,
  { nodeCount, offsets }: Adjacency,
  count: number,
  seed: number,
): Task<Int32Array> {
  const degreeOf = (node: number): number => offsets[node + 1] - offsets[node];
  if (count >= nodeCount) return (yield* selectionOf(job, nodeCount, (node) => degreeOf(node) > 0)).members;
  const keys = job.allocate(Float64Array, nodeCount);
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++) {
      keys[node] =
        degreeOf(node) === 0 ? Number.MAX_SAFE_INTEGER : -Math.log(1 - randomAt(seed, node)) / degreeOf(node);
    }
  });
  const [limit] = (yield* distributionOf(job, keys, [count / nodeCount]))!.percentiles;
  let left = count;
  return (yield* selectionOf(job, nodeCount, (node) => keys[node] <= limit && degreeOf(node) > 0 && left-- > 0))
    .members;
}

/** With fewer sources than nodes, the scores are those of the sample and are not scaled up. */
export function* betweenness(
  job: AlgorithmJob,
  graph: Adjacency,
  sourceCount: number,
  seed: number,
): Task<Float64Array> {
  yield* checkWeights(job, graph);
  const sources = yield* drawSources(job, graph, sourceCount, seed);
  const work = sources.length * sweepOf(graph).work;
  const lanes = yield* laneTotals(job, Math.min(job.threadsFor(work), sources.length), graph.nodeCount);
  yield* job.run(searching, { graph, sources, lanes }, { count: lanes.length, work, share: 1 });
  return yield* addLanes(job, lanes, graph.isUndirected ? 0.5 : 1);
}

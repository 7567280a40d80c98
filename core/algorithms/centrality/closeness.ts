/**
 * Closeness and harmonic centrality, by the distances to a node from all that reach it. Many breadth-first searches run
 * as one, with a bit for each source (Then and others, "The More the Merrier").
 */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { addLanes, laneTotals } from '../lanes.js';
import { countBits } from '../projection/store-relationships.js';
import type { Adjacency } from '../projection/view.js';
import { defineRoutine, type Part } from '../routine.js';
import { inSlices, stepWork } from '../slices.js';

/** The loops below are written out for four words of sources. */
const batchSources = 128;

class BatchSearch {
  readonly #graph: Adjacency;
  /** By node, two totals: the sources that reach it, and the sum of their distances or of the reciprocals. */
  readonly #totals: Float64Array;
  /** By node, four words each: the sources that have reached it, that reached it last, and that are arriving. */
  readonly #seen: Int32Array;
  readonly #latest: Int32Array;
  readonly #arriving: Int32Array;
  readonly #frontier: Int32Array;
  /** The nodes at which sources are arriving, unless the frontier is so large that all nodes are looked at. */
  readonly #touched: Int32Array;
  #frontierCount = 0;
  #touchedCount = 0;
  #next = 0;

  constructor(part: Part, graph: Adjacency, totals: Float64Array) {
    this.#graph = graph;
    this.#totals = totals;
    this.#seen = part.scratch(Int32Array, 4 * graph.nodeCount);
    this.#latest = part.scratch(Int32Array, 4 * graph.nodeCount);
    this.#arriving = part.scratch(Int32Array, 4 * graph.nodeCount);
    this.#frontier = part.scratch(Int32Array, graph.nodeCount);
    this.#touched = part.scratch(Int32Array, graph.nodeCount + 1);
  }

  *add(firstSource: number, isHarmonic: boolean): Task<void> {
    const { nodeCount } = this.#graph;
    this.#seen.fill(0);
    this.#frontierCount = Math.min(batchSources, nodeCount - firstSource);
    for (let bit = 0; bit < this.#frontierCount; bit++) {
      const source = (this.#frontier[bit] = firstSource + bit);
      this.#seen[4 * source + (bit >> 5)] = 1 << bit;
      for (let word = 4 * source; word < 4 * source + 4; word++) this.#latest[word] = this.#seen[word];
    }
    for (let depth = 1; this.#frontierCount > 0; depth++) {
      const isDense = this.#frontierCount > nodeCount / 16;
      this.#next = this.#touchedCount = 0;
      while (!this.#send(isDense)) yield;
      this.#frontierCount = 0;
      const amount = isHarmonic ? 1 / depth : depth;
      yield* inSlices(isDense ? nodeCount : this.#touchedCount, (from, to) => this.#receive(isDense, amount, from, to));
      if (depth % 16 === 0) yield;
    }
  }

  #send(isDense: boolean): boolean {
    const { offsets, targets } = this.#graph;
    const [latest, arriving, frontier, touched] = [this.#latest, this.#arriving, this.#frontier, this.#touched];
    let [next, touchedCount] = [this.#next, this.#touchedCount];
    for (let work = 0; next < this.#frontierCount && work < stepWork; next++) {
      const node = frontier[next];
      const bits0 = latest[4 * node];
      const bits1 = latest[4 * node + 1];
      const bits2 = latest[4 * node + 2];
      const bits3 = latest[4 * node + 3];
      const end = offsets[node + 1];
      for (let at = offsets[node]; at < end; at++) {
        const word = targets[at] << 2;
        if (!isDense) {
          touched[touchedCount] = targets[at];
          touchedCount += +((arriving[word] | arriving[word + 1] | arriving[word + 2] | arriving[word + 3]) === 0);
        }
        arriving[word] |= bits0;
        arriving[word + 1] |= bits1;
        arriving[word + 2] |= bits2;
        arriving[word + 3] |= bits3;
      }
      work += 1 + end - offsets[node];
    }
    [this.#next, this.#touchedCount] = [next, touchedCount];
    return next === this.#frontierCount;
  }

  #receive(isDense: boolean, amount: number, from: number, to: number): void {
    const [seen, latest, arriving, touched, totals] = [
      this.#seen,
      this.#latest,
      this.#arriving,
      this.#touched,
      this.#totals,
    ];
    for (let at = from; at < to; at++) {
      const node = isDense ? at : touched[at];
      let count = 0;
      for (let word = 4 * node; word < 4 * node + 4; word++) {
        const bits = (latest[word] = arriving[word] & ~seen[word]);
        arriving[word] = 0;
        seen[word] |= bits;
        count += countBits(bits);
      }
      if (count === 0) continue;
      this.#frontier[this.#frontierCount++] = node;
      totals[2 * node] += count;
      totals[2 * node + 1] += count * amount;
    }
  }
}

const searching = defineRoutine(
  'closeness',
  function* (part, { graph, lanes, isHarmonic }: { graph: Adjacency; lanes: Float64Array[]; isHarmonic: boolean }) {
    const stride = lanes.length * batchSources;
    while (part.claim()) {
      for (let lane = part.from; lane < part.to; lane++) {
        const search = new BatchSearch(part, graph, lanes[lane]);
        for (let first = lane * batchSources; first < graph.nodeCount; first += stride) {
          yield* search.add(first, isHarmonic);
          part.advance(Math.min(1, stride / graph.nodeCount));
          yield;
        }
      }
    }
  },
);

/** Wasserman and Faust's form scales a node's score by the share of the graph that reaches it. */
export function* closeness(
  job: AlgorithmJob,
  graph: Adjacency,
  form: 'plain' | 'wassermanFaust' | 'harmonic',
): Task<Float64Array> {
  const { nodeCount } = graph;
  const batchCount = Math.ceil(nodeCount / batchSources);
  const work = 4 * batchCount * sweepOf(graph).work;
  const lanes = yield* laneTotals(job, Math.min(job.threadsFor(work), batchCount), 2 * nodeCount);
  yield* job.run(searching, { graph, lanes, isHarmonic: form === 'harmonic' }, { count: lanes.length, work, share: 1 });
  const totals = yield* addLanes(job, lanes);
  const scores = job.allocate(Float64Array, nodeCount);
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++) {
      const [reached, sum] = [totals[2 * node], totals[2 * node + 1]];
      if (reached === 0) scores[node] = 0;
      else if (form === 'harmonic') scores[node] = sum / (nodeCount - 1);
      else scores[node] = (reached / sum) * (form === 'plain' ? 1 : reached / (nodeCount - 1));
    }
  });
  return scores;
}

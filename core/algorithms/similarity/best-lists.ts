import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import { selectRows } from '../projection/node-column.js';
import type { EdgeList } from '../projection/projection.js';
import { defineLoop } from '../routine.js';
import type { Holding } from '../shared-arrays.js';
import { accumulate, inSlices, stepWork } from '../slices.js';

/**
 * For each node, the best pairs that it has been offered, as a binary heap with the worst on top. A higher score is better,
 * and then a lower item, so a list ends up the same in whatever order the offers come.
 */
export interface BestLists {
  /** By node, where its room begins. */
  readonly offsets: Int32Array;
  readonly counts: Int32Array;
  readonly items: Int32Array;
  readonly scores: Float64Array;
}

/** `capacities` are by node, from position 1, and become the offsets. */
export function* bestLists(holding: Holding, capacities: Int32Array): Task<BestLists> {
  const length = yield* accumulate(capacities);
  const counts = yield* holding.filled(Int32Array, capacities.length - 1);
  return {
    offsets: capacities,
    counts,
    items: holding.allocate(Int32Array, length),
    scores: holding.allocate(Float64Array, length),
  };
}

function isWorse(score: number, item: number, otherScore: number, otherItem: number): boolean {
  return score < otherScore || (score === otherScore && item > otherItem);
}

/** Replaces the top of a heap of `count` pairs. */
function sink({ items, scores }: BestLists, start: number, count: number, item: number, score: number): void {
  let at = start;
  for (let child = start + 1, end = start + count; child < end; at = child, child = 2 * at - start + 1) {
    if (child + 1 < end && isWorse(scores[child + 1], items[child + 1], scores[child], items[child])) child++;
    if (!isWorse(scores[child], items[child], score, item)) break;
    items[at] = items[child];
    scores[at] = scores[child];
  }
  items[at] = item;
  scores[at] = score;
}

/** A lower score than this has no chance. */
export function scoreToBeat({ offsets, counts, scores }: BestLists, node: number): number {
  return counts[node] < offsets[node + 1] - offsets[node] ? -Infinity : scores[offsets[node]];
}

/** The node must have room for at least one pair. */
export function offerPair(lists: BestLists, node: number, item: number, score: number): void {
  const { offsets, counts, items, scores } = lists;
  const start = offsets[node];
  if (start + counts[node] === offsets[node + 1]) {
    if (isWorse(scores[start], items[start], score, item)) sink(lists, start, counts[node], item, score);
    return;
  }
  let at = start + counts[node]++;
  for (
    let parent = start + ((at - start - 1) >> 1);
    at > start && isWorse(score, item, scores[parent], items[parent]);
    parent = start + ((at - start - 1) >> 1)
  ) {
    items[at] = items[parent];
    scores[at] = scores[parent];
    at = parent;
  }
  items[at] = item;
  scores[at] = score;
}

interface Draining {
  readonly lists: BestLists;
  readonly starts: Int32Array;
  readonly pairs: EdgeList;
  readonly sign: number;
}

const draining = defineLoop('drainBestLists', ({ lists, starts, pairs, sign }: Draining, from, to) => {
  const { offsets, counts, items, scores } = lists;
  const {
    sources,
    targets,
    columns: [similarities],
  } = pairs;
  for (let node = from; node < to; node++) {
    for (let last = counts[node] - 1, top = offsets[node]; last >= 0; last--) {
      sources[starts[node] + last] = node;
      targets[starts[node] + last] = items[top];
      similarities[starts[node] + last] = sign * scores[top];
      sink(lists, top, last, items[top + last], scores[top + last]);
    }
  }
});

/** All pairs, node by node and best first, with their scores times `sign`. The lists are freed. */
export function* drainPairs(job: AlgorithmJob, lists: BestLists, sign: number): Task<EdgeList> {
  const { length: count } = lists.counts;
  const starts = job.allocate(Int32Array, count + 1);
  yield* inSlices(count, (from, to) => starts.set(lists.counts.subarray(from, to), from + 1));
  const length = yield* accumulate(starts);
  const [sources, targets] = [job.allocate(Int32Array, length), job.allocate(Int32Array, length)];
  const pairs = { sources, targets, columns: [job.allocate(Float64Array, length)] };
  yield* job.loop(draining, { lists, starts, pairs, sign }, { count, work: count + 8 * length });
  job.release(lists, starts);
  return pairs;
}

/** The `count` pairs with the highest scores, or with a `sign` of -1 the lowest, best first. */
export function* bestPairs(
  job: AlgorithmJob,
  { sources, targets, columns: [scores] }: EdgeList,
  count: number,
  sign: number,
): Task<EdgeList> {
  const lists = yield* bestLists(job, yield* job.filled(Int32Array, 2, Math.min(count, scores.length)));
  const offer = (from: number, to: number): void => {
    for (let at = from; at < to; at++) offerPair(lists, 0, at, sign * scores[at]);
  };
  yield* inSlices(scores.length, offer, stepWork / 8);
  const { targets: rows, columns } = yield* drainPairs(job, lists, sign);
  return {
    sources: yield* selectRows(job, sources, rows, 0),
    targets: yield* selectRows(job, targets, rows, 0),
    columns,
  };
}

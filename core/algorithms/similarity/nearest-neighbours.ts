/**
 * Each node's most similar nodes. Few nodes are compared with all others. Many are compared by NN-Descent (Dong and others,
 * "Efficient K-Nearest Neighbor Graph Construction for Generic Similarity Measures"): a node's neighbours meet each other.
 */

import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import type { EdgeList } from '../projection/projection.js';
import { deriveSeed, randomAt } from '../random.js';
import { defineLoop } from '../routine.js';
import { fillWithPositions, inSlices, stepWork } from '../slices.js';
import { type BestLists, bestLists, drainPairs, offerPair, scoreToBeat } from './best-lists.js';
import { type Measure, similarityOf } from './measures.js';

export interface NeighbourOptions {
  readonly keptCount: number;
  readonly cutoff: number;
  readonly maxIterations: number;
  /** The share of a node's new neighbours that meet in one iteration. */
  readonly sampleRate: number;
  /** It stops when no more than this share of all neighbours has changed. */
  readonly deltaThreshold: number;
  /** How many nodes each node meets by chance in each iteration. */
  readonly randomJoins: number;
  readonly seed: number;
  /** The nodes that may come first in a pair, or second. With either, all of those pairs are compared. */
  readonly sources: Int32Array | null;
  readonly targets: Int32Array | null;
}

export interface Neighbours {
  readonly pairs: EdgeList;
  readonly ranIterations: number;
  readonly didConverge: boolean;
  readonly comparisons: number;
}

/** NN-Descent makes about this many comparisons for each neighbour that it keeps. */
const comparisonsPerNeighbour = 100;

/** With fewer, too few nodes meet for NN-Descent to converge. So it keeps this many, and drops the worst in the end. */
export const searchedNeighboursMin = 10;

interface Scanning {
  readonly measures: readonly Measure[];
  readonly lists: BestLists;
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly cutoff: number;
}

const scanning = defineLoop('compareAll', ({ measures, lists, sources, targets, cutoff }: Scanning, from, to) => {
  let comparisons = 0;
  for (const node of sources.subarray(from, to)) {
    for (let at = 0, toBeat = cutoff; at < targets.length; at++) {
      if (targets[at] === node) continue;
      const similarity = similarityOf(measures, node, targets[at]);
      comparisons++;
      if (similarity < toBeat) continue;
      offerPair(lists, node, targets[at], similarity);
      toBeat = Math.max(cutoff, scoreToBeat(lists, node));
    }
  }
  return comparisons;
});

interface Descent {
  readonly measures: readonly Measure[];
  /** An item is four times the neighbour, plus its `Age`. */
  readonly lists: BestLists;
  /** By node, 1 while a thread changes its list. It is held only within `offerNeighbour`, where no task pauses. */
  readonly locks: Int32Array;
  /** By node, `width` places for the nodes that meet there: new ones from the start, and old ones from the end. */
  readonly circles: Int32Array;
  readonly width: number;
  /** By node, how many new and old nodes its circle has. */
  readonly circleCounts: Int32Array;
  readonly randomJoins: number;
  readonly seed: number;
}

/** The low two bits of an item. A neighbour is waiting until it has been in the node's circle as a new one. */
const Age = { met: 0, waiting: 1, justFound: 2 } as const;

function offerNeighbour({ lists, locks }: Descent, node: number, other: number, similarity: number): void {
  const { offsets, items, scores } = lists;
  // The lists are full, and their worst scores only rise, so this needs no lock.
  if (similarity < scores[offsets[node]]) return;
  while (Atomics.compareExchange(locks, node, 0, 1) !== 0);
  let at = offsets[node];
  while (at < offsets[node + 1] && items[at] >> 2 !== other) at++;
  if (at === offsets[node + 1]) offerPair(lists, node, (other << 2) | Age.justFound, similarity);
  Atomics.store(locks, node, 0);
}

/** Each node starts with one random node from each of so many equal stretches of the others. */
const starting = defineLoop('startNeighbours', ({ measures, lists, seed }: Descent, from, to) => {
  const otherCount = lists.counts.length - 1;
  const count = lists.offsets[1];
  for (let node = from; node < to; node++) {
    for (let draw = 0, nodeSeed = deriveSeed(seed, node); draw < count; draw++) {
      const [low, high] = [Math.floor((draw * otherCount) / count), Math.floor(((draw + 1) * otherCount) / count)];
      const place = low + Math.floor(randomAt(nodeSeed, draw) * (high - low));
      const other = place + +(place >= node);
      offerPair(lists, node, (other << 2) | Age.waiting, similarityOf(measures, node, other));
    }
  }
  return (to - from) * count;
});

function meetPair(descent: Descent, one: number, other: number): void {
  const similarity = similarityOf(descent.measures, one, other);
  offerNeighbour(descent, one, other, similarity);
  offerNeighbour(descent, other, one, similarity);
}

const meeting = defineLoop('meetNeighbours', (descent: Descent, from, to) => {
  const {
    circles,
    circleCounts,
    width,
    randomJoins,
    locks: { length: nodeCount },
  } = descent;
  let comparisons = 0;
  for (let node = from; node < to; node++) {
    const [start, end] = [node * width, (node + 1) * width];
    const [newEnd, oldStart] = [start + circleCounts[2 * node], end - circleCounts[2 * node + 1]];
    for (let at = start; at < newEnd; at++) {
      for (let other = at + 1; other < newEnd; other++) meetPair(descent, circles[at], circles[other]);
      for (let other = oldStart; other < end; other++) meetPair(descent, circles[at], circles[other]);
      comparisons += newEnd - at - 1 + end - oldStart;
    }
    for (let draw = 0, seed = deriveSeed(descent.seed, node); draw < randomJoins; draw++, comparisons++) {
      const place = Math.floor(randomAt(seed, draw) * (nodeCount - 1));
      meetPair(descent, node, place + +(place >= node));
    }
  }
  return comparisons;
});

/** Sorts each heap, worst first, so that its layout no longer depends on the order of the offers. Counts what was found. */
const settling = defineLoop('settleNeighbours', ({ lists: { offsets, items, scores } }: Descent, from, to) => {
  let foundCount = 0;
  for (let node = from; node < to; node++) {
    for (let next = offsets[node], start = next; next < offsets[node + 1]; next++) {
      const isFound = (items[next] & 3) === Age.justFound;
      const [item, score] = [isFound ? (items[next] & ~3) | Age.waiting : items[next], scores[next]];
      let at = next;
      for (; at > start && (scores[at - 1] > score || (scores[at - 1] === score && items[at - 1] < item)); at--) {
        items[at] = items[at - 1];
        scores[at] = scores[at - 1];
      }
      items[at] = item;
      scores[at] = score;
      foundCount += +isFound;
    }
  }
  return foundCount;
});

/** Fills each node's circle with its own neighbours, and then with those that have it as theirs, while there is room. */
function* drawCircles(descent: Descent, sampleSize: number): Task<void> {
  const {
    lists: { offsets, items },
    circles,
    circleCounts,
    width,
    seed,
    locks: { length: nodeCount },
  } = descent;
  const keptCount = offsets[1];
  const admit = (node: number, other: number, isNew: boolean): void => {
    const [start, end] = [node * width, (node + 1) * width];
    const [newEnd, oldStart] = [start + circleCounts[2 * node], end - circleCounts[2 * node + 1]];
    if (isNew ? newEnd - start >= 2 * sampleSize : end - oldStart >= keptCount + sampleSize) return;
    for (let at = start; at < newEnd; at++) if (circles[at] === other) return;
    for (let at = oldStart; at < end; at++) if (circles[at] === other) return;
    circles[isNew ? newEnd : oldStart - 1] = other;
    circleCounts[2 * node + +!isNew]++;
  };
  const stepNodes = Math.ceil(stepWork / (keptCount * width));
  const own = (from: number, to: number): void => {
    for (let node = from; node < to; node++) {
      circleCounts[2 * node] = circleCounts[2 * node + 1] = 0;
      for (let at = offsets[node + 1] - 1; at >= offsets[node]; at--) {
        const isNew = (items[at] & 3) === Age.waiting;
        if (isNew && circleCounts[2 * node] === sampleSize) continue;
        admit(node, items[at] >> 2, isNew);
        if (isNew) items[at] = (items[at] & ~3) | Age.justFound;
      }
    }
  };
  // The first to come get the room, so the turn starts at a random node.
  const first = Math.floor(randomAt(seed, -2) * nodeCount);
  const others = (from: number, to: number): void => {
    for (let turn = from; turn < to; turn++) {
      const node = (first + turn) % nodeCount;
      for (let at = offsets[node]; at < offsets[node + 1]; at++) {
        if ((items[at] & 3) === Age.waiting) continue;
        admit(items[at] >> 2, node, (items[at] & 3) === Age.justFound);
        items[at] &= ~3;
      }
    }
  };
  yield* inSlices(nodeCount, own, stepNodes);
  yield* inSlices(nodeCount, others, stepNodes);
}

function* descend(
  job: AlgorithmJob,
  measures: readonly Measure[],
  lists: BestLists,
  pairWork: number,
  options: NeighbourOptions,
): Task<Omit<Neighbours, 'pairs'>> {
  const { maxIterations, randomJoins, cutoff } = options;
  const keptCount = lists.offsets[1];
  const { length: count } = lists.counts;
  const sampleSize = Math.ceil(options.sampleRate * keptCount);
  const width = keptCount + 3 * sampleSize;
  const [locks, circles, circleCounts] = [
    yield* job.filled(Int32Array, count),
    job.allocate(Int32Array, count * width),
    job.allocate(Int32Array, 2 * count),
  ];
  const descent = { measures, lists, locks, circles, width, circleCounts, randomJoins, seed: options.seed };
  const listing = { count, work: count * keptCount * pairWork };
  let comparisons = yield* job.loop(starting, descent, listing);
  let [ranIterations, didConverge] = [0, false];
  for (; ranIterations < maxIterations && !didConverge; ranIterations++) {
    descent.seed = deriveSeed(options.seed, ranIterations);
    yield* drawCircles(descent, sampleSize);
    const work = count * (sampleSize * width + randomJoins) * pairWork;
    comparisons += yield* job.loop(meeting, descent, { count, work, share: 0.2 * 0.8 ** ranIterations });
    didConverge = (yield* job.loop(settling, descent, listing)) <= options.deltaThreshold * count * keptCount;
  }
  // A sorted list is a heap from any position on, so the pairs below the cutoff can be skipped.
  const { offsets, counts, items, scores } = lists;
  const finish = (from: number, to: number): void => {
    for (let node = from; node < to; node++) {
      counts[node] = 0;
      for (let at = offsets[node + 1] - options.keptCount; at < offsets[node + 1]; at++) {
        if (scores[at] < cutoff) continue;
        const place = offsets[node] + counts[node]++;
        [items[place], scores[place]] = [items[at] >> 2, scores[at]];
      }
    }
  };
  yield* inSlices(count, finish, Math.ceil(stepWork / keptCount));
  job.release(locks, circles, circleCounts);
  return { ranIterations, didConverge, comparisons };
}

export function* nearestNeighbours(
  job: AlgorithmJob,
  measures: readonly Measure[],
  nodeCount: number,
  options: NeighbourOptions,
): Task<Neighbours> {
  const keptCount = Math.max(1, Math.min(options.keptCount, nodeCount - 1));
  const searchedCount = Math.max(searchedNeighboursMin, keptCount);
  const descends =
    options.sources === null && options.targets === null && nodeCount > comparisonsPerNeighbour * searchedCount;
  const capacities = yield* job.filled(Int32Array, nodeCount + 1, descends ? searchedCount : keptCount);
  const lists = yield* bestLists(job, capacities);
  const pairWork = 4 + measures.reduce((sum, { values }) => sum + values.length, 0) / Math.max(1, nodeCount) / 2;
  if (descends) {
    const outcome = yield* descend(job, measures, lists, pairWork, options);
    return { ...outcome, pairs: yield* drainPairs(job, lists, 1) };
  }
  const all = yield* fillWithPositions(job.allocate(Int32Array, nodeCount));
  const [sources, targets] = [options.sources ?? all, options.targets ?? all];
  const extent = { count: sources.length, work: sources.length * targets.length * pairWork, share: 1 };
  const comparisons = yield* job.loop(scanning, { measures, lists, sources, targets, cutoff: options.cutoff }, extent);
  return { pairs: yield* drainPairs(job, lists, 1), ranIterations: 1, didConverge: true, comparisons };
}

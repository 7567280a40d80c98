/**
 * PageRank, ArticleRank and eigenvector centrality. In each iteration a node adds up the shares of the nodes that point
 * to it, so every node is written by one thread, and its sum is the same on any number of them.
 */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { type Adjacency, checkWeights, inverseOf } from '../projection/view.js';
import { defineLoop } from '../routine.js';
import { inSlices } from '../slices.js';
import { degrees } from './degree.js';

export interface RankOptions {
  readonly maxIterations: number;
  readonly tolerance: number;
  /** Where the walk starts. Empty for everywhere. */
  readonly sources: readonly number[];
}

export interface Ranking {
  readonly scores: Float64Array;
  readonly ranIterations: number;
  readonly didConverge: boolean;
}

interface Iteration {
  readonly inverse: Adjacency;
  readonly scores: Float64Array;
  /** By node, what it passes on for each unit of score and weight. */
  readonly scales: Float64Array;
  /** By node, what it passes on for each unit of weight: in this iteration, and in the next. */
  shares: Float64Array;
  nextShares: Float64Array;
}

function received({ offsets, targets, weights }: Adjacency, shares: Float64Array, node: number): number {
  const end = offsets[node + 1];
  let at = offsets[node];
  let sum = 0;
  if (weights !== null) {
    for (; at < end; at++) sum += shares[targets[at]] * weights[at];
    return sum;
  }
  // Four at a time, so that an addition need not wait for the one before it.
  for (const last = (end - 3) | 0; at < last; at = (at + 4) | 0) {
    const first = shares[targets[at]] + shares[targets[(at + 1) | 0]];
    sum += first + (shares[targets[(at + 2) | 0]] + shares[targets[(at + 3) | 0]]);
  }
  for (; at < end; at++) sum += shares[targets[at]];
  return sum;
}

/** `startScore` is for the sources, and `scaleOf` takes a node's degree. */
function* prepare(
  job: AlgorithmJob,
  graph: Adjacency,
  sources: readonly number[],
  startScore: number,
  scaleOf: (degree: number) => number,
): Task<Iteration> {
  const { nodeCount } = graph;
  yield* checkWeights(job, graph, true);
  const inverse = yield* inverseOf(job, graph);
  const scales = yield* degrees(job, graph);
  const scores = yield* job.filled(Float64Array, nodeCount, sources.length === 0 ? startScore : 0);
  for (const source of sources) scores[source] = startScore;
  const [shares, nextShares] = [job.allocate(Float64Array, nodeCount), job.allocate(Float64Array, nodeCount)];
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++) {
      scales[node] = scales[node] > 0 ? scaleOf(scales[node]) : 0;
      shares[node] = scores[node] * scales[node];
    }
  });
  return { inverse, scores, scales, shares, nextShares };
}

/** The start counts as the first iteration. `step` says whether it has converged. */
function* iterate(state: Iteration, maxIterations: number, step: () => Task<boolean>): Task<Ranking> {
  for (let ranIterations = 1; ranIterations < maxIterations; ranIterations++) {
    if (yield* step()) return { scores: state.scores, ranIterations, didConverge: true };
    [state.shares, state.nextShares] = [state.nextShares, state.shares];
  }
  return { scores: state.scores, ranIterations: maxIterations, didConverge: false };
}

/** A node passes on only what it gained in the last iteration, and nothing once that is within the tolerance. */
const passingGains = defineLoop('pageRank', (input: Iteration & { damping: number; tolerance: number }, from, to) => {
  const { inverse, scores, scales, shares, nextShares, damping, tolerance } = input;
  let activeCount = 0;
  for (let node = from; node < to; node++) {
    const gain = damping * received(inverse, shares, node);
    const isActive = +(gain > tolerance);
    scores[node] += gain;
    nextShares[node] = isActive * gain * scales[node];
    activeCount += isActive;
  }
  return activeCount;
});

/** ArticleRank adds the mean degree to each node's degree, so a node with few relationships passes on less. */
export function* pageRank(
  job: AlgorithmJob,
  graph: Adjacency,
  options: RankOptions,
  damping: number,
  isArticleRank: boolean,
): Task<Ranking> {
  const { maxIterations, tolerance, sources } = options;
  const addedDegree = isArticleRank ? graph.targets.length / graph.nodeCount : 0;
  const state = yield* prepare(job, graph, sources, 1 - damping, (degree) => 1 / (degree + addedDegree));
  return yield* iterate(state, maxIterations, function* () {
    return (yield* job.loop(passingGains, { ...state, damping, tolerance }, sweepOf(graph, 1 / maxIterations))) === 0;
  });
}

interface Walk extends Iteration {
  readonly damping: number;
  /** The probability of starting again, and by node, that of starting there. */
  readonly restart: number;
  readonly starts: Float64Array;
}

const walking = defineLoop('normalizedPageRank', (input: Walk, from, to) => {
  const { inverse, scores, scales, shares, nextShares, damping, restart, starts } = input;
  let change = 0;
  for (let node = from; node < to; node++) {
    const score = restart * starts[node] + damping * received(inverse, shares, node);
    change += Math.abs(score - scores[node]);
    scores[node] = score;
    nextShares[node] = score * scales[node];
  }
  return change;
});

const summingDeadEnds = defineLoop('sumDeadEnds', ({ scores, scales }: Iteration, from, to) => {
  let sum = 0;
  for (let node = from; node < to; node++) if (scales[node] === 0) sum += scores[node];
  return sum;
});

/** The textbook's PageRank: a walk starts again at a dead end, so the scores add up to 1. */
export function* normalizedPageRank(
  job: AlgorithmJob,
  graph: Adjacency,
  options: RankOptions,
  damping: number,
): Task<Ranking> {
  const { maxIterations, tolerance, sources } = options;
  const { nodeCount } = graph;
  yield* checkWeights(job, graph);
  const state = yield* prepare(job, graph, sources, 1 / (new Set(sources).size || nodeCount), (degree) => 1 / degree);
  const starts = job.allocate(Float64Array, nodeCount);
  yield* inSlices(nodeCount, (from, to) => starts.set(state.scores.subarray(from, to), from));
  const ranking = yield* iterate(state, maxIterations + 1, function* () {
    const restart =
      1 - damping + damping * (yield* job.loop(summingDeadEnds, state, { count: nodeCount, work: nodeCount / 4 }));
    return (
      (yield* job.loop(walking, { ...state, damping, restart, starts }, sweepOf(graph, 1 / maxIterations))) <= tolerance
    );
  });
  return { ...ranking, ranIterations: Math.min(ranking.ranIterations, maxIterations) };
}

/** Adding a node's own score keeps the iteration from swinging on a bipartite graph. */
const multiplying = defineLoop('eigenvector', ({ inverse, scores, shares, nextShares }: Iteration, from, to) => {
  let squares = 0;
  for (let node = from; node < to; node++) {
    const score = scores[node] + received(inverse, shares, node);
    nextShares[node] = score;
    squares += score * score;
  }
  return squares;
});

const normalizing = defineLoop(
  'normalizeEigenvector',
  (input: Iteration & { norm: number; tolerance: number }, from, to) => {
    const { scores, scales, nextShares, norm, tolerance } = input;
    let changedCount = 0;
    for (let node = from; node < to; node++) {
      const score = nextShares[node] / norm;
      changedCount += +(Math.abs(score - scores[node]) > tolerance);
      scores[node] = score;
      nextShares[node] *= scales[node];
    }
    return changedCount;
  },
);

/** As in GDS, a node passes on its score as it was before the vector was normalized. */
export function* eigenvector(
  job: AlgorithmJob,
  graph: Adjacency,
  { maxIterations, tolerance, sources }: RankOptions,
): Task<Ranking> {
  const { nodeCount, weights } = graph;
  const sourceCount = new Set(sources).size || nodeCount;
  const state = yield* prepare(job, graph, sources, 1 / nodeCount, (degree) => (weights === null ? 1 : 1 / degree));
  yield* inSlices(nodeCount, (from, to) => {
    for (let node = from; node < to; node++) {
      if (state.scores[node] === 0) continue;
      state.scores[node] = 1 / Math.sqrt(sourceCount);
      state.shares[node] *= nodeCount / sourceCount;
    }
  });
  return yield* iterate(state, maxIterations, function* () {
    const norm = Math.sqrt(yield* job.loop(multiplying, state, sweepOf(graph, 1 / maxIterations)));
    return (
      (yield* job.loop(normalizing, { ...state, norm, tolerance }, { count: nodeCount, work: nodeCount / 2 })) === 0
    );
  });
}

/**
 * FastRP (Chen and others, "Fast and Accurate Network Embeddings via Very Sparse Random Projection"). Each node starts with
 * a sparse random vector. In each iteration it takes the normalized mean of its neighbours' vectors, and its embedding is
 * a weighted sum of those.
 */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { evenListColumn, type NodeColumn } from '../projection/node-column.js';
import { type Adjacency, checkWeights, idInView, type View } from '../projection/view.js';
import { deriveSeed, randomAt } from '../random.js';
import { defineLoop } from '../routine.js';

export interface EmbeddingOptions {
  readonly dimension: number;
  readonly iterationWeights: readonly number[];
  readonly selfInfluence: number;
  /** The random vector is scaled by the degree to this power. */
  readonly normalizationStrength: number;
  /** So many dimensions, at the end, start as a random projection of the features. Every node has all features. */
  readonly featureDimension: number;
  readonly features: readonly NodeColumn[];
  readonly seed: number;
}

/** 1 and -1 each one time in six, and otherwise 0. */
function sparseEntry(seed: number, place: number): number {
  const random = randomAt(seed, place);
  return +(random < 1 / 6) - +(random >= 5 / 6);
}

interface Starting extends EmbeddingOptions {
  readonly view: View;
  readonly vectors: Float32Array;
  readonly embeddings: Float32Array;
}

const starting = defineLoop('startEmbeddings', (input: Starting, from, to) => {
  const { view, vectors, embeddings, dimension, featureDimension, selfInfluence, seed } = input;
  const unit = Math.sqrt(3 / dimension);
  const vector = new Float64Array(dimension);
  const firstFeature = dimension - featureDimension;
  for (let node = from; node < to; node++) {
    const degree = view.graph.offsets[node + 1] - view.graph.offsets[node];
    const scale = unit * (degree === 0 ? 1 : degree ** input.normalizationStrength);
    // A node's vector follows from its id, so it is the same in every projection.
    const nodeSeed = deriveSeed(seed, idInView(view, node));
    for (let at = 0; at < dimension; at++) vector[at] = at < firstFeature ? scale * sparseEntry(nodeSeed, at) : 0;
    let feature = 0;
    for (const { values, lists } of input.features) {
      for (let item = lists?.starts[node] ?? node, end = item + (lists?.lengths[node] ?? 1); item < end; item++) {
        const featureSeed = deriveSeed(seed, -++feature);
        for (let at = firstFeature; at < dimension; at++)
          vector[at] += unit * values[item] * sparseEntry(featureSeed, at);
      }
    }
    const own = selfInfluence === 0 ? 0 : selfInfluence * inverseNorm(vector);
    for (let at = 0, place = node * dimension; at < dimension; at++, place++) {
      vectors[place] = vector[at];
      embeddings[place] = own * vector[at] + 0;
    }
  }
});

/** 0 for a vector of zeros. */
function inverseNorm(vector: Float64Array): number {
  let squares = 0;
  for (let at = 0; at < vector.length; at++) squares += vector[at] * vector[at];
  return squares === 0 ? 0 : 1 / Math.sqrt(squares);
}

/** Adds the vectors of a node's neighbours to `sum`, four at a time, so that it is read and written less often. */
function addNeighbours(
  { offsets, targets, weights }: Adjacency,
  vectors: Float32Array,
  sum: Float64Array,
  node: number,
): void {
  const { length } = sum;
  const end = offsets[node + 1];
  let next = offsets[node];
  for (; weights === null && next + 3 < end; next += 4) {
    const a = targets[next] * length;
    const b = targets[next + 1] * length;
    const c = targets[next + 2] * length;
    const d = targets[next + 3] * length;
    for (let at = 0; at < length; at++)
      sum[at] += vectors[a + at] + vectors[b + at] + (vectors[c + at] + vectors[d + at]);
  }
  for (; next < end; next++) {
    const start = targets[next] * length;
    const weight = weights === null ? 1 : weights[next];
    for (let at = 0; at < length; at++) sum[at] += weight * vectors[start + at];
  }
}

interface Spreading {
  readonly graph: Adjacency;
  readonly dimension: number;
  readonly weight: number;
  readonly vectors: Float32Array;
  readonly nextVectors: Float32Array;
  readonly embeddings: Float32Array;
}

const spreading = defineLoop(
  'spreadEmbeddings',
  ({ graph, dimension, weight, vectors, nextVectors, embeddings }: Spreading, from, to) => {
    const sum = new Float64Array(dimension);
    for (let node = from; node < to; node++) {
      addNeighbours(graph, vectors, sum, node);
      const scale = inverseNorm(sum);
      for (let at = 0, place = node * dimension; at < dimension; at++, place++) {
        nextVectors[place] = scale * sum[at];
        embeddings[place] += weight * scale * sum[at];
        sum[at] = 0;
      }
    }
  },
);

export function* fastRP(job: AlgorithmJob, view: View, options: EmbeddingOptions): Task<NodeColumn> {
  const { graph } = view;
  const { nodeCount } = graph;
  const { dimension, iterationWeights } = options;
  yield* checkWeights(job, graph, true);
  const allocate = (): Float32Array => job.allocate(Float32Array, nodeCount * dimension);
  const embeddings = allocate();
  let [vectors, nextVectors] = [allocate(), allocate()];
  const featureCount = options.features.reduce((sum, { values }) => sum + values.length, 0);
  yield* job.loop(
    starting,
    { ...options, view, vectors, embeddings },
    { count: nodeCount, work: nodeCount * dimension + featureCount * options.featureDimension },
  );
  const extent = { count: nodeCount, work: (sweepOf(graph).work * dimension) / 2, share: 1 / iterationWeights.length };
  for (const weight of iterationWeights) {
    yield* job.loop(spreading, { graph, dimension, weight, vectors, nextVectors, embeddings }, extent);
    [vectors, nextVectors] = [nextVectors, vectors];
  }
  job.release(vectors, nextVectors);
  return yield* evenListColumn(job, embeddings, nodeCount, dimension, false);
}

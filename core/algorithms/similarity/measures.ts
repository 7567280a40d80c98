/** The similarity of two nodes by their properties, from 0 to 1. */

import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import type { NodeColumn } from '../projection/node-column.js';
import { defineLoop } from '../routine.js';
import { accumulate, inSlices } from '../slices.js';

export type Metric =
  'COSINE' | 'EUCLIDEAN' | 'PEARSON' | 'JACCARD' | 'OVERLAP' | 'LONG_PROPERTY_METRIC' | 'DOUBLE_PROPERTY_METRIC';

const Form = { difference: 0, angle: 1, distance: 2, jaccard: 3, overlap: 4 } as const;

/** One property, ready to compare. */
export interface Measure {
  readonly form: number;
  /** Node v's items lie from `offsets[v]` to `offsets[v + 1]`. For an angle they have the norm 1, and sets are sorted. */
  readonly values: Float64Array;
  readonly offsets: Int32Array;
}

/** The first is the default. */
export function metricsFor({ isInteger, lists }: NodeColumn): Metric[] {
  if (lists === null) return [isInteger ? 'LONG_PROPERTY_METRIC' : 'DOUBLE_PROPERTY_METRIC'];
  return isInteger ? ['JACCARD', 'OVERLAP'] : ['COSINE', 'EUCLIDEAN', 'PEARSON'];
}

const preparing = defineLoop(
  'prepareMeasure',
  ({ column, metric, measure }: { column: NodeColumn; metric: Metric; measure: Measure }, from, to) => {
    const { form, values, offsets } = measure;
    for (let node = from; node < to; node++) {
      const [start, end] = [offsets[node], offsets[node + 1]];
      const shift = (column.lists === null ? node : column.lists.starts[node]) - start;
      let [sum, squares] = [0, 0];
      for (let at = start; at < end; at++) sum += values[at] = column.values[at + shift];
      if (form === Form.jaccard || form === Form.overlap) values.subarray(start, end).sort();
      if (form !== Form.angle) continue;
      const mean = metric === 'PEARSON' ? sum / (end - start) : 0;
      for (let at = start; at < end; at++) squares += (values[at] -= mean) ** 2;
      for (let at = start, norm = Math.sqrt(squares); at < end; at++) values[at] /= norm;
    }
  },
);

/** Every node must have a list, if the column holds lists; and for a metric of floats, all of one length. */
export function* measureOf(job: AlgorithmJob, column: NodeColumn, nodeCount: number, metric: Metric): Task<Measure> {
  const { lists } = column;
  const forms: Partial<Record<Metric, number>> = {
    COSINE: Form.angle,
    PEARSON: Form.angle,
    EUCLIDEAN: Form.distance,
    JACCARD: Form.jaccard,
    OVERLAP: Form.overlap,
  };
  const offsets = yield* job.filled(Int32Array, nodeCount + 1, 1);
  if (lists !== null) yield* inSlices(nodeCount, (from, to) => offsets.set(lists.lengths.subarray(from, to), from + 1));
  const length = yield* accumulate(offsets);
  const measure = { form: forms[metric] ?? Form.difference, values: job.allocate(Float64Array, length), offsets };
  yield* job.loop(preparing, { column, metric, measure }, { count: nodeCount, work: 2 * length });
  return measure;
}

// Separate sums let the processor work on several products at once.
function dotProduct(values: Float64Array, one: number, other: number, length: number): number {
  const end = one + length;
  let sum0 = 0;
  let sum1 = 0;
  for (; one + 3 < end; one += 4, other += 4) {
    sum0 += values[one] * values[other] + values[one + 1] * values[other + 1];
    sum1 += values[one + 2] * values[other + 2] + values[one + 3] * values[other + 3];
  }
  for (; one < end; one++, other++) sum0 += values[one] * values[other];
  return sum0 + sum1;
}

function squaredDistance(values: Float64Array, one: number, other: number, length: number): number {
  let sum = 0;
  for (let at = 0; at < length; at++) {
    const difference = values[one + at] - values[other + at];
    sum += difference * difference;
  }
  return sum;
}

/** The items that two sorted stretches have in common. */
export function countShared(
  values: Float64Array,
  one: number,
  oneEnd: number,
  other: number,
  otherEnd: number,
): number {
  let count = 0;
  while (one < oneEnd && other < otherEnd) {
    const item = values[one];
    const otherItem = values[other];
    count += +(item === otherItem);
    // Written so that a NaN moves both on.
    one += +!(item > otherItem);
    other += +!(item < otherItem);
  }
  return count;
}

function compare({ form, values, offsets }: Measure, node: number, otherNode: number): number {
  const one = offsets[node];
  const other = offsets[otherNode];
  const length = offsets[node + 1] - one;
  if (form === Form.angle) return Math.min(1, (dotProduct(values, one, other, length) + 1) / 2);
  if (form === Form.distance) return 1 / (1 + Math.sqrt(squaredDistance(values, one, other, length)));
  if (form === Form.difference) return 1 / (1 + Math.abs(values[one] - values[other]));
  const otherLength = offsets[otherNode + 1] - other;
  const shared = countShared(values, one, one + length, other, other + otherLength);
  return shared / (form === Form.jaccard ? length + otherLength - shared : Math.min(length, otherLength));
}

/** The mean over the measures. One that is undefined, as the angle to a vector of zeros is, counts as 0. */
export function similarityOf(measures: readonly Measure[], node: number, other: number): number {
  let sum = 0;
  for (let at = 0; at < measures.length; at++) {
    const similarity = compare(measures[at], node, other);
    if (similarity > 0) sum += similarity;
  }
  return sum / measures.length;
}

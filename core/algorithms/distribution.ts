import type { Task } from '../tasks/index.js';
import type { Holding } from './shared-arrays.js';
import { inSlices } from './slices.js';
import { sortedCopy } from './sorting.js';

export interface Distribution {
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  readonly deviation: number;
  /** One for each fraction that was asked for: the least number that so many do not exceed. */
  readonly percentiles: readonly number[];
}

export interface Moments {
  readonly min: number;
  readonly max: number;
  readonly sum: number;
  /** Of the differences from the mean. */
  readonly sumOfSquares: number;
}

export function* momentsOf(numbers: Float64Array): Task<Moments> {
  const total = { min: Infinity, max: -Infinity, sum: 0, sumOfSquares: 0 };
  yield* inSlices(numbers.length, (from, to) => {
    let { min, max, sum } = total;
    for (let at = from; at < to; at++) {
      const number = numbers[at];
      if (number < min) min = number;
      if (number > max) max = number;
      sum += number;
    }
    Object.assign(total, { min, max, sum });
  });
  yield* inSlices(numbers.length, (from, to) => {
    const mean = total.sum / numbers.length;
    let sum = 0;
    for (let at = from; at < to; at++) sum += (numbers[at] - mean) * (numbers[at] - mean);
    total.sumOfSquares += sum;
  });
  return total;
}

const bucketBits = 14;
const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/** The upper half of a double, as an integer that grows with it. */
function keyOf(number: number): number {
  double[0] = number + 0;
  return doubleWords[1] ^ ((doubleWords[1] >> 31) & 0x7fffffff);
}

/**
 * The numbers at some ranks, without sorting all: they are counted into buckets, and only the buckets that hold a wanted
 * rank and more than one value are sorted.
 */
function* select(holding: Holding, numbers: Float64Array, { min, max }: Moments, ranks: number[]): Task<number[]> {
  const lowKey = keyOf(min);
  const shift = Math.max(0, 32 - Math.clz32(keyOf(max) - lowKey) - bucketBits);
  const counts = new Int32Array(1 << bucketBits);
  const samples = new Float64Array(1 << bucketBits);
  const isMixed = new Uint8Array(1 << bucketBits);
  yield* inSlices(numbers.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const bucket = (keyOf(numbers[at]) - lowKey) >>> shift;
      if (counts[bucket]++ === 0) samples[bucket] = numbers[at];
      else isMixed[bucket] |= +(samples[bucket] !== numbers[at]);
    }
  });
  const isGathered = new Uint8Array(1 << bucketBits);
  let [bucket, below, gatheredCount] = [0, 0, 0];
  const places = ranks.map((rank) => {
    while (below + counts[bucket] <= rank) below += counts[bucket++];
    if (isMixed[bucket] > isGathered[bucket]) gatheredCount += counts[bucket];
    isGathered[bucket] = isMixed[bucket];
    return { bucket, position: gatheredCount - counts[bucket] + rank - below };
  });
  const gathered = holding.allocate(Float64Array, gatheredCount);
  let filled = 0;
  yield* inSlices(gatheredCount > 0 ? numbers.length : 0, (from, to) => {
    for (let at = from; at < to; at++) {
      if (isGathered[(keyOf(numbers[at]) - lowKey) >>> shift] === 1) gathered[filled++] = numbers[at];
    }
  });
  const sorted = yield* sortedCopy(holding, gathered);
  const selected = places.map(({ bucket, position }) => (isMixed[bucket] === 1 ? sorted[position] : samples[bucket]));
  holding.release(gathered, sorted);
  return selected;
}

/** All zeros for no numbers, and null if one is not finite. `fractions` ascend. */
export function* distributionOf(
  holding: Holding,
  numbers: Float64Array,
  fractions: readonly number[],
): Task<Distribution | null> {
  const { length } = numbers;
  if (length === 0) return { min: 0, max: 0, mean: 0, deviation: 0, percentiles: fractions.map(() => 0) };
  const moments = yield* momentsOf(numbers);
  if (!Number.isFinite(moments.sum)) return null;
  // The small deduction keeps a product such as 0.07 * 100 from being rounded up.
  const ranks = fractions.map((fraction) => Math.max(0, Math.ceil(fraction * length - 1e-7) - 1));
  const { min, max, sum, sumOfSquares } = moments;
  const percentiles = yield* select(holding, numbers, moments, ranks);
  return { min, max, mean: sum / length, deviation: Math.sqrt(sumOfSquares / length), percentiles };
}

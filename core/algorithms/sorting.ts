import type { Task } from '../tasks/index.js';
import type { Holding } from './shared-arrays.js';
import { inSlices } from './slices.js';

const runItems = 1 << 13;

/** Merges two adjacent runs, in steps. */
function* merge(source: Float64Array, merged: Float64Array, start: number, middle: number, end: number): Task<void> {
  let [nextLeft, nextRight] = [start, middle];
  yield* inSlices(end - start, (from, to) => {
    let [left, right] = [nextLeft, nextRight];
    for (let at = start + from; at < start + to; at++) {
      merged[at] = right >= end || (left < middle && source[left] <= source[right]) ? source[left++] : source[right++];
    }
    [nextLeft, nextRight] = [left, right];
  });
}

/** A copy in ascending order. There must be no NaN. */
export function* sortedCopy(holding: Holding, numbers: Float64Array): Task<Float64Array> {
  const { length } = numbers;
  let sorted = holding.allocate(Float64Array, length);
  yield* inSlices(length, (from, to) => sorted.set(numbers.slice(from, to).sort(), from), runItems);
  if (length <= runItems) return sorted;
  let spare = holding.allocate(Float64Array, length);
  for (let width = runItems; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      yield* merge(sorted, spare, start, Math.min(length, start + width), Math.min(length, start + 2 * width));
      yield;
    }
    [sorted, spare] = [spare, sorted];
  }
  holding.release(spare);
  return sorted;
}

/** The first position from `low` to `high` whose number is not below `wanted`, or `high`. */
export function lowerBound(
  sorted: Int32Array | Float64Array,
  wanted: number,
  low: number = 0,
  high: number = sorted.length,
): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

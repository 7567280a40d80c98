import type { Aggregator } from '../../callables/index.js';
import { argumentError } from '../../errors/index.js';
import {
  compareForOrder,
  float,
  type MemoryAccount,
  type NumberValue,
  toDouble,
  type Value,
} from '../../values/index.js';
import { numberArgument } from '../arguments.js';

/** Gives the value that would be at a place if all were sorted. */
type Ranking = (rank: number) => NumberValue;

const sortedValuesMax = 32;
/** A value is in the list, and then perhaps in a copy. */
const bytesPerValue = 16;
const chargedTogether = 8;
/** Several short arrays grow much faster than one long one. */
const partLength = 8192;

/** Hoare's selection. It sorts what is left if its pivots keep being bad, so no input makes it quadratic. */
function select(numbers: Float64Array, rank: number): number {
  let [low, high] = [0, numbers.length - 1];
  for (let rounds = 2 * Math.log2(numbers.length); high - low > sortedValuesMax && rounds > 0; rounds--) {
    const pivot = numbers[(low + high) >>> 1];
    let [left, right] = [low, high];
    while (left <= right) {
      while (numbers[left] < pivot) left++;
      while (numbers[right] > pivot) right--;
      if (left > right) break;
      const moved = numbers[left];
      numbers[left++] = numbers[right];
      numbers[right--] = moved;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else return pivot;
  }
  return numbers.subarray(low, high + 1).sort()[rank - low];
}

function rankingOf(parts: readonly NumberValue[][], count: number, arePlain: boolean): Ranking {
  if (arePlain && count > sortedValuesMax) {
    const numbers = new Float64Array(count);
    parts.forEach((part, at) => numbers.set(part as number[], at * partLength));
    return (rank) => select(numbers, rank);
  }
  const values = (parts.length === 1 ? parts[0] : parts.flat()).sort(compareForOrder);
  return (rank) => values[rank];
}

export function percentile(
  name: string,
  memory: MemoryAccount,
  pick: (valueAt: Ranking, count: number, fraction: number) => Value,
): Aggregator {
  let part: NumberValue[] = [];
  const parts = [part];
  let count = 0;
  let fraction = 0;
  /** Whether `<` orders them all. */
  let arePlain = true;
  return {
    add(value, wanted) {
      if (value === null) return;
      numberArgument(name, value);
      if (count === 0) fraction = numberArgument(name, wanted);
      if (!(fraction >= 0 && fraction <= 1)) {
        throw argumentError(
          `Invalid input '${fraction}' is not a valid argument, must be a number in the range 0.0 to 1.0`,
        );
      }
      if (typeof value !== 'number' || value !== value) arePlain = false;
      if (count < chargedTogether) memory.charge(bytesPerValue);
      else if (count % chargedTogether === 0) memory.charge(chargedTogether * bytesPerValue);
      count++;
      if (part.push(value as NumberValue) === partLength) parts.push((part = []));
    },
    result: () => (count === 0 ? null : pick(rankingOf(parts, count, arePlain), count, fraction)),
  };
}

export function interpolated(valueAt: Ranking, count: number, fraction: number): Value {
  const position = fraction * (count - 1);
  const [below, above] = [Math.floor(position), Math.ceil(position)];
  if (below === above) return valueAt(below);
  return float(toDouble(valueAt(below)) * (above - position) + toDouble(valueAt(above)) * (position - below));
}

export function nearest(valueAt: Ranking, count: number, fraction: number): Value {
  return valueAt(Math.max(0, Math.ceil(fraction * count) - 1));
}

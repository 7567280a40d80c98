import type { Aggregator } from '../../callables/index.js';
import { argumentError, typeError } from '../../errors/index.js';
import {
  addDurations,
  approximateDuration,
  bytesPerListItem,
  compareForOrder,
  DurationValue,
  estimateBytes,
  float,
  integer,
  type IntegerValue,
  isInteger,
  isNumber,
  type MemoryAccount,
  type NumberValue,
  toDouble,
  typeNameOf,
  type Value,
} from '../../values/index.js';
import { numberArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';

export const aggregates = new FunctionGroup('Aggregating');

/**
 * Returns whether the value is a duration. `earlier` is that answer for the previous values, or null if there are none.
 */
function checkSummable(name: string, value: Value, earlier: boolean | null): boolean {
  const isDuration = value instanceof DurationValue;
  if (!isDuration && !isNumber(value)) {
    throw typeError(`${name}() can only handle numerical values, duration, or null, but got ${typeNameOf(value)}`);
  }
  if (earlier !== null && earlier !== isDuration) throw typeError(`${name}() cannot mix number and duration`);
  return isDuration;
}

/** As in Neo4j, a sum of integers that overflows goes on as a float. */
export function addToSum(sum: NumberValue, value: NumberValue): NumberValue {
  if (isInteger(sum) && isInteger(value)) {
    if (typeof sum === 'number' && typeof value === 'number' && Number.isSafeInteger(sum + value)) return sum + value;
    const exact = BigInt(sum) + BigInt(value);
    if (BigInt.asIntN(64, exact) === exact) return integer(exact);
  }
  return float(toDouble(sum) + toDouble(value));
}

class Sum implements Aggregator {
  #sum: NumberValue | DurationValue | null = null;

  add(value: Value): void {
    if (value === null) return;
    const sum = this.#sum;
    if (checkSummable('sum', value, sum === null ? null : sum instanceof DurationValue)) {
      this.#sum =
        sum === null ? (value as DurationValue) : addDurations(sum as DurationValue, value as DurationValue, 1);
    } else {
      this.#sum = addToSum((sum ?? 0) as NumberValue, value as NumberValue);
    }
  }

  result(): Value {
    return this.#sum ?? 0;
  }
}

/** A running mean, which cannot overflow and gives the digits that Neo4j gives. */
class Average implements Aggregator {
  #count = 0;
  #mean = 0;
  #durationMeans: [number, number, number, number] | null = null;

  add(value: Value): void {
    if (value === null) return;
    if (typeof value === 'number' && this.#durationMeans === null) {
      this.#addNumber(value);
    } else if (checkSummable('avg', value, this.#count === 0 ? null : this.#durationMeans !== null)) {
      const { months, days, seconds, nanoseconds } = value as DurationValue;
      const means = (this.#durationMeans ??= [0, 0, 0, 0]);
      const count = ++this.#count;
      [months, days, seconds, nanoseconds].forEach((part: IntegerValue, index) => {
        means[index] += (Number(part) - means[index]) / count;
      });
    } else {
      this.#addNumber(toDouble(value as NumberValue));
    }
  }

  #addNumber(value: number): void {
    this.#count++;
    // The step towards a value would be NaN from an infinite mean.
    this.#mean += Number.isFinite(this.#mean) ? (value - this.#mean) / this.#count : value;
  }

  result(): Value {
    if (this.#durationMeans !== null) {
      // Unlike a quotient of durations, Neo4j's mean carries whole days out of positive seconds.
      const [months, days, seconds, nanoseconds] = this.#durationMeans;
      const carried = Math.max(0, Math.trunc(seconds / 86_400));
      return approximateDuration(months, days + carried, seconds - carried * 86_400, nanoseconds);
    }
    return this.#count === 0 ? null : float(this.#mean);
  }
}

/** Welford's method. `lostDegrees` is 1 for a sample and 0 for a whole population. */
function deviation(name: string, lostDegrees: number): Aggregator {
  let [count, mean, squares] = [0, 0, 0];
  return {
    add(value) {
      if (value === null) return;
      const number = numberArgument(name, value);
      const next = mean + (number - mean) / ++count;
      squares += (number - mean) * (number - next);
      mean = next;
    },
    result: () => (count === 0 ? null : float(count === 1 ? 0 : Math.sqrt(squares / (count - lostDegrees)))),
  };
}

function percentile(
  name: string,
  memory: MemoryAccount,
  pick: (sorted: readonly NumberValue[], fraction: number) => Value,
): Aggregator {
  const values: NumberValue[] = [];
  let fraction = 0;
  return {
    add(value, wanted) {
      if (value === null) return;
      numberArgument(name, value);
      if (values.length === 0) fraction = numberArgument(name, wanted);
      if (!(fraction >= 0 && fraction <= 1)) {
        throw argumentError(
          `Invalid input '${fraction}' is not a valid argument, must be a number in the range 0.0 to 1.0`,
        );
      }
      memory.charge(bytesPerListItem + estimateBytes(value));
      values.push(value as NumberValue);
    },
    result: () => (values.length === 0 ? null : pick(values.sort(compareForOrder), fraction)),
  };
}

function interpolated(sorted: readonly NumberValue[], fraction: number): Value {
  const position = fraction * (sorted.length - 1);
  const [below, above] = [Math.floor(position), Math.ceil(position)];
  if (below === above) return sorted[below];
  return float(toDouble(sorted[below]) * (above - position) + toDouble(sorted[above]) * (position - below));
}

function nearest(sorted: readonly NumberValue[], fraction: number): Value {
  return sorted[Math.max(0, Math.ceil(fraction * sorted.length) - 1)];
}

function extreme(sign: 1 | -1): Aggregator {
  let best: Value = null;
  return {
    add(value) {
      if (value !== null && (best === null || sign * compareForOrder(value, best) > 0)) best = value;
    },
    result: () => best,
  };
}

aggregates.aggregate(
  'avg(input :: NUMBER | DURATION) :: NUMBER | DURATION',
  'The mean of numbers or of durations.',
  () => new Average(),
);
aggregates.aggregate('collect(input :: ANY) :: LIST<ANY>', 'The values that are not null, as a list.', ({ memory }) => {
  const items: Value[] = [];
  return {
    add(value) {
      if (value === null) return;
      memory.charge(bytesPerListItem + estimateBytes(value));
      items.push(value);
    },
    result: () => items,
  };
});
aggregates.aggregate('count(input :: ANY) :: INTEGER', 'The number of values that are not null.', () => {
  let count = 0;
  return { add: (value) => void (value === null || count++), result: () => count };
});
aggregates.aggregate('max(input :: ANY) :: ANY', 'The value that sorts last, nulls aside.', () => extreme(1));
aggregates.aggregate('min(input :: ANY) :: ANY', 'The value that sorts first.', () => extreme(-1));
aggregates.aggregate(
  'percentileCont(input :: FLOAT, percentile :: FLOAT) :: FLOAT',
  'A percentile from 0 to 1, interpolated between the two nearest values.',
  ({ memory }) => percentile('percentileCont', memory, interpolated),
);
aggregates.aggregate(
  'percentileDisc(input :: NUMBER, percentile :: FLOAT) :: NUMBER',
  'The value at a percentile from 0 to 1.',
  ({ memory }) => percentile('percentileDisc', memory, nearest),
);
aggregates.aggregate('stdev(input :: FLOAT) :: FLOAT', 'The standard deviation of a sample.', () =>
  deviation('stdev', 1),
);
aggregates.aggregate('stdevp(input :: FLOAT) :: FLOAT', 'The standard deviation of a whole population.', () =>
  deviation('stdevp', 0),
);
aggregates.aggregate(
  'sum(input :: NUMBER | DURATION) :: NUMBER | DURATION',
  'The sum of numbers or of durations.',
  () => new Sum(),
);
aggregates.alias('collect_list', 'collect', 25);
aggregates.alias('percentile_cont', 'percentileCont', 25);
aggregates.alias('percentile_disc', 'percentileDisc', 25);
aggregates.alias('stdev_pop', 'stdevp', 25);
aggregates.alias('stdev_samp', 'stdev', 25);

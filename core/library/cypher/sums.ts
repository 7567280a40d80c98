/**
 * The aggregators of `sum` and `avg`. Each has two: one that adds in the order of the rows and gives Neo4j's digits, and
 * one that merges and gives the same digits in any order.
 */
import type { Aggregator, MergingAggregator } from '../../callables/index.js';
import { typeError } from '../../errors/index.js';
import {
  approximateDuration,
  duration,
  DurationValue,
  float,
  integer,
  type IntegerValue,
  isInteger,
  isList,
  isNumber,
  type NumberValue,
  toDouble,
  typeNameOf,
  type Value,
} from '../../values/index.js';
import { CompensatedSum } from './compensated-sum.js';

/** Up to this weight, a row is added that many times where the digits should be those of adding row by row. */
const repeatedWeightMax = 256;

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

/** `sum + value * weight`, or null if that does not fit 64 bits. */
function addIntegers(sum: IntegerValue, value: IntegerValue, weight: number): IntegerValue | null {
  if (typeof sum === 'number' && typeof value === 'number') {
    const term = value * weight;
    if (Number.isSafeInteger(term) && Number.isSafeInteger(sum + term)) return sum + term;
  }
  const exact = BigInt(sum) + BigInt(value) * BigInt(weight);
  return BigInt.asIntN(64, exact) === exact ? integer(exact) : null;
}

/** As in Neo4j, a sum of integers that overflows goes on as a float. */
export function addToSum(sum: NumberValue, value: NumberValue): NumberValue {
  const exact = isInteger(sum) && isInteger(value) ? addIntegers(sum, value, 1) : null;
  return exact ?? float(toDouble(sum) + toDouble(value));
}

function addDuration(sum: DurationValue | null, value: DurationValue, weight: number): DurationValue {
  const part = (name: 'months' | 'days' | 'seconds' | 'nanoseconds'): bigint =>
    BigInt(sum?.[name] ?? 0) + BigInt(value[name]) * BigInt(weight);
  return duration(part('months'), part('days'), part('seconds'), part('nanoseconds'));
}

/** What `toDouble` rounds away. */
const remainderOf = (value: NumberValue): number =>
  typeof value === 'bigint' ? Number(value - BigInt(Number(value))) : 0;

/** The state is (sum, correction). The correction is null unless a sum of floats was rounded. */
export class Sum extends CompensatedSum implements MergingAggregator {
  /** The sum of integers or of durations. Once `#isFloat`, the inherited fields hold the sum instead. */
  #exact: IntegerValue | DurationValue | null = null;
  #isFloat = false;
  readonly #isOrdered: boolean;

  constructor(isOrdered: boolean) {
    super();
    this.#isOrdered = isOrdered;
  }

  add(value: Value): void {
    if (typeof value === 'number' && this.#isFloat) this.addDouble(value);
    else this.#addAny(value, 1);
  }

  addWeighted(weight: number, value: Value): void {
    if (!this.#isOrdered || weight > repeatedWeightMax) this.#addAny(value, weight);
    else for (let done = 0; done < weight; done++) this.add(value);
  }

  #addAny(value: Value, weight: number): void {
    if (value === null) return;
    const exact = this.#exact;
    if (checkSummable('sum', value, exact === null ? null : exact instanceof DurationValue)) {
      this.#exact = addDuration(exact as DurationValue | null, value as DurationValue, weight);
      return;
    }
    if (!this.#isFloat) {
      const before = (exact ?? 0) as IntegerValue;
      const sum = isInteger(value) ? addIntegers(before, value, weight) : null;
      this.#exact = sum ?? before;
      if (sum !== null) return;
      this.#isFloat = true;
      this.#addNumber(before, 1);
    }
    this.#addNumber(value as NumberValue, weight);
  }

  #addNumber(value: NumberValue, weight: number): void {
    this.addProduct(toDouble(value), weight);
    this.correction += remainderOf(value) * weight;
  }

  result(): Value {
    return this.#isFloat ? float(this.#isOrdered ? this.sum : this.total) : (this.#exact ?? 0);
  }

  state(): Value[] {
    return [this.result(), this.remainder === 0 ? null : float(this.remainder)];
  }

  merge(weight: number, sum: Value, correction: Value): void {
    // The sum of no rows is the integer 0, which must not clash with another part's durations.
    if (sum !== 0) this.#addAny(sum, weight);
    if (correction !== null) this.#addAny(correction, weight);
  }
}

/** Months, days, seconds and nanoseconds. */
type DurationParts = readonly number[];

const partsOf = ({ months, days, seconds, nanoseconds }: DurationValue): DurationParts =>
  [months, days, seconds, nanoseconds].map(Number);

function meanDuration([months, days, seconds, nanoseconds]: DurationParts): DurationValue {
  // Unlike a quotient of durations, Neo4j's mean carries whole days out of positive seconds.
  const carried = Math.max(0, Math.trunc(seconds / 86_400));
  return approximateDuration(months, days + carried, seconds - carried * 86_400, nanoseconds);
}

/** A running mean, which cannot overflow and gives the digits that Neo4j gives. */
export class RunningMean implements Aggregator {
  #count = 0;
  #mean = 0;
  #durationMeans: DurationParts | null = null;

  add(value: Value): void {
    if (typeof value === 'number' && this.#durationMeans === null) this.#addNumber(value, 1);
    else this.#addAny(value, 1);
  }

  addWeighted(weight: number, value: Value): void {
    if (weight > repeatedWeightMax) this.#addAny(value, weight);
    else for (let done = 0; done < weight; done++) this.add(value);
  }

  #addAny(value: Value, weight: number): void {
    if (value === null) return;
    if (!checkSummable('avg', value, this.#count === 0 ? null : this.#durationMeans !== null)) {
      return this.#addNumber(toDouble(value as NumberValue), weight);
    }
    const [parts, means] = [partsOf(value as DurationValue), this.#durationMeans ?? [0, 0, 0, 0]];
    this.#count += weight;
    this.#durationMeans = means.map((mean, index) => mean + (parts[index] - mean) / (this.#count / weight));
  }

  #addNumber(value: number, weight: number): void {
    this.#count += weight;
    // The step towards a value would be NaN from an infinite mean.
    this.#mean += Number.isFinite(this.#mean) ? (value - this.#mean) / (this.#count / weight) : value;
  }

  result(): Value {
    if (this.#durationMeans !== null) return meanDuration(this.#durationMeans);
    return this.#count === 0 ? null : float(this.#mean);
  }
}

/** Terms from this size on are summed apart and scaled down by `hugeScale`, so that no sum of finite terms overflows. */
const hugeTermMin = 2 ** 900;
const hugeScale = 2 ** 128;

/**
 * The sum divided by the count. The state is (sum, correction, count). A mean must not overflow where its sum would, so
 * the sum that it gives may be a list: of one number, scaled down by `hugeScale` as the correction then is, or of the
 * four parts of a sum of durations. It takes those lists, and also plain numbers and durations.
 */
export class Mean extends CompensatedSum implements MergingAggregator {
  #count = 0;
  #huge: CompensatedSum | null = null;
  #durationSums: DurationParts | null = null;
  /** Gives Neo4j's digits for durations, as long as no state has been merged. */
  #durationMean: RunningMean | null = null;

  add(value: Value): void {
    if (typeof value === 'number' && Math.abs(value) < hugeTermMin && this.#durationSums === null) {
      this.addDouble(value);
      this.#count++;
    } else {
      this.addWeighted(1, value);
    }
  }

  addWeighted(weight: number, value: Value): void {
    if (value === null) return;
    if (value instanceof DurationValue && this.#count === 0) this.#durationMean = new RunningMean();
    this.#addTerm(value, weight);
    this.#durationMean?.addWeighted(weight, value);
    this.#count += weight;
  }

  #check(value: Value): boolean {
    return checkSummable('avg', value, this.#count === 0 ? null : this.#durationSums !== null);
  }

  #addTerm(value: Value, weight: number): void {
    if (this.#check(value)) return this.#addParts(partsOf(value as DurationValue), weight);
    const term = toDouble(value as NumberValue);
    if (Math.abs(term) >= hugeTermMin) return this.#addHuge(term / hugeScale, weight);
    this.addProduct(term, weight);
    this.correction += remainderOf(value as NumberValue) * weight;
  }

  #addHuge(scaled: number, weight: number): void {
    (this.#huge ??= new CompensatedSum()).addProduct(scaled, weight);
  }

  #addParts(parts: DurationParts, weight: number): void {
    this.#durationSums = parts.map((part, index) => part * weight + (this.#durationSums?.[index] ?? 0));
  }

  /** All terms together, scaled down by `hugeScale`. */
  #scaledSum(huge: CompensatedSum): CompensatedSum {
    const all = new CompensatedSum();
    for (const term of [huge.total, huge.remainder, this.total / hugeScale, this.remainder / hugeScale]) {
      all.addDouble(term);
    }
    return all;
  }

  result(): Value {
    const count = this.#count;
    if (count === 0) return null;
    if (this.#durationMean !== null) return this.#durationMean.result();
    if (this.#durationSums !== null) return meanDuration(this.#durationSums.map((sum) => sum / count));
    return float(this.#huge === null ? this.total / count : (this.#scaledSum(this.#huge).total / count) * hugeScale);
  }

  state(): Value[] {
    if (this.#durationSums !== null) return [this.#durationSums.map(float), null, this.#count];
    const { total, remainder } = this.#huge === null ? this : this.#scaledSum(this.#huge);
    return [
      this.#huge === null ? float(total) : [float(total)],
      remainder === 0 ? null : float(remainder),
      this.#count,
    ];
  }

  merge(weight: number, sum: Value, correction: Value, count: Value): void {
    if (count === null || count === 0) return;
    this.#durationMean = null;
    if (!isList(sum)) {
      this.#addTerm(sum, weight);
      if (correction !== null) this.#addTerm(correction, weight);
    } else if (this.#check(sum.length === 1 ? 0 : duration(0, 0, 0, 0))) {
      this.#addParts((sum as NumberValue[]).map(toDouble), weight);
    } else {
      for (const term of [sum[0], correction ?? 0]) this.#addHuge(toDouble(term as NumberValue), weight);
    }
    this.#count += toDouble(count as NumberValue) * weight;
  }
}

/**
 * A sum of numbers without any rounding, so that subtracting a number undoes adding it, whatever came between.
 *
 * It is an expansion: doubles that do not overlap, smallest first, whose sum is the value (Shewchuk, "Adaptive Precision
 * Floating-Point Arithmetic and Fast Robust Geometric Predicates").
 */
import { float, integer, isInteger, isList, type NumberValue, toDouble, type Value } from '../../values/index.js';

/** Terms from this size on are summed apart and scaled down, so that no step overflows. */
const hugeMin = 2 ** 900;
const hugeScale = 2 ** 200;
const splitter = 2 ** 27 + 1;

function grow(expansion: number[], term: number): void {
  let carry = term;
  let length = 0;
  for (let at = 0; at < expansion.length; at++) {
    const part = expansion[at];
    const sum = carry + part;
    const error = Math.abs(carry) < Math.abs(part) ? carry - (sum - part) : part - (sum - carry);
    if (error !== 0) expansion[length++] = error;
    carry = sum;
  }
  if (carry !== 0) expansion[length++] = carry;
  if (length < expansion.length) expansion.length = length;
}

const highHalf = (value: number): number => splitter * value - (splitter * value - value);

/** Adds a product as four products of half-length numbers, each of which is exact. */
function growByProduct(expansion: number[], term: number, times: number): void {
  if (times === 1 || times === -1) return grow(expansion, term * times);
  const [termHigh, timesHigh] = [highHalf(term), highHalf(times)];
  for (const half of [termHigh, term - termHigh]) {
    grow(expansion, half * timesHigh);
    grow(expansion, half * (times - timesHigh));
  }
}

/** The double that is nearest to an expansion. */
function nearest(expansion: readonly number[]): number {
  let sum = 0;
  for (let at = expansion.length - 1; at >= 0; at--) {
    const next = sum + expansion[at];
    const error = expansion[at] - (next - sum);
    sum = next;
    if (error === 0) continue;
    // If that was a tie, the smaller parts break it.
    const isBroken = at > 0 && error < 0 === expansion[at - 1] < 0 && sum + 2 * error - sum === 2 * error;
    return isBroken ? sum + 2 * error : sum;
  }
  return sum;
}

/** A sum as three cells of a row: what `sum()` gives, what that leaves out, and the rest of the state. */
export type SumCells = readonly [result: Value, correction: Value, state: Value];

export class ExactSum {
  /** Integers, for as long as their sum is exact in a double. */
  #integers = 0;
  readonly #expansion: number[] = [];
  /** How many terms are floats. With none, the sum is an integer. */
  #floats = 0;
  /** Null unless it has had such terms: the counts of NaN, Infinity and -Infinity, and the huge terms. */
  #rare: { readonly counts: number[]; readonly huge: number[] } | null = null;

  /** Adds a number `times` times, which may be negative. */
  add(value: NumberValue, times: number): void {
    if (typeof value === 'bigint') {
      const high = Number(value);
      growByProduct(this.#expansion, high, times);
      return growByProduct(this.#expansion, Number(value - BigInt(high)), times);
    }
    const term = toDouble(value);
    if (!isInteger(value)) this.#floats += times;
    else if (Number.isSafeInteger(term * times) && Number.isSafeInteger(this.#integers + term * times)) {
      this.#integers += term * times;
      return;
    }
    if (Math.abs(term) < hugeMin) return growByProduct(this.#expansion, term, times);
    const { counts, huge } = (this.#rare ??= { counts: [0, 0, 0], huge: [] });
    if (Number.isFinite(term)) growByProduct(huge, term / hugeScale, times);
    else counts[term > 0 ? 1 : term < 0 ? 2 : 0] += times;
  }

  addCells([result, correction, state]: SumCells): void {
    const floatsBefore = this.#floats;
    if (!isList(state)) {
      this.add(result as NumberValue, 1);
      if (correction !== null) this.add(correction as NumberValue, 1);
      this.#floats = floatsBefore + (state as number);
      return;
    }
    const [floats, counts, huge, expansion] = state as [number, number[], NumberValue[], NumberValue[]];
    const rare = (this.#rare ??= { counts: [0, 0, 0], huge: [] });
    this.#floats += floats;
    counts.forEach((count, at) => (rare.counts[at] += count));
    for (const part of huge) grow(rare.huge, toDouble(part));
    for (const part of expansion) grow(this.#expansion, toDouble(part));
  }

  /** The state is the number of floats if the first two cells hold the whole value, and otherwise a list of all parts. */
  cells(): SumCells {
    const rare = this.#rare;
    const isPlain = rare === null || (rare.huge.length === 0 && rare.counts.every((count) => count === 0));
    if (isPlain && this.#floats === 0 && this.#expansion.length === 0) return [this.#integers, null, 0];
    const expansion = [...this.#expansion];
    grow(expansion, this.#integers);
    if (isPlain && this.#floats === 0) {
      const whole = expansion.reduce((sum, part) => sum + BigInt(part), 0n);
      if (BigInt.asIntN(64, whole) === whole) return [integer(whole), null, 0];
    }
    const everything = (): Value => [
      this.#floats,
      [...(rare?.counts ?? [])],
      rare?.huge.map(float) ?? [],
      expansion.map(float),
    ];
    const result = nearest(expansion);
    if (!isPlain) {
      const special = [NaN, Infinity, -Infinity].reduce((sum, term, at) => (rare.counts[at] > 0 ? sum + term : sum), 0);
      return [float(special === 0 ? result + nearest(rare.huge) * hugeScale : special), null, everything()];
    }
    const remainder = [...expansion];
    grow(remainder, -result);
    const correction = nearest(remainder);
    grow(remainder, -correction);
    return [
      float(result),
      correction === 0 ? null : float(correction),
      remainder.length === 0 ? this.#floats : everything(),
    ];
  }
}

import { Refusal } from '../../callables/index.js';

/**
 * Counts numbers in buckets whose width grows with their size, as APOC's percentiles do: integers keep their first 11
 * bits, and floats their first 18. So a percentile takes little memory, and is exact for integers below 2048.
 */
export class Histogram {
  /** By the least number of each bucket. */
  readonly #counts = new Map<number, number>();
  #total = 0;

  constructor(readonly isOfFloats: boolean) {}

  get total(): number {
    return this.#total;
  }

  /** Gives whether the number opened a new bucket. */
  add(value: number, count: number = 1): boolean {
    if (!(value >= 0 && value < Infinity))
      throw new Refusal('A histogram takes only finite numbers that are not negative');
    const least = value - (value % this.#widthAt(value));
    const before = this.#counts.get(least) ?? 0;
    this.#counts.set(least, before + count);
    this.#total += count;
    return before === 0;
  }

  /** Ascending. */
  buckets(): [least: number, count: number][] {
    return [...this.#counts].sort(([a], [b]) => a - b);
  }

  /** For each fraction from 0 to 1, the greatest number of the bucket in which it falls. */
  percentiles(fractions: readonly number[]): number[] {
    const buckets = this.buckets();
    const step = this.isOfFloats ? this.#widthAt(buckets.find(([least]) => least > 0)?.[0] ?? 0) : 1;
    return fractions.map((fraction) => {
      let rank = Math.max(1, Math.round(Math.min(1, fraction) * this.#total));
      const least = buckets.find(([, count]) => (rank -= count) <= 0)?.[0] ?? 0;
      return fraction <= 0 || least === 0 ? least : least + this.#widthAt(least) - step;
    });
  }

  /** Each number counts as the middle of its bucket. */
  moments(): { mean: number; deviation: number } {
    const buckets = this.buckets();
    const step = this.isOfFloats ? this.#widthAt(buckets.find(([least]) => least > 0)?.[0] ?? 0) : 1;
    const middleOf = (least: number): number => least + Math.floor(this.#widthAt(least) / step / 2) * step;
    const average = (term: (middle: number) => number): number =>
      buckets.reduce((sum, [least, count]) => sum + term(middleOf(least)) * count, 0) / (this.#total || 1);
    const mean = average((middle) => middle);
    return { mean, deviation: Math.sqrt(average((middle) => (middle - mean) ** 2)) };
  }

  #widthAt(value: number): number {
    if (!this.isOfFloats && value < 2048) return 1;
    return Math.max(Number.MIN_VALUE, 2 ** (Math.floor(Math.log2(value)) - (this.isOfFloats ? 17 : 10)));
  }
}

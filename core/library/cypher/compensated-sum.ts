/** Multiplying by this splits a double into two halves of 26 bits, whose products are exact (Dekker's method). */
const splitter = 2 ** 27 + 1;

/** The rounding error of `a * b`. Zero where the computation itself would overflow. */
function productError(a: number, b: number): number {
  const [aScaled, bScaled] = [splitter * a, splitter * b];
  const [aHigh, bHigh] = [aScaled - (aScaled - a), bScaled - (bScaled - b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  const error = aLow * bLow - (a * b - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
  return Number.isFinite(error) ? error : 0;
}

/**
 * A sum of doubles in twice their precision: `Sum2` of Ogita, Rump and Oishi, "Accurate Sum and Dot Product".
 * `total` is the exact sum rounded once, and so the same in any order, unless large terms cancel beyond that precision.
 */
export class CompensatedSum {
  /** Exactly what plain addition in the same order gives. */
  sum = 0;
  /** The rounding errors of `sum`, added up. Meaningless once `sum` is infinite or NaN. */
  correction = 0;

  get total(): number {
    const total = this.sum + this.correction;
    return Number.isFinite(total) ? total : this.sum;
  }

  /** What `total` has rounded away. */
  get remainder(): number {
    const { sum, correction, total } = this;
    const added = total - sum;
    const remainder = sum - (total - added) + (correction - added);
    return Number.isFinite(remainder) ? remainder : 0;
  }

  addDouble(term: number): void {
    const before = this.sum;
    const sum = before + term;
    const added = sum - before;
    this.correction += before - (sum - added) + (term - added);
    this.sum = sum;
  }

  addProduct(term: number, weight: number): void {
    this.addDouble(term * weight);
    if (weight !== 1) this.correction += productError(term, weight);
  }
}

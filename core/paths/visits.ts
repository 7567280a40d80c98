const SPARE_COUNT_MAX = 48;
const SPARE_WORDS_MAX = 1 << 24;

/**
 * A map from node id to number that is cleared in constant time: values below `base` count as absent, and clearing
 * raises `base` above them all. The arrays have a slot for every node, so each thread pools a few for reuse.
 */
export class Visits {
  readonly values: Int32Array;
  base = 1;

  private constructor(nodeIdLimit: number) {
    this.values = new Int32Array(Math.ceil(nodeIdLimit * 1.25) + 64);
  }

  static readonly #spare: Visits[] = [];

  static take(nodeIdLimit: number): Visits {
    const spare = Visits.#spare.pop();
    return spare !== undefined && spare.values.length >= nodeIdLimit ? spare : new Visits(nodeIdLimit);
  }

  /** `limit` is above every number that was stored. */
  clear(limit: number): void {
    this.base += limit;
    if (this.base < 2 ** 30) return;
    this.values.fill(0);
    this.base = 1;
  }

  /** Returns it to the pool. Call `clear` first. */
  giveBack(): void {
    const spareMax = Math.min(SPARE_COUNT_MAX, Math.max(2, SPARE_WORDS_MAX / this.values.length));
    if (Visits.#spare.length < spareMax) Visits.#spare.push(this);
  }
}

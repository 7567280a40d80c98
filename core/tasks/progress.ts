/** How far a piece of long work has come. Its counter is in shared memory, so any thread can advance it. */
export class Progress {
  constructor(
    readonly label: string,
    readonly total: number,
    readonly counter: BigInt64Array = new BigInt64Array(new SharedArrayBuffer(8)),
  ) {}

  /** `units` is a whole number. Call it once for a batch of work, and not for each item. */
  advance(units: number): void {
    Atomics.add(this.counter, 0, BigInt(units));
  }

  /** From 0 to 1. */
  get fraction(): number {
    return this.total > 0 ? Math.min(1, Number(Atomics.load(this.counter, 0)) / this.total) : 0;
  }
}

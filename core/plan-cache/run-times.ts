/** A read that takes this long is worth trying to split. */
const splitMsMin = 5;
/** Each worker's code must warm up before its time says anything. */
const trialRuns = 4;
/** A split takes every core, so it must win by this much. */
const splitShareMax = 0.85;
const retrialIntervalMax = 64;

/**
 * Updates an estimate. It drops straight to a faster time and rises only halfway to a slower one, because slow runs
 * come from cold code or a busy machine.
 */
const updateEstimate = (estimate: number, ms: number): number => Math.min(ms, (estimate + ms) / 2);

/**
 * How long a plan takes to give its first row, both whole on one thread and split over several. Cost estimates cannot
 * tell whether a split pays: the threads may repeat each other's work, or send too many rows. So the faster way is
 * used, and the other is tried again now and then.
 */
export class RunTimes {
  /** The work of all threads together. It rises slowly, because the first runs of any code are slow. */
  typicalMs = 0;
  #wholeMs = Infinity;
  #splitMs = Infinity;
  #splitRuns = 0;
  #choices = 0;
  #isWholeDue = false;

  noteWhole(ms: number): void {
    this.#noteWork(ms);
    this.#wholeMs = updateEstimate(this.#wholeMs, ms);
  }

  noteSplit(elapsedMs: number, workMs: number): void {
    this.#noteWork(workMs);
    this.#splitMs = updateEstimate(this.#splitMs, elapsedMs);
    // The first split run is not judged, as it also starts the workers. A later one ends the trial if its elapsed time
    // is hardly less than its threads' total work.
    if (++this.#splitRuns === 1 || this.#splitRuns >= trialRuns || elapsedMs < splitShareMax * workMs) return;
    this.#splitRuns = trialRuns;
    this.#isWholeDue = true;
  }

  /** Whether this run is to be split. */
  chooseSplit(): boolean {
    if (this.typicalMs <= splitMsMin) return false;
    if (this.#isWholeDue) return (this.#isWholeDue = false);
    const count = ++this.#choices;
    const isRetrial = count % retrialIntervalMax === 0 || (count > trialRuns && (count & (count - 1)) === 0);
    return isRetrial !== (this.#splitRuns < trialRuns || this.#splitMs < splitShareMax * this.#wholeMs);
  }

  #noteWork(ms: number): void {
    this.typicalMs += (ms - this.typicalMs) / (ms > this.typicalMs ? 4 : 2);
  }
}

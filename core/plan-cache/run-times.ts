/** A read that takes this long is worth trying to split at once. */
const longReadMs = 50;
/**
 * A shorter one is tried only when its code is warm. A split leaves no core for V8's optimizer, so it would keep that
 * code cold for long.
 */
const [splitMsMin, warmRunsMin] = [5, 8];
/** Each worker's code must warm up before its time says anything. */
const trialRuns = 4;
/**
 * A short read's trial takes more runs, and only one run in so many. The cold runs then stay few among the quick ones, and
 * the optimizer has a core in between.
 */
const [shortTrialRunsMax, shortTrialInterval] = [12, 4];
/** A split takes every core, so it must win by this much. */
const splitShareMax = 0.85;
const retrialIntervalMax = 64;

/**
 * Updates an estimate. It drops straight to a faster time and rises only slowly to a slower one, because slow runs
 * come from cold code or a busy machine.
 */
const updateEstimate = (estimate: number, ms: number): number => Math.min(ms, 0.75 * estimate + 0.25 * ms);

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
  #runs = 0;
  #splitRuns = 0;
  #isOnTrial = true;
  #choices = 0;
  #isWholeDue = false;

  noteWhole(ms: number): void {
    this.#noteWork(ms);
    this.#wholeMs = updateEstimate(this.#wholeMs, ms);
  }

  noteSplit(elapsedMs: number, workMs: number): void {
    this.#noteWork(workMs);
    this.#splitMs = updateEstimate(this.#splitMs, elapsedMs);
    if (!this.#isOnTrial || ++this.#splitRuns === 1) return;
    // The first split run is not judged, as it also starts the workers. A long one ends the trial if its elapsed time is
    // hardly less than its threads' total work.
    const isHopeless = elapsedMs > 2 * longReadMs && elapsedMs >= splitShareMax * workMs;
    const runsMax = this.#isLong ? trialRuns : shortTrialRunsMax;
    const isDecided = this.#splitRuns >= (this.#isSplitFaster ? trialRuns : runsMax);
    if (!isHopeless && !isDecided) return;
    this.#isOnTrial = false;
    this.#isWholeDue = true;
  }

  /** Whether this run is to be split. */
  chooseSplit(): boolean {
    if (this.typicalMs <= (this.#runs < warmRunsMin ? longReadMs : splitMsMin)) return false;
    if (this.#isOnTrial) return this.#isLong || this.#runs % shortTrialInterval === 0;
    if (this.#isWholeDue) return (this.#isWholeDue = false);
    const count = ++this.#choices;
    const isRetrial = count % retrialIntervalMax === 0 || (count >= trialRuns && (count & (count - 1)) === 0);
    return isRetrial !== this.#isSplitFaster;
  }

  get #isLong(): boolean {
    return Math.min(this.typicalMs, this.#wholeMs) > longReadMs;
  }

  get #isSplitFaster(): boolean {
    return this.#splitMs < splitShareMax * this.#wholeMs;
  }

  #noteWork(ms: number): void {
    this.#runs++;
    this.typicalMs += (ms - this.typicalMs) / (ms > this.typicalMs ? 4 : 2);
  }
}

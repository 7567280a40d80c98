/** A run that is quicker than this has nothing to gain from another plan that a client could notice. */
export const trialMillisMin = 0.3;
/** Before the first repeat, trials take at most this share of the time that the plan runs. It falls with each. */
const timeShare = 0.05;

/** When a plan is next tried against its rival. Slow runs bring that forward, so the trial gets their parameters. */
export class TrialSchedule {
  /** The time that the rival would have saved in past trials, the older ones counting less. */
  #savedMs = 0;
  #creditMs = 0;
  #slowRuns = 0;
  #trials = 0;
  #isRunning = false;

  /** Whether this run is to be followed by a trial. `finish` must then be called. */
  isDueAfter(ms: number): boolean {
    // The first slow run may be cold code.
    if (ms < trialMillisMin || ++this.#slowRuns < 2) return false;
    this.#creditMs += ms * timeShare;
    if (this.#isRunning || this.#creditMs < 0) return false;
    return (this.#isRunning = true);
  }

  /** Says whether the rival is to take over. */
  finish(ownMs: number, rivalMs: number, spentMs: number): boolean {
    this.#isRunning = false;
    this.#creditMs = -spentMs * 2 ** this.#trials++;
    this.#savedMs = this.#savedMs / 2 + ownMs - rivalMs;
    const isBeaten = rivalMs < 0.75 * ownMs && ownMs - rivalMs > trialMillisMin / 3 && this.#savedMs > 0;
    if (isBeaten) this.#savedMs = -this.#savedMs;
    return isBeaten;
  }
}

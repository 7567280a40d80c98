/** A read that takes this long is worth trying to split. */
const splitMsMin = 5;
/** Each worker's code must warm up before its time says anything. */
const trialRuns = 4;
/** A split takes every core, so it must win by this much. */
const splitShareMax = 0.85;
const retrialIntervalMax = 64;

/** It falls at once, because slow runs come from cold code and from a busy machine. */
const follow = (estimate: number, ms: number): number => Math.min(ms, (estimate + ms) / 2);

/**
 * How long a plan has computed before its first row, whole and split. Estimates cannot tell whether a split pays:
 * the threads may repeat each other's work, or send more rows than they save. So both ways are tried, now and then.
 */
export class RunTimes {
  /** Of all threads together. It rises slowly, because the first runs of any code are slow. */
  typicalMs = 0;
  #wholeMs = Infinity;
  #splitMs = Infinity;
  #splitRuns = 0;
  #choices = 0;
  #isWholeDue = false;

  noteWhole(ms: number): void {
    this.#noteWork(ms);
    this.#wholeMs = follow(this.#wholeMs, ms);
  }

  noteSplit(elapsedMs: number, workMs: number): void {
    this.#noteWork(workMs);
    this.#splitMs = follow(this.#splitMs, elapsedMs);
    // The first run also starts the workers. A later one that is hardly quicker than its own work ends the trial.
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

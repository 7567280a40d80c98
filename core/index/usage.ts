/**
 * [times read, last read in milliseconds since 1970, commits worked on, milliseconds spent on them], in memory that all
 * versions and threads share.
 */
export type IndexUsage = Float64Array;

export function newUsage(): IndexUsage {
  return new Float64Array(new SharedArrayBuffer(32));
}

/** Threads may race and lose a count, which is not worth a lock. */
export function noteRead(usage: IndexUsage): void {
  usage[0]++;
  usage[1] = Date.now();
}

/** Runs an index's part of a commit, and adds the time between its pauses to the usage of the indexes that it is for. */
export function* timeUpkeep<T>(usages: readonly IndexUsage[], work: Generator<void, T>): Generator<void, T> {
  for (const usage of usages) usage[2]++;
  for (;;) {
    const began = performance.now();
    const step = work.next();
    const millis = performance.now() - began;
    for (const usage of usages) usage[3] += millis;
    if (step.done) return step.value;
    yield;
  }
}

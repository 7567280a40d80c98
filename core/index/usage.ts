/** [times read, last read in milliseconds since 1970], in memory that all versions and threads share. */
export type IndexUsage = Float64Array;

export function newUsage(): IndexUsage {
  return new Float64Array(new SharedArrayBuffer(16));
}

/** Threads may race and lose a count, which is not worth a lock. */
export function noteRead(usage: IndexUsage): void {
  usage[0]++;
  usage[1] = Date.now();
}

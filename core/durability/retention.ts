import type { CommitRecord } from './commit-record.js';

/** How much of the log is kept for the change feed, beyond what opening needs. Either limit lets a commit go. */
export interface Retention {
  readonly millis: number;
  readonly bytes: number;
}

export const defaultRetention: Retention = { millis: 48 * 3_600_000, bytes: 2 * 2 ** 30 };

/** Commits that can be read again. */
export interface RecordSource {
  /** The commits up to this number may be gone. */
  readonly trimmed: number;
  /** In order. Throws a `TrimmedError` if one of them is gone. */
  read(first: number, last: number): AsyncIterable<CommitRecord>;
}

export class TrimmedError extends Error {
  constructor(number: number) {
    super(`Commit ${number} is no longer in the log.`);
  }
}

/** The last number from `low` to `high` that passes a test which only lower numbers pass. `low` is taken to pass. */
export async function lastPassing(
  low: number,
  high: number,
  passes: (number: number) => Promise<boolean>,
): Promise<number> {
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (await passes(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

import type { Stream, Task } from '../tasks/index.js';
import type { Counters } from '../transaction/index.js';
import type { Value } from '../values/index.js';

/**
 * The result of a statement that a procedure runs. Rows are computed as they are read, and those that were read last are
 * charged to the procedure. It is closed when the call ends, at the latest.
 */
export interface Cursor {
  readonly columns: readonly string[];
  /** Null after the last row. */
  next(): Task<Value[] | null>;
  /** The next `count` rows, or fewer at the end. `Infinity` gathers all. */
  take(count: number): Task<Value[][]>;
  /** The remaining rows, each reshaped, for a procedure to pass on with `yield*`. */
  map(reshape: (row: Value[]) => Value[]): Stream<Value[]>;
  /** Drops the remaining rows, commits a transaction of its own, and closes. */
  finish(): Task<Counters>;
  /** A transaction of its own is rolled back, unless its last row has been read. */
  close(): void;
}

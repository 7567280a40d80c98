import type { Cursor } from '../callables/index.js';
import { type Execution, Step } from '../runtime/index.js';
import { settle, type Stream, SubAccount, type Task } from '../tasks/index.js';
import { Counters } from '../transaction/index.js';
import { estimateBytes, type MemoryAccount, type Value } from '../values/index.js';
import type { Result, Transaction } from './api.js';

/** Takes a row, and says whether more are wanted. */
type Keep = (row: Value[]) => boolean;

/** Where a cursor's rows come from. */
export interface RowSource {
  readonly columns: readonly string[];
  /** Gives `keep` at least one row, unless there are no more. Returns whether more may follow. */
  fetch(keep: Keep): Task<boolean>;
  /** Drops the remaining rows. */
  finish(): Task<Counters>;
  /** May be called more than once. After the last row, `finish` still works. */
  close(): void;
}

/** Rows are fetched in batches that start at one row and double, so a reader of few rows computes few. */
const batchRowsMax = 256;
const batchBytesMax = 1 << 16;

export class BufferedCursor implements Cursor {
  readonly columns: readonly string[];
  readonly #source: RowSource;
  readonly #memory: SubAccount;
  readonly #onClose: () => void;
  #batch: Value[][] = [];
  #next = 0;
  #batchRows = 1;
  #hasMore = true;
  #isClosed = false;

  constructor(source: RowSource, memory: MemoryAccount, onClose: () => void) {
    this.columns = source.columns;
    this.#source = source;
    this.#memory = new SubAccount(memory);
    this.#onClose = onClose;
  }

  *next(): Task<Value[] | null> {
    while (this.#next === this.#batch.length) {
      this.#memory.close();
      if (!(yield* this.#fetch())) return null;
    }
    return this.#batch[this.#next++];
  }

  *take(count: number): Task<Value[][]> {
    const rows: Value[][] = [];
    this.#memory.close();
    if (this.#next < this.#batch.length) this.#memory.charge(estimateBytes(this.#batch.slice(this.#next)));
    do {
      while (rows.length < count && this.#next < this.#batch.length) rows.push(this.#batch[this.#next++]);
    } while (rows.length < count && (yield* this.#fetch()));
    return rows;
  }

  *map(reshape: (row: Value[]) => Value[]): Stream<Value[]> {
    do {
      while (this.#next < this.#batch.length) yield reshape(this.#batch[this.#next++]);
      this.#memory.close();
    } while (yield* this.#fetch());
  }

  *finish(): Task<Counters> {
    try {
      return yield* this.#source.finish();
    } finally {
      this.close();
    }
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#hasMore = false;
    this.#batch = [];
    this.#next = 0;
    this.#source.close();
    this.#memory.close();
    this.#onClose();
  }

  /** Replaces the batch and charges it. Returns false, with the batch as it was, if the source had ended before. */
  *#fetch(): Task<boolean> {
    if (!this.#hasMore) return false;
    yield;
    const batch: Value[][] = [];
    let bytes = 0;
    try {
      this.#hasMore = yield* this.#source.fetch((row) => {
        bytes += estimateBytes(row);
        return batch.push(row) < this.#batchRows && bytes < batchBytesMax;
      });
    } catch (error) {
      this.close();
      throw error;
    }
    if (!this.#hasMore) this.#source.close();
    this.#memory.charge(bytes);
    this.#batch = batch;
    this.#next = 0;
    this.#batchRows = Math.min(2 * this.#batchRows, batchRowsMax);
    return true;
  }
}

/** The rows of a statement in the caller's transaction. `memory` is what that statement has charged. */
export function executionSource(
  columns: readonly string[],
  execution: Execution,
  counters: Counters,
  memory: SubAccount,
): RowSource {
  return {
    columns,
    *fetch(keep) {
      let hasRows = false;
      const sink: Keep = (row) => {
        hasRows = true;
        return keep(row);
      };
      for (;;) {
        const step = execution.step(sink);
        // A rejected wait must be seen, so it is not left for the next fetch.
        if (step === Step.Waiting) yield execution.waitingFor!;
        if (step === Step.Done || hasRows) return step !== Step.Done;
        yield;
      }
    },
    *finish() {
      yield;
      return counters;
    },
    close() {
      execution.close();
      memory.close();
    },
  };
}

/** The rows of a statement in a transaction of its own. */
export function resultSource(transaction: Transaction, result: Result): RowSource {
  return {
    columns: result.columns,
    *fetch(keep) {
      return (yield* settle(result.pull(-1, { row: (values) => keep([...values]) }))) === null;
    },
    *finish() {
      return (yield* settle(result.discard())).counters ?? new Counters();
    },
    close: () => transaction.rollback(),
  };
}

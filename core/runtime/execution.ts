import type { FunctionEnvironment } from '../callables/index.js';
import type { Graph } from '../store/index.js';
import type { Stream } from '../tasks/index.js';
import type { GraphWriter } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';

/** Why `Execution.step` returned. */
export const Step = {
  /** The statement has finished. */
  Done: 0,
  /** The sink asked for a stop. */
  OutputFull: 1,
  /** A slice of work, well under a millisecond, is used up. Look at the clock and at cancellation, then go on. */
  Tick: 2,
  /** Await `waitingFor` before the next step. If it rejects, the statement fails with that error. */
  Waiting: 3,
} as const;
export type Step = (typeof Step)[keyof typeof Step];

/** Takes one result row, which it may keep. Returns false to pause the execution after this row. */
export type RowSink = (row: Value[]) => boolean;

/** The rows of a file, in batches. `lines[i]` is the line number of `rows[i]`; a row is a list, or a map with headers. */
export interface CsvBatch {
  readonly rows: readonly Value[];
  readonly lines: readonly number[];
}

/** Where `LOAD CSV` gets its files. */
export type CsvSource = (url: string, headers: boolean, separator: string | null) => AsyncIterable<CsvBatch>;

/** What a running statement needs from outside the engine. */
export interface ExecutionHost {
  /** Calls a procedure. Its inputs are already evaluated, but not yet coerced. Only the `yielded` columns are read. */
  callProcedure(name: string, inputs: Value[], yielded?: readonly number[]): Stream<Value[]>;
  openCsv(url: string, headers: boolean, separator: string | null): Stream<CsvBatch>;
  /** `IN TRANSACTIONS`. Runs `batch` in a transaction of its own, again after a lock conflict, and commits. */
  runBatch(batch: (context: ExecutionContext) => Execution): Promise<BatchOutcome>;
}

/** `error` is null if the batch committed. The outer context's `graph` then shows its writes. */
export interface BatchOutcome {
  readonly transactionId: string;
  readonly error: Error | null;
}

export interface ExecutionContext {
  /** With a writer, the version that it changes. Read again after every wait. */
  readonly graph: Graph;
  readonly writer: GraphWriter | null;
  readonly parameters: MapValue;
  /** The literals that the scanner lifted out of the text, in order. */
  readonly literals: readonly Value[];
  /** For functions; also the statement's memory account. */
  readonly environment: FunctionEnvironment;
  readonly host: ExecutionHost;
  /** For the partial plan of a parallel read: claims the next unclaimed morsel, and returns its number. */
  claimMorsel?(): number;
}

/** One run of a compiled statement. It holds no thread and no stack between steps, so dropping it cancels it. */
export interface Execution {
  /** Throws what the statement throws; the execution is then over. */
  step(sink: RowSink): Step;
  readonly waitingFor: Promise<unknown> | null;
  /** Rows that each operator has produced, by operator id, if compiled for PROFILE. */
  readonly rowCounts: Float64Array | null;
  /** Closes files and procedures that were left open. Call it however the execution ended. */
  close(): void;
}

import { argumentError } from '../errors/index.js';
import { isInteger, toDisplayString, type Value } from '../values/index.js';
import type { Execution, ExecutionContext } from './execution.js';
import { Frame, type Program } from './frame.js';
import { Holder } from './holder.js';

export interface BatchShape {
  /** Takes the rows of a batch, and gives each with the subquery's results added. */
  readonly program: Program;
  readonly resultCount: number;
  readonly onError: 'fail' | 'continue' | 'break';
}

/** The rows of `CALL { } IN TRANSACTIONS` that wait for their transaction, and the results of the last one. */
export class Batcher {
  readonly #holder: Holder;
  results: Value[][] = [];
  /** What `REPORT STATUS` gives for those results. */
  status: Value = null;
  readonly #shape: BatchShape;
  readonly #rowsMax: number;
  readonly #frame: Frame;
  #rows: Value[][] = [];
  #hasGivenUp = false;

  constructor(shape: BatchShape, rowsMax: Value, frame: Frame) {
    this.#holder = new Holder(frame.context.environment.memory);
    if (!isInteger(rowsMax) || rowsMax <= 0) {
      throw argumentError(`OF ... ROWS takes a positive integer, but got ${toDisplayString(rowsMax)}`);
    }
    this.#shape = shape;
    this.#rowsMax = Number(rowsMax);
    this.#frame = frame;
  }

  get hasRows(): boolean {
    return this.#rows.length > 0;
  }

  /** Returns whether the batch is full. */
  add(row: Value[]): boolean {
    this.#holder.hold(this.#holder.bytesOf(row));
    return this.#rows.push(row) >= this.#rowsMax;
  }

  async run(): Promise<void> {
    const rows = this.#rows;
    this.#rows = [];
    const outcome = this.#hasGivenUp
      ? null
      : await this.#frame.context.host.runBatch((context) => this.#start(context, rows));
    this.release();
    if (outcome?.error && this.#shape.onError === 'fail') throw outcome.error;
    const committed = outcome?.error === null;
    if (!committed) {
      this.#hasGivenUp = this.#shape.onError === 'break';
      this.results = rows.map((row) => [...row, ...new Array<Value>(this.#shape.resultCount).fill(null)]);
    }
    this.status = new Map<string, Value>([
      ['started', outcome !== null],
      ['committed', committed],
      ['transactionId', outcome?.transactionId ?? null],
      ['errorMessage', outcome?.error?.message ?? null],
    ]);
  }

  release(): void {
    this.#holder.release();
  }

  /** A batch that met a lock conflict is started again, so each start forgets the results so far. */
  #start(context: ExecutionContext, rows: readonly Value[][]): Execution {
    const frame = new Frame(this.#shape.program, context, rows, this.#frame.rowCounts);
    const results: Value[][] = (this.results = []);
    const keep = (row: Value[]): boolean => {
      this.#holder.hold(this.#holder.bytesOf(row));
      return results.push(row) > 0;
    };
    return {
      step: () => frame.step(keep),
      get waitingFor() {
        return frame.waitingFor;
      },
      rowCounts: null,
      close: () => frame.close(),
    };
  }
}

import { assert, noFilesError } from '../errors/index.js';
import type { BatchOutcome, CsvBatch, Execution, ExecutionContext, ExecutionHost } from '../runtime/index.js';
import { type Stream, streamOf } from '../tasks/index.js';
import type { Value } from '../values/index.js';
import type { Caller } from './nested-statement.js';
import { ProcedureCall } from './procedure-call.js';

/** Procedures, files and batches, for compiled code. */
export class StatementHost implements ExecutionHost {
  readonly #context: Caller & Pick<ExecutionHost, 'runBatch'>;

  constructor(context: Caller & Pick<ExecutionHost, 'runBatch'>) {
    this.#context = context;
  }

  callProcedure(name: string, inputs: Value[], yielded?: readonly number[]): Stream<Value[]> {
    const definition = this.#context.statement.transaction.engine.procedures.find(name);
    assert(definition !== undefined, 'a bound procedure exists');
    return new ProcedureCall(this.#context, definition, yielded).rows(inputs);
  }

  openCsv(url: string, headers: boolean, separator: string | null): Stream<CsvBatch> {
    const { openCsv } = this.#context.statement.transaction.engine;
    if (openCsv !== undefined) return streamOf(openCsv(url, headers, separator));
    throw noFilesError();
  }

  runBatch(batch: (context: ExecutionContext) => Execution): Promise<BatchOutcome> {
    return this.#context.runBatch(batch);
  }
}

import {
  callProcedure,
  type FunctionEnvironment,
  type FunctionTable,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureRows,
  type StatementResult,
  type TransactionHandle,
} from '../callables/index.js';
import { assert, DatabaseError, outdatedError } from '../errors/index.js';
import type { IndexManager } from '../index/index.js';
import type { BatchOutcome, Execution, ExecutionContext, ExecutionHost } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import { counterNames, type GraphWriter, type StatementWriter } from '../transaction/index.js';
import { estimateBytes, type MapValue, type Value } from '../values/index.js';
import { may } from './access.js';
import type { User } from './api.js';
import type { OwningTransaction, RunningStatement } from './statement.js';

/** What the host needs of a `StatementContext`. */
interface Caller extends FunctionEnvironment {
  readonly statement: RunningStatement;
  readonly writer: StatementWriter | null;
  runBatch(start: (context: ExecutionContext) => Execution): Promise<BatchOutcome>;
}

/** Procedures, files and batches, for compiled code. */
export class StatementHost implements ExecutionHost {
  readonly #context: Caller;

  constructor(context: Caller) {
    this.#context = context;
  }

  callProcedure(name: string, inputs: Value[]): ProcedureRows {
    const context = this.#context;
    const definition = context.statement.transaction.engine.procedures.find(name);
    assert(definition !== undefined, 'a bound procedure exists');
    const writes = definition.mode === 'WRITE' || definition.mode === 'SCHEMA';
    const rows = callProcedure(definition, new ProcedureCall(context, writes ? context.writer : null), inputs);
    return Symbol.asyncIterator in rows ? whilePinned(rows, context.graph) : rows;
  }

  openCsv(...args: Parameters<ExecutionHost['openCsv']>): ReturnType<ExecutionHost['openCsv']> {
    const { openCsv } = this.#context.statement.transaction.engine;
    if (openCsv !== undefined) return openCsv(...args);
    throw new DatabaseError(
      'Neo.ClientError.Statement.ExternalResourceFailed',
      'This database has no source of files.',
    );
  }

  runBatch(batch: (context: ExecutionContext) => Execution): Promise<BatchOutcome> {
    return this.#context.runBatch(batch);
  }
}

/** A procedure may still be at work when its statement is cancelled, and must not read freed memory. */
async function* whilePinned(rows: AsyncIterable<Value[]>, graph: Graph): AsyncIterable<Value[]> {
  graph.pin();
  try {
    yield* rows;
  } finally {
    graph.release();
  }
}

class ProcedureCall implements ProcedureContext {
  readonly environment: FunctionEnvironment;
  readonly writer: GraphWriter | null;
  readonly transaction: OwningTransaction;
  readonly #context: Caller;

  constructor(context: Caller, writer: GraphWriter | null) {
    this.environment = this.#context = context;
    this.writer = writer;
    this.transaction = context.statement.transaction;
  }

  get user(): User | null {
    return this.transaction.options.user ?? null;
  }

  get signal(): AbortSignal {
    return this.#context.statement.signal;
  }

  get indexes(): IndexManager {
    return this.transaction.engine.manager.indexes;
  }

  get functions(): FunctionTable {
    return this.transaction.engine.functions;
  }

  listProcedures(): ProcedureDefinition[] {
    return this.transaction.engine.procedures.list(this.environment.language);
  }

  visibleTransactions(): TransactionHandle[] {
    const caller = this.transaction;
    const all = caller.engine.all().flatMap((engine) => engine.transactions.list());
    return all.filter(({ options }) => may(caller, 'admin') || options.user?.name === caller.options.user?.name);
  }

  async runSeparately(text: string, parameters: MapValue): Promise<StatementResult> {
    const { signal } = this;
    signal.throwIfAborted();
    const { writer } = this.#context;
    // An attempt that has met a conflict will be undone, and must leave nothing behind.
    if (writer?.conflicted) throw outdatedError();
    if (writer !== null) writer.isIrrevocable = true;
    const separate = this.transaction.beginSeparate();
    const stop = (): void => separate.terminate();
    const rows: Value[][] = [];
    const row = (values: readonly Value[]): boolean => {
      this.environment.memory.charge(estimateBytes(values));
      return rows.push([...values]) > 0;
    };
    signal.addEventListener('abort', stop);
    try {
      const result = await separate.run(text, parameters);
      const counted = (await result.pull(-1, { row }))!.counters;
      const counters = counterNames.map((name) => [name.replace(/[A-Z]/, '-$&').toLowerCase(), counted?.[name] ?? 0]);
      return { columns: result.columns, rows, counters: Object.fromEntries(counters) };
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }
}

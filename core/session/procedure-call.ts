import {
  CallEnvironment,
  callProcedure,
  type Cursor,
  type Files,
  type FileSource,
  type FunctionTable,
  type IndexAdvisor,
  type Kernel,
  type ProcedureContext,
  type ProcedureDefinition,
  type Session,
  type TransactionHandle,
} from '../callables/index.js';
import { DatabaseError, noFilesError, outdatedError } from '../errors/index.js';
import type { IndexManager } from '../index/index.js';
import type { Rights } from '../privileges/index.js';
import { Progress, settle, type Stream, type Task } from '../tasks/index.js';
import { Counters, type GraphWriter } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';
import { indexAdvisor } from '../views/index.js';
import { runKernel } from '../workers/index.js';
import { demandLoading } from './access.js';
import type { Transaction } from './api.js';
import { BufferedCursor, resultSource, type RowSource } from './cursors.js';
import { indexesOf } from './engine.js';
import { type Caller, mayWrite, startNested } from './nested-statement.js';
import type { OwningTransaction } from './statement.js';
import { timeStatement } from './timing.js';
import { realWriter } from './versions.js';

const noParameters: MapValue = new Map();
/** Statements inside procedures inside statements. Without a limit, one that calls itself would fill the stack. */
const depthMax = 64;

/** One call of a procedure on the main thread. What the procedure opens through it ends with the call. */
export class ProcedureCall implements ProcedureContext {
  readonly environment: CallEnvironment;
  readonly transaction: OwningTransaction;
  readonly #caller: Caller;
  readonly #definition: ProcedureDefinition;
  readonly #yielded: readonly number[] | undefined;
  #cursors: Set<Cursor> | null = null;
  #progress: Progress | null = null;
  #hasRunSeparately = false;

  constructor(caller: Caller, definition: ProcedureDefinition, yielded?: readonly number[]) {
    this.environment = new CallEnvironment(caller);
    this.transaction = caller.statement.transaction;
    this.#caller = caller;
    this.#definition = definition;
    this.#yielded = yielded;
  }

  *rows(inputs: readonly Value[]): Stream<Value[]> {
    const definition = this.#definition;
    try {
      yield* callProcedure(definition, this.environment, inputs, (args) => definition.call(this, args));
    } finally {
      if (this.#cursors !== null) for (const cursor of this.#cursors) cursor.close();
      if (this.#progress !== null) this.#caller.statement.progress = null;
    }
    if (this.#hasRunSeparately && this.writer !== null) yield* this.catchUp();
  }

  get writer(): GraphWriter | null {
    return mayWrite(this.#definition) ? this.#caller.writer : null;
  }

  get user(): Session['user'] {
    return this.transaction.options.user ?? null;
  }

  get rights(): Rights {
    return this.transaction.rights;
  }

  rightsOf(userName: string): Rights | null {
    const { options, engine } = this.transaction;
    return options.user === undefined ? this.rights : (options.user.peer?.(userName)?.rightsOn(engine.name) ?? null);
  }

  get session(): Session {
    return this.transaction.session;
  }

  get signal(): AbortSignal {
    return this.#caller.statement.signal;
  }

  get files(): Files {
    const { transaction } = this;
    const { files } = transaction.engine;
    if (files === undefined) throw noFilesError();
    const admit = (source: FileSource): FileSource => {
      if (typeof source === 'string') demandLoading(transaction);
      return source;
    };
    return {
      readText: (source, request) => files.readText(admit(source), request),
      readRecords: (source, separator, quote) => files.readRecords(admit(source), separator, quote),
      create(name) {
        if (!transaction.rights.write) throw transaction.rights.refusal('Writing a file');
        demandLoading(transaction);
        return files.create(name);
      },
    };
  }

  get indexes(): IndexManager {
    return indexesOf(this.transaction.engine);
  }

  get history(): ProcedureContext['history'] {
    this.rights.demandWholeGraph(`Calling ${this.#definition.name}`);
    return this.transaction.engine.manager.history;
  }

  get advisor(): IndexAdvisor {
    const { engine } = this.transaction;
    const { functions, procedures, defaultLanguage } = engine;
    return indexAdvisor({ functions, procedures, defaultLanguage }, this.indexes);
  }

  get functions(): FunctionTable {
    return this.transaction.engine.functions;
  }

  listProcedures(): ProcedureDefinition[] {
    return this.transaction.engine.procedures.list(this.environment.language);
  }

  visibleTransactions(action: 'show_transaction' | 'terminate_transaction' = 'show_transaction'): TransactionHandle[] {
    const {
      engine,
      options: { user },
    } = this.transaction;
    return engine.all().flatMap(({ name: database, transactions }) =>
      transactions.list().filter(({ options }) => {
        const name = options.user?.name ?? null;
        return user === undefined || name === user.name || user.rightsOn(database).allows(action, name);
      }),
    );
  }

  *run(text: string, parameters: MapValue = noParameters): Task<Cursor> {
    this.#checkDepth();
    yield;
    return this.#open(yield* startNested(this.#caller, this.#definition, text, parameters, this.environment.memory));
  }

  *runSeparately(text: string, parameters: MapValue = noParameters): Task<Cursor> {
    let separate: Transaction | null = yield* this.#beginSeparate(true);
    try {
      const cursor = this.#open(resultSource(separate, yield* settle(separate.run(text, parameters))));
      separate = null;
      return cursor;
    } finally {
      separate?.rollback();
    }
  }

  time(text: string, parameters: MapValue, capMs: number): Task<number | null> {
    return timeStatement(this.#caller, text, parameters, capMs);
  }

  *runEachSeparately(text: string, parameterSets: Iterable<MapValue>): Task<Counters> {
    const separate = yield* this.#beginSeparate(false);
    const total = new Counters();
    try {
      for (const parameters of parameterSets) {
        total.add(yield* resultSource(separate, yield* settle(separate.run(text, parameters))).finish());
        yield;
      }
      yield* settle(separate.commit());
      return total;
    } finally {
      separate.rollback();
    }
  }

  *catchUp(): Task<boolean> {
    const caller = this.#caller;
    // Only these are sure that no operator around them is walking the version that is given up.
    const isSafe = caller.writer === null ? caller.statement.isLoneCall : this.writer !== null;
    if (!isSafe || !(yield* caller.catchUp())) return false;
    // Generated code reads its graph and writer again only after a pause, and every wait is one.
    yield Promise.resolve();
    return true;
  }

  letGoOfVersion(): boolean {
    const { statement } = this.#caller;
    if (!statement.isLoneCall || !this.#caller.catchUpAtOnce()) return false;
    statement.letGo();
    return true;
  }

  runOnWorkers<Input, Output>(
    kernel: Kernel<Input, Output>,
    input: Input,
    threadsMax: number = Infinity,
    afterParts?: () => void,
  ): Task<Output[]> {
    const { limits } = this.transaction.engine;
    const { graph, memory } = this.environment;
    const run = { procedure: this.#definition.name, graph, memory, progress: this.#progress, limits, afterParts };
    return runKernel(kernel, input, Math.min(threadsMax, limits.workers), run);
  }

  get workerCount(): number {
    return this.transaction.engine.limits.workers;
  }

  isYielded(output: string): boolean {
    return this.#yielded?.some((column) => this.#definition.outputs[column].name === output) ?? true;
  }

  beginProgress(label: string, total: number): Progress {
    return (this.#caller.statement.progress = this.#progress = new Progress(label, total));
  }

  *#beginSeparate(implicit: boolean): Task<Transaction> {
    this.#checkDepth();
    yield;
    const { depth } = this.#caller;
    const writer = this.#caller.writer && realWriter(this.#caller.writer);
    // An attempt that has met a conflict will be undone, and must leave nothing behind.
    if (writer?.conflicted) throw outdatedError();
    if (writer !== null) writer.isIrrevocable = true;
    this.#hasRunSeparately = true;
    return this.transaction.beginSeparate(depth + 1, implicit);
  }

  #checkDepth(): void {
    if (this.#caller.depth < depthMax) return;
    const message = `Procedures run statements inside one another deeper than the limit of ${depthMax}.`;
    throw new DatabaseError('Neo.ClientError.Procedure.ProcedureCallFailed', message);
  }

  #open(source: RowSource): Cursor {
    const cursors = (this.#cursors ??= new Set());
    const cursor: Cursor = new BufferedCursor(source, this.environment.memory, () => cursors.delete(cursor));
    cursors.add(cursor);
    return cursor;
  }
}

import type { CypherVersion, FunctionEnvironment, Session } from '../callables/index.js';
import { planningStamp } from '../index/index.js';
import type { BatchOutcome, Execution, ExecutionContext, ExecutionHost } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import type { MapValue, MemoryAccount, Value } from '../values/index.js';
import type { ReadContext } from '../workers/index.js';
import { StatementHost } from './host.js';
import type { Limits } from './limits.js';
import type { Caller, Nesting } from './nested-statement.js';
import { checkVisible, type RunningStatement } from './statement.js';
import { type AttemptWriter, holdNewest, realWriter, restartWriting } from './versions.js';

/** What compiled code and functions see of a statement. Each attempt and each batch has its own. */
export class StatementContext implements ReadContext, Caller {
  readonly statement: RunningStatement;
  graph: Graph;
  writer: AttemptWriter | null;
  readonly parameters: MapValue;
  literals: readonly Value[];
  readonly language: CypherVersion;
  readonly memory: MemoryAccount;
  readonly depth: number;
  /** The context of the statement whose procedure runs this one in the same transaction. */
  readonly #outer: StatementContext | null;
  #host: ExecutionHost | null = null;

  constructor(
    statement: RunningStatement,
    graph: Graph,
    writer: AttemptWriter | null,
    own: Nesting = statement,
    outer: StatementContext | null = null,
  ) {
    checkVisible(statement.transaction, graph);
    this.statement = statement;
    this.graph = graph;
    this.writer = writer;
    this.parameters = own.parameters;
    this.literals = own.literals;
    this.language = own.language;
    this.memory = own.memory;
    this.depth = outer === null ? statement.transaction.depth : outer.depth + 1;
    this.#outer = outer;
  }

  nest(nesting: Nesting): StatementContext {
    return new StatementContext(this.statement, this.graph, this.writer, nesting, this);
  }

  catchUpAtOnce(): boolean {
    const { engine } = this.statement.transaction;
    if (engine.restricted !== null || !this.#readsAlone) return false;
    this.statement.hold((this.graph = engine.manager.history.head.graph));
    return true;
  }

  *catchUp(): Task<boolean> {
    const { statement, writer } = this;
    const { transaction } = statement;
    const { writeTransaction, engine } = transaction;
    if (writer === null) {
      if (!this.#readsAlone) return false;
      yield* holdNewest(statement);
      this.graph = statement.graph;
      return true;
    }
    // The plan must stay valid, and the writer of a batch belongs to another transaction.
    const real = realWriter(writer);
    const fits =
      planningStamp(engine.manager.history.head.graph) === planningStamp(real.graph) &&
      writeTransaction?.writer === real;
    if (!fits || real.transactionBytes > 0 || real.conflicted) return false;
    // Pinning the first version keeps the ids in earlier rows from being reused for other entities.
    statement.keepIdsOf(real.snapshot.graph);
    this.#use(yield* restartWriting(transaction, writeTransaction, writer));
    return true;
  }

  get #readsAlone(): boolean {
    const { writeTransaction } = this.statement.transaction;
    return this.writer === null && this.#outer === null && writeTransaction?.hasChanges !== true;
  }

  #use(writer: AttemptWriter): void {
    this.writer = writer;
    this.graph = writer.graph;
    if (this.#outer !== null) this.#outer.#use(writer);
  }

  get session(): Session {
    return this.statement.transaction.session;
  }

  get environment(): FunctionEnvironment {
    return this;
  }

  get host(): ExecutionHost {
    return (this.#host ??= new StatementHost(this));
  }

  runBatch(_start: (context: ExecutionContext) => Execution): Promise<BatchOutcome> {
    throw new Error('Broken invariant: only the outer part of a batched statement runs batches');
  }

  get limits(): Limits {
    return this.statement.transaction.engine.limits;
  }

  get hasRows(): boolean {
    return this.statement.rows > 0;
  }

  get databaseName(): string {
    return this.statement.transaction.engine.name;
  }

  get databaseId(): string {
    return this.statement.transaction.engine.uuid;
  }

  get transactionStartMillis(): number {
    return this.statement.transaction.startMillis;
  }

  get statementStartMillis(): number {
    return this.statement.startMillis;
  }
}

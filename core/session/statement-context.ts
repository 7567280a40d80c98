import type { CypherVersion, FunctionEnvironment, Session } from '../callables/index.js';
import { planningStamp } from '../index/index.js';
import type { BatchOutcome, Execution, ExecutionContext, ExecutionHost } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import type { StatementWriter } from '../transaction/index.js';
import type { MapValue, MemoryAccount, Value } from '../values/index.js';
import type { ReadContext } from '../workers/index.js';
import { may } from './access.js';
import { StatementHost } from './host.js';
import type { Limits } from './limits.js';
import type { Caller, Nesting } from './nested-statement.js';
import type { RunningStatement } from './statement.js';

/** What compiled code and functions see of a statement. Each attempt and each batch has its own. */
export class StatementContext implements ReadContext, Caller {
  readonly statement: RunningStatement;
  graph: Graph;
  writer: StatementWriter | null;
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
    writer: StatementWriter | null,
    own: Nesting = statement,
    outer: StatementContext | null = null,
  ) {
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

  catchUp(): boolean {
    const { statement, writer } = this;
    const { writeTransaction, engine } = statement.transaction;
    const head = engine.manager.history.head.graph;
    if (writer === null) {
      if (this.#outer !== null || writeTransaction?.hasChanges === true) return false;
      statement.hold((this.graph = head));
      return true;
    }
    // The plan must stay valid, and the writer of a batch belongs to another transaction.
    const fits = planningStamp(head) === planningStamp(this.graph) && writeTransaction?.writer === writer;
    if (!fits || writer.transactionBytes > 0 || writer.conflicted) return false;
    // Pinning the first version keeps the ids in earlier rows from being reused for other entities.
    if (!statement.holdsVersion) statement.hold(writer.snapshot.graph);
    this.#use(writeTransaction.restartAttempt(may(statement.transaction, 'tokens')));
    return true;
  }

  #use(writer: StatementWriter): void {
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

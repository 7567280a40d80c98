import type { CypherVersion, FunctionEnvironment } from '../callables/index.js';
import type { BatchOutcome, Execution, ExecutionContext, ExecutionHost } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import type { StatementMemory } from '../tasks/index.js';
import type { StatementWriter } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';
import type { ReadContext } from '../workers/index.js';
import { StatementHost } from './host.js';
import type { Limits } from './limits.js';
import type { RunningStatement } from './statement.js';

/** What compiled code and functions see of a statement. Each attempt and each batch has its own. */
export class StatementContext implements ReadContext {
  readonly statement: RunningStatement;
  graph: Graph;
  writer: StatementWriter | null;
  readonly parameters: MapValue;
  literals: readonly Value[];
  readonly memory: StatementMemory;
  #host: ExecutionHost | null = null;

  constructor(statement: RunningStatement, graph: Graph, writer: StatementWriter | null) {
    this.statement = statement;
    this.graph = graph;
    this.writer = writer;
    this.parameters = statement.parameters;
    this.literals = statement.literals;
    this.memory = statement.memory;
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

  get language(): CypherVersion {
    return this.statement.language;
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

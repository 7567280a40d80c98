import type { PlannedQuery, Query } from '../plan-cache/index.js';
import type { Execution } from '../runtime/index.js';
import type { Task } from '../tasks/index.js';
import type { Counters, WriteTransaction } from '../transaction/index.js';
import { estimateBytes, type Value } from '../values/index.js';
import type { Result } from './api.js';
import { retryOnConflict, runToEnd } from './attempts.js';
import { withBatches } from './batches.js';
import { FinishedExecution, StatementResult } from './result.js';
import { StatementContext } from './statement-context.js';
import type { RunningStatement } from './statement.js';

/** One attempt of a write statement. It may be undone, so its rows are gathered and not sent. */
class WriteAttempt {
  readonly rows: Value[][] = [];
  planned!: PlannedQuery;
  readonly counters: Counters;
  readonly #statement: RunningStatement;
  readonly #writeTransaction: WriteTransaction;
  readonly #query: Query;
  #execution: Execution | null = null;

  constructor(statement: RunningStatement, writeTransaction: WriteTransaction, query: Query, counters: Counters) {
    this.#statement = statement;
    this.#writeTransaction = writeTransaction;
    this.counters = counters;
    this.#query = query;
  }

  get rowCounts(): Float64Array | null {
    return this.#execution!.rowCounts;
  }

  *run(context: StatementContext): Task<WriteAttempt> {
    const statement = this.#statement;
    const { frontEnd, restricted } = statement.transaction.engine;
    // Whether a plan fits is remembered for a sealed version, and not for a draft.
    const { graph } = restricted === null ? this.#writeTransaction : context;
    this.planned = this.#query.findPlan(graph, statement) ?? (yield* frontEnd.plan(this.#query, graph, statement));
    if (!this.planned.isCompiled) yield* this.planned.compile();
    const { compiled } = this.planned;
    statement.planned();
    const execution = (this.#execution = compiled.start(context));
    yield* runToEnd(statement, context.writer!, execution, (row) => {
      statement.memory.charge(estimateBytes(row));
      this.rows.push(row);
      return true;
    });
    if (!this.#writeTransaction.conflicted) statement.hold(context.graph);
    return this;
  }
}

export function* runWrite(statement: RunningStatement, query: Query): Task<Result> {
  const writeTransaction = statement.transaction.openWriteTransaction();
  const { rows, rowCounts, counters, planned } = yield* query.binding.batched
    ? withBatches(statement, writeTransaction, (context, total) =>
        new WriteAttempt(statement, writeTransaction, query, total).run(context),
      )
    : retryOnConflict(statement, writeTransaction, (writer) =>
        new WriteAttempt(statement, writeTransaction, query, writer.counters).run(
          new StatementContext(statement, writer.graph, writer),
        ),
      );
  statement.execution = new FinishedExecution(rows, rowCounts);
  return new StatementResult(statement, {
    columns: query.binding.columns,
    counters,
    notifications: query.notifications(planned, statement.graph, statement.text, statement.lifted),
    plan: planned.profile ? planned.plan : null,
    drains: false,
  });
}

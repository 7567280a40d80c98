import type { PlannedQuery, Query } from '../plan-cache/index.js';
import type { Execution } from '../runtime/index.js';
import type { Task } from '../tasks/index.js';
import type { Counters, StatementWriter, Workspace } from '../transaction/index.js';
import { estimateBytes, type Value } from '../values/index.js';
import type { Result } from './api.js';
import { runToEnd, untilSettled } from './attempts.js';
import { withBatches } from './batches.js';
import { FinishedExecution, StatementResult } from './result.js';
import { StatementContext } from './statement-context.js';
import type { RunningStatement } from './statement.js';

/** One attempt of a write statement. It may be undone, so its rows are gathered and not sent. */
class WriteAttempt {
  readonly rows: Value[][] = [];
  readonly planned: PlannedQuery;
  readonly counters: Counters;
  readonly #statement: RunningStatement;
  readonly #workspace: Workspace;
  #execution: Execution | null = null;

  constructor(statement: RunningStatement, workspace: Workspace, query: Query, counters: Counters) {
    this.#statement = statement;
    this.#workspace = workspace;
    this.counters = counters;
    this.planned = query.planFor(workspace.graph, statement);
  }

  get rowCounts(): Float64Array | null {
    return this.#execution!.rowCounts;
  }

  *run(context: StatementContext): Task<WriteAttempt> {
    const statement = this.#statement;
    // Planning and compiling a very long statement each take more than a slice.
    if (!this.planned.isCompiled) yield;
    const { compiled } = this.planned;
    statement.planned();
    const execution = (this.#execution = compiled.start(context));
    yield* runToEnd(statement, this.#workspace, execution, (row) => {
      statement.memory.charge(estimateBytes(row));
      this.rows.push(row);
      return true;
    });
    if (!this.#workspace.conflicted) statement.hold(context.graph);
    return this;
  }
}

export function* runWrite(statement: RunningStatement, query: Query): Task<Result> {
  const workspace = statement.transaction.openWorkspace();
  const { rows, rowCounts, counters, planned } = yield* query.binding.batched
    ? withBatches(statement, workspace, (context, total) =>
        new WriteAttempt(statement, workspace, query, total).run(context),
      )
    : untilSettled(statement, workspace, (writer: StatementWriter) =>
        new WriteAttempt(statement, workspace, query, writer.counters).run(
          new StatementContext(statement, writer.graph, writer),
        ),
      );
  statement.execution = new FinishedExecution(rows, rowCounts);
  return new StatementResult(statement, {
    columns: query.binding.columns,
    counters,
    notifications: query.notifications(statement.graph, statement.text, statement.lifted),
    plan: planned.profile ? planned.plan : null,
    drains: false,
  });
}

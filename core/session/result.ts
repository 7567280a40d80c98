import type { Notification } from '../binder/index.js';
import { describePlan, type Plan } from '../planner/index.js';
import { type Execution, type RowSink, Step } from '../runtime/index.js';
import { intercept, type Task } from '../tasks/index.js';
import type { Counters } from '../transaction/index.js';
import type { Value } from '../values/index.js';
import type { Eventually, Result, ResultSink, Summary } from './api.js';
import type { RunningStatement } from './statement.js';

/** What is known of a statement's outcome before its rows have been read. */
export interface ResultHeader {
  readonly columns: readonly string[];
  readonly counters: Counters | null;
  readonly notifications: readonly Notification[];
  /** With EXPLAIN or PROFILE. */
  readonly plan: Plan | null;
  /** Whether the statement must run to its end even if nobody wants its rows. */
  readonly drains: boolean;
  /** Whether it calls a procedure whose rows may never end. */
  readonly isEndless?: boolean;
}

/** Rows that are all there already. */
export class FinishedExecution implements Execution {
  readonly waitingFor = null;
  readonly rowCounts: Float64Array | null;
  readonly #rows: readonly Value[][];
  #next = 0;

  constructor(rows: readonly Value[][], rowCounts: Float64Array | null = null) {
    this.#rows = rows;
    this.rowCounts = rowCounts;
  }

  step(sink: RowSink): Step {
    while (this.#next < this.#rows.length) {
      const goesOn = sink(this.#rows[this.#next++]);
      if (this.#next === this.#rows.length) break;
      if (!goesOn) return Step.OutputFull;
      if (this.#next % 256 === 0) return Step.Tick;
    }
    return Step.Done;
  }

  close(): void {}
}

/** Steps an execution until it is done or its sink is full. */
export function* keepStepping(execution: Execution, sink: RowSink, last: Step = execution.step(sink)): Task<Step> {
  let step = last;
  for (; step === Step.Tick || step === Step.Waiting; step = execution.step(sink)) {
    yield step === Step.Waiting ? execution.waitingFor! : undefined;
  }
  return step;
}

function flushingAtWaits<T>(task: Task<T>, sink: ResultSink): Task<T> {
  return intercept(task, (resume) => {
    const step = resume();
    if (step.value instanceof Promise) sink.flush?.();
    return step;
  });
}

/** Rows are computed as they are pulled, so a slow reader holds a version and nothing else. */
export class StatementResult implements Result {
  readonly columns: readonly string[];
  readonly #statement: RunningStatement;
  readonly #header: ResultHeader;
  #sink: ResultSink | null = null;
  #wanted = 0;
  #summary: Summary | null = null;
  /** What the sink has left to do with the latest row. */
  #rowWork: Generator<void, void> | null = null;

  /** The statement holds a version, and has its `execution`. */
  constructor(statement: RunningStatement, header: ResultHeader) {
    this.columns = header.columns;
    this.#statement = statement;
    this.#header = header;
    statement.result = this;
  }

  get hasWritten(): boolean {
    return this.#header.counters !== null;
  }

  pull(count: number, sink: ResultSink): Eventually<Summary | null> {
    if (this.#summary !== null || count === 0) return this.#summary;
    const { transaction } = this.#statement;
    return transaction.call(() => {
      this.#sink = sink;
      this.#wanted = count;
      const execution = this.#statement.execution!;
      const step = execution.step(this.#deliver);
      if (step === Step.Done || step === Step.OutputFull) return this.#stopAt(step);
      const stepping = keepStepping(execution, this.#deliver, step);
      const last = transaction.drive(this.#header.isEndless === true ? flushingAtWaits(stepping, sink) : stepping);
      return last instanceof Promise ? last.then((reached) => this.#stopAt(reached)) : this.#stopAt(last);
    });
  }

  discard(): Eventually<Summary> {
    if (this.#summary !== null) return this.#summary;
    const { transaction } = this.#statement;
    return transaction.call(() => {
      const drained = this.#header.drains ? transaction.drive(this.#dropRows()) : undefined;
      return drained instanceof Promise ? drained.then(() => this.#finish()) : this.#finish();
    });
  }

  /** For the commit of its transaction. */
  *drain(): Task<void> {
    if (this.#header.drains) yield* this.#dropRows();
    this.#summarize(this.#statement.execution!.rowCounts, null);
    this.#statement.end(null);
  }

  readonly #deliver: RowSink = (row) => {
    const statement = this.#statement;
    const { entities } = statement.transaction.engine;
    statement.rows++;
    entities.graph = statement.graph;
    const taken = this.#sink!.row(row, entities);
    if (typeof taken === 'boolean') return taken && --this.#wanted !== 0;
    this.#rowWork = taken;
    return false;
  };

  *#finishRow(work: Generator<void, void>): Task<void> {
    const { graph, transaction } = this.#statement;
    this.#rowWork = null;
    do {
      yield;
      transaction.engine.entities.graph = graph;
    } while (work.next().done !== true);
  }

  *#dropRows(): Task<void> {
    const statement = this.#statement;
    yield* keepStepping(statement.execution!, () => ++statement.rows > 0);
  }

  #stopAt(step: Step): Eventually<Summary | null> {
    const finished = this.#rowWork && this.#statement.transaction.drive(this.#finishRow(this.#rowWork));
    if (finished instanceof Promise) return finished.then(() => this.#stopAt(step));
    return step === Step.Done ? this.#finish() : null;
  }

  #finish(): Eventually<Summary> {
    const statement = this.#statement;
    const { rowCounts } = statement.execution!;
    if (!statement.transaction.implicit) {
      statement.end(null);
      return this.#summarize(rowCounts, null);
    }
    const bookmark = statement.transaction.commitWithinCall();
    if (typeof bookmark === 'string') return this.#summarize(rowCounts, bookmark);
    return bookmark.then((durable) => this.#summarize(rowCounts, durable));
  }

  #summarize(rowCounts: Float64Array | null, bookmark: string | null): Summary {
    const { counters, notifications, plan } = this.#header;
    return (this.#summary = {
      type: this.#statement.type!,
      counters,
      notifications,
      plan: plan === null ? null : describePlan(plan, this.columns, rowCounts),
      profiled: rowCounts !== null,
      hasRows: this.#statement.rows > 0,
      bookmark,
    });
  }
}

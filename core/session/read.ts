import { DatabaseError } from '../errors/index.js';
import type { PlannedQuery, Query } from '../plan-cache/index.js';
import { type Execution, type RowSink, Step } from '../runtime/index.js';
import { busyThreads, newControl, ParallelExecution, RemoteExecution } from '../workers/index.js';
import type { Result } from './api.js';
import { StatementResult } from './result.js';
import { StatementContext } from './statement-context.js';
import type { RunningStatement } from './statement.js';

/** While others want the main thread, a read that takes this long is worth the trip to a worker. */
const crowdedMsMax = 2;
/** A read that has found no row in this long starts again on the workers. */
const mainThreadMsMax = 100;

/** Starts a read on the version that the statement holds. */
export function startRead(statement: RunningStatement, query: Query): Result {
  const { graph, transaction } = statement;
  const planned = query.planFor(graph, statement);
  const context = new StatementContext(statement, graph, null);
  const isMovable = query.traits.portable && query.options.thread !== 'main' && transaction.engine.limits.workers > 0;
  statement.execution = isMovable ? new MovableRead(query, planned, context) : planned.compiled.start(context);
  statement.planned();
  return new StatementResult(statement, {
    columns: query.binding.columns,
    counters: null,
    notifications: query.notifications(graph, statement.text, statement.lifted),
    plan: planned.profile ? planned.plan : null,
    drains: planned.profile || query.traits.procedures.length > 0,
  });
}

/**
 * A read that runs where it is best off. That is decided by measurement and not by estimates: it starts on the main
 * thread unless its plan has proved long, and since a read changes nothing, it can be dropped and started elsewhere.
 * Only the time before the first row counts, as a worker cannot take the sending of rows off the main thread.
 */
class MovableRead implements Execution {
  readonly #query: Query;
  readonly #planned: PlannedQuery;
  readonly #context: StatementContext;
  #execution: Execution;
  #away: RemoteExecution | ParallelExecution | null = null;
  #localMs = 0;

  constructor(query: Query, planned: PlannedQuery, context: StatementContext) {
    this.#query = query;
    this.#planned = planned;
    this.#context = context;
    const { typicalMs } = planned.times;
    const { thread } = query.options;
    if (typicalMs > crowdedMsMax || thread !== 'auto') {
      const isCrowded = context.statement.transaction.engine.transactions.size > 1;
      if (thread === 'auto' ? planned.times.chooseSplit() : thread === 'parallel') this.#away = this.#split();
      if (isCrowded || typicalMs > mainThreadMsMax || thread !== 'auto') this.#away ??= this.#sendWhole();
    }
    this.#execution = this.#away ?? planned.compiled.start(context);
  }

  get waitingFor(): Promise<unknown> | null {
    return this.#execution.waitingFor;
  }

  get rowCounts(): Float64Array | null {
    return this.#execution.rowCounts;
  }

  step(sink: RowSink): Step {
    const { statement } = this.#context;
    if (statement.rows > 0 || this.#away instanceof RemoteExecution) return this.#execution.step(sink);
    if (this.#away !== null) return this.#stepSplit(this.#away, sink);
    const began = performance.now();
    const step = this.#execution.step(sink);
    if (step !== Step.Tick || statement.rows > 0) return step;
    this.#localMs += performance.now() - began;
    return this.#localMs < mainThreadMsMax ? step : this.#restart(true);
  }

  close(): void {
    const away = this.#away;
    this.#execution.close();
    if (away instanceof ParallelExecution) this.#planned.times.noteSplit(away.elapsedMs, away.busyMs);
    else this.#planned.times.noteWhole(away?.busyMs ?? this.#localMs);
  }

  /**
   * Some failures may come from the split alone, so the whole plan decides. Partial rows take memory that it does not
   * need, and a part without values sums to 0, which cannot be added to the durations of another.
   */
  #stepSplit(split: ParallelExecution, sink: RowSink): Step {
    try {
      if (!split.isSwamped || this.#query.options.thread === 'parallel') return split.step(sink);
    } catch (error) {
      const mayBeFromSplit = error instanceof DatabaseError && /(OutOfMemory|\.Type)Error$/.test(error.code);
      if (!mayBeFromSplit || this.#context.statement.rows > 0) throw error;
    }
    this.#planned.staySerial();
    return this.#restart(false);
  }

  #restart(maySplit: boolean): Step {
    this.#execution.close();
    this.#context.memory.release(Infinity);
    this.#execution = this.#away = (maySplit ? this.#split() : null) ?? this.#sendWhole();
    return Step.Tick;
  }

  #split(): ParallelExecution | null {
    const { options, traits } = this.#query;
    const isForced = options.thread === 'parallel';
    const { workers } = this.#context.statement.transaction.engine.limits;
    const threadCount = isForced ? Math.max(2, workers) : workers - busyThreads();
    if (!traits.repeatable || threadCount < 2) return null;
    const plan = this.#planned.parallel(this.#context.literals.length, isForced);
    return plan && new ParallelExecution(plan, this.#context, threadCount);
  }

  #sendWhole(): RemoteExecution {
    return new RemoteExecution(this.#planned, this.#context, newControl());
  }
}

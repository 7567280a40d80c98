import { DatabaseError } from '../errors/index.js';
import type { PlannedQuery, Query } from '../plan-cache/index.js';
import { type Execution, type RowSink, Step } from '../runtime/index.js';
import { busyThreads, newControl, ParallelExecution, RemoteExecution } from '../workers/index.js';
import type { Result } from './api.js';
import { TimedRead } from './plan-trial.js';
import { StatementResult } from './result.js';
import { StatementContext } from './statement-context.js';
import type { RunningStatement } from './statement.js';

/** While other transactions are open, a read that takes this long is worth sending to a worker. */
const crowdedMsMax = 2;
/** A read that has found no row in this long starts again on the workers. */
const mainThreadMsMax = 100;
/** One that is alone waits this much longer, divided by the workers: it loses its work, and their code is cold. */
const restartMs = 800;

function isMovable({ transaction }: RunningStatement, { traits, options }: Query): boolean {
  return traits.portable && options.thread !== 'main' && transaction.engine.limits.workers > 0;
}

/** Whether the read is so large that it is compiled and run on a worker only. */
export function staysOnWorkers(statement: RunningStatement, query: Query, planned: PlannedQuery): boolean {
  return isMovable(statement, query) && query.isSlowToCompile(planned);
}

/** Starts a read on the version that the statement holds. Its plan is compiled, unless it `staysOnWorkers`. */
export function startRead(statement: RunningStatement, query: Query, planned: PlannedQuery): Result {
  const { graph } = statement;
  const context = new StatementContext(statement, graph, null);
  if (!planned.isCompiled) {
    statement.execution = new RemoteExecution(planned, context, newControl());
  } else {
    const read = isMovable(statement, query)
      ? new AdaptiveRead(query, planned, context)
      : planned.compiled.start(context);
    statement.execution = planned.trials === null ? read : new TimedRead(read, query, planned, context);
  }
  statement.planned();
  const { procedures } = query.traits;
  const isEndless = procedures.length > 0 && procedures.some(({ endless }) => endless === true);
  return new StatementResult(statement, {
    columns: query.binding.columns,
    counters: null,
    notifications: query.notifications(planned, graph, statement.text, statement.lifted),
    plan: planned.profile ? planned.plan : null,
    drains: !isEndless && (planned.profile || procedures.length > 0),
    isEndless,
  });
}

/**
 * A read that runs on the main thread, on one worker, or split over several. Measured times decide, not estimates: it
 * starts on the main thread unless its plan has proved slow, and since a read changes nothing, it can be dropped and
 * restarted elsewhere. Only the time before the first row counts, because the main thread sends the rows in any case.
 */
class AdaptiveRead implements Execution {
  readonly #query: Query;
  readonly #planned: PlannedQuery;
  readonly #context: StatementContext;
  #execution: Execution;
  #remote: RemoteExecution | ParallelExecution | null = null;
  #localMs = 0;

  constructor(query: Query, planned: PlannedQuery, context: StatementContext) {
    this.#query = query;
    this.#planned = planned;
    this.#context = context;
    const { typicalMs } = planned.times;
    const { thread } = query.options;
    if (typicalMs > crowdedMsMax || thread !== 'auto') {
      const isCrowded = context.statement.transaction.engine.transactions.size > 1;
      if (thread === 'auto' ? planned.times.chooseSplit() : thread === 'parallel') this.#remote = this.#split();
      if (isCrowded || typicalMs > mainThreadMsMax || thread !== 'auto') this.#remote ??= this.#sendWhole();
    }
    this.#execution = this.#remote ?? planned.compiled.start(context);
  }

  get waitingFor(): Promise<unknown> | null {
    return this.#execution.waitingFor;
  }

  get rowCounts(): Float64Array | null {
    return this.#execution.rowCounts;
  }

  get remoteMs(): number {
    return this.#remote?.busyMs ?? 0;
  }

  step(sink: RowSink): Step {
    const { statement } = this.#context;
    if (statement.rows > 0 || this.#remote instanceof RemoteExecution) return this.#execution.step(sink);
    if (this.#remote !== null) return this.#stepSplit(this.#remote, sink);
    const began = performance.now();
    const step = this.#execution.step(sink);
    if (step !== Step.Tick || statement.rows > 0) return step;
    this.#localMs += performance.now() - began;
    if (this.#localMs < mainThreadMsMax) return step;
    const { transactions, limits } = statement.transaction.engine;
    const isWorthMoving = transactions.size > 1 || this.#localMs >= mainThreadMsMax + restartMs / limits.workers;
    return isWorthMoving ? this.#restart(true) : step;
  }

  close(): void {
    const remote = this.#remote;
    this.#execution.close();
    if (remote instanceof ParallelExecution) this.#planned.times.noteSplit(remote.elapsedMs, remote.busyMs);
    else this.#planned.times.noteWhole(remote?.busyMs ?? this.#localMs);
  }

  /**
   * If the split does not pay, or fails in a way that splitting may have caused, the read restarts unsplit. Partial
   * rows take extra memory; and a part with no values sums to the integer 0, which cannot be added to another part's
   * duration.
   */
  #stepSplit(split: ParallelExecution, sink: RowSink): Step {
    try {
      if (!split.isMergeTooCostly || this.#query.options.thread === 'parallel') return split.step(sink);
    } catch (error) {
      const mayBeFromSplit = error instanceof DatabaseError && /(OutOfMemory|\.Type)Error$/.test(error.code);
      if (!mayBeFromSplit || this.#context.statement.rows > 0) throw error;
    }
    this.#planned.staySerial();
    return this.#restart(false);
  }

  #restart(maySplit: boolean): Step {
    this.#execution.close();
    this.#context.statement.memory.close();
    this.#execution = this.#remote = (maySplit ? this.#split() : null) ?? this.#sendWhole();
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

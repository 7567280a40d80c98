/**
 * Estimates can be far off, and an index must never make a query slower for good. So a plan whose choice of index is in
 * doubt is now and then raced, in the background, against a plan that is made afresh with the other choice. Both run on one
 * version with the parameters of a real run, and their rows are dropped. The quicker one serves from then on.
 */

import { DatabaseError } from '../errors/index.js';
import { planningStamp } from '../index/index.js';
import { type PlannedQuery, type Query, trialMillisMin } from '../plan-cache/index.js';
import { assumptionsHold } from '../planner/index.js';
import type { Execution, ExecutionContext, RowSink, Step } from '../runtime/index.js';
import { drive, StatementMemory, type Task, TaskClock } from '../tasks/index.js';
import type { StatementContext } from './statement-context.js';
import { repeatedMsMax, roundsMax, timeOf } from './timing.js';

/** A read is split only if it takes this long, and each worker then does about this share of what it would do alone. */
const [splitMsMin, workerShare] = [5, 0.8];

/** A trial runs on one thread, but a real run may be split over the workers if its plan allows that. */
function timeWithWorkers(planned: PlannedQuery, ms: number, literalCount: number, workers: number): number {
  const isSplit = workers > 1 && ms > splitMsMin && planned.parallel(literalCount, false) !== null;
  return isSplit ? Math.max(splitMsMin, ms / (workerShare * workers)) : ms;
}

function* race(query: Query, own: PlannedQuery, context: ExecutionContext, runMs: number, workers: number): Task<void> {
  const clock = new TaskClock();
  let [ownMs, rivalMs] = [runMs, runMs];
  let rival: PlannedQuery | null = null;
  const capMs = (): number => Math.max(1.5, workerShare * workers) * ownMs;
  function* rounds(): Task<void> {
    rival = query.rivalOf(own, context.graph, context);
    if (rival.plan.indexesRead.length + own.plan.indexesRead.length === 0) return;
    rivalMs = Infinity;
    for (let round = 0; round < roundsMax && (round === 0 || Math.min(ownMs, rivalMs) < repeatedMsMax); round++) {
      // The real run's time includes sending its rows, so it is only a bound.
      if (round === 0 || ownMs < repeatedMsMax) ownMs = yield* timeOf(own, context, ownMs);
      rivalMs = yield* timeOf(rival, context, Math.min(rivalMs, capMs()));
    }
    // A rival that was cut off has lost, however it could be split.
    if (rivalMs < capMs()) rivalMs = timeWithWorkers(rival, rivalMs, context.literals.length, workers);
    ownMs = timeWithWorkers(own, ownMs, context.literals.length, workers);
  }
  try {
    yield* clock.measure(rounds());
  } catch (error) {
    // A rival that fails, as for lack of memory, has lost.
    rivalMs = ownMs;
    if (!(error instanceof DatabaseError)) throw error;
  } finally {
    if (own.trials!.finish(ownMs, rivalMs, clock.ms)) query.replace(own, rival!);
  }
}

/** Starts a trial if one is due after a run that took this long. */
function noteRunForTrials(query: Query, planned: PlannedQuery, ran: StatementContext, ms: number): void {
  const { options, traits, mode, binding } = query;
  const isFree =
    !options.prefersViews && options.planSeed === undefined && binding.statement.requiredIndexes.length === 0;
  const { engine, writeTransaction } = ran.statement.transaction;
  if (!isFree || !traits.repeatable || traits.procedures.length > 0 || mode === 'profile' || writeTransaction !== null)
    return;
  const graph = engine.manager.history.head.graph;
  if (engine.closing.reason !== null || planningStamp(graph) !== planned.stamp) return;
  if (!assumptionsHold(planned.plan.assumptions, graph, ran) || !planned.trials!.isDueAfter(ms)) return;
  const memory = new StatementMemory(engine.limits.queryMemoryBytes, { poll() {} });
  const {
    parameters,
    literals,
    language,
    databaseName,
    databaseId,
    transactionStartMillis,
    statementStartMillis,
    host,
  } = ran;
  const environment = {
    graph,
    memory,
    language,
    databaseName,
    databaseId,
    transactionStartMillis,
    statementStartMillis,
  };
  const context = { graph: graph.pin(), writer: null, parameters, literals, environment, host };
  Promise.resolve(
    drive(race(query, planned, context, ms, traits.portable ? engine.limits.workers : 0), engine.closing, 'background'),
  )
    .catch((error: unknown) => {
      if (error !== engine.closing.reason) process.emitWarning(`The trial of a plan failed: ${String(error)}`);
    })
    .finally(() => graph.release());
}

/** A read of a plan that has trials. They are due by the time that it takes, on this thread or on workers. */
export class TimedRead implements Execution {
  readonly #read: Execution & { readonly remoteMs?: number };
  readonly #query: Query;
  readonly #planned: PlannedQuery;
  readonly #context: StatementContext;
  #ms = 0;

  constructor(read: Execution, query: Query, planned: PlannedQuery, context: StatementContext) {
    this.#read = read;
    this.#query = query;
    this.#planned = planned;
    this.#context = context;
  }

  get waitingFor(): Promise<unknown> | null {
    return this.#read.waitingFor;
  }

  get rowCounts(): Float64Array | null {
    return this.#read.rowCounts;
  }

  step(sink: RowSink): Step {
    const began = performance.now();
    const step = this.#read.step(sink);
    this.#ms += performance.now() - began;
    return step;
  }

  close(): void {
    const ms = Math.max(this.#ms, this.#read.remoteMs ?? 0);
    this.#read.close();
    if (ms >= trialMillisMin) noteRunForTrials(this.#query, this.#planned, this.#context, ms);
  }
}

/* Runs reads only to learn how long they take. Their rows are dropped, and the time between their steps does not count. */

import type { PlannedQuery } from '../plan-cache/index.js';
import { millisPerUnit } from '../planner/index.js';
import { type ExecutionContext, Step } from '../runtime/index.js';
import { SubAccount, type Task } from '../tasks/index.js';
import type { MapValue } from '../values/index.js';
import { admitQuery, requireParameters } from './access.js';
import type { Caller } from './nested-statement.js';

/** The time that a plan takes, or `capMs` if it is not done by then. */
export function* timeOf({ compiled }: PlannedQuery, context: ExecutionContext, capMs: number): Task<number> {
  const execution = compiled.start(context);
  let ms = 0;
  try {
    for (let step: Step = Step.Tick; step !== Step.Done && ms < capMs; yield) {
      const began = performance.now();
      step = execution.step(() => true);
      ms += performance.now() - began;
    }
    return Math.min(ms, capMs);
  } finally {
    execution.close();
    context.environment.memory.release(Infinity);
  }
}

/** A statement runs so many times, unless that takes long, since the first run of new code is slow. */
export const [roundsMax, repeatedMsMax] = [3, 50];

/** Null for a statement that is not a plain read, since running any other again could do harm. EXPLAIN gives an estimate. */
export function* timeStatement(caller: Caller, text: string, parameters: MapValue, capMs: number): Task<number | null> {
  const { transaction } = caller.statement;
  const { frontEnd } = transaction.engine;
  const prepared = frontEnd.find(text) ?? (yield* frontEnd.prepare(text));
  if (prepared.query === null) return null;
  const { query, literals } = prepared;
  const { binding, traits, language } = query;
  if (query.writes || !traits.repeatable || traits.procedures.length > 0) return null;
  if (binding.batched || binding.graph !== null || !binding.acceptsParameters(parameters)) return null;
  admitQuery(transaction, query);
  if (query.mode !== 'explain') requireParameters(query, parameters);
  const context = caller.nest({ parameters, literals, language, memory: new SubAccount(caller.memory) });
  const planned = query.findPlan(context.graph, context) ?? (yield* frontEnd.plan(query, context.graph, context));
  if (query.mode === 'explain') return planned.plan.estimatedCost * millisPerUnit;
  let ms = yield* timeOf(planned, context, capMs);
  for (let round = 1; round < roundsMax && ms < repeatedMsMax; round++) ms = yield* timeOf(planned, context, ms);
  return ms;
}

import { setTimeout as sleep } from 'node:timers/promises';
import { quoteName } from '../../../../grammar/index.js';
import { type ProcedureContext, type ProcedureStream, Refusal, required } from '../../../callables/index.js';
import { DatabaseError } from '../../../errors/index.js';
import type { Task } from '../../../tasks/index.js';
import type { CounterName } from '../../../transaction/index.js';
import { isNumber, type ListValue, mapOf, type MapValue, toDouble, type Value } from '../../../values/index.js';
import { ProcedureGroup, reading, writing } from '../../procedure-group.js';
import { validate } from '../functions/general.js';
import { Config } from './config.js';

export const apocPeriodic = new ProcedureGroup();

const statisticNames: readonly CounterName[] = [
  'nodesCreated',
  'nodesDeleted',
  'relationshipsCreated',
  'relationshipsDeleted',
  'propertiesSet',
  'labelsAdded',
  'labelsRemoved',
];

/** Runs statements in transactions of their own, and keeps count of how they ended. */
class Batches {
  committed = 0;
  failed = 0;
  retried = 0;
  readonly errors = new Map<string, number>();
  readonly statistics = new Map(statisticNames.map((name) => [name, 0]));
  readonly #startMillis = Date.now();

  constructor(readonly context: ProcedureContext) {}

  get seconds(): number {
    return Math.floor((Date.now() - this.#startMillis) / 1000);
  }

  /** Gives the statement's first row. Null if every attempt failed. */
  *run(text: string, parameters: MapValue, retries: number): Task<Value[] | null> {
    for (let attempt = 0; ; attempt++, this.retried++) {
      try {
        const cursor = yield* this.context.runSeparately(text, parameters);
        const first = (yield* cursor.next()) ?? [];
        const counters = yield* cursor.finish();
        for (const [name, count] of this.statistics) this.statistics.set(name, count + counters[name]);
        this.committed++;
        return first;
      } catch (error) {
        if (!(error instanceof DatabaseError)) throw error;
        if (attempt < retries) continue;
        this.errors.set(error.message, (this.errors.get(error.message) ?? 0) + 1);
        this.failed++;
        return null;
      }
    }
  }
}

/** The action, with the columns of each row of `$_batch` in scope. */
function batchStatement(action: string, columns: readonly string[], mode: string): string {
  const [, options, body] = /^(\s*CYPHER(?:\s+(?:\d+\b|\w+\s*=\s*\w+))*\s)?([^]*)$/i.exec(action)!;
  if (mode === 'BATCH_SINGLE' || columns.length === 0 || /^\s*UNWIND\s+\$_batch\b/i.test(body)) return action;
  const names = columns.map(quoteName);
  return `${options ?? ''}UNWIND $_batch AS _batch WITH ${names.map((name) => `_batch.${name} AS ${name}`).join(', ')}\n${body}`;
}

function* iterate(context: ProcedureContext, source: Value, action: Value, settings: Value): ProcedureStream {
  const config = new Config(settings as MapValue | null);
  const [batchSize, retries, parameters] = [
    config.number('batchSize', 10_000),
    config.number('retries', 0),
    config.map('params'),
  ];
  if (!(batchSize >= 1)) throw new Refusal('batchSize parameter must be > 0');
  const mode = config.text('batchMode', config.flag('iterateList', true) ? 'BATCH' : 'SINGLE').toUpperCase();
  const batches = new Batches(context);
  const rows = yield* context.runSeparately(required(source, 'cypherIterate') as string, parameters);
  const { columns } = rows;
  const text = batchStatement(required(action, 'cypherAction') as string, columns, mode);
  const rowMap = (row: readonly Value[]): MapValue => new Map(columns.map((column, index) => [column, row[index]]));
  // EXPLAIN the action first, so that a mistake in it is thrown to the caller and not counted as a failed batch.
  if (!/^\s*CYPHER\b/i.test(text)) (yield* context.runSeparately(`EXPLAIN ${text}`, parameters)).close();
  // The row's own columns are parameters only in SINGLE mode, where each row is a statement and so a transaction.
  const step = mode === 'SINGLE' ? 1 : Math.floor(batchSize);
  const failedParameters = new Map<string, Value>();
  let [committed, total] = [0, 0];
  for (let from = 0; total === from; from += step) {
    const batch = (yield* rows.take(step)).map(rowMap);
    if (batch.length === 0) break;
    total += batch.length;
    const own = mode === 'SINGLE' ? batch[0] : [];
    const result = yield* batches.run(
      text,
      new Map([...parameters, ...own, ['_batch', batch], ['_count', from]]),
      retries,
    );
    const kept = config.number('failedParams', -1);
    if (result !== null) committed += batch.length;
    else if (kept >= 0) failedParameters.set(String(from / step), batch.slice(0, kept + 1));
  }
  const { errors, failed, statistics } = batches;
  const tally = (total: number, bad: number): MapValue => mapOf({ total, committed: total - bad, failed: bad, errors });
  const [batchCount, failedRows] = [batches.committed + failed, total - committed];
  yield [
    ...[batchCount, total, batches.seconds, committed, failedRows, failed, batches.retried, errors],
    ...[tally(batchCount, failed), tally(total, failedRows), false, failedParameters, statistics],
  ];
}

function* commitRepeatedly(context: ProcedureContext, statement: Value, parameters: Value): ProcedureStream {
  const text = required(statement, 'statement') as string;
  if (!/\blimit\b/i.test(text)) throw new Refusal('the statement sent to apoc.periodic.commit must contain a `limit`');
  const batches = new Batches(context);
  let [updates, executions] = [0, 0];
  for (;;) {
    const result = yield* batches.run(text, (parameters as MapValue | null) ?? new Map(), 0);
    const count = result?.find(isNumber);
    if (count === undefined || !(toDouble(count) > 0)) break;
    [updates, executions] = [updates + Math.trunc(toDouble(count)), executions + 1];
  }
  yield [
    updates,
    executions,
    batches.seconds,
    batches.committed + batches.failed,
    batches.failed,
    batches.errors,
    0,
    new Map(),
    false,
  ];
}

apocPeriodic.add(
  'apoc.periodic.iterate(cypherIterate :: STRING, cypherAction :: STRING, config :: MAP) :: (batches :: INTEGER, ' +
    'total :: INTEGER, timeTaken :: INTEGER, committedOperations :: INTEGER, failedOperations :: INTEGER, ' +
    'failedBatches :: INTEGER, retries :: INTEGER, errorMessages :: MAP, batch :: MAP, operations :: MAP, ' +
    'wasTerminated :: BOOLEAN, failedParams :: MAP, updateStatistics :: MAP)',
  writing("Runs the second statement for the first one's rows, in batches that each commit."),
  iterate,
);
apocPeriodic.add(
  'apoc.periodic.commit(statement :: STRING, params = {} :: MAP) :: (updates :: INTEGER, executions :: INTEGER, ' +
    'runtime :: INTEGER, batches :: INTEGER, failedBatches :: INTEGER, batchErrors :: MAP, failedCommits :: INTEGER, ' +
    'commitErrors :: MAP, wasTerminated :: BOOLEAN)',
  writing('Runs and commits a statement again and again, until it returns 0.'),
  commitRepeatedly,
);
apocPeriodic.add(
  'apoc.util.sleep(duration :: INTEGER)',
  reading('Waits some milliseconds.'),
  function* ({ signal }, millis: Value) {
    yield sleep(Math.max(0, Math.min(2 ** 31 - 1, Number(millis))), undefined, { signal });
  },
);
apocPeriodic.add(
  'apoc.util.validate(predicate :: BOOLEAN, message :: STRING, params :: LIST<ANY>)',
  reading('Fails with the message if the predicate is true.'),
  ({ environment }, fails: boolean | null, message: string | null, args: ListValue | null) =>
    validate(environment.memory, fails, message, args),
);

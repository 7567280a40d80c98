import { setTimeout as sleep } from 'node:timers/promises';
import { quoteName } from '../../../../grammar/index.js';
import {
  defineProcedure,
  type ProcedureContext,
  type ProcedureDefinition,
  type ProcedureTraits,
  Refusal,
  reportRefusal,
  required,
  type StatementResult,
} from '../../../callables/index.js';
import { DatabaseError } from '../../../errors/index.js';
import { isNumber, type ListValue, mapOf, type MapValue, toDouble, type Value } from '../../../values/index.js';
import { ProcedureGroup, reading, writing } from '../../procedure-group.js';
import { validate } from '../functions/general.js';
import { Config } from './config.js';

export const apocPeriodic = new ProcedureGroup();

/** Defines a procedure that waits, and then gives at most one row. */
function addWaiting(
  signature: string,
  traits: ProcedureTraits,
  work: (context: ProcedureContext, args: Value[]) => Promise<Value[] | void>,
): void {
  const definition: ProcedureDefinition = defineProcedure(signature, traits, async function* (context, args) {
    try {
      const row = await work(context, args);
      if (row) yield row;
    } catch (error) {
      throw reportRefusal('procedure', definition.name, error);
    }
  });
  apocPeriodic.definitions.push(definition);
}

const statisticNames = [
  ...['nodesCreated', 'nodesDeleted', 'relationshipsCreated', 'relationshipsDeleted'],
  ...['propertiesSet', 'labelsAdded', 'labelsRemoved'],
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

  /** Null if every attempt failed. */
  async run(text: string, parameters: MapValue, retries: number): Promise<StatementResult | null> {
    for (let attempt = 0; ; attempt++, this.retried++) {
      try {
        const result = await this.context.runSeparately(text, parameters);
        for (const [name, count] of this.statistics) {
          this.statistics.set(name, count + (result.counters[name.replace(/[A-Z]/, '-$&').toLowerCase()] ?? 0));
        }
        this.committed++;
        return result;
      } catch (error) {
        this.context.signal.throwIfAborted();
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

async function iterate(context: ProcedureContext, [source, action, settings]: Value[]): Promise<Value[]> {
  const config = new Config(settings as MapValue | null);
  const [batchSize, retries, parameters] = [
    config.number('batchSize', 10_000),
    config.number('retries', 0),
    config.map('params'),
  ];
  if (!(batchSize >= 1)) throw new Refusal('batchSize parameter must be > 0');
  const mode = config.text('batchMode', config.flag('iterateList', true) ? 'BATCH' : 'SINGLE').toUpperCase();
  const batches = new Batches(context);
  const { columns, rows } = await context.runSeparately(required(source, 'cypherIterate') as string, parameters);
  const text = batchStatement(required(action, 'cypherAction') as string, columns, mode);
  const rowMap = (row: readonly Value[]): MapValue => new Map(columns.map((column, index) => [column, row[index]]));
  // EXPLAIN the action first, so that a mistake in it is thrown to the caller and not counted as a failed batch.
  if (!/^\s*CYPHER\b/i.test(text)) await context.runSeparately(`EXPLAIN ${text}`, parameters);
  // The row's own columns are parameters only in SINGLE mode, where each row is a statement and so a transaction.
  const step = mode === 'SINGLE' ? 1 : Math.floor(batchSize);
  const failedParameters = new Map<string, Value>();
  let committed = 0;
  for (let from = 0; from < rows.length; from += step) {
    const batch = rows.slice(from, from + step).map(rowMap);
    const own = mode === 'SINGLE' ? batch[0] : [];
    const result = await batches.run(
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
  const [batchCount, failedRows] = [batches.committed + failed, rows.length - committed];
  return [
    ...[batchCount, rows.length, batches.seconds, committed, failedRows, failed, batches.retried, errors],
    ...[tally(batchCount, failed), tally(rows.length, failedRows), false, failedParameters, statistics],
  ];
}

async function commitRepeatedly(context: ProcedureContext, [statement, parameters]: Value[]): Promise<Value[]> {
  const text = required(statement, 'statement') as string;
  if (!/\blimit\b/i.test(text)) throw new Refusal('the statement sent to apoc.periodic.commit must contain a `limit`');
  const batches = new Batches(context);
  let [updates, executions] = [0, 0];
  for (;;) {
    const result = await batches.run(text, (parameters as MapValue | null) ?? new Map(), 0);
    const count = result?.rows.flat().find(isNumber);
    if (count === undefined || !(toDouble(count) > 0)) break;
    [updates, executions] = [updates + Math.trunc(toDouble(count)), executions + 1];
  }
  return [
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

addWaiting(
  'apoc.periodic.iterate(cypherIterate :: STRING, cypherAction :: STRING, config :: MAP) :: (batches :: INTEGER, ' +
    'total :: INTEGER, timeTaken :: INTEGER, committedOperations :: INTEGER, failedOperations :: INTEGER, ' +
    'failedBatches :: INTEGER, retries :: INTEGER, errorMessages :: MAP, batch :: MAP, operations :: MAP, ' +
    'wasTerminated :: BOOLEAN, failedParams :: MAP, updateStatistics :: MAP)',
  writing("Runs the second statement for the first one's rows, in batches that each commit."),
  iterate,
);
addWaiting(
  'apoc.periodic.commit(statement :: STRING, params = {} :: MAP) :: (updates :: INTEGER, executions :: INTEGER, ' +
    'runtime :: INTEGER, batches :: INTEGER, failedBatches :: INTEGER, batchErrors :: MAP, failedCommits :: INTEGER, ' +
    'commitErrors :: MAP, wasTerminated :: BOOLEAN)',
  writing('Runs and commits a statement again and again, until it returns 0.'),
  commitRepeatedly,
);
addWaiting('apoc.util.sleep(duration :: INTEGER)', reading('Waits some milliseconds.'), ({ signal }, [millis]) =>
  sleep(Math.max(0, Math.min(2 ** 31 - 1, Number(millis))), undefined, { signal }).catch(() => signal.throwIfAborted()),
);
apocPeriodic.add(
  'apoc.util.validate(predicate :: BOOLEAN, message :: STRING, params :: LIST<ANY>)',
  reading('Fails with the message if the predicate is true.'),
  ({ environment }, fails: boolean | null, message: string | null, args: ListValue | null) =>
    validate(environment.memory, fails, message, args),
);

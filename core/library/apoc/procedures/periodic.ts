import { quoteName } from '../../../../grammar/index.js';
import { type ProcedureContext, type ProcedureStream, Refusal } from '../../../callables/index.js';
import { classify, DatabaseError } from '../../../errors/index.js';
import type { Task } from '../../../tasks/index.js';
import { Counters } from '../../../transaction/index.js';
import { estimateBytes, isMap, isNumber, mapOf, type MapValue, toDouble, type Value } from '../../../values/index.js';
import { Config } from '../config.js';
import { schemaItemsOf } from '../schema-items.js';
import { ApocProcedures } from './group.js';
import { checkStatement, countersAsMap, dataCounterNames, hasTokens, rowAsMap, withClauses } from './nested.js';

// Work in batches, each of which commits on its own.
const procedures = new ApocProcedures('apoc.periodic');
export const apocPeriodic = procedures.definitions;

const secondsSince = (startMillis: number): number => Math.floor((Date.now() - startMillis) / 1000);

function countIn(errors: Map<string, number>, message: string): void {
  errors.set(message, (errors.get(message) ?? 0) + 1);
}

/** Gives the error of a batch. A fault of ours, and the end of the calling statement, are thrown on. */
function* failureOf({ transaction }: ProcedureContext, batch: Task<unknown>): Task<DatabaseError | null> {
  try {
    yield* batch;
    return null;
  } catch (thrown) {
    const error = classify(thrown);
    if (!(error instanceof DatabaseError) || transaction.isTerminated) throw error;
    return error;
  }
}

/** Runs an action for batches of rows, and keeps count as `apoc.periodic.iterate` reports it. */
export class Iteration {
  readonly #context: ProcedureContext;
  readonly #batchSize: number;
  readonly #retriesMax: number;
  readonly #failedRowsKept: number;
  readonly #mode: 'BATCH' | 'BATCH_SINGLE' | 'SINGLE';
  readonly #parameters: MapValue;
  readonly #startMillis = Date.now();
  readonly #counters = new Counters();
  readonly #rowErrors = new Map<string, number>();
  readonly #batchErrors = new Map<string, number>();
  readonly #failedRows = new Map<string, Value>();
  readonly #counts = { batches: 0, failedBatches: 0, rows: 0, committedRows: 0, failedRows: 0, retries: 0 };

  constructor(context: ProcedureContext, config: Config) {
    this.#context = context;
    this.#batchSize = config.integer('batchSize', 10_000);
    this.#retriesMax = config.integer('retries', 0);
    this.#failedRowsKept = config.integer('failedParams', -1) + 1;
    this.#parameters = config.map('params');
    const byRow = config.value('batchMode') === null && !config.flag('iterateList', true);
    this.#mode = byRow ? 'SINGLE' : config.choice('batchMode', ['BATCH', 'BATCH_SINGLE', 'SINGLE']);
    if (this.#batchSize < 1) throw new Refusal('batchSize parameter must be > 0');
    if (config.integer('concurrency', 1) < 1) throw new Refusal('concurrency parameter must be > 0');
  }

  *run(source: string, action: string): Task<void> {
    const context = this.#context;
    // Only in the caller's transaction does the source see what that has written. Outside it, its rows stream.
    const rows = yield* context.transaction.changeBytes > 0
      ? context.run(source, this.#parameters)
      : context.runSeparately(source, this.#parameters);
    const { columns } = rows;
    const readsColumns = hasTokens(action, '$', columns, 'AS');
    const byRow = this.#mode === 'SINGLE' || readsColumns;
    const isComplete =
      readsColumns || this.#mode === 'BATCH_SINGLE' || hasTokens(action, 'UNWIND', '$', '_batch', 'AS');
    const items = columns.map(quoteName).map((name) => `${byRow ? '$' : '_batch.'}${name} AS ${name}`);
    const clauses = `${byRow ? '' : 'UNWIND $_batch AS _batch '}WITH ${items.join(', ')}`;
    const text = isComplete || columns.length === 0 ? action : withClauses(clauses, action);
    // As in APOC, a source without rows still makes one batch.
    for (
      let batch = yield* rows.take(this.#batchSize);
      batch.length > 0 || this.#counts.batches === 0;
      batch = yield* rows.take(this.#batchSize)
    ) {
      yield* this.#runBatch(
        text,
        batch.map((row) => rowAsMap(columns, row)),
        byRow,
      );
    }
    yield* rows.finish();
  }

  *#runBatch(text: string, batch: MapValue[], byRow: boolean): Task<void> {
    const counts = this.#counts;
    const shared = new Map([...this.#parameters, ['_batch', batch], ['_count', counts.rows]]);
    counts.rows += batch.length;
    for (let attempt = 0; batch.length > 0; attempt++, counts.retries++) {
      const error = yield* failureOf(this.#context, this.#commit(text, shared, byRow ? batch : null));
      if (error === null) {
        counts.committedRows += batch.length;
        break;
      }
      counts.failedRows += batch.length;
      countIn(this.#rowErrors, error.message);
      if (attempt < this.#retriesMax) continue;
      counts.failedBatches++;
      countIn(this.#batchErrors, `org.neo4j.graphdb.QueryExecutionException: ${error.message}`);
      const kept = batch.slice(0, this.#failedRowsKept);
      this.#context.environment.memory.charge(2 * estimateBytes(error.message) + estimateBytes(kept));
      if (this.#failedRowsKept > 0) this.#failedRows.set(String(counts.batches), kept);
      break;
    }
    counts.batches++;
  }

  *#commit(text: string, shared: MapValue, rows: MapValue[] | null): Task<void> {
    const context = this.#context;
    if (rows === null) return this.#counters.add(yield* (yield* context.runSeparately(text, shared)).finish());
    this.#counters.add(
      yield* context.runEachSeparately(
        text,
        rows.map((row) => new Map([...shared, ...row])),
      ),
    );
  }

  /** The values of `iterationOutputs`. */
  summary(): Value[] {
    const { batches, failedBatches, rows, committedRows, failedRows, retries } = this.#counts;
    return [
      ...[
        batches,
        rows,
        secondsSince(this.#startMillis),
        committedRows,
        failedRows,
        failedBatches,
        retries,
        this.#rowErrors,
      ],
      mapOf({ total: batches, committed: batches - failedBatches, failed: failedBatches, errors: this.#batchErrors }),
      mapOf({ total: rows, committed: committedRows, failed: failedRows, errors: this.#rowErrors }),
    ];
  }

  details(): Value[] {
    return [false, this.#failedRows, countersAsMap(this.#counters, dataCounterNames)];
  }
}

export const iterationOutputs =
  'batches :: INTEGER, total :: INTEGER, timeTaken :: INTEGER, committedOperations :: INTEGER, failedOperations :: INTEGER, ' +
  'failedBatches :: INTEGER, retries :: INTEGER, errorMessages :: MAP, batch :: MAP, operations :: MAP';

export function* iterate(
  context: ProcedureContext,
  source: string,
  action: string,
  settings: MapValue | null,
): Task<Iteration> {
  const iteration = new Iteration(context, new Config(settings));
  yield* iteration.run(source, action);
  return iteration;
}

/** For a procedure that has no column for failures: the first is thrown. */
export function* iterateOrFail(
  context: ProcedureContext,
  source: string,
  action: string,
  settings: MapValue,
): Task<number> {
  const [, total, , , , , , errors] = (yield* iterate(context, source, action, settings)).summary();
  for (const message of isMap(errors) ? errors.keys() : []) throw new Refusal(message, 'java.lang.RuntimeException');
  return Number(total);
}

/** Runs a statement in a transaction of its own, and gives the sum of the numbers in its first column. */
function* sumOfRun(context: ProcedureContext, statement: string, parameters: MapValue): Task<number> {
  const cursor = yield* context.runSeparately(statement, parameters);
  let sum = 0;
  for (let row = yield* cursor.next(); row !== null; row = yield* cursor.next())
    sum += isNumber(row[0]) ? Math.trunc(toDouble(row[0])) : 0;
  yield* cursor.finish();
  return sum;
}

function* commitRepeatedly(context: ProcedureContext, statement: string, given: MapValue): ProcedureStream {
  if (!/\blimit\b/i.test(statement))
    throw new Refusal('the statement sent to apoc.periodic.commit must contain a `limit`');
  yield* checkStatement(context, statement, given);
  const [startMillis, errors] = [Date.now(), new Map<string, number>()];
  let [total, last, executions] = [0, 0, 0];
  function* once(): Task<void> {
    const parameters = new Map([...given, ['_count', last], ['_total', total]]);
    last = 0;
    last = yield* sumOfRun(context, statement, parameters);
  }
  for (; ; executions++) {
    const error = yield* failureOf(context, once());
    if (error !== null) countIn(errors, error.message);
    total += last;
    if (last <= 0) break;
  }
  yield [total, executions, secondsSince(startMillis), executions + 1, errors.size, errors, 0, new Map(), false];
}

procedures.addWriting(
  `iterate(cypherIterate :: STRING, cypherAction :: STRING, config? :: MAP) :: (${iterationOutputs}, wasTerminated :: BOOLEAN, failedParams :: MAP, updateStatistics :: MAP)`,
  "Runs the second statement for the first one's rows, in batches that each commit.",
  function* (context, source: string, action: string, settings: MapValue | null) {
    const iteration = yield* iterate(context, source, action, settings);
    yield [...iteration.summary(), ...iteration.details()];
  },
);
procedures.addWriting(
  'commit(statement :: STRING, params = {} :: MAP) :: (updates :: INTEGER, executions :: INTEGER, runtime :: INTEGER, ' +
    'batches :: INTEGER, failedBatches :: INTEGER, batchErrors :: MAP, failedCommits :: INTEGER, commitErrors :: MAP, wasTerminated :: BOOLEAN)',
  'Runs and commits a statement again and again, until it returns 0.',
  commitRepeatedly,
);
procedures.add(
  'truncate(config = {} :: MAP)',
  {
    mode: 'SCHEMA',
    admin: true,
    description: 'Deletes the whole graph in batches; with `dropSchema`, also indexes and constraints.',
  },
  function* (context, settings: MapValue) {
    yield* iterateOrFail(context, 'MATCH ()-[r]->() RETURN r', 'DELETE r', settings);
    yield* iterateOrFail(context, 'MATCH (n) RETURN n', 'DETACH DELETE n', settings);
    if (!new Config(settings).flag('dropSchema', false)) return;
    for (const entity of ['node', 'relationship'] as const) {
      const { constraints, indexes } = schemaItemsOf(context.environment.graph, entity);
      const drops = [
        ...constraints.map(({ name }) => `DROP CONSTRAINT ${quoteName(name)} IF EXISTS`),
        ...indexes.filter(({ isOwned }) => !isOwned).map(({ name }) => `DROP INDEX ${quoteName(name)} IF EXISTS`),
      ];
      for (const drop of drops) yield* (yield* context.runSeparately(drop)).finish();
    }
  },
);

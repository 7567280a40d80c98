// The advice of `magpie logs advise`, for the live workload in place of a log.
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  DatabaseError,
  float,
  mapOf,
  type ProcedureContext,
  type TransactionOptions,
  type Value,
} from '../../core/index.js';
import {
  advise,
  type AdvisedIndex,
  GraphProbe,
  type NormalizedQuery,
  type RunQuery,
  Workload,
} from '../../logs-analyzer/index.js';
import { ownStatements, plainRows } from '../auto-index/own-statements.js';
import type { ServerContext } from '../context.js';
import type { Tally } from './live-workload.js';

/** Each is parsed on the main thread, and each of the first is run again. */
const [statementsMax, timedStatementsMax] = [200, 30];

const metadata = new Map(Object.entries({ app: 'magpie.workload.advise', type: 'system' }));

const meanOf = (times: readonly number[]): number => times.reduce((sum, ms) => sum + ms) / times.length;

/** Runs statements with the caller's rights, until the call has ended. */
function runnerFor({ databases }: ServerContext, { transaction, signal }: ProcedureContext): RunQuery {
  const database = databases.find(transaction.databaseName);
  const options = { ...ownStatements, metadata, user: (transaction.options as TransactionOptions).user };
  return (text, parameters) => {
    signal.throwIfAborted();
    return plainRows(database, text, parameters, options);
  };
}

/**
 * What a read takes now, if that is less than it has taken, as after an index was made. It may seem more only because it is
 * timed on one thread. Empty for any other statement.
 */
async function timesOf({ runs, totalMs, count }: Tally, run: RunQuery): Promise<number[]> {
  const samples = runs.map(({ query, parameters }) => ({ query, parameters }));
  try {
    const times = (await run('CALL magpie.index.measure($samples)', { samples })).map(([millis]) => Number(millis));
    return times.map((ms) => ms * Math.min(1, totalMs / count / meanOf(times)));
  } catch (error) {
    // A sample that once ran may fail on today's data.
    if (error instanceof DatabaseError && !error.code.includes('.Security.')) return [];
    throw error;
  }
}

export async function adviceRows(
  server: ServerContext,
  context: ProcedureContext,
  tallies: readonly Tally[],
): Promise<Value[][]> {
  const run = runnerFor(server, context);
  const weighed = tallies.filter(({ runs }) => runs.length > 0).slice(0, statementsMax);
  const workload = new Workload();
  const timings = new Map<NormalizedQuery, number[]>();
  /** By the analyzer's text, which may be cut: a statement, and what all its runs would take now. */
  const served = new Map<string, { statement: string; count: number; totalMs: number }>();
  const progress = context.beginProgress('Timing the statements', weighed.length);
  for (const [rank, tally] of weighed.entries()) {
    const { statement, count, failed, totalMs, maxMs } = tally;
    const [template] = tally.runs.map(({ query, logged }) => workload.add(query, false, 0, () => logged));
    Object.assign(template, { count, failed, totalMs, maxMs });
    const times = rank < timedStatementsMax && !template.facts?.callsProcedure ? await timesOf(tally, run) : [];
    if (times.length > 0) timings.set(template, times);
    const meanMs = times.length > 0 ? meanOf(times) : totalMs / count;
    served.set(template.text, { statement, count: count - failed, totalMs: (count - failed) * meanMs });
    progress.advance(1);
    await nextTurn();
  }

  context.beginProgress('Weighing indexes against the graph', 0);
  const { indexes, leftOut } = await advise(workload, { probe: new GraphProbe(run), timings });
  const indexRow = ({ name, type, statement, estimate, serves }: AdvisedIndex): Value[] => {
    const { entries = 0, bytes = 0, gainMs = 0, upkeepMs = 0, buildMs = 0 } = estimate ?? {};
    const reads = serves.map((read) => {
      const { totalMs, ...rest } = served.get(read.statement)!;
      return mapOf({ ...rest, totalMillis: float(totalMs) });
    });
    const definition = statement.replace(/^.*? IF NOT EXISTS (FOR|AS) /s, '');
    const figures = [Math.round(entries), Math.round(bytes), ...[gainMs, upkeepMs, buildMs].map(float)];
    return [name, type, definition, statement, ...figures, reads, null];
  };
  const leftOutRow = ({ index, reason }: (typeof leftOut)[number]): Value[] => {
    const [type, ...definition] = index.split(' ');
    return [null, type.toUpperCase(), definition.join(' '), null, null, null, null, null, null, [], reason];
  };
  return [...indexes.map(indexRow), ...leftOut.map(leftOutRow)];
}

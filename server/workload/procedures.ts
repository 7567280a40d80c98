// The live workload as procedures, which the console's Speed screen shows.
import {
  defineProcedure,
  float,
  mapOf,
  type ProcedureContext,
  type ProcedureDefinition,
  settle,
  unsupportedError,
  type Value,
} from '../../core/index.js';
import type { ServerContext } from '../context.js';
import type { LiveWorkload, Tally } from './live-workload.js';

/** An administrator sees everybody's statements, and other users their own, as with SHOW TRANSACTIONS. */
function visibleTo({ user, transaction }: ProcedureContext): (tally: Tally) => boolean {
  const seesAll = user === null || user.roles.includes('admin');
  return (tally) => tally.database === transaction.databaseName && (seesAll || tally.user === user.name);
}

function workloadOf({ workload }: ServerContext): LiveWorkload {
  if (workload !== null) return workload;
  throw unsupportedError('This server records no workload, since it serves no HTTP.');
}

/** One for each fingerprint, whoever ran it. Those that took longest in all come first. */
function visibleStatements(server: ServerContext, context: ProcedureContext): Tally[] {
  const merged = new Map<string, Tally>();
  for (const tally of workloadOf(server).tallies.filter(visibleTo(context))) {
    const sum = merged.get(tally.statement);
    if (sum === undefined) {
      merged.set(tally.statement, { ...tally, runs: [...tally.runs] });
      continue;
    }
    for (const key of ['count', 'failed', 'rows', 'totalMs'] as const) sum[key] += tally[key];
    sum.maxMs = Math.max(sum.maxMs, tally.maxMs);
    sum.runs.push(...tally.runs.slice(0, 1));
  }
  return [...merged.values()].sort((a, b) => b.totalMs - a.totalMs);
}

function statementRow({ statement, count, failed, rows, totalMs, maxMs, runs }: Tally): Value[] {
  const samples = runs.map(({ query, parameters }) => mapOf({ query, parameters }));
  return [statement, count, failed, rows, ...[totalMs, totalMs / count, maxMs].map(float), samples];
}

export function workloadProcedures(server: ServerContext): ProcedureDefinition[] {
  return [
    defineProcedure(
      'magpie.workload.statements() :: (statement :: STRING, count :: INTEGER, failed :: INTEGER, rows :: INTEGER, ' +
        'totalMillis :: FLOAT, meanMillis :: FLOAT, maxMillis :: FLOAT, runs :: LIST<MAP>)',
      { mode: 'READ', description: 'Lists the statements that this database has run, by the time that they took.' },
      function* (context) {
        for (const tally of visibleStatements(server, context)) yield statementRow(tally);
      },
    ),
    defineProcedure(
      'magpie.workload.advise() :: (name :: STRING, type :: STRING, definition :: STRING, createStatement :: STRING, ' +
        'entries :: INTEGER, bytes :: INTEGER, gainMillis :: FLOAT, upkeepMillis :: FLOAT, buildMillis :: FLOAT, ' +
        'serves :: LIST<MAP>, leftOutBecause :: STRING)',
      { mode: 'READ', description: 'Says which indexes and views would speed up the statements that have run.' },
      function* (context) {
        const statements = visibleStatements(server, context);
        const { adviceRows } = yield* settle(import('./advice.js'));
        yield* yield* settle(adviceRows(server, context, statements));
      },
    ),
    defineProcedure(
      'magpie.workload.clear()',
      { mode: 'READ', description: 'Forgets the statements that magpie.workload.statements lists.' },
      (context) => workloadOf(server).forget(visibleTo(context)),
    ),
  ];
}

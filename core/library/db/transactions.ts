import { maskPasswords } from '../../../grammar/index.js';
import {
  defineProcedure,
  type ProcedureContext,
  type ProcedureDefinition,
  type StatementStatus,
  type TransactionHandle,
} from '../../callables/index.js';
import { DatabaseError, terminatedError, typeError } from '../../errors/index.js';
import type { Progress } from '../../tasks/index.js';
import { type CypherType, DurationValue, isList, type MapValue, Types, type Value } from '../../values/index.js';

type Column = readonly [
  name: string,
  type: CypherType,
  read?: (transaction: TransactionHandle, statement: StatementStatus | undefined) => Value | undefined,
];

const instant = (millis: number): string => new Date(millis).toISOString();
const duration = (ms: number): Value => new DurationValue(0, 0, Math.floor(ms / 1000), Math.floor((ms % 1000) * 1e6));
const since = (millis: number): Value => duration(Math.max(0, Date.now() - millis));

const describeProgress = ({ label, fraction }: Progress): string => `${label}: ${Math.floor(fraction * 100)}%`;

function statusOf(transaction: TransactionHandle): string {
  const blocker = transaction.blockedBy;
  if (transaction.isTerminated) return 'Terminated';
  if (blocker !== null) return `Blocked by: [${transaction.databaseName}-transaction-${blocker}]`;
  return transaction.committing ? 'Closing' : 'Running';
}

function progressOf(transaction: TransactionHandle, statement: StatementStatus): string {
  if (!statement.isPlanned) return 'planning';
  return statusOf(transaction).startsWith('Blocked') ? 'waiting' : 'running';
}

/** Neo4j's columns. Those about a page cache or about time on a CPU are null. */
const columns: readonly Column[] = [
  ['database', Types.string, ({ databaseName }) => databaseName],
  ['transactionId', Types.string, ({ id }) => id],
  ['currentQueryId', Types.string, (t, s) => (s ? `query-${t.number}-${t.statementCount}` : '')],
  ['outerTransactionId', Types.string, () => ''],
  ['connectionId', Types.string, ({ options }) => options.client?.connectionId ?? ''],
  ['clientAddress', Types.string, ({ options }) => options.client?.address ?? ''],
  ['username', Types.string, ({ options }) => options.user?.name ?? ''],
  ['metaData', Types.map, ({ metadata }) => metadata],
  ['currentQuery', Types.string, (_, s) => (s ? maskPasswords(s.text).text : '')],
  ['parameters', Types.map, (_, s) => (s && s.isPlanned && !s.administrative ? s.parameters : new Map())],
  ['planner', Types.string, (_, s) => s && 'cost'],
  ['runtime', Types.string, (_, s) => s && 'compiled'],
  ['indexes', Types.list, () => []],
  ['startTime', Types.string, ({ startMillis }) => instant(startMillis)],
  ['currentQueryStartTime', Types.string, (_, s) => (s ? instant(s.startMillis) : '')],
  ['protocol', Types.string, ({ options }) => options.client?.protocol ?? 'embedded'],
  ['requestUri', Types.string],
  ['status', Types.string, statusOf],
  ['currentQueryStatus', Types.string, (t, s) => s && progressOf(t, s)],
  ['statusDetails', Types.string, (_, s) => (s?.progress ? describeProgress(s.progress) : '')],
  ['resourceInformation', Types.map, () => new Map()],
  ['activeLockCount', Types.integer],
  ['currentQueryActiveLockCount', Types.integer],
  ['elapsedTime', Types.duration, ({ startMillis }) => since(startMillis)],
  ['cpuTime', Types.duration],
  ['waitTime', Types.duration],
  ['idleTime', Types.duration],
  ['currentQueryElapsedTime', Types.duration, (_, s) => s && since(s.startMillis)],
  ['currentQueryCpuTime', Types.duration],
  ['currentQueryWaitTime', Types.duration, (_, s) => s && duration(s.waitingMs)],
  ['currentQueryIdleTime', Types.duration],
  ['currentQueryAllocatedBytes', Types.integer, (_, s) => s && Math.round(s.memory.bytes)],
  ['allocatedDirectBytes', Types.integer, ({ changeBytes }) => changeBytes],
  [
    'estimatedUsedHeapMemory',
    Types.integer,
    (t) => Math.round(t.statements.reduce((sum, s) => sum + s.memory.bytes, 0)),
  ],
  ['pageHits', Types.integer],
  ['pageFaults', Types.integer],
  ['currentQueryPageHits', Types.integer],
  ['currentQueryPageFaults', Types.integer],
  ['initializationStackTrace', Types.string, () => ''],
];

function idsOf(given: Value): string[] {
  const ids = isList(given) ? given : [given];
  if (ids.some((id) => typeof id !== 'string')) throw typeError('Transaction ids are a string or a list of strings.');
  return [...new Set((ids as string[]).map((id) => id.toLowerCase()))];
}

function show(context: ProcedureContext, [subject]: Value[]): Value[][] {
  const names = (subject as MapValue).get('names');
  const ids = names === undefined ? [] : idsOf(names);
  return context
    .visibleTransactions()
    .filter(({ id }) => ids.length === 0 || ids.includes(id))
    .map((transaction) => columns.map(([, , read]) => read?.(transaction, transaction.statements.at(-1)) ?? null));
}

function terminate(context: ProcedureContext, [subject]: Value[]): Value[][] {
  const ids = idsOf((subject as MapValue).get('ids') ?? null);
  const malformed = ids.find((id) => !/^.+-transaction-\d+$/.test(id));
  if (malformed !== undefined) {
    throw new DatabaseError(
      'Neo.ClientError.General.InvalidArguments',
      `'${malformed}' is not a transaction id, which looks like neo4j-transaction-12.`,
    );
  }
  const visible = context.visibleTransactions('terminate_transaction');
  return ids.map((id) => {
    const transaction = visible.find((candidate) => candidate.id === id);
    if (transaction === undefined) return [id, null, 'Transaction not found.'];
    const username = transaction.options.user?.name ?? '';
    if (transaction.committing) return [id, username, 'Unable to kill closing transactions.'];
    transaction.terminate(terminatedError('It was stopped by TERMINATE TRANSACTIONS.'));
    return [id, username, 'Transaction terminated.'];
  });
}

const common = {
  inputs: [{ name: 'subject', type: Types.map }],
  mode: 'DBMS',
  hidden: true,
  worksOnSystem: true,
} as const;

export const transactionProcedures: readonly ProcedureDefinition[] = [
  {
    ...common,
    name: 'magpie.show.transactions',
    description: 'SHOW TRANSACTIONS',
    outputs: columns.map(([name, type]) => ({ name, type })),
    defaultOutputs: [
      'database',
      'transactionId',
      'currentQueryId',
      'connectionId',
      'clientAddress',
      'username',
      'currentQuery',
      'startTime',
      'status',
      'elapsedTime',
    ],
    call: show,
  },
  {
    ...common,
    name: 'magpie.terminate.transactions',
    description: 'TERMINATE TRANSACTIONS',
    outputs: ['transactionId', 'username', 'message'].map((name) => ({ name, type: Types.string })),
    call: terminate,
  },
  defineProcedure(
    'tx.getMetaData() :: (metadata :: MAP)',
    { mode: 'DBMS', description: 'The metadata of this transaction.' },
    (context) => [[context.transaction.metadata]],
  ),
  defineProcedure(
    'tx.setMetaData(data :: MAP)',
    { mode: 'DBMS', description: 'Replaces the metadata that SHOW TRANSACTIONS gives for this transaction.' },
    (context, [data]) => {
      context.transaction.metadata = (data as MapValue | null) ?? new Map();
      return [];
    },
  ),
];

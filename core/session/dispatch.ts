import type { Expression, Statement } from '../../grammar/index.js';
import { indexNotUsedNotification } from '../binder/index.js';
import { argumentError, unsupportedError } from '../errors/index.js';
import type { PlannedQuery, Prepared, PreparedQuery, Query } from '../plan-cache/index.js';
import { settle, type Task } from '../tasks/index.js';
import type { Value } from '../values/index.js';
import { admitQuery, missingParameters, requireParameters } from './access.js';
import type { Eventually, Result } from './api.js';
import { runCommand } from './commands.js';
import { wholeEngine } from './engine.js';
import { startRead, staysOnWorkers } from './read.js';
import { FinishedExecution, StatementResult } from './result.js';
import type { RunningStatement } from './statement.js';
import { holdNewest, versionToRead } from './versions.js';
import { runWrite } from './write.js';

/** Starts a statement. A cached text for the transaction's own database takes a fast path that skips preparation. */
export function startStatement(statement: RunningStatement): Eventually<Result> {
  const { transaction } = statement;
  const known = transaction.engine.frontEnd.find(statement.text);
  const isReady =
    known !== undefined &&
    known.query.binding.graph === null &&
    wholeEngine(transaction.engine) === transaction.home &&
    transaction.writeTransaction?.isCurrent !== false &&
    known.query.binding.acceptsParameters(statement.parameters);
  return isReady ? startQuery(statement, known) : transaction.drive(prepareAndStart(statement));
}

function* prepare(statement: RunningStatement): Task<Prepared> {
  const { frontEnd } = statement.transaction.engine;
  return frontEnd.find(statement.text) ?? (yield* frontEnd.prepare(statement.text));
}

function* prepareAndStart(statement: RunningStatement): Task<Result> {
  const { transaction } = statement;
  let prepared = yield* prepare(statement);
  const target = targetOf(statement, prepared);
  const engine = target === null ? transaction.home : transaction.engine.find(target);
  if (engine !== wholeEngine(transaction.engine)) {
    transaction.moveTo(engine);
    statement.memory.limitBytes = engine.limits.queryMemoryBytes;
    prepared = yield* prepare(statement);
  }
  if (prepared.query === null) {
    transaction.statementCount++;
    return yield* runCommand(statement, prepared.command);
  }
  if (!prepared.query.binding.acceptsParameters(statement.parameters)) {
    yield* transaction.engine.frontEnd.refuseParameters(statement.text, statement.parameters);
  }
  if (prepared.query.writes && prepared.query.mode !== 'explain') {
    admit(statement, prepared);
    return yield* runWrite(statement, prepared.query);
  }
  if (transaction.writeTransaction !== null) yield* transaction.writeTransaction.catchUp();
  return yield* settle(startQuery(statement, prepared));
}

function startQuery(statement: RunningStatement, prepared: PreparedQuery): Eventually<Result> {
  const { transaction } = statement;
  const { query } = prepared;
  admit(statement, prepared);
  if (query.writes && query.mode !== 'explain') return transaction.drive(runWrite(statement, query));
  const graph = versionToRead(transaction, query);
  if (graph === null) return transaction.drive(showAndStart(statement, query));
  statement.hold(graph);
  const planned = query.findPlan(statement.graph, statement);
  if (planned?.isCompiled === true && query.mode !== 'explain') return startRead(statement, query, planned);
  return transaction.drive(planAndStart(statement, query, planned));
}

function* showAndStart(statement: RunningStatement, query: Query): Task<Result> {
  yield* holdNewest(statement);
  return yield* planAndStart(statement, query, query.findPlan(statement.graph, statement));
}

function* planAndStart(statement: RunningStatement, query: Query, cached: PlannedQuery | undefined): Task<Result> {
  const planned = cached ?? (yield* statement.transaction.engine.frontEnd.plan(query, statement.graph, statement));
  if (query.mode === 'explain') return explain(statement, query, planned);
  if (!staysOnWorkers(statement, query, planned)) yield* planned.compile();
  return startRead(statement, query, planned);
}

function admit(statement: RunningStatement, { query, literals, lifted }: PreparedQuery): void {
  statement.literals = literals;
  statement.lifted = lifted;
  statement.language = query.language;
  statement.type = query.binding.type;
  statement.isLoneCall = query.traits.isLoneCall;
  statement.transaction.statementCount++;
  admitQuery(statement.transaction, query);
  if (query.mode !== 'explain') requireParameters(query, statement.parameters);
}

function explain(statement: RunningStatement, query: Query, planned: PlannedQuery): Result {
  const { graph, text, lifted } = statement;
  statement.planned();
  statement.execution = new FinishedExecution([]);
  const notifications = [
    ...query.notifications(planned, graph, text, lifted, missingParameters(query, statement.parameters)),
    ...[...planned.plan.indexesPassedOver].map(([name, reason]) => indexNotUsedNotification(name, reason)),
  ];
  const { columns } = query.binding;
  return new StatementResult(statement, { columns, counters: null, notifications, plan: planned.plan, drains: false });
}

/** The database that a USE clause names. */
function targetOf(statement: RunningStatement, prepared: Prepared): string | null {
  const target = prepared.query === null ? commandTarget(statement, prepared.command) : prepared.query.binding.graph;
  if (target === null || typeof target === 'string') return target;
  const name = constantOf(target, statement, prepared.query === null ? [] : prepared.literals);
  if (typeof name !== 'string') throw argumentError('The name of a database must be a string.');
  return name;
}

/** A command on a database runs in `system`, so that it may stop or replace the database that it was sent to. */
function commandTarget({ transaction }: RunningStatement, { body }: Statement): string | Expression | null {
  const { engine, statementCount } = transaction;
  if (body.kind === 'administration' && engine.administrator !== undefined) {
    return statementCount === 0 && body.command.kind.endsWith('Database') ? 'system' : engine.name;
  }
  return body.kind === 'schema' ? (body.command.use?.graph ?? null) : null;
}

function constantOf(expression: Expression, statement: RunningStatement, literals: readonly Value[]): Value {
  if (expression.kind === 'string') return expression.value;
  if (expression.kind === 'liftedLiteral') return literals[expression.index];
  if (expression.kind === 'parameter') return statement.parameters.get(expression.name) ?? null;
  throw unsupportedError('USE takes the name of a database, or graph.byName() of a string or a parameter.');
}

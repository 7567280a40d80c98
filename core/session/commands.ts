import type { SchemaCommand, Statement } from '../../grammar/index.js';
import { unsupportedError } from '../errors/index.js';
import { noNotifications } from '../plan-cache/index.js';
import { settle, type Task } from '../tasks/index.js';
import { Counters } from '../transaction/index.js';
import { admitChange, refuseIfReadOnly, refuseMixedChanges } from './access.js';
import type { CommandOutcome, Result } from './api.js';
import { retryOnConflict } from './attempts.js';
import { indexesOf } from './engine.js';
import { FinishedExecution, StatementResult } from './result.js';
import { applySchemaCommand } from './schema-command.js';
import { StatementContext } from './statement-context.js';
import type { RunningStatement } from './statement.js';

type Outcome = Omit<CommandOutcome, 'systemUpdates'> & { readonly counters: Counters | null };

/** Runs a schema or administration command. Neither has a plan, so EXPLAIN only shows that it parses. */
export function* runCommand(statement: RunningStatement, command: Statement): Task<Result> {
  const { body } = command;
  statement.type = 's';
  statement.administrative = body.kind === 'administration';
  statement.planned();
  let outcome: Outcome = { columns: [], rows: [], counters: null };
  if (command.mode !== 'explain') {
    outcome = yield* body.kind === 'schema' ? changeSchema(statement, body.command) : administer(statement, command);
  }
  const { columns, rows, counters, notifications = noNotifications } = outcome;
  statement.hold(statement.graph);
  statement.execution = new FinishedExecution(rows);
  return new StatementResult(statement, { columns, counters, notifications, plan: null, drains: false });
}

function changeSchema(statement: RunningStatement, command: SchemaCommand): Task<Outcome> {
  const { transaction, parameters, text } = statement;
  admitChange(transaction, 'schema');
  return retryOnConflict(statement, transaction.openWriteTransaction(), function* (writer): Task<Outcome> {
    const environment = new StatementContext(statement, writer.graph, null);
    const { functions } = transaction.engine;
    const context = { parameters, text, functions, environment, indexes: indexesOf(transaction.engine) };
    const notifications = yield* applySchemaCommand(writer, command, context);
    return { columns: [], rows: [], counters: writer.counters, notifications };
  });
}

function* administer(statement: RunningStatement, command: Statement): Task<Outcome> {
  const { engine, options } = statement.transaction;
  const { administrator } = engine;
  if (administrator === undefined) throw unsupportedError('Only a server has users, roles and several databases.');
  refuseIfReadOnly(statement.transaction, 'system');
  refuseMixedChanges(statement.transaction, 'system');
  const context = {
    parameters: statement.parameters,
    literals: [],
    user: options.user ?? null,
    databaseName: engine.name,
    transaction: statement.transaction,
  };
  const { systemUpdates, ...outcome } = yield* settle(administrator(command, context));
  return { ...outcome, counters: Object.assign(new Counters(), { systemUpdates }) };
}

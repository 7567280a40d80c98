import type { Statement } from '../../grammar/index.js';
import type { CypherVersion, FunctionEnvironment, ProcedureDefinition } from '../callables/index.js';
import { DatabaseError, unsupportedError } from '../errors/index.js';
import type { PreparedQuery } from '../plan-cache/index.js';
import type { ExecutionContext } from '../runtime/index.js';
import { SubAccount, type Task } from '../tasks/index.js';
import { counterNames, Counters } from '../transaction/index.js';
import { estimateBytes, type MapValue, type MemoryAccount, type Value } from '../values/index.js';
import { admitChange, admitQuery, requireParameters } from './access.js';
import { runToEnd } from './attempts.js';
import { executionSource, type RowSource } from './cursors.js';
import { indexesOf } from './engine.js';
import { FinishedExecution } from './result.js';
import { applySchemaCommand } from './schema-command.js';
import type { RunningStatement } from './statement.js';
import type { AttemptWriter } from './versions.js';

/** What a statement has of its own when it runs inside another. */
export interface Nesting {
  readonly parameters: MapValue;
  readonly literals: readonly Value[];
  readonly language: CypherVersion;
  readonly memory: MemoryAccount;
}

/** What a procedure's call needs of a `StatementContext`. */
export interface Caller extends FunctionEnvironment, ExecutionContext {
  readonly statement: RunningStatement;
  readonly writer: AttemptWriter | null;
  /** How many procedures' statements it is inside of. */
  readonly depth: number;
  nest(nesting: Nesting): Caller;
  /** Has a read move on to the head, if it can without a pause. */
  catchUpAtOnce(): boolean;
  /** See `ProcedureContext.catchUp`. */
  catchUp(): Task<boolean>;
}

function beyondModeError({ name, mode }: ProcedureDefinition, action: string): DatabaseError {
  const message = `${action} is not allowed inside ${name.replace(/_FUNCTION$/, '')}, whose mode is ${mode}.`;
  return new DatabaseError('Neo.ClientError.Security.Forbidden', message, { gqlStatus: '42NFF' });
}

/** Starts a statement for a procedure, in its caller's transaction: on the same version, and with the same writer. */
export function* startNested(
  caller: Caller,
  procedure: ProcedureDefinition,
  text: string,
  parameters: MapValue,
  callMemory: MemoryAccount,
): Task<RowSource> {
  const { frontEnd } = caller.statement.transaction.engine;
  const prepared = frontEnd.find(text) ?? (yield* frontEnd.prepare(text));
  const memory = new SubAccount(callMemory);
  const before = mayWrite(procedure) ? Object.assign(new Counters(), caller.writer?.counters) : null;
  let columns: readonly string[] = [];
  const rows: Value[][] = [];
  if (prepared.query === null) {
    yield* changeSchema(caller, procedure, prepared.command, text, parameters);
  } else {
    const { query, literals } = prepared;
    if (!query.binding.acceptsParameters(parameters)) yield* frontEnd.refuseParameters(text, parameters);
    admit(caller, procedure, prepared, parameters);
    columns = query.binding.columns;
    const context = caller.nest({ parameters, literals, language: query.language, memory });
    const planned = query.findPlan(context.graph, context) ?? (yield* frontEnd.plan(query, context.graph, context));
    if (query.mode !== 'explain') {
      yield* planned.compile();
      const execution = planned.compiled.start(context);
      if (!mayWrite(procedure)) return executionSource(columns, execution, new Counters(), memory);
      yield* runToEnd(caller.statement, caller.writer!, execution, (row) => {
        memory.charge(estimateBytes(row));
        return rows.push(row) > 0;
      });
    }
  }
  const counters = new Counters();
  if (before !== null)
    for (const name of counterNames) counters[name] = (caller.writer?.counters[name] ?? 0) - before[name];
  return executionSource(columns, new FinishedExecution(rows), counters, memory);
}

export function mayWrite({ mode }: ProcedureDefinition): boolean {
  return mode === 'WRITE' || mode === 'SCHEMA';
}

function admit(caller: Caller, procedure: ProcedureDefinition, { query }: PreparedQuery, parameters: MapValue): void {
  const { binding } = query;
  if (binding.batched || (binding.graph !== null && binding.graph !== caller.databaseName)) {
    throw unsupportedError("A statement in its caller's transaction can have neither IN TRANSACTIONS nor USE.");
  }
  if (query.writes && query.mode !== 'explain') {
    if (!mayWrite(procedure)) throw beyondModeError(procedure, 'Writing to the graph');
    if (binding.type === 's' && procedure.mode !== 'SCHEMA') throw beyondModeError(procedure, 'Changing the schema');
  }
  admitQuery(caller.statement.transaction, query);
  if (query.mode !== 'explain') requireParameters(query, parameters);
}

function* changeSchema(
  caller: Caller,
  procedure: ProcedureDefinition,
  { body, mode }: Statement,
  text: string,
  parameters: MapValue,
): Task<void> {
  if (body.kind !== 'schema') throw beyondModeError(procedure, 'A command on users, roles or databases');
  if (mode === 'explain') return;
  if (procedure.mode !== 'SCHEMA') throw beyondModeError(procedure, 'Changing the schema');
  const { transaction } = caller.statement;
  admitChange(transaction, 'schema');
  const { functions } = transaction.engine;
  yield* applySchemaCommand(caller.writer!, body.command, {
    parameters,
    text,
    functions,
    environment: caller,
    indexes: indexesOf(transaction.engine),
  });
}

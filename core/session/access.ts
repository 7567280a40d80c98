import { quoteName } from '../../grammar/index.js';
import { DatabaseError, semanticError } from '../errors/index.js';
import type { Query } from '../plan-cache/index.js';
import type { MapValue } from '../values/index.js';
import type { Privileges } from './api.js';
import type { OwningTransaction } from './statement.js';

const actions: Record<keyof Privileges, string> = {
  read: 'Reading the graph',
  write: 'Writing to the graph',
  tokens: 'Creating a label, type or property key',
  schema: 'Changing the schema',
  admin: 'Calling an administrative procedure',
};

export function may(transaction: OwningTransaction, privilege: keyof Privileges): boolean {
  return transaction.options.user?.privileges[privilege] ?? true;
}

export function demand(transaction: OwningTransaction, privilege: keyof Privileges): void {
  if (may(transaction, privilege)) return;
  const { name, roles, privileges } = transaction.options.user!;
  const advice = privileges.read
    ? ''
    : ` A new user has no rights until an administrator runs, say, GRANT ROLE editor TO ${quoteName(name)}.`;
  throw new DatabaseError(
    'Neo.ClientError.Security.Forbidden',
    `${actions[privilege]} is not allowed for the user '${name}' with the roles [${roles.join(', ')}].${advice}`,
    { gqlStatus: '42NFF' },
  );
}

/** Checks the user, the access mode and the kind of transaction, before anything of the query runs. */
export function admitQuery(transaction: OwningTransaction, query: Query): void {
  if (query.traits.matches) refuseOnSystem(transaction);
  if (query.traits.readsData) demand(transaction, 'read');
  if (query.mode === 'explain') return;
  for (const { mode, admin } of query.traits.procedures) {
    if (admin === true) demand(transaction, 'admin');
    if (mode === 'SCHEMA') demand(transaction, 'schema');
  }
  if (query.writes) admitChange(transaction, query.binding.type === 's' ? 'schema' : 'data');
  if (!query.binding.batched || transaction.implicit) return;
  if (transaction.options.allowsBatches !== true) {
    throw new DatabaseError(
      'Neo.DatabaseError.Transaction.TransactionStartFailed',
      "A query with 'CALL { ... } IN TRANSACTIONS' can only be executed in an implicit transaction, and this one is explicit.",
      { gqlStatus: '25N17' },
    );
  }
  if (!transaction.releaseIfUnchanged()) {
    throw new DatabaseError(
      'Neo.DatabaseError.Statement.ExecutionFailed',
      "A query with 'CALL { ... } IN TRANSACTIONS' cannot follow a statement that wrote in the same transaction.",
    );
  }
}

function refuseOnSystem({ engine }: OwningTransaction): void {
  if (engine.name === 'system') throw semanticError('The system database holds no graph. Run this in a user database.');
}

export function refuseIfReadOnly(transaction: OwningTransaction, databaseName: string): void {
  if (transaction.options.readOnly !== true) return;
  throw new DatabaseError(
    'Neo.ClientError.Statement.AccessMode',
    `Writing in read access mode not allowed. The statement would write to the database '${databaseName}'.`,
    { gqlStatus: '08N03' },
  );
}

export function admitChange(transaction: OwningTransaction, changes: 'data' | 'schema'): void {
  refuseOnSystem(transaction);
  demand(transaction, changes === 'data' ? 'write' : 'schema');
  refuseIfReadOnly(transaction, transaction.engine.name);
  refuseMixedChanges(transaction, changes);
}

const changeNames = { data: 'the data', schema: 'the schema', system: 'users or databases' };

export function refuseMixedChanges(transaction: OwningTransaction, changes: keyof typeof changeNames): void {
  const earlier = (transaction.changes ??= changes);
  if (earlier === changes) return;
  throw new DatabaseError(
    'Neo.ClientError.Transaction.ForbiddenDueToTransactionType',
    `One transaction cannot change both ${changeNames[earlier]} and ${changeNames[changes]}.`,
    { gqlStatus: '25N01' },
  );
}

export function missingParameters(query: Query, parameters: MapValue): string[] {
  return query.binding.parameters.filter((name) => !parameters.has(name));
}

export function requireParameters(query: Query, parameters: MapValue): void {
  for (const name of query.binding.parameters) {
    if (parameters.has(name)) continue;
    throw new DatabaseError(
      'Neo.ClientError.Statement.ParameterMissing',
      `Expected parameter(s): ${missingParameters(query, parameters).join(', ')}`,
      { gqlStatus: '42N81' },
    );
  }
}

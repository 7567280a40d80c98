import { quoteName } from '../../grammar/index.js';
import type { ProcedureDefinition } from '../callables/index.js';
import { DatabaseError, semanticError } from '../errors/index.js';
import type { Query } from '../plan-cache/index.js';
import type { MapValue } from '../values/index.js';
import type { OwningTransaction } from './statement.js';

function demandAccess({ rights, engine }: OwningTransaction): void {
  if (!rights.access) throw rights.refusal(`Access to the database '${engine.name}'`);
}

function demandReading({ rights }: OwningTransaction): void {
  if (rights.read) return;
  const example = `GRANT ROLE editor TO ${quoteName(rights.holder.name)}`;
  throw rights.refusal('Reading the graph', `A new user has no rights until an administrator runs, say, ${example}.`);
}

export function demandLoading({ rights }: OwningTransaction): void {
  if (!rights.allows('load')) throw rights.refusal('Loading a file or URL');
}

/** The hidden procedures behind SHOW commands have privileges of their own. */
function demandExecution(transaction: OwningTransaction, { procedures, functions, loadsCsv }: Query['traits']): void {
  const { rights } = transaction;
  if (loadsCsv) demandLoading(transaction);
  for (const name of functions) {
    if (!rights.allows('execute_function', name)) throw rights.refusal(`Executing the function '${name}'`);
  }
  for (const { name, hidden } of procedures) {
    if (hidden !== true && !rights.allows('execute_procedure', name))
      throw rights.refusal(`Executing the procedure '${name}'`);
  }
}

function demandCall({ rights }: OwningTransaction, { name, mode, admin, needs }: ProcedureDefinition): void {
  if (admin === true && !rights.admin) throw rights.refusal('Calling an administrative procedure');
  // A backup, say, must not silently lack what is hidden.
  if (admin === true && mode !== 'DBMS') rights.demandWholeGraph(`Calling ${name}`);
  if (mode === 'SCHEMA' && !rights.schema) throw rights.refusal('Changing the schema');
  if (needs !== undefined && !rights.allows(needs)) throw rights.refusal(needs.replace('_', ' ').toUpperCase());
}

/** A SHOW command about the server may be sent to any database. */
function isAboutServer({ traits, writes }: Query): boolean {
  const { readsData, procedures } = traits;
  return !readsData && !writes && procedures.length > 0 && procedures.every(({ hidden }) => hidden === true);
}

/** Checks the user, the access mode and the kind of transaction, before anything of the query runs. */
export function admitQuery(transaction: OwningTransaction, query: Query): void {
  if (query.traits.matches) refuseOnSystem(transaction);
  if (!transaction.rights.access && !isAboutServer(query)) demandAccess(transaction);
  if (query.traits.readsData) demandReading(transaction);
  if (query.mode === 'explain') return;
  if (!transaction.rights.executesAll) demandExecution(transaction, query.traits);
  for (const procedure of query.traits.procedures) demandCall(transaction, procedure);
  if (query.binding.type !== 'r') admitChange(transaction, query.binding.type === 's' ? 'schema' : 'data');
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
  demandAccess(transaction);
  const { rights } = transaction;
  if (changes === 'data' ? !rights.write : !rights.schema) {
    throw rights.refusal(changes === 'data' ? 'Writing to the graph' : 'Changing the schema');
  }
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

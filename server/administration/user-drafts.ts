/** In an explicit transaction, commands on users and roles change a private copy of them, which its commit merges into the catalog. */
import { isDeepStrictEqual } from 'node:util';
import { argumentError, type CommandContext, DatabaseError } from '../../core/index.js';
import { SystemCatalog, type SystemState, type UserRecord } from '../catalog/index.js';
import type { ServerContext } from '../context.js';

const drafts = new WeakMap<object, SystemCatalog>();

/** The users as a transaction sees them. */
export function catalogSeenBy(server: ServerContext, transaction: object): SystemCatalog {
  return drafts.get(transaction) ?? server.catalog;
}

/** The catalog that a command on users changes. */
export async function catalogToChange(server: ServerContext, { transaction }: CommandContext): Promise<SystemCatalog> {
  if (transaction.implicit) return server.catalog;
  let draft = drafts.get(transaction);
  if (draft === undefined) {
    const before = server.catalog.state;
    const copy = (draft = new SystemCatalog(null));
    await copy.update({ users: before.users, roles: before.roles });
    drafts.set(transaction, copy);
    transaction.onCommit = () => server.commandTurns.take(() => merge(server, before, copy.state));
  }
  return draft;
}

export function requireAdministrator({ logins }: ServerContext, users: readonly UserRecord[]): void {
  if (!logins.areRequired || users.some((user) => user.roles.includes('admin') && !user.suspended)) return;
  throw argumentError('The command would leave the server without an administrator.');
}

/** A change replaces a user's record, so a record that is still the same object has not been changed. */
async function merge(server: ServerContext, from: SystemState, to: SystemState): Promise<void> {
  const [before, after] = [from.users, to.users];
  const now = server.catalog.state;
  const changesRoles = to.roles !== from.roles;
  const [original, kept, current] = [before, after, server.catalog.state.users].map((users) => new Set(users));
  const replaced = before.filter((user) => !kept.has(user));
  const added = after.filter((user) => !original.has(user));
  if (replaced.length + added.length === 0 && !changesRoles) return;
  // Users name their roles, so a change to either does not merge with another transaction's change to the roles.
  if (
    !isDeepStrictEqual(now.roles ?? [], from.roles ?? []) ||
    (changesRoles && !isDeepStrictEqual(now.users, before))
  ) {
    throw new DatabaseError(
      'Neo.TransientError.Transaction.Outdated',
      'Another transaction has changed users or roles meanwhile. Run this one again.',
    );
  }
  const others = [...current].filter((user) => !replaced.includes(user));
  const contested =
    replaced.find((user) => !current.has(user)) ?? added.find((user) => others.some(({ name }) => name === user.name));
  if (contested !== undefined) {
    throw new DatabaseError(
      'Neo.TransientError.Transaction.Outdated',
      `Another transaction has changed the user '${contested.name}' meanwhile. Run this one again.`,
    );
  }
  const users = [...others, ...added];
  requireAdministrator(server, users);
  await server.catalog.update({ users, roles: to.roles });
}

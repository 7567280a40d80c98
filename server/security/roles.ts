import { DatabaseError, type User } from '../../core/index.js';
import type { UserRecord } from '../catalog/system-catalog.js';

/** Neo4j's built-in roles. Each may do all that those before it may. */
export const builtInRoles: readonly string[] = ['reader', 'editor', 'publisher', 'architect', 'admin'];

/** Every user has it, and it allows nothing on a graph. */
export const publicRole = 'PUBLIC';

const users = new WeakMap<UserRecord, User>();

export function userOf(record: UserRecord): User {
  let user = users.get(record);
  if (user === undefined) {
    const rank = Math.max(-1, ...record.roles.map((role) => builtInRoles.indexOf(role)));
    const [read, write, tokens, schema, admin] = builtInRoles.map((_, needed) => rank >= needed);
    user = {
      name: record.name,
      roles: [...record.roles, publicRole],
      privileges: { read, write, tokens, schema, admin },
    };
    users.set(record, user);
  }
  return user;
}

/** A null user is anybody, on a server that asks for no login. */
export function requireAdmin(user: Pick<User, 'name' | 'roles'> | null, action: string): void {
  if (user === null || user.roles.includes('admin')) return;
  throw new DatabaseError(
    'Neo.ClientError.Security.Forbidden',
    `Permission has not been granted for ${action}: it needs the role admin, and user '${user.name}' has [${user.roles.join(', ')}].`,
  );
}

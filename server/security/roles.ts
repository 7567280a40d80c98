import { DatabaseError, type GrantedAction, Rights, type User } from '../../core/index.js';
import { allDatabases, homeDatabase, type RoleRecord, type StoredPrivilege } from '../catalog/roles.js';
import type { SystemCatalog, SystemState, UserRecord } from '../catalog/system-catalog.js';
import { defaultDatabaseName, systemDatabaseName } from '../config/database-names.js';

/** Every user has it. */
export const publicRole = 'PUBLIC';
export const adminRole = 'admin';

function granted(action: GrantedAction, fields: Partial<StoredPrivilege> = {}): StoredPrivilege {
  return { denies: false, action, database: allDatabases, entity: null, name: null, property: null, ...fields };
}

const executing = [granted('execute_procedure'), granted('execute_function'), granted('load')];
const matching = [
  granted('access'),
  granted('match', { entity: 'node' }),
  granted('match', { entity: 'relationship' }),
];
const reader = [...matching, granted('show_index'), granted('show_constraint')];
const editor = [...reader, granted('write')];
const publisher = [...editor, granted('token')];
const architect = [...publisher, granted('index'), granted('constraint')];
const admin = [...architect, granted('transaction_management'), ...executing];

/** Neo4j's built-in roles, as they are until a command changes their privileges. */
export const builtInRoles: readonly RoleRecord[] = [
  { name: publicRole, privileges: [granted('access', { database: homeDatabase }), ...executing] },
  ...Object.entries({ reader, editor, publisher, architect, admin }).map(([name, privileges]) => ({
    name,
    privileges,
  })),
];

/** The built-in roles first. */
export function rolesIn({ roles = [] }: SystemState): RoleRecord[] {
  const stored = new Map(roles.map((role) => [role.name, role]));
  return [...new Map([...builtInRoles.map((role) => [role.name, role] as const), ...stored]).values()];
}

function rightsOn(
  state: SystemState,
  record: UserRecord,
  holder: Pick<User, 'name' | 'roles'>,
  database: string,
): Rights {
  const roles = rolesIn(state).filter(({ name }) => holder.roles.includes(name));
  const isHome = database === (record.homeDatabase ?? defaultDatabaseName);
  const scopes = [allDatabases, database, ...(isHome ? [homeDatabase] : [])];
  const privileges = roles
    .flatMap((role) => role.privileges)
    .filter((privilege) => scopes.includes(privilege.database));
  // A user who has been given nothing may run anywhere what touches no graph, and is told why the rest is refused.
  const isNew = roles.length === 1 && roles[0] === builtInRoles[0];
  if (database !== systemDatabaseName)
    return new Rights(holder, isNew ? [...privileges, granted('access')] : privileges, !isNew);
  // It has no graph to hide, and an administrator must always be able to reach it.
  const own = privileges.filter(({ action }) => /^execute_|transaction|^load$/.test(action));
  return new Rights(holder, [...own, ...architect], !isNew);
}

/** Each state of the catalog has its own users, so a change of roles holds from the next transaction. */
const users = new WeakMap<SystemState, Map<UserRecord, User>>();

export function userOf(catalog: SystemCatalog, record: UserRecord): User {
  const { state } = catalog;
  let known = users.get(state);
  if (known === undefined) users.set(state, (known = new Map()));
  let user = known.get(record);
  if (user === undefined) known.set(record, (user = newUser(catalog, record)));
  return user;
}

function newUser(catalog: SystemCatalog, record: UserRecord): User {
  const { state } = catalog;
  const holder = { name: record.name, roles: [...record.roles, publicRole] };
  const rightsByDatabase = new Map<string, Rights>();
  return {
    ...holder,
    rightsOn(database) {
      let rights = rightsByDatabase.get(database);
      if (rights === undefined) rightsByDatabase.set(database, (rights = rightsOn(state, record, holder, database)));
      return rights;
    },
    refreshed: () => userOf(catalog, activeUser(catalog, record.id)),
    peer(name) {
      if (name !== record.name) requireAdmin(holder, 'looking at another user');
      const other = catalog.userNamed(name);
      return other && userOf(catalog, other);
    },
  };
}

export function activeUser(catalog: SystemCatalog, id: string): UserRecord {
  const record = catalog.userWithId(id);
  if (record !== undefined && !record.suspended) return record;
  throw new DatabaseError('Neo.ClientError.Security.AuthorizationExpired', 'The user has been dropped or suspended.');
}

/** A null user is anybody, on a server that asks for no login. */
export function requireAdmin(user: Pick<User, 'name' | 'roles'> | null, action: string): void {
  if (user === null || user.roles.includes(adminRole)) return;
  throw new DatabaseError(
    'Neo.ClientError.Security.Forbidden',
    `Permission has not been granted for ${action}: it needs the role admin, and user '${user.name}' has [${user.roles.join(', ')}].`,
  );
}

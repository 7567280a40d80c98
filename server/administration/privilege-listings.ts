import { isList, type MapValue, type ProcedureContext, typeError, type Value } from '../../core/index.js';
import type { RoleRecord } from '../catalog/roles.js';
import type { SystemCatalog } from '../catalog/system-catalog.js';
import { publicRole, requireAdmin, rolesIn } from '../security/roles.js';
import { columnsOf, commandOf } from './privilege-text.js';

type Row = Readonly<Record<string, Value>>;

/** The roles that SHOW PRIVILEGES is about, each with the user through whom it came. A user may see their own. */
function chosenRoles(
  catalog: SystemCatalog,
  { user }: ProcedureContext,
  settings: MapValue,
): [RoleRecord, string | null][] {
  const roles = rolesIn(catalog.state);
  const given = settings.get('names');
  const names =
    given === undefined
      ? undefined
      : (given as readonly Value[]).flatMap((name) => (isList(name) ? [...name] : [name]));
  if (names?.some((name) => typeof name !== 'string')) throw typeError('The name of a user or role must be a string');
  const isOfUsers = settings.get('holders') === 'users';
  const users = isOfUsers ? (names ?? (user === null ? [] : [user.name])) : [];
  if (!isOfUsers || users.some((name) => name !== user?.name)) requireAdmin(user, 'SHOW PRIVILEGES');
  if (!isOfUsers) return roles.filter(({ name }) => names?.includes(name) ?? true).map((role) => [role, null]);
  return catalog.state.users
    .filter(({ name }) => users.includes(name))
    .flatMap((record) =>
      roles
        .filter(({ name }) => name === publicRole || record.roles.includes(name))
        .map((role): [RoleRecord, string] => [role, record.name]),
    );
}

function sortedBy(rows: readonly Row[], columns: readonly string[]): Row[] {
  const keyed = new Map(rows.map((row) => [columns.map((column) => row[column]).join('\0'), row]));
  return [...keyed.keys()].sort().map((key) => keyed.get(key)!);
}

export function privilegeRows(catalog: SystemCatalog, context: ProcedureContext, settings: MapValue): Row[] {
  const rows = chosenRoles(catalog, context, settings).flatMap(([role, user]) =>
    role.privileges.flatMap(columnsOf).map((columns) => ({ ...columns, role: role.name, user, immutable: false })),
  );
  return sortedBy(rows, ['user', 'role', 'graph', 'segment', 'resource', 'action', 'access']);
}

export function privilegeCommandRows(catalog: SystemCatalog, context: ProcedureContext, settings: MapValue): Row[] {
  const how = settings.get('form') === 'revokeCommands' ? 'revoke' : 'give';
  const rows = chosenRoles(catalog, context, settings).flatMap(([role, user]) =>
    role.privileges.map((privilege) => ({
      command: commandOf(privilege, user === null ? role.name : null, how),
      immutable: false,
    })),
  );
  return sortedBy(rows, ['command']);
}

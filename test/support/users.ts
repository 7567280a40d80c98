import { type GrantedAction, Rights } from '#dist/core/index.js';

const ranks: Record<string, GrantedAction[]> = {
  PUBLIC: ['access', 'execute_procedure', 'execute_function', 'load'],
  reader: ['match', 'show_index', 'show_constraint'],
  editor: ['write'],
  publisher: ['token'],
  architect: ['index', 'constraint'],
  admin: ['transaction_management'],
};

export const roleNames = Object.keys(ranks);

/** The options of a transaction, on a database without a server, for a user with one of the built-in roles. */
export function asUser(name: string, role: string) {
  const holder = { name, roles: [role] };
  const actions = Object.values(ranks)
    .slice(0, roleNames.indexOf(role) + 1)
    .flat();
  const privileges = actions.map((action) => ({ denies: false, action, entity: null, name: null, property: null }));
  const rights = new Rights(holder, privileges, role !== 'PUBLIC');
  return { user: { ...holder, rightsOn: () => rights } };
}

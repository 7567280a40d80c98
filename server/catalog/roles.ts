import { isGrantedAction, type Privilege } from '../../core/index.js';

// No database can have these names.
export const allDatabases = '*';
export const homeDatabase = 'HOME';

export interface StoredPrivilege extends Privilege {
  /** A database's name, `allDatabases` or `homeDatabase`. */
  readonly database: string;
}

export interface RoleRecord {
  readonly name: string;
  readonly privileges: readonly StoredPrivilege[];
}

/** A privilege that this release does not know might be a denial, so it is not passed over. */
export function isRole(role: Partial<RoleRecord> | null): boolean {
  const isPrivilege = (privilege: Partial<StoredPrivilege> | null): boolean =>
    typeof privilege?.denies === 'boolean' &&
    isGrantedAction(privilege.action) &&
    typeof privilege.database === 'string' &&
    [null, 'node', 'relationship'].includes(privilege.entity as string) &&
    [privilege.name, privilege.property].every((text) => text === null || typeof text === 'string');
  return typeof role?.name === 'string' && Array.isArray(role.privileges) && role.privileges.every(isPrivilege);
}

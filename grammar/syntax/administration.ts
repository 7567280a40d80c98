import type { Span } from './common.js';
import type { MapLiteral, Parameter } from './expressions.js';

/** A name or password: written out, or a parameter. */
export type Text = string | Parameter;

export interface UserSettings {
  readonly password?: Text;
  /** `SET ENCRYPTED PASSWORD`: the text is a hash already. */
  readonly encrypted?: boolean;
  readonly changeRequired?: boolean;
  readonly suspended?: boolean;
  /** `null` for `REMOVE HOME DATABASE`. */
  readonly homeDatabase?: Text | null;
}

/** `IF NOT EXISTS` is `ignore`, and `OR REPLACE` is `replace`. */
export type OnExisting = 'fail' | 'ignore' | 'replace';

/** A list that is null was written as `*`, or does not apply to the action. */
export interface PrivilegeSpecification {
  /** As SHOW PRIVILEGES names it, but for `execute_procedure` and `execute_function`. */
  readonly action: string;
  readonly databases: readonly Text[] | 'home' | null;
  readonly entities: readonly ('node' | 'relationship')[] | null;
  /** Labels, types, users or globs. */
  readonly names: readonly Text[] | null;
  readonly properties: readonly string[] | null;
}

/** DENY is a `grantPrivilege` that `denies`. That is null for a REVOKE that says neither GRANT nor DENY. */
export interface PrivilegeCommand {
  readonly kind: 'grantPrivilege' | 'revokePrivilege';
  readonly denies: boolean | null;
  readonly privilege: PrivilegeSpecification;
  readonly roles: readonly Text[];
}

/** Commands of the system database. `wait` says that WAIT was written, which makes the command return a row. */
export type AdministrationCommand = Span &
  (
    | ({ readonly kind: 'createUser'; readonly name: Text; readonly onExisting: OnExisting } & UserSettings)
    | ({ readonly kind: 'alterUser'; readonly name: Text; readonly ifExists: boolean } & UserSettings)
    | { readonly kind: 'renameUser'; readonly name: Text; readonly newName: Text; readonly ifExists: boolean }
    | { readonly kind: 'dropUser'; readonly name: Text; readonly ifExists: boolean }
    | { readonly kind: 'createRole'; readonly name: Text; readonly onExisting: OnExisting; readonly copyOf?: Text }
    | { readonly kind: 'renameRole'; readonly name: Text; readonly newName: Text; readonly ifExists: boolean }
    | { readonly kind: 'dropRole'; readonly name: Text; readonly ifExists: boolean }
    | PrivilegeCommand
    | { readonly kind: 'alterCurrentUser'; readonly oldPassword: Text; readonly newPassword: Text }
    | { readonly kind: 'grantRoles' | 'revokeRoles'; readonly roles: readonly Text[]; readonly users: readonly Text[] }
    | {
        readonly kind: 'createDatabase';
        readonly name: Text;
        readonly onExisting: OnExisting;
        readonly options?: MapLiteral | Parameter;
        readonly wait: boolean;
      }
    | { readonly kind: 'dropDatabase'; readonly name: Text; readonly ifExists: boolean; readonly wait: boolean }
    /** `value` is null for REMOVE OPTION. */
    | {
        readonly kind: 'alterDatabase';
        readonly name: Text;
        readonly ifExists: boolean;
        readonly option: string;
        readonly value: Text | number | null;
        readonly wait: boolean;
      }
    | { readonly kind: 'startDatabase' | 'stopDatabase'; readonly name: Text; readonly wait: boolean }
    /** A command that only Neo4j's paid editions run, known by its first words, such as `CREATE ALIAS`. */
    | { readonly kind: 'unsupportedCommand'; readonly words: string }
  );

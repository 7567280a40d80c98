import {
  argumentError,
  assert,
  type CommandContext,
  type CommandOutcome,
  DatabaseError,
  isGrantedAction,
  type Notification,
} from '../../core/index.js';
import type { PrivilegeSpecification, Text } from '../../grammar/index.js';
import { allDatabases, homeDatabase, type RoleRecord, type StoredPrivilege } from '../catalog/roles.js';
import type { SystemCatalog, UserRecord } from '../catalog/system-catalog.js';
import { systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { adminRole, builtInRoles, rolesIn } from '../security/roles.js';
import { type Command, textOf, updated } from './outcome.js';
import { commandOf } from './privilege-text.js';

const keyOf = ({ denies, action, database, entity, name, property }: StoredPrivilege): string =>
  JSON.stringify([denies, action, database, entity, name, property]);

export class RoleCommands {
  readonly #server: ServerContext;
  readonly #context: CommandContext;
  readonly #catalog: SystemCatalog;

  constructor(server: ServerContext, context: CommandContext, catalog: SystemCatalog) {
    this.#server = server;
    this.#context = context;
    this.#catalog = catalog;
  }

  async create(command: Command<'createRole'>): Promise<CommandOutcome> {
    const name = this.#newName(command.name);
    const exists = this.#named(name) !== undefined;
    const failure = `Failed to create the specified role '${name}'`;
    if (exists && command.onExisting === 'ignore') return updated(0);
    if (exists && command.onExisting === 'fail') throw argumentError(`${failure}: Role already exists.`);
    this.#refuseBuiltIn(name, failure);
    const original = command.copyOf === undefined ? undefined : this.#find(command.copyOf, 'copy', false);
    if (original?.name === adminRole) {
      throw argumentError(`${failure}: The right to manage users, roles and databases cannot be copied from admin.`);
    }
    await this.#replace(name, { name, privileges: original?.privileges ?? [] }, null);
    return updated(exists ? 2 : 1);
  }

  async drop(command: Command<'dropRole'>): Promise<CommandOutcome> {
    const role = this.#find(command.name, 'delete', command.ifExists);
    if (role === undefined) return updated(0);
    this.#refuseBuiltIn(role.name, `Failed to delete the specified role '${role.name}'`);
    await this.#replace(role.name, null, null);
    return updated(1);
  }

  async rename(command: Command<'renameRole'>): Promise<CommandOutcome> {
    const name = this.#newName(command.newName);
    const role = this.#find(command.name, 'rename', command.ifExists);
    if (role === undefined) return updated(0);
    const failure = `Failed to rename the specified role '${role.name}' to '${name}'`;
    this.#refuseBuiltIn(role.name, failure);
    if (name !== role.name && this.#named(name) !== undefined)
      throw argumentError(`${failure}: Role '${name}' already exists.`);
    await this.#replace(role.name, { ...role, name }, name);
    return updated(1);
  }

  async changePrivileges(command: Command<'grantPrivilege' | 'revokePrivilege'>): Promise<CommandOutcome> {
    const revokes = command.kind === 'revokePrivilege';
    const effects = command.denies === null ? [false, true] : [command.denies];
    const named = effects.flatMap((denies) => this.#expand(command.privilege, denies, !revokes));
    const privileges = new Map(named.map((privilege) => [keyOf(privilege), privilege]));
    const changed = new Map<string, RoleRecord>();
    const notifications: Notification[] = [];
    let count = 0;
    for (const name of new Set(command.roles.map((role) => this.#text(role)))) {
      const role = this.#find(name, 'change', false)!;
      if (name === adminRole) throw argumentError('The privileges of the role admin cannot be changed.');
      const others = role.privileges.filter((privilege) => !privileges.has(keyOf(privilege)));
      const held = revokes ? others : [...others, ...privileges.values()];
      const difference = Math.abs(held.length - role.privileges.length);
      if (difference > 0) changed.set(name, { name, privileges: held });
      else
        notifications.push(
          withoutEffect(
            commandOf(named[0], name, revokes ? (command.denies === null ? 'either' : 'revoke') : 'give'),
            revokes,
          ),
        );
      count += difference;
    }
    const kept = this.#stored.filter(({ name }) => !changed.has(name));
    if (count > 0) await this.#catalog.update({ roles: [...kept, ...changed.values()] });
    return { ...updated(count), notifications };
  }

  get #stored(): readonly RoleRecord[] {
    return this.#catalog.state.roles ?? [];
  }

  /** One privilege for each database, kind of entity, name and property that the command lists. */
  #expand(specification: PrivilegeSpecification, denies: boolean, mustExist: boolean): StoredPrivilege[] {
    const { action, databases, entities, names, properties } = specification;
    assert(isGrantedAction(action), 'the grammar knows only privileges that are enforced');
    const scopes =
      databases === null
        ? [allDatabases]
        : databases === 'home'
          ? [homeDatabase]
          : databases.map((text) => this.#database(text, mustExist));
    const texts = names
      ?.map((name) => this.#text(name))
      .map((name) => (name === '*' && action.startsWith('execute_') ? null : name));
    return scopes.flatMap((database) =>
      (entities ?? [null]).flatMap((entity) =>
        (texts ?? [null]).flatMap((name) =>
          (properties ?? [null]).map((property) => ({ denies, action, database, entity, name, property })),
        ),
      ),
    );
  }

  #database(text: Text, mustExist: boolean): string {
    const name = this.#text(text).toLowerCase();
    if (name === systemDatabaseName)
      throw argumentError('The system database holds no graph, and every user has access to it.');
    if (this.#server.databases.entry(name) !== undefined || (!mustExist && name !== allDatabases)) return name;
    throw new DatabaseError(
      'Neo.ClientError.Database.DatabaseNotFound',
      `Failed to change the privilege: Database '${name}' does not exist.`,
    );
  }

  /** Puts `role` in the place of the one that has this name. Its members then have `memberOf` instead, if anything. */
  #replace(name: string, role: RoleRecord | null, memberOf: string | null): Promise<void> {
    const change = (user: UserRecord): UserRecord =>
      user.roles.includes(name)
        ? { ...user, roles: user.roles.flatMap((own) => (own === name ? (memberOf ?? []) : own)) }
        : user;
    const roles = [...this.#stored.filter((other) => other.name !== name), ...(role === null ? [] : [role])];
    return this.#catalog.update({ roles, users: this.#catalog.state.users.map(change) });
  }

  #text(text: Text): string {
    return textOf(text, this.#context.parameters);
  }

  #named(name: string): RoleRecord | undefined {
    return rolesIn(this.#catalog.state).find((role) => role.name === name);
  }

  #find(text: Text, verb: string, mayBeAbsent: boolean): RoleRecord | undefined {
    const name = this.#text(text);
    const role = this.#named(name);
    if (role !== undefined || mayBeAbsent) return role;
    throw argumentError(`Failed to ${verb} the specified role '${name}': Role does not exist.`);
  }

  #newName(text: Text): string {
    const name = this.#text(text);
    if (name === '') throw argumentError('The provided role name is empty.');
    if (/^[!-~]+$/.test(name) && !/[,:]/.test(name)) return name;
    throw argumentError(
      `Role name '${name}' contains illegal characters. Use ascii characters that are not ',', ':' or whitespaces.`,
    );
  }

  #refuseBuiltIn(name: string, failure: string): void {
    if (builtInRoles.some((role) => role.name === name))
      throw argumentError(`${failure}: '${name}' is a built-in role.`);
  }
}

function withoutEffect(command: string, revokes: boolean): Notification {
  return {
    code: `Neo.ClientNotification.Security.CommandHasNoEffect`,
    gqlStatus: revokes ? '00N71' : '00N70',
    title: `\`${command}\` has no effect.`,
    description: revokes
      ? 'The role does not have the privilege in just this form. SHOW PRIVILEGES AS REVOKE COMMANDS lists those that it has.'
      : 'The role already has the privilege.',
    severity: 'INFORMATION',
    category: 'SECURITY',
    position: null,
  };
}

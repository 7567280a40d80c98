import { randomUUID } from 'node:crypto';
import { argumentError, type CommandContext, type CommandOutcome, DatabaseError } from '../../core/index.js';
import type { Text, UserSettings } from '../../grammar/index.js';
import type { SystemCatalog, UserRecord } from '../catalog/system-catalog.js';
import type { ServerContext } from '../context.js';
import { hashPassword, isPasswordHash, verifyPassword } from '../security/passwords.js';
import { publicRole, rolesIn } from '../security/roles.js';
import { type Command, textOf, updated } from './outcome.js';
import { requireAdministrator } from './user-drafts.js';

const passwordLengthMin = 8;

export class UserCommands {
  readonly #server: ServerContext;
  readonly #context: CommandContext;
  readonly #catalog: SystemCatalog;

  constructor(server: ServerContext, context: CommandContext, catalog: SystemCatalog) {
    this.#catalog = catalog;
    this.#server = server;
    this.#context = context;
  }

  async create(command: Command<'createUser'>): Promise<CommandOutcome> {
    const name = this.#newName(command.name);
    const exists = this.#catalog.userNamed(name) !== undefined;
    if (exists && command.onExisting === 'ignore') return updated(0);
    if (exists && command.onExisting === 'fail') {
      throw argumentError(`Failed to create the specified user '${name}': User already exists.`);
    }
    if (exists) this.#refuseSelf(name, 'replace', 'Deleting yourself');
    if (command.password === undefined) throw argumentError('A new user needs a password.');
    const blank = { id: randomUUID(), name, passwordHash: '', roles: [], suspended: false, homeDatabase: null };
    await this.#save(await this.#withSettings({ ...blank, changeRequired: true }, command));
    return updated(exists ? 2 : 1);
  }

  async alter(command: Command<'alterUser'>): Promise<CommandOutcome> {
    const user = this.#find(command.name, 'alter', command.ifExists);
    if (user === undefined) return updated(0);
    if (command.suspended) this.#refuseSelf(user.name, 'alter', 'Changing your own activation status');
    const { password, encrypted } = command;
    if (password !== undefined && !encrypted && (await verifyPassword(this.#text(password), user.passwordHash))) {
      throw argumentError(
        `Failed to alter the specified user '${user.name}': Old password and new password cannot be the same.`,
      );
    }
    await this.#save(await this.#withSettings(user, command));
    return updated(1);
  }

  async rename(command: Command<'renameUser'>): Promise<CommandOutcome> {
    const name = this.#newName(command.newName);
    const user = this.#find(command.name, 'rename', command.ifExists);
    if (user === undefined) return updated(0);
    if (name !== user.name && this.#catalog.userNamed(name) !== undefined) {
      throw argumentError(
        `Failed to rename the specified user '${user.name}' to '${name}': User '${name}' already exists.`,
      );
    }
    await this.#save({ ...user, name });
    return updated(1);
  }

  async drop(command: Command<'dropUser'>): Promise<CommandOutcome> {
    const user = this.#find(command.name, 'delete', command.ifExists);
    if (user === undefined) return updated(0);
    this.#refuseSelf(user.name, 'delete', 'Deleting yourself');
    await this.#replaceUsers(this.#catalog.state.users.filter((other) => other !== user));
    return updated(1);
  }

  async changeOwnPassword(command: Command<'alterCurrentUser'>): Promise<CommandOutcome> {
    if (this.#context.user === null) {
      throw new DatabaseError(
        'Neo.ClientError.Security.Forbidden',
        'User failed to alter their own password: Command not available with auth disabled.',
      );
    }
    const { name } = this.#context.user;
    const failure = `User '${name}' failed to alter their own password`;
    const [oldPassword, newPassword] = [this.#text(command.oldPassword), this.#text(command.newPassword)];
    let user: UserRecord;
    try {
      user = await this.#server.authenticator.check(name, oldPassword, 'password change');
    } catch (error) {
      const isWrong = error instanceof DatabaseError && error.code === 'Neo.ClientError.Security.Unauthorized';
      throw isWrong ? argumentError(`${failure}: Invalid principal or credentials.`) : error;
    }
    if (oldPassword === newPassword)
      throw argumentError(`${failure}: Old password and new password cannot be the same.`);
    user = this.#catalog.userWithId(user.id) ?? user;
    await this.#save(await this.#withSettings(user, { password: newPassword, changeRequired: false }));
    return updated(1);
  }

  async changeRoles(command: Command<'grantRoles' | 'revokeRoles'>): Promise<CommandOutcome> {
    const granting = command.kind === 'grantRoles';
    const roles = command.roles.map((role) => this.#text(role));
    const known = rolesIn(this.#catalog.state).flatMap(({ name }) => (name === publicRole ? [] : name));
    const changed: UserRecord[] = [];
    let count = 0;
    for (const name of new Set(command.users.map((user) => this.#text(user)))) {
      const user = this.#catalog.userNamed(name);
      const refuse = (role: string, reason: string): DatabaseError =>
        argumentError(
          `Failed to ${granting ? `grant role '${role}' to` : `revoke role '${role}' from`} user '${name}': ${reason}`,
        );
      if (user === undefined) throw refuse(roles[0], 'User does not exist.');
      for (const role of roles) {
        if (role === publicRole && !granting) throw refuse(role, 'Every user has this role.');
        if (role !== publicRole && !known.includes(role)) throw refuse(role, 'Role does not exist.');
      }
      const held = known.filter((role) => (roles.includes(role) ? granting : user.roles.includes(role)));
      count += Math.abs(held.length - user.roles.length);
      changed.push({ ...user, roles: held });
    }
    await this.#save(...changed);
    return updated(count);
  }

  #text(text: Text): string {
    return textOf(text, this.#context.parameters);
  }

  #newName(text: Text): string {
    const name = this.#text(text);
    if (name === '') throw argumentError('The provided username is empty.');
    if (/^[!-~]+$/.test(name) && !/[,:]/.test(name)) return name;
    throw argumentError(
      `Username '${name}' contains illegal characters. Use ascii characters that are not ',', ':' or whitespaces.`,
    );
  }

  #find(text: Text, verb: string, mayBeAbsent: boolean): UserRecord | undefined {
    const name = this.#text(text);
    const user = this.#catalog.userNamed(name);
    if (user !== undefined || mayBeAbsent) return user;
    throw argumentError(`Failed to ${verb} the specified user '${name}': User does not exist.`);
  }

  #refuseSelf(name: string, verb: string, action: string): void {
    if (name !== this.#context.user?.name) return;
    throw argumentError(`Failed to ${verb} the specified user '${name}': ${action} is not allowed.`);
  }

  async #withSettings(user: UserRecord, settings: UserSettings): Promise<UserRecord> {
    const { password, encrypted, changeRequired, suspended, homeDatabase } = settings;
    const home =
      homeDatabase === undefined ? user.homeDatabase : homeDatabase && this.#text(homeDatabase).toLowerCase();
    return {
      ...user,
      passwordHash: password === undefined ? user.passwordHash : await this.#hash(this.#text(password), encrypted),
      changeRequired: changeRequired ?? user.changeRequired,
      suspended: suspended ?? user.suspended,
      homeDatabase: home || null,
    };
  }

  async #hash(password: string, encrypted = false): Promise<string> {
    if (encrypted && isPasswordHash(password)) return password;
    if (encrypted) throw argumentError('An encrypted password must be a scrypt hash as Magpie stores it.');
    if (password === '') throw argumentError('A password cannot be empty.');
    if (password.length < passwordLengthMin) {
      throw argumentError(`A password must be at least ${passwordLengthMin} characters.`);
    }
    return hashPassword(password);
  }

  #save(...changed: UserRecord[]): Promise<void> {
    return this.#replaceUsers(this.#catalog.usersWith(...changed));
  }

  #replaceUsers(users: readonly UserRecord[]): Promise<void> {
    requireAdministrator(this.#server, users);
    return this.#catalog.update({ users });
  }
}

import { assert, type CommandContext, type CommandOutcome, DatabaseError } from '../../core/index.js';
import type { AdministrationCommand, Statement } from '../../grammar/index.js';
import type { ServerContext } from '../context.js';
import { requireAdmin } from '../security/roles.js';
import { DatabaseCommands } from './database-commands.js';
import { RoleCommands } from './role-commands.js';
import { UserCommands } from './user-commands.js';
import { catalogToChange } from './user-drafts.js';

/** Runs a command on users, roles or databases. One on databases is durable when it returns, and no rollback takes it back. */
export async function runCommand(
  server: ServerContext,
  { body }: Statement,
  context: CommandContext,
): Promise<CommandOutcome> {
  assert(body.kind === 'administration', 'only administration commands leave the database');
  const { command } = body;
  const words = command.kind.replace(/[A-Z]/g, ' $&').toUpperCase();
  if (command.kind !== 'alterCurrentUser' && command.kind !== 'unsupportedCommand') requireAdmin(context.user, words);
  const refusal = server.cluster?.writeRefusal();
  if (refusal) throw refusal;
  const outcome = await dispatch(server, command, context);
  if (outcome.systemUpdates > 0) server.log.info('Administration', { command: words, by: context.user?.name });
  return outcome;
}

async function dispatch(
  server: ServerContext,
  command: AdministrationCommand,
  context: CommandContext,
): Promise<CommandOutcome> {
  const catalog = await catalogToChange(server, context);
  const users = new UserCommands(server, context, catalog);
  const roles = new RoleCommands(server, context, catalog);
  const databases = new DatabaseCommands(server, context);
  switch (command.kind) {
    case 'createUser':
      return users.create(command);
    case 'alterUser':
      return users.alter(command);
    case 'renameUser':
      return users.rename(command);
    case 'dropUser':
      return users.drop(command);
    case 'alterCurrentUser':
      return users.changeOwnPassword(command);
    case 'grantRoles':
    case 'revokeRoles':
      return users.changeRoles(command);
    case 'createRole':
      return roles.create(command);
    case 'dropRole':
      return roles.drop(command);
    case 'renameRole':
      return roles.rename(command);
    case 'grantPrivilege':
    case 'revokePrivilege':
      return roles.changePrivileges(command);
    case 'createDatabase':
      return databases.create(command);
    case 'alterDatabase':
      return databases.alter(command);
    case 'dropDatabase':
      return databases.drop(command);
    case 'startDatabase':
    case 'stopDatabase':
      return databases.startOrStop(command);
    case 'unsupportedCommand':
      throw new DatabaseError(
        'Neo.ClientError.Statement.UnsupportedAdministrationCommand',
        `Unsupported administration command: ${command.words}`,
      );
  }
}

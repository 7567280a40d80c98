import * as P from '../generated/CypherParser.js';
import { T } from '../scan/vocabulary.js';
import type { AdministrationCommand, OnExisting, Statement, Text, UserSettings } from '../syntax/index.js';
import { buildUse } from './clauses.js';
import { buildPropertyMap } from './patterns.js';
import { buildSchemaCommand } from './schema.js';
import { buildDatabaseName } from './show.js';
import { endOf, startOf, type Source } from './source.js';

export function buildCommand(source: Source, context: P.CommandStatementContext): Statement['body'] {
  const command = (context._creation ?? context._removal ?? context._change)!;
  const span = { start: startOf(context), end: endOf(command) };
  const schema = buildSchemaCommand(source, command, { use: context._use && buildUse(source, context._use), ...span });
  if (schema === undefined)
    return { kind: 'administration', command: { ...buildAdministration(source, context), ...span } };
  if (context._replace)
    source.fail('OR REPLACE cannot be used with an index or constraint. Drop it first', context._replace.start);
  return { kind: 'schema', command: schema };
}

type WithoutSpan<Command> = Command extends unknown ? Omit<Command, 'start' | 'end'> : never;

function onExisting(
  source: Source,
  statement: P.CommandStatementContext,
  guard: P.IfNotExistsContext | undefined,
): OnExisting {
  if (statement._replace && guard) source.fail('OR REPLACE and IF NOT EXISTS cannot be used together', startOf(guard));
  return statement._replace ? 'replace' : guard ? 'ignore' : 'fail';
}

function waits(context: P.WaitingContext | undefined): boolean {
  return context?.start!.type === T.WAIT;
}

function buildAdministration(source: Source, statement: P.CommandStatementContext): WithoutSpan<AdministrationCommand> {
  const context = (statement._creation ?? statement._removal ?? statement._change)!;
  if (
    (context instanceof P.CreateUserContext || context instanceof P.AlterUserContext) &&
    usesOtherProviders(source, context)
  ) {
    return { kind: 'unsupportedCommand', words: "An AUTH provider other than 'native'" };
  }
  if (context instanceof P.CreateUserContext) {
    const settings = buildUserSettings(source, context._settings);
    if (settings.password === undefined) source.fail('A new user needs `SET PASSWORD`', endOf(context));
    return {
      kind: 'createUser',
      name: source.textOf(context._name),
      onExisting: onExisting(source, statement, context._guard),
      ...settings,
    };
  }
  if (context instanceof P.AlterUserContext) {
    if (!context._removeHome && context._settings.length === 0)
      source.fail('ALTER USER needs a SET or a REMOVE', endOf(context));
    const settings = {
      homeDatabase: context._removeHome ? null : undefined,
      ...buildUserSettings(source, context._settings),
    };
    return { kind: 'alterUser', name: source.textOf(context._name), ifExists: Boolean(context._guard), ...settings };
  }
  if (context instanceof P.CreateRoleContext) {
    const { _name: name, _guard: guard, _copy: copy, _original: original } = context;
    if (copy && source.keyword(copy) !== 'COPY') source.fail('Invalid input: expected COPY', copy.start);
    const copyOf = original ? source.textOf(original) : undefined;
    return { kind: 'createRole', name: source.textOf(name), onExisting: onExisting(source, statement, guard), copyOf };
  }
  if (context instanceof P.DropRoleContext)
    return { kind: 'dropRole', name: source.textOf(context._name), ifExists: Boolean(context._guard) };
  if (context instanceof P.RenameUserContext || context instanceof P.RenameRoleContext) {
    return {
      kind: context instanceof P.RenameUserContext ? 'renameUser' : 'renameRole',
      name: source.textOf(context._name),
      newName: source.textOf(context._newName),
      ifExists: Boolean(context._guard),
    };
  }
  if (context instanceof P.DropUserContext)
    return { kind: 'dropUser', name: source.textOf(context._name), ifExists: Boolean(context._guard) };
  if (context instanceof P.AlterCurrentUserContext) {
    return {
      kind: 'alterCurrentUser',
      oldPassword: source.textOf(context._old),
      newPassword: source.textOf(context._new_),
    };
  }
  if (context instanceof P.ChangeRolesContext) {
    const texts = (list: P.TextListContext | undefined): Text[] => list!._texts.map((token) => source.textOf(token));
    return {
      kind: context.start!.type === T.GRANT ? 'grantRoles' : 'revokeRoles',
      roles: texts(context._roles),
      users: texts(context._users),
    };
  }
  const name = buildDatabaseName(source, (context as P.SwitchDatabaseContext)._name!);
  const wait = waits((context as P.SwitchDatabaseContext)._wait);
  if (context instanceof P.CreateDatabaseContext) {
    if (context._language) return { kind: 'unsupportedCommand', words: 'CREATE DATABASE with DEFAULT LANGUAGE' };
    const options = buildPropertyMap(source, context._settings?._value);
    return { kind: 'createDatabase', name, onExisting: onExisting(source, statement, context._guard), options, wait };
  }
  if (context instanceof P.SetDatabaseOptionContext) {
    const { _option: written, _value: token } = context;
    const option = source.nameText(written!);
    const isNumber = token?.type === T.INTEGER_LITERAL;
    const value = isNumber ? Number(source.written(token).replaceAll('_', '')) : token ? source.textOf(token) : null;
    return { kind: 'alterDatabase', name, ifExists: Boolean(context._guard), option, value, wait };
  }
  if (context instanceof P.DropDatabaseContext) {
    if (context._dump) return { kind: 'unsupportedCommand', words: 'DROP DATABASE with DUMP DATA' };
    return { kind: 'dropDatabase', name, ifExists: Boolean(context._guard), wait };
  }
  return { kind: context.start!.type === T.START ? 'startDatabase' : 'stopDatabase', name, wait };
}

function usesOtherProviders(source: Source, context: P.CreateUserContext | P.AlterUserContext): boolean {
  const isOther = ({ _id, _provider, _settings }: P.UserSettingContext): boolean =>
    Boolean(_id) || (Boolean(_provider) && (source.string(_provider) !== 'native' || _settings.some(isOther)));
  return (context instanceof P.AlterUserContext && Boolean(context._removeAuth)) || context._settings.some(isOther);
}

function buildUserSettings(source: Source, contexts: readonly P.UserSettingContext[]): UserSettings {
  const settings: Record<string, unknown> = {};
  for (const context of contexts.flatMap((one) => (one._provider ? one._settings : [one]))) {
    const set = <Key extends keyof UserSettings>(key: Key, value: UserSettings[Key]): void => {
      if (key in settings) source.fail('Invalid input: this setting is given twice', startOf(context));
      settings[key] = value;
    };
    if (context._password) set('password', source.textOf(context._password));
    if (context._encrypted) set('encrypted', true);
    if (context._change) set('changeRequired', !context._change._not);
    if (context._status) set('suspended', context._status.type === T.SUSPENDED);
    if (context._home) set('homeDatabase', buildDatabaseName(source, context._home));
  }
  return settings;
}

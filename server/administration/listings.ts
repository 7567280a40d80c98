import { formatAddress } from '../../bolt/index.js';
import {
  dateTimeOfMillis,
  isList,
  type MapValue,
  parseType,
  type ProcedureContext,
  type ProcedureDefinition,
  typeError,
  Types,
  type Value,
} from '../../core/index.js';
import type { UserRecord } from '../catalog/system-catalog.js';
import { defaultDatabaseName, systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import type { DatabaseEntry } from '../databases.js';
import { builtInRoles, publicRole, requireAdmin, rolesIn, userOf } from '../security/roles.js';
import { privilegeCommandRows, privilegeRows } from './privilege-listings.js';
import { memberColumns, serverColumns, serverRows } from './members.js';
import { allSettings } from './settings.js';
import { catalogSeenBy } from './user-drafts.js';

/** Columns by name, each with its type. One that is marked `?` appears only under YIELD. */
type Columns = Readonly<Record<string, string>>;
type Row = Readonly<Record<string, Value>>;

/** The hidden procedure behind a SHOW command. Its one argument holds what the command says besides its subject. */
function listing(
  subject: string,
  columns: Columns,
  rows: (context: ProcedureContext, settings: MapValue) => Row[],
): ProcedureDefinition {
  const outputs = Object.entries(columns).map(([name, type]) => ({ name, type: parseType(type.replace('?', '')) }));
  return {
    name: `magpie.show.${subject}`,
    description: '',
    inputs: [{ name: 'settings', type: Types.map }],
    outputs,
    defaultOutputs: Object.keys(columns).filter((name) => !columns[name].endsWith('?')),
    mode: 'DBMS',
    hidden: true,
    worksOnSystem: true,
    call: (context, [settings]) =>
      rows(context, settings as MapValue).map((row) => outputs.map(({ name }) => row[name] ?? null)),
  };
}

export function boltAddress({ configuration, ports }: ServerContext): string {
  return formatAddress(configuration.bolt.host, ports.bolt);
}

const databaseColumns: Columns = {
  name: 'STRING',
  type: 'STRING',
  aliases: 'LIST<STRING>',
  access: 'STRING',
  databaseID: 'STRING?',
  serverID: 'STRING?',
  address: 'STRING',
  role: 'STRING',
  writer: 'BOOLEAN',
  requestedStatus: 'STRING',
  currentStatus: 'STRING',
  statusMessage: 'STRING',
  default: 'BOOLEAN',
  home: 'BOOLEAN',
  currentPrimariesCount: 'INTEGER?',
  currentSecondariesCount: 'INTEGER?',
  requestedPrimariesCount: 'INTEGER?',
  requestedSecondariesCount: 'INTEGER?',
  creationTime: 'ZONED DATETIME?',
  lastStartTime: 'ZONED DATETIME?',
  lastStopTime: 'ZONED DATETIME?',
  store: 'STRING?',
  lastCommittedTxn: 'INTEGER?',
  replicationLag: 'INTEGER?',
  constituents: 'LIST<STRING>',
  options: 'MAP?',
};

function databaseRow(server: ServerContext, { name, database, online, changedAtMs }: DatabaseEntry, home: string): Row {
  const status = online ? 'online' : 'offline';
  return {
    name,
    type: name === systemDatabaseName ? 'system' : 'standard',
    aliases: [],
    access: 'read-write',
    databaseID: database?.uuid ?? null,
    address: boltAddress(server),
    role: online ? 'primary' : 'unknown',
    writer: online,
    requestedStatus: status,
    currentStatus: status,
    statusMessage: '',
    default: name === defaultDatabaseName,
    home: name === home,
    currentPrimariesCount: online ? 1 : 0,
    currentSecondariesCount: 0,
    [online ? 'lastStartTime' : 'lastStopTime']: dateTimeOfMillis(changedAtMs),
    store: 'magpie',
    replicationLag: 0,
    constituents: [],
    options: new Map<string, Value>([
      ...(database?.captureMode ? [['txLogEnrichment', database.captureMode] as const] : []),
      ...Object.entries(server.catalog.limitsOf(name)),
    ]),
  };
}

function databaseRows(server: ServerContext, { user }: ProcedureContext, settings: MapValue): Row[] {
  const record = user && server.catalog.userNamed(user.name);
  const home = record?.homeDatabase ?? defaultDatabaseName;
  const isShown = (name: string): boolean =>
    user === null ||
    user.roles.includes('admin') ||
    (Boolean(record) && userOf(server.catalog, record!).rightsOn(name).access);
  const only = settings.get('only');
  const wanted = only === 'home' ? home : only === 'default' ? defaultDatabaseName : settings.get('name');
  if (wanted !== undefined && typeof wanted !== 'string') throw typeError("A database's name must be a string");
  const entries = server.databases
    .entries()
    .filter(({ name }) => (wanted === undefined || name === wanted.toLowerCase()) && isShown(name));
  const members = server.cluster?.members();
  return entries.flatMap((entry) => {
    const row = databaseRow(server, entry, home);
    return members?.map((member) => ({ ...row, ...memberColumns(entry, member, members) })) ?? [row];
  });
}

const userColumns: Columns = {
  user: 'STRING',
  roles: 'LIST<STRING>',
  passwordChangeRequired: 'BOOLEAN',
  suspended: 'BOOLEAN',
  home: 'STRING',
};

function userRow(record: UserRecord): Row {
  const { name, changeRequired, suspended, homeDatabase } = record;
  return {
    user: name,
    roles: [...record.roles, publicRole],
    passwordChangeRequired: changeRequired,
    suspended,
    home: homeDatabase,
    provider: 'native',
    auth: new Map(Object.entries({ password: '***', changeRequired })),
  };
}

function sortedUsers(server: ServerContext, { transaction }: ProcedureContext): UserRecord[] {
  return catalogSeenBy(server, transaction).state.users.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

function roleRows(server: ServerContext, context: ProcedureContext, settings: MapValue): Row[] {
  const roles = rolesIn(catalogSeenBy(server, context.transaction).state).map(({ name }) => name);
  const users = sortedUsers(server, context);
  return roles.sort().flatMap((role): Row[] => {
    const members = users.filter((user) => role === publicRole || user.roles.includes(role));
    const immutable = builtInRoles.some(({ name }) => name === role);
    if (members.length === 0 && settings.get('populated')) return [];
    if (members.length === 0 || !settings.get('withUsers')) return [{ role, immutable }];
    return members.map(({ name }) => ({ role, member: name, immutable }));
  });
}

const settingColumns: Columns = {
  name: 'STRING',
  value: 'STRING',
  isDynamic: 'BOOLEAN',
  defaultValue: 'STRING',
  description: 'STRING',
  startupValue: 'STRING?',
  isExplicitlySet: 'BOOLEAN?',
  validValues: 'STRING?',
  isDeprecated: 'BOOLEAN?',
};

function settingRows(server: ServerContext, names: Value | undefined): Row[] {
  const wanted = names === undefined ? undefined : isList(names) ? names : [names];
  if (wanted?.some((name) => typeof name !== 'string')) throw typeError('Expected a string or a list of strings');
  return allSettings(server)
    .filter(({ name }) => wanted?.includes(name) ?? true)
    .map((setting) => ({
      ...setting,
      isDynamic: false,
      startupValue: setting.value,
      isExplicitlySet: setting.value !== setting.defaultValue,
      isDeprecated: false,
    }));
}

const aliasColumns: Columns = {
  name: 'STRING',
  composite: 'STRING',
  database: 'STRING',
  location: 'STRING',
  url: 'STRING',
  user: 'STRING',
};

const privilegeColumns: Columns = {
  access: 'STRING',
  action: 'STRING',
  resource: 'STRING',
  graph: 'STRING',
  segment: 'STRING',
  role: 'STRING',
  immutable: 'BOOLEAN',
};

export function listings(server: ServerContext): ProcedureDefinition[] {
  type Rows = Parameters<typeof listing>[2];
  const forAdmin =
    (action: string, rows: Rows): Rows =>
    (context, settings) => {
      requireAdmin(context.user, action);
      return rows(context, settings);
    };
  const databases: Rows = (context, settings) => databaseRows(server, context, settings);
  const users = forAdmin('SHOW USERS', (context) => sortedUsers(server, context).map(userRow));
  const roles = forAdmin('SHOW ROLES', (context, settings) => roleRows(server, context, settings));
  const privileges: Rows = (context, settings) =>
    privilegeRows(catalogSeenBy(server, context.transaction), context, settings);
  const { default: _default, home: _home, ...oneDatabaseColumns } = databaseColumns;
  return [
    listing('databases', databaseColumns, databases),
    listing('oneDatabase', oneDatabaseColumns, databases),
    listing(
      'servers',
      serverColumns,
      forAdmin('SHOW SERVERS', () => serverRows(server, boltAddress(server))),
    ),
    listing('aliases', aliasColumns, () => []),
    listing('currentUser', userColumns, (context) =>
      sortedUsers(server, context)
        .filter(({ name }) => name === context.user?.name)
        .map(userRow),
    ),
    listing('users', userColumns, users),
    listing('usersWithAuth', { ...userColumns, provider: 'STRING', auth: 'MAP' }, users),
    listing('roles', { role: 'STRING', immutable: 'BOOLEAN?' }, roles),
    listing('rolesWithUsers', { role: 'STRING', member: 'STRING', immutable: 'BOOLEAN?' }, roles),
    listing('privileges', privilegeColumns, privileges),
    listing('userPrivileges', { ...privilegeColumns, user: 'STRING' }, privileges),
    listing('privilegeCommands', { command: 'STRING', immutable: 'BOOLEAN?' }, (context, settings) =>
      privilegeCommandRows(catalogSeenBy(server, context.transaction), context, settings),
    ),
    listing(
      'settings',
      settingColumns,
      forAdmin('SHOW SETTINGS', (_context, settings) => settingRows(server, settings.get('names'))),
    ),
  ];
}

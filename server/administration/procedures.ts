import { randomBytes } from 'node:crypto';
import { routingTable } from '../../bolt/index.js';
import { defineProcedure, isMap, type ProcedureDefinition, settle, type Value } from '../../core/index.js';
import { defaultDatabaseName, systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { neo4jEdition, neo4jVersion, productVersion } from '../version.js';
import { connectionRows, killConnections } from './connections.js';
import { queryBeans } from './jmx.js';
import { boltAddress, listings } from './listings.js';
import { allSettings, clientSettings, type Setting } from './settings.js';

const settingOutputs =
  '(name :: STRING, description :: STRING, value :: STRING, dynamic :: BOOLEAN, defaultValue :: STRING, ' +
  'startupValue :: STRING, explicitlySet :: BOOLEAN, validValues :: STRING)';

function settingRow({ name, description, value, defaultValue, validValues }: Setting): Value[] {
  return [name, description, value, false, defaultValue, value, value !== defaultValue, validValues];
}

function dbms(
  signature: string,
  description: string,
  call: ProcedureDefinition['call'],
  admin = false,
): ProcedureDefinition {
  return defineProcedure(signature, { mode: 'DBMS', description, admin, worksOnSystem: true }, call);
}

function routingProcedure(server: ServerContext, name: string): ProcedureDefinition {
  return dbms(
    `${name}(context :: MAP, database = null :: STRING) :: (ttl :: INTEGER, servers :: LIST<MAP>)`,
    'Lists the servers of a database by their roles. A lone server has every role.',
    (_context, [routing, database]) => {
      server.databases.find((database as string | null) ?? defaultDatabaseName);
      const dialled = isMap(routing) ? routing.get('address') : undefined;
      const { ttl, servers } =
        server.cluster?.routes() ?? routingTable(typeof dialled === 'string' ? dialled : boltAddress(server));
      return [[ttl, servers.map((entry) => new Map(Object.entries(entry)))]];
    },
  );
}

async function serverId({ catalog, commandTurns }: ServerContext): Promise<string> {
  await commandTurns.take(async () => {
    if (catalog.state.id === undefined) await catalog.update({ id: randomBytes(32).toString('hex').toUpperCase() });
  });
  return catalog.state.id!;
}

function connectionProcedures(server: ServerContext): ProcedureDefinition[] {
  const killed = '(connectionId :: STRING, username :: STRING, message :: STRING)';
  return [
    dbms(
      'dbms.listConnections() :: (connectionId :: STRING, connectTime :: STRING, connector :: STRING, username :: STRING, ' +
        'userAgent :: STRING, serverAddress :: STRING, clientAddress :: STRING)',
      'Lists the Bolt connections: all of them to an administrator, and their own to other users.',
      (context) => connectionRows(context, server),
    ),
    dbms(
      `dbms.killConnection(id :: STRING) :: ${killed}`,
      'Closes a connection, and rolls back its transaction.',
      (context, ids) => killConnections(context, server, ids),
    ),
    dbms(
      `dbms.killConnections(ids :: LIST<STRING>) :: ${killed}`,
      'Closes connections, and rolls back their transactions.',
      (context, [ids]) => killConnections(context, server, (ids ?? []) as Value[]),
    ),
  ];
}

/** The procedures that tell of the server rather than of a graph. */
export function serverProcedures(server: ServerContext): ProcedureDefinition[] {
  return [
    ...listings(server),
    ...connectionProcedures(server),
    dbms(
      'db.clearQueryCaches() :: (value :: STRING)',
      "Forgets the database's parsed and planned queries.",
      ({ transaction }) => {
        // The call itself is among them.
        const count = server.databases.find(transaction.databaseName).clearQueryCaches() - 1;
        return [[count > 0 ? `Query caches successfully cleared of ${count} queries.` : 'Query cache already empty.']];
      },
      true,
    ),
    dbms(
      'dbms.info() :: (id :: STRING, name :: STRING, creationDate :: STRING)',
      "The server's identity, which lasts as long as its data folder. When it was created is not recorded, and null.",
      function* () {
        yield [yield* settle(serverId(server)), systemDatabaseName, null];
      },
    ),
    dbms(
      'dbms.licenseAgreementDetails() :: (status :: STRING, daysLeftOnTrial :: INTEGER, totalTrialDays :: INTEGER)',
      'Tells tools that there is no licence to accept, and no trial.',
      () => [['yes', 0, 0]],
    ),
    dbms(
      'dbms.queryJmx(query :: STRING) :: (name :: STRING, description :: STRING, attributes :: MAP)',
      "Gives the process's memory, system and uptime, as the Java beans of those names would.",
      (_context, [pattern]) => queryBeans((pattern as string | null) ?? ''),
    ),
    dbms(
      'dbms.components() :: (name :: STRING, versions :: LIST<STRING>, edition :: STRING)',
      'Gives the version of Neo4j that this server stands in for.',
      () => [['Neo4j Kernel', [neo4jVersion], neo4jEdition]],
    ),
    dbms('magpie.version() :: (version :: STRING)', "Gives Magpie's own version.", () => [[productVersion]]),
    dbms(
      'dbms.showCurrentUser() :: (username :: STRING, roles :: LIST<STRING>, flags :: LIST<STRING>)',
      'Shows the user who is logged in. The name is empty if the server asks for no login.',
      ({ user }) => [user === null ? ['', [], []] : [user.name, user.roles, []]],
    ),
    dbms(
      `dbms.listConfig(searchString = "" :: STRING) :: ${settingOutputs}`,
      'Lists the settings whose names contain the text.',
      (_context, [search]) =>
        allSettings(server)
          .filter(({ name }) => name.includes(((search as string | null) ?? '').toLowerCase()))
          .map(settingRow),
      true,
    ),
    dbms(`dbms.clientConfig() :: ${settingOutputs}`, 'Lists the settings that concern client applications.', () =>
      clientSettings(server).map(settingRow),
    ),
    routingProcedure(server, 'dbms.routing.getRoutingTable'),
    routingProcedure(server, 'dbms.cluster.routing.getRoutingTable'),
  ];
}

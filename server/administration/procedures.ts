import { routingTable } from '../../bolt/index.js';
import { defineProcedure, isMap, type ProcedureDefinition, type Value } from '../../core/index.js';
import { defaultDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import { neo4jEdition, neo4jVersion, productVersion } from '../version.js';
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
    'Lists the servers of a database by their roles: this one, in every role.',
    (_context, [routing, database]) => {
      server.databases.find((database as string | null) ?? defaultDatabaseName);
      const dialled = isMap(routing) ? routing.get('address') : undefined;
      const { ttl, servers } = routingTable(typeof dialled === 'string' ? dialled : boltAddress(server));
      return [[ttl, servers.map((entry) => new Map(Object.entries(entry)))]];
    },
  );
}

/** The procedures that tell of the server rather than of a graph. */
export function serverProcedures(server: ServerContext): ProcedureDefinition[] {
  return [
    ...listings(server),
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

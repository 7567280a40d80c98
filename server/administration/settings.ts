import { formatAddress } from '../../bolt/index.js';
import { storeUsage } from '../../core/index.js';
import { defaultBoltPort, defaultHost, defaultHttpPort } from '../config/configuration.js';
import { defaultDatabaseName } from '../config/database-names.js';
import { defaultServerLimits, formatQuantity, limitDescriptions, limitNames, unitExamples } from '../config/limits.js';
import type { ServerContext } from '../context.js';

/** One row of SHOW SETTINGS. None can change while the server runs. */
export interface Setting {
  readonly name: string;
  readonly description: string;
  readonly value: string | null;
  readonly defaultValue: string | null;
  readonly validValues: string;
}

function setting(
  name: string,
  description: string,
  value: string | boolean | null,
  defaultValue: string | boolean | null = value,
): Setting {
  const validValues = typeof value === 'boolean' ? 'true or false' : 'text';
  const text = (given: string | boolean | null): string | null => given?.toString() ?? null;
  return { name, description, value: text(value), defaultValue: text(defaultValue), validValues };
}

/** What any client may read. Neo4j Browser does so when it connects. */
export function clientSettings({ logins }: ServerContext): Setting[] {
  return [
    setting('client.allow_telemetry', 'Whether client applications may report on their use', false),
    setting('dbms.security.auth_enabled', 'Whether clients must log in', logins.areRequired, false),
  ];
}

/** Sorted by name, which is Neo4j's wherever Neo4j has the same setting. */
export function allSettings(server: ServerContext): Setting[] {
  const { bolt, http, tls, data, importDir, defaultLanguage, logLevel, limits } = server.configuration;
  const { ports } = server;
  const defaults = defaultServerLimits();
  const httpAddress = ports.http === null ? null : formatAddress(http!.host, ports.http);
  // prettier-ignore
  return [
    ...clientSettings(server),
    setting('db.query.default_language', 'Cypher for statements that name no version', `CYPHER_${defaultLanguage}`, 'CYPHER_5'),
    setting('initial.dbms.default_database', 'The database of users who have no home database', defaultDatabaseName),
    setting('magpie.log.level', 'The least severe entries of the log', logLevel, 'info'),
    setting('magpie.store.size', 'Memory for graphs and indexes', formatQuantity(storeUsage().limitBytes, 'size')),
    setting('server.bolt.listen_address', 'Where Bolt is served', formatAddress(bolt.host, ports.bolt), `${defaultHost}:${defaultBoltPort}`),
    setting('server.bolt.thread_pool_max_size', 'The limit on connections, under the name that the JDBC driver reads', `${limits.connections}`, `${defaults.connections}`),
    setting('server.bolt.tls_level', 'Whether Bolt is encrypted', tls ? 'REQUIRED' : 'DISABLED', 'DISABLED'),
    setting('server.directories.data', 'The data folder; none for a server in memory', data, 'data'),
    setting('server.directories.import', 'The folder that LOAD CSV may read', importDir ?? null, null),
    setting('server.http.enabled', 'Whether HTTP is served', httpAddress !== null, true),
    setting('server.http.listen_address', 'Where HTTP is served', httpAddress, `${defaultHost}:${defaultHttpPort}`),
    ...limitNames.map((key) => {
      const { setting: name, description, unit } = limitDescriptions[key];
      const [value, defaultValue] = [limits[key], defaults[key]].map((amount) => formatQuantity(amount, unit));
      return { name, description, value, defaultValue, validValues: unitExamples[unit] };
    }),
  ].sort((a, b) => (a.name < b.name ? -1 : 1));
}

// How the commands that speak Bolt reach a server, ours or Neo4j, with cypher-shell's flags and environment variables.
import { type Command, Option } from 'commander';
import neo4j, { type Config, type Driver, type Session, type SessionConfig } from 'neo4j-driver';
import { ask, canAsk } from './prompt.js';

export interface ConnectionOptions {
  readonly address: string;
  readonly username?: string;
  readonly password?: string;
  readonly database?: string;
  readonly encryption?: 'true' | 'false' | 'default';
  /** For the driver's own log. */
  readonly logging?: Config['logging'];
}

export type Parameters = Record<string, unknown>;

export function addConnectionOptions(command: Command): Command {
  const address = process.env.NEO4J_ADDRESS || process.env.NEO4J_URI || 'bolt://localhost:7687';
  return command
    .addOption(new Option('-a, --address <uri>', 'the server (env: NEO4J_ADDRESS, NEO4J_URI)').default(address))
    .addOption(new Option('--uri <uri>').hideHelp())
    .on('option:uri', (uri: string) => command.setOptionValueWithSource('address', uri, 'cli'))
    .addOption(new Option('-u, --username <name>', 'the user').env('NEO4J_USERNAME'))
    .addOption(new Option('-p, --password <password>', 'asked for if the server wants one').env('NEO4J_PASSWORD'))
    .addOption(new Option('-d, --database <name>', 'the database').env('NEO4J_DATABASE'))
    .addOption(new Option('--encryption <mode>', 'by default, as the URI says').choices(['true', 'false', 'default']));
}

export function codeOf(error: unknown): string {
  return (error as { code?: string }).code ?? '';
}

/** Integers arrive as `bigint` and floats as `number`. */
export class Connection {
  constructor(
    readonly driver: Driver,
    readonly uri: string,
    readonly user: string | undefined,
    readonly database: string | undefined,
  ) {}

  session(config: SessionConfig = {}): Session {
    return this.driver.session({ database: this.database, ...config });
  }

  /** Runs one statement in auto-commit and gathers its rows. */
  async rows<Row extends unknown[]>(text: string, parameters: Parameters = {}, config?: SessionConfig): Promise<Row[]> {
    const session = this.session(config);
    try {
      return (await session.run(text, parameters)).records.map((record) => [...record.values()] as Row);
    } finally {
      await session.close();
    }
  }

  async isMagpie(): Promise<boolean> {
    try {
      return (await this.rows('CALL magpie.version()')).length > 0;
    } catch (error) {
      if (codeOf(error).startsWith('Neo.ClientError.')) return false;
      throw error;
    }
  }

  close(): Promise<void> {
    return this.driver.close();
  }
}

/** Adds the scheme that a plain `host:port` lacks, and takes out a login such as `neo4j://user:password@host`. */
function parseAddress({ address, encryption }: ConnectionOptions): { uri: string; user?: string; password?: string } {
  const [, scheme = 'bolt', user, password, rest] = /^(?:([\w+]+):\/\/)?(?:([^:@]*)(?::(.*))?@)?(.*)$/s.exec(address)!;
  if (!/^(bolt|neo4j)(\+s|\+ssc)?$/.test(scheme))
    throw new Error(`${scheme}:// is not a Bolt address; use bolt:// or neo4j://`);
  const secured = encryption === 'true' && !scheme.includes('+') ? `${scheme}+s` : scheme;
  return {
    uri: `${secured}://${rest}`,
    user: user && decodeURIComponent(user),
    password: password && decodeURIComponent(password),
  };
}

/**
 * Rewords the driver's error. Its advice is meant for programmers, and it gives none when the URI's scheme is wrong.
 */
function reasonOf({ message }: Error, uri: string): string {
  const reason = (/Caused by: (.+)/s.exec(message)?.[1] ?? message).trim();
  if (reason.startsWith('Server certificate is not trusted')) {
    const detail = /Socket responded with: (\S+)/.exec(reason)?.[1];
    return (
      `its certificate is not trusted${detail ? ` (${detail})` : ''}. ` +
      "Name its issuer's PEM file in NODE_EXTRA_CA_CERTS, or accept any certificate with bolt+ssc://"
    );
  }
  if (reason.includes('before secure TLS connection')) return `${reason}. If the server has no TLS, use bolt://`;
  if (uri.startsWith('bolt://') && reason.includes('closed by server'))
    return `${reason}. If the server has TLS, use bolt+s://`;
  return reason || 'the connection was refused';
}

async function open(
  uri: string,
  user: string | undefined,
  password: string | undefined,
  options: ConnectionOptions,
): Promise<Connection> {
  const login = user === undefined ? undefined : neo4j.auth.basic(user, password ?? '');
  const { database, logging } = options;
  const driver = neo4j.driver(uri, login, {
    logging,
    useBigInt: true,
    telemetryDisabled: true,
    connectionTimeout: 15_000,
  });
  try {
    await driver.getServerInfo({ database: 'system' });
    return new Connection(driver, uri, user, database);
  } catch (cause) {
    await driver.close();
    const code = codeOf(cause);
    // As in cypher-shell, a server that cannot route is tried directly.
    if (uri.startsWith('neo4j') && !code.includes('.Security.'))
      return open(uri.replace('neo4j', 'bolt'), user, password, options);
    if (code !== neo4j.error.SERVICE_UNAVAILABLE) throw cause;
    throw new Error(`cannot connect to ${uri}: ${reasonOf(cause as Error, uri)}`, { cause });
  }
}

/** Asks for a login only if the server wants one that was not given. `loginFlags` names the flags for it. */
export async function connect(options: ConnectionOptions, loginFlags: string = '-u and -p'): Promise<Connection> {
  const parsed = parseAddress(options);
  const { uri } = parsed;
  // Scripts often pass a variable that is set to nothing.
  const password = options.password || parsed.password;
  const user = options.username || parsed.user;
  try {
    // An empty password would count as a failed login.
    return await open(uri, password === undefined ? undefined : (user ?? 'neo4j'), password, options);
  } catch (cause) {
    if (codeOf(cause) !== 'Neo.ClientError.Security.Unauthorized' || password !== undefined) throw cause;
    if (!canAsk()) throw new Error(`${uri} wants a login; give it with ${loginFlags}`, { cause });
    const name = user ?? ((await ask(`username for ${uri}: `)) || 'neo4j');
    return open(uri, name, await ask('password: ', true), options);
  }
}

/** Connects, does the work, and disconnects. */
export async function withConnection<T>(
  options: ConnectionOptions,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const connection = await connect(options);
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}

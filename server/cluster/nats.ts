import { setTimeout as sleep } from 'node:timers/promises';
import { connect, credsAuthenticator, type NatsConnection, type NodeConnectionOptions } from '@nats-io/transport-node';
import type { ClusterSettings } from '../config/cluster.js';
import type { Log } from '../observability/log.js';
import { LaunchRefusal } from './errors.js';

const monitorTimeoutMs = 3000;
const replicasMin = 3;

function connectionOptions({ servers, creds, ca, cert, key, name }: ClusterSettings): NodeConnectionOptions {
  const urls = servers.map((url) => new URL(url));
  const login = urls.find(({ username }) => username !== '');
  const [user, pass] = [login?.username, login?.password].map((part) => part && decodeURIComponent(part));
  const needsTls = ca !== undefined || cert !== undefined || urls.some(({ protocol }) => protocol === 'tls:');
  return {
    name: `magpie ${name}`,
    servers: urls.map(({ host }) => host),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    ...(creds === undefined ? {} : { authenticator: credsAuthenticator(Buffer.from(creds)) }),
    ...(needsTls ? { tls: { ca, cert, key } } : {}),
    // Only the servers that were named have had their settings checked.
    ignoreClusterUpdates: true,
    ignoreAuthErrorAbort: true,
    noAsyncTraces: true,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    timeout: 1500,
    // A frozen server keeps its sockets open, so only pings find it out.
    pingInterval: 700,
    maxPingOut: 2,
  };
}

/** Tries until it works, and says why it is waiting. Only a `LaunchRefusal` ends it. */
export async function patiently<T>(log: Log, what: string, attempt: () => Promise<T>): Promise<T> {
  for (let reported = ''; ; await sleep(250)) {
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof LaunchRefusal) throw error;
      const reason = (error as Error).message;
      if (reason !== reported) log.warn(`Waiting ${what}`, { reason });
      reported = reason;
    }
  }
}

/**
 * The client forgets for good any server that fails before its first connection, unless it is told to wait, and then it
 * reports no fault at all. So a trial connection finds the faults, and the real one waits.
 */
export async function connectToNats(settings: ClusterSettings, log: Log): Promise<NatsConnection> {
  const trial = await patiently(log, 'for a NATS server', () =>
    connect(connectionOptions(settings)).catch((error: Error) => {
      const reason = [error.message, (error.cause as Error | undefined)?.message].filter(Boolean).join(': ');
      if (!/authori[sz]|authentic|cert|tls|ssl|credentials/i.test(reason)) throw new Error(reason, { cause: error });
      throw new LaunchRefusal(`Cannot connect to NATS with these credentials and TLS settings: ${reason}`);
    }),
  );
  await trial.close();
  return connect({ ...connectionOptions(settings), waitOnFirstConnect: true });
}

/** The part of a NATS server's `/varz` that tells whether it keeps what it acknowledges. */
export interface Varz {
  readonly server_name?: string;
  readonly version?: string;
  readonly cluster?: { readonly name?: string };
  readonly jetstream?: { readonly config?: { readonly sync_always?: boolean } };
}

/** Releases before 2.15 have lost acknowledged messages in crashes and changes of membership. */
export function versionProblem(version: string): string | null {
  const [major, minor] = version.split('.').map(Number);
  return major > 2 || (major === 2 && minor >= 15) ? null : `is of version ${version}. Use 2.15 or later`;
}

export function settingsProblem({ version = '', cluster, jetstream }: Varz): string | null {
  if (jetstream?.config === undefined)
    return 'has no JetStream. Add to its configuration: jetstream { sync_interval: always }';
  if (cluster?.name === undefined)
    return `is in no cluster. Give ${replicasMin} servers a block cluster { name, listen, routes }`;
  if (jetstream.config.sync_always !== true) {
    return 'acknowledges writes before it syncs them. In the block jetstream of its configuration, set: sync_interval: always';
  }
  return versionProblem(version);
}

async function varzAt(monitor: string): Promise<Varz | null> {
  try {
    const response = await fetch(new URL('/varz', monitor), {
      signal: AbortSignal.timeout(monitorTimeoutMs),
      redirect: 'error',
    });
    const varz = (await response.json()) as Varz;
    return typeof varz.server_name === 'string' ? varz : null;
  } catch {
    return null;
  }
}

/**
 * Refuses settings that can lose writes. NATS shows them only on its monitoring port. A server that is down must not
 * keep a member from starting, so only the one that is connected has to answer, unless `needsAll`.
 */
export async function checkServers(
  nats: NatsConnection,
  { monitors }: ClusterSettings,
  log: Log,
  needsAll: boolean,
): Promise<void> {
  const { version, server_name: connected } = nats.info!;
  const refuse = (name: string | undefined, problem: string | null): void => {
    if (problem !== null) throw new LaunchRefusal(`The NATS server '${name}' ${problem}`);
  };
  refuse(connected, versionProblem(version));
  if (monitors === 'unchecked') return log.warn('Not checking that NATS has sync_interval: always');
  const answers = await Promise.all(monitors.map(varzAt));
  for (const varz of answers) if (varz !== null) refuse(varz.server_name, settingsProblem(varz));
  const silent = monitors.filter((_, at) => answers[at] === null);
  if (!answers.some((varz) => varz?.server_name === connected) || (needsAll && silent.length > 0)) {
    throw new Error(
      `${silent.length > 0 ? `${silent.join(', ')} gave no /varz` : `no monitor is that of '${connected}'`}. ` +
        'Add the line http_port: 8222 to each NATS server, or name their monitoring ports with --cluster-monitor',
    );
  }
  if (silent.length > 0) log.warn('Could not check the settings of every NATS server', { silent });
}

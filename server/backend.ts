import type { BoltBackend } from '../bolt/index.js';
import { type ClientInfo, DatabaseError } from '../core/index.js';
import type { ServerContext } from './context.js';
import { neo4jVersion } from './version.js';

function describe({ connectionId, protocol, address, agent }: ClientInfo): Record<string, string> {
  return { connectionId, protocol, address, agent: agent.slice(0, 200) };
}

/** Anybody who reaches the port can cause refusals, and must not be able to fill a disk or a pipe with their entries. */
const refusalsLoggedMax = 30;
const refusalWindowMs = 60_000;

/** The server as a protocol sees it. */
export function createBackend({ logins, log, metrics, cluster }: ServerContext): BoltBackend {
  let windowEndMs = 0;
  let refusalsInWindow = 0;
  return {
    serverAgent: `Neo4j/${neo4jVersion}`,
    routes: () => cluster?.routes() ?? null,
    authenticate(credentials, client) {
      log.debug('Logging in', describe(client));
      return logins.logIn(credentials, client.address);
    },
    reportRefusal(error, client) {
      const isLogin = error instanceof DatabaseError && error.code.startsWith('Neo.ClientError.Security.');
      if (isLogin) metrics.failedLogins++;
      else metrics.refusedConnections++;
      if (performance.now() >= windowEndMs) [windowEndMs, refusalsInWindow] = [performance.now() + refusalWindowMs, 0];
      if (++refusalsInWindow === refusalsLoggedMax + 1) log.warn("This minute's further refusals are only counted");
      if (refusalsInWindow > refusalsLoggedMax) return;
      log.warn(isLogin ? 'Login failed' : 'Connection refused', {
        ...describe(client),
        reason: error.message.slice(0, 200),
      });
    },
    reportBug(error, client) {
      metrics.internalErrors++;
      log.error('Internal error', error, describe(client));
    },
  };
}

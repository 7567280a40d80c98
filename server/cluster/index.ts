import { hostname } from 'node:os';
import { formatAddress } from '../../bolt/index.js';
import type { DataDirectory } from '../../core/index.js';
import type { SystemCatalog, SystemState } from '../catalog/index.js';
import type { Configuration } from '../config/configuration.js';
import type { ServerContext } from '../context.js';
import type { Log } from '../observability/log.js';
import { Authenticator } from '../security/authenticator.js';
import { enlist, openLink } from './enlist.js';
import { Member } from './member.js';

/** A member at its launch. The server takes these steps in order. */
export interface Joining {
  /** The cluster's users, as this member last knew them. */
  readonly state: SystemState;
  openDatabases(context: ServerContext): Promise<void>;
  /** Once the ports are open. */
  start(context: ServerContext): void;
}

/** Founds or joins the cluster, unless the folder is a member's already. `onShutdown` takes steps that run in reverse. */
export async function joinCluster(
  { cluster: settings, auth, limits, bolt }: Configuration,
  directory: DataDirectory,
  log: Log,
  onShutdown: (step: () => unknown) => void,
): Promise<Joining> {
  const link = await openLink(settings!, directory, log);
  onShutdown(() => link.nats.close());
  const membership = await enlist(link, async (catalog: SystemCatalog) => {
    if (typeof auth === 'object') await new Authenticator(catalog, limits).configureLogin(auth.user, auth.password);
  });
  const state = membership.shared.server;
  if (typeof auth === 'object' && state.configuredLogin === null) {
    throw new Error(
      'The cluster was founded without a login, and NEO4J_AUTH counts only for the member that founds one',
    );
  }
  let member: Member;
  return {
    state,
    openDatabases(context) {
      context.cluster = member = new Member(link, context, membership);
      return member.openDatabases();
    },
    start({ ports }) {
      const host = ['0.0.0.0', '::'].includes(bolt.host) ? hostname() : bolt.host;
      member.start(settings!.advertise ?? formatAddress(host, ports.bolt));
      onShutdown(() => member.stop());
    },
  };
}

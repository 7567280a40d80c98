import type { Value } from '../core/index.js';
import type { Login, RoutingTable } from './backend.js';
import { asMap, asString, optional } from './fields.js';
import type { Metadata } from './replies.js';
import { asBookmarks } from './transaction-request.js';
import { type BoltVersion, Since } from './version.js';

const tableLifetimeSeconds = 300;
const defaultPort = 7687;

/** One server in every role. */
export function routingTable(address: string): RoutingTable {
  const addresses = [/:\d+$/.test(address) ? address : `${address}:${defaultPort}`];
  return { ttl: tableLifetimeSeconds, servers: ['WRITE', 'READ', 'ROUTE'].map((role) => ({ addresses, role })) };
}

/** A lone server advertises the address that the client dialled. Unlike our own, it is valid behind a port mapping or a proxy. */
export function answerRoute(
  [context, bookmarks, extra]: Value[],
  login: Login,
  localAddress: string,
  version: BoltVersion,
  ofCluster?: RoutingTable | null,
): Metadata {
  const address = optional(asMap(context, 'routing'), 'address', asString) || localAddress;
  if (bookmarks !== null) asBookmarks(bookmarks, 'bookmarks');
  const hasExtra = version >= Since.RouteExtra;
  const settings = hasExtra ? asMap(extra, 'extra') : new Map([['db', extra]]);
  const { database } = login.access(
    optional(settings, 'db', asString) || null,
    optional(settings, 'imp_user', asString),
  );
  return { rt: { ...(ofCluster ?? routingTable(address)), db: hasExtra ? database.name : undefined } };
}

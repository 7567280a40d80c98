/** What SHOW DATABASES and SHOW SERVERS say of a cluster's members. */
import type { Value } from '../../core/index.js';
import { isServing, type MemberView, totalLag } from '../cluster-view.js';
import { systemDatabaseName } from '../config/database-names.js';
import type { ServerContext } from '../context.js';
import type { DatabaseEntry } from '../databases.js';
import { productVersion } from '../version.js';

type Row = Readonly<Record<string, Value>>;

function statusOf({ name, online }: DatabaseEntry, { role, isLive, commits }: MemberView): string {
  if (!isLive) return 'unknown';
  if (name === systemDatabaseName) return 'online';
  if (role === 'halted') return 'quarantined';
  if (role === 'copying') return 'store copying';
  return !commits.has(name) ? 'starting' : online ? 'online' : 'offline';
}

/** As in Neo4j, every member that may lead is a `primary`, and the one that does is the `writer`. */
export function memberColumns(entry: DatabaseEntry, member: MemberView, all: readonly MemberView[]): Row {
  const status = statusOf(entry, member);
  return {
    serverID: member.id,
    address: member.address,
    role: status === 'online' ? 'primary' : 'unknown',
    writer: status === 'online' && member.role === 'leader',
    currentStatus: status,
    statusMessage: member.isLive ? '' : 'Server is unavailable',
    currentPrimariesCount: all.filter((other) => statusOf(entry, other) === 'online').length,
    lastCommittedTxn: member.commits.get(entry.name) ?? null,
    replicationLag: member.lags.get(entry.name) ?? 0,
  };
}

export const serverColumns = {
  serverId: 'STRING?',
  name: 'STRING',
  address: 'STRING',
  state: 'STRING',
  health: 'STRING',
  hosting: 'LIST<STRING>',
  version: 'STRING?',
  role: 'STRING?',
  replicationLag: 'INTEGER?',
};

export function serverRows({ cluster, databases }: ServerContext, ownAddress: string): Row[] {
  const hosting = databases.entries().map(({ name }) => name);
  const common = { state: 'Enabled', health: 'Available', hosting };
  if (cluster === null) return [{ ...common, name: ownAddress, address: ownAddress, version: productVersion }];
  return cluster.members().map((member) => ({
    ...common,
    ...(isServing(member) ? {} : { health: 'Unavailable', hosting: [] }),
    serverId: member.id,
    name: member.id,
    address: member.address,
    version: member.version,
    role: member.isLive ? member.role : 'unknown',
    replicationLag: totalLag(member),
  }));
}

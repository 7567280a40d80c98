/** Makes a data folder that of a member, before its databases open: by founding the cluster, or by copying from it. */
import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { NatsConnection } from '@nats-io/transport-node';
import { databaseIdOf, type DataDirectory, isUnused, renewDatabaseId } from '../../core/index.js';
import { type Membership, readMembership, SystemCatalog, writeMembership } from '../catalog/index.js';
import type { ClusterSettings } from '../config/cluster.js';
import { defaultDatabaseName } from '../config/database-names.js';
import type { Log } from '../observability/log.js';
import { IncomingCopy } from './copies.js';
import { LaunchRefusal } from './errors.js';
import { EntryKind, originOf } from './messages.js';
import { checkServers, connectToNats, patiently } from './nats.js';
import { Roster, type Status } from './roster.js';
import { SharedLog } from './shared-log.js';
import { NatsStream } from './stream.js';

/** A member's connection to its cluster. */
export interface Link {
  readonly settings: ClusterSettings;
  readonly directory: DataDirectory;
  readonly log: Log;
  readonly nats: NatsConnection;
  readonly stream: NatsStream;
  readonly roster: Roster;
}

/** Gives the folder the login that it founds a cluster with. */
type ConfigureLogin = (catalog: SystemCatalog) => Promise<void>;

export async function openLink(settings: ClusterSettings, directory: DataDirectory, log: Log): Promise<Link> {
  const nats = await connectToNats(settings, log);
  const roster = new Roster(nats, settings.name, settings.leaderTimeoutMs);
  return { settings, directory, log, nats, roster, stream: await NatsStream.open(nats, settings.name) };
}

/** The members that can give a copy. Followers come first, to spare the leader. */
export function donorsOf({ roster }: Link): Status[] {
  const live = roster.all().flatMap((peer) => (roster.isLive(peer) ? [peer.status] : []));
  return ['follower', 'leader'].flatMap((wanted) => live.filter(({ role }) => role === wanted));
}

export async function enlist(link: Link, configureLogin: ConfigureLogin): Promise<Membership> {
  const { nats, settings, directory, log, stream } = link;
  await patiently(log, "to check NATS's settings", () => checkServers(nats, settings, log, false));
  const stored = readMembership(directory);
  if (stored?.standing === 'member' && stored.position.sequence > 0) {
    // It can serve reads while the stream is out of reach, and checks again before it leads.
    await stream.check().catch((error: unknown) => (error instanceof LaunchRefusal ? Promise.reject(error) : null));
    return stored;
  }
  let attempts = 0;
  return patiently(log, 'to found or join the cluster', async () => {
    const isFounding = readMembership(directory)?.position.sequence === 0;
    if (isFounding || (await isVacant(link))) {
      const founded = await found(link, configureLogin);
      if (founded !== null) return founded;
    }
    return join(link, attempts++);
  });
}

/** If NATS has lost the stream while members are running, a new one must not found a second cluster beside them. */
async function isVacant(link: Link): Promise<boolean> {
  if ((await link.stream.check()) && (await link.stream.state()).last > 0) return false;
  if (readMembership(link.directory)?.standing === 'copying') throw new Error('the stream is missing');
  await sleep(link.settings.leaderTimeoutMs / 2);
  return donorsOf(link).length === 0;
}

/** Null if another member was first. */
async function found(link: Link, configureLogin: ConfigureLogin): Promise<Membership | null> {
  const { nats, settings, directory, log, stream } = link;
  await checkServers(nats, settings, log, true);
  if (!(await stream.check())) await stream.create();
  const before = readMembership(directory);
  // It is stored before the first message is sent, so that after a crash the same message finds out who has won.
  const founding = before?.position.sequence === 0 ? before : await foundingMembership(directory, configureLogin);
  await writeMembership(directory, founding);
  const shared = new SharedLog(stream, founding.position, (message) => log.warn(message));
  const outcome = await shared.write(EntryKind.Epoch, Buffer.from(founding.memberId), settings.commitTimeoutMs);
  if (outcome === 'deposed') return writeMembership(directory, null).then(() => null);
  if (outcome !== 'stored') throw new Error(stream.lastFault);
  const membership = { ...founding, position: shared.tail };
  await writeMembership(directory, membership);
  log.info('Founded the cluster', { name: settings.name });
  return membership;
}

async function foundingMembership(directory: DataDirectory, configureLogin: ConfigureLogin): Promise<Membership> {
  const catalog = new SystemCatalog(directory);
  await configureLogin(catalog);
  await catalog.update({ id: catalog.state.id ?? randomBytes(32).toString('hex').toUpperCase() });
  if (!directory.databaseNames().includes(defaultDatabaseName)) {
    await renewDatabaseId(directory, defaultDatabaseName);
    await directory.createDatabase(defaultDatabaseName);
  }
  const databases = [];
  for (const name of directory.databaseNames()) {
    databases.push({ name, id: databaseIdOf(directory, name) ?? (await renewDatabaseId(directory, name)) });
  }
  const clusterId = randomUUID();
  const shared = { server: catalog.state, databases };
  return {
    clusterId,
    memberId: randomUUID(),
    standing: 'member',
    position: originOf(clusterId),
    shared,
    isAlone: true,
  };
}

async function join(link: Link, attempt: number): Promise<Membership> {
  const { nats, settings, directory, log } = link;
  const stored = readMembership(directory);
  if (stored?.standing !== 'copying') await requireNoData(link, stored);
  for (let waitedMs = 0; donorsOf(link).length === 0; waitedMs += 20) {
    if (waitedMs > settings.leaderTimeoutMs) throw new Error('no other member is running that could give a copy');
    await sleep(20);
  }
  const donors = donorsOf(link);
  const donor = donors[attempt % donors.length];
  const copy = await IncomingCopy.begin(nats, settings.name, donor);
  const membership = await copy.storeIn(directory, stored?.memberId ?? randomUUID());
  log.info('Joined the cluster', { name: settings.name, copiedFrom: donor.address });
  return membership;
}

async function requireNoData({ directory, settings }: Link, stored: Membership | null): Promise<void> {
  for (const name of directory.databaseNames()) {
    if (await isUnused(directory, name)) continue;
    const history = stored === null ? 'has data of its own' : 'has been used without its cluster';
    throw new LaunchRefusal(
      `The data folder ${directory.path} ${history}, and the cluster '${settings.name}' exists already. Join with an ` +
        'empty folder, or found another cluster from this one with --cluster-name',
    );
  }
}

/** What clients and operators are told of the members. */
import type { RoutingTable } from '../../bolt/index.js';
import type { SharedState } from '../catalog/index.js';
import { isServing, type MemberView } from '../cluster-view.js';
import type { Status } from './roster.js';

export interface Sighting {
  readonly status: Status;
  readonly isLive: boolean;
}

const routesSeconds = 5;

/** In the order given. A leader that a later epoch has replaced counts as a follower, even before it knows. */
export function viewsOf(sightings: readonly Sighting[], { databases }: SharedState): MemberView[] {
  const newestEpoch = Math.max(...sightings.map(({ status }) => status.epoch));
  const newest = (id: string): number => Math.max(...sightings.map(({ status }) => status.commits[id] ?? 0));
  return sightings.map(({ status: { id, address, role, version, epoch, commits }, isLive }) => {
    const open = databases.filter((database) => commits[database.id] !== undefined);
    return {
      id,
      address,
      role: role === 'leader' && epoch < newestEpoch ? 'follower' : role,
      version,
      isLive,
      commits: new Map(open.map(({ name, id }) => [name, commits[id]])),
      lags: new Map(open.map(({ name, id }) => [name, newest(id) - commits[id]])),
    };
  });
}

/**
 * Without a leader the other members stand in as writers. A driver then gets an error that says why, or finds the leader
 * that this member cannot hear, where an empty list would keep it asking this member.
 */
export function routesOf(members: readonly MemberView[]): RoutingTable {
  const addresses = (some: readonly MemberView[]): string[] => [...new Set(some.map(({ address }) => address))];
  const serving = members.filter(isServing);
  const leaders = serving.filter(({ role }) => role === 'leader');
  const known = serving.length > 1 ? serving : members.filter(({ role }) => role !== 'stopping');
  const others = known.filter(({ role }) => role !== 'leader');
  const standIns = others.length > 1 ? others : [...others, ...known];
  // A driver asks the routers in order, and mostly because the leader has failed it. So that comes last: if it is
  // frozen, waiting for it uses up the time that the driver has for them all.
  const routers = leaders.length > 0 ? [...others.filter(isServing), ...leaders] : standIns;
  return {
    ttl: leaders.length > 0 ? routesSeconds : 1,
    servers: [
      { role: 'WRITE', addresses: addresses(leaders.length > 0 ? leaders : standIns) },
      { role: 'READ', addresses: addresses(serving) },
      { role: 'ROUTE', addresses: addresses(routers) },
    ],
  };
}

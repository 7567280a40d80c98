/** What the rest of the server knows of a cluster. Only `cluster/` talks to NATS, and it is loaded only when asked for. */
import type { RoutingTable } from '../bolt/index.js';

export type Role = 'leader' | 'follower' | 'copying' | 'halted' | 'stopping';

export interface MemberView {
  readonly id: string;
  /** Where clients reach its Bolt port. */
  readonly address: string;
  readonly role: Role;
  readonly version: string;
  /** Whether it has been heard from lately. If not, the rest is what it last said. */
  readonly isLive: boolean;
  /** The last commit of each database that it has open, by name. */
  readonly commits: ReadonlyMap<string, number>;
  /** For each of those, how many commits it is behind the member that is furthest. */
  readonly lags: ReadonlyMap<string, number>;
}

export interface ClusterView {
  readonly self: MemberView;
  /** This one too, sorted by address. */
  members(): MemberView[];
  routes(): RoutingTable;
  /** The error that a write would get here and now. */
  writeRefusal(): Error | null;
  /** Stand in for the methods of `Databases`, for commands. Each has taken effect here when it resolves. */
  readonly databases: Record<'start' | 'stop' | 'drop', (name: string) => Promise<void>>;
}

export const isServing = ({ role, isLive }: MemberView): boolean =>
  isLive && (role === 'leader' || role === 'follower');

export const totalLag = ({ lags }: MemberView): number => [...lags.values()].reduce((sum, lag) => sum + lag, 0);

import type { DataDirectory } from '../../core/index.js';
import type { SystemState } from './system-catalog.js';

/** The place after one message of a cluster's stream. The digest covers that message and all before it. */
export interface StreamPosition {
  readonly sequence: number;
  readonly digest: string;
}

/** All that a cluster replicates besides its databases' commits. It is always sent and stored whole. */
export interface SharedState {
  readonly server: SystemState;
  readonly databases: readonly { readonly name: string; readonly id: string }[];
}

/** What a data folder knows of its cluster. */
export interface Membership {
  readonly clusterId: string;
  readonly memberId: string;
  /**
   * - `member`: the folder has everything up to `position`, and perhaps some later commits.
   * - `copying`: it is being filled from another member, and holds nothing that can be trusted.
   * - `left`: it has been used without the cluster, so it may have commits that the cluster lacks.
   */
  readonly standing: 'member' | 'copying' | 'left';
  readonly position: StreamPosition;
  /** As of `position`. */
  readonly shared: SharedState;
  /** It has founded the cluster, and no other member has a copy yet. */
  readonly isAlone: boolean;
}

/** The entry of the data folder's catalog. Its shape is part of the folder's format. */
const storedKey = 'cluster';

export function readMembership(directory: DataDirectory): Membership | null {
  return (directory.readSystem(storedKey) as Membership | null | undefined) ?? null;
}

export function writeMembership(directory: DataDirectory, membership: Membership | null): Promise<void> {
  return directory.writeSystem(storedKey, membership);
}

/** Call before a folder is changed without its cluster. Returns whether it was a member until now. */
export async function leaveCluster(directory: DataDirectory): Promise<boolean> {
  const membership = readMembership(directory);
  if (membership === null || membership.standing === 'left') return false;
  if (membership.standing === 'copying') {
    throw new Error(
      `The data folder ${directory.path} holds an unfinished copy from a cluster. Start it with --cluster, or empty it.`,
    );
  }
  await writeMembership(directory, { ...membership, standing: 'left' });
  return true;
}

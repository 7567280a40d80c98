/** A change identifier is base64url of [the database's id, 16 bytes][commit, 6 bytes][event, 4 bytes], big-endian. */
import { DatabaseError } from '../../../errors/index.js';

/** The place after one event of a commit. */
export interface FeedPlace {
  readonly commit: number;
  readonly event: number;
}

/** Stands for a commit's last event, so that going on from there does not need that commit. */
export const lastEvent = 0xffffffff;

const idBytes = (databaseId: string): Buffer => Buffer.from(databaseId.replaceAll('-', ''), 'hex');

export function invalidIdentifier(reason: string): DatabaseError {
  return new DatabaseError(
    'Neo.ClientError.ChangeDataCapture.InvalidIdentifier',
    `The change identifier cannot be used, because ${reason}.`,
  );
}

export function identifierOf(databaseId: string, { commit, event }: FeedPlace): string {
  const bytes = Buffer.alloc(26);
  idBytes(databaseId).copy(bytes);
  bytes.writeUIntBE(commit, 16, 6);
  bytes.writeUInt32BE(event, 22);
  return bytes.toString('base64url');
}

export function placeOf(databaseId: string, identifier: string): FeedPlace {
  if (!/^[\w-]{35}$/.test(identifier)) throw invalidIdentifier('no db.cdc procedure has given it');
  const bytes = Buffer.from(identifier, 'base64url');
  if (!bytes.subarray(0, 16).equals(idBytes(databaseId))) {
    throw invalidIdentifier('it is of another database, or of this one before it was restored');
  }
  return { commit: bytes.readUIntBE(16, 6), event: bytes.readUInt32BE(22) };
}

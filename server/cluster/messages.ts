/**
 * A cluster's log is a series of entries. An entry is sent as one message, or as several in a row if it is large:
 *
 *   [digest, 16 bytes][previous message's digest, 16 bytes][sequence, 6 bytes, big-endian][version][kind][more][body]
 *
 * The digest is the start of the SHA-256 of all that follows it, so it covers the whole log up to there. `more` is 1 in
 * all messages of an entry but its last. The entries' bodies are:
 *
 *   0 epoch    the id of the member that leads from here on. It voids an entry that was left unfinished.
 *   1 commits  for each database: [string: its id][varint count], then for each record [varint length][the record]
 *   2 shared   JSON: a `SharedState`
 */
import { createHash } from 'node:crypto';
import { ByteReader, ByteWriter, type CommitRecord, decodeCommit, encodeCommit } from '../../core/index.js';
import type { StreamPosition } from '../catalog/index.js';
import { Divergence } from './errors.js';

export const EntryKind = { Epoch: 0, Commits: 1, Shared: 2 } as const;
export type EntryKind = (typeof EntryKind)[keyof typeof EntryKind];

export interface Message extends StreamPosition {
  readonly previous: string;
  readonly version: number;
  readonly kind: EntryKind;
  readonly hasMore: boolean;
  readonly body: Uint8Array;
}

export interface CommitGroup {
  readonly databaseId: string;
  readonly records: readonly CommitRecord[];
}

const version = 1;
const digestBytes = 16;
const headBytes = 41;

const digestOf = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest().subarray(0, digestBytes);

/** Where a cluster's log starts. So two clusters never agree on any position. */
export function originOf(clusterId: string): StreamPosition {
  return { sequence: 0, digest: digestOf(Buffer.from(clusterId)).toString('hex') };
}

export function encodeMessage(
  after: StreamPosition,
  kind: EntryKind,
  hasMore: boolean,
  body: Uint8Array,
): { bytes: Buffer; position: StreamPosition } {
  const sequence = after.sequence + 1;
  const bytes = Buffer.allocUnsafe(headBytes + body.length);
  bytes.write(after.digest, 16, 'hex');
  bytes.writeUIntBE(sequence, 32, 6);
  bytes.set([version, kind, Number(hasMore)], 38);
  bytes.set(body, headBytes);
  digestOf(bytes.subarray(digestBytes)).copy(bytes);
  return { bytes, position: { sequence, digest: bytes.toString('hex', 0, digestBytes) } };
}

/** Null if it is damaged, or none of ours. */
export function decodeMessage(data: Uint8Array): Message | null {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  if (bytes.length < headBytes || !digestOf(bytes.subarray(digestBytes)).equals(bytes.subarray(0, digestBytes)))
    return null;
  return {
    digest: bytes.toString('hex', 0, 16),
    previous: bytes.toString('hex', 16, 32),
    sequence: bytes.readUIntBE(32, 6),
    version: bytes[38],
    kind: bytes[39] as EntryKind,
    hasMore: bytes[40] === 1,
    body: bytes.subarray(headBytes),
  };
}

/** Throws unless this member can take the message as the one after `position`. */
export function verifyFollows(message: Message, position: StreamPosition): void {
  if (message.previous !== position.digest) {
    throw new Divergence(`message ${message.sequence} of the stream does not follow from this member's log`);
  }
  if (message.version !== version || message.kind > EntryKind.Shared) {
    throw new Divergence(`message ${message.sequence} of the stream needs a newer Magpie`);
  }
}

export function encodeGroups(groups: readonly CommitGroup[]): Uint8Array {
  const pieces: Uint8Array[] = [];
  const put = (write: (out: ByteWriter) => void): void => {
    const out = new ByteWriter(48);
    write(out);
    pieces.push(out.finish());
  };
  for (const { databaseId, records } of groups) {
    put((out) => (out.string(databaseId), out.varint(records.length)));
    for (const record of records) {
      const encoded = encodeCommit(record);
      put((out) => out.varint(encoded.reduce((length, piece) => length + piece.length, 0)));
      pieces.push(...encoded);
    }
  }
  return Buffer.concat(pieces);
}

export function decodeGroups(body: Uint8Array): CommitGroup[] {
  const groups: CommitGroup[] = [];
  for (const input = new ByteReader(body); !input.done;) {
    const databaseId = input.string();
    const records = Array.from({ length: input.varint() }, () => {
      const length = input.varint();
      return decodeCommit(body.subarray(input.offset, (input.offset += length)));
    });
    groups.push({ databaseId, records });
  }
  return groups;
}

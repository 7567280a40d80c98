/**
 * A commit, as the log holds it. Records are self-contained: a copy of the database as of one commit and the records
 * after it are all that is needed to go on from there. The bytes are, in the primitives of `values/bytes.ts`:
 *
 *   [varint number][varint time], then sections in any order, each [varint tag][varint length][bytes]
 *
 *   1 start     signed: the milliseconds from the transaction's start to its commit
 *   2 names     JSON: the labels, types and keys that no earlier record has named
 *   3 user      string
 *   4 changes   see `transaction/change-list.ts`
 *   5 metadata  a map in the value codec
 *   7 events    see `transaction/change-feed/events.ts`; only while the change feed is on
 *
 * A section with an odd tag only describes the commit, so a reader that does not know it passes it on untouched. Adding
 * one changes no format. One with an even tag is needed to apply the commit.
 */
import type { Tokens } from '../store/index.js';
import { ByteReader, ByteWriter, corruptValueError, decodeValue, encodeValue, type MapValue } from '../values/index.js';
import { type StoredTokens, tokenCounts, tokensSince } from './format.js';

const Section = { Start: 1, Names: 2, User: 3, Changes: 4, Metadata: 5, Events: 7 } as const;

/** Where a commit came from. */
export interface CommitOrigin {
  readonly startMillis: number | null;
  /** Null without a login. */
  readonly user: string | null;
  /** Null if it is empty. It stays encoded until `metadataOf`, so that no client's map can keep a log from replaying. */
  readonly metadata: Uint8Array | null;
}

export interface CommitRecord extends CommitOrigin {
  /** From 1, without a gap. */
  readonly number: number;
  /** Milliseconds since 1970, never less than the previous commit's. Format 1 kept none, and its commits have 0. */
  readonly timeMillis: number;
  readonly names: StoredTokens | null;
  readonly changes: Uint8Array;
  /** The sections with odd tags that have no field here. */
  readonly otherSections: readonly (readonly [tag: number, bytes: Uint8Array])[];
}

/** The end of a sequence of records: what the next one follows from. */
export interface LogPosition {
  readonly number: number;
  readonly timeMillis: number;
  /** How many labels, types and keys have been named. A name that only an open transaction has used may be missing. */
  readonly nameCounts: readonly number[];
}

export const unknownOrigin: CommitOrigin = { startMillis: null, user: null, metadata: null };

export function commitOrigin(startMillis: number, user: string | null, metadata: MapValue): CommitOrigin {
  return { startMillis, user, metadata: metadata.size === 0 ? null : encodeValue(metadata) };
}

export function metadataOf({ metadata }: CommitOrigin): MapValue {
  return metadata === null ? new Map() : (decodeValue(metadata) as MapValue);
}

export function eventsOf({ otherSections }: CommitRecord): Uint8Array | null {
  return otherSections.find(([tag]) => tag === Section.Events)?.[1] ?? null;
}

export function firstPosition(tokens: Tokens): LogPosition {
  return { number: 0, timeMillis: 0, nameCounts: tokenCounts(tokens) };
}

/** The record of a commit that happens now. */
export function nextRecord(
  last: LogPosition,
  tokens: Tokens,
  changes: Uint8Array,
  origin: CommitOrigin,
  events: Uint8Array | null = null,
): CommitRecord {
  const hasNewNames = tokenCounts(tokens).some((count, at) => count > last.nameCounts[at]);
  return {
    number: last.number + 1,
    timeMillis: Math.max(Date.now(), last.timeMillis),
    startMillis: origin.startMillis,
    user: origin.user,
    metadata: origin.metadata,
    names: hasNewNames ? tokensSince(tokens, last.nameCounts) : null,
    changes,
    otherSections: events === null ? [] : [[Section.Events, events]],
  };
}

export function positionAfter(last: LogPosition, { number, timeMillis, names }: CommitRecord): LogPosition {
  const nameCounts = names?.map(([first, added], at) => Math.max(last.nameCounts[at], first + added.length));
  return { number, timeMillis, nameCounts: nameCounts ?? last.nameCounts };
}

/** The record's bytes in pieces, so that its changes and events, which may be large, are not copied. */
export function encodeCommit(record: CommitRecord): Uint8Array[] {
  const { timeMillis, startMillis, names, user, metadata, changes } = record;
  let out = new ByteWriter(64);
  const section = (tag: number, bytes: Uint8Array): void => {
    out.varint(tag);
    out.bytes(bytes);
  };
  out.varint(record.number);
  out.varint(timeMillis);
  if (startMillis !== null)
    section(
      Section.Start,
      written((inner) => inner.signed(timeMillis - startMillis)),
    );
  if (names !== null) section(Section.Names, Buffer.from(JSON.stringify(names)));
  if (user !== null)
    section(
      Section.User,
      written((inner) => inner.string(user)),
    );
  if (metadata !== null) section(Section.Metadata, metadata);
  const pieces: Uint8Array[] = [];
  for (const [tag, bytes] of record.otherSections) {
    out.varint(tag);
    out.varint(bytes.length);
    pieces.push(out.finish(), bytes);
    out = new ByteWriter(16);
  }
  out.varint(Section.Changes);
  out.varint(changes.length);
  pieces.push(out.finish(), changes);
  return pieces;
}

function written(write: (out: ByteWriter) => void): Uint8Array {
  const out = new ByteWriter(32);
  write(out);
  return out.finish();
}

/** The record's byte arrays are views of `bytes`. */
export function decodeCommit(bytes: Uint8Array): CommitRecord {
  const input = new ByteReader(bytes);
  const [number, timeMillis] = [input.varint(), input.varint()];
  const otherSections: [number, Uint8Array][] = [];
  let { startMillis, user, metadata } = unknownOrigin;
  let names: StoredTokens | null = null;
  let changes: Uint8Array | null = null;
  while (!input.done) {
    const [tag, length] = [input.varint(), input.varint()];
    const body = bytes.subarray(input.offset, (input.offset += length));
    if (body.length < length) throw corruptValueError(`commit ${number} ends too early`);
    if (tag === Section.Changes) changes = body;
    else if (tag === Section.Start) startMillis = timeMillis - new ByteReader(body).signed();
    else if (tag === Section.Names) names = JSON.parse(new TextDecoder().decode(body)) as StoredTokens;
    else if (tag === Section.User) user = new ByteReader(body).string();
    else if (tag === Section.Metadata) metadata = body;
    else if (tag % 2 === 1) otherSections.push([tag, body]);
    else throw corruptValueError(`commit ${number} has the section ${tag}, which needs a newer Magpie`);
  }
  if (changes === null) throw corruptValueError(`commit ${number} has no changes`);
  return { number, timeMillis, startMillis, user, metadata, names, changes, otherSections };
}

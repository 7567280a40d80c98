/**
 * The commits since the last checkpoint and those kept for readers, numbered without a gap.
 *
 *   "commit/" + number (12 hex digits)   [ff ff ff ff][the record, as `commit-record.ts` describes it]
 *   "trimmed"                            JSON: the number up to which records may be gone, since a checkpoint has them
 *
 * A commit of format 1 is [length u32][JSON of the names that are new, or nothing][the change list]. No length is
 * ff ff ff ff, so one log can hold both kinds.
 */
import { assert } from '../errors/index.js';
import type { Tokens } from '../store/index.js';
import {
  type CommitRecord,
  decodeCommit,
  encodeCommit,
  type LogPosition,
  positionAfter,
  unknownOrigin,
} from './commit-record.js';
import type { Entry, KeyValueStore } from './disk.js';
import { corruptError } from './errors.js';
import {
  addChecksum,
  decodeJson,
  encodeJson,
  hex,
  restoreTokens,
  type StoredTokens,
  verifyChecksum,
} from './format.js';
import { lastPassing, type RecordSource, type Retention, TrimmedError } from './retention.js';

const TRIMMED = 'trimmed';
const KEYS_END = 'commit0';
const RECORD_MARK = Buffer.from([0xff, 0xff, 0xff, 0xff]);
/** Replaying a record costs about as much as this many more bytes of changes would. */
const RECORD_OVERHEAD_BYTES = 100;

function keyOf(sequence: number): string {
  return `commit/${hex(sequence, 12)}`;
}

function decodeEntry(number: number, bytes: Buffer): CommitRecord {
  const namesLength = bytes.readUInt32LE();
  if (namesLength === RECORD_MARK.readUInt32LE()) return decodeCommit(bytes.subarray(RECORD_MARK.length));
  const names = namesLength === 0 ? null : (JSON.parse(bytes.toString('utf8', 4, 4 + namesLength)) as StoredTokens);
  return {
    ...unknownOrigin,
    number,
    timeMillis: 0,
    names,
    changes: bytes.subarray(4 + namesLength),
    otherSections: [],
  };
}

export class CommitLog implements RecordSource {
  readonly #store: KeyValueStore;
  readonly #place: string;
  /** After the last durable commit. */
  position: LogPosition;
  /** What it would cost to replay all records read or appended so far, in bytes of changes. */
  replayCost = 0;
  trimmed = 0;

  constructor(store: KeyValueStore, place: string, checkpointed: LogPosition) {
    this.position = checkpointed;
    this.#store = store;
    this.#place = place;
  }

  async create(): Promise<void> {
    await this.#store.put([[TRIMMED, encodeJson(TRIMMED, this.position.number)]]);
  }

  /** Calls `apply` with each record after the checkpoint, having first added its new names to `tokens`. */
  async replay(tokens: Tokens, apply: (record: CommitRecord) => void): Promise<void> {
    const checkpointed = this.position.number;
    const trimmed = await this.#store.get(TRIMMED);
    if (trimmed === undefined) throw corruptError(this.#place, 'its log has lost its beginning');
    this.trimmed = decodeJson<number>(TRIMMED, trimmed, this.#place);
    if (this.trimmed > checkpointed) throw corruptError(this.#place, 'its newest checkpoint is missing');
    for await (const [key, value] of this.#store.entries(keyOf(checkpointed + 1), KEYS_END)) {
      const number = this.position.number + 1;
      if (key !== keyOf(number)) throw corruptError(this.#place, `commit ${number} is missing from its log`);
      const record = decodeEntry(number, verifyChecksum(key, value, this.#place));
      if (record.names !== null) restoreTokens(tokens, record.names, this.#place);
      apply(record);
      this.#advance(record, value);
    }
  }

  /** Writes a group of commits with one sync. After a failure, nothing more may be appended. */
  async append(records: readonly CommitRecord[]): Promise<void> {
    const entries = records.map((record, index): Entry => {
      assert(record.number === this.position.number + 1 + index, 'commits are appended without a gap');
      const key = keyOf(record.number);
      return [key, addChecksum(key, RECORD_MARK, ...encodeCommit(record))];
    });
    await this.#store.put(entries);
    records.forEach((record, index) => this.#advance(record, entries[index][1]));
  }

  async *read(first: number, last: number): AsyncIterable<CommitRecord> {
    if (first > last) return;
    let number = first;
    for await (const [key, value] of this.#store.entries(keyOf(first), keyOf(last + 1))) {
      if (key !== keyOf(number)) break;
      yield decodeEntry(number++, verifyChecksum(key, value, this.#place));
    }
    if (number > last) return;
    if (number <= this.trimmed) throw new TrimmedError(number);
    throw corruptError(this.#place, `commit ${number} is missing from its log`);
  }

  /** The last commit up to `limit` that is beyond the retention. */
  lastExpired(limit: number, { millis, bytes }: Retention): Promise<number> {
    const oldestMillis = Date.now() - millis;
    return lastPassing(Math.min(this.trimmed, limit), limit, async (number) => {
      if (((await this.#store.sizeOf?.(keyOf(number + 1), KEYS_END)) ?? 0) >= bytes) return true;
      const key = keyOf(number);
      const value = await this.#store.get(key);
      if (value === undefined) throw corruptError(this.#place, `commit ${number} is missing from its log`);
      return decodeEntry(number, verifyChecksum(key, value, this.#place)).timeMillis <= oldestMillis;
    });
  }

  /** Drops the records up to `last`, which a durable checkpoint must include. */
  async trim(last: number): Promise<void> {
    if (last <= this.trimmed) return;
    this.trimmed = last;
    await this.#store.put([[TRIMMED, encodeJson(TRIMMED, last)]]);
    await this.#store.deleteRange(keyOf(0), keyOf(last + 1));
    await this.#store.compact(keyOf(0), keyOf(last + 1));
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  #advance(record: CommitRecord, stored: Uint8Array): void {
    this.position = positionAfter(this.position, record);
    this.replayCost += stored.length + RECORD_OVERHEAD_BYTES;
  }
}

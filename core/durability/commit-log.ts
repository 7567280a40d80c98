/**
 * The commits since the last checkpoint and those kept for readers, numbered without a gap.
 *
 *   "commit/" + number (12 hex digits)   [ff ff ff ff][the record, as `commit-record.ts` describes it]
 *                                        or, for a large record, [fe ff ff ff][its length u48]
 *   "part/" + number + "/" + index       4 MiB of a large record. They are stored before its entry, without which they mean nothing
 *   "trimmed"                            JSON: the number up to which records may be gone, since a checkpoint has them
 *
 * A commit of format 1 is [length u32][JSON of the names that are new, or nothing][the change list]. No length is
 * as high as these marks, so one log can hold every kind.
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
const PARTS_MARK = Buffer.from([0xfe, 0xff, 0xff, 0xff]);
const PARTS_END = 'part0';
/** A value is copied and summed without a pause, so none is larger than this. */
const PART_BYTES = 4 << 20;
/** Replaying a record costs about as much as this many more bytes of changes would. */
const RECORD_OVERHEAD_BYTES = 100;
const IMPORT_BATCH_BYTES = 1 << 21;

function keyOf(sequence: number): string {
  return `commit/${hex(sequence, 12)}`;
}

function partKeyOf(sequence: number, index: number): string {
  return `part/${hex(sequence, 12)}/${hex(index, 4)}`;
}

/** The bytes from `from` up to `to` of pieces that follow each other. */
function sliceOf(pieces: readonly Uint8Array[], from: number, to: number): Uint8Array[] {
  let start = 0;
  return pieces.map((piece) => {
    const slice = piece.subarray(Math.max(0, from - start), Math.max(0, to - start));
    start += piece.length;
    return slice;
  });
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
  #firstImported: number | undefined;

  constructor(store: KeyValueStore, place: string, checkpointed: LogPosition) {
    this.position = checkpointed;
    this.#store = store;
    this.#place = place;
  }

  async create(): Promise<void> {
    await this.#store.put([[TRIMMED, encodeJson(TRIMMED, this.position.number)]]);
  }

  /**
   * Fills a new log with the entries "commit" of a copy, which are records that its checkpoint includes, and passes the
   * others on. `finishImport` must follow.
   */
  async *import(entries: AsyncIterable<Entry>): AsyncIterable<Entry> {
    let [batch, batchBytes]: [Entry[], number] = [[], 0];
    for await (const entry of entries) {
      if (entry[0] === 'commit') {
        const { number } = decodeCommit(entry[1]);
        this.#firstImported ??= number;
        batch.push([keyOf(number), addChecksum(keyOf(number), RECORD_MARK, entry[1])]);
        batchBytes += entry[1].length + RECORD_OVERHEAD_BYTES;
        if (batchBytes < IMPORT_BATCH_BYTES) continue;
      }
      if (batch.length > 0) await this.#store.put(batch);
      [batch, batchBytes] = [[], 0];
      if (entry[0] !== 'commit') yield entry;
    }
  }

  async finishImport(checkpointed: number): Promise<void> {
    await this.#store.put([[TRIMMED, encodeJson(TRIMMED, (this.#firstImported ?? checkpointed + 1) - 1)]]);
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
      const record = await this.#decode(number, value);
      if (record.names !== null) restoreTokens(tokens, record.names, this.#place);
      apply(record);
      this.#advance(record);
    }
  }

  /** Writes a group of commits with one sync. After a failure, nothing more may be appended. */
  async append(records: readonly CommitRecord[]): Promise<void> {
    const entries: Entry[] = [];
    for (const record of records) {
      assert(record.number === this.position.number + 1 + entries.length, 'commits are appended without a gap');
      const [key, pieces] = [keyOf(record.number), encodeCommit(record)];
      const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
      const payload =
        length > PART_BYTES ? await this.#putParts(record.number, pieces, length) : [RECORD_MARK, ...pieces];
      entries.push([key, addChecksum(key, ...payload)]);
    }
    await this.#store.put(entries);
    for (const record of records) this.#advance(record);
  }

  async *read(first: number, last: number): AsyncIterable<CommitRecord> {
    if (first > last) return;
    let number = first;
    for await (const [key, value] of this.#store.entries(keyOf(first), keyOf(last + 1))) {
      if (key !== keyOf(number)) break;
      yield await this.#decode(number++, value);
    }
    if (number > last) return;
    if (number <= this.trimmed) throw new TrimmedError(number);
    throw corruptError(this.#place, `commit ${number} is missing from its log`);
  }

  /** The last commit up to `limit` that is beyond the retention. */
  lastExpired(limit: number, { millis, bytes }: Retention): Promise<number> {
    const oldestMillis = Date.now() - millis;
    return lastPassing(Math.min(this.trimmed, limit), limit, async (number) => {
      if ((await this.#sizeFrom(number + 1)) >= bytes) return true;
      const value = await this.#store.get(keyOf(number));
      if (value === undefined) throw corruptError(this.#place, `commit ${number} is missing from its log`);
      return (await this.#decode(number, value)).timeMillis <= oldestMillis;
    });
  }

  /** Drops the records up to `last`, which a durable checkpoint must include. */
  async trim(last: number): Promise<void> {
    if (last <= this.trimmed) return;
    this.trimmed = last;
    await this.#store.put([[TRIMMED, encodeJson(TRIMMED, last)]]);
    await this.#store.deleteRange(keyOf(0), keyOf(last + 1));
    await this.#store.deleteRange(partKeyOf(0, 0), partKeyOf(last + 1, 0));
    await this.#store.compact(keyOf(0), keyOf(last + 1));
    if ((await this.#store.sizeOf?.(partKeyOf(0, 0), partKeyOf(last + 1, 0))) !== 0)
      await this.#store.compact(partKeyOf(0, 0), partKeyOf(last + 1, 0));
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  /** Gives the entry that stands for them. */
  async #putParts(number: number, pieces: readonly Uint8Array[], length: number): Promise<Uint8Array[]> {
    for (let at = 0; at < length; at += PART_BYTES) {
      const key = partKeyOf(number, at / PART_BYTES);
      await this.#store.put([[key, addChecksum(key, ...sliceOf(pieces, at, at + PART_BYTES))]]);
    }
    const lengthBytes = Buffer.alloc(6);
    lengthBytes.writeUIntLE(length, 0, 6);
    return [PARTS_MARK, lengthBytes];
  }

  async #decode(number: number, value: Uint8Array): Promise<CommitRecord> {
    const entry = verifyChecksum(keyOf(number), value, this.#place);
    if (entry.readUInt32LE() !== PARTS_MARK.readUInt32LE()) return decodeEntry(number, entry);
    const bytes = Buffer.allocUnsafe(entry.readUIntLE(PARTS_MARK.length, 6));
    for (let at = 0; at < bytes.length; at += PART_BYTES) {
      const key = partKeyOf(number, at / PART_BYTES);
      const part = await this.#store.get(key);
      if (part === undefined && number <= this.trimmed) throw new TrimmedError(number);
      if (part === undefined) throw corruptError(this.#place, `a part of commit ${number} is missing from its log`);
      bytes.set(verifyChecksum(key, part, this.#place), at);
    }
    return decodeCommit(bytes);
  }

  async #sizeFrom(number: number): Promise<number> {
    const entries = (await this.#store.sizeOf?.(keyOf(number), KEYS_END)) ?? 0;
    return entries + ((await this.#store.sizeOf?.(partKeyOf(number, 0), PARTS_END)) ?? 0);
  }

  #advance(record: CommitRecord): void {
    this.position = positionAfter(this.position, record);
    const sectionBytes = record.otherSections.reduce(
      (sum, [, bytes]) => sum + bytes.length,
      record.metadata?.length ?? 0,
    );
    this.replayCost += record.changes.length + sectionBytes + RECORD_OVERHEAD_BYTES;
  }
}

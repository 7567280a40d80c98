/**
 * The commits since the last checkpoint, numbered from 1 without a gap.
 *
 *   "commit/" + number (12 hex digits)   [length u32][JSON of the names that are new, or nothing][the change list]
 *   "trimmed"                            JSON: the number up to which records may be gone, since a checkpoint has them
 */
import type { Tokens } from '../store/index.js';
import type { Entry, KeyValueStore } from './disk.js';
import { corruptError } from './errors.js';
import {
  addChecksum,
  decodeJson,
  encodeJson,
  hex,
  restoreTokens,
  type StoredTokens,
  tokenCounts,
  tokensSince,
  verifyChecksum,
} from './format.js';

const TRIMMED = 'trimmed';
const KEYS_END = 'commit0';
const NO_NAMES = new Uint8Array(4);
/** Replaying a record costs about as much as this many more bytes of changes would. */
const RECORD_OVERHEAD_BYTES = 100;

function keyOf(sequence: number): string {
  return `commit/${hex(sequence, 12)}`;
}

export class CommitLog {
  readonly #store: KeyValueStore;
  readonly #place: string;
  #storedTokens: readonly number[] = [0, 0, 0];
  /** The number of the last durable commit. */
  sequence = 0;
  /** What it would cost to replay all records read or appended so far, in bytes of changes. */
  replayCost = 0;

  constructor(store: KeyValueStore, place: string) {
    this.#store = store;
    this.#place = place;
  }

  async create(): Promise<void> {
    await this.#store.put([[TRIMMED, encodeJson(TRIMMED, 0)]]);
  }

  /**
   * Calls `apply` with each change list after the checkpoint, having first added the record's new names to `tokens`.
   */
  async replay(checkpointed: number, tokens: Tokens, apply: (changes: Uint8Array) => void): Promise<void> {
    const trimmed = await this.#store.get(TRIMMED);
    if (trimmed === undefined) throw corruptError(this.#place, 'its log has lost its beginning');
    if (decodeJson<number>(TRIMMED, trimmed, this.#place) > checkpointed) {
      throw corruptError(this.#place, 'its newest checkpoint is missing');
    }
    this.sequence = checkpointed;
    for await (const [key, value] of this.#store.entries(keyOf(checkpointed + 1), KEYS_END)) {
      if (key !== keyOf(++this.sequence))
        throw corruptError(this.#place, `commit ${this.sequence} is missing from its log`);
      const record = verifyChecksum(key, value, this.#place);
      const namesEnd = 4 + record.readUInt32LE();
      if (namesEnd > 4)
        restoreTokens(tokens, JSON.parse(record.toString('utf8', 4, namesEnd)) as StoredTokens, this.#place);
      apply(record.subarray(namesEnd));
      this.replayCost += value.length + RECORD_OVERHEAD_BYTES;
    }
    this.#storedTokens = tokenCounts(tokens);
  }

  /** Writes a group of commits with one sync. After a failure, nothing more may be appended. */
  async append(changeLists: readonly Uint8Array[], tokens: Tokens): Promise<void> {
    const entries = changeLists.map((changes, index): Entry => {
      const key = keyOf(this.sequence + 1 + index);
      return [key, addChecksum(key, this.#newNames(tokens), changes)];
    });
    await this.#store.put(entries);
    this.sequence += entries.length;
    for (const [, value] of entries) this.replayCost += value.length + RECORD_OVERHEAD_BYTES;
  }

  /** Drops the records that a durable checkpoint has made needless. */
  async trim(checkpointed: number): Promise<void> {
    await this.#store.put([[TRIMMED, encodeJson(TRIMMED, checkpointed)]]);
    await this.#store.deleteRange(keyOf(0), keyOf(checkpointed + 1));
    await this.#store.compact(keyOf(0), keyOf(checkpointed + 1));
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  #newNames(tokens: Tokens): Uint8Array {
    const counts = tokenCounts(tokens);
    if (counts.every((count, at) => count === this.#storedTokens[at])) return NO_NAMES;
    const names = Buffer.from(`....${JSON.stringify(tokensSince(tokens, this.#storedTokens))}`);
    names.writeUInt32LE(names.length - 4);
    this.#storedTokens = counts;
    return names;
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { StreamPosition } from '../catalog/index.js';
import { LeftBehind } from './errors.js';
import { decodeMessage, encodeMessage, EntryKind, type Message, verifyFollows } from './messages.js';
import type { Stream } from './stream.js';

export interface LogEntry {
  readonly kind: EntryKind;
  readonly body: Uint8Array;
  /** After its last message. */
  readonly position: StreamPosition;
}

/**
 * - `stored`: the entry is in the log for good.
 * - `deposed`: it is not and never will be, because another member has written in its place.
 * - `unsent`: it is not and never will be, because the stream could not be reached in time.
 * - `unknown`: it was sent, and no answer came in time.
 */
export type WriteOutcome = 'stored' | 'deposed' | 'unsent' | 'unknown';

const aheadBytesMax = 32 << 20;
const retryMs = 50;
/** An attempt that takes longer was held up by this process, as when it was frozen, and says nothing of the stream. */
const attemptMsMax = 2000;
const leaderChangePauseMs = 3000;

/**
 * One member's end of the cluster's log. It trusts the stream to give each sequence to one message, and nothing more:
 *
 * 1. A message is appended only as the successor of `tail`, and only one is in flight. So a leader that another has
 *    written past can store nothing: a second message in flight could be accepted after the other's.
 * 2. A message is read only if its digest is right and it names `tail` as its predecessor. Nothing is ever skipped.
 * 3. A stream that lacks a message which some member has seen is damaged, and another replica is asked to lead it.
 */
export class SharedLog {
  /** After the last message that was read or written. That may be in the middle of an entry. */
  tail: StreamPosition;
  readonly #stream: Stream;
  readonly #warn: (message: string) => void;
  /** The messages so far of an entry that is not finished. */
  #parts: Uint8Array[] = [];
  readonly #ahead = new Map<number, Message>();
  #aheadBytes = 0;
  #highestSeen = 0;
  #nextLeaderChangeMs = 0;

  constructor(stream: Stream, position: StreamPosition, warn: (message: string) => void) {
    this.#stream = stream;
    this.tail = position;
    this.#warn = warn;
  }

  /** The stream is known to reach at least this far. */
  get highestSeen(): number {
    return Math.max(this.#highestSeen, this.tail.sequence);
  }

  /** Takes a message that the stream has stored, in whatever order it comes. */
  offer(data: Uint8Array): void {
    const message = decodeMessage(data);
    if (message === null || message.sequence <= this.tail.sequence || this.#ahead.has(message.sequence)) return;
    this.#highestSeen = Math.max(this.#highestSeen, message.sequence);
    if (this.#aheadBytes > aheadBytesMax) this.#forgetAhead();
    this.#ahead.set(message.sequence, message);
    this.#aheadBytes += data.length + 256;
  }

  /** The next entry, or null if none ends at or before `last`, which the stream must have reached. */
  async next(last: number): Promise<LogEntry | null> {
    while (this.tail.sequence < last) {
      const message = this.#ahead.get(this.tail.sequence + 1) ?? (await this.#fetch(this.tail.sequence + 1));
      verifyFollows(message, this.tail);
      const { sequence, digest, kind, body } = message;
      this.#advance({ sequence, digest });
      if (kind === EntryKind.Epoch) this.#parts = [];
      this.#parts.push(body);
      if (message.hasMore) continue;
      const parts = this.#parts.splice(0);
      return { kind, body: parts.length === 1 ? body : Buffer.concat(parts), position: this.tail };
    }
    return null;
  }

  /** The stream's last sequence. It throws if that is less than this member or, by `seen`, another has read. */
  async end(seen: number): Promise<number> {
    const known = Math.max(seen, this.highestSeen);
    const { last } = await this.#stream.state();
    if (last < known) throw await this.#damage(`ends at message ${last}, but has had message ${known}`);
    return last;
  }

  /**
   * Appends an entry after `tail`. One call at a time. After any outcome but `stored`, this member must read on, and
   * start a new epoch before it writes again. `timeoutMs` holds for each message.
   */
  async write(kind: EntryKind, body: Uint8Array, timeoutMs: number, onProgress?: () => void): Promise<WriteOutcome> {
    const partBytes = this.#stream.messageBytesMax;
    for (let start = 0; ; start += partBytes) {
      const hasMore = start + partBytes < body.length;
      const part = body.subarray(start, start + partBytes);
      const { bytes, position } = encodeMessage(this.tail, kind, hasMore, part);
      const outcome = await this.#put(bytes, position, timeoutMs);
      // Without its last message an entry counts for nothing, whatever became of this one.
      if (outcome !== 'stored') return hasMore && outcome === 'unknown' ? 'unsent' : outcome;
      this.#advance(position);
      this.#parts = [];
      onProgress?.();
      if (!hasMore) return outcome;
    }
  }

  /** Sending a message again is harmless, since only one can get its sequence. */
  async #put(bytes: Uint8Array, position: StreamPosition, timeoutMs: number): Promise<WriteOutcome> {
    let mayBeStored = false;
    for (let waitedMs = 0; waitedMs < timeoutMs;) {
      const began = performance.now();
      const outcome = await this.#stream.append(position.sequence, bytes);
      if (outcome === 'stored') return outcome;
      mayBeStored ||= outcome === 'unknown';
      if (outcome === 'refused') {
        const holder = await this.#holderOf(position.sequence).catch(() => null);
        if (holder === 'trimmed') return mayBeStored ? 'unknown' : 'deposed';
        if (holder !== null) return holder.digest === position.digest ? 'stored' : 'deposed';
      }
      await sleep(retryMs);
      waitedMs += Math.min(performance.now() - began, attemptMsMax);
    }
    return mayBeStored ? 'unknown' : 'unsent';
  }

  /** Null if the place is still free. */
  async #holderOf(sequence: number): Promise<Message | 'trimmed' | null> {
    const { first, last } = await this.#stream.state();
    if (last < sequence - 1) throw await this.#damage(`ends at message ${last}, but has had message ${sequence - 1}`);
    if (last < sequence) return null;
    if (first > sequence) return 'trimmed';
    const data = await this.#stream.get(sequence);
    const message = data && decodeMessage(data);
    if (message?.sequence === sequence) return message;
    throw await this.#damage(`has lost message ${sequence}`);
  }

  async #fetch(sequence: number): Promise<Message> {
    if (this.#aheadBytes > aheadBytesMax / 2) this.#forgetAhead();
    for (const data of await this.#stream.read(sequence)) this.offer(data);
    const message = this.#ahead.get(sequence) ?? (await this.#holderOf(sequence));
    if (message === 'trimmed') throw new LeftBehind(`The stream no longer has message ${sequence}`);
    if (message !== null) return message;
    throw await this.#damage(`ends at message ${sequence - 1}, but has had message ${sequence}`);
  }

  #advance(position: StreamPosition): void {
    this.tail = position;
    const held = this.#ahead.get(position.sequence);
    if (held === undefined) return;
    this.#ahead.delete(position.sequence);
    this.#aheadBytes = this.#ahead.size === 0 ? 0 : this.#aheadBytes - held.body.length - 256;
  }

  #forgetAhead(): void {
    this.#ahead.clear();
    this.#aheadBytes = 0;
  }

  /** One replica's damaged file hides messages only while that replica leads. */
  async #damage(fault: string): Promise<Error> {
    if (performance.now() >= this.#nextLeaderChangeMs) {
      this.#nextLeaderChangeMs = performance.now() + leaderChangePauseMs;
      this.#warn(`The stream ${fault}, on '${this.#stream.lastLeader}'. Asking another NATS server to lead it`);
      await this.#stream.changeLeader().catch(() => undefined);
    }
    return new Error(`the stream ${fault}`);
  }
}

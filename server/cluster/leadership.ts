import type { SharedState } from '../catalog/index.js';
import type { Link } from './enlist.js';
import { noLeaderError, notALeaderError, unknownOutcomeError } from './errors.js';
import { type CommitGroup, encodeGroups, EntryKind } from './messages.js';
import type { Replicas } from './replicas.js';
import type { SharedLog, WriteOutcome } from './shared-log.js';

interface Request {
  readonly content: CommitGroup | SharedState;
  /** Runs in the turn in which the outcome is learnt. */
  readonly stored: () => void;
  readonly failed: (error: Error) => void;
}

const isGroup = (content: Request['content']): content is CommitGroup => 'records' in content;

function errorOf(outcome: WriteOutcome): Error {
  return outcome === 'unknown' ? unknownOutcomeError() : outcome === 'deposed' ? notALeaderError() : noLeaderError();
}

/** One epoch of this member as the writer of the log. It ends for good with the first entry that is not stored. */
export class Leadership {
  /** Resolves with the reason, once nothing is in flight and nothing more will be sent. */
  readonly ended: Promise<string>;
  /** The ticks since the stream last took a message or, while there was none to send, last answered. */
  silentTicks = 0;
  readonly #link: Link;
  readonly #log: SharedLog;
  readonly #replicas: Replicas;
  readonly #queue: Request[] = [];
  #isSending = false;
  #isProbing = false;
  #endReason: string | null = null;
  #resolveEnded!: (reason: string) => void;

  constructor(link: Link, log: SharedLog, replicas: Replicas) {
    this.#link = link;
    this.#log = log;
    this.#replicas = replicas;
    this.ended = new Promise((resolve) => (this.#resolveEnded = resolve));
  }

  get isOver(): boolean {
    return this.#endReason !== null;
  }

  replicate(group: CommitGroup, stored: () => void): Promise<void> {
    return new Promise((resolve, failed) => this.#submit({ content: group, stored: () => resolve(stored()), failed }));
  }

  /** Resolves when the log has it. `adopted` resolves when this member has acted on it. */
  share(shared: SharedState): Promise<{ adopted: Promise<void> }> {
    return new Promise((resolve, failed) => {
      const stored = (): void => resolve({ adopted: this.#replicas.adopt(shared, this.#log.tail) });
      this.#submit({ content: shared, stored, failed });
    });
  }

  /** What is in flight still gets its outcome. */
  end(reason: string, error: Error = notALeaderError()): void {
    this.#endReason ??= reason;
    for (const { failed } of this.#queue.splice(0)) failed(error);
    if (!this.#isSending) this.#resolveEnded(this.#endReason);
  }

  /** An idle leader would otherwise not notice that it has been deposed, or that the stream is gone. */
  async probe(): Promise<void> {
    if (this.#isProbing || this.#isSending) return;
    this.#isProbing = true;
    const last = await this.#log.end(0).catch(() => null);
    this.#isProbing = false;
    if (last === null || this.#isSending) return;
    if (last > this.#log.tail.sequence) this.end('another member has written');
    else this.silentTicks = 0;
  }

  #submit(request: Request): void {
    if (this.isOver) return request.failed(notALeaderError());
    this.#queue.push(request);
    if (!this.#isSending) void this.#sendAll();
  }

  async #sendAll(): Promise<void> {
    this.#isSending = true;
    while (this.#queue.length > 0) await this.#sendNext();
    this.#isSending = false;
    if (this.isOver) this.#resolveEnded(this.#endReason!);
  }

  /** The commits that are waiting, of all databases, go in one entry. */
  async #sendNext(): Promise<void> {
    const { settings, stream } = this.#link;
    const firstOther = this.#queue.findIndex(({ content }) => !isGroup(content));
    const requests = this.#queue.splice(0, firstOther < 0 ? Infinity : Math.max(firstOther, 1));
    const contents = requests.map(({ content }) => content);
    let outcome: WriteOutcome = 'unsent';
    try {
      const [kind, body] = contents.every(isGroup)
        ? [EntryKind.Commits, encodeGroups(contents)]
        : [EntryKind.Shared, Buffer.from(JSON.stringify(contents[0]))];
      outcome = 'unknown';
      outcome = await this.#log.write(kind, body, settings.commitTimeoutMs, () => (this.silentTicks = 0));
    } catch (error) {
      this.#link.log.error('Could not send commits', error);
    }
    if (outcome === 'stored') {
      this.#replicas.applied = this.#log.tail;
      for (const { stored } of requests) stored();
      return;
    }
    if (outcome === 'deposed') this.end('another member has written');
    else this.end(`the stream does not answer: ${stream.lastFault}`, noLeaderError());
    for (const { failed } of requests) failed(errorOf(outcome));
  }
}

import type { EntityReader, Eventually, Notification, Result, ResultSink, Summary, Value } from '../core/index.js';
import { writeLargeRecord } from './large-record.js';
import { Reply } from './messages.js';
import type { Outbox } from './outbox.js';
import type { ValueWriter } from './value-writer.js';
import type { Dialect } from './version.js';

/** Where and how the records of one connection go. */
export interface RecordOutput {
  readonly outbox: Outbox;
  readonly dialect: Dialect;
  readonly values: ValueWriter;
  readonly rowBytesMax: number;
}

/** A row with more in its lists and maps is written in slices. */
const itemsAtOnceMax = 8192;

function unsupportedTypeWarning(): Notification {
  return {
    code: 'Neo.ClientNotification.Request.UnsupportedType',
    gqlStatus: '01N83',
    title: 'Client does not support this type.',
    description: 'This driver is too old for some of the values, so maps that name their types stand in for them.',
    severity: 'WARNING',
    category: 'UNSUPPORTED',
    position: null,
  };
}

/** One open result, which sends its rows as RECORD messages as fast as the client takes them. */
export class ResultStream implements ResultSink {
  readonly result: Result;
  /** What the session has charged for the request that opened it. */
  readonly requestBytes: number;
  /** The time spent in PULL and DISCARD so far. */
  elapsedMs = 0;
  /** Whether the client dropped all the rest, which nobody then counts. */
  abandoned = false;
  readonly #output: RecordOutput;
  /** Rows that the current request still asks for. Negative is all. */
  #wanted = 0;
  #discarding = false;
  #hadPlaceholders = false;

  constructor(result: Result, output: RecordOutput, requestBytes: number) {
    this.requestBytes = requestBytes;
    this.result = result;
    this.#output = output;
  }

  /** Sends or drops `count` rows; -1 is all. Gives the summary after the last row, and null while there are more. */
  advance(count: number, discarding: boolean): Eventually<Summary | null> {
    this.abandoned = discarding && count < 0;
    if (this.abandoned) return this.result.discard();
    this.#wanted = count;
    this.#discarding = discarding;
    return this.#pull();
  }

  #pull(): Eventually<Summary | null> {
    const outcome = this.result.pull(Math.max(this.#wanted, -1), this);
    if (!(outcome instanceof Promise)) return this.#afterPull(outcome);
    return outcome.then((summary) => this.#afterPull(summary));
  }

  #afterPull(summary: Summary | null): Eventually<Summary | null> {
    if (summary !== null || this.#wanted === 0) return summary;
    return this.#output.outbox.drained().then(() => this.#pull());
  }

  row(row: readonly Value[], entities: EntityReader): boolean | Generator<void, void> {
    if (this.#wanted > 0) this.#wanted--;
    if (this.#discarding) return true;
    const { outbox, values } = this.#output;
    outbox.writer.beginMessage(Reply.Record, 1);
    const written = values.write(row, entities, itemsAtOnceMax);
    if (written === 'tooLarge') return this.#sendLarge(row, entities);
    if (written === 'placeholders') this.#hadPlaceholders = true;
    outbox.writer.endMessage();
    return outbox.sendIfFull();
  }

  flush(): void {
    this.#output.outbox.send();
  }

  *#sendLarge(row: readonly Value[], entities: EntityReader): Generator<void, void> {
    const { outbox, dialect, rowBytesMax } = this.#output;
    const { pieces, hasPlaceholders } = yield* writeLargeRecord(row, entities, dialect, rowBytesMax);
    this.#hadPlaceholders ||= hasPlaceholders;
    outbox.sendPieces(pieces);
  }

  notifications(summary: Summary): readonly Notification[] {
    return this.#hadPlaceholders ? [...summary.notifications, unsupportedTypeWarning()] : summary.notifications;
  }
}

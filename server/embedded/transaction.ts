import {
  Counters,
  type Database,
  DatabaseError,
  endedError,
  type Eventually,
  nextTurn,
  type Realm,
  type Summary,
  type Transaction,
} from '../../core/index.js';
import type { MagpieTransaction, QueryParameters, QueryResult, Row, TransactionOptions } from './api.js';
import { copyInto, mapOfObject, RowGatherer } from './rows.js';

const rowsPerPull = 1000;

/**
 * A short statement answers without a turn of the event loop. A loop that awaits one after another would thus starve
 * timers, sockets and index builds, so one call in so many waits for a turn.
 */
const callsPerTurn = 64;
let callCount = 0;

const optionChecks: Readonly<Record<keyof TransactionOptions, readonly [string, (value: never) => boolean]>> = {
  readOnly: ['true or false', (value) => typeof value === 'boolean'],
  timeoutMs: ['a number of milliseconds', (value) => Number.isFinite(value) && value >= 0],
  metadata: ['an object', (value) => typeof value === 'object'],
  signal: ['an AbortSignal', (value: AbortSignal | null) => typeof value?.addEventListener === 'function'],
};

function checkOptions(options: TransactionOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(optionChecks, name)) throw new TypeError(`The option '${name}' is unknown`);
    const [expected, accepts] = optionChecks[name as keyof TransactionOptions];
    if (value !== undefined && !accepts(value as never))
      throw new TypeError(`The option '${name}' must be ${expected}`);
  }
}

interface Started {
  readonly gatherer: RowGatherer;
  readonly result: Awaited<ReturnType<Transaction['run']>>;
}

/** A transaction for JavaScript callers. An implicit one runs one statement, and ends with it. */
export class EmbeddedTransaction implements MagpieTransaction {
  readonly #realm: Realm;
  readonly #transaction: Transaction;
  readonly #implicit: boolean;
  readonly #signal: AbortSignal | undefined;
  readonly #abort: (() => void) | undefined;
  /** Settles when the latest call that had to wait has ended. The engine takes one call at a time. */
  #lastCall: Promise<unknown> | null = null;
  /** Whether `commit` or `rollback` has been called. */
  isSettled = false;

  constructor(realm: Realm, database: Database, implicit: boolean, options?: TransactionOptions) {
    this.#realm = realm;
    this.#implicit = implicit;
    if (options !== undefined) checkOptions(options);
    const { readOnly, timeoutMs, metadata, signal } = options ?? {};
    signal?.throwIfAborted();
    const settings = options && { readOnly, timeoutMs, metadata: mapOfObject(metadata, 'metadata') };
    this.#transaction = implicit ? database.autoCommit(settings) : database.begin(settings);
    this.#signal = signal;
    signal?.addEventListener('abort', (this.#abort = () => this.#transaction.terminate()));
  }

  async query<R = Row>(text: string, parameters?: QueryParameters): Promise<R[]> {
    const outcome = this.#runToEnd(text, parameters);
    const { gatherer } = outcome instanceof Promise ? await outcome : outcome;
    if (++callCount % callsPerTurn === 0) await nextTurn();
    return gatherer.rows as R[];
  }

  async execute<R = Row>(text: string, parameters?: QueryParameters): Promise<QueryResult<R>> {
    const { gatherer, result, summary } = await this.#runToEnd(text, parameters);
    if (++callCount % callsPerTurn === 0) await nextTurn();
    const { counters, notifications, plan } = summary;
    const rest = {
      columns: [...result.columns],
      counters: counters ?? new Counters(),
      notifications: [...notifications],
      plan,
    };
    return Object.assign(copyInto(this.#realm, rest), { rows: gatherer.rows as R[] });
  }

  async *stream<R = Row>(text: string, parameters?: QueryParameters): AsyncGenerator<R, void> {
    const { gatherer, result } = await this.#inTurn(() => this.#start(text, parameters));
    const pull = (count: number): Eventually<Summary | null> => this.#inTurn(() => result.pull(count, gatherer));
    let pending: Promise<Summary | null> | null = null;
    let summary: Summary | null = null;
    try {
      // A write's rows are all there already. The caller must not see them before they are committed.
      if (this.#implicit && result.hasWritten) summary = await pull(-1);
      while (summary === null || gatherer.rows.length > 0) {
        if (gatherer.rows.length > 0) {
          yield* gatherer.rows.splice(0) as R[];
          continue;
        }
        await nextTurn();
        if (gatherer.rows.length > 0) continue;
        if (this.isSettled) throw endedError();
        // A procedure that never ends has its rows passed on while the pull is still waiting for more.
        summary = await new Promise<Summary | null>((resolve, reject) => {
          gatherer.flush = () => void (gatherer.rows.length > 0 && resolve(null));
          (pending ??= Promise.resolve(pull(rowsPerPull))).then((end) => resolve(((pending = null), end)), reject);
        });
      }
    } finally {
      if (this.#implicit || pending !== null) this.#end();
      else if (summary === null && !this.isSettled) await this.#inTurn(() => result.discard());
    }
  }

  async commit(): Promise<void> {
    this.isSettled = true;
    await this.#inTurn(() => this.#transaction.commit());
    this.#end();
  }

  async rollback(): Promise<void> {
    this.isSettled = true;
    this.#end();
    await this.#lastCall;
  }

  #end(): void {
    this.#transaction.rollback();
    this.#signal?.removeEventListener('abort', this.#abort!);
  }

  #start(text: string, parameters: QueryParameters | undefined): Eventually<Started> {
    if (typeof text !== 'string') throw new TypeError('The statement must be a string');
    return andThen(this.#transaction.run(text, mapOfObject(parameters, 'parameters')), (result) => ({
      result,
      gatherer: new RowGatherer(this.#realm, result.columns),
    }));
  }

  #runToEnd(text: string, parameters: QueryParameters | undefined): Eventually<Started & { summary: Summary }> {
    return this.#inTurn(() =>
      andThen(this.#start(text, parameters), ({ result, gatherer }) =>
        andThen(result.pull(-1, gatherer), (summary) => {
          if (this.#implicit) this.#end();
          return { result, gatherer, summary: summary! };
        }),
      ),
    );
  }

  /** Runs a call after the earlier ones. If it fails, so does the transaction. */
  #inTurn<T>(call: () => Eventually<T>): Eventually<T> {
    let outcome: Eventually<T>;
    try {
      outcome = this.#lastCall === null ? call() : this.#lastCall.then(call);
    } catch (error) {
      return this.#fail(error);
    }
    if (!(outcome instanceof Promise)) return outcome;
    const guarded = outcome.catch((error: unknown) => this.#fail(error));
    const forget = (): void => void (this.#lastCall === ended && (this.#lastCall = null));
    const ended: Promise<void> = (this.#lastCall = guarded.then(forget, forget));
    return guarded;
  }

  #fail(error: unknown): never {
    this.#end();
    const wasAborted = this.#signal?.aborted === true && error instanceof DatabaseError;
    throw wasAborted ? this.#signal.reason : error;
  }
}

function andThen<T, U>(value: Eventually<T>, next: (value: T) => Eventually<U>): Eventually<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

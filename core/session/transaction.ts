import type { Session } from '../callables/index.js';
import { type CommitOrigin, commitOrigin } from '../durability/index.js';
import {
  classify,
  DatabaseError,
  endedError,
  terminatedError,
  timedOutError,
  unavailableError,
} from '../errors/index.js';
import { Rights, type VisibleVersion } from '../privileges/index.js';
import { Cancellation, drive, type Task } from '../tasks/index.js';
import { WriteTransaction } from '../transaction/index.js';
import type { MapValue } from '../values/index.js';
import type { Eventually, Result, Transaction, TransactionOptions } from './api.js';
import { bookmarkOf } from './bookmarks.js';
import { startStatement } from './dispatch.js';
import { type Engine, wholeEngine } from './engine.js';
import { type OwningTransaction, RunningStatement } from './statement.js';
import { commitWithTriggers, hasTriggers } from './triggers.js';
import { UserSession } from './user-session.js';

const emptyMap: MapValue = new Map();

/**
 * A transaction from its beginning to its end.
 *
 * 1. All its work happens inside `call`, one call at a time.
 * 2. To end it from outside is to cancel it. Its versions and locks are given up at once if no call is under way, and
 *    otherwise when that call has unwound, so nothing ever reads a version that has been freed.
 * 3. Once its commit has begun, it cannot be cancelled.
 */
export class OpenTransaction implements Transaction, OwningTransaction {
  engine: Engine;
  rights: Rights;
  lastVisible: VisibleVersion | null = null;
  readonly home: Engine;
  readonly options: TransactionOptions;
  readonly implicit: boolean;
  readonly cancellation = new Cancellation();
  readonly startMillis = Date.now();
  readonly statements: RunningStatement[] = [];
  number: number;
  slot = 0;
  depth = 0;
  isOfTrigger = false;
  /** The transaction whose procedure began it. */
  caller: OpenTransaction | null = null;
  writeTransaction: WriteTransaction | null = null;
  changes: OwningTransaction['changes'] = null;
  onCommit: OwningTransaction['onCommit'] = null;
  statementCount = 0;
  metadata: MapValue;
  #state: 'idle' | 'busy' | 'committing' | 'ended' = 'idle';
  /** When `checkDeadlines` first found it idle, or 0. */
  #idleSinceMillis = 0;

  constructor(engine: Engine, options: TransactionOptions, implicit: boolean) {
    this.home = wholeEngine(engine);
    this.rights = options.user?.rightsOn(engine.name) ?? Rights.all;
    this.engine = engineFor(this.home, this.rights);
    this.options = options;
    this.implicit = implicit;
    this.metadata = options.metadata ?? emptyMap;
    this.number = this.#join(engine);
  }

  get id(): string {
    return `${this.engine.name}-transaction-${this.number}`;
  }

  get databaseName(): string {
    return this.engine.name;
  }

  get isTerminated(): boolean {
    return this.cancellation.reason !== null;
  }

  get blockedBy(): number | null {
    return this.writeTransaction?.owner.blockedBy ?? null;
  }

  get changeBytes(): number {
    return this.writeTransaction?.writeSet.changes.byteLength ?? 0;
  }

  get origin(): CommitOrigin {
    return commitOrigin(this.startMillis, this.options.user?.name ?? null, this.metadata);
  }

  get committing(): boolean {
    return this.#state === 'committing';
  }

  run(text: string, parameters: MapValue = emptyMap): Eventually<Result> {
    return this.call(() => {
      if (this.implicit && this.statementCount > 0) throw endedError();
      const statement = new RunningStatement(this, text, parameters);
      this.statements.push(statement);
      return startStatement(statement);
    });
  }

  commit(): Eventually<string> {
    return this.call(() => {
      if (this.statements.length === 0) return this.commitWithinCall();
      const drained = this.drive(this.#drainResults());
      return drained instanceof Promise ? drained.then(() => this.commitWithinCall()) : this.commitWithinCall();
    });
  }

  rollback(): void {
    if (this.#state === 'idle' && this.statements.length === 0) this.#end(null);
    else if (this.#state !== 'ended') this.terminate(terminatedError('It was rolled back.'));
  }

  terminate(reason: Error = terminatedError('It was stopped on request.')): void {
    if (this.#state === 'committing' || this.#state === 'ended') return;
    this.cancellation.cancel(reason);
    if (this.#state === 'idle') this.#end(reason);
  }

  call<T>(work: () => Eventually<T>): Eventually<T> {
    if (this.#state !== 'idle') throw this.#refusal();
    this.#state = 'busy';
    this.#idleSinceMillis = 0;
    let outcome: Eventually<T>;
    try {
      outcome = work();
    } catch (error) {
      throw this.#fail(error);
    }
    if (!(outcome instanceof Promise)) return this.#leave(outcome);
    return outcome.then(
      (value) => this.#leave(value),
      (error) => Promise.reject(this.#fail(error)),
    );
  }

  drive<T>(task: Task<T>): Eventually<T> {
    return drive(task, this.cancellation);
  }

  commitWithinCall(): Eventually<string> {
    const { writeTransaction } = this;
    const commit =
      writeTransaction !== null && hasTriggers(writeTransaction)
        ? commitWithTriggers(this, writeTransaction, () => this.#commit())
        : this.#commit();
    return typeof commit === 'number' ? this.#committed(commit) : commit.then((number) => this.#committed(number));
  }

  get session(): Session {
    return sessionOf(this.engine, this.options);
  }

  beginSeparate(depth: number, implicit: boolean): OpenTransaction {
    return Object.assign(new OpenTransaction(this.engine, this.options, implicit), {
      depth,
      isOfTrigger: this.isOfTrigger,
      caller: this,
    });
  }

  beginForTrigger(): OpenTransaction {
    return Object.assign(new OpenTransaction(this.engine, {}, true), { isOfTrigger: true });
  }

  *withAllRights<T>(task: Task<T>): Task<T> {
    const { engine, rights } = this;
    [this.engine, this.rights] = [wholeEngine(engine), Rights.all];
    try {
      return yield* task;
    } finally {
      [this.engine, this.rights] = [engine, rights];
    }
  }

  openWriteTransaction(): WriteTransaction {
    if (this.writeTransaction !== null) return this.writeTransaction;
    this.writeTransaction = new WriteTransaction(this.engine.manager, this.number);
    const waiting = this.caller?.writeTransaction?.owner;
    if (waiting !== undefined) waiting.delegate = this.writeTransaction.owner;
    return this.writeTransaction;
  }

  releaseIfUnchanged(): boolean {
    if (this.writeTransaction?.hasChanges) return false;
    this.writeTransaction?.rollback();
    this.writeTransaction = null;
    return true;
  }

  moveTo(engine: Engine): void {
    if (this.statementCount > 0) {
      throw new DatabaseError(
        'Neo.ClientError.Statement.AccessMode',
        `A transaction cannot use the database '${engine.name}' after it has used '${this.engine.name}'.`,
      );
    }
    if (engine.transactions.closed) throw unavailableError(engine.name);
    this.engine.transactions.remove(this);
    this.rights = this.options.user?.rightsOn(engine.name) ?? Rights.all;
    this.engine = engineFor(engine, this.rights);
    this.number = this.#join(engine);
  }

  checkDeadlines(nowMillis: number): void {
    const { transactionTimeoutMs, transactionIdleMs, own } = this.engine.limits;
    const wantedMs = this.options.timeoutMs ?? transactionTimeoutMs;
    const isCapped = Boolean(own.transactionTimeoutMs) && !this.rights.admin;
    const timeoutMs = isCapped ? Math.min(wantedMs || Infinity, transactionTimeoutMs) : wantedMs;
    if (timeoutMs > 0 && nowMillis - this.startMillis >= timeoutMs) {
      const reason = `It did not finish within its timeout of ${timeoutMs} ms.`;
      this.terminate(timedOutError(reason, this.options.timeoutMs === timeoutMs));
    } else if (this.#state === 'idle' && transactionIdleMs > 0) {
      this.#idleSinceMillis ||= nowMillis;
      if (nowMillis - this.#idleSinceMillis < transactionIdleMs) return;
      this.terminate(timedOutError(`Its client sent nothing within the idle limit of ${transactionIdleMs} ms.`, false));
    }
  }

  #commit(): Eventually<number> {
    if (this.cancellation.reason !== null) throw this.cancellation.reason;
    this.#state = 'committing';
    const { history } = this.engine.manager;
    if (this.onCommit !== null) return this.onCommit().then(() => history.head.number);
    return this.writeTransaction?.commit(this.origin, this.options) ?? history.head.number;
  }

  #join(engine: Engine): number {
    if (engine.transactions.closed) throw unavailableError(engine.name);
    engine.transactions.add(this);
    return engine.transactions.nextNumber();
  }

  *#drainResults(): Task<void> {
    for (const statement of this.statements.slice()) yield* statement.result!.drain();
  }

  #refusal(): Error {
    if (this.cancellation.reason !== null) return this.cancellation.reason;
    if (this.#state === 'ended') return endedError();
    return new DatabaseError(
      'Neo.ClientError.Transaction.TransactionAccessedConcurrently',
      'The transaction is still working on an earlier request.',
    );
  }

  #leave<T>(value: T): T {
    if (this.cancellation.reason !== null) throw this.#fail(this.cancellation.reason);
    if (this.#state === 'busy') this.#state = 'idle';
    return value;
  }

  #fail(thrown: unknown): Error {
    const error = this.cancellation.reason ?? classify(thrown);
    this.cancellation.cancel(error);
    this.#end(error);
    return error;
  }

  #committed(commit: number): string {
    this.#end(null);
    return bookmarkOf(this.engine.uuid, commit);
  }

  #end(error: Error | null): void {
    if (this.#state === 'ended') return;
    this.#state = 'ended';
    while (this.statements.length > 0) this.statements[this.statements.length - 1].end(error);
    this.writeTransaction?.rollback();
    this.writeTransaction = null;
    this.lastVisible?.release();
    this.engine.transactions.remove(this);
  }
}

function engineFor(whole: Engine, rights: Rights): Engine {
  if (rights.readsAll) return whole;
  if (whole.transactions.closed) throw unavailableError(whole.name);
  return whole.restrictions.engineFor(whole, rights);
}

/** Its statements have the caller's user and access mode, but neither its timeout nor its connection. */
function sessionOf(engine: Engine, { user, readOnly }: TransactionOptions): Session {
  const begin = (): Transaction => new OpenTransaction(engine, { user: user?.refreshed?.() ?? user, readOnly }, true);
  return new UserSession(engine, user ?? null, begin);
}

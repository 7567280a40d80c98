import type { LiftedSpan } from '../../grammar/index.js';
import type { CypherVersion, Session, StatementStatus } from '../callables/index.js';
import type { CommitOrigin } from '../durability/index.js';
import { assert } from '../errors/index.js';
import type { Rights, VisibleVersion } from '../privileges/index.js';
import type { Execution } from '../runtime/index.js';
import type { Graph } from '../store/index.js';
import { type Cancellation, type Pollable, type Progress, StatementMemory, type Task } from '../tasks/index.js';
import type { WriteTransaction } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';
import type { Eventually, Summary, Transaction, TransactionOptions } from './api.js';
import type { Engine } from './engine.js';
import type { RegisteredTransaction } from './open-transactions.js';

const none: readonly never[] = [];

/** A transaction as its statements see it. `OpenTransaction` implements it, and states the rules. */
export interface OwningTransaction extends RegisteredTransaction {
  /** It changes if the first statement has a USE clause. */
  readonly engine: Engine;
  /** Where statements without a USE clause run. */
  readonly home: Engine;
  readonly options: TransactionOptions;
  /** Its user's, on `engine`. */
  readonly rights: Rights;
  /** For a restricted user, what the last statement saw of this transaction's changes. It is pinned. */
  lastVisible: VisibleVersion | null;
  /** What its commit's record says of it. */
  readonly origin: CommitOrigin;
  /** Whether it commits at the end of its one statement. */
  readonly implicit: boolean;
  readonly cancellation: Cancellation;
  readonly session: Session;
  /** How many procedures' statements it was begun inside of. */
  readonly depth: number;
  /** Whether a trigger began it. */
  readonly isOfTrigger: boolean;
  /** Those that have begun and not ended, oldest first. */
  readonly statements: RunningStatement[];
  /** Null until it writes. */
  readonly writeTransaction: WriteTransaction | null;
  /** A transaction changes only one of these. */
  changes: 'data' | 'schema' | 'system' | null;
  /** What administration commands have left for the commit. */
  onCommit: (() => Promise<void>) | null;
  statementCount: number;
  /** Runs one request of the client. If it fails, so does the transaction. */
  call<T>(work: () => Eventually<T>): Eventually<T>;
  /** Runs a task that ends when the transaction is cancelled. */
  drive<T>(task: Task<T>): Eventually<T>;
  commitWithinCall(): Eventually<string>;
  /** Another transaction of the same user, for a procedure. */
  beginSeparate(depth: number, implicit: boolean): Transaction;
  /** One with all rights, for a trigger that runs after this one has ended. */
  beginForTrigger(): OwningTransaction;
  /** Runs an administrator's trigger inside this transaction. */
  withAllRights<T>(task: Task<T>): Task<T>;
  openWriteTransaction(): WriteTransaction;
  /** Gives up its locks, for which a batch would wait for ever. False if it has changes, and so cannot. */
  releaseIfUnchanged(): boolean;
  /** A transaction belongs to one database, which its first statement chooses. */
  moveTo(engine: Engine): void;
}

/** Whatever gives a statement a version calls this, so that a new way to do so cannot show hidden data. */
export function checkVisible({ engine }: OwningTransaction, graph: Graph): void {
  assert(engine.restricted?.visible.owns(graph) ?? true, 'a restricted user gets only visible versions');
}

/** One statement from its text to the end of its result: what it holds, and what the query log is told. */
export class RunningStatement implements Pollable, StatementStatus {
  readonly transaction: OwningTransaction;
  readonly text: string;
  readonly parameters: MapValue;
  readonly startMillis: number;
  readonly memory: StatementMemory;
  literals: readonly Value[] = none;
  lifted: readonly LiftedSpan[] = none;
  language: CypherVersion = 5;
  type: Summary['type'] | null = null;
  administrative = false;
  /** As in its query's traits. */
  isLoneCall = false;
  progress: Progress | null = null;
  openAttempts = 0;
  deferred: ((runsAgain: boolean) => void)[] | null = null;
  rows = 0;
  waitingMs = 0;
  /** It is closed when the statement ends. */
  execution: Execution | null = null;
  result: { drain(): Task<void> } | null = null;
  ended = false;
  /** 0 if the database has no observers, and then no times are taken. */
  readonly #began: number;
  #planningMs = 0;
  #graph: Graph | null = null;
  #first: Graph | null = null;
  #aborter: AbortController | null = null;

  constructor(transaction: OwningTransaction, text: string, parameters: MapValue) {
    const { limits, observers } = transaction.engine;
    this.transaction = transaction;
    this.text = text;
    this.parameters = parameters;
    this.startMillis = transaction.implicit ? transaction.startMillis : Date.now();
    this.memory = new StatementMemory(limits.queryMemoryBytes, this);
    this.#began = observers.size > 0 ? performance.now() : 0;
  }

  get isPlanned(): boolean {
    return this.type !== null;
  }

  /** The version from which the nodes and relationships in its rows are read. */
  get graph(): Graph {
    if (this.#graph !== null) return this.#graph;
    const { restricted, manager } = this.transaction.engine;
    return restricted?.visible.blank ?? manager.history.head.graph;
  }

  /** Keeps the first version that it is called with pinned until the statement ends. */
  keepIdsOf(graph: Graph): void {
    this.#first ??= graph.pin();
  }

  /** Keeps `graph` pinned until the statement ends, in place of the one before. */
  hold(graph: Graph): void {
    checkVisible(this.transaction, graph);
    graph.pin();
    this.#graph?.release();
    this.#graph = graph;
  }

  /** For a statement whose further rows hold no node or relationship. */
  letGo(): void {
    this.#graph?.release();
    this.#graph = null;
  }

  get signal(): AbortSignal {
    this.#aborter ??= new AbortController();
    if (this.ended) this.#aborter.abort();
    return this.#aborter.signal;
  }

  get mayRunAgain(): boolean {
    return this.openAttempts > 0;
  }

  defer(action: (runsAgain: boolean) => void): void {
    (this.deferred ??= []).push(action);
  }

  /** Calls all deferred actions but the first `keptCount`. */
  callDeferred(keptCount: number, runsAgain: boolean): void {
    while (this.deferred !== null && this.deferred.length > keptCount) this.deferred.pop()!(runsAgain);
  }

  planned(): void {
    if (this.#began > 0 && this.#planningMs === 0) this.#planningMs = performance.now() - this.#began;
  }

  /** Called from loops that cannot pause. No timer fires during those, so this checks the deadlines itself. */
  poll(): void {
    const { transaction } = this;
    transaction.checkDeadlines(Date.now());
    if (transaction.cancellation.reason !== null) throw transaction.cancellation.reason;
  }

  end(error: Error | null): void {
    if (this.ended) return;
    this.ended = true;
    const { statements, engine } = this.transaction;
    if (statements[statements.length - 1] === this) statements.pop();
    else statements.splice(statements.indexOf(this), 1);
    this.#aborter?.abort(error ?? undefined);
    this.execution?.close();
    this.execution = null;
    this.callDeferred(0, false);
    this.#graph?.release();
    this.#graph = null;
    this.#first?.release();
    this.memory.close();
    if (this.#began > 0 && engine.observers.size > 0) this.#report(error);
  }

  #report(error: Error | null): void {
    const { engine, id, options } = this.transaction;
    const event = {
      databaseName: engine.name,
      transactionId: id,
      text: this.text,
      administrative: this.administrative,
      parameters: this.parameters,
      options,
      type: this.type,
      elapsedMs: performance.now() - this.#began,
      planningMs: this.#planningMs,
      waitingMs: this.waitingMs,
      rows: this.rows,
      error,
    };
    for (const observer of engine.observers) {
      try {
        observer(event);
      } catch (fault) {
        // The statement may have committed, and its client must hear so.
        process.emitWarning(`A statement observer failed: ${String(fault)}`);
      }
    }
  }
}

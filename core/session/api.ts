import type { Statement } from '../../grammar/index.js';
import type { Notification } from '../binder/index.js';
import type { ClientInfo } from '../callables/index.js';
import type { DatabaseError } from '../errors/index.js';
import type { PlanDescription } from '../planner/index.js';
import type { Rights } from '../privileges/index.js';
import type { Counters } from '../transaction/index.js';
import type { MapValue, Value } from '../values/index.js';

/**
 * A result that costs no turn of the event loop when it is ready: a value is then returned, and an error thrown,
 * synchronously. Test with `instanceof Promise`, or just `await`.
 */
export type Eventually<T> = T | Promise<T>;

export interface User {
  readonly name: string;
  readonly roles: readonly string[];
  /** The user who logged in, if that is another. */
  readonly impersonatedBy?: string;
  rightsOn(databaseName: string): Rights;
  /** The same user with the roles that they have now, for work that outlives a transaction. Throws if they are gone. */
  refreshed?(): User;
  /** Another user, if this one may ask about them. Throws otherwise. */
  peer?(name: string): User | undefined;
}

export interface TransactionOptions {
  readonly readOnly?: boolean;
  /** 0 is no limit. Without it, the database's default holds. */
  readonly timeoutMs?: number;
  readonly metadata?: MapValue;
  /** Without one, everything is allowed. */
  readonly user?: User;
  readonly client?: ClientInfo;
  /** Lets an explicit transaction run `CALL { } IN TRANSACTIONS` until it has written. */
  readonly allowsBatches?: boolean;
}

export interface Transaction {
  readonly id: string;
  /**
   * Starts a statement. One that writes has finished when its result is returned. Several results may be open, but
   * only one call on a transaction or its results may be pending. Any error rolls the transaction back.
   */
  run(text: string, parameters?: MapValue): Eventually<Result>;
  /** Discards open results and gives a bookmark, once the commit is durable. */
  commit(): Eventually<string>;
  /** Allowed at any time and more than once. A pending call fails. A commit that has begun goes on. */
  rollback(): void;
  /** Rolls back, and makes the pending call and all later ones fail with `reason`. */
  terminate(reason?: DatabaseError): void;
}

/** Reads what a row's nodes and relationships hold. A deleted one has no labels and no properties. */
export interface EntityReader {
  hasNode(node: number): boolean;
  hasRelationship(relationship: number): boolean;
  /** The same array for all nodes with the same labels, so what is derived from it can be cached. */
  labels(node: number): readonly string[];
  /** Writes keys and values in turn into `into`, from 0, and returns the number of properties. */
  nodeProperties(node: number, into: Value[]): number;
  relationshipProperties(relationship: number, into: Value[]): number;
  type(relationship: number): string;
  start(relationship: number): number;
  end(relationship: number): number;
  /** An element id is this prefix and the numeric id. */
  readonly nodeIdPrefix: string;
  readonly relationshipIdPrefix: string;
}

export interface ResultSink {
  /**
   * Takes a row. `entities` is valid during this call only. Returning false ends the `pull` after this row. If the row
   * is too large to handle at once, return a generator instead: it runs in slices, may use `entities`, and also ends
   * the `pull`.
   */
  row(values: readonly Value[], entities: EntityReader): boolean | Generator<void, void>;
  /** Says that the next row may be long in coming, so those that were taken should not wait for it. */
  flush?(): void;
}

export interface Result {
  readonly columns: readonly string[];
  /** Whether the statement is one that may write, and so has finished already. */
  readonly hasWritten: boolean;
  /**
   * Gives the sink up to `count` rows (-1 is all). Returns the summary after the last row, and null while there are
   * more. The end of a statement that has its own transaction is also its commit.
   */
  pull(count: number, sink: ResultSink): Eventually<Summary | null>;
  /** Drops the remaining rows. */
  discard(): Eventually<Summary>;
}

export interface Summary {
  readonly type: 'r' | 'w' | 'rw' | 's';
  /** Null for a statement that cannot write. */
  readonly counters: Counters | null;
  readonly notifications: readonly Notification[];
  /** With EXPLAIN or PROFILE. */
  readonly plan: PlanDescription | null;
  readonly profiled: boolean;
  readonly hasRows: boolean;
  /** Null inside an explicit transaction. */
  readonly bookmark: string | null;
}

/** The result of an administration command, which the database passes on to its `Administrator`. */
export interface CommandOutcome {
  readonly columns: readonly string[];
  readonly rows: readonly Value[][];
  readonly systemUpdates: number;
  readonly notifications?: readonly Notification[];
}

export interface CommandContext {
  readonly parameters: MapValue;
  /** The literals that were lifted out of the text, by position. */
  readonly literals: readonly Value[];
  readonly user: User | null;
  readonly databaseName: string;
  /** The same object that a procedure gets as its `transaction`. */
  readonly transaction: {
    readonly implicit: boolean;
    /** Set this to leave work for the commit. If it rejects, so does the commit. */
    onCommit: (() => Promise<void>) | null;
  };
}

/** Runs the commands on users, roles and databases that change something. It checks the user's privileges itself. */
export type Administrator = (command: Statement, context: CommandContext) => Eventually<CommandOutcome>;

/** A statement that has ended, for the query log and for metrics. */
export interface StatementEvent {
  readonly databaseName: string;
  readonly transactionId: string;
  /** May hold a password if `administrative`. */
  readonly text: string;
  readonly administrative: boolean;
  readonly parameters: MapValue;
  readonly options: TransactionOptions;
  readonly type: Summary['type'] | null;
  readonly elapsedMs: number;
  readonly planningMs: number;
  readonly waitingMs: number;
  readonly rows: number;
  readonly error: Error | null;
}

export type StatementObserver = (event: StatementEvent) => void;

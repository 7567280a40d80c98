import type { ServerOptions } from '../config/options.js';

/** The options of `startServer` that have nothing to do with ports or logins. */
export interface DatabaseOptions extends Omit<
  ServerOptions,
  'host' | 'port' | 'http' | 'auth' | 'tls' | 'allowedOrigins' | 'trustProxy' | 'cluster'
> {
  /** Which database of the data folder to use. It is created if it is not there. The default is `neo4j`. */
  readonly database?: string;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- The statement, not TypeScript, knows the types.
export type Row = Record<string, any>;

/** A whole `number` is an INTEGER, a `Date` a ZONED DATETIME, and an object or a `Map` a MAP. */
export type QueryParameters = object;

export interface MagpieNode<Properties = Row> {
  readonly id: number;
  readonly labels: readonly string[];
  readonly properties: Properties;
}

export interface MagpieRelationship<Properties = Row> {
  readonly id: number;
  readonly type: string;
  readonly startId: number;
  readonly endId: number;
  readonly properties: Properties;
}

export interface MagpiePath {
  readonly nodes: readonly MagpieNode[];
  readonly relationships: readonly MagpieRelationship[];
}

/** A temporal value, point, vector or UUID. As a parameter, it is the value that it came from. */
export interface MagpieValue {
  /** Such as `DATE` or `POINT`. */
  readonly type: string;
  toString(): string;
}

export interface TransactionOptions {
  readonly readOnly?: boolean;
  /** 0 is no limit. The default is the limit `transactionTimeoutMs`. */
  readonly timeoutMs?: number;
  /** Shows in SHOW TRANSACTIONS and in the query log. */
  readonly metadata?: object;
  /** Ends the transaction, whose calls then fail with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface QueryCounters {
  readonly nodesCreated: number;
  readonly nodesDeleted: number;
  readonly relationshipsCreated: number;
  readonly relationshipsDeleted: number;
  readonly propertiesSet: number;
  readonly labelsAdded: number;
  readonly labelsRemoved: number;
  readonly indexesAdded: number;
  readonly indexesRemoved: number;
  readonly constraintsAdded: number;
  readonly constraintsRemoved: number;
  readonly systemUpdates: number;
}

export interface QueryPlan {
  readonly operatorType: string;
  readonly details: string;
  readonly identifiers: readonly string[];
  readonly estimatedRows: number;
  /** Null without PROFILE. */
  readonly rows: number | null;
  readonly dbHits: number;
  readonly children: readonly QueryPlan[];
}

export interface QueryNotification {
  readonly code: string;
  readonly title: string;
  readonly description: string;
  readonly severity: 'WARNING' | 'INFORMATION';
}

export interface QueryResult<R = Row> {
  readonly columns: string[];
  readonly rows: R[];
  readonly counters: QueryCounters;
  readonly notifications: QueryNotification[];
  /** With EXPLAIN or PROFILE. */
  readonly plan: QueryPlan | null;
}

/** Calls run in the order in which they were made. A statement that fails rolls the whole transaction back. */
export interface MagpieTransaction {
  query<R = Row>(text: string, parameters?: QueryParameters): Promise<R[]>;
  execute<R = Row>(text: string, parameters?: QueryParameters): Promise<QueryResult<R>>;
  stream<R = Row>(text: string, parameters?: QueryParameters): AsyncGenerator<R, void>;
  commit(): Promise<void>;
  /** Does nothing once the transaction has ended. */
  rollback(): Promise<void>;
}

/** What one commit did to a view or path index. The first one has all its rows. */
export interface IndexChanges<R = Row> {
  readonly commit: number;
  /** `count` is how often the row was added, and negative if it was removed. An entity comes as its element id. */
  readonly changes: { readonly row: R; readonly count: number }[];
}

export interface MagpieDatabase {
  /** Runs a statement in a transaction of its own, and gives an object for each row. */
  query<R = Row>(text: string, parameters?: QueryParameters, options?: TransactionOptions): Promise<R[]>;
  /** The same, with the columns, counters, notifications and plan. */
  execute<R = Row>(text: string, parameters?: QueryParameters, options?: TransactionOptions): Promise<QueryResult<R>>;
  /** Computes rows as they are read. A write has committed before its first row comes. */
  stream<R = Row>(text: string, parameters?: QueryParameters, options?: TransactionOptions): AsyncGenerator<R, void>;
  /** Commits when `work` has resolved, and rolls back if it rejects. After a deadlock, `work` runs again. */
  transaction<T>(work: (transaction: MagpieTransaction) => T | Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Begins a transaction that the caller ends. */
  begin(options?: TransactionOptions): Promise<MagpieTransaction>;
  /** Follows a view or path index until the loop is left, the signal aborts or the database closes. */
  watch<R = Row>(index: string, options?: Pick<TransactionOptions, 'signal'>): AsyncGenerator<IndexChanges<R>, void>;
  /** A database in memory with all that this one has committed. Neither sees what the other does from then on. */
  fork(): Promise<MagpieDatabase>;
  /** Rolls back what is open, and frees the memory and the data folder. Forks stay open. */
  close(): Promise<void>;
}

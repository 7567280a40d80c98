import type { Progress } from '../tasks/index.js';
import type { MapValue } from '../values/index.js';

/** Who is connected, for SHOW TRANSACTIONS and the query log. */
export interface ClientInfo {
  readonly connectionId: string;
  readonly protocol: string;
  readonly address: string;
  readonly agent: string;
}

/** What a procedure may know of a statement that has begun and not ended. */
export interface StatementStatus {
  /** May hold a password if `administrative`. */
  readonly text: string;
  readonly parameters: MapValue;
  readonly administrative: boolean;
  readonly isPlanned: boolean;
  readonly startMillis: number;
  readonly waitingMs: number;
  readonly memory: { readonly bytes: number };
  /** Of the procedure that it is running, if that reports any. */
  readonly progress: Progress | null;
}

/** What a procedure may know of an open transaction, and do to it. */
export interface TransactionHandle {
  readonly id: string;
  readonly number: number;
  readonly databaseName: string;
  readonly startMillis: number;
  readonly options: { readonly user?: { readonly name: string }; readonly client?: ClientInfo };
  /** What the client sent, until `tx.setMetaData` replaces it. */
  metadata: MapValue;
  readonly statementCount: number;
  /** Oldest first. */
  readonly statements: readonly StatementStatus[];
  readonly committing: boolean;
  readonly isTerminated: boolean;
  /** The number of the transaction whose lock it waits for. */
  readonly blockedBy: number | null;
  /** The size of its change list. */
  readonly changeBytes: number;
  terminate(reason?: Error): void;
}

import { allowance } from '../platform/index.js';

/** For times, 0 is no limit. */
export interface Limits {
  /** For transactions that name no timeout. */
  readonly transactionTimeoutMs: number;
  /** How long a transaction may go without a request from its client. */
  readonly transactionIdleMs: number;
  /** How long a transaction waits for the commit that its bookmark names. With 0 it does not wait. */
  readonly bookmarkTimeoutMs: number;
  /** For what one statement holds: sorted rows, groups, collected lists, buffered results. */
  readonly queryMemoryBytes: number;
  /** For the changes of one transaction, as the log holds them. */
  readonly transactionBytes: number;
  /** In characters. */
  readonly statementLength: number;
  /** Threads for long reads. With 0, all runs on the main thread. */
  readonly workers: number;
}

/** What one database may have in place of its server's limits. Only an administrator can ask for a longer timeout. */
export interface OwnLimits extends Partial<
  Pick<Limits, 'transactionTimeoutMs' | 'queryMemoryBytes' | 'transactionBytes'>
> {
  /** For its graph and indexes. Statements that only remove data run on above it. */
  readonly storeBytes?: number;
}

export const ownLimitNames: readonly (keyof OwnLimits)[] = [
  'transactionTimeoutMs',
  'queryMemoryBytes',
  'transactionBytes',
  'storeBytes',
];

export const defaultLimits: Limits = {
  transactionTimeoutMs: 0,
  bookmarkTimeoutMs: 30_000,
  transactionIdleMs: 10 * 60_000,
  queryMemoryBytes: Math.floor(allowance.heapBytes / 5 / 2 ** 20) * 2 ** 20,
  transactionBytes: 2 ** 30,
  statementLength: 2 ** 26,
  workers: allowance.workers,
};

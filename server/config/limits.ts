import { defaultBoltLimits } from '../../bolt/index.js';
import { defaultLimits, defaultRetention, PathIndexBudget } from '../../core/index.js';
import type { ServerLimits } from './options.js';

export type Unit = 'duration' | 'size' | 'count';

export interface LimitDescription {
  readonly flag: string;
  /** Its name in SHOW SETTINGS: Neo4j's, where Neo4j has the same limit. */
  readonly setting: string;
  readonly unit: Unit;
  readonly allowsZero: boolean;
  readonly description: string;
}

function limit(flag: string, setting: string, unit: Unit, description: string, allowsZero = false): LimitDescription {
  return { flag, setting, unit, description, allowsZero };
}

/** The flags, the environment, SHOW SETTINGS and the check of the library's options all read this table. */
// prettier-ignore
export const limitDescriptions: Readonly<Record<keyof ServerLimits, LimitDescription>> = {
  transactionTimeoutMs: limit('transaction-timeout', 'db.transaction.timeout', 'duration',
    'Ends a transaction that names no timeout of its own; 0 is never', true),
  transactionIdleMs: limit('transaction-idle-timeout', 'magpie.transaction.idle_timeout', 'duration',
    'Ends a transaction whose client sends nothing; 0 is never', true),
  bookmarkTimeoutMs: limit('bookmark-timeout', 'db.transaction.bookmark_ready_timeout', 'duration',
    'Time that a transaction waits for the commit that its bookmark names', true),
  queryMemoryBytes: limit('query-memory', 'db.memory.transaction.max', 'size',
    'Memory that one statement may hold'),
  transactionBytes: limit('max-transaction-size', 'magpie.transaction.max_size', 'size',
    'Size of the changes of one transaction, as the log holds them'),
  pathIndexMemoryBytes: limit('path-index-memory', 'magpie.path_index.memory', 'size',
    'Memory that all path indexes may take together'),
  statementLength: limit('max-statement-length', 'magpie.statement.max_length', 'count',
    'Characters in one statement'),
  workers: limit('workers', 'magpie.workers', 'count',
    'Threads for long reads; with 0, all runs on the main thread', true),
  connections: limit('max-connections', 'magpie.connections.max', 'count',
    'Open connections on each port'),
  messageBytes: limit('max-message-size', 'magpie.message.max_size', 'size',
    'Size of one Bolt message or HTTP body'),
  messageMemoryBytes: limit('message-memory', 'magpie.message.max_memory', 'size',
    'Memory that the values of one request, or one row on its way out, may take'),
  nestingDepth: limit('max-nesting', 'magpie.message.max_nesting', 'count',
    'Lists and maps inside one another, in a request'),
  openResults: limit('max-open-results', 'magpie.transaction.max_open_results', 'count',
    'Open results in one transaction'),
  loginTimeoutMs: limit('login-timeout', 'magpie.login.timeout', 'duration',
    'Time from connecting to a successful login'),
  keepAliveMs: limit('bolt-keep-alive', 'server.bolt.connection_keep_alive', 'duration',
    'Drivers give up a server that is silent for twice this long; 0 is never', true),
  failedLogins: limit('max-failed-logins', 'dbms.security.auth_max_failed_attempts', 'count',
    'Wrong passwords in a row, for one user from one address, before a lockout'),
  loginLockoutMs: limit('login-lockout', 'dbms.security.auth_lock_time', 'duration',
    'Length of that lockout', true),
  changeRetentionMs: limit('change-retention', 'magpie.change_feed.retention', 'duration',
    'Age up to which the change feed keeps commits'),
  changeRetentionBytes: limit('change-retention-size', 'magpie.change_feed.max_size', 'size',
    'Log that the change feed of one database keeps, however new'),
  shutdownGraceMs: limit('shutdown-grace', 'db.shutdown_transaction_end_timeout', 'duration',
    'Time that a stopping server gives open transactions', true),
};

export const limitNames = Object.keys(limitDescriptions) as readonly (keyof ServerLimits)[];

export function defaultServerLimits(storeBytes?: number): ServerLimits {
  return {
    ...defaultLimits,
    ...defaultBoltLimits(),
    pathIndexMemoryBytes: PathIndexBudget.defaultBytes(storeBytes),
    failedLogins: 10,
    loginLockoutMs: 5000,
    changeRetentionMs: defaultRetention.millis,
    changeRetentionBytes: defaultRetention.bytes,
    shutdownGraceMs: 3000,
  };
}

/** Largest first. A bare duration is in seconds, as in Neo4j's settings. */
const suffixes: Readonly<Record<Unit, Readonly<Record<string, number>>>> = {
  duration: { h: 3_600_000, m: 60_000, s: 1000, ms: 1, '': 1000 },
  size: { GiB: 2 ** 30, MiB: 2 ** 20, KiB: 2 ** 10, B: 1, '': 1 },
  count: { '': 1 },
};

export const unitExamples: Readonly<Record<Unit, string>> = {
  duration: 'a duration such as 500ms, 30s, 5m or 1h',
  size: 'a size such as 64KiB, 512MiB or 2GiB',
  count: 'a whole number',
};

/** Null if the text is not a quantity of this unit. `k`, `KB` and `KiB` all mean 1024 bytes. */
export function parseQuantity(text: string, unit: Unit): number | null {
  const [, digits, written] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (digits === undefined) return null;
  const suffix = unit === 'size' ? written.replace(/^([kmg])b?$/, '$1ib') : written;
  const factor = Object.entries(suffixes[unit]).find(([name]) => name.toLowerCase() === suffix)?.[1];
  if (factor === undefined) return null;
  return unit === 'count' ? Number(digits) : Math.ceil(Number(digits) * factor);
}

export function formatQuantity(value: number, unit: Unit): string {
  if (value === 0) return unit === 'duration' ? '0s' : '0';
  const [suffix, factor] = Object.entries(suffixes[unit]).find(([, size]) => value % size === 0)!;
  return `${value / factor}${suffix}`;
}

/** Why a value cannot be this limit, or null if it can. */
export function limitProblem(name: keyof ServerLimits, value: unknown): string | null {
  const { allowsZero, unit } = limitDescriptions[name];
  // Node's timers fire at once when their delay does not fit 31 bits, and deeper values would overflow the stack.
  const max = unit === 'duration' ? 2 ** 31 - 1 : name === 'nestingDepth' ? 2000 : Number.MAX_SAFE_INTEGER;
  const min = allowsZero ? 0 : 1;
  if (typeof value !== 'number' || !Number.isInteger(value) || value < min) {
    return `must be a whole number of at least ${min}`;
  }
  return value > max ? `must be at most ${formatQuantity(max, unit)}` : null;
}

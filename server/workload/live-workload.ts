import {
  allowance,
  ByteReader,
  ByteWriter,
  estimateBytes,
  type MapValue,
  type StatementEvent,
} from '../../core/index.js';
import { fingerprint } from '../../grammar/index.js';
import { ownStatements } from '../auto-index/own-statements.js';
import { mapText, withoutPasswords } from '../observability/query-log/values.js';

/** One run of a statement, which can be run again. */
export class Run {
  readonly query: string;
  /** The parameters as a query log writes them. */
  readonly logged: string;
  /** Encoded, since a value may be a slice that keeps a whole request alive. */
  readonly #parameters: Uint8Array;

  constructor(query: string, parameters: MapValue, logged: string) {
    const out = new ByteWriter();
    out.value(parameters);
    this.query = structuredClone(query);
    this.logged = structuredClone(logged);
    this.#parameters = new Uint8Array(out.finish());
  }

  get parameters(): MapValue {
    return new ByteReader(this.#parameters).value() as MapValue;
  }

  get bytes(): number {
    return entryBytes + 2 * (this.query.length + this.logged.length) + this.#parameters.length;
  }
}

/** What one user's statements of one fingerprint have taken on one database. */
export interface Tally {
  readonly statement: string;
  readonly database: string;
  readonly user: string | null;
  readonly runs: Run[];
  count: number;
  failed: number;
  rows: number;
  totalMs: number;
  maxMs: number;
}

const statementLengthMax = 10_000;
const parameterBytesMax = 8192;
const runsMax = 6;
const missesPerCopy = 17;
/** What an entry of any of the tables takes besides its texts. */
const entryBytes = 200;

/** Statements that are no work of an application's, or that last as long as their client likes. */
const isIgnored = /^(CYPHER \d+ )?(EXPLAIN|SHOW|TERMINATE|CALL (magpie\.|dbms\.|db\.await))/i;

/**
 * The statements that have run since the launch, counted by fingerprint. It sees every statement, so unlike the log
 * analyzer's `Workload` it parses none, and a text that it has met costs two look-ups.
 */
export class LiveWorkload {
  /** For the tallies, and again for the texts. */
  readonly #bytesMax: number;
  /** By text. Null for a statement that is ignored. */
  readonly #fingerprints = new Map<string, string | null>();
  readonly #tallies = new Map<string, Tally[]>();
  #misses = 0;
  #textBytes = 0;
  #tallyBytes = 0;

  constructor(bytesMax: number = Math.min(4 * 2 ** 20, allowance.heapBytes / 128)) {
    this.#bytesMax = bytesMax;
  }

  get tallies(): Tally[] {
    return [...this.#tallies.values()].flat();
  }

  readonly observe = (event: StatementEvent): void => {
    const { text, options, type, elapsedMs } = event;
    // One that has no type was never planned.
    if (event.administrative || type === null || type === 's' || text.length > statementLengthMax) return;
    // Neo4j's tools mark their own statements so, and the console does the same.
    if (options === ownStatements || options.metadata?.get('type') === 'system') return;
    const statement = this.#fingerprintOf(text);
    if (statement === null) return;
    const tally = this.#tallyOf(statement, event.databaseName, options.user?.name ?? null);
    tally.count++;
    tally.rows += event.rows;
    tally.totalMs += elapsedMs;
    if (elapsedMs > tally.maxMs) tally.maxMs = elapsedMs;
    if (event.error !== null) tally.failed++;
    // The first runs are sampled, and then ever fewer.
    else if (tally.count - tally.failed <= runsMax || (tally.count & (tally.count - 1)) === 0)
      this.#sample(tally, event);
    if (this.#tallyBytes > this.#bytesMax) this.#evict();
  };

  forget(isForgotten: (tally: Tally) => boolean): void {
    this.#tallyBytes = 0;
    for (const [statement, tallies] of this.#tallies) {
      const kept = tallies.filter((tally) => !isForgotten(tally));
      if (kept.length === 0) this.#tallies.delete(statement);
      else this.#tallies.set(statement, kept);
      for (const tally of kept) this.#tallyBytes += bytesOf(tally);
    }
  }

  #fingerprintOf(text: string): string | null {
    let statement = this.#fingerprints.get(text);
    if (statement !== undefined) return statement;
    statement = fingerprint(text);
    if (isIgnored.test(statement)) statement = null;
    // Many texts come only once, and copying one costs more than its fingerprint. Those that recur soon get their turn.
    if (++this.#misses % missesPerCopy !== 0) return statement;
    if ((this.#textBytes += entryBytes + 4 * text.length) > this.#bytesMax) {
      this.#fingerprints.clear();
      this.#textBytes = 0;
    }
    this.#fingerprints.set(structuredClone(text), structuredClone(statement));
    return statement;
  }

  #tallyOf(statement: string, database: string, user: string | null): Tally {
    const tallies = this.#tallies.get(statement);
    for (const tally of tallies ?? []) if (tally.database === database && tally.user === user) return tally;
    const figures = { count: 0, failed: 0, rows: 0, totalMs: 0, maxMs: 0 };
    const tally = { statement: structuredClone(statement), database, user, runs: [], ...figures };
    this.#tallies.set(tally.statement, [...(tallies ?? []), tally]);
    this.#tallyBytes += bytesOf(tally);
    return tally;
  }

  /** A run with a secret is not kept. */
  #sample({ runs, count }: Tally, { text, parameters }: StatementEvent): void {
    if (estimateBytes(parameters) > parameterBytesMax || withoutPasswords(text) !== text) return;
    const logged = mapText(parameters);
    if (logged.includes('******') || runs.some((run) => run.query === text && run.logged === logged)) return;
    const at = runs.length < runsMax ? runs.length : Math.floor(Math.log2(count)) % runsMax;
    this.#tallyBytes -= runs[at]?.bytes ?? 0;
    runs[at] = new Run(text, parameters, logged);
    this.#tallyBytes += runs[at].bytes;
  }

  /** Keeps the statements that took longest, in half of the room. */
  #evict(): void {
    let room = this.#bytesMax / 2;
    const ranked = this.tallies.sort((a, b) => b.totalMs - a.totalMs);
    const kept = new Set(ranked.filter((tally) => (room -= bytesOf(tally)) >= 0));
    this.forget((tally) => !kept.has(tally));
  }
}

function bytesOf({ statement, runs }: Tally): number {
  return runs.reduce((sum, run) => sum + run.bytes, entryBytes + 2 * statement.length);
}

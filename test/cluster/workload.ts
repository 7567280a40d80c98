// Clients that append to lists and read them through a routing driver, and record what they were told.
import { setTimeout as sleep } from 'node:timers/promises';
import neo4j, { type Driver } from 'neo4j-driver';
import type { Append, Operation } from './checker.js';

export const schema = [
  'CREATE CONSTRAINT FOR (l:List) REQUIRE l.key IS UNIQUE',
  'CREATE PATH INDEX notes FOR (:List)-[:HAS]->(:Item)-[:NOTED]->(:Note)',
  'CREATE MATERIALIZED VIEW sizes AS MATCH (l:List)-[:HAS]->(i:Item) RETURN l.key AS key, count(i) AS size',
  "ALTER DATABASE neo4j SET OPTION txLogEnrichment 'DIFF'",
];

/** Besides its list, it changes indexed paths, deletes so that ids are used again, and now and then brings a new name. */
const appendText = `MERGE (l:List {key: $key}) SET l.items = coalesce(l.items, []) + $value
  WITH l OPTIONAL MATCH (l)-[:HAS]->(:Item)-[:NOTED]->(old:Note) WHERE old.value % 2 = 0 DETACH DELETE old
  WITH DISTINCT l CREATE (l)-[:HAS]->(i:Item)-[:NOTED]->(:Note {value: $value}) SET i += $extra
  RETURN l.items AS items`;
const appendsPerKey = 25;
const keysInUse = 3;

const commitOf = (bookmark: string | undefined) => Number(bookmark?.split(':').at(-1) ?? 0);

/** Whether a server has said that the commit did not happen. The driver words NotALeader in its own way. */
const isRefusal = ({ code, message }: any) =>
  /^Neo\.TransientError/.test(code) || /No longer possible to write/.test(message);
const isExpected = (error: any) =>
  isRefusal(error) || !/^Neo\./.test(error.code) || /TransactionCommitFailed|Transaction\.Terminated/.test(error.code);

export class Workload {
  readonly history: Operation[] = [];
  /** Errors that no fault explains. */
  readonly surprises: string[] = [];
  readonly readers = new Set<string>();
  /** When the latest acknowledged append began. */
  lastStartMs = 0;
  readonly #driver: Driver;
  readonly #random: () => number;
  readonly #clients: Promise<void>[];
  #latest: { key: number; bookmarks: string[] } = { key: 0, bookmarks: [] };
  #nextValue = 0;
  #acknowledged = 0;
  #isRunning = true;

  constructor(addresses: string[], random: () => number, pauseMs: number) {
    const options = { disableLosslessIntegers: true, connectionTimeout: 1000, connectionAcquisitionTimeout: 2500 };
    // In a fixed order, a driver that has given up all its routers never gets past a first address that is frozen.
    let turn = 0;
    const resolver = () => (turn++, addresses.map((_, at) => addresses[(at + turn) % addresses.length]));
    this.#driver = neo4j.driver(`neo4j://${addresses[0]}`, undefined, { ...options, resolver });
    this.#random = random;
    const repeat = async (act: () => Promise<void>) => {
      for (; this.#isRunning; await sleep(2 * pauseMs * random())) await act();
    };
    const [append, read] = [() => this.#append(), () => this.#read()];
    this.#clients = [append, append, append, append, read, read].map(repeat);
  }

  async stop() {
    this.#isRunning = false;
    await Promise.all(this.#clients);
    await this.#driver.close();
  }

  /** It retries nothing: after a lost connection the driver's own retry could repeat a commit, on any server. */
  async #append() {
    const value = this.#nextValue++;
    const key = Math.floor(this.#acknowledged / appendsPerKey + this.#random() * keysInUse);
    const append: Append = { kind: 'append', key, value, outcome: 'refused', startMs: performance.now(), endMs: 0 };
    const extra = value % 53 === 0 ? { [`name${value}`]: value % 371 === 0 ? 'x'.repeat(150_000) : true } : {};
    const parameters = { key: neo4j.int(key), value: neo4j.int(value), extra };
    const session = this.#driver.session({ database: 'neo4j' });
    try {
      const transaction = value % 2 === 0 ? await session.beginTransaction() : null;
      if (transaction === null) append.outcome = 'unknown';
      const { records } = await (transaction ?? session).run(appendText, parameters);
      append.outcome = 'unknown';
      await transaction?.commit();
      const bookmarks = session.lastBookmarks();
      Object.assign(append, { outcome: 'acknowledged', seen: records[0].get('items'), commit: commitOf(bookmarks[0]) });
      [this.#latest, this.lastStartMs] = [{ key, bookmarks }, Math.max(this.lastStartMs, append.startMs)];
      this.#acknowledged++;
    } catch (error) {
      if (isRefusal(error)) append.outcome = 'refused';
      await this.#failed(error);
    }
    this.history.push({ ...append, endMs: performance.now() });
    await session.close().catch(() => {});
  }

  async #read() {
    const [{ key, bookmarks }, startMs] = [this.#latest, performance.now()];
    const session = this.#driver.session({ database: 'neo4j', defaultAccessMode: 'READ', bookmarks });
    try {
      const { records, summary } = await session.run('MATCH (l:List {key: $key}) RETURN l.items', {
        key: neo4j.int(key),
      });
      const seen = records[0]?.get(0) ?? [];
      this.history.push({ kind: 'read', key, after: commitOf(bookmarks[0]), seen, startMs, endMs: performance.now() });
      this.readers.add(summary.server.address!);
    } catch (error) {
      await this.#failed(error);
    }
    await session.close().catch(() => {});
  }

  async #failed(error: any) {
    if (!isExpected(error)) this.surprises.push(`${error.code}: ${error.message}`);
    await sleep(100);
  }
}

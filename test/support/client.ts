// The unmodified neo4j-driver, with integers as `bigint` and floats as `number`, and the few calls that tests repeat.
import neo4j, { type Config, type Driver, type ResultSummary, type Session, type Transaction } from 'neo4j-driver';
import { show } from './values.js';

export type Parameters = Record<string, unknown>;

export interface Answer {
  columns: string[];
  rows: any[][];
  summary: ResultSummary<any>;
}

export interface Login {
  user: string;
  password: string;
}

/** Runs a statement in a session (auto-commit) or a transaction, and reads all of its result. */
export function runIn(runner: Session | Transaction, query: string, parameters: Parameters = {}) {
  return new Promise<Answer>((resolve, reject) => {
    const rows: any[][] = [];
    let columns: string[] = [];
    runner.run(query, parameters).subscribe({
      onKeys: (keys) => (columns = keys),
      onNext: (record) => rows.push([...record.values()]),
      onCompleted: (summary) => resolve({ columns, rows, summary }),
      onError: reject,
    });
  });
}

/** The counters that are not zero. */
export function countersOf({ summary }: Answer) {
  return Object.fromEntries(Object.entries(summary.counters.updates()).filter(([, count]) => count > 0));
}

export class Client {
  readonly driver: Driver;

  constructor(
    readonly uri: string,
    login?: Login,
    config: Config = {},
  ) {
    const token = login ? neo4j.auth.basic(login.user, login.password) : undefined;
    this.driver = neo4j.driver(uri, token, { useBigInt: true, telemetryDisabled: true, ...config });
  }

  /** One statement in auto-commit. Send integers as `bigint`. */
  async run(query: string, parameters: Parameters = {}) {
    const session = this.driver.session();
    try {
      return await runIn(session, query, parameters);
    } finally {
      await session.close();
    }
  }

  async runAll(queries: Iterable<string>) {
    for (const query of queries) await this.run(query);
  }

  async rows(query: string, parameters: Parameters = {}) {
    return (await this.run(query, parameters)).rows;
  }

  /** The first column of the first row. */
  async value(query: string, parameters: Parameters = {}) {
    return (await this.rows(query, parameters))[0]?.[0];
  }

  /** The driver's error for a statement that must fail. */
  async failure(query: string, parameters: Parameters = {}): Promise<any> {
    try {
      await this.run(query, parameters);
    } catch (error) {
      return error;
    }
    throw new Error(`Expected this to fail: ${query}`);
  }

  /** The graph without ids, as sorted lines: one for each node, and one for each relationship with its ends. */
  async graph() {
    const nodes = await this.rows('MATCH (n) RETURN n');
    const relationships = await this.rows('MATCH (a)-[r]->(b) RETURN a, r, b');
    return [
      ...nodes.map(([node]) => show(node)).sort(),
      ...relationships.map(([start, relationship, end]) => `${show(start)}-${show(relationship)}->${show(end)}`).sort(),
    ];
  }

  /** Leaves what a new database has: no graph, no constraints, and the two lookup indexes alone. */
  async clear() {
    const drop = async (kind: string, query: string) => {
      for (const [name] of await this.rows(query)) await this.run(`DROP ${kind} \`${name.replaceAll('`', '``')}\``);
    };
    await drop('CONSTRAINT', 'SHOW CONSTRAINTS YIELD name');
    await drop('INDEX', "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP'");
    await this.run('MATCH (n) DETACH DELETE n');
    if ((await this.rows('SHOW LOOKUP INDEXES YIELD name')).length === 2) return;
    await this.runAll([
      'CREATE LOOKUP INDEX index_343aff4e IF NOT EXISTS FOR (n) ON EACH labels(n)',
      'CREATE LOOKUP INDEX index_f7700477 IF NOT EXISTS FOR ()-[r]-() ON EACH type(r)',
      'CALL db.awaitIndexes()',
    ]);
  }

  async close() {
    await this.driver.close();
  }
}

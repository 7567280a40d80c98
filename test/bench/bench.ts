// What a suite works with. A suite is a file in `suites/` whose default export is a `Suite`.
import {
  Client,
  difference,
  isOrdered,
  type Neo4jPlugin,
  type Parameters,
  scratchFolder,
  showRows,
  spawnMagpie,
  startNeo4j,
} from '../support/index.js';
import { type Contender, overBolt } from './contenders.js';
import { type Dataset, magpieData, neo4jHome } from './datasets.js';
import { describeValue, figure, type Goal, type Row, type SuiteResult, type Table } from './results.js';
import { type Action, elapsedMs, timeInTurns, warmUp } from './timing.js';

export * from './contenders.js';
export * from './datasets.js';
export { geometricMean, median } from './results.js';
export * from './timing.js';

export interface Suite {
  description: string;
  /** Part of a plain `npm run bench`, which should end within minutes. */
  byDefault?: boolean;
  run(bench: Bench): Promise<void>;
}

export interface Call {
  text: string;
  parameters?: Parameters;
  /** Null if the rows are right, or else what is wrong. Without it, all contenders must agree. */
  check?(rows: unknown[][]): string | null;
}

/** One row of a table: its figure is the mean time of the calls. */
export interface Query {
  name: string;
  calls: Call[];
}

export interface BenchOptions {
  /** Which peers to start, in lower case. */
  peers: string[];
  filter: RegExp | null;
  /** How long to time one query on one contender. */
  budgetMs: number;
  /** Given to Node when it starts Magpie, such as `--cpu-prof`. */
  nodeFlags: string[];
  /** The last whole run, to judge a partial one by. */
  earlier: SuiteResult | null;
}

/** Null stands for a peer that was left out. */
type Contenders = Record<string, Client | Contender | null>;

export class Bench {
  readonly tables: Table[] = [];
  readonly wrongAnswers: string[] = [];
  #closers: Action[] = [];

  constructor(readonly options: BenchOptions) {}

  /** Whether `--filter` keeps a row of this name. */
  wants(name: string) {
    return this.options.filter?.test(name) ?? true;
  }

  hasPeer(name: string) {
    return this.options.peers.includes(name.toLowerCase());
  }

  /** Closes it at the end of the suite, unless the suite has. */
  own<T extends { close(): unknown }>(resource: T) {
    this.#closers.push(() => resource.close());
    return resource;
  }

  async closeAll() {
    for (const close of this.#closers.splice(0).reverse()) await close();
  }

  /** A durable Magpie in its own process, on a copy of the data set or empty. */
  async magpie(dataset?: Dataset, flags: string[] = []) {
    const data = dataset ? await magpieData(dataset) : scratchFolder();
    const server = await spawnMagpie(['--data', data, ...flags], { nodeFlags: this.options.nodeFlags });
    // The stack of an internal error is only in the server's own log.
    this.#closers.push(() => this.wrongAnswers.length > 0 && console.log(server.output().slice(-4000)));
    return this.own(server);
  }

  /** Likewise Neo4j; null with `--magpie-only`. */
  async neo4j(dataset?: Dataset, settings?: Record<string, string>, plugin?: Neo4jPlugin) {
    if (!this.hasPeer('Neo4j')) return null;
    return this.own(await startNeo4j({ home: dataset && (await neo4jHome(dataset)), settings, plugin }));
  }

  /** Starts a table; rows go to the latest. `goals` are by peer, such as `{Neo4j: {mean: 10, each: 1}}`. */
  table(title: string, goals: Record<string, Goal> = {}) {
    this.tables.push({ title, goals, rows: [] });
    console.log(`\n${title}`);
  }

  /** Adds a figure for which lower is better, unless it has an `atLeast`. Values that are null are left out. */
  record(
    name: string,
    unit: string,
    values: Record<string, number | string | null>,
    goal: Pick<Row, 'atMost' | 'atLeast'> = {},
  ) {
    const table = this.tables.at(-1)!;
    const present = Object.entries(values).filter((entry): entry is [string, number | string] => entry[1] !== null);
    const row = { name, unit, values: Object.fromEntries(present), ...goal };
    table.rows.push(row);
    const cells = present.map(([contender]) => `${contender} ${describeValue(row, contender)}`.padEnd(26));
    const earlier = this.options.earlier?.tables.find(({ title }) => title === table.title);
    const before = Object.entries(earlier?.rows.find((other) => other.name === name)?.values ?? {});
    const recalled = before.flatMap(([who, value]) => (typeof value === 'number' ? [`${who} ${figure(value)}`] : []));
    console.log(
      `  ${name.padEnd(24)} ${cells.join(' ')}${recalled.length > 0 ? ` [last whole run: ${recalled.join(', ')}]` : ''}`,
    );
  }

  /** Fails the run, after the suite has finished. */
  wrongAnswer(text: string) {
    this.wrongAnswers.push(text);
    console.log(`  WRONG: ${text}`);
  }

  /** The median milliseconds of each action, after a warm-up. */
  async time(actions: Record<string, Action>) {
    for (const action of Object.values(actions)) await warmUp([action], this.options.budgetMs / 2);
    return timeInTurns(actions, this.options.budgetMs);
  }

  /**
   * Adds a row for each query. First one whole round of all queries checks the answers, and more rounds warm the engines up.
   * The first contender is named `Magpie`.
   */
  async compare(queries: Query[], given: Contenders) {
    const contenders = Object.entries(given).flatMap(([name, contender]) =>
      contender ? [{ name, contender: contender instanceof Client ? overBolt(contender) : contender }] : [],
    );
    const rounds = [];
    const quick = Object.fromEntries(contenders.map(({ name }) => [name, [] as Action[]]));
    for (const query of queries.filter(({ name }) => this.wants(name))) {
      const agreed: string[][] = [];
      const passes: Record<string, Action> = {};
      const values: Record<string, number | string> = {};
      for (const { name, contender } of contenders) {
        let fault: [summary: string, detail: string] | null = null;
        const firstMs = await elapsedMs(async () => (fault = await checkAnswers(query, contender, agreed)));
        values[name] = fault?.[0] ?? firstMs;
        if (fault !== null) {
          const isExcused = contender.mayDiffer || (contender.mayTimeOut && fault[0] === 'timed out');
          if (!isExcused) this.wrongAnswer(`${query.name} on ${name}: ${fault[1]}`);
          continue;
        }
        passes[name] = async () => {
          for (const { text, parameters = {} } of query.calls) await contender.rows(text, parameters);
        };
        if (firstMs < 4 * this.options.budgetMs) quick[name].push(passes[name]);
      }
      rounds.push({ query, passes, values });
    }
    for (const passes of Object.values(quick)) await warmUp(passes, this.options.budgetMs / 2);
    for (const { query, passes, values } of rounds) {
      const times = await timeInTurns(passes, this.options.budgetMs);
      for (const [name, passMs] of Object.entries(times)) values[name] = passMs / query.calls.length;
      this.record(query.name, 'ms', values);
    }
  }
}

/** `agreed` holds the first contender's rows, by call. */
async function checkAnswers(
  { calls }: Query,
  contender: Contender,
  agreed: string[][],
): Promise<[string, string] | null> {
  for (const [index, { text, parameters = {}, check }] of calls.entries()) {
    const rows = await contender.rows(text, parameters).catch((error: Error) => error);
    if (rows instanceof Error) return [/timed out|timeout/i.test(rows.message) ? 'timed out' : 'refused', rows.message];
    const lines = check ? [] : showRows(rows, { ordered: isOrdered(text), anyListOrder: true, floatDigits: 12 });
    const fault = check ? check(rows) : difference(lines, (agreed[index] ??= lines));
    if (fault !== null) return ['other rows', fault];
  }
  return null;
}

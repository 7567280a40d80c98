import { quoteName } from '../../grammar/index.js';
import {
  type Advice,
  advise,
  type AdvisedIndex,
  GraphProbe,
  type RunQuery,
  Workload,
} from '../../logs-analyzer/index.js';

export interface TunerHost {
  readonly run: RunQuery;
  /** What the other databases leave of the budget. */
  budgetBytes(): number;
  /** Nodes and relationships together. */
  graphSize(): number;
  report(decision: string, details: Record<string, unknown>): void;
}

/** With a hash of the definition, this tells the tuner's indexes from anybody else's, also after a restart. */
const namePrefix = 'magpie_auto_';
/** Parsing a longer statement would hold up the server. */
const statementLengthMax = 10_000;
/** Costing more query templates than this would also hold up the server. */
const templatesMax = 1000;
/** The workload's weights halve after this many statements. Decay is not by time, so an idle server forgets nothing. */
const halfLifeStatements = 50_000;
/** An index that is no longer advised is dropped after this many statements, unless its room is needed. */
const graceStatements = 20_000;
/** An index is built once it would have saved this share of the time to build it. */
const earnedShareMin = 0.02;
/** Estimates are made anew when the graph has grown or shrunk by this share. */
const driftShareMax = 0.2;

/** Looks after the automatic indexes of one database. */
export class IndexTuner {
  readonly #host: TunerHost;
  readonly #probe: GraphProbe;
  readonly #workload = new Workload({ templatesMax });
  /** By name, the count of statements when each own index was last advised. */
  readonly #lastAdvised = new Map<string, number>();
  /** By name, the count of statements when an index could not be made. */
  readonly #refused = new Map<string, number>();
  #statements = 0;
  #probedSize = 0;
  /** Of the indexes that it has made. */
  usedBytes = 0;

  constructor(host: TunerHost) {
    this.#host = host;
    this.#probe = new GraphProbe(host.run);
  }

  get statements(): number {
    return this.#statements;
  }

  observe(text: string, failed: boolean, elapsedMs: number): void {
    if (text.length > statementLengthMax) return;
    this.#workload.add(text, failed, elapsedMs);
    if (++this.#statements % (halfLifeStatements / 10) === 0) this.#workload.decay(0.5 ** 0.1);
  }

  /** Brings the indexes in line with the workload so far. Returns whether it changed any. */
  async review(): Promise<boolean> {
    const size = this.#host.graphSize();
    if (Math.abs(size - this.#probedSize) > driftShareMax * this.#probedSize) {
      this.#probe.forget();
      this.#probedSize = size;
    }
    const budgetBytes = this.#host.budgetBytes();
    const advice = await advise(this.#workload, { probe: this.#probe, budgetBytes, namePrefix, reconsider: true });
    const present = new Set(advice.reconsidered.map(({ name }) => name));
    const missing = advice.indexes.filter((index) => !present.has(index.name) && this.#isDue(index));
    const neededBytes = missing.reduce((sum, { estimate }) => sum + estimate!.bytes, 0);
    const dropped = await this.#dropSpent(advice, budgetBytes - neededBytes);
    for (const index of missing) if (this.usedBytes + index.estimate!.bytes <= budgetBytes) await this.#create(index);
    return dropped || missing.length > 0;
  }

  #isDue({ name, estimate }: AdvisedIndex): boolean {
    const wasRefused = this.#statements - (this.#refused.get(name) ?? -Infinity) < halfLifeStatements;
    return !wasRefused && estimate !== null && estimate.gainMs >= earnedShareMin * estimate.buildMs;
  }

  /** Drops own indexes that have failed or gone out of use, and more of the unadvised until the rest fit `roomBytes`. */
  async #dropSpent({ indexes, reconsidered }: Advice, roomBytes: number): Promise<boolean> {
    this.usedBytes = reconsidered.reduce((sum, { bytes }) => sum + bytes, 0);
    let dropped = false;
    for (const { name, bytes, isFailed } of reconsidered.toSorted((a, b) => a.readCount - b.readCount)) {
      const isAdvised = indexes.some((index) => index.name === name);
      if (isAdvised || !this.#lastAdvised.has(name)) this.#lastAdvised.set(name, this.#statements);
      let reason = null;
      if (isFailed) reason = 'it could not be built or kept';
      else if (this.#statements - this.#lastAdvised.get(name)! >= graceStatements) reason = 'it no longer pays';
      else if (!isAdvised && this.usedBytes > roomBytes) reason = 'the budget has no room for it';
      if (reason === null) continue;
      await this.#host.run(`DROP INDEX ${quoteName(name)} IF EXISTS`);
      if (isFailed) this.#refused.set(name, this.#statements);
      this.#lastAdvised.delete(name);
      this.usedBytes -= bytes;
      this.#host.report('Dropped an automatic index', { index: name, reason });
      dropped = true;
    }
    // The size estimates left out trees that already existed, so they are stale after a drop.
    if (dropped) this.#probe.forget();
    return dropped;
  }

  async #create({ name, statement, serves, estimate }: AdvisedIndex): Promise<void> {
    const { bytes, gainMs, upkeepMs } = estimate!;
    const figures = { bytes: Math.round(bytes), gainMs: Math.round(gainMs), upkeepMs: Math.round(upkeepMs) };
    try {
      await this.#host.run(statement);
    } catch (error) {
      if (!(error as { code?: string }).code?.startsWith('Neo.ClientError.Schema.')) throw error;
      this.#refused.set(name, this.#statements);
      return this.#host.report('Could not create an automatic index', {
        index: name,
        statement,
        reason: (error as Error).message,
      });
    }
    this.usedBytes += bytes;
    const queries = serves.reduce((sum, { count }) => sum + count, 0);
    this.#host.report('Created an automatic index', { index: name, statement, queries, ...figures });
  }
}

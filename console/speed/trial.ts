import { backtickName } from '../../grammar/names.js';
import { records } from '../api/query.js';
import { changes } from '../api/session.js';
import { listValue, stringValue, type Value } from '../api/values.js';
import { Observable } from '../ui/cell.js';
import { runsOf } from './workload.js';

/** A row of `magpie.workload.advise`. */
export interface AdvisedIndex {
  readonly name: string;
  readonly type: string;
  readonly definition: string;
  readonly createStatement: string;
  readonly entries: number;
  readonly bytes: number;
  readonly gainMillis: number;
  readonly upkeepMillis: number;
  readonly buildMillis: number;
  readonly serves: readonly { readonly statement: string; readonly count: number; readonly totalMillis: number }[];
  readonly leftOutBecause: string | null;
}

/** The mean of one run. */
export interface Measurement {
  readonly beforeMs: number;
  readonly afterMs: number;
}

const pollMs = 200;
/** A statement is timed up to so often while that takes little, since its first runs include compiling it. */
const [roundsMax, roundsMsMax] = [5, 500];

const sum = (times: readonly number[]): number => times.reduce((total, ms) => total + ms, 0);

export async function dropIndex(name: string, database: string): Promise<void> {
  await records(`DROP INDEX ${backtickName(name)} IF EXISTS`, { database });
  changes.value++;
}

/** Makes one advised index, and times the statements that it serves before and after, with the same parameters. */
export class Trial extends Observable {
  readonly index: AdvisedIndex;
  readonly #database: string;
  state: 'advised' | 'working' | 'made' = 'advised';
  step = '';
  /** Undefined for a step whose length is unknown. */
  percent: number | undefined;
  error: Error | null = null;
  /** By statement. One that writes, or has no sampled run, is not timed. */
  readonly measured = new Map<string, Measurement>();

  constructor(index: AdvisedIndex, database: string) {
    super();
    [this.index, this.#database] = [index, database];
  }

  async create(): Promise<void> {
    this.#report('Timing its statements without it');
    await this.#attempt(
      async () => {
        const reads = [];
        for (const { statement } of this.index.serves) {
          const runs = await runsOf(statement, this.#database);
          reads.push({ statement, runs, before: await this.#time(runs) });
        }
        await records(this.index.createStatement, { database: this.#database });
        changes.value++;
        await this.#awaitBuild();
        this.#report('Timing its statements with it');
        for (const { statement, runs, before } of reads) {
          const after = await this.#time(runs.slice(0, before.length));
          if (after.length === 0) continue;
          this.measured.set(statement, {
            beforeMs: sum(before.slice(0, after.length)) / after.length,
            afterMs: sum(after) / after.length,
          });
        }
      },
      'made',
      'advised',
    );
  }

  async drop(): Promise<void> {
    this.#report('Dropping');
    await this.#attempt(
      async () => {
        await dropIndex(this.index.name, this.#database);
        this.measured.clear();
      },
      'advised',
      'made',
    );
  }

  async #attempt(work: () => Promise<void>, success: Trial['state'], failure: Trial['state']): Promise<void> {
    this.state = await work().then(
      () => success,
      (error: Error) => ((this.error = error), failure),
    );
    this.changed();
  }

  #report(step: string, percent?: number): void {
    [this.state, this.step, this.percent, this.error] = ['working', step, percent, null];
    this.changed();
  }

  /** The least time of each of the first runs. The server stops early if they are slow. */
  async #time(runs: readonly Value[]): Promise<number[]> {
    let least: number[] | null = null;
    for (let round = 0, spentMs = 0; round < roundsMax && spentMs < roundsMsMax; round++) {
      const rows = await records<{ millis: number }>('CALL magpie.index.measure($runs)', {
        database: this.#database,
        parameters: { runs: listValue(runs) },
      });
      const times = rows.map(({ millis }) => millis);
      least = times.map((ms, at) => Math.min(ms, least?.[at] ?? ms));
      spentMs += sum(times);
    }
    return least!;
  }

  async #awaitBuild(): Promise<void> {
    for (;;) {
      const [index] = await records<{ state: string; populationPercent: number; failureMessage: string }>(
        'SHOW INDEXES YIELD name, state, populationPercent, failureMessage WHERE name = $name',
        { database: this.#database, parameters: { name: stringValue(this.index.name) } },
      );
      if (index === undefined)
        throw new Error('The index is not there. It was dropped, or an equal one has another name.');
      if (index.state === 'FAILED') throw new Error(`The index could not be built. ${index.failureMessage}`);
      if (index.state === 'ONLINE') return;
      this.#report('Building', index.populationPercent);
      await new Promise((resolve) => setTimeout(resolve, pollMs));
    }
  }
}

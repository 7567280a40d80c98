/* Sends the samples of a statement back to a server, to be planned or timed. */

import { Constructed, type Logged, readParameters } from '../read/parameters.js';
import type { NormalizedQuery, Sample } from '../workload.js';
import type { RunQuery } from './graph-probe.js';

/** As `magpie.index.advise` and `magpie.index.measure` take it. */
export interface Run {
  readonly query: string;
  readonly parameters: unknown;
}

/** By template, the milliseconds of each of its first samples. */
export type Timings = ReadonlyMap<NormalizedQuery, readonly number[]>;

const [timedReadsMax, timedSamplesMax] = [100, 6];

function isPlainRead({ facts }: NormalizedQuery): boolean {
  return !facts!.isCommand && !facts!.writes && !facts!.callsProcedure && facts!.searches.length > 0;
}

/** Whether the statement is at fault, and not the login or the connection. */
export function isRefusal(error: unknown): boolean {
  return /^Neo\.(?:ClientError\.(?!Security)|TransientError\.General\.\w*Memory)/.test(
    (error as { code?: string }).code ?? '',
  );
}

async function valueOf(logged: Logged, run: RunQuery): Promise<unknown> {
  if (logged === null || typeof logged !== 'object') return logged;
  if (logged instanceof Constructed)
    return (await run(`RETURN ${logged.name}($argument)`, { argument: await valueOf(logged.argument, run) }))[0][0];
  const entries: [string, unknown][] = [];
  for (const [key, item] of Object.entries(logged)) entries.push([key, await valueOf(item, run)]);
  return Array.isArray(logged) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

const known = new WeakMap<Sample, Run>();

/** A sample whose parameters cannot be read goes without them. It can then be planned, but not timed. */
export async function runsOfSamples(samples: readonly Sample[], run: RunQuery): Promise<Run[]> {
  for (const sample of samples.filter((one) => !known.has(one))) {
    const parameters = await valueOf(readParameters(sample.parameters ?? '') ?? {}, run).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      return {};
    });
    known.set(sample, { query: sample.query, parameters });
  }
  return samples.map((sample) => known.get(sample)!);
}

/** Times reads inside the server, each time with the same samples. One that cannot be run is left out. */
export class Stopwatch {
  readonly #run: RunQuery;
  readonly #samples: ReadonlyMap<NormalizedQuery, readonly Sample[]>;

  /** `templates` are weightiest first. */
  constructor(templates: readonly NormalizedQuery[], run: RunQuery) {
    const reads = templates.filter(isPlainRead).slice(0, timedReadsMax);
    this.#run = run;
    this.#samples = new Map(reads.map((read) => [read, read.samples.slice(0, timedSamplesMax)]));
  }

  time(onProgress: (share: number) => void): Promise<Timings> {
    return this.#ask('', onProgress);
  }

  /** Some of the reads, as they are and without one index. */
  async compare(reads: readonly NormalizedQuery[], indexName: string): Promise<{ withIt: Timings; without: Timings }> {
    const time = (prefix: string): Promise<Timings> => this.#ask(prefix, () => {}, reads);
    // The first run without the index has new code, which is slow.
    await time(`CYPHER withoutIndex=${indexName} `);
    return { withIt: await time(''), without: await time(`CYPHER withoutIndex=${indexName} `) };
  }

  /** What the planner expects. Nothing is run. */
  estimate(): Promise<Timings> {
    return this.#ask('EXPLAIN ', () => {});
  }

  async #ask(prefix: string, onProgress: (share: number) => void, only?: readonly NormalizedQuery[]): Promise<Timings> {
    const timings = new Map<NormalizedQuery, number[]>();
    for (const [at, [read, samples]] of [...this.#samples].entries()) {
      if (only?.includes(read) === false) continue;
      onProgress(at / this.#samples.size);
      try {
        const runs = (await runsOfSamples(samples, this.#run)).map((run) => ({ ...run, query: prefix + run.query }));
        const rows = await this.#run('CALL magpie.index.measure($runs)', { runs });
        if (rows.length > 0)
          timings.set(
            read,
            rows.map(([millis]) => Number(millis)),
          );
      } catch (error) {
        if (!isRefusal(error)) throw error;
      }
    }
    return timings;
  }
}

export function meanOf(times: readonly number[]): number {
  return times.reduce((sum, ms) => sum + ms, 0) / times.length;
}

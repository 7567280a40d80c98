/**
 * Acts on advice: times the logged reads, makes the indexes, times the reads again, and drops the new indexes that did not
 * pay. What it has learnt may call for other indexes, so it then asks again.
 */

import { quoteName } from '../../grammar/index.js';
import type { NormalizedQuery, Workload } from '../workload.js';
import {
  type Advice,
  type AdviceOptions,
  type AdvisedIndex,
  adviseInDetail,
  rankedTemplates,
  type Recommendation,
  shortText,
} from './advise.js';
import type { IndexSpec } from './candidate.js';
import type { GraphProbe } from './graph-probe.js';
import { isRefusal, meanOf, Stopwatch, type Timings } from './replay.js';

export type Decision =
  | { readonly kind: 'kept'; readonly index: AdvisedIndex }
  | { readonly kind: 'refused' | 'dropped'; readonly index: AdvisedIndex; readonly reason: string };

export interface ApplyOptions extends AdviceOptions {
  readonly probe: GraphProbe;
  /** Whether an advised index is to be made now. The default is yes. */
  isDue?(index: AdvisedIndex): boolean;
  onProgress?(step: string, share: number): void;
  onDecision(decision: Decision, spec: IndexSpec): void;
}

const roundsMax = 4;
/** A read that an index has made quicker than this is not given another. */
const quickMs = 1;
/** An index pays if one of its reads becomes this many times faster. */
const speedUpMin = 1.3;
const clearSpeedUp = 8;
/** What any statement takes besides its plan. */
const statementMs = 0.005;

type Measured = NonNullable<AdvisedIndex['measured']>;

/** Only the samples that ran both times count. */
function measuredOf({ templates }: Recommendation, without: Timings, withIt: Timings): Measured {
  return templates.flatMap((template) => {
    const [before, after] = [without.get(template), withIt.get(template)];
    if (before === undefined || after === undefined) return [];
    const [beforeMs, afterMs] = [before, after].map((times) =>
      meanOf(times.slice(0, Math.min(before.length, after.length))),
    );
    return [{ statement: template.text, beforeMs, afterMs }];
  });
}

function hasGained(measured: Measured, speedUp: number): boolean {
  return measured.some(({ beforeMs, afterMs }) => beforeMs + statementMs >= speedUp * (afterMs + statementMs));
}

class Trial {
  readonly #options: ApplyOptions;
  readonly #stopwatch: Stopwatch;
  /** Those that were made or refused, which are not advised again. */
  readonly tried: IndexSpec[] = [];
  readonly givenUp: { index: string; reason: string }[] = [];
  /** The indexes that it has made and not dropped, each with the timings from before it was made. */
  readonly made = new Map<Recommendation, Timings>();
  /** For those whose gain was in doubt, the times with all the others, without it and with it. */
  readonly #compared = new Map<Recommendation, Measured>();
  timings: Timings = new Map();

  constructor(templates: readonly NormalizedQuery[], options: ApplyOptions) {
    this.#options = options;
    this.#stopwatch = new Stopwatch(templates, options.probe.run);
  }

  async time(): Promise<void> {
    if (!this.#options.probe.hasPathIndexes) return;
    this.timings = await this.#stopwatch.time((share) => this.#options.onProgress?.('Timing the logged reads', share));
  }

  #giveUp({ index, spec }: Recommendation, kind: 'refused' | 'dropped', reason: string): void {
    this.givenUp.push({ index: shortText(spec), reason });
    this.#options.onDecision({ kind, index, reason }, spec);
  }

  async #drop(pick: Recommendation, reason: string): Promise<void> {
    await this.#options.probe.run(`DROP INDEX ${quoteName(pick.index.name)} IF EXISTS`);
    this.made.delete(pick);
    this.#giveUp(pick, 'dropped', reason);
  }

  async create(pick: Recommendation): Promise<void> {
    const { run, hasPathIndexes } = this.#options.probe;
    const { name, type, statement } = pick.index;
    this.tried.push(pick.spec);
    if (!hasPathIndexes && 'pattern' in pick.spec) {
      return this.#options.onDecision(
        { kind: 'refused', index: pick.index, reason: `this server has no ${type.toLowerCase()} indexes` },
        pick.spec,
      );
    }
    let isCreated = false;
    try {
      await run(statement);
      isCreated = true;
      await run('CALL db.awaitIndex($name, 86400)', { name });
      this.made.set(pick, this.timings);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      const { message } = error as Error;
      return isCreated ? this.#drop(pick, message) : this.#giveUp(pick, 'refused', message);
    }
  }

  /** Whether it has made a path index or view for a statement, and that is not known to be slow still. */
  isServed(template: NormalizedQuery): boolean {
    const hasIndex = [...this.made.keys()].some(
      ({ spec, templates }) => 'pattern' in spec && templates.includes(template),
    );
    return hasIndex && meanOf(this.timings.get(template) ?? [0]) < quickMs;
  }

  /** For each read of an index that could be timed. */
  measured(pick: Recommendation): Measured {
    return this.#compared.get(pick) ?? measuredOf(pick, this.made.get(pick)!, this.timings);
  }

  /** Whether a read has gained so much, from this index alone, that no chance in the timings can explain it. */
  #clearlyPays(pick: Recommendation): boolean {
    const others = [...this.made.keys()].filter((other) => other !== pick).flatMap(({ templates }) => templates);
    const own = { ...pick, templates: pick.templates.filter((template) => !others.includes(template)) };
    return hasGained(measuredOf(own, this.made.get(pick)!, this.timings), clearSpeedUp);
  }

  /** Times the reads, and drops what they do not read or are no faster for. Returns whether it dropped any. */
  async judge(): Promise<boolean> {
    const { probe } = this.#options;
    const earlier = new Map((await probe.indexes()).map(({ name, readCount }) => [name, readCount]));
    await this.time();
    const read = (await probe.indexes()).filter(({ name, readCount }) => readCount > (earlier.get(name) ?? 0));
    const count = this.made.size;
    // Of two indexes that can stand in for each other, the larger is judged first, and goes.
    const bytesOf = ({ index }: Recommendation): number => index.estimate?.bytes ?? 0;
    for (const pick of [...this.made.keys()].sort((a, b) => bytesOf(b) - bytesOf(a))) {
      // There is no telling what it does for a write, or for a read whose parameters were not logged.
      if (this.measured(pick).length < pick.templates.length) continue;
      if (!read.some(({ name }) => name === pick.index.name)) {
        await this.#drop(pick, 'no plan reads it');
        continue;
      }
      if ('pattern' in pick.spec && !this.#compared.has(pick) && !this.#clearlyPays(pick)) {
        const { withIt, without } = await this.#stopwatch.compare(pick.templates, pick.index.name);
        this.#compared.set(pick, measuredOf(pick, without, withIt));
      }
      if (!hasGained(this.measured(pick), speedUpMin))
        await this.#drop(pick, 'its statements were measured to be little faster');
    }
    return this.made.size < count;
  }
}

/** Gives the advice as it stands afterwards: the indexes that were made and kept, and why others were not. */
export async function applyAdvice(workload: Workload, options: ApplyOptions): Promise<Advice> {
  const {
    probe,
    budgetBytes = Infinity,
    excluded = [],
    isWanted = () => true,
    isDue = () => true,
    onProgress,
  } = options;
  const trial = new Trial(rankedTemplates(workload).filter(isWanted), options);
  const usedBytes = async (): Promise<number> => {
    let bytes = 0;
    for (const index of await probe.indexes()) {
      if ([...trial.made.keys()].some((pick) => pick.index.name === index.name)) bytes += await probe.bytesOf(index);
    }
    return bytes;
  };

  await probe.indexes();
  await trial.time();
  // The statements for which the next round may find something new. Null stands for all.
  let open: readonly NormalizedQuery[] | null = null;
  let leftOut: Advice['leftOut'] = [];
  for (let round = 1; ; round++) {
    onProgress?.('Weighing indexes against the graph', 0);
    const { advice, picks } = await adviseInDetail(workload, {
      ...options,
      isWanted: (template) => isWanted(template) && !trial.isServed(template) && (open?.includes(template) ?? true),
      timings: trial.timings,
      excluded: [...excluded, ...trial.tried],
      budgetBytes: Math.max(0, budgetBytes - (await usedBytes())),
    });
    const due = picks.filter(({ index }) => isDue(index));
    for (const [at, pick] of due.entries()) {
      onProgress?.(`Building ${pick.index.name}`, at / due.length);
      await trial.create(pick);
    }
    const hasDropped = due.length > 0 && (await trial.judge());
    leftOut = open === null ? advice.leftOut : [...leftOut, ...advice.leftOut];
    const hasFreedRoom = hasDropped || due.some((pick) => !trial.made.has(pick));
    open = hasFreedRoom ? null : due.flatMap(({ templates }) => templates).filter((one) => !trial.isServed(one));
    if (open?.length === 0 || round === roundsMax || !probe.hasPathIndexes) {
      const kept = [...trial.made.keys()].map((pick) => ({
        ...pick,
        index: { ...pick.index, measured: trial.measured(pick) },
      }));
      for (const { index, spec } of kept) options.onDecision({ kind: 'kept', index }, spec);
      const indexes = probe.hasPathIndexes ? kept.map(({ index }) => index) : advice.indexes;
      const unused = advice.unused.filter(({ name }) => !indexes.some((index) => index.name === name));
      return { ...advice, indexes, unused, leftOut: [...trial.givenUp, ...leftOut] };
    }
    if (hasDropped) await trial.time();
  }
}

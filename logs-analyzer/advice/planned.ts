/* Asks Magpie's planner which path indexes and views would serve a workload. */

import type { NormalizedQuery } from '../workload.js';
import type { Candidate, IndexSpec } from './candidate.js';
import { runsOf } from './gains.js';
import { canonicalPattern, type RunQuery } from './graph-probe.js';
import { runsOfSamples } from './replay.js';

export interface PlannedCandidate extends Candidate {
  /** Null if it is advised. */
  readonly leftOutBecause: string | null;
}

export interface Question {
  readonly templates: readonly NormalizedQuery[];
  /** Null where nothing is known. */
  meanMsOf(template: NormalizedQuery): number | null;
  readonly budgetBytes: number;
  readonly excluded: readonly IndexSpec[];
}

const question = `CALL magpie.index.advise($workload, $config)
  YIELD type, definition, language, entries, bytes, buildMillis, upkeepMillis, reads, leftOutBecause
  RETURN type, definition, language, [read IN reads | [read.item, read.millisWithout - read.millisWith]], leftOutBecause,
    entries, bytes, buildMillis, upkeepMillis`;

type Row = ['PATH' | 'VIEW', string, unknown, unknown[][], string | null, ...unknown[]];

export async function askPlanner(
  run: RunQuery,
  { templates, meanMsOf, budgetBytes, excluded }: Question,
): Promise<PlannedCandidate[]> {
  const workload = [];
  for (const template of templates) {
    workload.push({
      runs: await runsOfSamples(template.samples, run),
      count: runsOf(template),
      meanMillis: meanMsOf(template),
    });
  }
  const config = {
    bytes: budgetBytes,
    exclude: excluded.flatMap((spec) => ('pattern' in spec ? [spec.shown ?? spec.pattern] : [])),
  };
  const rows = (await run(question, { workload, config })) as Row[];
  return rows.map(([type, shown, language, reads, leftOutBecause, ...figures]) => {
    const [entries, bytes, buildMs, upkeepMs] = figures.map(Number);
    const pattern = type === 'VIEW' ? shown : canonicalPattern(shown);
    const uses = reads.map(([item, savedMs]) => {
      const template = templates[Number(item)];
      return { template, blocks: [], gainMs: runsOf(template) * Math.max(Number(savedMs), Number.MIN_VALUE) };
    });
    const spec = { type, pattern, shown, ...(Number(language) === 5 ? {} : { language: Number(language) }) };
    return { spec, chain: null, uses, estimate: { entries, bytes, upkeepMs, buildMs }, leftOutBecause };
  });
}

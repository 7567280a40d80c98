import type { NormalizedQuery, Workload } from '../workload.js';
import {
  type Candidate,
  createStatement,
  definitionOf,
  type Estimate,
  identityOf,
  type IndexSpec,
  nameOf,
  type Use,
} from './candidate.js';
import { type Appraisal, choose } from './choose.js';
import { findCandidates, runsOf, templatesWeighedMax } from './gains.js';
import type { ExistingIndex, GraphProbe } from './graph-probe.js';
import { needsOf, touchedSteps } from './needs.js';
import { askPlanner, type PlannedCandidate } from './planned.js';
import { meanOf, Stopwatch, type Timings } from './replay.js';

export interface AdviceOptions {
  /** Without one, the advice rests on the log alone, and has no estimates. */
  readonly probe?: GraphProbe;
  /** For all advised indexes together. It needs a probe. */
  readonly budgetBytes?: number;
  /** Starts each index's name. */
  readonly namePrefix?: string;
  /** Which statements to find indexes for. The default is all. Every write counts for the upkeep. */
  readonly isWanted?: (template: NormalizedQuery) => boolean;
  /** What reads take on this server now, which is trusted over the log. */
  readonly timings?: Timings;
  /** Indexes that have been tried. */
  readonly excluded?: readonly IndexSpec[];
}

export interface AdvisedIndex {
  readonly name: string;
  readonly type: IndexSpec['type'];
  /** Runnable as it is. */
  readonly statement: string;
  readonly serves: readonly { readonly statement: string; readonly count: number; readonly totalMs: number }[];
  readonly estimate: (Estimate & { readonly gainMs: number }) | null;
  /** Once it has been made: the time of one run of each read that it serves, without it and with it. */
  readonly measured?: readonly { readonly statement: string; readonly beforeMs: number; readonly afterMs: number }[];
}

export interface Advice {
  readonly queries: number;
  readonly indexes: readonly AdvisedIndex[];
  /** The candidates that served most statements and were not chosen. */
  readonly leftOut: readonly { readonly index: string; readonly reason: string }[];
  /** The indexes that no statement of the log can use, and that the server has not read. */
  readonly unused: readonly { readonly name: string; readonly type: string }[];
  readonly notes: readonly string[];
}

/** Above this share of statements that can change paths, commits would mostly be busy with the indexes. */
const writeHeavyShare = 0.5;
/** Without estimates, an index must serve this share of the statements or of their time. */
const servedShareMin = 0.005;
/** The gain must be this many times the upkeep, since both are rough. */
const upkeepMargin = 2;
const leftOutMax = 10;
/** What a statement is taken to last that a log, which has whole milliseconds, says took none. */
const unloggableMs = 0.1;

function sum<Item>(items: Iterable<Item>, weight: (item: Item) => number): number {
  return [...items].reduce((total, item) => total + weight(item), 0);
}

function templatesOf(uses: readonly Use[]): NormalizedQuery[] {
  return [...new Set(uses.map(({ template }) => template))];
}

/** The statements that ran and did not all fail, weightiest first. */
export function rankedTemplates(workload: Workload): NormalizedQuery[] {
  const weight = (template: NormalizedQuery): number => template.totalMs + runsOf(template) / 10;
  return workload.templates
    .filter((template) => template.facts !== null && !template.isExplained && runsOf(template) > 0)
    .sort((a, b) => weight(b) - weight(a));
}

/** An advised index with what it was derived from. */
export interface Recommendation {
  readonly index: AdvisedIndex;
  readonly spec: IndexSpec;
  readonly templates: readonly NormalizedQuery[];
}

/** Which indexes would make a workload faster. */
export async function advise(workload: Workload, options: AdviceOptions = {}): Promise<Advice> {
  return (await adviseInDetail(workload, options)).advice;
}

export async function adviseInDetail(
  workload: Workload,
  options: AdviceOptions,
): Promise<{ advice: Advice; picks: Recommendation[] }> {
  const { probe = null, budgetBytes = Infinity, namePrefix = '', excluded = [], isWanted = () => true } = options;
  const templates = rankedTemplates(workload);
  const queries = templates.filter(({ facts }) => !facts!.isCommand);
  const writeShare =
    sum(queries, (template) => (template.facts!.changesPaths ? runsOf(template) : 0)) / sum(queries, runsOf);
  const wantsPaths = !(writeShare > writeHeavyShare);
  const existing = (await probe?.indexes()) ?? [];
  const needsEstimates = probe?.hasPathIndexes && !workload.isTimed;
  const timings =
    options.timings ?? (needsEstimates ? await new Stopwatch(templates, probe.run).estimate() : undefined);
  const meanMsOf = (template: NormalizedQuery): number | null => {
    if (timings?.has(template)) return meanOf(timings.get(template)!);
    return workload.isTimed ? Math.max(template.totalMs / template.count, unloggableMs) : null;
  };

  const tried = new Set(excluded.map(identityOf));
  const found = await findCandidates({ templates, isWanted, meanMsOf, timings, probe, existing, wantsPaths });
  let candidates = found.filter(({ spec }) => !tried.has(identityOf(spec)));
  const appraise = appraisal(queries);
  let choices = choose(candidates, appraise, budgetBytes);

  let planned: PlannedCandidate[] = [];
  let waiting: NormalizedQuery[] = [];
  if (probe?.hasPathIndexes) {
    // What a statement needs beyond an index on a property shows only once it has that.
    const isMostlyServed = ({ template, gainMs }: Use): boolean =>
      gainMs > (runsOf(template) * (meanMsOf(template) ?? 0)) / 2;
    waiting = templatesOf(choices.flatMap(({ uses }) => uses).filter(isMostlyServed));
    const isAsked = (template: NormalizedQuery): boolean =>
      template.samples.length > 0 &&
      (template.facts!.writes ||
        (isWanted(template) && !waiting.includes(template) && template.facts!.searches.length > 0));
    const asked = queries.filter(isAsked).slice(0, templatesWeighedMax);
    planned = await askPlanner(probe.run, {
      templates: asked,
      meanMsOf,
      budgetBytes: budgetBytes - bytesOf(choices),
      excluded,
    });
  }
  const picked = planned
    .filter(({ leftOutBecause }) => leftOutBecause === null)
    .map((candidate) => ({ candidate, uses: candidate.uses }));
  if (picked.length > 0) {
    const served = new Set(templatesOf(picked.flatMap(({ uses }) => uses)));
    candidates = candidates
      .map((candidate) => ({ ...candidate, uses: candidate.uses.filter(({ template }) => !served.has(template)) }))
      .filter(({ uses }) => uses.length > 0);
    choices = choose(candidates, appraise, budgetBytes - bytesOf(picked));
  }

  const notes: string[] = [];
  if (!wantsPaths && !probe?.hasPathIndexes)
    notes.push(
      `No path index is advised: ${Math.round(100 * writeShare)}% of the statements are writes that can change paths.`,
    );
  if (probe === null)
    notes.push('This rests on the log alone. With a server (-a URI), each index is weighed against the real graph.');
  else if (!probe.hasPathIndexes)
    notes.push('This server has no path indexes, so those are advised from the log alone, for Magpie.');
  if (options.timings === undefined && waiting.some(({ facts }) => facts!.graph.blocks.length > 0))
    notes.push('Some statements need an index on a property first. Ask again once they have it, or use --apply.');

  const all = [...picked, ...choices];
  const missed = candidates
    .filter((candidate) => !choices.some((choice) => choice.candidate === candidate))
    .sort((a, b) => sum(templatesOf(b.uses), runsOf) - sum(templatesOf(a.uses), runsOf))
    .map((candidate) => ({
      ...candidate,
      leftOutBecause: whyLeftOut(candidate, appraise, budgetBytes - bytesOf(all)),
    }));
  const leftOut = [...planned, ...missed]
    .flatMap(({ spec, leftOutBecause: reason }) => (reason === null ? [] : [{ index: shortText(spec), reason }]))
    .slice(0, leftOutMax);
  const picks = all.map(({ candidate, uses }) => pickOf(candidate, uses, namePrefix));
  const unused = existing.filter((index) => isUnused(index, queries)).map(({ name, type }) => ({ name, type }));
  const count = Math.round(sum(workload.templates, ({ count }) => count));
  return { advice: { queries: count, indexes: picks.map(({ index }) => index), leftOut, unused, notes }, picks };
}

function bytesOf(choices: readonly { readonly candidate: Candidate }[]): number {
  return sum(choices, ({ candidate }) => candidate.estimate?.bytes ?? 0);
}

export function shortText(spec: IndexSpec): string {
  return `${spec.type.toLowerCase()} ${definitionOf(spec).replace(/^(?:FOR|AS) /, '')}`;
}

/** In milliseconds if there is an estimate, and else as a share of the workload. */
function appraisal(queries: readonly NormalizedQuery[]): Appraisal {
  const runs = sum(queries, runsOf);
  const totalMs = sum(queries, (template) => template.totalMs);
  const writers = queries.filter(({ facts }) => facts!.changesPaths);
  return ({ estimate, chain }, uses) => {
    const served = templatesOf(uses);
    const reads = sum(served, runsOf);
    if (reads < 2 && runs > 1) return 0;
    if (estimate) return sum(uses, ({ gainMs }) => gainMs) - upkeepMargin * estimate.upkeepMs;
    const writes = chain
      ? sum(writers, (writer) => (touchedSteps(writer.facts!, chain).length > 0 ? runsOf(writer) : 0))
      : 0;
    const share = Math.max(reads / runs, totalMs > 0 ? sum(served, (template) => template.totalMs) / totalMs : 0);
    // Of two indexes for the same statements, the longer saves more.
    return share < servedShareMin || writes > 10 * reads ? 0 : share * (chain?.steps.length ?? 1);
  };
}

function pickOf({ spec, estimate }: Candidate, uses: readonly Use[], prefix: string): Recommendation {
  const name = nameOf(spec, prefix);
  const served = templatesOf(uses.filter(({ gainMs }) => gainMs > 0 || estimate === null));
  const index = {
    name,
    type: spec.type,
    statement: createStatement(spec, name),
    serves: served.map((template) => ({
      statement: template.text,
      count: Math.round(runsOf(template)),
      totalMs: template.totalMs,
    })),
    estimate: estimate && { ...estimate, gainMs: sum(uses, ({ gainMs }) => gainMs) },
  };
  return { index, spec, templates: served };
}

function whyLeftOut(candidate: Candidate, appraise: Appraisal, bytesLeft: number): string {
  const { estimate, uses } = candidate;
  if (appraise(candidate, uses) > 0)
    return estimate && estimate.bytes > bytesLeft
      ? 'it does not fit the budget'
      : 'another index serves its statements';
  if (estimate === null) return 'too few statements would use it, or too many would change it';
  if (uses.every(({ gainMs }) => gainMs === 0)) return 'its statements would be little faster';
  return sum(templatesOf(uses), runsOf) < 2 ? 'only one statement would use it' : 'its upkeep would outweigh its gain';
}

function isUnused(
  { type, entity, labelsOrTypes, properties, isOwned, readCount }: ExistingIndex,
  queries: readonly NormalizedQuery[],
): boolean {
  if (isOwned || readCount > 0 || type === 'LOOKUP') return false;
  return !queries.some(({ facts }) => {
    if (type === 'FULLTEXT' || type === 'VECTOR') return facts!.callsProcedure;
    if (type === 'PATH' || type === 'VIEW' || type === 'REACHABILITY') {
      const searched = facts!.searches.flatMap(({ blocks }) =>
        blocks.flatMap((block) => facts!.graph.blocks[block].types),
      );
      return labelsOrTypes.every((name) => searched.includes(name));
    }
    return needsOf(facts!).lookups.some(
      (one) => one.entity === entity && one.key === properties[0] && one.labelsOrTypes.includes(labelsOrTypes[0]),
    );
  });
}

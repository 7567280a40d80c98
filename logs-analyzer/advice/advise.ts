import { createHash } from 'node:crypto';
import type { NormalizedQuery, Workload } from '../workload.js';
import {
  type Candidate,
  createStatement,
  definitionOf,
  type Estimate,
  identityOf,
  type IndexSpec,
  specOf,
  type Use,
} from './candidate.js';
import { type Appraisal, choose } from './choose.js';
import { findCandidates, propertyEntryBytes, runsOf } from './gains.js';
import type { ExistingIndex, GraphProbe } from './graph-probe.js';
import { needsOf, touchedSteps } from './needs.js';

export interface AdviceOptions {
  /** Without one, the advice rests on the log alone, and has no estimates. */
  readonly probe?: GraphProbe;
  /** For all advised indexes together. It needs a probe. */
  readonly budgetBytes?: number;
  /** Starts each index's name. */
  readonly namePrefix?: string;
  /** Weighs the indexes that were named with this prefix as if they did not exist, so that they have to earn their place. */
  readonly reconsider?: boolean;
}

export interface AdvisedIndex {
  readonly name: string;
  readonly type: IndexSpec['type'];
  /** Runnable as it is. */
  readonly statement: string;
  readonly serves: readonly { readonly statement: string; readonly count: number; readonly totalMs: number }[];
  readonly estimate: (Estimate & { readonly gainMs: number }) | null;
}

export interface Advice {
  readonly queries: number;
  readonly indexes: readonly AdvisedIndex[];
  /** The candidates that served most statements and were not chosen. */
  readonly leftOut: readonly { readonly index: string; readonly reason: string }[];
  /** The indexes that no statement of the log can use, and that the server has not read. */
  readonly unused: readonly { readonly name: string; readonly type: string }[];
  /** With `reconsider`, the indexes that it applied to. */
  readonly reconsidered: readonly (ExistingIndex & { readonly bytes: number })[];
  readonly notes: readonly string[];
}

/** Above this share of statements that can change paths, commits would mostly be busy with the indexes. */
const writeHeavyShare = 0.5;
/** Without estimates, an index must serve this share of the statements or of their time. */
const servedShareMin = 0.005;
/** The gain must be this many times the upkeep, since both are rough. */
const upkeepMargin = 2;
const leftOutMax = 10;

function sum<Item>(items: Iterable<Item>, weight: (item: Item) => number): number {
  return [...items].reduce((total, item) => total + weight(item), 0);
}

function templatesOf(uses: readonly Use[]): NormalizedQuery[] {
  return [...new Set(uses.map(({ template }) => template))];
}

/** It follows from the definition, so the same index gets the same name in every run. */
function nameOf(spec: IndexSpec, prefix: string): string {
  const words = 'pattern' in spec ? (spec.pattern.match(/(?<=\[:)\w+/g) ?? []) : [spec.labelOrType, spec.key];
  const hint = words.join('_').replace(/\W/g, '').toLowerCase().slice(0, 40);
  return `${prefix}${spec.type.toLowerCase()}_${hint}_${createHash('sha256').update(identityOf(spec)).digest('hex').slice(0, 8)}`;
}

/** Which indexes would make a workload faster. */
export async function advise(workload: Workload, options: AdviceOptions = {}): Promise<Advice> {
  const { probe = null, budgetBytes = Infinity, namePrefix = '', reconsider = false } = options;
  const weight = (template: NormalizedQuery): number => template.totalMs + runsOf(template) / 10;
  const templates = workload.templates
    .filter((template) => template.facts !== null && !template.isExplained && runsOf(template) > 0)
    .sort((a, b) => weight(b) - weight(a));
  const queries = templates.filter(({ facts }) => !facts!.isCommand);
  const runs = sum(queries, runsOf);
  const writeShare = sum(queries, (template) => (template.facts!.changesPaths ? runsOf(template) : 0)) / runs;
  const wantsPaths = !(writeShare > writeHeavyShare);

  const all = (await probe?.indexes()) ?? [];
  const reconsidered = all.filter(
    (index) => reconsider && specOf(index) !== null && nameOf(specOf(index)!, namePrefix) === index.name,
  );
  const existing = all.filter((index) => !reconsidered.includes(index));
  const built = new Set(reconsidered.map((index) => identityOf(specOf(index)!)));
  const candidates = await findCandidates({ templates, isTimed: workload.isTimed, probe, existing, built, wantsPaths });
  for (const candidate of candidates) {
    const bytes = reconsidered.find(({ name }) => name === nameOf(candidate.spec, namePrefix))?.bytes;
    if (bytes && candidate.estimate) candidate.estimate = { ...candidate.estimate, bytes };
  }
  const appraise = appraisal(queries);
  const choices = choose(candidates, appraise, budgetBytes);

  const notes: string[] = [];
  if (!wantsPaths)
    notes.push(
      `No path index is advised: ${Math.round(100 * writeShare)}% of the statements are writes that can change paths.`,
    );
  if (probe === null)
    notes.push('This rests on the log alone. With a server (-a URI), each index is weighed against the real graph.');
  else if (!probe.hasPathIndexes)
    notes.push('This server has no path indexes, so those are advised from the log alone, for Magpie.');
  return {
    queries: Math.round(sum(workload.templates, ({ count }) => count)),
    indexes: choices.map(({ candidate, uses }) => advisedIndex(candidate, uses, namePrefix)),
    leftOut: candidates
      .filter((candidate) => !choices.some((choice) => choice.candidate === candidate))
      .sort((a, b) => sum(templatesOf(b.uses), runsOf) - sum(templatesOf(a.uses), runsOf))
      .slice(0, leftOutMax)
      .map((candidate) => ({
        index: `${candidate.spec.type.toLowerCase()} ${definitionOf(candidate.spec).replace('FOR ', '')}`,
        reason: whyLeftOut(
          candidate,
          appraise,
          budgetBytes - sum(choices, (choice) => choice.candidate.estimate?.bytes ?? 0),
        ),
      })),
    unused: existing.filter((index) => isUnused(index, queries)).map(({ name, type }) => ({ name, type })),
    reconsidered: await withSizes(reconsidered, probe),
    notes,
  };
}

/** SHOW gives no size for a property index, so that is estimated. */
async function withSizes(indexes: readonly ExistingIndex[], probe: GraphProbe | null): Promise<Advice['reconsidered']> {
  const sized = [];
  for (const index of indexes) {
    const { bytes, entity, labelsOrTypes, properties } = index;
    sized.push({
      ...index,
      bytes: bytes ?? propertyEntryBytes * (await probe!.property(entity, labelsOrTypes[0], properties[0])).entries,
    });
  }
  return sized;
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

function advisedIndex({ spec, estimate }: Candidate, uses: readonly Use[], prefix: string): AdvisedIndex {
  const name = nameOf(spec, prefix);
  const served = templatesOf(uses.filter(({ gainMs }) => gainMs > 0 || estimate === null));
  return {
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
    if (type === 'PATH' || type === 'REACHABILITY') {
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

/**
 * Finds the candidates and, with a server, what each would save and cost. Effort is counted in the time that it takes
 * to look at one relationship. The constants need only be right within a few times: an index that pays does so by far.
 */
import { type Chain, chainText } from '../query/chain.js';
import type { NormalizedQuery } from '../workload.js';
import { type Candidate, Candidates, type Estimate, identityOf, type IndexSpec, specOf } from './candidate.js';
import type { ExistingIndex, GraphProbe, PathFigures } from './graph-probe.js';
import { type Anchor, type ChainNeed, type Needs, needsOf, type PropertyTarget, touchedSteps } from './needs.js';

const msPerEffort = 1e-5;
/** What any statement costs, which no index saves. */
const statementEffort = 500;
const seekEffort = 20;
const indexRowEffort = 0.5;
const propertyTestEffort = 2;
const rowWriteEffort = 50;
const translationEffort = 200;
export const propertyEntryBytes = 16;
const reachBytesPerRelationship = 32;
/** The share of an index that a predicate other than equality is supposed to select. */
const selectedShare = { range: 0.2, text: 0.3 };
/** An index that makes a statement less than this many times faster is no use to it. */
const speedupMin = 1.3;
/** The statements whose patterns are weighed against the graph, which costs a pass over it for each. */
const templatesWeighedMax = 300;

export interface Situation {
  /** Those that ran and did not all fail, weightiest first. */
  readonly templates: readonly NormalizedQuery[];
  readonly isTimed: boolean;
  readonly probe: GraphProbe | null;
  /** The indexes that stay, whatever is advised. */
  readonly existing: readonly ExistingIndex[];
  /** The identities of the candidates that exist already. The log's times are with them, and so bound no gain. */
  readonly built: ReadonlySet<string>;
  readonly wantsPaths: boolean;
}

export function runsOf({ count, failed }: NormalizedQuery): number {
  return count - failed;
}

export async function findCandidates(situation: Situation): Promise<Candidate[]> {
  const weigher = new Weigher(situation);
  for (const template of situation.templates.slice(0, situation.probe ? templatesWeighedMax : undefined)) {
    const { starts, chains, reaches } = unmetNeeds(needsOf(template.facts!), situation.existing);
    for (const targets of starts) await weigher.addStart(template, targets);
    if (!situation.wantsPaths) continue;
    for (const need of chains) await weigher.addChain(template, need);
    for (const step of reaches) await weigher.addReach(template, { nodes: [[], []], steps: [step] });
  }
  return weigher.candidates.all;
}

/**
 * Less what a path index with conditions answers already. A template has no literals, so it is taken to meet the
 * conditions if it tests the same properties.
 */
function unmetNeeds(needs: Needs, existing: readonly ExistingIndex[]): Needs {
  const serving = existing.filter(
    ({ pattern, filterKeys, isFailed }) =>
      !isFailed &&
      needs.chains.some(({ text }) => text === pattern) &&
      filterKeys?.every((key) => needs.lookups.some((lookup) => lookup.key === key)),
  );
  const blocks = needs.chains
    .filter(({ text }) => serving.some(({ pattern }) => pattern === text))
    .flatMap((chain) => chain.blocks);
  const keys = serving.flatMap(({ filterKeys }) => filterKeys!);
  return {
    ...needs,
    chains: needs.chains.filter((chain) => !chain.blocks.some((block) => blocks.includes(block))),
    starts: needs.starts
      .map((targets) => targets.filter(({ key }) => !keys.includes(key)))
      .filter((targets) => targets.length > 0),
  };
}

function propertySpecs({ entity, labelsOrTypes, key, test }: PropertyTarget): Extract<IndexSpec, { key: string }>[] {
  return labelsOrTypes.map((labelOrType) => ({ type: test === 'text' ? 'TEXT' : 'RANGE', entity, labelOrType, key }));
}

class Weigher {
  readonly candidates = new Candidates();
  readonly #situation: Situation;
  readonly #present: Set<string>;
  readonly #writers: readonly NormalizedQuery[];

  constructor(situation: Situation) {
    this.#situation = situation;
    this.#writers = situation.templates.filter(({ facts }) => facts!.writes);
    // Without a server, the log's own commands are all that is known of the schema.
    const created = situation.probe ? [] : situation.templates.flatMap(({ facts }) => facts!.creates ?? []);
    const specs = [
      ...situation.existing.flatMap((index) => specOf(index) ?? []),
      ...created.map((one): IndexSpec => ({ type: 'RANGE', ...one })),
    ];
    this.#present = new Set(specs.map(identityOf));
  }

  /** What all runs of a statement save, which is no more than they took. The log rounds times down. */
  #gainMs(spec: IndexSpec, template: NormalizedQuery, before: number, after: number): number {
    if (before + statementEffort < speedupMin * (after + statementEffort)) return 0;
    const runs = runsOf(template);
    const isBounded = this.#situation.isTimed && !this.#situation.built.has(identityOf(spec));
    return Math.min(runs * (before - after) * msPerEffort, isBounded ? template.totalMs + runs : Infinity);
  }

  #isCoveredByComposite(targets: readonly PropertyTarget[]): boolean {
    return this.#situation.existing.some(
      ({ type, entity, labelsOrTypes: [name], properties }) =>
        type === 'RANGE' &&
        properties.length > 1 &&
        properties.every((key) =>
          targets.some(
            (target) => target.entity === entity && target.key === key && target.labelsOrTypes.includes(name),
          ),
        ),
    );
  }

  /** One predicate is enough to find where a search starts. This adds the best, unless one has its index. */
  async addStart(template: NormalizedQuery, targets: readonly PropertyTarget[]): Promise<void> {
    const { probe } = this.#situation;
    if (this.#isCoveredByComposite(targets)) return;
    const choices = targets.flatMap((target) => propertySpecs(target).map((spec) => ({ spec, test: target.test })));
    if (probe === null) {
      const isDone = choices.some(({ spec, test }) => test === 'equality' && this.#present.has(identityOf(spec)));
      const { spec } = choices.find(({ test }) => test === 'equality') ?? choices[0];
      if (!isDone && !this.#present.has(identityOf(spec)))
        this.candidates.add(spec, null, { template, blocks: [], gainMs: 0 }, null);
      return;
    }
    let [before, best] = [Infinity, null as { spec: IndexSpec; after: number; entries: number } | null];
    for (const { spec, test } of choices) {
      const { entities, entries, distinct } = await probe.property(spec.entity, spec.labelOrType, spec.key);
      const after =
        seekEffort +
        propertyTestEffort * entries * (test === 'equality' ? 1 / Math.max(distinct, 1) : selectedShare[test]);
      const isPresent = this.#present.has(identityOf(spec));
      before = Math.min(before, isPresent ? after : entities * propertyTestEffort);
      if (!isPresent && (best === null || after < best.after)) best = { spec, after, entries };
    }
    if (best === null) return;
    const { spec, after, entries } = best;
    const writes = this.#writers.filter(({ facts }) =>
      facts!.graph.nodes.some(({ labels }) => 'key' in spec && labels.includes(spec.labelOrType)),
    );
    const upkeepMs = writes.reduce((sum, writer) => sum + runsOf(writer), 0) * rowWriteEffort * msPerEffort;
    const estimate = {
      entries,
      bytes: entries * propertyEntryBytes,
      upkeepMs,
      buildMs: entries * rowWriteEffort * msPerEffort,
    };
    this.candidates.add(
      spec,
      null,
      { template, blocks: [], gainMs: this.#gainMs(spec, template, before, after) },
      estimate,
    );
  }

  /** The share of a chain's paths that one run asks for, if it starts at this node. */
  async #selectedShare(probe: GraphProbe, anchor: Anchor, starts: number): Promise<number> {
    if (anchor === null) return 1;
    let values = anchor === 'bound' ? Infinity : 1;
    for (const { entity, labelsOrTypes, key } of anchor === 'bound' ? [] : anchor) {
      values = Math.max(values, (await probe.property(entity, labelsOrTypes[0], key)).distinct);
    }
    // Statements ask about the nodes that have something to find.
    return 1 / Math.max(1, Math.min(values, starts));
  }

  async addChain(template: NormalizedQuery, { chain, text, anchors, blocks }: ChainNeed): Promise<void> {
    const { probe } = this.#situation;
    const spec = { type: 'PATH', pattern: text } as const;
    if (this.#present.has(identityOf(spec))) return;
    if (!probe?.hasPathIndexes) {
      // An index is entered at one of its ends.
      const isAnchoredInside =
        anchors.slice(1, -1).some((anchor) => anchor !== null) && anchors[0] === null && anchors.at(-1) === null;
      if (!isAnchoredInside) this.candidates.add(spec, chain, { template, blocks, gainMs: 0 }, null);
      return;
    }
    const figures = await probe.path(text);
    const shares: number[] = [];
    for (const [i, anchor] of anchors.entries())
      shares.push(await this.#selectedShare(probe, anchor, figures.starts[i]));
    const before = Math.min(...shares.map((share, i) => share * figures.searchEffort[i]));
    const after = seekEffort + Math.min(shares[0], shares.at(-1)!) * figures.paths * indexRowEffort;
    // A node from an earlier clause may be one of many. Then the time taken tells how many, if it is far above one's.
    const takenEffort = anchors.includes('bound') ? template.totalMs / template.count / msPerEffort / 4 : 0;
    const rounds = Math.max(1, takenEffort / (before + statementEffort * 20));
    const use = { template, blocks, gainMs: this.#gainMs(spec, template, rounds * before, rounds * after) };
    this.candidates.add(spec, chain, use, this.#pathEstimate(chain, figures));
  }

  #pathEstimate(chain: Chain, { paths, bytes, relationships, searchEffort }: PathFigures): Estimate {
    const search = Math.min(...searchEffort);
    // Each path is in two trees, one for each end.
    const whole = search + 2 * paths * rowWriteEffort;
    let upkeep = 0;
    for (const writer of this.#writers) {
      for (const step of touchedSteps(writer.facts!, chain))
        upkeep += runsOf(writer) * (translationEffort + whole / Math.max(relationships[step], 1));
    }
    return { entries: paths, bytes, upkeepMs: upkeep * msPerEffort, buildMs: (4 * search + whole) * msPerEffort };
  }

  async addReach(template: NormalizedQuery, chain: Chain): Promise<void> {
    const { probe } = this.#situation;
    const spec = { type: 'REACHABILITY', pattern: chainText(chain) } as const;
    if (this.#present.has(identityOf(spec))) return;
    if (!probe?.hasPathIndexes) return this.candidates.add(spec, chain, { template, blocks: [], gainMs: 0 }, null);
    let relationships = 0;
    for (const type of chain.steps[0].types) relationships += await probe.count('relationship', type);
    const writes = this.#writers.reduce(
      (sum, writer) => sum + (touchedSteps(writer.facts!, chain).length > 0 ? runsOf(writer) : 0),
      0,
    );
    // A search from both ends is supposed to meet a tenth of the relationships, and a rebuild to follow 1,000 writes.
    const buildMs = relationships * rowWriteEffort * msPerEffort;
    const upkeepMs = writes * (translationEffort * msPerEffort + buildMs / 1000);
    const use = { template, blocks: [], gainMs: this.#gainMs(spec, template, relationships / 10, seekEffort) };
    this.candidates.add(spec, chain, use, {
      entries: relationships,
      bytes: relationships * reachBytesPerRelationship,
      upkeepMs,
      buildMs,
    });
  }
}

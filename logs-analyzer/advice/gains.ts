/**
 * Finds the candidates that follow from a statement's text and, with a server, what each would save and cost. These must
 * be weighed against Neo4j too, which has no planner to ask. Effort is counted in the units of the
 * planner's cost model. The constants need only be right within a few times: an index that pays does so by far.
 */
import { millisPerUnit } from '../../core/planner/cost/units.js';
import { type Chain, chainText } from '../query/chain.js';
import type { NormalizedQuery } from '../workload.js';
import { type Candidate, Candidates, identityOf, type IndexSpec, specOf } from './candidate.js';
import { type ExistingIndex, type GraphProbe, propertyEntryBytes } from './graph-probe.js';
import { type ChainNeed, needsOf, type PropertyTarget, touchedSteps } from './needs.js';
import { meanOf, type Timings } from './replay.js';

/** What any statement costs, which no index saves. */
const statementEffort = 170;
const seekEffort = 20;
const propertyTestEffort = 2;
const rowWriteEffort = 50;
const translationEffort = 200;
const reachBytesPerRelationship = 32;
/** The share of an index that a predicate other than equality is supposed to select. */
const selectedShare = { range: 0.2, text: 0.3 };
/** An index that makes a statement less than this many times faster is no use to it. */
const speedupMin = 1.3;
const slowMs = 5;
/** The statements whose patterns are weighed against the graph, which costs a pass over it for each. */
export const templatesWeighedMax = 300;

export interface Situation {
  /** Those that ran and did not all fail, weightiest first. */
  readonly templates: readonly NormalizedQuery[];
  isWanted(template: NormalizedQuery): boolean;
  /** Null where nothing is known. */
  meanMsOf(template: NormalizedQuery): number | null;
  readonly timings: Timings | undefined;
  readonly probe: GraphProbe | null;
  readonly existing: readonly ExistingIndex[];
  readonly wantsPaths: boolean;
}

export function runsOf({ count, failed }: NormalizedQuery): number {
  return count - failed;
}

export async function findCandidates(situation: Situation): Promise<Candidate[]> {
  const weigher = new Weigher(situation);
  for (const template of situation.templates
    .filter(situation.isWanted)
    .slice(0, situation.probe ? templatesWeighedMax : undefined)) {
    const { starts, chains, reaches } = needsOf(template.facts!);
    for (const targets of starts) await weigher.addStart(template, targets);
    if (!situation.wantsPaths) continue;
    // Magpie's planner proposes path indexes itself.
    if (!situation.probe?.hasPathIndexes) for (const need of chains) weigher.addChain(template, need);
    for (const step of reaches) await weigher.addReach(template, { nodes: [[], []], steps: [step] });
  }
  return weigher.candidates.all;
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
  #gainMs(template: NormalizedQuery, estimated: number, after: number): number {
    // A view or path index may make it quicker than its text suggests.
    const times = this.#situation.timings?.get(template);
    const before = Math.min(estimated, times ? (4 * meanOf(times)) / millisPerUnit : Infinity);
    if (before + statementEffort < speedupMin * (after + statementEffort)) return 0;
    const runs = runsOf(template);
    const gainMs = runs * (before - after) * millisPerUnit;
    const meanMs = this.#situation.meanMsOf(template);
    if (meanMs === null) return gainMs;
    // A slow statement has some other trouble if this is so little of its time.
    return meanMs > slowMs && gainMs < (runs * meanMs) / 20 ? 0 : Math.min(gainMs, runs * (meanMs + 1));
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
    const upkeepMs = writes.reduce((sum, writer) => sum + runsOf(writer), 0) * rowWriteEffort * millisPerUnit;
    const estimate = {
      entries,
      bytes: entries * propertyEntryBytes,
      upkeepMs,
      buildMs: entries * rowWriteEffort * millisPerUnit,
    };
    this.candidates.add(spec, null, { template, blocks: [], gainMs: this.#gainMs(template, before, after) }, estimate);
  }

  addChain(template: NormalizedQuery, { chain, text, anchors, blocks }: ChainNeed): void {
    // An index is entered at one of its ends.
    const isAnchoredInside =
      anchors.slice(1, -1).some((anchor) => anchor !== null) && anchors[0] === null && anchors.at(-1) === null;
    if (!isAnchoredInside)
      this.candidates.add({ type: 'PATH', pattern: text }, chain, { template, blocks, gainMs: 0 }, null);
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
    const buildMs = relationships * rowWriteEffort * millisPerUnit;
    const upkeepMs = writes * (translationEffort * millisPerUnit + buildMs / 1000);
    const use = { template, blocks: [], gainMs: this.#gainMs(template, relationships / 10, seekEffort) };
    this.candidates.add(spec, chain, use, {
      entries: relationships,
      bytes: relationships * reachBytesPerRelationship,
      upkeepMs,
      buildMs,
    });
  }
}

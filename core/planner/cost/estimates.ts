import type { Expression, RelationshipLink, VariableId } from '../../binder/index.js';
import type { PatternLink, PatternNode, PatternOutline, Term, UnsolvedSet } from '../pattern/pattern-parts.js';
import { positiveLabels } from '../pattern/predicates.js';
import { countedSelectivity } from './counted-terms.js';
import { reverseOf, type Statistics, type StepShape } from './statistics.js';

/**
 * A statement that writes may fill a label or a node's list while it runs. Planning as if they held this much
 * already keeps a bulk MERGE into an empty graph from scanning what it has made.
 */
const growingCountMin = 100;
const growingDegreeMin = 20;

/** The least share of a degree that `unusedDegree` leaves. A sample is too small to show that it is lower. */
const unusedShareMin = 0.02;

export const rangeSelectivity = 0.3;
const narrowRangeSelectivity = 0.005;
const sampledRangePopulationMin = 1000;
const stringSelectivity = 0.02;
const unknownSelectivity = 0.5;

export function stepFrom(link: RelationshipLink, fromLeft: boolean): StepShape {
  return { types: link.types, direction: fromLeft ? link.direction : reverseOf(link.direction) };
}

/** The step by which a link leaves one of its ends. */
function stepAt(link: PatternLink, node: PatternNode): StepShape | null {
  if (link.kind !== 'step' || (link.left !== node && link.right !== node)) return null;
  const fromLeft = link.left === node;
  if (link.link.kind === 'relationship') return stepFrom(link.link, fromLeft);
  return link.link.min === 0 ? null : stepFrom(link.link.relationships.at(fromLeft ? 0 : -1)!, fromLeft);
}

/** Row counts for the parts of one pattern. */
export class Estimates {
  readonly #assumed = new Map<VariableId, readonly string[]>();
  readonly #labels = new Map<VariableId, string | null>();
  readonly #counted = new Map<Expression, number | null>();

  constructor(readonly pattern: PatternOutline) {}

  get #statistics(): Statistics {
    return this.pattern.context.statistics;
  }

  assumeLabels(variable: VariableId, labels: readonly string[]): void {
    this.#assumed.set(variable, [...(this.#assumed.get(variable) ?? []), ...labels]);
  }

  nodeCount(label: string | null): number {
    return Math.max(this.#statistics.count('node', label), this.pattern.situation.stable ? 1 : growingCountMin);
  }

  /** The label that the node is asked to have, or else the one that its relationships suggest. */
  labelOf({ variable }: Pick<PatternNode, 'variable'>): string | null {
    if (!this.#labels.has(variable)) {
      const { links, nodes } = this.pattern;
      const node = nodes.get(variable);
      const asked = this.#askedLabels(variable);
      const steps = node === undefined || asked.length > 0 ? [] : links.map((link) => stepAt(link, node));
      const implied = steps.flatMap((step) => (step === null ? [] : (this.#statistics.impliedLabel(step) ?? [])));
      this.#labels.set(variable, this.#statistics.rarest([...asked, ...implied]));
    }
    return this.#labels.get(variable) ?? null;
  }

  /** How many different nodes the variable can be. */
  domainOf(node: Pick<PatternNode, 'variable'>): number {
    return this.nodeCount(this.labelOf(node));
  }

  /**
   * The estimated degree of a bound node for a step. It depends on the links that led to the node, but not on whether a
   * seek or a scan found it, since both give the same nodes.
   */
  degree(node: PatternNode, step: StepShape, followed: UnsolvedSet): number {
    const { links, terms, context, situation } = this.pattern;
    const [arrival] = links.flatMap((link) => ((link.bit & followed) === 0n ? [] : (stepAt(link, node) ?? [])));
    const isNamed = terms.some(
      ({ variable, operator }) => variable === node.variable && ['=', 'in'].includes(operator),
    );
    const isStart = (followed & (node.bit | node.links)) === node.bit;
    const isArbitrary = isStart && !isNamed;
    // A scan's nodes are not yet narrowed to the label that their relationships imply, so only stated labels count.
    const label = isArbitrary ? context.statistics.rarest(node.labels) : this.labelOf(node);
    const mean = this.#statistics.steps(label, step) / this.nodeCount(label);
    let degree = mean;
    if (mean > 0 && arrival !== undefined) degree = this.#statistics.degreeAfter(label, arrival, step, mean);
    // A node that the query names, or that earlier clauses found, is more often a popular one than chance would have it.
    else if (mean > 0 && !isArbitrary) degree = Math.sqrt(mean * this.#statistics.degreeAfter(label, step, step, mean));
    return Math.max(degree, situation.stable ? 1e-4 : growingDegreeMin);
  }

  /**
   * How many of a node's `degree` relationships a link can use, after those that like links of the same MATCH have
   * used. Where nodes have only one, as for an owner or a parent, a second such link drops nearly every row.
   */
  unusedDegree(node: PatternNode, link: PatternLink, degree: number, followed: UnsolvedSet): number {
    const step = JSON.stringify(stepAt(link, node));
    const used = this.pattern.links.filter(
      (other) =>
        (other.bit & followed) !== 0n &&
        other.kind === 'step' &&
        link.kind === 'step' &&
        other.match === link.match &&
        JSON.stringify(stepAt(other, node)) === step,
    );
    return Math.max(degree - used.length, degree * unusedShareMin);
  }

  /** The share of a step's relationships that end at a node with the label. */
  shareReaching(label: string | null, step: StepShape): number {
    const back = { types: step.types, direction: reverseOf(step.direction) };
    const total = this.#statistics.steps(null, back);
    return total === 0 ? 1 : Math.max(this.#statistics.steps(label, back) / total, 1e-4);
  }

  /** Like `shareReaching`, given also the label at the start. One type often joins several pairs of labels unevenly. */
  shareBetween(from: PatternNode, step: StepShape, label: string | null): number {
    const overall = this.shareReaching(label, step);
    const fromLabel = this.labelOf(from);
    if (label === null || fromLabel === null || overall === 1) return overall;
    return this.#statistics.shareBetween(fromLabel, step, label) ?? overall;
  }

  /** How many entities a term chooses from. */
  populationOf(variable: VariableId): number {
    if (this.pattern.entities.get(variable) === 'node') return this.domainOf({ variable });
    return Math.max(1, this.#statistics.count('relationship', this.#typeOf(variable)));
  }

  termSelectivity(term: Term): number {
    // The first answer stays, since that for one bound of a range depends on whether the other was known then.
    if (!this.#counted.has(term.value)) {
      const { variable } = term;
      const isNode = this.pattern.entities.get(variable) === 'node';
      const names = isNode ? this.#askedLabels(variable) : [this.#typeOf(variable)];
      this.#counted.set(term.value, countedSelectivity(term, names, this.pattern));
    }
    return this.#counted.get(term.value) ?? this.#guessedSelectivity(term);
  }

  #askedLabels(variable: VariableId): string[] {
    return [...(this.pattern.context.knownLabels.get(variable) ?? []), ...(this.#assumed.get(variable) ?? [])];
  }

  #guessedSelectivity({ variable, by, key, operator, value }: Term): number {
    if (operator === 'exists') return 0.8;
    if (operator === 'startsWith' || operator === 'endsWith' || operator === 'contains') return stringSelectivity;
    const isNode = this.pattern.entities.get(variable) === 'node';
    const name = isNode ? this.labelOf({ variable }) : this.#typeOf(variable);
    if (operator !== '=' && operator !== 'in') {
      const isLarge = this.populationOf(variable) >= sampledRangePopulationMin;
      const extremes = isLarge ? this.#statistics.sampledExtremes(isNode ? 'node' : 'relationship', name, key) : null;
      if (extremes === null) return rangeSelectivity;
      // A bound outside the sampled range is very selective. That is recorded as an assumption, so it gets its own
      // plan.
      const [relation, extreme] = operator.startsWith('<')
        ? (['<', extremes[0]] as const)
        : (['>', extremes[1]] as const);
      const isBeyond = this.pattern.context.assumptions.relates(value, relation, { kind: 'literal', value: extreme });
      return isBeyond ? narrowRangeSelectivity : rangeSelectivity;
    }
    const one =
      by === 'property'
        ? this.#statistics.equalitySelectivity(isNode ? 'node' : 'relationship', name, key)
        : 1 / this.populationOf(variable);
    return Math.min(1, one * (operator === 'in' ? Math.max(1, this.pattern.context.lengthOf(value)) : 1));
  }

  selectivityOf(predicate: Expression, terms: readonly Term[]): number {
    if (predicate.kind === 'attempt') return this.selectivityOf(predicate.body, terms);
    if (terms.length > 0) return Math.min(...terms.map((term) => this.termSelectivity(term)));
    if (predicate.kind === 'not' || (predicate.kind === 'compare' && predicate.operator === '<>')) return 0.9;
    if (predicate.kind === 'compare' && predicate.operator === '=') return 0.1;
    return positiveLabels(predicate)?.labels.length ? 0.9 : unknownSelectivity;
  }

  #typeOf(variable: VariableId): string | null {
    for (const candidate of this.pattern.links) {
      const link = candidate.kind === 'step' ? candidate.link : null;
      if (link?.kind === 'relationship' && link.variable === variable && link.types.length === 1) return link.types[0];
    }
    return null;
  }
}

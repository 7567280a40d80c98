import type { VariableId } from '../../binder/index.js';
import { catalogOf, indexStatistics, type PropertyIndex } from '../../index/index.js';
import { indexDescentCost, indexEntryCost } from '../cost/units.js';
import type { IndexSeek, RangeBound, SeekCondition } from '../plan.js';
import type { WantedOrder } from '../wanted-order.js';
import { type Candidate, isBound, labelCheck, type SearchState } from './candidate.js';
import type { PatternGraph } from './pattern-graph.js';
import type { Term, TermOperator } from './pattern-parts.js';
import { pointConditions } from './point-conditions.js';

const areaSelectivity = 0.05;

/** The terms that a seek uses, and what it asks of the index. */
interface Lookup {
  readonly equal: readonly Term[];
  readonly others: readonly Term[];
  readonly condition: SeekCondition | null;
}

function boundOf(term: Term | undefined): RangeBound | null {
  return term === undefined ? null : { value: term.value, inclusive: term.operator.endsWith('=') };
}

/** A text or point index holds only strings or points, so it serves an equality only with a value of that kind. */
function isOfKind({ value }: Term, kind: PropertyIndex['kind'], { context }: PatternGraph): boolean {
  if (kind === 'text') return context.assumptions.relates(value, '>=', { kind: 'literal', value: '' });
  return value.kind === 'call' && value.name === 'point';
}

function lookupFor({ kind, properties }: PropertyIndex, terms: readonly Term[], pattern: PatternGraph): Lookup | null {
  const find = (key: string, ...operators: TermOperator[]): Term | undefined =>
    operators.map((operator) => terms.find((term) => term.key === key && term.operator === operator)).find(Boolean);
  // An index holds only entities that have all its properties, and every term implies that its property is there.
  if (!properties.every((key) => terms.some((term) => term.key === key))) return null;

  const equal: Term[] = [];
  for (const key of properties) {
    const term = kind === 'range' ? find(key, '=', 'in') : find(key, '=');
    if (term === undefined || (kind !== 'range' && !isOfKind(term, kind, pattern))) break;
    equal.push(term);
  }
  const key = properties[equal.length];
  if (key === undefined) return { equal, others: [], condition: null };
  if (kind === 'point') return null;

  const text = kind === 'text' ? find(key, 'startsWith', 'endsWith', 'contains') : find(key, 'startsWith');
  if (text !== undefined) {
    const operator = text.operator as 'startsWith' | 'endsWith' | 'contains';
    return { equal, others: [text], condition: { kind: operator, value: text.value } };
  }
  if (kind === 'text') return null;
  const [lower, upper] = [find(key, '>', '>='), find(key, '<', '<=')];
  const others = [lower, upper].filter((term) => term !== undefined);
  if (others.length > 0)
    return { equal, others, condition: { kind: 'range', lower: boundOf(lower), upper: boundOf(upper) } };
  return { equal, others: terms.filter((term) => term.key === key && term.operator === 'exists'), condition: null };
}

function isCovered(variable: VariableId, { entity, labelOrType }: PropertyIndex, pattern: PatternGraph): boolean {
  if (entity === 'node') return pattern.nodes.get(variable)?.labels.includes(labelOrType) ?? false;
  return pattern.links.some(
    (patternLink) =>
      patternLink.kind === 'step' &&
      patternLink.link.kind === 'relationship' &&
      patternLink.link.variable === variable &&
      patternLink.link.types.length === 1 &&
      patternLink.link.types[0] === labelOrType,
  );
}

function seekCandidate(
  variable: VariableId,
  index: PropertyIndex,
  lookup: Lookup,
  descending: boolean,
  pattern: PatternGraph,
): Candidate {
  const { entity, labelOrType, properties, kind } = index;
  const { equal, others, condition } = lookup;
  const { entries, distinct } = indexStatistics(pattern.context.graph, index.id);
  pattern.context.statistics.count(entity, labelOrType);
  const unique = index.unique && equal.length === properties.length;
  const descents = equal.reduce(
    (count, term) => count * (term.operator === 'in' ? pattern.context.lengthOf(term.value) : 1),
    1,
  );
  const perDescent = unique ? 1 : Math.max(1, entries / Math.max(1, distinct[equal.length - 1] ?? 1));
  const inArea = condition !== null && 'inputs' in condition ? areaSelectivity : 1;
  const narrowed = others.reduce((share, term) => share * pattern.estimates.termSelectivity(term), inArea);
  const fanOut = Math.max(1, descents * perDescent * narrowed);
  const isScanned = condition?.kind === 'contains' || condition?.kind === 'endsWith';
  const seek: IndexSeek = {
    kind: 'indexSeek',
    variable,
    entity,
    indexId: index.id,
    indexText: `${kind.toUpperCase()} INDEX :${labelOrType}(${properties.join(', ')})`,
    unique,
    equal: equal.map(({ value, operator }) => ({ value, isList: operator === 'in' })),
    condition,
    descending,
  };
  const node = pattern.nodes.get(variable);
  return {
    solves: [...equal, ...others].reduce((bits, term) => bits | term.solves, pattern.bitOf(variable)),
    narrows: equal.reduce((bits, term) => (term.isExact ? bits : bits | term.check), 0n),
    fanOut,
    // Users expect a declared index to be used however small the graph, so a seek never costs more than a scan.
    cost: Math.min(descents * indexDescentCost, 2 + entries / 2) + (isScanned ? entries : fanOut * indexEntryCost),
    operators: () => [seek, ...(node === undefined ? [] : labelCheck(node, labelOrType))],
  };
}

function* lookups(state: SearchState): Iterable<{ variable: VariableId; index: PropertyIndex; lookup: Lookup }> {
  const { pattern, unsolved } = state;
  if (!pattern.context.options.propertyIndexes) return;
  for (const { variable, key, condition } of pointConditions(state)) {
    for (const index of catalogOf(pattern.context.graph).propertyIndexes) {
      const fits = index.kind === 'point' && index.properties[0] === key && isCovered(variable, index, pattern);
      if (fits) yield { variable, index, lookup: { equal: [], others: [], condition } };
    }
  }
  const usable = pattern.terms.filter(
    (term) =>
      term.by === 'property' &&
      !isBound(term.check, unsolved) &&
      isBound(term.needs, unsolved) &&
      !isBound(pattern.bitOf(term.variable), unsolved),
  );
  for (const variable of new Set(usable.map((term) => term.variable))) {
    const terms = usable.filter((term) => term.variable === variable);
    for (const index of catalogOf(pattern.context.graph).propertyIndexes) {
      const lookup = isCovered(variable, index, pattern) ? lookupFor(index, terms, pattern) : null;
      if (lookup !== null) yield { variable, index, lookup };
    }
  }
}

export function* indexSeekCandidates(state: SearchState): Iterable<Candidate> {
  for (const { variable, index, lookup } of lookups(state))
    yield seekCandidate(variable, index, lookup, false, state.pattern);
}

/** The seeks whose rows come in the wanted order. */
export function* orderedSeekCandidates(state: SearchState, order: WantedOrder): Iterable<Candidate> {
  for (const { variable, index, lookup } of lookups(state)) {
    const { kind, properties } = index;
    const isOneRun = lookup.equal.every((term) => term.operator === '=');
    if (variable === order.variable && kind === 'range' && isOneRun && properties[lookup.equal.length] === order.key) {
      yield seekCandidate(variable, index, lookup, order.descending, state.pattern);
    }
  }
}

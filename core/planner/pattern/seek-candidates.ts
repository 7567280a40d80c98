import type { VariableId } from '../../binder/index.js';
import { catalogOf, type PropertyIndex } from '../../index/index.js';
import { boundOf } from '../cost/counted-terms.js';
import { indexDescentCost, indexEntryCost } from '../cost/units.js';
import type { IndexSeek, SeekCondition } from '../plan.js';
import type { GivenOrder, WantedOrder } from '../wanted-order.js';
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

/** A text or point index holds only strings or points, so it serves an equality only with a value of that kind. */
function isOfKind({ value }: Term, kind: PropertyIndex['kind'], { context }: PatternGraph): boolean {
  if (kind === 'text') return context.assumptions.relates(value, '>=', { kind: 'literal', value: '' });
  return value.kind === 'call' && value.name === 'point';
}

/**
 * An index holds only entities that have all its properties. Every term implies that its property is there, and an entity
 * without the property `optional` is of no interest.
 */
function hasTermsFor({ properties }: PropertyIndex, terms: readonly Term[], optional: string | null): boolean {
  return properties.every((key) => key === optional || terms.some((term) => term.key === key));
}

/**
 * A statement that writes may rely on this only before its first write, and only for a property that it names: no `Eager`
 * keeps a later clause from removing any other.
 */
function isComplete(index: PropertyIndex, { context }: PatternGraph): boolean {
  if (context.mayHaveWritten || (context.writes && index.properties.length > 1)) return false;
  return context.isEnabled('completeIndex') && context.assumptions.isComplete(index);
}

function lookupFor({ kind, properties }: PropertyIndex, terms: readonly Term[], pattern: PatternGraph): Lookup | null {
  const find = (key: string, ...operators: TermOperator[]): Term | undefined =>
    operators.map((operator) => terms.find((term) => term.key === key && term.operator === operator)).find(Boolean);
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
  const { entries, distinct } = pattern.context.statistics.ofIndex(index.id);
  pattern.context.statistics.count(entity, labelOrType);
  const unique = index.unique && equal.length === properties.length;
  const descents = equal.reduce(
    (count, term) => count * (term.operator === 'in' ? pattern.context.lengthOf(term.value) : 1),
    1,
  );
  const perDescent = unique ? 1 : Math.max(1, entries / Math.max(1, distinct[equal.length - 1] ?? 1));
  const inArea = condition !== null && 'inputs' in condition ? areaSelectivity : 1;
  const narrowed = others.reduce((share, term) => share * pattern.estimates.termSelectivity(term), inArea);
  const leading = equal.map(({ value, operator }) => ({ value, isList: operator === 'in' }));
  const isConstant = !unique && kind === 'range' && [...equal, ...others].every((term) => term.needs === 0n);
  const counted =
    equal.length === 0 && condition === null
      ? entries
      : isConstant
        ? pattern.context.assumptions.sizeOf({ kind: 'entries', indexId: index.id, equal: leading, condition })
        : undefined;
  const fanOut = Math.max(1, counted ?? descents * perDescent * narrowed);
  const isScanned = condition?.kind === 'contains' || condition?.kind === 'endsWith';
  const seek: IndexSeek = {
    kind: 'indexSeek',
    variable,
    entity,
    indexId: index.id,
    indexText: `${kind.toUpperCase()} INDEX :${labelOrType}(${properties.join(', ')})`,
    unique,
    equal: leading,
    condition,
    descending,
  };
  const node = pattern.nodes.get(variable);
  // Users expect a declared index to be used however small the graph, so a seek never costs more than a scan.
  const descentCost = Math.min(descents * indexDescentCost, 2 + entries / 2);
  const isCounted = kind === 'range' && (node?.labels.length ?? 1) === 1;
  return {
    solves: [...equal, ...others].reduce((bits, term) => bits | term.solves, pattern.bitOf(variable)),
    narrows: equal.reduce((bits, term) => (term.isExact ? bits : bits | term.check), 0n),
    fanOut,
    cost: descentCost + (isScanned ? entries : fanOut * indexEntryCost),
    index,
    countCost: isCounted ? descentCost : undefined,
    operators: () => [seek, ...(node === undefined ? [] : labelCheck(node, labelOrType))],
  };
}

function* lookups(state: SearchState): Iterable<{ variable: VariableId; index: PropertyIndex; lookup: Lookup }> {
  const { pattern } = state;
  if (!pattern.context.options.propertyIndexes) return;
  for (const { variable, key, condition } of pointConditions(state)) {
    for (const index of catalogOf(pattern.context.graph).propertyIndexes) {
      const fits = index.kind === 'point' && index.properties[0] === key && isCovered(variable, index, pattern);
      if (fits) yield { variable, index, lookup: { equal: [], others: [], condition } };
    }
  }
  const usable = usableTerms(state);
  for (const variable of new Set(usable.map((term) => term.variable))) {
    const terms = usable.filter((term) => term.variable === variable);
    for (const index of catalogOf(pattern.context.graph).propertyIndexes) {
      if (!isCovered(variable, index, pattern) || !terms.some((term) => term.key === index.properties[0])) continue;
      const lookup = lookupFor(index, terms, pattern);
      if (lookup !== null && (hasTermsFor(index, terms, null) || isComplete(index, pattern)))
        yield { variable, index, lookup };
    }
  }
}

function usableTerms({ pattern, unsolved }: SearchState): Term[] {
  return pattern.terms.filter(
    (term) =>
      term.by === 'property' &&
      !isBound(term.check, unsolved) &&
      isBound(term.needs, unsolved) &&
      !isBound(pattern.bitOf(term.variable), unsolved),
  );
}

export function* indexSeekCandidates(state: SearchState): Iterable<Candidate> {
  for (const { variable, index, lookup } of lookups(state))
    yield seekCandidate(variable, index, lookup, false, state.pattern);
}

export interface OrderedSeek extends GivenOrder {
  readonly candidate: Candidate;
  /** The mean number of entries that agree in the keys whose order is given. */
  readonly runLength: number;
}

/** How many of the wanted keys a seek gives in order, and up to which of the index's properties. */
function orderOfSeek(
  { keys }: WantedOrder,
  properties: readonly string[],
  equalCount: number,
): { readonly keyCount: number; readonly propertyCount: number; readonly descending: boolean } {
  let [keyCount, propertyCount] = [0, equalCount];
  let backward: boolean | null = null;
  for (const { key, descending } of keys) {
    if (!properties.slice(0, propertyCount).includes(key)) {
      if (properties[propertyCount] !== key || descending !== (backward ??= descending)) break;
      propertyCount++;
    }
    keyCount++;
  }
  return { keyCount, propertyCount, descending: backward ?? false };
}

/** The seeks whose rows come in the wanted order, or in that of its first keys. */
export function* orderedSeeks(state: SearchState, order: WantedOrder): Iterable<OrderedSeek> {
  const { pattern, unsolved } = state;
  const { context } = pattern;
  const { variable } = order;
  if (!context.options.propertyIndexes || !pattern.entities.has(variable) || isBound(pattern.bitOf(variable), unsolved))
    return;
  const terms = usableTerms(state).filter((term) => term.variable === variable);
  for (const index of catalogOf(context.graph).propertyIndexes) {
    if (index.kind !== 'range' || !isCovered(variable, index, pattern)) continue;
    const lookup = lookupFor(index, terms, pattern)!;
    const { keyCount, propertyCount, descending } = orderOfSeek(order, index.properties, lookup.equal.length);
    if (propertyCount === lookup.equal.length) continue;
    const optional = order.use === 'extreme' ? order.keys[0].key : null;
    if (!hasTermsFor(index, terms, optional) && !isComplete(index, pattern)) continue;
    const { entries, distinct } = context.statistics.ofIndex(index.id);
    yield {
      candidate: seekCandidate(variable, index, lookup, descending, pattern),
      keyCount,
      isOverall: order.isMatchedOnce && lookup.equal.every((term) => term.operator === '='),
      runLength: entries / distinct[propertyCount - 1],
    };
  }
}

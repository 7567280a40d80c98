/** A condition on an indexed property, with a value that is known when the plan is made, is counted in the index. */
import { catalogOf } from '../../index/index.js';
import type { PatternOutline, Term } from '../pattern/pattern-parts.js';
import type { RangeBound, SeekTerms } from '../seek-terms.js';

const isLower = ({ operator }: Term): boolean => operator === '>' || operator === '>=';
const isUpper = ({ operator }: Term): boolean => operator === '<' || operator === '<=';

export function boundOf(term: Term | undefined): RangeBound | null {
  return term === undefined ? null : { value: term.value, inclusive: term.operator.endsWith('=') };
}

/** The seek for a term, or for the two bounds of a range. */
function seekFor(terms: readonly Term[]): SeekTerms {
  const [{ operator, value }] = terms;
  if (operator === '=' || operator === 'in') return { equal: [{ value, isList: operator === 'in' }], condition: null };
  if (operator === 'startsWith') return { equal: [], condition: { kind: operator, value } };
  const [lower, upper] = [boundOf(terms.find(isLower)), boundOf(terms.find(isUpper))];
  return { equal: [], condition: { kind: 'range', lower, upper } };
}

/**
 * The share of entities that pass a term, or null if no index tells. `names` are the labels or the type of its variable. The
 * second bound of a range gets its share of what the first lets pass.
 */
export function countedSelectivity(
  term: Term,
  names: readonly (string | null)[],
  pattern: PatternOutline,
): number | null {
  const { variable, by, key, operator, needs } = term;
  const { graph, statistics, assumptions, options } = pattern.context;
  if (by !== 'property' || needs !== 0n || !options.propertyIndexes) return null;
  if (operator === 'contains' || operator === 'endsWith') return null;
  const index = catalogOf(graph).propertyIndexes.find(
    ({ kind, entity, labelOrType, properties }) =>
      kind === 'range' &&
      entity === pattern.entities.get(variable) &&
      names.includes(labelOrType) &&
      properties.length === 1 &&
      properties[0] === key,
  );
  if (index === undefined) return null;
  const population = Math.max(1, statistics.count(index.entity, index.labelOrType));
  if (operator === 'exists') return Math.max(statistics.ofIndex(index.id).entries, 1) / population;
  if (index.unique && (operator === '=' || operator === 'in')) return null;

  const count = (...terms: Term[]): number | undefined =>
    assumptions.sizeOf({ kind: 'entries', indexId: index.id, ...seekFor(terms) });
  const opposite = pattern.terms.find(
    (other) =>
      other.variable === variable &&
      other.key === key &&
      other.needs === 0n &&
      ((isLower(term) && isUpper(other)) || (isUpper(term) && isLower(other))),
  );
  const before = opposite && count(opposite);
  const entries = before === undefined ? count(term) : count(term, opposite!);
  return entries === undefined ? null : Math.min(1, Math.max(entries, 1) / Math.max(before ?? population, 1));
}

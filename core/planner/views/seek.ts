/* Which rows of a view's table a query needs, in which direction to read them, and how many that will be. */

import type { Expression, SortKey, VariableId, ViewClause } from '../../binder/index.js';
import type { TableStatistics } from '../../index/index.js';
import { greaterThan, greaterThanOrEqual, lessThan, lessThanOrEqual, notEquals } from '../../values/index.js';
import type { PlanningContext } from '../context.js';
import { rangeSelectivity } from '../cost/estimates.js';
import { viewRowsPerSeek } from '../cost/units.js';
import { type Restriction, restrictionsIn } from './restrictions.js';

export type Seek = Pick<ViewClause, 'equal' | 'lower' | 'upper'>;

/** The rows that a top-k takes before it knows which rows it can do without. */
const rowsToCutOff = (wanted: number): number => wanted + Math.max(wanted, 32);

/** What the conditions say of a column, by values that `isKnown` before the table is read. */
export function restrictionsOf(
  column: VariableId,
  conditions: readonly Expression[],
  isKnown: (value: Expression) => boolean,
): Restriction[] {
  return conditions
    .flatMap(restrictionsIn)
    .filter(({ subject, value }) => subject.kind === 'variable' && subject.variable === column && isKnown(value));
}

/** `fixed` has the keys' values that follow from bound variables. */
export function seekOf(
  keys: readonly VariableId[],
  fixed: ReadonlyMap<VariableId, Expression>,
  conditions: readonly Expression[],
  isKnown: (value: Expression) => boolean,
): Seek {
  const equal: Seek['equal'][number][] = [];
  for (const key of keys) {
    const restrictions = restrictionsOf(key, conditions, isKnown);
    const find = (...operators: Restriction['operator'][]): Expression | null =>
      restrictions.find(({ operator }) => operators.includes(operator))?.value ?? null;
    const [value, list] = [fixed.get(key) ?? find('='), find('in')];
    if (value === null && list === null) return { equal, lower: find('>', '>='), upper: find('<', '<=') };
    equal.push({ value: value ?? list!, isList: value === null });
  }
  return { equal, lower: null, upper: null };
}

/** How many of a sort's keys each seek gives its rows in the order of, if it reads in this direction. */
export function orderOf(
  sortKeys: readonly SortKey[],
  keys: readonly VariableId[],
  descending: readonly boolean[],
  { equal }: Seek,
): { readonly keyCount: number; readonly backward: boolean } {
  let [next, keyCount] = [equal.length, 0];
  let backward: boolean | null = null;
  for (const { expression, descending: wanted } of sortKeys) {
    const at = expression.kind === 'variable' ? keys.indexOf(expression.variable) : -1;
    if (at < 0 || at > next) break;
    if (at === next && (backward ??= wanted !== descending[at]) !== (wanted !== descending[at])) break;
    if (at === next) next++;
    keyCount++;
  }
  return { keyCount: backward === null ? 0 : keyCount, backward: backward ?? false };
}

/** The share of a table's sample that meets the conditions on one key, as far as their values are known now. */
function shareMeeting(
  at: number,
  restrictions: readonly Restriction[],
  { sample, distinct, rows }: TableStatistics,
  context: PlanningContext,
): number {
  let share = 1;
  let met = sample;
  for (const { operator, value } of restrictions) {
    const known = context.assumptions.peek(value);
    const values = Math.max(1, Math.min(rows, distinct[at] / (distinct[at - 1] ?? 1)));
    if (operator === 'in') share *= Math.min(1, context.lengthOf(value) / Math.max(values, 2));
    else if (operator === '=') share /= Math.max(values, 2);
    else if (known === undefined) share *= operator === '<>' ? 1 : rangeSelectivity;
    else met = met.filter((row) => compareBy[operator](row[at], known) === true);
  }
  return (share * Math.max(met.length, 0.25)) / Math.max(1, sample.length);
}

const compareBy = { '<>': notEquals, '<': lessThan, '<=': lessThanOrEqual, '>': greaterThan, '>=': greaterThanOrEqual };

export interface SeekRequest {
  readonly seek: Seek;
  readonly keys: readonly VariableId[];
  readonly conditions: readonly Expression[];
  readonly isKnown: (value: Expression) => boolean;
  /** If a top-k takes the rows in its own order: how many it wants, and how many clauses on the way may drop rows. */
  readonly topK: { readonly wanted: number; readonly otherFilters: number } | null;
}

export function estimateSeek(
  { seek, keys, conditions, isKnown, topK }: SeekRequest,
  statistics: TableStatistics,
  context: PlanningContext,
): ViewClause['estimate'] {
  const { rows, distinct, weightedDistinct, meanCount } = statistics;
  const fixed = seek.equal.length;
  const shareAt = (at: number): number =>
    shareMeeting(at, restrictionsOf(keys[at], conditions, isKnown), statistics, context);
  const seeks = seek.equal.reduce((count, { value, isList }) => count * (isList ? context.lengthOf(value) : 1), 1);
  const isRange = seek.lower !== null || seek.upper !== null;
  const rowsWithKeys = (count: number): number =>
    count === 0 ? rows : rows / Math.sqrt(distinct[count - 1] * weightedDistinct[count - 1]);
  let perSeek = rowsWithKeys(fixed);
  if (isRange) perSeek *= shareAt(fixed);
  let passing = 1;
  for (let at = fixed + Number(isRange); at < keys.length; at++) passing *= shareAt(at);
  if (topK !== null) perSeek = Math.min(perSeek, (rowsToCutOff(topK.wanted) * 4 ** topK.otherFilters) / passing);
  const read = Math.min(rows, seeks * perSeek);
  const sought = { tableRows: rows, seeks, read, passing: read * passing, meanCount };
  const listAt = seek.equal.findIndex(({ isList }) => isList);
  if (listAt < 0 || topK !== null) return sought;
  const scanned = rowsWithKeys(listAt);
  const isScanned = scanned < viewRowsPerSeek * context.lengthOf(seek.equal[listAt].value);
  return isScanned ? { ...sought, seeks: 2, read: scanned, passing: Math.min(scanned, sought.passing) } : sought;
}

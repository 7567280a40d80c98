/**
 * What the clauses after a pattern would gain if its rows came in the order of an index. Every clause that takes its rows one
 * at a time keeps that order, so the clause that gains may be far away.
 */
import type { Clause, Expression, VariableId } from '../binder/index.js';
import type { PlanningContext } from './context.js';
import { clauseWrites } from './effects.js';
import type { ClauseOf } from './plan.js';
import { isAsWritten, isDeterministicClause } from './walk.js';

export interface WantedOrder {
  /**
   * - `sort`: the sort is left out, or a top-k ends each seek once its rows come too late to be kept.
   * - `groups`: a top-k follows an aggregate, which therefore needs only the first runs of equal keys.
   * - `extreme`: an aggregate takes only `min`, or only `max`, and so needs one row.
   */
  readonly use: 'sort' | 'groups' | 'extreme';
  /** The sort or aggregate that is given the order. */
  readonly clause: Clause;
  readonly variable: VariableId;
  /** The first keys of the order, as far as they are properties of `variable`. */
  readonly keys: readonly { readonly key: string; readonly descending: boolean }[];
  /** Whether those are all its keys. */
  readonly isWhole: boolean;
  /** The SKIP and LIMIT that follow the sort, if there is a LIMIT. */
  readonly keep: readonly Expression[] | null;
  /** About how many of the pattern's rows are needed, or for `groups` how many runs. `Infinity` without a LIMIT. */
  readonly rowsWanted: number;
  /** The clauses that each row passes on its way. */
  readonly distance: number;
  /** Whether the pattern is matched for one row only, so that a single seek orders all the rows. */
  readonly isMatchedOnce: boolean;
}

/** How a pattern's first seek meets a wanted order. */
export interface GivenOrder {
  /** Each seek gives its rows in the order of so many of the wanted keys. */
  readonly keyCount: number;
  /** There is one seek, so the order holds for all the rows. */
  readonly isOverall: boolean;
}

/** The counts of the SKIP and LIMIT that start at `index`, if there is a LIMIT. */
export function rowsKeptAt(clauses: readonly Clause[], index: number): Expression[] | null {
  const [first, second] = clauses.slice(index, index + 2);
  const counts = first?.kind === 'skip' ? [first, second] : [first];
  const isLimited = counts.at(-1)?.kind === 'limit' && counts.every(isDeterministicClause);
  return isLimited ? counts.map((clause) => (clause as ClauseOf<'limit'>).count) : null;
}

/** Whether the clause gives all that it has for one row before it takes the next, and changes nothing. */
function keepsOrder(clause: Clause): boolean {
  const kinds = ['project', 'filter', 'distinct', 'match', 'view', 'unwind', 'subquery'];
  return kinds.includes(clause.kind) && !clauseWrites(clause);
}

/** Whether clauses give exactly one row for each that they start from. */
export function giveOneRow(clauses: readonly Clause[]): boolean {
  const last = clauses.findLast(({ kind }) => kind !== 'project');
  return last === undefined || (last.kind === 'aggregate' && last.keys.length === 0);
}

/** Whether each row that arrives leads to at least one. */
function dropsNoRow(clause: Clause): boolean {
  if (clause.kind === 'subquery') return clause.optional || giveOneRow(clause.query.clauses);
  return clause.kind === 'project' || (clause.kind === 'match' && clause.optional);
}

/** Sees through the names that projections and grouping keys give to expressions. */
class Aliases {
  readonly #sources = new Map<VariableId, Expression>();

  add(clause: Clause): void {
    const items = clause.kind === 'project' ? clause.items : clause.kind === 'aggregate' ? clause.keys : [];
    for (const { variable, expression } of items) this.#sources.set(variable, this.#resolve(expression));
  }

  propertyOf(expression: Expression): { readonly variable: VariableId; readonly key: string } | null {
    const read = this.#resolve(expression);
    const subject = read.kind === 'property' ? this.#resolve(read.subject) : null;
    return read.kind === 'property' && subject?.kind === 'variable'
      ? { variable: subject.variable, key: read.key }
      : null;
  }

  #resolve(expression: Expression): Expression {
    if (expression.kind === 'variable') return this.#sources.get(expression.variable) ?? expression;
    const isName =
      expression.kind === 'let' &&
      expression.body.kind === 'variable' &&
      expression.body.variable === expression.variable;
    return isName ? this.#resolve(expression.value) : expression;
  }
}

type OrderKeys = Pick<WantedOrder, 'variable' | 'keys' | 'isWhole'>;

function keysOfSort(sort: ClauseOf<'sort'>, aliases: Aliases): OrderKeys | null {
  const properties = sort.keys.map(({ expression }) => aliases.propertyOf(expression));
  const variable = properties[0]?.variable;
  if (variable === undefined) return null;
  const other = properties.findIndex((property) => property?.variable !== variable);
  const keys = sort.keys
    .slice(0, other < 0 ? undefined : other)
    .map(({ descending }, at) => ({ key: properties[at]!.key, descending }));
  return { variable, keys, isWhole: other < 0 };
}

function keysOfExtreme({ aggregations }: ClauseOf<'aggregate'>, aliases: Aliases): OrderKeys | null {
  const name = aggregations[0]?.name;
  if (name !== 'min' && name !== 'max') return null;
  if (!aggregations.every((item) => item.name === name && isAsWritten(item))) return null;
  const [first, ...others] = aggregations.map((item) => aliases.propertyOf(item.arguments[0]));
  if (first === null || others.some((other) => other?.variable !== first.variable || other.key !== first.key))
    return null;
  return { variable: first.variable, keys: [{ key: first.key, descending: name === 'max' }], isWhole: true };
}

/** `index` is that of the pattern's last clause. */
export function wantedOrderAfter(
  clauses: readonly Clause[],
  index: number,
  isMatchedOnce: boolean,
  context: PlanningContext,
): WantedOrder | null {
  const aliases = new Aliases();
  let grouping: Clause | null = null;
  let [distance, rowsForOne] = [0, 1];
  for (const [offset, clause] of clauses.slice(index + 1).entries()) {
    if (clause.kind === 'sort') {
      const keys = clause.presorted === undefined ? keysOfSort(clause, aliases) : null;
      const keep = context.isEnabled('topK') ? rowsKeptAt(clauses, index + offset + 2) : null;
      if (keys === null || (grouping !== null && keep === null)) return null;
      const kept = keep?.reduce((sum, count) => sum + context.countOf(count), 0) ?? Infinity;
      const shared = { ...keys, keep, distance, isMatchedOnce };
      if (grouping !== null) return { ...shared, use: 'groups', clause: grouping, rowsWanted: kept };
      return { ...shared, use: 'sort', clause, rowsWanted: kept * rowsForOne };
    }
    if (clause.kind === 'aggregate' && clause.keys.length === 0) {
      const keys = grouping === null ? keysOfExtreme(clause, aliases) : null;
      return keys && { ...keys, use: 'extreme', clause, keep: null, rowsWanted: rowsForOne, distance, isMatchedOnce };
    }
    if (clause.kind === 'aggregate') grouping ??= clause;
    else if (!keepsOrder(clause) || (grouping !== null && !dropsNoRow(clause))) return null;
    else if (!dropsNoRow(clause)) rowsForOne *= 2;
    if (clause.kind !== 'project') distance++;
    aliases.add(clause);
  }
  return null;
}

/**
 * About how many rows of the clause at `index` are read, if a LIMIT ends it early. `atEnd` is that number for the rows of the
 * last clause.
 */
export function rowsWantedAfter(
  clauses: readonly Clause[],
  index: number,
  atEnd: number | undefined,
  context: PlanningContext,
): number | undefined {
  let rowsForOne = 1;
  for (let at = index + 1; at < clauses.length; at++) {
    const keep = rowsKeptAt(clauses, at);
    if (keep !== null) return rowsForOne * keep.reduce((sum, count) => sum + context.countOf(count), 0);
    if (!keepsOrder(clauses[at])) return undefined;
    if (!dropsNoRow(clauses[at])) rowsForOne *= 2;
  }
  return atEnd && atEnd * rowsForOne;
}

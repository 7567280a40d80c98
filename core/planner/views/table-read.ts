import type { BoundQuery, Clause, Expression, VariableId, ViewClause } from '../../binder/index.js';
import type { PlanningContext } from '../context.js';
import type { ClauseOf } from '../plan.js';
import { allOf, variableExpression, variablesIn } from '../walk.js';
import { type Body, clausesOf, labelCondition, variablesOfBody, variablesReadFirst } from './body.js';
import type { Columns } from './columns.js';
import { tableLayoutOf } from './outline.js';
import type { PlannedView } from './planned-view.js';
import { estimateSeek, orderOf, restrictionsOf, seekOf } from './seek.js';
import { comparison, hasPart, literal, mentionsAny } from './tree.js';

/** One table of a view, where a query reads it. */
export interface TableRead {
  readonly view: PlannedView;
  readonly at: number;
  readonly columns: Columns;
  /** The variables that are bound before the table is read. */
  readonly given: ReadonlySet<VariableId>;
  /** The query's variables that are to be had only from the table's columns. */
  readonly covered: ReadonlySet<VariableId>;
  /** Whether a row reaches the clauses that follow as often as it occurred, or once. */
  readonly multiplicity: 'repeated' | 'once';
}

/** How a table's rows are tied to the query's variables. */
interface Ties {
  readonly conditions: Expression[];
  /** The nodes that are looked up by a unique property after the table is read. */
  readonly recovered: VariableId[];
}

const unknownLimit = 100;

/** Null, with a note of the reason, if the table lacks a variable that is bound already or needed later. */
function tiesOf(
  { view, columns, given, covered }: TableRead,
  needed: ReadonlySet<VariableId>,
  context: PlanningContext,
): Ties | null {
  const ties: Ties = { conditions: [], recovered: [] };
  for (const variable of covered) {
    if (!given.has(variable) && (!needed.has(variable) || columns.has(variable))) continue;
    const source = columns.sourceOf(variable);
    if (source === null) {
      const name = context.variableNames[variable];
      const subject = name === null ? 'a part of the match' : `\`${name}\``;
      context.noteMismatch(view.name, { progress: 4, reason: `the query needs more of ${subject} than it holds` });
      return null;
    }
    const [subject, { column, key }] = [variableExpression(variable), source];
    if (key !== null) ties.conditions.push(labelCondition(variable, key.label));
    const value: Expression = key === null ? subject : { kind: 'property', subject, key: key.property };
    ties.conditions.push(comparison(variableExpression(column), '=', value));
    if (!given.has(variable)) ties.recovered.push(variable);
  }
  return ties;
}

/** The sort that follows directly, if a LIMIT follows that, and the rows that it must find. */
function topKOf(
  clauses: readonly Clause[],
  context: PlanningContext,
): { readonly at: number; readonly sort: ClauseOf<'sort'>; readonly wanted: number } | null {
  const at = clauses.findIndex(({ kind }) => kind !== 'project' && kind !== 'distinct');
  const [sort, first, second] = at < 0 ? [] : clauses.slice(at);
  const counts = first?.kind === 'skip' ? [first, second] : [first];
  if (sort?.kind !== 'sort' || counts.at(-1)?.kind !== 'limit' || !context.isEnabled('topK')) return null;
  const values = counts.map((clause) => context.assumptions.peek((clause as ClauseOf<'limit'>).count));
  return {
    at,
    sort,
    wanted: values.reduce<number>((sum, value) => sum + (typeof value === 'number' ? value : unknownLimit), 0),
  };
}

/**
 * The clauses that read a table and go on with `body` and `rest`, both of which are written in its columns already. Null if
 * the table lacks something that they need.
 */
export function clausesReading(
  reading: TableRead,
  body: Body,
  rest: BoundQuery,
  context: PlanningContext,
): Clause[] | null {
  const { view, at, columns, given, covered, multiplicity } = reading;
  const table = view.outline.tables[at];
  const needed = variablesReadFirst({ ...rest, clauses: [...clausesOf(body), ...rest.clauses] });
  const ties = tiesOf(reading, needed, context);
  if (ties === null) return null;
  // The one row of an aggregate without keys is there even if it stands for no match.
  const isSingleGroup = table.isGrouping && table.keys.length === 0;
  if (isSingleGroup) ties.conditions.push(comparison(variableExpression(columns.count), '>', literal(0)));

  const unbound = new Set(
    [...covered, ...variablesOfBody(body)].filter((variable) => !given.has(variable) && !columns.has(variable)),
  );
  const conditions = [...ties.conditions, ...body.conditions];
  const early = conditions.filter((condition) => !mentionsAny(variablesIn(condition), unbound));
  const late = conditions.filter((condition) => !early.includes(condition));
  const isKnown = (value: Expression): boolean =>
    !mentionsAny(variablesIn(value), columns) && !hasPart(value, ({ kind }) => kind === 'subquery');
  const seek = seekOf(columns.keys, columns.propertiesOf(given), early, isKnown);

  const topK = topKOf(rest.clauses, context);
  const { keyCount, backward } = orderOf(topK?.sort.keys ?? [], columns.keys, tableLayoutOf(table).descending, seek);
  const isUnderstood = (condition: Expression): boolean =>
    columns.keys.some((key) => restrictionsOf(key, [condition], isKnown).length > 0);
  const otherFilters = body.conditions.filter((condition) => !isUnderstood(condition)).length + body.edges.length;
  const request = {
    seek,
    keys: columns.keys,
    conditions: early,
    isKnown,
    topK: keyCount === 0 ? null : { ...topK!, otherFilters },
  };
  const read: ViewClause = {
    kind: 'view',
    indexId: view.id,
    indexName: view.name,
    isPathIndex: view.isPathIndex,
    table: at,
    columns: columns.read(new Set([...needed, ...conditions.flatMap((condition) => [...variablesIn(condition)])])),
    ...seek,
    backward,
    isOrderUsed: keyCount > 0,
    where: allOf(early),
    count: columns.count,
    isRepeated: multiplicity === 'repeated',
    estimate: estimateSeek(request, view.statistics(at), context),
  };
  const presorted = { read: columns.count, keyCount };
  return [
    read,
    ...clausesOf({ ...body, nodes: [...new Set([...body.nodes, ...ties.recovered])], conditions: late }),
    ...(keyCount === 0 ? rest.clauses : rest.clauses.with(topK!.at, { ...topK!.sort, presorted })),
  ];
}

import type {
  Aggregation,
  Assignment,
  Clause,
  CreateElement,
  Expression,
  SortKey,
  VariableId,
} from '../../binder/index.js';
import type { PlanningContext, RewriteName } from '../context.js';
import {
  expressionsOf,
  isAsWritten,
  isDeterministic,
  variableExpression,
  variablesDeclaredBy,
  variablesIn,
  variablesInClause,
  variablesOfPath,
  visitExpression,
} from '../walk.js';
import { searchLeastLengths } from './least-length.js';
import { decideOptionalConditions } from './optional-conditions.js';
import { joinPatterns, pushFilters } from './push-filters.js';
import { separateBranches } from './separate-branches.js';
import { shortenSubqueries } from './subquery-rewrites.js';

type ClauseRewrite = (
  clauses: readonly Clause[],
  outer: ReadonlySet<VariableId>,
  context: PlanningContext,
) => readonly Clause[];

function countedVariable(aggregation: Aggregation): VariableId | null {
  const { name, distinct, arguments: inputs } = aggregation;
  const isCount = name === 'count' && !distinct && isAsWritten(aggregation);
  return isCount && inputs[0]?.kind === 'variable' ? inputs[0].variable : null;
}

function hasSubquery(clause: Clause): boolean {
  let found = false;
  for (const part of expressionsOf(clause)) {
    visitExpression(part, { expression: ({ kind }) => void (found ||= kind === 'subquery') });
  }
  return found;
}

/** A script's thousands of CREATE clauses become one, which compiles to a table and a loop. */
const mergeCreates: ClauseRewrite = (clauses) => {
  const result: Clause[] = [];
  let elements: CreateElement[] | null = null;
  for (const clause of clauses) {
    if (clause.kind !== 'create' || hasSubquery(clause)) {
      result.push(clause);
      elements = null;
      continue;
    }
    if (elements === null) result.push({ kind: 'create', elements: (elements = []) });
    for (const element of clause.elements) elements.push(element);
  }
  return result;
};

/** `count(n)` of a matched variable is `count(*)`, which does not keep the variable alive. */
const countNonNull: ClauseRewrite = (clauses) => {
  const matched = new Set<VariableId | null>();
  return clauses.map((clause) => {
    if (clause.kind === 'match' && !clause.optional) {
      for (const variable of clause.paths.flatMap(variablesOfPath)) matched.add(variable);
    }
    if (clause.kind !== 'aggregate') return clause;
    const aggregations = clause.aggregations.map((item) =>
      matched.has(countedVariable(item)) ? { ...item, arguments: [] } : item,
    );
    return { ...clause, aggregations };
  });
};

/** `OPTIONAL MATCH (a)-->(b) WITH a, count(b)` sums a COUNT subquery, which can be a degree. */
const countOptional: ClauseRewrite = (clauses, outer, context) => {
  const result = [...clauses];
  const seen = new Set(outer);
  for (const [index, match] of clauses.entries()) {
    const next = clauses[index + 1];
    if (match.kind === 'match' && match.optional && next?.kind === 'aggregate' && next.aggregations.length > 0) {
      const fresh = new Set<VariableId | null>(match.paths.flatMap(variablesOfPath).filter((id) => !seen.has(id)));
      const keysAreOlder = next.keys.every(
        ({ expression }) => isDeterministic(expression) && ![...variablesIn(expression)].some((id) => fresh.has(id)),
      );
      if (keysAreOlder && next.aggregations.every((item) => fresh.has(countedVariable(item)))) {
        const variable = context.newVariable();
        const query = { clauses: [{ ...match, optional: false }], results: null };
        const sum = { name: 'sum', arguments: [variableExpression(variable)] };
        result[index] = {
          kind: 'project',
          items: [{ variable, expression: { kind: 'subquery', mode: 'count', query } }],
        };
        result[index + 1] = { ...next, aggregations: next.aggregations.map((item) => ({ ...item, ...sum })) };
      }
    }
    for (const variable of [...variablesInClause(match), ...variablesDeclaredBy(match)]) seen.add(variable);
  }
  return result;
};

/** Inlines projected properties into a later sort key, so that they are read only for rows that pass the first key. */
function withOwnReads(key: SortKey, items: readonly Assignment[]): SortKey {
  const read = variablesIn(key.expression);
  const expression = items
    .filter(
      ({ variable, expression: value }) =>
        read.has(variable) && value.kind === 'property' && value.subject.kind === 'variable',
    )
    .reduce<Expression>(
      (body, { variable, expression: value }) => ({ kind: 'let', variable, value, body }),
      key.expression,
    );
  return { ...key, expression };
}

/** `RETURN n {.name} AS n ORDER BY n.name` sorts by an entry of a map, which need not be built for that. */
function withoutMapRead(key: SortKey, items: readonly Assignment[]): SortKey {
  const { expression: read } = key;
  if (read.kind !== 'property' || read.subject.kind !== 'variable') return key;
  const { variable } = read.subject;
  const map = items.find((item) => item.variable === variable)?.expression;
  if (map?.kind !== 'map' && map?.kind !== 'mapProjection') return key;
  const entry = map.entries.findLast((each) => each.key === read.key)?.value;
  if (entry?.kind !== 'property' || entry.subject.kind !== 'variable') return key;
  // The projection of null is null, and then so is a property of the same subject.
  const isSame =
    map.kind === 'map' || (map.subject.kind === 'variable' && map.subject.variable === entry.subject.variable);
  return isSame ? { ...key, expression: entry } : key;
}

/** The variables that an expression reads from outside the `let`s around it. */
function freeVariablesIn(expression: Expression): VariableId[] {
  if (expression.kind !== 'let') return [...variablesIn(expression)];
  return [
    ...variablesIn(expression.value),
    ...freeVariablesIn(expression.body).filter((id) => id !== expression.variable),
  ];
}

/** What ORDER BY does not need is computed only for the rows that LIMIT keeps. */
const lateProjection: ClauseRewrite = (clauses) => {
  const result = [...clauses];
  for (let index = 1; index < result.length; index++) {
    const [project, sort] = [result[index - 1], result[index]];
    const limitAt = index + (result[index + 1]?.kind === 'skip' ? 2 : 1);
    if (project.kind !== 'project' || sort.kind !== 'sort' || result[limitAt]?.kind !== 'limit') continue;
    const keys = sort.keys
      .map((key) => withoutMapRead(key, project.items))
      .map((key, position) => (position === 0 ? key : withOwnReads(key, project.items)));
    const needed = new Set(keys.flatMap((key) => freeVariablesIn(key.expression)));
    const [early, late]: Assignment[][] = [[], []];
    for (const item of project.items.toReversed()) {
      const isEarly = needed.has(item.variable) || !isDeterministic(item.expression);
      if (isEarly) for (const variable of variablesIn(item.expression)) needed.add(variable);
      (isEarly ? early : late).unshift(item);
    }
    result[index - 1] = { kind: 'project', items: early };
    result[index] = { ...sort, keys };
    result.splice(limitAt + 1, 0, { kind: 'project', items: late });
  }
  return result.filter((clause) => clause.kind !== 'project' || clause.items.length > 0);
};

const rewrites: readonly [RewriteName, ClauseRewrite][] = [
  ['mergeCreates', mergeCreates],
  ['optionalConditions', decideOptionalConditions],
  ['shortenSubqueries', shortenSubqueries],
  ['searchPaths', searchLeastLengths],
  ['joinPatterns', joinPatterns],
  ['pushFilters', pushFilters],
  ['separateBranches', separateBranches],
  ['countNonNull', countNonNull],
  ['countOptional', countOptional],
  ['lateProjection', lateProjection],
];

export function rewriteClauses(
  clauses: readonly Clause[],
  outer: ReadonlySet<VariableId>,
  context: PlanningContext,
): readonly Clause[] {
  return rewrites.reduce<readonly Clause[]>(
    (current, [name, rewrite]) => (context.isEnabled(name) ? rewrite(current, outer, context) : current),
    clauses,
  );
}

/** Whether rows leave the clause while it is still walking the store, so that a write would invalidate its cursor. */
export function holdsCursor(clause: Clause): boolean {
  if (clause.kind === 'match' || clause.kind === 'view') return true;
  if (clause.kind === 'procedure') return clause.yields !== null;
  if (clause.kind === 'union') return clause.outputs !== null;
  return clause.kind === 'subquery' && clause.query.results !== null && clause.batching === null;
}

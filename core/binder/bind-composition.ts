import type { ConditionalQuery, NextQuery, Query, Span, Union } from '../../grammar/index.js';
import { bindPredicate } from './bind-expression.js';
import type { Column } from './bind-projection.js';
import { bindQuery, type BoundPart, type QueryPlace } from './bind-query.js';
import type { Expression } from './bound-expression.js';
import type { BoundQuery, Clause } from './bound-query.js';
import { type BindContext, nullLiteral, read } from './context.js';
import { Scope } from './scope.js';
import { either, T } from './static-type.js';

function integer(value: number): Expression {
  return { kind: 'literal', value };
}

interface Aligned {
  readonly branches: BoundQuery[];
  readonly columns: Column[] | null;
}

/**
 * Orders every part's columns like the first part's, and declares new variables for the combined result. `joints[i -
 * 1]` is the keyword before part `i`, for errors.
 */
function align(context: BindContext, parts: readonly BoundPart[], joints: readonly Span[], place: QueryPlace): Aligned {
  const first = parts[0].columns;
  const matched = parts.map(({ columns }, i) => {
    const own = first?.map(({ name }) => columns?.find((column) => column.name === name)) ?? [];
    if (columns?.length !== first?.length || own.includes(undefined)) {
      context.fail(joints[i - 1], '42N39', `All parts of ${place.branchOf} must return columns of the same names.`);
    }
    return own as Column[];
  });
  // EXISTS and COUNT count rows, with or without columns.
  const returns = first !== null || place.at !== undefined;
  return {
    branches: parts.map(({ clauses }, i) => ({
      clauses,
      results: returns ? matched[i].map((column) => column.declared.id) : null,
    })),
    columns: returns
      ? matched[0].map((column, k) => {
          const type = either(...matched.map((columns) => columns[k].declared.type));
          return { ...column, declared: context.newVariable(column.name, type) };
        })
      : null,
  };
}

function unionOf({ branches, columns }: Aligned, distinct: boolean): Clause {
  const outputs = columns?.map((column) => column.declared.id) ?? null;
  return { kind: 'union', branches, outputs, distinct: distinct && outputs !== null && outputs.length > 0 };
}

/** `enter` gives each part its scope and the clauses that lead into it. */
export function bindUnion(
  scope: Scope,
  { parts, operators }: Union,
  outer: QueryPlace,
  enter: () => { scope: Scope; clauses: readonly Clause[] } = () => ({ scope, clauses: [] }),
): BoundPart {
  const { all } = operators[0];
  const odd = operators.find((operator) => operator.all !== all);
  if (odd !== undefined) scope.context.fail(odd, '42I40', 'One query cannot mix UNION with UNION ALL.');
  const place: QueryPlace = { ...outer, branchOf: 'UNION', mustEnd: outer.mustEnd || (outer.role === 'count' && !all) };
  const bound = parts.map((part): BoundPart => {
    const entry = enter();
    const { clauses, columns } = bindQuery(entry.scope, part, place);
    return { clauses: [...entry.clauses, ...clauses], columns };
  });
  const aligned = align(scope.context, bound, operators, place);
  return { clauses: [unionOf(aligned, !all)], columns: aligned.columns };
}

/** WHEN numbers the branch that each row takes, and is then a union of subqueries, each behind a filter. */
export function bindConditional(scope: Scope, syntax: ConditionalQuery, outer: QueryPlace): BoundPart {
  const { context } = scope;
  const choice = context.newVariable(null, T.integer).id;
  const choose: Expression = {
    kind: 'case',
    branches: syntax.branches.map(({ condition }, i) => ({ when: bindPredicate(scope, condition), then: integer(i) })),
    otherwise: syntax.otherwise === undefined ? nullLiteral : integer(syntax.branches.length),
  };
  const queries = [...syntax.branches.map((branch) => branch.query), ...(syntax.otherwise ? [syntax.otherwise] : [])];
  const place: QueryPlace = { ...outer, branchOf: 'WHEN', aliasesRequiredBy: 'WHEN ... THEN' };
  const inner = new Scope(context, { scope, strict: false });
  const aligned = align(
    context,
    queries.map((query) => bindQuery(inner, query, place)),
    queries.slice(1),
    place,
  );
  const branches = aligned.branches.map((query, i): BoundQuery => {
    const predicate: Expression = { kind: 'compare', operator: '=', left: read(choice), right: integer(i) };
    const subquery: Clause = { kind: 'subquery', query, optional: false, batching: null };
    return { clauses: [{ kind: 'filter', predicate }, subquery], results: query.results };
  });
  const project: Clause = { kind: 'project', items: [{ variable: choice, expression: choose }] };
  return { clauses: [project, unionOf({ ...aligned, branches }, false)], columns: aligned.columns };
}

export function bindNext(start: Scope, { parts }: NextQuery, place: QueryPlace): BoundPart {
  const clauses: Clause[] = [];
  let scope = start;
  let columns: readonly Column[] | null = null;
  for (const [i, query] of parts.entries()) {
    const last = i === parts.length - 1;
    const own: QueryPlace = last ? place : { ...place, aliasesRequiredBy: 'a RETURN before NEXT', mustEnd: true };
    const part: BoundPart = columns === null ? bindQuery(scope, query, own) : bindOverTable(scope, query, own, columns);
    clauses.push(...part.clauses);
    columns = part.columns;
    scope = start.successor();
    for (const { name, declared } of columns ?? []) scope.set(name, declared);
    if (columns === null && !last) clauses.push(oneRow(start.context));
  }
  return { clauses, columns };
}

/** After a part that returns nothing, the next starts from one row. */
function oneRow(context: BindContext): Clause {
  const variable = context.newVariable(null, T.integer).id;
  return { kind: 'aggregate', keys: [], aggregations: [{ variable, name: 'count', distinct: false, arguments: [] }] };
}

/** Each part of a UNION after NEXT sees the whole table, so the table is collected once and unwound in every part. */
function bindOverTable(scope: Scope, query: Query, place: QueryPlace, columns: readonly Column[]): BoundPart {
  let union = query;
  while (union.kind === 'braced') union = union.query;
  if (union.kind !== 'union') return bindQuery(scope, query, place);
  const { context } = scope;
  const table = context.newVariable(null, T.list).id;
  const row: Expression = { kind: 'list', items: columns.map((column) => read(column.declared.id)) };
  const aggregations = [{ variable: table, name: 'collect', distinct: false, arguments: [row] }];
  const bound = bindUnion(scope, union, place, () => {
    const variable = context.newVariable(null, T.list).id;
    const inner = scope.successor();
    const items = columns.map(({ name, declared }, i) => ({
      variable: inner.set(name, context.newVariable(name, declared.type)).id,
      expression: { kind: 'subscript', subject: read(variable), index: integer(i) } as const,
    }));
    return {
      scope: inner,
      clauses: [
        { kind: 'unwind', variable, list: read(table) },
        { kind: 'project', items },
      ],
    };
  });
  return { clauses: [{ kind: 'aggregate', keys: [], aggregations }, ...bound.clauses], columns: bound.columns };
}

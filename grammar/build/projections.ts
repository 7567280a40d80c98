import type * as P from '../generated/CypherParser.js';
import { T } from '../scan/vocabulary.js';
import type { SortItem } from '../syntax/clauses.js';
import type { Ordering, ProjectionClause, ProjectionItem, Yield } from '../syntax/index.js';
import { buildExpression, buildExpressions, buildWhere, optionalExpression } from './operators.js';
import { endOf, type Source, spanOf, startOf } from './source.js';

export function buildProjection(source: Source, context: P.ProjectionClauseContext): ProjectionClause {
  const isReturn = context.start!.type === T.RETURN;
  if (isReturn && context._filter)
    source.fail(
      "Invalid input 'WHERE': it cannot follow RETURN. Filter after a WITH instead",
      startOf(context._filter),
    );
  if (context._modifier?.type === T.ALL) source.needsCypher25('ALL before a projection', context._modifier.start);
  return {
    kind: isReturn ? 'return' : 'with',
    distinct: context._modifier?.type === T.DISTINCT,
    star: Boolean(context._star),
    items: context._items.map((item) => buildItem(source, item)),
    groupBy: context._grouping && buildGrouping(source, context._grouping),
    ...buildOrdering(source, context._order),
    where: buildWhere(source, context._filter),
    start: startOf(context),
    end: endOf(context),
  };
}

function buildItem(source: Source, context: P.ProjectionItemContext): ProjectionItem {
  const { start, end } = spanOf(context);
  const expression = buildExpression(source, context._value);
  const alias = source.optionalVariable(context._alias);
  if (alias) return { expression, alias, name: alias.name, start, end };
  if (expression.kind === 'variable') return { expression, alias, name: expression.name, start, end };
  // The column is named after its text, and the cached tree also serves texts with other literals.
  if (source.tokensOf(context).some((token) => token.type === T.LIFTED))
    source.fail('A literal that names a column was lifted', start);
  return { expression, alias, name: source.text.slice(start, end), start, end };
}

function buildGrouping(source: Source, context: P.GroupByContext): ProjectionClause['groupBy'] {
  source.needsCypher25('GROUP BY', startOf(context));
  return context._keys && context._keys.start === context._keys.stop && source.keyword(context.stop) === 'ALL'
    ? 'all'
    : buildExpressions(source, context._keys);
}

export function buildSortItem(source: Source, item: P.SortItemContext): SortItem {
  return {
    expression: buildExpression(source, item._value),
    descending: item._direction?.type === T.DESC || item._direction?.type === T.DESCENDING,
    ...spanOf(item),
  };
}

export function buildOrdering(source: Source, context: P.OrderingContext | undefined): Ordering {
  const items = context?._items.map((item) => buildSortItem(source, item));
  return {
    orderBy: items?.length ? items : undefined,
    skip: optionalExpression(source, context?._skip),
    limit: optionalExpression(source, context?._limit),
  };
}

export function buildYield(
  source: Source,
  context: P.YieldItemsContext,
  order: P.OrderingContext | undefined,
  filter: P.WhereContext | undefined,
): Yield {
  return {
    star: Boolean(context._star),
    items: context._items.map((item) => ({
      column: source.name(item._column),
      variable: source.variable(item._alias ?? item._column),
      ...spanOf(item),
    })),
    ...buildOrdering(source, order),
    where: buildWhere(source, filter),
    start: startOf(context),
    end: endOf(filter ?? order ?? context),
  };
}

import type * as P from '../generated/CypherParser.js';
import { T } from '../scan/vocabulary.js';
import type { Hint, MatchClause, Search, Span } from '../syntax/index.js';
import { buildExpression, buildWhere, optionalExpression } from './operators.js';
import { buildMatchMode, buildPatterns } from './patterns.js';
import { type Source, spanOf, startOf } from './source.js';

export function buildMatch(source: Source, context: P.MatchBodyContext, optional: boolean, span: Span): MatchClause {
  return {
    kind: 'match',
    optional,
    mode: buildMatchMode(source, context._matching),
    patterns: buildPatterns(source, context._patterns!),
    hints: context._hints.map((hint) => buildHint(source, hint)),
    search: context._searching && buildSearch(source, context._searching),
    where: buildWhere(source, context._filter),
    ...span,
  };
}

function buildHint(source: Source, context: P.HintContext): Hint {
  const span = spanOf(context);
  if (context._index) return { kind: 'pathIndexHint', name: source.name(context._index).name, ...span };
  const names = context._names?._names;
  if (context._join) return { kind: 'joinHint', variables: names!.map((name) => source.variable(name)), ...span };
  if (!context._variable) {
    const variables = context._steps.flatMap((step) => step._variables.map((name) => source.variable(name)));
    return { kind: 'expandHint', variables, ...span };
  }
  const target = { variable: source.variable(context._variable), labelOrType: source.name(context._label), ...span };
  if (!names) return { kind: 'scanHint', ...target };
  const type = context._type_;
  if (type?.type === T.BTREE) source.removed('`USING BTREE INDEX` is now written `USING RANGE INDEX`', type.start);
  const indexType = type && type.type !== T.BTREE ? (source.keyword(type) as 'RANGE' | 'TEXT' | 'POINT') : undefined;
  return {
    kind: 'indexHint',
    indexType,
    seek: Boolean(context._seek),
    properties: names.map((name) => source.name(name)),
    ...target,
  };
}

function buildSearch(source: Source, context: P.SearchContext): Search {
  source.needsCypher25('SEARCH', startOf(context));
  return {
    variable: source.variable(context._variable),
    indexType: source.keyword(context._type_) as Search['indexType'],
    indexName: source.textOf(context._index),
    query: buildExpression(source, context._value),
    analyzer: optionalExpression(source, context._analyzer),
    where: buildWhere(source, context._filter),
    skip: optionalExpression(source, context._skip),
    limit: buildExpression(source, context._limit),
    score: source.optionalVariable(context._score),
    ...spanOf(context),
  };
}

import * as P from '../generated/CypherParser.js';
import type { Clause, Query, UseClause } from '../syntax/index.js';
import { buildClause } from './clauses.js';
import { buildExpression } from './operators.js';
import { checkShowSequence } from './show.js';
import { type Source, spanOf, startOf } from './source.js';

export function buildQueryStatement(source: Source, context: P.QueryStatementContext): Query {
  if (context._periodic) {
    source.removed(
      'USING PERIODIC COMMIT was removed. Write `CALL { ... } IN TRANSACTIONS` instead',
      startOf(context),
      { start: startOf(context), end: startOf(context._body!), text: '' },
    );
  }
  return buildQuery(source, context._body!);
}

export function buildQuery(source: Source, context: P.QueryContext): Query {
  if (context._nexts.length > 0) source.needsCypher25('NEXT', context._nexts[0].start);
  const parts = context._parts.map((part) => buildPart(source, part));
  return parts.length === 1 ? parts[0] : { kind: 'next', parts, ...spanOf(context) };
}

function buildPart(source: Source, context: P.QueryPartContext): Query {
  if (context instanceof P.ConditionalContext) {
    source.needsCypher25('WHEN', startOf(context));
    const branches = context._conditions.map((condition, i) => ({
      condition: buildExpression(source, condition),
      query: buildSingleQuery(source, context._branches[i]),
    }));
    const otherwise = context._otherwise && buildSingleQuery(source, context._otherwise);
    return { kind: 'conditional', branches, otherwise, ...spanOf(context) };
  }
  const { _parts, _operators } = context as P.UnionContext;
  const parts = _parts.map((part) => buildSingleQuery(source, part));
  if (parts.length === 1) return parts[0];
  const operators = _operators.map((operator) => ({ all: Boolean(operator._all), ...spanOf(operator) }));
  return { kind: 'union', parts, operators, ...spanOf(context) };
}

function buildSingleQuery(source: Source, context: P.SingleQueryContext): Query {
  const clauses: Clause[] = context._clauses.map((clause) => buildClause(source, clause));
  const block = context._braced;
  if (!block) {
    checkShowSequence(source, clauses);
    return { kind: 'singleQuery', clauses, ...spanOf(context) };
  }
  if (clauses.length > 1 || (clauses.length === 1 && clauses[0].kind !== 'use')) {
    source.fail("Invalid input '{': expected a clause such as MATCH or RETURN", startOf(block));
  }
  source.needsCypher25('a query in braces', startOf(block));
  return {
    kind: 'braced',
    use: clauses[0] as UseClause | undefined,
    query: buildQuery(source, block._body!),
    ...spanOf(context),
  };
}

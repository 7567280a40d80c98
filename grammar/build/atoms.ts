import type { Token } from 'antlr4ng';
import * as P from '../generated/CypherParser.js';
import { integerLiteral, literalOf, stringValue } from '../scan/literals.js';
import type { CypherToken } from '../scan/tokens.js';
import { T } from '../scan/vocabulary.js';
import type { Expression, ListComprehension, MapLiteral, MapProjectionItem, Span } from '../syntax/index.js';
import { stringAt } from './calls.js';
import { buildLabels } from './labels.js';
import {
  buildArithmetic,
  buildExpression,
  buildExpressions,
  buildTest,
  buildWhere,
  comparisonOperator,
  optionalExpression,
} from './operators.js';
import { buildMatchMode, buildPatterns, buildRelationshipChain, buildShortestPath } from './patterns.js';
import { buildQuery } from './queries.js';
import { endOf, type Source, spanOf, startOf, tokenSpan } from './source.js';
import { buildCoordinateType } from './types.js';

export function buildAtom(source: Source, context: P.AtomContext): Expression {
  if (context instanceof P.NameAtomContext) {
    const subject = source.variable(context.start);
    if (!context._projection) return subject;
    return {
      kind: 'mapProjection',
      subject,
      items: buildProjectionItems(source, context._projection),
      ...spanOf(context),
    };
  }
  if (context instanceof P.TokenAtomContext) return buildTokenAtom(source, context.start as CypherToken);
  if (context instanceof P.ParenthesizedAtomContext) return buildExpression(source, context._value);
  if (context instanceof P.MapAtomContext) return buildMap(source, context._map!);
  const span = spanOf(context);
  if (context instanceof P.ListAtomContext)
    return { kind: 'list', elements: buildExpressions(source, context._values), ...span };
  if (context instanceof P.CaseAtomContext) return buildCase(source, context);
  if (context instanceof P.SubqueryAtomContext) return buildSubquery(source, context);
  if (context instanceof P.ComprehensionAtomContext) return buildIteration(source, context._loop!, span);
  if (context instanceof P.QuantifierAtomContext) return buildQuantifier(source, context);
  if (context instanceof P.ReduceAtomContext) return buildReduce(source, context);
  if (context instanceof P.TrimAtomContext) return buildTrim(source, context);
  if (context instanceof P.VectorAtomContext) return buildVector(source, context);
  if (context instanceof P.InterpolatedAtomContext) return buildInterpolation(source, context);
  if (context instanceof P.PatternAtomContext) {
    return { kind: 'patternExpression', pattern: buildRelationshipChain(source, context._pattern!), ...span };
  }
  if (context instanceof P.ShortestPathAtomContext) {
    return { kind: 'shortestPathExpression', pattern: buildShortestPath(source, context._pattern!), ...span };
  }
  const { _pattern, _variable, _filter, _projection } = context as P.PatternComprehensionAtomContext;
  return {
    kind: 'patternComprehension',
    pattern: buildRelationshipChain(source, _pattern!, source.optionalVariable(_variable)),
    where: buildWhere(source, _filter),
    projection: buildExpression(source, _projection),
    ...span,
  };
}

/** `minusStart` is where a minus sign before the number stands, or -1. */
export function buildNumber(source: Source, token: Token, minusStart: number): Expression {
  const { start, end } = tokenSpan(token);
  if (token.type === T.FLOAT_LITERAL)
    return source.checked(literalOf(token.type, source.text, start, end, minusStart)!);
  return source.checked(
    integerLiteral(source.digits(token), minusStart >= 0, minusStart >= 0 ? minusStart : start, end),
  );
}

function buildTokenAtom(source: Source, token: CypherToken): Expression {
  const { type, start, end } = token;
  if (token.node) return token.node;
  if (type === T.PARAMETER) return source.parameter(token);
  if (type === T.INTEGER_LITERAL) return buildNumber(source, token, -1);
  const literal = literalOf(type, source.text, start, end);
  return literal ? source.checked(literal) : { kind: 'float', value: type === T.NAN ? NaN : Infinity, start, end };
}

export function buildMap(source: Source, context: P.MapLiteralContext): MapLiteral {
  const constant = (context.start as CypherToken).node;
  if (constant?.kind === 'map') return constant;
  const entries = context._keys.map((key, i) => ({
    key: source.name(key),
    value: buildExpression(source, context._values[i]),
  }));
  return { kind: 'map', entries, start: startOf(context), end: endOf(context) };
}

function buildProjectionItems(source: Source, context: P.MapProjectionContext): MapProjectionItem[] {
  const folded = (context.start as CypherToken).node;
  if (folded?.kind === 'map') {
    return folded.entries.map(({ key, value }) => ({
      kind: 'literalEntry',
      key,
      value,
      start: key.start,
      end: value.end,
    }));
  }
  if (folded?.kind === 'parameter') {
    return [{ kind: 'variableSelector', variable: { ...folded, kind: 'variable' }, ...spanOf(context) }];
  }
  return context._items.map((item) => {
    const span = spanOf(item);
    if (!item._name) return { kind: 'allPropertiesSelector', ...span };
    if (item._dot) return { kind: 'propertySelector', key: source.name(item._name), ...span };
    if (!item._value) return { kind: 'variableSelector', variable: source.variable(item._name), ...span };
    return { kind: 'literalEntry', key: source.name(item._name), value: buildExpression(source, item._value), ...span };
  });
}

function buildCase(source: Source, context: P.CaseAtomContext): Expression {
  const operand = optionalExpression(source, context._subject);
  const branches = context._branches.map((branch) => {
    const stray = operand ? undefined : branch._conditions.find((condition, i) => i > 0 || !condition._value);
    if (stray) source.fail('Invalid input: this kind of WHEN needs an operand after CASE', startOf(stray));
    const conditions = branch._conditions.map((condition) =>
      operand ? buildCaseCondition(source, condition, operand) : buildExpression(source, condition._value),
    );
    return { conditions, result: buildExpression(source, branch._result) };
  });
  return {
    kind: 'case',
    operand,
    branches,
    otherwise: optionalExpression(source, context._otherwise),
    ...spanOf(context),
  };
}

function buildCaseCondition(source: Source, context: P.CaseConditionContext, subject: Span): Expression {
  const operand: Expression = { kind: 'caseOperand', start: subject.start, end: subject.end };
  const span = spanOf(context);
  if (context._value || context._right) {
    const operator = context._operator ? comparisonOperator(source, context._operator) : '=';
    const right = context._right ? buildArithmetic(source, context._right) : buildExpression(source, context._value);
    return { kind: 'comparison', operators: [operator], operands: [operand, right], ...span };
  }
  const test: Expression = context._check
    ? buildTest(source, operand, span.start, context._check)
    : { kind: 'hasLabels', operand, labels: buildLabels(source, context._labels!, false), ...span };
  if (test.kind === 'hasLabels') source.needsCypher25('a label test after WHEN', span.start);
  if (test.kind === 'binary' && (test.operator === 'IN' || test.operator === 'CONTAINS')) {
    source.needsCypher25(`WHEN ${test.operator}`, span.start);
  }
  return test;
}

function buildIteration(source: Source, context: P.IterationContext, span: Span): ListComprehension {
  return {
    kind: 'listComprehension',
    variable: source.variable(context._variable),
    list: buildExpression(source, context._list),
    where: buildWhere(source, context._filter),
    projection: optionalExpression(source, context._projection),
    ...span,
  };
}

function buildQuantifier(source: Source, context: P.QuantifierAtomContext): Expression {
  const quantifier = source.written(context.start).toLowerCase();
  const loop = buildIteration(source, context._loop!, spanOf(context));
  const { variable, list, where, projection, start, end } = loop;
  if (quantifier === 'filter' || quantifier === 'extract') {
    const inside = source.text.slice(startOf(context._loop!), endOf(context._loop!));
    source.removed(`${quantifier}() was removed. Write the list comprehension \`[${inside}]\``, start, {
      start,
      end,
      text: `[${inside}]`,
    });
    return loop;
  }
  if (projection) source.fail(`Invalid input '|': ${quantifier}() takes only a WHERE predicate`, projection.start);
  return { kind: 'listPredicate', quantifier: quantifier as 'all', variable, list, where, start, end };
}

function buildReduce(source: Source, context: P.ReduceAtomContext): Expression {
  const accumulator = source.variable(context._accumulator);
  const initial = buildExpression(source, context._initial);
  const {
    variable,
    list,
    where,
    projection: step,
    start,
    end,
  } = buildIteration(source, context._loop!, spanOf(context));
  const predicate = optionalExpression(source, context._condition);
  const isAllReduce = context.start!.type === T.ALLREDUCE;
  if (isAllReduce) source.needsCypher25('allReduce()', start);
  if (where || !step || isAllReduce !== (predicate !== undefined)) {
    const form = isAllReduce
      ? 'allReduce(total = initial, x IN list | step, predicate)'
      : 'reduce(total = initial, x IN list | step)';
    source.fail(`Invalid input: expected the form \`${form}\``, start);
  }
  const reduction = { accumulator, initial, variable, list, step, start, end };
  return predicate ? { kind: 'allReduce', ...reduction, predicate } : { kind: 'reduce', ...reduction };
}

function buildTrim(source: Source, context: P.TrimAtomContext): Expression {
  const side = stringAt(
    context._side ? source.keyword(context._side) : 'BOTH',
    tokenSpan(context._side ?? context.start),
  );
  const characters = context._characters ? [buildExpression(source, context._characters)] : [];
  const values = [side, ...characters, buildExpression(source, context._source)];
  return { kind: 'functionCall', name: 'trim', distinct: false, arguments: values, ...spanOf(context) };
}

function buildVector(source: Source, context: P.VectorAtomContext): Expression {
  const coordinate = stringAt(buildCoordinateType(source, context._coordinate!), spanOf(context._coordinate!));
  const values = [buildExpression(source, context._value), buildExpression(source, context._dimension), coordinate];
  return { kind: 'functionCall', name: 'vector', distinct: false, arguments: values, ...spanOf(context) };
}

function buildInterpolation(source: Source, context: P.InterpolatedAtomContext): Expression {
  source.needsCypher25('an interpolated string', startOf(context));
  const parts = context._parts.map((part) => {
    if (part._value) return buildExpression(source, part._value);
    return stringAt(source.checked(stringValue(source.text, startOf(part), endOf(part), true)), spanOf(part));
  });
  return { kind: 'interpolatedString', parts, ...spanOf(context) };
}

function buildSubquery(source: Source, context: P.SubqueryAtomContext): Expression {
  const form = source.keyword(context.start) as 'EXISTS' | 'COUNT' | 'COLLECT';
  const span = spanOf(context);
  if (context._body) return { kind: 'subqueryExpression', form, body: buildQuery(source, context._body), ...span };
  const start = startOf(context._matching ?? context._patterns!);
  if (form === 'COLLECT') source.fail('Invalid input: COLLECT needs a whole query, with MATCH and RETURN', start);
  const body = {
    kind: 'patternBody',
    mode: buildMatchMode(source, context._matching),
    patterns: buildPatterns(source, context._patterns!),
    where: buildWhere(source, context._filter),
    start,
    end: endOf(context._filter ?? context._patterns!),
  } as const;
  return { kind: 'subqueryExpression', form, body, ...span };
}

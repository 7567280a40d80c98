import { quoteName } from '../../../grammar/index.js';
import type { BoundQuery, Expression, LabelTest, MapEntry, VariableId } from '../../binder/index.js';
import { formatFloat, formatType } from '../../values/index.js';

export type NameOf = (variable: VariableId) => string;

const operatorWords: Readonly<Record<string, string>> = {
  in: 'IN',
  startsWith: 'STARTS WITH',
  endsWith: 'ENDS WITH',
  contains: 'CONTAINS',
};

function describeTest(test: LabelTest, show: (part: Expression) => string): string {
  if (test.kind === 'name') return quoteName(test.name);
  if (test.kind === 'any') return '%';
  if (test.kind === 'not') return `!${describeTest(test.operand, show)}`;
  if (test.kind === 'dynamic') return `$${test.match}(${show(test.names)})`;
  const text = test.operands.map((operand) => describeTest(operand, show)).join(test.kind === 'and' ? '&' : '|');
  return test.operands.length > 1 ? `(${text})` : text;
}

const operatorKinds: readonly Expression['kind'][] = [
  ...([
    'and',
    'or',
    'xor',
    'not',
    'compare',
    'binary',
    'negate',
    'isNull',
    'isType',
    'isNormalized',
    'hasLabels',
  ] as const),
];

function needsParentheses(operand: Expression): boolean {
  const isNumeric = operand.kind === 'float' || operand.kind === 'literal';
  return (
    operatorKinds.includes(operand.kind) ||
    (isNumeric && typeof operand.value !== 'string' && Number(operand.value) < 0)
  );
}

/** An expression as Cypher. By default its subqueries are left out, as in EXPLAIN. */
export function describeExpression(
  expression: Expression,
  nameOf: NameOf,
  queryText: (query: BoundQuery) => string = () => '...',
): string {
  const show = (part: Expression | null): string => (part === null ? '' : describeExpression(part, nameOf, queryText));
  const operand = (part: Expression): string => (needsParentheses(part) ? `(${show(part)})` : show(part));
  const entries = (list: readonly MapEntry[]): string[] =>
    list.map(({ key, value }) => `${quoteName(key)}: ${show(value)}`);
  switch (expression.kind) {
    case 'literal':
      return typeof expression.value === 'string' ? JSON.stringify(expression.value) : String(expression.value);
    case 'float':
      return formatFloat(expression.value);
    case 'parameter':
      return typeof expression.name === 'number' ? `$literal_${expression.name}` : `$${expression.name}`;
    case 'variable':
      return nameOf(expression.variable);
    case 'property':
      return `${operand(expression.subject)}.${quoteName(expression.key)}`;
    case 'subscript':
      return `${operand(expression.subject)}[${show(expression.index)}]`;
    case 'slice':
      return `${operand(expression.subject)}[${show(expression.from)}..${show(expression.to)}]`;
    case 'list':
      return `[${expression.items.map(show).join(', ')}]`;
    case 'map':
      return `{${entries(expression.entries).join(', ')}}`;
    case 'mapProjection':
      return `${show(expression.subject)} {${[...(expression.all ? ['.*'] : []), ...entries(expression.entries)].join(', ')}}`;
    case 'and':
    case 'or':
    case 'xor':
      return expression.operands.map(operand).join(` ${expression.kind.toUpperCase()} `);
    case 'not':
      return `NOT ${operand(expression.operand)}`;
    case 'negate':
      return `-${operand(expression.operand)}`;
    case 'isNull':
      return `${operand(expression.operand)} IS NULL`;
    case 'isType':
      return `${operand(expression.operand)} IS :: ${formatType(expression.type)}`;
    case 'isNormalized':
      return `${operand(expression.operand)} IS ${expression.form} NORMALIZED`;
    case 'compare':
    case 'binary':
      return `${operand(expression.left)} ${operatorWords[expression.operator] ?? expression.operator} ${operand(expression.right)}`;
    case 'hasLabels':
      return `${operand(expression.subject)}:${describeTest(expression.test, show)}`;
    case 'case':
      return `CASE ${expression.branches.map(({ when, then }) => `WHEN ${show(when)} THEN ${show(then)} `).join('')}ELSE ${show(expression.otherwise)} END`;
    case 'let':
      return describeExpression(expression.body, (id) =>
        id === expression.variable ? show(expression.value) : nameOf(id),
      );
    case 'attempt':
      return show(expression.body);
    case 'call':
      return `${expression.name}(${expression.arguments.map(show).join(', ')})`;
    case 'comprehension':
      return `[${nameOf(expression.variable)} IN ${show(expression.list)}${expression.where === null ? '' : ` WHERE ${show(expression.where)}`} | ${show(expression.map)}]`;
    case 'quantifier':
      return `${expression.quantifier}(${nameOf(expression.variable)} IN ${show(expression.list)} WHERE ${show(expression.where)})`;
    case 'reduce':
      return `${expression.holds === null ? 'reduce' : 'allReduce'}(${nameOf(expression.accumulator)} = ${show(expression.initial)}, ${nameOf(expression.variable)} IN ${show(expression.list)} | ${show(expression.step)}${expression.holds === null ? '' : `, ${show(expression.holds)}`})`;
    case 'subquery':
      return `${expression.mode.toUpperCase()} { ${queryText(expression.query)} }`;
    case 'path':
      return `path(${[expression.start, ...expression.links].map(show).join(', ')})`;
  }
}

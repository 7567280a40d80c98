import type { Expression, LabelTest, MapEntry, VariableId } from '../../binder/index.js';
import { formatType } from '../../values/index.js';

export type NameOf = (variable: VariableId) => string;

const operatorWords: Readonly<Record<string, string>> = {
  in: 'IN',
  startsWith: 'STARTS WITH',
  endsWith: 'ENDS WITH',
  contains: 'CONTAINS',
};

function describeTest(test: LabelTest, nameOf: NameOf): string {
  if (test.kind === 'name') return test.name;
  if (test.kind === 'any') return '%';
  if (test.kind === 'not') return `!${describeTest(test.operand, nameOf)}`;
  if (test.kind === 'dynamic') return `$${test.match}(${describeExpression(test.names, nameOf)})`;
  const text = test.operands.map((operand) => describeTest(operand, nameOf)).join(test.kind === 'and' ? '&' : '|');
  return test.operands.length > 1 ? `(${text})` : text;
}

/** An expression as EXPLAIN shows it: Cypher for people to read, with subqueries left out. */
export function describeExpression(expression: Expression, nameOf: NameOf): string {
  const show = (part: Expression | null): string => (part === null ? '' : describeExpression(part, nameOf));
  const operand = (part: Expression): string =>
    ['and', 'or', 'xor', 'compare', 'binary', 'not'].includes(part.kind) ? `(${show(part)})` : show(part);
  const entries = (list: readonly MapEntry[]): string[] => list.map(({ key, value }) => `${key}: ${show(value)}`);
  switch (expression.kind) {
    case 'literal':
      return typeof expression.value === 'string' ? JSON.stringify(expression.value) : String(expression.value);
    case 'float':
      return Number.isInteger(expression.value) ? expression.value.toFixed(1) : String(expression.value);
    case 'parameter':
      return typeof expression.name === 'number' ? `$literal_${expression.name}` : `$${expression.name}`;
    case 'variable':
      return nameOf(expression.variable);
    case 'property':
      return `${operand(expression.subject)}.${expression.key}`;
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
      return `${operand(expression.subject)}:${describeTest(expression.test, nameOf)}`;
    case 'case':
      return `CASE ${expression.branches.map(({ when, then }) => `WHEN ${show(when)} THEN ${show(then)} `).join('')}ELSE ${show(expression.otherwise)} END`;
    case 'let':
      return describeExpression(expression.body, (id) =>
        id === expression.variable ? show(expression.value) : nameOf(id),
      );
    case 'call':
      return `${expression.name}(${expression.arguments.map(show).join(', ')})`;
    case 'comprehension':
      return `[${nameOf(expression.variable)} IN ${show(expression.list)}${expression.where === null ? '' : ` WHERE ${show(expression.where)}`} | ${show(expression.map)}]`;
    case 'quantifier':
      return `${expression.quantifier}(${nameOf(expression.variable)} IN ${show(expression.list)} WHERE ${show(expression.where)})`;
    case 'reduce':
      return `reduce(${nameOf(expression.accumulator)} = ${show(expression.initial)}, ${nameOf(expression.variable)} IN ${show(expression.list)} | ${show(expression.step)})`;
    case 'subquery':
      return `${expression.mode.toUpperCase()} { ... }`;
    case 'path':
      return `path(${[expression.start, ...expression.links].map(show).join(', ')})`;
  }
}

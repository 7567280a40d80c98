/* Copying bound trees with changes. They are plain data, so one walk serves expressions, patterns and clauses alike. */

import type { ComparisonOperator, Expression, VariableId } from '../../binder/index.js';
import { visitExpression } from '../walk.js';

const expressionKinds: ReadonlySet<unknown> = new Set<Expression['kind']>([
  ...(['literal', 'float', 'parameter', 'variable', 'property', 'subscript', 'slice', 'list', 'map'] as const),
  ...(['mapProjection', 'and', 'or', 'xor', 'not', 'negate', 'isNull', 'compare', 'binary', 'isType'] as const),
  ...(['isNormalized', 'hasLabels', 'case', 'let', 'attempt', 'call', 'comprehension', 'quantifier'] as const),
  ...(['reduce', 'path'] as const),
]);

/** The fields that hold a variable's id, or a list of them. */
export const variableFields: ReadonlySet<string> = new Set([
  ...['variable', 'accumulator', 'nodes', 'trail', 'inner', 'list', 'left', 'right'],
  ...['results', 'variables', 'outputs'],
]);

type Fields = Record<string, unknown>;

/** `isNested` says that the expression is inside a nested query. Undefined leaves it, and goes on inside it. */
type Replace = (expression: Expression, isNested: boolean) => Expression | undefined;

/** A copy in which expressions are replaced, from the outside in. */
export function mapExpressions<T>(tree: T, replace: Replace): T {
  const copy = (part: unknown, isNested: boolean, isTest: boolean): unknown => {
    if (typeof part !== 'object' || part === null) return part;
    if (Array.isArray(part)) return part.map((item) => copy(item, isNested, isTest));
    const isExpression = !isTest && (expressionKinds.has((part as Fields).kind) || 'mode' in part);
    const replacement = isExpression ? replace(part as Expression, isNested) : undefined;
    if (replacement !== undefined) return replacement;
    const result: Fields = {};
    for (const [field, value] of Object.entries(part)) {
      // Types and label tests have kinds of the same names as expressions.
      const isInTest = field === 'test' || (isTest && field !== 'names');
      result[field] = field === 'type' ? value : copy(value, isNested || 'clauses' in part, isInTest);
    }
    return result;
  };
  return copy(tree, false, false) as T;
}

/** A copy with other variables, wherever they are read or declared. */
export function renamed<T>(tree: T, names: ReadonlyMap<VariableId, VariableId>): T {
  const copy = (part: unknown, field: string): unknown => {
    if (typeof part === 'number') return variableFields.has(field) ? (names.get(part) ?? part) : part;
    if (typeof part !== 'object' || part === null) return part;
    if (Array.isArray(part)) return part.map((item) => copy(item, field));
    return Object.fromEntries(Object.entries(part).map(([name, value]) => [name, copy(value, name)]));
  };
  return copy(tree, '') as T;
}

export function mentionsAny(variables: Iterable<VariableId>, wanted: Pick<ReadonlySet<VariableId>, 'has'>): boolean {
  for (const variable of variables) if (wanted.has(variable)) return true;
  return false;
}

export function hasPart(expression: Expression, test: (part: Expression) => boolean): boolean {
  let found = false;
  visitExpression(expression, { expression: (part) => void (found ||= test(part)) });
  return found;
}

export const literal = (value: null | boolean | number): Expression => ({ kind: 'literal', value });

export function comparison(left: Expression, operator: ComparisonOperator, right: Expression): Expression {
  return { kind: 'compare', operator, left, right };
}

export function call(name: string, ...inputs: Expression[]): Expression {
  return { kind: 'call', name, deterministic: true, arguments: inputs };
}

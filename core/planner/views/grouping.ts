import type { Aggregation, Assignment, Clause, Expression, VariableId } from '../../binder/index.js';
import type { AggregateLayout } from '../../index/index.js';
import { isAsWritten, isDeterministicClause, variableExpression, variablesInClause } from '../walk.js';
import type { Definitions } from './body.js';
import { call, comparison, literal, mentionsAny } from './tree.js';

/** An aggregate that a view can keep by adding and subtracting. `count(*)` has no argument. */
export interface KeptAggregate {
  readonly name: AggregateLayout['name'];
  readonly distinct: boolean;
  readonly argument: Expression | null;
}

/** An aggregate or DISTINCT clause in normal form. */
export interface Grouping {
  readonly keys: readonly Assignment[];
  readonly aggregations: readonly Aggregation[];
}

/** Null for any other clause. `matched` are the variables that cannot be null. */
export function groupingOf(
  clause: Clause | undefined,
  definitions: Definitions,
  matched: ReadonlySet<VariableId>,
): Grouping | null {
  if (clause === undefined || !isDeterministicClause(clause)) return null;
  if (clause.kind === 'distinct') {
    const keys = clause.variables.map((variable) => ({
      variable,
      expression: definitions.inline(variableExpression(variable)),
    }));
    return { keys, aggregations: [] };
  }
  if (clause.kind !== 'aggregate' || !clause.aggregations.every(isAsWritten)) return null;
  const { keys, aggregations } = definitions.inline(clause);
  if (mentionsAny(variablesInClause({ kind: 'aggregate', keys, aggregations }), definitions)) return null;
  const countsRows = ({ name, distinct, arguments: [input] }: Aggregation): boolean =>
    name === 'count' && !distinct && input?.kind === 'variable' && matched.has(input.variable);
  return { keys, aggregations: aggregations.map((item) => (countsRows(item) ? { ...item, arguments: [] } : item)) };
}

/** What a view must keep to give an aggregation, or null if no view can. */
export function keptAggregatesOf({ name, distinct, arguments: inputs }: Aggregation): KeptAggregate[] | null {
  const argument = inputs.at(0) ?? null;
  if (name === 'count' || name === 'sum') return [{ name, distinct, argument }];
  if (name === 'min' || name === 'max') return [{ name, distinct: false, argument }];
  return name === 'avg' ? (['sum', 'count'] as const).map((part) => ({ name: part, distinct, argument })) : null;
}

/** An aggregation's value, from the variables that hold what `keptAggregatesOf` lists. */
export function valueFromKept([first, count]: readonly VariableId[]): Expression {
  if (count === undefined) return variableExpression(first);
  const [left, right] = [call('toFloat', variableExpression(first)), variableExpression(count)];
  const then: Expression = { kind: 'binary', operator: '/', left, right };
  return { kind: 'case', branches: [{ when: comparison(right, '>', literal(0)), then }], otherwise: literal(null) };
}

/** Makes a grouping's keys stand for their expressions in the clauses that follow it. */
export function defineKeys({ keys }: Grouping, definitions: Definitions): void {
  for (const { variable, expression } of keys) {
    if (expression.kind !== 'variable' || expression.variable !== variable) definitions.set(variable, expression);
  }
}

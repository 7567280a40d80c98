import type { Expression, VariableId } from '../binder/index.js';
import type { Demand, PlanningContext, Situation } from './context.js';
import { planClauses } from './plan-clauses.js';
import { childrenOf, isDeterministic, localsOf, variablesIn } from './walk.js';

const demandOfSubquery: Record<'exists' | 'count' | 'collect', Demand> = {
  exists: 'distinct',
  count: 'count',
  collect: 'rows',
};

const listedRowsMax = 200;

/** Plans the subqueries in an expression, and gives the cost of evaluating it once. */
export function planExpression(expression: Expression, situation: Situation, context: PlanningContext): number {
  if (expression.kind === 'subquery') {
    const { mode, query, comparedWith } = expression;
    const results = mode === 'collect' ? query.results : null;
    const rowsWanted = mode === 'exists' ? 1 : comparedWith && 1 + context.countOf(comparedWith);
    // A count that is factorized cannot stop early.
    const demand = comparedWith && rowsWanted! <= listedRowsMax ? 'rows' : demandOfSubquery[mode];
    const isConstant =
      !context.writes && isUncorrelated(variablesIn(expression), situation, context) && isDeterministic(expression);
    const inner = { ...situation, rows: isConstant ? 1 : situation.rows, demand, rowsWanted };
    const planned = planClauses({ ...query, results }, inner, context);
    context.subqueries.set(query, planned.operators);
    return 1 + planned.cost / situation.rows;
  }
  const locals = localsOf(expression);
  const repeats = 'list' in expression ? Math.max(1, context.lengthOf(expression.list)) : 1;
  const inner = locals.length === 0 ? situation : { ...withBound(situation, locals), rows: situation.rows * repeats };
  let cost = 0;
  for (const child of childrenOf(expression)) cost += planExpression(child, inner, context);
  return repeats * cost + (expression.kind === 'property' || expression.kind === 'call' ? 1 : 0.05);
}

export function withBound(situation: Situation, variables: Iterable<VariableId>): Situation {
  return { ...situation, bound: new Set([...situation.bound, ...variables]) };
}

/** Whether a subquery that reads these variables need not run again for each row. */
export function isUncorrelated(
  read: ReadonlySet<VariableId>,
  { bound, stable }: Situation,
  context: PlanningContext,
): boolean {
  return stable && context.isEnabled('subqueryOnce') && ![...read].some((variable) => bound.has(variable));
}

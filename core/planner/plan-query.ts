import type { BoundStatement } from '../binder/index.js';
import type { Graph } from '../store/index.js';
import { type PlannerOptions, PlanningContext, type Situation } from './context.js';
import { currentCount } from './cost/statistics.js';
import { planClauses } from './plan-clauses.js';
import type { Plan } from './plan.js';

export function planQuery(statement: BoundStatement, graph: Graph, options: PlannerOptions): Plan {
  const context = new PlanningContext(statement, graph, options);
  const start: Situation = { bound: new Set(), rows: 1, demand: 'rows', isLive: () => false, stable: true };
  const { operators, cost } = planClauses(statement.query, start, context);
  return {
    operators,
    results: statement.query.results,
    subqueries: context.subqueries,
    notes: context.notes,
    variableNames: context.variableNames,
    writes: context.writes,
    pausesEverywhere: options.pausesEverywhere ?? false,
    groupsOnCodes: context.isEnabled('groupOnCodes'),
    estimatedCost: cost,
    dependsOn: context.statistics.dependencies(),
    assumptions: context.assumptions.list(),
  };
}

/** Below this, counts are too small for a change in them to be worth a new plan. */
const countSlack = 100;

/** Whether a count that the plan was costed with has doubled or halved. */
export function isPlanStale(plan: Plan, graph: Graph): boolean {
  for (const { entity, name, count } of plan.dependsOn) {
    const ratio = (currentCount(graph, entity, name) + countSlack) / (count + countSlack);
    if (ratio > 2 || ratio < 0.5) return true;
  }
  return false;
}

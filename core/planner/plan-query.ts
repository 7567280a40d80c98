import type { BoundQuery, BoundStatement } from '../binder/index.js';
import { DatabaseError } from '../errors/index.js';
import { catalogOf, hasPlannedIndexes, typeOfIndex } from '../index/index.js';
import type { Graph } from '../store/index.js';
import { Types } from '../values/index.js';
import { type Planned, type PlannerOptions, PlanningContext, type Situation } from './context.js';
import { currentCount } from './cost/statistics.js';
import { planClauses } from './plan-clauses.js';
import type { Operator, Plan } from './plan.js';
import type { RowQuery } from './views/delta.js';

/** A view that is estimated to cost up to this many times more than the plan without it is worth a trial. */
const closeCostRatio = 8;

export function planQuery(statement: BoundStatement, graph: Graph, options: PlannerOptions): Plan {
  const context = new PlanningContext(statement, graph, options);
  const start: Situation = { bound: new Set(), rows: 1, demand: 'rows', isLive: () => false, stable: true };
  const plan = planOf(planClauses(statement.query, start, context), statement.query.results, context);
  for (const name of statement.requiredIndexes) {
    if (!plan.indexesRead.includes(name)) throw unmetHintError(name, context);
  }
  return plan;
}

/**
 * Plans one of the queries that keep a view, for one row of its given variables. It reads nothing that lags behind a commit,
 * and assumes nothing of the graph, so it is right in any version. With `isCounted`, each row ends with its count.
 */
export function planUpkeep(
  query: RowQuery,
  variableNames: readonly (string | null)[],
  isCounted: boolean,
  graph: Graph,
): Plan {
  const names = [...variableNames];
  const items = query.outputs.map((expression) => ({ variable: names.push(null) - 1, expression }));
  const results = items.map(({ variable }) => variable);
  const weight = names.push(null) - 1;
  const bound: BoundQuery = { clauses: [...query.clauses, { kind: 'project', items }], results };
  const statement = { query: bound, variables: names.map((name) => ({ name, type: Types.any })), requiredIndexes: [] };
  const options = { pathIndexes: false, propertyIndexes: false, disabledRewrites: ['impliedLabels'] };
  const context = new PlanningContext(statement, graph, options);
  context.alwaysSumsUnordered = true;
  const demand = isCounted ? 'count' : 'rows';
  const planned = planClauses(
    bound,
    { bound: new Set(query.given), rows: 1, demand, isLive: () => false, stable: true },
    context,
  );
  if (!isCounted) return planOf(planned, results, context);
  const operators: Operator[] = [...planned.operators, { kind: 'weight', variable: weight }];
  return planOf({ ...planned, operators }, [...results, weight], context);
}

function unmetHintError(name: string, context: PlanningContext): DatabaseError {
  const { graph, mismatches } = context;
  const definition = catalogOf(graph).indexes.find((index) => index.definition.name === name)?.definition;
  let reason = mismatches.get(name)?.reason ?? 'its pattern does not occur in the query before its first write';
  if (definition === undefined) reason = 'there is no such index';
  else if (!['PATH', 'VIEW', 'REACHABILITY'].includes(typeOfIndex(definition))) reason = 'it is no path index or view';
  else if (!context.mayRead(name)) reason = 'it is switched off, by an option or because of IN TRANSACTIONS';
  return new DatabaseError(
    'Neo.ClientError.Schema.IndexNotFound',
    `The hint on '${name}' cannot be followed: ${reason}.`,
  );
}

/** Operators and expressions are plain data, so this finds the name of an index wherever it stands. */
function indexesReadBy(operators: readonly Operator[], { subqueries, graph, options }: PlanningContext): string[] {
  const names = new Set<string>();
  const pending: object[] = hasPlannedIndexes(graph) || options.hypotheticalViews !== undefined ? [operators] : [];
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    if ('indexName' in part && typeof part.indexName === 'string') names.add(part.indexName);
    if ('clauses' in part) pending.push(subqueries.get(part as BoundQuery) ?? []);
    else
      for (const child of Object.values(part))
        if (typeof child === 'object' && child !== null) pending.push(child as object);
  }
  return [...names];
}

function planOf({ operators, cost }: Planned, results: Plan['results'], context: PlanningContext): Plan {
  const { options, mismatches } = context;
  const indexesRead = indexesReadBy(operators, context);
  const passedOver = [...mismatches].filter(([name]) => !indexesRead.includes(name));
  return {
    operators,
    results,
    indexesRead,
    indexesPassedOver: new Map(passedOver.map(([name, { reason }]) => [name, reason])),
    hasCloseAlternative: context.passedOverCostRatio < closeCostRatio,
    subqueries: context.subqueries,
    reusesSubqueries: !context.writes && context.isEnabled('subqueryOnce'),
    notes: context.notes,
    variableNames: context.variableNames,
    writes: context.writes,
    pausesEverywhere: options.pausesEverywhere ?? false,
    groupsOnCodes: context.isEnabled('groupOnCodes'),
    memoizesOnCodes: context.isEnabled('memoizeOnCodes'),
    buildsLate: !context.writes && context.isEnabled('lateValues'),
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

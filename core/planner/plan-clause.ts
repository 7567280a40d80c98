import type { BoundQuery, Clause, Expression, Presorted, VariableId, ViewClause } from '../binder/index.js';
import type { Planned, PlanningContext, Situation } from './context.js';
import { hashBuildCost, viewDescentCostPerBit, viewRowCost, writeCost } from './cost/units.js';
import { splitByDisjunction } from './pattern/disjunction.js';
import { type PlannedPattern, planPattern } from './pattern/plan-pattern.js';
import { planClauses } from './plan-clauses.js';
import { isUncorrelated, planExpression, withBound } from './plan-expression.js';
import type { ClauseOf, Operator } from './plan.js';
import { withDeferredLists } from './rewrites/defer-lists.js';
import { unorderedRowsMin } from './row-order.js';
import {
  expressionsOf,
  isDeterministicClause,
  variablesDeclaredBy,
  variablesInClause,
  variablesOfPath,
} from './walk.js';
import type { WantedOrder } from './wanted-order.js';

/** What a clause needs to know of the query that it stands in. */
export interface Surroundings {
  /** The variables that the query has added to the outer row so far. */
  readonly own: readonly VariableId[];
  readonly outerRows: number;
  /** The SKIP and LIMIT that directly follow, if there is a LIMIT. */
  readonly keep: readonly Expression[] | null;
  /** For a SKIP: the variable of a seek that gives one row for each of its entries. */
  readonly seek?: VariableId;
  /** For a sort: set if a seek gives its rows in order. */
  readonly presorted?: Presorted;
  /** For an aggregate: whether the plan, and not the query, decides the order of its rows. */
  readonly isUnordered: boolean;
}

const csvRowsAssumed = 10_000;
const procedureRowsAssumed = 10;
const splitGainMin = 2;

/** Plans an OPTIONAL MATCH, or MATCH clauses and filters that are taken together. */
export function planMatches(
  clauses: readonly Clause[],
  situation: Situation,
  order: WantedOrder | null,
  context: PlanningContext,
): PlannedPattern {
  const [clause] = clauses;
  if (clause.kind !== 'match' || !clause.optional) return planWholeOrSplit(clauses, situation, order, context);

  const fresh = variablesDeclaredBy(clause).filter((variable) => !situation.bound.has(variable));
  const variables = [...new Set(fresh.filter(situation.isLive))];
  const isUnread = variables.length === 0 && situation.demand !== 'rows';
  if (isUnread && context.isEnabled('factorize') && isDeterministicClause(clause)) {
    if (situation.demand === 'distinct') return { operators: [], rows: situation.rows, cost: 0 };
    const { operators, cost } = planWholeOrSplit(clauses, situation, null, context);
    const apply: Operator = { kind: 'countApply', mode: 'count', operators, optional: true, memo: null };
    return { operators: [apply], rows: situation.rows, cost };
  }
  const demand = situation.demand === 'count' ? 'rows' : situation.demand;
  const { operators, rows, cost } = planWholeOrSplit(clauses, { ...situation, demand }, null, context);
  const optional: Operator = { kind: 'optional', operators, variables };
  return { operators: [optional], rows: Math.max(rows, situation.rows), cost };
}

function planWholeOrSplit(
  clauses: readonly Clause[],
  situation: Situation,
  order: WantedOrder | null,
  context: PlanningContext,
): PlannedPattern {
  const alternatives = context.isEnabled('splitOr') ? splitByDisjunction(clauses) : [];
  const inner: Situation = { ...situation, demand: situation.demand === 'count' ? 'rows' : situation.demand };
  const planned = alternatives.map((alternative) =>
    context.tentatively(() => planPattern(alternative, inner, null, context)),
  );
  // Planned last, since a subquery keeps its latest plan, and a shared one must not assume one alternative's labels.
  const whole = planPattern(clauses, situation, order, context);
  const cost = planned.reduce((sum, branch) => sum + branch.cost + branch.rows, 0);
  if (planned.length === 0 || cost * splitGainMin >= whole.cost) return whole;
  const declared = [...new Set(clauses.flatMap(variablesDeclaredBy))];
  const outputs = declared.filter((variable) => !situation.bound.has(variable) && situation.isLive(variable));
  const branches = planned.map(({ operators }) => ({ operators, results: outputs }));
  const rows = planned.reduce((sum, branch) => sum + branch.rows, 0);
  return { operators: [{ kind: 'union', branches, outputs }], rows, cost };
}

export function planClause(
  clause: Exclude<Clause, { kind: 'match' }>,
  situation: Situation,
  surroundings: Surroundings,
  context: PlanningContext,
): Planned {
  const { rows } = situation;
  const inside = ['project', 'create', 'merge', 'view'].includes(clause.kind)
    ? withBound(situation, variablesDeclaredBy(clause))
    : situation;
  let cost = rows;
  for (const expression of expressionsOf(clause)) cost += rows * planExpression(expression, inside, context);
  const one = (operator: Operator, rowsOut: number = rows, extraCost: number = 0): Planned => ({
    operators: [operator],
    rows: Math.max(rowsOut, 1),
    cost: cost + extraCost,
  });

  switch (clause.kind) {
    case 'project':
      for (const { variable, expression } of clause.items)
        context.listLengths.set(variable, context.lengthOf(expression));
      return one(clause);
    case 'view':
      return planView(clause, situation, context);
    case 'filter':
      return one(clause, rows / 2);
    case 'unwind':
      return one(clause, rows * context.lengthOf(clause.list));
    case 'loadCsv':
      return one(clause, rows * csvRowsAssumed);
    case 'procedure': {
      if (clause.yields === null) return one(clause);
      const rowsOut = rows * procedureRowsAssumed;
      const variables = variablesDeclaredBy(clause);
      return one(
        clause.optional ? { kind: 'optional', operators: [context.note(clause, rowsOut)], variables } : clause,
        rowsOut,
      );
    }
    case 'distinct':
      return one(clause, Math.max(surroundings.outerRows, rows / 2), 2 * rows);
    case 'aggregate': {
      const groups = Math.max(surroundings.outerRows, clause.keys.length === 0 ? 1 : rows / 4);
      for (const { variable } of clause.aggregations) context.listLengths.set(variable, Math.max(1, rows / groups));
      const unordered = surroundings.isUnordered && (rows >= unorderedRowsMin || context.alwaysSumsUnordered);
      const aggregations = clause.aggregations.map((item) => (unordered ? { ...item, unordered } : item));
      return one({ ...clause, aggregations }, groups, rows);
    }
    case 'sort': {
      const { keep, own, presorted = clause.presorted } = surroundings;
      const sortCost = keep === null ? rows * Math.log2(rows + 1) : rows;
      return one({ ...clause, variables: own.filter(situation.isLive), keep, presorted }, rows, sortCost);
    }
    case 'skip':
      return one({ kind: 'skip', count: clause.count, seek: surroundings.seek });
    case 'limit': {
      const rowsMax = surroundings.outerRows * context.countOf(clause.count);
      return one({ kind: 'limit', count: clause.count }, Math.min(rows, rowsMax));
    }
    case 'create':
      return one(
        { ...clause, variables: variablesDeclaredBy(clause).filter(situation.isLive) },
        rows,
        writeCost * rows,
      );
    case 'set':
      return one(rows > 1 ? withDeferredLists(clause, context) : clause, rows, writeCost * rows);
    case 'delete':
      return one(clause, rows, writeCost * rows);
    case 'merge':
      return planMerge(clause, situation, context);
    case 'foreach': {
      const unwind: Clause = { kind: 'unwind', variable: clause.variable, list: clause.list };
      const body = planNested({ clauses: [unwind, ...clause.clauses], results: null }, situation, context);
      return one({ kind: 'apply', operators: body.operators, variables: null }, rows, body.cost);
    }
    case 'union':
      return planUnion(clause, situation, context);
    case 'subquery':
      return planOnce(clause, situation, context) ?? planSubquery(clause, situation, surroundings, context);
  }
}

function planView(clause: ViewClause, situation: Situation, context: PlanningContext): Planned {
  const { estimate, where, isRepeated } = clause;
  const { rows, demand } = situation;
  const inside = { ...withBound(situation, variablesDeclaredBy(clause)), rows: Math.max(1, rows * estimate.read) };
  const filterCost = where === null ? 0 : planExpression(where, inside, context);
  const repeats = !isRepeated || demand === 'distinct' ? 'once' : demand === 'count' ? 'weighted' : 'repeated';
  const read = context.note<Operator>({ ...clause, where: null, repeats }, inside.rows);
  const rowsOut = Math.max(1, rows * estimate.passing * (repeats === 'repeated' ? estimate.meanCount : 1));
  const descents = 2 * estimate.seeks * viewDescentCostPerBit * Math.log2(2 + estimate.tableRows);
  return {
    operators: where === null ? [read] : [read, { kind: 'filter', predicate: where }],
    rows: rowsOut,
    cost: rows * (descents + estimate.read * (viewRowCost + filterCost)) + rowsOut,
  };
}

function planNested(query: BoundQuery, situation: Situation, context: PlanningContext): Planned {
  return planClauses(query, { ...situation, demand: situation.demand === 'distinct' ? 'distinct' : 'rows' }, context);
}

function planMerge(clause: ClauseOf<'merge'>, situation: Situation, context: PlanningContext): Planned {
  const { pattern, ...rest } = clause;
  const paths = [{ ...pattern, variable: null }];
  const match: Clause = { kind: 'match', optional: false, paths, where: null, repeatable: false };
  const { operators, cost } = planPattern([match], { ...situation, isLive: () => true }, null, context);
  const given = variablesOfPath(pattern).filter((variable) => situation.bound.has(variable));
  const { rows } = situation;
  return { operators: [{ ...rest, match: operators, given }], rows, cost: cost + writeCost * rows };
}

function planUnion(clause: ClauseOf<'union'>, situation: Situation, context: PlanningContext): Planned {
  const inner: Situation = clause.distinct ? { ...situation, demand: 'distinct' } : situation;
  const planned = clause.branches.map((branch) => planNested(branch, inner, context));
  const cost = planned.reduce((sum, branch) => sum + branch.cost, 0);
  const { outputs } = clause;
  if (outputs === null) {
    const operators = planned.map((branch): Operator => ({
      kind: 'apply',
      operators: branch.operators,
      variables: null,
    }));
    return { operators, rows: situation.rows, cost };
  }
  const rows = planned.reduce((sum, branch) => sum + branch.rows, 0);
  const branches = planned.map(({ operators }, index) => ({
    operators,
    results: clause.branches[index].results ?? [],
  }));
  const union = context.note<Operator>({ kind: 'union', branches, outputs }, rows);
  if (!clause.distinct) return { operators: [union], rows, cost };
  const distinct = context.note<Operator>({ kind: 'distinct', variables: outputs }, rows);
  return { operators: [{ kind: 'apply', operators: [union, distinct], variables: outputs }], rows, cost };
}

/** A CALL that reads nothing of the row runs once, if its rows are few for the work that they take. */
function planOnce(clause: ClauseOf<'subquery'>, situation: Situation, context: PlanningContext): Planned | null {
  const { query, optional, batching } = clause;
  if (query.results === null || optional || batching !== null || situation.rows <= 1) return null;
  if (!isUncorrelated(variablesInClause(clause), situation, context) || !isDeterministicClause(clause)) return null;
  const { operators, rows, cost } = planNested(query, { ...situation, rows: 1 }, context);
  if (cost < hashBuildCost * rows) return null;
  const join: Operator = { kind: 'hashJoin', build: operators, given: [], variables: query.results, keys: [] };
  return { operators: [join], rows: situation.rows * rows, cost: cost + situation.rows * rows };
}

function planSubquery(
  clause: ClauseOf<'subquery'>,
  situation: Situation,
  { own }: Surroundings,
  context: PlanningContext,
): Planned {
  const { results } = clause.query;
  const inner = planNested(clause.query, situation, context);
  const { operators, cost } = inner;
  const rows = results === null ? situation.rows : Math.max(inner.rows, clause.optional ? situation.rows : 0);
  const variables = results?.filter((variable) => !situation.bound.has(variable)) ?? null;
  const call: Operator =
    clause.optional && variables !== null
      ? { kind: 'optional', operators, variables }
      : { kind: 'apply', operators, variables };
  if (clause.batching === null) return { operators: [call], rows, cost };

  const read = variablesInClause(clause);
  const isOwn = new Set(own);
  const carried = [...situation.bound].filter((id) => read.has(id) || (isOwn.has(id) && situation.isLive(id)));
  const batches: Operator = {
    kind: 'batches',
    operators: [context.note(call, rows)],
    carried,
    results: variables,
    batching: clause.batching,
  };
  return { operators: [batches], rows, cost };
}

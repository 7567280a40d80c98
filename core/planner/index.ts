export { assumptionsHold, type StatementInputs } from './assumptions.js';
export { type PlannerOptions, rewriteNames, defaultPlannerOptions } from './context.js';
export { describePlan, type PlanDescription, searchTalliesOf, tallyCount } from './explain/describe-plan.js';
export { membershipOf } from './membership.js';
export type * from './plan.js';
export { isPlanStale, planQuery, planUpkeep } from './plan-query.js';
export {
  childrenOf,
  conjunctsOf,
  isDeterministic,
  localsOf,
  outputsOf,
  variablesIn,
  visitExpression,
  visitQuery,
} from './walk.js';
export { splitPlan } from './parallel.js';
export { unequalVariables } from './pattern/uniqueness.js';
export { reverseOf } from './cost/statistics.js';
export type { BranchUpkeep } from './views/delta.js';
export { viewAnchorCost, millisPerUnit, viewGroupingCost, viewInsertCost, viewMergeCost } from './cost/units.js';
export { anchoredQuery } from './views/delta.js';
export type { ViewOutline } from './views/outline.js';
export type { ViewUpkeep } from './views/delta.js';
export { upkeepOf } from './views/delta.js';
export { refuseView } from './views/outline.js';
export { outlineView } from './views/outline.js';
export { outlinePathIndex } from './views/outline.js';
export type { RowQuery } from './views/delta.js';
export type { PatternPosition } from './views/delta.js';
export { tableLayoutOf } from './views/outline.js';
export { bodyOfMatch, labelsAskedOf } from './views/body.js';
export { stepsOf, bothWays } from './views/correspondence.js';
export type { PlannedView } from './views/planned-view.js';
export { proposalsFor } from './views/proposals.js';
export { mapExpressions } from './views/tree.js';

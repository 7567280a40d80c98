import type { Assignment, Clause } from '../../binder/index.js';
import type { Planned, PlanningContext, Situation } from '../context.js';
import { earlyStopMargin, resultRowCost } from '../cost/units.js';
import type { Operator } from '../plan.js';
import { pathExpression } from '../walk.js';
import type { GivenOrder, WantedOrder } from '../wanted-order.js';
import { followsHints } from './hints.js';
import { PatternGraph } from './pattern-graph.js';
import { PatternSearch, type Position, type Solution, startOf } from './search.js';
import { type OrderedSeek, orderedSeeks } from './seek-candidates.js';
import { storedCountOf } from './stored-count.js';

export interface PlannedPattern extends Planned {
  /** Set if the rows come in the order that was wanted. */
  readonly order?: GivenOrder;
}

/** About how many rows of a seek are read before the clause that wants its order has enough. Null if it gains nothing. */
function seekRowsRead(seek: OrderedSeek, order: WantedOrder, matchesForOne: number): number | null {
  const isWhole = order.isWhole && seek.keyCount === order.keys.length;
  if (!seek.isOverall && (order.use !== 'sort' || order.keep === null)) return null;
  if (order.use === 'sort' && order.keep === null && !isWhole) return null;
  const runs = order.use === 'groups' ? order.rowsWanted : isWhole ? 0 : 1;
  return (earlyStopMargin * order.rowsWanted) / matchesForOne + runs * seek.runLength;
}

/** A solution that starts with a walk through an index in the wanted order, if that beats sorting. */
function orderedSolution(
  search: PatternSearch,
  unordered: Solution,
  order: WantedOrder,
): { readonly solution: Solution; readonly order: GivenOrder } | null {
  const { pattern } = search;
  const startWith = (share: number): Position =>
    startOf(pattern, pattern.all, pattern.situation.rows * share, pattern.situation.demand);
  const laterCost = order.distance * resultRowCost;
  const sortCost = Math.log2(2 + Math.min(unordered.fanOut, order.rowsWanted));
  let best = null;
  let bestCost = unordered.cost + unordered.fanOut * (laterCost + sortCost);
  const state = search.stateOf(startWith(1));
  for (const seek of orderedSeeks(state, order)) {
    const { candidate } = seek;
    const read = seekRowsRead(seek, order, unordered.fanOut / candidate.fanOut);
    if (read === null || !followsHints(candidate, state)) continue;
    const share = Math.min(1, read / candidate.fanOut);
    const solution = search.after(candidate, startWith(share));
    const cost = share * (solution.cost + unordered.fanOut * laterCost);
    if (cost > bestCost && pattern.context.options.planSeed === undefined) continue;
    best = { solution: { ...solution, cost: share * solution.cost }, order: seek };
    bestCost = cost;
  }
  return best;
}

/** Plans MATCH clauses and filters as one pattern. Relationships differ within each clause. */
export function planPattern(
  clauses: readonly Clause[],
  situation: Situation,
  order: WantedOrder | null,
  context: PlanningContext,
): PlannedPattern {
  const pattern = new PatternGraph(clauses, situation, context);
  const stored = storedCountOf(pattern);
  if (stored !== null) {
    return { operators: [context.note(stored, situation.rows)], rows: situation.rows, cost: situation.rows };
  }

  const search = new PatternSearch(pattern);
  const unordered = search.solveForFirst(
    situation.rowsWanted,
    startOf(pattern, pattern.all, situation.rows, situation.demand),
  );
  const ordered = order === null ? null : orderedSolution(search, unordered, order);
  const { operators, rows, cost } = search.build(ordered?.solution ?? unordered, situation.rows);

  const given = [...pattern.entities]
    .filter(([variable]) => situation.bound.has(variable))
    .map(([variable, entity]): Operator => ({ kind: 'requireEntity', variable, entity }));
  const items = pattern.paths.flatMap((path): Assignment[] =>
    path.variable !== null && situation.isLive(path.variable)
      ? [{ variable: path.variable, expression: pathExpression(path) }]
      : [],
  );
  const paths = items.length === 0 ? [] : [context.note<Operator>({ kind: 'project', items }, rows)];
  return { operators: [...given, ...operators, ...paths], rows, cost, order: ordered?.order };
}

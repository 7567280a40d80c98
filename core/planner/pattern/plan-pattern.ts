import type { Assignment, Clause } from '../../binder/index.js';
import type { Planned, PlanningContext, Situation } from '../context.js';
import type { Operator } from '../plan.js';
import { pathExpression } from '../walk.js';
import type { WantedOrder } from '../wanted-order.js';
import { PatternGraph } from './pattern-graph.js';
import { PatternSearch, type Solution, startOf } from './search.js';
import { orderedSeekCandidates } from './seek-candidates.js';
import { storedCountOf } from './stored-count.js';

export interface PlannedPattern extends Planned {
  /** The rows come in the order that was wanted. */
  readonly isOrdered: boolean;
}

/** A solution that starts with a walk through an index in the wanted order, if that beats sorting. */
function orderedSolution(search: PatternSearch, unordered: Solution, order: WantedOrder): Solution | null {
  const start = startOf(search.pattern, search.pattern.all, search.pattern.situation.rows, 'rows');
  const sortCost = unordered.fanOut * Math.log2(2 + Math.min(unordered.fanOut, order.rowsWanted));
  let [best, bestCost]: [Solution | null, number] = [null, unordered.cost + sortCost];
  for (const candidate of orderedSeekCandidates(search.stateOf(start), order)) {
    const solution = search.after(candidate, start);
    // A LIMIT ends the walk early, but the matches may well lie at its far end.
    const cost = solution.cost * Math.min(1, (4 * order.rowsWanted) / solution.fanOut);
    if (cost <= bestCost) [best, bestCost] = [{ ...solution, cost }, cost];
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
    return {
      operators: [context.note(stored, situation.rows)],
      rows: situation.rows,
      cost: situation.rows,
      isOrdered: false,
    };
  }

  const search = new PatternSearch(pattern);
  const unordered = search.solve(startOf(pattern, pattern.all, situation.rows, situation.demand));
  const ordered = order === null ? null : orderedSolution(search, unordered, order);
  const { operators, rows, cost } = search.build(ordered ?? unordered, situation.rows);

  const given = [...pattern.entities]
    .filter(([variable]) => situation.bound.has(variable))
    .map(([variable, entity]): Operator => ({ kind: 'requireEntity', variable, entity }));
  const items = pattern.paths.flatMap((path): Assignment[] =>
    path.variable !== null && situation.isLive(path.variable)
      ? [{ variable: path.variable, expression: pathExpression(path) }]
      : [],
  );
  const paths = items.length === 0 ? [] : [context.note<Operator>({ kind: 'project', items }, rows)];
  return { operators: [...given, ...operators, ...paths], rows, cost, isOrdered: ordered !== null };
}

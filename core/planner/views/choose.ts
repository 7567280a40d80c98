import type { BoundQuery } from '../../binder/index.js';
import type { Planned, PlanningContext, Situation } from '../context.js';
import { type Alternative, alternativesOf, viewsReadBy } from './alternatives.js';
import { variablesReadFirst } from './body.js';

/** A query reads at most this many views in its own clauses, and so many rewritings of it are planned for each. */
const [viewsMax, alternativesMax] = [4, 24];

/** Where a plan takes no more than some microseconds, users expect the view that they declared to be read. */
const goodwill = 300;

/** A query up to its later stages. */
function headOf(query: BoundQuery, laterClauses: number): BoundQuery {
  if (laterClauses === 0) return query;
  const later = { ...query, clauses: query.clauses.slice(-laterClauses) };
  return { clauses: query.clauses.slice(0, -laterClauses), results: [...variablesReadFirst(later)] };
}

/**
 * Plans a query as it is written and with each view that fits, and keeps the cheapest. It then looks for a view for what is
 * left. A view that a hint names wins whatever it costs.
 *
 * A view is credited only with what it saves in its own stage. Otherwise it would win by merely expecting fewer rows.
 */
export function planWithViews(
  query: BoundQuery,
  outer: Situation,
  context: PlanningContext,
  plan: (query: BoundQuery) => Planned,
): Planned {
  const costOf = (written: BoundQuery): number => context.costOf(() => plan(written));
  const hintsMet = (written: BoundQuery): number =>
    new Set(viewsReadBy(written).filter((name) => context.requiredIndexes.includes(name))).size;
  let best: { readonly query: BoundQuery; readonly cost: number } | null = null;
  for (let round = 0; round < viewsMax; round++) {
    const current: BoundQuery = best?.query ?? query;
    const alternatives = [...alternativesOf(current, outer.bound, context)];
    if (alternatives.length === 0) break;
    const before: number = best?.cost ?? costOf(query);
    const laterCosts = new Map<number, number>([[0, 0]]);
    const costWith = ({ query: written, laterClauses }: Alternative): number => {
      if (!laterCosts.has(laterClauses))
        laterCosts.set(laterClauses, Math.max(0, before - costOf(headOf(current, laterClauses))));
      return costOf(headOf(written, laterClauses)) + laterCosts.get(laterClauses)!;
    };
    // The few that read the fewest rows are worth planning.
    const costed = alternatives
      .sort((a, b) => hintsMet(b.query) - hintsMet(a.query) || rowsReadBy(a.query) - rowsReadBy(b.query))
      .slice(0, alternativesMax)
      .map((alternative) => ({ query: alternative.query, cost: costWith(alternative) }))
      .sort((a, b) => hintsMet(b.query) - hintsMet(a.query) || a.cost - b.cost);
    const [cheapest] = costed;
    const isFavoured = round === 0 && context.options.prefersViews === true;
    const wins =
      hintsMet(cheapest.query) > hintsMet(current) ||
      isFavoured ||
      cheapest.cost < before + (round === 0 ? goodwill : 0);
    for (const name of costed.flatMap((other) => viewsReadBy(other.query))) {
      const reason = wins ? 'another index gives a cheaper plan' : 'the plan without it is estimated to be cheaper';
      context.noteMismatch(name, { progress: 5, reason });
    }
    if (!wins && round === 0)
      context.passedOverCostRatio = Math.min(context.passedOverCostRatio, cheapest.cost / before);
    if (!wins) break;
    best = cheapest;
  }
  return best === null ? plan(query) : { ...plan(best.query), cost: best.cost };
}

function rowsReadBy({ clauses }: BoundQuery): number {
  return clauses.reduce((rows, clause) => rows + (clause.kind === 'view' ? clause.estimate.read : 0), 0);
}

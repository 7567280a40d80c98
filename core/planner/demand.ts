import type { Aggregation, Clause } from '../binder/index.js';
import type { Demand } from './context.js';
import { clauseWrites } from './effects.js';
import { isDeterministicClause } from './walk.js';

export const ignoresDuplicates = ({ name, distinct }: Aggregation): boolean =>
  distinct || name === 'min' || name === 'max';

function demandBefore(clause: Clause, after: Demand): Demand {
  if (!isDeterministicClause(clause) || clauseWrites(clause)) return 'rows';
  switch (clause.kind) {
    case 'aggregate':
      return clause.aggregations.every(ignoresDuplicates) ? 'distinct' : 'count';
    case 'distinct':
      return 'distinct';
    case 'match':
    case 'view':
    case 'unwind':
    case 'project':
    case 'filter':
    case 'subquery':
    case 'union':
      return after;
    default:
      return 'rows';
  }
}

/** The demand on the rows that each clause gives. */
export function demandsAfter(clauses: readonly Clause[], last: Demand): Demand[] {
  const demands = new Array<Demand>(clauses.length);
  let demand = last;
  for (let index = clauses.length - 1; index >= 0; index--) {
    demands[index] = demand;
    demand = demandBefore(clauses[index], demand);
  }
  return demands;
}

import type { Expression, Notice } from '../binder/index.js';
import type { Operator, Plan } from '../planner/index.js';

function buffersFile(operators: readonly Operator[]): boolean {
  const load = operators.findIndex(({ kind }) => kind === 'loadCsv');
  return load >= 0 && operators.slice(load).some(({ kind }) => kind === 'eager');
}

/** `all` and `none` over a path's nodes or relationships are tested step by step. */
const isStepwise = (predicate: Expression): boolean =>
  predicate.kind === 'let'
    ? isStepwise(predicate.body)
    : predicate.kind === 'quantifier' && ['all', 'none'].includes(predicate.quantifier);

function triesLongerPaths(operator: Operator): boolean {
  if (operator.kind !== 'search' || operator.origin !== 'shortestPath') return false;
  return [operator, ...operator.links].some(({ residualPredicates }) => !residualPredicates.every(isStepwise));
}

/** The notifications that follow from a plan, and not from the query's text. */
export function noticesOf(plan: Plan): Notice[] {
  const all = [...plan.notes.keys()];
  const notices: Notice[] = [];
  if ([plan, ...all].some((part) => 'operators' in part && buffersFile(part.operators))) {
    const description =
      'All rows of LOAD CSV are held in memory at once (Eager), since later clauses could see what earlier ones write. ' +
      'For a large file, split the statement into several.';
    notices.push({ kind: 'eager', description, offset: null });
  }
  if (all.some(triesLongerPaths)) {
    const description =
      'A condition on the whole path can be tested only once a path is found, so the search may have to list every path. ' +
      'To test only the shortest one, put the condition after a WITH.';
    notices.push({ kind: 'exhaustiveShortestPath', description, offset: null });
  }
  return notices;
}

import type { Clause } from '../binder/index.js';
import type { Operator } from './plan.js';
import { queriesOf } from './walk.js';

/** From this many expected rows on, a sum of floats is made independent of their order. */
export const unorderedRowsMin = 256;

/** Whether the rows that the clauses give come from a MATCH with no ORDER BY since, so that the plan decides their order. */
export function givesUnorderedRows(clauses: readonly Clause[]): boolean {
  for (const clause of clauses.toReversed()) {
    if (clause.kind === 'match' || clause.kind === 'view') return true;
    if (clause.kind === 'sort' || (clause.kind === 'aggregate' && clause.keys.length === 0)) return false;
    if (queriesOf(clause).some((query) => query.results !== null && givesUnorderedRows(query.clauses))) return true;
  }
  return false;
}

/** Whether operators give no more than one row for each that they start from. */
export function giveAtMostOneRow(operators: readonly Operator[]): boolean {
  for (const operator of operators.toReversed()) {
    if (operator.kind === 'aggregate' && operator.keys.length === 0) return true;
    const addsNoRows =
      operator.kind === 'indexSeek'
        ? operator.unique && !operator.equal.some(({ isList }) => isList)
        : operator.kind === 'apply' || operator.kind === 'optional'
          ? giveAtMostOneRow(operator.operators)
          : ['project', 'filter', 'requireEntity', 'eager'].includes(operator.kind);
    if (!addsNoRows) return false;
  }
  return true;
}

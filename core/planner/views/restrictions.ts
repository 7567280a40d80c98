import type { ComparisonOperator, Expression } from '../../binder/index.js';
import { conjunctsOf } from '../walk.js';
import { bothWays } from './correspondence.js';

/** What holds of every row that meets a condition, as `subject operator value`. A seek can use it. */
export interface Restriction {
  readonly subject: Expression;
  readonly operator: ComparisonOperator | 'in';
  readonly value: Expression;
}

/** Only variables and their properties are told to be the same. */
function isSameSubject(a: Expression, b: Expression): boolean {
  if (a.kind === 'variable' && b.kind === 'variable') return a.variable === b.variable;
  return a.kind === 'property' && b.kind === 'property' && a.key === b.key && isSameSubject(a.subject, b.subject);
}

/** A subject that each branch of an OR equates with something is in the list of those things. */
function listsIn(branches: readonly Expression[]): Restriction[] {
  const equalities = branches.map((branch) =>
    conjunctsOf(branch)
      .flatMap(bothWays)
      .filter(({ operator }) => operator === '='),
  );
  return equalities[0].flatMap(({ left: subject }): Restriction[] => {
    const items = equalities.map((some) => some.find(({ left }) => isSameSubject(left, subject))?.right);
    return items.every((item) => item !== undefined)
      ? [{ subject, operator: 'in', value: { kind: 'list', items } }]
      : [];
  });
}

export function restrictionsIn(condition: Expression): Restriction[] {
  if (condition.kind === 'or') return listsIn(condition.operands);
  if (condition.kind === 'binary' && condition.operator === 'in') {
    return [{ subject: condition.left, operator: 'in', value: condition.right }];
  }
  return bothWays(condition).map(({ left, operator, right }) => ({ subject: left, operator, value: right }));
}

/** `WHERE $name IS NULL OR n.name = $name` is how one text serves a search form. Each choice of fields gets its own plan. */
import type { Clause, Expression } from '../../binder/index.js';
import type { PlanningContext } from '../context.js';
import { literal } from '../views/tree.js';
import { allOf, conjunctsOf } from '../walk.js';

/** Undefined unless the condition only asks whether a parameter is null. */
function verdictOn(condition: Expression, context: PlanningContext): boolean | undefined {
  const isNegated = condition.kind === 'not';
  const test = isNegated ? condition.operand : condition;
  if (test.kind !== 'isNull' || test.operand.kind !== 'parameter') return undefined;
  const { assumptions } = context;
  if (assumptions.isGeneric || assumptions.peek(test.operand) === undefined) return undefined;
  return assumptions.relates(test.operand, 'is', literal(null)) !== isNegated;
}

function decided(predicate: Expression | null, context: PlanningContext): Expression | null {
  const conditions = conjunctsOf(predicate);
  const left = conditions.flatMap((condition): Expression[] => {
    if (condition.kind !== 'or') return [condition];
    const verdicts = condition.operands.map((operand) => verdictOn(operand, context));
    if (verdicts.includes(true)) return [];
    const operands = condition.operands.filter((_, at) => verdicts[at] === undefined);
    if (operands.length === 0 || operands.length === verdicts.length) return [condition];
    return operands.length === 1 ? operands : [{ kind: 'or', operands }];
  });
  return conditions.every((condition, at) => condition === left[at]) ? predicate : allOf(left);
}

export function decideOptionalConditions(clauses: readonly Clause[], _: unknown, context: PlanningContext): Clause[] {
  return clauses.flatMap((clause): Clause[] => {
    if (clause.kind !== 'match' && clause.kind !== 'filter') return [clause];
    const written = clause.kind === 'match' ? clause.where : clause.predicate;
    const predicate = decided(written, context);
    if (predicate === written) return [clause];
    if (clause.kind === 'match') return [{ ...clause, where: predicate }];
    return predicate === null ? [] : [{ kind: 'filter', predicate }];
  });
}

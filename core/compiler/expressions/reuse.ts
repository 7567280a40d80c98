/** Expressions in loops that are evaluated once, and not for every row. */
import type { Expression, VariableId } from '../../binder/index.js';
import { childrenOf, isDeterministic, localsOf, variablesIn } from '../../planner/index.js';
import { type Code, disjunction, js } from '../codegen/code.js';
import type { Scope } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitValue } from './expression.js';

/** Whether the expression has the same value throughout an execution. */
export function isConstant(expression: Expression, locals: readonly VariableId[] = []): boolean {
  if (expression.kind === 'variable') return locals.includes(expression.variable);
  if (expression.kind === 'subquery' || (expression.kind === 'call' && !expression.deterministic)) return false;
  const inner = [...locals, ...localsOf(expression)];
  // A `let` may compute its variable from an outer one of the same id.
  if (expression.kind === 'let') return isConstant(expression.value, locals) && isConstant(expression.body, inner);
  return childrenOf(expression).every((child) => isConstant(child, inner));
}

/** The variables that determine an expression's value, or null if comparing them cannot show that it is unchanged. */
function inputsOf(expression: Expression, scope: Scope, stage: Stage): Code[] | null {
  if (isConstant(expression)) return [];
  if (stage.unit.plan.writes || !isDeterministic(expression)) return null;
  const variables = [...variablesIn(expression)].filter((variable) => scope.has(variable));
  if (variables.some((variable) => stage.growing.has(variable))) return null;
  const inputs = variables.map((variable) => scope.get(variable));
  return inputs.some(({ type }) => type === 'trail' || type === 'path') ? null : inputs.map(({ code }) => code);
}

/** Builds a list anew only when its inputs change. In between it is the same object, which `IN` can hash. */
export function emitReusedList(list: Expression, scope: Scope, stage: Stage): Code {
  const isBuilt = ['comprehension', 'reduce', 'subquery', 'binary', 'slice', 'call'].includes(list.kind);
  const inputs = isBuilt && stage.isInLoop ? inputsOf(list, scope, stage) : null;
  if (inputs === null) return emitValue(list, scope, stage);
  const [kept, ...earlier] = [list, ...inputs].map(() => js`state[${stage.unit.newSlot()}]`);
  const changes = inputs.map((input, index) => js`!Object.is(${earlier[index]}, ${input})`);
  stage.if(disjunction([js`${kept} === undefined`, ...changes]), () => {
    stage.line(js`${kept} = ${emitValue(list, scope, stage)};`);
    inputs.forEach((input, index) => stage.line(js`${earlier[index]} = ${input};`));
  });
  return stage.declare(kept);
}

/** Expressions in loops that are evaluated once, and not for every row. */
import type { Expression, VariableId } from '../../binder/index.js';
import { childrenOf, isDeterministic, localsOf, variablesIn } from '../../planner/index.js';
import { type Code, disjunction, js } from '../codegen/code.js';
import { booleanOf, box, isEntity, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitExpression, emitValue } from './expression.js';

/** Whether the value is decided, throughout an execution, by the parts that `isInput` accepts. */
function dependsOnlyOn(
  expression: Expression,
  isInput: (part: Expression, locals: readonly VariableId[]) => boolean,
  locals: readonly VariableId[],
): boolean {
  if (isInput(expression, locals)) return true;
  if (expression.kind === 'variable') return locals.includes(expression.variable);
  if (expression.kind === 'subquery' || (expression.kind === 'call' && !expression.deterministic)) return false;
  const declared = localsOf(expression);
  const inner = declared.length === 0 ? locals : [...locals, ...declared];
  // A `let` may compute its variable from an outer one of the same id.
  if (expression.kind === 'let')
    return dependsOnlyOn(expression.value, isInput, locals) && dependsOnlyOn(expression.body, isInput, inner);
  return childrenOf(expression).every((child) => dependsOnlyOn(child, isInput, inner));
}

/** Whether the expression has the same value throughout an execution. */
export const isConstant = (expression: Expression): boolean => dependsOnlyOn(expression, () => false, []);

/** The read of a stored property that alone decides the expression's value, if there is one. */
function onlyPropertyOf(expression: Expression, scope: Scope, stage: Stage): Expression | null {
  const reads = new Map<string, Expression>();
  const isRead = (part: Expression, locals: readonly VariableId[]): boolean => {
    const [subject, key] = part.kind === 'property' ? [part.subject, `.${part.key}`] : [part, ''];
    if (subject.kind !== 'variable' || locals.includes(subject.variable) || !scope.has(subject.variable)) return false;
    const typed = scope.get(subject.variable);
    const isStored = part.kind === 'property' ? isEntity(typed) : stage.cells.has(typed.code);
    return isStored && reads.set(subject.variable + key, part).size === 1;
  };
  return dependsOnlyOn(expression, isRead, []) ? ([...reads.values()][0] ?? null) : null;
}

/** These take about as long as looking their result up. */
const quickFunctions = ['coalesce', 'size', 'isEmpty', 'abs', 'sign', 'round', 'floor', 'ceil', 'sqrt'];

function isWorthMemoizing(expression: Expression): boolean {
  if (expression.kind === 'call') return !quickFunctions.includes(expression.name);
  if (expression.kind === 'binary') return expression.operator === '=~';
  return ['comprehension', 'quantifier', 'reduce'].includes(expression.kind);
}

/** Runs the code of `emit` once for each dictionary code, if the expression reads nothing but one property. */
export function emitOncePerCode(expression: Expression, scope: Scope, stage: Stage, emit: () => Typed): Typed {
  const { writes, memoizesOnCodes } = stage.unit.plan;
  const mayGain = memoizesOnCodes && !writes && stage.isInLoop && !stage.isMemoized && isWorthMemoizing(expression);
  const read = mayGain ? onlyPropertyOf(expression, scope, stage) : null;
  if (read === null) return emit();
  const cell = stage.cells.get(emitExpression(read, scope, stage).code)!;
  const memo = stage.hoist(stage.kept(js`new CellMemo(frame)`));
  const result = stage.declare(js`${memo}.get(${cell})`);
  let isBoolean = false;
  stage.if(js`${result} === undefined`, () => {
    stage.isMemoized = true;
    const typed = emit();
    stage.isMemoized = false;
    isBoolean = typed.type === 'boolean';
    stage.line(js`${memo}.set(${cell}, (${result} = ${box(typed)}));`);
  });
  return isBoolean ? booleanOf(result) : valueOf(result);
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

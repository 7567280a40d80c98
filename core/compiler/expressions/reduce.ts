import type { Expression, VariableId } from '../../binder/index.js';
import { childrenOf, variablesIn } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { box, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitExpression, emitValue, type ExpressionOf } from './expression.js';
import { emitItems } from './iteration.js';
import { emitCase, emitTruth } from './logic.js';

const isRead = (part: Expression, variable: VariableId): boolean =>
  part.kind === 'variable' && part.variable === variable;

const isAppend = (step: Expression, list: VariableId): step is ExpressionOf<'binary'> =>
  step.kind === 'binary' && step.operator === '+' && isRead(step.left, list);

/** The list that an expression only looks into (`IN`, a subscript, `size` and so on) and never returns whole. */
function inspectedBy(part: Expression): Expression | null {
  if (part.kind === 'binary' && part.operator === 'in') return part.right;
  if (part.kind === 'subscript') return part.subject;
  return part.kind === 'call' && ['size', 'head', 'last', 'isEmpty'].includes(part.name) ? part.arguments[0] : null;
}

/** Whether evaluating the expression leaves no other reference to the list. */
function onlyInspects(part: Expression, list: VariableId): boolean {
  if (part.kind === 'variable' || part.kind === 'subquery') return !variablesIn(part).has(list);
  const inspected = inspectedBy(part);
  return childrenOf(part).every((child) => (child === inspected && isRead(child, list)) || onlyInspects(child, list));
}

/** Whether no reference to the accumulator outlives a step, so that `list + item` can append without copying. */
function canGrowInPlace(step: Expression, list: VariableId): boolean {
  if (isAppend(step, list)) return onlyInspects(step.right, list);
  if (step.kind !== 'case') return isRead(step, list) || onlyInspects(step, list);
  return (
    step.branches.every(({ when, then }) => onlyInspects(when, list) && canGrowInPlace(then, list)) &&
    canGrowInPlace(step.otherwise, list)
  );
}

/** `own` holds the list that an earlier step created. Only that list may be appended to in place. */
function emitGrowingStep(step: Expression, list: VariableId, own: Code, scope: Scope, stage: Stage): Typed {
  if (step.kind === 'case')
    return emitCase(step, scope, stage, (branch) => emitGrowingStep(branch, list, own, scope, stage));
  if (!isAppend(step, list)) return emitExpression(step, scope, stage);
  const [left, right] = [emitValue(step.left, scope, stage), emitValue(step.right, scope, stage)];
  const operands = [left, right, stage.memory];
  stage.line(js`${own} = ${left} === ${own} && isList(${own}) ? appendInPlace(${operands}) : add(${operands});`);
  return valueOf(own);
}

export function emitReduce(expression: ExpressionOf<'reduce'>, scope: Scope, stage: Stage): Typed {
  const accumulator = stage.declare(box(emitExpression(expression.initial, scope, stage)));
  const items = emitItems(expression.list, scope, stage);
  const { step, holds } = expression;
  const verdict = holds === null ? null : stage.declare(js`true`);
  const own = holds === null && canGrowInPlace(step, expression.accumulator) ? stage.declare(js`null`) : null;
  if (own !== null) stage.growing.add(expression.accumulator);
  items.forEach((item, loop) => {
    const inner = (): Scope =>
      scope.fork().set(expression.accumulator, valueOf(accumulator)).set(expression.variable, item);
    const next =
      own === null
        ? emitExpression(step, inner(), stage)
        : emitGrowingStep(step, expression.accumulator, own, inner(), stage);
    stage.line(js`${accumulator} = ${box(next)};`);
    if (holds === null || verdict === null) return;
    const truth = emitTruth(holds, inner(), stage);
    stage.line(js`if (${truth} !== true) ${verdict} = ${truth};`);
    stage.line(js`if (${truth} === false) break ${loop};`);
  });
  return valueOf(stage.declare(js`${items.isNull} ? null : ${verdict ?? accumulator}`));
}

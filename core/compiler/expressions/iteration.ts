import type { Expression } from '../../binder/index.js';
import { membershipOf } from '../../planner/index.js';
import { type Code, js } from '../codegen/code.js';
import { booleanOf, box, entityOf, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { mayFail } from './deferral.js';
import { scalarFunction } from './definitions.js';
import { emitExpression, emitValue, type ExpressionOf, valueCode } from './expression.js';
import { emitIf, emitTruth } from './logic.js';

/** A list to iterate over. Ranges and trails are iterated without being materialized. */
export interface Items {
  readonly isNull: Code;
  forEach(body: (item: Typed, loop: Code) => void): void;
}

/** Iterates over `range()` with a counter. It calls the function only if the arguments are not valid safe integers. */
function rangeItems(inputs: readonly Expression[], scope: Scope, stage: Stage): Items {
  const values = inputs.map((input) => emitValue(input, scope, stage));
  const [start, end, step = js`1`] = values;
  const length = stage.declare(js`rangeLength(${start}, ${end}, ${step})`, 'number');
  const built = stage.declare(
    js`${length} < 0 ? ${scalarFunction('range', stage)}(environment, ${values}) : undefined`,
  );
  stage.line(js`if (${length} < 0) ${length} = ${built} === null ? 0 : ${built}.length;`);
  const itemAt = (index: Code): Code => js`${built} === undefined ? ${start} + ${index} * ${step} : ${built}[${index}]`;
  return {
    isNull: js`${built} === null`,
    forEach: (body) => stage.count(length, (index, loop) => body(valueOf(stage.declare(itemAt(index))), loop)),
  };
}

/** Null has no items, and anything else that is no list is its own only item. */
export function emitItems(list: Expression, scope: Scope, stage: Stage): Items {
  if (list.kind === 'call' && list.name === 'range') return rangeItems(list.arguments, scope, stage);
  const typed = emitExpression(list, scope, stage);
  if (typed.type === 'trail') {
    const itemAt = (index: Code): Typed =>
      entityOf('relationship', stage.int(js`${typed.code}.relationshipAt(${index})`));
    return {
      isNull: js`false`,
      forEach: (body) => stage.count(js`${typed.code}.length`, (index, loop) => body(itemAt(index), loop)),
    };
  }
  const value = valueCode(typed, stage);
  const items = stage.declare(js`itemsOf(${value})`);
  return {
    isNull: js`${value} === null`,
    forEach: (body) =>
      stage.count(js`${items}.length`, (index, loop) => body(valueOf(stage.declare(js`${items}[${index}]`)), loop)),
  };
}

/** Adds to a list that only this expression holds. Its size is checked now and then, and not charged. */
export function emitAppend(list: Code, item: Typed, stage: Stage): void {
  stage.line(js`if ((${list}.push(${box(item)}) & 15) === 0) checkListSize(${list}, ${stage.memory});`);
}

export function emitComprehension(expression: ExpressionOf<'comprehension'>, scope: Scope, stage: Stage): Typed {
  const items = emitItems(expression.list, scope, stage);
  const result = stage.declare(js`${items.isNull} ? null : []`);
  items.forEach((item) => {
    const inner = scope.fork().set(expression.variable, item);
    emitIf(expression.where, inner, stage, () =>
      emitAppend(result, emitExpression(expression.map, inner, stage), stage),
    );
  });
  return valueOf(result);
}

/** Each item is still evaluated, since that may fail. */
export function emitComprehensionSize(expression: ExpressionOf<'comprehension'>, scope: Scope, stage: Stage): Typed {
  const items = emitItems(expression.list, scope, stage);
  const size = stage.declare(js`0`, 'number');
  items.forEach((item) => {
    const inner = scope.fork().set(expression.variable, item);
    emitIf(expression.where, inner, stage, () => {
      emitExpression(expression.map, inner, stage);
      stage.line(js`${size}++;`);
    });
  });
  return valueOf(stage.declare(js`${items.isNull} ? null : ${size}`));
}

/**
 * Rewrites a quantifier as `IN`, which can hash its list. Null if the item may fail, since `IN` evaluates it even for
 * an empty list, or if the list is a range or trail, which `IN` would have to materialize.
 */
function asMembership(expression: ExpressionOf<'quantifier'>, scope: Scope): Expression | null {
  const test = membershipOf(expression);
  if (test === null || mayFail(test.item, scope)) return null;
  const { item, list, isNegated } = test;
  if (list.kind === 'call' && list.name === 'range') return null;
  if (list.kind === 'variable' && scope.get(list.variable).type === 'trail') return null;
  const membership: Expression = { kind: 'binary', operator: 'in', left: item, right: list };
  return isNegated ? { kind: 'not', operand: membership } : membership;
}

export function emitQuantifier(expression: ExpressionOf<'quantifier'>, scope: Scope, stage: Stage): Typed {
  const membership = asMembership(expression, scope);
  if (membership !== null) return emitExpression(membership, scope, stage);
  const { quantifier, variable, list, where } = expression;
  const items = emitItems(list, scope, stage);
  const [hits, isUnsure] = [stage.int(js`0`), stage.declare(items.isNull)];
  // A hit is a false item for `all`, and a true item for the others. This many hits decide the answer.
  const decisive = quantifier === 'single' ? 2 : 1;
  items.forEach((item, loop) => {
    const truth = emitTruth(where, scope.fork().set(variable, item), stage);
    stage.line(js`if (${truth} === null) ${isUnsure} = true;`);
    stage.line(js`if (${truth} === ${quantifier !== 'all'} && ++${hits} === ${decisive}) break ${loop};`);
  });
  const undecided = quantifier === 'single' ? js`${hits} === 1` : js`${quantifier !== 'any'}`;
  return booleanOf(
    stage.declare(js`${hits} === ${decisive} ? ${quantifier === 'any'} : ${isUnsure} ? null : ${undecided}`),
  );
}

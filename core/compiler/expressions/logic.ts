import type { ComparisonOperator, Expression } from '../../binder/index.js';
import { type Code, js } from '../codegen/code.js';
import { booleanOf, box, isEntity, isNull, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { Deferral } from './deferral.js';
import { emitExpression, type ExpressionOf, valueCode } from './expression.js';
import { unreadCellOf } from './property.js';
import { emitReusedList } from './reuse.js';

/** Evaluates an expression to true, false or null. */
export function emitTruth(expression: Expression, scope: Scope, stage: Stage): Code {
  const typed = emitExpression(expression, scope, stage);
  return typed.type === 'boolean' ? typed.code : stage.declare(js`truthOf(${box(typed)})`);
}

/** Runs `then` if the predicate is true. */
export function emitIf(predicate: Expression | null, scope: Scope, stage: Stage, then: () => void): void {
  if (predicate === null) return then();
  stage.if(js`${emitTruth(predicate, scope, stage)} === true`, then);
}

export function emitTrueOnError(condition: Expression, scope: Scope, stage: Stage): Typed {
  const deferral = new Deferral([condition], scope, stage);
  if (!deferral.holdsBack(condition)) return emitExpression(condition, scope, stage);
  const result = stage.declare(js`true`);
  deferral.attempt(() => stage.line(js`${result} = ${emitTruth(condition, scope, stage)};`));
  return booleanOf(result);
}

export function emitLogic(
  kind: 'and' | 'or' | 'xor',
  operands: readonly Expression[],
  scope: Scope,
  stage: Stage,
): Typed {
  const result = stage.declare(js`${kind === 'and'}`);
  const deferral = new Deferral(kind === 'xor' ? [] : operands.slice(0, -1), scope, stage);
  stage.labelled((decided) => {
    for (const operand of operands) {
      const emitPart = (): void => {
        const truth = emitTruth(operand, scope, stage);
        if (kind === 'xor')
          return stage.line(js`${result} = ${result} === null || ${truth} === null ? null : ${result} !== ${truth};`);
        stage.line(js`if (${truth} === ${kind === 'or'}) { ${result} = ${truth}; break ${decided}; }`);
        stage.line(js`if (${truth} === null) ${result} = null;`);
      };
      if (deferral.holdsBack(operand)) deferral.attempt(emitPart);
      else stage.labelled(emitPart);
    }
    deferral.raise();
  });
  return booleanOf(result);
}

export function emitCase(
  { branches, otherwise }: ExpressionOf<'case'>,
  scope: Scope,
  stage: Stage,
  emitResult: (value: Expression) => Typed = (value) => emitExpression(value, scope, stage),
): Typed {
  const result = stage.declare(js`null`);
  stage.labelled((chosen) => {
    const choose = (value: Expression): void => stage.line(js`${result} = ${box(emitResult(value))}; break ${chosen};`);
    for (const { when, then } of branches) emitIf(when, scope, stage, () => choose(then));
    choose(otherwise);
  });
  return valueOf(result);
}

/** JavaScript's operator, which is right for two numbers, and the function that is right for everything. */
const comparisons: Record<ComparisonOperator, readonly [Code, Code]> = {
  '=': [js`===`, js`equals`],
  '<>': [js`!==`, js`notEquals`],
  '<': [js`<`, js`lessThan`],
  '<=': [js`<=`, js`lessThanOrEqual`],
  '>': [js`>`, js`greaterThan`],
  '>=': [js`>=`, js`greaterThanOrEqual`],
};

export function emitComparison(comparison: ExpressionOf<'compare'>, scope: Scope, stage: Stage): Typed {
  const [left, right] = [emitExpression(comparison.left, scope, stage), emitExpression(comparison.right, scope, stage)];
  const [native, general] = comparisons[comparison.operator];
  const isEquality = comparison.operator === '=' || comparison.operator === '<>';
  if (isEquality && isEntity(left) && left.type === right.type) {
    return booleanOf(
      stage.declare(js`${isNull(left)} || ${isNull(right)} ? null : ${left.code} ${native} ${right.code}`),
    );
  }
  const [a, b] = [emitOperand(left, stage), emitOperand(right, stage)];
  const areNumbers = js`${a.isNumber} && ${b.isNumber}`;
  const otherwise = isEquality ? equalityOf(a, b, comparison.operator) : js`${general}(${a.value}, ${b.value})`;
  return booleanOf(stage.declare(js`${areNumbers} ? ${a.number} ${native} ${b.number} : ${otherwise}`));
}

/** One side of a comparison. `number` is valid if `isNumber` holds. */
interface Operand {
  readonly value: Code;
  readonly isNumber: Code;
  readonly number: Code;
  readonly cell?: Code;
}

function emitOperand(typed: Typed, stage: Stage): Operand {
  const cell = unreadCellOf(typed, stage);
  if (cell === undefined) {
    const value = valueCode(typed, stage);
    return { value, isNumber: js`typeof ${value} === 'number'`, number: value };
  }
  const number = stage.declare(js`numberInCell(${cell})`, 'number');
  return { value: typed.code, isNumber: js`${number} === ${number}`, number, cell };
}

/** `=` or `<>`, for anything but two numbers. */
function equalityOf(a: Operand, b: Operand, operator: ComparisonOperator): Code {
  const [stored, other] = a.cell === undefined ? [b, a] : [a, b];
  if (stored.cell !== undefined)
    return js`${operator === '=' ? js`cellEquals` : js`cellNotEquals`}(${stored.cell}, ${other.value})`;
  const [native, general] = comparisons[operator];
  const areStrings = js`typeof ${a.value} === 'string' && typeof ${b.value} === 'string'`;
  return js`${areStrings} ? ${a.value} ${native} ${b.value} : ${general}(${a.value}, ${b.value})`;
}

const inlinedItemsMax = 4;

export function emitMembership(item: Expression, list: Expression, scope: Scope, stage: Stage): Typed {
  if (list.kind === 'list' && list.items.length <= inlinedItemsMax && item.kind === 'variable') {
    if (list.items.every((part) => part.kind === 'variable')) {
      const tests = list.items.map((right): Expression => ({ kind: 'compare', operator: '=', left: item, right }));
      return emitLogic('or', tests, scope, stage);
    }
  }
  const typed = emitExpression(item, scope, stage);
  const items = emitReusedList(list, scope, stage);
  const membership = stage.kept(js`new Membership()`);
  const isNode = typed.type === 'node' && !typed.nullable;
  return booleanOf(
    stage.declare(
      isNode ? js`${membership}.hasNode(${typed.code}, ${items})` : js`${membership}.has(${box(typed)}, ${items})`,
    ),
  );
}

import type { BinaryOperator, Expression } from '../../binder/index.js';
import { float } from '../../values/index.js';
import { type Code, js } from '../codegen/code.js';
import { booleanOf, box, integerOf, isNull, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitCall } from './call.js';
import { emitList, emitMap, emitMapProjection } from './collections.js';
import { emitComprehension, emitQuantifier } from './iteration.js';
import { emitLabelTest } from './label-test.js';
import { emitCase, emitComparison, emitLogic, emitMembership, emitTrueOnError, emitTruth } from './logic.js';
import { emitPath } from './path.js';
import { emitProperty, unreadCellOf } from './property.js';
import { emitReduce } from './reduce.js';
import { emitOncePerCode, isConstant } from './reuse.js';
import { emitSubquery } from './subquery.js';

export type ExpressionOf<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

/** Emits the statements that evaluate an expression. */
export function emitExpression(expression: Expression, scope: Scope, stage: Stage): Typed {
  const isWorthKeeping = ['call', 'list', 'map', 'comprehension', 'reduce'].includes(expression.kind) && stage.isInLoop;
  if (!isWorthKeeping || !isConstant(expression))
    return emitOncePerCode(expression, scope, stage, () => emitByKind(expression, scope, stage));
  const slot = stage.unit.newSlot();
  const result = stage.declare(js`state[${slot}]`);
  stage.if(js`${result} === undefined`, () => {
    stage.line(js`${result} = state[${slot}] = ${box(emitByKind(expression, scope, stage))};`);
  });
  return valueOf(result);
}

/** Evaluates an expression into a variable or constant that holds its `Value`. */
export function emitValue(expression: Expression, scope: Scope, stage: Stage): Code {
  return valueCode(emitExpression(expression, scope, stage), stage);
}

export function valueCode(typed: Typed, stage: Stage): Code {
  const code = box(typed);
  return /^\w+$/.test(code.text) ? code : stage.declare(code);
}

function emitByKind(expression: Expression, scope: Scope, stage: Stage): Typed {
  const value = (part: Expression): Code => emitValue(part, scope, stage);
  const computed = (code: Code): Typed => valueOf(stage.declare(code));
  const tested = (code: Code): Typed => booleanOf(stage.declare(code));
  switch (expression.kind) {
    case 'literal':
      return emitLiteral(expression.value, stage);
    case 'float':
      return valueOf(stage.constant(float(expression.value)));
    case 'parameter': {
      const { name } = expression;
      if (typeof name === 'number') return valueOf(stage.hoist(js`context.literals[${name}]`));
      const sent = stage.hoist(js`context.parameters.get(${stage.constant(name)})`);
      if (expression.otherwise === undefined) return valueOf(sent);
      return computed(js`${sent} === undefined ? ${value(expression.otherwise)} : ${sent}`);
    }
    case 'variable':
      return scope.get(expression.variable);
    case 'property':
      return emitProperty(emitExpression(expression.subject, scope, stage), expression.key, scope, stage);
    case 'subscript':
      return emitSubscript(value(expression.subject), value(expression.index), stage);
    case 'slice': {
      const parts = [expression.subject, expression.from, expression.to];
      return computed(js`slice(${parts.map((part) => (part === null ? js`undefined` : value(part)))})`);
    }
    case 'list':
      return emitList(expression.items, scope, stage);
    case 'map':
      return emitMap(expression.entries, scope, stage);
    case 'mapProjection':
      return emitMapProjection(expression, scope, stage);
    case 'and':
    case 'or':
    case 'xor':
      return emitLogic(expression.kind, expression.operands, scope, stage);
    case 'not': {
      const truth = emitTruth(expression.operand, scope, stage);
      return tested(js`${truth} === null ? null : !${truth}`);
    }
    case 'negate':
      return computed(js`negate(${value(expression.operand)})`);
    case 'isNull':
      return tested(isNull(emitExpression(expression.operand, scope, stage)));
    case 'compare':
      return emitComparison(expression, scope, stage);
    case 'binary':
      if (expression.operator === 'in') return emitMembership(expression.left, expression.right, scope, stage);
      return emitBinary(expression.operator, expression, scope, stage);
    case 'isType':
      return tested(js`isOfType(${value(expression.operand)}, ${stage.constant(expression.type)})`);
    case 'isNormalized':
      return tested(js`isNormalized(${value(expression.operand)}, ${stage.constant(expression.form)})`);
    case 'hasLabels':
      return emitLabelTest(emitExpression(expression.subject, scope, stage), expression.test, scope, stage);
    case 'case':
      return emitCase(expression, scope, stage);
    case 'let': {
      const inner = scope.fork().set(expression.variable, emitExpression(expression.value, scope, stage));
      return (expression.onlyPrunes ? emitTrueOnError : emitExpression)(expression.body, inner, stage);
    }
    case 'attempt': {
      const result = stage.declare(js`null`);
      const otherwise = value(expression.otherwise);
      stage.try(
        () => stage.line(js`${result} = ${value(expression.body)};`),
        (error) => js`deferredError(null, ${error}); ${result} = ${otherwise};`,
      );
      return valueOf(result);
    }
    case 'call':
      return emitCall(expression, scope, stage);
    case 'comprehension':
      return emitComprehension(expression, scope, stage);
    case 'quantifier':
      return emitQuantifier(expression, scope, stage);
    case 'reduce':
      return emitReduce(expression, scope, stage);
    case 'subquery':
      return emitSubquery(expression, scope, stage);
    case 'path':
      return emitPath(expression, scope, stage);
  }
}

function emitLiteral(value: ExpressionOf<'literal'>['value'], stage: Stage): Typed {
  if (value === null) return valueOf(js`null`);
  if (typeof value === 'boolean') return booleanOf(js`${value}`);
  return typeof value === 'number' ? integerOf(js`${value}`) : valueOf(stage.constant(value));
}

function emitSubscript(subject: Code, index: Code, stage: Stage): Typed {
  const isInList = js`isList(${subject}) && typeof ${index} === 'number' && (${index} >>> 0) === ${index} && ${index} < (${subject}).length`;
  return valueOf(
    stage.declare(js`${isInList} ? (${subject})[${index}] : subscriptOf(environment, ${subject}, ${index})`),
  );
}

function emitBinary(
  operator: Exclude<BinaryOperator, 'in'>,
  { left, right }: ExpressionOf<'binary'>,
  scope: Scope,
  stage: Stage,
): Typed {
  const subject = emitExpression(left, scope, stage);
  const cell = unreadCellOf(subject, stage);
  if (cell !== undefined && (operator === 'startsWith' || operator === 'endsWith')) {
    const test = operator === 'startsWith' ? js`cellStartsWith` : js`cellEndsWith`;
    return booleanOf(stage.declare(js`${test}(${cell}, ${emitValue(right, scope, stage)})`));
  }
  const [a, b] = [valueCode(subject, stage), emitValue(right, scope, stage)];
  // Sums and differences of two 32-bit integers are exact, and most arithmetic is that.
  const areSmall = js`typeof ${a} === 'number' && typeof ${b} === 'number' && (${a} | 0) === ${a} && (${b} | 0) === ${b}`;
  const operations: Record<typeof operator, () => Code> = {
    '+': () => js`${areSmall} ? ${a} + ${b} : add(${a}, ${b}, ${stage.memory})`,
    '-': () => js`${areSmall} ? ${a} - ${b} : subtract(${a}, ${b})`,
    '*': () => js`multiply(${a}, ${b})`,
    '/': () => js`divide(${a}, ${b})`,
    '%': () => js`${areSmall} && ${a} >= 0 && ${b} > 0 ? ${a} % ${b} : modulo(${a}, ${b})`,
    '^': () => js`power(${a}, ${b})`,
    '||': () => js`concatenate(${a}, ${b}, ${stage.memory})`,
    startsWith: () => js`startsWith(${a}, ${b})`,
    endsWith: () => js`endsWith(${a}, ${b})`,
    contains: () => js`contains(${a}, ${b})`,
    '=~': () => js`matchesRegex(${a}, ${b})`,
  };
  if (operator === '=~' || operator === 'contains') stage.line(js`fuel -= fuelToRead(${a});`);
  const result = stage.declare(operations[operator]());
  return ['startsWith', 'endsWith', 'contains', '=~'].includes(operator) ? booleanOf(result) : valueOf(result);
}

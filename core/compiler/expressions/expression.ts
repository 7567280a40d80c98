import type { BinaryOperator, Expression, MapEntry } from '../../binder/index.js';
import { float, instantComponentReader } from '../../values/index.js';
import { type Code, js } from '../codegen/code.js';
import { booleanOf, box, integerOf, isEntity, isNull, type Scope, type Typed, valueOf } from '../codegen/scope.js';
import type { Stage } from '../codegen/stage.js';
import { emitHit } from '../profile.js';
import { emitCall } from './call.js';
import { emitComprehension, emitQuantifier } from './iteration.js';
import { emitLabelTest } from './label-test.js';
import { emitCase, emitComparison, emitLogic, emitMembership, emitTrueOnError, emitTruth } from './logic.js';
import { emitPath } from './path.js';
import { emitReduce } from './reduce.js';
import { isConstant } from './reuse.js';
import { emitSubquery } from './subquery.js';
import { emitTableList } from './table-value.js';

export type ExpressionOf<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

/** Emits the statements that evaluate an expression. */
export function emitExpression(expression: Expression, scope: Scope, stage: Stage): Typed {
  const isWorthKeeping = ['call', 'list', 'map', 'comprehension', 'reduce'].includes(expression.kind) && stage.isInLoop;
  if (!isWorthKeeping || !isConstant(expression)) return emitByKind(expression, scope, stage);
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
      return emitBinary(expression.operator, value(expression.left), value(expression.right), stage);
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

function emitProperty(subject: Typed, key: string, scope: Scope, stage: Stage): Typed {
  if (!isEntity(subject)) {
    const [value, name] = [valueCode(subject, stage), stage.constant(key)];
    const stored = js`isStoredNode(${value}) ? readProperty(${stage.column('node', key)}, (${value}).nodeId) : null`;
    const fromNode = js`(${stored}) ?? propertyOf(environment, ${value}, ${name})`;
    const component = instantComponentReader(key);
    const fromOther = component === null ? fromNode : js`${stage.constant(component)}(${value}) ?? (${fromNode})`;
    return valueOf(stage.declare(js`${value} instanceof Map ? (${value}).get(${name}) ?? null : ${fromOther}`));
  }
  const read = js`readProperty(${stage.column(subject.type, key)}, ${subject.code})`;
  if (stage.unit.plan.writes) {
    emitHit(stage);
    // An entity that the statement has deleted has no properties, and asking for one is an error.
    return valueOf(stage.declare(js`${read} ?? propertyOf(environment, ${box(subject)}, ${stage.constant(key)})`));
  }
  return scope.readOnce(read.text, stage, () => {
    emitHit(stage);
    const cell = stage.int(js`cellAt(${stage.column(subject.type, key)}, ${subject.code})`);
    const value = stage.declare(js`readCell(${cell})`);
    stage.cells.set(value, cell);
    return valueOf(value);
  });
}

/** A key of up to this many items is told apart item by item. */
const keyItemsMax = 8;

function emitList(items: readonly Expression[], scope: Scope, stage: Stage): Typed {
  const table = emitTableList(items, stage);
  if (table !== null) return valueOf(stage.declare(table));
  const values = items.map((item) => detached(emitExpression(item, scope, stage), stage));
  const list = stage.declare(js`[${values.map(box)}]`);
  if (values.length > 0 && values.length <= keyItemsMax) stage.items.set(list, values);
  return valueOf(list);
}

function emitMap(entries: readonly MapEntry[], scope: Scope, stage: Stage): Typed {
  const isSmall = entries.length > 0 && entries.length <= keyItemsMax;
  if (!isSmall || new Set(entries.map(({ key }) => key)).size < entries.length)
    return valueOf(emitEntries(js`new Map()`, entries, scope, stage));
  const values = entries.map(({ value }) => detached(emitExpression(value, scope, stage), stage));
  const map = stage.declare(js`new Map()`);
  entries.forEach(({ key }, at) => stage.line(js`${map}.set(${stage.constant(key)}, ${box(values[at])});`));
  stage.items.set(map, values);
  return valueOf(map);
}

/** An entity as it is, and anything else as a value in a variable. */
const detached = (typed: Typed, stage: Stage): Typed => (isEntity(typed) ? typed : valueOf(valueCode(typed, stage)));

function emitEntries(start: Code, entries: readonly MapEntry[], scope: Scope, stage: Stage): Code {
  const map = stage.declare(start);
  for (const { key, value } of entries) {
    stage.line(js`${map}.set(${stage.constant(key)}, ${box(emitExpression(value, scope, stage))});`);
  }
  return map;
}

function emitMapProjection(
  { subject, all, entries }: ExpressionOf<'mapProjection'>,
  scope: Scope,
  stage: Stage,
): Typed {
  const source = emitExpression(subject, scope, stage);
  const result = stage.declare(js`null`);
  stage.if(js`!(${isNull(source)})`, () => {
    const start = all ? js`copyOfEntries(environment, ${box(source)})` : js`new Map()`;
    stage.line(js`${result} = ${emitEntries(start, entries, scope, stage)};`);
  });
  return valueOf(result);
}

function emitBinary(operator: Exclude<BinaryOperator, 'in'>, a: Code, b: Code, stage: Stage): Typed {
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

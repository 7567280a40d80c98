import type { CypherVersion } from '../callables/index.js';
import { commonType, either, elementType, listType, mayBe, type StaticType, T } from './static-type.js';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '^' | '||';

interface Overload {
  readonly left: StaticType;
  readonly right: StaticType;
  readonly result: StaticType | ((left: StaticType, right: StaticType) => StaticType);
}

function overload(left: StaticType, right: StaticType, result: Overload['result']): Overload {
  return { left, right, result };
}

/** What an operand adds to a concatenated list: its elements, or itself. */
function contribution(type: StaticType): StaticType {
  if (type.kinds === T.list.kinds) return elementType(type);
  return mayBe(type, T.list) ? T.any : type;
}

function concatenation(left: StaticType, right: StaticType): StaticType {
  return listType(commonType(contribution(left), contribution(right)));
}

const numeric = [
  overload(T.integer, T.integer, T.integer),
  overload(T.float, T.number, T.float),
  overload(T.number, T.float, T.float),
];
const temporal = [
  overload(T.duration, T.duration, T.duration),
  overload(T.instant, T.duration, (left) => ({ kinds: left.kinds & T.instant.kinds, element: null })),
];

const overloads: Readonly<Record<ArithmeticOperator, readonly Overload[]>> = {
  '+': [
    ...numeric,
    ...temporal,
    overload(T.duration, T.instant, (_, right) => ({ kinds: right.kinds & T.instant.kinds, element: null })),
    overload(T.string, either(T.string, T.number), T.string),
    overload(T.number, T.string, T.string),
    overload(T.list, T.any, concatenation),
    overload(T.any, T.list, concatenation),
  ],
  '-': [...numeric, ...temporal],
  '*': [...numeric, overload(T.duration, T.number, T.duration), overload(T.number, T.duration, T.duration)],
  '/': [...numeric, overload(T.duration, T.number, T.duration)],
  '%': numeric,
  '^': [overload(T.number, T.number, T.float)],
  '||': [overload(T.string, T.string, T.string), overload(T.list, T.list, concatenation)],
};

const printable = either(T.boolean, T.point, T.duration, T.instant, T.vector);

/** Cypher 25 joins a string with more types. */
const additionIn25 = [
  ...overloads['+'],
  overload(T.string, printable, T.string),
  overload(printable, T.string, T.string),
];

function overloadsOf(operator: ArithmeticOperator, version: CypherVersion): readonly Overload[] {
  return operator === '+' && version === 25 ? additionIn25 : overloads[operator];
}

export function leftOperandType(operator: ArithmeticOperator, version: CypherVersion): StaticType {
  return either(...overloadsOf(operator, version).map(({ left }) => left));
}

export function rightOperandType(operator: ArithmeticOperator, left: StaticType, version: CypherVersion): StaticType {
  return either(
    ...overloadsOf(operator, version)
      .filter((entry) => mayBe(left, entry.left))
      .map(({ right }) => right),
  );
}

export function resultType(
  operator: ArithmeticOperator,
  left: StaticType,
  right: StaticType,
  version: CypherVersion,
): StaticType {
  const results = overloadsOf(operator, version)
    .filter((entry) => mayBe(left, entry.left) && mayBe(right, entry.right))
    .map(({ result }) => (typeof result === 'function' ? result(left, right) : result));
  return either(...results);
}

import { arithmeticError, type DatabaseError, typeError } from '../errors/index.js';
import { ensureRoomForList, ensureRoomForString, type MemoryAccount } from './memory.js';
import { addDuration, addDurations, divideDuration, multiplyDuration } from './temporal/arithmetic.js';
import { DurationValue } from './temporal/duration.js';
import { isInstant } from './temporal/instants.js';
import { scalarText } from './text.js';
import { typeNameOf } from './type-text.js';
import {
  asList,
  float,
  integer,
  type IntegerValue,
  isInteger,
  isNumber,
  type ListValue,
  toDouble,
  type Value,
} from './value.js';

// Each operator has a fast path for two safe integers or two plain floats, and leaves the rest to a slower function.

const isSafe = Number.isSafeInteger;

/** The one form of an INTEGER, or an error if it does not fit 64 bits. */
export function checkedInteger(value: bigint): IntegerValue {
  if (BigInt.asIntN(64, value) !== value) throw arithmeticError('long overflow');
  return integer(value);
}

function mismatch(operator: string, a: Value, b: Value): DatabaseError {
  return typeError(`Cannot apply ${operator} to ${typeNameOf(a)} and ${typeNameOf(b)}`);
}

function divisionByZero(): DatabaseError {
  return arithmeticError('/ by zero', '22012');
}

function joinStrings(a: string, b: string, memory: MemoryAccount): string {
  ensureRoomForString(memory, a.length + b.length);
  return a + b;
}

function joinLists(a: ListValue, b: ListValue, memory: MemoryAccount): ListValue {
  ensureRoomForList(memory, a.length + b.length);
  return a.concat(b);
}

/** `list + value`, for a list that nothing else refers to. */
export function appendInPlace(list: Value[], value: Value, memory: MemoryAccount): Value {
  if (value === null) return null;
  const items = asList(value) ?? [value];
  ensureRoomForList(memory, list.length + items.length);
  for (const item of items) list.push(item);
  return list;
}

export function add(a: Value, b: Value, memory: MemoryAccount): Value {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b;
    if (!isSafe(a) || !isSafe(b)) return float(sum);
    if (isSafe(sum)) return sum;
  }
  return addOthers(a, b, memory);
}

function addOthers(a: Value, b: Value, memory: MemoryAccount): Value {
  if (a === null || b === null) return null;
  if (typeof a === 'string' && typeof b === 'string') return joinStrings(a, b, memory);
  if (isInteger(a) && isInteger(b)) return checkedInteger(BigInt(a) + BigInt(b));
  if (isNumber(a) && isNumber(b)) return float(toDouble(a) + toDouble(b));
  const [left, right] = [asList(a), asList(b)];
  if (left !== null || right !== null) return joinLists(left ?? [a], right ?? [b], memory);
  if (typeof a === 'string' || typeof b === 'string') {
    const [first, second] = [scalarText(a), scalarText(b)];
    if (first !== null && second !== null) return joinStrings(first, second, memory);
  }
  if (b instanceof DurationValue) {
    if (a instanceof DurationValue) return addDurations(a, b, 1);
    if (isInstant(a)) return addDuration(a, b, 1);
  }
  if (a instanceof DurationValue && isInstant(b)) return addDuration(b, a, 1);
  throw mismatch('+', a, b);
}

/** `a || b`, which converts nothing. */
export function concatenate(a: Value, b: Value, memory: MemoryAccount): Value {
  if (typeof a === 'string' && typeof b === 'string') return joinStrings(a, b, memory);
  const [left, right] = [asList(a), asList(b)];
  if (left !== null && right !== null) return joinLists(left, right, memory);
  if ((a === null || b === null) && (typeof (a ?? b ?? '') === 'string' || (left ?? right) !== null)) return null;
  throw mismatch('||', a, b);
}

export function subtract(a: Value, b: Value): Value {
  if (typeof a === 'number' && typeof b === 'number') {
    const difference = a - b;
    if (!isSafe(a) || !isSafe(b)) return float(difference);
    if (isSafe(difference)) return difference;
  }
  return subtractOthers(a, b);
}

function subtractOthers(a: Value, b: Value): Value {
  if (a === null || b === null) return null;
  if (isInteger(a) && isInteger(b)) return checkedInteger(BigInt(a) - BigInt(b));
  if (isNumber(a) && isNumber(b)) return float(toDouble(a) - toDouble(b));
  if (b instanceof DurationValue) {
    if (a instanceof DurationValue) return addDurations(a, b, -1);
    if (isInstant(a)) return addDuration(a, b, -1);
  }
  throw mismatch('-', a, b);
}

/** As in Neo4j this is `0 - value`, so it turns no zero negative. */
export function negate(value: Value): Value {
  if (value !== null && !isNumber(value)) throw typeError(`Cannot negate ${typeNameOf(value)}`);
  return subtract(0, value);
}

export function multiply(a: Value, b: Value): Value {
  if (typeof a === 'number' && typeof b === 'number') {
    const product = a * b;
    if (!isSafe(a) || !isSafe(b)) return float(product);
    // Adding zero turns -0, which is no integer, into 0.
    if (isSafe(product)) return product + 0;
  }
  return multiplyOthers(a, b);
}

function multiplyOthers(a: Value, b: Value): Value {
  if (a === null || b === null) return null;
  if (isInteger(a) && isInteger(b)) return checkedInteger(BigInt(a) * BigInt(b));
  if (isNumber(a) && isNumber(b)) return float(toDouble(a) * toDouble(b));
  if (a instanceof DurationValue && isNumber(b)) return multiplyDuration(a, b);
  if (b instanceof DurationValue && isNumber(a)) return multiplyDuration(b, a);
  throw mismatch('*', a, b);
}

/** Exact for safe integers: rounding moves a / b by less than 1 / b, so never up to the next whole number. */
function quotient(a: number, b: number): number {
  return Math.trunc(a / b) + 0;
}

/** As in Neo4j, the INTEGER zero is refused whatever the dividend, even a float or null. */
export function divide(a: Value, b: Value): Value {
  if (b === 0) throw divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') {
    return isSafe(a) && isSafe(b) ? quotient(a, b) : float(a / b);
  }
  if (a === null || b === null) return null;
  if (isInteger(a) && isInteger(b)) return integer(BigInt.asIntN(64, BigInt(a) / BigInt(b)));
  if (isNumber(a) && isNumber(b)) return float(toDouble(a) / toDouble(b));
  if (a instanceof DurationValue && isNumber(b)) return divideDuration(a, b);
  throw mismatch('/', a, b);
}

export function modulo(a: Value, b: Value): Value {
  // Beyond 32 bits, V8's own `%` is a slow call.
  if (typeof a === 'number' && typeof b === 'number' && isSafe(a) && isSafe(b) && b !== 0)
    return a - quotient(a, b) * b;
  return moduloOthers(a, b);
}

function moduloOthers(a: Value, b: Value): Value {
  if (isInteger(a) && isInteger(b)) {
    if (b === 0) throw divisionByZero();
    return integer(BigInt(a) % BigInt(b));
  }
  if (a === null || b === null) return null;
  if (isNumber(a) && isNumber(b)) return float(toDouble(a) % toDouble(b));
  throw mismatch('%', a, b);
}

export function power(a: Value, b: Value): Value {
  if (a === null || b === null) return null;
  if (!isNumber(a) || !isNumber(b)) throw mismatch('^', a, b);
  const [base, exponent] = [toDouble(a), toDouble(b)];
  // V8's own power can be an ulp off even where the result is a whole number, as for 10 ** 308.
  if (isSafe(base) && isSafe(exponent) && exponent > 2 && exponent * Math.log2(Math.abs(base)) < 1024) {
    if (Math.abs(base) > 1) return float(Number(BigInt(base) ** BigInt(exponent)));
  }
  return float(base ** exponent);
}

import { DatabaseError } from '../errors/index.js';
import { asList, isInteger, isNumber, type ListValue, toDouble, typeNameOf, type Value } from '../values/index.js';

export function invalidInput(functionName: string, expected: string, value: Value): DatabaseError {
  const message = `Invalid input for function '${functionName}()': Expected ${expected}, got: ${typeNameOf(value)}`;
  return new DatabaseError('Neo.ClientError.Statement.TypeError', message, { gqlStatus: '22N38' });
}

export function outOfRange(functionName: string, reason: string): DatabaseError {
  const message = `Function argument to '${functionName}()' is out of range: ${reason}`;
  return new DatabaseError('Neo.ClientError.Statement.ArgumentError', message, { gqlStatus: '22N38' });
}

export function stringArgument(functionName: string, value: Value): string {
  if (typeof value !== 'string') throw invalidInput(functionName, 'a STRING', value);
  return value;
}

export function numberArgument(functionName: string, value: Value): number {
  if (typeof value === 'number') return value;
  if (!isNumber(value)) throw invalidInput(functionName, 'a number', value);
  return toDouble(value);
}

/** A position or a length. A fraction is dropped, as in Neo4j. */
export function countArgument(functionName: string, value: Value): number {
  return Math.trunc(numberArgument(functionName, value)) || 0;
}

export function integerArgument(functionName: string, value: Value): number {
  if (!isInteger(value)) throw invalidInput(functionName, 'an INTEGER', value);
  return Number(value);
}

export function listArgument(functionName: string, value: Value): ListValue {
  const list = asList(value);
  if (list === null) throw invalidInput(functionName, 'a LIST', value);
  return list;
}

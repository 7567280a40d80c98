import type { Aggregator } from '../callables/index.js';
import { argumentError, arithmeticError, assert, DatabaseError, typeError } from '../errors/index.js';
import {
  asList,
  EquivalenceMap,
  estimateBytes,
  isFloat,
  isInteger,
  isNumber,
  type ListValue,
  type MemoryAccount,
  NodeRef,
  RelationshipRef,
  toDisplayString,
  toDouble,
  typeNameOf,
  type Value,
} from '../values/index.js';

/** A list counts as true unless it is empty, and a map always does, which Neo4j still allows. */
export function truthOf(value: Value): boolean | null {
  if (value === null || typeof value === 'boolean') return value;
  if (value instanceof Map) return true;
  const list = asList(value);
  if (list === null) throw typeError(`A predicate must be a BOOLEAN, but was ${typeNameOf(value)}`);
  return list.length > 0;
}

/** The error to defer: the earliest. Only an expression's error can be deferred; a limit or lock error is rethrown. */
export function deferredError(earlier: DatabaseError | null, error: unknown): DatabaseError {
  if (error instanceof DatabaseError && error.code.startsWith('Neo.ClientError.Statement.')) return earlier ?? error;
  throw error;
}

/** -1 for null, and for a virtual node, which no pattern matches. */
export function nodeIdOf(value: Value): number {
  if (value instanceof NodeRef) return Math.max(value.nodeId, -1);
  if (value === null) return -1;
  throw typeError(`Expected a NODE, but got ${typeNameOf(value)}`);
}

export function relationshipIdOf(value: Value): number {
  if (value instanceof RelationshipRef) return Math.max(value.relationshipId, -1);
  if (value === null) return -1;
  throw typeError(`Expected a RELATIONSHIP, but got ${typeNameOf(value)}`);
}

export function itemsOf(value: Value): ListValue {
  return asList(value) ?? (value === null ? [] : [value]);
}

export function distinctItemsOf(value: Value): ListValue {
  const seen = new EquivalenceMap<null>();
  for (const item of itemsOf(value)) seen.set(item, null);
  return seen.keys;
}

/** The length of `range(start, end, step)`, or -1 unless the arguments are safe integers and the step is not 0. */
export function rangeLength(start: Value, end: Value, step: Value): number {
  if (typeof start !== 'number' || typeof end !== 'number' || typeof step !== 'number' || step === 0) return -1;
  if (![start, end, step, end - start].every(Number.isSafeInteger)) return -1;
  const distance = end - start;
  return distance !== 0 && distance < 0 !== step < 0 ? 0 : Math.abs((distance - (distance % step)) / step) + 1;
}

export function rowLimitOf(value: Value, clause: string): number {
  if (isInteger(value) && value >= 0) return Number(value);
  const message = `${clause} takes a non-negative integer, but got ${toDisplayString(value)}`;
  throw isInteger(value) || isFloat(value) ? argumentError(message) : typeError(message);
}

export function urlOf(value: Value): string {
  if (typeof value === 'string') return value;
  throw typeError(`LOAD CSV takes its address as a STRING, but got ${typeNameOf(value)}`);
}

/** Counts are multiplied as doubles, so a count without enumeration can outgrow what they hold exactly. */
export function exactCount(count: number): number {
  if (count > Number.MAX_SAFE_INTEGER)
    throw arithmeticError('The count is above 2^53, the most that can be counted exactly');
  return count;
}

/** An aggregation's weight, or a count in a partial state. */
export function countOf(value: Value): number {
  const count = typeof value === 'number' ? value : value === null ? 0 : isNumber(value) ? toDouble(value) : NaN;
  assert(count >= 0, 'a weight is a count');
  return count;
}

/** `sum + value * weight` if all of that is exact in plain integers, and otherwise NaN. */
export function integerSum(sum: unknown, value: Value, weight: number): number {
  if (typeof sum !== 'number' || typeof value !== 'number' || !Number.isInteger(value)) return NaN;
  const term = value * weight;
  return Number.isSafeInteger(term) && Number.isSafeInteger(sum + term) ? sum + term : NaN;
}

export function startSum(aggregator: Aggregator, sum: number): Aggregator {
  if (sum !== 0) aggregator.add(sum);
  return aggregator;
}

/** Checks that a growing list fits in memory. Estimating its size is costly, so it is done at ever longer intervals. */
export function checkListSize(list: Value[], memory: MemoryAccount): void {
  const { length } = list;
  if (length >= 64 && ((length & (length - 1)) === 0 || (length & 0xffff) === 0))
    memory.ensureRoom(estimateBytes(list));
}

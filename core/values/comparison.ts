import type { PointValue } from './point.js';
import type { DurationValue } from './temporal/duration.js';
import {
  type DateTimeValue,
  type DateValue,
  type LocalDateTimeValue,
  type LocalTimeValue,
  nanosPerDay,
  nanosPerSecond,
  type TimeValue,
} from './temporal/instants.js';
import type { UuidValue } from './uuid.js';
import {
  asList,
  isList,
  isMap,
  kindOf,
  type ListValue,
  type MapValue,
  type NodeRef,
  type NumberValue,
  type PathRef,
  type RelationshipRef,
  type Value,
  type ValueKind,
} from './value.js';
import { coordinateTypes, type VectorValue } from './vector.js';

/**
 * Cypher relates values in three ways:
 *
 * 1. Equality (`=`) and comparison (`<`), which give null where they cannot tell.
 * 2. The total order of ORDER BY, `min` and `max`.
 * 3. Equivalence, for DISTINCT and grouping: exactly the values that the total order does not tell apart.
 */

/** Where each kind stands in the total order. Integers and floats share a place. */
export const orderRanks: Readonly<Record<ValueKind, number>> = {
  map: 0,
  node: 1,
  relationship: 2,
  list: 3,
  path: 4,
  vector: 5,
  point: 6,
  dateTime: 7,
  localDateTime: 8,
  date: 9,
  time: 10,
  localTime: 11,
  duration: 12,
  string: 13,
  boolean: 14,
  uuid: 15,
  integer: 16,
  float: 16,
  null: 17,
};

const highUnit = /[\ud800-\uffff]/;

/** By code point, where JavaScript's `<` goes by UTF-16 unit. The two differ only if a surrogate decides. */
export function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  const length = Math.min(a.length, b.length);
  for (let index = 0; index < length; index++) {
    // `<` passes a long common prefix much faster, and its order differs only where both strings have a high unit.
    if (index === 16 && !highUnit.test(a)) return a < b ? -1 : 1;
    const x = a.charCodeAt(index);
    const y = b.charCodeAt(index);
    if (x === y) continue;
    if (x < 0xd800 || y < 0xd800) return x - y;
    return (x < 0xe000 ? x + 0x2000 : x - 0x800) - (y < 0xe000 ? y + 0x2000 : y - 0x800);
  }
  return a.length - b.length;
}

/** JavaScript compares a `number` with a `bigint` exactly. */
function exact(value: NumberValue): number | bigint {
  return typeof value === 'object' ? value.value : value;
}

/** NaN comes last. */
function compareNumbers(a: number | bigint, b: number | bigint): number {
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}

function compareSequences<T>(a: ArrayLike<T>, b: ArrayLike<T>, compare: (x: T, y: T) => number): number {
  const length = Math.min(a.length, b.length);
  for (let index = 0; index < length; index++) {
    const order = compare(a[index], b[index]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function compareMaps(a: MapValue, b: MapValue, compare: (x: Value, y: Value) => number): number {
  if (a.size !== b.size) return a.size - b.size;
  const keys = [...a.keys()].sort();
  const byKeys = compareSequences(keys, [...b.keys()].sort(), (x, y) => (x < y ? -1 : x > y ? 1 : 0));
  return byKeys || compareSequences(keys, keys, (key) => compare(a.get(key)!, b.get(key)!));
}

function compareDateTimes(a: DateTimeValue, b: DateTimeValue): number {
  const days = Math.max(-9, Math.min(9, a.epochDay - b.epochDay));
  const offsets = a.offsetSeconds - b.offsetSeconds;
  const instants = days * nanosPerDay + a.nanoOfDay - b.nanoOfDay - offsets * nanosPerSecond;
  return instants || offsets || compareStrings(a.zone ?? '', b.zone ?? '');
}

function compareDurations(a: DurationValue, b: DurationValue): number {
  return (
    compareNumbers(a.averageSeconds, b.averageSeconds) ||
    a.nanoseconds - b.nanoseconds ||
    compareNumbers(a.months, b.months) ||
    compareNumbers(a.days, b.days)
  );
}

function compareVectors(a: VectorValue, b: VectorValue): number {
  return (
    coordinateTypes.indexOf(a.coordinateType) - coordinateTypes.indexOf(b.coordinateType) ||
    a.coordinates.length - b.coordinates.length ||
    compareSequences<number | bigint>(a.coordinates, b.coordinates, compareNumbers)
  );
}

/** Orders two values of one kind. */
const orderOfKind: Readonly<Record<ValueKind, (a: never, b: never) => number>> = {
  null: () => 0,
  boolean: (a: boolean, b: boolean) => Number(a) - Number(b),
  string: compareStrings,
  uuid: (a: UuidValue, b: UuidValue) => compareStrings(a.text, b.text),
  integer: (a: NumberValue, b: NumberValue) => compareNumbers(exact(a), exact(b)),
  float: (a: NumberValue, b: NumberValue) => compareNumbers(exact(a), exact(b)),
  date: (a: DateValue, b: DateValue) => a.epochDay - b.epochDay,
  localTime: (a: LocalTimeValue, b: LocalTimeValue) => a.nanoOfDay - b.nanoOfDay,
  time: (a: TimeValue, b: TimeValue) =>
    a.nanoOfDay - b.nanoOfDay - (a.offsetSeconds - b.offsetSeconds) * nanosPerSecond ||
    a.offsetSeconds - b.offsetSeconds,
  localDateTime: (a: LocalDateTimeValue, b: LocalDateTimeValue) => a.epochDay - b.epochDay || a.nanoOfDay - b.nanoOfDay,
  dateTime: compareDateTimes,
  duration: compareDurations,
  point: (a: PointValue, b: PointValue) =>
    a.srid - b.srid || compareSequences(a.coordinates, b.coordinates, compareNumbers),
  vector: compareVectors,
  node: (a: NodeRef, b: NodeRef) => a.nodeId - b.nodeId,
  relationship: (a: RelationshipRef, b: RelationshipRef) => a.relationshipId - b.relationshipId,
  path: (a: PathRef, b: PathRef) => compareSequences(a.ids, b.ids, compareNumbers),
  map: (a: MapValue, b: MapValue) => compareMaps(a, b, compareForOrder),
  list: (a: ListValue, b: ListValue) => compareSequences(asList(a)!, asList(b)!, compareForOrder),
};

/** The total order: negative, zero or positive. Null is greatest. */
export function compareForOrder(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') return compareNumbers(a, b);
  if (typeof a === 'string' && typeof b === 'string') return compareStrings(a, b);
  const kind = kindOf(a);
  return orderRanks[kind] - orderRanks[kindOf(b)] || orderOfKind[kind](a as never, b as never);
}

/** As DISTINCT sees it: null is null, NaN is NaN, and 1 is 1.0. */
export function equivalent(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (typeof a === 'string' || typeof b === 'string') return false;
  if (isList(a) && isList(b)) {
    if (a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!equivalent(a[index], b[index])) return false;
    return true;
  }
  return isMap(a) && isMap(b) ? mapsEquivalent(a, b) : compareForOrder(a, b) === 0;
}

function mapsEquivalent(a: MapValue, b: MapValue): boolean {
  if (a.size !== b.size) return false;
  for (const [key, value] of a) {
    const other = b.get(key);
    if (other === undefined || !equivalent(value, other)) return false;
  }
  return true;
}

/** `a = b`. */
export function equals(a: Value, b: Value): boolean | null {
  if (a === null || b === null) return null;
  if (typeof a !== 'object' && typeof a === typeof b) return a === b;
  const kind = kindOf(a);
  if (orderRanks[kind] !== orderRanks[kindOf(b)]) return false;
  if (kind === 'list') return listsEqual(asList(a)!, asList(b)!);
  if (kind === 'map') return mapsEqual(a as MapValue, b as MapValue);
  return orderOfKind[kind](a as never, b as never) === 0;
}

function listsEqual(a: ListValue, b: ListValue): boolean | null {
  if (a.length !== b.length) return false;
  let result: true | null = true;
  for (let index = 0; index < a.length; index++) {
    const same = equals(a[index], b[index]);
    if (same === false) return false;
    if (same === null) result = null;
  }
  return result;
}

function mapsEqual(a: MapValue, b: MapValue): boolean | null {
  if (a.size !== b.size) return false;
  let result: true | null = true;
  for (const [key, value] of a) {
    const other = b.get(key);
    const same = other !== undefined && equals(value, other);
    if (same === false) return false;
    if (same === null) result = null;
  }
  return result;
}

/** `a <> b`. */
export function notEquals(a: Value, b: Value): boolean | null {
  const same = equals(a, b);
  return same === null ? null : !same;
}

/** Negative, zero or positive; NaN where the values cannot be compared. */
function comparePartially(a: Value, b: Value): number {
  if (a === null || b === null || a !== a || b !== b) return NaN;
  const kind = kindOf(a);
  if (orderRanks[kind] !== orderRanks[kindOf(b)]) return NaN;
  if (kind === 'list') return compareSequences(asList(a)!, asList(b)!, comparePartially);
  if (kind === 'map') return compareMaps(a as MapValue, b as MapValue, comparePartially);
  const order = orderOfKind[kind](a as never, b as never);
  return order !== 0 && !isRangeComparable(kind) ? NaN : order;
}

/** Whether `<` orders values of this kind. Durations, points, vectors and UUIDs sort, but are only ever equal or not. */
export function isRangeComparable(kind: ValueKind): boolean {
  return kind !== 'duration' && kind !== 'point' && kind !== 'vector' && kind !== 'uuid';
}

function isLess(a: Value, b: Value, orEqual: boolean): boolean | null {
  const order = comparePartially(a, b);
  if (order === 0) return orEqual || (isRangeComparable(kindOf(a)) ? false : null);
  if (order === order) return order < 0;
  // NaN is neither less nor greater than any number, where other things that do not compare give null.
  return orderRanks[kindOf(a)] === orderRanks.float && orderRanks[kindOf(b)] === orderRanks.float ? false : null;
}

export function lessThan(a: Value, b: Value): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a < b;
  return typeof a === 'string' && typeof b === 'string' ? compareStrings(a, b) < 0 : isLess(a, b, false);
}

export function lessThanOrEqual(a: Value, b: Value): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a <= b;
  return typeof a === 'string' && typeof b === 'string' ? compareStrings(a, b) <= 0 : isLess(a, b, true);
}

export function greaterThan(a: Value, b: Value): boolean | null {
  return lessThan(b, a);
}

export function greaterThanOrEqual(a: Value, b: Value): boolean | null {
  return lessThanOrEqual(b, a);
}

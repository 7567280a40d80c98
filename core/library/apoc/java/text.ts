// Values as Java's `toString` writes them. APOC puts these texts into keys, hashes, messages and exports.

import {
  endOfRelationship,
  type FunctionEnvironment,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import {
  asList,
  EquivalenceMap,
  equivalent,
  formatInstant,
  type InstantValue,
  integer,
  type IntegerValue,
  isFloat,
  isInstant,
  isInteger,
  isList,
  isMap,
  type ListValue,
  type MapValue,
  NodeRef,
  type NumberValue,
  PathRef,
  RelationshipRef,
  scalarText,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { joinTexts } from '../../cypher/strings.js';
import { keysInHashOrder } from '../../hash-order.js';

/** Java leaves out zero seconds, and writes a fraction in groups of three digits. */
export function javaInstantText(value: InstantValue): string {
  const text = formatInstant(value);
  if (value.kind === 'date') return text;
  return text.replace(/(\d\d:\d\d):(\d\d)(?:\.(\d+))?/, (_, clock: string, seconds: string, fraction?: string) => {
    if (fraction === undefined) return seconds === '00' ? clock : `${clock}:${seconds}`;
    return `${clock}:${seconds}.${fraction.padEnd(Math.ceil(fraction.length / 3) * 3, '0')}`;
  });
}

function pathText({ graph }: FunctionEnvironment, { ids }: PathRef): string {
  let text = `(${ids[0]})`;
  for (let at = 1; at < ids.length; at += 2) {
    const step = `[${ids[at] < 0 ? '' : graph.tokens.types.nameOf(graph.typeOf(ids[at]))},${ids[at]}]`;
    text += `${ids[at] < 0 || graph.startOf(ids[at]) === ids[at - 1] ? `-${step}->` : `<-${step}-`}(${ids[at + 1]})`;
  }
  return text;
}

/** A map that Neo4j hands to a plug-in has a table no larger than it needs. */
export function javaKeysOf(map: MapValue): string[] {
  return keysInHashOrder(keysInHashOrder(map.keys()), map.size);
}

/** Strings have no quotes, and maps use `=`. */
export function javaText(environment: FunctionEnvironment, value: Value): string {
  if (typeof value === 'string') return value;
  if (isInstant(value)) return javaInstantText(value);
  if (value instanceof NodeRef) return `Node[${value.nodeId}]`;
  if (value instanceof PathRef) return pathText(environment, value);
  if (value instanceof RelationshipRef) {
    const [start, end] = [startOfRelationship(environment, value), endOfRelationship(environment, value)];
    return `(${start.nodeId})-[${typeOfRelationship(environment, value)},${value.relationshipId}]->(${end.nodeId})`;
  }
  const joined = (texts: string[]): string => joinTexts(environment.memory, texts, ', ');
  if (isMap(value))
    return `{${joined(javaKeysOf(value).map((key) => `${key}=${javaText(environment, value.get(key)!)}`))}}`;
  const list = asList(value);
  return list === null ? (scalarText(value) ?? 'null') : `[${joined(list.map((item) => javaText(environment, item)))}]`;
}

/** Java's `equals`, for which 1 and 1.0 differ at any depth. */
export function javaEquals(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (isList(a)) return isList(b) && a.length === b.length && a.every((item, at) => javaEquals(item, b[at]));
  if (!isMap(a)) return isFloat(a) === isFloat(b) && equivalent(a, b);
  return isMap(b) && a.size === b.size && [...a].every(([key, item]) => b.has(key) && javaEquals(item, b.get(key)!));
}

/** The items without those that `javaEquals` an earlier one. */
export function javaDistinct(items: ListValue): Value[] {
  const seen = new EquivalenceMap<Value[]>();
  return items.filter((item) => {
    const alike = seen.get(item);
    if (alike === undefined) return seen.set(item, [item]);
    return !alike.some((other) => javaEquals(item, other)) && alike.push(item) > 0;
  });
}

/** Strings by their UTF-16 units. */
export function compareUnits(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function compareIgnoringCase(a: string, b: string): number {
  return compareUnits(a.toLowerCase(), b.toLowerCase());
}

/** A number as Java's `longValue` gives it: without its fraction, and within 64 bits. */
export function longOf(value: NumberValue): IntegerValue {
  if (isInteger(value)) return value;
  const whole = Math.trunc(toDouble(value)) || 0;
  return Math.abs(whole) < 2 ** 63 ? integer(BigInt(whole)) : whole < 0 ? -(2n ** 63n) : 2n ** 63n - 1n;
}

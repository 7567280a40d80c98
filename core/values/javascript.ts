import { typeError } from '../errors/index.js';
import { checkedInteger } from './arithmetic.js';
import { type CypherType, isOfType, isSubtype, membersOf, Types } from './cypher-type.js';
import { dateTimeOfMillis } from './temporal/factories.js';
import { scalarText } from './text.js';
import { formatType, typeNameOf } from './type-text.js';
import {
  float,
  isList,
  isMap,
  type MapValue,
  NodeRef,
  pathElements,
  PathRef,
  RelationshipRef,
  type Value,
  WholeFloat,
} from './value.js';

/**
 * Values as users' own functions and procedures see them. Numbers are `number`s, or `bigint`s beyond 2^53; lists are
 * arrays and maps are objects. Nodes, relationships and paths are frozen objects that describe them, and the remaining
 * types are frozen objects with a `type` and a `toString`. Such an object, given back, is the value that it came from.
 */
export interface EntityReader {
  labels(node: NodeRef): readonly string[];
  type(relationship: RelationshipRef): string;
  ends(relationship: RelationshipRef): readonly [start: NodeRef, end: NodeRef];
  properties(entity: NodeRef | RelationshipRef): MapValue;
}

const originals = new WeakMap<object, Value>();

export function toJavaScript(value: Value, reader: EntityReader): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof WholeFloat) return value.value;
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (isList(value)) return value.map((item) => toJavaScript(item, reader));
  if (isMap(value)) return Object.fromEntries(Array.from(value, ([key, item]) => [key, toJavaScript(item, reader)]));
  const description = Object.freeze(describe(value, reader));
  originals.set(description, value);
  return description;
}

function describe(value: Value, reader: EntityReader): object {
  if (value instanceof NodeRef) {
    const properties = toJavaScript(reader.properties(value), reader);
    return { id: value.nodeId, labels: [...reader.labels(value)], properties };
  }
  if (value instanceof RelationshipRef) {
    const [startId, endId] = reader.ends(value).map((node) => node.nodeId);
    const properties = toJavaScript(reader.properties(value), reader);
    return { id: value.relationshipId, type: reader.type(value), startId, endId, properties };
  }
  if (value instanceof PathRef) {
    const parts = pathElements(value).map((element) => toJavaScript(element, reader));
    return { nodes: parts.filter((_, at) => at % 2 === 0), relationships: parts.filter((_, at) => at % 2 === 1) };
  }
  return { type: typeNameOf(value), toString: () => scalarText(value) };
}

/** `type` decides whether a whole number is an INTEGER or a FLOAT. A `Date` becomes a ZONED DATETIME in UTC. */
export function fromJavaScript(plain: unknown, type: CypherType = Types.any): Value {
  const value = convert(plain, type);
  if (value === null || isOfType(value, type)) return value;
  throw typeError(`Expected ${formatType(type)} but got ${typeNameOf(value)}`);
}

function convert(plain: unknown, type: CypherType): Value {
  if (plain === null || plain === undefined) return null;
  if (typeof plain === 'string' || typeof plain === 'boolean') return plain;
  if (typeof plain === 'number' || typeof plain === 'bigint') {
    if (!isSubtype(Types.integer, { ...type, nullable: true })) return float(Number(plain));
    return typeof plain === 'bigint' ? checkedInteger(plain) : plain + 0;
  }
  if (plain instanceof Uint8Array) return new Uint8Array(plain);
  if (plain instanceof Date && !Number.isNaN(plain.getTime())) return dateTimeOfMillis(plain.getTime());
  if (Array.isArray(plain)) {
    const element = membersOf(type).find((member) => member.kind === 'list')?.element ?? Types.any;
    return Array.from(plain, (item) => convert(item, element));
  }
  const original = originals.get(plain);
  if (original !== undefined) return original;
  if (!(plain instanceof Map) && ![Object.prototype, null].includes(Object.getPrototypeOf(plain))) {
    throw typeError(`Cypher has no value for a JavaScript ${plain.constructor.name}`);
  }
  const entries: Iterable<[unknown, unknown]> = plain instanceof Map ? plain : Object.entries(plain);
  return new Map(Array.from(entries, ([key, item]) => [String(key), convert(item, Types.any)]));
}

import { inspect, types } from 'node:util';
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

/** The constructors of a JavaScript realm. Jest runs tests in one of its own, and compares objects' constructors. */
export type Realm = Pick<typeof globalThis, 'Object' | 'Array' | 'Uint8Array'>;

const originals = new WeakMap<object, Value>();

export function toJavaScript(value: Value, reader: EntityReader, realm: Realm = globalThis): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof WholeFloat) return value.value;
  if (value instanceof Uint8Array) return new realm.Uint8Array(value);
  if (isList(value)) return realm.Array.from(value, (item) => toJavaScript(item, reader, realm));
  if (isMap(value)) {
    return realm.Object.fromEntries(Array.from(value, ([key, item]) => [key, toJavaScript(item, reader, realm)]));
  }
  const description = Object.freeze(describe(value, reader, realm));
  originals.set(description, value);
  return description;
}

function describe(value: Value, reader: EntityReader, realm: Realm): object {
  const plain = (part: Value): unknown => toJavaScript(part, reader, realm);
  const objectOf = (fields: object): object => Object.assign(new realm.Object(), fields);
  if (value instanceof NodeRef) {
    const properties = plain(reader.properties(value));
    return objectOf({ id: value.nodeId, labels: plain(reader.labels(value)), properties });
  }
  if (value instanceof RelationshipRef) {
    const [startId, endId] = reader.ends(value).map((node) => node.nodeId);
    const properties = plain(reader.properties(value));
    return objectOf({ id: value.relationshipId, type: reader.type(value), startId, endId, properties });
  }
  if (value instanceof PathRef) {
    const [nodes, relationships] = [0, 1].map((parity) => pathElements(value).filter((_, at) => at % 2 === parity));
    return objectOf({ nodes: plain(nodes), relationships: plain(relationships) });
  }
  const [type, toString] = [typeNameOf(value), (): string | null => scalarText(value)];
  return Object.defineProperties(objectOf({ type, toString }), {
    toJSON: { value: toString },
    [inspect.custom]: { value: () => `${type} ${toString()}` },
  });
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
  if (types.isUint8Array(plain)) return new Uint8Array(plain);
  if (types.isDate(plain) && !Number.isNaN(plain.getTime())) return dateTimeOfMillis(plain.getTime());
  if (Array.isArray(plain)) {
    const element = membersOf(type).find((member) => member.kind === 'list')?.element ?? Types.any;
    return Array.from(plain, (item) => convert(item, element));
  }
  const original = originals.get(plain);
  if (original !== undefined) return original;
  // The root of a chain of prototypes is `Object.prototype`, of whichever realm.
  const prototype: object | null = Object.getPrototypeOf(plain);
  if (!types.isMap(plain) && prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw typeError(`Cypher has no value for a JavaScript ${plain.constructor.name}`);
  }
  const entries: Iterable<[unknown, unknown]> = types.isMap(plain) ? plain : Object.entries(plain);
  return new Map(Array.from(entries, ([key, item]) => [String(key), convert(item, Types.any)]));
}

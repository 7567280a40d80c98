// Parameters on their way in, and rows on their way out.

import {
  classify,
  type EntityReader,
  fromJavaScript,
  isList,
  isMap,
  type JavaScriptReader,
  type MapValue,
  NodeRef,
  PathRef,
  type Realm,
  RelationshipRef,
  type ResultSink,
  toJavaScript,
  typeError,
  type Value,
  VirtualNode,
  VirtualRelationship,
} from '../../core/index.js';
import type { Row } from './api.js';

const noParameters: MapValue = new Map();

/** An entity's id may name another entity by now, or belong to another database. */
function refuseEntities(value: Value): void {
  if (typeof value !== 'object' || value === null) return;
  if (isList(value) || isMap(value)) for (const item of value.values()) refuseEntities(item);
  else if (value instanceof NodeRef || value instanceof RelationshipRef || value instanceof PathRef) {
    throw typeError('A node, relationship or path cannot be a parameter. Give its id or its properties.');
  }
}

export function mapOfObject(plain: object | undefined, what: 'parameters' | 'metadata'): MapValue {
  if (plain === undefined || plain === null) return noParameters;
  try {
    const map = fromJavaScript(plain);
    refuseEntities(map);
    if (isMap(map)) return map;
  } catch (error) {
    throw classify(error);
  }
  throw new TypeError(`The ${what} must be an object`);
}

/** A copy of plain data whose objects and arrays are the realm's. */
export function copyInto<T>(realm: Realm, data: T): T {
  if (typeof data !== 'object' || data === null) return data;
  if (Array.isArray(data)) return realm.Array.from(data, (item) => copyInto(realm, item)) as T;
  return realm.Object.fromEntries(Object.entries(data).map(([key, item]) => [key, copyInto(realm, item)])) as T;
}

/** Gathers a result's rows as plain objects. */
export class RowGatherer implements ResultSink, JavaScriptReader {
  rows: Row[];
  readonly #realm: Realm;
  readonly #columns: readonly string[];
  /** Assigning to this key would change a row's prototype. */
  readonly #hasProtoKey: boolean;
  #entities!: EntityReader;
  /** Called when rows should be passed on, as the next one may be long in coming. */
  flush?: () => void;

  constructor(realm: Realm, columns: readonly string[]) {
    this.#realm = realm;
    this.#columns = columns;
    this.#hasProtoKey = columns.includes('__proto__');
    this.rows = new realm.Array<Row>();
  }

  row(values: readonly Value[], entities: EntityReader): boolean {
    const [realm, columns] = [this.#realm, this.#columns];
    if (columns.length === 0) return true;
    this.#entities = entities;
    const row: Row = realm === globalThis ? {} : new realm.Object();
    if (this.#hasProtoKey)
      Object.defineProperty(row, '__proto__', { writable: true, enumerable: true, configurable: true });
    for (let at = 0; at < columns.length; at++) row[columns[at]] = toJavaScript(values[at], this, realm);
    this.rows.push(row);
    return true;
  }

  labels(node: NodeRef): readonly string[] {
    return node instanceof VirtualNode ? node.labels : this.#entities.labels(node.nodeId);
  }

  type(relationship: RelationshipRef): string {
    if (relationship instanceof VirtualRelationship) return relationship.type;
    return this.#entities.type(relationship.relationshipId);
  }

  ends(relationship: RelationshipRef): readonly [NodeRef, NodeRef] {
    if (relationship instanceof VirtualRelationship) return [relationship.start, relationship.end];
    const id = relationship.relationshipId;
    return [new NodeRef(this.#entities.start(id)), new NodeRef(this.#entities.end(id))];
  }

  properties(entity: NodeRef | RelationshipRef): MapValue {
    if (entity instanceof VirtualNode || entity instanceof VirtualRelationship) return entity.properties;
    const pairs: Value[] = [];
    const count =
      entity instanceof NodeRef
        ? this.#entities.nodeProperties(entity.nodeId, pairs)
        : this.#entities.relationshipProperties(entity.relationshipId, pairs);
    const properties = new Map<string, Value>();
    for (let at = 0; at < count; at++) properties.set(pairs[2 * at] as string, pairs[2 * at + 1]);
    return properties;
  }
}

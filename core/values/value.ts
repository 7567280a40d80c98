import { threadId } from 'node:worker_threads';
import type { PointValue } from './point.js';
import type { DurationValue } from './temporal/duration.js';
import type { InstantValue } from './temporal/instants.js';
import type { UuidValue } from './uuid.js';
import type { VectorValue } from './vector.js';

/**
 * Cypher's values in JavaScript. Each value has exactly one form:
 *
 * 1. An INTEGER within ±(2^53 - 1) is a `number`, and never -0. Any other INTEGER is a `bigint`.
 * 2. A FLOAT is a `number`, unless that would read as an INTEGER: 2.0 and -0.0 are `WholeFloat`s.
 *
 * So two `number`s compare with JavaScript's own operators, and integer arithmetic allocates nothing.
 * Lists and maps are never changed once another part of the program can see them.
 * A byte array is stored and sent as such, and otherwise behaves as a list of signed integers.
 */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | WholeFloat
  | string
  | ListValue
  | MapValue
  | NodeRef
  | RelationshipRef
  | PathRef
  | Uint8Array
  | InstantValue
  | DurationValue
  | PointValue
  | VectorValue
  | UuidValue;

export type ListValue = readonly Value[];
export type MapValue = ReadonlyMap<string, Value>;
export type IntegerValue = number | bigint;
export type FloatValue = number | WholeFloat;
export type NumberValue = number | bigint | WholeFloat;

export type ValueKind =
  | 'null'
  | 'boolean'
  | 'string'
  | 'uuid'
  | 'integer'
  | 'float'
  | 'date'
  | 'localTime'
  | 'time'
  | 'localDateTime'
  | 'dateTime'
  | 'duration'
  | 'point'
  | 'node'
  | 'relationship'
  | 'vector'
  | 'map'
  | 'list'
  | 'path';

/** A FLOAT whose value is a safe integer. Make one with `float`. */
export class WholeFloat {
  constructor(readonly value: number) {}

  get kind(): 'float' {
    return 'float';
  }
}

export function float(value: number): FloatValue {
  return Number.isSafeInteger(value) ? new WholeFloat(value) : value;
}

/** The one form of an INTEGER that is known to fit 64 bits. */
export function integer(value: bigint): IntegerValue {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

/** A node by its id. Its labels and properties are read from the graph when they are asked for. */
export class NodeRef {
  constructor(readonly nodeId: number) {}

  get kind(): 'node' {
    return 'node';
  }
}

export class RelationshipRef {
  constructor(readonly relationshipId: number) {}

  get kind(): 'relationship' {
    return 'relationship';
  }
}

/** Ids along a path: node, relationship, node and so on, so the length is odd. */
export class PathRef {
  constructor(readonly ids: readonly number[]) {}

  get kind(): 'path' {
    return 'path';
  }
}

/** A node that a procedure made up, such as one that stands for a label. Its id is negative and in no graph. */
export class VirtualNode extends NodeRef {
  constructor(
    nodeId: number,
    readonly labels: readonly string[],
    readonly properties: MapValue,
  ) {
    super(nodeId);
  }
}

export class VirtualRelationship extends RelationshipRef {
  constructor(
    relationshipId: number,
    readonly type: string,
    readonly start: NodeRef,
    readonly end: NodeRef,
    readonly properties: MapValue,
  ) {
    super(relationshipId);
  }
}

/** A path with a virtual part, which its id alone would lose. */
export class VirtualPath extends PathRef {
  constructor(readonly elements: readonly (NodeRef | RelationshipRef)[]) {
    super(elements.map((element) => (element instanceof NodeRef ? element.nodeId : element.relationshipId)));
  }
}

/** Nodes and relationships in turn. */
export function pathElements(path: PathRef): readonly (NodeRef | RelationshipRef)[] {
  if (path instanceof VirtualPath) return path.elements;
  return path.ids.map((id, at) => (at % 2 === 0 ? new NodeRef(id) : new RelationshipRef(id)));
}

export function pathOfElements(elements: readonly (NodeRef | RelationshipRef)[]): PathRef {
  const path = new VirtualPath(elements);
  return path.ids.some((id) => id < 0) ? path : new PathRef(path.ids);
}

// Each thread counts down in a range of its own, so the parts of a parallel read never make the same id.
let lastVirtualId = 0 - (threadId % 2 ** 12) * 2 ** 40;

export function virtualNode(labels: readonly string[], properties: MapValue): VirtualNode {
  return new VirtualNode(--lastVirtualId, labels, properties);
}

export function virtualRelationship(
  type: string,
  start: NodeRef,
  end: NodeRef,
  properties: MapValue,
): VirtualRelationship {
  return new VirtualRelationship(--lastVirtualId, type, start, end, properties);
}

export function mapOf(entries: Readonly<Record<string, Value>>): MapValue {
  return new Map(Object.entries(entries));
}

export function kindOf(value: Value): ValueKind {
  switch (typeof value) {
    case 'number':
      return Number.isSafeInteger(value) ? 'integer' : 'float';
    case 'string':
      return 'string';
    case 'boolean':
      return 'boolean';
    case 'bigint':
      return 'integer';
  }
  if (value === null) return 'null';
  if (isList(value) || value instanceof Uint8Array) return 'list';
  return isMap(value) ? 'map' : value.kind;
}

export function isInteger(value: Value | undefined): value is IntegerValue {
  return Number.isSafeInteger(value) || typeof value === 'bigint';
}

export function isNumber(value: Value | undefined): value is NumberValue {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeFloat;
}

export function isFloat(value: Value | undefined): boolean {
  return typeof value === 'number' ? !Number.isSafeInteger(value) : value instanceof WholeFloat;
}

/** False for byte arrays; `asList` takes both. */
export const isList = Array.isArray as (value: Value | undefined) => value is ListValue;

export function isMap(value: Value | undefined): value is MapValue {
  return value instanceof Map;
}

/** The nearest double. */
export function toDouble(value: NumberValue): number {
  return typeof value === 'number' ? value : typeof value === 'bigint' ? Number(value) : value.value;
}

/** The items of a list or a byte array, or null for anything else. */
export function asList(value: Value): ListValue | null {
  if (isList(value)) return value;
  return value instanceof Uint8Array ? Array.from(value, (byte) => (byte << 24) >> 24) : null;
}

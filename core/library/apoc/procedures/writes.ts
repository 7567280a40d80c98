import { type Entity, isVirtual, Refusal } from '../../../callables/index.js';
import { catalogOf, PropertyCursor } from '../../../index/index.js';
import { type Graph, INCOMING, nextMember, OUTGOING } from '../../../store/index.js';
import type { Task } from '../../../tasks/index.js';
import type { GraphWriter } from '../../../transaction/index.js';
import { equals, type ListValue, type MapValue, NodeRef, RelationshipRef, type Value } from '../../../values/index.js';

// What the procedures that change the graph have in common.
export type Names = readonly (string | null)[] | null;

export function labelTokens(writer: GraphWriter, labels: Names): number[] {
  return [...new Set((labels ?? []).filter((label) => label !== null).map((label) => writer.labelToken(label)))];
}

export function keyed(writer: GraphWriter, properties: MapValue | null): [keys: number[], values: Value[]] {
  return [Array.from(properties?.keys() ?? [], (key) => writer.keyToken(key)), [...(properties?.values() ?? [])]];
}

export function createNode(writer: GraphWriter, labels: Names, properties: MapValue | null): NodeRef {
  return new NodeRef(writer.createNode(labelTokens(writer, labels), ...keyed(writer, properties)));
}

export function createRelationship(
  writer: GraphWriter,
  start: number,
  type: string,
  end: number,
  properties: MapValue | null = null,
): RelationshipRef {
  return new RelationshipRef(
    writer.createRelationship(writer.typeToken(type), start, end, ...keyed(writer, properties)),
  );
}

/** As `SET entity += properties`. */
export function setProperties(writer: GraphWriter, entity: Entity, properties: MapValue): void {
  if (isVirtual(entity)) throw new Refusal('A virtual node or relationship cannot be changed');
  if (properties.size === 0) return;
  if (entity instanceof NodeRef) writer.setNodeProperties(entity.nodeId, properties, false);
  else writer.setRelationshipProperties(entity.relationshipId, properties, false);
}

export function withoutKeys(properties: MapValue, keys: ListValue): MapValue {
  return keys.length === 0 ? properties : new Map([...properties].filter(([key]) => !keys.includes(key)));
}

/** A relationship as plain data, which outlives its deletion. */
export interface RelationshipParts {
  readonly start: number;
  readonly type: string;
  readonly end: number;
  readonly properties: MapValue;
}

export function partsOfRelationship(graph: Graph, id: number): RelationshipParts {
  const type = graph.tokens.types.nameOf(graph.typeOf(id));
  return { start: graph.startOf(id), type, end: graph.endOf(id), properties: graph.relationshipProperties(id) };
}

/** A relationship's type and ends are fixed, so it is made anew. The old one goes first, as it may hold a unique value. */
export function replaceRelationship(
  writer: GraphWriter,
  id: number,
  changes: Partial<RelationshipParts>,
): RelationshipRef {
  const { start, type, end, properties } = { ...partsOfRelationship(writer.graph, id), ...changes };
  writer.deleteRelationship(id);
  return createRelationship(writer, start, type, end, properties);
}

export function* detachDelete(writer: GraphWriter, node: number): Task<void> {
  while (!writer.detachDeleteNode(node)) yield;
}

const nodesPerStep = 4096;

/** Through an index if one fits, and otherwise by a scan of the rarest label. */
export function* findNodes(
  graph: Graph,
  labels: readonly number[],
  keys: readonly number[],
  values: readonly Value[],
): Generator<void, number[]> {
  const fits = (node: number): boolean =>
    labels.every((label) => graph.hasLabel(node, label)) &&
    keys.every((key, at) => equals(graph.nodeProperty(node, key), values[at]));
  const index = catalogOf(graph).propertyIndexes.find(
    (index) =>
      index.kind === 'range' &&
      index.entity === 'node' &&
      labels.includes(index.token) &&
      index.keys.every((key) => keys.includes(key)),
  );
  const found: number[] = [];
  let tested = 0;
  if (index !== undefined) {
    const cursor = new PropertyCursor(graph, index.id);
    cursor.seek(
      index.keys.map((key) => values[keys.indexOf(key)]),
      null,
    );
    for (let node = cursor.next(); node >= 0; node = cursor.next()) {
      if (fits(node)) found.push(node);
      if (++tested % nodesPerStep === 0) yield;
    }
    return found;
  }
  const [rarest] = labels.toSorted((a, b) => graph.labelCount(a) - graph.labelCount(b));
  const members = rarest === undefined ? graph.nodeSet : graph.labelMembers(rarest);
  for (let node = nextMember(members, 0); node >= 0; node = nextMember(members, node + 1)) {
    if (fits(node)) found.push(node);
    if (++tested % nodesPerStep === 0) yield;
  }
  return found;
}

export function relationshipsBetween(graph: Graph, start: number, type: number, end: number): number[] {
  const found: number[] = [];
  const fromStart = graph.degree(start, OUTGOING, type) <= graph.degree(end, INCOMING, type);
  graph.forEachRelationship(
    fromStart ? start : end,
    fromStart ? OUTGOING : INCOMING,
    type,
    (relationship, neighbour) => {
      if (neighbour === (fromStart ? end : start)) found.push(relationship);
    },
  );
  return found;
}

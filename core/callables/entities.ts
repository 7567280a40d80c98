import { entityNotFoundError, typeError } from '../errors/index.js';
import {
  isMap,
  type MapValue,
  NodeRef,
  RelationshipRef,
  subscript,
  typeNameOf,
  type Value,
  valueProperty,
  VirtualNode,
  VirtualRelationship,
} from '../values/index.js';
import type { FunctionEnvironment } from './function.js';

// Reading nodes and relationships, be they stored or virtual.

export type Entity = NodeRef | RelationshipRef;

export function isEntity(value: Value | undefined): value is Entity {
  return value instanceof NodeRef || value instanceof RelationshipRef;
}

export function idOf(entity: Entity): number {
  return entity instanceof NodeRef ? entity.nodeId : entity.relationshipId;
}

export function isVirtual(entity: Entity): entity is VirtualNode | VirtualRelationship {
  return entity instanceof VirtualNode || entity instanceof VirtualRelationship;
}

export function isDeleted({ graph }: FunctionEnvironment, value: Value): boolean {
  if (!isEntity(value) || isVirtual(value)) return false;
  return !(value instanceof NodeRef ? graph.hasNode(value.nodeId) : graph.hasRelationship(value.relationshipId));
}

function checkExists(environment: FunctionEnvironment, entity: Entity): void {
  if (!isDeleted(environment, entity)) return;
  const kind = entity instanceof NodeRef ? 'Node' : 'Relationship';
  throw entityNotFoundError(`${kind} with id ${idOf(entity)} has been deleted in this transaction`);
}

let prefixes = { databaseId: '', ofNodes: '', ofRelationships: '' };

/** What stands before the id in an element id. */
export function elementIdPrefix(databaseId: string, isNode: boolean): string {
  if (prefixes.databaseId !== databaseId || prefixes.ofNodes === '')
    prefixes = { databaseId, ofNodes: [4, databaseId, ''].join(':'), ofRelationships: [5, databaseId, ''].join(':') };
  return isNode ? prefixes.ofNodes : prefixes.ofRelationships;
}

export function elementIdOf(databaseId: string, entity: Entity): string {
  return isVirtual(entity)
    ? String(idOf(entity))
    : elementIdPrefix(databaseId, entity instanceof NodeRef) + idOf(entity);
}

export function labelsOfNode(environment: FunctionEnvironment, node: NodeRef): readonly string[] {
  if (node instanceof VirtualNode) return node.labels;
  checkExists(environment, node);
  return environment.graph.labelNamesOf(node.nodeId);
}

export function typeOfRelationship({ graph }: FunctionEnvironment, relationship: RelationshipRef): string {
  if (relationship instanceof VirtualRelationship) return relationship.type;
  return graph.tokens.types.nameOf(graph.typeOf(relationship.relationshipId));
}

export function startOfRelationship({ graph }: FunctionEnvironment, relationship: RelationshipRef): NodeRef {
  if (relationship instanceof VirtualRelationship) return relationship.start;
  return new NodeRef(graph.startOf(relationship.relationshipId));
}

export function endOfRelationship({ graph }: FunctionEnvironment, relationship: RelationshipRef): NodeRef {
  if (relationship instanceof VirtualRelationship) return relationship.end;
  return new NodeRef(graph.endOf(relationship.relationshipId));
}

/** The entries of a map, a node or a relationship; null for anything else. */
export function propertiesOf(environment: FunctionEnvironment, value: Value): MapValue | null {
  if (isMap(value)) return value;
  if (!isEntity(value)) return null;
  if (isVirtual(value)) return value.properties;
  checkExists(environment, value);
  const { graph } = environment;
  return value instanceof NodeRef ? graph.nodeProperties(value.nodeId) : graph.relationshipProperties(idOf(value));
}

/** `subject.key`. */
export function propertyOf(environment: FunctionEnvironment, subject: Value, key: string): Value {
  if (!isEntity(subject)) return valueProperty(subject, key);
  if (isVirtual(subject)) return subject.properties.get(key) ?? null;
  const { graph } = environment;
  const [id, token] = [idOf(subject), graph.tokens.keys.idOf(key)];
  checkExists(environment, subject);
  return subject instanceof NodeRef ? graph.nodeProperty(id, token) : graph.relationshipProperty(id, token);
}

/** `subject[index]`. */
export function subscriptOf(environment: FunctionEnvironment, subject: Value, index: Value): Value {
  if (index === null || !isEntity(subject)) return subscript(subject, index);
  if (typeof index !== 'string') throw typeError(`A property's key must be a STRING, but was ${typeNameOf(index)}`);
  return propertyOf(environment, subject, index);
}

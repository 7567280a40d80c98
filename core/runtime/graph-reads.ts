import { elementIdPrefix, type FunctionEnvironment, isDeleted, propertiesOf } from '../callables/index.js';
import { typeError } from '../errors/index.js';
import type { EntityKind } from '../index/index.js';
import type { Direction, Graph } from '../store/index.js';
import {
  asList,
  digitsAt,
  isNumber,
  type MapValue,
  NodeRef,
  RelationshipRef,
  toDouble,
  typeNameOf,
  type Value,
  VirtualNode,
  VirtualRelationship,
} from '../values/index.js';
import { itemsOf } from './coercions.js';

const idMax = 2 ** 31 - 1;

function idNamedBy(value: Value, entity: EntityKind, by: string, databaseId: string): number {
  if (by === 'id') return isNumber(value) ? toDouble(value) : -1;
  if (by === 'entity') {
    if (entity === 'node') return value instanceof NodeRef ? value.nodeId : -1;
    return value instanceof RelationshipRef ? value.relationshipId : -1;
  }
  if (typeof value !== 'string') return -1;
  const start = value.lastIndexOf(':') + 1;
  const id = value[start] === '0' && value.length > start + 1 ? -1 : digitsAt(value, start, value.length);
  return value.slice(0, start) === elementIdPrefix(databaseId, entity === 'node') ? id : -1;
}

/** The existing entities that a list names, each once. */
export function idsToSeek(
  { graph, databaseId }: FunctionEnvironment,
  entity: EntityKind,
  by: string,
  list: Value,
): number[] {
  const ids: number[] = [];
  for (const item of itemsOf(list)) {
    const id = idNamedBy(item, entity, by, databaseId);
    if (!Number.isInteger(id) || id < 0 || id > idMax) continue;
    if (entity === 'node' ? graph.hasNode(id) : graph.hasRelationship(id)) ids.push(id);
  }
  return ids.length > 1 ? [...new Set(ids)] : ids;
}

/** A node's labels or a relationship's type. A deleted node has none. */
export function namesOfEntity({ graph }: FunctionEnvironment, value: Value): readonly string[] {
  if (value instanceof NodeRef) return value instanceof VirtualNode ? value.labels : graph.labelNamesOf(value.nodeId);
  if (value instanceof VirtualRelationship) return [value.type];
  if (value instanceof RelationshipRef) return [graph.tokens.types.nameOf(graph.typeOf(value.relationshipId))];
  throw typeError(`Only a node or a relationship has labels or a type, but got ${typeNameOf(value)}`);
}

/** What a dynamic label or type, `$(...)`, stands for. */
export function dynamicNames(value: Value): readonly string[] {
  const names = asList(value) ?? [value];
  if (names.every((name) => typeof name === 'string')) return names;
  throw typeError(`A dynamic label or type must be a STRING or a LIST of them, but was ${typeNameOf(value)}`);
}

export function hasNames(own: readonly string[], wanted: Value, all: boolean): boolean {
  const names = dynamicNames(wanted);
  return all ? names.every((name) => own.includes(name)) : names.some((name) => own.includes(name));
}

/** The entries of a map, or the properties of an entity. */
export function entriesOf(environment: FunctionEnvironment, value: Value): MapValue {
  const entries = propertiesOf(environment, value);
  if (entries === null) throw typeError(`Expected a map, a node or a relationship, but got ${typeNameOf(value)}`);
  return entries;
}

/** The entries that `.*` gives in a map projection. An entity that the statement has deleted has none. */
export function copyOfEntries(environment: FunctionEnvironment, value: Value): MapValue {
  if (isDeleted(environment, value)) return new Map();
  const entries = entriesOf(environment, value);
  return isStoredNode(value) ? entries : new Map(entries);
}

export function storedNodeCount(graph: Graph, label: number | null): number {
  return label === null ? graph.nodeCount : graph.labelCount(label);
}

export function storedStepCount(graph: Graph, label: number | null, type: number | null, direction: Direction): number {
  if (label === null) return type === null ? graph.relationshipCount : graph.typeCount(type);
  if (type !== null) return graph.stepCount(label, type, direction);
  let count = 0;
  for (let each = 0; each < graph.tokens.types.size; each++) count += graph.stepCount(label, each, direction);
  return count;
}

export function isStoredNode(value: Value): boolean {
  return value instanceof NodeRef && !(value instanceof VirtualNode);
}

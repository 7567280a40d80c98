// What a transaction changed, as the parameters of a trigger's statement. Only the net effect shows: a node that was
// created and deleted again is in no list, and a property that got its old value back was not assigned.

import { isEntity, isVirtual } from '../callables/index.js';
import { type EntityKind, type Graph, NODE, RELATIONSHIP } from '../store/index.js';
import type { Task } from '../tasks/index.js';
import { ChangeReader, type ChangeTarget } from '../transaction/index.js';
import {
  equivalent,
  estimateBytes,
  isFloat,
  mapOf,
  type MemoryAccount,
  NodeRef,
  RelationshipRef,
  type Value,
  VirtualNode,
  VirtualRelationship,
} from '../values/index.js';

const bytesPerChange = 120;

/** The entities that a change list names, by kind, each with the keys that it sets one by one. */
class TouchedEntities implements ChangeTarget {
  readonly keys = [new Map<number, Set<number>>(), new Map<number, Set<number>>()];

  constructor(readonly memory: MemoryAccount) {}

  createNode(node: number): void {
    this.#touch(NODE, node);
  }

  createRelationship(relationship: number): void {
    this.#touch(RELATIONSHIP, relationship);
  }

  setProperty(kind: EntityKind, id: number, key: number): void {
    this.#touch(kind, id).add(key);
  }

  addLabel(node: number): void {
    this.#touch(NODE, node);
  }

  removeLabel(node: number): void {
    this.#touch(NODE, node);
  }

  delete(kind: EntityKind, id: number): void {
    this.#touch(kind, id);
  }

  #touch(kind: EntityKind, id: number): Set<number> {
    if (!this.keys[kind].has(id)) {
      this.memory.charge(bytesPerChange);
      this.keys[kind].set(id, new Set());
    }
    return this.keys[kind].get(id)!;
  }
}

/** A transaction's changes, with the versions before and after them. Whoever makes one keeps both pinned. */
export interface Transition {
  readonly before: Graph;
  readonly after: Graph;
  readonly changes: Uint8Array;
}

const has = (graph: Graph, kind: EntityKind, id: number): boolean =>
  kind === NODE ? graph.hasNode(id) : graph.hasRelationship(id);

/** An entity that the statement's graph lacks comes as a virtual one, with its own id and what it had in `graph`. */
function entityOf(graph: Graph, kind: EntityKind, id: number, current: Graph): Value {
  if (has(current, kind, id)) return kind === NODE ? new NodeRef(id) : new RelationshipRef(id);
  const node = (end: number): NodeRef =>
    current.hasNode(end) ? new NodeRef(end) : new VirtualNode(end, graph.labelNamesOf(end), graph.nodeProperties(end));
  if (kind === NODE) return node(id);
  const type = graph.tokens.types.nameOf(graph.typeOf(id));
  return new VirtualRelationship(
    id,
    type,
    node(graph.startOf(id)),
    node(graph.endOf(id)),
    graph.relationshipProperties(id),
  );
}

/** Makes those parameters that are `wanted`, for a statement that will read `current`. */
export function* triggerParameters(
  { before, after, changes }: Transition,
  current: Graph,
  wanted: readonly string[],
  memory: MemoryAccount,
): Task<Map<string, Value>> {
  const lists = new Map<string, Value[]>();
  const groups = new Map<string, Map<string, Value[]>>();
  for (const name of wanted) {
    if (/^(?:created|deleted)(?:Nodes|Relationships)$/.test(name)) lists.set(name, []);
    if (/^(?:assigned|removed)(?:Labels|(?:Node|Relationship)Properties)$/.test(name)) groups.set(name, new Map());
  }
  const note = (name: string, key: string, item: Value): void => {
    const group = groups.get(name);
    if (group === undefined) return;
    memory.charge(estimateBytes(item));
    if (group.get(key)?.push(item) === undefined) group.set(key, [item]);
  };

  const touched = new TouchedEntities(memory);
  for (const reader = new ChangeReader(changes); !reader.done && lists.size + groups.size > 0; yield)
    reader.applyTo(touched, 1024);
  for (const [kind, noun] of [
    [NODE, 'Node'],
    [RELATIONSHIP, 'Relationship'],
  ] as const) {
    for (const [id, setKeys] of touched.keys[kind]) {
      const [was, is] = [has(before, kind, id), has(after, kind, id)];
      if (!was && !is) continue;
      const entity = entityOf(is ? after : before, kind, id, current);
      if (isEntity(entity) && isVirtual(entity)) memory.charge(estimateBytes(entity.properties));
      if (was !== is) lists.get(`${is ? 'created' : 'deleted'}${noun}s`)?.push(entity);
      if (groups.size > 0) {
        const [oldLabels, labels] = [was && before, is && after].map((graph) =>
          graph && kind === NODE ? graph.labelNamesOf(id) : [],
        );
        for (const label of labels) if (!oldLabels.includes(label)) note('assignedLabels', label, entity);
        for (const label of oldLabels) if (!labels.includes(label)) note('removedLabels', label, entity);
        for (const token of was && is ? setKeys : (is ? after : before).propertyKeys(kind, id)) {
          const [key, old, value] = [
            after.tokens.keys.nameOf(token),
            was ? before.property(kind, id, token) : null,
            is ? after.property(kind, id, token) : null,
          ];
          if (equivalent(old, value) && isFloat(old) === isFloat(value)) continue;
          const entry = { key, [noun.toLowerCase()]: entity, old };
          note(
            `${value === null ? 'removed' : 'assigned'}${noun}Properties`,
            key,
            mapOf(value === null ? entry : { ...entry, new: value }),
          );
        }
      }
      yield;
    }
  }
  return new Map<string, Value>([...lists, ...groups]);
}

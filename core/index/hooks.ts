import type { Graph, WritableGraph } from '../store/index.js';
import { equals, type Value } from '../values/index.js';
import type { Catalog, PropertyIndex } from './catalog.js';
import { duplicateError } from './constraints.js';
import type { EntityKind } from './definitions.js';
import { addEntry, findOther, indexedValues, removeEntry } from './property/entries.js';
import { catalogOf, changeState, stateOf } from './state.js';
import { admits, nothingTouched, type Watch } from './watch.js';

/*
 * A writer calls these for every change, one change at a time, since a property index reads the graph to order its
 * entries. They update the property indexes, refuse duplicates, and note what the commit must look at. After one has
 * thrown, the version is only good for releasing.
 */

export interface UniquenessGuard {
  /** Called before the values are looked for, so that no other transaction can add them unseen. */
  lockUniqueKey(indexId: number, values: Value[]): void;
}

/** A guard that leaves duplicates alone, for changes whose uniqueness is checked elsewhere. */
export const uncheckedForNow: UniquenessGuard = { lockUniqueKey: () => undefined };

const none: readonly PropertyIndex[] = [];

function indexesOf(graph: Graph, catalog: Catalog, entity: EntityKind, id: number): readonly PropertyIndex[] {
  const byToken = catalog.byToken[entity];
  if (byToken.length === 0) return none;
  if (entity === 'relationship') return byToken[graph.typeOf(id)] ?? none;
  let indexes = none;
  for (const label of graph.labelsOf(id)) {
    const more = byToken[label];
    if (more !== undefined) indexes = indexes === none ? more : indexes.concat(more);
  }
  return indexes;
}

function refuseDuplicate(
  graph: Graph,
  index: PropertyIndex,
  values: Value[],
  id: number,
  guard: UniquenessGuard | null,
): void {
  if (!index.unique || guard === uncheckedForNow || !values.every((value) => equals(value, value))) return;
  guard?.lockUniqueKey(index.id, values);
  const other = findOther(graph, index, values, id);
  if (other >= 0) throw duplicateError(index, other, values);
}

function add(graph: WritableGraph, index: PropertyIndex, id: number, guard: UniquenessGuard | null): void {
  const values = indexedValues(graph, index, id);
  refuseDuplicate(graph, index, values, id, guard);
  addEntry(graph, index, values, id);
}

function note(graph: WritableGraph, watch: Watch, entity: EntityKind, id: number): void {
  let { touched } = stateOf(graph);
  if (touched === null) changeState(graph, { touched: (touched = nothingTouched()) });
  touched.watches.add(watch.id);
  (entity === 'node' ? touched.nodes : touched.relationships).add(id);
}

function noteLifetime(graph: WritableGraph, { watches }: Catalog, entity: EntityKind, id: number): void {
  for (const watch of watches) {
    const isWatched =
      entity === 'node'
        ? watch.nodeLifetimes &&
          (watch.labels === 'any' || graph.labelsOf(id).some((label) => admits(watch.labels, label)))
        : admits(watch.types, graph.typeOf(id));
    if (isWatched) note(graph, watch, entity, id);
  }
}

function noteLabel(graph: WritableGraph, { watches }: Catalog, node: number, label: number): void {
  for (const watch of watches) if (admits(watch.labels, label)) note(graph, watch, 'node', node);
}

/** After the entity has been created with its labels and properties. */
export function entityCreated(
  graph: WritableGraph,
  entity: EntityKind,
  id: number,
  guard: UniquenessGuard | null,
): void {
  const catalog = catalogOf(graph);
  for (const index of indexesOf(graph, catalog, entity, id)) add(graph, index, id, guard);
  noteLifetime(graph, catalog, entity, id);
}

/** Before the entity is deleted. */
export function deletingEntity(graph: WritableGraph, entity: EntityKind, id: number): void {
  const catalog = catalogOf(graph);
  for (const index of indexesOf(graph, catalog, entity, id)) {
    removeEntry(graph, index, indexedValues(graph, index, id), id);
  }
  noteLifetime(graph, catalog, entity, id);
}

/** After the property has been set or removed. `oldValue` is null if it was absent. */
export function propertyChanged(
  graph: WritableGraph,
  entity: EntityKind,
  id: number,
  key: number,
  oldValue: Value,
  guard: UniquenessGuard | null,
): void {
  const catalog = catalogOf(graph);
  for (const index of indexesOf(graph, catalog, entity, id)) {
    const property = index.keys.indexOf(key);
    if (property < 0) continue;
    removeEntry(graph, index, indexedValues(graph, index, id).with(property, oldValue), id);
    add(graph, index, id, guard);
  }
  for (const watch of catalog.watches) {
    const isWatched =
      entity === 'node'
        ? admits(watch.nodeKeys, key)
        : admits(watch.relationshipKeys, key) && admits(watch.types, graph.typeOf(id));
    if (isWatched) note(graph, watch, entity, id);
  }
}

/** After a label that the node lacked has been added. */
export function labelAdded(graph: WritableGraph, node: number, label: number, guard: UniquenessGuard | null): void {
  const catalog = catalogOf(graph);
  for (const index of catalog.byToken.node[label] ?? none) add(graph, index, node, guard);
  noteLabel(graph, catalog, node, label);
}

/** Before a label that the node has is removed. */
export function removingLabel(graph: WritableGraph, node: number, label: number): void {
  const catalog = catalogOf(graph);
  for (const index of catalog.byToken.node[label] ?? none) {
    removeEntry(graph, index, indexedValues(graph, index, node), node);
  }
  noteLabel(graph, catalog, node, label);
}

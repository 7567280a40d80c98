import type { WritableGraph } from '../store/index.js';
import { freeSlots, type IndexEntry, type PropertyIndex } from './catalog.js';
import { checkAllEntities, existingDuplicateError } from './constraints.js';
import type { ConstraintDefinition, IndexDefinition, PropertyIndexDefinition } from './definitions.js';
import { tokenTable } from './entities.js';
import { removePathIndex } from './path/install.js';
import { isPluginDefinition, pluginFor, pluginState, setPluginState, watchPlugin } from './plugins.js';
import { buildPropertyIndex } from './property/build.js';
import { indexedValues } from './property/entries.js';
import { catalogOf, changeCatalog } from './state.js';
import { ownedIndex } from './stored-schema.js';
import { freeTree } from './tree/index.js';
import { newUsage } from './usage.js';
import { watchEntities } from './watch.js';

/* The effect of each schema change on a version's catalog and trees. The change is known to have no conflict. */

function listIndex(graph: WritableGraph, id: number, definition: IndexDefinition, owner: string | null): IndexEntry {
  const entry = { id, definition, owningConstraint: owner, usage: newUsage() };
  changeCatalog(graph, { indexes: [...catalogOf(graph).indexes, entry].sort((a, b) => a.id - b.id) });
  return entry;
}

/** `validating` is the new constraint to check the existing entities against, or null for no check. */
function* addPropertyIndex(
  graph: WritableGraph,
  { id, usage, owningConstraint }: IndexEntry,
  { kind, name, entity, labelOrType, properties }: PropertyIndexDefinition,
  validating: ConstraintDefinition | null,
): Generator<void, void> {
  const token = tokenTable(graph, entity).intern(labelOrType);
  const keys = properties.map((key) => graph.tokens.keys.intern(key));
  const slot = freeSlots(catalogOf(graph)).next().value;
  const unique = owningConstraint !== null;
  const index: PropertyIndex = { id, name, kind, entity, labelOrType, properties, token, keys, unique, slot, usage };
  const refuse = (first: number, second: number): never => {
    throw existingDuplicateError(validating!, first, second, indexedValues(graph, index, second));
  };
  graph.setSlot(slot, yield* buildPropertyIndex(graph, graph.pages, index, validating && refuse));
  changeCatalog(graph, { propertyIndexes: [...catalogOf(graph).propertyIndexes, index] });
}

/** A path index is only listed; `PathIndexManager` does the rest. `bytesMax` is null on opening, when nothing is refused. */
export function* addIndex(
  graph: WritableGraph,
  id: number,
  definition: IndexDefinition,
  bytesMax: number | null,
): Generator<void, void> {
  const entry = listIndex(graph, id, definition, null);
  if (isPluginDefinition(definition)) {
    changeCatalog(graph, { watches: [...catalogOf(graph).watches, watchPlugin(graph, id, definition)] });
    const plugin = pluginFor(definition);
    const placeholder = bytesMax === null ? plugin.placeholder?.(graph, definition) : undefined;
    setPluginState(
      graph,
      id,
      placeholder ?? (yield* plugin.build(graph, graph.pages, definition, bytesMax ?? Infinity)),
    );
  } else if (definition.kind !== 'path' && definition.kind !== 'lookup') {
    yield* addPropertyIndex(graph, entry, definition, null);
  }
}

export function* addConstraint(
  graph: WritableGraph,
  id: number,
  definition: ConstraintDefinition,
  validate: boolean,
): Generator<void, void> {
  const { entity, labelOrType, properties } = definition;
  const index = ownedIndex(definition);
  if (index !== null) {
    const entry = listIndex(graph, id - 1, index, definition.name);
    yield* addPropertyIndex(graph, entry, index, validate ? definition : null);
  }
  if (definition.kind !== 'unique') {
    if (validate) yield* checkAllEntities(graph, definition);
    const keys = properties.map((key) => graph.tokens.keys.intern(key));
    const watch = watchEntities(id, entity, [tokenTable(graph, entity).intern(labelOrType)], keys);
    changeCatalog(graph, { watches: [...catalogOf(graph).watches, watch] });
  }
  changeCatalog(graph, { constraints: [...catalogOf(graph).constraints, { id, definition }] });
}

export function dropIndex(graph: WritableGraph, name: string): void {
  const { indexes, propertyIndexes, watches } = catalogOf(graph);
  const { id, definition } = indexes.find((index) => index.definition.name === name)!;
  const slot = propertyIndexes.find((index) => index.id === id)?.slot;
  if (slot !== undefined) {
    freeTree(graph.pages, graph.slot(slot));
    graph.setSlot(slot, 0);
  } else if (isPluginDefinition(definition)) {
    pluginFor(definition).free(graph.pages, pluginState(graph, id));
    setPluginState(graph, id, undefined);
  } else if (definition.kind === 'path') {
    removePathIndex(graph, id);
  }
  const isOther = (entry: { readonly id: number }): boolean => entry.id !== id;
  changeCatalog(graph, {
    indexes: indexes.filter(isOther),
    propertyIndexes: propertyIndexes.filter(isOther),
    watches: watches.filter(isOther),
  });
}

export function dropConstraint(graph: WritableGraph, name: string): void {
  const { constraints, watches } = catalogOf(graph);
  const { id, definition } = constraints.find((constraint) => constraint.definition.name === name)!;
  const isOther = (entry: { readonly id: number }): boolean => entry.id !== id;
  changeCatalog(graph, { constraints: constraints.filter(isOther), watches: watches.filter(isOther) });
  if (ownedIndex(definition) !== null) dropIndex(graph, name);
}

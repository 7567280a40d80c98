import type { WritableGraph } from '../../store/index.js';
import { freeSlots, type IndexEntry, type PropertyIndex } from '../catalog.js';
import { existingDuplicateError } from '../constraints.js';
import type { ConstraintDefinition, LookupIndexDefinition, PropertyIndexDefinition } from '../definitions.js';
import { tokenTable } from '../entities.js';
import type { IndexPlugin } from '../plugin.js';
import { catalogOf, changeCatalog, propertyIndexById } from '../state.js';
import { storedSchema } from '../stored-schema.js';
import { freeTree, treeBytes, treeSize } from '../tree/index.js';
import { buildPropertyIndex } from './build.js';
import { indexedValues, setRoot } from './entries.js';

type Entry = IndexEntry<PropertyIndexDefinition>;

/** `validating` is the new constraint to check the existing entities against, or null for no check. */
function* addPropertyIndex(
  graph: WritableGraph,
  { id, usage, owningConstraint, definition }: Entry,
  validating: ConstraintDefinition | null,
): Generator<void, void> {
  const { kind, name, entity, labelOrType, properties } = definition;
  const token = tokenTable(graph, entity).intern(labelOrType);
  const keys = properties.map((key) => graph.tokens.keys.intern(key));
  const slot = freeSlots(catalogOf(graph)).next().value;
  const unique = owningConstraint !== null;
  const index: PropertyIndex = { id, name, kind, entity, labelOrType, properties, token, keys, unique, slot, usage };
  const refuse = (first: number, second: number): never => {
    throw existingDuplicateError(validating!, first, second, indexedValues(graph, index, second));
  };
  setRoot(graph, index, yield* buildPropertyIndex(graph, graph.pages, index, validating && refuse));
  changeCatalog(graph, { propertyIndexes: [...catalogOf(graph).propertyIndexes, index] });
}

/** Range, text and point indexes. A statement reads its own writes in them, so `hooks.ts` keeps them current. */
export const propertyPlugin: IndexPlugin<PropertyIndexDefinition> = {
  create(graph, index) {
    const owner = storedSchema(graph).constraints.find(({ definition }) => definition.name === index.owningConstraint);
    return addPropertyIndex(graph, index, owner?.definition ?? null);
  },
  restore: (graph, index) => addPropertyIndex(graph, index, null),
  drop(graph, { id }) {
    const { slot } = propertyIndexById(graph, id);
    freeTree(graph.pages, graph.slot(slot));
    graph.setSlot(slot, 0);
    changeCatalog(graph, { propertyIndexes: catalogOf(graph).propertyIndexes.filter((index) => index.id !== id) });
  },
  measure(graph, { id }) {
    const root = graph.slot(propertyIndexById(graph, id).slot);
    return { entries: treeSize(root), bytes: treeBytes(root) };
  },
};

/** The store finds the entities of a label or type by itself, so a lookup index has no contents. */
export const lookupPlugin: IndexPlugin<LookupIndexDefinition> = {
  *create() {},
  *restore() {},
  drop() {},
  measure: (graph, { definition }) => ({
    entries: definition.entity === 'node' ? graph.nodeCount : graph.relationshipCount,
    bytes: 0,
  }),
};

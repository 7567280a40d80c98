import type { Graph } from '../store/index.js';
import type { ConstraintDefinition, PropertyIndexDefinition, SchemaChange, StoredSchema } from './definitions.js';
import { generateName } from './schema-text.js';

/** A new database has the two lookup indexes, as in Neo4j. */
export const initialSchema: StoredSchema = {
  nextId: 3,
  indexes: (['node', 'relationship'] as const).map((entity, position) => {
    const definition = { kind: 'lookup', name: '', entity } as const;
    return { id: position + 1, definition: { ...definition, name: generateName(definition) } };
  }),
  constraints: [],
};

export function storedSchema(graph: Graph): StoredSchema {
  return (graph.schema as StoredSchema | null) ?? initialSchema;
}

export function ownedIndex(constraint: ConstraintDefinition): PropertyIndexDefinition | null {
  const { kind, name, entity, labelOrType, properties } = constraint;
  return kind === 'unique' || kind === 'key' ? { kind: 'range', name, entity, labelOrType, properties } : null;
}

/** The schema after a change that is known to be valid, such as one from the commit log. */
export function foldSchemaChange(stored: StoredSchema | null, change: SchemaChange): StoredSchema {
  const schema = stored ?? initialSchema;
  const { nextId, indexes, constraints, triggers = [] } = schema;
  switch (change.kind) {
    case 'setCapture':
      return { ...schema, capture: change.capture };
    case 'createIndex':
      return { ...schema, nextId: nextId + 1, indexes: [...indexes, { id: nextId, definition: change.definition }] };
    case 'createConstraint': {
      const id = ownedIndex(change.definition) === null ? nextId : nextId + 1;
      return { ...schema, nextId: id + 1, constraints: [...constraints, { id, definition: change.definition }] };
    }
    case 'dropIndex':
      return { ...schema, indexes: indexes.filter(({ definition }) => definition.name !== change.name) };
    case 'dropConstraint':
      return { ...schema, constraints: constraints.filter(({ definition }) => definition.name !== change.name) };
    case 'setTrigger': {
      const at = triggers.findIndex(({ name }) => name === change.name);
      const added = change.definition === null ? [] : [change.definition];
      return { ...schema, triggers: at < 0 ? triggers.concat(added) : triggers.toSpliced(at, 1, ...added) };
    }
  }
}

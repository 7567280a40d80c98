import type { Graph } from '../store/index.js';
import type { ReachabilityIndexDefinition, SearchIndexDefinition } from './definitions.js';
import { tokenTable } from './entities.js';
import { fulltextStructure } from './fulltext/structure.js';
import { reachabilityStructure } from './reach/index.js';
import type { IndexStructure } from './structure.js';
import { vectorStructure } from './vector/structure.js';
import { type Watch, watchEntities } from './watch.js';

export type StructureDefinition = SearchIndexDefinition | ReachabilityIndexDefinition;

const structures: Record<StructureDefinition['kind'], IndexStructure<StructureDefinition, unknown>> = {
  fulltext: fulltextStructure,
  reachability: reachabilityStructure,
  vector: vectorStructure,
};

export function structureFor({ kind }: StructureDefinition): IndexStructure<StructureDefinition, unknown> {
  return structures[kind];
}

export function isStructureDefinition(definition: { readonly kind: string }): definition is StructureDefinition {
  return definition.kind === 'fulltext' || definition.kind === 'vector' || definition.kind === 'reachability';
}

/** Also makes the tokens of all names in the definition. */
export function watchStructure(graph: Graph, id: number, definition: StructureDefinition): Watch {
  if (definition.kind === 'reachability') {
    const types = definition.steps.flatMap((step) => step.types.map((type) => graph.tokens.types.intern(type)));
    return watchEntities(
      id,
      'relationship',
      definition.steps.some((step) => step.types.length === 0) ? 'any' : types,
      [],
    );
  }
  const tokens = definition.labelsOrTypes.map((name) => tokenTable(graph, definition.entity).intern(name));
  const keys = definition.properties.map((key) => graph.tokens.keys.intern(key));
  return watchEntities(id, definition.entity, tokens, keys);
}

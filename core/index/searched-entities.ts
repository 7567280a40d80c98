import { type Graph, isMember, nextMember, readProperty } from '../store/index.js';
import { IdSet } from '../tasks/index.js';
import type { Value } from '../values/index.js';
import type { SearchIndexDefinition } from './definitions.js';
import { members, propertyColumn, tokenTable } from './entities.js';
import { hasPendingChanges, stateOf } from './state.js';
import type { Touched } from './watch.js';

/** An entity that a full-text or vector search found. */
export interface Hit {
  readonly id: number;
  readonly score: number;
}

/** The entities that a full-text or vector index covers, in one version. */
export class SearchedEntities {
  readonly #sets: readonly number[];
  readonly #columns: readonly number[];

  constructor(graph: Graph, { entity, labelsOrTypes, properties }: SearchIndexDefinition) {
    this.#sets = labelsOrTypes.map((name) => members(graph, entity, tokenTable(graph, entity).idOf(name)));
    this.#columns = properties.map((key) => propertyColumn(graph, entity, graph.tokens.keys.idOf(key)));
  }

  /** The value of the index's nth property, or null if the entity is not covered. */
  read(id: number, property: number): Value {
    return this.#sets.some((set) => isMember(set, id)) ? readProperty(this.#columns[property], id) : null;
  }

  /** In ascending order. */
  *ids(): Generator<number, void> {
    const next = this.#sets.map((set) => nextMember(set, 0));
    for (;;) {
      const id = next.reduce((least, other) => (least < 0 || (other >= 0 && other < least) ? other : least), -1);
      if (id < 0) return;
      yield id;
      next.forEach((other, index) => other === id && (next[index] = nextMember(this.#sets[index], id + 1)));
    }
  }
}

export function touchedIds({ nodes, relationships }: Touched, { entity }: SearchIndexDefinition): IdSet {
  return entity === 'node' ? nodes : relationships;
}

const none = new IdSet();

/** The entities that the version's own transaction may have changed. A search reads those from the graph instead. */
export function pendingIds(graph: Graph, indexId: number, definition: SearchIndexDefinition): IdSet {
  return hasPendingChanges(graph, indexId) ? touchedIds(stateOf(graph).touched!, definition) : none;
}

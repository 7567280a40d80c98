import type { ConstraintDefinition, EntityKind, IndexDefinition } from './definitions.js';
import { noPaths, type PathLayout } from './path/layout.js';
import type { IndexUsage } from './usage.js';
import type { Watch } from './watch.js';

export interface IndexEntry<Definition extends IndexDefinition = IndexDefinition> {
  readonly id: number;
  readonly definition: Definition;
  /** The name of the constraint that it backs. */
  readonly owningConstraint: string | null;
  readonly usage: IndexUsage;
}

export interface ConstraintEntry {
  readonly id: number;
  readonly definition: ConstraintDefinition;
}

/** A range, text or point index with its names resolved. It is always online. */
export interface PropertyIndex {
  readonly id: number;
  readonly name: string;
  readonly kind: 'range' | 'text' | 'point';
  readonly entity: EntityKind;
  readonly labelOrType: string;
  readonly properties: readonly string[];
  /** The tokens of `labelOrType` and `properties`. */
  readonly token: number;
  readonly keys: readonly number[];
  readonly unique: boolean;
  /** The graph's slot that holds its root. The next one holds its stamp: see `setRoot`. */
  readonly slot: number;
  readonly usage: IndexUsage;
}

interface CatalogParts {
  readonly indexes: readonly IndexEntry[];
  readonly constraints: readonly ConstraintEntry[];
  readonly propertyIndexes: readonly PropertyIndex[];
  readonly paths: PathLayout;
  readonly watches: readonly Watch[];
}

/** A version's indexes and constraints. It is immutable plain data, so it goes to a worker with the version. */
export interface Catalog extends CatalogParts {
  /** No other catalog in this process has the same. */
  readonly stamp: number;
  /** The property indexes by the token of their label or type. */
  readonly byToken: Readonly<Record<EntityKind, readonly (readonly PropertyIndex[] | undefined)[]>>;
}

export const emptyCatalog: Catalog = {
  stamp: 0,
  indexes: [],
  constraints: [],
  propertyIndexes: [],
  paths: noPaths,
  watches: [],
  byToken: { node: [], relationship: [] },
};

let lastStamp = 0;

export function reviseCatalog(catalog: Catalog, changes: Partial<CatalogParts>): Catalog {
  const byToken = { node: [] as PropertyIndex[][], relationship: [] as PropertyIndex[][] };
  for (const index of changes.propertyIndexes ?? catalog.propertyIndexes) {
    (byToken[index.entity][index.token] ??= []).push(index);
  }
  return { ...catalog, ...changes, stamp: ++lastStamp, byToken };
}

/** The lowest slots of the graph that no tree uses. */
export function* freeSlots(catalog: Catalog): Generator<number, never> {
  const used = new Set([...catalog.propertyIndexes, ...catalog.paths.trees].map(({ slot }) => slot));
  for (let slot = 0; ; slot += 2) if (!used.has(slot)) yield slot;
}

import type { Graph } from '../store/index.js';
import { IdSet } from '../tasks/index.js';
import type { EntityKind } from './definitions.js';

export type TokenFilter = readonly number[] | 'any';

export function admits(filter: TokenFilter, token: number): boolean {
  return filter === 'any' || filter.includes(token);
}

/** The changes that affect an index or constraint that is updated or checked at commit. */
export interface Watch {
  /** The id of the index or constraint. */
  readonly id: number;
  /** Adding or removing one of these. */
  readonly labels: TokenFilter;
  /** Whether creating or deleting a node with one of `labels` matters too. To a path, only its relationships do. */
  readonly nodeLifetimes: boolean;
  readonly nodeKeys: TokenFilter;
  /** Creating or deleting a relationship of one of these, or changing one of its `relationshipKeys`. */
  readonly types: TokenFilter;
  readonly relationshipKeys: TokenFilter;
}

/** Watches some properties of the entities that have any of some labels or types. */
export function watchEntities(id: number, entity: EntityKind, tokens: TokenFilter, keys: TokenFilter): Watch {
  return entity === 'node'
    ? { id, labels: tokens, nodeLifetimes: true, nodeKeys: keys, types: [], relationshipKeys: [] }
    : { id, labels: [], nodeLifetimes: false, nodeKeys: [], types: tokens, relationshipKeys: keys };
}

/**
 * Entities that may differ between two versions, as far as any watch cares. It is a superset: what really changed is
 * found by comparing the versions, so neither an undone statement nor a change and its reversal needs any bookkeeping.
 */
export interface Touched {
  readonly nodes: IdSet;
  readonly relationships: IdSet;
  /** The watches that they concern. */
  readonly watches: Set<number>;
}

export function nothingTouched(): Touched {
  return { nodes: new IdSet(), relationships: new IdSet(), watches: new Set() };
}

export function addTouched(target: Touched, source: Touched): void {
  target.nodes.addAll(source.nodes);
  target.relationships.addAll(source.relationships);
  for (const watch of source.watches) target.watches.add(watch);
}

/** Two pinned versions, and where they may differ. No id is reused between them for a different entity. */
export interface GraphChange {
  readonly before: Graph;
  readonly after: Graph;
  readonly touched: Touched;
}

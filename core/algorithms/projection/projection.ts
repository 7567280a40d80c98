/**
 * A projection: a compact copy of part of a graph. Its nodes are numbered from 0 without gaps. It never changes; a
 * mutation makes another that shares its arrays.
 */

import type { Value } from '../../values/index.js';
import type { NodeColumn } from './node-column.js';
import type { NodeIds } from './node-ids.js';

export interface Projection {
  readonly nodes: NodeIds;
  /** A bit for each node. */
  readonly labels: ReadonlyMap<string, Int32Array>;
  readonly nodeProperties: ReadonlyMap<string, ProjectedProperty>;
  readonly types: ReadonlyMap<string, ProjectedType>;
}

/** The label or type of what was projected with `*`, or without one. */
export const anyName = '__ALL__';

export interface ProjectedProperty {
  readonly column: NodeColumn;
  /** The labels whose nodes have it. */
  readonly labels: readonly string[];
  readonly defaultValue: Value;
  /** Whether it was read from the database, and not computed. */
  readonly isPersistent: boolean;
}

export type Aggregation = 'NONE' | 'SINGLE' | 'SUM' | 'MIN' | 'MAX' | 'COUNT';

export interface RelationshipProperty {
  readonly name: string;
  readonly defaultValue: Value;
  readonly aggregation: Aggregation;
  readonly isPersistent: boolean;
}

export function computedProperty(name: string): RelationshipProperty {
  return { name, defaultValue: null, aggregation: 'NONE', isPersistent: false };
}

export interface ProjectedType<Form = AdjacencyLists | EdgeList> {
  /** Each relationship is then listed at both ends, and a loop twice at its node. */
  readonly isUndirected: boolean;
  /** One for each column. */
  readonly properties: readonly RelationshipProperty[];
  /** An edge list is turned into adjacency lists when the projection is first used. */
  readonly relationships: Form;
}

/** Compressed sparse rows. Node v's targets lie from `offsets[v]` to `offsets[v + 1]`, in ascending order. */
export interface AdjacencyLists {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** Each has a value for every target. */
  readonly columns: readonly Float64Array[];
}

/** Relationships in any order. */
export interface EdgeList {
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly columns: readonly Float64Array[];
}

/** A projection whose relationships are all in adjacency lists. */
export interface ReadyProjection extends Projection {
  readonly types: ReadonlyMap<string, ProjectedType<AdjacencyLists>>;
}

export function isReady(projection: Projection): projection is ReadyProjection {
  return [...projection.types.values()].every(({ relationships }) => 'offsets' in relationships);
}

export function relationshipCountOf({ types }: Projection): number {
  return [...types.values()].reduce((sum, { relationships }) => sum + relationships.targets.length, 0);
}

export function hasBit(bits: Int32Array, position: number): boolean {
  return ((bits[position >> 5] >>> position) & 1) === 1;
}

export function setBit(bits: Int32Array, position: number): void {
  bits[position >> 5] |= 1 << position;
}

export function wordsForBits(count: number): number {
  return (count + 31) >> 5;
}

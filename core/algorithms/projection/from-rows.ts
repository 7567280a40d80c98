/** A projection from the rows of a query. No step is long, since an aggregating function cannot pause. */

import type { Task } from '../../tasks/index.js';
import type { MapValue } from '../../values/index.js';
import type { AlgorithmJob } from '../job.js';
import { GrowingArray, type Holding } from '../shared-arrays.js';
import { listsOfEdges } from './grouping.js';
import { NodeColumnBuilder } from './node-column.js';
import { NodeIdsBuilder } from './node-ids.js';
import {
  type AdjacencyLists,
  anyName,
  computedProperty,
  type ProjectedProperty,
  type ProjectedType,
  type Projection,
  type ReadyProjection,
  setBit,
  wordsForBits,
} from './projection.js';
import { relationshipNumber } from './store-relationships.js';

interface GrowingType {
  readonly isUndirected: boolean;
  readonly sources: GrowingArray<Int32Array>;
  readonly targets: GrowingArray<Int32Array>;
  readonly columns: Map<string, GrowingArray<Float64Array>>;
}

export class ProjectionBuilder {
  readonly #holding: Holding;
  readonly #nodes: NodeIdsBuilder;
  readonly #labels = new Map<string, GrowingArray<Int32Array>>();
  readonly #properties = new Map<string, { readonly builder: NodeColumnBuilder; readonly labels: Set<string> }>();
  readonly #types = new Map<string, GrowingType>();
  readonly #undirectedTypes: readonly string[];

  /** `undirectedTypes` may hold `*`. */
  constructor(holding: Holding, undirectedTypes: readonly string[]) {
    this.#holding = holding;
    this.#nodes = new NodeIdsBuilder(holding);
    this.#undirectedTypes = undirectedTypes;
  }

  /** -1 if it has not been added. */
  findNode(id: number): number {
    return this.#nodes.find(id);
  }

  addNode(id: number, givenLabels: readonly string[], properties: MapValue | null): number {
    const node = this.#nodes.add(id);
    const labels = givenLabels.length > 0 ? givenLabels : [anyName];
    for (const label of labels) {
      if (!this.#labels.has(label)) this.#labels.set(label, new GrowingArray(this.#holding, Int32Array));
      const bits = this.#labels.get(label)!;
      bits.pad(wordsForBits(node + 1), 0);
      setBit(bits.array, node);
    }
    for (const [name, value] of properties ?? []) {
      if (!this.#properties.has(name)) {
        this.#properties.set(name, { builder: new NodeColumnBuilder(this.#holding, name, null), labels: new Set() });
      }
      const property = this.#properties.get(name)!;
      property.builder.set(node, value);
      for (const label of labels) property.labels.add(label);
    }
    return node;
  }

  addRelationship(source: number, target: number, typeName: string, properties: MapValue | null): void {
    const type = this.#types.get(typeName) ?? this.#addType(typeName);
    this.#append(type, source, target, properties);
    if (type.isUndirected) this.#append(type, target, source, properties);
  }

  finish(): Projection {
    const nodes = this.#nodes.finish();
    const labels = new Map<string, Int32Array>();
    for (const [name, bits] of this.#labels) {
      bits.pad(wordsForBits(nodes.count), 0);
      labels.set(name, bits.finish());
    }
    const nodeProperties = new Map<string, ProjectedProperty>();
    for (const [name, { builder, labels }] of this.#properties) {
      nodeProperties.set(name, {
        column: builder.finish(nodes.count),
        labels: [...labels],
        defaultValue: null,
        isPersistent: true,
      });
    }
    const types = new Map<string, ProjectedType>();
    for (const [name, { isUndirected, sources, targets, columns }] of this.#types) {
      for (const column of columns.values()) column.pad(sources.length, NaN);
      const relationships = {
        sources: sources.finish(),
        targets: targets.finish(),
        columns: Array.from(columns.values(), (column) => column.finish()),
      };
      types.set(name, { isUndirected, properties: Array.from(columns.keys(), computedProperty), relationships });
    }
    return { nodes, labels, nodeProperties, types };
  }

  #addType(name: string): GrowingType {
    const isUndirected = this.#undirectedTypes.includes(name) || this.#undirectedTypes.includes('*');
    const [sources, targets] = [0, 1].map(() => new GrowingArray(this.#holding, Int32Array));
    const type = { isUndirected, sources, targets, columns: new Map() };
    this.#types.set(name, type);
    return type;
  }

  #append(
    { sources, targets, columns }: GrowingType,
    source: number,
    target: number,
    properties: MapValue | null,
  ): void {
    for (const [name, value] of properties ?? []) {
      if (!columns.has(name)) columns.set(name, new GrowingArray(this.#holding, Float64Array));
      const column = columns.get(name)!;
      column.pad(sources.length, NaN);
      column.push(value === null ? NaN : relationshipNumber(value, name));
    }
    sources.push(source);
    targets.push(target);
  }
}

/** Turns the edge lists of a projection into adjacency lists. */
export function* makeReady(job: AlgorithmJob, projection: Projection): Task<ReadyProjection> {
  const types = new Map<string, ProjectedType<AdjacencyLists>>();
  for (const [name, type] of projection.types) {
    const given = type.relationships;
    types.set(name, {
      ...type,
      relationships: 'offsets' in given ? given : yield* listsOfEdges(job, given, projection.nodes.count),
    });
  }
  return { ...projection, types };
}

/** A projection by labels and types, from one version of the graph. */

import { Refusal } from '../../callables/index.js';
import {
  type Direction,
  type Graph,
  INCOMING,
  isMember,
  memberBits,
  OUTGOING,
  readProperty,
  type TokenTable,
} from '../../store/index.js';
import type { Task } from '../../tasks/index.js';
import type { Value } from '../../values/index.js';
import type { AlgorithmJob } from '../job.js';
import { inSlices, stepWork } from '../slices.js';
import { collapseParallel } from './merging.js';
import { type NodeColumn, NodeColumnBuilder } from './node-column.js';
import {
  type AdjacencyLists,
  type Aggregation,
  type ProjectedProperty,
  type ProjectedType,
  type ReadyProjection,
  setBit,
  wordsForBits,
} from './projection.js';
import { countBits, relationshipNumber, scanRelationships, type StoreNodes } from './store-relationships.js';

export interface PropertyMapping {
  /** In the projection. */
  readonly name: string;
  /** In the database. For a relationship, `*` is a property that none has. */
  readonly key: string;
  readonly defaultValue: Value;
}

export interface LabelMapping {
  readonly name: string;
  /** In the database, or `*`. */
  readonly label: string;
  readonly properties: readonly PropertyMapping[];
}

export type Orientation = 'NATURAL' | 'REVERSE' | 'UNDIRECTED';

export interface TypeMapping {
  readonly name: string;
  /** In the database, or `*`. */
  readonly type: string;
  readonly orientation: Orientation;
  readonly collapsesParallel: boolean;
  readonly properties: readonly (PropertyMapping & { readonly aggregation: Aggregation })[];
}

export interface Mapping {
  readonly labels: readonly LabelMapping[];
  readonly types: readonly TypeMapping[];
  /** See `Scan`. */
  readonly isStrict: boolean;
}

const directionsOf: Record<Orientation, Direction[]> = {
  NATURAL: [OUTGOING],
  REVERSE: [INCOMING],
  UNDIRECTED: [OUTGOING, INCOMING],
};

/** What an absent value counts as when there is no default, so that it changes no total. */
const neutralValues: Partial<Record<Aggregation, number>> = { SUM: 0, MIN: Infinity, MAX: -Infinity };

function setOfLabel(graph: Graph, label: string): number {
  return label === '*' ? graph.nodeSet : graph.labelMembers(graph.tokens.labels.idOf(label));
}

function relationshipsAtMost(graph: Graph, { type, orientation }: TypeMapping): number {
  const count = type === '*' ? graph.relationshipCount : graph.typeCount(graph.tokens.types.idOf(type));
  return count * directionsOf[orientation].length;
}

/** The most nodes, and relationships of each type, that the projection can have. */
export function sizeAtMost(graph: Graph, { labels, types }: Mapping): { nodeCount: number; typeCounts: number[] } {
  const counts = labels.map(({ label }) =>
    label === '*' ? graph.nodeCount : graph.labelCount(graph.tokens.labels.idOf(label)),
  );
  const nodeCount = Math.min(
    graph.nodeCount,
    counts.reduce((sum, count) => sum + count, 0),
  );
  return { nodeCount, typeCounts: types.map((type) => relationshipsAtMost(graph, type)) };
}

/** Refuses a label, type or key that the database has never had. */
export function checkMapping({ tokens }: Graph, { labels, types }: Mapping): void {
  const demand = (what: string, table: TokenTable, names: string[]): void => {
    const unknown = [...new Set(names)].filter((name) => name !== '*' && table.idOf(name) < 0);
    if (unknown.length > 0) throw new Refusal(`${what} not found: ${unknown.map((name) => `'${name}'`).join(', ')}`);
  };
  const keysOf = (mappings: readonly (LabelMapping | TypeMapping)[]): string[] =>
    mappings.flatMap(({ properties }) => properties.map(({ key }) => key));
  demand(
    'Invalid node projection, labels',
    tokens.labels,
    labels.map(({ label }) => label),
  );
  demand(
    'Invalid relationship projection, types',
    tokens.types,
    types.map(({ type }) => type),
  );
  demand('Node properties', tokens.keys, keysOf(labels));
  demand('Relationship properties', tokens.keys, keysOf(types));
}

function* scanNodes(job: AlgorithmJob, graph: Graph, sets: readonly number[]): Task<StoreNodes> {
  const wordCount = wordsForBits(graph.nodeIdLimit);
  const [bits, ranks] = [job.allocate(Int32Array, wordCount), job.allocate(Int32Array, wordCount)];
  let count = 0;
  yield* inSlices(
    wordCount,
    (from, to) => {
      for (let word = from; word < to; word++) {
        bits[word] = sets.reduce((union, set) => union | memberBits(set, word << 5), 0);
        ranks[word] = count;
        count += countBits(bits[word]);
      }
    },
    stepWork / 32,
  );
  const ids = count === graph.nodeIdLimit ? null : job.allocate(Int32Array, count);
  yield* inSlices(
    ids === null ? 0 : wordCount,
    (from, to) => {
      for (let word = from, node = ranks[from]; word < to; word++) {
        for (let rest = bits[word]; rest !== 0; rest &= rest - 1)
          ids![node++] = (word << 5) + 31 - Math.clz32(rest & -rest);
      }
    },
    stepWork / 32,
  );
  return { count, ids, bits, ranks };
}

function* scanLabel(job: AlgorithmJob, { count, ids }: StoreNodes, set: number): Task<Int32Array> {
  const bits = yield* job.filled(Int32Array, wordsForBits(count));
  yield* inSlices(ids === null ? bits.length : count, (from, to) => {
    for (let at = from; at < to; at++) {
      if (ids === null) bits[at] = memberBits(set, at << 5);
      else if (isMember(set, ids[at])) setBit(bits, at);
    }
  });
  return bits;
}

function* scanProperty(
  job: AlgorithmJob,
  graph: Graph,
  { count, ids }: StoreNodes,
  mapping: PropertyMapping,
  sets: readonly number[],
): Task<NodeColumn> {
  const builder = new NodeColumnBuilder(job, mapping.name, mapping.defaultValue);
  const column = graph.nodeColumn(graph.tokens.keys.idOf(mapping.key));
  const read = (from: number, to: number): void => {
    for (let node = from; node < to; node++) {
      const id = ids === null ? node : ids[node];
      if (sets.some((set) => isMember(set, id))) builder.set(node, readProperty(column, id));
    }
  };
  // A value may be a long list.
  yield* inSlices(count, read, 128);
  return builder.finish(count);
}

function* scanType(
  job: AlgorithmJob,
  graph: Graph,
  nodes: StoreNodes,
  mapping: TypeMapping,
  { types, isStrict }: Mapping,
): Task<ProjectedType<AdjacencyLists>> {
  const { orientation, properties } = mapping;
  const type = mapping.type === '*' ? null : graph.tokens.types.idOf(mapping.type);
  const columnScans = properties.map(({ name, key, defaultValue, aggregation }) => {
    const counts = aggregation === 'COUNT';
    const given = defaultValue === null ? NaN : relationshipNumber(defaultValue, name);
    const neutral = neutralValues[aggregation] ?? NaN;
    const absent = counts ? +(key === '*') : Number.isNaN(given) ? neutral : given;
    return { name, key: key === '*' ? -1 : graph.tokens.keys.idOf(key), absent, counts };
  });
  const scan = { nodes, type, directions: directionsOf[orientation], isStrict };
  const all = yield* scanRelationships(job, scan, columnScans, relationshipsAtMost(graph, mapping), 1 / types.length);
  const aggregations = properties.map(({ aggregation }) => aggregation);
  const relationships = mapping.collapsesParallel ? yield* collapseParallel(job, all, aggregations) : all;
  if (relationships !== all) job.release(all);
  return {
    isUndirected: orientation === 'UNDIRECTED',
    properties: properties.map(({ name, defaultValue, aggregation }) => ({
      name,
      defaultValue,
      aggregation,
      isPersistent: true,
    })),
    relationships,
  };
}

export function* projectStore(job: AlgorithmJob, graph: Graph, mapping: Mapping): Task<ReadyProjection> {
  checkMapping(graph, mapping);
  const setsOf = (labels: readonly LabelMapping[]): number[] => labels.map(({ label }) => setOfLabel(graph, label));
  const nodes = yield* scanNodes(job, graph, setsOf(mapping.labels));
  const labels = new Map<string, Int32Array>();
  const nodeProperties = new Map<string, ProjectedProperty>();
  for (const { name, label, properties } of mapping.labels) {
    labels.set(name, yield* scanLabel(job, nodes, setOfLabel(graph, label)));
    for (const property of properties.filter(({ name }) => !nodeProperties.has(name))) {
      const owners = mapping.labels.filter((other) => other.properties.some(({ name }) => name === property.name));
      const column = yield* scanProperty(job, graph, nodes, property, setsOf(owners));
      const { defaultValue } = property;
      nodeProperties.set(property.name, {
        column,
        labels: owners.map(({ name }) => name),
        defaultValue,
        isPersistent: true,
      });
    }
  }
  const types = new Map<string, ProjectedType<AdjacencyLists>>();
  for (const type of mapping.types) types.set(type.name, yield* scanType(job, graph, nodes, type, mapping));
  job.release(nodes.bits, nodes.ranks);
  return { nodes: { count: nodes.count, ids: nodes.ids, table: null }, labels, nodeProperties, types };
}

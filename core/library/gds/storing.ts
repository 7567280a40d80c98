/** Puts results into a projection, or into the database. */

import {
  columnValue,
  type EdgeList,
  type GraphRecord,
  inSlices,
  isMissingAt,
  type NodeColumn,
  type ProjectedType,
  type Projection,
} from '../../algorithms/index.js';
import { type FunctionEnvironment, type ProcedureContext, Refusal } from '../../callables/index.js';
import type { Graph } from '../../store/index.js';
import type { Task } from '../../tasks/index.js';
import type { GraphWriter } from '../../transaction/index.js';
import { float, type Value } from '../../values/index.js';
import { changeGraph, withEntry } from './jobs.js';

/** Node, relationship and property counts are those of the view that they were computed on. */
export interface NodeResult {
  readonly column: NodeColumn;
  /** False for a node that is not written to the database. */
  readonly includes?: (node: number) => boolean;
}

export interface RelationshipResult {
  readonly edges: EdgeList;
  /** One for each column. */
  readonly keys: readonly string[];
  /** Further properties, which only the database gets. */
  readonly extras?: { readonly keys: readonly string[]; valuesAt(index: number): Value[] };
}

export function checkNewProperty({ nodeProperties }: Projection, name: string): void {
  if (nodeProperties.has(name)) throw new Refusal(`Node property \`${name}\` already exists in the in-memory graph.`);
}

export function checkNewType({ types }: Projection, name: string): void {
  if (name === '*') throw new Refusal('`*` stands for all relationship types, and cannot name one.');
  if (types.has(name)) throw new Refusal(`Relationship type \`${name}\` already exists in the in-memory graph.`);
}

export function addType(
  environment: FunctionEnvironment,
  record: GraphRecord,
  name: string,
  type: ProjectedType,
): void {
  changeGraph(environment, record, (now) => {
    checkNewType(now, name);
    return { ...now, types: withEntry(now.types, name, type) };
  });
}

/** The id of a node that the database has now, or -1. */
export function storedId(graph: Graph, id: number): number {
  return id < graph.nodeIdLimit && graph.hasNode(id) ? id : -1;
}

/** An algorithm may have run for long, and writing to the version that it began with would only meet conflicts. */
export function* newestWriter(context: ProcedureContext): Task<GraphWriter> {
  yield* context.catchUp();
  return context.writer!;
}

/** Gives how many were written. Nodes that have been deleted since the projection are passed over. */
export function* writeNodeProperty(
  context: ProcedureContext,
  count: number,
  idAt: (node: number) => number,
  key: string,
  { column, includes }: NodeResult,
): Task<number> {
  const writer = yield* newestWriter(context);
  const token = writer.keyToken(key);
  let written = 0;
  const write = (from: number, to: number): void => {
    for (let node = from; node < to; node++) {
      const id = storedId(writer.graph, idAt(node));
      if (id < 0 || isMissingAt(column, node) || includes?.(node) === false) continue;
      writer.setNodeProperty(id, token, columnValue(column, node));
      written++;
    }
  };
  yield* inSlices(count, write, column.lists === null ? 512 : 32);
  return written;
}

/** Gives how many were written. A property that is NaN is left out. */
export function* writeRelationships(
  context: ProcedureContext,
  idAt: (node: number) => number,
  typeName: string,
  { edges, keys, extras }: RelationshipResult,
): Task<number> {
  const writer = yield* newestWriter(context);
  const type = writer.typeToken(typeName);
  const tokens = [...keys, ...(extras?.keys ?? [])].map((key) => writer.keyToken(key));
  let written = 0;
  const write = (from: number, to: number): void => {
    for (let at = from; at < to; at++) {
      const [start, end] = [
        storedId(writer.graph, idAt(edges.sources[at])),
        storedId(writer.graph, idAt(edges.targets[at])),
      ];
      if (start < 0 || end < 0) continue;
      const values = edges.columns.map((column): Value => (Number.isNaN(column[at]) ? null : float(column[at])));
      writer.createRelationship(
        type,
        start,
        end,
        tokens,
        extras === undefined ? values : [...values, ...extras.valuesAt(at)],
      );
      written++;
    }
  };
  yield* inSlices(edges.targets.length, write, extras === undefined ? 256 : 16);
  return written;
}

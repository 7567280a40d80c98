import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import type { Holding } from '../shared-arrays.js';
import { inSlices, stepWork } from '../slices.js';
import { mergeLists, selectionOf } from './merging.js';
import { selectNodes, selectRows } from './node-column.js';
import { idOfNode, type NodeIds, NodeIdsBuilder } from './node-ids.js';
import {
  type AdjacencyLists,
  hasBit,
  type ProjectedProperty,
  type ProjectedType,
  type ReadyProjection,
  setBit,
  wordsForBits,
} from './projection.js';

/** Says whether to keep the relationship at a position of its type's lists. */
export type RelationshipTest = (type: string, position: number) => boolean;

function* selectIds(holding: Holding, nodes: NodeIds, members: Int32Array): Task<NodeIds> {
  const { length: count } = members;
  if (nodes.table === null)
    return {
      count,
      ids: nodes.ids === null ? members : yield* selectRows(holding, nodes.ids, members, 0),
      table: null,
    };
  const builder = new NodeIdsBuilder(holding);
  const add = (from: number, to: number): void => {
    for (let at = from; at < to; at++) builder.add(idOfNode(nodes, members[at]));
  };
  yield* inSlices(count, add, stepWork / 8);
  return builder.finish();
}

/** The part of a projection that passes the tests. Labels and types that are left with nothing are dropped. */
export function* subgraphOf(
  job: AlgorithmJob,
  whole: ReadyProjection,
  keepsNode: (node: number) => boolean,
  keepsRelationship: RelationshipTest | null,
): Task<ReadyProjection> {
  const selection = yield* selectionOf(job, whole.nodes.count, keepsNode);
  const { members } = selection;
  const labels = new Map<string, Int32Array>();
  for (const [name, wholeBits] of whole.labels) {
    const bits = yield* job.filled(Int32Array, wordsForBits(members.length));
    yield* inSlices(members.length, (from, to) => {
      for (let node = from; node < to; node++) if (hasBit(wholeBits, members[node])) setBit(bits, node);
    });
    if (bits.some((word) => word !== 0)) labels.set(name, bits);
  }
  const nodeProperties = new Map<string, ProjectedProperty>();
  for (const [name, property] of whole.nodeProperties) {
    const owners = property.labels.filter((label) => labels.has(label));
    if (owners.length > 0)
      nodeProperties.set(name, {
        ...property,
        labels: owners,
        column: yield* selectNodes(job, property.column, members),
      });
  }
  const types = new Map<string, ProjectedType<AdjacencyLists>>();
  for (const [name, type] of whole.types) {
    const kept = keepsRelationship && job.allocate(Uint8Array, type.relationships.targets.length);
    const test = (from: number, to: number): void => {
      for (let at = from; at < to; at++) kept![at] = +keepsRelationship!(name, at);
    };
    yield* inSlices(kept?.length ?? 0, test, stepWork / 8);
    const merge = { sources: [{ ...type.relationships, kept }], selection };
    const relationships = yield* mergeLists(job, members.length, type.properties.length, merge);
    job.release(kept);
    if (relationships.targets.length > 0) types.set(name, { ...type, relationships });
  }
  return { nodes: yield* selectIds(job, whole.nodes, members), labels, nodeProperties, types };
}

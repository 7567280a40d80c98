/** The kinds of result that algorithms have, each as rows, as a report and as something to store. */

import {
  type AlgorithmJob,
  columnValue,
  communitySizes,
  distributionOf,
  type EdgeList,
  evenListColumn,
  type Holding,
  inSlices,
  nameOfCommunity,
  type NodeColumn,
  numberColumn,
  type Partition,
  type Paths,
  renumber,
} from '../../algorithms/index.js';
import type { Task } from '../../tasks/index.js';
import {
  ensureRoomForList,
  float,
  mapOf,
  type MapValue,
  NodeRef,
  type RelationshipRef,
  type Value,
  VirtualNode,
  VirtualPath,
  virtualRelationship,
} from '../../values/index.js';
import type { AlgorithmCall, Outcome } from './algorithm.js';
import { storedId } from './storing.js';

/** A percentile's name has the digits after the point: p5 is 5%, and p999 is 99.9%. */
const upperPercentiles = { p50: 0.5, p75: 0.75, p90: 0.9, p95: 0.95, p99: 0.99, p999: 0.999 };
const lowerPercentiles = { p1: 0.01, p5: 0.05, p10: 0.1, p25: 0.25 };
const percentilesByForm = {
  scores: upperPercentiles,
  degrees: upperPercentiles,
  sizes: { ...lowerPercentiles, ...upperPercentiles },
  similarities: { ...lowerPercentiles, p50: 0.5, p75: 0.75, p90: 0.9, p95: 0.95, p99: 0.99, p100: 1 },
};

export function* describeDistribution(
  holding: Holding,
  numbers: Float64Array,
  form: keyof typeof percentilesByForm,
): Task<MapValue> {
  const wanted = percentilesByForm[form];
  const found = yield* distributionOf(holding, numbers, Object.values(wanted));
  if (found === null) return mapOf({ Error: 'There is no distribution, since a value is not finite.' });
  const show = form === 'sizes' || form === 'degrees' ? (count: number): Value => count : float;
  return mapOf({
    ...{ min: show(found.min), max: show(found.max), mean: float(found.mean) },
    ...(form === 'similarities' && { stdDev: float(found.deviation) }),
    ...Object.fromEntries(Object.keys(wanted).map((name, at) => [name, show(found.percentiles[at])])),
  });
}

/** For a form of the result that takes no work. */
// eslint-disable-next-line require-yield
export function* atOnce<T>(value: T): Task<T> {
  return value;
}

/** A value for each node. */
export function nodeOutcome({ graph, idOf }: AlgorithmCall, column: NodeColumn, report: Outcome['report']): Outcome {
  return {
    report,
    nodes: () => atOnce({ column }),
    *rows() {
      for (let node = 0; node < graph.nodeCount; node++) yield [idOf(node), columnValue(column, node)];
    },
  };
}

export const scoreColumns = 'nodeId :: INTEGER, score :: FLOAT';

export function scoreOutcome(call: AlgorithmCall, scores: Float64Array, report: Outcome['report'] = {}): Outcome {
  const centralityDistribution = (): Task<Value> => describeDistribution(call.job, scores, 'scores');
  return nodeOutcome(call, numberColumn(scores, false), { ...report, centralityDistribution });
}

export interface CommunityOptions {
  readonly noun: 'component' | 'community';
  readonly consecutiveIds: boolean;
  /** Smaller communities are not streamed or written. */
  readonly sizeMin: number | null;
  /** For an algorithm with levels: the communities of each, or null if they were not asked for. */
  readonly levels?: readonly Int32Array[] | null;
  readonly report?: Outcome['report'];
}

/** The sizes of the communities that have members. */
function* sizesPresent(job: AlgorithmJob, sizes: Int32Array): Task<Float64Array> {
  const present = job.allocate(Float64Array, sizes.length);
  let count = 0;
  yield* inSlices(sizes.length, (from, to) => {
    for (let at = from; at < to; at++) if (sizes[at] > 0) present[count++] = sizes[at];
  });
  return job.shorten(present, count);
}

/** By node: its community's id, or with levels, a list of those. */
function* communityColumn(
  job: AlgorithmJob,
  partition: Partition,
  levels: readonly Int32Array[] | null,
): Task<NodeColumn> {
  const { length: nodeCount } = partition.communities;
  const partitions = levels?.map((communities) => ({ ...partition, communities })) ?? [partition];
  const width = partitions.length;
  const values = job.allocate(Float64Array, nodeCount * width);
  for (const [level, each] of partitions.entries()) {
    yield* inSlices(nodeCount, (from, to) => {
      for (let node = from; node < to; node++) values[node * width + level] = nameOfCommunity(each, node);
    });
  }
  return levels === null ? numberColumn(values, true) : yield* evenListColumn(job, values, nodeCount, width, true);
}

export function* communityOutcome(
  { job, graph, idOf }: AlgorithmCall,
  found: Partition,
  options: CommunityOptions,
): Task<Outcome> {
  const { noun, sizeMin, levels } = options;
  const partition = options.consecutiveIds
    ? { communities: (yield* renumber(job, found.communities)).communities, names: null }
    : found;
  const sizes = yield* communitySizes(job, partition);
  const present = yield* sizesPresent(job, sizes);
  const includes = (node: number): boolean => sizeMin === null || sizes[partition.communities[node]] >= sizeMin;
  return {
    report: {
      ...options.report,
      [`${noun}Count`]: present.length,
      [`${noun}Distribution`]: () => describeDistribution(job, present, 'sizes'),
    },
    *nodes() {
      return { column: yield* communityColumn(job, partition, levels ?? null), includes };
    },
    *rows() {
      for (let node = 0; node < graph.nodeCount; node++) {
        if (!includes(node)) {
          if (node % 1024 === 0) yield;
          continue;
        }
        const row: Value[] = [idOf(node), nameOfCommunity(partition, node)];
        if (levels !== undefined)
          row.push(levels?.map((communities) => nameOfCommunity({ ...partition, communities }, node)) ?? null);
        yield row;
      }
    },
  };
}

export const pairColumns = 'node1 :: INTEGER, node2 :: INTEGER, similarity :: FLOAT';

export function pairOutcome({ job, idOf }: AlgorithmCall, edges: EdgeList, report: Outcome['report']): Outcome {
  const {
    sources,
    targets,
    columns: [similarities],
  } = edges;
  return {
    report: {
      ...report,
      similarityPairs: targets.length,
      similarityDistribution: () => describeDistribution(job, similarities, 'similarities'),
    },
    relationships: (key) => atOnce({ edges, keys: [key] }),
    *rows() {
      for (let at = 0; at < targets.length; at++) yield [idOf(sources[at]), idOf(targets[at]), float(similarities[at])];
    },
  };
}

/** The `path` column: the nodes, joined by virtual relationships. A node that the database lacks is virtual too. */
export function* virtualPathOf(
  { context }: AlgorithmCall,
  ids: readonly number[],
  type: string,
  costs: readonly number[] | null,
): Task<Value> {
  if (!context.isYielded('path')) return null;
  const { graph, memory } = context.environment;
  ensureRoomForList(memory, ids.length, 400);
  const nodeOf = (id: number): NodeRef =>
    storedId(graph, id) < 0 ? new VirtualNode(id, [], new Map()) : new NodeRef(id);
  const elements: (NodeRef | RelationshipRef)[] = [nodeOf(ids[0])];
  for (let at = 1; at < ids.length; at++) {
    const properties = costs === null ? new Map() : mapOf({ cost: float(costs[at] - costs[at - 1]) });
    const node = nodeOf(ids[at]);
    elements.push(virtualRelationship(type, elements.at(-1) as NodeRef, node, properties), node);
    if (at % 1024 === 0) yield;
  }
  return new VirtualPath(elements);
}

export const pathColumns =
  'index :: INTEGER, sourceNode :: INTEGER, targetNode :: INTEGER, totalCost :: FLOAT, nodeIds :: LIST<INTEGER>, costs :: LIST<FLOAT>, path :: PATH';

/** Each path is stored as one relationship from its source to its target. */
export function pathOutcome(
  call: AlgorithmCall,
  source: number,
  paths: Paths,
  { writeNodeIds, writeCosts }: { writeNodeIds?: boolean; writeCosts?: boolean },
): Outcome {
  const { job, context, idOf } = call;
  return {
    *rows() {
      const needsSteps = ['nodeIds', 'costs', 'path'].some((column) => context.isYielded(column));
      for (let index = 0; index < paths.count; index++) {
        const row: Value[] = [
          index,
          idOf(source),
          idOf(paths.targetAt(index)),
          float(paths.costAt(index)),
          null,
          null,
          null,
        ];
        if (needsSteps) {
          const { nodes, costs } = paths.pathAt(index);
          const ids = nodes.map(idOf);
          [row[4], row[5], row[6]] = [ids, costs.map(float), yield* virtualPathOf(call, ids, `PATH_${index}`, costs)];
          if (ids.length > 64) yield;
        }
        yield row;
      }
    },
    *relationships() {
      const [targets, totals] = [job.allocate(Int32Array, paths.count), job.allocate(Float64Array, paths.count)];
      yield* inSlices(paths.count, (from, to) => {
        for (let at = from; at < to; at++) [targets[at], totals[at]] = [paths.targetAt(at), paths.costAt(at)];
      });
      const edges = { sources: yield* job.filled(Int32Array, paths.count, source), targets, columns: [totals] };
      const keys = [...(writeNodeIds === true ? ['nodeIds'] : []), ...(writeCosts === true ? ['costs'] : [])];
      const valuesAt = (index: number): Value[] => {
        const { nodes, costs } = paths.pathAt(index);
        return keys.map((key) => (key === 'nodeIds' ? nodes.map(idOf) : costs.map(float)));
      };
      return { edges, keys: ['totalCost'], extras: keys.length > 0 ? { keys, valuesAt } : undefined };
    },
  };
}

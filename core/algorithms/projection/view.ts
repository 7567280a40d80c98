/** What an algorithm sees of a projection: the chosen labels and types as one graph, with at most one weight. */

import { Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import { defineLoop } from '../routine.js';
import type { Holding } from '../shared-arrays.js';
import { invert } from './grouping.js';
import { mergeLists, type Selection, selectionOf } from './merging.js';
import { idOfNode, type NodeIds, nodeOfId } from './node-ids.js';
import { type AdjacencyLists, hasBit, type Projection, type ReadyProjection } from './projection.js';

export interface Adjacency {
  readonly nodeCount: number;
  /** As in `AdjacencyLists`. */
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** Null if every weight is 1. */
  readonly weights: Float64Array | null;
  readonly isUndirected: boolean;
}

export interface View {
  readonly graph: Adjacency;
  readonly nodes: NodeIds;
  /** Null if it has all nodes. */
  readonly selection: Selection | null;
}

export interface ViewChoice {
  readonly labels: readonly string[];
  readonly types: readonly string[];
  readonly weight: string | null;
}

export function idInView({ nodes, selection }: View, node: number): number {
  return idOfNode(nodes, selection === null ? node : selection.members[node]);
}

/** -1 if the view lacks it. */
export function nodeInView({ nodes, selection }: View, id: number): number {
  const node = nodeOfId(nodes, id);
  return node < 0 || selection === null ? node : selection.positions[node];
}

export function listsOf({ offsets, targets, weights }: Adjacency): AdjacencyLists {
  return { offsets, targets, columns: weights === null ? [] : [weights] };
}

export function adjacencyOf({ offsets, targets, columns }: AdjacencyLists, isUndirected: boolean): Adjacency {
  return { nodeCount: offsets.length - 1, offsets, targets, weights: columns[0] ?? null, isUndirected };
}

/** For each node, the relationships that reach it. */
export function* inverseOf(job: AlgorithmJob, graph: Adjacency): Task<Adjacency> {
  return graph.isUndirected ? graph : adjacencyOf(yield* invert(job, listsOf(graph)), false);
}

/** The nodes that have any of the labels, or null if those are all the labels. */
export function* selectLabels(
  holding: Holding,
  { nodes, labels }: Projection,
  chosen: readonly string[],
): Task<Selection | null> {
  if ([...labels.keys()].every((label) => chosen.includes(label))) return null;
  const sets = chosen.map((label) => labels.get(label)!);
  return yield* selectionOf(holding, nodes.count, (node) => sets.some((bits) => hasBit(bits, node)));
}

/** One type among all nodes costs nothing. Any other choice is a copy. */
export function* viewOf(
  job: AlgorithmJob,
  projection: ReadyProjection,
  { labels, types, weight }: ViewChoice,
): Task<View> {
  const { nodes } = projection;
  const selection = yield* selectLabels(job, projection, labels);
  const chosen = types.map((name) => projection.types.get(name)!);
  const sources = chosen.map(({ relationships, properties }) => ({
    ...relationships,
    columns: relationships.columns.filter((_, at) => properties[at].name === weight),
    kept: null,
  }));
  const lists =
    sources.length === 1 && selection === null
      ? sources[0]
      : yield* mergeLists(job, selection?.members.length ?? nodes.count, weight === null ? 0 : 1, {
          sources,
          selection,
        });
  return {
    graph: adjacencyOf(
      lists,
      chosen.every(({ isUndirected }) => isUndirected),
    ),
    nodes,
    selection,
  };
}

const countingFaults = defineLoop(
  'checkWeights',
  ({ weights, least }: { weights: Float64Array; least: number }, from, to) => {
    let count = 0;
    for (let at = from; at < to; at++) if (!(weights[at] >= least)) count++;
    return count;
  },
);

export function badWeightError(isMissing: boolean): Refusal {
  return new Refusal(
    isMissing
      ? 'A relationship lacks the property that `relationshipWeightProperty` names. Project the property with a `defaultValue`.'
      : 'A relationship has a negative value for the property that `relationshipWeightProperty` names, which this algorithm cannot use.',
  );
}

/** Refuses missing weights, and unless they are allowed, negative ones. */
export function* checkWeights(job: AlgorithmJob, { weights }: Adjacency, allowsNegative: boolean = false): Task<void> {
  if (weights === null) return;
  const extent = { count: weights.length, work: weights.length / 4 };
  if ((yield* job.loop(countingFaults, { weights, least: allowsNegative ? -Infinity : 0 }, extent)) === 0) return;
  throw badWeightError((yield* job.loop(countingFaults, { weights, least: -Infinity }, extent)) > 0);
}

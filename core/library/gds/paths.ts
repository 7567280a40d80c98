import {
  inSlices,
  kShortestPaths,
  pathsOfTree,
  selectionOf,
  selectRows,
  shortestPaths,
  shortestPathTree,
  spanningTree,
  topologicalSort,
  traverse,
} from '../../algorithms/index.js';
import { Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { ensureRoomForList, float } from '../../values/index.js';
import { ProcedureGroup } from '../procedure-group.js';
import type { AlgorithmCall, Outcome, Size } from './algorithm.js';
import { addAlgorithm } from './frame.js';
import { atOnce, pathColumns, pathOutcome, virtualPathOf } from './outcomes.js';
import {
  choiceSetting,
  flagSetting,
  floatSetting,
  integerSetting,
  listSetting,
  nodePropertySetting,
  nodeSetting,
  optional,
  type ValuesOf,
  weightSettings,
} from './settings.js';

export const gdsPaths = new ProcedureGroup();

const pathSettings = {
  ...weightSettings,
  sourceNode: nodeSetting,
  writeNodeIds: flagSetting(false),
  writeCosts: flagSetting(false),
};

const pathFinding = {
  modes: ['stream', 'mutate', 'write'],
  streams: pathColumns,
  reports: '$written $millis $timings',
  adds: 'relationships',
  bytes: ({ nodes }: Size) => 60 * nodes,
} as const;

function nodeOfSetting(call: AlgorithmCall, id: number, key: string): number {
  return call.nodesOf([id], key)[0];
}

addAlgorithm(gdsPaths, {
  ...pathFinding,
  name: 'shortestPath.dijkstra',
  finds: 'the cheapest path from a node to each of some others',
  settings: { ...pathSettings, targetNode: optional(nodeSetting), targetNodes: listSetting(nodeSetting, []) },
  check({ values: { targetNode, targetNodes } }) {
    if ((targetNode === null) === (targetNodes.length === 0))
      throw new Refusal('Exactly one of `targetNode` and `targetNodes` must be given.');
  },
  *run(call, values) {
    const source = nodeOfSetting(call, values.sourceNode, 'sourceNode');
    const targets =
      values.targetNode === null
        ? call.nodesOf(values.targetNodes, 'targetNodes')
        : call.nodesOf([values.targetNode], 'targetNode');
    return pathOutcome(call, source, yield* shortestPaths(call.job, call.graph, source, targets, null), values);
  },
});

addAlgorithm(gdsPaths, {
  ...pathFinding,
  name: 'shortestPath.astar',
  finds: 'the cheapest path between two places, guided by their distance in nautical miles',
  settings: {
    ...pathSettings,
    targetNode: nodeSetting,
    latitudeProperty: nodePropertySetting,
    longitudeProperty: nodePropertySetting,
  },
  *run(call, values) {
    const source = nodeOfSetting(call, values.sourceNode, 'sourceNode');
    const targets = call.nodesOf([values.targetNode], 'targetNode');
    const latitudes = yield* call.numbers(values.latitudeProperty, 'latitudeProperty');
    const longitudes = yield* call.numbers(values.longitudeProperty, 'longitudeProperty');
    return pathOutcome(
      call,
      source,
      yield* shortestPaths(call.job, call.graph, source, targets, { latitudes, longitudes }),
      values,
    );
  },
});

addAlgorithm(gdsPaths, {
  ...pathFinding,
  name: 'shortestPath.yens',
  finds: 'the k cheapest paths between two nodes that visit no node twice',
  settings: { ...pathSettings, targetNode: nodeSetting, k: integerSetting() },
  bytes: (size) => pathFinding.bytes(size) + size.inverse,
  *run(call, values) {
    const [source, target] = [
      nodeOfSetting(call, values.sourceNode, 'sourceNode'),
      nodeOfSetting(call, values.targetNode, 'targetNode'),
    ];
    return pathOutcome(call, source, yield* kShortestPaths(call.job, call.graph, source, target, values.k), values);
  },
});

function* pathsToAll(call: AlgorithmCall, values: ValuesOf<typeof pathSettings>): Task<Outcome> {
  const source = nodeOfSetting(call, values.sourceNode, 'sourceNode');
  return pathOutcome(call, source, pathsOfTree(yield* shortestPathTree(call.job, call.graph, source)), values);
}

addAlgorithm(gdsPaths, {
  ...pathFinding,
  name: 'allShortestPaths.dijkstra',
  finds: 'the cheapest path from a node to each that it reaches',
  settings: pathSettings,
  run: pathsToAll,
});

addAlgorithm(gdsPaths, {
  ...pathFinding,
  name: 'allShortestPaths.delta',
  finds: 'the same paths as gds.allShortestPaths.dijkstra, by the same search',
  modes: undefined,
  settings: { ...pathSettings, delta: floatSetting(2, { above: 0 }) },
  run: pathsToAll,
});

for (const isDepthFirst of [false, true]) {
  addAlgorithm(gdsPaths, {
    name: isDepthFirst ? 'dfs' : 'bfs',
    finds: `the nodes that a node reaches, in ${isDepthFirst ? 'depth' : 'breadth'}-first order`,
    settings: {
      sourceNode: nodeSetting,
      targetNodes: listSetting(nodeSetting, []),
      maxDepth: integerSetting(-1, { min: -1 }),
    },
    modes: isDepthFirst ? ['stream', 'mutate'] : ['stream', 'stats', 'mutate'],
    streams: 'sourceNode :: INTEGER, nodeIds :: LIST<INTEGER>, path :: PATH',
    reports: pathFinding.reports,
    adds: 'relationships',
    bytes: ({ nodes }) => 12 * nodes,
    *run(call, { sourceNode, targetNodes, maxDepth: depthMax }) {
      const [source, targets] = [
        nodeOfSetting(call, sourceNode, 'sourceNode'),
        call.nodesOf(targetNodes, 'targetNodes'),
      ];
      const order = yield* traverse(call.job, call.graph, { source, targets, depthMax, isDepthFirst });
      return {
        relationships: () =>
          atOnce({ edges: { sources: order.subarray(0, -1), targets: order.subarray(1), columns: [] }, keys: [] }),
        *rows() {
          ensureRoomForList(call.context.environment.memory, order.length);
          const ids: number[] = [];
          yield* inSlices(order.length, (from, to) => {
            for (let at = from; at < to; at++) ids.push(call.idOf(order[at]));
          });
          yield [sourceNode, ids, yield* virtualPathOf(call, ids, 'NEXT', null)];
        },
      };
    },
  });
}

addAlgorithm(gdsPaths, {
  name: 'spanningTree',
  finds: "the lightest or heaviest tree that spans a node's component",
  settings: { ...weightSettings, sourceNode: nodeSetting, objective: choiceSetting(['minimum', 'maximum']) },
  streams: 'nodeId :: INTEGER, parentId :: INTEGER, weight :: FLOAT',
  reports: '$millis $written effectiveNodeCount totalWeight preProcessingMillis computeMillis',
  adds: 'scoredRelationships',
  needsUndirected: () => true,
  bytes: ({ nodes }) => 68 * nodes,
  *run(call, { sourceNode, objective }) {
    const { job, graph, idOf } = call;
    const source = nodeOfSetting(call, sourceNode, 'sourceNode');
    const { parents, weights, nodeCount, weight } = yield* spanningTree(job, graph, source, objective === 'maximum');
    return {
      report: { effectiveNodeCount: nodeCount, totalWeight: float(weight) },
      *rows() {
        const { members } = yield* selectionOf(job, graph.nodeCount, (node) => parents[node] >= 0);
        for (const node of members) yield [idOf(node), idOf(parents[node]), float(weights[node])];
      },
      *relationships(key) {
        const { members: targets } = yield* selectionOf(
          job,
          graph.nodeCount,
          (node) => parents[node] >= 0 && node !== source,
        );
        const [sources, column] = [
          yield* selectRows(job, parents, targets, 0),
          yield* selectRows(job, weights, targets, 0),
        ];
        return { edges: { sources, targets, columns: [column] }, keys: [key] };
      },
    };
  },
});

addAlgorithm(gdsPaths, {
  name: 'dag.topologicalSort',
  finds: 'the nodes in an order in which every relationship points forward, without those that a cycle reaches',
  settings: { computeMaxDistanceFromSource: flagSetting(false) },
  modes: ['stream'],
  streams: 'nodeId :: INTEGER, maxDistanceFromSource :: FLOAT',
  bytes: ({ nodes }) => 12 * nodes,
  *run({ job, graph, idOf }, { computeMaxDistanceFromSource }) {
    const { order, depths } = yield* topologicalSort(job, graph);
    return {
      *rows() {
        for (const node of order) yield [idOf(node), computeMaxDistanceFromSource ? float(depths[node]) : null];
      },
    };
  },
});

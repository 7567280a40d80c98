import {
  clusteringCoefficients,
  coreValues,
  detectCommunities,
  directedClusteringCoefficients,
  type HierarchyOptions,
  inSlices,
  labelPropagation,
  listTriangles,
  momentsOf,
  numberColumn,
  orientByDegree,
  type Partition,
  partitionByName,
  singletons,
  strongComponents,
  triangleCounts,
  weakComponents,
} from '../../algorithms/index.js';
import { Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { float } from '../../values/index.js';
import { ProcedureGroup } from '../procedure-group.js';
import type { AlgorithmCall, Outcome, Size } from './algorithm.js';
import { addAlgorithm } from './frame.js';
import { communityOutcome, nodeOutcome } from './outcomes.js';
import {
  flagSetting,
  floatSetting,
  integerSetting,
  nodePropertySetting,
  optional,
  seedOf,
  seedSetting,
  unlisted,
  type ValuesOf,
  weightSettings,
} from './settings.js';

export const gdsCommunities = new ProcedureGroup();

const consecutiveIds = flagSetting(false);
const sizeMinSetting = optional(integerSetting());
const seedSettings = { seedProperty: optional(nodePropertySetting, 'always'), consecutiveIds };

function checkSeeding({ seedProperty, consecutiveIds }: ValuesOf<typeof seedSettings>): void {
  if (seedProperty !== null && consecutiveIds)
    throw new Refusal('`seedProperty` and `consecutiveIds` cannot be used together.');
}

/** The communities to start from. A node without a seed gets its own id, counted on from the highest seed. */
function* seededPartition(call: AlgorithmCall, seedProperty: string | null): Task<Partition> {
  const { job, graph, idOf, view } = call;
  const names =
    seedProperty === null
      ? yield* job.filled(Float64Array, graph.nodeCount, NaN)
      : yield* call.numbers(seedProperty, 'seedProperty', true);
  const firstFree = Math.max(0, (yield* momentsOf(names)).max + 1);
  yield* inSlices(names.length, (from, to) => {
    for (let node = from; node < to; node++) {
      if (Number.isNaN(names[node])) names[node] = firstFree + idOf(node);
      if (names[node] >= 0 && Number.isSafeInteger(names[node])) continue;
      throw new Refusal(
        `The seeds in \`${seedProperty}\`, and the ids that follow them, must lie from 0 to 2^53. That fails at the node with id ${idOf(node)}.`,
      );
    }
  });
  const areAscending = seedProperty === null && view.nodes.table === null;
  return areAscending ? { ...(yield* singletons(job, graph.nodeCount)), names } : yield* partitionByName(job, names);
}

const componentColumns = 'nodeId :: INTEGER, componentId :: INTEGER';

addAlgorithm(gdsCommunities, {
  name: 'wcc',
  finds: 'the sets of nodes that are connected when directions are ignored',
  settings: { ...weightSettings, ...seedSettings, threshold: floatSetting(0), minComponentSize: sizeMinSetting },
  streams: componentColumns,
  reports: '$millis $written componentCount componentDistribution $timings',
  adds: 'nodeProperty',
  check({ values }) {
    checkSeeding(values);
    if (values.threshold > 0 && values.relationshipWeightProperty === null)
      throw new Refusal('A `threshold` needs a `relationshipWeightProperty`.');
  },
  bytes: ({ nodes }) => 16 * nodes,
  *run(call, { seedProperty, threshold, consecutiveIds, minComponentSize: sizeMin }) {
    const seeds = seedProperty === null ? null : yield* seededPartition(call, seedProperty);
    const graph = threshold > 0 ? call.graph : { ...call.graph, weights: null };
    return yield* communityOutcome(call, yield* weakComponents(call.job, graph, threshold, seeds), {
      noun: 'component',
      consecutiveIds,
      sizeMin,
    });
  },
});

addAlgorithm(gdsCommunities, {
  name: 'scc',
  finds: 'the sets of nodes in which each node reaches every other',
  settings: { consecutiveIds },
  streams: componentColumns,
  reports: 'componentCount componentDistribution $written $millis $timings',
  adds: 'nodeProperty',
  bytes: ({ nodes }) => 36 * nodes,
  *run(call, { consecutiveIds }) {
    return yield* communityOutcome(call, yield* strongComponents(call.job, call.graph), {
      noun: 'component',
      consecutiveIds,
      sizeMin: null,
    });
  },
});

addAlgorithm(gdsCommunities, {
  name: 'labelPropagation',
  finds: 'communities in which each node has the commonest label among its neighbours',
  settings: {
    ...weightSettings,
    ...seedSettings,
    maxIterations: integerSetting(10),
    nodeWeightProperty: optional(nodePropertySetting, 'always'),
    minCommunitySize: sizeMinSetting,
    synchronous: unlisted(flagSetting(false)),
  },
  streams: 'nodeId :: INTEGER, communityId :: INTEGER',
  reports: '$millis $written ranIterations didConverge communityCount communityDistribution $timings',
  adds: 'nodeProperty',
  check: ({ values }) => checkSeeding(values),
  bytes: ({ nodes, relationships, threads, inverse }, { nodeWeightProperty, synchronous }) =>
    nodes * (32 + 12 * threads) +
    (nodeWeightProperty === null ? 0 : 16 * relationships) +
    (synchronous ? 3 * inverse : 0),
  *run(
    call,
    { seedProperty, nodeWeightProperty, maxIterations, synchronous, consecutiveIds, minCommunitySize: sizeMin },
  ) {
    const nodeWeights =
      nodeWeightProperty === null ? null : yield* call.numbers(nodeWeightProperty, 'nodeWeightProperty');
    if (nodeWeights !== null) yield* call.checkComplete(numberColumn(nodeWeights, false), nodeWeightProperty!, false);
    const start = yield* seededPartition(call, seedProperty);
    const { ranIterations, didConverge, ...found } = yield* labelPropagation(call.job, call.graph, start, {
      maxIterations,
      nodeWeights,
      isSynchronous: synchronous,
    });
    return yield* communityOutcome(call, found, {
      noun: 'community',
      consecutiveIds,
      sizeMin,
      report: { ranIterations, didConverge },
    });
  },
});

const hierarchySettings = {
  ...weightSettings,
  ...seedSettings,
  maxLevels: integerSetting(10),
  tolerance: floatSetting(0.0001, { min: 0 }),
  includeIntermediateCommunities: flagSetting(false),
  minCommunitySize: sizeMinSetting,
};
type HierarchyValues = ValuesOf<typeof hierarchySettings>;

const hierarchy = {
  streams: 'nodeId :: INTEGER, communityId :: INTEGER, intermediateCommunityIds :: LIST<INTEGER>',
  adds: 'nodeProperty',
  check({ values }: { values: HierarchyValues }): void {
    checkSeeding(values);
    if (values.includeIntermediateCommunities && values.consecutiveIds) {
      throw new Refusal('`includeIntermediateCommunities` and `consecutiveIds` cannot be used together.');
    }
  },
  // A coarser level exists twice while it is made, beside the one before it. Each has at most as many relationships.
  bytes: (
    { nodes, relationships, threads, inverse }: Size,
    { includeIntermediateCommunities, maxLevels }: HierarchyValues,
  ) =>
    nodes * (96 + 12 * threads + (includeIntermediateCommunities ? 12 * Math.min(maxLevels, 32) : 0)) +
    3 * inverse +
    (inverse > 0 ? 72 : 36) * relationships,
} as const;

function* findHierarchy(
  call: AlgorithmCall,
  values: HierarchyValues,
  options: Pick<HierarchyOptions, 'sweepsMax' | 'resolution' | 'refinement'>,
): Task<Outcome> {
  const { job, graph } = call;
  const { seedProperty, maxLevels, tolerance, consecutiveIds, includeIntermediateCommunities: keepsLevels } = values;
  const start =
    seedProperty === null ? yield* singletons(job, graph.nodeCount) : yield* seededPartition(call, seedProperty);
  const found = yield* detectCommunities(job, graph, start, { ...options, maxLevels, tolerance, keepsLevels });
  const modularities = found.modularities.map(float);
  return yield* communityOutcome(call, found, {
    ...{
      noun: 'community',
      consecutiveIds,
      sizeMin: values.minCommunitySize,
      levels: keepsLevels ? found.levels : null,
    },
    report: {
      modularities,
      modularity: modularities.at(-1)!,
      ranLevels: modularities.length,
      didConverge: found.didConverge,
      nodeCount: graph.nodeCount,
    },
  });
}

addAlgorithm(gdsCommunities, {
  ...hierarchy,
  name: 'louvain',
  finds: 'communities of high modularity, by the Louvain method',
  settings: { ...hierarchySettings, maxIterations: integerSetting(10) },
  reports: '$millis $written modularity modularities ranLevels communityCount communityDistribution $timings',
  run: (call, values) =>
    findHierarchy(call, values, { sweepsMax: values.maxIterations, resolution: 1, refinement: null }),
});

/** Leiden has no setting for this. Its tolerance ends a level much sooner. */
const leidenSweepsMax = 100;

addAlgorithm(gdsCommunities, {
  ...hierarchy,
  name: 'leiden',
  finds: 'connected communities of high modularity, by the Leiden method',
  settings: {
    ...hierarchySettings,
    gamma: floatSetting(1, { min: 0 }),
    theta: floatSetting(0.01, { min: 0 }),
    randomSeed: seedSetting,
  },
  reports:
    '$millis $written ranLevels didConverge nodeCount communityCount communityDistribution modularity modularities $timings',
  needsUndirected: () => true,
  run: (call, values) =>
    findHierarchy(call, values, {
      sweepsMax: leidenSweepsMax,
      resolution: values.gamma,
      refinement: { randomness: values.theta, seed: seedOf(values.randomSeed) },
    }),
});

const triangleBytes = ({ nodes, relationships, threads }: Size): number =>
  nodes * (12 + 16 * threads) + 4 * relationships;
const maxDegree = integerSetting(2n ** 63n - 1n, { min: 2 });

addAlgorithm(gdsCommunities, {
  name: 'triangleCount',
  finds: 'the number of triangles that each node is in',
  settings: { maxDegree },
  streams: 'nodeId :: INTEGER, triangleCount :: INTEGER',
  reports: '$millis $written globalTriangleCount nodeCount $timings',
  adds: 'nodeProperty',
  needsUndirected: () => true,
  bytes: triangleBytes,
  *run(call, { maxDegree }) {
    const { counts, total } = yield* triangleCounts(call.job, call.graph, maxDegree);
    return nodeOutcome(call, numberColumn(counts, true), { globalTriangleCount: total, nodeCount: counts.length });
  },
});

addAlgorithm(
  gdsCommunities,
  {
    name: 'triangles',
    finds: 'the three nodes of each triangle',
    settings: { maxDegree },
    modes: ['stream'],
    streams: 'nodeA :: INTEGER, nodeB :: INTEGER, nodeC :: INTEGER',
    needsUndirected: () => true,
    bytes: ({ lists }) => lists,
    *run({ job, graph, idOf }, { maxDegree }) {
      const oriented = yield* orientByDegree(job, graph, maxDegree);
      return { rows: () => listTriangles(oriented, idOf) };
    },
  },
  () => 'gds.triangles',
);

addAlgorithm(gdsCommunities, {
  name: 'localClusteringCoefficient',
  finds: "the share of the pairs of each node's neighbours that are linked",
  settings: { triangleCountProperty: optional(nodePropertySetting, 'always'), directed: unlisted(flagSetting(false)) },
  streams: 'nodeId :: INTEGER, localClusteringCoefficient :: FLOAT',
  reports: '$millis $written averageClusteringCoefficient nodeCount $timings',
  adds: 'nodeProperty',
  needsUndirected: ({ directed }) => !directed,
  check({ values }) {
    if (values.directed && values.triangleCountProperty !== null)
      throw new Refusal('`directed` and `triangleCountProperty` cannot be used together.');
  },
  bytes: (size, { directed }) => (directed ? 6 * size.lists + 8 * size.nodes * size.threads : triangleBytes(size)),
  *run(call, { triangleCountProperty: given, directed }) {
    const { job, graph } = call;
    const triangles = function* (): Task<Float64Array> {
      return given === null
        ? (yield* triangleCounts(job, graph, Infinity)).counts
        : yield* call.numbers(given, 'triangleCountProperty');
    };
    const coefficients = yield* directed
      ? directedClusteringCoefficients(job, graph)
      : clusteringCoefficients(job, graph, yield* triangles());
    const averageClusteringCoefficient = float((yield* momentsOf(coefficients)).sum / Math.max(1, graph.nodeCount));
    return nodeOutcome(call, numberColumn(coefficients, false), {
      averageClusteringCoefficient,
      nodeCount: graph.nodeCount,
    });
  },
});

addAlgorithm(gdsCommunities, {
  name: 'kcore',
  finds: 'for each node, the highest k for which it is in a subgraph whose degrees are all at least k',
  settings: {},
  streams: 'nodeId :: INTEGER, coreValue :: INTEGER',
  reports: '$written degeneracy $millis $timings',
  adds: 'nodeProperty',
  needsUndirected: () => true,
  bytes: ({ nodes }) => 20 * nodes,
  *run(call) {
    const { cores, degeneracy } = yield* coreValues(call.job, call.graph);
    return nodeOutcome(call, numberColumn(cores, true), { degeneracy });
  },
});

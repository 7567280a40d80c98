import {
  bestPairs,
  fastRP,
  hasBit,
  inSlices,
  type Measure,
  measureOf,
  metricsFor,
  nearestNeighbours,
  searchedNeighboursMin,
  type NodeColumn,
  nodeSimilarity,
  selectionOf,
} from '../../algorithms/index.js';
import { Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { asList, isMap } from '../../values/index.js';
import { ProcedureGroup } from '../procedure-group.js';
import type { AlgorithmCall } from './algorithm.js';
import { addAlgorithm } from './frame.js';
import { chooseNames } from './jobs.js';
import { nodeOutcome, pairColumns, pairOutcome } from './outcomes.js';
import {
  anySetting,
  checkName,
  choiceSetting,
  flagSetting,
  floatSetting,
  integerSetting,
  intMax,
  listed,
  listSetting,
  nodePropertySetting,
  nodeSetting,
  seedOf,
  seedSetting,
  type Setting,
  textSetting,
  type ValuesOf,
  weightSettings,
} from './settings.js';

export const gdsSimilarity = new ProcedureGroup();

/** A label, some nodes, or null for all. */
type NodeFilter = string | number[] | null;

const nodeFilterSetting: Setting<NodeFilter> = {
  fallback: '*',
  read: (value, key) =>
    value === '*' ? null : typeof value === 'string' ? value : listSetting(nodeSetting).read(value, key),
  show: (filter) =>
    `NodeFilter[${filter === null ? 'NoOp' : typeof filter === 'string' ? `label=${filter}` : filter.join(', ')}]`,
};
const filterSettings = { sourceNodeFilter: nodeFilterSetting, targetNodeFilter: nodeFilterSetting };
type Filters = Partial<ValuesOf<typeof filterSettings>>;

/** By node, 1 if it passes. */
function* flagsOfFilter(call: AlgorithmCall, filters: Filters, key: keyof Filters): Task<Uint8Array | null> {
  const { job, graph, projection, view } = call;
  const filter = filters[key] ?? null;
  if (filter === null) return null;
  const flags = yield* job.filled(Uint8Array, graph.nodeCount);
  if (typeof filter !== 'string') {
    for (const node of call.nodesOf(filter, key)) flags[node] = 1;
    return flags;
  }
  const bits = projection.labels.get(chooseNames([filter], projection.labels, key)[0])!;
  yield* inSlices(flags.length, (from, to) => {
    for (let node = from; node < to; node++) flags[node] = +hasBit(bits, view.selection?.members[node] ?? node);
  });
  return flags;
}

/** Clients send both `topK` and `bottomK`, so one counts as set only if it has another value. */
const defaultK = 10;
const countLimit = integerSetting(0, { min: 0, max: intMax });
const nodeSimilaritySettings = {
  ...weightSettings,
  similarityMetric: choiceSetting(['JACCARD', 'OVERLAP', 'COSINE']),
  similarityCutoff: floatSetting(1e-42, { min: 0, max: 1 }),
  degreeCutoff: integerSetting(1),
  upperDegreeCutoff: integerSetting(intMax),
  topK: integerSetting(defaultK),
  bottomK: integerSetting(defaultK),
  topN: countLimit,
  bottomN: countLimit,
  // Accepted without effect: nodes of different components are never compared.
  useComponents: anySetting(false),
};

const similarityEnd = 'postProcessingMillis nodesCompared relationshipsWritten similarityDistribution';
const similarityStatsEnd = 'postProcessingMillis nodesCompared similarityPairs similarityDistribution';

for (const isFiltered of [false, true]) {
  addAlgorithm(gdsSimilarity, {
    name: `nodeSimilarity${isFiltered ? '.filtered' : ''}`,
    finds: `the pairs of ${isFiltered ? 'chosen ' : ''}nodes that point to most of the same nodes`,
    settings: { ...nodeSimilaritySettings, ...(isFiltered && filterSettings) } as typeof nodeSimilaritySettings,
    streams: pairColumns,
    reports: {
      stats: `preProcessingMillis computeMillis ${similarityStatsEnd}`,
      mutate: `preProcessingMillis computeMillis $millis ${similarityEnd}`,
      write: `preProcessingMillis computeMillis $millis ${similarityEnd}`,
    },
    adds: 'scoredRelationships',
    check({ values }) {
      if (values.topK !== defaultK && values.bottomK !== defaultK)
        throw new Refusal('Invalid parameter combination: topK combined with bottomK');
      if (values.topN > 0 && values.bottomN > 0)
        throw new Refusal('Invalid parameter combination: topN combined with bottomN');
      if (values.upperDegreeCutoff < values.degreeCutoff)
        throw new Refusal('`upperDegreeCutoff` must not be below `degreeCutoff`.');
    },
    bytes: ({ nodes, threads, lists }, { topK, bottomK }) =>
      3 * lists + nodes * (24 + 16 * threads + 40 * Math.min(nodes, Math.max(topK, bottomK))),
    *run(call, values) {
      const [keptCount, sign] = values.bottomK !== defaultK ? [values.bottomK, -1] : [values.topK, 1];
      const [totalCount, totalSign] = values.bottomN > 0 ? [values.bottomN, -1] : [values.topN, 1];
      const { pairs, comparedCount } = yield* nodeSimilarity(call.job, yield* call.graphsByType(), {
        ...{ metric: values.similarityMetric, cutoff: values.similarityCutoff, keptCount, sign },
        ...{ degreeMin: values.degreeCutoff, degreeMax: values.upperDegreeCutoff },
        sources: yield* flagsOfFilter(call, values as Filters, 'sourceNodeFilter'),
        targets: yield* flagsOfFilter(call, values as Filters, 'targetNodeFilter'),
      });
      const kept = totalCount > 0 ? yield* bestPairs(call.job, pairs, totalCount, totalSign) : pairs;
      return pairOutcome(call, kept, { nodesCompared: comparedCount });
    },
  });
}

/** By property, its metric in capitals, or DEFAULT. */
const comparedProperties: Setting<Map<string, string>> = {
  names: 'nodeProperties',
  show: (metrics) => metrics,
  read(value, key) {
    const entries = (asList(value) ?? [value]).flatMap((item): [string, string][] =>
      isMap(item)
        ? Array.from(item, ([name, metric]) => [name, textSetting.read(metric, name).toUpperCase()])
        : [[checkName(item, key), 'DEFAULT']],
    );
    if (entries.length === 0) throw new Refusal(`\`${key}\` must name at least one property.`);
    return new Map(entries);
  },
};

/** Notes in `metrics` which one each default turned out to be, for the `configuration` column. */
function* measuresOf(call: AlgorithmCall, metrics: Map<string, string>): Task<Measure[]> {
  const measures: Measure[] = [];
  for (const [name, asked] of metrics) {
    const column = yield* call.column(name, 'nodeProperties');
    const possible = metricsFor(column);
    const metric = asked === 'DEFAULT' ? possible[0] : possible.find((other) => other === asked);
    if (metric === undefined)
      throw new Refusal(
        `The metric \`${asked}\` does not suit the property \`${name}\`, which takes ${listed(possible)}.`,
      );
    if (column.lists !== null) yield* call.checkComplete(column, name, !column.isInteger);
    metrics.set(name, metric);
    measures.push(yield* measureOf(call.job, column, call.graph.nodeCount, metric));
  }
  return measures;
}

const knnSettings = {
  nodeProperties: comparedProperties,
  topK: integerSetting(10),
  sampleRate: floatSetting(0.5, { above: 0, max: 1 }),
  deltaThreshold: floatSetting(0.001, { min: 0, max: 1 }),
  maxIterations: integerSetting(100),
  randomJoins: { ...countLimit, fallback: 10 },
  similarityCutoff: floatSetting(0, { min: 0, max: 1 }),
  randomSeed: seedSetting,
  // Accepted without effect: the start is always uniform, and of equally similar nodes the lowest is kept.
  initialSampler: choiceSetting(['UNIFORM', 'RANDOMWALK']),
  perturbationRate: floatSetting(0, { min: 0, max: 1 }),
};

for (const isFiltered of [false, true]) {
  const more = isFiltered && { ...filterSettings, seedTargetNodes: flagSetting(false) };
  addAlgorithm(gdsSimilarity, {
    name: `knn${isFiltered ? '.filtered' : ''}`,
    finds: `each ${isFiltered ? 'chosen ' : ''}node's nearest neighbours by its properties`,
    settings: { ...knnSettings, ...more } as typeof knnSettings,
    streams: pairColumns,
    reports: {
      stats: `ranIterations didConverge nodePairsConsidered preProcessingMillis computeMillis ${similarityStatsEnd}`,
      mutate: `ranIterations nodePairsConsidered didConverge preProcessingMillis computeMillis $millis ${similarityEnd}`,
      write: `ranIterations didConverge nodePairsConsidered preProcessingMillis computeMillis $millis ${similarityEnd}`,
    },
    adds: 'scoredRelationships',
    bytes: ({ nodes, itemsOf }, { topK, nodeProperties }) =>
      8 * itemsOf([...nodeProperties.keys()]) +
      nodes * (24 + 12 * nodeProperties.size + 40 * Math.min(nodes, Math.max(searchedNeighboursMin, topK))),
    *run(call, values) {
      const {
        job,
        graph: { nodeCount },
      } = call;
      const membersOf = function* (key: keyof Filters): Task<Int32Array | null> {
        const flags = yield* flagsOfFilter(call, values as Filters, key);
        return flags && (yield* selectionOf(job, nodeCount, (node) => flags[node] === 1)).members;
      };
      const { pairs, comparisons, ...report } = yield* nearestNeighbours(
        job,
        yield* measuresOf(call, values.nodeProperties),
        nodeCount,
        {
          ...{ ...values, keptCount: values.topK, cutoff: values.similarityCutoff, seed: seedOf(values.randomSeed) },
          sources: yield* membersOf('sourceNodeFilter'),
          targets: yield* membersOf('targetNodeFilter'),
        },
      );
      return pairOutcome(call, pairs, { ...report, nodePairsConsidered: comparisons, nodesCompared: nodeCount });
    },
  });
}

addAlgorithm(gdsSimilarity, {
  name: 'fastRP',
  finds: 'a vector for each node, such that nodes with similar neighbourhoods have similar vectors',
  settings: {
    ...weightSettings,
    embeddingDimension: integerSetting(undefined, { min: 1, max: 2 ** 20 }),
    iterationWeights: listSetting(floatSetting(), [0, 1, 1]),
    nodeSelfInfluence: { ...floatSetting(0), show: undefined },
    normalizationStrength: floatSetting(0),
    featureProperties: listSetting(nodePropertySetting, []),
    propertyRatio: floatSetting(0, { min: 0, max: 1 }),
    randomSeed: seedSetting,
  },
  streams: 'nodeId :: INTEGER, embedding :: LIST<FLOAT>',
  reports: {
    stats: 'nodeCount preProcessingMillis computeMillis',
    mutate: '$written $millis nodeCount preProcessingMillis computeMillis',
    write: 'nodeCount $written preProcessingMillis computeMillis $millis',
  },
  adds: 'nodeProperty',
  check({ values }) {
    if (values.propertyRatio > 0 && values.featureProperties.length === 0)
      throw new Refusal('A `propertyRatio` above 0 needs `featureProperties`.');
    if (values.iterationWeights.length === 0 && values.nodeSelfInfluence === 0)
      throw new Refusal('`iterationWeights` must not be empty while `nodeSelfInfluence` is 0.');
  },
  bytes: ({ nodes }, { embeddingDimension }) => nodes * (8 + 12 * embeddingDimension),
  *run(call, { embeddingDimension: dimension, iterationWeights, normalizationStrength, ...values }) {
    const features: NodeColumn[] = [];
    for (const name of values.featureProperties) {
      features.push(yield* call.column(name, 'featureProperties'));
      yield* call.checkComplete(features.at(-1)!, name, true);
    }
    const column = yield* fastRP(call.job, call.view, {
      ...{ dimension, iterationWeights, normalizationStrength, selfInfluence: values.nodeSelfInfluence },
      ...{ features, featureDimension: Math.floor(dimension * values.propertyRatio), seed: seedOf(values.randomSeed) },
    });
    return nodeOutcome(call, column, { nodeCount: call.graph.nodeCount });
  },
});

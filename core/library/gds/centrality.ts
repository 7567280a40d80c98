import {
  betweenness,
  closeness,
  degrees,
  eigenvector,
  normalizedPageRank,
  pageRank,
  type Ranking,
  type RankOptions,
  type Scaler,
  scalers,
  scaleScores,
} from '../../algorithms/index.js';
import { Refusal } from '../../callables/index.js';
import type { Task } from '../../tasks/index.js';
import { isMap } from '../../values/index.js';
import { ProcedureGroup } from '../procedure-group.js';
import type { AlgorithmCall, Outcome, Size } from './algorithm.js';
import { addAlgorithm } from './frame.js';
import { orientationSetting } from './mappings.js';
import { scoreColumns, scoreOutcome } from './outcomes.js';
import {
  choiceSetting,
  flagSetting,
  floatSetting,
  integerSetting,
  listed,
  listSetting,
  nodeSetting,
  optional,
  readSettings,
  seedOf,
  seedSetting,
  type Setting,
  unlisted,
  type ValuesOf,
  weightSettings,
} from './settings.js';

export const gdsCentrality = new ProcedureGroup();

const scalerSettings = { type: choiceSetting(scalers), offset: floatSetting(0) };

const scalerSetting: Setting<Scaler> = {
  fallback: 'NONE',
  read: (value, key) =>
    isMap(value)
      ? readSettings(scalerSettings, value).values
      : { type: scalerSettings.type.read(value, key), offset: 0 },
  show: ({ type }) => type,
};

const rankSettings = {
  ...weightSettings,
  maxIterations: integerSetting(20),
  tolerance: floatSetting(1e-7, { min: 0 }),
  sourceNodes: listSetting(nodeSetting, []),
  scaler: scalerSetting,
};
const dampingFactor = floatSetting(0.85, { min: 0, below: 1 });

const ranking = {
  streams: scoreColumns,
  reports: '$millis $written ranIterations didConverge centralityDistribution $timings',
  adds: 'nodeProperty',
  bytes: ({ nodes, inverse }: Size) => 40 * nodes + inverse,
} as const;

function* rank(
  call: AlgorithmCall,
  values: ValuesOf<typeof rankSettings>,
  iterate: (options: RankOptions) => Task<Ranking>,
): Task<Outcome> {
  const { scores, ...report } = yield* iterate({ ...values, sources: call.nodesOf(values.sourceNodes, 'sourceNodes') });
  yield* scaleScores(scores, values.scaler);
  return scoreOutcome(call, scores, report);
}

addAlgorithm(gdsCentrality, {
  ...ranking,
  name: 'pageRank',
  finds: "each node's PageRank, which grows with the ranks of the nodes that point to it",
  settings: { ...rankSettings, dampingFactor, normalized: unlisted(flagSetting(false)) },
  run: (call, values) =>
    rank(call, values, (options) =>
      values.normalized
        ? normalizedPageRank(call.job, call.graph, options, values.dampingFactor)
        : pageRank(call.job, call.graph, options, values.dampingFactor, false),
    ),
});

addAlgorithm(gdsCentrality, {
  ...ranking,
  name: 'articleRank',
  finds: "each node's ArticleRank, a PageRank in which nodes with few relationships count for less",
  settings: { ...rankSettings, dampingFactor },
  run: (call, values) =>
    rank(call, values, (options) => pageRank(call.job, call.graph, options, values.dampingFactor, true)),
});

addAlgorithm(gdsCentrality, {
  ...ranking,
  name: 'eigenvector',
  finds: "each node's eigenvector centrality",
  settings: rankSettings,
  run: (call, values) => rank(call, values, (options) => eigenvector(call.job, call.graph, options)),
});

const scoring = {
  streams: scoreColumns,
  reports: '$written $millis centralityDistribution $timings',
  adds: 'nodeProperty',
} as const;

addAlgorithm(gdsCentrality, {
  ...scoring,
  name: 'degree',
  finds: "each node's number of relationships, or the sum of their weights",
  settings: { ...weightSettings, orientation: orientationSetting },
  bytes: ({ nodes, inverse }, { orientation }) => 8 * nodes + (orientation === 'NATURAL' ? 0 : inverse),
  *run(call, { orientation }) {
    return scoreOutcome(call, yield* degrees(call.job, call.graph, orientation));
  },
});

addAlgorithm(gdsCentrality, {
  ...scoring,
  name: 'betweenness',
  finds: 'how many shortest paths pass through each node',
  settings: {
    ...weightSettings,
    samplingSize: optional(integerSetting(undefined, { min: 0 })),
    samplingSeed: seedSetting,
  },
  bytes: ({ nodes, relationships, threads }) => 16 * nodes + threads * (32 * nodes + 4 * relationships),
  *run(call, { samplingSize, samplingSeed }) {
    const { graph, choice, projection } = call;
    if (!graph.isUndirected && choice.types.some((name) => projection.types.get(name)!.isUndirected)) {
      throw new Refusal(`The relationship types ${listed(choice.types)} must all be UNDIRECTED, or none.`);
    }
    return scoreOutcome(call, yield* betweenness(call.job, graph, samplingSize ?? Infinity, seedOf(samplingSeed)));
  },
});

const closenessBytes = ({ nodes, threads }: Size): number => nodes * (8 + 72 * threads);

addAlgorithm(gdsCentrality, {
  ...scoring,
  name: 'closeness',
  finds: 'the reciprocal of the mean distance to each node, from those that reach it',
  settings: { useWassermanFaust: flagSetting(false) },
  bytes: closenessBytes,
  *run(call, { useWassermanFaust }) {
    return scoreOutcome(call, yield* closeness(call.job, call.graph, useWassermanFaust ? 'wassermanFaust' : 'plain'));
  },
});

addAlgorithm(gdsCentrality, {
  ...scoring,
  name: 'closeness.harmonic',
  finds: 'the mean of the reciprocal distances to each node',
  settings: {},
  bytes: closenessBytes,
  *run(call) {
    return scoreOutcome(call, yield* closeness(call.job, call.graph, 'harmonic'));
  },
});

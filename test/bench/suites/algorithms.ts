import { join } from 'node:path';
import { datasetOf, projection, rmatGraph } from '../algorithms/graphs.js';
import type { Call, Query, Suite } from '../bench.js';
import { startNetworkit } from '../peers/networkit.js';

const dataset = datasetOf('rmat-15-11', { Large: (name) => rmatGraph(name, 15), Small: (name) => rmatGraph(name, 11) });

/** Compares a peer's one number with that of the first contender, Magpie. */
function checking(agree: (ours: number, theirs: number) => boolean): Call['check'] {
  let ours: number | undefined;
  return ([[value]]) => (agree((ours ??= Number(value)), Number(value)) ? null : `${value}, and Magpie has ${ours}`);
}
const within = (share: number) => checking((ours, theirs) => Math.abs(ours - theirs) <= share * Math.abs(theirs));
const asGood = (share: number) => checking((ours, theirs) => ours >= share * theirs && theirs > 0);

const row = (name: string, text: string, check = within(1e-4)): Query => ({ name, calls: [{ text, check }] });

function stats(name: string, graph: string, settings: string, result: string, check?: Call['check']) {
  const text = `CALL gds.${name}.stats('${graph}', {${settings}}) YIELD ${result.split('.')[0]} RETURN ${result}`;
  return row(graph === 'small' ? `${name}, small` : name, text, check);
}

const weighted = "relationshipWeightProperty: 'weight'";
const mean = 'centralityDistribution.mean';

/** Between four pairs of nodes. */
function search(name: string, settings: string, columns: string, result: string, graph = 'undirected'): Query {
  const text = `MATCH (a:Large {key: $from}), (b:Large {key: $from + 1})
    CALL gds.${name}('${graph}', {sourceNode: a, ${settings}}) YIELD ${columns} RETURN ${result}`;
  const calls = [0n, 10n, 20n, 30n].map((from) => ({ text, parameters: { from }, check: within(1e-6) }));
  return { name: name.replace(/\.(stream|stats)/, graph === 'directed' ? ', directed' : ''), calls };
}

const besideGds = () => [
  stats('pageRank', 'directed', '', mean),
  row(
    'pageRank, weighted, top ten',
    `CALL gds.pageRank.stream('undirected', {${weighted}}) YIELD nodeId, score WITH * ORDER BY score DESC LIMIT 10
     RETURN sum(score * gds.util.asNode(nodeId).key)`,
  ),
  row('pageRank, written', "CALL gds.pageRank.write('directed', {writeProperty: 'rank'}) YIELD nodePropertiesWritten"),
  stats('articleRank', 'directed', '', mean),
  stats('eigenvector', 'undirected', '', 'ranIterations'),
  stats('degree', 'undirected', weighted, mean),
  // The two draw different samples.
  {
    ...stats('betweenness', 'undirected', 'samplingSize: 64, samplingSeed: 1', mean, within(0.2)),
    name: 'betweenness, sampled',
  },
  stats('betweenness', 'small', '', mean),
  stats('closeness', 'small', '', mean),
  stats('wcc', 'directed', '', 'componentCount'),
  stats('scc', 'directed', '', 'componentCount'),
  stats('louvain', 'undirected', '', 'modularity', asGood(0.98)),
  stats('leiden', 'undirected', 'randomSeed: 1', 'modularity', asGood(0.98)),
  stats('labelPropagation', 'undirected', '', 'communityDistribution.max', within(0.05)),
  stats('triangleCount', 'undirected', '', 'globalTriangleCount', within(0)),
  stats('localClusteringCoefficient', 'undirected', '', 'averageClusteringCoefficient'),
  stats('kcore', 'undirected', '', 'degeneracy'),
  stats('nodeSimilarity', 'small', '', 'similarityDistribution.mean'),
  stats('knn', 'small', "nodeProperties: 'vector'", 'similarityDistribution.mean', asGood(0.995)),
  stats('fastRP', 'undirected', 'embeddingDimension: 128', 'nodeCount'),
  search('shortestPath.dijkstra.stream', `targetNode: b, ${weighted}`, 'totalCost', 'totalCost'),
  search('shortestPath.dijkstra.stream', `targetNode: b, ${weighted}`, 'totalCost', 'sum(totalCost)', 'directed'),
  search(
    'shortestPath.astar.stream',
    `targetNode: b, ${weighted}, latitudeProperty: 'lat', longitudeProperty: 'lon'`,
    'totalCost',
    'totalCost',
  ),
  search('shortestPath.yens.stream', `targetNode: b, ${weighted}, k: 3`, 'totalCost', 'sum(totalCost)'),
  search('allShortestPaths.dijkstra.stream', weighted, 'totalCost', 'sum(totalCost)'),
  search('bfs.stream', 'maxDepth: 3', 'nodeIds', 'size(nodeIds)'),
  search('dfs.stream', 'maxDepth: -1', 'nodeIds', 'size(nodeIds)'),
  search('spanningTree.stats', weighted, 'totalWeight', 'totalWeight'),
];

const besideNetworkit = () => [
  stats('pageRank', 'undirected', 'normalized: true, tolerance: 0', 'centralityDistribution.max'),
  stats('wcc', 'undirected', '', 'componentCount'),
  stats('localClusteringCoefficient', 'undirected', '', 'averageClusteringCoefficient'),
  stats('louvain', 'undirected', '', 'modularity', asGood(0.95)),
];

export default {
  description: 'The graph algorithms beside the open GDS and networkit, on R-MAT graphs',
  async run(bench) {
    const [magpie, gds] = await Promise.all([bench.magpie(dataset), bench.neo4j(dataset, {}, 'gds')]);
    for (const server of [magpie, gds]) {
      await server?.runAll([
        projection('directed', 'Large', 'NATURAL'),
        projection('undirected', 'Large', 'UNDIRECTED'),
        projection('small', 'Small', 'UNDIRECTED'),
      ]);
    }
    bench.table('Graph algorithms', { GDS: { mean: 3, each: 1 } });
    await bench.compare(besideGds(), { Magpie: magpie, GDS: gds });
    await gds?.kill();

    if (!bench.hasPeer('networkit')) return;
    const networkit = bench.own(await startNetworkit(join(await dataset.folder(), 'Large-links.csv')));
    bench.table('Graph algorithms beside a native library', { networkit: { each: 1 / 1.2 } });
    await bench.compare(besideNetworkit(), { Magpie: magpie, networkit });
  },
} satisfies Suite;

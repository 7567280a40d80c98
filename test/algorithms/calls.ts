// One call of each algorithm, for the tests and benchmarks that go through all of them.

/** The projection that `everyAlgorithm` needs, of a graph that `loadGraph` has loaded. */
export function projectionOf(name: string, orientation = 'UNDIRECTED') {
  return `CALL gds.graph.project($graph, '${name}', {A: {type: '*', orientation: '${orientation}'}},
    {nodeProperties: ['vector', 'lat', 'lon'], relationshipProperties: 'weight'})`;
}

const weighted = "relationshipWeightProperty: 'weight'";
const ends = `sourceNode: $source, targetNode: $target, ${weighted}`;

/** By name, the settings. They take the parameters `source` and `target`. */
export const everyAlgorithm: Record<string, string> = {
  pageRank: weighted,
  articleRank: '',
  eigenvector: '',
  degree: weighted,
  betweenness: 'samplingSize: 16, samplingSeed: 1',
  closeness: '',
  wcc: '',
  scc: '',
  louvain: weighted,
  leiden: 'randomSeed: 1',
  labelPropagation: 'synchronous: true',
  triangleCount: '',
  localClusteringCoefficient: '',
  kcore: '',
  nodeSimilarity: 'topK: 2, upperDegreeCutoff: 12',
  knn: "nodeProperties: 'vector', topK: 3, randomSeed: 1",
  fastRP: 'embeddingDimension: 8, randomSeed: 1',
  'shortestPath.dijkstra': ends,
  'shortestPath.astar': `${ends}, latitudeProperty: 'lat', longitudeProperty: 'lon'`,
  'shortestPath.yens': `${ends}, k: 4`,
  'allShortestPaths.dijkstra': `sourceNode: $source, ${weighted}`,
  bfs: 'sourceNode: $source',
  dfs: 'sourceNode: $source',
  spanningTree: `sourceNode: $source, ${weighted}`,
  'dag.topologicalSort': '',
};

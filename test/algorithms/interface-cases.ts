// Columns, defaults, the catalog and errors, on a graph of seven nodes that must be the first in its database.
import type { Case } from './comparison.js';

const setup = `
CREATE (a:P {k: 0, s: 5, f: 1.5, v: [1.0, 2.0], tags: [1, 2, 3], big: 9007199254740993, text: 'x'}),
  (b:P {k: 1, s: 5, f: 2.5, v: [2.0, 1.0], tags: [2, 3]}), (c:P:Q {k: 2, s: 7, v: [0.0, 1.0], tags: [3, 4]}),
  (d:Q {k: 3, v: [-1.0, 3.0], tags: [9]}), (e:Q {k: 4, v: [1.0, 1.0]}), (f:Z {k: 5, v: [5.0, 1.0]}), (g {k: 6, v: [1.0, 7.0]}),
  (a)-[:X {w: 1.0}]->(b), (a)-[:X {w: 3}]->(b), (b)-[:X {w: 2.0}]->(c), (c)-[:X {w: 0.5}]->(a), (c)-[:X {w: 4.0}]->(c), (c)-[:X]->(d),
  (d)-[:Y {w: 2.0, text: 'x'}]->(e), (b)-[:Y {w: 7.0}]->(a), (a)-[:Y {w: 2.5}]->(e), (f)-[:Y {w: 1.0}]->(e)`;

const sorted = (columns: string) => `YIELD ${columns} RETURN ${columns} ORDER BY ${columns}`;
const relationshipValues = sorted('sourceNodeId, targetNodeId, relationshipType, relationshipProperty, propertyValue');

const catalog = `
CALL gds.graph.project('d', '*', '*', {nodeProperties: ['k', 's', 'f', 'v', 'tags', 'big'], relationshipProperties: {w: {defaultValue: 1.0}}})
CALL gds.graph.project('u', ['P', 'Q'], {X: {orientation: 'undirected', properties: {w: {defaultValue: 1}}}, Y: {orientation: 'UNDIRECTED', aggregation: 'SUM', properties: 'w'}}, {nodeProperties: ['k', 's']})
CALL gds.graph.list('d')
CALL gds.graph.list('u')
CALL gds.graph.list('none')
CALL gds.graph.exists('d')
CALL gds.graph.nodeProperties.stream('d', ['s', 'f', 'tags', 'big'])
CALL gds.graph.nodeProperty.stream('u', 's', ['Q'], {listNodeLabels: true}) YIELD nodeId, propertyValue, nodeLabels RETURN nodeId, propertyValue, size(nodeLabels)
CALL gds.graph.relationshipProperties.stream('u', ['w']) ${relationshipValues}
CALL gds.graph.relationshipProperty.stream('u', 'w', 'Y')
CALL gds.graph.relationships.stream('d')
CALL gds.graph.project('x', {A: {label: 'P', properties: {z: {property: 'f', defaultValue: 9}}}, Q: {}}, {B: {type: 'X', orientation: 'REVERSE', aggregation: 'SINGLE', indexInverse: true}})
CALL gds.graph.nodeProperty.stream('x', 'z')
CALL gds.graph.nodeProperty.stream('x', 'z', 'Q')
CALL gds.graph.relationships.stream('x')
CALL gds.graph.drop('x')
CALL gds.graph.drop('x')
CALL gds.graph.drop('x', false)
CALL gds.graph.project('x', '*', {X: {orientation: 'UNDIRECTED', properties: {a: {property: 'w', aggregation: 'SUM'}, b: {property: 'w', aggregation: 'MIN'}, c: {property: 'w', aggregation: 'MAX'}, d: {property: 'w', aggregation: 'COUNT'}, e: {property: '*', aggregation: 'COUNT'}}}})
CALL gds.graph.relationshipProperties.stream('x', ['a', 'b', 'c', 'd', 'e']) ${relationshipValues}
CALL gds.graph.project('y', '*', {X: {properties: {a: {property: 'w', aggregation: 'SUM', defaultValue: 10}, b: {property: 'w', aggregation: 'MIN', defaultValue: 10}, c: {property: 'w', aggregation: 'COUNT', defaultValue: 10}}}})
CALL gds.graph.relationshipProperties.stream('y', ['a', 'b', 'c']) ${relationshipValues}
CALL gds.graph.drop(['x', 'y']) YIELD graphName, schema
MATCH (a) OPTIONAL MATCH (a)-[r]->(b) WITH gds.graph.project('c', a, b, {sourceNodeLabels: labels(a), targetNodeLabels: labels(b), sourceNodeProperties: a {.k, .f}, targetNodeProperties: b {.k, .f}, relationshipType: type(r), relationshipProperties: r {.w}}, {undirectedRelationshipTypes: ['Y']}) AS g RETURN g
CALL gds.graph.list('c')
CALL gds.graph.relationshipProperties.stream('c', ['w']) ${relationshipValues}
CALL gds.graph.nodeProperties.stream('c', ['f', 'k']) ${sorted('nodeId, nodeProperty, propertyValue')}
UNWIND [[100, 7], [7, 3]] AS pair WITH gds.graph.project('i', pair[0], pair[1]) AS unused RETURN 1
CALL gds.degree.stream('i')
CALL gds.labelPropagation.stream('i')
CALL gds.bfs.stream('i', {sourceNode: 100}) YIELD nodeIds
UNWIND [] AS node RETURN gds.graph.project('none', node)
CALL gds.graph.project.cypher('old', 'MATCH (n:P) RETURN id(n) AS id, labels(n) AS labels, n.k AS k', 'MATCH (a:P)-[r]->(b:P) WHERE r.w > $least RETURN id(a) AS source, id(b) AS target, type(r) AS type, r.w AS w', {parameters: {least: 0.5}})
CALL gds.graph.relationshipProperties.stream('old', ['w']) ${relationshipValues}
CALL gds.graph.relationships.toUndirected('old', {relationshipType: 'X', mutateRelationshipType: 'U'})
CALL gds.graph.relationships.toUndirected('old', {relationshipType: 'X', mutateRelationshipType: 'V', aggregation: 'SUM'}) YIELD relationshipsWritten
CALL gds.graph.relationshipProperties.stream('old', ['w'], ['U', 'V']) ${relationshipValues}
CALL gds.graph.nodeLabel.mutate('old', 'L', {nodeFilter: 'n.k > 0'}) YIELD graphName, nodeLabel, nodeLabelsWritten, nodeCount
CALL gds.degree.stream('old', {nodeLabels: ['L']})
CALL gds.graph.nodeLabel.write('old', 'L', {nodeFilter: 'n.k > 1'})
MATCH (n:L) RETURN n.k
CALL gds.graph.filter('f', 'u', 'n:P AND n.k > $least', 'r:X AND r.w >= 1.0', {parameters: {least: 0}})
CALL gds.graph.list('f') YIELD configuration, schemaWithOrientation
CALL gds.graph.filter('g', 'u', 'degree() > 3 XOR false', 'r:X:Y')
CALL gds.graph.filter('h', 'u', 'NOT n:P:Q', 'true')
CALL gds.graph.nodeProperties.write('u', ['k', {s: 'copy'}], 'P')
MATCH (n) RETURN n.copy ORDER BY n.k
CALL gds.graph.relationships.toUndirected('d', {relationshipType: '__ALL__', mutateRelationshipType: 'W'}) YIELD relationshipsWritten
CALL gds.graph.relationshipProperties.write('d', 'W', ['w'], {})
CALL gds.graph.relationship.write('d', 'W') YIELD relationshipProperty, relationshipsWritten, propertiesWritten
MATCH ()-[r:W]->() WITH r, r.w AS w DELETE r RETURN count(*), sum(w)
CALL gds.graph.relationships.drop('d', 'W')
CALL gds.graph.nodeProperties.drop('f', ['k'])
CALL gds.graph.nodeProperties.drop('f', ['k'])
CALL gds.graph.nodeProperties.drop('f', ['k'], {failIfMissing: false})
CALL gds.graph.project.estimate('*', '*', {nodeCount: 1000, relationshipCount: 10000}) YIELD nodeCount, relationshipCount, mapView RETURN nodeCount, relationshipCount, mapView.name IS NULL
CALL gds.degree.stream.estimate({nodeProjection: 'P', relationshipProjection: 'X'}, {}) YIELD nodeCount, relationshipCount
CALL gds.wcc.write.estimate('d', {writeProperty: 'x'}) YIELD nodeCount, relationshipCount, heapPercentageMax
RETURN gds.version(), gds.isLicensed(), gds.graph.exists('d'), gds.graph.exists('none')
RETURN gds.util.asNode(0), gds.util.asNode(99), gds.util.asNodes([0, 99]), gds.util.NaN(), gds.util.infinity()
UNWIND [null, 1, gds.util.NaN(), -gds.util.infinity()] AS x RETURN gds.util.isFinite(x), gds.util.isInfinite(x)
RETURN gds.util.nodeProperty('d', 0, 'v'), gds.util.nodeProperty('d', 3, 'f'),  gds.util.nodeProperty('u', 3, 'k', 'P')
UNWIND [0, 2, 3, 6] AS node RETURN [key IN ['k', 's', 'f', 'tags'] | gds.util.nodeProperty('d', node, key)]
UNWIND [0, 2, 3] AS node RETURN [label IN ['*', 'P', 'Q'] | gds.util.nodeProperty('u', node, 's', label)]
CALL gds.graph.project('x', {P: {properties: ['k', 'f', 'v']}, Q: {}}, ['X', 'Y']) YIELD nodeCount
UNWIND [0, 3] AS node UNWIND ['*', 'P'] AS label RETURN [key IN ['k', 'f', 'v'] | gds.util.nodeProperty('x', node, key, label)]
CALL gds.graph.relationships.indexInverse('x', {relationshipTypes: ['*']})
CALL gds.graph.drop('x') YIELD relationshipCount
UNWIND [[[1, 2, 2, 3], [2, 2, 5, 1.5]], [[0, 0], [1, 1]], [[1, null], [1, 2]]] AS p RETURN gds.similarity.cosine(p[0], p[1]), gds.similarity.euclidean(p[0], p[1]), gds.similarity.euclideanDistance(p[0], p[1]), gds.similarity.jaccard(p[0], p[1]), gds.similarity.overlap(p[0], p[1]), gds.similarity.pearson(p[0], p[1])
RETURN gds.similarity.jaccard([], []), gds.similarity.overlap([], []), gds.similarity.jaccard(null, [1]), gds.similarity.overlap([1, 1, 2], [1, 1, 3, 4])
CALL gds.pageRank.stream('d', {MAXITERATIONS: 2, relationshipWeightProperty: null})
UNWIND ['MinMax', 'Max', 'Mean', 'Log', 'Center', 'L1Norm', 'L2Norm', {type: 'log', offset: 1.0}] AS scaler CALL gds.pageRank.stream('u', {scaler: scaler}) YIELD score RETURN score
CALL gds.pageRank.mutate('u', {nodeLabels: ['Q'], mutateProperty: 'q'}) YIELD nodePropertiesWritten
CALL gds.graph.nodeProperty.stream('u', 'q')
CALL gds.wcc.stream('d', {seedProperty: 's', relationshipWeightProperty: 'w', threshold: 2.5}) YIELD nodeId, componentId WHERE nodeId < 3 RETURN *
CALL gds.wcc.stream('d', {consecutiveIds: true})
CALL gds.wcc.write('u', {writeProperty: 'none', minComponentSize: 20}) YIELD nodePropertiesWritten, componentCount
UNWIND [{topK: 1, bottomK: 10}, {topK: 10, bottomK: 1}, {topK: 1, bottomN: 2}, {bottomK: 1, topN: 2}] AS settings CALL gds.nodeSimilarity.stream('d', settings) YIELD similarity RETURN similarity
CALL gds.knn.stream('d', {nodeProperties: 'v', topK: 6, similarityCutoff: 0.8}) ${sorted('node1, node2, similarity')}
CALL gds.knn.filtered.stream('u', {nodeProperties: 'k', topK: 1, sourceNodeFilter: 'Q', targetNodeFilter: [0, 1]})
MATCH (n {k: 0}) CALL gds.dfs.stream('d', {sourceNode: n}) YIELD path RETURN path, length(path), [r IN relationships(path) | type(r)]
CALL gds.shortestPath.dijkstra.stream('d', {sourceNode: 0, targetNode: 0})
CALL gds.shortestPath.dijkstra.stream('d', {sourceNode: 0, targetNode: 6})
CALL gds.shortestPath.yens.write('d', {sourceNode: 0, targetNode: 4, k: 5, relationshipWeightProperty: 'w', writeRelationshipType: 'W', writeNodeIds: true, writeCosts: true})
MATCH (a)-[r:W]->(b) WITH a, b, r, properties(r) AS p DELETE r RETURN a.k, b.k, p ORDER BY p.totalCost`;

const refused = `
CALL gds.graph.project('d', '*', '*')
CALL gds.graph.project(' x', '*', '*')
CALL gds.graph.project(null, '*', '*')
CALL gds.graph.project('x', 'Unknown', '*')
CALL gds.graph.project('x', 'P', 'UNKNOWN')
CALL gds.graph.project('x', [], '*')
CALL gds.graph.project('x', null, null)
CALL gds.graph.project('x', 3, '*')
CALL gds.graph.project('x', 'P', {X: {orientaton: 'REVERSE'}})
CALL gds.graph.project('x', 'P', {X: {orientation: 'sideways'}})
CALL gds.graph.project('x', 'P', {X: {properties: {a: {property: 'w', aggregation: 'SUM'}, b: {property: 'w', aggregation: 'NONE'}}}})
CALL gds.graph.project('x', 'P', 'X', {nodeProperties: 'unknown'})
CALL gds.graph.project('x', 'P', 'X', {nodeProperties: 'text'})
CALL gds.graph.project('x', '*', 'Y', {relationshipProperties: 'text'})
CALL gds.graph.project('x', 'P', 'X', {validateRelationships: true})
CALL gds.graph.project('x', {P: {properties: {k: {property: 's'}}}, Q: {properties: 'k'}}, 'X')
CALL gds.graph.project.cypher('x', 'MATCH (n:P) RETURN id(n) AS id', 'MATCH (a)-->(b) RETURN id(a) AS source, id(b) AS target')
CALL gds.graph.project.cypher('x', 'MATCH (n:P) RETURN id(n) AS node', 'RETURN 0 AS source, 0 AS target')
RETURN gds.graph.project('x', 'a', 'b')
RETURN gds.graph.project('x', -1, 2)
RETURN gds.graph.project('x', null, 2)
RETURN gds.graph.project('x', 1, 2, {unknown: 1})
RETURN gds.graph.project('x', 1, 2, {}, {undirectedRelationshipTypes: ['UNKNOWN']})
CALL gds.graph.filter('x', 'u', 'n.unknown > 0', '*')
CALL gds.graph.filter('x', 'u', 'n:Unknown', '*')
CALL gds.graph.filter('x', 'u', 'm.k > 1', '*')
CALL gds.graph.filter('x', 'u', 'n.k >', '*')
CALL gds.graph.relationships.stream('u', ['UNKNOWN'])
CALL gds.graph.relationship.write('u', 'X', 'unknown')
CALL gds.graph.relationships.drop('u', 'UNKNOWN')
CALL gds.graph.relationships.indexInverse('u', {relationshipTypes: 'X'})
CALL gds.graph.relationships.indexInverse('d', {relationshipTypes: 'UNKNOWN'})
CALL gds.graph.relationships.indexInverse('d', {})
CALL gds.listProgress('unknown')
RETURN gds.util.nodeProperty('d', 99, 'f')
RETURN gds.util.nodeProperty('d', 1, 'unknown')
RETURN gds.similarity.cosine([1], [1, 2])
CALL gds.pageRank.stream('unknown')
CALL gds.pageRank.stream('d', {maxIteration: 3})
CALL gds.pageRank.stream('d', {maxIterations: 0})
CALL gds.pageRank.stream('d', {maxIterations: 2.5})
CALL gds.pageRank.stream('d', {dampingFactor: 1})
CALL gds.pageRank.stream('d', {concurrency: 0})
CALL gds.pageRank.stream('d', {scaler: 'unknown'})
CALL gds.pageRank.stream('d', {sourceNodes: [99]})
CALL gds.pageRank.stream('d', {relationshipWeightProperty: 'unknown'})
CALL gds.pageRank.stream('u', {nodeLabels: ['Z']})
CALL gds.pageRank.stream('u', {relationshipTypes: ['UNKNOWN']})
CALL gds.pageRank.stats('d', {writeProperty: 'x'})
CALL gds.pageRank.write('u', {})
CALL gds.pageRank.mutate('u', {mutateProperty: 'k'})
CALL gds.betweenness.stream('c')
CALL gds.wcc.stream('d', {seedProperty: 'f'})
CALL gds.wcc.stream('u', {threshold: 1.0})
CALL gds.wcc.stream('u', {seedProperty: 's', consecutiveIds: true})
CALL gds.louvain.stream('u', {includeIntermediateCommunities: true, consecutiveIds: true})
CALL gds.leiden.stream('d')
CALL gds.triangleCount.stream('c')
CALL gds.kcore.stream('d')
CALL gds.spanningTree.stream('d', {sourceNode: 0})
CALL gds.nodeSimilarity.stream('d', {topK: 2, bottomK: 2})
CALL gds.nodeSimilarity.stream('d', {topN: 2, bottomN: 2})
CALL gds.nodeSimilarity.mutate('u', {mutateProperty: 'x', mutateRelationshipType: 'X'})
CALL gds.knn.stream('d', {nodeProperties: {v: 'JACCARD'}})
CALL gds.knn.stream('d', {nodeProperties: 'tags'})
CALL gds.fastRP.stream('d', {})
CALL gds.fastRP.stream('d', {embeddingDimension: 4, propertyRatio: 0.5, featureProperties: ['f']})
CALL gds.shortestPath.dijkstra.stream('d', {sourceNode: 0})
CALL gds.shortestPath.dijkstra.stream('d', {sourceNode: 0, targetNode: 99})
CALL gds.shortestPath.dijkstra.stream('d', {sourceNode: 0, targetNode: 1, writeCosts: true})`;

const path = 'sourceNode: 0, targetNode: 4';
/** For each algorithm: the settings that it needs, what `mutate` and `write` name, and the columns that depend on its method. */
const algorithms: [name: string, settings: string, names: string[], own?: string][] = [
  ...[
    'pageRank',
    'articleRank',
    'eigenvector',
    'degree',
    'betweenness',
    'closeness',
    'closeness.harmonic',
    'wcc',
    'scc',
    'triangleCount',
    'localClusteringCoefficient',
    'kcore',
    'labelPropagation',
  ].map((name): [string, string, string[]] => [name, '', ['Property']]),
  ['louvain', '', ['Property'], 'nodePropertiesWritten'],
  ['leiden', '', ['Property'], 'nodePropertiesWritten, nodeCount'],
  ['fastRP', 'embeddingDimension: 4', ['Property']],
  ['nodeSimilarity', '', ['Property', 'RelationshipType']],
  ['nodeSimilarity.filtered', "sourceNodeFilter: 'Q', targetNodeFilter: [0, 1]", ['Property', 'RelationshipType']],
  [
    'knn',
    "nodeProperties: 'k'",
    ['Property', 'RelationshipType'],
    'relationshipsWritten, nodesCompared, similarityDistribution',
  ],
  ['spanningTree', "sourceNode: 0, relationshipWeightProperty: 'w'", ['Property', 'RelationshipType']],
  ['shortestPath.dijkstra', path, ['RelationshipType']],
  ['shortestPath.astar', `${path}, latitudeProperty: 'k', longitudeProperty: 'k'`, ['RelationshipType']],
  ['shortestPath.yens', `${path}, k: 2`, ['RelationshipType']],
  ['allShortestPaths.dijkstra', 'sourceNode: 0', ['RelationshipType']],
  ['allShortestPaths.delta', 'sourceNode: 0', ['RelationshipType']],
  ['bfs', 'sourceNode: 0', ['RelationshipType']],
];

const modeCases = algorithms.flatMap(([name, settings, names, own], index) =>
  ['mutate', 'write'].map((mode) => {
    const all = [
      settings,
      // Node similarity depends on the order of the types, and this is the one in which GDS holds them.
      "relationshipTypes: ['Y', 'X']",
      ...names.map((key) => `${mode}${key}: 'made${index}'`),
    ].filter(Boolean);
    // GDS echoes a setting of another algorithm here.
    const yielded =
      name === 'kcore' ? ' YIELD degeneracy, nodePropertiesWritten' : own ? ` YIELD ${own}, configuration` : '';
    return `CALL gds.${name}.${mode}('u', {${all.join(', ')}})${yielded}`;
  }),
);

const stored = `
CALL gds.graph.relationships.drop('u', 'made18')
CALL gds.graph.list('u') YIELD schemaWithOrientation, relationshipCount
MATCH (n:P) RETURN n.made0, n.made3, n.made7, n.made9, n.made10, size(n.made15) ORDER BY n.k
MATCH (a)-[r]->(b) WHERE type(r) STARTS WITH 'made' AND type(r) <> 'made22' RETURN type(r), a.k, b.k, properties(r) ORDER BY type(r), a.k, b.k`;

export const interfaceCases: Case[] = [
  setup,
  ...(catalog + refused).trim().split('\n'),
  ...modeCases,
  ...stored.trim().split('\n'),
].map(
  // GDS's distributions have five digits.
  (query) => ({ query, tolerance: 1e-4 }),
);

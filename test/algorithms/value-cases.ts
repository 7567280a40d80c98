// The algorithms' values on one graph of `graphs.ts`. Where ties or labels are arbitrary, a query keeps what is not.
import type { Case } from './comparison.js';

const iterative = 1e-4;
const byNode = (column: string) => `YIELD nodeId, ${column} RETURN nodeId, ${column} ORDER BY nodeId`;
const asPartition = (column: string) =>
  `YIELD nodeId, ${column} WITH ${column} AS group, min(nodeId) AS first, count(*) AS size, sum(nodeId) AS total RETURN first, size, total ORDER BY first`;
const bySimilarity =
  'YIELD node1, similarity WITH * ORDER BY similarity RETURN node1, collect(similarity) ORDER BY node1';
const weighted = "relationshipWeightProperty: 'weight'";

/** `ids` are those of the graph's nodes. The slowest searches are left out of a large graph. */
export function valueCases(name: string, ids: bigint[]): Case[] {
  const cases: Case[] = [];
  const add = (query: string, more: Omit<Case, 'query'> = {}) => cases.push({ query, ...more });
  const [source, other, target] = [ids[1], ids[14], ids[Math.floor(ids.length / 2)]];
  const isSmall = ids.length <= 5000;
  const labels = `['${name}_a', '${name}_b']`;
  const properties =
    "{nodeProperties: ['key', 'seed', 'mass', 'vector', 'tags', 'lat', 'lon'], relationshipProperties: ['weight', 'pairWeight']}";
  const [directed, undirected, simple] = ['directed', 'undirected', 'simple'].map((form) => `'${name} ${form}'`);
  const counts = 'YIELD nodeCount, relationshipCount';
  add(`CALL gds.graph.project(${directed}, ${labels}, '*', ${properties}) ${counts}`);
  add(
    `CALL gds.graph.project(${undirected}, ${labels}, {R: {orientation: 'UNDIRECTED'}, S: {orientation: 'UNDIRECTED'}}, ${properties}) ${counts}`,
  );
  add(
    `CALL gds.graph.project(${simple}, ${labels}, {A: {type: '*', orientation: 'UNDIRECTED', aggregation: 'SUM'}}, ${properties}) ${counts}`,
  );

  for (const graph of [directed, undirected, simple]) {
    const call = (algorithm: string, settings = '') => `CALL gds.${algorithm}(${graph}, {${settings}})`;

    for (const algorithm of ['pageRank', 'articleRank', 'eigenvector']) {
      for (const settings of ['', weighted, `sourceNodes: [${source}, ${other}], maxIterations: 50`]) {
        add(`${call(`${algorithm}.stream`, settings)} ${byNode('score')}`, { tolerance: iterative });
      }
      // GDS has no distribution for scores as far apart as an eigenvector's.
      const yielded = `ranIterations, didConverge${algorithm === 'eigenvector' ? '' : ', centralityDistribution'}`;
      add(`${call(`${algorithm}.stats`, 'maxIterations: 100, tolerance: 0.001')} YIELD ${yielded}`, {
        tolerance: iterative,
      });
    }
    add(
      `${call('pageRank.stream', `nodeLabels: ['${name}_a'], dampingFactor: 0.6, scaler: 'StdScore'`)} ${byNode('score')}`,
      { tolerance: iterative },
    );
    for (const settings of ['', weighted, "orientation: 'REVERSE'", `orientation: 'UNDIRECTED', ${weighted}`])
      add(`${call('degree.stream', settings)} ${byNode('score')}`);
    if (isSmall || graph === directed) add(`${call('betweenness.stream')} ${byNode('score')}`);
    if (isSmall) add(`${call('betweenness.stream', weighted)} ${byNode('score')}`);
    for (const settings of isSmall ? ['', 'useWassermanFaust: true'] : [''])
      add(`${call('closeness.stream', settings)} ${byNode('score')}`);
    // GDS adds these up in steps of 0.00001.
    add(`${call('closeness.harmonic.stream')} ${byNode('score')}`, { tolerance: 1e-5 });

    for (const settings of ['', `${weighted}, threshold: 4.0`, `nodeLabels: ['${name}_a'], minComponentSize: 2`])
      add(`${call('wcc.stream', settings)} ${byNode('componentId')}`);
    add(`${call('wcc.stream', `seedProperty: 'seed', ${weighted}, threshold: 4.0`)} ${asPartition('componentId')}`);
    add(`${call('wcc.stats')} YIELD componentCount, componentDistribution`);
    add(`${call('scc.stream')} ${asPartition('componentId')}`);
    for (const settings of [
      '',
      ", relationshipWeightProperty: 'pairWeight', nodeWeightProperty: 'mass'",
      ", seedProperty: 'seed'",
    ]) {
      add(`${call('labelPropagation.stream', `concurrency: 1${settings}`)} ${byNode('communityId')}`);
    }
    add(`${call('labelPropagation.stats', 'concurrency: 1')} YIELD ranIterations, didConverge, communityCount`);
    for (const settings of ['', weighted])
      add(`${call('louvain.stats', settings)} YIELD modularity`, { atLeast: 0.98 });

    for (const metric of ['JACCARD', 'OVERLAP', 'COSINE']) {
      if (!isSmall && (metric !== 'JACCARD' || graph !== directed)) continue;
      add(`${call('nodeSimilarity.stream', `similarityMetric: '${metric}'`)} ${bySimilarity}`);
      if (graph === simple)
        add(
          `${call('nodeSimilarity.stream', `similarityMetric: '${metric}', ${weighted}, topK: 3`)} YIELD node1, node2, similarity RETURN node1, sum(similarity) ORDER BY node1`,
        );
    }
    if (isSmall) {
      for (const settings of [
        'bottomK: 2',
        'similarityCutoff: 0.0, topK: 20',
        'similarityCutoff: 0.3, degreeCutoff: 3, upperDegreeCutoff: 9',
      ])
        add(`${call('nodeSimilarity.stream', settings)} ${bySimilarity}`);
      for (const settings of ['topN: 25', 'bottomN: 25'])
        add(`${call('nodeSimilarity.stream', settings)} YIELD similarity`);
      add(`${call('nodeSimilarity.stats')} YIELD nodesCompared, similarityPairs, similarityDistribution`, {
        tolerance: iterative,
      });
      add(
        `${call('nodeSimilarity.filtered.stream', `sourceNodeFilter: '${name}_b', targetNodeFilter: '${name}_a'`)} ${bySimilarity}`,
      );
    }

    const ends = `sourceNode: ${source}, targetNode: ${target}`;
    add(`${call('shortestPath.dijkstra.stream', `${ends}, ${weighted}`)}`);
    add(
      `${call('shortestPath.dijkstra.stream', `sourceNode: ${source}, targetNodes: [${other}, ${target}], ${weighted}`)}`,
    );
    add(
      `${call('shortestPath.astar.stream', `${ends}, ${weighted}, latitudeProperty: 'lat', longitudeProperty: 'lon'`)}`,
    );
    add(`${call('shortestPath.yens.stream', `${ends}, ${weighted}, k: 8`)} YIELD index, totalCost, nodeIds, costs`);
    add(
      `${call('allShortestPaths.dijkstra.stream', `sourceNode: ${source}, ${weighted}`)} YIELD index, targetNode, totalCost, nodeIds RETURN index, targetNode, totalCost, size(nodeIds)`,
    );
    add(
      `${call('allShortestPaths.delta.stream', `sourceNode: ${source}`)} YIELD targetNode, totalCost RETURN * ORDER BY targetNode`,
    );
    // With several types, GDS goes through a node's relationships type by type.
    const oneType = graph === undirected ? ", relationshipTypes: ['R']" : '';
    for (const search of ['bfs', 'dfs']) {
      for (const settings of ['', ', maxDepth: 2', `, targetNodes: [${other}, ${target}]`]) {
        add(`${call(`${search}.stream`, `sourceNode: ${source}, concurrency: 1${oneType}${settings}`)} YIELD nodeIds`);
      }
    }
    if (graph === directed) continue;

    for (const settings of ['', weighted, 'gamma: 2.0'])
      add(`${call('leiden.stats', settings)} YIELD modularity`, { atLeast: 0.98 });
    for (const settings of ['', 'maxDegree: 12'])
      add(`${call('triangleCount.stream', settings)} ${byNode('triangleCount')}`);
    if (ids.length <= 100)
      add(`${call('triangles')} YIELD nodeA, nodeB, nodeC RETURN count(*), sum(nodeA), sum(nodeB), sum(nodeC)`);
    // GDS loses rows of a long listing, a different number each time, so its counts are the judge of ours.
    add(
      `${call('triangles')} YIELD nodeA, nodeB, nodeC UNWIND [nodeA, nodeB, nodeC] AS nodeId RETURN nodeId, count(*) AS triangleCount ORDER BY nodeId`,
      {
        gdsQuery: `${call('triangleCount.stream')} YIELD nodeId, triangleCount WHERE triangleCount > 0 RETURN nodeId, triangleCount ORDER BY nodeId`,
      },
    );
    add(`${call('localClusteringCoefficient.stream')} ${byNode('localClusteringCoefficient')}`);
    add(`${call('kcore.stream')} ${byNode('coreValue')}`);
    for (const objective of ['minimum', 'maximum']) {
      add(
        `${call('spanningTree.stream', `sourceNode: ${source}, ${weighted}, objective: '${objective}'`)} YIELD nodeId, parentId, weight RETURN * ORDER BY nodeId`,
      );
    }
  }

  for (const compared of ["'vector'", "{vector: 'EUCLIDEAN'}", "{vector: 'PEARSON'}", "['tags', 'mass', 'key']"].slice(
    0,
    isSmall ? 4 : 1,
  )) {
    add(
      `CALL gds.knn.stream(${directed}, {nodeProperties: ${compared}, topK: 5}) YIELD similarity RETURN avg(similarity)`,
      { atLeast: 0.995 },
    );
  }
  const forward = `MATCH (a:${name}) OPTIONAL MATCH (a)-->(b) WHERE a.key < b.key`;
  add(`${forward} RETURN gds.graph.project('${name} acyclic', a, b).relationshipCount`);
  add(`CALL gds.graph.list('${name} acyclic') YIELD degreeDistribution, density`, { tolerance: iterative });
  add(
    `CALL gds.dag.topologicalSort.stream('${name} acyclic', {computeMaxDistanceFromSource: true}) ${byNode('maxDistanceFromSource')}`,
  );
  // GDS's filters take floats within 0.00001 for equal, so this one compares only quarters.
  add(
    `CALL gds.graph.filter('${name} part', ${undirected}, 'n:${name}_a AND (n.mass >= 1.5 OR n.key < 10)', 'r:R AND r.pairWeight > 1.5') ${counts}`,
  );
  add(`CALL gds.degree.stream('${name} part', {${weighted}}) ${byNode('score')}`);
  for (const form of ['directed', 'undirected', 'simple', 'acyclic', 'part'])
    add(`CALL gds.graph.drop('${name} ${form}') ${counts}`);
  return cases;
}

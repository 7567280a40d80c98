// LDBC Graphalytics' validation graphs, with the parameters of its own validation tests.
import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { dataPath, hasData, startMagpie } from '../support/index.js';

const linesOf = (file: string) =>
  readFileSync(dataPath('graphalytics', file), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));

interface Validation {
  algorithm: keyof typeof queries;
  input: string;
  output: string;
  isDirected: boolean;
  /** The source node, or the number of iterations. */
  parameter: number;
}

const distances = (weight: string) =>
  `CALL gds.allShortestPaths.dijkstra.stream($graph, {sourceNode: $parameter, relationshipWeightProperty: ${weight}})
   YIELD targetNode, totalCost RETURN targetNode, totalCost`;

const queries = {
  bfs: distances('null'),
  sssp: distances("'weight'"),
  pr: 'CALL gds.pageRank.stream($graph, {normalized: true, tolerance: 0, maxIterations: $parameter})',
  cdlp: 'CALL gds.labelPropagation.stream($graph, {synchronous: true, maxIterations: $parameter})',
  lcc: 'CALL gds.localClusteringCoefficient.stream($graph, {directed: $isDirected})',
  wcc: `CALL gds.wcc.stream($graph) YIELD nodeId, componentId
        WITH componentId, collect(nodeId) AS members, min(nodeId) AS first UNWIND members AS member RETURN member, first`,
};

/** For the directed and the undirected graph of the algorithm's own folder, and then of `example`. */
const parameters = {
  bfs: [1, 1, 1, 2],
  sssp: [1, 1, 1, 2],
  pr: [14, 26, 2, 2],
  cdlp: [5, 5, 2, 2],
  lcc: [0, 0, 0, 0],
  wcc: [0, 0, 0, 0],
};

const validations = (Object.keys(queries) as Validation['algorithm'][]).flatMap((algorithm) =>
  [true, false].flatMap((isDirected, at): Validation[] => {
    const own = `${algorithm}/${isDirected ? 'dir' : 'undir'}`;
    const example = `example/example-${isDirected ? 'directed' : 'undirected'}`;
    const files = [
      { input: `${own}-input`, output: `${own}-output` },
      { input: algorithm === 'sssp' ? example : `${example}-input`, output: `${example}-${algorithm.toUpperCase()}` },
    ];
    return files.map((each, set) => ({
      ...each,
      algorithm,
      isDirected,
      parameter: parameters[algorithm][2 * set + at],
    }));
  }),
);

/** A weighted graph is a file of nodes and one of relationships. Any other has a line for each node, with its targets. */
function rowsOf({ algorithm, input, isDirected }: Validation) {
  if (algorithm === 'sssp') return [...linesOf(`${input}.v`), ...linesOf(`${input}.e`)];
  const lines = linesOf(input);
  const pairs = lines.flatMap(([source, ...targets]) => targets.map((target) => [source, target, 1]));
  // An undirected relationship is listed at one end or at both.
  const distinct = new Map(pairs.map((row) => [String(isDirected ? row : row.slice(0, 2).sort()), row]));
  return [...lines.map(([node]) => [node]), ...distinct.values()];
}

describe.skipIf(!hasData('graphalytics'))('Graphalytics', async () => {
  const magpie = await startMagpie();
  afterAll(() => magpie.close());

  test('every expected output has a test', () => {
    const files = readdirSync(dataPath('graphalytics'), { recursive: true }) as string[];
    const outputs = files.filter((file) => /-(output|[A-Z]+)$/.test(file)).map((file) => file.replaceAll('\\', '/'));
    expect(validations.map(({ output }) => output).sort()).toEqual(outputs.sort());
  });

  test.each(validations)('$output', async (validation) => {
    const { algorithm, output: graph, isDirected, parameter } = validation;
    await magpie.run(
      `UNWIND $rows AS row
       RETURN gds.graph.project($graph, toInteger(row[0]), toInteger(row[1]), {relationshipProperties: {weight: row[2]}},
         {undirectedRelationshipTypes: $undirected})`,
      { graph, rows: rowsOf(validation), undirected: isDirected ? [] : ['*'] },
    );
    const rows = await magpie.rows(queries[algorithm], { graph, parameter, isDirected });
    const found = new Map(rows.map(([node, value]) => [Number(node), Number(value)]));
    // A node that no path reaches has Infinity, or the greatest integer.
    const expected = linesOf(graph).filter(([, value]) => value < 2 ** 63);
    expect([...found.keys()].sort()).toEqual(expected.map(([node]) => node).sort());
    const tolerance = algorithm === 'pr' ? 1e-4 : 1e-6;
    for (const [node, value] of expected) {
      expect(Math.abs(found.get(node)! - value), `node ${node}`).toBeLessThanOrEqual(tolerance * value);
    }
  });
});

import { expect, test } from 'vitest';
import { rows, run } from '../transactions/support.js';
import { databaseOf, distancesFrom, type Edge, neighboursOf, randomEdges, range } from './support.js';

const nodeCount = 400;
const pairs = range(600)
  .map((at) => [(at * 37) % nodeCount, (at * 101 + 7) % nodeCount])
  .filter(([source, target]) => source !== target);

test('long batches find the distances of each step and each version', async () => {
  const hub = range(100).map((at): Edge => [0, 3 * at, 'B']);
  const loops = range(20).map((at): Edge => [at, at, 'A']);
  const edges = [...randomEdges(nodeCount, 900).map(([a, b], at): Edge => [a, b, 'AB'[at % 2]]), ...hub, ...loops];
  const database = await databaseOf(nodeCount, edges);
  const check = async () => {
    const reversed = edges.map(([start, end, type]): Edge => [end, start, type]);
    const steps = {
      '-[*]->': neighboursOf(nodeCount, edges),
      '<-[:A|B*]-': neighboursOf(nodeCount, reversed),
      '-[:A*]-': neighboursOf(nodeCount, [...edges, ...reversed], ['A']),
      '-[:B*]-': neighboursOf(nodeCount, [...edges, ...reversed], ['B']),
    };
    for (const [step, neighbours] of Object.entries(steps)) {
      const text = `UNWIND $pairs AS pair MATCH (s:N {i: pair[0]}), (t:N {i: pair[1]})
        OPTIONAL MATCH p = shortestPath((s)${step}(t)) RETURN size(relationships(p))`;
      const expected = pairs.map(([source, target]) => [distancesFrom(source, neighbours)[target] ?? null]);
      expect(await rows(database, text, { pairs }), step).toEqual(expected);
    }
  };
  await check();
  await run(database, 'MATCH (a:N), (b:N {i: a.i + 200}) CREATE (a)-[:B]->(b)');
  edges.push(...range(200).map((at): Edge => [at, at + 200, 'B']));
  await check();
});

test('long batches find each shortest path once, whether or not rows share an end', async () => {
  const edges = [...randomEdges(nodeCount, 1600), ...range(100).map((at): Edge => [0, 3 * at + 1, 'R'])];
  const database = await databaseOf(nodeCount, edges);
  const neighbours = range(nodeCount).map((node) => edges.filter(([start]) => start === node).map(([, end]) => end));
  const countsFrom = (source: number) => {
    const distances = distancesFrom(source, neighbours);
    const reached = range(nodeCount).filter((node) => node !== source && distances[node] !== undefined);
    const counts = range(nodeCount).map((node) => Number(node === source));
    for (const node of [source, ...reached.sort((a, b) => distances[a]! - distances[b]!)]) {
      const next = node === source ? 1 : distances[node]! + 1;
      for (const end of neighbours[node]) if (end !== source && distances[end] === next) counts[end] += counts[node];
    }
    return counts;
  };
  const batch = [...pairs, ...range(30).flatMap((at) => [at % 6 < 3 ? [7, 100 + at] : [200 + at, 9]])];
  const text = `UNWIND $batch AS pair MATCH (s:N {i: pair[0]}), (t:N {i: pair[1]})
    RETURN COUNT { MATCH p = allShortestPaths((s)-[*]->(t)) RETURN DISTINCT p }, COUNT { MATCH allShortestPaths((s)-[*]->(t)) }`;
  const expected = batch.map(([source, target]) => countsFrom(source)[target]);
  expect(Math.max(...expected)).toBeGreaterThan(5);
  expect(await rows(database, text, { batch })).toEqual(expected.map((count) => [count, count]));
});

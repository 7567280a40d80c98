import { expect, onTestFinished, test } from 'vitest';
import { startMagpie } from '../support/index.js';
import { run } from '../transactions/support.js';
import { databaseOf, distancesFrom, neighboursOf, planOf, randomEdges, range } from './support.js';

const edges = randomEdges(1000, 2500);
const neighbours = neighboursOf(1000, edges);
const reached = distancesFrom(7, neighbours);

async function searchOf(database: unknown, text: string, parameters = {}) {
  const plan = await planOf(database, `PROFILE ${text}`, parameters);
  return plan.find(({ operatorType }) => /Search|Reach|Shortest/.test(operatorType));
}

test('a search from one source reads each relationship once, and few under a LIMIT', async () => {
  const database = await databaseOf(1000, edges);
  const text = 'MATCH p = ANY SHORTEST (:N {i: 7})-[:A]->+() RETURN p';
  const read = edges.filter(([start]) => reached[start] !== undefined).length + neighbours[7].length;
  expect((await searchOf(database, text)).dbHits).toBe(read);
  expect((await searchOf(database, `${text} LIMIT 10`)).dbHits).toBeLessThan(read / 10);
});

test('sources in any order share their reads', async () => {
  const edges = randomEdges(1000, 10_000);
  const database = await databaseOf(1000, edges);
  const sources = range(200).map((at) => (at * 617) % 1000);
  const search = 'MATCH (s)-[:A*]->(t) RETURN count(DISTINCT t) AS ends';
  for (const rest of [search, `CALL (s) { ${search} } RETURN sum(ends)`]) {
    const { dbHits } = await searchOf(database, `UNWIND $sources AS i MATCH (s:N {i: i}) ${rest}`, { sources });
    expect(dbHits).toBeLessThan((sources.length * edges.length) / 3);
  }
});

test('an index settles a thousand targets, and hopeless shortest paths, without a read', async () => {
  const database = await databaseOf(1000, edges);
  await run(database, 'CREATE REACHABILITY INDEX FOR ()-[:A]->()');
  const pairs = 'MATCH (s:N {i: 7}) UNWIND $targets AS i MATCH (t:N {i: i}) WITH s, t SKIP 0';
  const probes = `${pairs} WHERE EXISTS { (s)-[:A*]->(t) } RETURN count(*)`;
  expect(await searchOf(database, probes, { targets: range(1000) })).toMatchObject({
    dbHits: 0,
    details: expect.stringContaining('the index settled 1000'),
  });
  const targets = range(1000).filter((node) => reached[node] === undefined && node !== 7);
  expect(await searchOf(database, `${pairs} RETURN shortestPath((s)-[:A*]->(t))`, { targets })).toMatchObject({
    dbHits: 0,
    details: expect.stringContaining(`the index settled ${targets.length}`),
  });
});

test('a driver gets the reads as dbHits', async () => {
  const server = await startMagpie();
  onTestFinished(() => server.close());
  await server.run('CREATE (:S)-[:A]->()-[:A]->()-[:A]->()');
  const { summary } = await server.run('PROFILE MATCH (:S)-[:A*]->(t) RETURN DISTINCT t');
  const hitsOf = (plan: any): number => plan.children.reduce((sum, child) => sum + hitsOf(child), plan.dbHits);
  // One node, and three relationships.
  expect(hitsOf(summary.profile)).toBe(4);
});

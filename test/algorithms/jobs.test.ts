// Algorithms on a graph that is large enough for workers: threads, memory, progress and cancelling.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { setStoreLimit, storeUsage } from '#dist/core/index.js';
import { startMagpie } from '../support/index.js';
import { everyAlgorithm, projectionOf } from './calls.js';
import { loadGraph, messyGraph } from './graphs.js';
import { countArrays, peakBytesOf } from './memory.js';

const servers = await Promise.all([0, 2].map((workers) => startMagpie({ limits: { workers } })));
const [alone, shared] = servers;
afterAll(() => Promise.all(servers.map((server) => server.close())));

const parameters = { graph: 'g', source: 1n, target: 2000n };
for (const server of servers) {
  await loadGraph(server, messyGraph('G', 4000, 70_000, 5));
  await server.run(projectionOf('G'), parameters);
}

const newArrays = countArrays();
const allAreFreed = () => vi.waitFor(() => expect(newArrays()).toBe(0), 20_000);

const endless =
  "CALL gds.pageRank.stats('g', {jobId: 'endless', maxIterations: 1e9, tolerance: 0, dampingFactor: 0.9999999})";

test.each(Object.entries(everyAlgorithm))(
  '%s gives the same on workers, within its estimate, and frees all',
  async (name, settings) => {
    const call = (suffix = '') => `CALL gds.${name}.stream${suffix}($graph, {${settings}})`;
    const [[columns]] = await alone.rows(
      "SHOW PROCEDURES YIELD name, returnDescription WHERE name = $name RETURN [each IN returnDescription WHERE each.name <> 'path' | each.name]",
      { name: `gds.${name}.stream` },
    );
    // Betweenness adds up one total for each thread.
    const shown = name === 'betweenness' ? 'nodeId, round(score, 5)' : columns;
    const query = `${call()} YIELD ${columns} RETURN apoc.convert.toJson(collect([${shown}]))`;
    const { result, bytes } = await peakBytesOf(() => alone.value(query, parameters));
    expect((await shared.value(query, parameters)) === result).toBe(true);
    expect(bytes).toBeGreaterThan(0);
    expect(bytes).toBeLessThanOrEqual(await alone.value(`${call('.estimate')} YIELD bytesMax`, parameters));
    await allAreFreed();
  },
);

test('a running algorithm shows its progress, outlives its graph, and stops when it is terminated', async () => {
  await shared.run(projectionOf('G'), { graph: 'brief' });
  const running = shared.failure(endless.replace("'g'", "'brief'").replace('1e9', '200000'));
  await vi.waitFor(
    async () => {
      const [[task, progress, status]] = await shared.rows(
        "CALL gds.listProgress('endless') YIELD taskName, progress, status",
      );
      expect([task, status]).toEqual(['gds.pageRank', 'RUNNING']);
      expect(parseFloat(progress)).toBeGreaterThan(0);
    },
    { timeout: 60_000 },
  );
  await shared.run("CALL gds.graph.drop('brief')");
  await sleep(20);
  expect(newArrays()).toBeGreaterThan(0);
  await shared.run(
    "SHOW TRANSACTIONS YIELD transactionId AS id, currentQuery WHERE currentQuery STARTS WITH 'CALL gds' TERMINATE TRANSACTIONS id YIELD message RETURN message",
  );
  expect((await running).code).toMatch(/Terminated/);
  expect(await shared.rows("CALL gds.listProgress('', false)")).toEqual([]);
  await allAreFreed();
});

test.each([
  endless,
  "CALL gds.betweenness.stats('g', {relationshipWeightProperty: 'weight'})",
  "CALL gds.shortestPath.yens.stream('g', {sourceNode: 1, targetNode: 2000, k: 1000000})",
])('a timeout stops %s', async (query) => {
  for (const server of servers) {
    const session = server.driver.session();
    await expect(session.run(query, {}, { timeout: 100 })).rejects.toMatchObject({
      code: expect.stringMatching(/TimedOut/),
    });
    await session.close();
    expect(await server.rows('CALL gds.listProgress()')).toEqual([]);
  }
  await allAreFreed();
});

test('what does not fit is refused by name, and leaves nothing behind', async () => {
  const { usedBytes, limitBytes } = storeUsage();
  onTestFinished(() => setStoreLimit(limitBytes));
  setStoreLimit(usedBytes + 2 ** 20);
  expect((await alone.failure(projectionOf('G'), { graph: 'large' })).message).toMatch(
    /The projection 'large' does not fit in memory.*--store-size/,
  );
  expect(
    (await alone.failure("UNWIND range(1, 1000000) AS i RETURN gds.graph.project('large', i, 0)")).message,
  ).toMatch(/The projection 'large' does not fit/);
  expect((await alone.failure("CALL gds.fastRP.stats('g', {embeddingDimension: 1024})")).message).toMatch(
    /gds.fastRP does not fit/,
  );
  expect(await alone.value("RETURN gds.graph.exists('large')")).toBe(false);
  await allAreFreed();
});

test('FastRP puts the nodes of one group closer together than others', async () => {
  const [[within, across]] = await shared.rows(
    `CALL gds.fastRP.stream('g', {embeddingDimension: 64, randomSeed: 7}) YIELD embedding WITH collect(embedding) AS all
     UNWIND range(0, 3000, 12) AS i
     RETURN avg(gds.similarity.cosine(all[i], all[i + 5])), avg(gds.similarity.cosine(all[i], all[i + 500]))`,
  );
  expect(within).toBeGreaterThan(0.8);
  expect(across).toBeLessThan(0.4);
});

test("kNN's search finds nearly all that comparing every pair does", async () => {
  const pairsOf = async (name: string, more: string) => {
    const query = `CALL gds.${name}.stream('g', {nodeProperties: 'vector', ${more}}) YIELD node1, node2 WHERE node1 < 300`;
    return new Set((await shared.rows(`${query} RETURN node1 * 10000 + node2`)).flat());
  };
  const [found, exact] = [
    await pairsOf('knn', 'randomSeed: 3'),
    await pairsOf('knn.filtered', 'sourceNodeFilter: range(0, 299)'),
  ];
  expect(exact.size).toBe(3000);
  expect([...exact].filter((pair) => found.has(pair)).length).toBeGreaterThan(0.95 * exact.size);
});

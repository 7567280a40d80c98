import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { decodeGraph, encodeGraph } from '#dist/core/durability/index.js';
import { blobArenas, cellArena, indexArena, mainArena, recordArena } from '#dist/core/store/arena.js';
import { Block, checkGraph, createGraph, setStoreLimit, storeUsage } from '#dist/core/store/index.js';
import { discardIdleSlabs, slabs } from '#dist/core/store/slabs.js';
import { spawnMagpie } from '../support/index.js';
import { applyCalls, expectSame, internTokens, Model, randomChange, seeded } from './model.js';

// A machine with up to 8 GiB has one arena.
const withArenas = test.skipIf(blobArenas.length < 2);

/** Takes all but some slabs of each arena. They are never touched, so they cost no memory. */
async function whileNearlyFull(full: any[], slabsLeft: number, work: () => unknown) {
  const { limitBytes } = storeUsage();
  setStoreLimit(Infinity);
  const taken = full.map(({ index }) => {
    const count = slabs[index].capacity - slabs[index].takenCount - slabsLeft;
    return { index, count, first: slabs[index].take(count, false) };
  });
  try {
    await work();
  } finally {
    for (const { index, first, count } of taken) slabs[index].give(first, count);
    setStoreLimit(limitBytes);
  }
}

test.runIf(process.platform === 'linux')('the memory of freed slabs goes back to the system', () => {
  const bytes = 2 ** 27;
  const [kept, block] = [new Block(2 ** 20), new Block(bytes)];
  indexArena.words.fill(7, kept.address, block.address + bytes / 4);
  const before = process.memoryUsage.rss();
  block.free();
  Array.from(discardIdleSlabs());
  expect(before - process.memoryUsage.rss()).toBeGreaterThan(0.9 * bytes);
  expect(indexArena.words.subarray(kept.address, kept.address + 2 ** 18).every((word) => word === 7)).toBe(true);
  kept.free();
});

test('the process can still start others, however much it has reserved', () => {
  expect(spawnSync(process.execPath, ['--version']).status).toBe(0);
});

withArenas('a graph at the far end of every arena is whole, and its strings go on in the next one', () =>
  whileNearlyFull([mainArena, recordArena, cellArena], 200, () =>
    whileNearlyFull([blobArenas[0]], 60, async () => {
      const [shape, random, model, graph] = [
        { ids: 200, stride: 11, types: 40 },
        seeded(3),
        new Model(),
        createGraph(),
      ];
      internTokens(graph, shape);
      for (let change = 0; change < 3000; change++) applyCalls(graph, randomChange(model, random, shape));
      const copy = await decodeGraph(encodeGraph(graph.seal()));
      expectSame(graph, model);
      expectSame(copy, model);

      const draft = graph.fork();
      const key = draft.tokens.keys.intern('long');
      const nodes = Array.from({ length: 200 }, (_, at) => 10_000 + at);
      const textOf = (node: number) => `${node}${node % 2 === 0 ? 'é' : '語'}`.repeat(5000);
      for (const node of nodes) {
        draft.createNode(node, []);
        draft.setNodeProperty(node, key, textOf(node));
      }
      expect(slabs[blobArenas[1].index].takenCount).toBeGreaterThan(50);
      expect(nodes.filter((node) => draft.nodeProperty(node, key) !== textOf(node))).toEqual([]);
      expect(checkGraph(draft)).toEqual([]);
      for (const version of [draft, graph, copy]) version.release();
      expect(slabs[blobArenas[1].index].takenCount).toBe(0);
    }),
  ),
);

withArenas('a full arena is named, since a higher limit would not help', () =>
  whileNearlyFull([recordArena], 0, () => {
    const graph = createGraph();
    expect(() => graph.createNode(0, [])).toThrow('no more room for the records of nodes and relationships');
    graph.release();
  }),
);

test('on a small machine, all kinds of structure share one arena', async () => {
  const smallMachine = `import os from 'node:os'; import module from 'node:module';
    os.totalmem = () => 2 ** 31; module.syncBuiltinESMExports();`;
  const nodeFlags = ['--import', `data:text/javascript,${encodeURIComponent(smallMachine)}`];
  const server = await spawnMagpie(['--store-size', '100g'], { nodeFlags });
  try {
    // The arena's 2 GiB, less its first slab and the reserve for deleting.
    expect(await server.value("SHOW SETTINGS 'magpie.store.size' YIELD value")).toBe(`${2 ** 21 - 64 - 2 ** 16}KiB`);
    await server.runAll([
      'CREATE INDEX FOR (p:P) ON p.name',
      'CREATE FULLTEXT INDEX names FOR (p:P) ON EACH [p.name]',
      'CREATE PATH INDEX named FOR (p:P)-[:R]->(q:Q) ON (p.name)',
      "UNWIND range(1, 3000) AS i CREATE (:P {name: 'name ' + i + apoc.text.repeat(' x', i % 70)})-[:R]->(:Q {list: [i]})",
      'MATCH (p:P)-->(q) WHERE q.list[0] % 2 = 1 DETACH DELETE p',
      'CALL db.awaitIndexes()',
    ]);
    const answers = [
      await server.value("MATCH (p:P {name: 'name 140'})-[:R]->(q:Q) RETURN q.list[0]"),
      await server.value('CYPHER thread=worker MATCH (p:P)-[:R]->(q:Q) RETURN sum(q.list[0])'),
      await server.value("CALL db.index.fulltext.queryNodes('names', '140') YIELD node RETURN node.name"),
      await server.value("CALL magpie.index.verify('named') YIELD missing, extra RETURN missing + extra"),
    ];
    expect(answers).toEqual([140n, 1500n * 1501n, 'name 140', 0n]);
  } finally {
    await server.close();
  }
});

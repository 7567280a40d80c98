import { expect, test } from 'vitest';
import { checkGraph, GraphBuilder, storeUsage } from '#dist/core/index.js';
import { Random } from '../differential/random.js';

const [nodeCount, relationshipCount] = [40_000, 60_000];

/** Several buckets of nodes, with hubs, parallel relationships and more types than a node's mask has bits. */
function withRelationships() {
  const random = new Random(7);
  const builder = new GraphBuilder();
  for (let type = 0; type < 40; type++) builder.tokens.types.intern(`T${type}`);
  const skewed = (limit: number) => Math.floor(random.fraction() ** 6 * limit);
  const records = Int32Array.from({ length: relationshipCount * 3 }, (_, at) => skewed(at % 3 === 0 ? 40 : nodeCount));
  builder.putRelationships(
    Int32Array.from({ length: relationshipCount }, (_, at) => at + (at >> 4)),
    records,
    relationshipCount,
  );
  return builder;
}

test.each([0, 2])(
  'adjacency that is sorted with %i other threads agrees with the relationship table',
  async (threads) => {
    const builder = withRelationships();
    const addNodes = async () => {
      const label = builder.tokens.labels.intern('A');
      for (let node = 0; node < nodeCount; node++) builder.addNode(node % 3 === 0 ? [label] : []);
      // The threads get time to claim sides. The result must be the same however many they do.
      await new Promise((resolve) => setTimeout(resolve, threads * 300));
    };
    const graph = await builder.finishDraftAfter(addNodes, nodeCount, threads);
    expect([graph.relationshipCount, checkGraph(graph)]).toEqual([relationshipCount, []]);
    graph.release();
  },
);

test('a failure to load the nodes ends the threads', async () => {
  const builder = withRelationships();
  await expect(builder.finishDraftAfter(() => Promise.reject(new Error('damaged')), nodeCount, 1)).rejects.toThrow(
    'damaged',
  );
  builder.abandon();
  expect(storeUsage().usedBytes).toBe(0);
});

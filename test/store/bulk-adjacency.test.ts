import { expect, test } from 'vitest';
import { checkGraph, GraphBuilder, setStoreLimit, storeUsage } from '#dist/core/index.js';
import { AdjacencyBuild } from '#dist/core/store/bulk-adjacency.js';
import { Random } from '../differential/random.js';

const [nodeCount, relationshipCount] = [70_000, 90_000];

/** Several buckets of nodes, with hubs, parallel relationships, gaps in the ids, and more types than a node's mask has bits. */
function withoutAdjacency() {
  const random = new Random(7);
  const builder = new GraphBuilder();
  const label = builder.tokens.labels.intern('A');
  for (let node = 0; node < nodeCount; node++) builder.addNode(node % 3 === 0 ? [label] : []);
  for (let type = 0; type < 40; type++) builder.tokens.types.intern(`T${type}`);
  const skewed = (limit: number) => Math.floor(random.fraction() ** 6 * limit);
  const records = Int32Array.from({ length: relationshipCount * 3 }, (_, at) => skewed(at % 3 === 0 ? 40 : nodeCount));
  builder.putRelationships(
    Int32Array.from({ length: relationshipCount }, (_, at) => at + (at >> 4)),
    records,
    relationshipCount,
  );
  return builder.draft;
}

/** Holds this thread up in its first share, so that the others get time to start and claim the rest. */
function slowAtFirst(graph: any) {
  graph.addSteps = (...args: unknown[]) => {
    delete graph.addSteps;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    graph.addSteps(...args);
  };
  return graph;
}

test.each([0, 2])('adjacency that is sorted in shares with %i other threads agrees with the table', async (threads) => {
  const graph = withoutAdjacency();
  await new AdjacencyBuild(threads > 0 ? slowAtFirst(graph) : graph, 3000).runWithThreads(threads);
  expect([graph.relationshipCount, checkGraph(graph)]).toEqual([relationshipCount, []]);
  graph.release();
});

test('a store that fills up fails the build, and ends its threads', async () => {
  const graph = withoutAdjacency();
  const { usedBytes, limitBytes } = storeUsage();
  setStoreLimit(usedBytes + 2 ** 21);
  await expect(new AdjacencyBuild(graph, 3000).runWithThreads(1)).rejects.toThrow('The store is full');
  setStoreLimit(limitBytes);
  graph.release();
  expect(storeUsage().usedBytes).toBe(0);
});

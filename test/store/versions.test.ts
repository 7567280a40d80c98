import { describe, expect, test } from 'vitest';
import { createGraph, IdAllocator, indexArena, setStoreLimit, storeUsage } from '#dist/core/store/index.js';
import { decodeGraph, encodeGraph } from '#dist/core/durability/index.js';
import { applyCalls, expectSame, internTokens, Model, randomChange, seeded } from './model.js';

const shapes = {
  'a few crowded nodes': { ids: 12, stride: 1, types: 2 },
  'dense pages': { ids: 200, stride: 1, types: 3 },
  'sparse pages and more types than a mask holds': { ids: 60, stride: 11, types: 40 },
  'ids far apart': { ids: 30, stride: 9001, types: 3 },
};

describe.each(Object.entries(shapes))('with %s', (_name, shape) => {
  test.each([1, 2])('versions that fork and end at random stay intact and leak nothing (seed %i)', async (seed) => {
    const random = seeded(seed);
    const before = storeUsage().usedBytes;
    const first = createGraph();
    internTokens(first, shape);
    const live = [{ graph: first.seal(), model: new Model(), history: [] as any[] }];
    for (let round = 0; round < 150; round++) {
      const base = live[random(3) === 0 ? random(live.length) : live.length - 1];
      const draft = base.graph.fork();
      const model = base.model.copy();
      const calls = Array.from({ length: random(60) }, () => randomChange(model, random, shape)).flat();
      applyCalls(draft, calls.slice(0, calls.length >> 1));
      // Any version may end while a draft is open, even the one that it was forked from.
      while (live.length > 1 + random(6)) {
        const [ended] = live.splice(random(live.length - 1), 1);
        if (round % 8 === 0) expectSame(ended.graph, ended.model);
        ended.graph.release();
      }
      applyCalls(draft, calls.slice(calls.length >> 1));
      if (random(5) === 0) draft.release();
      else live.push({ graph: draft.seal(), model, history: [...base.history, ...calls] });
    }
    const last = live.pop()!;
    for (const { graph, model } of live) {
      expectSame(graph, model);
      graph.release();
    }
    expectSame(last.graph, last.model);

    const unversioned = createGraph();
    internTokens(unversioned, shape);
    applyCalls(unversioned, last.history);
    expect(last.graph.memory.blocks - unversioned.memory.blocks).toBe(0);

    const reloaded = await decodeGraph(encodeGraph(last.graph));
    const draft = reloaded.fork();
    const model = last.model.copy();
    for (let change = 0; change < 500; change++) applyCalls(draft, randomChange(model, random, shape));
    expectSame(reloaded, last.model);
    expectSame(draft, model);

    for (const graph of [last.graph, unversioned, reloaded, draft]) graph.release();
    expect(storeUsage().usedBytes).toBe(before);
  });
});

function commit(head: any, change: (draft: any) => void) {
  const draft = head.fork();
  change(draft);
  draft.seal();
  head.release();
  return draft;
}

test('creating and deleting the same data again takes no more memory', () => {
  const shape = { ids: 300, stride: 3, types: 40 };
  let head = createGraph().seal();
  internTokens(head, shape);
  const blocks = [1, 2, 3].map(() => {
    const random = seeded(5);
    const model = new Model();
    for (let round = 0; round < 30; round++) {
      head = commit(head, (draft) => {
        for (let change = 0; change < 200; change++) applyCalls(draft, randomChange(model, random, shape));
      });
    }
    head = commit(head, (draft) => {
      for (const id of model.relationships.keys()) draft.deleteRelationship(id);
      for (const id of model.nodes.keys()) draft.deleteNode(id);
    });
    return head.memory.blocks;
  });
  expect(blocks).toEqual([blocks[0], blocks[0], blocks[0]]);
  head.release();
});

test('an old reader holds its own version, and not those that came after', () => {
  let head = commit(createGraph().seal(), (draft) => draft.createNode(0, []));
  const key = head.tokens.keys.intern('count');
  const reader = head.pin();
  const blocks = Array.from({ length: 500 }, (_, count) => {
    head = commit(head, (draft) => draft.setNodeProperty(0, key, [count]));
    return head.memory.blocks;
  });
  expect(blocks[499]).toBe(blocks[0]);
  expect([reader.nodeProperty(0, key), head.nodeProperty(0, key)]).toEqual([null, [499]]);
  reader.release();
  head.release();
});

test('afterOlderVersions waits for every older reader, and forgets a version that was undone', () => {
  const calls: string[] = [];
  const reader = createGraph().seal();
  const undone = reader.fork();
  undone.afterOlderVersions(() => calls.push('undone'));
  undone.release();
  let head = commit(reader.pin(), (draft) => draft.afterOlderVersions(() => calls.push('first')));
  head = commit(head, (draft) => draft.afterOlderVersions(() => calls.push('second')));
  expect(calls).toEqual([]);
  reader.release();
  expect(calls).toEqual(['first', 'second']);
  head.release();
});

test('detached pages live on in the version that adopts them', () => {
  let head = createGraph().seal();
  const detached = head.detachedPages();
  const block = detached.allocate(indexArena, 10);
  indexArena.words[block] = 42;
  head = commit(head, (draft) => draft.setSlot(0, 1));
  head = commit(head, (draft) => draft.pages.adopt(detached));
  const blocks = head.memory.blocks;
  expect(indexArena.words[block]).toBe(42);
  head = commit(head, (draft) => draft.pages.free(indexArena, block));
  expect(head.memory.blocks).toBe(blocks - 1);
  head.release();
});

test('a sealed version refuses changes', () => {
  const graph = createGraph();
  graph.createNode(0, []);
  graph.seal();
  expect(() => graph.createNode(1, [])).toThrow('sealed');
  graph.release();
});

test('a full store fails one draft, and the database goes on', () => {
  let head = commit(createGraph().seal(), (draft) => draft.createNode(0, []));
  const key = head.tokens.keys.intern('text');
  const { usedBytes, limitBytes } = storeUsage();
  const blocks = head.memory.blocks;
  setStoreLimit(usedBytes + 2 ** 21);
  try {
    const draft = head.fork();
    const fill = () => {
      for (let node = 1; node < 1e4; node++) {
        draft.createNode(node, []);
        draft.setNodeProperty(node, key, 'x'.repeat(node % 50 === 0 ? 100_000 : 1000));
      }
    };
    expect(fill).toThrow(expect.objectContaining({ code: 'Neo.TransientError.General.OutOfMemoryError' }));
    draft.release();
    expect(head.memory.blocks).toBe(blocks);
    head = commit(head, (draft) => draft.setNodeProperty(0, key, 'y'.repeat(100_000)));
    expect(head.nodeProperty(0, key)).toBe('y'.repeat(100_000));
  } finally {
    setStoreLimit(limitBytes);
    head.release();
  }
});

test('the allocator gives the lowest free id', () => {
  const graph = createGraph();
  for (const node of [0, 1, 3]) graph.createNode(node, []);
  const ids = IdAllocator.forNodes(graph);
  expect([ids.allocate(), ids.allocate()]).toEqual([2, 4]);
  for (let id = 5; id < 3000; id++) if (ids.allocate() !== id) throw new Error(`${id} was skipped`);
  for (const id of [2047, 31]) ids.release(id);
  expect([ids.allocate(), ids.allocate(), ids.allocate()]).toEqual([31, 2047, 3000]);
  graph.release();
});

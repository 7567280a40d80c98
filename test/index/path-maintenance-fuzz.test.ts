import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { catalogOf, PathIndexBudget, readablePathIndexes } from '#dist/core/index/index.js';
import { idsOf, naivePaths, PathStore } from './path-store.js';
import { dice, type Dice, rounds } from './support.js';

function randomPattern(random: Dice) {
  const mark = () => (random.chance(0.15) ? '?' : '');
  const node = () => `(${random.pick(['', '', ':A', ':A', ':B', ':A:B'])}${mark()})`;
  const step = () =>
    random
      .pick(['-[_]->', '-[_]->', '<-[_]-', '-[_]-'])
      .replace('_', random.pick([':X', ':X', ':Y', ':X|Y', '']) + mark());
  return node() + Array.from({ length: 1 + random.below(5) }, () => step() + node()).join('');
}

/** Keeps the graph at about 6 nodes and 14 relationships, so it is full of cycles, self-loops and parallels. */
function changeAtRandom(random: Dice, writer, graph) {
  const nodes = idsOf((from) => graph.nextNode(from));
  const relationships = idsOf((from) => graph.nextRelationship(from));
  const choice = random.below(20);
  if (nodes.length < 6) writer.setOn('node', writer.node(...random.some(['A', 'B'], 0.8)), true);
  else if (choice === 0) writer.detachDelete(random.pick(nodes));
  else if (choice === 1) writer.toggleLabel(random.pick(nodes), random.pick(['A', 'B']));
  else if (choice === 2) writer.setOn('node', random.pick(nodes), random.pick([true, true, false, null]));
  else if (relationships.length < 14) {
    writer.setOn(
      'relationship',
      writer.link(random.pick(nodes), random.pick(['X', 'X', 'X', 'Y', 'Y', 'Z']), random.pick(nodes)),
      true,
    );
  } else if (choice < 7) writer.setOn('relationship', random.pick(relationships), random.chance(0.7));
  else writer.unlink(random.pick(relationships));
}

function expectExact(store: PathStore, name: string) {
  const expected = naivePaths(store.tip, store.entry(name).definition.pattern);
  expect(store.paths(name).join(' ')).toBe(expected.join(' '));
  expect(store.verify(name)).toEqual({ entries: expected.length, missing: 0, extra: 0 });
  return expected.length;
}

/** One tree of the thesis's experiment, of whose leaves `live` are D. Returns its root. */
function growTree(writer, fanOut: number, live: number) {
  const root = writer.node('B');
  for (let child = 0; child < fanOut; child++) {
    const middle = writer.node('C');
    writer.link(root, 'Y', middle);
    for (let leaf = 0; leaf < fanOut; leaf++) writer.link(middle, 'Z', writer.node(live-- > 0 ? 'D' : 'E'));
  }
  return root;
}

const chain = '(:A)-[:X]->(:B)-[:Y]->(:C)-[:Z]->(:D)';

test.each(['tbt', 'smt', 'auto', 'mixed'])('random patterns stay equal to a naive search: %s', async (kind) => {
  let pathsSeen = 0;
  for (let seed = 0; seed < 6 * rounds; seed++) {
    const random = dice(seed * 4 + kind.charCodeAt(0));
    const store = new PathStore({ inlinePathRowsMax: seed % 2 === 0 ? -1 : undefined });
    const patterns = new Map<string, string>();
    for (let round = 0; round < 30; round++) {
      const [name, pattern] = [`p${random.below(4)}`, randomPattern(random)];
      if (!patterns.has(name) && ![...patterns.values()].includes(pattern)) {
        store.create(name, pattern, kind === 'mixed' ? random.pick(['tbt', 'smt', 'auto']) : kind);
        patterns.set(name, pattern);
      } else if (random.chance(0.15) && patterns.delete(name)) store.drop(name);
      store.write((writer, graph) => {
        for (let changes = round === 1 ? 40 : random.pick([1, 1, 3, 25]); changes > 0; changes--)
          changeAtRandom(random, writer, graph);
      });
      await nextTurn();
      for (const index of readablePathIndexes(store.tip)) pathsSeen += expectExact(store, index.name);
    }
    await store.close();
  }
  expect(pathsSeen).toBeGreaterThan(2000);
});

describe('sub-indexes', () => {
  test.each([2, 3, 4, 5])('number k(k - 1) for %i steps under smt, and none under tbt', async (steps) => {
    const store = new PathStore();
    const pattern = (type) => `()${Array.from({ length: steps }, (_, step) => `-[:${type}${step}]->()`).join('')}`;
    store.create('smt', pattern('S'), 'smt');
    store.create('tbt', pattern('T'), 'tbt');
    expect(store.status('smt').subIndexes).toHaveLength(steps * (steps - 1));
    expect(store.status('tbt').subIndexes).toEqual([]);
    await store.close();
  });

  test('are shared, and go with their last user', async () => {
    const store = new PathStore();
    store.write((writer) => writer.link(writer.node('A'), 'X', growTree(writer, 30, 900)));
    store.create('warm', '()-[:X]->()');
    store.drop('warm');
    const bytesBefore = store.tip.memory.bytes;
    store.create('long', chain, 'smt');
    store.create('short', '(:B)-[:Y]->(:C)-[:Z]->(:D)', 'smt');
    // The short index adds only its own reverse.
    expect(catalogOf(store.tip).paths.trees).toHaveLength(2 + 6 + 1);
    store.drop('long');
    expect(catalogOf(store.tip).paths.trees).toHaveLength(2 + 2);
    expect(expectExact(store, 'short')).toBe(900);
    store.drop('short');
    expect(store.tip.memory.bytes - bytesBefore).toBeLessThan(100);
    await store.close();
  });

  test.each([
    [1, true],
    [3600, false],
  ])('are kept by auto only against dead ends: %i live leaves', async (live, isKept) => {
    const store = new PathStore();
    store.write((writer) => writer.link(writer.node('A'), 'X', growTree(writer, 60, live)));
    store.create('p', chain);
    expect(store.status('p').subIndexes.includes('(:B)-[:Y]->(:C)-[:Z]->(:D)')).toBe(isKept);
    await store.close();
  });

  test('are chosen again by auto once the data has come', async () => {
    const store = new PathStore();
    store.create('p', chain);
    expect(store.status('p').subIndexes).toEqual([]);
    store.write((writer) => writer.link(writer.node('A'), 'X', growTree(writer, 60, 1)));
    await store.manager.whenOnline('p');
    expect(store.status('p').subIndexes).toContain('(:B)-[:Y]->(:C)-[:Z]->(:D)');
    expect(expectExact(store, 'p')).toBe(1);
    await store.close();
  });
});

describe('population in the background', () => {
  function star(store: PathStore, spokes: number) {
    let hub;
    store.write((writer) => {
      hub = writer.node('Hub');
      for (let spoke = 0; spoke < spokes; spoke++) writer.link(writer.node(), 'X', hub);
    });
    return hub;
  }
  const throughHub = '()-[:X]->(:Hub)<-[:X]-()';

  test('reports progress, lets writers commit, and catches up with them', async () => {
    const store = new PathStore();
    const hub = star(store, 700);
    store.create('p', throughHub, 'smt');
    const percents = [];
    let spokes = 700;
    for (; store.status('p').state === 'POPULATING'; spokes++, await nextTurn()) {
      percents.push(store.status('p').populationPercent);
      store.write((writer) => {
        writer.link(writer.node(), 'X', hub);
        // Enough to need a round of catching up outside the commit queue.
        for (let other = 0; other < 150 && percents.length < 4; other++) writer.link(hub, 'X', writer.node());
      });
    }
    expect(percents[0]).toBe(0);
    expect(percents.some((percent) => percent > 0 && percent < 100)).toBe(true);
    expect(store.status('p')).toMatchObject({ state: 'ONLINE', populationPercent: 100 });
    expect(store.verify('p')).toEqual({ entries: spokes * (spokes - 1), missing: 0, extra: 0 });
    await store.close();
  });

  test('frees its pages when the index is dropped meanwhile', async () => {
    const store = new PathStore();
    star(store, 1000);
    const bytesBefore = store.tip.memory.bytes;
    store.create('p', throughHub);
    while (store.status('p').populationPercent === 0) await nextTurn();
    store.drop('p');
    await store.manager.whenOnline();
    expect(store.tip.memory.bytes).toBe(bytesBefore);
    await store.close();
  });

  describe('within a memory budget', () => {
    test('an index that would not fit is refused with its size', async () => {
      const store = new PathStore({ pathMemory: new PathIndexBudget(2 ** 20) });
      star(store, 5000);
      expect(() => store.create('p', throughHub)).toThrow(
        /estimated \d+ MiB for 24,995,000 paths, but only 1 MiB of the 1 MiB/,
      );
      expect(store.entry('p')).toBeUndefined();
      await store.close();
    });

    test('an index is not refused for walks that turn back, which are no paths', async () => {
      const store = new PathStore({ pathMemory: new PathIndexBudget(2 ** 20) });
      star(store, 5000);
      store.create('p', '(:Hub)<-[:X]-()-[:X]->(:Hub)<-[:X]-()');
      expect(store.status('p')).toMatchObject({ state: 'ONLINE', entries: 0 });
      await store.close();
    });

    test.each(['smt', 'tbt'])('an index that outgrows it fails, and the write commits: %s', async (kind) => {
      const store = new PathStore({ pathMemory: new PathIndexBudget(2 ** 20) });
      store.create('p', throughHub, kind);
      store.create('small', '()-[:X]->(:Hub)', kind);
      star(store, 5000);
      expect(store.tip.relationshipCount).toBe(5000);
      expect(store.status('p')).toMatchObject({ state: 'FAILED', bytes: 0, failure: expect.stringContaining('1 MiB') });
      expect(readablePathIndexes(store.tip).map(({ name }) => name)).toEqual(['small']);
      star(store, 10);
      expect(store.verify('small')).toEqual({ entries: 5010, missing: 0, extra: 0 });
      expect(store.tip.memory.bytes).toBeLessThan(2 ** 20);
      await store.close();
    });

    test('an index that fails while auto reconsiders it stays failed', async () => {
      const store = new PathStore({ pathMemory: new PathIndexBudget(2 ** 20) });
      store.create('p', throughHub);
      store.write((writer) => {
        for (let count = 0; count < 2000; count++) writer.link(writer.node(), 'X', writer.node());
      });
      const hub = star(store, 5000);
      store.write((writer) => writer.detachDelete(hub));
      await store.manager.whenOnline();
      expect(store.status('p').state).toBe('FAILED');
      await store.close();
    });

    test('databases share it', async () => {
      const pathMemory = new PathIndexBudget(2 ** 20);
      const [first, second] = [new PathStore({ pathMemory }), new PathStore({ pathMemory })];
      star(first, 400);
      star(second, 400);
      first.create('p', throughHub);
      await first.manager.whenOnline();
      expect(() => second.create('p', throughHub)).toThrow('would take');
      await first.close();
      second.create('p', throughHub);
      await second.manager.whenOnline();
      expect(second.status('p').state).toBe('ONLINE');
      await second.close();
    });
  });
});

test('verify counts what is missing and what is extra', async () => {
  const store = new PathStore();
  let [node, relationship] = [0, 0];
  store.write((writer) => (relationship = writer.link((node = writer.node()), 'X', node)));
  store.create('p', '()-[:X]-()');
  // Behind the indexes' back.
  store.write((_writer, graph) => {
    graph.deleteRelationship(relationship);
    for (const id of [50, 51]) graph.createRelationship(id, graph.tokens.types.idOf('X'), node, node);
  });
  expect(store.verify('p')).toEqual({ entries: 1, missing: 2, extra: 1 });
  await store.close();
});

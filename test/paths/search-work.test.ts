// What searches cost, counted in relationships looked at rather than timed.
import { expect, test } from 'vitest';
import { DONE, PathSearch, TICK } from '#dist/core/paths/index.js';
import { clique, distancesFrom, type Edge, graphForTest, neighboursOf, randomEdges, range } from './support.js';

const unlimited = { charge() {}, release() {}, ensureRoom() {} };

function searchOf({
  direction = 'out',
  min = 1,
  max = Infinity,
  filter = null,
  count = 1,
  memory = unlimited,
  ...spec
}: any = {}) {
  const links = [{ steps: [{ types: ['A'], direction }], min, max }];
  const flags = { fromRight: false, acyclic: false, repeatable: false, hasResidual: false, hasFixedFilters: true };
  const filters = { links: [{ steps: [filter], repetition: null }], junctions: [], end: null };
  return new PathSearch(
    { links, selection: 'shortest', needs: 'length', index: null, ...flags, ...spec },
    filters,
    count,
    memory,
  );
}

/** Pairs of an end and a length. */
function results(search: any, graph: any, source: number, target = -1, limit = Infinity) {
  const found: [number, number][] = [];
  search.reset(graph, source, target, [], Infinity);
  for (let end; found.length < limit && (end = search.next()) !== DONE;) {
    if (end !== TICK) found.push([end, search.route.length]);
    if (search.work > 2e7) throw new Error('The search is listing trails');
  }
  return found;
}

/** Every relationship from both ends, and a little for each node. */
const onePass = (nodeCount: number, edges: Edge[]) => 2 * edges.length + 4 * nodeCount;

test('with no path, a filtered, undirected search costs one pass, and a listing a few', () => {
  const edges: Edge[] = [[0, 1000], ...randomEdges(1000, 8000), ...randomEdges(1000, 8001, 1000)];
  const graph = graphForTest(2000, edges);
  const filter = (_left: number, relationship: number) => relationship !== 0;
  for (const max of [14, 15, Infinity]) {
    for (const [spec, passes] of [
      [{ needs: 'ends' }, 1],
      [{ needs: 'path' }, 1],
      [{ selection: 'all' }, 4],
    ] as const) {
      const search = searchOf({ direction: 'both', filter, max, ...spec });
      expect(results(search, graph, 5, 1500)).toEqual([]);
      expect(search.work).toBeLessThan(passes * onePass(2000, edges));
    }
  }
});

test('a target that nothing leads to is refused without exploring from the source', () => {
  const search = searchOf();
  expect(results(search, graphForTest(1001, randomEdges(1000, 8000)), 5, 1000)).toEqual([]);
  expect(search.work).toBeLessThan(50);
});

test('on a grid, one source reaches all within 256 steps in one pass, and a few at once', () => {
  const side = 245;
  const edges = range(side * side).flatMap((node): Edge[] => [
    ...((node + 1) % side === 0 ? [] : [[node, node + 1] as Edge]),
    ...(node + side >= side * side ? [] : [[node, node + side] as Edge]),
  ]);
  const graph = graphForTest(side * side, edges);
  let bytes = 0;
  const memory = { ...unlimited, charge: (more: number) => (bytes += more) };
  const search = searchOf({ direction: 'both', min: 0, max: 256, memory });
  const found = results(search, graph, 0);
  const distanceOf = (node: number) => (node % side) + Math.floor(node / side);
  expect(found.length).toBe(range(side * side).filter((node) => distanceOf(node) <= 256).length);
  expect(found.filter(([node, length]) => length !== distanceOf(node))).toEqual([]);
  expect(search.work).toBeLessThan(onePass(side * side, edges));
  expect(search.reads).toBeLessThanOrEqual(2 * edges.length);
  expect(bytes).toBeLessThan(32 * side * side);
  const limited = searchOf({ direction: 'both', min: 0 });
  expect(results(limited, graph, 0, -1, 10).length).toBe(10);
  expect(limited.work).toBeLessThan(200);
});

test.each(['source', 'target'])('a thousand pairs that share their %s cost at most two full searches', (shared) => {
  const edges = randomEdges(3000, 9000);
  const graph = graphForTest(3000, edges);
  const turned = edges.map(([start, end]): Edge => (shared === 'source' ? [start, end] : [end, start]));
  const distances = distancesFrom(7, neighboursOf(3000, turned));
  const search = searchOf({ needs: 'path' });
  const lengths = range(1000).map(
    (other) => results(search, graph, ...((shared === 'source' ? [7, other] : [other, 7]) as [number, number]))[0]?.[1],
  );
  expect(lengths).toEqual(range(1000).map((other) => distances[other]));
  // Building a path costs its length.
  expect(search.work - lengths.reduce((sum, length) => sum + (length ?? 0) + 2, 0)).toBeLessThan(
    2 * (edges.length + 3 * 3000),
  );
});

test.each([Infinity, 3])('sources in id order are searched 32 at a time, with the same distances (up to %d)', (max) => {
  const edges = randomEdges(128, 1500);
  const graph = graphForTest(128, edges);
  const neighbours = neighboursOf(
    128,
    edges.filter((_, id) => id % 7 !== 0),
  );
  const works = [range(128), range(128).reverse()].map((sources) => {
    const search = searchOf({ max, filter: (_left: number, relationship: number) => relationship % 7 !== 0 });
    let ends = 0;
    for (const source of sources) {
      const expected = distancesFrom(source, neighbours).flatMap((length, node) =>
        length <= max ? [[node, length]] : [],
      );
      expect(
        results(search, graph, source)
          .sort(([a], [b]) => a - b)
          .join(' '),
      ).toBe(expected.join(' '));
      ends += expected.length;
    }
    return search.work - ends;
  });
  expect(works[0] * 3).toBeLessThan(works[1]);
});

test('a dense pocket behind a bridge is left at once', () => {
  // 0 hangs on a clique, so it lies on no cycle, and has one trail to 1, which hangs on 0.
  const graph = graphForTest(32, [[1, 0], [0, 2], ...clique(2, 30)]);
  expect(results(searchOf({ direction: 'both', needs: 'ends' }), graph, 0, 0)).toEqual([]);
  expect(results(searchOf({ direction: 'both', count: 3 }), graph, 1, 0)).toEqual([[0, 1]]);
  expect(results(searchOf({ direction: 'both', selection: 'all' }), graph, 1, 0)).toEqual([[0, 1]]);
  expect(results(searchOf({ direction: 'both', min: 2, needs: 'ends' }), graph, 0, 1)).toEqual([]);
});

test('the shortest cycle through a node is found behind a dense pocket', () => {
  const detour = range(20).map((at): Edge => [30 + at, at === 19 ? 0 : 31 + at]);
  const graph = graphForTest(50, [[0, 1], ...clique(1, 30), ...detour]);
  expect(results(searchOf({ direction: 'both' }), graph, 0, 0)).toEqual([[0, 22]]);
});

test('a path of 100,000 steps needs no stack, and linear work', () => {
  const graph = graphForTest(
    100_001,
    range(100_000).map((node): Edge => [node, node + 1]),
  );
  for (const spec of [{ needs: 'path' }, { selection: 'shortestGroups' }, { selection: 'all' }]) {
    const search = searchOf(spec);
    expect(results(search, graph, 0, 100_000)).toEqual([[100_000, 100_000]]);
    expect(search.work).toBeLessThan(3e6);
  }
});

test('searches that are open at once do not disturb each other', () => {
  const edges = randomEdges(300, 900);
  const graph = graphForTest(300, edges);
  const searches = range(12).map((source) => {
    const search = searchOf();
    search.reset(graph, source, -1, [], Infinity);
    return { search, distances: [] as number[], isDone: false };
  });
  while (searches.some(({ isDone }) => !isDone)) {
    for (const open of searches.filter(({ isDone }) => !isDone)) {
      const end = open.search.next();
      if (end >= 0) open.distances[end] = open.search.route.length;
      if ((open.isDone = end === DONE)) open.search.close();
    }
  }
  expect(searches.map(({ distances }) => distances)).toEqual(
    range(12).map((source) => distancesFrom(source, neighboursOf(300, edges))),
  );
});

test('rows that stop at their first end soon stop paying for shared searches', () => {
  const edges = randomEdges(2000, 20_000);
  const graph = graphForTest(2000, edges);
  const search = searchOf();
  for (const source of range(2000)) results(search, graph, source, -1, source < 3 ? Infinity : 1);
  expect(search.reads).toBeLessThan(40 * edges.length);
});

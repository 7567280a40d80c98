import { afterEach, describe, expect, test, vi } from 'vitest';
import { Database, DataDirectory, PathIndexBudget } from '#dist/core/index.js';
import { ReachReader, UNKNOWN, YES } from '#dist/core/index/index.js';
import { reachabilityStructure } from '#dist/core/index/reach/index.js';
import { type Random, seeded } from '../store/model.js';
import { scratchFolder } from '../support/index.js';
import { rows, run, value } from '../transactions/support.js';
import { databaseOf, distancesFrom, type Edge, graphForTest, neighboursOf, operatorsOf, range } from './support.js';

const size = 250;
const typeOf = (random: Random) => ['A', 'A', 'B', 'C'][random(4)];
const shapes: Record<string, (random: Random) => Edge> = {
  'an acyclic graph': (random) =>
    ((start) => [start, start + 1 + random(size - 1 - start), typeOf(random)])(random(size - 1)),
  'a hierarchy that points to its root': (random) =>
    ((start) => [start, random(start), typeOf(random)])(1 + random(size - 1)),
  'a cyclic graph': (random) => [random(size), random(size), typeOf(random)],
  'many small cycles': (random) =>
    ((start) => [start, Math.abs(start - 4 + random(6)) % size, typeOf(random)])(random(size)),
};

function finish<T>(work: Generator<void, T>) {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** Probes all pairs, and gives the share that the index left open. */
function probeAll(state: any, edges: Edge[], graph: any, types: string[] | null) {
  const reader = new ReachReader(state, types?.map((name) => graph.tokens.types.idOf(name)) ?? null);
  const neighbours = neighboursOf(size, edges, types ?? undefined);
  let open = 0;
  for (const source of range(size)) {
    const distances = distancesFrom(source, neighbours);
    for (let target = 0; target < size; target++) {
      const answer = reader.probe(source, target);
      if (answer === UNKNOWN) open++;
      else if ((answer === YES) !== (distances[target] !== undefined))
        throw new Error(`${source} to ${target} over ${types}`);
    }
  }
  return open / size ** 2;
}

describe.each(Object.entries(shapes))('on %s', (_name, randomEdge) => {
  test.each([false, true])(
    'a fresh index decides nearly all pairs, and a stale one none wrongly (anySubset: %s)',
    (anySubset) => {
      const random = seeded(size);
      const edges = new Map(range(2.2 * size).map((id) => [id, randomEdge(random)]));
      const definition = {
        kind: 'reachability',
        name: 'r',
        steps: [{ types: [], direction: 'out' }],
        anySubset,
      } as const;
      let graph = graphForTest(size, [...edges.values()]).fork();
      const blocksBefore = graph.memory.blocks;
      reachabilityStructure.free(
        graph.pages,
        finish(reachabilityStructure.build(graph, graph.pages, definition, Infinity)),
      );
      expect(graph.memory.blocks).toBe(blocksBefore);

      let state = finish(reachabilityStructure.build(graph, graph.pages, definition, Infinity));
      const subsets = anySubset ? [null, ['A'], ['B', 'C']] : [null];
      for (const types of subsets) expect(probeAll(state, [...edges.values()], graph, types)).toBeLessThan(0.01);
      for (let id = edges.size, commit = 0; commit < 8; commit++) {
        const before = graph.seal();
        graph = before.fork();
        const removed = [...edges.keys()][random(edges.size)];
        const [start, end, type] = edges.set(++id, randomEdge(random)).get(id)!;
        graph.createRelationship(id, graph.tokens.types.idOf(type!), start, end);
        graph.deleteRelationship(removed);
        edges.delete(removed);
        const touched = { nodes: new Set<number>(), relationships: new Set([id, removed]), watches: new Set<number>() };
        state = finish(reachabilityStructure.update({ before, after: graph, touched }, graph.pages, definition, state));
        before.release();
        const open = probeAll(state, [...edges.values()], graph, subsets[commit % subsets.length]);
        if (commit === 0) expect(open).toBeLessThan(1);
      }
      graph.release();
    },
  );
});

test('verification counts what an index that missed a change gets wrong', () => {
  const definition = {
    kind: 'reachability',
    name: 'r',
    steps: [{ types: ['A'], direction: 'out' }],
    anySubset: false,
  } as const;
  const graph = graphForTest(4, [
    [0, 1],
    [1, 2],
    [2, 3],
  ]).fork();
  const state = finish(reachabilityStructure.build(graph, graph.pages, definition, Infinity));
  graph.deleteRelationship(2);
  graph.createRelationship(3, 0, 1, 0);
  expect(finish(reachabilityStructure.verify!(graph, definition, state))).toEqual({ entries: 4, missing: 3, extra: 3 });
  graph.release();
});

const chain = range(99).map((node): Edge => [node, node + 1]);
const pair = 'MATCH (s:N {i: 3}), (t:N {i: 60}) ';
const entriesOf = (database: unknown) => value(database, "CALL magpie.index.verify('r') YIELD entries RETURN entries");

afterEach(() => void vi.useRealTimers());

test('plans name the index where it decides, or guards, and not where it cannot help', async () => {
  const database = await databaseOf(100, chain);
  await run(database, 'CREATE REACHABILITY INDEX r FOR ()-[:A|B]->()');
  const reachOperators = async (text: string, runner = database) =>
    (await operatorsOf(runner, text)).filter((name) => name.startsWith('Reach'));
  const probe = `${pair} RETURN EXISTS { (s)-[:A|B*]->(t) }`;
  expect(await reachOperators(probe)).toEqual(['ReachProbe']);
  expect(await reachOperators('MATCH (t:N)-[:B|A*0..]->(:N {i: 3}) RETURN DISTINCT t')).toEqual(['ReachJoin']);
  expect(await reachOperators(`${pair} RETURN EXISTS { (s)-[:A*..70]->(t) }`)).toEqual([
    'ReachGuardedFrontierSearch(Into)',
  ]);
  expect(await reachOperators(`${pair} RETURN shortestPath((t)<-[:A*]-(s))`)).toEqual(['ReachGuardedShortestPath']);
  expect(await reachOperators(`${pair} MATCH p = (s)-[:A*]->(t) RETURN p`)).toEqual([
    'ReachGuardedVarLengthExpand(Into)',
  ]);
  for (const step of ['-[:A|B*]-', '-[:A|C*]->', '-[*]->'])
    expect(await reachOperators(`${pair} RETURN EXISTS { (s)${step}(t) }`)).toEqual([]);
  expect(await reachOperators(`CYPHER pathIndexes=off ${probe}`)).toEqual([]);

  const transaction = await database.begin();
  await run(transaction, 'MATCH (:N {i: 10})-[r]->() DELETE r');
  expect([await value(transaction, probe), await value(database, probe)]).toEqual([false, true]);
  await transaction.rollback();
  await run(database, 'DROP INDEX r');
  expect([await reachOperators(probe), await value(database, probe)]).toEqual([[], true]);
});

test('a stale index is rebuilt in the background, after a rest', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const database = await databaseOf(101, chain);
  await run(database, 'CREATE REACHABILITY INDEX r FOR ()-[:A]->()');
  await run(database, 'MATCH (a:N {i: 99}), (b:N {i: 100}) CREATE (a)-[:A]->(b)');
  expect(await entriesOf(database)).toBe(100);
  await vi.advanceTimersByTimeAsync(50_000);
  await run(database, 'CALL db.awaitIndexes()');
  expect(await entriesOf(database)).toBe(101);
});

test('an index is built again after opening', async () => {
  const folder = scratchFolder();
  for (const isNew of [true, false]) {
    const directory = await DataDirectory.open(folder);
    const database = await Database.open({ directory });
    if (isNew) await run(database, 'CREATE (:S)-[:A]->()-[:A]->(:T)');
    if (isNew) await run(database, 'CREATE REACHABILITY INDEX r FOR ()-[:A]->() OPTIONS {anySubset: true}');
    expect(await value(database, 'MATCH (s:S), (t:T) RETURN EXISTS { (s)-[:A*]->(t) }')).toBe(true);
    await run(database, 'CALL db.awaitIndexes()');
    expect(await entriesOf(database)).toBe(3);
    await database.close();
    await directory.close();
  }
});

test('an index that would not fit the budget is refused', async () => {
  const database = await databaseOf(100, chain, { pathMemory: new PathIndexBudget(14_000) });
  await run(database, 'CREATE REACHABILITY INDEX r FOR ()-[:A]->()');
  await expect(run(database, 'CREATE REACHABILITY INDEX second FOR ()-[:A|B]->()')).rejects.toThrow(
    '--path-index-memory',
  );
  expect(await rows(database, "SHOW INDEXES YIELD name, type WHERE type = 'REACHABILITY' RETURN name")).toEqual([
    ['r'],
  ]);
});

const allPairs = (step: string) =>
  `MATCH (s:N), (t:N) WITH s, t SKIP 0 WHERE EXISTS { (s)${step}(t) } RETURN s.i + '>' + t.i AS pair ORDER BY pair`;

test.each([
  ['siblings', '01 02', '0>1 0>2'],
  ['a pair the other way round', '10', '1>0'],
  ['a diamond', '01 02 13 23', '0>1 0>2 0>3 1>3 2>3'],
  ['a cycle that nothing leads to', '01 10 12', '0>0 0>1 0>2 1>0 1>1 1>2'],
  ['a self-loop', '01 11', '0>1 1>1'],
])('an index is exact on %s', async (_name, edges, pairs) => {
  const database = await databaseOf(
    4,
    edges.split(' ').map(([start, end]): Edge => [Number(start), Number(end)]),
  );
  await run(database, 'CREATE REACHABILITY INDEX FOR ()-[:A]->()');
  expect(await operatorsOf(database, allPairs('-[:A*]->'))).toContain('ReachProbe');
  expect((await rows(database, allPairs('-[:A*]->'))).join(' ')).toBe(pairs);
});

test('an index for any subset stays exact through 10,000 inserts, deletes and rollbacks', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const nodeCount = 40;
  const random = seeded(9);
  const draw = (): Edge => [random(nodeCount), random(nodeCount), typeOf(random)];
  const database = await databaseOf(nodeCount, []);
  await run(database, 'CREATE REACHABILITY INDEX r FOR ()-[:A|B|C]->() OPTIONS {anySubset: true}');
  let edges: Edge[] = [];
  for (let round = 0; round < 510; round++) {
    const added = range(10).map(draw);
    const removed = edges.slice(0, edges.length < 50 ? 0 : 10);
    const transaction = await database.begin();
    const each = 'UNWIND $edges AS e MATCH (a:N {i: e[0]}), (b:N {i: e[1]})';
    await run(transaction, `${each} CREATE (a)-[:$(e[2])]->(b)`, { edges: added });
    for (const edge of removed)
      await run(transaction, `${each} MATCH (a)-[r]->(b) WHERE type(r) = e[2] WITH r LIMIT 1 DELETE r`, {
        edges: [edge],
      });
    const commits = random(5) > 0;
    await (commits ? transaction.commit() : transaction.rollback());
    if (commits) edges = [...edges.slice(removed.length), ...added];
    if (random(2) === 0) await vi.advanceTimersByTimeAsync(5000).then(() => run(database, 'CALL db.awaitIndexes()'));
    if (random(4) > 0) continue;
    const types = [['A'], ['A', 'C'], ['A', 'B', 'C']][round % 3];
    const neighbours = neighboursOf(nodeCount, edges, types);
    const pairs = range(nodeCount).flatMap((s) => distancesFrom(s, neighbours).flatMap((_, t) => `${s}>${t}`));
    expect((await rows(database, allPairs(`-[:${types.join('|')}*]->`))).join()).toBe(pairs.sort().join());
  }
});

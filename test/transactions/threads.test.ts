// A read gives the same rows, in the same order, on the main thread, on a worker and split over several.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createFunctionTable, Database, userFunction } from '#dist/core/index.js';
import { RunTimes } from '#dist/core/plan-cache/run-times.js';
import { failure, open, pull, rows, run } from './support.js';

let database: any;

beforeAll(async () => {
  const functions = createFunctionTable();
  functions.register(userFunction({ signature: 'test.twice(x :: INTEGER) :: INTEGER', call: (x: any) => 2 * x }));
  database = await Database.open({ functions, limits: { workers: 2 } });
  await run(
    database,
    `UNWIND range(0, 299) AS i CREATE (p:Person {i: i, town: 'town ' + i * 7 % 13, score: CASE WHEN i % 9 > 0 THEN i * 31 % 17 END})
     WITH collect(p) AS people UNWIND range(0, 1999) AS i
     WITH people[i * i % 300] AS a, people[i * 13 % 299] AS b, i CREATE (a)-[:KNOWS {since: date('2000-01-01') + duration({days: i})}]->(b)`,
  );
  await run(database, 'UNWIND range(1, 30000) AS i CREATE (:Note {i: i, size: i * i % 101})');
  await run(database, 'MATCH (n:Note) WHERE 9000 < n.i < 14000 OR n.i % 11 = 0 DELETE n');
});
afterAll(() => database.close());

test.each([
  'MATCH (n:Note) RETURN count(n.size), sum(n.size), min(n.i), max(n.i)',
  'MATCH (n:Note) RETURN n.size, count(*), max(n.i)',
  'MATCH (n:Note) RETURN n.i, n ORDER BY n.size DESC SKIP 5 LIMIT 400',
  'MATCH (n) WHERE n.i % $modulus = 0 RETURN labels(n), count(*), round(avg(n.i), 6)',
  'MATCH (a:Person)-[:KNOWS]->()-[:KNOWS]->(c) RETURN a.town, count(DISTINCT c), count(*), collect(DISTINCT c.score)',
  'MATCH (a:Person)-[:KNOWS]-()-[:KNOWS]-() RETURN count(*)',
  'MATCH (a:Person)-[:KNOWS]-(b)-[:KNOWS]-(c) WHERE a.score < c.score RETURN count(*)',
  'UNWIND [1, 2] AS x MATCH (a:Person)-[:KNOWS]->(b)-[:KNOWS]->(c) WHERE a.town <> c.town RETURN x, count(*)',
  'MATCH (a:Person)-[r:KNOWS]->() WITH a, max(r.since) AS last MATCH (a)<-[:KNOWS]-(b) RETURN a, last, b LIMIT 500',
  'MATCH (a:Person) WITH a ORDER BY a.score, a.i DESC MATCH (a)-->(b) RETURN a.town, sum(b.score), round(avg(b.score), 6)',
  'MATCH p = (a:Person)-[:KNOWS*1..2]->(b) RETURN p ORDER BY b.score, a.town LIMIT 20',
  'MATCH (a:Person) OPTIONAL MATCH (a)-->(b {score: 3}) RETURN b.town, count(b), collect(a.i)',
  'MATCH (a:Person) WHERE a.i < 0 RETURN count(*), count(DISTINCT a), sum(a.i), avg(a.i), min(a.i)',
  'UNWIND [1, 1.0, 2.0, 2, null, [1], [1.0], 9223372036854775807] AS x RETURN x, count(*)',
  "MATCH (a:Person) RETURN sum(CASE WHEN a.i = 3 THEN duration('P1D') END), count(DISTINCT a.town)",
  "MATCH (a:Person) RETURN avg(CASE WHEN a.i = 3 THEN duration('P1D') END), count(DISTINCT a.town)",
  'MATCH (a:Person) RETURN sum(test.twice(a.i))',
  'MATCH (n:Note) RETURN n.i, elementId(n)',
])('%s', async (text) => {
  const on = (thread: string) => rows(database, `CYPHER thread=${thread} ${text}`, { modulus: 3 });
  const expected = JSON.stringify(await on('main'), (_, item) => (typeof item === 'bigint' ? `${item}n` : item));
  expect(expected).not.toBe('[]');
  for (const thread of ['worker', 'parallel']) {
    expect(JSON.stringify(await on(thread), (_, item) => (typeof item === 'bigint' ? `${item}n` : item))).toBe(
      expected,
    );
  }
});

test('a worker reads the transaction’s own writes, and keeps its snapshot', async () => {
  const transaction = database.begin();
  await run(transaction, "MATCH (p:Person) SET p:Fresh, p.fresh = 'a new string'");
  const result = await transaction.run('CYPHER thread=parallel MATCH (p:Fresh) RETURN p.fresh, count(*)');
  await run(transaction, 'MATCH (p:Fresh) DETACH DELETE p');
  expect((await pull(result)).rows).toEqual([['a new string', 300]]);
  transaction.rollback();
});

test('errors and profiles come back from a worker', async () => {
  for (const thread of ['worker', 'parallel']) {
    const text = `CYPHER thread=${thread} MATCH (n:Note) RETURN sum(1 / (n.i - 20000))`;
    expect(await failure(run(database, text))).toBe('ArithmeticError');
  }
  const { summary } = await run(database, 'PROFILE CYPHER thread=worker MATCH (p:Person) RETURN p.i');
  expect([summary.profiled, summary.plan.rows]).toEqual([true, 300]);
});

test('a split that needs too much memory is run whole', async () => {
  const small = await open({ limits: { workers: 2, queryMemoryBytes: 1 << 20 } });
  const text =
    'CYPHER thread=parallel UNWIND range(1, 100) AS a UNWIND range(1, 100) AS b RETURN count(DISTINCT a), count(DISTINCT b), sum(DISTINCT a + b)';
  expect(await rows(small, text)).toEqual([[100, 100, 20099]]);
});

test('a long read with a group for every row has the same answer each time, wherever it ends up', async () => {
  const threaded = await open({ limits: { workers: 2 } });
  const text = `UNWIND range(1, 1000) AS a UNWIND [1, 2, 3, 4] AS b UNWIND range(1, 200) AS c
    WITH a, b, c, count(*) AS once RETURN count(*), sum(once * b)`;
  for (let round = 0; round < 3; round++) expect(await rows(threaded, text)).toEqual([[800_000, 2_000_000]]);
});

test.each([
  { wholeMs: 40, splitMs: 22, mostlySplit: true },
  { wholeMs: 40, splitMs: 39, mostlySplit: false },
  { wholeMs: 8, splitMs: 5, mostlySplit: true },
  { wholeMs: 4, splitMs: 3, mostlySplit: false },
])(
  'a plan of $wholeMs ms whole and $splitMs ms split settles on the better way',
  ({ wholeMs, splitMs, mostlySplit }) => {
    const times = new RunTimes();
    const choices = Array.from({ length: 200 }, (_, index) => {
      const isSplit = times.chooseSplit();
      const coldness = index < 3 ? 5 : 1;
      if (isSplit) times.noteSplit(coldness * splitMs, 2 * coldness * splitMs);
      else times.noteWhole(coldness * wholeMs);
      return isSplit;
    });
    expect(choices.slice(100).filter((isSplit) => isSplit === mostlySplit).length).toBeGreaterThan(95);
  },
);

test('a split that takes longer than its own work is given up after two runs', () => {
  const times = new RunTimes();
  times.noteWhole(250);
  const choices = Array.from({ length: 6 }, () => {
    const isSplit = times.chooseSplit();
    if (isSplit) times.noteSplit(120, 80);
    else times.noteWhole(60);
    return isSplit;
  });
  expect(choices).toEqual([true, true, false, false, false, false]);
});

test('a short read is split only when its code is warm, and seldom until the workers are', () => {
  const times = new RunTimes();
  let splitRuns = 0;
  const choices = Array.from({ length: 80 }, () => {
    const isSplit = times.chooseSplit();
    const splitMs = isSplit && ++splitRuns <= 6 ? 35 : 5;
    if (isSplit) times.noteSplit(splitMs, 2 * splitMs);
    else times.noteWhole(9);
    return isSplit;
  });
  expect(choices.indexOf(true)).toBe(8);
  expect(choices.slice(0, 32).filter(Boolean).length).toBe(6);
  expect(choices.slice(-20).filter(Boolean).length).toBeGreaterThan(17);
});

test('a version with every kind of index, and changes that they have yet to take, can go to a worker', async () => {
  const indexed = await open({ limits: { workers: 2 } });
  for (const command of [
    'UNWIND range(1, 40) AS i CREATE (:A {i: i, s: toString(i), v: [i, 1.0]})-[:R]->(:B {i: i})-[:S]->(:C)',
    'CREATE CONSTRAINT FOR (a:A) REQUIRE a.i IS UNIQUE',
    'CREATE TEXT INDEX FOR (a:A) ON a.s',
    'CREATE FULLTEXT INDEX words FOR (a:A) ON EACH [a.s]',
    'CREATE VECTOR INDEX vectors FOR (a:A) ON a.v',
    'CREATE PATH INDEX FOR (:A)-[:R]->(b:B)-[:S]->(:C) WHERE b.i > 10',
    'CREATE REACHABILITY INDEX FOR ()-[:R|S]->()',
    'CALL db.awaitIndexes()',
  ]) {
    await run(indexed, command);
  }
  const transaction = indexed.begin();
  await run(transaction, "CREATE (:A {i: 99, s: '1', v: [1.0, 2.0]})-[:R]->(:B {i: 99})-[:S]->(:C)");
  for (const thread of ['worker', 'parallel']) {
    const paths = `CYPHER thread=${thread} MATCH (a:A)-[:R]->(b:B)-[:S]->(:C) WHERE b.i > 10 RETURN count(a.s)`;
    const reached = `CYPHER thread=${thread} MATCH (a:A), (c:C) WHERE a.i > 38 AND EXISTS { (a)-[:R|S]->+(c) } RETURN count(*)`;
    expect([await rows(indexed, paths), await rows(transaction, paths)]).toEqual([[[30]], [[31]]]);
    expect([await rows(indexed, reached), await rows(transaction, reached)]).toEqual([[[2]], [[3]]]);
  }
});

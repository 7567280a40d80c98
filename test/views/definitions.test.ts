// Creating, listing and dropping views and path indexes, and what is refused.
import { expect, test } from 'vitest';
import { rows, run, value } from '../transactions/support.js';
import { expectExact, openShop } from './support.js';

const sales = `MATCH (c:Customer)-[:PLACED]->(:Order)-[l:HAS]->(p:Product) RETURN c.city AS city, sum(l.qty * p.price) AS revenue`;

test.each([
  ['a ring', '(a:Customer)-[:PLACED]->(:Order)-[:HAS]->(:Product)<-[:HAS]-(:Order)<-[:PLACED]-(a)'],
  [
    'several parts',
    '(o:Order)-[:HAS]->(:Product), (o)<-[:PLACED]-(:Customer), (o)-[:HAS]->(:Product {recalled: true})',
  ],
  ['a label expression', '(:Customer|Order)-->(:!Order)'],
  ['a condition between entities', '(a:Product)<-[:HAS]-(:Order)-[:HAS]->(b:Product) WHERE a.price < b.price'],
  ['a bounded length', '(:Customer)-[*1..3]->(:Category)'],
])('a path index holds the matches of %s', async (_, pattern) => {
  const database = await openShop();
  await run(database, `CREATE PATH INDEX paths FOR ${pattern}`);
  await run(database, 'CALL db.awaitIndexes()');
  await run(database, 'MATCH (o:Order) WHERE o.id % 7 = 0 DETACH DELETE o');
  await run(database, 'MATCH (p:Product) WHERE p.id % 4 = 0 SET p.price = 100 - p.price, p.recalled = NOT p.recalled');
  const matches = await value(database, `CYPHER pathIndexes=off MATCH ${pattern} RETURN count(*)`);
  expect(matches).toBeGreaterThan(0);
  expect(await rows(database, 'SHOW PATH INDEXES YIELD state, entries')).toEqual([['ONLINE', matches]]);
  await expectExact(database, 'paths');
});

test('SHOW gives a view its type, its reads, its cost to commits, and a statement that makes it again', async () => {
  const database = await openShop();
  await run(database, `CREATE MATERIALIZED VIEW sales AS ${sales}`);
  await run(database, 'CALL db.awaitIndexes()');
  await run(database, sales);
  await run(database, 'MATCH (p:Product {id: 3}) SET p.price = 9.5');
  await run(database, "MATCH (p:Product {id: 3}) SET p.name = 'Renamed'");
  const listing = 'SHOW VIEWS YIELD * RETURN';
  expect(await rows(database, "SHOW INDEXES YIELD name, type, readCount WHERE name = 'sales'")).toEqual([
    ['sales', 'VIEW', 1],
  ]);
  expect(await rows(database, `${listing} state, commitCount, commitMillis > 0`)).toEqual([['ONLINE', 1, true]]);
  const statement = await value(database, `${listing} createStatement`);
  await expect(run(database, statement)).rejects.toThrow(/already exists/);
  await run(database, `CREATE MATERIALIZED VIEW sales IF NOT EXISTS AS ${sales}`);
  await run(database, 'DROP INDEX sales');
  await run(database, statement);
  expect(await rows(database, 'SHOW VIEWS YIELD name, entries')).toEqual([['sales', 7]]);
  await run(database, 'DROP MATERIALIZED VIEW sales');
  expect(await rows(database, 'SHOW VIEWS')).toEqual([]);
});

test.each([
  ['MATCH (o:Order) WHERE o.id > $least RETURN o', /parameter/],
  ['MATCH (o:Order) WHERE o.date > date() RETURN o', /date\(\), whose value changes/],
  ['MATCH (o:Order) RETURN o, rand() AS r', /rand\(\)/],
  ['MATCH (o:Order) RETURN o ORDER BY o.id LIMIT 3', /SKIP or LIMIT/],
  ['MATCH (o:Order) RETURN collect(o.id) AS ids', /collect/],
  ['MATCH (o:Order), (c:Customer) RETURN o, c', /connected/],
  ['MATCH (c:Customer)-[*]->(p) RETURN c, p', /bound|length/],
  ['MATCH p = shortestPath((c:Customer)-[*..3]->(k:Category)) RETURN c, k', /shortest path/],
  ['MATCH (o:Order) SET o.seen = true RETURN o', /write/],
  ['MATCH (o:Order) RETURN o UNION MATCH (o:Product) RETURN o', /UNION/],
  ['MATCH (o:Order) RETURN apoc.text.slug(o.note) AS slug', /apoc.text.slug/],
])('a view of %s is refused with the reason', async (query, reason) => {
  const database = await openShop();
  await expect(run(database, `CREATE MATERIALIZED VIEW v AS ${query}`, { least: 1 })).rejects.toThrow(reason);
  expect(await rows(database, 'SHOW VIEWS')).toEqual([]);
});

test.each([
  'CREATE MATERIALIZED VIEW v AS MATCH (:Custmer)-[:PLACED]->(o)-[:HAZ]->() RETURN count(*) AS n',
  'CREATE PATH INDEX v FOR (:Custmer)-[:PLACED]->()-[:HAZ]->()',
  'CREATE PATH INDEX v FOR (:Custmer)-[:PLACED]->(o)-[:HAZ]->() ON (o.id)',
])('%s names what is misspelt', async (statement) => {
  const { summary } = await run(await openShop(), statement);
  expect(summary.notifications.map(({ description }) => description)).toEqual([
    expect.stringContaining('Custmer'),
    expect.stringContaining('HAZ'),
  ]);
});

test.each([
  ['(:Customer)-[:PLACED]->(:Order)-[:HAS]->(:Product)', 799],
  ['(o:Order)-[:HAS]->(p:Product) WHERE p.id < o.id - 1000 ON (o.date)', 0],
  [sales, 7],
])('the estimate of %s is near its size', async (definition, entries) => {
  const estimate = await value(await openShop(), 'CALL magpie.index.estimate($definition) YIELD entries', {
    definition,
  });
  expect(Math.abs(estimate - entries)).toBeLessThanOrEqual(entries / 5);
});

// Which queries read a view or a path index unasked, and what the user is told of the others.
import { describe, expect, test } from 'vitest';
import { bind } from '#dist/core/binder/index.js';
import { createFunctionTable, createProcedureTable, defineProcedure } from '#dist/core/index.js';
import { defaultPlannerOptions, planQuery } from '#dist/core/planner/index.js';
import { parse } from '#dist/grammar/index.js';
import { rows, run } from '../transactions/support.js';
import { indexReads, openShop, operatorsOf, served } from './support.js';

async function shopWith(...statements: string[]) {
  const database = await openShop();
  for (const statement of [...statements, 'CALL db.awaitIndexes()']) await run(database, statement);
  return database;
}

const lines = '(c:Customer)-[:PLACED]->(o:Order)-[l:HAS]->(p:Product)-[:IN]->(k:Category)';
const sales = `CREATE MATERIALIZED VIEW sales AS MATCH ${lines}
  RETURN k.id AS category, c.city AS city, sum(l.qty * p.price) AS revenue, count(*) AS n, max(o.date) AS latest`;
const recalls = `CREATE PATH INDEX recalls FOR ${lines} WHERE p.recalled AND o.id > 100`;
const latest = 'CREATE PATH INDEX latest FOR (k:Category)<-[:IN]-(:Product)<-[:HAS]-(o:Order) ON (k.id, o.date)';

test.each([
  [
    'other names, written backwards in two clauses',
    `MATCH (a:Category)<-[:IN]-(b:Product)<-[h:HAS]-(d:Order) MATCH (d)<-[:PLACED]-(e:Customer)
    RETURN a.id, e.city, count(d), max(d.date)`,
  ],
  ['a coarser grouping', `MATCH ${lines} RETURN c.city, sum(l.qty * p.price), count(*), max(o.date)`],
  ['no grouping key', `MATCH ${lines} RETURN count(*)`],
  ['a parameter as the key', `MATCH ${lines} WHERE k.id = $id RETURN c.city, sum(l.qty * p.price)`],
  ['a list as the key', `MATCH ${lines} WHERE k.id IN [$id, 2] RETURN c.city, count(*)`],
  [
    'a list that is longer than the view',
    `MATCH ${lines} WHERE k.id IN range($id, 99) AND c.city IN ['City 1', 'City 4'] RETURN count(*)`,
  ],
  [
    'an OR of keys',
    `MATCH ${lines} WHERE k.id = $id AND c.city = 'City 1' OR k.id = 2 AND c.city = 'City 3' RETURN count(*)`,
  ],
  ['a subquery', `UNWIND [0, 2] AS id RETURN id, COUNT { MATCH ${lines} WHERE k.id = id }`],
])('a view serves %s', async (_, query) => {
  expect(await served(await shopWith(sales), query, { id: 1 })).not.toEqual([]);
});

test.each([
  'p.recalled AND o.id > 100',
  'p.recalled = true AND 100 < o.id',
  'p.recalled AND o.id >= 250',
  'p.recalled AND o.id > $least',
])('a path index serves the condition %s, which implies its own', async (condition) => {
  const query = `CYPHER pathIndexes=prefer MATCH ${lines} WHERE ${condition} RETURN c.id, o.id, k.id`;
  const database = await shopWith(recalls);
  expect(await indexReads(database, query, { least: 200 })).not.toEqual([]);
  for (const least of [200, 10]) {
    const plain = await rows(database, query.replace('=prefer', '=off'), { least });
    expect((await rows(database, query, { least })).sort()).toEqual(plain.sort());
  }
});

test.each(['ASC', 'DESC'])('a sort key lets a top-k read few more rows than it returns, %s', async (direction) => {
  const database = await shopWith(latest);
  const query = `MATCH (:Category {id: $id})<-[:IN]-(p:Product)<-[:HAS]-(o:Order)
    RETURN o.id, p.id ORDER BY o.date ${direction}, o.id, p.id LIMIT 5`;
  expect(await served(database, query, { id: 1 })).toHaveLength(5);
  const { summary } = await run(database, `PROFILE ${query}`, { id: 1 });
  const read = operatorsOf(summary.plan).find(({ operatorType }) => operatorType.startsWith('PathIndex'));
  expect(read.rows).toBeLessThan(80);
});

test.each(['[3, 3.0, 9, null]', 'range(2, 300, 2)', '[]', 'null'])(
  'a key in the list %s gives each row once',
  async (list) => {
    const database = await shopWith('CREATE PATH INDEX sold FOR (p:Product)<-[l:HAS]-(o:Order) ON (l.qty, p.id, o.id)');
    for (const ending of ['ORDER BY o.id, p.id', 'ORDER BY o.id, p.id LIMIT 7']) {
      const query = (indexes: string) => `CYPHER pathIndexes=${indexes} MATCH (p:Product)<-[l:HAS]-(o:Order)
      WHERE l.qty IN [1, 2] AND p.id IN ${list} AND o.id > 50 RETURN o.id, p.id ${ending}`;
      expect(await indexReads(database, query('prefer'))).toHaveLength(1);
      expect(await rows(database, query('prefer'))).toEqual(await rows(database, query('off')));
    }
  },
);

test('the plans that were weighed and thrown away do not make a query count as large', async () => {
  const text = `MATCH ${lines} WHERE o.id = 5 RETURN c.id, p.id`;
  const { statement } = bind(parse(text, { language: '5' }).body.query, {
    text,
    language: '5',
    functions: createFunctionTable(),
    procedures: createProcedureTable(),
  });
  const procedures = createProcedureTable();
  const sizes = defineProcedure(
    'test.sizes() :: (size :: INTEGER)',
    { mode: 'READ', description: '' },
    ({ environment }) =>
      [true, false].map((pathIndexes) => [
        planQuery(statement, environment.graph, { ...defaultPlannerOptions, pathIndexes }).notes.size,
      ]),
  );
  procedures.register(sizes);
  const database = await openShop({ procedures });
  await run(database, `CREATE PATH INDEX FOR ${lines} ON (p.price)`);
  const [withViews, without] = await rows(database, 'CALL test.sizes()');
  expect(withViews).toEqual(without);
});

test('a transaction sees its own changes, and the view has them once it commits', async () => {
  const database = await shopWith(sales);
  const query = `MATCH ${lines} RETURN count(*)`;
  const [[before]] = await served(database, query);
  const transaction = database.begin();
  await run(transaction, 'MATCH (o:Order {id: 0}), (p:Product {id: 5}) CREATE (o)-[:HAS {qty: 1}]->(p)');
  expect(await rows(transaction, query)).toEqual([[before + 1]]);
  expect(await served(database, query)).toEqual([[before]]);
  await transaction.commit();
  expect(await served(database, query)).toEqual([[before + 1]]);
});

test('a sum of floats does not drift, however large the values that came and went', async () => {
  const database = await shopWith(sales);
  const query = `MATCH ${lines} RETURN c.city, sum(l.qty * p.price) ORDER BY c.city`;
  const before = await served(database, query);
  await run(database, 'MATCH (p:Product) SET p.usual = p.price');
  for (const price of ['1e300', '0.1', '1.0 / 0', '-3e17', '0.0 / 0', 'p.usual']) {
    await run(database, `MATCH (p:Product) WHERE p.id % 2 = 0 SET p.price = ${price}`);
  }
  expect(await served(database, query)).toEqual(before);
});

describe('the user can see and steer', () => {
  test.each([
    [recalls, `MATCH ${lines} WHERE o.id > 100 RETURN o.id`, /'recalls' is not used.*recalled/],
    [sales, `MATCH ${lines} RETURN p.name, count(*)`, /'sales' is not used.*needs more of `p`/],
    [
      'CREATE PATH INDEX pairs FOR (:Product)<-[:HAS]-(o:Order)-[:HAS]->(:Product) ON (o.id)',
      'MATCH (a:Product)<-[:HAS]-(o:Order) MATCH (o)-[:HAS]->(b:Product) RETURN a.id, b.id',
      /'pairs' is not used.*same relationship/,
    ],
  ])('EXPLAIN says why an index is not used: %#', async (index, query, reason) => {
    const { summary } = await run(await shopWith(index), `EXPLAIN ${query}`);
    expect(summary.notifications.map(({ description }) => description)).toContainEqual(expect.stringMatching(reason));
  });

  test.each([
    ['a chain', `CREATE PATH INDEX all FOR ${lines}`],
    ['a sorted path index', `CREATE PATH INDEX all FOR ${lines} ON (p.price)`],
  ])('a hint forces %s where a search is cheaper', async (_, index) => {
    const database = await shopWith(index);
    const query = (hint: string) => `MATCH ${lines} ${hint} WHERE o.id = 5 RETURN c.id, p.id`;
    expect(await indexReads(database, query(''))).toEqual([]);
    expect(await indexReads(database, query('USING PATH INDEX all'))).toHaveLength(1);
    expect((await rows(database, query('USING PATH INDEX all'))).sort()).toEqual(
      (await rows(database, query(''))).sort(),
    );
  });

  test.each([
    ['nothing', /no such index/],
    ['recalls', /recalled/],
    ['latest', /does not occur/],
  ])('a hint on %s says why it cannot be followed', async (name, reason) => {
    const database = await shopWith(recalls, latest.replace(':IN', ':OUT'));
    const query = `MATCH ${lines} USING PATH INDEX ${name} WHERE o.id > 100 RETURN o.id`;
    await expect(run(database, query)).rejects.toThrow(reason);
  });

  test('an option switches a view off', async () => {
    const database = await shopWith(sales);
    const query = `MATCH ${lines} RETURN count(*)`;
    expect(await indexReads(database, query)).toEqual([expect.stringMatching(/^View/)]);
    for (const option of ['pathIndexes=off', 'withoutIndex=Sales CYPHER 5'])
      expect(await indexReads(database, `CYPHER ${option} ${query}`)).toEqual([]);
    expect(await indexReads(database, `CYPHER withoutIndex=other ${query}`)).toHaveLength(1);
  });
});

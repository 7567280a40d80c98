import { expect } from 'vitest';
import { open, rows, run } from '../transactions/support.js';

/** A value as text, in which equivalent values such as 1 and 1.0 look the same unless `isExact`. */
export function textOf(value: any, isExact = false): string {
  if (Array.isArray(value)) return `[${value.map((item) => textOf(item, isExact))}]`;
  if (typeof value === 'string' && /^[45]:[-\w]+:\d+$/.test(value)) return `${value[0]}:${value.split(':')[2]}`;
  if (typeof value !== 'object' || value === null) return typeof value === 'string' ? `'${value}'` : String(value);
  if ('nodeId' in value) return `4:${value.nodeId}`;
  if ('relationshipId' in value) return `5:${value.relationshipId}`;
  return 'value' in value
    ? `${value.value}${isExact ? '.0' : ''}`
    : JSON.stringify(value instanceof Map ? [...value] : value);
}

export function operatorsOf(plan: any): any[] {
  return [plan, ...plan.children.flatMap(operatorsOf)];
}

/** The operators of a query's plan that read a view or a path index, each as its name and details. */
export async function indexReads(runner: any, query: string, parameters = {}) {
  const { summary } = await run(runner, `EXPLAIN ${query}`, parameters);
  const reads = operatorsOf(summary.plan).filter(({ operatorType }) => /^(View|PathIndex)/.test(operatorType));
  return reads.map(({ operatorType, details }) => `${operatorType} ${details}`);
}

/** Checks that the query reads an index, and gives the same rows without. It returns them. */
export async function served(runner: any, query: string, parameters = {}) {
  expect(await indexReads(runner, query, parameters), query).not.toEqual([]);
  const found = await rows(runner, query, parameters);
  const plain = await rows(runner, `CYPHER pathIndexes=off ${query}`, parameters);
  const texts = (some: any[][]) => some.map((row) => textOf(row, true));
  expect(/ORDER BY/.test(query) ? texts(found) : texts(found).sort()).toEqual(
    /ORDER BY/.test(query) ? texts(plain) : texts(plain).sort(),
  );
  return found;
}

export async function expectExact(database: any, name: string) {
  const [[, missing, extra]] = await rows(database, 'CALL magpie.index.verify($name)', { name });
  expect({ name, missing, extra }).toEqual({ name, missing: 0, extra: 0 });
}

/** Adds up what a live query gives. `caughtUp` waits until it has given every commit so far. */
export async function watch(database: any, name: string) {
  const transaction = database.autoCommit();
  const result = await transaction.run('CALL magpie.index.watch($name, {marks: true})', new Map([['name', name]]));
  const counts = new Map<string, number>();
  const watcher = { counts, commits: [] as number[], error: null as any, stop: () => transaction.rollback() };
  const row = ([values, count, commit]: any[]) => {
    if (values === null) return watcher.commits.push(commit) > 0;
    const key = textOf([...values.values()]);
    counts.set(key, (counts.get(key) ?? 0) + count);
    if (counts.get(key) === 0) counts.delete(key);
    return true;
  };
  Promise.resolve(result.pull(-1, { row })).catch((error) => (watcher.error = error));
  while (watcher.commits.length === 0 && watcher.error === null) await settled();
  return watcher;
}

export async function settled() {
  for (let turn = 0; turn < 10; turn++) await new Promise(setImmediate);
}

/** 40 customers with 400 orders of 30 products, in 3 categories. */
export async function openShop(options = {}) {
  const database = await open(options);
  for (const label of ['Customer', 'Order', 'Product', 'Category']) {
    await run(database, `CREATE CONSTRAINT FOR (n:${label}) REQUIRE n.id IS UNIQUE`);
  }
  await run(database, `UNWIND range(0, 2) AS i CREATE (:Category {id: i})`);
  await run(database, `UNWIND range(0, 39) AS i CREATE (:Customer {id: i, city: 'City ' + i % 7})`);
  await run(
    database,
    `UNWIND range(0, 29) AS i MATCH (k:Category {id: i % 3})
    CREATE (:Product {id: i, name: 'Product ' + i, price: 0.1 + i * 1.37, recalled: i % 10 = 0})-[:IN]->(k)`,
  );
  await run(
    database,
    `UNWIND range(0, 399) AS i MATCH (c:Customer {id: i * i % 37})
    CREATE (c)-[:PLACED]->(o:Order {id: i, date: date('2026-01-01') + duration({days: i * 7 % 90})})
    WITH o, i UNWIND range(0, i % 3) AS j MATCH (p:Product {id: (i * 11 + j * 7) % 28})
    CREATE (o)-[:HAS {qty: 1 + j}]->(p)`,
  );
  return database;
}

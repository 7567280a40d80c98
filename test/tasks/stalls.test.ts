// Long work gives way to other clients. No time is asserted: only turns of the event loop, and
// the longest slice's share of the whole.
import { expect, test } from 'vitest';
import { IdSet, NumberList } from '#dist/core/tasks/index.js';
import { threadMs, watchSlices } from '../support/stall-monitor.js';
import { isWaiting, open, rows, run, value } from '../transactions/support.js';

async function longestShareOf(work: () => Promise<unknown>) {
  const began = threadMs();
  let longest = 0;
  const stop = watchSlices((ms: number) => (longest = Math.max(longest, ms)));
  await work();
  stop();
  return longest / (threadMs() - began);
}

const many = (count: number, write: (at: number) => string, separator = ', ') =>
  Array.from({ length: count }, (_, at) => write(at)).join(separator);

test('an index on 500,000 addresses with one prefix is sorted in slices', async () => {
  const database = await open();
  await run(database, "UNWIND range(1, 500000) AS i CREATE (:Page {url: 'https://example.org/' + i * 7919 % 500009})");
  expect(await longestShareOf(() => run(database, 'CREATE INDEX FOR (p:Page) ON p.url'))).toBeLessThan(0.25);
  const urls = (await rows(database, "MATCH (p:Page) WHERE p.url > '' RETURN p.url ORDER BY p.url")).flat();
  expect(urls).toHaveLength(500_000);
  expect(urls.every((url, at) => at === 0 || urls[at - 1] < url)).toBe(true);
});

test('a star with 30 branches is planned on a worker, and the same as without one', async () => {
  const text = `MATCH ${many(30, (at) => `(hub)-[:R]->(n${at}:Leaf {i: ${at}})`)} RETURN hub.name, n29.i`;
  const plans = [];
  for (const workers of [2, 0]) {
    const database = await open({ limits: { workers } });
    await run(
      database,
      "CREATE (hub {name: 'hub'}) WITH hub UNWIND range(0, 29) AS i CREATE (hub)-[:R]->(:Leaf {i: i})",
    );
    database.begin();
    const explained = run(database, `EXPLAIN ${text}`);
    expect(await isWaiting(explained)).toBe(workers > 0);
    plans.push((await explained).summary.plan);
    expect(await rows(database, text)).toEqual([['hub', 29]]);
  }
  expect(plans[0]).toEqual(plans[1]);
});

test('a script of 1,000 MERGE clauses is compiled in slices', async () => {
  const database = await open();
  const text = many(1000, (at) => `MERGE (n${at}:M {id: ${at}}) SET n${at}.twice = ${2 * at}`, ' ');
  expect(await longestShareOf(() => run(database, text))).toBeLessThan(0.25);
  expect(await value(database, 'MATCH (m:M) WHERE m.twice = 2 * m.id RETURN count(m)')).toBe(1000);
});

test('a long list of literals is built anew for each row, also across pauses', async () => {
  const database = await open();
  const list = `[${many(100, (at) => `{at: -${at}, day: date('2020-01-01'), p: $p, chance: rand()}`)}]`;
  const text = `CYPHER pause=everywhere UNWIND [1, 2] AS i UNWIND ${list} AS item RETURN sum(item.at), sum(item.p), count(DISTINCT item.chance)`;
  expect(await rows(database, text, { p: 3 })).toEqual([[-9900, 600, 200]]);
});

test('a procedure that writes gives way', async () => {
  const database = await open();
  await run(database, 'CREATE (:A), (b:B) WITH b UNWIND range(1, 100000) AS i CREATE (b)-[:R]->()');
  const merge = 'MATCH (a:A), (b:B) CALL apoc.refactor.mergeNodes([a, b]) YIELD node RETURN COUNT { (node)-->() }';
  expect(await longestShareOf(async () => expect(await value(database, merge)).toBe(100_000))).toBeLessThan(0.5);
});

test('collections keep their members when they leave the heap', () => {
  const [ids, list, model] = [new IdSet(), new NumberList(), new Set<number>()];
  for (let at = 0; at < 5000; at++) {
    const id = (at * at * 7919) % 3_000_017;
    for (const collection of [ids, ids, model]) collection.add(id);
    if (at % 7 === 6) list.truncate(list.length - 1);
    list.push(-id);
    expect([ids.size, ids.has(id), ids.has(id + 1), ids.has(2 ** 29)]).toEqual([
      model.size,
      true,
      model.has(id + 1),
      false,
    ]);
    expect(list.get(list.length - 1) + id).toBe(0);
  }
  expect(new Set(ids)).toEqual(model);
  expect(list.get(1)).toBe(-7919);
});

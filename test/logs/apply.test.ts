// `logs advise --apply` as a user runs it: on the log that a server wrote, with no other flag.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runMagpie, scratchFolder, startMagpie } from '../support/index.js';

const shop = [
  'CREATE CONSTRAINT FOR (p:Product) REQUIRE p.id IS UNIQUE',
  'CREATE CONSTRAINT FOR (k:Category) REQUIRE k.id IS UNIQUE',
  `UNWIND range(0, 3) AS k CREATE (category:Category {id: k}) WITH category, k UNWIND range(k, 199, 4) AS id
   CREATE (:Product {id: id, price: id + 0.5})-[:IN]->(category)`,
  `UNWIND range(1, 30000) AS id MATCH (p:Product {id: id * 7 % 200})
   CREATE (:Order {id: id, city: 'City ' + id % 9, date: date('2026-01-01') + duration({days: id % 300})})-[:HAS]->(p)`,
];
const revenue = `MATCH (:Category {id: $id})<-[:IN]-(p:Product)<-[:HAS]-(o:Order)
  RETURN o.city, sum(p.price) AS revenue ORDER BY revenue DESC, o.city LIMIT 3`;
const latest = `MATCH (p:Product)<-[:HAS]-(o:Order) WHERE o.date <= date($day) AND p.price > o.id % 50
  RETURN o.id ORDER BY o.date DESC, o.id LIMIT 3`;
const calls = [0n, 1n, 2n].flatMap((id) => [
  [revenue, { id }],
  [latest, { day: `2026-0${id + 3n}-01` }],
]) as [string, Record<string, unknown>][];

async function adviseOnTraffic(options = {}) {
  const file = join(scratchFolder(), 'query.log');
  const server = await startMagpie({ queryLog: { file }, ...options });
  onTestFinished(() => server.close());
  await server.runAll(shop);
  const answers = async (prefix = '') => Promise.all(calls.map(([text, values]) => server.rows(prefix + text, values)));
  await answers();
  await answers();
  const outcome = await runMagpie(['logs', 'advise', file, '-a', server.uri, '--apply']);
  expect(outcome.code, outcome.stderr).toBe(0);
  const readCounts = async () =>
    new Map(
      (await server.rows(
        "SHOW INDEXES YIELD name, readCount, type WHERE type IN ['PATH', 'VIEW'] RETURN name, readCount",
      )) as [string, bigint][],
    );
  await server.run(
    "MATCH (p:Product {id: 1}) SET p.price = 999 CREATE (:Order {id: 0, city: 'New', date: date('2026-03-01')})-[:HAS]->(p)",
  );
  const before = await readCounts();
  expect(await answers()).toEqual(await answers('CYPHER pathIndexes=off '));
  const unread = [...(await readCounts())].filter(([name, count]) => count === before.get(name));
  return { ...outcome, made: [...before.keys()], unread };
}

test('it makes indexes that are keyed by the parameters, that are read, and whose gain it has measured', async () => {
  const { stdout, made, unread } = await adviseOnTraffic();
  expect([made.length, unread]).toEqual([2, []]);
  expect(stdout).toMatch(
    /Measured: .* without it, and .* with it\.\nCREATE MATERIALIZED VIEW .* ORDER BY \w+_id, revenue DESC/,
  );
  expect(stdout).toMatch(/Measured: .*\nCREATE PATH INDEX .* ON \(o\.date/);
});

test("it keeps to the server's budget, makes what fits, and says why it left the rest out", async () => {
  const { stdout, made, unread } = await adviseOnTraffic({ limits: { pathIndexMemoryBytes: 100_000 } });
  expect([made, unread]).toEqual([[expect.stringMatching(/^view_/)], []]);
  expect(stdout).toMatch(/Left out:[^]*o\.date.*budget/);
});

// Random transactions, interleaved at random on a disk that syncs at random times. What each client was told must add
// up to the final graph, before and after a restart.
import { expect, test } from 'vitest';
import { createProcedureTable, Database, DataDirectory, defineProcedure } from '#dist/core/index.js';
import { checkGraph, storeUsage } from '#dist/core/store/index.js';
import { SimulatedDisk } from '../durability/simulated-disk.js';
import { nextTurn, rows, run, value } from './support.js';

function seeded(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (limit: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

/** Each returns how it changed the sum of `n` over nodes and relationships. */
const statements = [
  'MERGE (a:K {k: $a}) ON CREATE SET a.n = 1 ON MATCH SET a.n = a.n + 1 RETURN 1',
  'MATCH (a:K {k: $a}) WITH a, a.n AS n SET a.n = n + 2 RETURN 2',
  'MATCH (a:K {k: $a}), (b:K {k: $b}) MERGE (a)-[r:R]->(b) ON CREATE SET r.n = 1 ON MATCH SET r.n = r.n + 1 RETURN 1',
  'MATCH (:K {k: $a})-[r:R]->() WITH r, r.n AS n DELETE r RETURN -n',
  'MATCH (a:K {k: $a}) OPTIONAL MATCH (a)-[r]-() WITH a, a.n + sum(r.n) AS n DETACH DELETE a RETURN -n',
  `MATCH (a:K {k: $a}) CREATE (a)-[:LEAF {n: 0}]->(:Leaf)
   WITH a MATCH (a)-[r]-() WITH a, a.n + sum(r.n) AS n DETACH DELETE a RETURN -n`,
  'MATCH (a:K) SET a.n = a.n + 1 RETURN 1',
  'MATCH (a:K {k: $a}) UNWIND range(1, 20) AS i CREATE (a)-[:LEAF {n: 1}]->(:Leaf {i: i}) RETURN 1',
  'MATCH (a:K {k: $a}) SET a:Marked RETURN 0',
  'MATCH (a:Marked {k: $a}) REMOVE a:Marked RETURN 0',
];

const schemas = [
  [],
  ['CREATE CONSTRAINT FOR (a:K) REQUIRE a.k IS UNIQUE', 'CREATE INDEX FOR (a:K) ON a.n'],
  ['CREATE PATH INDEX paths FOR (:Marked)-[:R]->(:K)-[:R]->(:K)'],
];

/** One more client makes and drops these meanwhile. */
const passingSchema = [
  ['CREATE INDEX passing FOR ()-[r:R]-() ON r.n', 'DROP INDEX passing'],
  ['CREATE CONSTRAINT passing FOR (a:K) REQUIRE a.n IS NOT NULL', 'DROP CONSTRAINT passing'],
  ['CREATE PATH INDEX passing FOR (:K)-[:R]->()-[:LEAF]->()', 'DROP INDEX passing'],
  ['CREATE REACHABILITY INDEX passing FOR ()-[:R]->()', 'DROP INDEX passing'],
];

/** It lets others commit after a statement has taken its snapshot. */
const procedures = createProcedureTable();
procedures.register(
  defineProcedure(
    'test.dawdle(turns :: INTEGER)',
    { mode: 'READ', description: 'Waits' },
    function* (_: unknown, [turns]: any[]) {
      for (let turn = 0; turn < turns; turn++) yield nextTurn();
      yield* [];
    },
  ),
);

async function check(database: any, total: number, hasPaths: boolean) {
  const graph = database.snapshot();
  expect(checkGraph(graph)).toEqual([]);
  graph.release();
  const sum = 'CALL () { MATCH (a) RETURN a.n AS n UNION ALL MATCH ()-[r]->() RETURN r.n AS n } RETURN sum(n)';
  expect(await value(database, sum)).toBe(total);
  expect(await rows(database, 'MATCH (a:K) WITH a.k AS k, count(*) AS c WHERE c > 1 RETURN k')).toEqual([]);
  expect(await rows(database, 'MATCH (a)-[:R]->(b) WITH a, b, count(*) AS c WHERE c > 1 RETURN a.k')).toEqual([]);
  const bySeek = 'MATCH (a:K) WHERE a.n >= 0 RETURN a.k, a.n ORDER BY a.k';
  expect(await rows(database, bySeek)).toEqual(await rows(database, `CYPHER propertyIndexes=off ${bySeek}`));
  if (!hasPaths) return;
  expect(await rows(database, "CALL magpie.index.verify('paths') YIELD missing, extra RETURN missing, extra")).toEqual([
    [0, 0],
  ]);
}

const seedCount = 3 * Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1);

test.each(Array.from({ length: seedCount }, (_, seed) => seed + 1))('seed %i', async (seed) => {
  const random = seeded(seed);
  const { usedBytes } = storeUsage();
  const directory = await DataDirectory.open(new SimulatedDisk(random), { checkpointBytes: 4000 });
  let database = await Database.open({ directory, procedures });
  for (const command of schemas[seed % 3]) await run(database, command);
  let total = 0;
  let commits = 0;
  const client = async () => {
    for (let round = 0; round < 25; round++) {
      const transaction = database.begin();
      const length = 1 + random(4);
      let change = 0;
      let index = 0;
      try {
        for (; index < length; index++) {
          for (let turns = random(3); turns > 0; turns--) await nextTurn();
          const text = `CALL test.dawdle($turns) ${statements[random(3) === 0 ? 0 : random(statements.length)]}`;
          const parameters = { a: random(8), b: random(8), turns: random(2) * random(12) };
          for (const [amount] of await rows(transaction, text, parameters)) change += amount;
        }
      } catch (error: any) {
        // A first statement holds nothing that it could not give up.
        expect(error.code, error.stack).toBe('Neo.TransientError.Transaction.DeadlockDetected');
        expect(index).toBeGreaterThan(0);
        continue;
      }
      if (random(5) === 0) {
        transaction.rollback();
      } else {
        await transaction.commit();
        total += change;
        commits++;
      }
    }
  };
  const administrator = async () => {
    for (const command of passingSchema.flat()) {
      for (let turns = random(100); turns > 0; turns--) await nextTurn();
      await run(database, command);
    }
  };
  await Promise.all([...Array.from({ length: 6 }, client), administrator()]);
  expect(commits).toBeGreaterThan(50);
  await check(database, total, seed % 3 === 2);
  expect(database.statistics().openTransactions).toBe(0);
  await database.close();
  database = await Database.open({ directory });
  await check(database, total, seed % 3 === 2);
  await database.close();
  await directory.close();
  expect(storeUsage().usedBytes).toBe(usedBytes);
});

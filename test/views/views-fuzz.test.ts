// Random views and path indexes under racing transactions. Every index equals a fresh search, every query gives the same
// rows with and without them, and a watcher's changes add up to its view. MAGPIE_FUZZ_ROUNDS multiplies the seeds, and
// MAGPIE_FUZZ_SEED chooses others.
import { expect, test } from 'vitest';
import { Random } from '../differential/random.js';
import { open, rows, run } from '../transactions/support.js';
import { randomDefinition, Writes } from './generator.js';
import { expectExact, indexReads, settled, textOf, watch } from './support.js';

const firstSeed = Number(process.env.MAGPIE_FUZZ_SEED ?? 1);
const seeds = Array.from({ length: 6 * Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1) }, (_, at) => firstSeed + at);
const tally = { queries: 0, served: 0, watched: 0 };

/** Null if the query fails for a value in the graph, as on a division by zero. */
async function answer(runner: any, query: string, parameters: object, isExact: boolean) {
  try {
    return (await rows(runner, query, parameters)).map((row) => textOf(row, isExact));
  } catch (error: any) {
    if (/Statement\.(Type|Arithmetic)Error/.test(error.code)) return null;
    throw new Error(`${query}: ${error.stack}`, { cause: error });
  }
}

/** Two or three transactions write in turns, and end in any order. Those that meet each other's locks may fail. */
async function race(database: any, writes: Writes, random: Random) {
  const plans = random.times(1, 3, () => ({
    statements: random.times(1, 4, () => writes.any()),
    commits: random.chance(0.8),
  }));
  await Promise.all(
    plans.map(async ({ statements, commits }) => {
      const transaction = database.begin();
      try {
        for (const statement of statements) await run(transaction, statement);
        if (commits) await transaction.commit();
      } catch (error: any) {
        if (!/DeadlockDetected|ConstraintValidationFailed|EntityNotFound/.test(error.code)) throw error;
      } finally {
        transaction.rollback();
      }
    }),
  );
}

test.each(seeds)('views, queries and watchers agree with the graph, seed %i', async (seed) => {
  const random = new Random(seed);
  // Without odd values, 1 and 1.0 must be told apart too.
  const isTame = seed % 3 !== 0;
  const writes = new Writes(random, isTame);
  const database = await open({ limits: { workers: 0 } });
  await run(database, 'CREATE CONSTRAINT FOR (n:N) REQUIRE n.id IS UNIQUE');
  await run(database, `CREATE ${random.times(6, 12, () => writes.node())}`);
  for (const link of random.times(10, 24, () => writes.link())) await run(database, link);

  const views = [];
  for (const name of ['v0', 'v1', 'v2', 'v3']) {
    const definition = randomDefinition(random, name);
    try {
      await run(database, definition.statement);
    } catch (error: any) {
      if (/AlreadyExists/.test(error.code) || /combine in more than/.test(error.message)) continue;
      throw new Error(`${definition.statement}: ${error.stack}`, { cause: error });
    }
    await run(database, 'CALL db.awaitIndexes()');
    views.push({ ...definition, name, watcher: await watch(database, name) });
  }

  for (let round = 0; round < 6; round++) {
    await race(database, writes, random);
    await settled();
    for (const { name, statement, query, watcher, nearQuery } of views) {
      await expectExact(database, name).catch((error) => expect.fail(`${statement}: ${error.message}`));
      expect(watcher.error).toBeNull();
      const own =
        query === null || !isTame ? null : await answer(database, `CYPHER pathIndexes=off ${query}`, {}, false);
      if (own !== null && !query!.includes('6 /')) {
        const watched = [...watcher.counts].flatMap(([row, count]) => new Array(count).fill(row));
        expect(watched.sort(), statement).toEqual(own.sort());
        tally.watched++;
      }
      for (const { text, isOrdered } of random.times(2, 2, nearQuery)) {
        const parameters = { p: random.between(0, 3) };
        const options = random.pick(['', '', 'pause=everywhere ', 'rewrites=off ']);
        // A transaction with changes of its own must see them, whichever indexes they concern.
        const runner = random.chance(0.1) ? database.begin() : database;
        if (runner !== database) await run(runner, writes.any());
        const expected = await answer(runner, `CYPHER pathIndexes=off ${text}`, parameters, isTame);
        if (expected === null) continue;
        const found = await answer(runner, `CYPHER pathIndexes=prefer ${options}${text}`, parameters, isTame);
        tally.queries++;
        if (found !== null && (await indexReads(runner, `CYPHER pathIndexes=prefer ${text}`, parameters)).length > 0)
          tally.served++;
        if (runner !== database) runner.rollback();
        // A plan may meet a bad value in a row that another plan drops first.
        if (found === null && !isTame) continue;
        const context = `${statement}\n${options}${text}\n${parameters.p}`;
        expect(isOrdered ? found : found?.sort(), context).toEqual(isOrdered ? expected : expected.sort());
      }
    }
  }
  for (const { watcher } of views) watcher.stop();
});

test('a good share of the queries read an index', () => {
  expect(tally.served / tally.queries).toBeGreaterThan(0.4);
  expect(tally.watched).toBeGreaterThan(seeds.length);
});

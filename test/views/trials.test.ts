// When a plan whose choice of index is in doubt is raced against its rival, and when the rival takes over.
import { expect, test } from 'vitest';
import { TrialSchedule } from '#dist/core/plan-cache/trial-schedule.js';
import { open, run, value } from '../transactions/support.js';

test('quick runs and a cold first run start no trial', () => {
  const schedule = new TrialSchedule();
  expect([0.1, 0.1, 50, 0.1, 50, 50].map((ms) => schedule.isDueAfter(ms))).toEqual([
    false,
    false,
    false,
    false,
    true,
    false,
  ]);
});

test('trials take an ever smaller share of the time', () => {
  const schedule = new TrialSchedule();
  let trials = 0;
  for (let runs = 0; runs < 10_000; runs++) {
    if (!schedule.isDueAfter(10)) continue;
    trials++;
    expect(schedule.finish(10, 9, 20)).toBe(false);
  }
  expect(trials).toBe(8);
});

test('a rival must win back what it lost in earlier trials', () => {
  const schedule = new TrialSchedule();
  expect([schedule.finish(10, 100, 0), schedule.finish(10, 1, 0)]).toEqual([false, false]);
  expect(new TrialSchedule().finish(10, 1, 0)).toBe(true);
});

test('an index that the estimates favour wrongly is given up', async () => {
  const database = await open({ limits: { workers: 0 } });
  await run(
    database,
    'UNWIND range(1, 3000) AS i CREATE (:User)-[:IN]->(:Group {size: 1}), (:Group {size: 1})-[:HAS]->(:Item)',
  );
  await run(
    database,
    'CREATE (:User)-[:IN]->(g:Group {size: 50000}) FOREACH (i IN range(1, 300) | CREATE (g)-[:HAS]->(:Item))',
  );
  const pattern = '(:User)-[:IN]->(g:Group)-[:HAS]->(:Item)';
  await run(database, `CREATE PATH INDEX items FOR ${pattern}`);
  await run(database, 'CALL db.awaitIndexes()');
  // The planner cannot know how dear this condition is. A search tests it once for the large group, and the index for each path.
  const query = `MATCH ${pattern} WHERE reduce(sum = 0, i IN range(1, g.size) | sum + i % 3) > 0 RETURN count(*)`;
  const readCount = () => value(database, 'SHOW PATH INDEXES YIELD readCount');
  const readsIndex = async () => {
    const before = await readCount();
    expect(await value(database, query)).toBe(300);
    return (await readCount()) > before;
  };
  expect(await readsIndex()).toBe(true);
  await expect.poll(readsIndex, { timeout: 60_000 }).toBe(false);
});

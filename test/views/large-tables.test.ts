// The fuzz test's tables fit in one page. These have several levels, whose pages split, merge and go.
import { expect, test } from 'vitest';
import { Random } from '../differential/random.js';
import { open, rows, run, value } from '../transactions/support.js';
import { expectExact, served } from './support.js';

test('ranges of a large table are read rightly in both directions, while it grows and shrinks to nothing', async () => {
  const random = new Random(1);
  const database = await open({ limits: { workers: 0 } });
  await run(
    database,
    `CREATE MATERIALIZED VIEW items AS MATCH (n:Item)
    RETURN n.kind AS kind, n.name AS name, n.i AS i ORDER BY kind, name DESC`,
  );
  const add = `UNWIND range($from, $from + 3999) AS i
    CREATE (:Item {i: i, kind: i % 3, name: ['n', 'é', '名'][i % 7 % 3] + i * 7919 % 10007})`;
  const remove = 'MATCH (n:Item) WHERE n.i % 5 = $from OR n.kind = $from DELETE n';
  const steps = [...[0, 4000, 8000].map((from) => [add, from]), ...[0, 3, 1, 2].map((from) => [remove, from])];
  for (const [text, from] of steps) {
    await run(database, text as string, { from });
    await expectExact(database, 'items');
    for (const ending of ['', 'ORDER BY n.name, n.i LIMIT 50', 'ORDER BY n.name DESC, n.i LIMIT 50']) {
      const bound = () => random.pick(['n', 'é', '名']) + random.between(0, 9999);
      const [least, most] = [bound(), bound()].sort();
      const range = `MATCH (n:Item {kind: 2}) WHERE $least <= n.name < $most RETURN n.name, n.i ${ending}`;
      if (from !== 2) await served(database, range, { least, most });
    }
  }
  expect(await value(database, 'MATCH (n) RETURN count(n)')).toBe(0);
  expect(await rows(database, 'SHOW VIEWS YIELD entries, bytes')).toEqual([[0, 0]]);
});

import { describe, expect, test } from 'vitest';
import { failure, Gates, isWaiting, open, pull, rows, run, value } from './support.js';

async function begun(database: any, ...statements: string[]) {
  const transaction = database.begin();
  for (const statement of statements) await run(transaction, statement);
  return transaction;
}

describe('what a statement sees', () => {
  test('the newest commit and its own writes, but nobody else’s', async () => {
    const database = await open();
    const mine = await begun(database, "CREATE (:N {by: 'me'})");
    const theirs = await begun(database, "CREATE (:N {by: 'them'})");
    const authors = 'MATCH (n:N) RETURN n.by ORDER BY n.by';
    expect(await rows(mine, authors)).toEqual([['me']]);
    expect(await rows(database, authors)).toEqual([]);
    await theirs.commit();
    expect(await rows(mine, authors)).toEqual([['me'], ['them']]);
    mine.rollback();
    expect(await rows(database, authors)).toEqual([['them']]);
  });

  test('an open result keeps its snapshot while its own transaction and others write', async () => {
    const database = await open();
    await run(database, 'UNWIND range(1, 1000) AS i CREATE (:N {i: i})');
    const transaction = await begun(database, 'CREATE (:N {i: 1001})');
    const result = await transaction.run('MATCH (n:N) RETURN n.i');
    const first = await pull(result, 10);
    await run(database, 'MATCH (n:N) WHERE n.i % 2 = 0 DELETE n');
    await run(transaction, 'MATCH (n:N) SET n.i = -1');
    await run(database, 'UNWIND range(1, 1000) AS i CREATE (:N {i: 0})');
    const all = [...first.rows, ...(await pull(result)).rows].flat();
    expect(all.sort((a, b) => a - b)).toEqual(Array.from({ length: 1001 }, (_, i) => i + 1));
  });

  test.each([
    ['its own changes are the shorter side', 2, 500],
    ['the commits of others are the shorter side', 500, 2],
  ])('a transaction catches up, indexes included, when %s', async (_, own, foreign) => {
    const database = await open();
    await run(database, 'CREATE INDEX FOR (n:N) ON n.i');
    const transaction = await begun(database, `UNWIND range(1, ${own}) AS i CREATE (:N {i: i})`);
    for (let round = 1; round <= 3; round++) {
      await run(database, `UNWIND range(1, ${foreign}) AS i CREATE (:N {i: i})`);
      await run(transaction, 'MATCH (n:N {i: 1}) WHERE n.seen IS NULL SET n.seen = $round', { round });
      expect(await value(transaction, 'MATCH (n:N {i: 2}) RETURN count(n)')).toBe(1 + round);
    }
    await transaction.commit();
    expect(await value(database, 'MATCH (n:N) RETURN count(n)')).toBe(own + 3 * foreign);
    expect(await rows(database, 'MATCH (n:N {i: 1}) RETURN n.seen ORDER BY n.seen')).toEqual([[1], [1], [2], [3]]);
  });
});

describe('locks', () => {
  test('a write that read an old value runs again, and counts once', async () => {
    const gates = new Gates();
    const database = await open({ procedures: gates.procedures });
    await run(database, 'CREATE (:C {n: 0})');
    const slow = run(
      database,
      "MATCH (c:C) WITH c, c.n AS n CALL test.pause('a') YIELD passed CREATE (:Log) SET c.n = n + 1 RETURN c.n",
    );
    expect(await isWaiting(slow)).toBe(true);
    await run(database, 'MATCH (c:C) SET c.n = c.n + 10');
    // A lock that was taken and given up since must not hide that commit.
    (await begun(database, 'MATCH (c:C) SET c.n = -1')).rollback();
    gates.open('a');
    expect(await slow).toMatchObject({ rows: [[11]], summary: { counters: { nodesCreated: 1, propertiesSet: 1 } } });
    expect(await value(database, 'MATCH (l:Log) RETURN count(l)')).toBe(1);
  });

  test('waiters get a lock in the order in which they came', async () => {
    const database = await open();
    await run(database, "CREATE (:C {order: ''})");
    const append = 'MATCH (c:C) SET c.order = c.order + $name';
    const holder = database.begin();
    await run(holder, append, { name: '>' });
    const waiters = [];
    for (const name of 'abcde') {
      waiters.push(run(database, append, { name }));
      expect(await isWaiting(waiters.at(-1)!)).toBe(true);
    }
    await holder.commit();
    await Promise.all(waiters);
    expect(await value(database, 'MATCH (c:C) RETURN c.order')).toBe('>abcde');
  });

  test('an error that came from an outdated value is not reported', async () => {
    const database = await open();
    await run(database, 'CREATE (:C {n: 0})');
    const holder = await begun(database, 'MATCH (c:C) SET c.n = 5');
    const dividing = value(database, 'MATCH (c:C) SET c.m = 1 WITH c RETURN 10 / c.n');
    await holder.commit();
    expect(await dividing).toBe(2);
  });

  test('a cycle through the locks of an unfinished statement is resolved without an error', async () => {
    const database = await open();
    await run(database, 'CREATE (:A {n: 0}), (:B {n: 0})');
    const transaction = await begun(database, 'MATCH (b:B) SET b.n = b.n + 1');
    const single = run(database, 'MATCH (a:A), (b:B) SET a.n = a.n + 1 SET b.n = b.n + 1');
    expect(await isWaiting(single)).toBe(true);
    await run(transaction, 'MATCH (a:A) SET a.n = a.n + 1');
    await transaction.commit();
    await single;
    expect(await rows(database, 'MATCH (x) RETURN x.n')).toEqual([[2], [2]]);
  });

  test('in a deadlock of three, one fails and the others finish', async () => {
    const database = await open();
    await run(database, 'UNWIND range(0, 2) AS i CREATE (:N {i: i, n: 0})');
    const touch = (i: number) => `MATCH (x:N {i: ${i % 3}}) SET x.n = x.n + 1`;
    const transactions = [];
    for (const i of [0, 1, 2]) transactions.push(await begun(database, touch(i)));
    const outcomes = transactions.map((t, i) => failure(run(t, touch(i + 1)).then(() => t.commit())));
    expect((await Promise.all(outcomes)).sort()).toEqual(['DeadlockDetected', 'no failure', 'no failure']);
    expect(await value(database, 'MATCH (x) RETURN sum(x.n)')).toBe(4);
  });

  test('a relationship and the deletion of its end wait for each other, in either order', async () => {
    const database = await open();
    const attach = 'MATCH (h:Hub) CREATE (h)-[:R]->(:Leaf)';
    for (const deletion of ['DETACH DELETE h', 'DELETE h']) {
      await run(database, 'MERGE (:Hub)');
      const attaching = await begun(database, attach);
      const deleting = failure(run(database, `MATCH (h:Hub) ${deletion}`));
      expect(await isWaiting(deleting)).toBe(true);
      await attaching.commit();
      expect(await deleting).toBe(deletion === 'DELETE h' ? 'ConstraintValidationFailed' : 'no failure');
    }
    const deleting = await begun(database, 'MATCH (h:Hub) DETACH DELETE h');
    const attaching = run(database, attach);
    expect(await isWaiting(attaching)).toBe(true);
    await deleting.commit();
    expect((await attaching).summary.counters.relationshipsCreated).toBe(0);
    expect(await value(database, 'MATCH ()-[r]->() RETURN count(r)')).toBe(0);
  });

  test('a statement that attaches to a node and then deletes it sees what others attached meanwhile', async () => {
    const gates = new Gates();
    const database = await open({ procedures: gates.procedures });
    await run(database, 'CREATE (:Hub)');
    const deleting = run(
      database,
      "MATCH (h:Hub) CALL test.pause('a') YIELD passed CREATE (h)-[:R]->(:Leaf) DETACH DELETE h",
    );
    expect(await isWaiting(deleting)).toBe(true);
    await run(database, 'MATCH (h:Hub) CREATE (h)-[:R]->(:Leaf)');
    gates.open('a');
    await deleting;
    expect(await rows(database, 'MATCH (:Leaf)<-[r]-() RETURN r')).toEqual([]);
  });

  test('newcomers around a hub do not starve its deletion', async () => {
    const database = await open();
    await run(database, 'CREATE (:Hub)');
    const attach = 'MATCH (h:Hub) CREATE (h)-[:R]->(:Leaf)';
    const early = await begun(database, attach);
    const deleting = run(database, 'MATCH (h:Hub) DETACH DELETE h');
    expect(await isWaiting(deleting)).toBe(true);
    const late = run(database.begin(), attach);
    await run(early, attach);
    await early.commit();
    expect((await deleting).summary.counters.relationshipsDeleted).toBe(2);
    expect((await late).summary.counters.relationshipsCreated).toBe(0);
  });

  test('a waiter that is terminated leaves the queue', async () => {
    const database = await open();
    await run(database, 'CREATE (:C {n: 0})');
    const increment = 'MATCH (c:C) SET c.n = c.n + 1';
    const holder = await begun(database, increment);
    const impatient = database.begin();
    const [first, second] = [failure(run(impatient, increment)), run(database, increment)];
    impatient.terminate();
    expect(await first).toBe('Terminated');
    await holder.commit();
    await second;
    expect(await value(database, 'MATCH (c:C) RETURN c.n')).toBe(2);
  });
});

describe('constraints', () => {
  const unique = 'CREATE CONSTRAINT FOR (u:U) REQUIRE u.k IS UNIQUE';

  test.each([
    ['commit', 'ConstraintValidationFailed'],
    ['rollback', 'no failure'],
  ])('the second writer of a unique value awaits the first one’s %s', async (ending, outcome) => {
    const database = await open();
    await run(database, unique);
    const first = await begun(database, 'CREATE (:U {k: 1})');
    const second = failure(run(database, 'CREATE (u {k: 1.0}) SET u:U'));
    expect(await isWaiting(second)).toBe(true);
    await first[ending]();
    expect(await second).toBe(outcome);
    expect(await value(database, 'MATCH (u:U) RETURN count(u)')).toBe(1);
  });

  test('one that is created under an open transaction holds for it, and the other way round', async () => {
    const database = await open();
    const duplicating = await begun(database, 'CREATE (:U {k: 1}), (:U {k: 1})');
    await run(database, unique);
    expect(await failure(() => duplicating.commit())).toBe('ConstraintValidationFailed');

    const constraining = await begun(database, 'CREATE CONSTRAINT FOR (v:V) REQUIRE v.k IS UNIQUE');
    await run(database, 'CREATE (:V {k: 1}), (:V {k: 1})');
    expect(await failure(() => constraining.commit())).toBe('ConstraintCreationFailed');
    expect(await value(database, 'SHOW CONSTRAINTS YIELD name RETURN count(*)')).toBe(1);
  });

  test('a composite key is judged after all its properties are set', async () => {
    const database = await open();
    await run(database, 'CREATE CONSTRAINT FOR (p:P) REQUIRE (p.x, p.y) IS UNIQUE');
    await run(database, 'CREATE (:P {x: 1, y: 1}), (:P {x: 2, y: 1})');
    const moving = await begun(database, 'MATCH (p:P {x: 1}) SET p += {x: 2, y: 2}');
    await run(database, 'CREATE (:Other)');
    await moving.commit();
    expect(await failure(run(database, 'MATCH (p:P {y: 2}) SET p = {y: 1, x: 2}'))).toBe('ConstraintValidationFailed');
  });

  test('racing CREATE INDEX IF NOT EXISTS makes one index, which has what was committed meanwhile', async () => {
    const database = await open();
    const create = 'CREATE INDEX i IF NOT EXISTS FOR (n:N) ON n.k';
    const first = await begun(database, create);
    const second = run(database, create);
    await run(database, 'CREATE (:N {k: 1})');
    await first.commit();
    expect((await second).summary.counters.indexesAdded).toBe(0);
    expect(await value(database, 'MATCH (n:N {k: 1}) RETURN count(n)')).toBe(1);
  });
});

describe('batches', () => {
  test('each commits on its own, waits for locks, and sees those before it', async () => {
    const database = await open();
    await run(database, 'UNWIND range(1, 6) AS i CREATE (:N {i: i})');
    const holder = await begun(database, 'MATCH (n:N {i: 5}) SET n.held = true');
    const batched = run(
      database,
      'UNWIND range(1, 6) AS i CALL (i) { MATCH (n:N {i: i}) SET n.before = COUNT { (m:N) WHERE m.before IS NOT NULL } } IN TRANSACTIONS OF 1 ROW',
    );
    while ((await value(database, 'MATCH (n:N) RETURN count(n.before)')) < 4) await isWaiting(batched);
    expect(await isWaiting(batched)).toBe(true);
    await holder.commit();
    expect((await batched).summary.counters.propertiesSet).toBe(6);
    expect((await rows(database, 'MATCH (n:N) RETURN n.before ORDER BY n.i')).flat()).toEqual([0, 1, 2, 3, 4, 5]);
  });

  test('dropping an index that they use ends them with an error that names it', async () => {
    const gates = new Gates();
    const database = await open({ procedures: gates.procedures });
    await run(database, 'CREATE INDEX byI FOR (n:N) ON n.i');
    await run(database, 'UNWIND range(1, 100) AS i CREATE (:N {i: i})');
    const batched = run(
      database,
      `UNWIND [1, 2] AS i CALL (i) { MATCH (n:N {i: i}) CALL test.pause('a') YIELD passed SET n.done = true }
       IN TRANSACTIONS OF 1 ROW ON ERROR CONTINUE`,
    );
    expect(await isWaiting(batched)).toBe(true);
    await run(database, 'DROP INDEX byI');
    gates.open('a');
    await expect(batched).rejects.toMatchObject({
      code: 'Neo.ClientError.Schema.IndexNotFound',
      message: expect.stringContaining('byI'),
    });
    expect(await rows(database, 'MATCH (n:N {done: true}) RETURN n.i')).toEqual([[1]]);
  });

  test.each([
    ['before', `CALL apoc.periodic.iterate('RETURN 1 AS i', 'CREATE (:Made)', {}) YIELD total MATCH (c:C) SET c.n = 2`],
    [
      'after',
      `MATCH (c:C) SET c.n = 2 WITH c CALL apoc.periodic.iterate('RETURN 1 AS i', 'CREATE (:Made)', {}) YIELD total RETURN 1`,
    ],
  ])('those of a procedure commit once, %s its statement meets a lock', async (when, text) => {
    const database = await open();
    await run(database, 'CREATE (:C {n: 0})');
    // This loads APOC, so that the statement below waits for nothing but the lock.
    await run(database, `EXPLAIN ${text}`);
    const holder = await begun(database, 'MATCH (c:C) SET c.n = 1');
    const outcome = failure(run(database, text));
    await isWaiting(outcome);
    await holder.commit();
    expect(await outcome).toBe(when === 'before' ? 'Outdated' : 'no failure');
    expect(await value(database, 'MATCH (m:Made) RETURN count(m)')).toBe(1);
  });

  test('the statement around them reads and writes what they made', async () => {
    const database = await open();
    const text =
      'UNWIND [1, 2, 3] AS i CALL (i) { CREATE (n:N {i: i}) RETURN n } IN TRANSACTIONS OF 2 ROWS SET n.j = n.i * 2 RETURN n.j';
    const { rows: doubled, summary } = await run(database, text);
    expect(doubled).toEqual([[2], [4], [6]]);
    expect(summary.counters).toMatchObject({ nodesCreated: 3, propertiesSet: 6 });
    expect(await value(database, 'MATCH (n:N) RETURN sum(n.j)')).toBe(12);
  });
});

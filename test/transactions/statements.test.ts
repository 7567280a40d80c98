// The way of a statement through the database: caches, results, access checks and the observer.
import { describe, expect, test } from 'vitest';
import { DataDirectory } from '#dist/core/index.js';
import { SimulatedDisk } from '../durability/simulated-disk.js';
import { asUser, roleNames } from '../support/users.js';
import { failure, Gates, isWaiting, open, pull, rows, run, value } from './support.js';

const operatorsOf = (plan: any): string[] => [plan.operatorType, ...plan.children.flatMap(operatorsOf)];
const planOf = async (runner: any, text: string) =>
  operatorsOf((await run(runner, `EXPLAIN ${text}`)).summary.plan).join();

describe('the statement cache', () => {
  test('texts that normalize alike keep their own literals, column names and positions', async () => {
    const database = await open();
    for (const literal of ["'a'", "'a much longer one'", '1', '2.5', '[1, 2]']) {
      const text = `WITH ${literal} AS x OPTIONAL MATCH (n:Nowhere) RETURN x = ${literal}, x IS NULL`;
      const result = await database.run(text);
      const { rows: found } = await pull(result);
      expect([result.columns, found]).toEqual([[`x = ${literal}`, 'x IS NULL'], [[true, false]]]);
    }
    for (const literal of ['1', '1000000']) {
      const text = `WITH ${literal} AS x MATCH (n:Nowhere) RETURN x`;
      expect((await run(database, text)).summary.notifications[0].position.offset).toBe(text.indexOf('Nowhere'));
    }
  });

  test('a plan follows the indexes, also those of a transaction that rolls back', async () => {
    const database = await open();
    await run(database, 'UNWIND range(1, 300) AS k CREATE (:N {k: k})');
    const text = 'MATCH (n:N {k: 7}) RETURN n.k';
    const expectPlan = async (runner: any, seeks: boolean) => {
      expect((await planOf(runner, text)).includes('Seek')).toBe(seeks);
      expect(await rows(runner, text)).toEqual([[7]]);
    };
    await expectPlan(database, false);
    const transaction = database.begin();
    await run(transaction, 'CREATE INDEX i FOR (n:N) ON n.k');
    await expectPlan(transaction, true);
    transaction.rollback();
    await run(database, 'CREATE INDEX other FOR (n:N) ON n.other');
    await expectPlan(database, false);
    await run(database, 'CREATE INDEX i FOR (n:N) ON n.k');
    await expectPlan(database, true);
    expect(await planOf(database, `CYPHER propertyIndexes=off ${text}`)).not.toContain('Seek');
    await run(database, 'DROP INDEX i');
    await expectPlan(database, false);
  });

  test('a plan follows the counts, and a warning ends when the label appears', async () => {
    const database = await open();
    const explain = async () => (await run(database, 'EXPLAIN MATCH (a:A) RETURN a')).summary;
    const grow = (count: number) => run(database, 'UNWIND range(1, $count) AS i CREATE (:A)', { count });
    expect((await explain()).notifications).toHaveLength(1);
    await grow(1000);
    expect(await explain()).toMatchObject({ plan: { estimatedRows: 1000 }, notifications: [] });
    await grow(100);
    expect((await explain()).plan.estimatedRows).toBe(1000);
    await grow(2000);
    expect((await explain()).plan.estimatedRows).toBe(3100);
  });

  test('parameters are checked on every run', async () => {
    const database = await open();
    expect(await value(database, 'RETURN $m.k + $n', { m: { k: 1 }, n: 1 })).toBe(2);
    await expect(run(database, 'RETURN $m.k + $n')).rejects.toThrow('Expected parameter(s): m, n');
    expect(await failure(run(database, 'RETURN $m.k + $n', { m: 1, n: 1 }))).toBe('SyntaxError');
    expect((await run(database, 'EXPLAIN RETURN $m.k + $n')).summary.notifications).toHaveLength(1);
  });

  test('a long text is parsed on a worker, with the same errors', async () => {
    const database = await open();
    const text = Array.from({ length: 600 }, (_, i) => `CREATE (n${i}:N {i: ${i}})`).join('\n');
    expect((await run(database, text)).summary.counters.nodesCreated).toBe(600);
    await expect(run(database, `${text}\nRETURN )`)).rejects.toMatchObject({ position: { line: 601, column: 8 } });
  });

  test('a huge text is planned on a worker, unless it calls what only the main thread has', async () => {
    const gates = new Gates();
    const database = await open({ procedures: gates.procedures });
    await run(database, 'CREATE INDEX FOR (n:N) ON n.i');
    const padding = `/* ${'x'.repeat(200_000)} */`;
    const body = `UNWIND [{i: 1, f: -0.0, s: 'é'}, {i: 9223372036854775807, f: 2.0, s: $s}] AS row
      MERGE (n:N {i: row.i}) SET n += row RETURN n.i, n.f, n.s, COUNT { (:N {i: 1}) }, -0.0, [1.5, null]`;
    const expected = await rows(database, body, { s: 'x' });
    expect(await rows(database, `${padding} ${body}`, { s: 'x' })).toEqual(expected);
    expect(await planOf(database, `${padding} ${body}`)).toBe(await planOf(database, body));
    gates.open('a');
    expect(await value(database, `${padding} CALL test.pause('a')`)).toBe(true);
    await expect(run(database, `${padding}\nRETURN 1, x`)).rejects.toMatchObject({ position: { line: 2, column: 11 } });
  });

  test('a repeated short statement takes no turn of the event loop', async () => {
    const database = await open();
    for (const text of ['CREATE (:N {k: 1})', 'MATCH (n:N) RETURN n.k']) {
      await run(database, text);
      expect(database.run(text).pull(-1, { row: () => true })).toMatchObject({ bookmark: expect.any(String) });
    }
  });
});

describe('transactions', () => {
  test('an error rolls everything back, and later calls repeat it', async () => {
    const database = await open();
    const transaction = database.begin();
    await run(transaction, 'CREATE ()');
    expect(await failure(run(transaction, 'UNWIND [1, 0] AS i RETURN 1 / i'))).toBe('ArithmeticError');
    expect(await failure(() => transaction.commit())).toBe('ArithmeticError');
    expect(database.statistics()).toMatchObject({ nodes: 0, openTransactions: 0 });
  });

  test('an auto-commit write commits at the end of its result, pulled or discarded', async () => {
    const database = await open();
    const result = await database.run('UNWIND [1, 2, 3] AS i CREATE (n) RETURN i');
    expect(await pull(result, 2)).toEqual({ rows: [[1], [2]], summary: null });
    expect(database.statistics().nodes).toBe(0);
    await result.discard();
    expect(database.statistics().nodes).toBe(3);
  });

  test('what its kind or its user forbids is refused before it runs', async () => {
    const database = await open();
    await run(database, 'CREATE (:Known)');
    const statements = [
      'RETURN 1',
      'RETURN COUNT { (n) }',
      'CREATE (:Known)',
      'CREATE (:New)',
      'CREATE INDEX FOR (n:N) ON n.k',
    ];
    for (const [level, allowed] of statements.entries()) {
      const as = (text: string) => failure(run(database.autoCommit(asUser('u', roleNames[level])), text));
      for (const text of statements.slice(level + 1)) expect(await as(text), text).toBe('Forbidden');
      expect(await as(allowed)).toBe('no failure');
    }
    expect(await failure(run(database.begin({ readOnly: true }), 'CREATE ()'))).toBe('AccessMode');
    expect(await failure(run(database.begin(), 'CALL () { CREATE () } IN TRANSACTIONS'))).toBe(
      'TransactionStartFailed',
    );
    const mixed = database.begin();
    await run(mixed, 'CREATE ()');
    expect(await failure(run(mixed, 'CREATE INDEX FOR (n:M) ON n.k'))).toBe('ForbiddenDueToTransactionType');
  });

  test('batches that only read give their rows, in either access mode', async () => {
    const database = await open();
    await run(database, 'UNWIND range(1, 10) AS i CREATE (:N {i: i})');
    const text =
      'MATCH (n:N) CALL (n) { RETURN n.i % 3 AS x } IN TRANSACTIONS OF 4 ROWS RETURN count(DISTINCT x), sum(x)';
    for (const readOnly of [false, true]) {
      const { rows, summary } = await pull(await database.run(text, new Map(), { readOnly }));
      expect([rows, summary.type]).toEqual([[[3, 10]], 'r']);
    }
  });

  test('USE chooses the database of a transaction, once', async () => {
    const databases: Record<string, any> = {};
    for (const name of ['one', 'two'])
      databases[name] = await open({ name, findDatabase: (n: string) => databases[n] });
    await run(databases.one, 'USE two CREATE ()');
    const transaction = databases.one.begin();
    expect(await value(transaction, 'USE two MATCH (n) RETURN count(n)')).toBe(1);
    expect(await failure(run(transaction, 'MATCH (n) RETURN count(n)'))).toBe('AccessMode');
    expect(Object.values(databases).map((database) => database.statistics().openTransactions)).toEqual([0, 0]);
  });

  test('the observer hears of each statement once, with its outcome', async () => {
    const database = await open();
    const events: any[] = [];
    database.observe(({ text, type, rows: count, error }: any) =>
      events.push([text, type, count, error?.code ?? null]),
    );
    await run(database, 'UNWIND [1, 2] AS i RETURN i');
    await failure(run(database, 'RETURN'));
    await failure(run(database, 'CREATE (n)-[:R]->() DELETE n'));
    expect(events).toEqual([
      ['UNWIND [1, 2] AS i RETURN i', 'r', 2, null],
      ['RETURN', null, 0, 'Neo.ClientError.Statement.SyntaxError'],
      ['CREATE (n)-[:R]->() DELETE n', 'w', 0, 'Neo.ClientError.Schema.ConstraintValidationFailed'],
    ]);
  });
});

describe('commits on a disk', () => {
  async function onDisk() {
    const disk = new SimulatedDisk(() => 1);
    const directory = await DataDirectory.open(disk, { warn: () => {} });
    return { disk, directory, database: await open({ directory }) };
  }

  async function readyToCommit(database: any, count: number) {
    const transactions = Array.from({ length: count }, () => database.begin());
    for (const transaction of transactions) await run(transaction, 'CREATE ()');
    return transactions;
  }

  test('nobody sees one before it is synced, and those that wait share a sync', async () => {
    const { disk, database } = await onDisk();
    const transactions = await readyToCommit(database, 10);
    const stepsBefore = disk.steps;
    const commits = transactions.map((transaction) => transaction.commit());
    expect(database.statistics().nodes).toBe(0);
    expect(new Set(await Promise.all(commits)).size).toBe(10);
    expect([database.statistics().nodes, disk.steps - stepsBefore]).toEqual([10, 2]);
  });

  test('after a failed sync its whole queue fails, writes are refused, and reads go on', async () => {
    const { disk, database } = await onDisk();
    await run(database, 'CREATE (:C {n: 1})');
    const [holder, ...others] = await readyToCommit(database, 3);
    await run(holder, 'MATCH (c:C) SET c.n = 2');
    const waiter = failure(run(database, 'MATCH (c:C) SET c.n = 3'));
    expect(await isWaiting(waiter)).toBe(true);
    disk.failAt = disk.steps;
    const outcomes = await Promise.all([holder, ...others].map((transaction) => failure(transaction.commit())));
    expect(outcomes).toEqual(Array(3).fill('TransactionCommitFailed'));
    expect([await waiter, await failure(run(database, 'CREATE ()'))]).toEqual(Array(2).fill('TransactionLogError'));
    expect(await rows(database, 'MATCH (c) RETURN c.n')).toEqual([[1]]);
  });

  test('bookmarks and element ids outlast a restart', async () => {
    const { directory, database } = await onDisk();
    const { rows: created, summary } = await run(database, 'CREATE (n) RETURN elementId(n)');
    await database.close();
    const reopened = await open({ directory, limits: { bookmarkTimeoutMs: 50 } });
    expect(await rows(reopened, 'MATCH (n) RETURN elementId(n)')).toEqual(created);
    expect(await failure(() => reopened.awaitBookmarks([summary.bookmark, 'FB:of another server']))).toBe('no failure');
    expect(await failure(() => reopened.awaitBookmarks([`${summary.bookmark}0`]))).toBe('BookmarkTimeout');
  });
});

test('churn leaves the store flat, and reuses ids only when no reader can see them', async () => {
  const database = await open();
  await run(database, 'CREATE INDEX FOR (n:N) ON n.name');
  const create =
    'UNWIND range(1, 600) AS i CREATE (n:N {name: randomUUID() + randomUUID()})-[:R]->(n) RETURN max(id(n))';
  const sizes = [];
  for (let round = 0; round < 4; round++) {
    expect(await value(database, create)).toBe(599);
    const abandoned = database.begin();
    await run(abandoned, create);
    abandoned.rollback();
    await run(database, 'MATCH (n) DETACH DELETE n');
    sizes.push(database.statistics().storeBytes);
  }
  expect(sizes[3]).toBe(sizes[1]);
  await run(database, create);
  const reader = await database.run('MATCH (n) RETURN n');
  await run(database, 'MATCH (n) DETACH DELETE n');
  expect(await value(database, 'CREATE (n) RETURN id(n)')).toBe(600);
  await reader.discard();
  expect(await value(database, 'CREATE (n) RETURN id(n)')).toBe(0);
});

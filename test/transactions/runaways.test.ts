// Outcomes only: `npm run bench -- runaways` measures how long others wait.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { runaways, setUpRunaways } from './runaway-statements.js';
import { asUser } from '../support/users.js';
import { failure, isWaiting, nextTurn, open, pull, rows, run, value } from './support.js';

describe.each(runaways)('$name', ({ text, endsWith }) => {
  test('lets others work, ends with a clear error, and leaves nothing', async () => {
    const database = await open({ limits: { queryMemoryBytes: 40 << 20 } });
    for (const statement of setUpRunaways) await run(database, statement);
    const lookUp = () => value(database, 'MATCH (n:Knot {id: 3}) RETURN n.id');
    await lookUp();
    const before = database.statistics();
    let lookups = 0;
    let running = true;
    const outcome = failure(run(database.autoCommit({ timeoutMs: 250 }), text)).finally(() => (running = false));
    for (await sleep(1); running; await sleep(5), lookups++) expect(await lookUp()).toBe(3);
    expect(await outcome).toMatch(endsWith);
    if (/TimedOut/.test(await outcome)) expect(lookups).toBeGreaterThan(0);
    // A worker lets go of its version a moment after the error.
    await expect.poll(() => database.statistics(), { timeout: 5000 }).toEqual(before);
  });
});

const endless = runaways[0].text;

async function withKnot(options = {}) {
  const database = await open(options);
  for (const statement of setUpRunaways) await run(database, statement);
  return database;
}

test('the default timeout holds unless the client names its own', async () => {
  const database = await withKnot();
  const limited = await open({ limits: { transactionTimeoutMs: 50 } });
  const [plain, unlimited] = [limited.begin(), limited.begin({ timeoutMs: 0 })];
  await expect.poll(() => limited.statistics().openTransactions).toBe(1);
  expect(await failure(run(plain, 'RETURN 1'))).toBe('TransactionTimedOut');
  expect(await value(unlimited, 'RETURN 1')).toBe(1);
  expect(await failure(run(database.begin({ timeoutMs: 50 }), endless))).toBe('TransactionTimedOutClientConfiguration');
});

test('an idle transaction loses its locks and its changes', async () => {
  const database = await open({ limits: { transactionIdleMs: 150 } });
  await run(database, 'CREATE (:C {n: 0})');
  const idle = database.begin();
  await run(idle, 'MATCH (c:C) SET c.n = 100');
  expect(await value(database, 'MATCH (c:C) SET c.n = c.n + 1 RETURN c.n')).toBe(1);
  expect(await failure(() => idle.commit())).toBe('TransactionTimedOut');
});

test('SHOW and TERMINATE TRANSACTIONS reach one’s own, and an administrator’s reach all', async () => {
  const database = await withKnot();
  const as = (name: string, admin = false) => asUser(name, admin ? 'admin' : 'architect');
  const holder = database.begin({ ...as('ann'), metadata: new Map([['app', 'x']]) });
  await run(holder, 'MATCH (n:Knot {id: 1}) SET n.x = 1');
  const blocked = run(database.autoCommit(as('bob')), 'MATCH (n:Knot {id: 1}) SET n.x = 2');
  const searching = failure(run(database.autoCommit(as('ann')), endless));
  expect(await isWaiting(blocked)).toBe(true);
  const show =
    "SHOW TRANSACTIONS YIELD * WHERE NOT currentQuery STARTS WITH 'SHOW' RETURN username, status, metaData.app";
  expect(await rows(database.autoCommit(as('bob')), show)).toEqual([['bob', `Blocked by: [${holder.id}]`, null]]);
  expect((await rows(database.autoCommit(as('root', true)), show)).map((row) => row[2])).toEqual(['x', null, null]);

  const terminate = 'TERMINATE TRANSACTIONS $ids';
  expect(await rows(database.autoCommit(as('bob')), terminate, { ids: holder.id })).toEqual([
    [holder.id, null, 'Transaction not found.'],
  ]);
  const ids = (await rows(database, "SHOW TRANSACTIONS YIELD transactionId, username WHERE username = 'ann'")).map(
    ([id]) => id,
  );
  expect(await rows(database.autoCommit(as('ann')), terminate, { ids })).toHaveLength(2);
  expect(await searching).toBe('Terminated');
  await blocked;
  expect(await failure(() => holder.commit())).toBe('Terminated');
});

test('a result that nobody pulls is not computed', async () => {
  const database = await withKnot();
  for (const thread of ['main', 'worker']) {
    const result = await database.run(`CYPHER thread=${thread} MATCH p = (:Knot {id: 1})-[*]-() RETURN length(p)`);
    expect((await pull(result, 5)).rows).toHaveLength(5);
    await sleep(50);
    const held = 'SHOW TRANSACTIONS YIELD estimatedUsedHeapMemory AS bytes RETURN sum(bytes)';
    expect(await value(database, held)).toBeLessThan(1 << 20);
    expect((await result.discard()).hasRows).toBe(true);
  }
  expect(database.statistics().openTransactions).toBe(0);
});

test('limits on a statement’s length and a transaction’s size name themselves', async () => {
  const database = await open({ limits: { statementLength: 100, transactionBytes: 2 ** 20 / 10 } });
  await expect(run(database, `RETURN '${'x'.repeat(100)}'`)).rejects.toThrow(/limit on statement length is 100/);
  await expect(run(database, 'UNWIND range(1, 1000000) AS i CREATE ({i: i})')).rejects.toThrow(/limit of 0.1 MiB/);
  await run(database, 'UNWIND range(1, 30000) AS i CALL (i) { CREATE ({i: i}) } IN TRANSACTIONS');
  expect(database.statistics().nodes).toBe(30_000);
});

test('closing ends what is running or waiting', async () => {
  const database = await withKnot();
  await run(database.begin(), 'MATCH (n:Knot) SET n.x = 1');
  const texts = [endless, `CYPHER thread=worker ${endless}`, 'MATCH (n:Knot) SET n.x = 2'];
  const outcomes = texts.map((text) => failure(run(database, text)));
  await nextTurn();
  await database.close();
  expect(await Promise.all(outcomes)).toEqual(texts.map(() => 'DatabaseUnavailable'));
  expect(await failure(run(database, 'RETURN 1'))).toBe('DatabaseUnavailable');
});

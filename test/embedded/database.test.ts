import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { storeUsage } from '#dist/core/index.js';
import { type MagpieDatabase, openDatabase } from '#dist/server/index.js';
import { mustRun, scratchFolder, startMagpie } from '../support/index.js';

let db: MagpieDatabase;
beforeEach(async () => void (db = await openDatabase({ memory: true })));
afterEach(() => db.close());

const count = async (of: Pick<MagpieDatabase, 'query'>, pattern = '(n)') =>
  (await of.query(`MATCH ${pattern} RETURN count(*) AS n`))[0].n;
const openTransactions = async () => (await db.query('SHOW TRANSACTIONS')).length - 1;

describe('statements', () => {
  test('rows are plain objects', async () => {
    const [row] = await db.query(
      `CREATE p = (a:Person {name: $name})-[r:KNOWS {since: 2.0}]->(b)
       RETURN a, r, p, 9007199254740993 AS big, {list: [1, null]} AS map, 1 AS __proto__`,
      { name: 'Ann' },
    );
    const a = { id: 0, labels: ['Person'], properties: { name: 'Ann' } };
    const r = { id: 0, type: 'KNOWS', startId: 0, endId: 1, properties: { since: 2 } };
    const p = { nodes: [a, { id: 1, labels: [], properties: {} }], relationships: [r] };
    expect(row).toStrictEqual({ a, r, p, big: 9007199254740993n, map: { list: [1, null] }, ['__proto__']: 1 });
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
    expect(await db.query('CREATE ()')).toEqual([]);
  });

  test('a temporal value prints as its text, and goes back in as itself', async () => {
    const [{ day }] = await db.query("RETURN date('2024-02-29') AS day");
    expect([`${day}`, JSON.stringify(day), inspect(day)]).toEqual(['2024-02-29', '"2024-02-29"', 'DATE 2024-02-29']);
    const parameters = { day, at: new Date(0), bytes: Buffer.from([1]), map: new Map([['k', undefined]]) };
    expect(await db.query('RETURN $day.month AS m, $at.year AS y, $bytes AS b, $map AS k', parameters)).toEqual([
      { m: 2, y: 1970, b: new Uint8Array([1]), k: { k: null } },
    ]);
  });

  test('bad input is rejected with its cause, and leaves no transaction open', async () => {
    const [{ n }] = await db.query('CREATE (n) RETURN n');
    const cycle: any = {};
    cycle.self = cycle;
    await expect(db.query('RETRN 1')).rejects.toMatchObject({ code: 'Neo.ClientError.Statement.SyntaxError' });
    await expect(db.query('RETURN $n', { n: [n] })).rejects.toThrow('cannot be a parameter');
    await expect(db.query('RETURN $n', { n: new Set() })).rejects.toThrow('JavaScript Set');
    await expect(db.query('RETURN $self', cycle)).rejects.toThrow('nested too deeply');
    await expect(db.query('RETURN 1', [1])).rejects.toThrow('must be an object');
    await expect(db.query(1 as any)).rejects.toThrow('must be a string');
    await expect(db.query('RETURN 1', {}, { timeout: 1 } as any)).rejects.toThrow("'timeout' is unknown");
    await expect(db.query('CREATE ()', {}, { readOnly: true })).rejects.toThrow('read access mode');
    await expect(openDatabase({ memory: true, port: 0 } as any)).rejects.toThrow('startServer only');
    await expect(openDatabase({ memroy: true } as any)).rejects.toThrow("'memroy' is unknown");
    expect(await openTransactions()).toBe(0);
  });

  test('execute gives counters and plans', async () => {
    const made = await db.execute('CREATE (n:A {x: 1}) RETURN n.x AS x');
    expect(made).toMatchObject({ columns: ['x'], rows: [{ x: 1 }], counters: { nodesCreated: 1 }, plan: null });
    const { plan, notifications } = await db.execute('EXPLAIN MATCH (n:Missing) RETURN n');
    expect(plan!.operatorType).toMatch(/ProduceResults/);
    expect(notifications[0].code).toMatch(/UnknownLabel/);
  });

  test('a timeout or a signal ends a statement', async () => {
    const endless = 'UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN sum(a % b)';
    await expect(db.query(endless, {}, { timeoutMs: 20 })).rejects.toThrow('timeout');
    await expect(db.query(endless, {}, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });

  test('a loop of short statements lets timers fire, and fake timers stop nothing', async () => {
    let hasFired = false;
    setTimeout(() => (hasFired = true), 1);
    while (!hasFired) await db.query('RETURN 1');
    vi.useFakeTimers();
    try {
      await db.query('UNWIND range(1, 50000) AS i CREATE (:Item {i: i})');
      expect(await count(db)).toBe(50000);
    } finally {
      vi.useRealTimers();
    }
  });
});

describe('transactions and streams', () => {
  test('work commits or rolls back as a whole, and its calls may overlap', async () => {
    const slow = 'UNWIND range(1, 20000) AS i CREATE (:A)';
    const counts = await db.transaction((tx) => Promise.all([tx.query(slow), count(tx), count(db)]));
    expect(counts).toEqual([[], 20000, 0]);
    const failing = db.transaction(async (tx) => {
      await tx.query('CREATE (:B)');
      throw new Error('changed my mind');
    });
    await expect(failing).rejects.toThrow('changed my mind');
    const swallowing = db.transaction(async (tx) => {
      await tx.query('CREATE (:B)');
      await tx.query('RETURN 1 / 0').catch(() => {});
    });
    await expect(swallowing).rejects.toThrow('by zero');
    await db.transaction((tx) => tx.query('CREATE (:B)').then(() => tx.rollback()));
    expect([await count(db, '(:A)'), await count(db, '(:B)'), await openTransactions()]).toEqual([20000, 0, 0]);
  });

  test('a deadlock runs the work again', async () => {
    await db.query('CREATE (:A {n: 0}), (:B {n: 0})');
    let attempts = 0;
    const started = new Set<string>();
    const add = (labels: string[]) =>
      db.transaction(async (tx) => {
        attempts++;
        for (const label of labels) {
          await tx.query(`MATCH (x:${label}) SET x.n = x.n + 1`);
          for (started.add(label); started.size < 2;) await db.query('RETURN 1');
        }
      });
    await Promise.all([add(['A', 'B']), add(['B', 'A'])]);
    expect(await db.query('MATCH (x) RETURN x.n AS n')).toEqual([{ n: 2 }, { n: 2 }]);
    expect(attempts).toBe(3);
  });

  test('a stream computes rows on demand, and leaving it ends its statement', async () => {
    let sum = 0;
    for await (const { i } of db.stream('UNWIND range(1, 2500) AS i RETURN i')) sum += i;
    expect(sum).toBe((2500 * 2501) / 2);
    for await (const _ of db.stream('UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN b')) break;
    for await (const _ of db.stream('UNWIND range(1, 2500) AS i CREATE () RETURN i')) break;
    expect([await count(db), await openTransactions()]).toEqual([2500, 0]);
  });

  test('a transaction may write while it streams, and a stream does not outlive it', async () => {
    const tx = await db.begin();
    for await (const { i } of tx.stream('UNWIND range(1, 3000) AS i RETURN i')) {
      if (i > 1500) break;
      await tx.query('CREATE ({i: $i})', { i });
    }
    const late = tx.stream('UNWIND range(1, 3000) AS i RETURN i');
    await late.next();
    await tx.commit();
    await expect(
      (async () => {
        for await (const _ of late);
      })(),
    ).rejects.toMatchObject({ name: 'DatabaseError' });
    expect(await count(db)).toBe(1500);
  });

  test('watch gives the rows, then each commit, and ends with its signal or the database', async () => {
    await db.query("CREATE (:City {name: 'Oslo'})");
    await db.query('CREATE MATERIALIZED VIEW cities AS MATCH (c:City) RETURN c.name AS name');
    const aborter = new AbortController();
    const [first, second] = [db.watch('cities', { signal: aborter.signal }), db.watch('cities')];
    for (const watcher of [first, second]) {
      expect((await watcher.next()).value!.changes).toEqual([{ row: { name: 'Oslo' }, count: 1 }]);
    }
    const waiting = first.next();
    await db.query('MATCH (c:City) DELETE c');
    for (const next of [waiting, second.next()]) {
      expect((await next).value!.changes).toEqual([{ row: { name: 'Oslo' }, count: -1 }]);
    }
    await expect(db.watch('nothing').next()).rejects.toThrow('No such index');
    const ends = Promise.all([first.next(), second.next()]);
    aborter.abort();
    await db.close();
    expect((await ends).map(({ done }) => done)).toEqual([true, true]);
    await expect(db.query('RETURN 1')).rejects.toThrow('closed');
  });
});

describe('forks', () => {
  const seed = [
    'UNWIND range(1, 50) AS i CREATE (:P {id: i, text: "word" + i})-[:R]->(:Q {on: i % 2 = 0})-[:R]->(:S)',
    'CREATE CONSTRAINT FOR (p:P) REQUIRE p.id IS UNIQUE',
    'CREATE PATH INDEX chain FOR (:P)-[:R]->(q:Q)-[:R]->(:S) WHERE q.on = true',
    'CREATE MATERIALIZED VIEW totals AS MATCH (p:P)-[:R]->(q:Q) WHERE q.later IS NULL RETURN q.on AS on, sum(p.id) AS total',
    'CREATE FULLTEXT INDEX words FOR (p:P) ON EACH [p.text]',
    'CALL db.awaitIndexes()',
  ];
  const stateOf = async (of: MagpieDatabase) => {
    for (const name of ['chain', 'totals']) {
      expect(await of.query('CALL magpie.index.verify($name)', { name })).toMatchObject([{ missing: 0, extra: 0 }]);
    }
    const found = await of.query(
      "CALL db.index.fulltext.queryNodes('words', 'word1 fresh') YIELD node RETURN node.id AS id ORDER BY id",
    );
    return [await count(of, '(:P)-[:R]->(:Q {on: true})-[:R]->(:S)'), ...found.map(({ id }) => id)];
  };

  test('each goes its own way, with its indexes, constraints and names', async () => {
    for (const statement of seed) await db.query(statement);
    const [one, two] = [await db.fork(), await db.fork()];
    await one.query(
      'CREATE (:P:OnlyInOne {id: 99, text: "fresh", mine: 1})-[:R]->(:Q {on: true, later: 1})-[:R]->(:S)',
    );
    await db.query('MATCH (p:P) WHERE p.id <= 10 DETACH DELETE p');
    await two.query('CREATE (:OnlyInTwo {yours: 2})');
    await expect(two.query('CREATE (:P {id: 1})')).rejects.toThrow('already exists');
    const three = await one.fork();
    await one.query('DROP INDEX chain');
    await one.close();
    expect([await stateOf(db), await stateOf(two), await stateOf(three)]).toEqual([[20], [25, 1], [26, 1, 99]]);
    expect(await two.query('CALL db.propertyKeys()')).not.toContainEqual({ propertyKey: 'mine' });
    await db.close();
    expect(await two.query('USE neo4j MATCH (n:OnlyInTwo) RETURN n.yours AS y')).toEqual([{ y: 2 }]);
    expect(await three.query('CYPHER thread=worker MATCH (n:OnlyInOne) RETURN n.mine AS m')).toEqual([{ m: 1 }]);
    await Promise.all([two.close(), three.close()]);
    expect(storeUsage().usedBytes).toBe(0);
  });

  test('an index that is still being built is finished in the fork', async () => {
    await db.query('UNWIND range(1, 60000) AS i CREATE (:A)-[:R]->(:B)');
    await db.query('CREATE PATH INDEX large FOR (:A)-[:R]->(:B)');
    const fork = await db.fork();
    await db.close();
    await fork.query('CALL db.awaitIndexes()');
    expect(await fork.query("CALL magpie.index.verify('large')")).toMatchObject([{ entries: 60000, missing: 0 }]);
    await fork.close();
  });
});

test('a data folder is shared with the server, and a fork leaves it alone', async () => {
  const data = scratchFolder();
  const stored = await openDatabase({ data, database: 'Shop' });
  await stored.query('CREATE (:Item)');
  const fork = await stored.fork();
  await fork.query('CREATE (:Item)');
  await Promise.all([fork.close(), stored.close()]);
  const server = await startMagpie({ data });
  expect(await server.value('USE shop MATCH (n:Item) RETURN count(n)')).toBe(1n);
  await server.close();
});

test('from CommonJS, a program that closes nothing exits, and loses no commit', async () => {
  const data = scratchFolder();
  const entry = join(import.meta.dirname, '../../dist/bundle/index.cjs');
  const program = `require(${JSON.stringify(entry)}).openDatabase({ data: process.argv[1] }).then(async (db) => {
    await db.query('CREATE ()');
    console.log((await db.query('CYPHER thread=worker MATCH (n) RETURN count(n) AS n'))[0].n + '');
  })`;
  for (const expected of ['1\n', '2\n']) {
    expect((await mustRun(process.execPath, ['-e', program, data], { timeout: 60_000 })).stdout).toBe(expected);
  }
});

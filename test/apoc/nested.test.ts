// The procedures that run Cypher, wait, or go on in the background.
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { Client, runIn, scratchFolder, startMagpie } from '../support/index.js';

const magpie = await startMagpie({ limits: { queryMemoryBytes: 8 << 20 } });
afterAll(() => magpie.close());
beforeEach(() => magpie.clear());

const count = (label: string) => magpie.value(`MATCH (n:${label}) RETURN count(n)`);

test('periodic.iterate passes far more rows than fit the memory limit', async () => {
  const call =
    "CALL apoc.periodic.iterate('UNWIND range(1, 300000) AS i RETURN i, toString(i) AS s', 'RETURN 1', {}) YIELD total, failedBatches";
  expect(await magpie.rows(call)).toEqual([[300_000n, 0n]]);
});

test("A batch that needs its caller's lock fails, and does not wait for ever", async () => {
  await magpie.run('CREATE (:A)');
  const call = "CALL apoc.periodic.iterate('MATCH (n:A) RETURN n', 'SET n.i = 2', {}) YIELD failedBatches";
  expect(await magpie.value(`MATCH (n:A) SET n.i = 1 WITH n ${call} RETURN failedBatches`)).toBe(1n);
});

test('runTimeboxed ends at its time, in a loop or in a wait, with the rows so far', async () => {
  const timeboxed = (statement: string) =>
    magpie.rows('CALL apoc.cypher.runTimeboxed($statement, {}, 200) YIELD value RETURN value.t', { statement });
  expect(await timeboxed('UNWIND [0, 60000] AS t CALL apoc.util.sleep(t) RETURN t')).toEqual([[0n]]);
  expect(
    await timeboxed('UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS t WITH t WHERE t + a < 0 RETURN t'),
  ).toEqual([]);
});

test('Jobs run in the background until they are done or cancelled', async () => {
  await magpie.runAll([
    "CALL apoc.periodic.submit('once', 'CREATE (:Once {p: $p})', {params: {p: 1}})",
    "CALL apoc.periodic.countdown('down', 'CREATE (:Down) WITH 1 AS one MATCH (n:Down) RETURN 3 - count(n)', 0)",
    "CALL apoc.periodic.repeat('again', 'CREATE (:Again)', 1)",
  ]);
  const jobs = () => magpie.rows('CALL apoc.periodic.list() YIELD name, done');
  await vi.waitFor(async () => expect(await count('Again')).toBeGreaterThan(1n), 10_000);
  expect([await count('Once {p: 1}'), await count('Down')]).toEqual([1n, 3n]);
  expect(await jobs()).toEqual([
    ['once', true],
    ['down', true],
    ['again', false],
  ]);
  expect(await magpie.rows("CALL apoc.periodic.cancel('again') YIELD cancelled")).toEqual([[true]]);
  expect(await jobs()).toHaveLength(2);
  expect((await magpie.failure("CALL apoc.periodic.submit('bad', 'RETRN')")).message).toContain('SyntaxException');
});

test('atomic.add loses no update', async () => {
  await magpie.run('CREATE (:A {n: 0})');
  await Promise.all(
    Array.from({ length: 40 }, () => magpie.run("MATCH (a:A) CALL apoc.atomic.add(a, 'n', 1) YIELD newValue RETURN 1")),
  );
  expect(await magpie.value('MATCH (a:A) RETURN a.n')).toBe(40n);
});

test('lock.nodes holds a writer back until the transaction ends', async () => {
  await magpie.run('CREATE (:A {n: 0})');
  const session = magpie.driver.session();
  onTestFinished(() => session.close());
  const holder = await session.beginTransaction();
  await runIn(holder, 'MATCH (a:A) CALL apoc.lock.nodes([a]) RETURN 1');
  const writing = magpie.run('MATCH (a:A) SET a.n = a.n * 10');
  await vi.waitFor(async () =>
    expect(
      await magpie.value("SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN count(*)"),
    ).toBe(1n),
  );
  await runIn(holder, 'MATCH (a:A) SET a.n = 1');
  await holder.commit();
  await writing;
  expect(await magpie.value('MATCH (a:A) RETURN a.n')).toBe(10n);
});

test('A name is never read as Cypher', async () => {
  const name = 'x` DETACH DELETE e //';
  await magpie.run('CREATE (:A {k: 1})');
  await magpie.run("CALL apoc.refactor.rename.label('A', $name)", { name });
  await magpie.run("CALL apoc.refactor.rename.nodeProperty('k', $name)", { name });
  expect(
    await magpie.value("CALL apoc.search.nodeAllReduced($where, '=', 1) YIELD labels", { where: { [name]: name } }),
  ).toEqual([name]);
  expect(
    await magpie.value('CALL apoc.cypher.run($text, $given)', { text: 'RETURN 1 AS a', given: { [name]: 1 } }),
  ).toEqual({ a: 1n });
});

test("Nested Cypher, jobs, exports and triggers have the caller's rights", async () => {
  const login = { user: 'neo4j', password: 'a-password' };
  const admin = await startMagpie({ auth: login, importDir: scratchFolder(), allowFileExport: true }, login);
  onTestFinished(() => admin.close());
  await admin.runAll(['CREATE (:A)', "CALL apoc.periodic.repeat('own', 'RETURN 1', 60)"]);
  const refused = {
    reader: [
      "cypher.doIt('CREATE (:A)', {})",
      "cypher.run('CREATE (:A)', {})",
      "export.csv.all('a.csv', {})",
      "periodic.cancel('own')",
      "periodic.submit('j', 'RETURN 1')",
    ],
    editor: [
      ...[
        "cypher.doIt('CREATE (:New)', {})",
        "cypher.runMany('CREATE INDEX FOR (n:A) ON (n.k)', {})",
        'schema.assert({}, {})',
      ],
      ...[
        'cypher.runMany(\'CREATE USER x SET PASSWORD "a-password"\', {})',
        "trigger.install('neo4j', 't', 'RETURN 1', {})",
        "periodic.submit('own', 'RETURN 1')",
      ],
    ],
  };
  for (const [role, calls] of Object.entries(refused)) {
    await admin.runAll([
      `CREATE USER ${role} SET PASSWORD 'a-password' CHANGE NOT REQUIRED`,
      `GRANT ROLE ${role} TO ${role}`,
    ]);
    const client = new Client(admin.uri, { user: role, password: 'a-password' });
    for (const call of calls)
      expect([call, (await client.failure(`CALL apoc.${call}`)).code]).toEqual([
        call,
        'Neo.ClientError.Security.Forbidden',
      ]);
    expect(await client.value("RETURN apoc.cypher.runFirstColumnSingle('MATCH (n) RETURN count(n)', {})")).toBe(1n);
    await client.close();
  }
});

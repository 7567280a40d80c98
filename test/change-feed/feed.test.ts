import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Database, DataDirectory } from '#dist/core/index.js';
import { localRows } from '#dist/server/catalog/index.js';
import {
  type Client,
  createSnbSchema,
  hasData,
  importSnb,
  scratchFolder,
  snbUpdates,
  startMagpie,
} from '../support/index.js';
import { Mirror } from './mirror.js';

const switchTo = (mode: string) => `ALTER DATABASE neo4j SET OPTION txLogEnrichment '${mode}'`;
const current = (client: Client) => client.value('CALL db.cdc.current()');
const eventsAfter = async (client: Client, from: string, selectors: unknown[] = []) =>
  (await client.rows('CALL db.cdc.query($from, $selectors) YIELD event', { from, selectors })).flat();
const codeOf = async (client: Client, from: string) =>
  (await client.failure('CALL db.cdc.query($from)', { from })).code.split('.').at(-1);

async function started(options = {}) {
  const magpie = await startMagpie(options);
  onTestFinished(() => magpie.close());
  return magpie;
}

describe('events and selectors', () => {
  const admin = { user: 'neo4j', password: 'admin-secret' };
  let magpie: Client;
  let start: string;

  beforeAll(async () => {
    magpie = await startMagpie({ auth: admin }, admin);
    await magpie.runAll([
      "CREATE USER bob SET PASSWORD 'bob-secret' CHANGE NOT REQUIRED",
      'GRANT ROLE architect TO bob',
      'CREATE CONSTRAINT FOR (p:Person) REQUIRE p.id IS NODE KEY',
      'CREATE CONSTRAINT FOR ()-[k:KNOWS]-() REQUIRE k.no IS RELATIONSHIP KEY',
      switchTo('DIFF'),
    ]);
    start = await current(magpie);
    await magpie.run("CREATE (:Person {id: 1, name: 'Ann', age: 1})-[:KNOWS {no: 7}]->(:Person:Robot {id: 2})");
    const session = magpie.driver.session({ impersonatedUser: 'bob' });
    await session.run('MATCH (p {id: 1}) SET p:Admin, p.age = 1.0, p.name = p.name', {}, { metadata: { app: 'x' } });
    await session.close();
    await magpie.runAll([
      'CREATE (n:Fleeting) DELETE n',
      'MATCH (p {id: 1}) SET p.age = 5 SET p.age = 1.0',
      'MATCH (p {id: 2}) DETACH DELETE p',
    ]);
  });
  afterAll(() => magpie.close());

  test('an event has the shape that Neo4j documents, and changes that cancel out have none', async () => {
    const rows = await magpie.rows('CALL db.cdc.query($start)', { start });
    expect(rows.map(([, txId, seq, , event]) => `${txId}.${seq} ${event.operation}${event.eventType}`)).toEqual([
      '4.0 cn',
      '4.1 cn',
      '4.2 cr',
      '5.0 un',
      '8.0 dr',
      '8.1 dn',
    ]);
    const elementId = await magpie.value('MATCH (p) RETURN elementId(p)');
    const ann = { elementId, labels: ['Person'], keys: { Person: [{ id: 1n }] } };
    expect(rows[3][4]).toEqual({
      ...ann,
      eventType: 'n',
      operation: 'u',
      state: { before: { labels: [], properties: { age: 1n } }, after: { labels: ['Admin'], properties: { age: 1 } } },
    });
    expect(rows[2][4]).toMatchObject({ type: 'KNOWS', start: ann, keys: [{ no: 7n }], state: { before: null } });
    expect(rows[3][3]).toMatchObject({
      executingUser: 'bob',
      authenticatedUser: 'neo4j',
      captureMode: 'DIFF',
      connectionType: 'bolt',
      txMetadata: { app: 'x' },
    });
    for (const [at, [id]] of rows.entries()) expect(await eventsAfter(magpie, id)).toHaveLength(5 - at);
  });

  test.each([
    [[{ select: 'r' }], 'cr dr'],
    [[{ select: 'e', operation: 'd' }], 'dr dn'],
    [[{ select: 'n', labels: ['Person', 'Admin'] }], 'un'],
    [[{ select: 'n', key: { id: 2n } }], 'cn dn'],
    [[{ select: 'e', changesTo: ['age'] }], 'cn un'],
    [[{ select: 'e', changesTo: ['age', 'name'] }], 'cn'],
    [[{ select: 'r', type: 'KNOWS', start: { labels: ['Admin'] }, end: { select: 'n', key: { id: 2n } } }], 'dr'],
    [[{ select: 'r', type: 'LIKES' }], ''],
    [[{ select: 'e', executingUser: 'bob', authenticatedUser: 'neo4j' }], 'un'],
    [
      [
        { select: 'e', txMetadata: { app: 'x' } },
        { select: 'r', operation: 'c' },
      ],
      'cr un',
    ],
  ])('%o selects %s', async (selectors, expected) => {
    const events = await eventsAfter(magpie, start, selectors);
    expect(events.map(({ operation, eventType }) => operation + eventType).join(' ')).toBe(expected);
  });

  test.each([
    ['{}', "'select' must be"],
    ["{select: 'n', label: 'A'}", "no field 'label'"],
    ["{select: 'n', labels: 'A'}", 'list of strings'],
    ["{select: 'r', start: {operation: 'c'}}", "no field 'operation'"],
    ["{select: 'e', operation: 'create'}", "'c', 'u' or 'd'"],
  ])('the selector %s is refused', async (selector, reason) => {
    expect((await magpie.failure(`CALL db.cdc.query($start, [${selector}])`, { start })).message).toContain(reason);
  });

  test('an identifier holds only for its own database, and only an administrator reads the feed', async () => {
    await magpie.run("CREATE DATABASE other OPTIONS {txLogEnrichment: 'FULL'}");
    expect(await magpie.value('SHOW DATABASE other YIELD options')).toEqual({ txLogEnrichment: 'FULL' });
    expect(await codeOf(magpie, await magpie.value('USE other CALL db.cdc.current()'))).toBe('InvalidIdentifier');
    expect(await codeOf(magpie, 'nonsense')).toBe('InvalidIdentifier');
    const session = magpie.driver.session({ impersonatedUser: 'bob' });
    await expect(session.run('CALL db.cdc.query($start)', { start })).rejects.toThrow('not allowed');
    await session.close();
  });
});

test('identifiers survive a restart, but not a time with the feed off', async () => {
  const data = scratchFolder();
  const first = await startMagpie({ data });
  expect((await first.failure('CALL db.cdc.earliest()')).code).toBe('Neo.DatabaseError.ChangeDataCapture.Disabled');
  await first.runAll(['CREATE (:Before)', switchTo('full'), 'CREATE (:A {x: 1, y: 1})']);
  const from = await current(first);
  await first.run('MATCH (a:A) SET a.x = 2');
  await first.close();
  const second = await started({ data });
  expect((await eventsAfter(second, from)).map(({ state }) => state.after.properties)).toEqual([{ x: 2n, y: 1n }]);
  expect(await eventsAfter(second, await second.value('CALL db.cdc.earliest()'))).toHaveLength(2);
  await second.runAll(['ALTER DATABASE neo4j REMOVE OPTION txLogEnrichment', 'CREATE (:Unseen)', switchTo('FULL')]);
  expect(await codeOf(second, from)).toBe('ScanFailure');
});

test('a transaction that began before the feed was switched on is in it', async () => {
  const magpie = await started();
  const session = magpie.driver.session();
  const transaction = await session.beginTransaction();
  await transaction.run('CREATE (:Early)');
  await magpie.run(switchTo('FULL'));
  await transaction.run('CREATE (:Late)');
  await transaction.commit();
  await session.close();
  expect(await eventsAfter(magpie, await magpie.value('CALL db.cdc.earliest()'))).toHaveLength(2);
});

test.each([
  ['its age', { millis: 1, bytes: 2 ** 40 }, false],
  ['its size', { millis: 2 ** 30, bytes: 1 << 20 }, false],
  ['nothing', { millis: 2 ** 30, bytes: 2 ** 40 }, true],
])('checkpoints trim the feed by %s', async (_, retention, isKept) => {
  const directory = await DataDirectory.open(scratchFolder(), { checkpointBytes: 1 << 20, retention });
  let database = await Database.open({ directory });
  await database.setCaptureMode('FULL');
  const [[from]] = await localRows(database, 'CALL db.cdc.current()');
  for (let at = 0; at < 40; at++) await localRows(database, 'CREATE ({text: $text})', { text: 'x'.repeat(200_000) });
  await database.close();
  database = await Database.open({ directory });
  const count = async (id: string) => (await localRows(database, 'CALL db.cdc.query($id) YIELD seq', { id })).length;
  if (isKept) expect(await count(from)).toBe(40);
  else await expect(count(from)).rejects.toThrow('no longer kept');
  expect((await count((await localRows(database, 'CALL db.cdc.earliest()'))[0][0])) === 40).toBe(isKept);
  await database.close();
  await directory.close();
});

test.each(['DIFF', 'FULL'])(
  'the %s feed of concurrent writers that change and delete rebuilds their graph',
  async (mode) => {
    const magpie = await started({ data: scratchFolder() });
    await magpie.run(switchTo(mode));
    const mirror = new Mirror();
    let from = await current(magpie);
    const statements = [
      'MERGE (a:N {k: $a}) MERGE (b:N {k: $b}) CREATE (a)-[:R {at: date(), list: [$a, $b]}]->(b)',
      'MATCH (a:N {k: $a}) SET a:Marked, a.v = $b',
      'MATCH (a:N {k: $a})-[r]-() SET r = {w: toFloat($b)} REMOVE a:Marked, a.v',
      'MERGE (a:N {k: $b}) CREATE (a)-[:SELF]->(a)',
      'MATCH (a:N {k: $a}) DETACH DELETE a',
    ];
    for (let round = 0; round < 40; round++) {
      const parameters = (at: number) => ({ a: BigInt((round * 7 + at) % 9), b: BigInt((round * 5 + 3 * at) % 11) });
      await Promise.all(statements.map((text, at) => magpie.driver.executeQuery(text, parameters(at))));
      if (round % 7 === 4) from = await mirror.follow(magpie, from);
    }
    expect(mirror.lines()).toEqual((await Mirror.of(magpie)).lines());
    expect(mirror.entities.size).toBeGreaterThan(5);
  },
);

test.skipIf(!hasData('snb'))('the feed of the update stream rebuilds the social network', async () => {
  const data = scratchFolder();
  await importSnb('mini', data);
  const magpie = await started({ data });
  await createSnbSchema(magpie);
  await magpie.run(switchTo('DIFF'));
  const [mirror, from] = [await Mirror.of(magpie), await current(magpie)];
  const size = mirror.entities.size;
  for (const { text, parameters } of snbUpdates('mini').slice(0, 300)) await magpie.run(text, parameters);
  await mirror.follow(magpie, from);
  expect(mirror.entities.size).toBeGreaterThan(size + 200);
  expect(mirror.lines().join('\n') === (await Mirror.of(magpie)).lines().join('\n')).toBe(true);
});

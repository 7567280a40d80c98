import { describe, expect, it } from 'vitest';
import { storeUsage } from '#dist/core/index.js';
import { startServer } from '#dist/server/index.js';
import { RawClient } from '../bolt/raw-client.js';
import { pullAll, run, useServer } from '../bolt/support.js';
import { scratchFolder } from '../support/process.js';
import { outcome } from './support.js';

const count = 'MATCH (n) RETURN count(n)';

describe('databases', () => {
  const bolt = useServer();

  it('are separate, and chosen by name in any case or by USE', async () => {
    const client = await bolt.logIn();
    expect(await outcome(client, 'CREATE DATABASE $name WAIT', { name: 'Shop.EU-1' }, { db: 'system' })).toEqual([
      [bolt.server.uri.replace('bolt://', ''), 'CaughtUp', 'caught up', true],
    ]);
    await outcome(client, 'CREATE ()', {}, { db: 'SHOP.eu-1' });
    expect([await outcome(client, count), await outcome(client, `USE \`shop.eu-1\` ${count}`)]).toEqual([[[0]], [[1]]]);
    expect(await outcome(client, 'SHOW DATABASES YIELD name, type, default')).toEqual([
      ['neo4j', 'standard', true],
      ['shop.eu-1', 'standard', false],
      ['system', 'system', false],
    ]);
    expect(await outcome(client, 'SHOW HOME DATABASE YIELD name')).toEqual([['neo4j']]);

    await outcome(client, 'STOP DATABASE `shop.eu-1`');
    expect(await outcome(client, count, {}, { db: 'shop.eu-1' })).toMatch(/^DatabaseUnavailable/);
    await outcome(client, 'START DATABASE `shop.eu-1`');
    expect(await outcome(client, count, {}, { db: 'shop.eu-1' })).toEqual([[1]]);
    await outcome(client, 'CREATE OR REPLACE DATABASE `shop.eu-1`');
    expect(await outcome(client, count, {}, { db: 'shop.eu-1' })).toEqual([[0]]);
  });

  it('can be dropped under an open transaction, and from inside', async () => {
    const [client, other] = [await bolt.logIn(), await bolt.logIn()];
    await outcome(client, 'CREATE DATABASE doomed');
    await other.ask(['BEGIN', { db: 'doomed' }], run('CREATE ()'), pullAll);
    expect(await outcome(client, 'DROP DATABASE doomed', {}, { db: 'doomed' })).toEqual([]);
    expect((await other.ask(['COMMIT']))[0][0]).toBe('FAILURE');
    expect(await outcome(client, count, {}, { db: 'doomed' })).toBe('DatabaseNotFound: Graph not found: doomed');
    expect(await outcome(client, 'DROP DATABASE doomed IF EXISTS')).toEqual([]);
  });

  it('cost little when empty, and nothing once dropped', async () => {
    const client = await bolt.logIn();
    const names = Array.from({ length: 200 }, (_, number) => `test${number}`);
    const before = storeUsage().usedBytes;
    for (const name of names) await outcome(client, 'CREATE DATABASE $name', { name });
    expect((storeUsage().usedBytes - before) / names.length).toBeLessThanOrEqual(128 * 1024);
    for (const name of names) await outcome(client, 'CREATE ()', {}, { db: name });
    for (const name of names) await outcome(client, 'DROP DATABASE $name', { name });
    expect(storeUsage().usedBytes).toBeLessThanOrEqual(before);
  });

  it.each([
    ['CREATE DATABASE neo4j', 'ExistingDatabaseFound'],
    ['CREATE DATABASE `../up`', 'cannot name a database'],
    ['CREATE DATABASE ab', 'cannot name a database'],
    ['CREATE OR REPLACE DATABASE system', 'cannot name a database'],
    ["CREATE DATABASE seeded OPTIONS {seedURI: 'file:///x'}", 'is not supported'],
    ['DROP DATABASE system', 'Not allowed'],
    ['STOP DATABASE system', 'Not allowed'],
    ['DROP DATABASE nowhere', 'DatabaseNotFound'],
    ['USE system CREATE ()', 'SemanticError'],
  ])('refuse %s', async (statement, message) => {
    expect(await outcome(await bolt.logIn(), statement)).toContain(message);
  });

  it('are not changed in read access mode', async () => {
    expect(await outcome(await bolt.logIn(), 'DROP DATABASE neo4j', {}, { mode: 'r' })).toMatch(/^AccessMode/);
  });

  it('answer what tools ask the system database', async () => {
    const client = await bolt.logIn();
    const ask = (statement: string) => outcome(client, statement, {}, { db: 'system' });
    expect(await ask('CALL dbms.components()')).toEqual([['Neo4j Kernel', ['5.26.0'], 'community']]);
    expect(await ask("CALL dbms.clientConfig() YIELD name, value WHERE name CONTAINS 'auth' RETURN value")).toEqual([
      ['false'],
    ]);
    expect(await ask("CALL dbms.listConfig('transaction.timeout') YIELD value, explicitlySet")).toEqual([
      ['0s', false],
    ]);
    expect(await ask("SHOW SETTINGS 'magpie.message.max_size' YIELD value")).toEqual([['256MiB']]);
    expect(
      await ask("CALL dbms.routing.getRoutingTable({address: 'far:1'}) YIELD servers RETURN servers[0].addresses"),
    ).toEqual([[['far:1']]]);
    expect(await ask('SHOW ROLES')).toEqual([
      ['PUBLIC'],
      ['admin'],
      ['architect'],
      ['editor'],
      ['publisher'],
      ['reader'],
    ]);
  });
});

it('keeps databases, their graphs and their status over a restart', async () => {
  const data = scratchFolder();
  async function session(...statements: string[]) {
    const server = await startServer({ data, port: 0 });
    const client = await RawClient.logIn(server.uri);
    const outcomes = [];
    for (const statement of statements) outcomes.push(await outcome(client, statement));
    await server.close();
    return outcomes;
  }
  const created = ['kept', 'resting', 'gone'].flatMap((name) => [`CREATE DATABASE ${name}`, `USE ${name} CREATE ()`]);
  expect((await session(...created, 'STOP DATABASE resting', 'DROP DATABASE gone')).flat()).toEqual([]);
  expect(
    await session(
      "SHOW DATABASES YIELD name, currentStatus RETURN collect(name + ' ' + currentStatus)",
      'START DATABASE resting',
      'CREATE DATABASE gone',
      ...['kept', 'resting', 'gone'].map((name) => `USE ${name} ${count}`),
    ),
  ).toEqual([[[['kept online', 'neo4j online', 'resting offline', 'system online']]], [], [], [[1]], [[1]], [[0]]]);
});

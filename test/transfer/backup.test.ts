import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Database, GraphBuilder } from '#dist/core/index.js';
import { BackupFile } from '#dist/cli/transfer/backup-file.js';
import { checkDatabase } from '#dist/cli/transfer/check.js';
import { Client, folderWith, runIn, runMagpie, startMagpie } from '../support/index.js';

const admin = { user: 'neo4j', password: 'admin-secret' };
const accountCount = 9000;
const cwd = folderWith({});
const magpie = (...args: string[]) => runMagpie(args, { cwd, env: { NEO4J_PASSWORD: admin.password } });
let server: Client;

/** Moves money and records each move, so that any state but a committed one has the wrong sums. */
async function underWriteLoad<T>(work: Promise<T>) {
  let isDone = false;
  void work.finally(() => (isDone = true));
  for (let move = 0; !isDone; move++) {
    const ids = { from: BigInt((move * 7919) % 100), to: BigInt(accountCount - 1 - (move % 100)) };
    await server.run(
      'MATCH (a:Account {id: $from}), (b:Account {id: $to}) SET a.balance = a.balance - 1, b.balance = b.balance + 1 CREATE (a)-[:PAID]->(b)',
      ids,
    );
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  return work;
}

async function expectConsistent(client: Client) {
  const query = `MATCH (a:Account) RETURN count(*), sum(a.balance),
    sum(abs(a.balance - COUNT { (a)<-[:PAID]-() } + COUNT { (a)-[:PAID]->() })), max(a.balance) > 0`;
  expect(await client.rows(query)).toEqual([[BigInt(accountCount), 0n, 0n, true]]);
}

beforeAll(async () => {
  server = await startMagpie({ auth: admin }, admin);
  await server.runAll([
    'CREATE CONSTRAINT FOR (a:Account) REQUIRE a.id IS UNIQUE',
    `UNWIND range(0, ${accountCount - 1}) AS id CREATE (:Account {id: id, balance: 0})`,
    "CREATE USER ann SET PASSWORD 'ann-secret' CHANGE NOT REQUIRED",
    'GRANT ROLE architect TO ann',
    'CREATE DATABASE other',
    'USE other CREATE (:Elsewhere)',
  ]);
  expect(await underWriteLoad(magpie('backup', '-a', server.uri, 'all.backup'))).toMatchObject({ code: 0 });
});
afterAll(() => server.close());

test('a backup under write load is one committed state, with every database and the users', async () => {
  expect(statSync(join(cwd, 'all.backup')).mode & 0o777).toBe(0o600);
  expect((await magpie('restore', 'all.backup')).stdout).toMatch(/neo4j: 9,000 nodes[^]*other: 1 node[^]*2 users/);
  const restored = await startMagpie({ data: join(cwd, 'data') }, { user: 'ann', password: 'ann-secret' });
  const anybody = new Client(restored.uri);
  await expectConsistent(restored);
  expect((await anybody.failure('RETURN 1')).code).toBe('Neo.ClientError.Security.Unauthorized');
  const session = restored.driver.session({ database: 'other' });
  await session.run('CREATE (:Newer)');
  await Promise.all([anybody.close(), restored.close()]);

  expect(await magpie('restore', 'all.backup', '-d', 'other')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('add --overwrite'),
  });
  expect((await magpie('check', '-d', 'other')).stdout).toContain('OK (2 nodes');
  await magpie('restore', 'all.backup', '-d', 'other', '--overwrite');
  const replaced = await startMagpie({ data: join(cwd, 'data') }, admin);
  onTestFinished(() => replaced.close());
  const later = replaced.driver.session({ database: 'other', bookmarks: session.lastBookmarks() });
  expect((await runIn(later, 'MATCH (n) RETURN labels(n)')).rows).toEqual([[['Elsewhere']]]);
});

test('a backup of a server without a login never takes the login off a data folder', async () => {
  const open = await startMagpie();
  onTestFinished(() => open.close());
  await open.runAll(["CREATE USER bob SET PASSWORD 'bob-secret'", 'CREATE (:Open)']);
  await magpie('backup', '-a', open.uri, 'open.backup');
  await (await startMagpie({ data: join(cwd, 'guarded'), auth: admin }, admin)).close();
  expect((await magpie('restore', 'open.backup', '--data', 'guarded', '--overwrite')).stdout).toContain(
    'Kept the users',
  );
  const restored = await startMagpie({ data: join(cwd, 'guarded') }, admin);
  onTestFinished(() => restored.close());
  expect(await restored.rows('CALL dbms.showCurrentUser() YIELD username MATCH (:Open) RETURN username')).toEqual([
    ['neo4j'],
  ]);
});

test('a dump under write load is one committed state', async () => {
  const { stdout: input } = await underWriteLoad(magpie('dump', '-a', server.uri));
  const target = await startMagpie();
  onTestFinished(() => target.close());
  await runMagpie(['shell', '-a', target.uri], { input });
  await expectConsistent(target);
});

test('only an administrator gets a backup, and no file is replaced unasked', async () => {
  const refused = await magpie(
    'backup',
    '-a',
    server.uri,
    '-u',
    'ann',
    '-p',
    'ann-secret',
    '-d',
    'neo4j',
    'ann.backup',
  );
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/admin|not allowed/) });
  expect(readdirSync(cwd).filter((name) => name.startsWith('ann'))).toEqual([]);
  const ann = new Client(server.uri, { user: 'ann', password: 'ann-secret' });
  onTestFinished(() => ann.close());
  expect((await ann.failure('CALL magpie.backup.users()')).code).toBe('Neo.ClientError.Security.Forbidden');
  expect((await magpie('backup', '-a', server.uri, 'all.backup')).stderr).toContain('add --overwrite');
});

test('a backup that is damaged or cut anywhere is refused', async () => {
  const whole = readFileSync(join(cwd, 'all.backup'));
  const path = join(cwd, 'damaged.backup');
  for (const at of [0, 14, 16, 20, 30, whole.length >> 1, whole.length - 46, whole.length - 35, whole.length - 1]) {
    for (const bytes of [whole.subarray(0, at), whole.map((byte, index) => (index === at ? byte ^ 2 : byte))]) {
      writeFileSync(path, bytes);
      await expect(BackupFile.open(path)).rejects.toThrow(/damaged or cut short|not a Magpie backup|newer Magpie/);
    }
  }
  expect((await magpie('restore', 'damaged.backup', '--data', 'never')).code).toBe(1);
  expect(existsSync(join(cwd, 'never'))).toBe(false);
});

test('check finds a damaged data folder', async () => {
  await magpie('restore', 'all.backup', '--data', 'rotten');
  const files = readdirSync(join(cwd, 'rotten'), { recursive: true, encoding: 'utf8' }).map((name) =>
    join(cwd, 'rotten', name),
  );
  const [largest] = files.sort((a, b) => statSync(b).size - statSync(a).size);
  const bytes = readFileSync(largest);
  writeFileSync(largest, bytes.fill(0x55, bytes.length >> 1, (bytes.length >> 1) + 8));
  expect(await magpie('check', 'rotten')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/neo4j: FAULTY[^]*other: OK/),
  });
});

test('check finds a constraint that does not hold', async () => {
  const builder = new GraphBuilder();
  builder.addNode([builder.tokens.labels.intern('A')]);
  const definition = { kind: 'exists', name: 'named', entity: 'node', labelOrType: 'A', properties: ['name'] };
  builder.setSchema({ nextId: 2, indexes: [], constraints: [{ id: 1, definition }] });
  const graph = builder.finish();
  const database = await Database.open({ graph });
  graph.release();
  onTestFinished(() => database.close());
  expect((await checkDatabase(database)).faults).toEqual(['the constraint named: it has 1 violation']);
});

test('a database with only a schema is not replaced unasked', async () => {
  const source = await startMagpie();
  onTestFinished(() => source.close());
  await source.run('CREATE CONSTRAINT FOR (a:Account) REQUIRE a.id IS UNIQUE');
  await magpie('backup', '-a', source.uri, 'schema.backup');
  expect((await magpie('restore', 'schema.backup', '--data', 'schema')).code).toBe(0);
  expect((await magpie('restore', 'schema.backup', '--data', 'schema')).stderr).toContain('add --overwrite');
});

test('check does not pass a server off as the file that it was given', async () => {
  expect((await magpie('check', 'missing.backup', '-a', server.uri)).stderr).toContain('not both');
  expect((await magpie('check', 'missing.backup')).stderr).toContain('no such file');
});

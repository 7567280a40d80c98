// What of the cluster can be tested with nothing but Node.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Database, DataDirectory } from '#dist/core/index.js';
import { localRows } from '#dist/server/catalog/index.js';
import { settingsProblem } from '#dist/server/cluster/nats.js';
import { routesOf } from '#dist/server/cluster/views.js';
import { streamProblems } from '#dist/server/cluster/stream.js';
import { resolveConfiguration } from '#dist/server/config/index.js';
import { magpieCommand, runMagpie, scratchFolder, startMagpie } from '../support/index.js';

test('only the file that --cluster loads imports NATS', async () => {
  const folder = dirname(magpieCommand);
  const sources = readdirSync(folder)
    .filter((name) => /\.c?js$/.test(name))
    .map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
  const users = sources.filter(([, text]) => text.includes('"@nats-io/')).map(([name]) => name);
  expect(users).toEqual([expect.stringMatching(/^cluster-/)]);
  expect(sources.filter(([, text]) => new RegExp(`(from|import) "./${users[0]}"`).test(text))).toEqual([]);
});

test('settings of NATS that can lose writes are named', () => {
  const sound = { version: '2.15.3', cluster: { name: 'c' }, jetstream: { config: { sync_always: true } } };
  expect(settingsProblem(sound)).toBeNull();
  expect(settingsProblem({ ...sound, jetstream: { config: {} } })).toContain('sync_interval: always');
  expect(settingsProblem({ ...sound, jetstream: {} })).toContain('no JetStream');
  expect(settingsProblem({ ...sound, cluster: {} })).toContain('no cluster');
  expect(settingsProblem({ ...sound, version: '2.9.10' })).toContain('2.15 or later');
  expect(streamProblems({ num_replicas: 1, storage: 'memory', retention: 'limits', max_age: 5 } as any)).toEqual([
    'num_replicas: 3',
    'storage: file',
    'max_age: 0',
  ]);
});

test('options are checked without repeating a password', () => {
  const resolve = (cluster: any, more = {}) => resolveConfiguration({ cluster, ...more });
  expect(resolve({ servers: ['nats://u:p@a', 'tls://b:1'] }).cluster!.monitors).toEqual([
    'http://a:8222',
    'http://b:8222',
  ]);
  expect(() => resolve({ servers: ['http://u:secret@a'] })).toThrow(/^The cluster's 'servers' must be (?!.*secret)/);
  expect(() => resolve({ servers: ['nats://a'], name: 'a.>' })).toThrow("'name' must be");
  expect(() => resolve({ servers: ['nats://a'] }, { memory: true })).toThrow('needs a data folder');
});

test('magpie cluster says how to get nats-server', async () => {
  const missing = join(scratchFolder(), 'nats-server');
  const { code, stderr } = await runMagpie(['cluster', '--nats-server', missing, '--port', '0']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/is not installed.*go install/)]);
});

test('a member that hears no other does not send drivers to the leader that has fallen silent', () => {
  const silent = (address: string, role: string) => ({ address, role, isLive: false });
  const [leader, self] = [silent('a:1', 'leader'), { address: 'b:1', role: 'follower', isLive: true }];
  const roles = (...members: any[]) => routesOf(members).servers.map(({ addresses }) => addresses.join());
  expect(roles(leader, self, silent('c:1', 'follower'))).toEqual(['b:1,c:1', 'b:1', 'b:1,c:1']);
  expect(roles(leader, self)).toEqual(['b:1,a:1', 'b:1', 'b:1,a:1']);
});

test('SHOW SERVERS has a row for a lone server', async () => {
  const magpie = await startMagpie();
  onTestFinished(() => magpie.close());
  expect(await magpie.rows('SHOW SERVERS YIELD health, hosting')).toEqual([['Available', ['neo4j', 'system']]]);
});

/** A database whose own commits are collected in `sent`, as if a cluster had stored them. */
async function replicaIn(directory: DataDirectory, pending?: unknown) {
  const sent: any[] = [];
  const replicate = async (records: readonly unknown[], stored: () => void) => (sent.push(...records), stored());
  const replica = { id: 'same', pending, replicate, refusal: () => null, lostError: () => new Error('lost') };
  const database = await Database.open({ directory, replica: replica as any });
  return { database, sent, run: (text: string) => localRows(database, text) };
}

async function twoFolders() {
  const directories = [await DataDirectory.open(scratchFolder()), await DataDirectory.open(scratchFolder())];
  onTestFinished(async () => void (await Promise.all(directories.map((directory) => directory.close()))));
  return directories;
}

test('a name that never reached the log does not turn into the one that took its id', async () => {
  const directories = await twoFolders();
  const [a, b] = [await replicaIn(directories[0]), await replicaIn(directories[1])];
  await a.run('CREATE (:First)');
  await b.database.replica!.apply(a.sent[0]);
  b.database.replica!.prepareToLead();
  await expect(b.run('CREATE (:RolledBack) WITH 0 AS zero RETURN 1 / zero')).rejects.toThrow('zero');
  await a.run('CREATE (:Second)');
  await expect(b.database.replica!.apply(a.sent[1])).rejects.toThrow('name');
  await b.database.close();
  const again = await replicaIn(directories[1], a.sent[1]);
  expect(await again.run('MATCH (n) RETURN labels(n)[0]')).toEqual([['First'], ['Second']]);
  expect(await again.database.replica!.contradicts(a.sent[1])).toBe(false);
  expect(await again.database.replica!.contradicts({ ...a.sent[1], user: 'other' })).toBe(true);
  await Promise.all([a.database.close(), again.database.close()]);
});

test('an index that a follower is still building stays exact while the leader uses ids again', async () => {
  const directories = await twoFolders();
  const [a, b] = [await replicaIn(directories[0]), await replicaIn(directories[1])];
  await a.run('CREATE (hub:H) WITH hub UNWIND range(1, 300) AS i CREATE (:A {i: i})-[:R]->(hub)-[:S]->(:B {i: i})');
  await a.run('CREATE PATH INDEX paths FOR (:A)-[:R]->(:H)-[:S]->(:B)');
  await a.run('CALL db.awaitIndexes()');
  for (let i = 1; i <= 20; i++) {
    await a.run(`MATCH (:A {i: ${i}})-[r]->() DELETE r`);
    // Until then the leader's storage pins a version that has the id.
    await a.database.replica!.flush();
    await a.run(`MATCH (a:A {i: ${i + 100}}), (hub:H) CREATE (a)-[:R]->(hub)`);
  }
  expect(await a.run('MATCH ()-[r]->() RETURN max(id(r)) < 605')).toEqual([[true]]);
  for (const record of a.sent) {
    await b.database.replica!.apply(record);
    // So that the build has begun before the next commit.
    if (record.number === 2) for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
  }
  await b.run('CALL db.awaitIndexes()');
  expect(await b.run("CALL magpie.index.verify('paths')")).toEqual([[90_000, 0, 0]]);
  b.database.replica!.prepareToLead();
  await b.run('MATCH (hub:H) CREATE (:A)-[:R]->(hub)');
  expect(await b.run('MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN count(DISTINCT n), count(r)')).toEqual([[602, 601]]);
  await Promise.all([a.database.close(), b.database.close()]);
});

// The server's side of the console: its files, the live workload, and live queries over HTTP.
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { LiveWorkload } from '#dist/server/workload/live-workload.js';
import { Client, startMagpie } from '../support/index.js';

const auth = { user: 'neo4j', password: 'a long secret' };
const magpie = await startMagpie({ http: { port: 0 }, auth }, auth);
afterAll(() => magpie.close());
const get = (path: string, headers = {}) => fetch(magpie.server.httpUri + path, { headers });

describe('the files', () => {
  it.each([
    [{ Accept: 'text/html,application/xhtml+xml,*/*;q=0.8' }, 'text/html'],
    [{ Accept: '*/*' }, 'application/json'],
    [{ Accept: 'application/json, text/html' }, 'application/json'],
    [{ Accept: 'text/html;q=0.1, */*' }, 'application/json'],
    [{ Accept: 'text/html, image/gif, image/jpeg, */*; q=.2', 'User-Agent': 'Java/17' }, 'application/json'],
  ])('answers %o at / with %s', async (headers, type) => {
    const response = await get('/', headers);
    expect([response.status, response.headers.get('vary')]).toEqual([200, 'Accept']);
    expect(response.headers.get('content-type')).toContain(type);
  });

  it('sends the page with a strict policy and a new nonce', async () => {
    const nonces = new Set();
    for (const response of [await get('/', { Accept: 'text/html' }), await get('/', { Accept: 'text/html' })]) {
      const policy = response.headers.get('content-security-policy')!;
      expect(policy).toMatch(/default-src 'none'.*frame-ancestors 'none'.*script-src 'self';/);
      expect(policy).not.toContain('unsafe');
      const [, nonce] = /'nonce-(.+)'/.exec(policy)!;
      expect(await response.text()).toContain(`nonce="${nonce}"`);
      nonces.add(nonce);
    }
    expect(nonces.size).toBe(2);
  });

  it('compresses its files, lets them be cached, and serves no others', async () => {
    const [packed, plain] = [
      await get('/console/main.js'),
      await get('/console/main.js', { 'Accept-Encoding': 'gzip;q=0' }),
    ];
    expect([packed, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null]);
    expect(await packed.text()).toBe(await plain.text());
    expect((await get('/console/main.js', { 'If-None-Match': packed.headers.get('etag') })).status).toBe(304);
    for (const name of ['', 'index.html', '..%2F..%2Fpackage.json'])
      expect((await get(`/console/${name}`)).status).toBe(404);
  });
});

describe('the live workload', () => {
  const listing =
    'CALL magpie.workload.statements() YIELD statement, count, failed RETURN statement, count, failed ORDER BY statement';

  it("counts by fingerprint, and shows only an administrator other users' statements", async () => {
    for (const user of ['ann', 'bob'])
      await magpie.run(`CREATE USER ${user} SET PASSWORD 'password' CHANGE NOT REQUIRED`);
    await magpie.runAll(['GRANT ROLE reader TO ann', 'CREATE DATABASE other', 'CALL magpie.workload.clear()']);
    const [ann, bob] = ['ann', 'bob'].map((user) => new Client(magpie.uri, { user, password: 'password' }));
    onTestFinished(async () => void (await Promise.all([ann.close(), bob.close()])));
    await magpie.runAll(['RETURN 6 / 1', 'RETURN 6 / 2', 'EXPLAIN RETURN 1', 'SHOW INDEXES', 'USE other RETURN 1']);
    await expect(magpie.run('RETURN 6 / $n', { n: 0n })).rejects.toThrow('zero');
    await ann.run('RETURN 6 / 3');
    const failed = ['RETURN ? / $n', 1n, 1n];
    expect(await magpie.rows(listing)).toEqual([failed, ['RETURN ? / ?', 3n, 0n]]);
    expect(await ann.rows('CALL magpie.workload.statements() YIELD runs')).toEqual([
      [[{ query: 'RETURN 6 / 3', parameters: {} }]],
    ]);
    await ann.run('CALL magpie.workload.clear()');
    expect(await magpie.rows(listing)).toEqual([failed, ['RETURN ? / ?', 2n, 0n]]);
    for (const name of ['statements', 'advise'])
      await expect(bob.run(`CALL magpie.workload.${name}()`)).rejects.toMatchObject({
        code: 'Neo.ClientError.Security.Forbidden',
      });
    await magpie.run('CREATE OR REPLACE DATABASE other');
    expect(await magpie.rows(`USE other ${listing}`)).toEqual([]);
  });

  it('samples runs exactly, but none with a secret or a large value', async () => {
    await magpie.run('CALL magpie.workload.clear()');
    const kept = { n: 2n ** 62n, list: [1, 'a'] };
    for (const parameters of [{ n: 1n, password: 'hush' }, { n: 'x'.repeat(10_000) }, kept, kept])
      await magpie.run('RETURN $n', parameters);
    expect(await magpie.rows('CALL magpie.workload.statements() YIELD count, runs')).toEqual([
      [4n, [{ query: 'RETURN $n', parameters: kept }]],
    ]);
  });

  it('advises an index, and no longer once it is there', async () => {
    await magpie.runAll(['UNWIND range(1, 30000) AS id CREATE (:Item {id: id})', 'CALL magpie.workload.clear()']);
    for (let id = 0; id < 50; id++) await magpie.run(`MATCH (i:Item {id: ${id}}) RETURN i`);
    const advice =
      'CALL magpie.workload.advise() YIELD createStatement, definition, serves WHERE createStatement IS NOT NULL RETURN createStatement, definition, serves';
    const [[statement, definition, serves]] = await magpie.rows(advice);
    expect([definition, serves]).toMatchObject([
      '(n:Item) ON (n.id)',
      [{ statement: 'MATCH (i:Item {id: ?}) RETURN i', count: 50n }],
    ]);
    await magpie.runAll([statement, 'CALL db.awaitIndexes()']);
    expect(await magpie.rows(advice)).toEqual([]);
    expect(await magpie.rows(listing)).toHaveLength(1);
  });

  it('keeps the slowest statements within its memory', () => {
    const workload = new LiveWorkload(50_000);
    const event = { databaseName: 'neo4j', options: {}, type: 'r', parameters: new Map(), rows: 1, error: null };
    for (let n = 0; n < 5000; n++)
      workload.observe({ ...event, text: `RETURN x${n}`, elapsedMs: n === 7 ? 100 : 1 } as any);
    expect(workload.tallies.length).toBeLessThan(125);
    expect(workload.tallies.map(({ statement }) => statement)).toContain('RETURN x7');
  });

  it('says that there is none without HTTP', async () => {
    const plain = await startMagpie();
    onTestFinished(() => plain.close());
    await expect(plain.run('CALL magpie.workload.statements()')).rejects.toThrow('serves no HTTP');
  });
});

it("sends a view's rows and changes as events, until it is dropped", async () => {
  await magpie.runAll([
    "CREATE (:Note {text: 'a\\n\\nb'})",
    'CREATE MATERIALIZED VIEW `my notes` AS MATCH (n:Note) RETURN n.text AS text',
    'CALL db.awaitIndexes()',
  ]);
  const headers = { Authorization: `Basic ${btoa(`${auth.user}:${auth.password}`)}` };
  expect((await get('/db/neo4j/watch/my%20notes')).status).toBe(401);
  expect((await get('/db/neo4j/watch/missing', headers)).status).toBe(400);
  const response = await get('/db/neo4j/watch/my%20notes', headers);
  expect(response.headers.get('content-type')).toBe('text/event-stream');
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  const readTo = async (end: RegExp) => {
    let text = '';
    while (!end.test(text)) text += (await reader.read()).value ?? expect.fail(`It ended after ${text}`);
    return text.replace(/"commit":\d+/g, '"commit":N');
  };
  const events = (count: number) =>
    `data: {"row":{"text":"a\\n\\nb"},"count":${count},"commit":N}\n\nevent: commit\ndata: {"commit":N}\n\n`;
  expect(await readTo(/event: commit\n.*\n\n/)).toBe(events(1));
  await magpie.run('MATCH (n:Note) DELETE n');
  expect(await readTo(/event: commit\n.*\n\n/)).toBe(events(-1));
  await magpie.run('DROP INDEX `my notes`');
  expect(await readTo(/event: error\n.*\n\n/)).toContain('my notes');
  expect((await reader.read()).done).toBe(true);
});

// Views in a server: live queries, limits, and the ways in which a graph is stored and moved.
import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { type Client, folderWith, runMagpie, scratchFolder, spawnMagpie, startMagpie } from '../support/index.js';

const staff = 'MATCH (:Person)-[:WORKS_AT]->(c:Company) RETURN c.name AS company, count(*) AS staff';
const hire = (company: string) => `MERGE (c:Company {name: '${company}'}) CREATE (:Person)-[:WORKS_AT]->(c)`;
const setUp = [hire('A'), `CREATE MATERIALIZED VIEW staff AS ${staff}`, 'CALL db.awaitIndexes()'];

async function serve(options = {}, statements = setUp) {
  const server = await startMagpie(options);
  onTestFinished(() => server.close());
  await server.runAll(statements);
  return server;
}

/** Watches through a driver with its default fetch size. */
function watchOverBolt(client: Client, name: string) {
  const watcher = { rows: [] as unknown[][], error: null as any };
  client.driver
    .session()
    .run('CALL magpie.index.watch($name)', { name })
    .subscribe({
      onNext: (record) => void watcher.rows.push([record.get('row'), record.get('count')]),
      onError: (error) => void (watcher.error = error),
    });
  return watcher;
}

test('a driver gets the rows and then each commit at once, until the view is dropped', async () => {
  const server = await serve();
  const watcher = watchOverBolt(server, 'staff');
  const row = (company: string, staff: bigint, count: bigint) => [{ company, staff }, count];
  await expect.poll(() => watcher.rows).toEqual([row('A', 1n, 1n)]);
  await server.run(hire('A'));
  await expect.poll(() => watcher.rows.slice(1)).toEqual([row('A', 1n, -1n), row('A', 2n, 1n)]);
  await server.run('DROP INDEX staff');
  await expect.poll(() => watcher.error?.message).toMatch(/'staff' has ended, because it was dropped/);
});

test('HTTP gives the same as server-sent events, in which a value stays data', async () => {
  const server = await serve({ http: { port: 0 } });
  const url = `${server.server.httpUri}/db/neo4j/watch`;
  const abort = new AbortController();
  onTestFinished(() => abort.abort());
  const response = await fetch(`${url}/staff`, { signal: abort.signal });
  expect(response.headers.get('content-type')).toMatch(/^text\/event-stream/);
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  const untilCommit = async () => {
    let text = '';
    while (!/^event: commit\n.*\n\n$/m.test(text)) text += (await reader.read()).value;
    return text.replace(/"commit":\d+/g, '"commit":N');
  };
  const mark = 'event: commit\ndata: {"commit":N}\n\n';
  expect(await untilCommit()).toBe(`data: {"row":{"company":"A","staff":1},"count":1,"commit":N}\n\n${mark}`);
  await server.run(hire('B\\n\\nevent: x'));
  expect(await untilCommit()).toBe(
    `data: {"row":{"company":"B\\n\\nevent: x","staff":1},"count":1,"commit":N}\n\n${mark}`,
  );
  const missing = await fetch(`${url}/nothing`);
  expect([missing.ok, await missing.text()]).toEqual([false, expect.stringContaining('nothing')]);
});

test('a watcher that stops reading holds up no commit, and is ended with the reason', async () => {
  const server = await serve({}, [
    'UNWIND range(1, 20) AS id CREATE (:Note {id: id})',
    'CREATE MATERIALIZED VIEW notes AS MATCH (n:Note) RETURN n.id AS id, n.text AS text',
  ]);
  const session = server.driver.session({ fetchSize: 5 });
  const records = session.run("CALL magpie.index.watch('notes')")[Symbol.asyncIterator]();
  await records.next();
  for (let round = 0; round < 10; round++)
    await server.run('MATCH (n:Note) SET n.text = $text', { text: `${round}`.repeat(60_000) });
  const readOn = async () => {
    while (!(await records.next()).done);
  };
  await expect(readOn()).rejects.toThrow(/fell more than 16 MiB of changes behind/);
});

const hubs = `CREATE (a:Left), (b:Right)
  FOREACH (i IN range(1, 2000) | CREATE (:Start {i: i})-[:IN]->(a), (b)-[:OUT]->(:End {i: i}))`;
const throughHubs = '(s:Start)-[:IN]->(:Left)-[:LINK]->(:Right)-[:OUT]->(e:End)';

test.each([
  ['a chain', `CREATE PATH INDEX paths FOR ${throughHubs}`, ['--store-size', '16m']],
  ['a chain', `CREATE PATH INDEX paths FOR ${throughHubs}`, ['--store-size', '16m', '--path-index-memory', '1g']],
  ['a sorted index', `CREATE PATH INDEX paths FOR ${throughHubs} ON (e.i)`, ['--store-size', '16m']],
  [
    'a view',
    `CREATE MATERIALIZED VIEW paths AS MATCH ${throughHubs} RETURN s, e`,
    ['--store-size', '16m', '--path-index-memory', '1g'],
  ],
])('a relationship that adds 4 million paths commits, and %s fails: %#', async (_, index, flags) => {
  const data = scratchFolder();
  const start = async () => {
    const server = await spawnMagpie(['--data', data, ...flags]);
    onTestFinished(() => server.kill());
    return server;
  };
  const expectFailedIndex = async (server: Client) => {
    await expect
      .poll(() => server.rows("SHOW INDEXES YIELD name, state, failureMessage WHERE name = 'paths'"), {
        timeout: 60_000,
      })
      .toEqual([['paths', 'FAILED', expect.stringMatching(/--store-size|--path-index-memory/)]]);
    expect(await server.value(`MATCH ${throughHubs} RETURN count(*)`)).toBe(4_000_000n);
    await server.run('UNWIND range(1, 5000) AS i CREATE (:Other {i: i})');
  };
  const server = await start();
  await server.runAll([hubs, index, 'CALL db.awaitIndexes()', 'MATCH (a:Left), (b:Right) CREATE (a)-[:LINK]->(b)']);
  await expectFailedIndex(server);
  await server.close();
  await expectFailedIndex(await start());
});

test('views and path indexes come through a restart, a backup and a dump', async () => {
  const cwd = folderWith({});
  const magpie = async (...args: string[]) => expect(await runMagpie(args, { cwd })).toMatchObject({ code: 0 });
  const definitions = async (client: Client) => {
    await client.run('CALL db.awaitIndexes()');
    return [
      await client.rows("SHOW INDEXES YIELD type, state, createStatement WHERE type = 'PATH'"),
      await client.rows('SHOW VIEWS YIELD name, state, entries'),
    ];
  };
  const data = scratchFolder();
  const source = await startMagpie({ data });
  await source.runAll([
    ...setUp,
    hire('B'),
    "CREATE PATH INDEX `odd; name` FOR (a)-[:WORKS_AT]->(c)<-[:WORKS_AT*1..2]-(b) WHERE c.name <> ';' ON (c.name DESC)",
    "CREATE MATERIALIZED VIEW noted AS MATCH (c:Company) // not all\nWHERE c.name <> 'A' RETURN c.name AS name",
  ]);
  const expected = await definitions(source);
  expect(expected.flat()).toHaveLength(3);
  await magpie('backup', '-a', source.uri, 'all.backup');
  writeFileSync(`${cwd}/all.cypher`, (await runMagpie(['dump', '-a', source.uri])).stdout);
  await source.close();

  expect(await definitions(await serve({ data }, []))).toEqual(expected);
  await magpie('restore', 'all.backup', '--data', 'restored');
  expect(await definitions(await serve({ data: `${cwd}/restored` }, []))).toEqual(expected);
  const target = await serve({}, []);
  await magpie('shell', '-a', target.uri, '-f', 'all.cypher');
  expect(await definitions(target)).toEqual(expected);
});

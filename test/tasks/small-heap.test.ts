// Heavy but ordinary use of a server whose heap or store is small: the statement succeeds or is told its limit, the
// process lives, and the folder opens again.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { runIn, scratchFolder, spawnMagpie } from '../support/index.js';

async function serve(heapMebibytes: number | null, flags: string[] = []) {
  const folder = scratchFolder();
  const nodeFlags = heapMebibytes === null ? [] : [`--max-old-space-size=${heapMebibytes}`];
  const start = async () => {
    const started = await spawnMagpie(['--data', folder, ...flags], { nodeFlags });
    onTestFinished(() => started.kill());
    return started;
  };
  const server = await start();
  return { server, reopen: () => server.close().then(start) };
}

const text = (length: number) => `'${'x'.repeat(length)}'`;
const namesItsLimit = { code: 'Neo.TransientError.General.MemoryPoolOutOfMemoryError', message: /limit of [\d.]+ MiB/ };

function expectRefusal(error: any) {
  expect(error.code).toBe(namesItsLimit.code);
  expect(error.message).toMatch(namesItsLimit.message);
}

test('a folder opens although the texts in its index are larger than the heap', async () => {
  const { server, reopen } = await serve(64);
  await server.run(`UNWIND range(1, 100000) AS i
    CALL (i) { CREATE (:Doc {i: i, text: ${text(594)} + (100000 + i * 7919 % 100003)}) } IN TRANSACTIONS OF 5000 ROWS`);
  await server.run('CREATE CONSTRAINT FOR (d:Doc) REQUIRE d.text IS UNIQUE');
  const reopened = await reopen();
  expect(await reopened.value(`MATCH (d:Doc {text: ${text(594)} + '107919'}) RETURN d.i`)).toBe(1n);
  const ends = await reopened.value(`MATCH (d:Doc) WHERE d.text > '' WITH d ORDER BY d.text
    RETURN collect(toInteger(right(d.text, 6)))`);
  expect(ends).toHaveLength(100_000);
  expect(ends.every((end: bigint, at: number) => at === 0 || ends[at - 1] < end)).toBe(true);
});

test('a full-text index is built on more distinct words than the heap holds', async () => {
  const { server } = await serve(32);
  await server.run(`UNWIND range(1, 25000) AS i
    CREATE (:Doc {text: reduce(text = '', word IN range(1, 4) | text + ' ' + i + ${text(200)} + word)})`);
  await server.run('CREATE FULLTEXT INDEX words FOR (d:Doc) ON EACH [d.text]');
  const search = "CALL db.index.fulltext.queryNodes('words', '4321x*') YIELD node RETURN count(node)";
  expect(await server.value(search)).toBe(1n);
});

test('one statement creates 3 million nodes under an existence constraint', async () => {
  const { server, reopen } = await serve(64);
  await server.run('CREATE CONSTRAINT FOR (n:N) REQUIRE n.i IS NOT NULL');
  await server.run('UNWIND range(1, 3000000) AS i CREATE (:N {i: i})');
  const broken = await server.failure('UNWIND range(1, 5000) AS i CREATE (:N {i: CASE WHEN i <> 4321 THEN i END})');
  expect(broken.code).toMatch(/ConstraintValidationFailed/);
  expect(await (await reopen()).value('MATCH (n:N) RETURN count(n)')).toBe(3_000_000n);
});

test('ten statements with a parameter of 20 MB wait for one lock, most of them off the heap', async () => {
  const { server, reopen } = await serve(128);
  await server.run('CREATE (:Lock {size: 0})');
  const add = 'MATCH (l:Lock) SET l.size = l.size + size($text)';
  const large = { text: 'x'.repeat(20e6) };
  const session = server.driver.session();
  const holder = await session.beginTransaction();
  await runIn(holder, add, { text: '' });
  const waiters = Promise.all(Array.from({ length: 10 }, () => server.run(add, large)));
  const blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN count(*)";
  while ((await server.value(blocked)) === 0n) await sleep(20);
  await sleep(1000);
  // The holder's own request does not wait for those who wait for it.
  await runIn(holder, add, large);
  await holder.commit();
  await waiters;
  await session.close();
  expect(await (await reopen()).value('MATCH (l:Lock) RETURN l.size')).toBe(220_000_000n);
});

test('large bodies over HTTP take their turns too', async () => {
  const server = await spawnMagpie(['--http', '127.0.0.1:0'], { nodeFlags: ['--max-old-space-size=128'] });
  onTestFinished(() => server.kill());
  let url;
  while ((url = /http:\/\/127\.0\.0\.1:\d+/.exec(server.output())?.[0]) === undefined) await sleep(10);
  const body = JSON.stringify({
    statement: 'CALL apoc.util.sleep(50) RETURN size($text)',
    parameters: { text: 'x'.repeat(15e6) },
  });
  const request = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body };
  const post = async () => (await (await fetch(`${url}/db/neo4j/query/v2`, request)).json()).data?.values;
  expect(await Promise.all(Array.from({ length: 10 }, post))).toEqual(Array(10).fill([[15e6]]));
});

test('the rows of a top-k are charged', async () => {
  const { server, reopen } = await serve(128);
  await server.run(
    `UNWIND range(1, 1500) AS i CALL (i) { CREATE (:Doc {text: i + ${text(96_000)}}) } IN TRANSACTIONS OF 100 ROWS`,
  );
  const top = (count: number) => `MATCH (d:Doc) WITH d, d.text AS t ORDER BY t LIMIT ${count} SET d.isTop = true`;
  expectRefusal(await server.failure(top(2000)));
  await server.run(top(20));
  expect(await (await reopen()).value('MATCH (d:Doc) RETURN count(d.isTop)')).toBe(20n);
});

test('what nobody has charged fails its statement before it fills the heap', async () => {
  const { server } = await serve(128);
  const lists = Array.from({ length: 12 }, (_, at) => `range(1, 2000000 + ${at}) AS l${at}`);
  const sizes = lists.map((_, at) => `l${at}[toInteger(rand())]`);
  expectRefusal(await server.failure(`CYPHER thread=main WITH ${lists} RETURN ${sizes}`));

  const paused = 'WITH range(1, 2000000) AS list CALL apoc.util.sleep(300) RETURN list[toInteger(rand())]';
  const outcomes = await Promise.allSettled(Array.from({ length: 12 }, () => server.value(paused)));
  expect(outcomes.some(({ status }) => status === 'fulfilled')).toBe(true);
  for (const outcome of outcomes) if (outcome.status === 'rejected') expectRefusal(outcome.reason);

  expectRefusal(await server.failure("UNWIND range(1, 5000000) AS i CREATE (:$('Label' + i))"));
  expect(await server.value(paused)).toBe(1n);
});

test('apoc.meta.stats counts 2,000 labels by 2,000 types', async () => {
  const { server, reopen } = await serve(256);
  await server.run("UNWIND range(1, 2000) AS i CREATE (:$('L' + i))-[:$('T' + i)]->()");
  const stats = 'CALL apoc.meta.stats() YIELD relTypes RETURN size(keys(relTypes)), relTypes.`(:L7)-[:T7]->()`';
  expect(await server.rows(stats)).toEqual([[4000n, 1n]]);
  expect(await (await reopen()).rows(stats)).toEqual([[4000n, 1n]]);
});

test.each([
  ['as they were made', 'MATCH (n:N) WITH n LIMIT 100'],
  ['all over the store', 'MATCH (n:N) WITH n ORDER BY n.i * 7919 % 1009 LIMIT 100'],
])('a full store lets its nodes be deleted, %s', async (_, batch) => {
  const { server, reopen } = await serve(null, ['--store-size', '8m']);
  await server.run('CREATE INDEX FOR (n:N) ON n.text');
  const fill = `UNWIND range($from, $from + $count - 1) AS i
    CREATE (:N {i: i, text: i + ${text(1000)}})-[:R {i: i}]->(:M {i: i})`;
  let from = 0n;
  for (const count of [500n, 20n, 1n]) {
    const refusal = await (async () => {
      for (; ; from += count) await server.run(fill, { from, count });
    })().catch((error) => error);
    expect(refusal.message).toMatch(/limit is 8 MiB \(--store-size\)/);
  }
  await server.run(`${batch} REMOVE n.text`);
  await server.run(`${batch} DETACH DELETE n`);
  const reopened = await reopen();
  while ((await reopened.value(`${batch} DETACH DELETE n RETURN count(*)`)) > 0n);
  await reopened.run(fill, { from: 0n, count: 1000n });
  expect(await reopened.value('MATCH (n:N) RETURN count(n)')).toBe(1000n);
});

test('a heap that stays nearly full fails statements, and not the process', async () => {
  const fill = `import { getHeapStatistics } from 'node:v8';
    process.on('SIGUSR2', () => {
      if (globalThis.ballast) return void (globalThis.ballast = null);
      for (globalThis.ballast = []; getHeapStatistics().used_heap_size < 0.87 * 128 * 2 ** 20; ballast.length % 8 || gc())
        ballast.push(new Array(50000).fill(0));
    });`;
  const nodeFlags = [
    '--max-old-space-size=128',
    '--expose-gc',
    `--import=data:text/javascript,${encodeURIComponent(fill)}`,
  ];
  const server = await spawnMagpie(['--workers', '0'], { nodeFlags });
  onTestFinished(() => server.kill());
  const work = 'UNWIND range(1, 300000) AS i RETURN last(collect(i))';
  expect(await server.value(work)).toBe(300_000n);
  server.child.kill('SIGUSR2');
  await expect.poll(() => server.value(work).catch(() => null), { timeout: 30_000 }).toBe(null);
  for (let round = 0; round < 12; round++) expectRefusal(await server.failure(work));
  server.child.kill('SIGUSR2');
  await expect.poll(() => server.value(work).catch(() => null), { timeout: 30_000 }).toBe(300_000n);
});

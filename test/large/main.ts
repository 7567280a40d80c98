// npm run test:large
// A graph of more than 12 GiB is imported, queried, written, killed and opened again, all with default flags.
// It needs 24 GiB of memory and 20 GB of disk. The server runs on the Node that runs this.
import assert from 'node:assert/strict';
import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { forumOf, linksPerPost } from '../bench/generated-graph.js';
import { freePort, magpieCommand, mustRun, residentBytes, scratchFolder, spawnMagpie } from '../support/index.js';

const { dataset, postCount, authorOf, linkOf, scoreOf } = forumOf(10);
/** Their texts alone are more than one arena holds. */
const pageCount = 1_050_000;
const textOf = (page: number) => `page ${page} `.padEnd(10_000 + (page % 200), `word ${page % 977} `);

async function step<T>(name: string, work: () => Promise<T>) {
  const started = performance.now();
  const result = await work();
  console.log(`${name}: ${((performance.now() - started) / 1000).toFixed(1)} s`);
  return result;
}

const [data, pages] = [scratchFolder(), join(scratchFolder(), 'pages.csv')];
await step('Writing the files', async () => {
  await dataset.folder();
  appendFileSync(pages, 'id:ID(Page),text\n');
  for (let first = 0; first < pageCount; first += 1000)
    appendFileSync(pages, Array.from({ length: 1000 }, (_, at) => `${first + at},${textOf(first + at)}\n`).join(''));
});
await step(`Importing on Node ${process.version}`, async () => {
  const args = [magpieCommand, 'import', '--data', data, ...dataset.importArguments, `--nodes=Page=${pages}`];
  await mustRun(process.execPath, args, { cwd: await dataset.folder(), timeout: 0 });
});
rmSync(pages);

async function open() {
  const http = `127.0.0.1:${await freePort()}`;
  const server = await step('Opening', () => spawnMagpie(['--data', data, '--http', http]));
  const metrics = await (await fetch(`http://${http}/metrics`)).text();
  const gibibytes = Number(/^magpie_store_used_bytes (\S+)/m.exec(metrics)![1]) / 2 ** 30;
  const resident = residentBytes(server.pid) / 2 ** 30;
  console.log(`The store takes ${gibibytes.toFixed(1)} GiB, and the process ${resident.toFixed(1)} GiB.`);
  assert(gibibytes >= 12);
  return server;
}

let [linkedScores, characters] = [0, 0];
for (let post = 0; post < postCount; post++) {
  if (scoreOf(post) >= 100) continue;
  for (let link = 0; link < linksPerPost; link++) linkedScores += scoreOf(linkOf(post, link));
}
for (let page = 0; page < pageCount; page++) characters += 10_000 + (page % 200);
const sampled = Array.from({ length: 300 }, (_, at) => (at * 350_003) % pageCount);
const isRewritten = (page: number) => page % 1000 === 0;

async function check(server: any, expectedText: (page: number) => string) {
  const linked = 'MATCH (p:Post)-[:LINKS_TO]->(q) WHERE p.score < 100 RETURN sum(q.score)';
  assert.equal(await server.value(linked), BigInt(linkedScores));
  assert.equal(await server.value('MATCH (p:Page) RETURN sum(size(p.text))'), BigInt(characters));
  for (const page of [...sampled, pageCount - 1000, pageCount - 1]) {
    const id = BigInt(page);
    assert.equal(await server.value('MATCH (p:Page {id: $id}) RETURN p.text', { id }), expectedText(page));
    const author = await server.value('MATCH (u)-[:WROTE]->(:Post {id: $id * 8}) RETURN u.id', { id });
    assert.equal(author, BigInt(authorOf(page * 8)));
  }
}

let server = await open();
await step('Indexing', () => server.runAll([...dataset.schema, 'CREATE INDEX FOR (p:Page) ON p.id']));
await step('Querying', () => check(server, textOf));
await step('Writing', async () => {
  await server.run('MATCH (p:Page) WHERE p.id % 1000 = 0 SET p.text = toUpper(p.text)');
  for (const page of sampled)
    await server.run('MATCH (p:Page {id: $id}), (q:Post {id: $id}) CREATE (q)-[:CITES]->(p)', { id: BigInt(page) });
});
await server.kill();

server = await open();
await step('Querying after the kill', async () => {
  await check(server, (page) => (isRewritten(page) ? textOf(page).toUpperCase() : textOf(page)));
  const cited = await server.rows('MATCH (q:Post)-[:CITES]->(p:Page) WHERE p.id = q.id RETURN p.id ORDER BY p.id');
  assert.deepEqual(
    cited.flat().map(Number),
    sampled.toSorted((a, b) => a - b),
  );
});
await server.close();
console.log('Passed.');

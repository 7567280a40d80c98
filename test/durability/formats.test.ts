import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DataDirectory, FORMAT_VERSION, metadataOf } from '#dist/core/durability/index.js';
import { recoverCommit } from '#dist/core/transaction/index.js';
import { runIn, runMagpie, scratchFolder, spawnMagpie, startMagpie } from '../support/index.js';
import { contentsOf, fixturePath, login, unpack } from './fixture.js';

const formats = Array.from({ length: FORMAT_VERSION }, (_, index) => index + 1);

test.each(formats)(
  'a data folder of format %i opens whole, and again after its log is checkpointed',
  async (format) => {
    const data = unpack(format);
    for (let opening = 0; opening < 2; opening++) {
      const server = await startMagpie({ data }, login);
      const contents = await contentsOf(server).finally(() => server.close());
      expect(contents).toBe(readFileSync(fixturePath(`${format}.txt`), 'utf8'));
    }
  },
);

test.each(formats)('a backup of format %i restores whole', async (format) => {
  const data = scratchFolder();
  expect(await runMagpie(['restore', fixturePath(`${format}.backup`), '--data', data])).toMatchObject({ code: 0 });
  const server = await startMagpie({ data }, login);
  expect(await contentsOf(server).finally(() => server.close())).toBe(
    readFileSync(fixturePath(`${format}.txt`), 'utf8'),
  );
});

const formatOf = (data: string) => JSON.parse(readFileSync(join(data, 'magpie.json'), 'utf8')).format;

async function loggedCommits(data: string) {
  const records: any[] = [];
  const directory = await DataDirectory.open(data);
  const { graph } = await directory.openDatabase('neo4j', {
    inspect: true,
    replay(draft: any, changes: Uint8Array, record: any) {
      recoverCommit(draft, changes);
      records.push(record);
    },
  });
  graph.release();
  await directory.close();
  return records;
}

test('the commits of format 2 keep their time, user and metadata', async () => {
  const records = await loggedCommits(unpack(2));
  expect(records).toHaveLength(19);
  for (const record of records) {
    expect([record.user, metadataOf(record)]).toEqual(['neo4j', new Map([['part', 'Logged']])]);
    expect(record.timeMillis).toBeGreaterThanOrEqual(record.startMillis);
    expect(record.startMillis).toBeGreaterThan(Date.UTC(2025));
  }
});

test('serving a folder of format 1 upgrades it, and its log then holds commits of both formats', async () => {
  const data = unpack(1);
  const server = await spawnMagpie(['--data', data], { login });
  expect(formatOf(data)).toBe(FORMAT_VERSION);
  await runIn(server.driver.session(), 'MATCH (n:Logged {id: 1}) SET n:Upgraded');
  const contents = await contentsOf(server);
  await server.kill();
  expect(server.output()).toContain('upgraded from format 1');

  const records = await loggedCommits(data);
  expect(records.map(({ user }) => user)).toEqual([...Array(19).fill(null), 'neo4j']);
  const reopened = await startMagpie({ data }, login);
  expect(await contentsOf(reopened).finally(() => reopened.close())).toBe(contents);
});

test('a restore that is refused leaves a folder in format 1', async () => {
  const data = unpack(1);
  const { stderr } = await runMagpie(['restore', fixturePath('2.backup'), '--data', data]);
  expect([stderr, formatOf(data)]).toEqual([expect.stringContaining('already has data'), 1]);
});

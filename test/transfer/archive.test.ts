import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { parseMoment } from '#dist/cli/transfer/archived-log.js';
import { folderWith, runMagpie, spawnMagpie, startMagpie } from '../support/index.js';

const cwd = folderWith({});
const [data, archive] = [join(cwd, 'live'), join(cwd, 'archive')];
const magpie = (...args: string[]) => runMagpie(args, { cwd });
const restore = (target: string, from: string, ...args: string[]) =>
  magpie('restore', 'base.backup', '--data', target, '--archive', from, ...args);
const segmentsIn = (root: string) => {
  const folder = join(root, readdirSync(root)[0]);
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
};
let beforeMistake: { graph: string[]; time: string };

async function contentsOf(folder: string) {
  const server = await startMagpie({ data: join(cwd, folder) });
  const contents = { graph: await server.graph(), indexes: await server.rows('SHOW RANGE INDEXES YIELD name') };
  await server.close();
  return contents;
}

beforeAll(async () => {
  const first = await spawnMagpie(['--data', data, '--archive', archive]);
  await first.run('UNWIND range(1, 20) AS id CREATE (:Person {id: id})');
  // This name is in memory when the backup is taken, but the crash gives its id to another.
  await first.failure('CREATE (:NeverCommitted) WITH 0 AS zero RETURN 1 / zero');
  expect(await magpie('backup', '-a', first.uri, 'base.backup')).toMatchObject({ code: 0 });
  await first.kill();
  const second = await spawnMagpie(['--data', data, '--archive', archive]);
  await second.run('MATCH (a:Person), (b:Person {id: a.id + 1}) CREATE (a)-[:KNOWS {since: date()}]->(b), (:City)');
  await second.close();
  appendFileSync(segmentsIn(archive).at(-1)!, Buffer.from([0, 0, 1, 0, 9, 9]));
  const third = await startMagpie({ data, archive });
  await third.runAll(['CREATE INDEX ids FOR (p:Person) ON (p.id)', "MATCH (p {id: 3}) SET p.name = 'Cy'"]);
  beforeMistake = { graph: await third.graph(), time: new Date().toISOString() };
  await sleep(5);
  await third.runAll(['MATCH (p:Person) DETACH DELETE p', 'CREATE (:Afterwards)']);
  await third.close();
});

test('after a mistaken DETACH DELETE, its commit is found, and a restore gives the graph just before it', async () => {
  const lines = (await restore('unused', archive, '--list')).stdout.split('\n').map((line) => line.split('\t'));
  expect(lines.find((fields) => fields[6] === '39')![1]).toBe('5');
  expect(existsSync(join(cwd, 'unused'))).toBe(false);
  for (const [folder, until] of [
    ['by-commit', '4'],
    ['by-time', beforeMistake.time],
  ]) {
    expect((await restore(folder, archive, '--until', until)).stdout).toMatch(
      /39 nodes, 19 rel.*as of commit 4 at [^,]*$/,
    );
    expect(await contentsOf(folder)).toEqual({ graph: beforeMistake.graph, indexes: [['ids']] });
  }
});

test('without --until it restores all that the archive has', async () => {
  expect((await restore('whole', archive)).stdout).toMatch(/as of commit 6 .*where the archive ends/);
  expect(await contentsOf('whole')).toEqual(await contentsOf('live'));
});

test('a gap, damage, or a moment out of reach is an error, and nothing is restored', async () => {
  const copyWith = (name: string, change: (segments: string[]) => void) => {
    cpSync(archive, join(cwd, name), { recursive: true });
    change(segmentsIn(join(cwd, name)));
    return name;
  };
  const flip = (path: string) =>
    writeFileSync(
      path,
      readFileSync(path).map((byte, at, all) => (at === all.length - 2 ? ~byte : byte)),
    );
  for (const [args, reason] of [
    [[copyWith('gap', (segments) => rmSync(segments.at(-2)!))], /lacks the commits from 2 to 2.*--until 1/],
    [[copyWith('flipped', (segments) => flip(segments.at(-1)!))], /is damaged.*--until 5/],
    [[archive, '--until', '7'], /ends at commit 6/],
    [[archive, '--until', '2001-01-01T00:00Z'], /Use an earlier backup/],
    [[cwd], /is no archive of the database 'neo4j'/],
  ] as [[string, ...string[]], RegExp][]) {
    expect(await restore('never', ...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(reason) });
  }
  expect(existsSync(join(cwd, 'never'))).toBe(false);
});

test('a moment is a commit, or a real time with its zone', () => {
  expect(parseMoment('12')).toEqual({ commit: 12 });
  expect(parseMoment('2026-03-01 14:30+01:00')).toEqual({ timeMillis: Date.UTC(2026, 2, 1, 13, 30) });
  for (const text of ['2026-03-01T14:30:00', '2026-03-01', '2026-02-30T10:00Z', '03/01/2026', '-1', ''])
    expect(() => parseMoment(text)).toThrow('with its zone');
});

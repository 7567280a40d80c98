import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { dataPath, folderWith, hasData, mustRun, runProgram, scratchFolder } from '../support/index.js';

const scripts = fileURLToPath(new URL('../../scripts', import.meta.url));
const host = scratchFolder();
let pinned: { repository: string; commit: string };

beforeAll(async () => {
  const cwd = join(host, 'owner', 'graphs');
  mkdirSync(join(cwd, 'data', 'deep'), { recursive: true });
  const git = (...args: string[]) =>
    mustRun('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd });
  const files = { 'data/a.csv': 'pinned\r\n', 'data/deep/b.csv': 'b', 'query.log': 'log', 'unwanted.bin': '' };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  await mustRun('tar', ['-czf', 'packed.tar.gz', '-C', folderWith({ 'train.txt': 'triples' }), 'train.txt'], { cwd });
  await git('init');
  await git('config', 'uploadpack.allowFilter', 'true');
  await git('-c', 'core.autocrlf=false', 'add', '.');
  await git('commit', '-m', 'Pinned');
  pinned = { repository: 'owner/graphs', commit: (await git('rev-parse', 'HEAD')).stdout.trim() };
  writeFileSync(join(cwd, 'data/a.csv'), 'later');
  await git('commit', '-am', 'Later');
});

function fetchInto(folder: string, sets: object, ...names: string[]) {
  const list = join(folderWith({ 'sets.json': JSON.stringify(sets) }), 'sets.json');
  const args = [join(scripts, 'data.js'), '--from', pathToFileURL(host).href, '--sets', list, ...names];
  return runProgram(process.execPath, args, { env: { MAGPIE_TEST_DATA: folder } });
}

function contentsOf(folder: string) {
  const files = (readdirSync(folder, { recursive: true }) as string[]).filter(
    (file) => statSync(join(folder, file)).isFile() && !file.endsWith('SOURCE.txt'),
  );
  return Object.fromEntries(
    files.map((file) => [file.replaceAll('\\', '/'), readFileSync(join(folder, file), 'utf8')]),
  );
}

test('the wanted paths are fetched at their commit, moved and unpacked, and only once', async () => {
  const folder = join(scratchFolder(), 'new');
  const sets = {
    one: { ...pinned, paths: ['data', 'query.log'], moved: { 'query.log': 'neo4j.log' } },
    two: { ...pinned, paths: ['packed.tar.gz', 'data/deep'], unpacked: ['packed.tar.gz'], moved: { 'data/deep': '.' } },
  };
  expect(await fetchInto(folder, sets, 'one')).toEqual({ code: 0, stdout: 'one: fetched\n', stderr: '' });
  expect(await fetchInto(folder, sets)).toEqual({ code: 0, stdout: 'one: already there\ntwo: fetched\n', stderr: '' });
  expect(contentsOf(folder)).toEqual({
    'one/data/a.csv': 'pinned\r\n',
    'one/data/deep/b.csv': 'b',
    'one/neo4j.log': 'log',
    'two/train.txt': 'triples',
    'two/b.csv': 'b',
  });
});

test('a set that fails leaves nothing and stops no other, and a folder of unknown origin is kept', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'own'));
  const good = { ...pinned, paths: ['query.log'] };
  const sets = {
    gone: { ...good, repository: 'owner/gone' },
    rewritten: { ...good, commit: '1'.repeat(40) },
    moved: { ...good, paths: ['query.log', 'missing'] },
    own: good,
    good,
  };
  const { code, stderr } = await fetchInto(folder, sets);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^gone: git failed.*\nrewritten: git failed.*\nmoved: .* has no missing.*\nown: .*remove it/);
  expect(readdirSync(folder).sort()).toEqual(['good', 'own']);
  expect((await fetchInto(folder, sets, 'snb')).stderr).toContain('snb cannot be fetched');
});

test('the list describes the data that the tests read', () => {
  for (const [name, set] of Object.entries<any>(JSON.parse(readFileSync(join(scripts, 'data-sets.json'), 'utf8')))) {
    if (!hasData(name)) continue;
    expect(readFileSync(dataPath(name, 'SOURCE.txt'), 'utf8')).toContain(set.commit);
    const placed = set.paths.filter((path: string) => !set.unpacked?.includes(path));
    expect(placed.filter((path: string) => !existsSync(dataPath(name, set.moved?.[path] ?? path)))).toEqual([]);
  }
});

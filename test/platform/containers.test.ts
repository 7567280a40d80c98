import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readGroupLimits } from '#dist/core/platform/index.js';
import { residentBytes, scratchFolder, spawnMagpie } from '../support/index.js';

const mebibyte = 2 ** 20;

/** A stand-in for /proc/self and the mounts that it names. `@` is the folder's path. */
function system(files: Record<string, string | number>) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), `${text}\n`.replaceAll('@', folder));
  }
  return folder;
}

const version2 = { cgroup: '0::/', mountinfo: '31 25 0:27 / @/v2 rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate' };
const version1 = {
  cgroup: '5:cpuset:/other\n4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n0::/',
  mountinfo: [
    '20 1 8:1 / / rw - ext4 /dev/sda1 rw,memory',
    '40 36 0:36 /docker/abc @/my\\040memory ro master:3 - cgroup cgroup rw,memory',
    '41 36 0:37 / @/cpu ro - cgroup cgroup rw,cpu,cpuacct',
  ].join('\n'),
};

test.each([
  ['a container, version 2', { ...version2, 'v2/memory.max': 5000, 'v2/cpu.max': '150000 100000' }, 5000, 1.5],
  ['version 2 without limits', { ...version2, 'v2/memory.max': 'max', 'v2/cpu.max': 'max 100000' }, Infinity, Infinity],
  [
    'a service inside a limited slice',
    {
      ...version2,
      cgroup: '0::/a.slice/b:c.service',
      'v2/a.slice/memory.max': 7000,
      'v2/a.slice/cpu.max': '50000 100000',
      'v2/a.slice/b:c.service/memory.max': 9000,
      'v2/a.slice/b:c.service/memory.high': 6000,
      'v2/a.slice/b:c.service/cpu.max': 'max 100000',
    },
    6000,
    0.5,
  ],
  [
    'a container, version 1',
    {
      ...version1,
      'my memory/memory.limit_in_bytes': 4000,
      'cpu/cpu.cfs_quota_us': -1,
      'cpu/cpu.cfs_period_us': 100000,
      'cpu/docker/abc/cpu.cfs_quota_us': 300000,
      'cpu/docker/abc/cpu.cfs_period_us': 100000,
    },
    4000,
    3,
  ],
  ['files that make no sense', { ...version2, 'v2/memory.max': 'lots', 'v2/cpu.max': '5' }, Infinity, Infinity],
  ['a system without control groups', {}, Infinity, Infinity],
])('the limits of %s are read', (_, files, memoryBytes, processors) => {
  expect(readGroupLimits(system(files))).toEqual({ memoryBytes, processors });
});

/** A server that finds these limits where it looks for those of its container. */
async function contained(memoryBytes: number, cpu: string, flags: string[] = [], nodeFlags: string[] = []) {
  const redirect = `const fs = require('node:fs'), { readFileSync } = fs;
    fs.readFileSync = (path, ...rest) => readFileSync(/^.proc.self./.test(path) ? __dirname + path.slice(10) : path, ...rest);`;
  const folder = system({ ...version2, 'v2/memory.max': memoryBytes, 'v2/cpu.max': cpu, 'redirect.cjs': redirect });
  const server = await spawnMagpie(flags, { nodeFlags: [...nodeFlags, '--require', join(folder, 'redirect.cjs')] });
  onTestFinished(() => server.close());
  return { server, settings: Object.fromEntries(await server.rows('SHOW SETTINGS YIELD name, value')) };
}

test('the defaults fit a container, which refuses before it would be killed', async () => {
  const { server, settings } = await contained(384 * mebibyte, '400000 100000');
  expect(settings).toMatchObject({
    'magpie.store.size': '144MiB',
    'magpie.path_index.memory': '36MiB',
    'db.memory.transaction.max': '19MiB',
    'magpie.message.max_memory': '32MiB',
    'magpie.workers': '1',
  });
  const fill = 'UNWIND range(1, 2000) AS i CREATE (:Text {text: $text + i})';
  const text = 'x'.repeat(4000);
  const filling = async () => {
    for (let round = 0; round < 30; round++) await server.run(fill, { text });
  };
  await expect(filling()).rejects.toThrow('The store is full');
  const { message } = await server.failure('MATCH (n:Text) RETURN last(collect(n.text))');
  expect(message).toContain('memory limit');
  expect(residentBytes(server.pid)).toBeLessThan(384 * mebibyte);
});

test('workers follow the share of processor time', async () => {
  expect((await contained(1024 * mebibyte, '50000 100000')).settings['magpie.workers']).toBe('1');
  const { settings } = await contained(1024 * mebibyte, '150000 100000');
  expect(settings['magpie.workers']).toBe(`${Math.min(2, availableParallelism())}`);
});

test('chosen sizes win, and the budget of path indexes follows the store', async () => {
  const { settings } = await contained(
    384 * mebibyte,
    'max 100000',
    ['--store-size', '300m'],
    ['--max-old-space-size=200'],
  );
  expect(settings).toMatchObject({ 'magpie.store.size': '300MiB', 'magpie.path_index.memory': '75MiB' });
  expect(parseInt(settings['db.memory.transaction.max'])).toBeGreaterThanOrEqual(40);
});

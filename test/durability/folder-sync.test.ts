import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mustRun, scratchFolder } from '../support/index.js';

const hasStrace = spawnSync('strace', ['-o', '/dev/null', 'true']).status === 0;
const levelDisk = new URL('../../dist/core/durability/level-disk.js', import.meta.url);

const writer = `
  import { randomBytes } from 'node:crypto';
  import { writeSync } from 'node:fs';
  import { LevelDisk } from '${levelDisk}';
  const store = await new LevelDisk(process.argv[1], () => {}).openStore(1, 'log', true);
  for (let write = 0, compaction; write < 300; write++) {
    if (write === 150) compaction = store.compact('a', 'z');
    await store.put([['key ' + write, randomBytes(50_000)]]);
    writeSync(1, 'ACKNOWLEDGED');
    if (write === 299) await compaction;
  }
  await store.close();`;

test.skipIf(!hasStrace)('a write returns only once the name of its log file is synced (needs strace)', async () => {
  const folder = scratchFolder();
  const trace = ['-f', '-y', '-o', join(folder, 'trace'), '-e', 'trace=openat,fsync,fdatasync,write'];
  await mustRun('strace', [...trace, process.execPath, '--input-type=module', '-e', writer, join(folder, 'data')]);

  const unsynced = new Set<string>();
  const written = new Set<string>();
  let [current, early] = ['', 0];
  for (const line of readFileSync(join(folder, 'trace'), 'utf8').split('\n')) {
    const log = /\/log\/\d+\.log/.exec(line)?.[0];
    if (log !== undefined && line.includes('O_CREAT')) unsynced.add(log);
    else if (log !== undefined && line.includes('fdatasync(')) written.add((current = log));
    else if (/fsync\(\d+<[^>]*\/log>/.test(line)) unsynced.clear();
    else if (line.includes('ACKNOWLEDGED') && unsynced.has(current)) early++;
  }
  expect(written.size).toBeGreaterThan(3);
  expect(early).toBe(0);
});

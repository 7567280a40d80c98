import { readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { LevelDisk } from '#dist/core/durability/level-disk.js';
import { scratchFolder } from '../support/index.js';

test.skipIf(process.platform !== 'linux')('a write returns only once the name of its log file is synced', async () => {
  const data = scratchFolder();
  const folder = join(data, 'databases', '1', 'log');
  const newestLog = () =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.log'))
      .sort()
      .at(-1);

  // LevelDB syncs in its own code, so every sync that Node sees is ours.
  const handle = await open(data);
  const prototype = Object.getPrototypeOf(handle);
  await handle.close();
  const store = await new LevelDisk(data, () => {}).openStore(1, 'log', true);
  const synced = [newestLog()];
  const { sync } = prototype;
  const spy = vi.spyOn(prototype, 'sync').mockImplementation(async function (this: unknown) {
    const name = newestLog();
    await sync.call(this);
    synced.push(name);
  });
  onTestFinished(() => spy.mockRestore());

  for (let write = 0; write < 24; write++) {
    if (write === 20) await store.compact('a', 'z');
    await store.put([[`key ${write}`, new Uint8Array(500_000)]]);
    expect(synced.at(-1)).toBe(newestLog());
  }
  await store.close();
  expect(synced.length).toBeGreaterThan(3);
  expect(new Set(synced).size).toBe(synced.length);
});

import { once } from 'node:events';
import { expect, test } from 'vitest';
import { demoQuery } from '#dist/cli/demo-graph.js';
import { captureOutput, Client, magpieCommand, spawnChild } from '../support/index.js';

test('the demo shows both times, and then serves its graph with the index in use', async () => {
  const child = spawnChild(process.execPath, [magpieCommand, 'demo', '--listen', '127.0.0.1:0']);
  const output = captureOutput(child);
  await expect.poll(output, { timeout: 100_000 }).toMatch(/Ctrl-C|magpie: /);
  expect(output()).toMatch(
    /"Campaign 1" \| \d+[^]*Without a path index: [\d.]+ ms[^]*With the path index: .*the same rows/,
  );

  const client = new Client(/ready at (\S+)/.exec(output())![1]);
  expect(
    JSON.stringify((await client.run(`EXPLAIN ${demoQuery}`)).summary.plan, (_, value) =>
      typeof value === 'bigint' ? 0 : value,
    ),
  ).toContain('PathIndex');
  await client.close();
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

import { once } from 'node:events';
import { expect, test } from 'vitest';
import { demoCases } from '#dist/cli/demo-graph.js';
import { captureOutput, Client, magpieCommand, spawnChild } from '../support/index.js';

test('the demo shows both times, and then serves its graph with the index in use', async () => {
  const child = spawnChild(process.execPath, [magpieCommand, 'demo', '--listen', '127.0.0.1:0']);
  const output = captureOutput(child);
  await expect.poll(output, { timeout: 100_000 }).toMatch(/Ctrl-C|magpie: /);
  expect(output()).toMatch(/(Without an index: [\d.]+ ms[^]*With it: [^]*){2}50000 +\| "Product 1"[^]*\| "City 7"/);

  const client = new Client(/ready at (\S+)/.exec(output())![1]);
  const plans = [];
  for (const { query, parameters } of demoCases) {
    const { plan } = (await client.run(`EXPLAIN ${query}`, parameters)).summary;
    plans.push(JSON.stringify(plan, (_, value) => (typeof value === 'bigint' ? 0 : value)));
  }
  expect(plans).toEqual([expect.stringContaining('PathIndexSeek'), expect.stringContaining('ViewScan')]);
  await client.close();
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

// The short form of `npm run test:cluster:long`.
import { expect, test } from 'vitest';
import { Random } from '../differential/random.js';
import { runTrial } from './faults.js';

const source = new Random(1);
const random = () => source.fraction();
// The clients of a leader that is cut off wait for this long.
const flags = ['--cluster-commit-timeout', '3s'];

test.concurrent('the history through kills, freezes and cuts has no anomaly, and the members end equal', async () => {
  const faults = [
    'leader frozen',
    'leader cut off',
    'both leaders killed',
    'leader killed, its disk lost',
    'leader stopped',
  ];
  const { anomalies, history, readers, halted } = await runTrial({ faults, random, flags });
  expect([anomalies, halted]).toEqual([[], []]);
  expect(history.filter((one) => one.kind === 'append' && one.outcome === 'acknowledged').length).toBeGreaterThan(5);
  expect(readers.size).toBeGreaterThan(1);
});

test.concurrent('the checker catches a leader that acknowledges too early, and that member stops serving', async () => {
  const { anomalies, halted } = await runTrial({ faults: ['leader killed'], random, sabotage: true });
  expect(anomalies).toContainEqual(expect.stringMatching(/^lost: /));
  expect(halted).not.toEqual([]);
});

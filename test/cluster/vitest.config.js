import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// These need nats-server, so they are not part of `npm test`. They mostly wait, so all files run at once.
export default defineConfig({
  test: {
    ...base.test,
    include: ['test/cluster/*.nats.ts'],
    maxWorkers: 3,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});

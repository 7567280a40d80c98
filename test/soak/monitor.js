// Loaded into the server. It prints each long stretch of the main thread.
import { isMainThread } from 'node:worker_threads';
import { watchSlices } from '../support/stall-monitor.js';

if (isMainThread) watchSlices((ms) => ms >= 40 && console.log(`slice ${Math.round(ms)}`));

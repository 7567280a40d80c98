export * from './admission.js';
export * from './cancellation.js';
export * from './heap.js';
export * from './ledger.js';
export * from './off-heap.js';
export * from './progress.js';
export * from './scheduler.js';
export * from './task.js';
export { giveBack, takeWords } from './scratch.js';

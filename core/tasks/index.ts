export * from './cancellation.js';
export * from './memory.js';
export * from './progress.js';
export * from './scheduler.js';
export * from './task.js';

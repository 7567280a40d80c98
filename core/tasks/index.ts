export * from './memory.js';
export * from './task.js';

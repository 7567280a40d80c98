export * from './chunks.js';
export * from './input-error.js';
export * from './layout.js';
export * from './records.js';
export * from './scanner.js';
export * from './text.js';

export * from './database.js';
export type { DatabaseCopy, Replica } from './replica.js';
export * from './stored.js';

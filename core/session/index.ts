export type * from './api.js';
export { awaitBookmarks } from './bookmarks.js';
export type { Engine } from './engine.js';
export { GraphEntityReader } from './entity-reader.js';
export * from './limits.js';
export { OpenTransactions } from './open-transactions.js';
export { OpenTransaction } from './transaction.js';
export { Restrictions } from './restriction.js';

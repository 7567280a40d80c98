export * from './classify.js';
export * from './database-error.js';
export * from './transaction-errors.js';

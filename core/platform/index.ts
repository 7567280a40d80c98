export * from './allowance.js';
export * from './cgroups.js';
export * from './memory-advice.js';

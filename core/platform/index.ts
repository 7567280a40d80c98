export * from './allowance.js';
export * from './cgroups.js';

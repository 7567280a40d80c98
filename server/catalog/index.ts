export * from './local-rows.js';
export * from './system-catalog.js';
export * from './roles.js';
export * from './membership.js';

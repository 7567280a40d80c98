export { productVersion } from '../version.js';
export * from './configuration.js';
export * from './database-names.js';
export * from './limits.js';
export type * from './options.js';

export * from './privilege.js';
export { RestrictedWriter } from './restricted-writer.js';
export { Rights } from './rights.js';
export { VisibleGraphs, type VisibleVersion } from './visible-graphs.js';

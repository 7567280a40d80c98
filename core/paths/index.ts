export { type Exactness, exactnessOf } from './exactness.js';
export { PathSearch } from './path-search.js';
export type { Route } from './route.js';
export * from './spec.js';
export { greatCircleMetres } from './great-circle.js';
export { NodeQueue } from './node-queue.js';
export * from './yen.js';

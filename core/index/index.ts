export { type Catalog, type ConstraintEntry, type IndexEntry, type PropertyIndex } from './catalog.js';
export * from './definitions.js';
export * from './hooks.js';
export { IndexManager, type IndexManagerOptions, indexNamed } from './manager.js';
export { PathIndexBudget } from './budget.js';
export type { CompiledCondition, ConditionCompiler } from './path/conditions.js';
export { PathCursor, pathStatistics, readablePathIndexes, type PathStatistics } from './path/cursor.js';
export { estimatePathIndex } from './path/estimate.js';
export type { PathIndex } from './path/layout.js';
export { reversePattern, type ResolvedNode, type ResolvedPattern, type ResolvedStep } from './path/resolved-pattern.js';
export type { IndexStatus, Verification } from './plugin.js';
export type { IndexHost, PinnedTip } from './populator.js';
export { PropertyCursor, type ValueRange } from './property/cursor.js';
export { indexStatistics, type IndexStatistics } from './property/statistics.js';
export { schemaConflict, type SchemaConflict } from './schema-conflicts.js';
export { generateName, patternText, targetText } from './schema-text.js';
export {
  catalogOf,
  hasPendingChanges,
  MissingIndexError,
  planningStamp,
  pluginState,
  hasPlannedIndexes,
} from './state.js';
export { foldSchemaChange, storedSchema } from './stored-schema.js';
export type { GraphChange, Touched } from './watch.js';
export { analyzers } from './fulltext/analyzers.js';
export { TextQueryError } from './fulltext/query-parser.js';
export { searchFulltext } from './fulltext/search.js';
export type { Hit } from './searched-entities.js';
export { indexedVector, isCosine } from './vector/geometry.js';
export { searchVectors } from './vector/search.js';
export { type Answer, NO, ReachReader, type ReachState, UNKNOWN, YES } from './reach/index.js';
export { noteRead } from './usage.js';
export { readViewCell, readViewEntity } from './view/cells.js';
export { ViewCursor } from './view/cursor.js';
export { estimateView, type ViewEstimate } from './view/estimate.js';
export * from './view/program.js';
export { obstacleOf, viewsOf, type ViewState } from './view/state.js';
export { tableStatistics, type TableStatistics } from './view/statistics.js';
export { shapeOf, areIdentical } from './view/table.js';
export { treeSize } from './tree/page.js';
export type { TokenFilter } from './watch.js';
export type { Watch } from './watch.js';
export type { RowBatch } from './feed.js';
export { packMap, triggersOf, unpackMap } from './triggers.js';
export { editDistance } from './fulltext/term-patterns.js';

/**
 * The one cost model. The planner, the advisor and the choice of sub-indexes all count in these units. A unit is about the
 * time to follow one relationship in a graph that the processor's caches cannot hold. This file imports nothing, so that
 * any layer may import it.
 */

/** `npm run bench -- cost-model` sets the estimates against the clock. */
export const millisPerUnit = 3e-5;

// Passing rows on.
export const rowCost = 0.5;
/** What the clauses after a pattern are assumed to spend on each of its rows. */
export const resultRowCost = 6;
export const unionRowCost = 1;
export const memoLookupCost = 1.5;
export const hashBuildCost = 8;
export const hashProbeCost = 4;
export const writeCost = 20;
/** The matches that a LIMIT waits for may lie late, so this many times the work is assumed that an even spread would need. */
export const earlyStopMargin = 4;

// Following relationships.
/** Finding a node's list is a cache miss or two; reading on in it is cheap. */
export const listLookupCost = 3;
export const scannedLookupCost = 1.5;
export const scatteredLookupCost = 6;
export const edgeTestCost = 0.7;
/**
 * The extra cost of an edge test, such as `NOT (a)-->(b)`, when neither end is the scanned node. `EdgeProbe` marks one
 * end's neighbours each time that end changes: once for a scanned node, but repeatedly for any other.
 */
export const remarkingCost = 1.5;

// Paths of any length.
export const trailStepCost = 3;
export const guidedStartCost = 300;
export const guidedTrailCost = 30;
export const searchStartCost = 12;
export const searchNodeCost = 3;
export const reachProbeCost = 20;

// Reading an index on properties.
export const indexDescentCost = 8;
export const indexEntryCost = 1.5;

// Reading the index of a chain.
/** Unpacking a path costs more than reading an adjacency entry, so a dense pattern is better walked. */
export const pathRowCost = 2;
export const residualCost = 0.5;
/** Each halving of a binary search is a branch that cannot be predicted, and often a cache miss. */
export const pathDescentCostPerBit = 4;

// Keeping the index of a chain.
export const subIndexSeekCost = 10;
export const pathWriteCost = 20;
export const translationCost = 20;

// Reading a view.
export const viewDescentCostPerBit = 8;
export const viewRowCost = 3;
/** So many rows are read and tested in the time of one seek. */
export const viewRowsPerSeek = 16;

// Keeping a view.
/** To find a changed row's group among the pending ones. */
export const viewGroupingCost = 30;
/** To put one row into one tree in a build, and in a commit, which also copies the pages on the way. */
export const [viewInsertCost, viewMergeCost] = [200, 400];
/** To start the search through one kind of anchor, in both versions. */
export const viewAnchorCost = 1000;

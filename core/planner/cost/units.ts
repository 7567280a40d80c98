/**
 * The one cost model. The planner, the advisor and the choice of sub-indexes all count in these units. A unit is about the
 * time to read one entry of an adjacency list.
 */

export const millisPerUnit = 4e-6;

// Reading a view.
export const viewDescentCostPerBit = 8;
export const viewRowCost = 3;

// Keeping a view.
/** To find a changed row's group among the pending ones. */
export const viewGroupingCost = 60;
/** To merge one changed group into one tree. */
export const viewMergeCost = 1500;
/** To start the search through one kind of anchor, in both versions. */
export const viewAnchorCost = 1500;

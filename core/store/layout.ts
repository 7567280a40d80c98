/** The sizes of slabs, and of the structures that `kernels.ts` describes. They are the memory's layout only, and never stored. */
export const SLAB_SHIFT = 14;
export const SLAB_WORDS = 1 << SLAB_SHIFT;
export const SLAB_BYTES = SLAB_WORDS * 4;
export const BLOCK_WORDS_MAX = 1 << 28;

export const BRANCH_SHIFT = 9;
export const BRANCH_WORDS = 1 << BRANCH_SHIFT;

/** Tables and columns have this many ids in a leaf. */
export const LEAF_SHIFT = 7;
export const LEAF_IDS = 1 << LEAF_SHIFT;
export const RECORD_WORDS = 3;
export const DENSE_LEAF_WORDS = LEAF_IDS * 2;
export const SPARSE_CELLS_MAX = 11;

export const BITMAP_SHIFT = 13;
export const BITMAP_WORDS = 1 << (BITMAP_SHIFT - 5);

export const SEGMENT_PAIRS_MAX = 1024;
export const MASKED_TYPES = 31;

/** Changes are tracked, and checkpoints written, for this many ids at a time. This one is part of the stored format. */
export const CHUNK_SHIFT = 12;
export const CHUNK_IDS = 1 << CHUNK_SHIFT;

export const OUTGOING = 0;
export const INCOMING = 1;
export const BOTH = 2;
export type Direction = typeof OUTGOING | typeof INCOMING;

export const NODE = 0;
export const RELATIONSHIP = 1;
export type EntityKind = typeof NODE | typeof RELATIONSHIP;

/** Positions in a version's list of roots. A root that exists for both kinds of entity is at `Root.name + kind`. */
export const Root = {
  /** The node table and the relationship table. */
  table: 0,
  /** The id set of all that exist. */
  members: 2,
  count: 4,
  /** One more than the highest id that was ever used. */
  idLimit: 6,
  /** An array of id sets, by label or by type. */
  membersByToken: 8,
  /** An array of counts, by label or by type. */
  countByToken: 10,
  /** An array of columns, by key. */
  columns: 12,
  /** A vector, by leaf, of sorted arrays of the keys whose columns have that leaf. */
  keysByLeaf: 14,
  /** A vector, by chunk, of the serial number of the version that last changed it. */
  stamps: 16,
  /** An array of columns of groups, by `type * 2 + direction`. */
  adjacency: 18,
  /** An array by type, of arrays of relationship counts by `label * 2 + direction`. */
  stepCounts: 19,
  /** An array of node counts, by label set. */
  labelSetCounts: 20,
  /** An array of numbers that belong to the indexes. */
  slots: 21,
} as const;

export const ROOT_COUNT = 22;

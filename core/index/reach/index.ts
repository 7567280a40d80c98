import { freeIdSet, type Graph, indexArena } from '../../store/index.js';
import type { ReachabilityIndexDefinition } from '../definitions.js';
import type { IndexStructure } from '../structure.js';
import { buildIndex, emptyIndex } from './build.js';
import { markChanges } from './marks.js';
import type { ReachState } from './state.js';
import { verifyIndex } from './verify.js';

export { type Answer, NO, UNKNOWN, YES } from './labels.js';
export { ReachReader } from './reader.js';
export type { ReachState } from './state.js';

/** A rebuild waits this many times as long as the last build took, which bounds their share of the main thread. */
const DELAY_PER_BUILD = 20;
const DELAY_MS_MIN = 1000;

export const reachabilityStructure: IndexStructure<ReachabilityIndexDefinition, ReachState> = {
  *build(graph, pages, definition, bytesMax) {
    return { built: yield* buildIndex(graph, pages, definition, bytesMax), mayGrow: 0, mayShrink: 0, staleness: 0 };
  },
  placeholder: (graph, definition) => ({
    built: emptyIndex(graph, definition),
    mayGrow: 0,
    mayShrink: 0,
    staleness: 1,
  }),
  update: (change, pages, _definition, state) => markChanges(change, pages, state),
  free(pages, { built, mayGrow, mayShrink }) {
    for (const block of built.blocks) pages.free(indexArena, block);
    freeIdSet(pages, mayGrow);
    freeIdSet(pages, mayShrink);
  },
  measure: ({ built }) => ({ entries: built.memberCount, bytes: built.bytes }),
  verify: (graph: Graph, _definition, state) => verifyIndex(graph, state),
  wantsRebuild: ({ staleness }) => staleness > 0,
  rebuildDelayMs: ({ built }) =>
    built.blocks.length === 0 ? 0 : Math.max(DELAY_MS_MIN, built.buildMs * DELAY_PER_BUILD),
};

import type { Graph, Pages } from '../store/index.js';
import type { IndexDefinition } from './definitions.js';
import type { Verification } from './plugin.js';
import type { GraphChange } from './watch.js';

/**
 * The data structure of an index kind that is updated at commit, for `StructurePlugin`. Its `State` is immutable, structured-cloneable data, such as the roots of its
 * trees, and is versioned with the graph; `pluginState` reads it. Nothing of it is stored: opening builds it anew.
 */
export interface IndexStructure<Definition extends IndexDefinition, State> {
  /** May throw a DatabaseError to refuse the definition. `bytesMax` is what the path indexes' budget leaves. */
  build(graph: Graph, pages: Pages, definition: Definition, bytesMax: number): Generator<void, State>;
  /**
   * A state that costs nothing to make, for opening. It gives no wrong answers, only "unknown", and `wantsRebuild` must
   * be true of it.
   */
  placeholder?(graph: Graph, definition: Definition): State;
  /** Called if a change may affect the index. `touched` may also list entities that are irrelevant to it. */
  update(change: GraphChange, pages: Pages, definition: Definition, state: State): Generator<void, State>;
  free(pages: Pages, state: State): void;
  measure(state: State): { readonly entries: number; readonly bytes: number };
  verify?(graph: Graph, definition: Definition, state: State): Generator<void, Verification>;
  /** If true after a commit, `build` runs again in the background, `update` catches up, and the result replaces the state. */
  wantsRebuild?(state: State): boolean;
  /** How long that rebuild waits, so that steady writes do not keep one running. */
  rebuildDelayMs?(state: State): number;
}

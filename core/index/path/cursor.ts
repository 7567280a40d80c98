import { assert } from '../../errors/index.js';
import type { Graph } from '../../store/index.js';
import { catalogOf, hasPendingChanges } from '../state.js';
import { estimateDistinct, TreeCursor, treeSize } from '../tree/index.js';
import { noteRead } from '../usage.js';
import { pathIndexById } from './install.js';
import type { PathIndex } from './layout.js';

/** The path indexes that are exact in this version: they are online, and no uncommitted change affects them. */
export function readablePathIndexes(graph: Graph): PathIndex[] {
  return catalogOf(graph).paths.indexes.filter(({ id, state }) => state === 'ONLINE' && !hasPendingChanges(graph, id));
}

export interface PathStatistics {
  /** Exact. */
  readonly paths: number;
  /** Estimates of how many different nodes the paths start and end at. */
  readonly starts: number;
  readonly ends: number;
}

export function pathStatistics(graph: Graph, index: PathIndex): PathStatistics {
  const key = new Int32Array(1);
  const [starts, ends] = index.ends.map(({ slot }) => {
    const tree = new TreeCursor().open(graph.slot(slot));
    return estimateDistinct(tree.size, (rank) => {
      key[0] = tree.column(rank, 0);
      tree.selectPrefix(key, 1);
      return tree.to - tree.from;
    });
  });
  return { paths: treeSize(graph.slot(index.ends[0]!.slot)), starts, ends };
}

/** Reads a path index for a query: select some paths, then call `fill` until it gives 0. */
export class PathCursor {
  static readonly batchPaths = 256;
  /** Filled by column: path `p` has its id for the `i`th wanted position at `i * batchPaths + p`. */
  readonly ids: Int32Array;
  readonly #forward: TreeCursor;
  readonly #backward: TreeCursor;
  #selected: TreeCursor;
  readonly #positions: readonly number[];
  readonly #lastPosition: number;
  readonly #key = new Int32Array(1);

  /** `positions` are those of the pattern's nodes and relationships that are wanted. */
  constructor(graph: Graph, indexId: number, positions: readonly number[]) {
    const { ends, pattern, usage } = pathIndexById(graph, indexId);
    assert(ends.length === 2, 'a plan runs on a version that has its indexes');
    this.#forward = this.#selected = new TreeCursor().open(graph.slot(ends[0].slot));
    this.#backward = new TreeCursor().open(graph.slot(ends[1].slot));
    this.#positions = positions;
    this.#lastPosition = 2 * pattern.steps.length;
    this.ids = new Int32Array(PathCursor.batchPaths * positions.length);
    noteRead(usage);
  }

  /**
   * Selects the paths with this start or this end, where -1 is any, and returns their number. Given both, it takes the
   * one with fewer paths, and the caller must compare the other.
   */
  select(start: number, end: number): number {
    const fromStart = start < 0 && end >= 0 ? Infinity : this.#selectIn(this.#forward, start);
    const fromEnd = end < 0 || fromStart === 0 ? Infinity : this.#selectIn(this.#backward, end);
    this.#selected = fromStart <= fromEnd ? this.#forward : this.#backward;
    return this.#selected.to - this.#selected.from;
  }

  /** Unpacks more of the selected paths into `ids`, and returns how many. */
  fill(): number {
    const tree = this.#selected;
    const positions = this.#positions;
    const count = Math.min(tree.rowsInLeaf(tree.from, tree.to), PathCursor.batchPaths);
    for (let at = 0; count > 0 && at < positions.length; at++) {
      const column = tree === this.#forward ? positions[at] : this.#lastPosition - positions[at];
      tree.unpackColumn(tree.from, count, column, this.ids, at * PathCursor.batchPaths, 1);
    }
    tree.from += count;
    return count;
  }

  #selectIn(tree: TreeCursor, node: number): number {
    this.#key[0] = node;
    if (node >= 0) tree.selectPrefix(this.#key, 1);
    else [tree.from, tree.to] = [0, tree.size];
    return tree.to - tree.from;
  }
}

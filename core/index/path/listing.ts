import type { Verification } from '../plugin.js';
import { compareRows, RowBuffer, TreeCursor } from '../tree/index.js';
import { routeOf } from './layout.js';
import type { Matcher } from './matcher.js';
import { type ResolvedPattern, widthOf } from './resolved-pattern.js';
import type { WalkCounts } from './walk-counts.js';
import { Walker } from './walker.js';

const batchRows = 16_384;
const workPerSlice = 16_384;

/** Searches the graph for all paths of a pattern, and hands them over in batches, in key order. */
export function* listPaths(
  walkCounts: WalkCounts,
  matcher: Matcher,
  pattern: ResolvedPattern,
  consume: (rows: RowBuffer) => Generator<void, void> | void,
): Generator<void, void> {
  const viability = yield* walkCounts.viability(pattern);
  const starts = viability[0]!;
  const walker = new Walker(matcher);
  const rows = new RowBuffer(widthOf(pattern), 64);
  walker.aim(walkCounts.graph, routeOf(pattern, []), 0, viability);
  let node = -1;
  /** Returns whether there is more. */
  const fillSlice = (): boolean => {
    for (const limit = walker.work + workPerSlice; walker.work < limit;) {
      if (node >= 0 && !walker.advance(rows)) continue;
      do node++;
      while (node < starts.length && starts[node] === 0);
      if (node === starts.length) return false;
      walker.start(node, rows);
    }
    return true;
  };
  for (let hasMore = true; hasMore; yield) {
    hasMore = fillSlice();
    if (hasMore && rows.count < batchRows) continue;
    yield* consume(rows) ?? [];
    rows.count = 0;
  }
}

/** Compares a tree with a fresh search, which reads no index. */
export function* verifyTree(
  walkCounts: WalkCounts,
  matcher: Matcher,
  pattern: ResolvedPattern,
  root: number,
): Generator<void, Verification> {
  const tree = new TreeCursor().open(root);
  const width = widthOf(pattern);
  const stored = new Int32Array(width);
  let [rank, found, missing] = [0, 0, 0];
  yield* listPaths(walkCounts, matcher, pattern, ({ data, count }) => {
    for (let row = 0; row < count; row++) {
      let order = -1;
      while (rank < tree.size) {
        for (let column = 0; column < width; column++) stored[column] = tree.column(rank, column);
        order = compareRows(stored, 0, data, row * width, width);
        if (order <= 0) rank++;
        if (order >= 0) break;
      }
      if (order === 0) found++;
      else missing++;
    }
  });
  return { entries: tree.size, missing, extra: tree.size - found };
}

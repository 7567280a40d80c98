/** New adjacency lists from old ones. */

import type { Task } from '../../tasks/index.js';
import { type AlgorithmJob, sweepOf } from '../job.js';
import { defineLoop } from '../routine.js';
import type { Holding } from '../shared-arrays.js';
import { accumulate, inSlices, stepWork } from '../slices.js';
import { allocateLists, invert } from './grouping.js';
import type { AdjacencyLists, Aggregation } from './projection.js';

/** Some of a projection's nodes, numbered from 0 again in the same order. */
export interface Selection {
  /** By new number, the old one. */
  readonly members: Int32Array;
  /** By old number, the new one or -1. */
  readonly positions: Int32Array;
}

export function* selectionOf(
  holding: Holding,
  nodeCount: number,
  isSelected: (node: number) => boolean,
): Task<Selection> {
  const [members, positions] = [holding.allocate(Int32Array, nodeCount), holding.allocate(Int32Array, nodeCount)];
  let count = 0;
  const select = (from: number, to: number): void => {
    for (let node = from; node < to; node++) {
      positions[node] = isSelected(node) ? count : -1;
      if (positions[node] >= 0) members[count++] = node;
    }
  };
  yield* inSlices(nodeCount, select, stepWork / 8);
  return { members: holding.shorten(members, count), positions };
}

export interface MergeSource extends AdjacencyLists {
  /** By relationship, 1 to keep it. Null keeps all. */
  readonly kept: Uint8Array | null;
}

interface Merge {
  readonly sources: readonly MergeSource[];
  readonly selection: Selection | null;
}

function countKept({ offsets, targets, kept }: MergeSource, positions: Int32Array | null, node: number): number {
  if (kept === null && positions === null) return offsets[node + 1] - offsets[node];
  let count = 0;
  for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
    if ((kept === null || kept[at] === 1) && (positions === null || positions[targets[at]] >= 0)) count++;
  }
  return count;
}

const measuringMerge = defineLoop(
  'measureMerge',
  ({ sources, selection, offsets }: Merge & { offsets: Int32Array }, from, to) => {
    const positions = selection?.positions ?? null;
    for (let node = from; node < to; node++) {
      const old = selection === null ? node : selection.members[node];
      let count = 0;
      for (const source of sources) count += countKept(source, positions, old);
      offsets[node + 1] = count;
    }
  },
);

/** Merges a node's list into the one from `start` to `end`, from the back so that it needs no room of its own. */
function mergeInto(
  merged: AdjacencyLists,
  start: number,
  end: number,
  source: MergeSource,
  positions: Int32Array | null,
  node: number,
): number {
  const { targets, columns } = merged;
  const { targets: sourceTargets, columns: sourceColumns, kept } = source;
  const newEnd = end + countKept(source, positions, node);
  for (let at = source.offsets[node + 1] - 1, old = end - 1, place = newEnd - 1; place > old; at--) {
    const target = positions === null ? sourceTargets[at] : positions[sourceTargets[at]];
    if (target < 0 || (kept !== null && kept[at] === 0)) continue;
    for (; old >= start && targets[old] > target; old--, place--) {
      targets[place] = targets[old];
      for (let column = 0; column < columns.length; column++) columns[column][place] = columns[column][old];
    }
    for (let column = 0; column < columns.length; column++) columns[column][place] = sourceColumns[column][at];
    targets[place--] = target;
  }
  return newEnd;
}

const fillingMerge = defineLoop(
  'fillMerge',
  ({ sources, selection, merged }: Merge & { merged: AdjacencyLists }, from, to) => {
    const positions = selection?.positions ?? null;
    for (let node = from; node < to; node++) {
      const old = selection === null ? node : selection.members[node];
      const start = merged.offsets[node];
      let end = start;
      for (const source of sources) end = mergeInto(merged, start, end, source, positions, old);
    }
  },
);

/** The union of some lists, among the selected nodes. */
export function* mergeLists(
  job: AlgorithmJob,
  nodeCount: number,
  columnCount: number,
  merge: Merge,
): Task<AdjacencyLists> {
  const work = merge.sources.reduce((sum, { targets }) => sum + nodeCount + targets.length, 0);
  const offsets = job.allocate(Int32Array, nodeCount + 1);
  yield* job.loop(measuringMerge, { ...merge, offsets }, { count: nodeCount, work });
  yield* accumulate(offsets);
  const merged = allocateLists(job, offsets, columnCount);
  yield* job.loop(fillingMerge, { ...merge, merged }, { count: nodeCount, work });
  return merged;
}

/** Each relationship in both directions. */
export function* symmetrize(job: AlgorithmJob, lists: AdjacencyLists): Task<AdjacencyLists> {
  const inverse = yield* invert(job, lists);
  const sources = [lists, inverse].map(({ offsets, targets, columns }) => ({ offsets, targets, columns, kept: null }));
  const both = yield* mergeLists(job, lists.offsets.length - 1, lists.columns.length, { sources, selection: null });
  job.release(inverse);
  return both;
}

const countingDistinct = defineLoop(
  'countDistinct',
  ({ lists, sizes }: { lists: AdjacencyLists; sizes: Int32Array }, from, to) => {
    const { offsets, targets } = lists;
    for (let node = from; node < to; node++) {
      const [start, end] = [offsets[node], offsets[node + 1]];
      let count = end > start ? 1 : 0;
      for (let at = start + 1; at < end; at++) count += +(targets[at] !== targets[at - 1]);
      sizes[node + 1] = count;
    }
  },
);

interface Collapse {
  readonly lists: AdjacencyLists;
  readonly collapsed: AdjacencyLists;
  readonly aggregations: readonly Aggregation[];
}

function combine(aggregation: Aggregation, total: number, value: number): number {
  if (aggregation === 'SUM' || aggregation === 'COUNT') return total + value;
  return aggregation === 'MIN' ? Math.min(total, value) : aggregation === 'MAX' ? Math.max(total, value) : total;
}

const collapsing = defineLoop('collapseParallel', ({ lists, collapsed, aggregations }: Collapse, from, to) => {
  const { offsets, targets, columns } = lists;
  for (let node = from, place = collapsed.offsets[from] - 1; node < to; node++) {
    for (let at = offsets[node], end = offsets[node + 1], previous = -1; at < end; previous = targets[at++]) {
      const isFirst = targets[at] !== previous;
      if (isFirst) collapsed.targets[++place] = targets[at];
      for (let column = 0; column < columns.length; column++) {
        const totals = collapsed.columns[column];
        totals[place] = isFirst
          ? columns[column][at]
          : combine(aggregations[column], totals[place], columns[column][at]);
      }
    }
  }
});

/**
 * One relationship for each run of parallel ones, with an aggregation for each column. COUNT adds, so its column holds
 * ones. Gives `lists` itself if none are parallel.
 */
export function* collapseParallel(
  job: AlgorithmJob,
  lists: AdjacencyLists,
  aggregations: readonly Aggregation[],
): Task<AdjacencyLists> {
  const sizes = job.allocate(Int32Array, lists.offsets.length);
  yield* job.loop(countingDistinct, { lists, sizes }, sweepOf(lists));
  if ((yield* accumulate(sizes)) === lists.targets.length) {
    job.release(sizes);
    return lists;
  }
  const collapsed = allocateLists(job, sizes, lists.columns.length);
  yield* job.loop(collapsing, { lists, collapsed, aggregations }, sweepOf(lists));
  return collapsed;
}

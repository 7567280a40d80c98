/** A stable counting sort on every core, and the conversions that are made of it. */

import type { Task } from '../../tasks/index.js';
import type { AlgorithmJob } from '../job.js';
import { defineRoutine, type Part } from '../routine.js';
import type { Holding } from '../shared-arrays.js';
import { inSlices } from '../slices.js';
import { lowerBound } from '../sorting.js';
import type { AdjacencyLists, EdgeList } from './projection.js';

/** What is sorted: entries from 0 to `keys.length`, each with an item and a value in every column. */
interface Entries {
  readonly keys: Int32Array;
  readonly keyCount: number;
  /** An entry's item is given here; or it is the node among whose offsets the entry lies; or the entry's position. */
  readonly items: Int32Array | null;
  readonly offsets: Int32Array | null;
  readonly columns: readonly Float64Array[];
}

/** Each lane takes one stretch of the entries, and has a cursor for every key. */
interface Lanes {
  readonly entries: Entries;
  readonly cursors: Int32Array[];
}

const lanesMax = 16;

function* inLanes(
  part: Part,
  { entries, cursors }: Lanes,
  step: (cursors: Int32Array, from: number, to: number) => void,
): Task<void> {
  const startOf = (lane: number): number => Math.floor((entries.keys.length * lane) / cursors.length);
  while (part.claim()) {
    for (let lane = part.from; lane < part.to; lane++) {
      const start = startOf(lane);
      yield* inSlices(startOf(lane + 1) - start, (from, to) => step(cursors[lane], start + from, start + to));
    }
  }
}

function countKeys(keys: Int32Array, counts: Int32Array, from: number, to: number): void {
  for (let at = from; at < to; at++) counts[keys[at]]++;
}

function placeEntries(
  { keys, items, offsets, columns }: Entries,
  grouped: AdjacencyLists,
  cursors: Int32Array,
  from: number,
  to: number,
): void {
  const { targets, columns: groupedColumns } = grouped;
  let node = offsets === null ? 0 : lowerBound(offsets, from + 1) - 1;
  let nodeEnd = offsets === null ? to : offsets[node + 1];
  for (let at = from; at < to; at++) {
    while (at >= nodeEnd) nodeEnd = offsets![++node + 1];
    const place = cursors[keys[at]]++;
    targets[place] = offsets !== null ? node : items !== null ? items[at] : at;
    for (let column = 0; column < columns.length; column++) groupedColumns[column][place] = columns[column][at];
  }
}

const counting = defineRoutine('countKeys', (part, lanes: Lanes) =>
  inLanes(part, lanes, (counts, from, to) => countKeys(lanes.entries.keys, counts, from, to)),
);

const placing = defineRoutine('placeEntries', (part, lanes: Lanes & { grouped: AdjacencyLists }) =>
  inLanes(part, lanes, (cursors, from, to) => placeEntries(lanes.entries, lanes.grouped, cursors, from, to)),
);

function* groupEntries(job: AlgorithmJob, entries: Entries): Task<AdjacencyLists> {
  const {
    keyCount,
    keys: { length },
  } = entries;
  const laneCount = Math.min(job.threadsFor(length), lanesMax, Math.max(1, Math.ceil(length / (keyCount + 1))));
  const cursors: Int32Array[] = [];
  while (cursors.length < laneCount) cursors.push(yield* job.filled(Int32Array, keyCount));
  const extent = { count: laneCount, work: length };
  yield* job.run(counting, { entries, cursors }, extent);
  const offsets = job.allocate(Int32Array, keyCount + 1);
  offsets[0] = 0;
  yield* inSlices(keyCount, (from, to) => {
    for (let key = from, start = offsets[from]; key < to; offsets[++key] = start) {
      for (let lane = 0; lane < laneCount; lane++) {
        const count = cursors[lane][key];
        cursors[lane][key] = start;
        start += count;
      }
    }
  });
  const grouped = allocateLists(job, offsets, entries.columns.length);
  yield* job.run(placing, { entries, cursors, grouped }, extent);
  job.release(cursors);
  return grouped;
}

/** Room for the lists that these offsets describe. */
export function allocateLists(holding: Holding, offsets: Int32Array, columnCount: number): AdjacencyLists {
  const length = offsets[offsets.length - 1];
  const columns = Array.from({ length: columnCount }, () => holding.allocate(Float64Array, length));
  return { offsets, targets: holding.allocate(Int32Array, length), columns };
}

/** For each group, its members in ascending order. */
export function membersOfGroups(job: AlgorithmJob, groups: Int32Array, groupCount: number): Task<AdjacencyLists> {
  return groupEntries(job, { keys: groups, keyCount: groupCount, items: null, offsets: null, columns: [] });
}

/** The same relationships, each turned round. */
export function invert(
  job: AlgorithmJob,
  { offsets, targets, columns }: AdjacencyLists,
  targetCount: number = offsets.length - 1,
): Task<AdjacencyLists> {
  return groupEntries(job, { keys: targets, keyCount: targetCount, items: null, offsets, columns });
}

/** Parallel relationships keep their order. */
export function* listsOfEdges(
  job: AlgorithmJob,
  { sources, targets, columns }: EdgeList,
  nodeCount: number,
): Task<AdjacencyLists> {
  const byTarget = yield* groupEntries(job, {
    keys: targets,
    keyCount: nodeCount,
    items: sources,
    offsets: null,
    columns,
  });
  const lists = yield* invert(job, byTarget);
  job.release(byTarget);
  return lists;
}

/** Copies relationships from the store's adjacency into a projection's lists, on every core. */

import { Refusal } from '../../callables/index.js';
import {
  type Direction,
  findGroup,
  firstSegment,
  type Graph,
  groupDegree,
  nextType,
  pairsEnd,
  pairsStart,
  readProperty,
  segmentLimit,
  words,
} from '../../store/index.js';
import type { Task } from '../../tasks/index.js';
import { isNumber, toDouble, typeNameOf, type Value } from '../../values/index.js';
import type { AlgorithmJob } from '../job.js';
import { defineLoop } from '../routine.js';
import { accumulate } from '../slices.js';
import { allocateLists } from './grouping.js';
import { type AdjacencyLists, hasBit } from './projection.js';

/** The projected nodes, by store id. A node's number is the count of members before it. */
export interface StoreNodes {
  readonly count: number;
  /** Null if all ids from 0 to `count` are projected. */
  readonly ids: Int32Array | null;
  readonly bits: Int32Array;
  /** By word of `bits`, the number of members in earlier words. */
  readonly ranks: Int32Array;
}

export interface Scan {
  readonly nodes: StoreNodes;
  /** Null for every type. */
  readonly type: number | null;
  readonly directions: readonly Direction[];
  /** Whether a relationship with a node outside the projection is an error, and not left out. */
  readonly isStrict: boolean;
}

export function countBits(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function countProjected({ nodes: { ids, bits }, isStrict }: Scan, group: number): number {
  if (ids === null) return groupDegree(group);
  const memory = words;
  let count = 0;
  for (let segment = firstSegment(group), limit = segmentLimit(group); segment < limit; segment += 2) {
    for (let pair = pairsStart(segment), end = pairsEnd(segment); pair < end; pair += 2) {
      if (hasBit(bits, memory[pair])) count++;
      else if (isStrict) throw outsideProjectionError(memory[pair]);
    }
  }
  return count;
}

export function outsideProjectionError(id: number): Refusal {
  return new Refusal(
    `A relationship has the node with id ${id}, which is not projected. Set \`validateRelationships\` to false to leave such relationships out.`,
  );
}

/** Visits the groups of a morsel's nodes, and stores what `visit` makes of each node's running total. */
function forEachGroup(
  graph: Graph,
  { nodes: { ids }, type, directions }: Scan,
  totals: Int32Array,
  from: number,
  visit: (node: number, group: number, total: number) => number,
): void {
  const { nodeTable } = graph;
  for (const direction of directions) {
    const adjacency = type === null ? 0 : graph.adjacency(type, direction);
    for (let at = 0; at < totals.length; at++) {
      const id = ids === null ? from + at : ids[from + at];
      if (type !== null) {
        const group = findGroup(adjacency, id);
        if (groupDegree(group) > 0) totals[at] = visit(from + at, group, totals[at]);
        continue;
      }
      for (
        let next = nextType(nodeTable, id, direction, 0);
        next >= 0;
        next = nextType(nodeTable, id, direction, next + 1)
      ) {
        totals[at] = visit(from + at, findGroup(graph.adjacency(next, direction), id), totals[at]);
      }
    }
  }
}

const measuring = defineLoop(
  'measureProjection',
  ({ scan, offsets }: { scan: Scan; offsets: Int32Array }, from, to, { graph }) => {
    const sizes = offsets.subarray(from + 1, to + 1).fill(0);
    forEachGroup(graph, scan, sizes, from, (_node, group, size) => size + countProjected(scan, group));
  },
);

interface Copy {
  readonly scan: Scan;
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** Gets the store's id of each relationship, if properties are to be read. */
  readonly relationships: Int32Array | null;
}

/** Merges a group into the list from `start` to `end`, from the back. Parallel relationships are in the order of their ids. */
function mergeGroup({ scan, targets, relationships }: Copy, start: number, end: number, group: number): number {
  const { ids, bits, ranks } = scan.nodes;
  const memory = words;
  const newEnd = end + countProjected(scan, group);
  let [old, place] = [end - 1, newEnd - 1];
  for (let segment = segmentLimit(group) - 2, first = firstSegment(group); segment >= first; segment -= 2) {
    for (let pair = pairsEnd(segment) - 2, firstPair = pairsStart(segment); pair >= firstPair; pair -= 2) {
      let target = memory[pair];
      if (ids !== null) {
        if (!hasBit(bits, target)) continue;
        target = ranks[target >> 5] + countBits(bits[target >> 5] & ~(-1 << target));
      }
      for (; old >= start && targets[old] >= target; old--, place--) {
        if (relationships !== null) {
          if (targets[old] === target && relationships[old] < memory[pair + 1]) break;
          relationships[place] = relationships[old];
        }
        targets[place] = targets[old];
      }
      if (relationships !== null) relationships[place] = memory[pair + 1];
      targets[place--] = target;
    }
  }
  return newEnd;
}

const copying = defineLoop('copyProjection', (copy: Copy, from, to, { graph }) => {
  const { scan, offsets } = copy;
  forEachGroup(graph, scan, offsets.slice(from, to), from, (node, group, end) =>
    mergeGroup(copy, offsets[node], end, group),
  );
});

export interface ColumnScan {
  readonly name: string;
  readonly key: number;
  /** The value for a relationship that lacks the property. */
  readonly absent: number;
  /** Whether one that has it gets 1, in place of its value. */
  readonly counts: boolean;
}

export function relationshipNumber(value: Value, name: string): number {
  if (isNumber(value)) return toDouble(value);
  throw new Refusal(
    `The relationship property \`${name}\` has a value of the type ${typeNameOf(value)}. A projection needs numbers.`,
  );
}

const reading = defineLoop(
  'readColumn',
  (input: ColumnScan & { relationships: Int32Array; values: Float64Array }, from, to, { graph }) => {
    const { name, absent, counts, relationships, values } = input;
    const column = graph.relationshipColumn(input.key);
    for (let at = from; at < to; at++) {
      const value = readProperty(column, relationships[at]);
      values[at] =
        value === null ? absent : counts ? 1 : typeof value === 'number' ? value : relationshipNumber(value, name);
    }
  },
);

/** `expectedCount` is the most relationships that there can be, and `share` this scan's part of the job. */
export function* scanRelationships(
  job: AlgorithmJob,
  scan: Scan,
  columnScans: readonly ColumnScan[],
  expectedCount: number,
  share: number,
): Task<AdjacencyLists> {
  const { count } = scan.nodes;
  const offsets = job.allocate(Int32Array, count + 1);
  yield* job.loop(measuring, { scan, offsets }, { count, work: 2 * count + expectedCount, share: share / 3 });
  const length = yield* accumulate(offsets);
  const lists = allocateLists(job, offsets, columnScans.length);
  const relationships = columnScans.length > 0 ? job.allocate(Int32Array, length) : null;
  const extent = { count, work: 2 * (count + length), share: (2 * share) / 3 };
  yield* job.loop(copying, { scan, offsets, targets: lists.targets, relationships }, extent);
  for (const [at, columnScan] of columnScans.entries()) {
    const input = { ...columnScan, relationships: relationships!, values: lists.columns[at] };
    yield* job.loop(reading, input, { count: length, work: 2 * length });
  }
  job.release(relationships);
  return lists;
}

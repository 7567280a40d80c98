/**
 * The reads that compiled queries are made of. Each takes a raw root, allocates nothing and is small enough to be
 * inlined. A root of 0 and an id of -1 are always safe, and read as absent.
 *
 * Array:       [length][value...], copied whole.
 * Page table:  an array of branches, each with the addresses of 512 leaves. A missing branch or leaf is address 0.
 * Id set:      a page table of bitmaps with 8,192 ids each.
 * Node table:  a page table of 128 records [label set][outgoing types][incoming types]. Label set 0 is no node.
 *              Types are a bit mask while all are below 31, and otherwise minus the address of a sorted array.
 * Relationship table: the same with [type][start][end]. A record outlives its relationship.
 * Column:      a page table of two-word cells for 128 ids each, where [0][0] is absent. A leaf with few cells is
 *              sparse: [count][unused] and then [id & 127][unused][cell] in id order, and its address is negated.
 * Group:       a cell with one node's relationships of one type and direction, as (neighbour, relationship) pairs in
 *              ascending order. It is either the only pair itself, or [address of the pairs][-count]. Relationship 0
 *              never takes the first form. Above 1,024 pairs the address leads to [segment count][unused] and then
 *              one cell of the second form for each segment.
 *
 * The leaves of the two tables are in the record arena, those of a property's column in the cell arena, and all else in
 * the main arena.
 *
 * V8 embeds a module's private constants in optimized code, but loads exported and imported ones on every use. That
 * is why this file has its own names for the arenas, and literals for the sizes that `layout.ts` names.
 */
import type { Value } from '../values/index.js';
import { cellArena, cellFloats, recordArena, words } from './arena.js';
import { readBoxedCell } from './cells.js';
import { dictionaryCache } from './dictionary.js';

const memory = words;
const records = recordArena.words;
const cells = cellArena.words;
const doubles = cellFloats;
const strings = dictionaryCache;

export function arrayAt(array: number, index: number): number {
  return index >= 0 && index < memory[array] ? memory[array + 1 + index] : 0;
}

export function leafAt(table: number, index: number): number {
  const branch = index >>> 9;
  return branch < memory[table] ? memory[memory[table + 1 + branch] + (index & 511)] : 0;
}

/** The word that has a bit for each of the 32 ids around this one. */
export function memberBits(set: number, id: number): number {
  return memory[leafAt(set, id >> 13) + ((id >> 5) & 255)];
}

export function isMember(set: number, id: number): boolean {
  return ((memberBits(set, id) >> id) & 1) !== 0;
}

/** The least member that is `from` or greater, or -1. */
export function nextMember(set: number, from: number): number {
  const bits = memberBits(set, from) >>> from;
  return bits !== 0 ? from + 31 - Math.clz32(bits & -bits) : nextMemberFromWord(set, (from >> 5) + 1);
}

function nextMemberFromWord(set: number, firstWord: number): number {
  const leafLimit = memory[set] << 9;
  for (let index = firstWord >> 8, word = firstWord & 255; index < leafLimit; index++, word = 0) {
    const leaf = leafAt(set, index);
    for (; leaf !== 0 && word < 256; word++) {
      const bits = memory[leaf + word];
      if (bits !== 0) return (index << 13) + (word << 5) + 31 - Math.clz32(bits & -bits);
    }
  }
  return -1;
}

export function recordAt(table: number, id: number): number {
  return leafAt(table, id >> 7) + (id & 127) * 3;
}

/** The id of the node's set of labels, or 0 if there is no such node. */
export function labelSetOf(nodeTable: number, node: number): number {
  return records[recordAt(nodeTable, node)];
}

export function relationshipType(relationshipTable: number, id: number): number {
  return records[recordAt(relationshipTable, id)];
}

export function relationshipStart(relationshipTable: number, id: number): number {
  return records[recordAt(relationshipTable, id) + 1];
}

export function relationshipEnd(relationshipTable: number, id: number): number {
  return records[recordAt(relationshipTable, id) + 2];
}

/** The least type, `from` or greater, of which the node has relationships in that direction, or -1. */
export function nextType(nodeTable: number, node: number, direction: number, from: number): number {
  const types = records[recordAt(nodeTable, node) + 1 + direction];
  if (types < 0) return nextListedType(-types, from);
  const bits = from < 31 ? types >> from : 0;
  return bits !== 0 ? from + 31 - Math.clz32(bits & -bits) : -1;
}

function nextListedType(list: number, from: number): number {
  const limit = list + 1 + memory[list];
  let low = list + 1;
  for (let high = limit; low < high;) {
    const middle = (low + high) >>> 1;
    if (memory[middle] < from) low = middle + 1;
    else high = middle;
  }
  return low < limit ? memory[low] : -1;
}

export function cellAt(column: number, id: number): number {
  const leaf = leafAt(column, id >> 7);
  return leaf >= 0 ? leaf + ((id & 127) << 1) : sparseCellAt(cells, -leaf, id & 127);
}

export function sparseCellAt(leaves: Int32Array, leaf: number, offset: number): number {
  for (let entry = leaf + 2, end = entry + (leaves[leaf] << 2); entry < end; entry += 4) {
    if (leaves[entry] === offset) return entry + 2;
  }
  return 0;
}

/** The value in a cell; `cells.ts` has the tags. */
export function readCell(cell: number): Value {
  const tag = cells[cell + 1];
  if (tag === 1) return cells[cell];
  if ((tag & ~15) !== 0) return doubles[cell >> 1];
  if (tag === 2) return strings[cells[cell]] ?? readBoxedCell(cell);
  return tag === 0 ? null : readBoxedCell(cell);
}

/** The cell's number, which optimized code need not box. NaN for a whole float, a large integer or any other value. */
export function numberInCell(cell: number): number {
  const tag = cells[cell + 1];
  return tag === 1 ? cells[cell] : (tag & ~15) !== 0 ? doubles[cell >> 1] : NaN;
}

/** The dictionary code of the cell's string, or -1. */
export function codeInCell(cell: number): number {
  return cells[cell + 1] === 2 ? cells[cell] : -1;
}

export function isNullCell(cell: number): boolean {
  return cells[cell + 1] === 0;
}

export function readProperty(column: number, id: number): Value {
  return readCell(cellAt(column, id));
}

/** Whether the property is there, without decoding it. */
export function hasProperty(column: number, id: number): boolean {
  return !isNullCell(cellAt(column, id));
}

/** A node without such relationships has an empty group, on which the other kernels work as usual. */
export function findGroup(adjacency: number, node: number): number {
  const leaf = leafAt(adjacency, node >> 7);
  return leaf >= 0 ? leaf + ((node & 127) << 1) : sparseCellAt(memory, -leaf, node & 127);
}

export function groupDegree(group: number): number {
  const second = memory[group + 1];
  return second > 0 ? 1 : (0 - second) | 0;
}

/** Segments are two words apart. A group of up to 1,024 pairs is its own only segment. */
export function firstSegment(group: number): number {
  return memory[group + 1] >= -1024 ? group : memory[group] + 2;
}

export function segmentLimit(group: number): number {
  return memory[group + 1] >= -1024 ? group + 2 : memory[group] + 2 + (memory[memory[group]] << 1);
}

export function pairsStart(segment: number): number {
  return memory[segment + 1] > 0 ? segment : memory[segment];
}

export function pairsEnd(segment: number): number {
  const second = memory[segment + 1];
  return second > 0 ? segment + 2 : memory[segment] - (second << 1);
}

/** The first pair in [start, end) whose neighbour is not below the given one, or `end`. */
export function seekPair(start: number, end: number, neighbour: number): number {
  while (start < end) {
    const middle = start + (((end - start) >> 2) << 1);
    if (memory[middle] < neighbour) start = middle + 2;
    else end = middle;
  }
  return start;
}

/**
 * For a pair whose neighbour is not in a set: the last pair before `end` that can be passed over with it. More than eight
 * pairs must follow. Nodes that were
 * loaded together have close ids, so a long list often has long stretches without a label.
 */
export function lastPairOutside(set: number, pair: number, end: number): number {
  let index = memory[pair] >> 13;
  const limit = Math.min(index + 64, (memory[end - 2] >> 13) + 1);
  while (index < limit && leafAt(set, index) === 0) index++;
  return memory[pair + 16] < index << 13 ? seekPair(pair + 18, end, index << 13) - 2 : pair;
}

/** The first segment that reaches the neighbour, or else the last. Parallel relationships may run on into later ones. */
export function seekSegment(group: number, neighbour: number): number {
  let low = firstSegment(group);
  for (let high = segmentLimit(group) - 2; low < high;) {
    const middle = low + (((high - low) >> 2) << 1);
    if (memory[pairsEnd(middle) - 2] < neighbour) low = middle + 2;
    else high = middle;
  }
  return low;
}

export function hasNeighbour(group: number, neighbour: number): boolean {
  const segment = seekSegment(group, neighbour);
  const end = pairsEnd(segment);
  const pair = seekPair(pairsStart(segment), end, neighbour);
  return pair < end && memory[pair] === neighbour;
}

/** How many of the group's relationships lead to the neighbour. */
export function countNeighbour(group: number, neighbour: number): number {
  const second = memory[group + 1];
  if (second > 0) return +(memory[group] === neighbour);
  if (second < -16) return countBySearch(group, neighbour);
  // In a short list, a search loses more to mispredicted branches than it saves.
  let count = 0;
  for (let pair = memory[group], end = pair - (second << 1); pair < end; pair += 2)
    count += +(memory[pair] === neighbour);
  return count;
}

function countBySearch(group: number, neighbour: number): number {
  let count = 0;
  for (let segment = seekSegment(group, neighbour), limit = segmentLimit(group); segment < limit; segment += 2) {
    const end = pairsEnd(segment);
    for (let pair = seekPair(pairsStart(segment), end, neighbour); pair < end; pair += 2) {
      if (memory[pair] !== neighbour) return count;
      count++;
    }
  }
  return count;
}

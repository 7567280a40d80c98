/** Finds where two pinned versions of one database differ. What they share has the same address in both. */
import { type Arena, cellArena, recordArena } from './arena.js';
import type { Graph } from './graph.js';
import { cellAt, leafAt, memberBits, recordAt } from './kernels.js';
import { CHUNK_IDS, CHUNK_SHIFT, type EntityKind, LEAF_IDS, LEAF_SHIFT, NODE, RECORD_WORDS, Root } from './layout.js';
import { arrayValues, vectorAt } from './tables.js';

/**
 * The ids, a chunk at a time, of the entities that are in only one version or may differ in their labels, ends or
 * properties. Without a `before`, those are all of `after`.
 */
export function* differingIds(before: Graph | null, after: Graph, kind: EntityKind): Generator<number[], void> {
  const idLimit = Math.max(before?.roots[Root.idLimit + kind] ?? 0, after.roots[Root.idLimit + kind]);
  for (let chunk = 0; chunk << CHUNK_SHIFT < idLimit; chunk++) {
    if (before?.chunkStamp(kind, chunk) === after.chunkStamp(kind, chunk)) continue;
    const ids: number[] = [];
    for (let first = chunk << CHUNK_SHIFT, end = first + CHUNK_IDS; first < end; first += LEAF_IDS) {
      compareLeaf(before, after, kind, first, ids);
    }
    yield ids;
  }
}

function compareLeaf(before: Graph | null, after: Graph, kind: EntityKind, first: number, ids: number[]): void {
  const leaf = first >> LEAF_SHIFT;
  const [oldMembers, members] = [before?.roots[Root.members + kind] ?? 0, after.roots[Root.members + kind]];
  const [oldTable, table] = [before?.roots[Root.table + kind] ?? 0, after.roots[Root.table + kind]];
  const columns = before === null ? [] : differingColumns(before, after, kind, leaf);
  const isShared = columns.length === 0 && leafAt(oldTable, leaf) === leafAt(table, leaf);
  // The rest of a node's record is about its relationships.
  const recordWords = kind === NODE ? 1 : RECORD_WORDS;
  for (let word = first; word < first + LEAF_IDS; word += 32) {
    const [oldBits, bits] = [memberBits(oldMembers, word), memberBits(members, word)];
    for (let left = isShared ? oldBits ^ bits : oldBits | bits; left !== 0; left &= left - 1) {
      const id = word + 31 - Math.clz32(left & -left);
      let differs = (((oldBits ^ bits) >> id) & 1) !== 0;
      differs ||= !areEqual(recordArena, recordAt(oldTable, id), recordAt(table, id), recordWords);
      for (let at = 0; at < columns.length && !differs; at += 2) {
        differs = !areEqual(cellArena, cellAt(columns[at], id), cellAt(columns[at + 1], id), 2);
      }
      if (differs) ids.push(id);
    }
  }
}

/** The old and the new root, in turn, of each column that does not have the same leaf in both. */
function differingColumns(before: Graph, after: Graph, kind: EntityKind, leaf: number): number[] {
  const [oldKeys, keys] = [before, after].map(({ roots }) => vectorAt(roots[Root.keysByLeaf + kind], leaf));
  const columns: number[] = [];
  for (const key of oldKeys === keys ? arrayValues(keys) : [...arrayValues(oldKeys), ...arrayValues(keys)]) {
    const [oldColumn, column] = [before.column(kind, key), after.column(kind, key)];
    if (leafAt(oldColumn, leaf) !== leafAt(column, leaf)) columns.push(oldColumn, column);
  }
  return columns;
}

function areEqual({ words }: Arena, one: number, other: number, wordCount: number): boolean {
  for (let at = 0; at < wordCount; at++) if (words[one + at] !== words[other + at]) return false;
  return true;
}

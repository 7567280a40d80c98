/** Copy-on-write changes to arrays, page tables and id sets. Each function returns the structure's new root. */
import { type Arena, capacityOf, mainArena, moveWords, words } from './arena.js';
import { arrayAt, leafAt } from './kernels.js';
import { BITMAP_SHIFT, BITMAP_WORDS, BRANCH_SHIFT, BRANCH_WORDS, LEAF_IDS, LEAF_SHIFT } from './layout.js';
import type { Pages } from './version.js';

const memory = words;

/** A block that may be changed and has room for `wordCount` words, with the first `keptWords` of the given one. */
export function withRoom(pages: Pages, arena: Arena, block: number, keptWords: number, wordCount: number): number {
  if (block !== 0 && wordCount <= capacityOf(arena, block)) return pages.writable(arena, block);
  const larger = pages.allocate(arena, wordCount);
  moveWords(arena.words, larger, block, keptWords);
  if (block !== 0) pages.free(arena, block);
  return larger;
}

export function setInArray(pages: Pages, array: number, index: number, value: number): number {
  if (arrayAt(array, index) === value) return array;
  const length = Math.max(memory[array], index + 1);
  array = withRoom(pages, mainArena, array, 1 + memory[array], 1 + length);
  memory[array] = length;
  memory[array + 1 + index] = value;
  return array;
}

export function addInArray(pages: Pages, array: number, index: number, amount: number): number {
  return setInArray(pages, array, index, arrayAt(array, index) + amount);
}

export function arrayValues(array: number): number[] {
  const values: number[] = [];
  for (let index = 0; index < memory[array]; index++) values.push(memory[array + 1 + index]);
  return values;
}

export function insertSorted(pages: Pages, array: number, value: number): number {
  const length = memory[array];
  array = withRoom(pages, mainArena, array, 1 + length, 2 + length);
  let at = array + length;
  for (; at > array && memory[at] > value; at--) memory[at + 1] = memory[at];
  memory[at + 1] = value;
  memory[array]++;
  return array;
}

/** The value must be there. An array that becomes empty is freed. */
export function removeSorted(pages: Pages, array: number, value: number): number {
  if (memory[array] === 1) {
    pages.free(mainArena, array);
    return 0;
  }
  array = pages.writable(mainArena, array);
  const at = memory.indexOf(value, array + 1);
  moveWords(memory, at, at + 1, array + memory[array] - at);
  memory[array]--;
  return array;
}

export function setLeaf(pages: Pages, table: number, index: number, leaf: number): number {
  const old = arrayAt(table, index >> BRANCH_SHIFT);
  let branch = old === 0 ? pages.allocate(mainArena, BRANCH_WORDS) : pages.writable(mainArena, old);
  memory[branch + (index & (BRANCH_WORDS - 1))] = leaf;
  if (leaf === 0 && isBlank(mainArena, branch, BRANCH_WORDS, index)) {
    pages.free(mainArena, branch);
    branch = 0;
  }
  return setInArray(pages, table, index >> BRANCH_SHIFT, branch);
}

/** Makes sure that the leaf exists and may be changed in place. */
export function ownLeaf(pages: Pages, arena: Arena, table: number, index: number, leafWords: number): number {
  const leaf = leafAt(table, index);
  if (pages.owns(arena, leaf)) return table;
  return setLeaf(pages, table, index, leaf === 0 ? pages.allocate(arena, leafWords) : pages.writable(arena, leaf));
}

/**
 * Whether a block, a power of two in size, is all zeros. The scan starts at word `near`, because when ids are deleted
 * in order, a word that is not zero comes right after it.
 */
export function isBlank({ words }: Arena, block: number, wordCount: number, near: number): boolean {
  for (let step = 0; step < wordCount; step++) {
    if (words[block + ((near + step) & (wordCount - 1))] !== 0) return false;
  }
  return true;
}

export function addMember(pages: Pages, set: number, id: number): number {
  set = ownLeaf(pages, mainArena, set, id >> BITMAP_SHIFT, BITMAP_WORDS);
  memory[leafAt(set, id >> BITMAP_SHIFT) + ((id >> 5) & (BITMAP_WORDS - 1))] |= 1 << id;
  return set;
}

export function removeMember(pages: Pages, set: number, id: number): number {
  set = ownLeaf(pages, mainArena, set, id >> BITMAP_SHIFT, BITMAP_WORDS);
  const leaf = leafAt(set, id >> BITMAP_SHIFT);
  memory[leaf + ((id >> 5) & (BITMAP_WORDS - 1))] &= ~(1 << id);
  if (!isBlank(mainArena, leaf, BITMAP_WORDS, id >> 5)) return set;
  pages.free(mainArena, leaf);
  return setLeaf(pages, set, id >> BITMAP_SHIFT, 0);
}

export function freeIdSet(pages: Pages, set: number): void {
  for (const branch of arrayValues(set).filter((branch) => branch !== 0)) {
    for (let at = branch; at < branch + BRANCH_WORDS; at++) if (memory[at] !== 0) pages.free(mainArena, memory[at]);
    pages.free(mainArena, branch);
  }
  if (set !== 0) pages.free(mainArena, set);
}

/** A vector is a page table of plain words, for what is too long to be copied whole. */
export function vectorAt(vector: number, index: number): number {
  return memory[leafAt(vector, index >> LEAF_SHIFT) + (index & (LEAF_IDS - 1))];
}

export function setInVector(pages: Pages, vector: number, index: number, value: number): number {
  if (vectorAt(vector, index) === value) return vector;
  vector = ownLeaf(pages, mainArena, vector, index >> LEAF_SHIFT, LEAF_IDS);
  memory[leafAt(vector, index >> LEAF_SHIFT) + (index & (LEAF_IDS - 1))] = value;
  return vector;
}

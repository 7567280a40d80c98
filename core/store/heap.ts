/**
 * One database's allocator in one arena. A slab holds blocks of one size, so a block needs no header; a block too large for
 * that takes adjacent slabs. Every block starts at an even address. A free block's first word links to the next free one.
 */
import { assert } from '../errors/index.js';
import { type Arena, arenas, capacityOf, clearWords, slabTable } from './arena.js';
import { BLOCK_WORDS_MAX, SLAB_SHIFT, SLAB_WORDS } from './layout.js';
import { slabs, storeFullError } from './slabs.js';

const SMALL_WORDS_MAX = SLAB_WORDS / 2;

// Every even size up to 16 words, then four sizes for each doubling.
const classWords = [2, 4, 6, 8, 10, 12, 14];
for (let size = 16; size <= SMALL_WORDS_MAX; size += 1 << (29 - Math.clz32(size))) classWords.push(size);

const classOfPairs = new Uint8Array(SMALL_WORDS_MAX / 2 + 1);
for (let pairs = 1, sizeClass = 0; pairs < classOfPairs.length; pairs++) {
  if (classWords[sizeClass] < pairs * 2) sizeClass++;
  classOfPairs[pairs] = sizeClass;
}

// For each arena, by slab. Slabs with room form one doubly linked list for each heap and size; 0 ends it.
const slabTables = arenas.map(({ buffer }) => ({
  liveBlocks: slabTable(buffer),
  firstFree: slabTable(buffer),
  firstUnused: slabTable(buffer),
  nextWithRoom: slabTable(buffer),
  previousWithRoom: slabTable(buffer),
}));

export class Heap {
  readonly #arena: Arena;
  readonly #tables: (typeof slabTables)[number];
  readonly #withRoom = new Int32Array(classWords.length);
  readonly #slabs = new Set<number>();
  blockCount = 0;
  wordCount = 0;

  constructor(arena: Arena) {
    this.#arena = arena;
    this.#tables = slabTables[arena.index];
  }

  /** The block's contents are undefined. */
  allocate(wordCount: number, usesReserve: boolean = false): number {
    if (wordCount > SMALL_WORDS_MAX) return this.#allocateLarge(wordCount, usesReserve);
    const { firstFree, firstUnused, liveBlocks } = this.#tables;
    const sizeClass = classOfPairs[(wordCount + 1) >> 1];
    const size = classWords[sizeClass];
    const slab = this.#withRoom[sizeClass] || this.#openSlab(sizeClass, usesReserve);
    let address = firstFree[slab];
    if (address !== 0) {
      firstFree[slab] = this.#arena.words[address];
    } else {
      address = firstUnused[slab];
      firstUnused[slab] = address + size;
    }
    if (isFull(++liveBlocks[slab], size)) this.#unlink(slab, sizeClass);
    this.blockCount++;
    this.wordCount += size;
    return address;
  }

  allocateZeroed(wordCount: number, usesReserve: boolean = false): number {
    const arena = this.#arena;
    const isSmall = wordCount <= SMALL_WORDS_MAX;
    const isReused = isSmall && this.#tables.firstFree[this.#withRoom[classOfPairs[(wordCount + 1) >> 1]]] !== 0;
    const address = this.allocate(wordCount, usesReserve);
    if (isReused || !slabs[arena.index].wasZeroed(address >> SLAB_SHIFT))
      clearWords(arena.words, address, capacityOf(arena, address));
    return address;
  }

  free(address: number): void {
    const { firstFree, liveBlocks, nextWithRoom, previousWithRoom } = this.#tables;
    const slab = address >> SLAB_SHIFT;
    const size = this.#arena.blockWords[slab];
    assert(liveBlocks[slab] > 0, 'a freed block was allocated');
    this.blockCount--;
    this.wordCount -= size;
    if (size > SMALL_WORDS_MAX) return this.#closeSlab(slab);
    const sizeClass = classOfPairs[size >> 1];
    if (isFull(liveBlocks[slab], size)) this.#link(slab, sizeClass);
    this.#arena.words[address] = firstFree[slab];
    firstFree[slab] = address;
    // Keep the last slab with room of each size, or allocating and freeing one block would take and return it each
    // time.
    if (--liveBlocks[slab] > 0 || (nextWithRoom[slab] === 0 && previousWithRoom[slab] === 0)) return;
    this.#unlink(slab, sizeClass);
    this.#closeSlab(slab);
  }

  /** Frees every block at once. */
  clear(): void {
    for (const slab of this.#slabs) this.#closeSlab(slab);
    this.#withRoom.fill(0);
    this.blockCount = this.wordCount = 0;
  }

  #allocateLarge(wordCount: number, usesReserve: boolean): number {
    if (wordCount >= BLOCK_WORDS_MAX) throw storeFullError();
    const count = Math.ceil(wordCount / SLAB_WORDS);
    const slab = slabs[this.#arena.index].take(count, usesReserve);
    this.#slabs.add(slab);
    this.#arena.blockWords[slab] = count * SLAB_WORDS;
    this.#tables.liveBlocks[slab] = 1;
    this.blockCount++;
    this.wordCount += count * SLAB_WORDS;
    return slab << SLAB_SHIFT;
  }

  #openSlab(sizeClass: number, usesReserve: boolean): number {
    const slab = slabs[this.#arena.index].take(1, usesReserve);
    this.#slabs.add(slab);
    this.#arena.blockWords[slab] = classWords[sizeClass];
    this.#tables.firstFree[slab] = 0;
    this.#tables.firstUnused[slab] = slab << SLAB_SHIFT;
    this.#link(slab, sizeClass);
    return slab;
  }

  #closeSlab(slab: number): void {
    this.#slabs.delete(slab);
    this.#tables.liveBlocks[slab] = 0;
    slabs[this.#arena.index].give(slab, Math.ceil(this.#arena.blockWords[slab] / SLAB_WORDS));
  }

  #link(slab: number, sizeClass: number): void {
    const { nextWithRoom, previousWithRoom } = this.#tables;
    const next = this.#withRoom[sizeClass];
    nextWithRoom[slab] = next;
    previousWithRoom[slab] = 0;
    if (next !== 0) previousWithRoom[next] = slab;
    this.#withRoom[sizeClass] = slab;
  }

  #unlink(slab: number, sizeClass: number): void {
    const { nextWithRoom, previousWithRoom } = this.#tables;
    const next = nextWithRoom[slab];
    const previous = previousWithRoom[slab];
    if (next !== 0) previousWithRoom[next] = previous;
    if (previous !== 0) nextWithRoom[previous] = next;
    else this.#withRoom[sizeClass] = next;
  }
}

function isFull(liveBlocks: number, blockWords: number): boolean {
  return (liveBlocks + 1) * blockWords > SLAB_WORDS;
}

/**
 * One database's allocator. A slab holds blocks of one size, so a block needs no header; a block too large for that
 * takes adjacent slabs. Every block starts at an even address. A free block's first word links to the next free one.
 */
import { assert } from '../errors/index.js';
import { BLOCK_WORDS_MAX, clearWords, SLAB_SHIFT, SLAB_WORDS, words } from './arena.js';
import { returnSlabs, slabCount, storeFullError, takeSlabs, untouched } from './slabs.js';

const memory = words;

const SMALL_WORDS_MAX = SLAB_WORDS / 2;

// Every even size up to 16 words, then four sizes for each doubling.
const classWords = [2, 4, 6, 8, 10, 12, 14];
for (let size = 16; size <= SMALL_WORDS_MAX; size += 1 << (29 - Math.clz32(size))) classWords.push(size);

const classOfPairs = new Uint8Array(SMALL_WORDS_MAX / 2 + 1);
for (let pairs = 1, sizeClass = 0; pairs < classOfPairs.length; pairs++) {
  if (classWords[sizeClass] < pairs * 2) sizeClass++;
  classOfPairs[pairs] = sizeClass;
}

// By slab. Slabs with room form one doubly linked list for each heap and size; 0 ends it.
const blockWords = new Int32Array(slabCount);
const liveBlocks = new Int32Array(slabCount);
const firstFree = new Int32Array(slabCount);
const firstUnused = new Int32Array(slabCount);
const nextWithRoom = new Int32Array(slabCount);
const previousWithRoom = new Int32Array(slabCount);

/** How many words a block really has, which may be more than were asked for. */
export function capacityOf(address: number): number {
  return blockWords[address >> SLAB_SHIFT];
}

function isFull(slab: number): boolean {
  return (liveBlocks[slab] + 1) * blockWords[slab] > SLAB_WORDS;
}

export class Heap {
  readonly #withRoom = new Int32Array(classWords.length);
  readonly #slabs = new Set<number>();
  blockCount = 0;
  wordCount = 0;

  /** The block's contents are undefined. */
  allocate(wordCount: number, usesReserve: boolean = false): number {
    if (wordCount > SMALL_WORDS_MAX) return this.#allocateLarge(wordCount, usesReserve);
    const sizeClass = classOfPairs[(wordCount + 1) >> 1];
    const slab = this.#withRoom[sizeClass] || this.#openSlab(sizeClass, usesReserve);
    let address = firstFree[slab];
    if (address !== 0) {
      firstFree[slab] = memory[address];
    } else {
      address = firstUnused[slab];
      firstUnused[slab] += blockWords[slab];
    }
    liveBlocks[slab]++;
    if (isFull(slab)) this.#unlink(slab, sizeClass);
    this.blockCount++;
    this.wordCount += blockWords[slab];
    return address;
  }

  allocateZeroed(wordCount: number, usesReserve: boolean = false): number {
    const isSmall = wordCount <= SMALL_WORDS_MAX;
    const isReused = isSmall && firstFree[this.#withRoom[classOfPairs[(wordCount + 1) >> 1]]] !== 0;
    const address = this.allocate(wordCount, usesReserve);
    if (isReused || untouched[address >> SLAB_SHIFT] === 0) clearWords(address, capacityOf(address));
    return address;
  }

  free(address: number): void {
    const slab = address >> SLAB_SHIFT;
    const size = blockWords[slab];
    assert(liveBlocks[slab] > 0, 'a freed block was allocated');
    this.blockCount--;
    this.wordCount -= size;
    if (size > SMALL_WORDS_MAX) return this.#closeSlab(slab);
    const sizeClass = classOfPairs[size >> 1];
    if (isFull(slab)) this.#link(slab, sizeClass);
    memory[address] = firstFree[slab];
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
    const slab = takeSlabs(count, usesReserve);
    this.#slabs.add(slab);
    blockWords[slab] = count * SLAB_WORDS;
    liveBlocks[slab] = 1;
    this.blockCount++;
    this.wordCount += blockWords[slab];
    return slab << SLAB_SHIFT;
  }

  #openSlab(sizeClass: number, usesReserve: boolean): number {
    const slab = takeSlabs(1, usesReserve);
    this.#slabs.add(slab);
    blockWords[slab] = classWords[sizeClass];
    firstFree[slab] = 0;
    firstUnused[slab] = slab << SLAB_SHIFT;
    this.#link(slab, sizeClass);
    return slab;
  }

  #closeSlab(slab: number): void {
    this.#slabs.delete(slab);
    liveBlocks[slab] = 0;
    returnSlabs(slab, Math.ceil(blockWords[slab] / SLAB_WORDS));
  }

  #link(slab: number, sizeClass: number): void {
    const next = this.#withRoom[sizeClass];
    nextWithRoom[slab] = next;
    previousWithRoom[slab] = 0;
    if (next !== 0) previousWithRoom[next] = slab;
    this.#withRoom[sizeClass] = slab;
  }

  #unlink(slab: number, sizeClass: number): void {
    const next = nextWithRoom[slab];
    const previous = previousWithRoom[slab];
    if (next !== 0) previousWithRoom[next] = previous;
    if (previous !== 0) nextWithRoom[previous] = next;
    else this.#withRoom[sizeClass] = next;
  }
}

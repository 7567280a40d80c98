import { indexArena } from './arena.js';
import { Heap } from './heap.js';
import { SLAB_BYTES, SLAB_SHIFT } from './layout.js';
import { slabs } from './slabs.js';

const smallBytesMax = SLAB_BYTES / 4;
const smallBlocks = new Heap(indexArena);
const largeBlocks = slabs[indexArena.index];

/**
 * A piece of the index arena that is no part of a graph. It counts towards the store's limit, every thread can reach it, and
 * it is free at once when it is freed, whereas a `SharedArrayBuffer` waits for the collectors of all threads.
 */
export class Block {
  /** Even, so that the block can hold doubles. */
  readonly address: number;
  /** Whether it held only zeros when it was taken. */
  readonly isZeroed: boolean;
  /** 0 for a block that shares its slab. */
  #slabCount: number;

  constructor(bytes: number) {
    this.#slabCount = bytes <= smallBytesMax ? 0 : Math.ceil(bytes / SLAB_BYTES);
    const isSmall = this.#slabCount === 0;
    this.address = isSmall
      ? smallBlocks.allocate(Math.max(2, Math.ceil(bytes / 4)))
      : largeBlocks.take(this.#slabCount, false) << SLAB_SHIFT;
    this.isZeroed = !isSmall && largeBlocks.wasZeroed(this.address >> SLAB_SHIFT);
  }

  /** Gives back the slabs that lie wholly beyond the first `bytes`. */
  shrink(bytes: number): void {
    const keptCount = Math.max(1, Math.ceil(bytes / SLAB_BYTES));
    if (keptCount >= this.#slabCount) return;
    largeBlocks.give((this.address >> SLAB_SHIFT) + keptCount, this.#slabCount - keptCount);
    this.#slabCount = keptCount;
  }

  free(): void {
    if (this.#slabCount > 0) return largeBlocks.give(this.address >> SLAB_SHIFT, this.#slabCount);
    smallBlocks.free(this.address);
    if (smallBlocks.blockCount === 0) smallBlocks.clear();
  }
}

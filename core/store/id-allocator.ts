import { assert } from '../errors/index.js';
import type { Graph } from './graph.js';
import { memberBits } from './kernels.js';
import { storeFullError } from './slabs.js';

const ID_LIMIT = 2 ** 30;

/** Gives out the lowest free id, which keeps the pages dense. One serves all transactions of a database. */
export class IdAllocator {
  /** A bit for each id that is in use. */
  #used: Int32Array;
  /** No word before this one has a free id. */
  #firstOpenWord = 0;

  private constructor(members: number, idLimit: number) {
    this.#used = new Int32Array((idLimit >> 5) + 16);
    for (let id = 0; id < idLimit; id += 32) this.#used[id >> 5] = memberBits(members, id);
  }

  static forNodes(graph: Graph): IdAllocator {
    return new IdAllocator(graph.nodeSet, graph.nodeIdLimit);
  }

  static forRelationships(graph: Graph): IdAllocator {
    return new IdAllocator(graph.relationshipSet, graph.relationshipIdLimit);
  }

  allocate(): number {
    let word = this.#firstOpenWord;
    while (word < this.#used.length && this.#used[word] === -1) word++;
    if (word * 32 >= ID_LIMIT) throw storeFullError();
    if (word === this.#used.length) {
      const larger = new Int32Array(word * 2);
      larger.set(this.#used);
      this.#used = larger;
    }
    this.#firstOpenWord = word;
    const bit = ~this.#used[word] & (this.#used[word] + 1);
    this.#used[word] |= bit;
    return word * 32 + 31 - Math.clz32(bit);
  }

  /**
   * Frees the id of an entity that was rolled back, or that was deleted and is visible to no version or transaction.
   */
  release(id: number): void {
    assert((this.#used[id >> 5] >> id) & 1, 'a released id is in use');
    this.#used[id >> 5] &= ~(1 << id);
    this.#firstOpenWord = Math.min(this.#firstOpenWord, id >> 5);
  }
}

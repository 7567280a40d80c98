import { blobBytes, freeBlob, isFarFromWord, type Pages, readString, writeString } from '../../store/index.js';
import { freeTree, insertAt, removeAt, TreeCursor } from '../tree/index.js';

/**
 * The terms of an index: a tree of one column, in the order of the keys that its rows point to.
 * A term's id is the blob of its key, which stays put for as long as the term occurs anywhere.
 */
export class TermDictionary {
  readonly #cursor = new TreeCursor();

  constructor(
    public root: number,
    public keyBytes: number = 0,
  ) {
    this.#cursor.open(root);
  }

  get size(): number {
    return this.#cursor.size;
  }

  idAt(rank: number): number {
    return this.#cursor.column(rank, 0);
  }

  keyAt(rank: number): string {
    return readString(this.idAt(rank));
  }

  /** The rank of the first key that is not less than `key`. */
  rankOf(key: string): number {
    let [low, high] = [0, this.size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.keyAt(middle) < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The first rank from `rank` on whose term may be near a word, or else `limit`. It makes no strings. */
  skipFarFrom(rank: number, limit: number, wordLength: number, inWord: Uint8Array, edits: number): number {
    while (rank < limit && isFarFromWord(this.idAt(rank), 1, wordLength, inWord, edits)) rank++;
    return rank;
  }

  /** 0 if there is no such term. */
  idOf(key: string, rank: number = this.rankOf(key)): number {
    return rank < this.size && this.keyAt(rank) === key ? this.idAt(rank) : 0;
  }

  intern(pages: Pages, key: string): number {
    const rank = this.rankOf(key);
    const known = this.idOf(key, rank);
    if (known !== 0) return known;
    const id = writeString(pages, key);
    this.keyBytes += blobBytes(id);
    this.#cursor.open((this.root = insertAt(pages, this.root, rank, Int32Array.of(id), 1)));
    return id;
  }

  remove(pages: Pages, id: number): void {
    this.#cursor.open((this.root = removeAt(pages, this.root, this.rankOf(readString(id)))));
    this.keyBytes -= blobBytes(id);
    freeBlob(pages, id);
  }

  free(pages: Pages): void {
    for (let rank = 0; rank < this.size; rank++) freeBlob(pages, this.idAt(rank));
    freeTree(pages, this.root);
  }
}

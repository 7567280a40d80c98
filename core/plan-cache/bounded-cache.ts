import { clearWhenHeapIsShort } from '../tasks/index.js';

/**
 * Keeps what was used lately, within a number of entries and a total length of keys. It has two generations: when the
 * young one is full, the old one is dropped. A hit is therefore one look-up, with no list to reorder.
 */
export class BoundedCache<T> {
  #young = new Map<string, T>();
  #old = new Map<string, T>();
  #youngLength = 0;
  readonly #entriesMax: number;
  readonly #lengthMax: number;

  /** The bounds are those of one generation. */
  constructor(entriesMax: number, lengthMax: number) {
    this.#entriesMax = entriesMax;
    this.#lengthMax = lengthMax;
    clearWhenHeapIsShort(this);
  }

  get(key: string): T | undefined {
    const young = this.#young.get(key);
    if (young !== undefined) return young;
    const old = this.#old.get(key);
    if (old !== undefined) this.set(key, old);
    return old;
  }

  /** A key that would crowd out most others is not kept. */
  set(key: string, value: T): void {
    if (key.length > this.#lengthMax / 2) return;
    if (this.#young.size >= this.#entriesMax || this.#youngLength + key.length > this.#lengthMax) {
      this.#old = this.#young;
      this.#young = new Map();
      this.#youngLength = 0;
    }
    this.#young.set(key, value);
    this.#youngLength += key.length;
  }

  /** Returns the number of entries that it had. */
  clear(): number {
    const count = new Set([...this.#young.keys(), ...this.#old.keys()]).size;
    this.#young.clear();
    this.#old.clear();
    this.#youngLength = 0;
    return count;
  }
}

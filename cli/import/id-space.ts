// Maps the ids in the files to nodes. Both tables are open-addressed typed arrays, because a Map holds only 2^24
// entries and makes garbage. They store node + 1, so that 0 is an empty slot, and are at most half full.
import type { IdType } from './settings.js';

export const absent = -1;

/** Slots are [id, node + 1]. */
export class IntegerTable {
  #slots = new Float64Array(2 * 1024);
  #size = 0;

  #slotOf(id: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    const low = id | 0;
    // Eight consecutive ids get adjacent slots, so sorted files miss the cache less. A probe steps nine slots, past
    // such a run.
    const hash = Math.imul((low >>> 3) ^ Math.imul((id / 0x1_0000_0000) | 0, 0x85ebca6b), 0x9e3779b1);
    let slot = ((Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 3) + (low & 7)) * 2;
    for (slot &= mask; slots[slot + 1] !== 0 && slots[slot] !== id;) slot = (slot + 2 * 9) & mask;
    return slot;
  }

  get(id: number): number {
    return (this.#slots[this.#slotOf(id) + 1] | 0) - 1;
  }

  /** False if the id is taken. */
  add(id: number, node: number): boolean {
    const slot = this.#slotOf(id);
    if (this.#slots[slot + 1] !== 0) return false;
    this.#slots[slot] = id;
    this.#slots[slot + 1] = node + 1;
    if (++this.#size * 4 > this.#slots.length) this.#grow();
    return true;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Float64Array(2 * old.length);
    this.#size = 0;
    for (let slot = 0; slot < old.length; slot += 2) if (old[slot + 1] !== 0) this.add(old[slot], old[slot + 1] - 1);
  }
}

/** Slots are [hash, node + 1, start in the pool, length]. */
class BytesTable {
  #slots = new Uint32Array(4 * 1024);
  #size = 0;
  #pool = new Uint8Array(64 * 1024);
  #poolEnd = 0;
  #hash = 0;

  #slotOf(bytes: Uint8Array, start: number, end: number): number {
    const slots = this.#slots;
    const pool = this.#pool;
    const mask = slots.length - 1;
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    this.#hash = hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
    for (let slot = (hash << 2) & mask; ; slot = (slot + 4) & mask) {
      if (slots[slot + 1] === 0) return slot;
      if (slots[slot] !== hash || slots[slot + 3] !== end - start) continue;
      let at = start;
      for (let stored = slots[slot + 2]; at < end && pool[stored] === bytes[at]; stored++) at++;
      if (at === end) return slot;
    }
  }

  get(bytes: Uint8Array, start: number, end: number): number {
    return this.#slots[this.#slotOf(bytes, start, end) + 1] - 1;
  }

  /** False if the id is taken. */
  add(bytes: Uint8Array, start: number, end: number, node: number): boolean {
    const slot = this.#slotOf(bytes, start, end);
    const slots = this.#slots;
    if (slots[slot + 1] !== 0) return false;
    slots[slot] = this.#hash;
    slots[slot + 1] = node + 1;
    slots[slot + 2] = this.#poolEnd;
    slots[slot + 3] = end - start;
    if (this.#poolEnd + end - start > this.#pool.length) {
      const old = this.#pool;
      (this.#pool = new Uint8Array(2 * (old.length + end - start))).set(old);
    }
    for (let at = start; at < end; at++) this.#pool[this.#poolEnd++] = bytes[at];
    if (++this.#size * 8 > slots.length) this.#grow();
    return true;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Uint32Array(2 * old.length));
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 1] === 0) continue;
      let to = (old[from] << 2) & mask;
      while (slots[to + 1] !== 0) to = (to + 4) & mask;
      for (let word = 0; word < 4; word++) slots[to + word] = old[from + word];
    }
  }
}

export class IdSpace {
  /** Integer ids within ±2^53. */
  readonly integers = new IntegerTable();
  /** The UTF-8 of string ids, and the digits of larger integers. */
  readonly strings = new BytesTable();

  constructor(
    readonly name: string,
    readonly idType: IdType,
  ) {}
}

// Collections that may grow with a transaction, and so leave the heap when they are large. Small ones stay on it, since
// making a typed array costs more than a small commit's other work.
const onHeapItemsMax = 1024;

export class NumberList {
  #items: number[] | Float64Array = [];
  #length = 0;

  get length(): number {
    return this.#length;
  }

  /** The index must be below `length`. */
  get(index: number): number {
    return this.#items[index];
  }

  set(index: number, item: number): void {
    this.#items[index] = item;
  }

  push(item: number): void {
    if (this.#length >= onHeapItemsMax && this.#length === this.#items.length) {
      const larger = new Float64Array(2 * this.#length);
      larger.set(this.#items);
      this.#items = larger;
    }
    this.#items[this.#length++] = item;
  }

  truncate(length: number): void {
    this.#length = length;
  }
}

/** A set of node or relationship ids, in no particular order. A large one is a bitmap. It does not cross threads. */
export class IdSet implements Iterable<number> {
  #few: Set<number> | null = new Set();
  #bits: Int32Array | null = null;
  #size = 0;

  get size(): number {
    return this.#few?.size ?? this.#size;
  }

  has(id: number): boolean {
    return this.#few?.has(id) ?? ((this.#bits![id >>> 5] >>> id) & 1) === 1;
  }

  add(id: number): void {
    const few = this.#few;
    if (few === null) return this.#setBit(id);
    if (few.add(id).size <= onHeapItemsMax) return;
    this.#few = null;
    this.#bits = new Int32Array(onHeapItemsMax);
    for (const member of few) this.#setBit(member);
  }

  addAll(other: IdSet): void {
    for (const id of other) this.add(id);
  }

  [Symbol.iterator](): Iterator<number> {
    return this.#few?.values() ?? this.#bitMembers();
  }

  #setBit(id: number): void {
    const word = id >>> 5;
    let bits = this.#bits!;
    if (word >= bits.length) {
      bits = new Int32Array(2 * word);
      bits.set(this.#bits!);
      this.#bits = bits;
    }
    this.#size += ~(bits[word] >>> id) & 1;
    bits[word] |= 1 << id;
  }

  *#bitMembers(): Generator<number, void> {
    const bits = this.#bits!;
    for (let word = 0; word < bits.length; word++) {
      for (let rest = bits[word]; rest !== 0; rest &= rest - 1) yield 32 * word + 31 - Math.clz32(rest & -rest);
    }
  }
}

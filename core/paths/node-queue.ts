/** A binary heap of integers by rank, lowest first. An item may be in it several times, so a search skips stale ones. */
export class NodeQueue {
  size = 0;
  #items = new Int32Array(64);
  #ranks = new Float64Array(64);

  get bytes(): number {
    return this.#items.byteLength + this.#ranks.byteLength;
  }

  /** Infinity if it is empty. */
  get nextRank(): number {
    return this.size === 0 ? Infinity : this.#ranks[0];
  }

  push(item: number, rank: number): void {
    if (this.size === this.#items.length) this.#grow();
    const items = this.#items;
    const ranks = this.#ranks;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && ranks[parent] > rank; at = parent, parent = (at - 1) >> 1) {
      items[at] = items[parent];
      ranks[at] = ranks[parent];
    }
    items[at] = item;
    ranks[at] = rank;
  }

  pop(): number {
    const items = this.#items;
    const ranks = this.#ranks;
    const first = items[0];
    const size = --this.size;
    const rank = ranks[size];
    let at = 0;
    for (let child = 1; child < size; at = child, child = 2 * at + 1) {
      if (child + 1 < size) child += +(ranks[child + 1] < ranks[child]);
      if (ranks[child] >= rank) break;
      items[at] = items[child];
      ranks[at] = ranks[child];
    }
    items[at] = items[size];
    ranks[at] = rank;
    return first;
  }

  #grow(): void {
    const [items, ranks] = [new Int32Array(2 * this.size), new Float64Array(2 * this.size)];
    items.set(this.#items);
    ranks.set(this.#ranks);
    [this.#items, this.#ranks] = [items, ranks];
  }
}

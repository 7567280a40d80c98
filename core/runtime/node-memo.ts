import type { MemoryAccount } from '../values/index.js';
import { Holder } from './holder.js';

const pageShift = 9;
const pageMask = (1 << pageShift) - 1;

/** A count for each node that has been given one. Pages are made as they are needed, and hold the count plus one. */
export class NodeMemo {
  readonly #holder: Holder;
  readonly #pages: (Float64Array | null)[] = [];

  constructor(memory: MemoryAccount) {
    this.#holder = new Holder(memory);
  }

  /** -1 if the node has none. */
  get(node: number): number {
    const index = node >> pageShift;
    const page = index < this.#pages.length ? this.#pages[index] : null;
    return page === null ? -1 : page[node & pageMask] - 1;
  }

  set(node: number, count: number): void {
    const index = node >> pageShift;
    (this.#pages[index] ?? this.#addPage(index))[node & pageMask] = count + 1;
  }

  #addPage(index: number): Float64Array {
    while (this.#pages.length <= index) this.#pages.push(null);
    this.#holder.hold(Float64Array.BYTES_PER_ELEMENT << pageShift);
    return (this.#pages[index] = new Float64Array(1 << pageShift));
  }
}

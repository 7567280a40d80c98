import type { IdAllocator } from '../store/index.js';
import type { Task } from '../tasks/index.js';

/** A list of ids that is small when they are consecutive, as they mostly are. */
export class IdRuns {
  /** The first id and the length of each run. */
  readonly #runs: number[] = [];
  size = 0;

  add(id: number, count: number = 1): void {
    const runs = this.#runs;
    const last = runs.length - 1;
    if (last > 0 && runs[last - 1] + runs[last] === id) runs[last] += count;
    else runs.push(id, count);
    this.size += count;
  }

  addAll(other: IdRuns): void {
    for (let at = 0; at < other.#runs.length; at += 2) this.add(other.#runs[at], other.#runs[at + 1]);
  }

  /** Drops the ids after the first `size`, and gives them back to `allocator` if there is one. */
  *truncate(size: number, allocator: IdAllocator | null): Task<void> {
    const runs = this.#runs;
    while (this.size > size) {
      const last = runs.length - 1;
      const id = runs[last - 1] + --runs[last];
      if (runs[last] === 0) runs.length -= 2;
      allocator?.release(id);
      if ((--this.size & 0x7fff) === 0x7fff) yield;
    }
  }
}

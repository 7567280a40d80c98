import type { IdAllocator } from '../store/index.js';
import { NumberList, type Task } from '../tasks/index.js';

/** A list of ids that is small when they are consecutive, as they mostly are. */
export class IdRuns {
  /** The first id and the length of each run. */
  readonly #runs = new NumberList();
  size = 0;

  add(id: number, count: number = 1): void {
    const runs = this.#runs;
    const last = runs.length - 1;
    if (last > 0 && runs.get(last - 1) + runs.get(last) === id) {
      runs.set(last, runs.get(last) + count);
    } else {
      runs.push(id);
      runs.push(count);
    }
    this.size += count;
  }

  addAll(other: IdRuns): void {
    for (let at = 0; at < other.#runs.length; at += 2) this.add(other.#runs.get(at), other.#runs.get(at + 1));
  }

  /** Drops the ids after the first `size`, and gives them back to `allocator` if there is one. */
  *truncate(size: number, allocator: IdAllocator | null): Task<void> {
    const runs = this.#runs;
    while (this.size > size) {
      const last = runs.length - 1;
      const left = runs.get(last) - 1;
      allocator?.release(runs.get(last - 1) + left);
      if (left === 0) runs.truncate(last - 1);
      else runs.set(last, left);
      if ((--this.size & 0x7fff) === 0x7fff) yield;
    }
  }
}

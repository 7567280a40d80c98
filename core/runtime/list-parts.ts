import type { Value } from '../values/index.js';

/** V8 gives a longer array fresh memory each time that it grows, and the first touch of that is slow. */
export const listPartLength = 8192;

/** The long lists of a `collect`, which are built in parts and then copied once. A list is known by its newest part. */
export class ListParts {
  readonly #earlier = new WeakMap<Value[], Value[][]>();

  /** Returns `next`, in which the list goes on. */
  continueIn(full: Value[], next: Value[]): Value[] {
    const parts = this.#earlier.get(full) ?? [];
    parts.push(full);
    this.#earlier.delete(full);
    this.#earlier.set(next, parts);
    return next;
  }

  whole(newest: Value[]): Value[] {
    const parts = this.#earlier.get(newest);
    this.#earlier.delete(newest);
    return parts === undefined ? newest : parts[0].concat(...parts.slice(1), newest);
  }
}

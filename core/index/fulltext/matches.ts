import type { Hit } from '../searched-entities.js';

/** The entities that a query matches, in ascending order of id, with their scores. */
export class Matches {
  readonly ids: Int32Array;
  readonly scores: Float64Array;
  count = 0;

  constructor(capacity: number) {
    this.ids = new Int32Array(capacity);
    this.scores = new Float64Array(capacity);
  }

  add(id: number, score: number): void {
    this.ids[this.count] = id;
    this.scores[this.count++] = score;
  }
}

/**
 * Merges two sorted sets. The flags say which entities to keep: those only in `a`, those in both, and those only in
 * `b`. One that is in both gets the sum of its scores.
 */
function merge(a: Matches, b: Matches, keepsOnlyA: boolean, keepsBoth: boolean, keepsOnlyB: boolean): Matches {
  const result = new Matches(a.count + (keepsOnlyB ? b.count : 0));
  for (let [i, j] = [0, 0]; i < a.count || (keepsOnlyB && j < b.count);) {
    const order = i === a.count ? 1 : j === b.count ? -1 : a.ids[i] - b.ids[j];
    if (order < 0 && keepsOnlyA) result.add(a.ids[i], a.scores[i]);
    else if (order > 0 && keepsOnlyB) result.add(b.ids[j], b.scores[j]);
    else if (order === 0 && keepsBoth) result.add(a.ids[i], a.scores[i] + b.scores[j]);
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return result;
}

export const union = (a: Matches, b: Matches): Matches => merge(a, b, true, true, true);
export const intersection = (a: Matches, b: Matches): Matches => merge(a, b, false, true, false);
export const difference = (a: Matches, b: Matches): Matches => merge(a, b, true, false, false);
/** The entities of `a`, with what `b` adds to their scores. */
export const improvedBy = (a: Matches, b: Matches): Matches => merge(a, b, true, true, false);

/**
 * The union of many sets. They are merged in levels, like carries in a binary counter, so that each entity is merged
 * about log n times and few sets are held.
 */
export class Union {
  readonly #levels: (Matches | undefined)[] = [];

  add(matches: Matches): void {
    let [carry, level] = [matches, 0];
    for (; this.#levels[level] !== undefined; level++) {
      carry = union(this.#levels[level]!, carry);
      this.#levels[level] = undefined;
    }
    this.#levels[level] = carry;
  }

  result(): Matches {
    const sets = this.#levels.filter((matches) => matches !== undefined);
    return sets.length === 0 ? new Matches(0) : sets.reduce(union);
  }
}

/** Best first, and by id among equals. A heap, because most callers want only the first few. */
export function* ranked({ ids, scores, count }: Matches): Generator<Hit, void> {
  const heap = new Int32Array(count);
  const rounded = new Float32Array(scores.subarray(0, count));
  const before = (a: number, b: number): boolean => rounded[a] > rounded[b] || (rounded[a] === rounded[b] && a < b);
  const sink = (item: number, from: number, size: number): void => {
    let at = from;
    for (let child = 2 * at + 1; child < size; at = child, child = 2 * at + 1) {
      if (child + 1 < size && before(heap[child + 1], heap[child])) child++;
      if (!before(heap[child], item)) break;
      heap[at] = heap[child];
    }
    heap[at] = item;
  };
  for (let index = count - 1; index >= 0; index--) sink(index, index, count);
  for (let size = count - 1; size >= 0; size--) {
    yield { id: ids[heap[0]], score: rounded[heap[0]] };
    sink(heap[size], 0, size);
  }
}

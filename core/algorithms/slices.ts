import { Refusal } from '../callables/index.js';
import type { Task } from '../tasks/index.js';

/** About how many nodes or relationships a step visits between two points where it can pause. */
export const stepWork = 1 << 15;

/** Does light work on the items from 0 to `count` on this thread, in order. */
export function* inSlices(
  count: number,
  step: (from: number, to: number) => unknown,
  stepItems: number = stepWork,
): Task<void> {
  for (let from = 0; from < count; from += stepItems) {
    step(from, Math.min(count, from + stepItems));
    if (count > stepItems) yield;
  }
}

/** Calls `step` until it says that it is done. V8 runs a loop in a plain function twice as fast as one in a generator. */
export function* untilDone(step: () => boolean): Task<void> {
  while (!step()) yield;
}

/** Turns sizes, which begin at position 1, into offsets. Gives their sum. */
export function* accumulate(offsets: Int32Array): Task<number> {
  let total = 0;
  offsets[0] = 0;
  yield* inSlices(offsets.length, (from, to) => {
    let sum = total;
    for (let at = from; at < to; at++) offsets[at] = sum += offsets[at];
    total = sum;
  });
  if (total >= 2 ** 31)
    throw new Refusal(`This would make ${total} relationships or pairs, and the limit is ${2 ** 31 - 1}.`);
  return total;
}

/** Sets each item to its position. */
export function* fillWithPositions(array: Int32Array): Task<Int32Array> {
  yield* inSlices(array.length, (from, to) => {
    for (let at = from; at < to; at++) array[at] = at;
  });
  return array;
}

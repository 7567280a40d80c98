/**
 * A label of one cache line for each component, which decides most pairs without a search: its level, two masks of hub
 * components, and up to four intervals that cover all that it reaches (after Seufert, Anand, Bedathur and Weikum's
 * FERRARI).
 */
import { indexArena } from '../../store/index.js';
import type { Components, Condensation } from './components.js';
import type { EdgeList } from './edge-list.js';

const memory = indexArena.words;

export const RECORD_SHIFT = 4;
const HUBS_REACHED = 0;
const HUBS_REACHING = 1;
/** The longest distance to a sink. */
const LEVEL = 2;
const TREE_LOW = 3;
export const CYCLIC = 4;
const INTERVAL_COUNT = 5;
/** Pairs of [low][high * 2 + 1 if the component reaches every one in between]. */
const INTERVALS = 6;
const INTERVALS_MAX = 4;
const WORKING_INTERVALS_MAX = 12;
const HUB_COUNT = 32;
const SLICE = 1023;

export const NO = 0;
export const YES = 1;
export const UNKNOWN = 2;
export type Answer = typeof NO | typeof YES | typeof UNKNOWN;

/** Whether one component reaches another, as far as their two records tell. */
export function compareLabels(records: number, from: number, to: number): Answer {
  if (to >= from) return to === from ? YES : NO;
  const source = records + (from << RECORD_SHIFT);
  if (to >= memory[source + TREE_LOW]) return YES;
  const target = records + (to << RECORD_SHIFT);
  if ((memory[source + HUBS_REACHED] & memory[target + HUBS_REACHING]) !== 0) return YES;
  if (memory[source + LEVEL] <= memory[target + LEVEL]) return NO;
  if ((memory[source + HUBS_REACHING] & ~memory[target + HUBS_REACHING]) !== 0) return NO;
  if ((memory[target + HUBS_REACHED] & ~memory[source + HUBS_REACHED]) !== 0) return NO;
  for (let at = source + INTERVALS, end = at + memory[source + INTERVAL_COUNT] * 2; at < end; at += 2) {
    if (memory[at] <= to && to <= memory[at + 1] >> 1) return memory[at + 1] & 1 ? YES : UNKNOWN;
  }
  return NO;
}

/** Fills the zeroed block `records`. */
export function* writeLabels(
  records: number,
  components: Components,
  { children, cyclic }: Condensation,
  parents: EdgeList,
): Generator<void, void> {
  const recordOf = (component: number): number => records + (component << RECORD_SHIFT);
  (yield* chooseHubs(components, children, parents)).forEach((hub, bit) => {
    memory[recordOf(hub) + HUBS_REACHED] = memory[recordOf(hub) + HUBS_REACHING] = 1 << bit;
  });
  const intervals = new Intervals();
  let turns = 0;
  for (let component = 1; component <= components.count; component++) {
    const record = recordOf(component);
    memory[record + CYCLIC] = cyclic[component];
    memory[record + TREE_LOW] = components.treeLow[component];
    intervals.start(components.treeLow[component], component);
    for (let at = children.starts[component]; at < children.starts[component + 1]; at++) {
      const child = recordOf(children.targets[at]);
      memory[record + HUBS_REACHED] |= memory[child + HUBS_REACHED];
      memory[record + LEVEL] = Math.max(memory[record + LEVEL], memory[child + LEVEL] + 1);
      for (let pair = child + INTERVALS, left = memory[child + INTERVAL_COUNT]; left > 0; left--, pair += 2) {
        intervals.add(memory[pair], memory[pair + 1] >> 1, memory[pair + 1] & 1);
      }
      if ((++turns & SLICE) === 0) yield;
    }
    intervals.write(record);
  }
  for (let component = components.count; component > 0; component--) {
    for (let at = parents.starts[component]; at < parents.starts[component + 1]; at++) {
      memory[recordOf(component) + HUBS_REACHING] |= memory[recordOf(parents.targets[at]) + HUBS_REACHING];
      if ((++turns & SLICE) === 0) yield;
    }
  }
}

function* chooseHubs({ count, members }: Components, children: EdgeList, parents: EdgeList): Generator<void, number[]> {
  const size = ({ starts }: EdgeList, component: number): number => starts[component + 1] - starts[component];
  const best: { component: number; score: number }[] = [];
  for (let component = 1; component <= count; component++) {
    if ((component & 65535) === 0) yield;
    const score = (size(children, component) + 1) * (size(parents, component) + 1) * size(members, component);
    if (best.length === HUB_COUNT && score <= best[HUB_COUNT - 1].score) continue;
    best.splice(best.findLastIndex((hub) => hub.score >= score) + 1, 0, { component, score });
    best.length = Math.min(best.length, HUB_COUNT);
  }
  return best.map(({ component }) => component);
}

/** A few sorted, disjoint intervals. When there are too many, the narrowest gap is closed, at the cost of exactness. */
class Intervals {
  /** [low][high][1 if exact] for each. */
  readonly #items = new Int32Array((WORKING_INTERVALS_MAX + 1) * 3);
  #end = 0;

  start(low: number, high: number): void {
    this.#end = 0;
    this.add(low, high, 1);
  }

  add(low: number, high: number, exact: number): void {
    const items = this.#items;
    let first = 0;
    // Adjacent intervals are joined only if both are exact or both inexact, so that no exactness is lost.
    while (first < this.#end && items[first + 1] + (items[first + 2] === exact ? 1 : 0) < low) first += 3;
    let last = first;
    for (; last < this.#end && items[last] - (items[last + 2] === exact ? 1 : 0) <= high; last += 3) {
      if (items[last + 2] === 1 && items[last] <= low && high <= items[last + 1]) return;
      if (items[last] < low || items[last + 1] > high) exact &= items[last + 2];
      low = Math.min(low, items[last]);
      high = Math.max(high, items[last + 1]);
    }
    this.#replace(first, last, low, high, exact);
    this.#reduceTo(WORKING_INTERVALS_MAX);
  }

  write(record: number): void {
    this.#reduceTo(INTERVALS_MAX);
    memory[record + INTERVAL_COUNT] = this.#end / 3;
    for (let at = 0, pair = record + INTERVALS; at < this.#end; at += 3, pair += 2) {
      memory[pair] = this.#items[at];
      memory[pair + 1] = this.#items[at + 1] * 2 + this.#items[at + 2];
    }
  }

  #reduceTo(count: number): void {
    const items = this.#items;
    while (this.#end > count * 3) {
      let best = 3;
      for (let at = 6; at < this.#end; at += 3)
        if (items[at] - items[at - 2] < items[best] - items[best - 2]) best = at;
      this.#replace(best - 3, best + 3, items[best - 3], items[best + 1], 0);
    }
  }

  #replace(from: number, to: number, low: number, high: number, exact: number): void {
    const items = this.#items;
    const shift = from + 3 - to;
    if (shift > 0) for (let at = this.#end - 1; at >= to; at--) items[at + shift] = items[at];
    else if (shift < 0) for (let at = to; at < this.#end; at++) items[at + shift] = items[at];
    this.#end += shift;
    items[from] = low;
    items[from + 1] = high;
    items[from + 2] = exact;
  }
}

/**
 * Sorts rows whose abbreviations tie, by the values themselves. Any number may tie, as addresses with one prefix do, and
 * their values need not fit the heap. So short runs are sorted in memory, and then merged with two values held at a time.
 */
import type { Graph } from '../../store/index.js';
import { compareForOrder, estimateBytes, type Value } from '../../values/index.js';
import type { PropertyIndex } from '../catalog.js';
import { copyRow } from '../tree/index.js';
import { indexedValues } from './entries.js';

/** The bytes of values that are read between two pauses, and so the most that a run holds. */
export const valueBytesPerSlice = 1 << 18;

interface Entry {
  /** Where its row starts. */
  readonly at: number;
  readonly id: number;
  readonly values: Value[];
}

function compareEntries(a: Entry, b: Entry): number {
  for (let property = 0; property < a.values.length; property++) {
    const order = compareForOrder(a.values[property], b.values[property]);
    if (order !== 0) return order;
  }
  return a.id - b.id;
}

export class TieSort {
  readonly #graph: Graph;
  readonly #index: PropertyIndex;
  readonly #width: number;
  /** Read since the last pause. */
  #bytes = 0;

  constructor(graph: Graph, index: PropertyIndex, width: number) {
    this.#graph = graph;
    this.#index = index;
    this.#width = width;
  }

  *sort(rows: Int32Array): Generator<void, void> {
    let ends: number[] = [];
    for (let from = 0; from < rows.length;) {
      ends.push((from = this.#sortRun(rows, from)));
      if (this.#isPauseDue()) yield;
    }
    if (ends.length === 1) return;
    let [source, target]: Int32Array[] = [rows, new Int32Array(rows.length)];
    for (; ends.length > 1; [source, target] = [target, source]) {
      const merged: number[] = [];
      for (let run = 0; run < ends.length; run += 2) {
        const end = ends[run + 1] ?? ends[run];
        yield* this.#merge(source, target, merged.at(-1) ?? 0, ends[run], end);
        merged.push(end);
      }
      ends = merged;
    }
    if (source !== rows) rows.set(source);
  }

  #isPauseDue(): boolean {
    if (this.#bytes < valueBytesPerSlice) return false;
    this.#bytes = 0;
    return true;
  }

  #read(rows: Int32Array, at: number): Entry {
    const id = rows[at + this.#width - 1];
    const values = indexedValues(this.#graph, this.#index, id);
    for (const value of values) this.#bytes += 32 + estimateBytes(value);
    return { at, id, values };
  }

  /** Returns where the run ends. */
  #sortRun(rows: Int32Array, from: number): number {
    const width = this.#width;
    const entries: Entry[] = [];
    const bytesMax = this.#bytes + valueBytesPerSlice;
    let to = from;
    for (; to < rows.length && this.#bytes < bytesMax; to += width) entries.push(this.#read(rows, to));
    const unsorted = rows.slice(from, to);
    entries
      .sort(compareEntries)
      .forEach(({ at }, row) => copyRow(unsorted, at - from, rows, from + row * width, width));
    return to;
  }

  *#merge(source: Int32Array, target: Int32Array, from: number, middle: number, end: number): Generator<void, void> {
    const width = this.#width;
    let [left, right, to] = [from, middle, from];
    // Runs that are in order already, as equal values and counters are, cost one comparison.
    if (right < end && compareEntries(this.#read(source, middle - width), this.#read(source, middle)) > 0) {
      let [first, second] = [this.#read(source, left), this.#read(source, right)];
      for (; left < middle && right < end; to += width) {
        if (compareEntries(first, second) < 0) {
          copyRow(source, left, target, to, width);
          if ((left += width) < middle) first = this.#read(source, left);
        } else {
          copyRow(source, right, target, to, width);
          if ((right += width) < end) second = this.#read(source, right);
        }
        if (this.#isPauseDue()) yield;
      }
    }
    target.set(source.subarray(left, middle), to);
    target.set(source.subarray(right, end), to + middle - left);
    if (this.#isPauseDue()) yield;
  }
}

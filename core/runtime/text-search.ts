import { PropertyCursor } from '../index/index.js';
import type { Graph } from '../store/index.js';
import type { Value } from '../values/index.js';
import { type JoinedText, joinedTextFor } from './joined-text.js';

/** CONTAINS and ENDS WITH on a text index, in a graph that does not change. */
export class TextSearch {
  readonly isRange = false;
  readonly #cursor: PropertyCursor;
  #joined: JoinedText | null = null;
  /** Null while the cursor does the search. */
  #sought: string | null = null;
  #isSuffix = false;
  #entry = 0;

  constructor(graph: Graph, indexId: number) {
    this.#cursor = new PropertyCursor(graph, indexId);
  }

  seekContaining(text: Value): void {
    if (!this.#start(text, false)) this.#cursor.seekContaining(text);
  }

  seekEndingWith(text: Value): void {
    if (!this.#start(text, true)) this.#cursor.seekEndingWith(text);
  }

  next(): number {
    if (this.#sought === null) return this.#cursor.next();
    const { finder, starts, ids } = this.#joined!;
    for (
      let at = finder.indexOf(this.#sought, starts[this.#entry]);
      at >= 0;
      at = finder.indexOf(this.#sought, at + 1)
    ) {
      const entry = this.#entryAt(at);
      const [end, limit] = [at + this.#sought.length, starts[entry + 1]];
      if (this.#isSuffix ? end !== limit : end >= limit) continue;
      this.#entry = entry + 1;
      return ids[entry];
    }
    this.#entry = ids.length;
    return -1;
  }

  #start(text: Value, isSuffix: boolean): boolean {
    this.#joined = joinedTextFor(this.#cursor);
    const isJoined = this.#joined !== null && typeof text === 'string' && text !== '';
    this.#sought = !isJoined ? null : isSuffix ? `${text}\n` : text;
    this.#isSuffix = isSuffix;
    this.#entry = 0;
    return isJoined;
  }

  /** The entry that holds a position. */
  #entryAt(position: number): number {
    const { starts } = this.#joined!;
    let low = this.#entry;
    for (let high = starts.length - 2; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (starts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

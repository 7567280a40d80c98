import { PropertyCursor } from '../index/index.js';
import type { Graph } from '../store/index.js';
import type { MemoryAccount, Value } from '../values/index.js';
import { TrigramTable } from './trigram-table.js';

/** A text index with more entries, or more text, is read anew for each search. */
const [entriesMax, charactersMax] = [200_000, 1 << 22];

/** Making a table of trigrams takes about as long as this many searches without it. */
const searchesBeforeTable = 16;

/** All the strings of an index, each followed by a line break. Entry `i` starts at `starts[i]`. */
interface JoinedText {
  readonly text: string;
  readonly starts: readonly number[];
  readonly ids: readonly number[];
}

/**
 * CONTAINS and ENDS WITH on a text index, in a graph that does not change. Each must look at every string. From the second
 * search on, the strings are therefore joined, so that one native search passes over many. After many
 * searches, a table of that text's trigrams says where to look.
 */
export class TextSearch {
  readonly isRange = false;
  readonly #cursor: PropertyCursor;
  readonly #memory: MemoryAccount;
  #searches = 0;
  #joined: JoinedText | null = null;
  #trigrams: TrigramTable | null = null;
  /** Null while the cursor does the search. */
  #sought: string | null = null;
  #isSuffix = false;
  #entry = 0;

  constructor(graph: Graph, indexId: number, memory: MemoryAccount) {
    this.#cursor = new PropertyCursor(graph, indexId);
    this.#memory = memory;
  }

  seekContaining(text: Value): void {
    if (!this.#start(text, false)) this.#cursor.seekContaining(text);
  }

  seekEndingWith(text: Value): void {
    if (!this.#start(text, true)) this.#cursor.seekEndingWith(text);
  }

  next(): number {
    if (this.#sought === null) return this.#cursor.next();
    const { text, starts, ids } = this.#joined!;
    const finder = this.#trigrams ?? text;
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
    if (++this.#searches === 2) this.#joined = this.#join();
    if (this.#searches === searchesBeforeTable && this.#joined !== null)
      this.#trigrams = new TrigramTable(this.#joined.text, this.#memory);
    const isJoined = this.#joined !== null && typeof text === 'string' && text !== '';
    this.#sought = !isJoined ? null : isSuffix ? `${text}\n` : text;
    this.#isSuffix = isSuffix;
    this.#entry = 0;
    return isJoined;
  }

  #join(): JoinedText | null {
    const cursor = this.#cursor;
    cursor.seekPrefix([], '');
    if (cursor.remaining > entriesMax) return null;
    const [texts, starts, ids]: [string[], number[], number[]] = [[], [0], []];
    for (let id = cursor.next(); id >= 0; id = cursor.next()) {
      const text = cursor.firstValueOf(id) as string;
      starts.push(starts[ids.length] + text.length + 1);
      texts.push(text);
      if (starts[ids.push(id)] > charactersMax) return null;
    }
    this.#memory.charge(2 * starts[ids.length] + 16 * ids.length);
    texts.push('');
    return { text: texts.join('\n'), starts, ids };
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

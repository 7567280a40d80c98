/**
 * The strings of a text index as one text, so that one native search passes over many. A thread keeps those that it has
 * searched lately, for as long as their index does not change.
 */
import type { PropertyCursor } from '../index/index.js';
import { clearWhenHeapIsShort, heapBytes } from '../tasks/index.js';
import { TrigramTable } from './trigram-table.js';

/** A text index with more entries, or more text, is read anew for each search. */
const entriesMax = 200_000;
const charactersMax = Math.min(1 << 22, heapBytes / 128);
/** For all that a thread keeps. A character takes up to two bytes of the heap, and four off it. */
const [keptCharactersMax, keptIndexesMax] = [2 * charactersMax, 16];

/** Making a table of trigrams takes about as long as this many searches without it. */
const searchesBeforeTable = 16;

export interface JoinedText {
  /** Each string is followed by a line break. */
  readonly text: string;
  /** Entry `i` starts at `starts[i]`. */
  readonly starts: Int32Array;
  readonly ids: Int32Array;
  finder: Pick<TrigramTable, 'indexOf'>;
}

interface Kept {
  searches: number;
  joined: JoinedText | null;
}

/** By the stamp of an index's contents, least recently used first. */
const kept = new Map<number, Kept>();
clearWhenHeapIsShort(kept);

function join(cursor: PropertyCursor): JoinedText | null {
  cursor.seekPrefix([], '');
  const count = cursor.remaining;
  if (count > entriesMax) return null;
  const [texts, starts, ids] = [[] as string[], new Int32Array(count + 1), new Int32Array(count)];
  for (let entry = 0; entry < count; entry++) {
    const text = cursor.firstValueOf((ids[entry] = cursor.next())) as string;
    if (starts[entry] + text.length >= charactersMax) return null;
    starts[entry + 1] = starts[entry] + text.length + 1;
    texts.push(text);
  }
  texts.push('');
  const text = texts.join('\n');
  return { text, starts, ids, finder: text };
}

function evict(): void {
  const charactersOf = ({ joined }: Kept): number => joined?.text.length ?? 0;
  let characters = [...kept.values()].reduce((sum, entry) => sum + charactersOf(entry), 0);
  for (const [stamp, entry] of kept) {
    if (characters <= keptCharactersMax && kept.size <= keptIndexesMax) return;
    kept.delete(stamp);
    characters -= charactersOf(entry);
  }
}

/** Call once for each search. Null for the first since the index has changed, and for an index that is too large. */
export function joinedTextFor(cursor: PropertyCursor): JoinedText | null {
  const { stamp } = cursor;
  const entry = kept.get(stamp) ?? { searches: 0, joined: null };
  kept.delete(stamp);
  kept.set(stamp, entry);
  if (++entry.searches === 2) entry.joined = join(cursor);
  if (entry.searches <= 2) evict();
  if (entry.searches === searchesBeforeTable && entry.joined !== null)
    entry.joined.finder = new TrigramTable(entry.joined.text);
  return entry.joined;
}

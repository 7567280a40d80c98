import type { FieldStatistics } from './documents.js';
import { Matches } from './matches.js';
import type { Occurrences } from './reader.js';

// BM25 with Lucene's constants, rounded to 32 bits where Lucene rounds, so that ties fall as they do in Neo4j.

const single = Math.fround;
const saturation = single(1.2);
const lengthWeight = 0.75;

function documentCount(rows: Occurrences): number {
  let count = 0;
  for (let at = 0; at < rows.length; at += 3) if (at === 0 || rows[at] !== rows[at - 3]) count++;
  return count;
}

function inverseFrequency({ documents }: FieldStatistics, documentsWithTerm: number): number {
  return single(Math.log(1 + (Math.max(0, documents - documentsWithTerm) + 0.5) / (documentsWithTerm + 0.5)));
}

function scorer({ documents, terms }: FieldStatistics, weight: number): (frequency: number, length: number) => number {
  const averageLength = single(terms / documents);
  return (frequency, length) => {
    const norm = single(saturation * single(1 - lengthWeight + single(single(lengthWeight * length) / averageLength)));
    return single(weight - single(weight / single(1 + single(frequency * single(1 / norm)))));
  };
}

/** Where the entity's triples end. */
function endOfDocument(rows: Occurrences, start: number): number {
  let end = start + 3;
  while (end < rows.length && rows[end] === rows[start]) end += 3;
  return end;
}

export function scoreTerm(rows: Occurrences, field: FieldStatistics, boost: number): Matches {
  const weight = boost * inverseFrequency(field, documentCount(rows));
  const [matches, score] = [new Matches(rows.length / 3), scorer(field, single(weight))];
  for (let at = 0, end: number; at < rows.length; at = end) {
    end = endOfDocument(rows, at);
    matches.add(rows[at], score((end - at) / 3, rows[at + 2]));
  }
  return matches;
}

export interface PhraseWord {
  readonly rows: Occurrences;
  /** Its position in the phrase. */
  readonly offset: number;
}

/** A word's place among its occurrences in one entity. Words that are the same term share their `rows`. */
class WordCursor {
  at = 0;
  end = 0;

  constructor(
    readonly rows: Occurrences,
    readonly offset: number,
  ) {}

  /** Where the phrase would start, were this word in its proper place. */
  get start(): number {
    return this.rows[this.at + 1] - this.offset;
  }

  /** Returns whether the word occurs in the entity. */
  enter(id: number): boolean {
    while (this.rows[this.at] < id) this.at += 3;
    if (this.rows[this.at] !== id) return false;
    this.end = endOfDocument(this.rows, this.at);
    return true;
  }
}

/**
 * Moves a cursor to its next occurrence. If two words of the same term then share a position, the later word moves on
 * too. Returns false once a cursor has run out.
 */
function advance(cursors: readonly WordCursor[], cursor: WordCursor): boolean {
  cursor.at += 3;
  if (cursor.at >= cursor.end) return false;
  const twin = cursors.find((other) => other !== cursor && other.rows === cursor.rows && other.at === cursor.at);
  return twin === undefined || advance(cursors, twin.offset > cursor.offset ? twin : cursor);
}

/** Each narrowest window that holds all words counts 1 / (1 + how far they are out of place), if within the slop. */
function phraseFrequency(cursors: readonly WordCursor[], slop: number): number {
  for (const [index, cursor] of cursors.entries()) {
    const earlier = cursors.findLast((other, at) => at < index && other.rows === cursor.rows);
    if (earlier !== undefined && (cursor.at = earlier.at + 3) >= cursor.end) return 0;
  }
  let frequency = 0;
  for (let more = true; more;) {
    const first = cursors.reduce((least, cursor) => (cursor.start < least.start ? cursor : least));
    let [second, last] = [Infinity, first.start];
    for (const cursor of cursors) {
      if (cursor !== first) [second, last] = [Math.min(second, cursor.start), Math.max(last, cursor.start)];
    }
    let spread = last - first.start;
    while ((more = advance(cursors, first)) && first.start <= second) {
      spread = Math.min(spread, Math.max(...cursors.map((cursor) => cursor.start)) - first.start);
    }
    if (spread <= slop) frequency = single(frequency + single(1 / (1 + spread)));
  }
  return frequency;
}

export function* scorePhrase(
  words: readonly PhraseWord[],
  slop: number,
  field: FieldStatistics,
  boost: number,
): Generator<void, Matches> {
  const rarity = words.reduce((sum, { rows }) => sum + inverseFrequency(field, documentCount(rows)), 0);
  const score = scorer(field, single(boost * single(rarity)));
  const cursors = words.map(({ rows, offset }) => new WordCursor(rows, offset));
  const rarest = words.reduce((least, word) => (word.rows.length < least.rows.length ? word : least)).rows;
  const matches = new Matches(rarest.length / 3);
  for (let at = 0, tried = 0; at < rarest.length; at = endOfDocument(rarest, at)) {
    if (!cursors.every((cursor) => cursor.enter(rarest[at]))) continue;
    const frequency = phraseFrequency(cursors, slop);
    if (frequency > 0) matches.add(rarest[at], score(frequency, rarest[at + 2]));
    if (++tried % 256 === 0) yield;
  }
  return matches;
}

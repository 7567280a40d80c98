import type { Graph } from '../../store/index.js';
import type { IdSet } from '../../tasks/index.js';
import type { SearchIndexDefinition } from '../definitions.js';
import { pendingIds, SearchedEntities } from '../searched-entities.js';
import { TreeCursor } from '../tree/index.js';
import { TermDictionary } from './dictionary.js';
import { analyzerOf, type FieldStatistics, forEachTerm, termKey, textsOf } from './documents.js';
import type { FulltextState } from './structure.js';

/** So many are skipped at most before one is given, which lets the caller pause. */
const skippedTermsMax = 64;

/** A term's occurrences as triples [entity id, position, field length], in ascending order. */
export type Occurrences = Int32Array;

/** An index as one version sees it: what was committed, with the version's own changes laid over that. */
export class FulltextReader {
  readonly entities: SearchedEntities;
  readonly fields: FieldStatistics[];
  readonly #definition: SearchIndexDefinition;
  readonly #dictionary: TermDictionary;
  readonly #cursor: TreeCursor;
  readonly #pendingIds: IdSet;
  readonly #pending = new Map<string, number[]>();

  constructor(graph: Graph, indexId: number, definition: SearchIndexDefinition, state: FulltextState) {
    this.entities = new SearchedEntities(graph, definition);
    this.fields = state.fields.map((field) => ({ ...field }));
    this.#definition = definition;
    this.#dictionary = new TermDictionary(state.dictionary);
    this.#cursor = new TreeCursor().open(state.occurrences);
    this.#pendingIds = pendingIds(graph, indexId, definition);
  }

  /** Call this first. An entity's committed text still counts in the statistics, which shifts scores a little. */
  *readPending(): Generator<void, void> {
    if (this.#pendingIds.size === 0) return;
    const analyzer = analyzerOf(this.#definition);
    for (const id of Int32Array.from(this.#pendingIds).sort()) {
      this.fields.forEach((statistics, field) => {
        const count = forEachTerm(analyzer, textsOf(this.entities.read(id, field)), (term, position, length) => {
          const key = termKey(field, term);
          if (this.#pending.get(key)?.push(id, position, length) === undefined)
            this.#pending.set(key, [id, position, length]);
        });
        statistics.documents += Math.sign(count);
        statistics.terms += count;
      });
      yield;
    }
  }

  /** A field's terms from `first` on, until `goesOn` refuses one. A term may come twice. */
  *terms(field: number, first: string, goesOn: (term: string) => boolean): Generator<string, void> {
    const [dictionary, start] = [this.#dictionary, termKey(field, first)];
    for (let rank = dictionary.rankOf(start); rank < dictionary.size; rank++) {
      const key = dictionary.keyAt(rank);
      if (key[0] !== start[0] || !goesOn(key.slice(1))) break;
      yield key.slice(1);
    }
    for (const key of this.#pending.keys()) {
      if (key[0] === start[0] && key >= start && goesOn(key.slice(1))) yield key.slice(1);
    }
  }

  /** A field's terms, without most of those that are over `edits` edits away from a word. */
  *termsNear(field: number, word: readonly string[], edits: number): Generator<string, void> {
    const [dictionary, start] = [this.#dictionary, termKey(field, '')];
    const inWord = new Uint8Array(256);
    for (const character of word) inWord[character.charCodeAt(0)] = 1;
    const end = dictionary.rankOf(termKey(field + 1, ''));
    for (let rank = dictionary.rankOf(start); rank < end; rank++) {
      const limit = Math.min(end - 1, rank + skippedTermsMax);
      rank = dictionary.skipFarFrom(rank, limit, word.length, inWord, edits);
      yield dictionary.keyAt(rank).slice(1);
    }
    for (const key of this.#pending.keys()) if (key[0] === start) yield key.slice(1);
  }

  occurrences(field: number, term: string): Occurrences {
    const key = termKey(field, term);
    const committed = this.#committed(this.#dictionary.idOf(key));
    return this.#pendingIds.size === 0 ? committed : this.#overlay(committed, this.#pending.get(key) ?? []);
  }

  #committed(termId: number): Occurrences {
    if (termId === 0) return new Int32Array(0);
    const cursor = this.#cursor;
    cursor.selectPrefix(Int32Array.of(termId), 1);
    const { from, to } = cursor;
    const rows = new Int32Array((to - from) * 3);
    for (let rank = from, count = 0; rank < to; rank += count) {
      count = cursor.rowsInLeaf(rank, to);
      for (let at = 0; at < 3; at++) cursor.unpackColumn(rank, count, at + 1, rows, (rank - from) * 3 + at, 3);
    }
    return rows;
  }

  #overlay(committed: Occurrences, pending: readonly number[]): Occurrences {
    const rows = new Int32Array(committed.length + pending.length);
    let [length, old, fresh] = [0, 0, 0];
    while (old < committed.length || fresh < pending.length) {
      if (fresh < pending.length && !(committed[old] < pending[fresh])) {
        for (const end = fresh + 3; fresh < end;) rows[length++] = pending[fresh++];
      } else if (this.#pendingIds.has(committed[old])) {
        old += 3;
      } else {
        for (const end = old + 3; old < end;) rows[length++] = committed[old++];
      }
    }
    return rows.subarray(0, length);
  }
}

import type { Pages } from '../../store/index.js';
import { heapBytes } from '../../tasks/index.js';
import { estimateBytes } from '../../values/index.js';
import type { SearchIndexDefinition } from '../definitions.js';
import { SearchedEntities, touchedIds } from '../searched-entities.js';
import type { IndexStructure } from '../structure.js';
import * as tree from '../tree/index.js';
import type { Analyzer } from './analyzer.js';
import { TermDictionary } from './dictionary.js';
import { analyzerOf, type FieldStatistics, forEachTerm, termKey, textsOf } from './documents.js';

/** An inverted index in two trees: the terms, and a row [term id, entity id, position, field length] per occurrence. */
export interface FulltextState {
  readonly dictionary: number;
  readonly keyBytes: number;
  readonly occurrences: number;
  readonly fields: readonly Readonly<FieldStatistics>[];
  /** Entities with at least one text. */
  readonly documents: number;
}

const rowWidth = 4;
const rowsPerBatch = 1 << 21;
const termsPerSlice = 2000;
const knownTermBytesMax = heapBytes / 32;

/** Gathers changes to an index, and merges them into its tree in sorted batches. */
class Editor {
  readonly #pages: Pages;
  readonly #analyzer: Analyzer;
  readonly #dictionary: TermDictionary;
  readonly #fields: FieldStatistics[];
  /** By field and text, a cache of the terms of this batch. */
  readonly #termIds: Map<string, number>[];
  #knownTermBytes = 0;
  readonly #added = new tree.RowBuffer(rowWidth);
  readonly #removed = new tree.RowBuffer(rowWidth);
  #occurrences: number;
  #documents: number;

  constructor(pages: Pages, definition: SearchIndexDefinition, state: FulltextState) {
    this.#pages = pages;
    this.#analyzer = analyzerOf(definition);
    this.#dictionary = new TermDictionary(state.dictionary, state.keyBytes);
    this.#fields = state.fields.map((field) => ({ ...field }));
    this.#termIds = state.fields.map(() => new Map());
    this.#occurrences = state.occurrences;
    this.#documents = state.documents;
  }

  /** Re-indexes these entities from their texts in `before` (null for a new index) to those in `after`. */
  *apply(
    ids: Iterable<number>,
    before: SearchedEntities | null,
    after: SearchedEntities,
  ): Generator<void, FulltextState> {
    let work = 0;
    for (const id of ids) {
      let [had, has] = [0, 0];
      for (let field = 0; field < this.#fields.length; field++) {
        const [old, fresh] = [textsOf(before?.read(id, field) ?? null), textsOf(after.read(id, field))];
        [had, has] = [had || Math.sign(old.length), has || Math.sign(fresh.length)];
        if (old.length === fresh.length && old.every((text, index) => text === fresh[index])) continue;
        work += this.#note(id, field, old, -1) + this.#note(id, field, fresh, 1);
      }
      this.#documents += has - had;
      if (this.#added.count + this.#removed.count >= rowsPerBatch) yield* this.#merge();
      if (++work < termsPerSlice) continue;
      work = 0;
      yield;
    }
    yield* this.#merge();
    const { root: dictionary, keyBytes } = this.#dictionary;
    return { dictionary, keyBytes, occurrences: this.#occurrences, fields: this.#fields, documents: this.#documents };
  }

  #note(id: number, field: number, texts: readonly string[], sign: 1 | -1): number {
    const [rows, termIds] = [sign > 0 ? this.#added : this.#removed, this.#termIds[field]];
    if (this.#knownTermBytes > knownTermBytesMax) this.#forgetTerms();
    const known = termIds.size;
    const count = forEachTerm(this.#analyzer, texts, (term, position, fieldLength) => {
      let termId = termIds.get(term);
      if (termId === undefined)
        termIds.set(term, (termId = this.#dictionary.intern(this.#pages, termKey(field, term))));
      const at = rows.add();
      rows.data[at] = termId;
      rows.data[at + 1] = id;
      rows.data[at + 2] = position;
      rows.data[at + 3] = fieldLength;
    });
    // A term may be a slice that keeps its whole text alive.
    if (termIds.size > known) this.#knownTermBytes += 80 * (termIds.size - known) + estimateBytes(texts);
    this.#fields[field].documents += sign * Math.sign(count);
    this.#fields[field].terms += sign * count;
    return count;
  }

  *#merge(): Generator<void, void> {
    const [pages, added, removed] = [this.#pages, this.#added, this.#removed];
    yield* tree.sortRows(removed);
    yield* tree.sortRows(added);
    if (removed.count > 0) this.#occurrences = yield* tree.removeSorted(pages, this.#occurrences, removed);
    if (this.#occurrences === 0) {
      const builder = new tree.TreeBuilder(pages);
      yield* builder.append(added);
      this.#occurrences = builder.finish();
    } else if (added.count > 0) {
      this.#occurrences = yield* tree.insertSorted(pages, this.#occurrences, added);
    }
    yield* this.#dropUnusedTerms();
    for (const rows of [added, removed]) rows.reset(rowWidth);
    this.#forgetTerms();
  }

  #forgetTerms(): void {
    for (const termIds of this.#termIds) termIds.clear();
    this.#knownTermBytes = 0;
  }

  *#dropUnusedTerms(): Generator<void, void> {
    const cursor = new tree.TreeCursor().open(this.#occurrences);
    const { data, count } = this.#removed;
    for (let at = 0, checked = 0; at < count * rowWidth; at += rowWidth) {
      if (at > 0 && data[at] === data[at - rowWidth]) continue;
      cursor.selectPrefix(data.subarray(at, at + 1), 1);
      if (cursor.from === cursor.to) this.#dictionary.remove(this.#pages, data[at]);
      if (++checked % 128 === 0) yield;
    }
  }
}

export const fulltextStructure: IndexStructure<SearchIndexDefinition, FulltextState> = {
  build(graph, pages, definition) {
    const fields = definition.properties.map(() => ({ documents: 0, terms: 0 }));
    const empty = { dictionary: 0, keyBytes: 0, occurrences: 0, fields, documents: 0 };
    const entities = new SearchedEntities(graph, definition);
    return new Editor(pages, definition, empty).apply(entities.ids(), null, entities);
  },

  update({ before, after, touched }, pages, definition, state) {
    const [old, fresh] = [new SearchedEntities(before, definition), new SearchedEntities(after, definition)];
    return new Editor(pages, definition, state).apply(touchedIds(touched, definition), old, fresh);
  },

  free(pages, { dictionary, occurrences }) {
    new TermDictionary(dictionary).free(pages);
    tree.freeTree(pages, occurrences);
  },

  measure({ dictionary, keyBytes, occurrences, documents }) {
    return { entries: documents, bytes: keyBytes + tree.treeBytes(dictionary) + tree.treeBytes(occurrences) };
  },
};

import type { Graph } from '../../store/index.js';
import { NumberList } from '../../tasks/index.js';
import type { SearchIndexDefinition } from '../definitions.js';
import type { Hit } from '../searched-entities.js';
import { pluginState } from '../state.js';
import type { Analyzer } from './analyzer.js';
import { analyzerOf, textsOf } from './documents.js';
import { difference, improvedBy, intersection, Matches, ranked, Union } from './matches.js';
import { type Clause, type FieldQuery, parseTextQuery, type TextQuery } from './query-parser.js';
import { FulltextReader } from './reader.js';
import { scorePhrase, scoreTerm } from './scoring.js';
import type { FulltextState } from './structure.js';
import { editDistance, termPattern, type TermPattern } from './term-patterns.js';

/** Null for a query with no terms left after analysis, which is dropped instead of matching nothing. */
type Evaluation = Generator<void, Matches | null>;

const fuzzyTermsMax = 50;
const termsPerSlice = 1024;

/** Runs a query in Lucene's syntax, and gives the hits best first. Throws a TextQueryError for a bad one. */
export function* searchFulltext(
  graph: Graph,
  indexId: number,
  definition: SearchIndexDefinition,
  text: string,
  analyzer: Analyzer = analyzerOf(definition),
): Generator<void, Iterable<Hit>> {
  const query = parseTextQuery(text);
  const reader = new FulltextReader(graph, indexId, definition, pluginState<FulltextState>(graph, indexId));
  yield* reader.readPending();
  const matches = yield* new Search(reader, definition.properties, analyzer).evaluate(query, 1);
  return matches === null ? [] : ranked(matches);
}

class Search {
  constructor(
    readonly reader: FulltextReader,
    readonly fieldNames: readonly string[],
    readonly analyzer: Analyzer,
  ) {}

  *evaluate(query: TextQuery, boost: number): Evaluation {
    if (query.kind === 'boost') return yield* this.evaluate(query.query, boost * query.factor);
    if (query.kind === 'group') return yield* this.#group(query.clauses, boost);
    if (
      (query.kind === 'words' || query.kind === 'phrase') &&
      !this.analyzer.terms(query.text).some((term) => term !== null)
    ) {
      return null;
    }
    if (query.field === '*' && query.kind === 'wildcard' && query.pattern === '*')
      return yield* this.#everything(boost);
    const all = new Union();
    for (const [field, name] of this.fieldNames.entries()) {
      if (query.field === null || query.field === name) all.add(yield* this.#inField(query, field, boost));
      yield;
    }
    return all.result();
  }

  /** As in Lucene, AND makes both its neighbours required, OR changes nothing, and there is no precedence. */
  *#group(clauses: readonly Clause[], boost: number): Evaluation {
    const [optional, prohibited] = [new Union(), new Union()];
    let required: Matches | null = null;
    // Whether a clause is required depends on the one after it.
    let last: { matches: Matches; modifier: Clause['modifier'] } | null = null;
    const settle = (): void => {
      if (last?.modifier === 'required') required = required ? intersection(required, last.matches) : last.matches;
      else if (last !== null) (last.modifier === null ? optional : prohibited).add(last.matches);
    };
    for (const { conjunction, modifier, query } of clauses) {
      const implied = conjunction === 'and' ? 'required' : null;
      if (last !== null) last.modifier ??= implied;
      const matches = yield* this.evaluate(query, boost);
      if (matches === null) continue;
      settle();
      last = { matches, modifier: modifier ?? implied };
    }
    if (last === null) return null;
    settle();
    return difference(required ? improvedBy(required, optional.result()) : optional.result(), prohibited.result());
  }

  *#inField(query: FieldQuery, field: number, boost: number): Generator<void, Matches> {
    if (query.kind === 'fuzzy')
      return yield* this.#fuzzy(field, this.analyzer.normalize(query.text), query.edits, boost);
    if (query.kind !== 'words' && query.kind !== 'phrase') {
      return yield* this.#anyTerm(field, termPattern(query, this.analyzer), boost);
    }
    const statistics = this.reader.fields[field];
    const words = this.analyzer.terms(query.text).flatMap((term, offset) => (term === null ? [] : { term, offset }));
    const rowsOf = new Map<string, Int32Array>();
    for (const { term } of words) {
      if (!rowsOf.has(term)) yield void rowsOf.set(term, this.reader.occurrences(field, term));
    }
    const found = words.map(({ term, offset }) => ({ rows: rowsOf.get(term)!, offset }));
    if (query.kind === 'phrase' && found.length > 1) return yield* scorePhrase(found, query.slop, statistics, boost);
    const all = new Union();
    for (const { rows } of found) {
      yield all.add(scoreTerm(rows, statistics, boost));
    }
    return all.result();
  }

  /** Every match scores the same. */
  *#anyTerm(field: number, pattern: TermPattern, boost: number): Generator<void, Matches> {
    const all = new Union();
    let work = 0;
    for (const term of this.reader.terms(field, pattern.first, pattern.goesOn)) {
      if (pattern.accepts(term)) {
        const rows = this.reader.occurrences(field, term);
        all.add(scoreTerm(rows, this.reader.fields[field], 0));
        work += 16 + (rows.length >> 4);
      }
      if (++work < termsPerSlice) continue;
      work = 0;
      yield;
    }
    const matches = all.result();
    matches.scores.fill(boost);
    return matches;
  }

  /** The nearest terms, each weighed by its likeness. */
  *#fuzzy(field: number, text: string, edits: number, boost: number): Generator<void, Matches> {
    const wanted = [...text];
    const likeness = new Map<string, number>();
    let seen = 0;
    for (const term of this.reader.termsNear(field, wanted, edits)) {
      const characters = /[\ud800-\udfff]/.test(term) ? [...term] : term;
      const distance = editDistance(wanted, characters, edits);
      const shorter = Math.min(wanted.length, characters.length);
      if (distance <= edits) likeness.set(term, distance === 0 ? 1 : Math.fround(1 - Math.fround(distance / shorter)));
      if (++seen % termsPerSlice === 0) yield;
    }
    const nearest = [...likeness].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).slice(0, fuzzyTermsMax);
    const all = new Union();
    for (const [term, weight] of nearest) {
      yield all.add(
        scoreTerm(this.reader.occurrences(field, term), this.reader.fields[field], boost * Math.max(0, weight)),
      );
    }
    return all.result();
  }

  *#everything(boost: number): Generator<void, Matches> {
    const { entities } = this.reader;
    const ids = new NumberList();
    for (const id of entities.ids()) {
      if (this.fieldNames.some((_, field) => textsOf(entities.read(id, field)).length > 0)) ids.push(id);
      if (id % termsPerSlice === 0) yield;
    }
    const matches = new Matches(ids.length);
    for (let at = 0; at < ids.length; at++) matches.add(ids.get(at), boost);
    return matches;
  }
}

import { DatabaseError } from '../../errors/index.js';
import { isList, type Value } from '../../values/index.js';
import type { SearchIndexDefinition } from '../definitions.js';
import type { Analyzer } from './analyzer.js';
import { analyzers, defaultAnalyzerName } from './analyzers.js';

/**
 * An entity is a document and each indexed property is a field of it. A term's key is its field's number, as one
 * character, and then its text, so that a field's terms lie together and in order.
 */
export function termKey(field: number, text: string): string {
  return String.fromCharCode(field) + text;
}

/** What BM25 needs to know about a field. */
export interface FieldStatistics {
  /** Those with at least one term in it. */
  documents: number;
  terms: number;
}

export function analyzerOf({ config }: SearchIndexDefinition): Analyzer {
  const name = String(config['fulltext.analyzer'] ?? defaultAnalyzerName);
  const analyzer = analyzers.get(name);
  if (analyzer !== undefined) return analyzer;
  const message = `There is no full-text analyzer '${name}'. There are: ${[...analyzers.keys()].join(', ')}.`;
  throw new DatabaseError('Neo.DatabaseError.Statement.ExecutionFailed', message);
}

/** Strings and lists of strings are indexed, and nothing else. */
export function textsOf(value: Value): readonly string[] {
  if (typeof value === 'string') return [value];
  return isList(value) && typeof value[0] === 'string' ? (value as readonly string[]) : [];
}

/** Lucene keeps a field's length in one byte, with four significant bits above 24. Its scores depend on that. */
function roundedLength(length: number): number {
  const excess = length - 24;
  const shift = excess < 16 ? 0 : 28 - Math.clz32(excess);
  return 24 + ((excess >> shift) << shift);
}

/** Visits each term of a field, and returns how many there were. The strings of a list follow on without a gap. */
export function forEachTerm(
  analyzer: Analyzer,
  texts: readonly string[],
  visit: (term: string, position: number, fieldLength: number) => void,
): number {
  const terms = texts.length === 1 ? analyzer.terms(texts[0]) : texts.flatMap((text) => analyzer.terms(text));
  const count = terms.reduce((sum, term) => sum + Number(term !== null), 0);
  const length = roundedLength(count);
  terms.forEach((term, position) => term !== null && visit(term, position, length));
  return count;
}

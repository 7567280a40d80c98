import { compileRegex } from '../../values/index.js';
import type { Analyzer } from './analyzer.js';
import { type FieldQuery, unescapeText } from './query-parser.js';

/**
 * Selects terms of a field: the scan starts at `first`, continues while `goesOn`, and keeps those that pass `accepts`.
 */
export interface TermPattern {
  readonly first: string;
  goesOn(term: string): boolean;
  accepts(term: string): boolean;
}

function quoted(text: string): string {
  return text.replace(/[^\w\u0080-\uffff]/g, '\\$&');
}

function wildcardPattern(pattern: string, analyzer: Analyzer): TermPattern {
  const parts = pattern.match(/[*?]|(?:\\[^]|[^*?])+/g)!;
  const literal = (part: string): string => analyzer.normalize(unescapeText(part));
  const prefix = /^[*?]/.test(pattern) ? '' : literal(parts[0]);
  const source = parts.map((part) => (part === '*' ? '.*' : part === '?' ? '.' : quoted(literal(part))));
  const regex = parts.length === 2 && parts[1] === '*' && prefix !== '' ? null : compileRegex(`(?s)${source.join('')}`);
  return {
    first: prefix,
    goesOn: (term) => term.startsWith(prefix),
    accepts: (term) => regex?.matchesWhole(term) ?? true,
  };
}

/** Lucene's expressions have no anchors, quote with `"`, and write `@` for any text. */
function regexPattern(pattern: string, analyzer: Analyzer): TermPattern {
  const source = analyzer
    .normalize(pattern)
    .replace(/\[(?:\\[^]|[^\]\\])*\]|\\[dsw]|\\([^])|"([^"]*)"|([$^])|@/g, (whole, ...groups) => {
      const literal = (groups[0] ?? groups[1] ?? groups[2]) as string | undefined;
      return literal !== undefined ? quoted(literal) : whole === '@' ? '.*' : whole;
    });
  const regex = compileRegex(`(?s)${source}`);
  return { first: '', goesOn: () => true, accepts: (term) => regex.matchesWhole(term) };
}

export function termPattern(
  query: FieldQuery & { kind: 'wildcard' | 'regex' | 'range' },
  analyzer: Analyzer,
): TermPattern {
  if (query.kind !== 'range') return (query.kind === 'regex' ? regexPattern : wildcardPattern)(query.pattern, analyzer);
  const [low, high] = [query.low, query.high].map((end) => (end === null ? null : analyzer.normalize(end)));
  return {
    first: low ?? '',
    goesOn: (term) => high === null || term < high || (query.includesHigh && term === high),
    accepts: (term) => query.includesLow || term !== low,
  };
}

/** Insertions, deletions, replacements and swaps of neighbours, or Infinity for more than `limit` of them. */
export function editDistance(a: ArrayLike<string>, b: ArrayLike<string>, limit: number): number {
  const within = (from: number, to: number, edits: number): boolean => {
    let [i, j] = [from, to];
    for (; i < a.length && a[i] === b[j]; i++) j++;
    if (i >= a.length || j >= b.length) return Math.max(a.length - i, b.length - j) <= edits;
    if (edits === 0) return false;
    const swapped = a[i] === b[j + 1] && a[i + 1] === b[j];
    const left = edits - 1;
    return (
      within(i + 1, j + 1, left) ||
      within(i + 1, j, left) ||
      within(i, j + 1, left) ||
      (swapped && within(i + 2, j + 2, left))
    );
  };
  for (let edits = Math.abs(a.length - b.length); edits <= limit; edits++) if (within(0, 0, edits)) return edits;
  return Infinity;
}

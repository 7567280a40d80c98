/**
 * Neo4j's plain `query.log`. An entry runs until the next line that starts with a time. Brackets mark optional parts:
 *
 *     TIME LEVEL [Query started: ][id:N - ][transaction id:N - ]N ms: DETAIL SOURCE\t[DB - ]USER - QUERY
 *         [ - {parameters}][ - runtime=R] - {metadata}[ - error]
 *
 * 3.x has no id, database or runtime. Nothing is escaped, so the query's end is found from the entry's end.
 */
import { checkEntryLength, type EntrySink, type FormatReader } from './entry.js';

const timestamp = String.raw`\d{4}-\d\d-\d\d[\sT]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;
const entryStart = new RegExp(String.raw`${timestamp}\s+[A-Z]{4,5}\s`, 'y');
const header = new RegExp(
  String.raw`${timestamp} +([A-Z]+) +(?:\[[\w.]+\] +)?(Query started: )?(id:-?\d+ - )?(?:transaction id:-?\d+ - )?(\d+) ms: `,
  'y',
);
const anyHeader = new RegExp(`^${header.source}`, 'm');
const source = /-session(?:\s+bolt\s[^\n]*?server\/[^\s>]*>\s|\t[^\n]*?\t(?=[^\t\n]*? - )|\s)\t?/g;
const userField = /(?!(?:return|with|unwind) )[^\s()]* - /iy;
const runtimeMark = ' - runtime=';
const runtimeField = / - runtime=[\w-]*(?= - \{)/y;
/** What may be left of a time and level when the file is cut there. */
const cutStart = /^\d(?:\d{0,3}|\d{3}-[\d :.,+T-]*(?:[A-Z]{1,5})?)$/;
const mapCandidatesMax = 64;

export function looksLikePlainLog(head: string): boolean {
  return anyHeader.test(head);
}

/** Undoes what a word processor or a web page did to an entry that was pasted into it. */
function withPlainPunctuation(text: string): string {
  return text
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/[\u2013\u2014]/g, '-')
    .replace(/[\u2018\u2019]/g, "'")
    .replace(/[\u201c\u201d]/g, '"');
}

/** Where the Cypher map that opens at `start` ends, or -1. */
function endOfMap(text: string, start: number, limit: number): number {
  let depth = 0;
  let quote = '';
  for (let i = start; i < limit; i++) {
    const character = text[i];
    if (quote !== '') {
      if (character === '\\') i++;
      else if (character === quote) quote = '';
    } else if (character === "'" || character === '"') quote = character;
    else if (character === '{') depth++;
    else if (character === '}' && --depth === 0) return i + 1;
  }
  return -1;
}

/** The first ` - {` in `text[from..to)` that passes the test, or -1. */
function findMap(text: string, from: number, to: number, test: (brace: number) => boolean): number {
  let at = text.indexOf(' - {', from);
  for (let tried = 0; at >= 0 && at < to && tried < mapCandidatesMax; tried++, at = text.indexOf(' - {', at + 1)) {
    if (test(at + 3)) return at;
  }
  return -1;
}

/** Where the query ends, given where the parameters after it end. They may have been left out. */
function beforeParameters(text: string, from: number, to: number): number {
  if (text.startsWith(' - {}', to - 5)) return to - 5;
  if (text[to - 1] !== '}') return to;
  let at = findMap(text, from, to, (brace) => endOfMap(text, brace, to) === to);
  // Neo4j leaves the quotes inside a parameter's string as they are.
  if (at < 0) at = findMap(text, from, to, (brace) => /^\{[\w`][^\s:]*: /.test(text.slice(brace, brace + 200)));
  return at < 0 ? to : at;
}

/** Where the last ` - runtime=R` before a map starts, or -1. */
function findRuntime(text: string, from: number): number {
  for (let at = text.lastIndexOf(runtimeMark); at >= from; at = text.lastIndexOf(runtimeMark, at - 1)) {
    runtimeField.lastIndex = at;
    if (runtimeField.test(text)) return at;
  }
  return -1;
}

/** Where the metadata of an entry without a runtime start, or -1. After a failure, the error follows them, in 3.x
 * after a bare space. */
function findMetadata(text: string, from: number, failed: boolean): number {
  if (!failed && text.endsWith(' - {}')) return text.length - 5;
  return findMap(text, from, text.length, (brace) => {
    const end = endOfMap(text, brace, text.length);
    return end === text.length || (failed && end > 0 && /^(?:\n| (?!- \{))/.test(text.slice(end, end + 4)));
  });
}

export class PlainLogReader implements FormatReader {
  readonly #sink: EntrySink;
  /** The entry that is being gathered. */
  #pending = '';
  #pendingLine = 1;
  /** The last line, if it has no end yet. */
  #partial = '';
  #line = 1;
  /** What the entry before had. A last entry that lacks it was cut off. */
  #hasRuntimes = false;
  #hasParameters = false;

  constructor(sink: EntrySink) {
    this.#sink = sink;
  }

  push(chunk: string): void {
    const lastBreak = chunk.lastIndexOf('\n');
    checkEntryLength(this.#pending.length + this.#partial.length, this.#pendingLine);
    if (lastBreak < 0) return void (this.#partial += chunk);
    const text = this.#partial + chunk;
    const limit = this.#partial.length + lastBreak + 1;
    let taken = 0;
    for (let at = 0; at < limit; at = text.indexOf('\n', at) + 1, this.#line++) {
      entryStart.lastIndex = at;
      if (!entryStart.test(text)) continue;
      this.#read(this.#pending + text.slice(taken, at), false);
      [this.#pending, this.#pendingLine, taken] = ['', this.#line, at];
    }
    this.#pending += text.slice(taken, limit);
    this.#partial = text.slice(limit);
  }

  end(): void {
    const last = this.#partial;
    entryStart.lastIndex = 0;
    if (entryStart.test(last)) {
      this.#read(this.#pending, false);
      this.#pendingLine = this.#line;
      this.#read(last, true);
    } else if (!cutStart.test(last)) this.#read(this.#pending + last, true);
    else if (this.#read(this.#pending, true)) this.#sink.cutOff(this.#line);
  }

  /** Returns false if the entry is not whole. */
  #read(untrimmed: string, isLast: boolean): boolean {
    const text = untrimmed.trimEnd();
    header.lastIndex = 0;
    const match = header.exec(text);
    if (match === null) {
      const plain = withPlainPunctuation(untrimmed);
      if (plain !== untrimmed) return this.#read(plain, isLast);
      // Other lines are about transactions, or are what rotation left of an earlier entry.
      const isEntry =
        /^\d{4}-/.test(text) && (/^.* ms: .*-session/.test(text) || (isLast && !untrimmed.endsWith('\n')));
      return isEntry ? this.#refuse(isLast) : true;
    }
    if (match[2] !== undefined) return true;
    const failed = match[1] === 'ERROR';
    source.lastIndex = header.lastIndex;
    if (!source.test(text)) return this.#refuse(isLast);

    const fields = source.lastIndex;
    const firstEnd = text.indexOf(' - ', fields);
    userField.lastIndex = firstEnd + 3;
    const hasDatabase = match[3] !== undefined || userField.test(text);
    const userEnd = hasDatabase ? text.indexOf(' - ', firstEnd + 3) : firstEnd;
    if (firstEnd < 0 || userEnd < 0) return this.#refuse(isLast);

    const from = userEnd + 3;
    const runtime = findRuntime(text, from - 1);
    const tail = runtime >= 0 ? runtime : findMetadata(text, from - 1, failed);
    const isCut = isLast && (runtime < 0 ? this.#hasRuntimes : !failed && !text.endsWith('}'));
    if (tail < 0 || isCut) return this.#refuse(isLast);
    const queryEnd = beforeParameters(text, from - 1, tail);
    if (isLast && runtime < 0 && queryEnd === tail && this.#hasParameters) return this.#refuse(true);
    this.#hasRuntimes = runtime >= 0;
    this.#hasParameters = queryEnd < tail;
    const database = hasDatabase ? text.slice(fields, firstEnd).trim() : '';
    this.#sink.entry({
      line: this.#pendingLine,
      query: text.slice(from, queryEnd),
      parameters: queryEnd < tail ? text.slice(queryEnd + ' - '.length, tail) : null,
      failed,
      elapsedMs: Number(match[4]),
      time: text,
      database: database === '' || database === '<none>' ? null : database,
    });
    return true;
  }

  #refuse(isLast: boolean): false {
    if (isLast) this.#sink.cutOff(this.#pendingLine);
    else this.#sink.damaged(this.#pendingLine, 'The entry is incomplete');
    return false;
  }
}

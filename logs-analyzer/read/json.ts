/** Neo4j's JSON log, one object a line, and the hosted service's export, which may be one indented array. */
import { checkEntryLength, countLines, type EntrySink, type FormatReader } from './entry.js';

type Fields = Readonly<Record<string, unknown>>;

const structure = /["{}\n]/g;
const stringEnd = /["\\\n]/g;

export function looksLikeJsonLog(head: string): boolean {
  return /^\s*(?:\[\s*)?\{\s*"/.test(head) || /^\s*\[\s*\]\s*$/.test(head) || /^\{".*"query"\s*:/m.test(head);
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function text(value: unknown): string | null {
  return typeof value === 'string' && value !== '' ? value : null;
}

/**
 * Where the object that opens at `start` ends, or -1 if the text ends first. JSON has no line end inside a string and
 * indents what is nested, so a damaged object ends at such a line end, or before a line that starts a new one.
 */
function endOfObject(text: string, start: number): number {
  let depth = 0;
  structure.lastIndex = start;
  while (structure.test(text)) {
    const at = structure.lastIndex;
    const character = text[at - 1];
    if (character === '{') depth++;
    else if (character === '}' ? --depth === 0 : character === '\n' && text[at] === '{') return at;
    else if (character === '"') {
      for (stringEnd.lastIndex = at; ; stringEnd.lastIndex++) {
        if (!stringEnd.test(text)) return -1;
        if (text[stringEnd.lastIndex - 1] !== '\\') break;
      }
      if (text[stringEnd.lastIndex - 1] === '\n') return stringEnd.lastIndex;
      structure.lastIndex = stringEnd.lastIndex;
    }
  }
  return -1;
}

function tryParse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

export class JsonLogReader implements FormatReader {
  readonly #sink: EntrySink;
  #rest = '';
  #line = 1;
  /** Whether objects have had a line each, so that the quick way is worth trying. */
  #byLines = true;
  /** The line of an object that could not be read. It was cut off if nothing follows. */
  #faultLine = 0;

  constructor(sink: EntrySink) {
    this.#sink = sink;
  }

  push(chunk: string): void {
    const text = this.#rest + chunk;
    let done = 0;
    for (let start = text.indexOf('{'); start >= 0; start = text.indexOf('{', done)) {
      if (start > done) this.#line += countLines(text, done, start);
      done = start;
      let end = this.#byLines ? text.indexOf('\n', start) : -1;
      let value = end < 0 ? undefined : tryParse(text.slice(start, end));
      if (value === undefined) {
        if (end >= 0) this.#byLines = false;
        end = endOfObject(text, start);
        if (end < 0) break;
        value = tryParse(text.slice(start, end));
        this.#byLines = text[end] === '\n' && text[end + 1] === '{';
      }
      this.#read(value);
      this.#line += countLines(text, start, end);
      done = end;
    }
    // What stands between objects is dropped, or it would be searched again with each chunk.
    if (text[done] !== '{') {
      this.#line += countLines(text, done);
      done = text.length;
    }
    this.#rest = text.slice(done);
    checkEntryLength(this.#rest.length, this.#line);
  }

  end(): void {
    if (this.#rest !== '') this.#read(undefined);
    if (this.#faultLine > 0) this.#sink.cutOff(this.#faultLine);
  }

  #read(value: unknown): void {
    if (this.#faultLine > 0) this.#sink.damaged(this.#faultLine, 'The entry is not valid JSON');
    this.#faultLine = isFields(value) ? 0 : this.#line;
    if (!isFields(value)) return;
    const fields = isFields(value.jsonPayload) ? value.jsonPayload : value;
    const { query, event, type, elapsedTimeMs } = fields;
    if (typeof query !== 'string' || event === 'start' || (type !== undefined && type !== 'query')) return;
    const elapsedMs = typeof elapsedTimeMs === 'number' ? elapsedTimeMs : Number(text(elapsedTimeMs) ?? NaN);
    const level = fields.level ?? fields.severity ?? value.severity;
    const database = text(fields.database);
    this.#sink.entry({
      line: this.#line,
      query,
      parameters: text(fields.queryParameters),
      failed:
        event === undefined ? level === 'ERROR' || Boolean(fields.failureReason ?? fields.errorInfo) : event === 'fail',
      elapsedMs: elapsedMs >= 0 && elapsedMs < Infinity ? elapsedMs : null,
      time: text(fields.time ?? fields.timestamp ?? value.timestamp),
      database: database === '<none>' ? null : database,
    });
  }
}

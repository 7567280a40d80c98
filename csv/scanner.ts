import { InputError } from './input-error.js';

export interface Dialect {
  readonly separator: string;
  /** One ASCII character. */
  readonly quote: string;
  /** Inside quotes, `\"` is a quote and `\\` a backslash. A doubled quote is a quote either way. */
  readonly backslashEscapes: boolean;
  /** Spaces before a field are not part of it, so a quote may follow them. */
  readonly skipLeadingSpaces: boolean;
}

const recordBytesMax = 64 * 1024 * 1024;
const [tab, lineFeed, carriageReturn, space, backslash] = [9, 10, 13, 32, 92];
const [plain, quoted, escaped] = [0, 1, 2];
const incomplete = -1;

/**
 * Cuts UTF-8 into CSV records by Neo4j's rules. It makes no string and no array for a record, so an import reads numbers
 * straight from the bytes; that, and Neo4j's two kinds of escape, is why this is not a library.
 *
 * After `next` returns true, field i is `bytes[starts[i]]` up to `ends[i]`, without its quotes.
 * A line ends with LF, CRLF or CR. An empty line is a record of one empty field.
 */
export class RecordScanner {
  bytes: Buffer = Buffer.alloc(0);
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  fieldCount = 0;
  /** The line on which the record starts, from 1. */
  line = 0;

  #quoting = new Uint8Array(64);
  #at = 0;
  #nextLine = 1;
  #lineBreaksInRecord = 0;
  /** The storage behind `bytes`, reused for each chunk. */
  #buffer: Buffer = this.bytes;
  #bytesWanted = 0;
  #ended = false;
  readonly #separator: Buffer;
  readonly #quote: number;
  readonly #escape: number;
  readonly #skipLeadingSpaces: boolean;
  readonly #escapes: RegExp;

  constructor(dialect: Dialect) {
    this.#separator = Buffer.from(dialect.separator);
    this.#quote = dialect.quote.charCodeAt(0);
    this.#escape = dialect.backslashEscapes ? backslash : -1;
    this.#skipLeadingSpaces = dialect.skipLeadingSpaces;
    const quote = `\\x${this.#quote.toString(16).padStart(2, '0')}`;
    this.#escapes = new RegExp(`${quote}${quote}${dialect.backslashEscapes ? `|\\\\[\\\\${quote}]` : ''}`, 'g');
  }

  /** Adds input, once `next` has returned false. */
  feed(chunk: Buffer): void {
    const unfinished = this.bytes.subarray(this.#at);
    if (unfinished.length > recordBytesMax) {
      throw new InputError('the row is longer than 64 MiB; is a closing quote missing?', this.#nextLine);
    }
    const length = unfinished.length + chunk.length;
    if (length > this.#buffer.length) this.#buffer = Buffer.allocUnsafeSlow(2 * length);
    if (this.#at > 0 || unfinished.buffer !== this.#buffer.buffer) unfinished.copy(this.#buffer);
    chunk.copy(this.#buffer, unfinished.length);
    this.bytes = this.#buffer.subarray(0, length);
    this.#at = 0;
  }

  /** Says that no input follows. */
  end(): void {
    this.#ended = true;
    this.#bytesWanted = 0;
  }

  /** The line that the input so far ends in. */
  lastLine(): number {
    return this.#nextLine + (this.bytes.toString('latin1', this.#at).match(/\r\n?|\n/g)?.length ?? 0);
  }

  /** Moves to the next record. False if the input so far holds no whole one. */
  next(): boolean {
    const bytes = this.bytes;
    const length = bytes.length;
    const separator = this.#separator[0];
    const separatorLength = this.#separator.length;
    let at = this.#at;
    let count = 0;
    if (at >= length || length - at < this.#bytesWanted) return false;
    this.#lineBreaksInRecord = 0;
    for (; ; at += separatorLength) {
      if (count === this.starts.length) this.#grow();
      if (this.#skipLeadingSpaces) while (at < length && bytes[at] === space && separator !== space) at++;
      if (at < length && bytes[at] === this.#quote) {
        at = this.#scanQuoted(at + 1, count);
        if (at === incomplete) return this.#wantMore();
      } else {
        this.starts[count] = at;
        this.#quoting[count] = plain;
        for (; at < length; at++) {
          const byte = bytes[at];
          if (byte === separator) {
            if (separatorLength === 1 || this.#isSeparator(at)) break;
          } else if (byte <= carriageReturn && (byte === lineFeed || byte === carriageReturn)) break;
        }
        this.ends[count] = at;
      }
      count++;
      if (at >= length || bytes[at] !== separator) break;
    }
    // More may follow: the rest of the field, or the LF of a CRLF.
    if (!this.#ended && (at >= length || (at + 1 === length && bytes[at] === carriageReturn))) return this.#wantMore();
    this.#at = at + 1 < length && bytes[at] === carriageReturn && bytes[at + 1] === lineFeed ? at + 2 : at + 1;
    this.#bytesWanted = 0;
    this.fieldCount = count;
    this.line = this.#nextLine;
    this.#nextLine += 1 + this.#lineBreaksInRecord;
    return true;
  }

  /** An unfinished record is scanned again from its start. Waiting until it has doubled keeps that linear. */
  #wantMore(): false {
    this.#bytesWanted = Math.min(2 * (this.bytes.length - this.#at), recordBytesMax);
    return false;
  }

  /** Scans from after an opening quote, and returns where the separator or the line's end is. */
  #scanQuoted(start: number, field: number): number {
    const { bytes } = this;
    const quote = this.#quote;
    const line = this.#nextLine + this.#lineBreaksInRecord;
    this.starts[field] = start;
    this.#quoting[field] = quoted;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === quote || byte === this.#escape) {
        const following = at + 1 < bytes.length ? bytes[at + 1] : -1;
        if (following === quote || following === byte) {
          this.#quoting[field] = escaped;
          at++;
        } else if (byte === quote) {
          this.ends[field] = at;
          return this.#afterClosingQuote(at + 1, field);
        }
      } else if (byte === lineFeed || (byte === carriageReturn && bytes[at + 1] !== lineFeed)) {
        this.#lineBreaksInRecord++;
      }
    }
    if (!this.#ended) return incomplete;
    throw new InputError('the quote that opens this field is never closed', line, String(field + 1));
  }

  #afterClosingQuote(at: number, field: number): number {
    const { bytes } = this;
    while (at < bytes.length && bytes[at] === space && !this.#isSeparator(at)) at++;
    if (at >= bytes.length || bytes[at] === lineFeed || bytes[at] === carriageReturn) return at;
    if (this.#isSeparator(at)) return at;
    const found = JSON.stringify([...bytes.toString('utf8', at, at + 4)][0]);
    throw new InputError(
      `a closing quote is followed by ${found} and not by the separator; double any quote inside a quoted field`,
      this.#nextLine + this.#lineBreaksInRecord,
      String(field + 1),
    );
  }

  #isSeparator(at: number): boolean {
    const separator = this.#separator;
    for (let index = 0; index < separator.length; index++)
      if (this.bytes[at + index] !== separator[index]) return false;
    return true;
  }

  #grow(): void {
    const [starts, ends, quoting] = [this.starts, this.ends, this.#quoting];
    (this.starts = new Int32Array(2 * starts.length)).set(starts);
    (this.ends = new Int32Array(2 * starts.length)).set(ends);
    (this.#quoting = new Uint8Array(2 * starts.length)).set(quoting);
  }

  /** Whether the field is absent, or empty without quotes. */
  isNull(field: number): boolean {
    return field >= this.fieldCount || (this.starts[field] === this.ends[field] && this.#quoting[field] === plain);
  }

  /** Whether the field's bytes differ from its text. */
  hasEscapes(field: number): boolean {
    return this.#quoting[field] === escaped;
  }

  get spansLines(): boolean {
    return this.#lineBreaksInRecord > 0;
  }

  /** Whether the record holds nothing but separators and white space. */
  isBlank(): boolean {
    for (let field = 0; field < this.fieldCount; field++) {
      if (this.#quoting[field] !== plain) return false;
      for (let at = this.starts[field]; at < this.ends[field]; at++) {
        if (this.bytes[at] !== space && this.bytes[at] !== tab) return false;
      }
    }
    return true;
  }

  text(field: number): string | null {
    if (this.isNull(field)) return null;
    const text = this.bytes.toString(undefined, this.starts[field], this.ends[field]);
    return this.#quoting[field] === escaped ? text.replace(this.#escapes, (pair) => pair[1]) : text;
  }

  texts(): (string | null)[] {
    const texts: (string | null)[] = [];
    for (let field = 0; field < this.fieldCount; field++) texts.push(this.text(field));
    return texts;
  }
}

import type { Row } from './values.js';

const rowsStart = '"values":[';
const [quote, backslash, opener, closer] = [...'"\\[]'].map((character) => character.charCodeAt(0));

/**
 * Takes an answer of the Query API, `{"data":{"fields":[…],"values":[ROW,ROW…]},…}`, in pieces of any size. Rows are cut
 * out as they arrive, since parsing a long answer at once would freeze the page, and some answers never end.
 */
export class AnswerReader {
  readonly #onFields: (fields: string[]) => void;
  readonly #onRow: (parse: () => Row, length: number) => void;
  #part: 'head' | 'rows' | 'tail' = 'head';
  /** The head, the start of a row, or the tail. */
  #pending = '';
  /** Of square brackets, inside the list of rows. */
  #depth = 0;
  #inString = false;
  #isEscaped = false;

  /** A row is parsed only if `onRow` wants it. */
  constructor(onFields: (fields: string[]) => void, onRow: (parse: () => Row, length: number) => void) {
    this.#onFields = onFields;
    this.#onRow = onRow;
  }

  push(text: string): void {
    if (this.#part === 'rows') return this.#cutRows(text);
    this.#pending += text;
    // Inside a string its quotes would be escaped, so no column's name can look like this.
    const at = this.#part === 'head' ? this.#pending.indexOf(`],${rowsStart}`) : -1;
    if (at < 0) return;
    const [head, rest] = [this.#pending.slice(0, at + 1), this.#pending.slice(at + 2 + rowsStart.length)];
    this.#onFields((JSON.parse(`${head}}}`) as { data: { fields: string[] } }).data.fields);
    [this.#part, this.#pending] = ['rows', ''];
    this.#cutRows(rest);
  }

  /** All but the rows. Throws if the answer is cut short. */
  end(): unknown {
    if (this.#part === 'rows') throw new SyntaxError('The answer ends among its rows');
    return JSON.parse(this.#part === 'head' ? this.#pending : `{"data":{${this.#pending}`);
  }

  #cutRows(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.#inString) {
        if (this.#isEscaped) this.#isEscaped = false;
        else if (code === backslash) this.#isEscaped = true;
        else if (code === quote) this.#inString = false;
      } else if (code === quote) this.#inString = true;
      else if (code === opener && this.#depth++ === 0) start = at;
      else if (code === closer && --this.#depth <= 0) {
        if (this.#depth < 0) {
          [this.#part, this.#pending] = ['tail', text.slice(at + 1)];
          return;
        }
        const row = this.#pending + text.slice(start, at + 1);
        this.#pending = '';
        this.#onRow(() => JSON.parse(row) as Row, row.length);
      }
    }
    if (this.#depth > 0) this.#pending += text.slice(start);
  }
}

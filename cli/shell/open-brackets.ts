import { endsInsideToken } from '../../grammar/index.js';

const bracketOrQuoted = /'(?:\\[^]|[^'\\])*'|"(?:\\[^]|[^"\\])*"|`[^`]*`|\/\*[^]*?\*\/|\/\/.*|[()[\]{}]/g;

/** Follows an expression line by line, to tell where it can end. */
export class OpenBrackets {
  #depth = 0;
  /** Lines that are not scanned yet, because they end inside a string or a comment. */
  #unread = '';

  /** Returns whether a bracket is open after this line. */
  push(line: string): boolean {
    this.#unread += `${line}\n`;
    const isInsideToken = endsInsideToken(this.#unread);
    // Outside brackets, a quote that is left open is a slip, and must not swallow the statements that follow.
    if (isInsideToken) return this.#depth > 0 || /^[^'"`]*[([{]/.test(this.#unread);
    for (const [token] of this.#unread.matchAll(bracketOrQuoted)) {
      if ('([{'.includes(token)) this.#depth++;
      else if (')]}'.includes(token)) this.#depth--;
    }
    this.#unread = '';
    return this.#depth > 0;
  }
}

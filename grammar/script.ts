import { Scanner } from './scan/scanner.js';
import { endOfText, T } from './scan/vocabulary.js';
import type { Span } from './syntax/index.js';

/** A statement of a script, from its first token to its last, without the semicolon. */
export interface ScriptStatement extends Span {
  readonly text: string;
}

/** Cuts a script at the semicolons that stand outside strings, quoted names and comments, as the text arrives. */
export class StatementSplitter {
  /** The text after the last semicolon. */
  #rest = '';
  /** The offset of `#rest` in the script. */
  #restOffset = 0;
  /** Where in `#rest` the statement's first token starts, or -1. */
  #first = -1;
  /** Where in `#rest` to read on. It is two tokens back, as more text can lengthen a token or make it a comment. */
  #resume = 0;

  /** The text of the statement that is not yet finished, with any comments and spaces before it. */
  get rest(): string {
    return this.#rest;
  }

  /** Whether `rest` holds more than spaces and comments. */
  get hasPending(): boolean {
    return new Scanner(this.#rest).next() !== endOfText;
  }

  /** Adds text, and gives the statements that it completes. Empty ones are left out. */
  push(chunk: string): ScriptStatement[] {
    this.#rest += chunk;
    return chunk.includes(';') ? this.#cut(false) : [];
  }

  /** Gives the last statement, if it has no semicolon. */
  end(): ScriptStatement[] {
    return this.#cut(true);
  }

  #cut(isLast: boolean): ScriptStatement[] {
    const text = this.#rest;
    const scanner = new Scanner(text, this.#resume);
    const statements: ScriptStatement[] = [];
    let consumed = 0;
    let lastStart = this.#resume;
    let lastEnd = this.#resume;
    for (let nested = false; ; nested = scanner.inInterpolation) {
      const type = scanner.next();
      if (type === endOfText && !isLast) break;
      if (type === endOfText || (type === T.SEMICOLON && !nested)) {
        if (this.#first >= 0) {
          statements.push({
            text: text.slice(this.#first, lastEnd),
            start: this.#restOffset + this.#first,
            end: this.#restOffset + lastEnd,
          });
        }
        this.#first = -1;
        this.#resume = lastStart = consumed = scanner.end;
        if (type === endOfText) break;
        continue;
      }
      if (this.#first < 0) this.#first = scanner.start;
      if (!nested) {
        this.#resume = lastStart;
        lastStart = scanner.start;
      }
      lastEnd = scanner.end;
    }
    this.#first = this.#first >= this.#resume || this.#first < 0 ? -1 : this.#first - consumed;
    this.#rest = text.slice(consumed);
    this.#restOffset += consumed;
    this.#resume -= consumed;
    return statements;
  }
}

export function splitStatements(script: string): ScriptStatement[] {
  const splitter = new StatementSplitter();
  return [...splitter.push(script), ...splitter.end()];
}

/** Whether the text ends inside a string, a quoted name or a block comment. */
export function endsInsideToken(text: string): boolean {
  const scanner = new Scanner(text);
  let isUnclosed = false;
  while (scanner.next() !== endOfText) isUnclosed = scanner.type === T.INVALID && '\'"`/'.includes(text[scanner.start]);
  return isUnclosed || scanner.inInterpolation;
}

/** The tokens as they are written, without spaces and comments. It never fails, whatever the text. */
export function writtenTokens(text: string): string[] {
  const tokens: string[] = [];
  for (const scanner = new Scanner(text); scanner.next() !== endOfText;)
    tokens.push(text.slice(scanner.start, scanner.end));
  return tokens;
}

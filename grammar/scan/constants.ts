import { bracketDepthMax } from '../limits.js';
import type { Expression, ListLiteral, MapEntry, MapLiteral } from '../syntax/index.js';
import { literalOf, nameValue } from './literals.js';
import { Scanner } from './scanner.js';
import { isNumber, isWord, T } from './vocabulary.js';

/**
 * Reads lists and maps that hold nothing but literals, without the parser. Scripts that load data are mostly made of
 * them, and this way is some fifty times quicker.
 */
export class ConstantReader {
  readonly #text: string;
  #scanner: Scanner | undefined;
  /** How far failed attempts have read. No bracket before that is tried again, which keeps the work linear. */
  #triedUntil = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** The constant whose bracket opens at `start`, inside `depth` other brackets. */
  read(start: number, depth: number): ListLiteral | MapLiteral | undefined {
    if (start < this.#triedUntil) return undefined;
    if (this.#scanner === undefined || this.#scanner.inInterpolation) this.#scanner = new Scanner(this.#text);
    const scanner = this.#scanner;
    scanner.end = start;
    scanner.next();
    const constant = this.#value(scanner, depth) as ListLiteral | MapLiteral | undefined;
    if (constant === undefined) this.#triedUntil = scanner.start;
    return constant;
  }

  /** Says that the caller had no use for the constant that ends here, nor for any inside it. */
  skipTo(end: number): void {
    this.#triedUntil = end;
  }

  #value(scanner: Scanner, depth: number): Expression | undefined {
    if (scanner.type === T.LBRACKET) return depth < bracketDepthMax ? this.#list(scanner, depth + 1) : undefined;
    if (scanner.type === T.LBRACE) return depth < bracketDepthMax ? this.#map(scanner, depth + 1) : undefined;
    const minusStart = scanner.type === T.MINUS ? scanner.start : -1;
    if (minusStart >= 0 && !isNumber(scanner.next())) return undefined;
    const literal = literalOf(scanner.type, this.#text, scanner.start, scanner.end, minusStart);
    return literal?.kind === 'fault' ? undefined : literal;
  }

  #list(scanner: Scanner, depth: number): ListLiteral | undefined {
    const start = scanner.start;
    const elements: Expression[] = [];
    if (scanner.next() !== T.RBRACKET) {
      for (;;) {
        const element = this.#value(scanner, depth);
        if (element === undefined) return undefined;
        elements.push(element);
        if (scanner.next() === T.RBRACKET) break;
        if (scanner.type !== T.COMMA) return undefined;
        scanner.next();
      }
    }
    return { kind: 'list', elements, start, end: scanner.end };
  }

  #map(scanner: Scanner, depth: number): MapLiteral | undefined {
    const start = scanner.start;
    const entries: MapEntry[] = [];
    if (scanner.next() !== T.RBRACE) {
      for (;;) {
        const name = isWord(scanner.type) ? nameValue(this.#text, scanner.start, scanner.end) : undefined;
        if (typeof name !== 'string') return undefined;
        const key = { name, start: scanner.start, end: scanner.end };
        if (scanner.next() !== T.COLON) return undefined;
        scanner.next();
        const value = this.#value(scanner, depth);
        if (value === undefined) return undefined;
        entries.push({ key, value });
        if (scanner.next() === T.RBRACE) break;
        if (scanner.type !== T.COMMA) return undefined;
        scanner.next();
      }
    }
    return { kind: 'map', entries, start, end: scanner.end };
  }
}

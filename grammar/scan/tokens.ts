import type { Interval, ParserRuleContext, Token, TokenSource, TokenStream } from 'antlr4ng';
import { bracketDepthMax } from '../limits.js';
import type { LiftedSpan } from '../normalize.js';
import { CypherSyntaxError } from '../syntax-error.js';
import type { Expression } from '../syntax/index.js';
import { ConstantReader } from './constants.js';
import { Scanner } from './scanner.js';
import { endOfText, isCloser, isOpener, T } from './vocabulary.js';

export class CypherToken implements Token {
  /** What the parser takes it for. */
  type: number;
  /** What it is instead where the parser cannot take `type`, or 0. */
  fallback = 0;
  /** For an opening bracket, the index of the one that closes it, or -1. */
  partner = -1;
  /** The finished tree of a lifted literal, or of a constant list or map. */
  node: Expression | undefined = undefined;

  constructor(
    /** What the scanner saw. */
    readonly scanned: number,
    public start: number,
    public end: number,
    public tokenIndex: number,
  ) {
    this.type = scanned;
  }

  // ANTLR's interface asks for these, and only its own error reports, which we replace, would read them.
  declare stop: number;
  declare line: number;
  declare column: number;
  declare channel: number;
  declare tokenSource: null;
  declare inputStream: null;
}

/** Whether the parser can take it as one token. `[1]` may be a subscript, and `[]` or `[{a: 1}]` a relationship. */
function canFold(constant: Expression): boolean {
  return constant.kind !== 'list' || constant.elements.length > 1 || constant.elements[0]?.kind === 'list';
}

/** The tokens from `offset` on, with brackets paired, and the end of the text as the last. */
export function tokenize(text: string, offset: number, lifted: readonly LiftedSpan[]): CypherToken[] {
  const scanner = new Scanner(text, offset);
  const constants = new ConstantReader(text);
  const tokens: CypherToken[] = [];
  const open: CypherToken[] = [];
  let nextLifted = 0;
  let type;
  do {
    type = scanner.next();
    const start = scanner.start;
    let node: Expression | undefined;
    if (nextLifted < lifted.length && lifted[nextLifted].start === start) {
      node = { kind: 'liftedLiteral', ...lifted[nextLifted++] };
      type = T.LIFTED;
    } else if ((type === T.LBRACKET || type === T.LBRACE) && !scanner.inInterpolation) {
      const constant = constants.read(start, open.length);
      const holdsLifted = nextLifted < lifted.length && lifted[nextLifted].start < (constant?.end ?? 0);
      if (constant !== undefined && !holdsLifted && canFold(constant)) {
        node = constant;
        type = constant.kind === 'list' ? T.CONSTANT_LIST : T.CONSTANT_MAP;
      } else if (constant !== undefined && holdsLifted) constants.skipTo(constant.end);
    }
    if (node !== undefined) scanner.end = node.end;
    const token = new CypherToken(type, start, scanner.end, tokens.length);
    token.node = node;
    if (isOpener(type) && open.push(token) > bracketDepthMax) {
      throw new CypherSyntaxError(`Brackets are nested deeper than the limit of ${bracketDepthMax}`, text, start);
    }
    if (isCloser(type) && open.length > 0) open.pop()!.partner = tokens.length;
    tokens.push(token);
  } while (type !== endOfText);
  return tokens;
}

/** Hands the tokens to the generated parser. */
export class TokenList implements TokenStream {
  index = 0;
  declare tokenSource: TokenSource;

  constructor(
    readonly text: string,
    readonly tokens: readonly CypherToken[],
  ) {}

  get size(): number {
    return this.tokens.length;
  }

  LA(k: number): number {
    return this.LT(k)?.type ?? 0;
  }

  LT(k: number): CypherToken | null {
    if (k === 1) return this.tokens[this.index];
    const index = k < 0 ? this.index + k : Math.min(this.index + k - 1, this.tokens.length - 1);
    return index < 0 ? null : this.tokens[index];
  }

  get(index: number): CypherToken {
    return this.tokens[index];
  }

  consume(): void {
    this.index++;
  }

  seek(index: number): void {
    this.index = index;
  }

  getText(): string {
    return this.text;
  }

  getTextFromRange(first: Token | null, last: Token | null): string {
    return first && last ? this.text.slice(first.start, this.tokens[last.tokenIndex].end) : '';
  }

  getTextFromInterval({ start, stop }: Interval): string {
    return this.getTextFromRange(this.tokens[start], this.tokens[stop]);
  }

  getTextFromContext({ start, stop }: ParserRuleContext): string {
    return this.getTextFromRange(start, stop);
  }

  getSourceName(): string {
    return 'statement';
  }

  // All tokens are in memory and carry offsets, so there is nothing to hold on to and no line to count.
  mark(): number {
    return 0;
  }
  release(): void {}
  setLine(): void {}
  setColumn(): void {}
}

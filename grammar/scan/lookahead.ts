/**
 * The parser sees one token ahead. This pass, which has the brackets paired, settles what needs a longer look. It gives
 * such a token the likelier reading as its type and the other as its fallback, which the parser turns to where the
 * first does not fit. So a guess matters only where both readings fit.
 */
import type { Language } from '../syntax/index.js';
import type { CypherToken } from './tokens.js';
import { endOfText, isCloser, isDash, isKeyword, isOpener, isWord, T, tokenSet } from './vocabulary.js';

/** Keywords that may stand where a name could. */
const isContested = tokenSet(
  ...[T.NOT, T.CASE, T.WHEN, T.DISTINCT, T.ALL, T.WHERE, T.IS, T.IN, T.CONTAINS, T.STARTS, T.ENDS],
  ...[T.LEADING, T.TRAILING, T.BOTH, T.FROM, T.GRAPH, T.LABELED, T.TYPED, T.EACH, T.UNIQUE],
);
const isValueWord = tokenSet(T.NULL, T.TRUE, T.FALSE, T.NAN, T.INF, T.INFINITY, T.NORMALIZED);
const followsOnlyNames = tokenSet(
  ...[endOfText, T.SEMICOLON, T.COMMA, T.RPAREN, T.RBRACKET, T.RBRACE, T.DOT, T.DOUBLE_DOT, T.COLON, T.BAR],
  ...[T.NOT_EQUAL, T.LESS, T.LESS_EQUAL, T.GREATER, T.GREATER_EQUAL, T.SLASH, T.CARET, T.MATCHES, T.DOUBLE_BAR],
);
const isInfixWord = tokenSet(T.AS, T.AND, T.OR, T.XOR, T.IN, T.IS, T.THEN);
const isClauseWord = tokenSet(T.WHERE, T.ORDER, T.LIMIT, T.SKIP_, T.MATCH, T.UNWIND, T.WITH, T.RETURN, T.UNION);
const followsNodeVariable = tokenSet(T.RPAREN, T.COLON, T.IS, T.LBRACE, T.CONSTANT_MAP, T.PARAMETER, T.WHERE);
const followsRelationshipVariable = tokenSet(
  ...[T.RBRACKET, T.COLON, T.IS, T.STAR, T.LBRACE, T.CONSTANT_MAP, T.PARAMETER, T.WHERE],
);
const startsLabel = tokenSet(T.BANG, T.PERCENT, T.LPAREN, T.DYNAMIC, T.COLON);
const continuesOperand = tokenSet(T.DOT, T.LPAREN, T.LBRACKET);

/** The tokens at the indexes in `flipped` get only their less likely reading. */
export function markTokens(
  text: string,
  tokens: readonly CypherToken[],
  language: Language,
  flipped: readonly number[],
): void {
  for (const token of flipped.length > 0 ? tokens : []) {
    token.type = token.scanned;
    token.fallback = token.node?.kind === 'parameter' ? T.CONSTANT_MAP : 0;
  }
  new Marker(text, tokens, language).run();
  for (const index of flipped) {
    tokens[index].type = tokens[index].fallback;
    tokens[index].fallback = 0;
  }
}

class Marker {
  constructor(
    readonly text: string,
    readonly tokens: readonly CypherToken[],
    readonly language: Language,
  ) {}

  run(): void {
    // Each open bracket, with the last bar seen directly inside it.
    const open: { index: number; lastBar: number }[] = [];
    for (let i = 0; i < this.tokens.length; i++) {
      const type = this.tokens[i].scanned;
      if (isWord(type)) this.#markWord(i, type);
      else if (isOpener(type)) {
        open.push({ index: i, lastBar: -1 });
        if (type === T.LPAREN) this.#markParenthesis(i);
        else if (type === T.LBRACKET) this.#markBracket(i);
      } else if (isCloser(type)) {
        const { index, lastBar } = open.pop() ?? { index: -1, lastBar: -1 };
        if (lastBar >= 0 && !this.#isListPredicate(index - 1)) this.#mark(lastBar, T.PROJECT, T.BAR);
      } else if (type === T.BAR) {
        if (open.length > 0) open.at(-1)!.lastBar = i;
        if (this.#mayStartLabel(i + 1)) this.#mark(i, T.BAR, T.PROJECT);
        else this.#mark(i, T.PROJECT, T.BAR);
      } else if (this.tokens[i].fallback === 0) this.tokens[i].fallback = arrowPart(type);
    }
  }

  #at(i: number): number {
    return i >= 0 && i < this.tokens.length ? this.tokens[i].scanned : endOfText;
  }

  #mark(i: number, type: number, fallback: number): void {
    this.tokens[i].type = type;
    this.tokens[i].fallback = fallback;
  }

  #mayStartLabel(i: number): boolean {
    return (
      startsLabel(this.#at(i)) || (isWord(this.#at(i)) && !continuesOperand(this.#at(i + 1)) && this.#at(i) !== T.CASE)
    );
  }

  #markWord(i: number, type: number): void {
    const next = this.#at(i + 1);
    if (this.#at(i - 1) === T.DOT) return this.#mark(i, T.NAME, 0);
    if (next === T.LPAREN && isWord(this.#at(i + 2)) && this.#at(i + 3) === T.IN && this.#isQuantifier(i)) {
      return this.#mark(i, T.QUANTIFIER, type === T.FILTER ? type : T.NAME);
    }
    if (next === T.LBRACE && this.#isSubquery(i)) return this.#mark(i, T.SUBQUERY, T.NAME);
    if (!isKeyword(type)) return;
    if (this.#isLikelyName(i, type, next)) this.#mark(i, T.NAME, type);
    else this.#mark(i, type, T.NAME);
  }

  #spells(i: number, words: RegExp): boolean {
    return words.test(this.text.slice(this.tokens[i].start, this.tokens[i].end));
  }

  #isQuantifier(i: number): boolean {
    return this.#spells(i, /^(?:all|any|none|single|filter|extract)$/i);
  }

  /** In `any(x IN list WHERE x:A|B)` there is no projection, so a `|` belongs to the label expression. */
  #isListPredicate(i: number): boolean {
    return i >= 0 && this.tokens[i].type === T.QUANTIFIER && !this.#spells(i, /^extract$/i);
  }

  /** `count {` starts a subquery, unless a map projection follows. */
  #isSubquery(i: number): boolean {
    if (this.#at(i + 2) === T.DOT || !this.#spells(i, /^(?:exists|count|collect)$/i)) return false;
    const third = this.#at(i + 3);
    return (
      !(isWord(this.#at(i + 2)) && (third === T.COLON || third === T.COMMA || third === T.RBRACE)) ||
      this.#at(i + 2) === T.FINISH
    );
  }

  #isLikelyName(i: number, type: number, next: number): boolean {
    switch (type) {
      case T.REDUCE:
      case T.ALLREDUCE:
        return next !== T.LPAREN || this.#at(i + 3) !== T.EQUAL;
      case T.SHORTESTPATH:
      case T.ALLSHORTESTPATHS:
        return next !== T.LPAREN;
      case T.VECTOR:
        return next !== T.LPAREN || this.language === '5';
      case T.TRIM:
        return next !== T.LPAREN || !this.#holds(i + 1, (j) => this.#at(j) === T.FROM && this.#isInfix(j));
      case T.FOR:
      case T.IF:
      case T.ON:
        // The name of an index or constraint.
        return next === T.FOR || next === T.IF || next === endOfText || next === T.EQUAL;
      case T.ALL:
        if (this.#isAllAName(i, next)) return true;
        break;
      case T.WHERE:
      case T.IS:
        if (next === type || next === T.STAR || next === T.CONSTANT_MAP || next === T.LBRACE) return true;
        if (type === T.IS && (next === T.WHERE || next === T.PARAMETER)) return true;
    }
    if (next === T.EQUAL) return !isValueWord(type);
    return isContested(type) && (followsOnlyNames(next) || (isInfixWord(next) && this.#isInfix(i + 1)));
  }

  #isAllAName(i: number, next: number): boolean {
    const previous = this.#at(i - 1);
    if (previous !== T.RETURN && previous !== T.WITH && previous !== T.LPAREN) return false;
    return this.language === '5' || next === T.LBRACE || (isClauseWord(next) && this.#isInfix(i + 1));
  }

  /** Whether an operand follows the word, which is then no operand itself. */
  #isInfix(i: number): boolean {
    const next = this.#at(i + 1);
    return this.#at(i - 1) !== T.DOT && !followsOnlyNames(next) && next !== T.EQUAL && next !== T.AS;
  }

  /** Whether a token directly inside the bracket at `open` passes the test. */
  #holds(open: number, test: (i: number) => boolean): boolean {
    for (let i = open + 1; i < this.tokens[open].partner; i = Math.max(i, this.tokens[i].partner) + 1) {
      if (test(i)) return true;
    }
    return false;
  }

  #markParenthesis(i: number): void {
    const first = this.#at(i + 1);
    if (first === T.LPAREN || (isWord(first) && this.#at(i + 2) === T.EQUAL)) this.#mark(i, T.PATH_OPEN, T.LPAREN);
    else if (this.#startsRelationshipChain(i)) {
      this.#mark(i, T.NODE_OPEN, T.LPAREN);
      const arrow = this.tokens[this.tokens[i].partner + 1];
      if (arrowPart(arrow.scanned) !== 0) this.#mark(arrow.tokenIndex, arrowPart(arrow.scanned), arrow.scanned);
    } else if (first === T.RPAREN && this.#at(i - 1) === T.BY) this.#mark(i, T.NODE_OPEN, T.LPAREN);
  }

  #mayBeFilled(open: number, follows: (type: number) => boolean): boolean {
    const first = this.#at(open + 1);
    return this.tokens[open].partner >= 0 && (follows(first) || (isWord(first) && follows(this.#at(open + 2))));
  }

  /** Whether a node, an arrow and another node start here. */
  #startsRelationshipChain(open: number): boolean {
    if (this.#at(open) !== T.LPAREN || !this.#mayBeFilled(open, followsNodeVariable)) return false;
    let i = this.tokens[open].partner + 1;
    if (this.#at(i) === T.LESS || this.#at(i) === T.LEFT_HEAD) i++;
    if (!isDash(this.#at(i++))) return false;
    const bracketed = this.#at(i) === T.LBRACKET;
    if (bracketed) {
      if (!this.#mayBeFilled(i, followsRelationshipVariable)) return false;
      i = this.tokens[i].partner + 1;
    }
    if (!isDash(this.#at(i++))) return false;
    // No sum has "->" in it, so that is an arrow whatever follows.
    if (this.#at(i) === T.GREATER || this.#at(i) === T.RIGHT_HEAD) return true;
    return this.#at(i) === T.LPAREN && this.#mayBeFilled(i, followsNodeVariable);
  }

  #markBracket(i: number): void {
    const first = this.#at(i + 1);
    const holds = (type: number): boolean => this.#holds(i, (j) => this.#at(j) === type);
    if (isWord(first) && !isValueWord(first) && this.#at(i + 2) === T.IN) {
      if (holds(T.BAR) || holds(T.WHERE) || !holds(T.COMMA)) this.#mark(i, T.LIST_COMPREHENSION_OPEN, T.LBRACKET);
    } else if (this.#startsRelationshipChain(isWord(first) && this.#at(i + 2) === T.EQUAL ? i + 3 : i + 1)) {
      if (holds(T.BAR)) this.#mark(i, T.PATTERN_COMPREHENSION_OPEN, T.LBRACKET);
    }
  }
}

function arrowPart(type: number): number {
  return type === T.MINUS ? T.LINE : type === T.LESS ? T.LEFT_HEAD : type === T.GREATER ? T.RIGHT_HEAD : 0;
}

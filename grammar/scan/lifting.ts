/**
 * Finds a query's literals in one pass over its tokens, and says which must stay in the text. It guesses the structure
 * from a token or two. A wrong guess makes `parse` fail, and the caller then parses the text as it is.
 */
import { bracketDepthMax } from '../limits.js';
import { CypherSyntaxError } from '../syntax-error.js';
import type { Expression } from '../syntax/index.js';
import { ConstantReader } from './constants.js';
import { literalOf } from './literals.js';
import { readPreamble } from './preamble.js';
import { Scanner } from './scanner.js';
import { statementKind } from './statement-kind.js';
import { endOfText, isCloser, isDash, isNumber, isOpener, isWord, T, tokenSet } from './vocabulary.js';

export interface FoundLiteral {
  readonly node: Expression;
  /** It stays in the key. */
  kept: boolean;
  /** It stands in a WITH or RETURN. */
  readonly inProjection: boolean;
}

/** What is known about the inside of one pair of brackets, or of the whole statement. */
interface Frame {
  readonly opener: number;
  /** The literals directly inside are checked or used when the statement is compiled. */
  readonly steers: boolean;
  readonly inheritsProjection: boolean;
  clause: number;
  /** In a RETURN, the first literal that no AS has followed yet. Without one it is part of a column's name. */
  firstUnaliased: number;
}

const startsClause = tokenSet(
  ...[T.MATCH, T.WITH, T.RETURN, T.UNWIND, T.CREATE, T.INSERT, T.MERGE, T.SET, T.REMOVE, T.DELETE, T.FOREACH],
  ...[T.CALL, T.LOAD, T.UNION, T.NEXT, T.LET, T.FOR],
);
/** After these, a keyword is only a name. */
const precedesName = tokenSet(
  ...[T.DOT, T.COLON, T.LPAREN, T.LBRACKET, T.COMMA, T.AMPERSAND, T.BANG, T.AS, T.STARTS, T.ENDS, T.EQUAL, T.PLUS],
  ...[T.WITH, T.RETURN, T.DISTINCT, T.BY, T.IN, T.WHERE, T.AND, T.OR, T.NOT, T.THEN, T.ELSE, T.WHEN],
);
/** The value after these steers parsing or is checked by the binder. */
const precedesSetting = tokenSet(
  T.SKIP_,
  T.OFFSET,
  T.LIMIT,
  T.OF,
  T.SHORTEST,
  T.ANY,
  T.FIELDTERMINATOR,
  T.RETRY,
  T.FOR,
  T.ANALYZER,
);
const precedesValue = tokenSet(
  ...[T.COMMA, T.COLON, T.LPAREN, T.LBRACKET, T.EQUAL, T.NOT_EQUAL, T.LESS, T.LESS_EQUAL, T.GREATER, T.GREATER_EQUAL],
  ...[T.PLUS, T.PLUS_EQUAL, T.MINUS, T.STAR, T.SLASH, T.PERCENT, T.CARET, T.DOUBLE_BAR, T.BAR],
);
const precedesValueAsKeyword = tokenSet(T.IN, T.UNWIND, T.WITH, T.RETURN, T.THEN, T.ELSE);
const precedesWholeMap = tokenSet(T.EQUAL, T.PLUS_EQUAL, T.COMMA, T.COLON, T.WITH, T.UNWIND, T.THEN, T.ELSE);
const isArithmetic = tokenSet(T.PLUS, T.MINUS, T.STAR, T.SLASH, T.PERCENT);
const percentile = /^percentile(?:Cont|Disc)$/i;

export function findLiterals(text: string): FoundLiteral[] {
  let bodyStart;
  try {
    bodyStart = readPreamble(text).bodyStart;
  } catch (error) {
    if (error instanceof CypherSyntaxError) return [];
    throw error;
  }
  return statementKind(text, bodyStart).kind === 'query' ? new Finder(text, bodyStart).run() : [];
}

class Finder {
  readonly #scanner: Scanner;
  readonly #constants: ConstantReader;
  readonly #found: FoundLiteral[] = [];
  readonly #outerFrames: Frame[] = [];
  #frame: Frame = { opener: 0, steers: false, inheritsProjection: false, clause: 0, firstUnaliased: 0 };
  /** The types of the last two tokens. A keyword that is used as a name counts as NAME. */
  #previous = 0;
  #beforePrevious = 0;
  #previousStart = 0;
  #previousEnd = 0;

  constructor(text: string, offset: number) {
    this.#scanner = new Scanner(text, offset);
    this.#constants = new ConstantReader(text);
  }

  run(): FoundLiteral[] {
    const scanner = this.#scanner;
    for (let type = scanner.next(); type !== endOfText; type = scanner.next()) {
      if (isWord(type)) {
        if (type !== T.NAME) type = this.#keyword(type);
      } else if (type === T.STRING_LITERAL || isNumber(type)) this.#scalar(type);
      else if (isOpener(type)) {
        if (this.#outerFrames.length === bracketDepthMax) return [];
        type = this.#open(type);
      } else if (isCloser(type)) {
        this.#endItem();
        this.#frame = this.#outerFrames.pop() ?? this.#frame;
      } else if (type === T.COMMA) this.#endItem();
      this.#beforePrevious = this.#previous;
      this.#previous = type;
      this.#previousStart = scanner.start;
      this.#previousEnd = scanner.end;
    }
    this.#endItem();
    return this.#found;
  }

  #keyword(type: number): number {
    const previous = this.#previous;
    if (previous === T.DOT || previous === T.COLON || previous === T.AS) return T.NAME;
    if (type === T.AS) this.#frame.firstUnaliased = this.#found.length;
    else if (startsClause(type)) {
      // A branch of a conditional query starts after THEN or ELSE.
      if (precedesName(previous) && !(type === T.RETURN && (previous === T.THEN || previous === T.ELSE))) return T.NAME;
      this.#endItem();
      this.#frame.clause = type;
    }
    return type;
  }

  #endItem(): void {
    const frame = this.#frame;
    const found = this.#found;
    if (frame.clause === T.RETURN) for (let i = frame.firstUnaliased; i < found.length; i++) found[i].kept = true;
    frame.firstUnaliased = found.length;
  }

  #inProjection(): boolean {
    const { clause, inheritsProjection } = this.#frame;
    return inheritsProjection || clause === T.WITH || clause === T.RETURN;
  }

  #add(node: Expression, kept: boolean): void {
    this.#found.push({ node, kept: kept || this.#frame.steers, inProjection: this.#inProjection() });
  }

  #scalar(type: number): void {
    const { text, start, end } = this.#scanner;
    const signed = this.#previous === T.MINUS && type !== T.STRING_LITERAL;
    const lead = signed ? this.#beforePrevious : this.#previous;
    const absorbsSign = signed && (precedesValue(lead) || precedesValueAsKeyword(lead));
    const node = literalOf(type, text, start, end, absorbsSign ? this.#previousStart : -1)!;
    if (node.kind === 'fault') return;
    let kept = precedesSetting(lead) || (type === T.INTEGER_LITERAL && this.#isBound(lead));
    // The string in `n['key']` stays in the text, as a property name would.
    kept ||= type === T.STRING_LITERAL && lead === T.LBRACKET && this.#scanner.peek() === T.RBRACKET;
    if (isNumber(type) && isArithmetic(this.#previous) && isNumber(this.#beforePrevious)) {
      // Overflow between two literals is found when the statement is compiled.
      kept = true;
      if (this.#found.length > 0) this.#found.at(-1)!.kept = true;
    }
    this.#add(node, kept);
  }

  /** Whether an integer after this token is a length, a quantifier or a number of threads. */
  #isBound(lead: number): boolean {
    const { opener } = this.#frame;
    if (opener === T.LBRACE && (lead === T.LBRACE || lead === T.COMMA)) return true;
    return lead === T.IN || (opener === T.LINE && (lead === T.STAR || lead === T.DOUBLE_DOT));
  }

  /** Lifts the constant that starts here, or opens a frame. Gives the type of the last token read. */
  #open(type: number): number {
    const scanner = this.#scanner;
    const previous = this.#previous;
    const isRelationship = type === T.LBRACKET && isDash(previous);
    // The keys of a map that is a function's first argument are checked, as in `point({x: 1, y: 2})`.
    const isValue = (precedesValue(previous) || precedesValueAsKeyword(previous)) && !isRelationship;
    const isWhole = type === T.LBRACKET || (type === T.LBRACE && precedesWholeMap(previous));
    if (isValue && isWhole && !scanner.inInterpolation && !isCloser(scanner.peek())) {
      const constant = this.#constants.read(scanner.start, this.#outerFrames.length);
      if (constant !== undefined) {
        this.#add(constant, false);
        scanner.end = constant.end;
        return T.RBRACKET;
      }
    }
    const steers = type === T.LPAREN && (previous === T.DYNAMIC || this.#followsSteeringFunction());
    const inheritsProjection = this.#inProjection();
    this.#outerFrames.push(this.#frame);
    this.#frame = { opener: isRelationship ? T.LINE : type, steers, inheritsProjection, clause: 0, firstUnaliased: 0 };
    return type;
  }

  #followsSteeringFunction(): boolean {
    const previous = this.#previous;
    if (previous === T.VECTOR || previous === T.TRIM) return true;
    const length = this.#previousEnd - this.#previousStart;
    return (
      previous === T.NAME &&
      length === 'percentileCont'.length &&
      percentile.test(this.#scanner.text.slice(this.#previousStart, this.#previousEnd))
    );
  }
}

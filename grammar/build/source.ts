import type { ParserRuleContext, Token } from 'antlr4ng';
import { type Fault, integerLiteral, modernInteger, nameValue, stringValue } from '../scan/literals.js';
import type { CypherToken } from '../scan/tokens.js';
import { T } from '../scan/vocabulary.js';
import { CypherSyntaxError } from '../syntax-error.js';
import type { Language, Name, Parameter, Span, Text, Variable } from '../syntax/index.js';

/** A label of the grammar, as the generated contexts declare it. */
export type Labelled = Token | null | undefined;

export function startOf(context: ParserRuleContext): number {
  return context.start!.start;
}

export function endOf(context: ParserRuleContext): number {
  return (context.stop as CypherToken).end;
}

export function spanOf(context: ParserRuleContext): Span {
  return { start: startOf(context), end: endOf(context) };
}

export function tokenSpan(token: Labelled): Span {
  return { start: token!.start, end: (token as CypherToken).end };
}

/** The statement that a tree is built from: the values of its tokens, and its errors. */
export class Source {
  /** How many operators and suffixes the builders have stacked, one on another, without recursion. */
  chained = 0;

  constructor(
    readonly text: string,
    readonly tokens: readonly CypherToken[],
    readonly language: Language,
    readonly lenient: boolean,
    readonly replacements: Replacement[] = [],
  ) {}

  fail(reason: string, offset: number): never {
    throw new CypherSyntaxError(reason, this.text, offset);
  }

  /** Refuses a spelling that Neo4j 5 removed. */
  removed(reason: string, offset: number, replacement?: Replacement): void {
    if (!this.lenient) this.fail(reason, offset);
    if (replacement !== undefined) this.replacements.push(replacement);
  }

  needsCypher25(what: string, offset: number): void {
    if (this.language === '25' || this.lenient) return;
    this.fail(`Invalid input: ${what} belongs to Cypher 25. Start the statement with \`CYPHER 25\` to use it`, offset);
  }

  noteChain(length: number): void {
    if (length > 1) this.chained += length - 1;
  }

  written(token: Labelled): string {
    return this.text.slice(token!.start, (token as CypherToken).end);
  }

  keyword(token: Labelled): string {
    return this.written(token).toUpperCase();
  }

  /** A rule's tokens in upper case, with a space between each two. */
  keywords(context: ParserRuleContext): string {
    return this.tokensOf(context)
      .map((token) => this.keyword(token))
      .join(' ');
  }

  tokensOf(context: ParserRuleContext): readonly CypherToken[] {
    return this.tokens.slice(context.start!.tokenIndex, context.stop!.tokenIndex + 1);
  }

  checked<Result>(result: Result | Fault): Result {
    const fault = result as Fault;
    return fault.kind === 'fault' ? this.fail(fault.reason, fault.start) : (result as Result);
  }

  nameText(token: Labelled): string {
    return this.checked(nameValue(this.text, token!.start, (token as CypherToken).end));
  }

  name(token: Labelled): Name {
    return { name: this.nameText(token), start: token!.start, end: (token as CypherToken).end };
  }

  variable(token: Labelled): Variable {
    return { kind: 'variable', name: this.nameText(token), start: token!.start, end: (token as CypherToken).end };
  }

  optionalVariable(token: Labelled): Variable | undefined {
    return token ? this.variable(token) : undefined;
  }

  string(token: Labelled): string {
    return this.checked(stringValue(this.text, token!.start + 1, (token as CypherToken).end - 1));
  }

  parameter(token: Labelled): Parameter {
    const { start, end, node } = token as CypherToken;
    if (node?.kind === 'parameter') return node;
    const nameStart = /^\$(?:\s|\/\*[^]*?\*\/|\/\/.*)*/.exec(this.text.slice(start, end))![0].length + start;
    return { kind: 'parameter', name: this.checked(nameValue(this.text, nameStart, end)), start, end };
  }

  /** A name, string or parameter. */
  textOf(token: Labelled): Text {
    if (token!.type === T.PARAMETER) return this.parameter(token);
    return token!.type === T.STRING_LITERAL ? this.string(token) : this.nameText(token);
  }

  /** The digits of an integer token, in today's spelling if old ones are accepted. */
  digits(token: Labelled): string {
    const written = this.written(token);
    return this.lenient ? (modernInteger(written) ?? written) : written;
  }

  /** A bound or a count, which is written in decimal. */
  count(token: Labelled): number {
    const { start, end } = tokenSpan(token);
    const written = this.digits(token);
    if (/^0[xo]/.test(written)) this.fail(`Invalid input '${written}': expected a decimal integer`, start);
    return Number((this.checked(integerLiteral(written, false, start, end)) as { value: number | bigint }).value);
  }

  optionalCount(token: Labelled): number | undefined {
    return token ? this.count(token) : undefined;
  }
}

/** Today's spelling of a part of the text. */
export interface Replacement extends Span {
  readonly text: string;
}

/** Runs the generated parser by the three rules at the head of CypherParser.g4. */
import {
  BlockStartState,
  DefaultErrorStrategy,
  NoViableAltException,
  ParserATNSimulator,
  PlusLoopbackState,
  PredictionMode,
  StarLoopEntryState,
  Token,
  type ParserRuleContext,
  type Parser,
  type RecognitionException,
  type RuleTransition,
  type TokenStream,
} from 'antlr4ng';
import { CypherParser } from './generated/CypherParser.js';
import { ruleDepthMax } from './limits.js';
import type { CypherToken, TokenList } from './scan/tokens.js';
import { isWord } from './scan/vocabulary.js';
import { CypherSyntaxError } from './syntax-error.js';
import { unexpectedToken } from './unexpected-token.js';

/** Whether the rules that called `context` can go on with this token, if `context` ends here. */
function callersCanTake(parser: Parser, type: number): boolean {
  const atn = parser.atn;
  for (let context = parser.context; context !== null && context.invokingState >= 0; context = context.parent) {
    const call = atn.states[context.invokingState]!.transitions[0] as RuleTransition;
    const next = atn.nextTokens(call.followState);
    if (next.contains(type)) return true;
    if (!next.contains(Token.EPSILON)) break;
  }
  return false;
}

/** Gives a token its fallback type where only that fits, and stops at the first error. */
class FallbackStrategy extends DefaultErrorStrategy {
  /** The parser's first decision at the current token. An error's list of expected tokens is computed from there. */
  #firstIndex = -1;
  #firstState = 0;
  #firstContext: ParserRuleContext | null = null;

  constructor(
    readonly tokens: TokenList,
    readonly ties: number[],
  ) {
    super();
  }

  /** The generated code calls this before each decision. */
  override sync(parser: Parser): void {
    const token = this.tokens.LT(1)!;
    if (token.tokenIndex > this.#firstIndex) {
      this.#firstIndex = token.tokenIndex;
      this.#firstState = parser.state;
      this.#firstContext = parser.context;
    }
    if (token.fallback === 0) return;
    const next = parser.atn.nextTokens(parser.atn.states[parser.state]!);
    if (!next.contains(token.fallback)) return;
    if (next.contains(token.type)) {
      if (isWord(token.scanned) && this.ties.at(-1) !== token.tokenIndex) this.ties.push(token.tokenIndex);
      return;
    }
    if (next.contains(Token.EPSILON) && callersCanTake(parser, token.type)) return;
    token.type = token.fallback;
    token.fallback = 0;
  }

  /** The generated code calls this when the token is not the one that it needs. */
  override recoverInline(parser: Parser): Token {
    const token = this.tokens.LT(1)!;
    const type = token.type;
    this.sync(parser);
    if (token.type === type) throw this.#error(parser, token);
    return parser.consume();
  }

  override reportMatch(): void {}

  override reportError(parser: Parser, error: RecognitionException): void {
    throw this.#error(parser, (error.offendingToken as CypherToken | null) ?? this.tokens.LT(1)!);
  }

  #error(parser: Parser, token: CypherToken): CypherSyntaxError {
    const known = token.tokenIndex === this.#firstIndex;
    const expected = known ? parser.atn.getExpectedTokens(this.#firstState, this.#firstContext).toArray() : [];
    return unexpectedToken(this.tokens, token, expected);
  }
}

/** Decides by the next token, and leaves to ANTLR's SLL prediction only a choice that this does not settle. */
class GreedyPrediction extends ParserATNSimulator {
  override adaptivePredict(input: TokenStream, decision: number, context: ParserRuleContext | null): number {
    const state = this.atn.decisionToState[decision];
    const { transitions } = state;
    const canSkip =
      state instanceof StarLoopEntryState ||
      state instanceof PlusLoopbackState ||
      (state instanceof BlockStartState && transitions.at(-1)!.target === state.endState);
    const type = input.LA(1);
    let chosen = 0;
    for (let alternative = 1; alternative <= transitions.length - (canSkip ? 1 : 0); alternative++) {
      if (!this.atn.nextTokens(transitions[alternative - 1].target).contains(type)) continue;
      if (chosen !== 0) return super.adaptivePredict(input, decision, context);
      chosen = alternative;
    }
    if (chosen === 0 && !canSkip) throw new NoViableAltException(this.parser);
    return chosen === 0 ? transitions.length : chosen;
  }
}

export class Driver extends CypherParser {
  readonly #tokens: TokenList;
  #depth = 0;
  /** The most rules that were open at once. */
  deepest = 0;
  /** The indexes of the words that would have fitted both as a keyword and as a name. */
  readonly ties: number[] = [];

  constructor(tokens: TokenList) {
    super(tokens);
    this.#tokens = tokens;
    this.buildParseTrees = false;
    this.errorHandler = new FallbackStrategy(tokens, this.ties);
    this.interpreter = new GreedyPrediction(this, this.atn, this.interpreter.decisionToDFA);
    this.interpreter.predictionMode = PredictionMode.SLL;
  }

  override enterRule(context: ParserRuleContext, state: number, ruleIndex: number): void {
    if (++this.#depth > this.deepest && (this.deepest = this.#depth) > ruleDepthMax) {
      const reason = `The statement is nested deeper than the limit of ${ruleDepthMax} grammar rules`;
      throw new CypherSyntaxError(reason, this.#tokens.text, this.#tokens.LT(1)!.start);
    }
    super.enterRule(context, state, ruleIndex);
  }

  override exitRule(): void {
    this.#depth--;
    super.exitRule();
  }
}

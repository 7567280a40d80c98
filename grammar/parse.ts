import { buildCommand } from './build/commands.js';
import { readPrivilegeCommand } from './build/privileges.js';
import { buildQueryStatement } from './build/queries.js';
import { type Replacement, Source } from './build/source.js';
import { Driver } from './driver.js';
import { CommandStatementContext, type QueryStatementContext } from './generated/CypherParser.js';
import { treeHeightMax } from './limits.js';
import type { LiftedSpan } from './normalize.js';
import { markTokens } from './scan/lookahead.js';
import { foldOldParameters } from './scan/old-parameters.js';
import { readPreamble } from './scan/preamble.js';
import { statementKind } from './scan/statement-kind.js';
import { tokenize, TokenList } from './scan/tokens.js';
import { CypherSyntaxError } from './syntax-error.js';
import type { Language, Span, Statement } from './syntax/index.js';

export interface ParseOptions {
  /** The version of a statement that names none. Cypher 5 unless given. */
  readonly language?: Language;
  /**
   * From `normalize(text)`: these literals become `liftedLiteral` nodes. `normalize` only guesses at the structure, so
   * after an error, parse again without them. That gives the true error, or a tree that holds for this text alone.
   */
  readonly lifted?: readonly LiftedSpan[];
  /** Accepts both versions, and what Neo4j 3 and 4 did, such as `{param}`. For reading logs, not for running. */
  readonly lenient?: boolean;
  /** With `lenient`, today's spelling of what was removed is added to this list, where there is one. */
  readonly replacements?: Replacement[];
}

/** Parses one statement, with or without a closing semicolon. Throws `CypherSyntaxError`. */
export function parse(
  text: string,
  { language, lifted = [], lenient = false, replacements }: ParseOptions = {},
): Statement {
  const { bodyStart, ...preamble } = readPreamble(text, language, lenient);
  const found = statementKind(text, bodyStart);
  const span = { start: bodyStart, end: text.length };
  if (found.kind === 'unsupported') {
    const command = { kind: 'unsupportedCommand', words: found.words, ...span } as const;
    return { kind: 'statement', ...preamble, body: { kind: 'administration', command }, ...span };
  }

  const scanned = tokenize(text, bodyStart, lifted);
  const tokens = lenient ? foldOldParameters(text, scanned) : scanned;
  const source = new Source(text, tokens, preamble.language, lenient, replacements);
  if (found.kind === 'privilege') {
    const command = { ...readPrivilegeCommand(source), ...span };
    return { kind: 'statement', ...preamble, body: { kind: 'administration', command }, ...span };
  }
  const { context, deepest } = recognize(source, found.kind === 'command');
  const body: Statement['body'] =
    context instanceof CommandStatementContext
      ? buildCommand(source, context)
      : { kind: 'query', query: buildQueryStatement(source, context) };
  if (source.chained + deepest > treeHeightMax / 2) checkHeight(text, body);
  return { kind: 'statement', ...preamble, body, ...span };
}

/** Bounds on the tokens that all retries may read and on their number, so that a real error stays cheap. */
const retriedTokensMax = 50_000;
const retriesMax = 24;

/**
 * No keyword is reserved, so `WITH case MATCH (n)` is valid and starts like a CASE. After an error this takes the
 * other reading of the last word that had two, and starts again. The first error is the one that is reported.
 */
function recognize(
  { text, tokens, language }: Source,
  isCommand: boolean,
): { context: CommandStatementContext | QueryStatementContext; deepest: number } {
  let flipped: number[] = [];
  let firstError: CypherSyntaxError | undefined;
  for (let retriesLeft = Math.min(retriesMax, retriedTokensMax / tokens.length); ; retriesLeft--) {
    markTokens(text, tokens, language, flipped);
    const driver = new Driver(new TokenList(text, tokens));
    try {
      return { context: isCommand ? driver.commandStatement() : driver.queryStatement(), deepest: driver.deepest };
    } catch (error) {
      if (!(error instanceof CypherSyntaxError)) throw error;
      firstError ??= error;
      const last = driver.ties.at(-1);
      if (last === undefined || retriesLeft < 1) throw firstError;
      flipped = [...flipped.filter((index) => index < last), last];
    }
  }
}

/** Later stages walk the tree by recursion, and count on this limit. */
function checkHeight(text: string, root: object): void {
  const pending: object[] = [root];
  const heights = [0];
  while (pending.length > 0) {
    const node = pending.pop()!;
    const height = heights.pop()! + (Array.isArray(node) ? 0 : 1);
    if (height > treeHeightMax) {
      const reason = `The expression is nested deeper than the limit of ${treeHeightMax} operations`;
      throw new CypherSyntaxError(reason, text, (node as Partial<Span>).start ?? 0);
    }
    for (const child of Object.values(node)) {
      if (typeof child !== 'object' || child === null) continue;
      pending.push(child as object);
      heights.push(height);
    }
  }
}

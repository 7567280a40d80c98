import type { CypherToken, TokenList } from './scan/tokens.js';
import { endOfText, isKeyword, isWord, T } from './scan/vocabulary.js';
import { CypherSyntaxError } from './syntax-error.js';

const shownCharactersMax = 60;

const descriptions = new Map<number, string>([
  [endOfText, 'the end of the statement'],
  [T.NAME, 'a name'],
  [T.PARAMETER, 'a parameter'],
  [T.INTEGER_LITERAL, 'an integer'],
  [T.STRING_LITERAL, 'a string'],
  [T.PROJECT, "'|'"],
  [T.LINE, "'-'"],
  [T.LEFT_HEAD, "'<'"],
  [T.RIGHT_HEAD, "'>'"],
  [T.INTERPOLATION_CLOSE, 'the end of the string'],
  [T.ORDER, "'ORDER BY'"],
  [T.LOAD, "'LOAD CSV'"],
]);

/**
 * Phrases for groups of tokens. If a group's first token is expected, the message has the phrase in place of them all.
 */
const groups: readonly (readonly [string, readonly number[]])[] = [
  [
    'an expression',
    [
      ...[T.LIFTED, T.NAME, T.PARAMETER, T.INTEGER_LITERAL, T.STRING_LITERAL, T.TRUE, T.FALSE, T.NULL, T.NAN, T.INF],
      ...[T.INFINITY, T.LPAREN, T.LBRACKET, T.LBRACE, T.PLUS, T.MINUS, T.NOT, T.CASE, T.REDUCE, T.ALLREDUCE, T.TRIM],
      ...[T.SHORTESTPATH, T.ALLSHORTESTPATHS, T.VECTOR],
    ],
  ],
  [
    'an operator',
    [
      ...[T.CARET, T.PLUS, T.MINUS, T.STAR, T.SLASH, T.PERCENT, T.DOUBLE_BAR, T.EQUAL, T.NOT_EQUAL, T.LESS, T.GREATER],
      ...[T.LESS_EQUAL, T.GREATER_EQUAL, T.MATCHES, T.AND, T.OR, T.XOR, T.IN, T.IS, T.CONTAINS, T.STARTS, T.ENDS],
      ...[T.DOT, T.COLON, T.DOUBLE_COLON, T.LPAREN, T.LBRACKET, T.LBRACE],
    ],
  ],
  [
    'a pattern',
    [
      ...[T.PATH_OPEN, T.LPAREN, T.NAME, T.ALL, T.ANY, T.SHORTEST, T.SHORTESTPATH, T.ALLSHORTESTPATHS, T.WALK, T.TRAIL],
      ...[T.ACYCLIC, T.GROUP, T.GROUPS, T.UNIQUE],
    ],
  ],
  [
    'a clause such as MATCH or RETURN',
    [
      ...[T.UNWIND, T.MATCH, T.OPTIONAL, T.CALL, T.WITH, T.RETURN, T.FOR, T.LET, T.FILTER, T.ORDER, T.SKIP_, T.OFFSET],
      ...[T.LIMIT, T.FINISH, T.CREATE, T.INSERT, T.MERGE, T.SET, T.REMOVE, T.DETACH, T.NODETACH, T.DELETE, T.FOREACH],
      ...[T.LOAD, T.USE, T.SHOW, T.TERMINATE, T.START, T.UNION, T.NEXT, T.LBRACE],
    ],
  ],
];

/** Tokens that the grammar knows only to refuse them. */
const removed = new Set<number>([T.BANG_EQUAL, T.BTREE, T.ASSERT, T.SEMICOLON]);

function describeExpected(expected: readonly number[]): string {
  const left = new Set(expected);
  const phrases = new Set<string>();
  for (const [phrase, members] of groups) {
    if (!left.has(members[0])) continue;
    phrases.add(phrase);
    for (const member of members) left.delete(member);
  }
  for (const type of left) {
    const description = descriptions.get(type) ?? T.literalNames[type];
    if (description && !removed.has(type) && type !== endOfText) phrases.add(description);
  }
  if (left.has(endOfText)) phrases.add(descriptions.get(endOfText)!);
  const list = [...phrases];
  return list.length > 1 ? `${list.slice(0, -1).join(', ')} or ${list.at(-1)}` : (list[0] ?? '');
}

/** What is wrong with text that is no token at all, or with a spelling that Neo4j has removed. */
function knownMistake({ text, tokens }: TokenList, token: CypherToken): [string, number] | undefined {
  const at = (offset: number): number => tokens[token.tokenIndex + offset]?.scanned ?? endOfText;
  const written = text.slice(token.start, token.end);
  if (token.scanned === T.BAD_NUMBER)
    return [`Invalid number \`${written.slice(0, shownCharactersMax)}\``, token.start];
  if (token.scanned === T.INVALID) {
    const unclosed = { "'": 'string', '"': 'string', '`': 'quoted name', '/': 'comment' }[written[0]];
    return unclosed === undefined ? undefined : [`This ${unclosed} is not closed`, token.start];
  }
  for (const offset of [0, -1]) {
    const isName = isWord(at(offset)) || at(offset) === T.INTEGER_LITERAL;
    if (isName && at(offset - 1) === T.LBRACE && at(offset + 1) === T.RBRACE) {
      const name = tokens[token.tokenIndex + offset];
      const spelled = text.slice(name.start, name.end);
      return [`The parameter \`{${spelled}}\` is now written \`$${spelled}\``, tokens[name.tokenIndex - 1].start];
    }
  }
  if (tokens[0].scanned === T.SHOW && /^(?:BRIEF|VERBOSE)$/i.test(written)) {
    return ['BRIEF and VERBOSE were removed. Leave BRIEF out, and write `YIELD *` for VERBOSE', token.start];
  }
  if (tokens[0].scanned === T.SHOW && token.scanned === T.EXISTS) {
    return ['`SHOW EXISTS CONSTRAINTS` is now written `SHOW EXISTENCE CONSTRAINTS`', token.start];
  }
  if (at(-1) === T.SEMICOLON && isKeyword(token.scanned)) {
    return ['Expected exactly one statement per query, but another starts here', token.start];
  }
  return undefined;
}

export function unexpectedToken(list: TokenList, token: CypherToken, expected: readonly number[]): CypherSyntaxError {
  const mistake = knownMistake(list, token);
  if (mistake) return new CypherSyntaxError(mistake[0], list.text, mistake[1]);
  const end = token.node?.kind === 'list' || token.node?.kind === 'map' ? token.start + 1 : token.end;
  const written = list.text.slice(token.start, Math.min(end, token.start + shownCharactersMax));
  const problem = token.type === endOfText ? 'Unexpected end of input' : `Invalid input '${written}'`;
  const wanted = describeExpected(expected);
  return new CypherSyntaxError(wanted ? `${problem}: expected ${wanted}` : problem, list.text, token.start);
}

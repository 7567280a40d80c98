// Just enough of Cypher's words to colour a text and to cut it into statements. The server judges all else.

export type TokenKind =
  | 'space'
  | 'comment'
  | 'string'
  | 'number'
  | 'parameter'
  | 'keyword'
  | 'function'
  | 'label'
  | 'key'
  | 'name'
  | 'symbol';

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  readonly start: number;
}

/** As completion offers them. */
export const phrases = (
  'MATCH,OPTIONAL MATCH,WHERE,RETURN,WITH,UNWIND,ORDER BY,SKIP,OFFSET,LIMIT,CREATE,MERGE,ON CREATE SET,ON MATCH SET,SET,' +
  'REMOVE,DELETE,DETACH DELETE,FOREACH,CALL,YIELD,UNION,UNION ALL,USE,LOAD CSV WITH HEADERS FROM,IN TRANSACTIONS OF,ROWS,' +
  'EXPLAIN,PROFILE,CYPHER,AS,DISTINCT,AND,OR,XOR,NOT,IN,IS NULL,IS NOT NULL,STARTS WITH,ENDS WITH,CONTAINS,CASE,WHEN,THEN,' +
  'ELSE,END,EXISTS,ASC,DESC,ASCENDING,DESCENDING,TRUE,FALSE,NULL,SHORTEST,ANY,FILTER,LET,NEXT,FINISH,INSERT,USING INDEX,' +
  'CREATE INDEX,CREATE PATH INDEX,CREATE MATERIALIZED VIEW,CREATE CONSTRAINT,IF NOT EXISTS,FOR,REQUIRE,IS UNIQUE,' +
  'DROP INDEX,DROP CONSTRAINT,SHOW INDEXES,SHOW CONSTRAINTS,SHOW DATABASES,SHOW FUNCTIONS,SHOW PROCEDURES,SHOW USERS,' +
  'SHOW TRANSACTIONS,TERMINATE TRANSACTIONS,CREATE DATABASE,CREATE USER,ALTER USER,SET PASSWORD,GRANT ROLE,TO'
).split(',');

const keywords = new Set(phrases.flatMap((phrase) => phrase.split(' ')));

// A string, name or comment that is not closed runs to the end of the text.
const patterns: readonly [TokenKind, RegExp][] = [
  ['space', /\s+/y],
  ['comment', /\/\/.*|\/\*[^]*?(?:\*\/|$)/y],
  ['string', /'[^'\\]*(?:\\[^]?[^'\\]*)*'?|"[^"\\]*(?:\\[^]?[^"\\]*)*"?/y],
  ['number', /0[xo]\w+|\d[\d_]*(?:\.\d[\d_]*)?(?:e[+-]?\d+)?/iy],
  ['parameter', /\$(?:[\p{ID_Continue}]+|(?:`[^`]*`?)+)?/uy],
  ['name', /[\p{ID_Start}_]\p{ID_Continue}*|(?:`[^`]*`?)+/uy],
  ['symbol', /[^]/uy],
];

const callAhead = /(?:\.\w+)*\(/y;
const colonAhead = /\s*:/y;

function isAhead(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

export function* tokensOf(text: string): Generator<Token> {
  const brackets: string[] = [];
  let previous: Token | undefined;
  /** Whether a name here would be a label or type. */
  let wantsLabel = false;
  for (let start = 0; start < text.length;) {
    const [found, pattern] = patterns.find(([, one]) => isAhead(one, text, start))!;
    const end = pattern.lastIndex;
    const word = text.slice(start, end);
    let kind = found;
    if (kind === 'name') {
      if (wantsLabel) kind = 'label';
      else if (brackets.at(-1) === '{' && /^[{,]$/.test(previous!.text) && isAhead(colonAhead, text, end)) kind = 'key';
      else if (previous?.text !== '.' && keywords.has(word.toUpperCase())) kind = 'keyword';
      else if (isAhead(callAhead, text, end)) kind = 'function';
      else if (previous?.text === '.') kind = 'key';
    }
    const token = { kind, text: word, start };
    yield token;
    start = end;
    if (kind === 'space' || kind === 'comment') continue;
    if (kind === 'symbol' && '([{'.includes(word)) brackets.push(word);
    else if (kind === 'symbol' && ')]}'.includes(word)) brackets.pop();
    wantsLabel =
      word === ':'
        ? previous?.kind !== 'key' && previous?.kind !== 'string'
        : previous?.kind === 'label' && /^[|&]$/.test(word);
    previous = token;
  }
}

export const isBlank = ({ kind }: Token): boolean => kind === 'space' || kind === 'comment';

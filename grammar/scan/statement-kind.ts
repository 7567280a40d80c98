import { Scanner } from './scanner.js';
import { isWord, T, tokenSet } from './vocabulary.js';

const startsQuery = tokenSet(T.MATCH, T.OPTIONAL, T.UNWIND, T.WITH, T.RETURN, T.MERGE, T.CALL, T.LOAD);
const wordsMax = 12;

/** Commands of Neo4j's paid editions. They are told by their first words, and not parsed further. */
const unsupported = new RegExp(
  `^(?:${[
    '(?:CREATE(?: OR REPLACE)?|DROP|ALTER|RENAME) (?:IMMUTABLE ROLE|ALIAS|AUTH RULE|SERVER|(?:COMPOSITE|REPLICA) DATABASE)',
    'ALTER (?:DATABASE(?! .* (?:SET|REMOVE) OPTION )|USERS)|(?:ALTER|SHOW) CURRENT GRAPH TYPE',
    'ENABLE SERVER|(?:DRYRUN )?(?:DEALLOCATE|REALLOCATE) DATABASES?',
    'SHOW (?:AUTH RULES?|SUPPORTED PRIVILEGES?)',
  ].join('|')})(?= )`,
);
const privilege = /^(?:DENY|GRANT|REVOKE) (?!ROLES? (?!MANAGEMENT ON ))/;
const command =
  /^(?:CREATE (?:OR REPLACE |\w+ INDEX |MATERIALIZED VIEW |(?:INDEX|CONSTRAINT|USER|ROLE|DATABASE) (?!= ))|(?:DROP|ALTER|RENAME|GRANT|REVOKE|STOP) |START DATABASE (?!= ))/;

export type StatementKind =
  | { readonly kind: 'query' | 'show' | 'command' | 'privilege' }
  | { readonly kind: 'unsupported'; readonly words: string };

/** Tells queries from commands by the words that follow `bodyStart` and any USE. */
export function statementKind(text: string, bodyStart: number): StatementKind {
  const scanner = new Scanner(text, bodyStart);
  if (scanner.next() === T.USE) {
    if (scanner.next() === T.GRAPH && !startsQuery(scanner.peek())) scanner.next();
    while (scanner.next() === T.DOT) scanner.next();
  }
  if (startsQuery(scanner.type) || scanner.peek() === T.LPAREN) return { kind: 'query' };
  let words = '';
  for (let count = 0; count < wordsMax && scanner.type > 0; count++, scanner.next()) {
    const short = scanner.end - scanner.start < 20 && (isWord(scanner.type) || scanner.type === T.EQUAL);
    words += `${short ? text.slice(scanner.start, scanner.end).toUpperCase() : '?'} `;
  }
  const match = /^\w+ \w+ = /.test(words) ? null : unsupported.exec(words);
  if (match) return { kind: 'unsupported', words: match[0] };
  if (privilege.test(words)) return { kind: 'privilege' };
  if (command.test(words)) return { kind: 'command' };
  return { kind: /^(?:SHOW|TERMINATE) /.test(words) ? 'show' : 'query' };
}

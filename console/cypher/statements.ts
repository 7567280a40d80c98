import { backtickName } from '../../grammar/names.js';
import { isBlank, tokensOf } from './tokens.js';

export interface Statement {
  readonly text: string;
  /** Its offset in the script. */
  readonly start: number;
}

/** Cuts at the semicolons outside strings, names and comments. */
export function splitStatements(script: string): Statement[] {
  const statements: Statement[] = [];
  let [start, end] = [-1, 0];
  const finish = (): void => {
    if (start >= 0) statements.push({ text: script.slice(start, end), start });
    start = -1;
  };
  for (const token of tokensOf(script)) {
    if (token.text === ';') finish();
    else if (!isBlank(token)) [start, end] = [start < 0 ? token.start : start, token.start + token.text.length];
  }
  finish();
  return statements;
}

/** The statement under EXPLAIN or PROFILE, in place of either that it has. Its offsets move by the growth in length. */
export function withMode(statement: string, mode: 'EXPLAIN' | 'PROFILE'): string {
  const [, preamble] = /^((?:CYPHER(?:\s+\d+)?(?:\s+\w+\s*=\s*\w+)*\s+)?)(?:EXPLAIN|PROFILE)\b/i.exec(statement) ?? [];
  return preamble === undefined
    ? `${mode} ${statement}`
    : preamble + mode + statement.slice(preamble.length + mode.length);
}

/** A text that may hold a password is not stored, and not sent before the user runs it. */
export function mayHoldPassword(text: string): boolean {
  return /\bPASSWORD\b/i.test(text);
}

/** Parameters are written as a Cypher map, with or without its braces. JSON's quoted keys are taken too. */
export function asMapLiteral(written: string): string {
  const tokens = [...tokensOf(written)].filter(({ kind }) => kind !== 'comment');
  const words = tokens.filter((token) => !isBlank(token));
  const keys = new Set(words.filter(({ kind }, at) => kind === 'string' && words[at + 1]?.text === ':'));
  const keyOf = (text: string): string => (text.startsWith('"') ? (JSON.parse(text) as string) : text.slice(1, -1));
  const map = tokens.map((token) => (keys.has(token) ? backtickName(keyOf(token.text)) : token.text)).join('');
  return words[0]?.text === '{' ? map : `{${map}}`;
}

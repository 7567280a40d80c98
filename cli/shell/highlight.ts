import { keywords } from '../../grammar/index.js';

/** A run of text and its SGR code, which is empty for plain text. */
export type Styled = readonly [text: string, style: string];

const keywordSet = new Set(keywords);
const styles = { comment: '90', string: '32', number: '35', parameter: '36', label: '33', keyword: '1;34', plain: '' };

// Tolerant of unfinished text, which is what an editor has. The order decides.
const tokens = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*[^]*?(?:\*\/|$))/,
    /(?<string>'(?:\\[^]?|[^'\\])*'?|"(?:\\[^]?|[^"\\])*"?)/,
    /(?<parameter>\$(?:\w+|`[^`]*`?))/,
    /(?<label>(?<=[:|&!])(?:[\p{L}_][\p{L}\w]*|`[^`]*`?))/u,
    /(?<number>\d[\w]*(?:\.\d\w*)?)/,
    /(?<plain>`[^`]*`?|\.[\p{L}_][\p{L}\w]*|[\p{L}_][\p{L}\w]*(?=:))/u,
    /(?<keyword>[\p{L}_][\p{L}\w]*)/u,
    /[^]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);

export function highlight(text: string): Styled[] {
  const runs: [string, string][] = [];
  for (const { 0: token, groups } of text.matchAll(tokens)) {
    const kind =
      (Object.keys(styles) as (keyof typeof styles)[]).find((name) => groups![name] !== undefined) ?? 'plain';
    const style = kind === 'keyword' && !keywordSet.has(token.toUpperCase()) ? '' : styles[kind];
    if (runs.at(-1)?.[1] === style) runs.at(-1)![0] += token;
    else runs.push([token, style]);
  }
  return runs;
}

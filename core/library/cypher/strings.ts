import { argumentError, executionFailedError } from '../../errors/index.js';
import {
  asList,
  compileRegex,
  ensureRoomForList,
  ensureRoomForString,
  type MemoryAccount,
  type Value,
} from '../../values/index.js';
import { countArgument, listArgument, outOfRange, stringArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';

// Cypher counts characters as code points, where JavaScript counts UTF-16 units.

export const strings = new FunctionGroup('String');

const surrogate = /[\ud800-\udfff]/;
const bytesPerPiece = 40;

function widthAt(text: string, index: number): number {
  return text.codePointAt(index)! > 0xffff ? 2 : 1;
}

export function characterCount(text: string): number {
  if (!surrogate.test(text)) return text.length;
  let count = 0;
  for (let index = 0; index < text.length; index += widthAt(text, index)) count++;
  return count;
}

function substring(text: string, start: number, length: number): string {
  if (text === '') return text;
  if (start < 0 || length < 0) throw executionFailedError('Cannot handle negative start index nor negative length');
  if (!surrogate.test(text)) return text.slice(start, start + length);
  const advance = (from: number, count: number): number => {
    let index = from;
    for (let left = count; left > 0 && index < text.length; left--) index += widthAt(text, index);
    return index;
  };
  const from = advance(0, start);
  return text.slice(from, advance(from, length));
}

export function charactersOf(text: string, memory: MemoryAccount): string[] {
  ensureRoomForList(memory, text.length);
  return Array.from(text);
}

/** Java's idea of white space, which leaves out the spaces that forbid a line break. */
function isWhitespace(code: number): boolean {
  if (code <= 0x20) return (code >= 0x09 && code <= 0x0d) || code >= 0x1c;
  if (code >= 0x2000 && code <= 0x200a) return code !== 0x2007;
  return code === 0x1680 || code === 0x2028 || code === 0x2029 || code === 0x205f || code === 0x3000;
}

function trim(name: string, side: string, input: Value, characters?: Value): string {
  const text = stringArgument(name, input);
  let isTrimmed = isWhitespace;
  if (characters !== undefined) {
    const codes = new Set<number>();
    for (const character of stringArgument(name, characters)) codes.add(character.codePointAt(0)!);
    isTrimmed = (code) => codes.has(code);
  }
  let [start, end] = [0, text.length];
  while (side !== 'TRAILING' && start < end && isTrimmed(text.codePointAt(start)!)) start += widthAt(text, start);
  while (side !== 'LEADING' && start < end) {
    const last = end - (end > 1 ? widthAt(text, end - 2) : 1);
    if (!isTrimmed(text.codePointAt(last)!)) break;
    end = last;
  }
  return text.slice(start, end);
}

function replace(memory: MemoryAccount, text: string, search: string, replacement: string, limit: number): string {
  if (limit < 0) throw outOfRange('replace', 'the limit cannot be negative');
  if (!text.includes(search)) return text;
  const pieces = search === '' ? ['', ...charactersOf(text, memory), ''] : splitAt(memory, text, search);
  ensureRoomForString(memory, text.length + Math.min(pieces.length - 1, limit) * replacement.length);
  if (limit >= pieces.length - 1) return pieces.join(replacement);
  return pieces.slice(0, limit + 1).join(replacement) + search + pieces.slice(limit + 1).join(search);
}

function splitAt(memory: MemoryAccount, text: string, delimiter: string): string[] {
  const pieces: string[] = [];
  let start = 0;
  for (let end = text.indexOf(delimiter); end >= 0; end = text.indexOf(delimiter, start)) {
    ensureRoomForList(memory, pieces.push(text.slice(start, end)), bytesPerPiece);
    start = end + delimiter.length;
  }
  pieces.push(text.slice(start));
  return pieces;
}

/** Where several delimiters match, the first in the list wins. An empty one splits between characters. */
function split(memory: MemoryAccount, text: string, delimiters: readonly string[]): string[] {
  if (text === '') return [''];
  const real = delimiters.filter((delimiter) => delimiter !== '');
  const next = real.map((delimiter) => text.indexOf(delimiter));
  const pieces: string[] = [];
  for (let start = 0; start <= text.length;) {
    let [end, width] = [text.length, 1];
    for (let index = 0; index < real.length; index++) {
      if (next[index] >= 0 && next[index] < start) next[index] = text.indexOf(real[index], start);
      if (next[index] >= 0 && next[index] < end) [end, width] = [next[index], real[index].length];
    }
    ensureRoomForList(memory, pieces.push(text.slice(start, end)), bytesPerPiece);
    start = end + width;
  }
  return real.length === delimiters.length ? pieces : charactersOf(pieces.join(''), memory);
}

for (const [name, side, where] of [
  ['btrim', 'BOTH', 'both ends'],
  ['ltrim', 'LEADING', 'the start'],
  ['rtrim', 'TRAILING', 'the end'],
]) {
  strings.strict(
    [`${name}(input :: STRING) :: STRING`, `${name}(input :: STRING, trimCharacterString :: STRING) :: STRING`],
    `Takes white space, or any of the given characters, off ${where} of a string.`,
    (_, input, characters) => trim(name, side, input, characters),
  );
}
strings.strict(
  [
    'trim(input :: STRING) :: STRING',
    'trim(trimSpecification :: STRING, input :: STRING) :: STRING',
    'trim(trimSpecification :: STRING, trimCharacterString :: STRING, input :: STRING) :: STRING',
  ],
  'Takes white space or one character off a string: `trim([LEADING | TRAILING | BOTH] [character] FROM input)`.',
  (_, first, second, third) => {
    if (second === undefined) return trim('trim', 'BOTH', first);
    const side = stringArgument('trim', first).toUpperCase();
    if (third === undefined) return trim('trim', side, second);
    if (characterCount(stringArgument('trim', second)) !== 1) {
      throw argumentError('The argument `trimCharacterString` in the `trim()` function must be of length 1.');
    }
    return trim('trim', side, third, second);
  },
);
strings.strict('left(original :: STRING, length :: INTEGER) :: STRING', 'The first characters.', (_, text, length) =>
  substring(stringArgument('left', text), 0, countArgument('left', length)),
);
strings.strict('right(original :: STRING, length :: INTEGER) :: STRING', 'The last characters.', (_, input, length) => {
  const [text, count] = [stringArgument('right', input), countArgument('right', length)];
  return substring(text, Math.max(0, characterCount(text) - count), count);
});
strings.strict(
  [
    'substring(original :: STRING, start :: INTEGER) :: STRING',
    'substring(original :: STRING, start :: INTEGER, length :: INTEGER) :: STRING',
  ],
  'Part of a string, from a position that counts from 0.',
  (_, text, start, length = Infinity) =>
    substring(stringArgument('substring', text), countArgument('substring', start), countArgument('substring', length)),
);
strings.strict('toLower(input :: STRING) :: STRING', 'A string in lower case.', (_, input) =>
  stringArgument('toLower', input).toLowerCase(),
);
strings.strict('toUpper(input :: STRING) :: STRING', 'A string in upper case.', (_, input) =>
  stringArgument('toUpper', input).toUpperCase(),
);
strings.alias('lower', 'toLower');
strings.alias('upper', 'toUpper');
strings.strict(
  ['normalize(input :: STRING) :: STRING', 'normalize(input :: STRING, normalForm :: STRING) :: STRING'],
  'A string in the Unicode normal form NFC, or in NFD, NFKC or NFKD.',
  (_, input, form = 'NFC') => {
    if (typeof form !== 'string' || !/^NFK?[CD]$/.test(form)) throw outOfRange('normalize', 'unknown normal form');
    return stringArgument('normalize', input).normalize(form);
  },
);
strings.strict(
  [
    'replace(original :: STRING, search :: STRING, replace :: STRING) :: STRING',
    '[25] replace(original :: STRING, search :: STRING, replace :: STRING, limit :: INTEGER) :: STRING',
  ],
  'Replaces the occurrences of one string with another.',
  ({ memory }, original, search, replacement, limit = Infinity) => {
    const [text, old] = [stringArgument('replace', original), stringArgument('replace', search)];
    return replace(memory, text, old, stringArgument('replace', replacement), countArgument('replace', limit));
  },
);
strings.strict(
  'reverse(input :: STRING | LIST<ANY>) :: STRING | LIST<ANY>',
  'A string or a list, backwards.',
  ({ memory }, input) =>
    typeof input === 'string'
      ? charactersOf(input, memory).reverse().join('')
      : listArgument('reverse', input).toReversed(),
);
strings.strict(
  'split(original :: STRING, splitDelimiters :: STRING | LIST<STRING>) :: LIST<STRING>',
  'The pieces of a string between delimiters.',
  ({ memory }, original, delimiters) => {
    const text = stringArgument('split', original);
    if (typeof delimiters === 'string' && delimiters !== '') return splitAt(memory, text, delimiters);
    const all = asList(delimiters) ?? [delimiters];
    if (all.includes(null)) return null;
    const separators = all.map((delimiter) => stringArgument('split', delimiter));
    return split(memory, text, separators);
  },
);
strings.strict(
  '[25] string.indexOf(input :: STRING, value :: STRING) :: INTEGER',
  'Where one string first occurs in another, or -1.',
  (_, input, value) => {
    const text = stringArgument('string.indexOf', input);
    const index = text.indexOf(stringArgument('string.indexOf', value));
    return index < 0 ? -1 : characterCount(text.slice(0, index));
  },
);
strings.strict(
  '[25] string.join(input :: LIST<STRING>, delimiter :: STRING) :: STRING',
  'Joins strings with a delimiter, leaving out nulls.',
  ({ memory }, input, delimiter) => {
    const items = listArgument('string.join', input).filter((item) => item !== null);
    const texts = items.map((item) => stringArgument('string.join', item));
    return joinTexts(memory, texts, stringArgument('string.join', delimiter));
  },
);
strings.strict(
  '[25] string.regexReplace(original :: STRING, regex :: STRING, replacement :: STRING) :: STRING',
  'Replaces every match of a regular expression. `$1` and `${name}` stand for groups.',
  ({ memory }, ...args) => {
    const [text, pattern, replacement] = args.slice(0, 3).map((value) => stringArgument('string.regexReplace', value));
    return compileRegex(pattern).replaceAll(text, replacement, memory);
  },
);

export function joinTexts(memory: MemoryAccount, texts: readonly string[], delimiter: string): string {
  const length = texts.reduce((sum, text) => sum + text.length + delimiter.length, 0);
  ensureRoomForString(memory, length);
  return texts.join(delimiter);
}

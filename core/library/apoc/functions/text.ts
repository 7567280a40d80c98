import { randomInt } from 'node:crypto';
import { Refusal } from '../../../callables/index.js';
import {
  compileRegex,
  ensureRoomForList,
  ensureRoomForString,
  type IntegerValue,
  type ListValue,
  type MemoryAccount,
  type Value,
} from '../../../values/index.js';
import { charactersOf, joinTexts } from '../../cypher/strings.js';
import { javaFormat } from './java-format.js';
import { Library } from './library.js';

// As in APOC, positions here count UTF-16 units.

export const apocText = new Library();

function add<Arguments extends Value[]>(
  signature: string,
  description: string,
  compute: (memory: MemoryAccount, ...args: Arguments) => Value,
): void {
  apocText.add<Arguments>(`apoc.text.${signature}`, description, ({ memory }, ...args) => compute(memory, ...args));
}

function mapping(name: string, description: string, compute: (text: string, memory: MemoryAccount) => string): void {
  add(`${name}(text :: STRING) :: STRING`, description, (memory, text: string) => compute(text, memory));
}

const capitalized = (word: string): string => word.slice(0, 1).toUpperCase() + word.slice(1);
const decapitalized = (word: string): string => word.slice(0, 1).toLowerCase() + word.slice(1);

/** Words end at anything but letters and digits, and where a capital follows a small letter. */
function wordsOf(text: string, splitsAtCapitals: boolean): string[] {
  const spaced = splitsAtCapitals ? text.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ') : text;
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

function cleaned(text: string): string {
  const spelled = text
    .toLowerCase()
    .replace(/[\xe4\xf6\xfc\xdf]/g, (letter) => ({ ä: 'ae', ö: 'oe', ü: 'ue' })[letter] ?? 'ss');
  return spelled.normalize('NFD').replace(/[^\p{L}\p{N}]+/gu, '');
}

/** As Java splits: with no limit, empty pieces at the end are dropped. */
function split(memory: MemoryAccount, text: string, pattern: string, limit: IntegerValue): string[] {
  const pieces: string[] = [];
  let from = 0;
  for (const { start, end } of compileRegex(pattern).findAll(text)) {
    if (limit > 0 && pieces.length + 1 >= limit) break;
    if (end > 0) ensureRoomForList(memory, pieces.push(text.slice(from, start)), 40);
    from = end;
  }
  pieces.push(text.slice(from));
  while (limit === 0 && text !== '' && pieces.at(-1) === '') pieces.pop();
  return pieces;
}

function indexesOf(text: string, wanted: string, from: IntegerValue, to: IntegerValue, most: number): number[] {
  const [found, end] = [[] as number[], to < 0 ? text.length : Math.min(text.length, Number(to))];
  for (
    let at = text.indexOf(wanted, Number(from));
    at >= 0 && at < end && found.length < most;
    at = text.indexOf(wanted, at + 1)
  ) {
    found.push(at);
  }
  return found;
}

function urlDecoded(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    throw new Refusal('The text has an incomplete or illegal % escape');
  }
}

add(
  'join(texts :: LIST<STRING>, delimiter :: STRING) :: STRING',
  'Joins strings with a delimiter.',
  (memory, texts: ListValue, delimiter: string) => joinTexts(memory, texts.map(String), delimiter),
);
add(
  'split(text :: STRING, regex :: STRING, limit = 0 :: INTEGER) :: LIST<STRING>',
  'Splits at a regular expression.',
  split,
);
for (const name of ['replace', 'regreplace']) {
  add(
    `${name}(text :: STRING, regex :: STRING, replacement :: STRING) :: STRING`,
    'Replaces every match of a regular expression.',
    (memory, text: string, pattern: string, replacement: string) =>
      compileRegex(pattern).replaceAll(text, replacement, memory),
  );
}
apocText.add(
  'apoc.text.regexGroups(text :: STRING, regex :: STRING) :: LIST<LIST<STRING>>',
  'For each match of a regular expression, the match and its groups.',
  ({ memory }, text: string | null, pattern: string | null) => {
    const matches: Value[] = [];
    if (text === null || pattern === null) return matches;
    for (const { groups } of compileRegex(pattern).findAll(text))
      ensureRoomForList(memory, matches.push(groups), 48 * groups.length);
    return matches;
  },
  { seesNulls: true },
);
const searched = 'text :: STRING, lookup :: STRING, from = 0 :: INTEGER, to = -1 :: INTEGER';
add(
  `indexOf(${searched}) :: INTEGER`,
  'Where a string first occurs, or -1.',
  (_, ...args: [string, string, IntegerValue, IntegerValue]) => indexesOf(...args, 1)[0] ?? -1,
);
add(
  `indexesOf(${searched}) :: LIST<INTEGER>`,
  'Everywhere that a string occurs.',
  (memory, ...args: [string, string, IntegerValue, IntegerValue]) => {
    ensureRoomForList(memory, args[0].length);
    return indexesOf(...args, Infinity);
  },
);
mapping('capitalize', 'Makes the first letter a capital.', capitalized);
mapping('decapitalize', 'Makes the first letter small.', decapitalized);
mapping('capitalizeAll', 'Makes the first letter of each word a capital.', (text) =>
  text.replace(/[^ ]+/g, capitalized),
);
mapping('decapitalizeAll', 'Makes the first letter of each word small.', (text) =>
  text.replace(/[^ ]+/g, decapitalized),
);
mapping('swapCase', 'Swaps capital and small letters.', (text, memory) =>
  charactersOf(text, memory)
    .map((letter) => (letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase()))
    .join(''),
);
mapping('camelCase', 'Joins words likeThis.', (text) => decapitalized(wordsOf(text, false).map(capitalized).join('')));
mapping('upperCamelCase', 'Joins words LikeThis.', (text) => wordsOf(text, false).map(capitalized).join(''));
mapping('snakeCase', 'Joins words like-this.', (text) => wordsOf(text, true).join('-'));
mapping('toUpperCase', 'Joins words LIKE_THIS.', (text) => wordsOf(text, true).join('_').toUpperCase());
mapping('clean', 'Only the letters and digits, in lower case and without accents.', cleaned);
mapping('urlencode', 'Encodes a string for a URL query.', (text) =>
  new URLSearchParams([['', text]]).toString().slice(1),
);
mapping('urldecode', 'Decodes a string from a URL query.', urlDecoded);
for (const [name, encoding] of [['base64', 'base64'] as const, ['base64Url', 'base64url'] as const]) {
  mapping(`${name}Encode`, `Encodes UTF-8 as ${encoding}.`, (text, memory) => {
    ensureRoomForString(memory, Buffer.byteLength(text) * 1.4);
    const encoded = Buffer.from(text).toString(encoding);
    return encoded.padEnd(Math.ceil(encoded.length / 4) * 4, '=');
  });
  mapping(`${name}Decode`, `Decodes ${encoding} as UTF-8.`, (text) => Buffer.from(text, encoding).toString());
}
add(
  'compareCleaned(text1 :: STRING, text2 :: STRING) :: BOOLEAN',
  'Whether two strings are the same after `apoc.text.clean`.',
  (_, a: string, b: string) => cleaned(a) === cleaned(b),
);
add(
  'slug(text :: STRING, delimiter = "-" :: STRING) :: STRING',
  'Puts a delimiter for each run of other characters than letters and digits.',
  (memory, text: string, delimiter: string) => joinTexts(memory, text.trim().split(/[^\p{L}0-9_]+/u), delimiter),
);
for (const [name, method] of [['lpad', 'padStart'] as const, ['rpad', 'padEnd'] as const]) {
  add(
    `${name}(text :: STRING, count :: INTEGER, delimiter = " " :: STRING) :: STRING`,
    'Pads a string to a length.',
    (memory, text: string, count: IntegerValue, filler: string) => {
      ensureRoomForString(memory, Number(count));
      return text[method](Number(count), filler.slice(0, 1));
    },
  );
}
add(
  'repeat(item :: STRING, count :: INTEGER) :: STRING',
  'Repeats a string.',
  (memory, text: string, count: IntegerValue) => {
    ensureRoomForString(memory, text.length * Number(count));
    return text && text.repeat(Math.max(0, Number(count)));
  },
);
add(
  'format(text :: STRING, params :: LIST<ANY>, language = "en" :: STRING) :: STRING',
  "Fills in a template as Java's String.format does, in English.",
  (memory, template: string, args: ListValue, language: string) => {
    if (language !== 'en') throw new Refusal("Only the language 'en' is supported");
    return javaFormat(memory, template, args);
  },
);
add(
  'charAt(text :: STRING, index :: INTEGER) :: INTEGER',
  'The code of the character at a position.',
  (_, text: string, index: IntegerValue) => (index >= 0 && index < text.length ? text.charCodeAt(Number(index)) : null),
);
add('code(codepoint :: INTEGER) :: STRING', 'The character with a code.', (_, code: IntegerValue) =>
  code >= 0 && code <= 0xffff ? String.fromCharCode(Number(code)) : null,
);
add('byteCount(text :: STRING) :: INTEGER', 'The length in UTF-8.', (_, text: string) => Buffer.byteLength(text));
apocText.add(
  'apoc.text.random(length :: INTEGER, valid = "A-Za-z0-9" :: STRING) :: STRING',
  'A random string from some characters and ranges.',
  ({ memory }, length: IntegerValue, valid: string) => {
    const characters = valid
      .slice(0, 1000)
      .replace(/([ -~])-([ -~])/g, (_, low: string, high: string) =>
        String.fromCharCode(
          ...Array.from({ length: high.charCodeAt(0) - low.charCodeAt(0) + 1 }, (_, step) => low.charCodeAt(0) + step),
        ),
      );
    if (characters === '') throw new Refusal('There are no characters to choose from');
    ensureRoomForList(memory, Number(length));
    return Array.from({ length: Math.max(0, Number(length)) }, () => characters[randomInt(characters.length)]).join('');
  },
  { random: true },
);

import { randomInt } from 'node:crypto';
import { type FunctionEnvironment, Refusal } from '../../../callables/index.js';
import {
  compileRegex,
  ensureRoomForList,
  ensureRoomForString,
  type IntegerValue,
  type ListValue,
  mapOf,
  type Regex,
  type Value,
} from '../../../values/index.js';
import { joinTexts } from '../../cypher/strings.js';
import { cypherText } from '../formats/cypher-text.js';
import { javaFormat } from '../java/format.js';
import { Library } from './library.js';

// As in APOC, positions here count UTF-16 units.
const library = new Library('apoc.text');
export const apocText = library.definitions;

type Maybe = string | null;

/** As Java splits: with a limit of 0, empty pieces at the end are dropped. */
function split(
  { memory }: FunctionEnvironment,
  text: string,
  pattern: string,
  limit: IntegerValue | null,
): string[] | null {
  if (limit === null) return null;
  let pieces: string[] = [];
  if (limit <= 0 && /^[^.$|()[{^?*+\\]+$/.test(pattern)) {
    ensureRoomForList(memory, text.length / pattern.length);
    pieces = text.split(pattern);
  } else {
    let from = 0;
    for (const { start, end } of compileRegex(pattern).findAll(text)) {
      if (limit > 0 && pieces.length + 1 >= limit) break;
      if (end > 0) ensureRoomForList(memory, pieces.push(text.slice(from, start)), 40);
      from = end;
    }
    pieces.push(text.slice(from));
  }
  while (limit === 0 && text !== '' && pieces.at(-1) === '') pieces.pop();
  return pieces;
}

function eachMatch(
  { memory }: FunctionEnvironment,
  text: Maybe,
  pattern: Maybe,
  describe: (groups: ListValue, regex: Regex) => Value,
): Value[] {
  const matches: Value[] = [];
  if (text === null || pattern === null) return matches;
  const regex = compileRegex(pattern);
  for (const { groups } of regex.findAll(text))
    ensureRoomForList(memory, matches.push(describe(groups, regex)), 48 * groups.length);
  return matches;
}

function indexOf(text: string, wanted: Maybe, from: IntegerValue, to: IntegerValue): number {
  if (wanted === null) return -1;
  if (to === -1 || to > text.length) return text.indexOf(wanted, Number(from));
  return to <= from ? -1 : text.slice(0, Math.max(0, Number(to))).indexOf(wanted, Number(from));
}

function indexesOf(
  { memory }: FunctionEnvironment,
  text: string,
  wanted: Maybe,
  from: IntegerValue,
  to: IntegerValue,
): number[] {
  const [found, end] = [[] as number[], to === -1 ? text.length : Math.min(text.length, Number(to))];
  for (
    let at = wanted === null ? -1 : text.indexOf(wanted, Number(from));
    at >= 0 && at < end;
    at = text.indexOf(wanted!, at + 1)
  ) {
    ensureRoomForList(memory, found.push(at));
  }
  return found;
}

function charAt(text: string, index: IntegerValue): number | null {
  return index >= 0 && index < text.length ? text.charCodeAt(Number(index)) : null;
}

function hexValue(value: IntegerValue | null): Maybe {
  if (value === null) return null;
  const width = value > 0xffffffff ? 16 : value > 0xffff || value < 0 ? 8 : 4;
  return BigInt.asUintN(4 * width, BigInt(value))
    .toString(16)
    .toUpperCase()
    .padStart(width, '0');
}

library.addWithEnvironment(
  'join(texts :: LIST<STRING>, delimiter :: STRING) :: STRING',
  'Joins strings with a delimiter.',
  ({ memory }, texts: ListValue, delimiter: string) => joinTexts(memory, texts.map(String), delimiter),
);
library.addWithEnvironment(
  'split(text :: STRING, regex :: STRING, limit? = 0 :: INTEGER) :: LIST<ANY>',
  'Splits at a regular expression.',
  split,
);
for (const [name, deprecatedBy] of [['replace'], ['regreplace', 'apoc.text.replace']]) {
  library.addWithEnvironment(
    `${name}(text :: STRING, regex :: STRING, replacement :: STRING) :: STRING`,
    'Replaces every match of a regular expression.',
    ({ memory }, text: string, pattern: string, replacement: string) =>
      compileRegex(pattern).replaceAll(text, replacement, memory),
    { deprecatedBy },
  );
}
library.addWithEnvironment(
  'regexGroups(text? :: STRING, regex? :: STRING) :: LIST<ANY>',
  'For each match of a regular expression, the match and its groups.',
  (environment, text: Maybe, pattern: Maybe) => eachMatch(environment, text, pattern, (groups) => groups),
);
library.addWithEnvironment(
  'regexGroupsByName(text? :: STRING, regex? :: STRING) :: LIST<ANY>',
  'For each match of a regular expression, a map with the match as `group` and its named groups as `matches`.',
  (environment, text: Maybe, pattern: Maybe) =>
    eachMatch(environment, text, pattern, (groups, { groupsByName }) => {
      const named = Array.from(groupsByName, ([name, group]) => [name, groups[group]] as const);
      return mapOf({ group: groups[0], matches: new Map(named.filter(([, found]) => found !== null)) });
    }),
);
const searched = 'text :: STRING, lookup? :: STRING, from = 0 :: INTEGER, to = -1 :: INTEGER';
library.add(`indexOf(${searched}) :: INTEGER`, 'Where a string first occurs, or -1.', indexOf);
library.addWithEnvironment(`indexesOf(${searched}) :: LIST<ANY>`, 'Everywhere that a string occurs.', indexesOf);
for (const [name, method] of [['lpad', 'padStart'] as const, ['rpad', 'padEnd'] as const]) {
  library.addWithEnvironment(
    `${name}(text :: STRING, count :: INTEGER, delimiter = " " :: STRING) :: STRING`,
    'Pads a string to a length.',
    ({ memory }, text: string, count: IntegerValue, filler: string) => {
      if (filler === '' && count > text.length) throw new Refusal('There is no character to pad with');
      ensureRoomForString(memory, Number(count));
      return text[method](Number(count), filler.slice(0, 1));
    },
  );
}
library.addWithEnvironment(
  'repeat(item? :: STRING, count :: INTEGER) :: STRING',
  'Repeats a string.',
  ({ memory }, text: Maybe, count: IntegerValue) => {
    ensureRoomForString(memory, String(text).length * Number(count));
    return text === '' ? '' : String(text).repeat(Math.max(0, Number(count)));
  },
);
library.addWithEnvironment(
  'format(text :: STRING, params? :: LIST<ANY>, language = "en" :: STRING) :: STRING',
  "Fills in a template as Java's String.format does.",
  (environment, template: string, args: ListValue | null, language: string) =>
    args === null ? template : javaFormat(environment, template, args, language),
);
library.add('charAt(text :: STRING, index :: INTEGER) :: INTEGER', 'The code of the character at a position.', charAt);
library.add(
  'hexCharAt(text :: STRING, index :: INTEGER) :: STRING',
  'The code of the character at a position, in hexadecimal.',
  (text: string, index: IntegerValue) => hexValue(charAt(text, index)),
);
library.add('hexValue(value :: INTEGER) :: STRING', 'An integer in 4, 8 or 16 hexadecimal digits.', hexValue);
library.add('code(codepoint :: INTEGER) :: STRING', 'The character with a code.', (code: IntegerValue) =>
  code >= 0 && code <= 0xffff ? String.fromCharCode(Number(code)) : null,
);
library.addWithEnvironment(
  'random(length :: INTEGER, valid = "A-Za-z0-9" :: STRING) :: STRING',
  'A random string from some characters and ranges.',
  ({ memory }, length: IntegerValue, valid: string) => {
    const range = (_: string, low: string, high: string): string =>
      String.fromCharCode(
        ...Array.from({ length: high.charCodeAt(0) - low.charCodeAt(0) + 1 }, (_, step) => low.charCodeAt(0) + step),
      );
    const characters = valid.slice(0, 1000).replace(/([ -~])-([ -~])/g, range);
    if (characters === '') throw new Refusal('There are no characters to choose from');
    ensureRoomForList(memory, Number(length));
    return Array.from({ length: Math.max(0, Number(length)) }, () => characters[randomInt(characters.length)]).join('');
  },
  { random: true },
);
library.addWithEnvironment(
  'toCypher(value? :: ANY, config = {} :: MAP) :: STRING',
  'A value as Cypher text; null for one that has no literal.',
  cypherText,
);

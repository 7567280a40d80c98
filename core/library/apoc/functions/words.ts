import { ensureRoomForList } from '../../../values/index.js';
import { joinTexts } from '../../cypher/strings.js';
import { onFirstUse } from '../load-package.js';
import { Library } from './library.js';

// The functions of `apoc.text` that change the case of words, clean them, or say how they sound.
const library = new Library('apoc.text');
export const apocWords = library.definitions;

const doubleMetaphone = onFirstUse<(word: string) => [primary: string, secondary: string]>('double-metaphone');

const withCapital = (text: string): string => text.slice(0, 1).toUpperCase() + text.slice(1);
/** Where APOC goes word by word, it leaves a sharp s as it is. */
const capitalized = (word: string): string => (word.startsWith('ß') ? word : withCapital(word));
const decapitalized = (word: string): string => word.slice(0, 1).toLowerCase() + word.slice(1);
const eachWord = (text: string, change: (word: string) => string): string =>
  text.split(' ').map(change).join(' ').trim();

function camelCase(text: string): string {
  return decapitalized(
    text
      .toLowerCase()
      .split(/[^\p{L}0-9]+/u)
      .map(capitalized)
      .join(''),
  );
}

/** A word starts at each match of `start`, unless the text is all capitals. */
function wordsOf(text: string, start: RegExp): string[] {
  return (/^[\p{Lu}0-9_]+$/u.test(text) ? text.toLowerCase().replaceAll('_', ' ') : text).split(start);
}

function snakeCase(text: string): string {
  const words = wordsOf(text, /(?=[^\p{Ll}0-9])/u)
    .map((word) => word.trim().toLowerCase())
    .filter((word) => word !== '');
  // Hyphens at the start stand as they are, and the word after them gets no other.
  const first = words.findIndex((word) => word !== '-');
  return words.map((word, index) => (index <= first ? word : `-${word.replace(/^-/, '')}`)).join('');
}

function upperSnakeCase(text: string): string {
  const words = wordsOf(text, /(?=[^a-z0-9])/u).map((word) => word.toUpperCase().replace(/[^A-Z0-9]/g, ''));
  return words.filter((word) => word !== '').join('_');
}

function swapped(unit: string): string {
  const other = unit === unit.toLowerCase() ? unit.toUpperCase() : unit.toLowerCase();
  return other.length === 1 ? other : unit;
}

function cleaned(text: string): string {
  const spelled = text
    .toLowerCase()
    .replace(/[\xe4\xf6\xfc\xdf]/g, (letter) => ({ ä: 'ae', ö: 'oe', ü: 'ue' })[letter] ?? 'ss');
  return spelled.normalize('NFD').replace(/[^\p{L}\p{N}]+/gu, '');
}

/** American Soundex: the first letter and three digits. Letters outside A to Z are passed over. */
export function soundex(word: string): string {
  const letters = word.toUpperCase().replace(/[^A-Z]/g, '');
  const digitOf = (letter: string): string => '01230120022455012623010202'[letter.charCodeAt(0) - 65];
  if (letters === '') return '';
  // H and W do not part two consonants with one digit, as vowels do.
  const digits = (letters[0] + letters.slice(1).replace(/[HW]/g, '')).replace(/./g, digitOf).replace(/(.)\1+/g, '$1');
  return (letters[0] + digits.slice(1).replaceAll('0', '')).slice(0, 4).padEnd(4, '0');
}

const mappings: readonly [name: string, description: string, compute: (text: string) => string][] = [
  ['capitalize', 'Makes the first letter a capital.', withCapital],
  ['decapitalize', 'Makes the first letter small.', decapitalized],
  ['capitalizeAll', 'Makes the first letter of each word a capital.', (text) => eachWord(text, capitalized)],
  ['decapitalizeAll', 'Makes the first letter of each word small.', (text) => eachWord(text, decapitalized)],
  ['swapCase', 'Swaps capital and small letters.', (text) => text.replace(/[^]/g, swapped)],
  ['camelCase', 'Joins words likeThis.', camelCase],
  ['upperCamelCase', 'Joins words LikeThis.', (text) => withCapital(camelCase(text))],
  ['snakeCase', 'Joins words like-this.', snakeCase],
  ['toUpperCase', 'Joins words LIKE_THIS.', upperSnakeCase],
  ['clean', 'Only the letters and digits, in lower case and without accents.', cleaned],
  ['phonetic', 'The Soundex codes of the words.', (text) => text.split(/\W+/).map(soundex).join('')],
];
for (const [name, description, compute] of mappings) {
  library.addWithEnvironment(`${name}(text :: STRING) :: STRING`, description, ({ memory }, text: string) => {
    ensureRoomForList(memory, text.length, 16);
    return compute(text);
  });
}
library.add('doubleMetaphone(value :: STRING) :: STRING', 'The Double Metaphone codes of the words.', (text: string) =>
  text.trim() === ''
    ? text
    : text
        .split(/\W+/)
        .map((word) => doubleMetaphone()(word)[0].slice(0, 4))
        .join(''),
);
library.add(
  'compareCleaned(text1? :: STRING, text2? :: STRING) :: BOOLEAN',
  'Whether two strings are the same after `apoc.text.clean`.',
  (a: string | null, b: string | null) => a !== null && b !== null && cleaned(a) === cleaned(b),
);
library.addWithEnvironment(
  'slug(text :: STRING, delimiter? = "-" :: STRING) :: STRING',
  'Puts a delimiter for each run of other characters than letters and digits.',
  ({ memory }, text: string, delimiter: string | null) =>
    delimiter === null ? null : joinTexts(memory, text.trim().split(/[^\p{L}0-9_]+/u), delimiter),
);

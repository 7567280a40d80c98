import { Refusal } from '../../../callables/index.js';
import { float, type Value } from '../../../values/index.js';
import { Library } from './library.js';

const library = new Library('apoc.text');
export const apocSimilarity = library.definitions;

/** The measures take time in the product of the lengths, and a function cannot be paused. */
const lengthProductMax = 25_000_000;

function add(
  name: string,
  result: string,
  description: string,
  measure: (a: string, b: string) => Value,
  deprecatedBy?: string,
): void {
  const bounded = (a: string, b: string): Value => {
    if (a.length * b.length <= lengthProductMax) return measure(a, b);
    throw new Refusal(`The strings are too long: the product of their lengths may be at most ${lengthProductMax}`);
  };
  library.add(`${name}(text1 :: STRING, text2 :: STRING) :: ${result}`, description, bounded, { deprecatedBy });
}

/** For each UTF-16 unit, a bit for each of its places in the shorter text. It is all zeros between calls. */
const positionsByUnit = new Int32Array(1 << 16);

/** For a `short` of 1 to 32 units. Myers, "A Fast Bit-Vector Algorithm for Approximate String Matching Based on Dynamic Programming". */
function levenshteinByBits(short: string, long: string): number {
  for (let i = 0; i < short.length; i++) positionsByUnit[short.charCodeAt(i)] |= 1 << i;
  const last = 1 << (short.length - 1);
  let distance = short.length;
  // A column of the table, as the rows at which it rises by one and those at which it falls.
  let rises = -1;
  let falls = 0;
  for (let j = 0; j < long.length; j++) {
    const equal = positionsByUnit[long.charCodeAt(j)];
    const same = (((equal & rises) + rises) ^ rises) | equal | falls;
    const grows = falls | ~(same | rises);
    const shrinks = rises & same;
    if ((grows & last) !== 0) distance++;
    if ((shrinks & last) !== 0) distance--;
    falls = ((grows << 1) | 1) & same;
    rises = (shrinks << 1) | ~((grows << 1) | 1 | same);
  }
  for (let i = 0; i < short.length; i++) positionsByUnit[short.charCodeAt(i)] = 0;
  return distance;
}

function levenshtein(a: string, b: string): number {
  if (a.length > b.length) return levenshtein(b, a);
  if (a.length > 0 && a.length <= 32) return levenshteinByBits(a, b);
  const row: number[] = [];
  for (let j = 0; j <= b.length; j++) row.push(j);
  for (let i = 0; i < a.length; i++) {
    const unit = a.charCodeAt(i);
    let diagonal = row[0]++;
    for (let j = 0; j < b.length; j++) {
      const replaced = unit === b.charCodeAt(j) ? diagonal : diagonal + 1;
      diagonal = row[j + 1];
      row[j + 1] = Math.min(replaced, diagonal + 1, row[j] + 1);
    }
  }
  return row[b.length];
}

function jaroWinkler(a: string, b: string): number {
  if (a === b) return 1;
  const [short, long] = a.length > b.length ? [b, a] : [a, b];
  const reach = Math.max((long.length >> 1) - 1, 0);
  const taken = new Uint8Array(long.length);
  let matched = '';
  for (let i = 0; i < short.length; i++) {
    let j = Math.max(0, i - reach);
    while (j <= i + reach && j < long.length && (taken[j] === 1 || long[j] !== short[i])) j++;
    if (j <= i + reach && j < long.length) [taken[j], matched] = [1, matched + short[i]];
  }
  let [count, outOfOrder, prefix] = [0, 0, 0];
  taken.forEach((isTaken, j) => isTaken && long[j] !== matched[count++] && outOfOrder++);
  if (count === 0) return 0;
  while (prefix < 4 && a[prefix] === b[prefix]) prefix++;
  const jaro = (count / a.length + count / b.length + (count - outOfOrder / 2) / count) / 3;
  return jaro < 0.7 ? jaro : jaro + 0.1 * prefix * (1 - jaro);
}

function letterPairs(text: string): string[] {
  const words = text.split(/\s+/);
  return words.flatMap((word) => Array.from({ length: word.length - 1 }, (_, index) => word.slice(index, index + 2)));
}

function sorensenDice(a: string, b: string): number {
  if (a === b) return 1;
  const [first, second] = [letterPairs(a), letterPairs(b)];
  const left = new Map<string, number>();
  for (const pair of first) left.set(pair, (left.get(pair) ?? 0) + 1);
  const shared = second.filter((pair) => left.set(pair, (left.get(pair) ?? 0) - 1).get(pair)! >= 0);
  return (2 * shared.length) / (first.length + second.length);
}

add('distance', 'INTEGER', 'The Levenshtein distance.', levenshtein);
add('levenshteinDistance', 'INTEGER', 'The Levenshtein distance.', levenshtein, 'apoc.text.distance');
add('levenshteinSimilarity', 'FLOAT', '1 less the Levenshtein distance per character.', (a, b) => {
  const length = Math.max(a.length, b.length);
  return float(length === 0 ? 1 : (length - levenshtein(a, b)) / length);
});
add(
  'fuzzyMatch',
  'BOOLEAN',
  'Whether two strings differ by at most 0, 1 or 2 edits, by the length of the first.',
  (a, b) => levenshtein(a, b) <= (a.length < 3 ? 0 : a.length < 5 ? 1 : 2),
);
add('hammingDistance', 'INTEGER', 'At how many positions two strings of one length differ.', (a, b) => {
  if (a.length !== b.length) throw new Refusal('The strings must have the same length');
  return a.split('').filter((unit, index) => unit !== b[index]).length;
});
add('jaroWinklerDistance', 'FLOAT', '1 less the Jaro-Winkler similarity.', (a, b) => float(1 - jaroWinkler(a, b)));
library.add(
  'sorensenDiceSimilarity(text1 :: STRING, text2 :: STRING, languageTag? = "en" :: STRING) :: FLOAT',
  'The share of letter pairs that two strings have in common.',
  (a: string, b: string, language: string | null) => {
    const capitals = (text: string): string =>
      /^(?:tr|az)\b/.test(language!) ? text.toLocaleUpperCase('tr') : text.toUpperCase();
    return language === null ? null : float(sorensenDice(capitals(a), capitals(b)));
  },
);

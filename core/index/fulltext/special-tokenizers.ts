// The tokenizers of single analyzers. Every repetition in their patterns is bounded, so that they take linear time.
import { standardTokenizer, type Tokenizer } from './tokenizers.js';

const r = String.raw;

/** Gives what `form` matches to `special`, and what lies between to the standard tokenizer. */
function around(form: () => RegExp, special: Tokenizer): Tokenizer {
  let compiled: RegExp | undefined;
  // With one capturing group, `split` gives the matches at the odd positions.
  return (text) =>
    text.split((compiled ??= form())).flatMap((part, at) => (at % 2 === 1 ? special : standardTokenizer)(part));
}

function pairsOf(run: string): string[] {
  const characters = [...run];
  return characters.length === 1 ? characters : characters.slice(1).map((second, at) => characters[at] + second);
}

export const cjkTokenizer = around(() => /([\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u30fc]+)/u, pairsOf);

let thaiWords: Intl.Segmenter | undefined;

/** Thai has no spaces between words, so a dictionary finds them. The segmenter is slow on long texts, hence the bound. */
export const thaiTokenizer = around(
  () => /(\p{sc=Thai}{1,1000})/u,
  (run) =>
    [...(thaiWords ??= new Intl.Segmenter('th', { granularity: 'word' })).segment(run)].flatMap(
      ({ segment, isWordLike }) => (isWordLike ? [segment] : []),
    ),
);

function addressForm(): RegExp {
  const labels = r`(?:[a-z\d][a-z\d-]{0,62}\.){1,8}`;
  const rest = r`(?::\d{1,5})?(?:[/?#][\w.~%!$&'()*+,;=:@/?#-]{0,200})?`;
  const email = r`[\w.+'%-]{1,64}@${labels}[a-z]{2,24}`;
  const withScheme = r`(?:https?|ftp|file)://[\w.%:@-]{0,100}${rest}`;
  const bare = r`${labels}(?:com|org|net|edu|gov|mil|int|info|biz|app|dev|[a-z]{2})(?![a-z\d-])${rest}`;
  // Punctuation at the end belongs to the sentence.
  return new RegExp(r`(?<![\p{L}\p{N}_])(?=[a-z\d])(${email}|${withScheme}|${bare})(?<![.,;:!?)'])`, 'iu');
}

export const addressTokenizer = around(addressForm, (address) => [address]);

/** The kinds of word that the classic tokenizer knows. At each place the longest wins, and of equals the first. */
function classicForms(): { start: RegExp; kinds: [form: RegExp, termOf: (word: string) => string][] } {
  const alone = r`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]`;
  const [letter, symbol] = [r`[\p{L}--${alone}]`, r`[[\p{L}\p{Nd}\p{sc=Thai}]--${alone}]`];
  const [letters, word] = [`${letter}{1,255}`, `${symbol}{1,255}(?!${symbol})`];
  const numbered = r`(?=${symbol}{0,254}\p{Nd})${word}`;
  const mark = r`[_\-\/.,]`;
  // In a product number, at least every other part has a digit.
  const alternating = (first: string, second: string): string =>
    `${first}${mark}${second}(?:${mark}${first}${mark}${second}){0,20}(?:${mark}${first})?`;
  const same = (text: string): string => text;
  const kinds: [string, (word: string) => string][] = [
    [`${symbol}{1,255}|${alone}`, same],
    [`${letters}(?:'${letters}){1,8}`, (text) => text.replace(/'s$/i, '')],
    [r`${letter}\.(?:${letter}\.){1,50}`, (text) => text.replaceAll('.', '')],
    [`${letters}[&@]${letters}`, same],
    [r`${word}(?:[._\-]${word}){0,20}@${word}(?:[.\-]${word}){1,20}`, same],
    [r`${word}(?:\.${word}){1,20}`, same],
    [alternating(word, numbered), same],
    [alternating(numbered, word), same],
  ];
  return {
    start: new RegExp(`${symbol}|${alone}`, 'gv'),
    kinds: kinds.map(([form, termOf]) => [new RegExp(form, 'yv'), termOf]),
  };
}

let classic: ReturnType<typeof classicForms> | undefined;

export const classicTokenizer: Tokenizer = (text) => {
  const { start, kinds } = (classic ??= classicForms());
  const words: string[] = [];
  start.lastIndex = 0;
  for (let first = start.exec(text); first !== null; first = start.exec(text)) {
    let [longest, term] = ['', ''];
    for (const [form, termOf] of kinds) {
      form.lastIndex = first.index;
      const word = form.exec(text)?.[0] ?? '';
      if (word.length > longest.length) [longest, term] = [word, termOf(word)];
    }
    words.push(term);
    start.lastIndex = first.index + longest.length;
  }
  return words;
};

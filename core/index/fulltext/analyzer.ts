import type { Tokenizer } from './tokenizers.js';

export interface Analyzer {
  readonly description: string;
  readonly stopWords: readonly string[];
  /** A term for each position of the text; null where a stop word stood. */
  terms(text: string): (string | null)[];
  /** For the text of a prefix, wildcard, fuzzy or range query, which is neither split nor stemmed. */
  normalize(text: string): string;
}

/** Letter by letter, so that a word's case never depends on its neighbours. */
export function lowerCase(text: string): string {
  return (/[\u03a3\u0130]/.test(text) ? text.replaceAll('Σ', 'σ').replaceAll('İ', 'i') : text).toLowerCase();
}

const foldedLetters: Readonly<Record<string, string>> = {
  ...{ ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', đ: 'd', ð: 'd', þ: 'th', ł: 'l', ħ: 'h', ı: 'i', ŋ: 'n', ŧ: 't' },
  ...{ '‘': "'", '’': "'" },
};

export function foldToAscii(text: string): string {
  return text.replace(/[\u0080-\uffff]/g, (letter) => {
    const bare = letter.normalize('NFKD').replace(/\p{M}/gu, '');
    return foldedLetters[bare] ?? (/^[ -~]+$/.test(bare) ? bare : letter);
  });
}

/** What happens to each word, in this order. The functions without arguments are called on first use. */
export interface Steps {
  readonly normalize?: (text: string) => string;
  readonly stopWords?: () => readonly string[];
  readonly stemmer?: () => (word: string) => string;
}

const stemsKeptMax = 10_000;

/** A few words make up most of any text, and looking a stem up is far quicker than finding it. */
function remembering(stem: (word: string) => string): (word: string) => string {
  const stems = new Map<string, string>();
  return (word) => {
    let found = stems.get(word);
    if (found === undefined) {
      if (stems.size >= stemsKeptMax) stems.clear();
      // A copy, since a word cut from a text would keep all of that text alive.
      const own = Buffer.from(word, 'utf16le').toString('utf16le');
      stems.set(own, (found = stem(own) || own));
    }
    return found;
  };
}

export function analyzer(description: string, tokenize: Tokenizer, steps: Steps = {}): Analyzer {
  const { normalize = (text): string => text, stopWords = (): string[] => [], stemmer } = steps;
  let termOf: ((word: string) => string | null) | undefined;
  function prepare(): (word: string) => string | null {
    const stops = new Set(stopWords().map(normalize));
    const stem = stemmer && remembering(stemmer());
    return (word) => {
      const term = normalize(word);
      return stops.has(term) || (term === '' && word !== '') ? null : stem === undefined ? term : stem(term);
    };
  }
  return {
    description,
    normalize,
    get stopWords() {
      return stopWords();
    },
    terms: (text) => tokenize(text).map((termOf ??= prepare())),
  };
}

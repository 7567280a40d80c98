/**
 * The analyzers of single languages. Stemmers and stop words come from libraries, which load on first use. Each language
 * takes the list of stop words that is nearest to Lucene's, and none where every list has many words that Lucene keeps:
 * a stop word too many can never be found, while one too few only adds weak hits.
 */
import { createRequire } from 'node:module';
import { type Analyzer, analyzer, foldToAscii, lowerCase, type Steps } from './analyzer.js';
import { thaiTokenizer } from './special-tokenizers.js';
import { standardTokenizer, type Tokenizer } from './tokenizers.js';

type Stem = (word: string) => string;

// Analyzing is synchronous, so these cannot be `import()`.
const load = <T>(name: string): T => createRequire(import.meta.url)(name) as T;
const oramaStemmer = (name: string) => (): Stem => load<{ stemmer: Stem }>(`@orama/stemmers/${name}`).stemmer;
const oramaStops = (name: string) => (): string[] =>
  load<{ stopwords: string[] }>(`@orama/stopwords/${name}`).stopwords;
const isoStops = (code: string) => (): string[] => load<Record<string, string[]>>('stopword')[code];
const snowballStemmer = (name: string) => (): Stem => {
  const stemmer = load<{ newStemmer(name: string): { stem: Stem } }>('snowball-stemmers').newStemmer(name);
  return (word) => stemmer.stem(word);
};

const orama = (name: string): Steps => ({ stemmer: oramaStemmer(name), stopWords: oramaStops(name) });

/** For the languages in which Lucene finds a word without its accents. */
const unaccented = (name: string) => (): Stem => {
  const stem = oramaStemmer(name)();
  return (word) => foldToAscii(stem(word));
};

/** Drops an article or pronoun before an apostrophe, as in `l'avion`. */
function eliding(articles: string): Tokenizer {
  const form = new RegExp(`^(?:${articles})['\u2019]`, 'i');
  return (text) => standardTokenizer(text).map((word) => word.replace(form, ''));
}

/** Replaces each character of `from` by the one at its place in `to`, or by nothing if `to` is shorter. */
function translating(from: string, to: string): (text: string) => string {
  const form = new RegExp(`[${from}]`, 'g');
  return (text) => lowerCase(text).replace(form, (character) => to[from.indexOf(character)] ?? '');
}

const digits = '0123456789';
const arabicDigits = '٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹';
/** The vowel marks, and the stroke that only stretches a word. */
const arabicMarks = '\u064b\u064c\u064d\u064e\u064f\u0650\u0651\u0652\u0640';

/** Irish puts a small n or t before a capital vowel, where in lower case it has a hyphen. */
const irishWords: Tokenizer = (text) =>
  eliding('d|m|b')(text).map((word) => word.replace(/^[nt](?=[AEIOUÁÉÍÓÚ])/, '$&-'));

const languages: Readonly<Record<string, Steps & { readonly tokenize?: Tokenizer }>> = {
  arabic: {
    // The stemmer knows the article, but not with "and" before it.
    tokenize: (text) => standardTokenizer(text).map((word) => word.replace(/^و(?=ال..)/, '')),
    normalize: translating(`${arabicDigits}آأإى${arabicMarks}`, `${digits}${digits}اااي`),
    stemmer: oramaStemmer('arabic'),
  },
  armenian: orama('armenian'),
  basque: { stemmer: snowballStemmer('basque'), stopWords: isoStops('eus') },
  brazilian: { ...orama('portuguese'), stemmer: unaccented('portuguese') },
  bulgarian: {
    stemmer() {
      const stem = oramaStemmer('bulgarian')();
      // This stemmer assigns to the characters of its argument, which fails on a string.
      return (word) => {
        const characters = word.split('');
        const substring = (start: number, end: number): string => characters.slice(start, end).join('');
        return stem(Object.assign(characters, { substring }) as unknown as string);
      };
    },
  },
  catalan: { tokenize: eliding('d|l|m|n|s|t'), stemmer: snowballStemmer('catalan'), stopWords: isoStops('cat') },
  czech: { stemmer: snowballStemmer('czech') },
  danish: orama('danish'),
  dutch: orama('dutch'),
  finnish: orama('finnish'),
  french: {
    // These are nouns too.
    stopWords: () =>
      oramaStops('french')().filter((word) => !/^(son|étés?|est|sommes|fût|as|auras?|avions)$/.test(word)),
    tokenize: eliding('l|m|t|qu|n|s|j|d|c|jusqu|quoiqu|lorsqu|puisqu'),
    stemmer: unaccented('french'),
  },
  galician: { stemmer: unaccented('portuguese'), stopWords: isoStops('glg') },
  german: {
    ...orama('german'),
    stemmer() {
      const stem = oramaStemmer('german')();
      // An umlaut may be spelt with an e.
      return (word) => stem(word.replace(/(?<=[ao]|(?<![aeq])u)e/g, ''));
    },
  },
  greek: { ...orama('greek'), normalize: translating('άέήίϊΐόύϋΰώς', 'αεηιιιουυυωσ') },
  hindi: {
    normalize: translating('०१२३४५६७८९\u093c', digits),
    stemmer: oramaStemmer('indian'),
    stopWords: isoStops('hin'),
  },
  hungarian: { stemmer: oramaStemmer('hungarian') },
  indonesian: orama('indonesian'),
  irish: { ...orama('irish'), tokenize: irishWords, stopWords: () => [...isoStops('gle')(), 'h', 'n', 't'] },
  italian: {
    ...orama('italian'),
    tokenize: eliding('c|l|all|dall|dell|nell|sull|coll|pell|gl|agl|dagl|degl|negl|sugl|un|m|t|s|v|d'),
    stemmer: unaccented('italian'),
  },
  latvian: { stopWords: isoStops('lav') },
  lithuanian: { stemmer: oramaStemmer('lithuanian') },
  norwegian: orama('norwegian'),
  persian: {
    // Persian sets a word's endings off with a non-joiner.
    tokenize: (text) => standardTokenizer(text.replaceAll('\u200c', ' ')),
    normalize: translating(`${arabicDigits}آأإىیےکةۀہ${arabicMarks}`, `${digits}${digits}ااايييكههه`),
    stopWords: isoStops('fas'),
  },
  portuguese: { ...orama('portuguese'), stemmer: unaccented('portuguese') },
  romanian: { stemmer: oramaStemmer('romanian') },
  russian: orama('russian'),
  sorani: {
    normalize: translating(`${arabicDigits}يىكة${arabicMarks}`, `${digits}${digits}ییکە`),
    stopWords: isoStops('kur'),
  },
  spanish: { stemmer: unaccented('spanish'), stopWords: isoStops('spa') },
  swedish: orama('swedish'),
  thai: { tokenize: thaiTokenizer, normalize: translating('๐๑๒๓๔๕๖๗๘๙', digits), stopWords: isoStops('tha') },
  turkish: {
    ...orama('turkish'),
    // A name's endings follow an apostrophe.
    tokenize: (text) => standardTokenizer(text).map((word) => word.split(/['\u2019]/)[0]),
    normalize: (text) => text.toLocaleLowerCase('tr'),
  },
};

export const languageAnalyzers: Readonly<Record<string, Analyzer>> = Object.fromEntries(
  Object.entries(languages).map(([name, { tokenize = standardTokenizer, ...steps }]) => {
    const description =
      `${name[0].toUpperCase()}${name.slice(1)} words in lower case` +
      `${steps.stopWords ? ', without stop words' : ''}, ${steps.stemmer ? 'reduced to their stems' : 'and not stemmed'}.`;
    return [name, analyzer(description, tokenize, { normalize: lowerCase, ...steps })];
  }),
);

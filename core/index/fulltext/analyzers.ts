/** The analyzers by Neo4j's names. Indexes are built on opening, so changing one changes nothing on disk. */
import { stemmer } from 'stemmer';
import { type Analyzer, analyzer, foldToAscii, lowerCase } from './analyzer.js';
import { languageAnalyzers } from './languages.js';
import { addressTokenizer, cjkTokenizer, classicTokenizer } from './special-tokenizers.js';
import { letterTokenizer, standardTokenizer, unicodeWhitespaceTokenizer, whitespaceTokenizer } from './tokenizers.js';

export const defaultAnalyzerName = 'standard-no-stop-words';

const englishStopWords = (
  'a an and are as at be but by for if in into is it no not of on or such ' +
  'that the their then there these they this to was will with'
).split(' ');

const lower = { normalize: lowerCase };
const english = { ...lower, stopWords: () => englishStopWords };

/** Full-width Latin and half-width Katakana become the usual forms. */
const foldWidth = (text: string): string =>
  text.replace(/[\uff01-\uff5e\uff65-\uff9f]+/g, (run) => run.normalize('NFKC'));

const addresses = analyzer("Like 'standard', and keeps a URL or an email address whole.", addressTokenizer, english);

export const analyzers: ReadonlyMap<string, Analyzer> = new Map(
  Object.entries({
    [defaultAnalyzerName]: analyzer("Splits at Unicode's word boundaries, in lower case.", standardTokenizer, lower),
    standard: analyzer('Like the default, without English stop words.', standardTokenizer, english),
    'standard-folding': analyzer("Like 'standard', and takes the accents off Latin letters.", standardTokenizer, {
      ...english,
      normalize: (text) => foldToAscii(lowerCase(text)),
    }),
    english: analyzer(
      "Like 'standard', and reduces English words to their stems by Porter's algorithm.",
      (text) => standardTokenizer(text).map((word) => word.replace(/['\u2019\uff07]s$/i, '')),
      { ...english, stemmer: () => stemmer },
    ),
    simple: analyzer('Splits at everything but letters, in lower case.', letterTokenizer, lower),
    stop: analyzer("Like 'simple', without English stop words.", letterTokenizer, english),
    whitespace: analyzer('Splits at white space, and keeps the case.', whitespaceTokenizer),
    unicode_whitespace: analyzer("Splits at all of Unicode's white space.", unicodeWhitespaceTokenizer),
    keyword: analyzer('Takes the whole text as one term.', (text) => [text]),
    classic: analyzer(
      "Like 'standard', and keeps host names, email addresses and product numbers whole.",
      classicTokenizer,
      english,
    ),
    url: addresses,
    email: addresses,
    url_or_email: addresses,
    cjk: analyzer(
      'Takes Chinese, Japanese and Korean in overlapping pairs of characters.',
      (text) => cjkTokenizer(foldWidth(text)),
      {
        normalize: (text) => lowerCase(foldWidth(text)),
        stopWords: () => [...englishStopWords.filter((word) => word !== 'an'), 's', 't', 'www'],
      },
    ),
    ...languageAnalyzers,
  }),
);

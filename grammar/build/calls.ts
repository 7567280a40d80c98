import type * as P from '../generated/CypherParser.js';
import { T } from '../scan/vocabulary.js';
import type { Expression } from '../syntax/index.js';
import { buildExpressions } from './operators.js';
import { endOf, type Source } from './source.js';
import { coordinateTypes } from './types.js';

function spelledAsIs(...words: string[]): ReadonlyMap<string, string> {
  return new Map(words.map((word) => [word, word]));
}

/** Functions whose argument at `position` is a keyword. */
const keywordArguments = new Map([
  ['normalize', { position: 1, words: spelledAsIs('NFC', 'NFD', 'NFKC', 'NFKD'), since: '5' }],
  ['vector', { position: 2, words: coordinateTypes, since: '25' }],
  ['vector_norm', { position: 1, words: spelledAsIs('EUCLIDEAN', 'MANHATTAN'), since: '25' }],
  [
    'vector_distance',
    {
      position: 2,
      words: spelledAsIs('EUCLIDEAN', 'EUCLIDEAN_SQUARED', 'MANHATTAN', 'COSINE', 'DOT', 'HAMMING'),
      since: '25',
    },
  ],
]);

export function stringAt(value: string, { start, end }: { start: number; end: number }): Expression {
  return { kind: 'string', value, start, end };
}

/** The arguments of a procedure or of USE, which take neither a star nor DISTINCT. */
export function buildPlainArguments(source: Source, context: P.ArgumentListContext): Expression[] {
  const extra = context._star ?? context._modifier;
  if (extra) source.fail(`Invalid input '${source.written(extra)}': expected an expression or ')'`, extra.start);
  return buildExpressions(source, context._values);
}

export function buildCall(source: Source, name: string, start: number, context: P.ArgumentListContext): Expression {
  const end = endOf(context);
  const lowerName = name.toLowerCase();
  if (context._star) {
    if (lowerName === 'count') return { kind: 'countStar', start, end };
    source.fail("Invalid input '*': expected an expression or ')'", context._star.start);
  }
  const values = buildExpressions(source, context._values);
  const [first, second] = values;
  if (lowerName === 'exists' && values.length === 1 && (first.kind === 'property' || first.kind === 'subscript')) {
    const written = source.text.slice(first.start, first.end);
    source.removed(`\`exists(${written})\` is now written \`${written} IS NOT NULL\``, start, {
      start,
      end,
      text: `(${written} IS NOT NULL)`,
    });
    return { kind: 'isNull', operand: first, negated: true, start, end };
  }
  if (lowerName === 'property_exists' && source.language === '25' && second !== undefined) {
    if (second.kind !== 'variable') source.fail('Invalid input: expected a property key, without quotes', second.start);
    values[1] = stringAt(second.name, second);
  }
  const keyword = keywordArguments.get(lowerName);
  const argument =
    keyword && (keyword.since === '5' || source.language === '25') ? values[keyword.position] : undefined;
  if (keyword && argument) {
    const word = argument.kind === 'variable' ? keyword.words.get(argument.name.toUpperCase()) : undefined;
    if (word === undefined)
      source.fail(`Invalid input: expected one of ${[...keyword.words.keys()].join(', ')}`, argument.start);
    values[keyword.position] = stringAt(word, argument);
  }
  return {
    kind: 'functionCall',
    name,
    distinct: context._modifier?.type === T.DISTINCT,
    arguments: values,
    start,
    end,
  };
}

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileRegex, matchesRegex } from '#dist/core/values/index.js';
import { check } from './arbitraries.js';

const memory = { charge() {}, release() {}, ensureRoom() {} };

test('our matcher and V8 agree on what matches, and on where', () => {
  const { pattern } = fc.letrec<{ pattern: string }>((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('a', 'b', '[ab]', '\\w', ' ', '\\b', '(?<=a)', '(?<!ab|b)'),
      fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => a + b),
      fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => `(${a}|${b})`),
      fc.tuple(fc.constantFrom('=', '!'), tie('pattern')).map(([kind, body]) => `(?${kind}${body})`),
      // The body takes a character, since Java and JavaScript differ on loops that take none.
      fc
        .tuple(tie('pattern'), fc.constantFrom('*', '+', '?', '*?', '{1,2}'))
        .map(([body, count]) => `(?:${body}.)${count}`),
    ),
  }));
  const texts = fc.string({ unit: fc.constantFrom('a', 'b', ' '), maxLength: 8 });
  check(
    fc.property(pattern, texts, (source, text) => {
      const regex = compileRegex(source);
      const whole = new RegExp(`^(?:${source})$`).test(text);
      expect([regex.matchesWhole(text), regex.matcher(text).matchesWhole()]).toEqual([whole, whole]);
      expect(regex.replaceAll(text, '<$0>', memory)).toBe(text.replace(new RegExp(source, 'g'), '<$&>'));
    }),
    250,
  );
});

test.each(['.*abab.*', '(?i).*ABa.*', '(?s).+b[ab]a\\b.?', 'a*bab?aab', '.*?(?:aba|bb)aab'])(
  'the search for the characters that %s requires turns no match away',
  (pattern) => {
    const regex = compileRegex(pattern);
    const texts = Array.from({ length: 3 ** 7 }, (_, at) => at.toString(3).replace(/./g, (digit) => '\nab'[+digit]));
    const expected = texts.filter((text) => regex.matcher(text).matchesWhole());
    expect(expected).not.toEqual([]);
    expect(texts.filter((text) => regex.matchesWhole(text))).toEqual(expected);
  },
);

// A plain backtracker would need longer than the age of the universe for these.
test.each(['(a+)+b', '(a|aa)*b', '(.*a){20}b', '(a*)*b', '(?:a?){50}a{50}b'])('%s ends on a long text', (pattern) => {
  expect(matchesRegex('a'.repeat(20_000), pattern)).toBe(false);
});

test('what cannot be matched in linear time is refused past a budget', () => {
  expect(matchesRegex('abab', '(\\w+)+\\1')).toBe(true);
  expect(() => matchesRegex('a'.repeat(100), '(a+)+\\1b')).toThrow('too much backtracking');
});

test.each([`${'('.repeat(5000)}a${')'.repeat(5000)}`, '((a{1000}){1000}){1000}+', 'a'.repeat(60_000)])(
  'a pattern past a limit is refused, case %#',
  (pattern) => expect(() => matchesRegex('a', pattern)).toThrow('Invalid Regex'),
);

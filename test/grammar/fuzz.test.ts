import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fingerprint, maskPasswords, parse, splitStatements, StatementSplitter } from '#dist/grammar/index.js';
import { meaningOf, normalized, refusal, samples } from './support.js';

const rounds = Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1);
const settings = { numRuns: 1000 * rounds, seed: Number(process.env.MAGPIE_FUZZ_SEED ?? 1) };

const piecesOf = (text: string) => text.match(/'[^']*'|\w+|\s+|[^]/g);
const odd = [
  '\0',
  '\\',
  '\ud800',
  '\\u0060',
  '`',
  '"',
  "s'",
  '/*',
  '//',
  '\n',
  '1e999',
  '9'.repeat(30),
  '$',
  '{x}',
  '[]',
  '-',
  ';',
];
const piece = fc.constantFrom(...new Set([...samples.flatMap(piecesOf), ...odd]));

/** A valid statement with a few of its tokens removed, replaced or added. */
const mutant = fc
  .tuple(
    fc.constantFrom(...samples),
    fc.array(fc.tuple(fc.nat(999), fc.nat(2), fc.array(piece, { maxLength: 2 })), { minLength: 1, maxLength: 3 }),
  )
  .map(([sample, edits]) => {
    const pieces = piecesOf(sample);
    for (const [at, removed, added] of edits) pieces.splice(at % pieces.length, removed, ...added);
    return pieces.join('');
  });

test('any text gives a tree or a clean error, and lifting never changes a tree', { timeout: 60_000 * rounds }, () => {
  let valid = 0;
  fc.assert(
    fc.property(
      fc.oneof(
        { weight: 5, arbitrary: mutant },
        fc.array(piece, { maxLength: 12 }).map((pieces) => pieces.join(' ')),
      ),
      (text) => {
        const error = refusal(text);
        const { lifted, values } = normalized(text);
        refusal(text, { lenient: true });
        fingerprint(text);
        maskPasswords(text);
        if (error) expect(error.position.offset).toBeLessThanOrEqual(text.length);
        if (refusal(text, { lifted }) !== null) return;
        expect(error).toBeNull();
        expect(meaningOf(parse(text, { lifted }), values)).toEqual(meaningOf(parse(text)));
        valid++;
      },
    ),
    settings,
  );
  expect(valid).toBeGreaterThan(settings.numRuns / 20);
});

test('a script is cut alike in whatever pieces it arrives', { timeout: 60_000 * rounds }, () => {
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...odd, ';', ';', ' ', 'a', '/', '*', '*/', "'", '{', '}'), { maxLength: 25 }),
      (pieces) => {
        const splitter = new StatementSplitter();
        expect([...pieces.flatMap((one) => splitter.push(one)), ...splitter.end()]).toEqual(
          splitStatements(pieces.join('')),
        );
      },
    ),
    settings,
  );
});

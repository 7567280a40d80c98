import { expect, test } from 'vitest';
import { Constructed, readParameters } from '#dist/logs-analyzer/read/parameters.js';

test.each([
  ['{}', {}],
  ['{a: 1, b: -2.5, c: 1.0E10, d: 9223372036854775807}', { a: 1n, b: -2.5, c: 1e10, d: 2n ** 63n - 1n }],
  ['{a: true, b: <null>, c: NULL, d: NaN}', { a: true, b: null, c: null, d: NaN }],
  ["{a: 'O'Brien', b: 'it\\'s', c: 'x\\u000ay'}", { a: "O'Brien", b: "it's", c: 'x\ny' }],
  ['{`a b`: [1, [2], {c: 3}], cut: [1, 2, ...]}', { 'a b': [1n, [2n], { c: 3n }], cut: [1n, 2n] }],
  [
    '{a: 2026-01-02, b: P1DT2H}',
    { a: new Constructed('date', '2026-01-02'), b: new Constructed('duration', 'P1DT2H') },
  ],
  [
    '{a: 2026-01-02T03:04+01:00[Europe/Oslo]}',
    { a: new Constructed('datetime', '2026-01-02T03:04+01:00[Europe/Oslo]') },
  ],
  ['{a: point({x: 1.0, y: 2.0})}', { a: new Constructed('point', { x: 1, y: 2 }) }],
])('the logged parameters %s are read', (text, expected) => {
  expect(readParameters(text)).toEqual(expected);
});

test.each(['', "{a: 'cut", '{a: [1', '{a: apoc.util.sleep(1)}', '{a: ******}', `{a: ${'['.repeat(100_000)}}`])(
  'what is cut off, hidden or code is not read: %#',
  (text) => expect(readParameters(text)).toBeNull(),
);

// The parts of the console that need no browser.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitStatements as splitOnServer } from '#dist/grammar/index.js';
import { AnswerReader } from '../../console/api/answer-reader.js';
import { asMapLiteral, splitStatements, withMode } from '../../console/cypher/statements.js';

const options = { seed: 1, numRuns: 300 };
const joined = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((some) => some.join(''));

it('reads an answer wherever it is cut', () => {
  const text = joined('"', '\\', '[', ']', ',', '],"values":[', 'é');
  const rows = fc.array(fc.array(fc.oneof(text, fc.array(text))));
  const property = fc.property(fc.array(text), rows, fc.integer({ min: 1, max: 30 }), (fields, values, size) => {
    const answer = JSON.stringify({ data: { fields, values }, bookmarks: ['b'] });
    const read: any = { values: [] };
    const reader = new AnswerReader(
      (given) => (read.fields = given),
      (parse) => read.values.push(parse()),
    );
    for (let at = 0; at < answer.length; at += size) reader.push(answer.slice(at, at + size));
    expect([read, reader.end()]).toEqual([
      { fields, values },
      { data: {}, bookmarks: ['b'] },
    ]);
  });
  fc.assert(property, options);
});

it('takes no answer for whole that is cut short', () => {
  const reader = new AnswerReader(
    () => {},
    () => {},
  );
  reader.push('{"data":{"fields":["a"],"values":[[1]');
  expect(() => reader.end()).toThrow();
});

it('cuts a script where the server does', () => {
  const script = joined(
    ';',
    ' ',
    '\n',
    'RETURN ',
    '1',
    "'a;\\''",
    '"b;\\\\"',
    '`c;``d`',
    '// e;\n',
    '/* f; */',
    '$`g;`',
    '{',
    '}',
  );
  const property = fc.property(script, (text) => {
    expect(splitStatements(text)).toEqual(splitOnServer(text).map(({ text, start }) => ({ text, start })));
  });
  fc.assert(property, options);
});

it.each([
  ['RETURN 1', 'EXPLAIN RETURN 1'],
  ['profile RETURN 1', 'EXPLAIN RETURN 1'],
  ['CYPHER 25 runtime = slotted PROFILE RETURN 1', 'CYPHER 25 runtime = slotted EXPLAIN RETURN 1'],
  ['CYPHER 25 RETURN profile', 'EXPLAIN CYPHER 25 RETURN profile'],
])('explains %s', (statement, explained) => expect(withMode(statement, 'EXPLAIN')).toBe(explained));

it.each([
  ['a: 1 // one', '{a: 1 }'],
  ['{"a`b": {"c": "d:"}, \'e\' : ["f"]}', '{`a``b`: {`c`: "d:"}, `e` : ["f"]}'],
])('takes %s as parameters', (written, map) => expect(asMapLiteral(written)).toBe(map));

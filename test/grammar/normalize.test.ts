import { describe, expect, test } from 'vitest';
import {
  fingerprint,
  maskPasswords,
  parse,
  shiftOffset,
  splitStatements,
  StatementSplitter,
} from '#dist/grammar/index.js';
import { meaningOf, normalized, refusal, samples } from './support.js';

describe('normalize', () => {
  test.each([
    ["MATCH (n {id: 1}) WHERE n.a > -2.5 SET n.b = 'x'", 'MATCH (n {id: 987}) WHERE n.a > 3.0 SET n.b = "it\'s"'],
    ['UNWIND [1, 2] AS x RETURN x', 'UNWIND [3, null, -4] AS x RETURN x'],
    ['MATCH (n) SET n += {a: 1}', "MATCH (n) SET n += {b: [{}], c: 'd'}"],
    ['RETURN 1 + x AS y', 'RETURN 20 + x AS y'],
  ])('same key: %s', (a, b) => expect(normalized(a).key).toBe(normalized(b).key));

  test.each([
    ['types', 'RETURN 1 AS x', 'RETURN 1.0 AS x'],
    ['types in lists', 'RETURN [1] AS x', "RETURN ['1'] AS x"],
    ['column names', 'RETURN x + 1, 5 AS y', 'RETURN x + 2, 5 AS y'],
    ['column names with a subquery', 'RETURN COUNT { MATCH (n {a: 1}) }', 'RETURN COUNT { MATCH (n {a: 2}) }'],
    ['lengths', 'MATCH ()-[*1..2]-() RETURN 1', 'MATCH ()-[*1..3]-() RETURN 1'],
    ['quantifiers', 'MATCH ()--{1,2}() RETURN 1', 'MATCH ()--{1,3}() RETURN 1'],
    ['limits', 'WITH x LIMIT 1 FINISH', 'WITH x LIMIT -1 FINISH'],
    ['keys of patterns', 'MATCH (n {a: 1}) FINISH', 'MATCH (n {b: 1}) FINISH'],
    ['what is sorted by', 'WITH x + 1 AS y ORDER BY x + 1 FINISH', 'WITH x + 1 AS y ORDER BY x + 2 FINISH'],
    ['commands', "CREATE USER a SET PASSWORD 'x'", "CREATE USER a SET PASSWORD 'y'"],
    ['a text that looks like a key', 'RETURN 1 AS x', normalized('RETURN 1 AS x').key],
  ])('different keys: %s', (_, a, b) => expect(normalized(a).key).not.toBe(normalized(b).key));

  test.each(samples)('lifting keeps the meaning of %s', (text) => {
    const { lifted, values } = normalized(text);
    expect(meaningOf(parse(text, { lifted }), values)).toEqual(meaningOf(parse(text)));
  });

  test('a wrong guess about a column name is refused, and never cached', () => {
    const text = 'RETURN CASE set WHEN 1 THEN 2 END';
    expect(refusal(text, { lifted: normalized(text).lifted })).not.toBeNull();
    expect(refusal(text)).toBeNull();
  });

  test('a list of 20,000 maps is one value', () => {
    const rows = Array.from({ length: 20_000 }, (_, id) => `{id: ${id}, name: 'n${id}'}`);
    const { key, values } = normalized(`UNWIND [${rows}] AS row CREATE (n) SET n = row`);
    expect(key.length).toBeLessThan(60);
    expect((values[0] as Map<string, unknown>[]).at(-1).get('name')).toBe('n19999');
  });

  test('offsets carry over between texts with the same key', () => {
    const [a, b] = ["MATCH (n {a: 1, b: 'x'}) RETURN here", "MATCH (n {a: 1000, b: ''}) RETURN here"];
    expect(shiftOffset(a.indexOf('here'), normalized(a).lifted, normalized(b).lifted)).toBe(b.indexOf('here'));
  });
});

test('a fingerprint has no literals, comments or extra space, and keeps lengths', () => {
  expect(
    fingerprint(
      " MATCH (a {n: -1})-[*1..2]-()--{1,3}() // c\n  WHERE a.x IN [1, {k: 'v'}] AND a.y - 2 = l[0] RETURN [a, 'b'] LIMIT 5;",
    ),
  ).toBe('MATCH (a {n: ?})-[*1..2]-()--{1,3}() WHERE a.x IN ? AND a.y - ? = l[?] RETURN [a, ?] LIMIT ?');
});

describe('scripts', () => {
  const statements = ["RETURN ';' AS `a;`", 'MATCH (n) /* ; */ RETURN n / 2', 'RETURN s"{\';\'};"', 'RETURN $x'];
  const script = `// first;\n${statements[0]} ;;\n${statements[1]} // last;\n;${statements[2]};/*;*/${statements[3]} // end`;

  test('are cut at semicolons outside strings, names and comments', () => {
    expect(splitStatements(script).map(({ text }) => text)).toEqual(statements);
    for (const { text, start, end } of splitStatements(script)) expect(script.slice(start, end)).toBe(text);
  });

  test.each([1, 2, 3, 5, 7, 11])('are cut alike when they arrive in pieces of %i', (size) => {
    const splitter = new StatementSplitter();
    const found = script.match(new RegExp(`[^]{1,${size}}`, 'g')).flatMap((piece) => splitter.push(piece));
    expect([...found, ...splitter.end()]).toEqual(splitStatements(script));
  });
});

describe('maskPasswords', () => {
  test.each([
    "CREATE USER bob SET PASSWORD 'hunter2' CHANGE NOT REQUIRED",
    'cypher 25 alter current user set password from "hunter2" to \'hunter2\'',
    "CREATE OR REPLACE USER bob SET PASWORD 'hunter2'",
    'ALTER USER bob SET PASSWORD hunter2',
    "ALTER USER bob SET PASSWORD 'hunter2",
    "CREATE ALIAS a FOR DATABASE b AT 'url' USER u PASSWORD 'hunter2'",
    "CALL dbms.security.createUser('bob', 'hunter2')",
  ])('%s', (text) => {
    expect(maskPasswords(text)).toMatchObject({ hasSecrets: true, text: expect.not.stringContaining('hunter2') });
  });

  test('leaves queries about users alone', () => {
    const text = "MATCH (user:User) SET user.name = 'a' RETURN user.password AS password";
    expect(maskPasswords(text)).toEqual({ text, secretParameters: [], hasSecrets: false });
  });
});

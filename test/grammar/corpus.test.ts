import { deepStrictEqual } from 'node:assert';
import { readdirSync, readFileSync } from 'node:fs';
import { CharStream } from 'antlr4ng';
import { expect, test } from 'vitest';
import { CypherLexer } from '#dist/grammar/generated/CypherLexer.js';
import { parse, splitStatements } from '#dist/grammar/index.js';
import { Scanner } from '#dist/grammar/scan/scanner.js';
import { dataPath, hasData } from '../support/data.js';
import { meaningOf, normalized, refusal, samples, tckQueries } from './support.js';

test('the scanner reads the tokens of CypherLexer.g4', () => {
  const odd = ['1..2 1.e3 .5 1_000 1__0 0x1G 1e+ 1.5x a$b €', '<-[]->=~<>||::+= — 〈', '`a``b` $`c` $ d $0 é_1 \u00a0'];
  for (const text of [...samples.filter((sample) => !sample.includes('s"')), ...odd]) {
    const expected = new CypherLexer(CharStream.fromString(text))
      .getAllTokens()
      .map(({ type, text }) => `${type} ${text}`);
    const found = [];
    for (const scanner = new Scanner(text); scanner.next() > 0;)
      found.push(`${scanner.type} ${text.slice(scanner.start, scanner.end)}`);
    expect(found).toEqual(expected);
  }
});

test.skipIf(!hasData('tck'))("lifting keeps the meaning of the TCK's queries", () => {
  const queries = tckQueries();
  expect(queries.length).toBeGreaterThan(1500);
  for (const text of queries) {
    const { lifted, values } = normalized(text);
    if (lifted.length > 0) deepStrictEqual(meaningOf(parse(text, { lifted }), values), meaningOf(parse(text)));
  }
});

test.skipIf(!['snb', 'movies', 'northwind', 'apoc-export'].every(hasData))('real scripts parse', () => {
  const files = ['snb', 'movies', 'northwind', 'apoc-export'].flatMap((name) =>
    readdirSync(dataPath(name), { recursive: true, encoding: 'utf8' }).flatMap((file) =>
      file.endsWith('.cypher') ? [dataPath(name, file)] : [],
    ),
  );
  const statements = files.flatMap((file) =>
    splitStatements(readFileSync(file, 'utf8').replace(/^(:\w+|BEGIN|COMMIT|SCHEMA AWAIT).*/gm, '')),
  );
  expect(statements.length).toBeGreaterThan(100);
  expect(statements.flatMap(({ text }) => refusal(text)?.message ?? [])).toEqual([]);
});

// APOC is loaded by each thread on first use, so each of these is a new server's first sight of it.
import { expect, onTestFinished, test } from 'vitest';
import { spawnMagpie } from '../support/index.js';

const padding = `/*${' '.repeat(2_000_000)}*/`;

test.each([
  ['CYPHER thread=worker CALL apoc.coll.partition([1, 2], 1) YIELD value RETURN value', [[[1n]], [[2n]]]],
  [`${padding} RETURN APOC.coll.sum([1, 2]), apoc.cypher.runFirstColumnSingle('RETURN 7', {})`, [[3, 7n]]],
  [
    "CREATE FULLTEXT INDEX FOR (n:N) ON EACH [n.k] OPTIONS {indexConfig: apoc.map.fromValues(['fulltext.analyzer', 'english'])}",
    [],
  ],
])('the first use works wherever it is (%#)', async (text, expected) => {
  const server = await spawnMagpie(['--workers', '1']);
  onTestFinished(() => server.close());
  expect(await server.rows(text)).toEqual(expected);
});

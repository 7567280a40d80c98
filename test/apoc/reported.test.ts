// Statements of APOC and of applications that have gone wrong, with the answer of a Neo4j that has the real APOC.
import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { dataPath, fromJson, hasData, isOrdered, showRows, startMagpie } from '../support/index.js';

const casesIn = (file: string) =>
  readFileSync(dataPath('reports', file), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const cases = hasData('reports') ? ['apoc.jsonl', 'applications.jsonl'].flatMap(casesIn) : [];

const magpie = await startMagpie();
afterAll(() => magpie.close());

test.skipIf(cases.length === 0).each(cases)('$rule', async ({ setup, query, parameters = {}, ...expected }) => {
  await magpie.clear();
  await magpie.runAll(setup);
  if (expected.error !== undefined) return expect((await magpie.failure(query)).code).toBe(expected.error);
  const { rows, summary } = await magpie.run(query, fromJson(parameters));
  const options = { ordered: isOrdered(query) };
  expect(showRows(rows, options)).toEqual(showRows(fromJson(expected.rows), options));
  if (expected.counters !== undefined) expect(summary.counters.updates()).toMatchObject(expected.counters);
});

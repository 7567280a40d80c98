// Calls that APOC refuses. A released Magpie answers them, so they keep their answers.
import { afterAll, expect, test } from 'vitest';
import { startMagpie } from '../support/index.js';

const magpie = await startMagpie();
afterAll(() => magpie.close());

test.each([
  ['CREATE ()-[r:R {b: 1, a: 2}]->() RETURN apoc.convert.toSortedJsonMap(r)', '{"a":2,"b":1}'],
  ["RETURN apoc.date.convertFormat('2021-03-04T10:11:12Z', 'iso_instant')", '2021-03-04'],
])('%s', async (query, expected) => {
  expect(await magpie.value(query)).toBe(expected);
});

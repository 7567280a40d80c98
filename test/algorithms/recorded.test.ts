import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { startMagpie } from '../support/index.js';
import { type Case, differenceOf, type Outcome, outcomeOf } from './comparison.js';
import { loadGraph } from './graphs.js';
import { interfaceCases } from './interface-cases.js';
import { recordedGraph, recordingFile } from './recording.js';
import { valueCases } from './value-cases.js';

const recording = readFileSync(recordingFile, 'utf8')
  .trim()
  .split('\n')
  .map((line): [string, Outcome] => JSON.parse(line));

const magpie = await startMagpie();
afterAll(() => magpie.close());

/** The cases build on each other, so they are replayed in the order of the recording. */
async function differencesIn(cases: Case[]) {
  const answers = recording.splice(0, cases.length);
  expect(
    answers.map(([query]) => query),
    'npm run test:gds -- --record',
  ).toEqual(cases.map(({ query }) => query));
  const differences = [];
  for (const [at, each] of cases.entries()) {
    const difference = differenceOf(each, await outcomeOf(magpie, each.query), answers[at][1]);
    if (difference !== null) differences.push(`${each.query}: ${difference}`);
  }
  return differences;
}

test('columns, defaults, errors and values are those that the open GDS gave', async () => {
  expect(await differencesIn(interfaceCases)).toEqual([]);
  expect(await differencesIn(valueCases(recordedGraph.name, await loadGraph(magpie, recordedGraph)))).toEqual([]);
  expect(recording).toEqual([]);
});

// Orders from indexes, early stops and moved conditions must give what the plainest plan gives.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type EmbeddedMagpie, startMagpie } from '../support/index.js';
import { Draft } from './draft.js';
import { indexes, randomGraph } from './graphs.js';
import { disagreement, hasRows, isFailure, outcomesOf } from './outcome.js';
import { Random } from './random.js';
import { shortcutCase } from './shortcuts.js';

let magpie: EmbeddedMagpie;
beforeAll(async () => {
  magpie = await startMagpie();
  await magpie.runAll(indexes);
});
afterAll(() => magpie.close());

const seeds = Array.from({ length: 2 * Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1) }, (_, at) => at + 1);

test.each(seeds)('no shortcut changes an answer: seed %i', async (seed) => {
  const random = new Random(seed);
  const setup = randomGraph(random, seed % 3 === 0 ? 1 : 8);
  const cases = random.times(70, 70, () => shortcutCase(new Draft(random, 5)));
  const by = (options: string) =>
    outcomesOf(
      magpie,
      cases.map((each) => ({ ...each, query: `CYPHER ${options} ${each.query}` })),
      setup,
    );
  const reference = await by('rewrites=off propertyIndexes=off pathIndexes=off thread=main');
  expect(reference.filter(isFailure)).toEqual([]);
  expect(reference.filter(hasRows).length).toBeGreaterThan(cases.length / 3);
  for (const route of ['thread=main', `thread=main pause=everywhere randomPlan=${seed}`, 'thread=parallel']) {
    const outcomes = await by(route);
    const compared = cases.map(({ query }, i) => ({ route, query, problem: disagreement(outcomes[i], reference[i]) }));
    expect(compared.filter(({ problem }) => problem !== null)).toEqual([]);
  }
});

// Every route to an answer must give the same one. The plainest plan, with no rewrite and no index, is the reference.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type EmbeddedMagpie, startMagpie } from '../support/index.js';
import { randomRound } from './cases.js';
import { indexes } from './graphs.js';
import { disagreement, hasRows, outcomesOf } from './outcome.js';

const routes = [
  'propertyIndexes=off pathIndexes=off thread=main',
  'rewrites=off thread=main',
  'thread=main pause=everywhere',
  'thread=parallel',
  ...[1, 2, 3].map((seed) => `thread=main randomPlan=${seed}`),
];

let magpie: EmbeddedMagpie;
beforeAll(async () => {
  magpie = await startMagpie();
  await magpie.runAll(indexes);
});
afterAll(() => magpie.close());

const roundCount = 2 * Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1);
const rounds = Array.from(
  { length: roundCount },
  (_, i) => ({ seed: 1004 + i, language: i % 5 === 1 ? 25 : 5 }) as const,
);

test.each(rounds)(
  'rewrites, indexes, plans and threads change no answer: seed $seed, Cypher $language',
  async ({ seed, language }) => {
    const { setup, cases } = randomRound(seed, language);
    const by = (options: string) => {
      const routed = cases.map((each) => ({
        ...each,
        query: each.query.replace(/^(CYPHER 25 )?/, `CYPHER ${language} ${options} `),
      }));
      return outcomesOf(magpie, routed, setup);
    };
    const reference = await by('rewrites=off propertyIndexes=off pathIndexes=off thread=main');
    expect(reference.filter(hasRows).length).toBeGreaterThan(cases.length / 2);
    // In the long run some functions get arguments that fail with this code in Neo4j too, such as a negative length.
    const internal =
      seed < 1006 ? /^error Neo.DatabaseError/ : /^error Neo.DatabaseError.(?!Statement.ExecutionFailed)/;
    expect(cases.filter((_, i) => internal.test(reference[i][0]))).toEqual([]);
    for (const route of routes) {
      const outcomes = await by(route);
      const differences = cases.map(({ query }, i) => ({
        route,
        query,
        problem: disagreement(outcomes[i], reference[i]),
      }));
      expect(differences.filter(({ problem }) => problem !== null)).toEqual([]);
    }
  },
);

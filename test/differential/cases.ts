import { type Case, Draft } from './draft.js';
import { randomGraph } from './graphs.js';
import { Random } from './random.js';
import { readCase } from './reads.js';
import { shortcutCase } from './shortcuts.js';
import { wildCase } from './wild-expressions.js';
import { writeCase } from './writes.js';

export const casesPerRound = 50;

/** A graph and the statements to try on it, each on the graph as it was created. */
export interface Round {
  seed: number;
  setup: string;
  cases: Case[];
  /** The cases that may be ill-typed. All others are valid Cypher. */
  wild: Set<Case>;
}

export function randomRound(seed: number, language: 5 | 25 = 5, shortcutCount = 0): Round {
  const wild = new Set<Case>();
  const noteWild = (testCase: Case) => (wild.add(testCase), testCase);
  const cases = Array.from({ length: casesPerRound }, (_, i) => {
    const draft = new Draft(new Random(seed * (casesPerRound + 1) + i + 1), language);
    return draft.random.weighted(
      [65, () => readCase(draft)],
      [20, () => writeCase(draft)],
      [15, () => noteWild(wildCase(draft))],
    );
  });
  const random = new Random(-seed);
  cases.push(...random.times(shortcutCount, shortcutCount, () => shortcutCase(new Draft(random, language))));
  return { seed, setup: randomGraph(new Random(seed * (casesPerRound + 1))), cases, wild };
}

// Patterns of several parts, with conditions between them and few variables read afterwards, give the planner the most
// to join, count apart and search. Whichever moves it picks, the answer must be that of the plainest plan.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type EmbeddedMagpie, startMagpie } from '../support/index.js';
import type { Case } from './draft.js';
import { indexes, labels, randomGraph } from './graphs.js';
import { disagreement, hasRows, isFailure, outcomesOf } from './outcome.js';
import { Random } from './random.js';

function randomQuery(random: Random) {
  const [nodes, relationships]: string[][] = [[], []];
  const fresh = (names: string[], prefix: string) => names[names.push(`${prefix}${names.length}`) - 1];
  const node = () => {
    const name = nodes.length > 1 && random.chance(0.15) ? random.pick(nodes) : fresh(nodes, 'n');
    return `(${name}${random.chance(0.25) ? `:${random.pick(labels)}` : ''})`;
  };
  const link = () => {
    const type = random.pick(['', ':R', ':R', ':S', ':R|S']);
    const length = random.pick(['*', '*0..', '*1..3', '*2..3', '*0..2']);
    const inside = random.chance(0.35) ? type + length : fresh(relationships, 'r') + type;
    return random.pick([`-[${inside}]->`, `<-[${inside}]-`, `-[${inside}]${inside.includes('*') ? '->' : '-'}`]);
  };
  const chain = (linksMax: number) => node() + random.times(0, linksMax, () => link() + node()).join('');
  const property = () => `${random.pick([...nodes, ...relationships])}.${random.pick(['i', 'i', 'id'])}`;
  const condition = (): string =>
    random.pick([
      () => `${property()} = ${property()}`,
      () => `${property()} = ${property()}`,
      () => `${property()} <= ${property()}`,
      () => `${property()} IN [1, 2]`,
      () => `${random.pick(nodes)} <> ${random.pick(nodes)}`,
      () => `(${property()} = 1 OR ${property()} = ${property()})`,
      () => `${random.pick(['', 'NOT '])}(${random.pick(nodes)})-[:R]-(${random.pick(['', ...nodes])})`,
    ])();
  const where = () =>
    random
      .times(0, 2, condition)
      .map((text, at) => `${at === 0 ? ' WHERE' : ' AND'} ${text}`)
      .join('');
  const second = () =>
    random.pick([() => ', ', () => ', ', () => `${where()} MATCH `, () => `${where()} OPTIONAL MATCH `])();
  const matching = `MATCH ${chain(3)}${second()}${chain(2)}${where()}`;
  const read = () => `${random.pick(random.chance(0.8) ? nodes : [...nodes, ...relationships])}.id`;
  return random.pick([
    `${matching} RETURN DISTINCT ${read()} AS a, ${read()} AS b`,
    `${matching} RETURN count(DISTINCT ${read()}) AS a, max(${read()}) AS b`,
    `${matching} RETURN ${read()} AS a, count(*) AS b`,
    `${matching} RETURN count(*) AS a`,
    `MATCH (n0) WHERE EXISTS { ${matching} } RETURN n0.id AS a`,
    `MATCH (n1) RETURN n1.id AS a, COUNT { ${matching} } AS b`,
  ]);
}

let magpie: EmbeddedMagpie;
beforeAll(async () => {
  magpie = await startMagpie();
  await magpie.runAll(['CREATE REACHABILITY INDEX FOR ()-[:R]->()', ...indexes]);
});
afterAll(() => magpie.close());

const seeds = Array.from({ length: 2 * Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1) }, (_, at) => at + 1);

test.each(seeds)('every order of moves gives the same answer: seed %i', async (seed) => {
  const random = new Random(seed);
  const [setup, queries] = [randomGraph(random), random.times(50, 50, () => randomQuery(random))];
  const by = (options: string) => {
    const cases = queries.map((query) => ({ query: `CYPHER thread=main ${options} ${query}`, parameters: {} }) as Case);
    return outcomesOf(magpie, cases, setup);
  };
  const reference = await by('rewrites=off propertyIndexes=off pathIndexes=off');
  expect(reference.filter(isFailure)).toEqual([]);
  expect(reference.filter(hasRows).length).toBeGreaterThan(queries.length / 2);
  for (const route of ['', ...random.times(4, 4, () => `randomPlan=${random.between(0, 1e6)}`)]) {
    const outcomes = await by(route);
    const compared = queries.map((query, i) => ({ route, query, problem: disagreement(outcomes[i], reference[i]) }));
    expect(compared.filter(({ problem }) => problem !== null)).toEqual([]);
  }
});

// A restricted user's answers are an administrator's on a copy from which plain Cypher has removed what is hidden.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { randomRound } from '../differential/cases.js';
import { indexes, keys, labels, types } from '../differential/graphs.js';
import { disagreement, hasRows, outcomeOfCall } from '../differential/outcome.js';
import { Random } from '../differential/random.js';
import type { Client } from '../support/index.js';
import { type Guarded, startGuarded } from './support.js';

interface Rule {
  verb: 'GRANT' | 'DENY';
  action: 'TRAVERSE' | 'READ' | 'MATCH';
  on: 'NODES' | 'RELATIONSHIPS' | 'ELEMENTS';
  name: string;
  key: string;
}

function randomRules(random: Random): Rule[] {
  const rule = (verb: Rule['verb']): Rule => {
    const on = random.pick(['NODES', 'RELATIONSHIPS', 'ELEMENTS'] as const);
    // Queries sort by `id`, and without it their order would be open.
    const key = verb === 'GRANT' && random.chance(0.6) ? '*' : random.pick(Object.values(keys));
    const action = random.pick(['TRAVERSE', 'READ', 'MATCH'] as const);
    const isTotal = verb === 'DENY' && action === 'MATCH' && random.chance(0.3);
    const isAll = random.chance(verb === 'GRANT' ? 0.4 : action === 'TRAVERSE' || isTotal ? 0 : 0.5);
    return {
      verb,
      action,
      on,
      name: isAll ? '*' : random.pick(on === 'NODES' ? labels : on === 'ELEMENTS' ? ['B', 'S'] : types),
      key: isTotal ? '*' : key,
    };
  };
  const base: Rule[] = [{ verb: 'GRANT', action: 'READ', on: 'ELEMENTS', name: '*', key: 'id' }];
  if (random.chance(0.6)) base.push({ verb: 'GRANT', action: 'MATCH', on: 'ELEMENTS', name: '*', key: '*' });
  else
    base.push(
      { verb: 'GRANT', action: 'MATCH', on: 'NODES', name: 'A', key: '*' },
      { ...base[0], action: 'TRAVERSE', on: 'RELATIONSHIPS' },
    );
  return [...base, ...random.times(1, 4, () => rule('GRANT')), ...random.times(1, 2, () => rule('DENY'))];
}

const commandOf = ({ verb, action, on, name, key }: Rule) =>
  `${verb} ${action} ${action === 'TRAVERSE' ? '' : `{${key}}`} ON GRAPH neo4j ${on} ${name} TO ann`;

function pruning(rules: Rule[]) {
  const allowed = (on: Rule['on'], key: string | null) => {
    const applies = (rule: Rule) =>
      [on, 'ELEMENTS'].includes(rule.on) &&
      (key === null
        ? rule.action === 'TRAVERSE' || (rule.action === 'MATCH' && (rule.verb === 'GRANT' || rule.key === '*'))
        : rule.action !== 'TRAVERSE' && [key, '*'].includes(rule.key));
    const any = (verb: Rule['verb']) =>
      [
        'false',
        ...rules
          .filter((rule) => rule.verb === verb && applies(rule))
          .map(({ name }) => (name === '*' ? 'true' : `x:${name}`)),
      ].join(' OR ');
    return `((${any('GRANT')}) AND NOT (${any('DENY')}))`;
  };
  return (['NODES', 'RELATIONSHIPS'] as const).flatMap((on) => {
    const match = on === 'NODES' ? 'MATCH (x)' : 'MATCH ()-[x]->()';
    const kept = Object.values(keys).map((key) => `x.${key} = CASE WHEN ${allowed(on, key)} THEN x.${key} END`);
    return [`${match} WHERE NOT ${allowed(on, null)} DETACH DELETE x`, `${match} SET ${kept.join(', ')}`];
  });
}

/** Changes that hide, reveal and replace entities after the user has seen them. */
const churn = (random: Random) =>
  random.times(3, 6, () => {
    const [id, label, other] = [random.between(0, 5), random.pick(labels), random.between(0, 3)];
    return random.pick([
      `MATCH (n {id: ${id}}) SET n:${label}`,
      `MATCH (n {id: ${id}}) REMOVE n:${label}`,
      `MATCH (n {id: ${id}}) SET n.i = ${other}, n.s = null`,
      `MATCH ()-[r {id: ${id}}]->() SET r.i = ${other}, r.m = null`,
      `MATCH ()-[r {id: ${id}}]->(), (a {id: ${other}}), (b {id: 1}) WHERE a.id < 4 WITH r, a, b DELETE r CREATE (a)-[:${random.pick(types)} {id: ${id}, i: 1}]->(b)`,
      `MATCH (n {id: ${id}}) DETACH DELETE n CREATE (:${label} {id: ${id}, i: ${other}})`,
    ]);
  });

const views = [
  'CREATE MATERIALIZED VIEW degrees AS MATCH (a:A)-[:R]->(b) RETURN a, count(*) AS degree',
  'CREATE REACHABILITY INDEX FOR ()-[:R]->()',
  'CREATE FULLTEXT INDEX words FOR (n:A|B) ON EACH [n.s, n.m]',
];
const search = (query: string) => ({
  query,
  parameters: {},
  writes: false,
  ordered: false,
  anyListOrder: false,
  looseNumbers: false,
});
const fixedCases = [
  'MATCH (a:A)-[:R]->(b) RETURN a, count(*)',
  'MATCH (a)-[:R*]->(b) RETURN DISTINCT a.id, b.id',
  'MATCH (a)-[r]->(b) RETURN a, r, b, COUNT { (a)--() }',
  'MATCH (n) RETURN count(n)',
  'CALL db.labels()',
].map(search);
const searchCase = search(
  "CALL db.index.fulltext.queryNodes('words', 'a ab b abc') YIELD node, score RETURN node.id, score",
);

let server: Guarded, ann: Client, copy: Client;
beforeAll(async () => {
  server = await startGuarded();
  ann = await server.userWith('ann');
  copy = await server.userWith('copy');
  await server.root.runAll([
    'CREATE DATABASE copy',
    'ALTER USER copy SET HOME DATABASE copy',
    'GRANT ROLE admin TO copy',
  ]);
  await copy.run(views[2]);
  // A count of properties that are set depends on the keys that a database knows.
  for (const client of [server.root, copy])
    await client.run('CREATE (n {id: 1, i: 1, f: 1, s: 1, b: 1, l: 1, m: 1}) DELETE n');
});
afterAll(() => server.close());

const roundCount = 6 * Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1);
let isIndexed = false;

test.each(Array.from({ length: roundCount }, (_, i) => 2101 + i))('seed %i', async (seed) => {
  const { root } = server;
  const random = new Random(seed);
  const { setup, cases } = randomRound(seed);
  const [rules, changes] = [randomRules(random), churn(random)];
  await root.runAll(['CREATE OR REPLACE ROLE ann', 'GRANT ROLE ann TO ann', ...rules.map(commandOf)]);
  await root.runAll(['GRANT WRITE ON GRAPH neo4j TO ann', 'GRANT NAME ON DATABASE neo4j TO ann']);
  const history = ['MATCH (n) DETACH DELETE n', setup, ...changes];
  for (const statement of history) {
    await ann.run('MATCH (n) RETURN count(n)');
    await root.run(statement);
  }
  // The first third of the rounds has no indexes, and the user's graph then gets them while it is in use.
  if (!isIndexed && seed - 2101 >= roundCount / 3) {
    await root.runAll([...views, ...indexes]);
    isIndexed = true;
  }
  await copy.runAll([...history, ...pruning(rules)]);

  const differences = [];
  let withRows = 0;
  for (const testCase of [...cases, ...fixedCases, ...(isIndexed ? [searchCase] : [])]) {
    // After a write the two graphs differ, since it may hide or reveal entities.
    const [actual, expected] = (
      await Promise.all([ann, copy].map((client) => outcomeOfCall(client, testCase, false)))
    ).map((outcome) => outcome.filter((line) => !line.startsWith('graph ')));
    const problem = disagreement(actual, expected);
    if (problem !== null) differences.push({ query: testCase.query, problem, rules: rules.map(commandOf) });
    if (hasRows(expected)) withRows++;
  }
  expect(differences).toEqual([]);
  expect(withRows).toBeGreaterThan(5);
});

import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { startMagpie } from '../support/index.js';

const server = await startMagpie();
afterAll(() => server.close());

const codeOf = (text: string, parameters = {}) =>
  server.run(text, parameters).then(
    () => 'no failure',
    ({ code }) => code.split('.').at(-1),
  );
const statements = async () =>
  (
    await server.rows(
      "SHOW INDEXES YIELD type, owningConstraint, createStatement WHERE type <> 'LOOKUP' AND owningConstraint IS NULL RETURN createStatement",
    )
  )
    .concat(await server.rows('SHOW CONSTRAINTS YIELD createStatement'))
    .flat() as string[];

async function dropAll() {
  for (const [name] of await server.rows('SHOW CONSTRAINTS YIELD name'))
    await server.run('DROP CONSTRAINT $name', { name });
  for (const [name] of await server.rows("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name"))
    await server.run('DROP INDEX $name', { name });
}
beforeEach(dropAll);

const everyKind = [
  'CREATE INDEX a FOR (n:A) ON (n.x, n.y)',
  'CREATE TEXT INDEX b FOR ()-[r:`T``\\u005Cu0060`]-() ON r.x',
  'CREATE POINT INDEX c FOR (n:A) ON n.p OPTIONS {indexConfig: {`spatial.cartesian.min`: [-1, -2.5]}}',
  "CREATE FULLTEXT INDEX d FOR (n:A|B) ON EACH [n.x, n.y] OPTIONS {indexConfig: {`fulltext.analyzer`: 'english'}}",
  'CYPHER 25 CREATE VECTOR INDEX e FOR (n:A) ON n.v WITH [n.x] OPTIONS {indexConfig: {`vector.dimensions`: toInteger(2.0) + 1}}',
  "CREATE PATH INDEX f FOR (:A {x: 1})-[:T|U]->(b:B:`C\\u005Cu0060) x` WHERE b.y > 2 OR b.z)<-[:V]-() OPTIONS {maintenance: 'SMT'}",
  'CREATE REACHABILITY INDEX g FOR ()-[:T|U]->() OPTIONS {anySubset: true}',
  'CREATE CONSTRAINT h FOR (n:B) REQUIRE n.x IS UNIQUE',
  'CREATE CONSTRAINT i FOR ()-[r:T]-() REQUIRE (r.x, r.y) IS KEY',
  'CREATE CONSTRAINT j FOR (n:B) REQUIRE n.y IS NOT NULL',
  'CREATE CONSTRAINT k FOR (n:B) REQUIRE n.y :: STRING | LIST<INT NOT NULL>',
];

describe('SHOW', () => {
  test('gives statements that make the same schema again', async () => {
    await server.runAll(everyKind);
    const shown = await statements();
    expect(shown).toHaveLength(everyKind.length);
    expect(shown[0]).toBe('CREATE RANGE INDEX `a` FOR (n:`A`) ON (n.`x`, n.`y`)');
    await dropAll();
    await server.runAll(shown);
    expect(await statements()).toEqual(shown);
  });

  test("has Neo4j's columns and filters", async () => {
    await server.runAll(everyKind);
    expect((await server.run('SHOW INDEXES')).columns.join(' ')).toBe(
      'id name state populationPercent type entityType labelsOrTypes properties indexProvider owningConstraint lastRead readCount',
    );
    expect(await server.rows('SHOW RANGE INDEXES YIELD name, owningConstraint')).toEqual([
      ['a', null],
      ['h', 'h'],
      ['i', 'i'],
    ]);
    expect(await server.rows('SHOW CONSTRAINTS YIELD type, ownedIndex, propertyType')).toEqual([
      ['UNIQUENESS', 'h', null],
      ['RELATIONSHIP_KEY', 'i', null],
      ['NODE_PROPERTY_EXISTENCE', null, null],
      ['NODE_PROPERTY_TYPE', null, 'STRING | LIST<INTEGER NOT NULL>'],
    ]);
    expect(await server.rows('SHOW REL KEY CONSTRAINTS YIELD name')).toEqual([['i']]);
    expect(await server.rows('CYPHER 25 SHOW UNIQUE CONSTRAINTS YIELD type')).toEqual([['NODE_PROPERTY_UNIQUENESS']]);
    expect(await server.value('SHOW VECTOR INDEXES YIELD options RETURN options.indexConfig.`vector.dimensions`')).toBe(
      3n,
    );
    expect(await server.rows('SHOW PATH INDEXES YIELD pattern, maintenance')).toEqual([
      ['(n0:A)-[:T|U]->(b:B:`C\\u005Cu0060) x`)<-[:V]-() WHERE n0.x = 1 AND (b.y > 2 OR b.z)', 'smt'],
    ]);
  });

  test('lists functions and procedures, but not those behind SHOW', async () => {
    expect(await server.rows("SHOW BUILT IN FUNCTIONS YIELD name, aggregating, signature WHERE name = 'abs'")).toEqual([
      ['abs', false, 'abs(input :: INTEGER | FLOAT) :: INTEGER | FLOAT'],
    ]);
    expect(await server.rows("SHOW USER DEFINED FUNCTIONS WHERE name = 'abs'")).toEqual([]);
    expect(
      await server.rows(
        "SHOW PROCEDURES YIELD name, signature WHERE name = 'db.awaitIndexes' OR name STARTS WITH 'magpie.show' RETURN signature",
      ),
    ).toEqual([['db.awaitIndexes(timeOutSeconds = 300 :: INTEGER)']]);
  });
});

test('IF NOT EXISTS and IF EXISTS give a notification and change nothing', async () => {
  await server.run('CREATE INDEX a FOR (n:A) ON n.x');
  for (const [text, code] of [
    ['CREATE INDEX b IF NOT EXISTS FOR (n:A) ON n.x', 'IndexOrConstraintAlreadyExists'],
    ['DROP CONSTRAINT b IF EXISTS', 'IndexOrConstraintDoesNotExist'],
  ]) {
    const { summary } = await server.run(text);
    expect(summary.notifications.map((one) => one.code)).toEqual([`Neo.ClientNotification.Schema.${code}`]);
    expect(summary.counters.containsUpdates()).toBe(false);
  }
  expect(await codeOf('CREATE INDEX a FOR (n:A) ON n.x')).toBe('EquivalentSchemaRuleAlreadyExists');
});

test.each([
  ['CREATE INDEX $name FOR (n:A) ON n.x', 'ParameterMissing'],
  ['CREATE INDEX ` ` FOR (n:A) ON n.x', 'ExecutionFailed'],
  ['CREATE INDEX FOR (n:``) ON n.x', 'TokenNameError'],
  ['CREATE INDEX FOR (n:A) ON n.x OPTIONS {other: 1}', 'SyntaxError'],
  ["CREATE INDEX FOR (n:A) ON n.x OPTIONS {indexProvider: 'x'}", 'InvalidArguments'],
  ['CREATE INDEX FOR (n:A) ON n.x OPTIONS {indexConfig: {a: 1}}', 'InvalidArguments'],
  ['CREATE VECTOR INDEX FOR (n:A) ON n.x OPTIONS {indexConfig: {`vector.dimensions`: 3.0}}', 'InvalidArguments'],
  ['CREATE VECTOR INDEX FOR (n:A) ON n.x OPTIONS {indexConfig: {`vector.dimensions`: 0}}', 'ExecutionFailed'],
  ['CREATE CONSTRAINT FOR (n:A) REQUIRE n.x :: LIST<STRING>', 'SyntaxError'],
  ["CREATE PATH INDEX FOR ()-[:T]->() OPTIONS {maintenance: 'x'}", 'InvalidArguments'],
  ['CREATE PATH INDEX FOR (:A)', 'SyntaxError'],
  ['CREATE PATH INDEX FOR ()-[:T*2..]->()', 'SyntaxError'],
  ['CREATE PATH INDEX FOR (a)-[:T]->(), (b)-[:T]->()', 'SyntaxError'],
  ['CREATE REACHABILITY INDEX FOR (:A)-[:T]->()', 'SyntaxError'],
  ["CALL db.awaitIndex('none')", 'IndexNotFound'],
  ["CALL magpie.index.estimate('(a')", 'ArgumentError'],
])('%s is refused with %s', async (text, code) => {
  expect(await codeOf(text)).toBe(code);
  expect(await statements()).toEqual([]);
});

test('magpie.index.estimate counts paths and effort, and adds no names', async () => {
  await server.run('CREATE (:EA)-[:EX]->(b:EB)-[:EY]->(:EC), (:EA)-[:EX]->(b), (b)-[:EY]->(:ED), (:EA)-[:EX]->(:EB)');
  const estimate = (pattern: string) =>
    server.rows('CALL magpie.index.estimate($pattern) YIELD paths, relationships, starts', { pattern });
  expect(await estimate('(:EA)-[:EX]->(:EB)-[:EY]->(:EC)')).toEqual([[2n, [3n, 2n], [3n, 2n, 1n]]]);
  expect(await estimate('(:Unheard)-[:EX]->()')).toEqual([[0n, [3n], [0n, 0n]]]);
  expect((await server.run('MATCH (n:Unheard) RETURN n')).summary.notifications).toHaveLength(1);
});

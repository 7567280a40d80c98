import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Database, PathIndexBudget } from '#dist/core/index.js';
import { open, pull, rows, run, value } from '../transactions/support.js';
import { pathOperators, runAll, sortedRows } from './cypher.js';

/** 200 people in 20 companies, of which 4 have an owner. Few of the many KNOWS lead on to anything. */
const graph = [
  'CREATE CONSTRAINT FOR (n:Person) REQUIRE n.id IS UNIQUE',
  'CREATE CONSTRAINT FOR (n:Fund) REQUIRE n.id IS UNIQUE',
  'UNWIND range(0, 19) AS id CREATE (:Company {id: id})',
  'UNWIND range(0, 199) AS id MATCH (c:Company {id: id % 20}) CREATE (:Person {id: id})-[:WORKS_AT {since: id}]->(c)',
  'UNWIND range(0, 3) AS id MATCH (c:Company {id: id}) CREATE (:Fund {id: id, size: 10 * id, active: id < 2})-[:OWNS]->(c)',
  'MATCH (f:Fund) CREATE (f)-[:IN]->(:City)-[:PART_OF]->(:Country {id: f.id})',
  'MATCH (p:Person) WHERE p.id % 7 = 0 SET p:Manager',
  'MATCH (a:Person) UNWIND range(1, 8) AS i MATCH (b:Person {id: (a.id * 31 + i * 17) % 200}) CREATE (a)-[:KNOWS]->(b)',
];
const staff = '(p:Person)-[w:WORKS_AT]->(c:Company)<-[:OWNS]-(f:Fund)';
const contacts = '(p:Person)-[:KNOWS]->(q:Person)-[:WORKS_AT]->(c:Company)<-[:OWNS]-(f:Fund)';

/** Checks the rows against traversal, and gives the operators' names. */
async function plannedAs(runner, query: string, parameters = {}) {
  const expected = await sortedRows(runner, `CYPHER pathIndexes=off ${query}`, parameters);
  expect(await sortedRows(runner, query, parameters)).toEqual(expected);
  expect(await pathOperators(runner, `CYPHER pathIndexes=off ${query}`, parameters)).toEqual([]);
  return (await pathOperators(runner, query, parameters)).map(({ operatorType }) => operatorType).join(' ');
}

async function openWith(...indexes: string[]) {
  const database = await open();
  await runAll(
    database,
    ...graph,
    ...indexes.map((pattern, number) => `CREATE PATH INDEX p${number} FOR ${pattern}`),
    'CALL db.awaitIndexes()',
  );
  return database;
}

describe('the planner reads a path index', () => {
  let database;
  beforeAll(async () => {
    database = await Database.open();
    await runAll(
      database,
      ...graph,
      `CREATE PATH INDEX contacts FOR ${contacts}`,
      'CREATE PATH INDEX seats FOR (:Fund)-[:IN]->(:City)-[:PART_OF]->(:Country)',
    );
  });
  afterAll(() => database.close());

  test.each([
    ['whole', `MATCH ${contacts} RETURN p.id, f.id`, 'PathIndexScan'],
    ['from its start', `MATCH ${contacts} WHERE p.id = 3 RETURN f.id`, 'PathIndexSeek'],
    ['from its end', `MATCH (f:Fund {id: 1}) WITH f LIMIT 1 MATCH ${contacts} RETURN p.id`, 'PathIndexSeek'],
    ['as a test', `MATCH (p:Person) RETURN p.id, EXISTS { ${contacts} }`, 'PathIndexSeek'],
    [
      'as a test between two nodes',
      `MATCH (p:Person {id: 3}), (f:Fund) RETURN p.id, f.id, EXISTS { ${contacts} }`,
      'PathIndexSeek(Into)',
    ],
    ['in OPTIONAL MATCH', `MATCH (p:Person) OPTIONAL MATCH ${contacts} RETURN p.id, f.id`, 'PathIndexSeek'],
    ['for a named path', `MATCH path = ${contacts} RETURN path`, 'PathIndexScan'],
    [
      'for a more specific query',
      `MATCH ${contacts} WHERE p:Manager AND p.id <> c.id RETURN p.id, q.id`,
      'PathIndexScan',
    ],
    [
      'written backwards',
      'MATCH (f:Fund)-[:OWNS]->(:Company)<-[:WORKS_AT]-(:Person)<-[:KNOWS]-(p:Person) RETURN p.id, f.id',
      'PathIndexScan',
    ],
    [
      'split over clauses',
      'MATCH (q:Person)-[:WORKS_AT]->(c:Company) MATCH (f:Fund)-[:OWNS]->(c) MATCH (p:Person)-[:KNOWS]->(q) RETURN p.id, f.id',
      'PathIndexScan',
    ],
    [
      'without the labels that the data implies',
      'MATCH (p)-[:KNOWS]->()-[:WORKS_AT]->()<-[:OWNS]-(f) RETURN p.id, f.id',
      'PathIndexScan',
    ],
    [
      'in several pieces',
      `MATCH ${contacts}-[:IN]->(:City)-[:PART_OF]->(n:Country) RETURN p.id, n.id`,
      'PathIndexScan PathIndexSeek',
    ],
  ])('%s', async (_, query, operators) => {
    expect(await plannedAs(database, query)).toBe(operators);
  });

  test('but not when a selective middle is cheaper to expand from', async () => {
    expect(await plannedAs(database, `MATCH ${contacts} WHERE q.id = 1 RETURN p.id`)).toBe('');
  });

  test('and PROFILE shows it with its rows, and SHOW counts the reads', async () => {
    const status = () => rows(database, "SHOW PATH INDEXES YIELD name, entries, readCount WHERE name = 'contacts'");
    const [[, entries, readsBefore]] = await status();
    for (const result of ['count(*)', 'p.id']) {
      const [operator] = await pathOperators(database, `PROFILE MATCH ${contacts} RETURN ${result}`);
      expect(operator).toMatchObject({ rows: entries, details: expect.stringContaining('PATH INDEX contacts') });
    }
    expect(await status()).toEqual([['contacts', entries, readsBefore + 2]]);
  });

  test('on any thread', async () => {
    const query = `MATCH ${contacts} RETURN f.id, count(p.id)`;
    const expected = await sortedRows(database, `CYPHER pathIndexes=off ${query}`);
    for (const thread of ['worker', 'parallel'])
      expect(await sortedRows(database, `CYPHER thread=${thread} ${query}`)).toEqual(expected);
  });
});

test('an index serves a bounded variable length', async () => {
  const database = await openWith('(:Person)-[:KNOWS]->(:Person)-[:KNOWS]->(:Manager)');
  expect(await plannedAs(database, 'MATCH (a:Person)-[:KNOWS*1..2]->(b:Manager) RETURN a.id, b.id')).toBe(
    'PathIndexScan',
  );
});

test('relationships differ across pieces, and may repeat across clauses', async () => {
  const database = await open();
  await runAll(
    database,
    'CREATE (a)-[:X]->(b)-[:X]->(c)-[:X]->(a), (a)-[:X]->(a)',
    'CREATE PATH INDEX FOR ()-[:X]->()-[:X]->()',
  );
  expect(await plannedAs(database, 'MATCH p = ()-[:X]->()-[:X]->()-[:X]->()-[:X]->() RETURN p')).toBe(
    'PathIndexScan PathIndexSeek',
  );
  expect(await plannedAs(database, 'MATCH (a)-[r:X]->(b) MATCH (b)-[s:X]->(c) RETURN r, s')).toBe('');
  expect(await value(database, 'CYPHER 25 MATCH REPEATABLE ELEMENTS ()-[:X]->()-[:X]->() RETURN count(*)')).toBe(6);
});

test('a label that the data implied is no longer relied on once it is not', async () => {
  const database = await openWith(staff);
  const query = 'MATCH (p)-[:WORKS_AT]->()<-[:OWNS]-(f) RETURN p.id, f.id';
  expect(await plannedAs(database, query)).toBe('PathIndexScan');
  await run(database, 'MATCH (f:Fund {id: 0}) REMOVE f:Fund');
  expect(await plannedAs(database, query)).toBe('');
});

describe('an index with WHERE', () => {
  test('serves the queries that imply it, whatever values a cached plan was made for', async () => {
    const database = await openWith(`${staff} WHERE f.size > 10 AND w.since % 2 = 0`);
    const query = (size: string, modulus = 2) =>
      `MATCH ${staff} WHERE ${size} AND w.since % ${modulus} = 0 RETURN p.id, f.id`;
    for (const [size, isServed] of [
      ['> 10', true],
      ['> 5', false],
      ['> 25', true],
      ['>= 10', false],
      ['= 20', true],
      ['< 30', false],
    ]) {
      expect((await plannedAs(database, query(`f.size ${size}`))) !== '', size as string).toBe(isServed);
    }
    expect(await plannedAs(database, query('f.size > 10', 3))).toBe('');
    expect(await plannedAs(database, query('$size < f.size'), { size: 10 })).toBe('PathIndexScan');
    expect(await plannedAs(database, query('$size < f.size'), { size: 0 })).toBe('');
  });

  test('moves paths in and out as properties change, and leaves out values that it cannot judge', async () => {
    const database = await openWith(`${staff} WHERE f.active = true AND size(keys(c)) = 1 AND w.since * 2 < 100`);
    const verify = () => rows(database, "CALL magpie.index.verify('p0')");
    expect(await verify()).toEqual([[6, 0, 0]]);
    for (const [change, entries] of [
      ['MATCH (f:Fund {id: 2}) SET f.active = true', 9],
      ["MATCH (c:Company {id: 0}) SET c.name = 'one more key'", 6],
      ["MATCH (:Person {id: 1})-[w:WORKS_AT]->() SET w.since = 'long ago'", 5],
    ]) {
      await run(database, change as string);
      expect(await verify()).toEqual([[entries, 0, 0]]);
    }
  });

  test.each([
    ['p.id = $id', 'a parameter'],
    ['p.id < rand()', 'changes by itself'],
    ['w.day < date()', 'changes by itself'],
    ['w.at < timestamp()', 'changes by itself'],
    ['x.id = 1', 'not defined'],
  ])('is refused for %s', async (where, reason) => {
    const database = await open();
    await expect(run(database, `CREATE PATH INDEX FOR ${staff} WHERE ${where}`)).rejects.toThrow(reason);
    expect(await rows(database, 'SHOW PATH INDEXES')).toEqual([]);
  });
});

describe('beside writes', () => {
  const count = `MATCH ${staff} RETURN count(*)`;
  const hire = 'MATCH (c:Company {id: 0}) CREATE (:Person)-[:WORKS_AT]->(c)';

  test('a transaction traverses only once its own changes touch the pattern', async () => {
    const transaction = (await openWith(staff)).begin();
    await run(transaction, 'CREATE (:Person)-[:KNOWS]->(:Person)');
    expect(await plannedAs(transaction, count)).toBe('PathIndexScan');
    await run(transaction, hire);
    expect(await plannedAs(transaction, count)).toBe('');
    expect(await value(transaction, count)).toBe(41);
    transaction.rollback();
  });

  test('a statement reads the index before its first write, and not after', async () => {
    const database = await openWith(staff);
    expect(await pathOperators(database, `MATCH ${staff} DELETE w`)).toHaveLength(1);
    expect(await value(database, `${hire} WITH 1 AS one ${count}`)).toBe(41);
    expect(
      await rows(
        database,
        `UNWIND [1, 2] AS round CALL () { CALL () { ${count} AS seen } CALL () { ${hire} } RETURN seen } RETURN seen`,
      ),
    ).toEqual([[41], [42]]);
    await run(database, `MATCH ${staff} DELETE w`);
    expect(await value(database, count)).toBe(0);
  });

  test('an open result keeps its snapshot while the index changes and is dropped', async () => {
    const database = await openWith(contacts);
    const entries = await value(database, 'SHOW PATH INDEXES YIELD entries');
    const result = await database.run(`MATCH ${contacts} RETURN p.id, f.id`);
    const first = await pull(result, 1);
    await runAll(
      database,
      'MATCH (f:Fund) DETACH DELETE f',
      'DROP INDEX p0',
      'UNWIND range(1, 5000) AS i CREATE ({i: i})',
    );
    expect(first.rows.length + (await pull(result)).rows.length).toBe(entries);
  });

  test('queries traverse when an index has outgrown its budget', async () => {
    const database = await open({ pathMemory: new PathIndexBudget(10_000) });
    await runAll(database, `CREATE PATH INDEX FOR (:Person)-[:KNOWS]->()-[:KNOWS]->()`, ...graph);
    expect(await rows(database, 'SHOW INDEXES YIELD type, state, failureMessage WHERE type = "PATH"')).toEqual([
      ['PATH', 'FAILED', expect.stringContaining('--path-index-memory')],
    ]);
    expect(await plannedAs(database, 'MATCH (:Person)-[:KNOWS]->()-[:KNOWS]->() RETURN count(*)')).toBe('');
  });
});

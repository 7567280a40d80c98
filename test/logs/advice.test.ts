import { afterAll, describe, expect, test, vi } from 'vitest';
import { adviceAsScript, advise, GraphProbe } from '#dist/logs-analyzer/index.js';
import { IndexTuner } from '#dist/server/auto-index/tuner.js';
import { startMagpie } from '../support/index.js';
import { analysisOf, script, times } from './support.js';

const adviceFor = async (queries: string[], options = {}) =>
  advise((await analysisOf(script(queries))).workload, options);
const definitions = ({ indexes }) => indexes.map(({ statement }) => statement.replace(/ \w+ IF NOT EXISTS/, '')).sort();

// Of 3,000 A-B pairs and 3,000 B-C pairs, 3 meet. Every B has its D, so that pattern has no dead ends.
const graph = `
  UNWIND range(1, 3000) AS id
  CREATE (:A {id: id})-[:X]->(b:B {id: id})-[:Z]->(:D), (other:B)-[:Y]->(c:C {id: id})-[:W]->(:D)
  FOREACH (one IN CASE WHEN id <= 3 THEN [1] ELSE [] END | CREATE (b)-[:Y]->(c))`;
const selective = 'MATCH (a:A)-[:X]->(:B)-[:Y]->(c:C) RETURN a.id, c.id';
const selectiveIndex = 'CREATE PATH INDEX FOR (:A)-[:X]->(:B)-[:Y]->(:C)';
const lookup = 'MATCH (a:A {id: 7}) RETURN a';
const lookups = (count: number) => Array.from({ length: count }, (_, id) => lookup.replace('7', `${id}`));
const lookupIndex = 'CREATE INDEX FOR (n:A) ON (n.id)';
const write = 'CREATE (:A)-[:X]->(:B)';

describe('from the log alone', () => {
  test.each([
    ['a pattern', [selective], [selectiveIndex]],
    [
      'lookups',
      [lookup, "MATCH ()-[r:X]->() WHERE r.note CONTAINS 'a' RETURN r"],
      [lookupIndex, 'CREATE TEXT INDEX FOR ()-[r:X]-() ON (r.note)'],
    ],
    ['an index that the log makes', [lookup, 'CREATE CONSTRAINT FOR (a:A) REQUIRE a.id IS UNIQUE'], []],
    ['a node that is known already', ['MATCH (a) WHERE id(a) = 1 MATCH (a)-[:X]->(b:B {id: 1}) RETURN b'], []],
    ['a predicate between two nodes', ['MATCH (a:A)-[:X]->(b:B) WHERE a.id = b.id RETURN b'], []],
    [
      'what is only explained or created',
      [`EXPLAIN ${selective}`, 'CREATE (:A)-[:X]->(:B)-[:Y]->(:C)', 'RETURN 1'],
      [],
    ],
    ['mostly writes', [selective, write, write], []],
    [
      'an unbounded test',
      ['MATCH (a), (b) WHERE EXISTS { (a)<-[:Y|X*]-(b) } RETURN a'],
      ['CREATE REACHABILITY INDEX FOR ()-[:X|Y]->()'],
    ],
  ])('%s', async (_, queries, expected) => {
    expect(definitions(await adviceFor(queries.flatMap((query) => times(10, query))))).toEqual(expected);
  });
});

describe('with a server', async () => {
  const server = await startMagpie();
  afterAll(() => server.close());
  await server.run(graph);
  const run = (text: string, parameters = {}) => server.rows(text, parameters);
  const probed = (queries: string[], options = {}) => adviceFor(queries, { probe: new GraphProbe(run), ...options });
  const indexNames = async () => (await run("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name")).flat();
  const dropAll = async () => {
    for (const name of await indexNames()) await run('DROP INDEX $name', { name });
  };

  test('leaves out what would not pay, and estimates the rest from the graph', async () => {
    const oneStepEach = 'MATCH (b:B) WHERE id(b) = 1 MATCH (b)<-[:X]-(:A)-[:X]->(:B) RETURN 1';
    const advice = await probed([...times(50, selective), ...times(50, oneStepEach), ...times(20, lookup)]);
    expect(definitions(advice)).toEqual([lookupIndex, selectiveIndex]);
    expect(advice.indexes[0]).toMatchObject({
      serves: [{ statement: selective, count: 50 }],
      estimate: { entries: 3 },
    });
  });

  test('keeps to the budget', async () => {
    const advice = await probed([...times(50, selective), ...lookups(500)], { budgetBytes: 10_000 });
    expect(definitions(advice)).toEqual([selectiveIndex]);
    expect(advice.leftOut).toContainEqual({ index: 'range (n:A) ON (n.id)', reason: 'it does not fit the budget' });
  });

  test('weighs the upkeep', async () => {
    const advice = await probed([...times(2, selective), ...times(300, write), ...times(400, 'RETURN 1')]);
    expect(advice).toMatchObject({ indexes: [], leftOut: [{ reason: 'its upkeep would outweigh its gain' }] });
  });

  test('prints statements that run, advises nothing twice, and names unused indexes', async () => {
    const odd = 'MATCH (n:`a``b\n\\u005Cu0060` {`;`: 1}) RETURN n';
    await run(adviceAsScript(await adviceFor(times(2, odd))));
    const log = [...times(50, selective), ...times(20, lookup)];
    for (const { statement } of (await probed(log)).indexes) await run(statement);
    expect(await run('SHOW RANGE INDEXES YIELD labelsOrTypes, properties')).toContainEqual([['a`b\n\\u0060'], [';']]);
    expect(await probed(log)).toMatchObject({
      indexes: [],
      unused: [{ name: expect.stringMatching(/^range_abu0060/) }],
    });
    await dropAll();
  });

  test.each(['(:A)-[:X]->(:B)-[:Y]->(c:C) WHERE c.id = 2', '(:C {id: 2})<-[:Y]-(:B)<-[:X]-(:A)'])(
    'an index with a condition serves the statements that have it, and no others: %s',
    async (pattern) => {
      await run(`CREATE PATH INDEX FOR ${pattern}`);
      expect(await probed(times(50, `MATCH ${pattern} RETURN 1`))).toMatchObject({ indexes: [] });
      expect(definitions(await probed(times(50, selective)))).toEqual([selectiveIndex]);
      await dropAll();
    },
  );

  test('the tuner follows the workload, and drops only what it made', async () => {
    await run('CREATE PATH INDEX magpie_auto_mine FOR (:B)-[:Y]->(:C)-[:W]->(:D)');
    const decisions: string[] = [];
    const host = {
      run,
      budgetBytes: () => 1e6,
      graphSize: () => 1,
      report: (decision, { reason = '' }) => decisions.push(`${decision} ${reason}`.trim()),
    };
    const first = new IndexTuner(host);
    for (let i = 0; i < 50; i++) first.observe(selective, false, 1);
    expect([await first.review(), await first.review()]).toEqual([true, false]);
    expect(await indexNames()).toEqual(['magpie_auto_mine', expect.stringMatching(/^magpie_auto_path_x_y_/)]);

    const restarted = new IndexTuner(host);
    expect(await restarted.review()).toBe(false);
    for (let i = 0; i < 20_000; i++) restarted.observe('RETURN 1', false, 0);
    await restarted.review();
    expect(await indexNames()).toEqual(['magpie_auto_mine']);
    expect(decisions).toEqual(['Created an automatic index', 'Dropped an automatic index it no longer pays']);
    await dropAll();
  });
});

test('a server with autoIndex indexes its workload within the budget, and gives the same answers', async () => {
  const server = await startMagpie({ autoIndex: { budgetBytes: 10_000 } });
  try {
    await server.run(graph);
    const expected = await server.rows(`${selective} ORDER BY a.id`);
    await vi.waitFor(async () => {
      await server.runAll([...times(10, selective), ...lookups(10)]);
      expect(await server.rows('SHOW PATH INDEXES YIELD state, readCount RETURN state, readCount > 0')).toEqual([
        ['ONLINE', true],
      ]);
    }, 50_000);
    expect(await server.rows(`${selective} ORDER BY a.id`)).toEqual(expected);
    expect(await server.rows('SHOW RANGE INDEXES')).toEqual([]);
  } finally {
    await server.close();
  }
});

// What Magpie does beyond the open GDS or otherwise, so that no recording covers it.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Client, runIn, spawnMagpie, startMagpie } from '../support/index.js';
import { countArrays } from './memory.js';

const people = `CREATE (a:Person {name: 'a', v: [1.0, 0.0]}), (b:Person {name: 'b', v: [1.0, 0.1]}), (c:Person {name: 'c', v: [0.0, 1.0]}),
  (:Person {name: 'd', v: [0.2, 1.0]}), (a)-[:KNOWS {w: 2}]->(b), (b)-[:KNOWS {w: 3}]->(c), (a)-[:KNOWS {w: 9}]->(c), (a)-[:OWNS]->(:Thing)`;
const project = "CALL gds.graph.project('g', 'Person', 'KNOWS')";

function closing<T extends Client>(client: T) {
  onTestFinished(() => client.close());
  return client;
}

async function withPeople(...args: Parameters<typeof startMagpie>) {
  const magpie = closing(await startMagpie(...args));
  await magpie.run(people);
  return magpie;
}

test('an inline projection loads what the settings name, is undirected where it must be, and is not kept', async () => {
  const magpie = await withPeople();
  const inline = "{nodes: 'Person', relationships: 'KNOWS'}";
  const valuesOf = async (name: string, settings = '') =>
    (await magpie.rows(`CALL gds.${name}.stream(${inline}, {${settings}})`)).map((row) => row[1]);
  expect(await valuesOf('degree')).toEqual([2, 1, 0, 0]);
  expect(await valuesOf('degree', "relationshipWeightProperty: 'w'")).toEqual([11, 3, 0, 0]);
  expect(await valuesOf('triangleCount')).toEqual([1n, 1n, 1n, 0n]);
  expect(await valuesOf('knn', "nodeProperties: 'v', topK: 1")).toEqual([1n, 0n, 3n, 2n]);
  await magpie.run(`CALL gds.wcc.write(${inline}, {writeProperty: 'part'})`);
  expect(await magpie.value('MATCH (n) RETURN collect(n.part)')).toEqual([0n, 0n, 0n, 3n]);
  expect((await magpie.failure(`CALL gds.wcc.mutate(${inline}, {mutateProperty: 'x'})`)).message).toMatch(
    /nothing to mutate/,
  );
  expect(await magpie.rows('CALL gds.graph.list()')).toEqual([]);
});

test.each([
  ["CALL gds.pageRank.stream('g', {maxIteration: 3})", 'maxIteration (Did you mean [maxIterations]?)'],
  ["CALL gds.pageRank.stream({node: 'Person'})", 'node (Did you mean [nodes]?)'],
  ["CALL gds.pageRank.stream('g', {relationshipWeightProperty: 'w'})", "`w` not found in relationship types ['KNOWS']"],
  ["CALL gds.knn.stream('g', {nodeProperties: 'v'})", 'The node property `v`'],
  ["CALL gds.graph.project('h', 'Person', 'KNOWS', {nodeProperties: 'age'})", "not found: 'age'"],
  ["CALL gds.louvain.stream({}, {relationshipWeightProperty: 'w'})", 'A relationship lacks the property'],
  ["CALL gds.beta.pipeline.nodeClassification.create('p')", 'machine-learning pipelines'],
  ["CALL gds.graph.project('h', '*', '*', {arrowConnectionInfo: {}})", 'no Arrow server'],
  ["CALL gds.listProgress('', true)", 'forgets a job'],
  ["CALL gds.node2vec.stream('g')", 'gds.list()'],
])('%s names what is wrong', async (query, message) => {
  const magpie = await withPeople();
  await magpie.run(project);
  expect((await magpie.failure(query)).message).toContain(message);
});

test("a projection is of one version, has its transaction's writes, and writes past deleted nodes", async () => {
  const magpie = await withPeople();
  const session = magpie.driver.session();
  const transaction = await session.beginTransaction();
  await runIn(transaction, 'CREATE (:Person)');
  await runIn(transaction, project);
  await transaction.rollback();
  await session.close();
  await magpie.run("MATCH (n {name: 'a'}) DETACH DELETE n");
  expect((await magpie.rows("CALL gds.degree.stream('g') YIELD score")).flat()).toEqual([2, 1, 0, 0, 0]);
  expect(await magpie.value("CALL gds.degree.write('g', {writeProperty: 'd'}) YIELD nodePropertiesWritten")).toBe(3n);
});

test('a statement that runs again after a lock conflict changes the catalog once', async () => {
  const magpie = await withPeople();
  const session = magpie.driver.session();
  const holder = await session.beginTransaction();
  await runIn(holder, "MATCH (n {name: 'a'}) SET n.d = -1");
  const waiting = magpie.rows(
    `${project} YIELD nodeCount CALL gds.degree.mutate('g', {mutateProperty: 'd'}) YIELD mutateMillis
     CALL gds.graph.nodeProperties.write('g', 'd') YIELD propertiesWritten RETURN propertiesWritten`,
  );
  await vi.waitFor(
    async () => expect((await magpie.rows('SHOW TRANSACTIONS YIELD status')).join()).toMatch(/Blocked/),
    20_000,
  );
  await holder.commit();
  await session.close();
  expect(await waiting).toEqual([[4n]]);
  expect(await magpie.value("MATCH (n {name: 'a'}) RETURN n.d")).toBe(2);
});

test('a projection belongs to its user and its database', async () => {
  const auth = { user: 'root', password: 'root password' };
  const root = await withPeople({ auth }, auth);
  await root.runAll([
    "CREATE USER ann SET PASSWORD 'ann password' CHANGE NOT REQUIRED",
    'GRANT ROLE reader TO ann',
    project,
  ]);
  const ann = closing(new Client(root.uri, { user: 'ann', password: 'ann password' }));
  expect(await ann.rows('CALL gds.graph.list()')).toEqual([]);
  expect((await ann.failure("CALL gds.degree.stream('g')")).message).toMatch(/does not exist/);
  expect((await ann.failure("CALL gds.degree.stream('g', {username: 'root'})")).message).toMatch(
    /Only an administrator/,
  );
  expect((await ann.failure("CALL gds.graph.drop('g', true, '', 'root')")).message).toMatch(/Only an administrator/);
  await ann.run("CALL gds.graph.project('g', '*', '*')");
  expect((await ann.failure("CALL gds.degree.write('g', {writeProperty: 'd'})")).code).toMatch(/Forbidden/);
  expect((await root.rows('CALL gds.graph.list() YIELD nodeCount')).flat()).toEqual([4n, 5n]);
  await root.run("CALL gds.graph.drop('g', true, '', 'ann')");
  expect(await ann.value("RETURN gds.graph.exists('g')")).toBe(false);

  await root.run('CREATE DATABASE other');
  expect(await root.value("USE other RETURN gds.graph.exists('g')")).toBe(false);
  const newArrays = countArrays();
  await root.run("USE other UNWIND range(1, 10) AS i RETURN gds.graph.project('g', i, 0)");
  expect(newArrays()).toBeGreaterThan(0);
  await root.run('DROP DATABASE other');
  await vi.waitFor(() => expect(newArrays()).toBe(0));
});

test("an application's own function or procedure hides the library's of that name", async () => {
  const magpie = closing(
    await startMagpie({
      functions: [{ signature: 'gds.version() :: STRING', call: () => 'mine' }],
      procedures: [{ signature: 'gds.debug.arrow() :: (mine :: BOOLEAN)', call: () => [{ mine: true }] }],
    }),
  );
  expect(await magpie.rows('CALL gds.debug.arrow() YIELD mine RETURN mine, gds.version(), gds.isLicensed()')).toEqual([
    [true, 'mine', false],
  ]);
  expect(await magpie.value("CALL gds.list() YIELD name WHERE name = 'gds.debug.arrow' RETURN count(*)")).toBe(1n);
});

test('each thread loads the library when it first needs it', async () => {
  const similarities = 'UNWIND range(1, 300000) AS i RETURN sum(GDS.Similarity.jaccard([i], [i, 0]))';
  const listing = "SHOW PROCEDURES YIELD name WHERE name = 'gds.wcc.stream' RETURN count(*)";
  for (const [query, answer] of [
    [similarities, 150_000],
    [listing, 1n],
  ] as const) {
    expect(await closing(await spawnMagpie()).value(query)).toBe(answer);
  }
});

test('a launch loads none of the library', () => {
  const bundle = new URL('../../dist/bundle/', import.meta.url);
  const files = new Set(['index.js', 'worker.js']);
  for (const file of files) {
    const code = readFileSync(new URL(file, bundle), 'utf8');
    expect(code.match(/^\/\/ dist\/core\/(algorithms|library\/gds)\/.*/m)?.[0]).toBeUndefined();
    for (const [, imported] of code.matchAll(/^(?:import|\} from) "\.\/(.*)";$/gm)) files.add(imported);
  }
  expect(files.size).toBeGreaterThan(2);
});

test('a search from both ends finds the cost that one from the source does, by a path without cycles', async () => {
  const magpie = closing(await startMagpie());
  await magpie.run(
    `UNWIND range(0, 2999) AS i
     RETURN gds.graph.project('g', i % 1500, i * i * 7 % 1499 + i / 2990 * 1000, {relationshipProperties: {w: i * 31 % 4}},
       {undirectedRelationshipTypes: ['*']})`,
  );
  await magpie.run("CALL gds.graph.filter('part', 'g', '*', 'r.w <> 1')");
  const rows = await magpie.rows(
    `UNWIND ['g', 'part'] AS graph UNWIND range(0, 1499, 11) AS target
     WITH graph, {sourceNode: target * target % 1500, relationshipWeightProperty: 'w'} AS settings, target
     RETURN COLLECT { CALL gds.shortestPath.dijkstra.stream(graph, settings {.*, targetNode: target}) YIELD totalCost, nodeIds
         RETURN [totalCost, nodeIds[0], nodeIds[-1], size(nodeIds) = size(apoc.coll.toSet(nodeIds))] },
       COLLECT { CALL gds.allShortestPaths.dijkstra.stream(graph, settings) YIELD sourceNode, targetNode, totalCost
         WHERE targetNode = target RETURN [totalCost, sourceNode, target, true] }`,
  );
  expect(rows.map(([pair]) => pair)).toEqual(rows.map(([, single]) => single));
  expect(new Set(rows.map(([pair]) => pair[0]?.[0])).size).toBeGreaterThan(4);
});

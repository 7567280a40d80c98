import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { type Client, countersOf, runIn, scratchFolder, show, startMagpie } from '../support/index.js';

let magpie: Client;
beforeEach(async () => void (magpie = await startMagpie()));
afterEach(() => magpie.close());

async function install(name: string, statement: string, phase: string, config = {}) {
  const session = magpie.driver.session({ database: 'system' });
  const call = "CALL apoc.trigger.install('neo4j', $name, $statement, {phase: $phase}, $config)";
  await runIn(session, call, { name, statement, phase, config }).finally(() => session.close());
}

const logged = (expression: string) => `CREATE (:Log {text: apoc.convert.toJson(${expression})})`;
const log = async () =>
  (await magpie.rows('MATCH (n:Log) RETURN n.text ORDER BY id(n)')).map(([text]) => JSON.parse(text));

test.each(['before', 'after', 'afterAsync'])('A trigger of the phase %s is told the net changes', async (phase) => {
  await magpie.run(
    "CREATE (:A {n: 'a', i: 1, j: 2})-[:R {w: 1}]->(:B {n: 'b', k: 1}), (:C {n: 'c'})-[:S {v: 1}]->(:D)",
  );
  const names = (list: string) => `[x IN ${list} | x.n]`;
  const byKey = (map: string, item: string) =>
    `apoc.map.fromPairs([k IN keys(${map}) | [k, [x IN ${map}[k] | ${item}]]])`;
  const summary = `{created: ${names('$createdNodes')}, deleted: ${names('$deletedNodes')},
    joined: [r IN $createdRelationships | type(r)], parted: [r IN $deletedRelationships | [type(r), startNode(r).n]],
    labelled: ${byKey('$assignedLabels', 'x.n')}, unlabelled: ${byKey('$removedLabels', 'x.n')},
    set: ${byKey('$assignedNodeProperties', '[x.node.n, x.old, x.new]')}, unset: ${byKey('$removedNodeProperties', '[x.node.n, x.old]')},
    setOn: ${byKey('$assignedRelationshipProperties', '[type(x.relationship), x.old, x.new]')},
    unsetOn: ${byKey('$removedRelationshipProperties', 'x.old')},
    rest: [$trigger, $own, $metaData.app, $transactionId > 0, $commitTime > 0]}`;
  await install('audit', logged(summary), phase, { params: { own: 7n } });

  const session = magpie.driver.session();
  const transaction = await session.beginTransaction({ metadata: { app: 'shop' } });
  await transaction.run('MATCH (a:A)-[r]->(b) SET a.i = 5, a:N, r.w = 2, b.k = 9 REMOVE a.j, b:B');
  await transaction.run(
    "MATCH (b {n: 'b'}), (c:C) SET b.k = 1 DETACH DELETE c CREATE (:E {n: 'e'})-[:T]->(b), (x:Gone) DELETE x",
  );
  await transaction.commit();
  await session.close();

  if (phase === 'afterAsync') await vi.waitFor(async () => expect(await log()).toHaveLength(1));
  expect(await log()).toEqual([
    {
      ...{ created: ['e'], deleted: ['c'], joined: ['T'], parted: [['S', 'c']] },
      ...{ labelled: { N: ['a'], E: ['e'] }, unlabelled: { B: ['b'], C: ['c'] } },
      set: { i: [['a', 1, 5]], n: [['e', null, 'e']] },
      unset: { j: [['a', 2]], n: [['c', 'c']] },
      ...{ setOn: { w: [['R', 1, 2]] }, unsetOn: { v: [1] } },
      rest: ['audit', 7, 'shop', phase !== 'before', phase !== 'before'],
    },
  ]);
});

test("A before trigger changes the same commit, and stays out of the statement's counters", async () => {
  await install('stamp', 'UNWIND $createdNodes AS n SET n.stamped = true', 'before');
  expect(countersOf(await magpie.run('CREATE (:A)'))).toEqual({ nodesCreated: 1, labelsAdded: 1 });
  expect(await magpie.graph()).toEqual(['(:A {stamped: true})']);
});

test('A before trigger that fails undoes the transaction, and the rollback triggers see what was lost', async () => {
  await install('guard', "UNWIND $createdNodes AS n CALL apoc.util.validate(n:Bad, 'no %s', [n.i]) RETURN 1", 'before');
  await install('lost', logged('[n IN $createdNodes | [labels(n), n.i]]'), 'rollback');
  expect(await magpie.failure('CREATE (:Bad {i: 1})')).toMatchObject({
    code: 'Neo.ClientError.Transaction.TransactionHookFailed',
    message: 'Error executing triggers {guard=RuntimeException: no 1}',
  });
  expect(await log()).toEqual([[[['Bad'], 1]]]);
  expect(await magpie.value('MATCH (n:Bad) RETURN count(n)')).toBe(0n);
});

test('A commit that the graph refuses sets off the rollback triggers, and a rollback on request does not', async () => {
  await magpie.run('CREATE (:A)-[:R]->()');
  await install('lost', logged('size($deletedNodes)'), 'rollback');
  const session = magpie.driver.session();
  const transaction = await session.beginTransaction();
  await transaction.run('CREATE ()');
  await transaction.rollback();
  await session.close();
  expect((await magpie.failure('MATCH (n:A) DELETE n')).code).toContain('ConstraintValidationFailed');
  expect(await log()).toEqual([1]);
});

test('An after trigger may write to what was committed, and its failure undoes nothing', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  await install('broken', 'UNWIND $createdNodes AS n RETURN 1 / n.zero', 'after');
  await install('stamp', 'UNWIND $createdNodes AS n SET n.stamped = true CREATE (:Echo)', 'after');
  await magpie.run('CREATE (:A {zero: 0})');
  expect(await magpie.graph()).toEqual(['(:A {stamped: true, zero: 0})', '(:Echo)']);
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("The trigger 'broken' failed"));
  warn.mockRestore();
});

test('Each batch of IN TRANSACTIONS and of periodic.iterate is a commit', async () => {
  await install('sizes', logged('size($createdNodes)'), 'before');
  await magpie.run('UNWIND range(1, 5) AS i CALL () { CREATE (:A) } IN TRANSACTIONS OF 3 ROWS');
  await magpie.run("CALL apoc.periodic.iterate('UNWIND range(1, 5) AS i RETURN i', 'CREATE (:A)', {batchSize: 4})");
  expect(await log()).toEqual([3, 2, 4, 1]);
});

test('Triggers of concurrent commits lose no update, and afterAsync keeps the order of the commits', async () => {
  await magpie.run('CREATE (:Total {n: 0})');
  await install('count', 'MATCH (t:Total) SET t.n = t.n + size([n IN $createdNodes WHERE n:A])', 'before');
  await install('order', logged('$transactionId'), 'afterAsync');
  await Promise.all(Array.from({ length: 30 }, () => magpie.run('CREATE (:A)')));
  await vi.waitFor(async () => expect(await log()).toHaveLength(30), 10_000);
  expect(await magpie.value('MATCH (t:Total) RETURN t.n')).toBe(30n);
  expect(await log()).toEqual((await log()).sort((a, b) => a - b));
});

test('A trigger can be stopped, started, replaced and dropped', async () => {
  const call = async (text: string) =>
    (await magpie.rows(`CALL apoc.trigger.${text} YIELD name, installed, paused`)).map((row) => show(row));
  await install('t', logged('1'), 'before');
  expect(await call("stop('neo4j', 't')")).toEqual(["['t', true, true]"]);
  await magpie.run('CREATE ()');
  expect(await call("start('neo4j', 't')")).toEqual(["['t', true, false]"]);
  await install('t', logged('2'), 'before');
  await magpie.run('CREATE ()');
  expect(await call('list()')).toEqual(["['t', true, false]"]);
  expect(await call("drop('neo4j', 'other')")).toEqual([]);
  expect(await call("dropAll('neo4j')")).toEqual(["['t', false, false]"]);
  await magpie.run('CREATE ()');
  expect([await log(), await call("show('neo4j')")]).toEqual([[2], []]);
});

test.each([
  ["'neo4j', 't', 'RETRN 1', {}", 'SyntaxException'],
  ["'neo4j', 't', 'RETURN 1', {phase: 'later'}", "'phase' must be one of"],
  ["'system', 't', 'RETURN 1', {}", 'only be installed on user databases'],
  ["'nowhere', 't', 'RETURN 1', {}", 'nowhere'],
])('install(%s) is refused', async (args, message) => {
  expect((await magpie.failure(`CALL apoc.trigger.install(${args})`)).message).toContain(message);
  expect(await magpie.rows('CALL apoc.trigger.list()')).toEqual([]);
});

test('Triggers survive restarts and other changes to the schema, with the types of their parameters', async () => {
  const data = scratchFolder();
  const restart = () => magpie.close().then(async () => (magpie = await startMagpie({ data })));
  await restart();
  await magpie.run(
    "CALL apoc.trigger.add('t', 'UNWIND $createdNodes AS n SET n += $p', {}, {params: {p: {f: 2.0, d: date('2020-01-02')}}})",
  );
  await magpie.runAll(['CREATE INDEX i FOR (n:A) ON (n.f)', 'DROP INDEX i']);
  for (let round = 0; round < 2; round++) {
    await restart();
    await magpie.run('CREATE ()');
  }
  expect(await magpie.graph()).toEqual(Array(2).fill("({d: date('2020-01-02'), f: 2.0})"));
});

import { describe, expect, test } from 'vitest';
import { asUser } from '../support/users.js';
import { createFunctionTable, createProcedureTable, defineProcedure, settle } from '#dist/core/index.js';
import { FunctionGroup } from '#dist/core/library/function-group.js';
import { failure, isWaiting, nextTurn, open, pull, rows, run, value } from '../transactions/support.js';

/** A database with procedures of the test's own, by signature and then traits. */
function openWith(calls: [signature: string, traits: object, call: any][], options: object = {}) {
  const procedures = createProcedureTable();
  for (const [signature, traits, call] of calls) {
    procedures.register(defineProcedure(signature, { mode: 'READ', description: '', ...traits }, call));
  }
  const functions = createFunctionTable();
  const group = new FunctionGroup('', 'library');
  group.addPausing('t.first(text :: STRING, x = 5 :: ANY) :: ANY', '', function* (context: any, text: any, x: any) {
    return (yield* (yield* context.run(text, new Map([['x', x]]))).next())?.[0] ?? null;
  });
  functions.register(group.definitions[0]);
  procedures.register(group.procedures[0]);
  return open({ procedures, functions, ...options });
}

const running = (method: string) =>
  function* (context: any, [text, parameters]: any[]) {
    yield* (yield* context[method](text, parameters)).map((row: any[]) => [row]);
  };
const signature = '(text :: STRING, parameters = {} :: MAP) :: (row :: LIST<ANY>)';
const runners: [string, object, any][] = [
  [`t.read${signature}`, {}, running('run')],
  [`t.write${signature}`, { mode: 'WRITE' }, running('run')],
  [`t.schema${signature}`, { mode: 'SCHEMA' }, running('run')],
  [`t.apart${signature}`, { mode: 'WRITE' }, running('runSeparately')],
];
const small = { limits: { queryMemoryBytes: 1 << 20 } };
describe("Cypher in the caller's transaction", () => {
  test('sees its writes, adds to them, and is rolled back with them', async () => {
    const database = await openWith(runners);
    const transaction = database.begin();
    const { rows: found, summary } = await run(
      transaction,
      `CREATE (a:A {x: 1}) WITH a CALL t.write('MATCH (n:A) WHERE n = $a CREATE (:B {x: n.x + 1}) RETURN n.x', {a: a}) YIELD row
       CALL t.read('MATCH (b:B) RETURN b.x') YIELD row AS again MATCH (b:B) RETURN row, again, b.x`,
    );
    expect(found).toEqual([[[1], [2], 2]]);
    expect(summary.counters.nodesCreated).toBe(2);
    expect(await value(database, 'MATCH (n) RETURN count(n)')).toBe(0);
    transaction.rollback();
    expect(await value(database, 'MATCH (n) RETURN count(n)')).toBe(0);
  });

  test('waits for a lock, and has its effect once', async () => {
    const database = await openWith(runners);
    await run(database, 'CREATE (:A {x: 0})');
    const holder = database.begin();
    await run(holder, 'MATCH (a:A) SET a.x = a.x + 1');
    const waiter = rows(database, "CALL t.write('MATCH (a:A) SET a.x = a.x + 10 CREATE (:B) RETURN a.x')");
    expect(await isWaiting(waiter)).toBe(true);
    await holder.commit();
    expect(await waiter).toEqual([[[11]]]);
    expect(await value(database, 'MATCH (b:B) RETURN count(b)')).toBe(1);
  });

  test('stops using a path index once the statement has changed its paths', async () => {
    const database = await openWith(runners);
    await run(database, 'UNWIND range(1, 300) AS i CREATE (:A)-[:X]->(:B)-[:Y]->(:C)');
    await run(database, 'CREATE PATH INDEX p FOR (:A)-[:X]->(:B)-[:Y]->(:C)');
    await run(database, 'CALL db.awaitIndexes()');
    const count = 'MATCH (:A)-[:X]->(:B)-[:Y]->(:C) RETURN count(*)';
    const found = await rows(
      database,
      `CALL t.write($count) YIELD row AS before CREATE (:A)-[:X]->(:B)-[:Y]->(:C)
       WITH before CALL t.write($count) YIELD row RETURN before, row`,
      { count },
    );
    expect(found).toEqual([[[300], [301]]]);
  });

  test("may do no more than the procedure's mode and the caller's rights allow", async () => {
    const database = await openWith(runners);
    const refusal = (name: string, text: string, runner = database) =>
      failure(run(runner, `CALL t.${name}($text)`, { text }));
    const index = 'CREATE INDEX i FOR (n:A) ON n.x';
    expect(await refusal('read', 'CREATE ()')).toBe('Forbidden');
    expect(await refusal('read', "CALL t.write('RETURN 1')")).toBe('Forbidden');
    expect(await refusal('write', index)).toBe('Forbidden');
    expect(await refusal('schema', 'CREATE ()')).toBe('ForbiddenDueToTransactionType');
    expect(await refusal('schema', "CREATE USER x SET PASSWORD 'abcdefgh'")).toBe('Forbidden');
    expect(await refusal('read', 'RETURN $absent')).toBe('ParameterMissing');
    expect(await refusal('write', 'CALL () { CREATE () } IN TRANSACTIONS')).not.toBe('no failure');
    expect(await refusal('read', 'USE other RETURN 1')).not.toBe('no failure');
    const editor = asUser('ann', 'editor');
    expect(await refusal('write', 'CREATE (:New)', database.autoCommit(editor))).toBe('Forbidden');
    expect(await refusal('apart', index, database.autoCommit(editor))).toBe('Forbidden');
    expect(await value(database, 'MATCH (n) RETURN count(n)')).toBe(0);
    expect(await refusal('schema', index)).toBe('no failure');
    expect(await rows(database, "SHOW INDEXES YIELD name WHERE name = 'i'")).toEqual([['i']]);
  });

  test.each(['read', 'apart'])('t.%s streams, and cannot call itself without end', async (name) => {
    const database = await openWith(runners, small);
    const text = 'UNWIND range(1, 200000) AS i RETURN i';
    expect(await value(database, `CALL t.${name}($text) YIELD row RETURN count(row)`, { text })).toBe(200_000);
    const again = `CALL t.${name}($text, {text: $text})`;
    expect(await failure(run(database, again, { text: again }))).toBe('ProcedureCallFailed');
    expect(database.statistics().openTransactions).toBe(0);
  });

  test('a function can run Cypher, wherever an expression may stand', async () => {
    const database = await openWith([]);
    const twice = "t.first('RETURN $x * 2', i)";
    const text = `UNWIND [1, 2, 3] AS i WITH i WHERE ${twice} > 2 RETURN [i IN [i] | ${twice}], t.first('RETURN $x') ORDER BY ${twice} DESC`;
    for (const option of ['', 'CYPHER pause=everywhere', 'CYPHER thread=worker']) {
      expect(await rows(database, `${option} ${text}`)).toEqual([
        [[6], 5],
        [[4], 5],
      ]);
    }
    await run(database, `CREATE ${Array(20).fill("({x: t.first('RETURN 3')})").join()}`);
    expect(await value(database, 'MATCH (n) RETURN sum(n.x)')).toBe(60);
  });
});

describe('a transaction of its own', () => {
  test('commits by itself, and the clauses after the call see it', async () => {
    const database = await openWith(runners);
    const transaction = database.begin();
    const text = "CALL t.apart('CREATE (:A) RETURN 1') YIELD row MATCH (a:A) SET a.seen = true RETURN count(a)";
    expect(await value(transaction, text)).toBe(1);
    transaction.rollback();
    expect(await rows(database, 'MATCH (a:A) RETURN a.seen')).toEqual([[null]]);
  });

  test('apoc.periodic.iterate holds one batch at a time', async () => {
    const database = await openWith([], small);
    const text = `CALL apoc.periodic.iterate('UNWIND range(1, 100500) AS i RETURN i', 'CREATE (:N {i: i})', {batchSize: 1000})
      YIELD batches, total, committedOperations MATCH (n:N) RETURN batches, total, committedOperations, count(n)`;
    expect(await rows(database, text)).toEqual([[101, 100_500, 100_500, 100_500]]);
  });

  test('a session outlives its statement, with the rights of its user and the state of its database', async () => {
    const closed: unknown[] = [];
    const kept = { create: () => [] as any[], close: (sessions: any[]) => closed.push(sessions.length) };
    let sessions: any[] = [];
    const keep = ({ session }: any) => void (sessions = session.state(kept)).push(session);
    const database = await openWith([['t.keep()', {}, keep]]);
    await run(database, 'CALL t.keep()');
    await run(database.autoCommit(asUser('ann', 'reader')), 'CALL t.keep()');
    expect((await sessions[0].execute('CREATE (), ()', new Map())).nodesCreated).toBe(2);
    expect(await failure(sessions[1].execute('CREATE ()', new Map()))).toBe('Forbidden');
    await database.close();
    expect(closed).toEqual([2]);
  });
});

describe('pausing', () => {
  test.each(['READ', 'WRITE'])('an endless %s procedure lets others run, and unwinds when stopped', async (mode) => {
    let hasUnwound = false;
    function* spin(context: any) {
      try {
        context.beginProgress('Spinning', 4).advance(1);
        yield* context.runSeparately('UNWIND range(1, 9) AS i RETURN i');
        for (;;) yield;
      } finally {
        hasUnwound = true;
      }
    }
    const database = await openWith([['t.spin()', { mode }, spin]]);
    const transaction = database.begin();
    const spinning = failure(run(transaction, 'CALL t.spin()'));
    expect(await isWaiting(spinning)).toBe(true);
    expect(await rows(database, 'SHOW TRANSACTIONS YIELD statusDetails')).toEqual([['Spinning: 25%'], [''], ['']]);
    transaction.terminate();
    expect(await spinning).toBe('Terminated');
    expect(hasUnwound).toBe(true);
    expect(database.statistics().openTransactions).toBe(0);
  });

  test('a rejected wait is thrown inside the procedure', async () => {
    function* recover() {
      try {
        yield* settle(Promise.reject(new Error('no luck')));
      } catch (error: any) {
        yield [error.message];
      }
      yield [yield* settle(Promise.resolve('later'))];
    }
    const database = await openWith([['t.recover() :: (text :: STRING)', {}, recover]]);
    expect(await rows(database, 'CALL t.recover()')).toEqual([['no luck'], ['later']]);
  });

  test('a subscription follows the commits, flushes before it waits, and ends when it is discarded', async () => {
    let wake = () => {};
    function* counts(context: any) {
      for (;;) {
        const hasMoved = yield* context.catchUp();
        yield [hasMoved, context.environment.graph.nodeCount];
        yield new Promise<void>((resolve) => (wake = resolve));
      }
    }
    const database = await openWith([
      ['t.counts() :: (moved :: BOOLEAN, nodes :: INTEGER)', { endless: true }, counts],
    ]);
    const result = await database.run('CALL t.counts()');
    const [taken, sent]: any[][] = [[], []];
    const pulled = result.pull(3, {
      row: (row: any) => taken.push(row) > 0,
      flush: () => sent.push(...taken.splice(0)),
    });
    for (const count of [1, 2]) {
      while (sent.length < count) await nextTurn();
      await run(database, 'CREATE ()');
      wake();
    }
    expect(await pulled).toBeNull();
    expect([...sent, ...taken]).toEqual([0, 1, 2].map((nodes) => [true, nodes]));
    await result.discard();
    const walking = await database.run('MATCH (n) CALL t.counts() YIELD moved RETURN moved');
    expect((await pull(walking, 1)).rows).toEqual([[false]]);
  });
});

describe('memory', () => {
  const list = (length: number) => Array.from({ length }, (_, index) => index);

  test('rows are charged although the procedure charges nothing', async () => {
    const database = await openWith(
      [
        ['t.all() :: (i :: INTEGER)', {}, () => list(100_000).map((index) => [index])],
        [
          't.wide() :: (list :: LIST<INTEGER>)',
          {},
          function* () {
            yield [list(1_000_000)];
          },
        ],
        [
          't.gather()',
          {},
          function* (context: any) {
            yield* (yield* context.run('UNWIND range(1, 100000) AS i RETURN i')).take(Infinity);
          },
        ],
      ],
      small,
    );
    for (const name of ['all', 'wide', 'gather']) {
      expect(await failure(run(database, `CALL t.${name}()`))).toBe('MemoryPoolOutOfMemoryError');
    }
  });

  test('what a call has charged is released when it ends', async () => {
    const database = await openWith(
      [['t.hold()', {}, ({ environment }: any) => environment.memory.charge(1e6)]],
      small,
    );
    expect(await value(database, 'UNWIND range(1, 10) AS i CALL t.hold() RETURN count(*)')).toBe(10);
  });
});

describe('workers', () => {
  test('a kernel gives the same rows on several threads as on this one, also on uncommitted changes', async () => {
    const answers = [];
    for (const workers of [0, 2]) {
      const transaction = (await open({ limits: { workers } })).begin();
      await run(
        transaction,
        `UNWIND range(1, 120000) AS i CREATE (n:$('L' + i / 50000) {i: i, rare: CASE i WHEN 20000 THEN 1.5 WHEN 40000 THEN 'x' END})`,
      );
      answers.push(await rows(transaction, 'CALL db.schema.nodeTypeProperties()'));
    }
    expect(answers[1]).toEqual(answers[0]);
    expect(answers[0]).toEqual([
      [':`L0`', ['L0'], 'i', ['Long'], true],
      [':`L0`', ['L0'], 'rare', ['Double', 'String'], false],
      [':`L1`', ['L1'], 'i', ['Long'], true],
      [':`L2`', ['L2'], 'i', ['Long'], true],
    ]);
  });

  test('a portable procedure goes to a worker with its read, errors included', async () => {
    const database = await open({ limits: { workers: 2 } });
    await run(database, 'CREATE (:A)-[:R {w: 1}]->()-[:R {w: -1}]->(:B)');
    const expand = 'MATCH (a:A) CALL apoc.path.subgraphNodes(a, {}) YIELD node RETURN labels(node)';
    const result = await database.run(`CYPHER thread=worker ${expand}`);
    const pulled = result.pull(1, { row: () => true });
    expect(pulled).toBeInstanceOf(Promise);
    await pulled;
    expect((await pull(result)).rows).toEqual([[[]], [['B']]]);
    const cheapest = "MATCH (a:A), (b:B) CALL apoc.algo.dijkstra(a, b, 'R', 'w') YIELD weight RETURN weight";
    expect(await failure(run(database, `CYPHER thread=worker ${cheapest}`))).toBe('ProcedureCallFailed');
  });
});

// What proxies, drivers and tools count on. Unless a test says otherwise, the expected values are Neo4j 5.26's.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Client, runIn, scratchFolder, startMagpie } from '../support/index.js';

const admin = { user: 'neo4j', password: 'admin-secret' };

async function start(options = {}, login?: typeof admin) {
  const magpie = await startMagpie({ http: { port: 0 }, auth: login, ...options }, login);
  onTestFinished(() => magpie.close());
  async function post(path: string, body: object, headers = {}) {
    const init = {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...headers },
    };
    const response = await fetch(`${magpie.server.httpUri}/db/neo4j/${path}`, init);
    return { status: response.status, headers: response.headers, text: await response.text() };
  }
  return { magpie, post };
}

const statements = (...texts: string[]) => ({ statements: texts.map((statement) => ({ statement })) });

describe('over HTTP', () => {
  test('links follow the headers of a proxy, but only one that is trusted', async () => {
    const proxied = { 'x-forwarded-host': 'graph.example:8443, inner', 'x-forwarded-proto': 'https' };
    const [trusting, wary] = [await start({ trustProxy: true }), await start()];
    const locationAt = async ({ post }: typeof wary, headers: object) =>
      (await post('tx', {}, headers)).headers.get('location');
    expect(await locationAt(trusting, proxied)).toMatch(/^https:\/\/graph.example:8443\/db\/neo4j\/tx\/\d+$/);
    expect(await locationAt(wary, proxied)).toContain(wary.magpie.server.httpUri);
    const malformed = { 'x-forwarded-host': 'a/b"', 'x-forwarded-proto': 'javascript' };
    expect(await locationAt(trusting, malformed)).toContain(trusting.magpie.server.httpUri);
    expect(await (await fetch(trusting.magpie.server.httpUri, { headers: proxied })).json()).toMatchObject({
      query: 'https://graph.example:8443/db/{databaseName}/query/v2',
    });
  });

  test('a preflight allows the headers that it asks for, and an idle socket is kept', async () => {
    const { magpie } = await start();
    const asked = { 'access-control-request-headers': 'x-stream,content-type' };
    const { headers } = await fetch(`${magpie.server.httpUri}/db/neo4j/tx`, { method: 'OPTIONS', headers: asked });
    expect(headers.get('access-control-allow-headers')).toBe('x-stream,content-type');
    expect(headers.get('keep-alive')).toBe('timeout=65');
  });

  test('the Query API sends the rows before an error, takes DateTime, and follows the order of Accept', async () => {
    const { post } = await start();
    const failed = await post('query/v2', { statement: 'UNWIND [2, 1, 0] AS x RETURN 2 / x' });
    expect([failed.status, JSON.parse(failed.text)]).toMatchObject([
      202,
      { data: { values: [[1], [2]] }, errors: [{ code: 'Neo.ClientError.Statement.ArithmeticError' }] },
    ]);
    const typed = 'application/vnd.neo4j.query';
    const parameters = { at: { $type: 'DateTime', _value: '2020-01-01T10:00:00+01:00' } };
    const valueWith = async (accept: string) => {
      const { text } = await post(
        'query/v2',
        { statement: 'RETURN $at.hour', parameters },
        { 'content-type': typed, accept },
      );
      return JSON.parse(text).data.values[0][0];
    };
    for (const accept of [`application/json, ${typed}`, `${typed};q=0.5, */*`])
      expect(await valueWith(accept)).toBe(10);
    for (const accept of [`${typed}, application/json`, `application/json;q=0.5, ${typed}`, `${typed}, */*`]) {
      expect(await valueWith(accept)).toEqual({ $type: 'Integer', _value: '10' });
    }
  });

  test('IN TRANSACTIONS runs beside other statements, unless one has written', async () => {
    const { magpie, post } = await start();
    const batched = 'UNWIND [1, 2] AS x CALL (x) { CREATE (:T) } IN TRANSACTIONS';
    const count = 'MATCH (t:T) RETURN count(t)';
    const answer = async (path: string, ...texts: string[]) => {
      const { results, errors } = JSON.parse((await post(path, statements(...texts))).text);
      return [
        ...results.map(({ data }: any) => data[0]?.row[0]),
        ...errors.map(({ code }: any) => code.split('.').at(-1)),
      ];
    };
    expect(await answer('tx/commit', count, batched, count)).toEqual([0, undefined, 2]);
    expect(await answer('tx/commit', 'CREATE (:T)', batched)).toEqual([undefined, 'ExecutionFailed']);
    expect((await answer('tx/commit', batched, 'CREATE (:T)', 'RETURN 1 / 0')).at(-1)).toBe('ArithmeticError');
    expect(await answer('tx', batched)).toEqual(['TransactionStartFailed']);
    // The first statement changes nothing, but may keep locks that the batches need.
    const locking = ['MATCH (t:T) SET t.absent = null', 'MATCH (t:T) CALL (t) { SET t.k = 1 } IN TRANSACTIONS'];
    await answer('tx/commit', ...locking);
    expect(await magpie.value(count)).toBe(4n);
  });

  test('an error in an open transaction still names where it commits', async () => {
    const { post } = await start();
    const { headers, text } = await post('tx', statements('RETURN 1 / 0'));
    expect(JSON.parse(text).commit).toBe(`${headers.get('location')}/commit`);
  });

  test('Jolt is served', async () => {
    const { post } = await start();
    const lines = async (accept: string, text: string, path = 'tx/commit') =>
      (await post(path, statements(text), { accept: `application/vnd.neo4j.${accept}` })).text.split('\n');
    const entities = 'CREATE (a:A {k: 1})-[r:R]->(b:B) WITH a, r, b MATCH p = (b)<--(a) RETURN a, r, p';
    expect(await lines('jolt', entities)).toEqual([
      '{"header":{"fields":["a","r","p"]}}',
      '{"data":[{"()":[0,["A"],{"k":1}]},{"->":[0,0,"R",1,{}]},{"..":[{"()":[1,["B"],{}]},{"<-":[0,1,"R",0,{}]},{"()":[0,["A"],{"k":1}]}]}]}',
      '{"summary":{}}',
      expect.stringMatching(/^{"info":{"lastBookmarks":/),
      '',
    ]);
    expect((await lines('jolt-v2', 'MATCH (a:A) RETURN a'))[1]).toMatch(/^{"data":\[{"\(\)":\["4:[\w-]+:0",\["A"\]/);
    const values = "RETURN null, true, 1, 3000000000, 2.0, ['a'], {a: 1}, duration('P1DT2S'), point({x: 1, y: 2})";
    const alike = '{"T":"P1DT2S"},{"@":"SRID=7203;POINT(1.0 2.0)"}]}';
    expect((await lines('jolt-v2', values))[1]).toBe(
      `{"data":[null,true,1,{"Z":"3000000000"},{"R":"2.0"},["a"],{"{}":{"a":1}},${alike}`,
    );
    expect((await lines('jolt-v2+json-seq;strict=true', values))[1]).toBe(
      `\x1e{"data":[null,{"?":"true"},{"Z":"1"},{"R":"3000000000"},{"R":"2.0"},{"[]":[{"U":"a"}]},{"{}":{"a":{"Z":"1"}}},${alike}`,
    );
    const error = (code: string) =>
      expect.stringMatching(new RegExp(`^{"error":{"errors":\\[{"code":"[\\w.]+${code}"`));
    expect((await lines('jolt', 'UNWIND [1, 0] AS x RETURN 1 / x')).slice(1)).toEqual([
      '{"data":[1]}',
      error('ArithmeticError'),
      '{"info":{}}',
      '',
    ]);
    expect(await lines('jolt', 'RETURN 1', 'tx/5')).toEqual([error('TransactionNotFound'), '{"info":{}}', '']);
  });
});

describe('commands on users', () => {
  const create = (name: string) => `CREATE USER ${name} SET PASSWORD 'a password' CHANGE NOT REQUIRED`;
  const users = 'SHOW USERS YIELD user RETURN collect(user)';

  async function begin(client: Client, ...texts: string[]) {
    const transaction = await client.driver.session().beginTransaction();
    for (const text of texts) await runIn(transaction, text);
    return transaction;
  }

  test('are seen by their own transaction, and by others once it commits', async () => {
    const data = scratchFolder();
    const magpie = await startMagpie({ data });
    const undone = await begin(magpie, create('ann'));
    expect((await runIn(undone, users)).rows).toEqual([[['ann']]]);
    expect(await magpie.value(users)).toEqual([]);
    await undone.rollback();
    const kept = await begin(magpie, create('bob'), 'GRANT ROLE reader TO bob');
    await magpie.run(create('cy'));
    await kept.commit();
    const id = await magpie.value('CALL dbms.info()');
    await magpie.close();
    const reopened = (await start({ data })).magpie;
    expect(await reopened.rows("SHOW USERS YIELD user, roles RETURN user, 'reader' IN roles")).toEqual([
      ['bob', true],
      ['cy', false],
    ]);
    expect(await reopened.value('CALL dbms.info()')).toBe(id);
  });

  test('do not overwrite what another transaction did meanwhile', async () => {
    const { magpie } = await start({}, admin);
    await magpie.runAll([create('ann'), 'GRANT ROLE admin TO ann']);
    const [creating, granting] = [await begin(magpie, create('bob')), await begin(magpie, 'GRANT ROLE reader TO ann')];
    const demoting = await begin(magpie, 'REVOKE ROLE admin FROM neo4j');
    await magpie.runAll([create('bob'), 'DROP USER ann']);
    for (const late of [creating, granting]) await expect(late.commit()).rejects.toMatchObject({ retriable: true });
    await expect(demoting.commit()).rejects.toThrow('without an administrator');
    expect(await magpie.value(users)).toEqual(['bob', 'neo4j']);
  });

  test('share no transaction with a write to the graph', async () => {
    const { magpie } = await start();
    for (const texts of [
      [create('ann'), 'CREATE ()'],
      ['CREATE ()', create('ann')],
    ]) {
      await expect(begin(magpie, ...texts)).rejects.toMatchObject({
        code: 'Neo.ClientError.Transaction.ForbiddenDueToTransactionType',
      });
    }
    expect([await magpie.value(users), await magpie.graph()]).toEqual([[], []]);
  });

  test('a user without a role is told how to get one, and sees and kills only their own connections', async () => {
    const { magpie } = await start({}, admin);
    await magpie.run(create('ann'));
    const ann = new Client(magpie.uri, { user: 'ann', password: 'a password' });
    onTestFinished(() => ann.close());
    expect((await ann.failure('MATCH (n) RETURN n')).message).toContain('GRANT ROLE editor TO ann');

    const list =
      'CALL dbms.listConnections() YIELD username, connectionId RETURN username, connectionId ORDER BY username';
    await ann.run('RETURN 1');
    const [[, annId], [, adminId]] = await magpie.rows(list);
    expect(await ann.rows(list)).toEqual([['ann', annId]]);
    expect(await ann.rows('CALL dbms.killConnection($adminId)', { adminId })).toEqual([
      [adminId, 'n/a', 'No connection found with this id'],
    ]);
    const open = await begin(ann, 'RETURN 1');
    expect(await magpie.rows('CALL dbms.killConnections([$annId])', { annId })).toEqual([
      [annId, 'ann', 'Connection found'],
    ]);
    await vi.waitFor(async () => expect(await magpie.rows(list)).toEqual([['neo4j', adminId]]));
    await expect(open.commit()).rejects.toThrow();
  });
});

describe('over Bolt', () => {
  test('MATCH on the system database is an error', async () => {
    const { magpie } = await start();
    expect((await magpie.failure('USE system MATCH (n) RETURN count(n)')).code).toBe(
      'Neo.ClientError.Statement.SemanticError',
    );
  });

  test('a bookmark that is ahead is waited for', async () => {
    const { magpie } = await start();
    const first = magpie.driver.session();
    await first.run('CREATE ()');
    const ahead = first.lastBookmarks()[0].replace(/:1$/, ':3');
    const waiting = runIn(magpie.driver.session({ bookmarks: [ahead] }), 'MATCH (n) RETURN count(n)');
    for (let write = 0; write < 2; write++) await sleep(30).then(() => magpie.run('CREATE ()'));
    expect((await waiting).rows).toEqual([[3n]]);

    const leaving = magpie.driver.session({ bookmarks: [`${ahead}0`] });
    const abandoned = runIn(leaving, 'RETURN 1').catch((error) => error.code);
    await sleep(30).then(() => leaving.close());
    expect(await abandoned).not.toContain('BookmarkTimeout');
  });

  test('a driver is told when to give the server up, and does not during a long statement', async () => {
    const procedures = [{ signature: 'test.wait()', call: () => sleep(2500) }];
    const { magpie } = await start({ limits: { keepAliveMs: 1000 }, procedures });
    const socket = connect(Number(new URL(magpie.uri).port), '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    socket.write(Buffer.from('6060b017' + '00000405' + '0'.repeat(24), 'hex'));
    await once(socket, 'data');
    socket.write(Buffer.from('\x00\x10\xb1\x01\xa1\x8auser_agent\x81t\x00\x00', 'latin1'));
    expect((await once(socket, 'data'))[0].toString('latin1')).toContain('connection.recv_timeout_seconds\x02');
    expect(await magpie.rows('CALL test.wait() RETURN 1')).toEqual([[1n]]);
  });

  test('a profile has ids, hits for each operator, and a text', async () => {
    const { magpie } = await start();
    await magpie.run(
      'UNWIND range(1, 5) AS k CREATE (a:A {k: k}) WITH a WHERE k > 3 CREATE (a)-[:R]->({k: 0}), (a)-[:R]->({k: 0})',
    );
    const { summary } = await magpie.run(
      'PROFILE MATCH (a:A) WHERE a.k > 1 WITH a SKIP 0 MATCH (a)-[:R]->(b) RETURN b.k',
    );
    const flatten = (plan: any): any[] => [plan, ...plan.children.flatMap(flatten)];
    const operators = flatten(summary.profile);
    expect(operators.map((plan) => `${plan.arguments.Id} ${plan.operatorType} ${plan.dbHits}`)).toEqual([
      '0 ProduceResults 0',
      '1 Projection 4',
      '2 Expand(All) 4',
      '3 Skip 0',
      '4 Filter 5',
      '5 NodeByLabelScan 5',
    ]);
    expect(operators[0].arguments['string-representation']).toMatch(
      /\| \+Filter +\| +4 \| a.k > .*Total database accesses: 18\n$/s,
    );
  });
});

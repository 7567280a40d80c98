import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { storeUsage } from '#dist/core/index.js';
import { type Client, countersOf, magpieCommand, mustRun, runIn, scratchFolder } from '../support/index.js';
import { type Guarded, password, startGuarded, verdict } from './support.js';

let server: Guarded, root: Client;
const importDir = scratchFolder();
beforeEach(async () => {
  server = await startGuarded({ importDir, http: { port: 0 } });
  root = server.root;
});
afterEach(async () => {
  await server.close();
  expect(storeUsage().usedBytes).toBe(0);
});

const column = async (client: Client, text: string) => (await client.rows(text)).flat();

async function expectVerdicts(client: Client, verdicts: Record<string, string>) {
  const actual: Record<string, string> = {};
  for (const text of Object.keys(verdicts)) actual[text] = await verdict(client, text);
  expect(actual).toEqual(verdicts);
}

describe('commands', () => {
  test('every form is listed as a command that gives it again, and as one that takes it', async () => {
    await root.runAll(['CREATE ROLE data', 'CREATE ROLE other', 'CREATE DATABASE `a-b.c`']);
    const forms = [
      ...[
        'ACCESS',
        'CREATE INDEXES',
        'DROP INDEX',
        'SHOW INDEX',
        'INDEX',
        'CREATE CONSTRAINT',
        'DROP CONSTRAINTS',
        'SHOW CONSTRAINT',
        'CONSTRAINT MANAGEMENT',
      ].map((words) => `GRANT ${words} ON DATABASE neo4j`),
      ...['CREATE NEW LABELS', 'CREATE NEW RELATIONSHIP TYPE', 'CREATE NEW NAME', 'NAME', 'ALL'].map(
        (words) => `DENY ${words} ON HOME DATABASE`,
      ),
      ...['SHOW TRANSACTION (ann)', 'TERMINATE TRANSACTIONS (*)', 'TRANSACTION'].map(
        (words) => `grant ${words} on databases *`,
      ),
      ...['WRITE', 'ALL GRAPH PRIVILEGES', 'SET LABEL `a b`', 'REMOVE LABEL *'].map(
        (words) => `GRANT ${words} ON GRAPH \`a-b\`.c`,
      ),
      ...['TRAVERSE', 'READ {to}', 'MATCH {*}', 'MERGE {`x``y`}', 'CREATE', 'DELETE', 'SET PROPERTY {a}'].map(
        (words) => `GRANT ${words} ON GRAPH * NODE to`,
      ),
      'DENY EXECUTE PROCEDURE db.in?ex.*Nodes ON DBMS',
      'GRANT EXECUTE USER DEFINED FUNCTIONS apoc.*.sha1 ON DBMS',
      'DENY LOAD ON ALL DATA',
    ];
    await root.runAll(forms.map((form) => `${form} TO data`));
    const commands = await column(root, 'SHOW ROLE data PRIVILEGES AS COMMANDS');
    expect(commands).toHaveLength(forms.length);
    expect(commands).toContain('GRANT MATCH {*} ON GRAPH * NODE to TO `data`');
    await root.runAll(commands.map((command) => command.replace(/`data`$/, 'other')));
    const shown = (role: string) =>
      root.rows('SHOW ROLES $role PRIVILEGES YIELD access, action, resource, graph, segment', { role });
    expect(await shown('other')).toEqual(await shown('data'));
    expect(await shown('data')).toContainEqual(['DENIED', 'execute', 'database', '*', 'PROCEDURE(db.in?ex.*Nodes)']);
    await root.runAll(await column(root, 'SHOW ROLE data, other PRIVILEGES AS REVOKE COMMANDS'));
    expect(await root.rows("SHOW ALL PRIVILEGES WHERE role IN ['data', 'other']")).toEqual([]);
  });

  test('lists expand, and REVOKE takes what it names exactly', async () => {
    await root.run('CREATE ROLE r');
    const updates = async (text: string) =>
      Number((await root.run(text, { db: 'NEO4J', role: 'r' })).summary.counters.systemUpdates());
    expect(await updates('GRANT READ {a, b} ON GRAPH $db ELEMENTS A, B TO $role;')).toBe(8);
    expect(await updates('DENY READ {a} ON GRAPH neo4j NODES A TO r')).toBe(1);
    expect(await updates('REVOKE READ {*} ON GRAPH neo4j FROM r')).toBe(0);
    expect(await updates('REVOKE DENY READ {b} ON GRAPH neo4j NODES A FROM r')).toBe(0);
    expect(await updates('USE system REVOKE READ {a} ON GRAPH neo4j NODES A FROM r')).toBe(2);
  });

  test('what is not enforced, or makes no sense, is refused', async () => {
    await root.run('CREATE ROLE r');
    const unsupported = [
      'GRANT IMMUTABLE ACCESS ON DATABASE * TO r',
      'GRANT START ON DATABASE * TO r',
      'GRANT ROLE MANAGEMENT ON DBMS TO r',
      'GRANT CREATE USER ON DBMS TO r',
      'DENY ALL DBMS PRIVILEGES ON DBMS TO r',
      'GRANT ALL ON DBMS TO r',
      'GRANT IMPERSONATE (*) ON DBMS TO r',
      'GRANT EXECUTE BOOSTED PROCEDURE * ON DBMS TO r',
      'DENY LOAD ON CIDR "10.0.0.0/8" TO r',
      "DENY TRAVERSE ON GRAPH * FOR (n:A) WHERE n.level = 'top' TO r",
    ];
    await expectVerdicts(root, {
      ...Object.fromEntries(unsupported.map((text) => [text, 'UnsupportedAdministrationCommand'])),
      'DENY MERGE {*} ON GRAPH * TO r': 'SyntaxError',
      'GRANT WRITE ON GRAPH * NODES A TO r': 'SyntaxError',
      'GRANT READ ON GRAPH * TO r': 'SyntaxError',
      'GRANT ACCESS ON DATABASE * TO r r': 'SyntaxError',
      'GRANT ACCESS ON': 'SyntaxError',
      'GRANT ACCESS ON DATABASE nowhere TO r': 'DatabaseNotFound',
      'DENY ACCESS ON DATABASE system TO r': 'ArgumentError',
      'GRANT ACCESS ON DATABASE * TO r, nobody': 'ArgumentError',
      'DENY ACCESS ON DATABASE * TO admin': 'ArgumentError',
      'CREATE ROLE boss AS COPY OF admin': 'ArgumentError',
      'DROP ROLE reader': 'ArgumentError',
      'RENAME ROLE r TO admin': 'ArgumentError',
      'CREATE OR REPLACE ROLE PUBLIC': 'ArgumentError',
    });
    expect(await root.rows('SHOW ROLE r PRIVILEGES')).toEqual([]);
  });

  test('roles are renamed and dropped with their members, by administrators, in transactions too', async () => {
    const ann = await server.userWith('ann', 'GRANT MATCH {*} ON HOME GRAPH');
    await expectVerdicts(ann, {
      'CREATE ROLE x': 'Forbidden',
      'GRANT WRITE ON GRAPH * TO ann': 'Forbidden',
      'SHOW PRIVILEGES': 'Forbidden',
      'SHOW USER root PRIVILEGES': 'Forbidden',
      'SHOW USER ann PRIVILEGES': 'ok',
    });
    await root.runAll(['CREATE ()', 'RENAME ROLE ann TO lookers', 'CREATE ROLE twin AS COPY OF lookers']);
    expect(
      await column(ann, "SHOW USER PRIVILEGES YIELD role, action WHERE action = 'match' RETURN DISTINCT role"),
    ).toEqual(['lookers']);
    const session = root.driver.session();
    for (const end of ['rollback', 'commit'] as const) {
      const transaction = await session.beginTransaction();
      await transaction.run('DENY TRAVERSE ON GRAPH * TO lookers');
      expect(await ann.value('MATCH (n) RETURN count(n)')).toBe(1n);
      await transaction[end]();
    }
    expect(await ann.value('MATCH (n) RETURN count(n)')).toBe(0n);
    const late = await session.beginTransaction();
    await late.run('GRANT ROLE twin TO ann');
    await root.runAll(['DROP ROLE twin', 'DROP ROLE lookers']);
    await expect(late.commit()).rejects.toThrow('meanwhile');
    await session.close();
    expect(await ann.value('SHOW CURRENT USER YIELD roles')).toEqual(['PUBLIC']);
  });

  test('roles and limits survive a restart, and a backup', async () => {
    const [data, restored, backup] = [scratchFolder(), scratchFolder(), join(scratchFolder(), 'all.backup')];
    const first = await startGuarded({ data });
    await first.userWith('ann', 'GRANT MATCH {*} ON GRAPH * NODES Open');
    await first.root.runAll(['CREATE (:Open), (:Closed)', 'ALTER DATABASE neo4j SET OPTION storeBytes 9000000']);
    await mustRun(process.execPath, [
      magpieCommand,
      'backup',
      '-a',
      first.root.uri,
      '-u',
      'root',
      '-p',
      password,
      backup,
    ]);
    await first.close();
    await mustRun(process.execPath, [magpieCommand, 'restore', '--data', restored, backup]);
    for (const folder of [data, restored]) {
      const again = await startGuarded({ data: folder });
      expect(await again.logIn('ann').value('MATCH (n) RETURN count(n)')).toBe(1n);
      expect(await again.root.value('SHOW DATABASE neo4j YIELD options')).toEqual({ storeBytes: 9000000n });
      await again.close();
    }
  });
});

describe('tenants', () => {
  test('one reaches only its own database, by any way', async () => {
    await root.runAll([
      'CREATE DATABASE shop',
      'CREATE DATABASE bank',
      'USE bank CREATE ({pin: 1})',
      'REVOKE ACCESS ON HOME DATABASE FROM PUBLIC',
    ]);
    const ann = await server.userWith('ann', 'GRANT ALL ON DATABASE shop', 'GRANT ALL ON GRAPH *');
    await expectVerdicts(ann, {
      'USE shop CREATE (:Item)': 'ok',
      'USE shop CREATE INDEX FOR (n:Item) ON n.id': 'ok',
      'RETURN 1': 'Forbidden',
      'USE bank MATCH (n) RETURN n': 'Forbidden',
      'EXPLAIN USE bank MATCH (n) RETURN n': 'Forbidden',
      'USE bank CREATE INDEX FOR (n:A) ON n.b': 'Forbidden',
      'USE bank SHOW INDEXES': 'Forbidden',
    });
    const nested = await ann
      .rows(
        "USE shop CALL apoc.periodic.iterate('USE bank MATCH (n) RETURN n.pin AS pin', 'CREATE (:Loot {pin: pin})', {})",
      )
      .catch(String);
    expect([nested, await root.value('USE shop MATCH (n:Loot) RETURN count(n)')]).toEqual([
      expect.stringMatching(/not allowed|USE/),
      0n,
    ]);
    expect(await column(ann, 'SHOW DATABASES YIELD name')).toEqual(['shop', 'system']);
    const overHttp = async (database: string) => {
      const headers = { 'content-type': 'application/json', authorization: `Basic ${btoa(`ann:${password}`)}` };
      const body = JSON.stringify({ statement: 'MATCH (n) RETURN count(n)' });
      return (
        await fetch(`${server.root.server.httpUri}/db/${database}/query/v2`, { method: 'POST', headers, body })
      ).text();
    };
    expect([await overHttp('shop'), await overHttp('bank')]).toEqual([
      expect.stringContaining('[[1]]'),
      expect.stringContaining('Security.Forbidden'),
    ]);
    await root.runAll(['DROP DATABASE shop', 'CREATE DATABASE shop']);
    expect(await verdict(ann, 'USE shop RETURN 1')).toBe('Forbidden');
  });

  test('a database has limits of its own, which a client cannot lift', async () => {
    await root.run('CREATE DATABASE shop OPTIONS {queryMemoryBytes: 1000000, storeBytes: 2000000}');
    const ann = await server.userWith('ann', 'GRANT ALL ON DATABASE *', 'GRANT ALL ON GRAPH *');
    const sorting = 'UNWIND range(1, 200000) AS i WITH toString(i) AS s ORDER BY s RETURN count(DISTINCT s)';
    await expectVerdicts(ann, {
      [sorting]: 'ok',
      [`CYPHER thread=main USE shop ${sorting}`]: 'MemoryPoolOutOfMemoryError',
      'USE shop UNWIND range(1, 1000) AS i CREATE ({i: i})': 'ok',
      "USE shop UNWIND range(1, 5000) AS i CREATE ({text: apoc.text.repeat('x', 1000)})": 'OutOfMemoryError',
      'ALTER DATABASE shop REMOVE OPTION storeBytes': 'Forbidden',
    });
    await root.runAll([
      'ALTER DATABASE shop SET OPTION storeBytes 1',
      'ALTER DATABASE shop REMOVE OPTION queryMemoryBytes',
    ]);
    await expectVerdicts(ann, {
      'USE shop CREATE ()': 'OutOfMemoryError',
      'USE shop MATCH (n) DELETE n': 'ok',
      [`USE shop ${sorting}`]: 'ok',
    });
    await root.run('ALTER DATABASE shop SET OPTION transactionTimeoutMs $ms', { ms: 50n });
    const session = ann.driver.session({ database: 'shop' });
    await expect(session.run('CALL apoc.util.sleep(60000)', {}, { timeout: 0 })).rejects.toThrow('timeout of 50 ms');
    await session.close();
    expect(await verdict(root, "ALTER DATABASE shop SET OPTION storeBytes 'much'")).toBe('ArgumentError');
  });
});

describe('privileges', () => {
  test('each part of WRITE is its own', async () => {
    await root.run('CREATE (:A {x: 1, y: 1})-[:R {x: 1}]->(:B)-[:S]->(:A:B:Tag)');
    const ann = await server.userWith(
      'ann',
      'GRANT MATCH {*} ON GRAPH *',
      'GRANT CREATE ON GRAPH * ELEMENTS A, New, R',
      'GRANT DELETE ON GRAPH * ELEMENTS A, R',
      'GRANT SET PROPERTY {x, z} ON GRAPH * NODES A',
      'DENY SET PROPERTY {*} ON GRAPH * NODES B',
      'GRANT SET LABEL Tag ON GRAPH *',
      'GRANT CREATE NEW LABEL ON DATABASE *',
    );
    await expectVerdicts(ann, {
      'CREATE (:A {x: 2})-[:R]->(:New)': 'ok',
      'CREATE (:A:B)': 'Forbidden',
      'CREATE ()': 'Forbidden',
      'CREATE (:A {y: 2})': 'Forbidden',
      'CREATE (:A {z: 2})': 'Forbidden',
      'CREATE (:A)-[:S]->(:A)': 'Forbidden',
      'MERGE (:B {x: 9})': 'Forbidden',
      'MATCH (n:A&!B) SET n.x = 3, n:Tag': 'ok',
      'MATCH (n:A:B) SET n.x = 3': 'Forbidden',
      'MATCH (n {y: 1}) SET n = {x: 1}': 'Forbidden',
      'MATCH (n {y: 1}) REMOVE n.y': 'Forbidden',
      'MATCH ()-[r:R]->() SET r.x = 2': 'Forbidden',
      'MATCH (n:Tag) REMOVE n:Tag': 'Forbidden',
      'MATCH (n:A:B) DETACH DELETE n': 'Forbidden',
      'MATCH (n:New) DETACH DELETE n': 'Forbidden',
      'MATCH (n {y: 1}) DETACH DELETE n': 'ok',
      "CALL apoc.create.node(['B'], {})": 'Forbidden',
      'CREATE INDEX FOR (n:A) ON n.x': 'Forbidden',
    });
    expect(await root.value('MATCH (n) RETURN count(n)')).toBe(4n);
  });

  test('writes leave hidden data alone, and tell nothing of it', async () => {
    await root.runAll([
      "CREATE (:P {id: 1, ssn: 'zz'})-[:HIDDEN]->(:P {id: 2, ssn: 'zz'})",
      'CREATE CONSTRAINT FOR (p:P) REQUIRE (p.id, p.ssn) IS UNIQUE',
      "CALL apoc.trigger.add('audit', 'UNWIND $createdNodes AS n WITH n WHERE n:Batch MATCH (p:P {id: 1}) CREATE (:Audit {ssn: p.ssn})', {})",
    ]);
    const ann = await server.userWith(
      'ann',
      'GRANT ALL ON GRAPH *',
      'GRANT NAME ON DATABASE *',
      'DENY READ {ssn} ON GRAPH *',
      'DENY TRAVERSE ON GRAPH * ELEMENTS HIDDEN, Audit',
    );
    expect(countersOf(await ann.run('MATCH (p {id: 1}) SET p = {id: 1}'))).toEqual({ propertiesSet: 1 });
    expect((await ann.failure('MATCH (p {id: 2}) SET p.id = 1')).message).toMatch(
      /^Another entity already exists[^z]*$/,
    );
    expect(await verdict(ann, 'MATCH (p {id: 1}) DETACH DELETE p')).toBe('ConstraintValidationFailed');
    expect(countersOf(await ann.run('MATCH (p {id: 2}) REMOVE p.ssn'))).toEqual({});
    expect(
      await ann.value(
        'UNWIND range(1, 3) AS i CALL (i) { CREATE (:Batch) } IN TRANSACTIONS OF 1 ROW WITH count(*) AS c MATCH (n) RETURN count(n)',
      ),
    ).toBe(5n);
    expect(
      await ann.value(
        "CALL apoc.periodic.iterate('MATCH (n:Batch) RETURN n', 'DELETE n', {}) YIELD total MATCH (n) RETURN count(n)",
      ),
    ).toBe(2n);
    expect(await column(root, 'MATCH (n) RETURN n.ssn ORDER BY n.id')).toEqual(['zz', null, 'zz', 'zz', 'zz']);
  });

  test('restricted writers wait for each other, and a transaction reads its own writes', async () => {
    await root.run('CREATE (:Counter {n: 0}), (:Secret)');
    const ann = await server.userWith(
      'ann',
      'GRANT ALL ON GRAPH *',
      'GRANT NAME ON DATABASE *',
      'DENY TRAVERSE ON GRAPH * NODES Secret',
    );
    const add = async (client: Client) => {
      const session = client.driver.session();
      for (let round = 0; round < 10; round++) {
        await session.executeWrite(async (transaction: any) => {
          const [[n]] = (
            await runIn(transaction, 'MATCH (c:Counter) SET c.n = c.n + 1 CREATE (:Log {n: c.n}) RETURN c.n')
          ).rows;
          expect((await runIn(transaction, 'MATCH (l:Log) RETURN count(DISTINCT l.n)')).rows).toEqual([[n]]);
        });
      }
      await session.close();
    };
    await Promise.all([ann, ann, ann, root].map(add));
    expect(await ann.rows('MATCH (c:Counter) RETURN c.n, COUNT { () }')).toEqual([[40n, 41n]]);
  });

  test('a plan, an estimate or a warning is not shared with other users', async () => {
    await root.runAll(['UNWIND range(1, 500) AS i CREATE (:Secret {id: i})', 'CREATE INDEX FOR (s:Secret) ON s.id']);
    const ann = await server.userWith('ann', 'GRANT MATCH {*} ON GRAPH * NODES Open');
    const explained = async (client: Client) => {
      const { summary } = await client.run('EXPLAIN MATCH (s:Secret) RETURN s');
      return [(summary.plan as any).arguments.EstimatedRows > 100, summary.notifications.length];
    };
    expect([await explained(root), await explained(ann), await explained(root)]).toEqual([
      [true, 0],
      [false, 1],
      [true, 0],
    ]);
  });

  test('indexes, constraints, transactions, EXECUTE and LOAD', async () => {
    writeFileSync(join(importDir, 'a.csv'), '1\n');
    await root.runAll(["CREATE (:A {x: 'zz'}), (:A {x: 'zz'})", 'REVOKE EXECUTE PROCEDURE * ON DBMS FROM PUBLIC']);
    const ann = await server.userWith(
      'ann',
      'GRANT CREATE INDEX ON DATABASE *',
      'GRANT CONSTRAINT ON DATABASE *',
      'GRANT EXECUTE PROCEDURE db.*, apoc.cypher.run, apoc.load.json, apoc.schema.* ON DBMS',
      'DENY EXECUTE PROCEDURE db.label? ON DBMS',
      'DENY EXECUTE FUNCTION apoc.text.*, apoc.cypher.* ON DBMS',
      'DENY LOAD ON ALL DATA',
      'GRANT SHOW TRANSACTION (root) ON DATABASE neo4j',
    );
    await expectVerdicts(ann, {
      'CREATE INDEX mine FOR (n:A) ON n.y': 'ok',
      'DROP INDEX mine': 'Forbidden',
      'SHOW INDEXES': 'Forbidden',
      'CALL apoc.schema.nodes()': 'Forbidden',
      'SHOW CONSTRAINTS': 'ok',
      'CREATE PATH INDEX FOR (:A)-[:R]->(:A)': 'Forbidden',
      'CALL db.ping()': 'ok',
      'CALL db.labels()': 'Forbidden',
      'CALL dbms.components()': 'Forbidden',
      "CALL apoc.cypher.run('CALL db.labels()', {})": 'Forbidden',
      "RETURN APOC.TEXT.CAPITALIZE('a')": 'Forbidden',
      "RETURN apoc.cypher.runFirstColumnSingle('RETURN 1', {})": 'Forbidden',
      'RETURN apoc.coll.sum([1]), toUpper("a")': 'ok',
      "LOAD CSV FROM 'file:///a.csv' AS row RETURN row": 'Forbidden',
      "CALL apoc.load.json('file:///a.csv')": 'Forbidden',
    });
    expect((await ann.failure('CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS UNIQUE')).message).toMatch(
      /does not meet it/,
    );
    const executable =
      "SHOW PROCEDURES EXECUTABLE BY ann YIELD name WHERE name IN ['db.ping', 'db.labels', 'db.clearQueryCaches']";
    expect([await column(ann, executable), await column(root, executable)]).toEqual([['db.ping'], ['db.ping']]);

    const session = root.driver.session();
    await (await session.beginTransaction()).run('RETURN 1');
    const id = await ann.value("SHOW TRANSACTIONS YIELD transactionId, username WHERE username = 'root'");
    const terminate = () => ann.value('TERMINATE TRANSACTION $id YIELD message', { id });
    expect(await terminate()).toBe('Transaction not found.');
    await root.run('GRANT TERMINATE TRANSACTION ON DATABASE * TO ann');
    expect(await terminate()).toBe('Transaction terminated.');
    await session.close().catch(() => {});
  });

  test('a denial holds for an administrator too, who then gets no partial backup and no feed', async () => {
    await root.runAll(['CREATE (:Secret)', 'DENY TRAVERSE ON GRAPH * NODES Secret TO PUBLIC']);
    expect(await root.value('MATCH (n) RETURN count(n)')).toBe(0n);
    await expectVerdicts(root, { 'CALL magpie.backup.graph()': 'Forbidden', 'CALL db.cdc.query()': 'Forbidden' });
    await root.runAll([
      'DENY ACCESS ON DATABASE * TO PUBLIC',
      ...(await column(root, 'SHOW ROLE PUBLIC PRIVILEGES AS REVOKE COMMANDS')),
      'REVOKE ACCESS ON DATABASE * FROM PUBLIC',
    ]);
    expect(await root.value('MATCH (n) RETURN count(n)')).toBe(1n);
  });
});

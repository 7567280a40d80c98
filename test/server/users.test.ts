import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { type ServerOptions, startServer } from '#dist/server/index.js';
import { RawClient } from '../bolt/raw-client.js';
import { names, useServer } from '../bolt/support.js';
import { scratchFolder } from '../support/process.js';
import { basic, outcome } from './support.js';

const auth = { user: 'root', password: 'root password' };

describe('a server with a login', () => {
  const bolt = useServer({ auth, http: { port: 0 }, limits: { failedLogins: 3, loginLockoutMs: 3_600_000 } });
  const as = (user: string, password: string, version?: string) => bolt.logIn(version, {}, basic(user, password));
  const asRoot = () => as(auth.user, auth.password);

  it.each(['4.4', '5.8'])('on Bolt %s refuses a wrong login, closes, and runs nothing behind it', async (version) => {
    for (const token of [{ scheme: 'none' }, { scheme: 'basic' }, basic(`nobody ${version}`, auth.password)]) {
      await expect(bolt.logIn(version, {}, token)).rejects.toThrow('Neo.ClientError.Security.Unauthorized');
    }
    const client = await bolt.negotiate(version);
    const token = basic(auth.user, 'wrong');
    client.send(
      ...((version === '4.4'
        ? [['HELLO', { user_agent: '', ...token }]]
        : [
            ['HELLO', { user_agent: '' }],
            ['LOGON', token],
          ]) as any),
    );
    expect(names(await client.ask(['RESET'], ['RUN', 'CREATE (:Intruder)', {}, {}], ['PULL', { n: -1 }]))).toMatch(
      /^(SUCCESS )?FAILURE CLOSED$/,
    );
    expect(await outcome(await asRoot(), 'MATCH (n:Intruder) RETURN n')).toEqual([]);
  });

  it('gives each role its privileges at once, over Bolt and HTTP alike', async () => {
    const root = await asRoot();
    await outcome(root, "CREATE USER ann SET PASSWORD 'ann password' CHANGE NOT REQUIRED");
    await outcome(root, 'CREATE (:Known)');
    const ann = await as('ann', 'ann password');
    const overHttp = async (statement: string) => {
      const headers = { 'content-type': 'application/json', authorization: `Basic ${btoa('ann:ann password')}` };
      const body = JSON.stringify({ statement });
      return (await fetch(`${bolt.server.httpUri}/db/neo4j/query/v2`, { method: 'POST', headers, body })).status;
    };
    const needs: [number, string][] = [
      [0, 'RETURN 1'],
      [0, 'SHOW CURRENT USER'],
      [0, 'CALL db.ping()'],
      [1, 'MATCH (n) RETURN count(n)'],
      [1, 'CALL db.labels()'],
      [2, 'CREATE (:Known)'],
      [2, "CALL apoc.create.node(['Known'], {})"],
      [3, 'CREATE (:NewLabel)'],
      [4, 'CREATE INDEX IF NOT EXISTS FOR (n:Known) ON (n.key)'],
      [5, 'SHOW USERS'],
      [5, 'SHOW SETTINGS'],
      [5, 'CALL dbms.listConfig()'],
      [5, 'GRANT ROLE reader TO ann'],
      [5, 'CREATE DATABASE annsown IF NOT EXISTS'],
    ];
    for (const [rank, role] of ['PUBLIC', 'reader', 'editor', 'publisher', 'architect', 'admin'].entries()) {
      await outcome(root, 'GRANT ROLE $role TO ann', { role });
      for (const [needed, statement] of needs) {
        const expected = rank >= needed ? [expect.any(Array), 202] : [expect.stringMatching(/^Forbidden/), 403];
        expect([await outcome(ann, statement), await overHttp(statement)], `${role}: ${statement}`).toEqual(expected);
      }
    }
    await outcome(root, 'REVOKE ROLES admin, architect, publisher, editor FROM ann');
    expect(await outcome(ann, 'SHOW CURRENT USER')).toEqual([['ann', ['reader', 'PUBLIC'], false, false, null]]);
    expect(await outcome(ann, 'RETURN 1', {}, { imp_user: 'root' })).toMatch(/^Forbidden/);
    expect(await outcome(root, 'CREATE (:Known)', {}, { imp_user: 'ann' })).toMatch(/^Forbidden.*'ann'/);

    await outcome(root, 'ALTER USER ann SET HOME DATABASE annsown');
    expect((await ann.query('RETURN 1'))[0][1].db).toBe('annsown');
    await outcome(root, 'ALTER USER ann SET STATUS SUSPENDED');
    expect(await outcome(ann, 'RETURN 1')).toMatch(/^AuthorizationExpired/);
    await expect(as('ann', 'ann password')).rejects.toThrow('Unauthorized');
    await outcome(root, "CREATE OR REPLACE USER ann SET PASSWORD 'another ann' CHANGE NOT REQUIRED");
    expect(await outcome(ann, 'RETURN 1')).toMatch(/^AuthorizationExpired/);
  });

  it('lets a new user do nothing but change their password', async () => {
    await outcome(await asRoot(), 'CREATE USER $name SET PASSWORD $password', {
      name: 'bob',
      password: 'first password',
    });
    const bob = await as('bob', 'first password');
    const change = (from: string, to: string) =>
      outcome(bob, 'ALTER CURRENT USER SET PASSWORD FROM $from TO $to', { from, to }, { db: 'system' });
    expect(await outcome(bob, 'RETURN 1')).toMatch(/^CredentialsExpired/);
    expect(await change('a wrong guess', 'second password')).toMatch(/Invalid principal or credentials/);
    expect(await change('first password', 'first password')).toMatch(/cannot be the same/);
    expect(await change('first password', 'second password')).toEqual([]);
    expect(await outcome(bob, 'RETURN 1')).toEqual([[1]]);
    await expect(as('bob', 'first password')).rejects.toThrow('Unauthorized');
    await outcome(await asRoot(), 'RENAME USER bob TO robert');
    expect(await outcome(bob, 'CALL dbms.showCurrentUser() YIELD username')).toEqual([['robert']]);
    await outcome(await asRoot(), 'DROP USER robert');
    expect(await outcome(bob, 'RETURN 1')).toMatch(/^AuthorizationExpired/);
  });

  it.each([
    ["CREATE USER root SET PASSWORD 'long enough'", 'User already exists'],
    ["CREATE USER cy SET PASSWORD 'short'", 'at least 8 characters'],
    ["CREATE USER `a:b` SET PASSWORD 'long enough'", 'illegal characters'],
    ['CREATE USER cy SET PASSWORD $absent', 'ParameterMissing'],
    ["CREATE USER cy SET ENCRYPTED PASSWORD 'no hash'", 'scrypt hash'],
    ['DROP USER root', 'Deleting yourself'],
    ['DROP USER nobody', 'User does not exist'],
    ['REVOKE ROLE admin FROM root', 'without an administrator'],
    ['GRANT ROLE wizard TO root', 'Role does not exist'],
    ['CREATE ALIAS wizard FOR DATABASE neo4j', 'UnsupportedAdministrationCommand'],
  ])('refuses %s', async (statement, message) => {
    expect(await outcome(await asRoot(), statement)).toContain(message);
  });

  it('locks a user out after too many wrong passwords, even if they come at once, and nobody else', async () => {
    const root = await asRoot();
    await outcome(root, "CREATE USER eve SET PASSWORD 'eve password'");
    await Promise.all(Array.from({ length: 10 }, () => as('eve', 'eve password')));
    const guesses = await Promise.all([1, 2, 3, 4, 5].map((guess) => as('eve', `guess ${guess}`).catch(String)));
    expect(
      guesses
        .map((error) => /Unauthorized|RateLimit/.exec(String(error))![0])
        .sort()
        .join(),
    ).toBe('RateLimit,RateLimit,Unauthorized,Unauthorized,Unauthorized');
    await expect(as('eve', 'eve password')).rejects.toThrow('the limit is 3');
    await asRoot();
  });
});

describe('a short lockout', () => {
  const bolt = useServer({ auth, limits: { failedLogins: 1, loginLockoutMs: 200 } });

  it('ends by itself', async () => {
    await expect(bolt.logIn('5.8', {}, basic(auth.user, 'wrong'))).rejects.toThrow('Unauthorized');
    await vi.waitFor(() => bolt.logIn('5.8', {}, basic(auth.user, auth.password)), 10_000);
  });
});

it('keeps users over restarts, and takes the configured login only when it has changed', async () => {
  const data = scratchFolder();
  async function session(options: ServerOptions, token: object, statement = 'SHOW USERS YIELD user, roles') {
    const server = await startServer({ data, port: 0, ...options });
    try {
      const client = await RawClient.logIn(server.uri, '5.8', {}, token);
      return await outcome(client, statement);
    } finally {
      await server.close();
    }
  }
  const users = [['root', ['admin', 'PUBLIC']]];
  await session({ auth }, basic('root', auth.password), "ALTER USER root SET PASSWORD 'changed in Cypher'");
  expect(await session({ auth }, basic('root', 'changed in Cypher'))).toEqual(users);
  await expect(session({}, { scheme: 'none' })).rejects.toThrow('Unauthorized');
  expect(await session({ auth: 'none' }, { scheme: 'none' })).toEqual(users);
  expect(await session({ auth: { user: 'root', password: 'recovered' } }, basic('root', 'recovered'))).toEqual(users);

  const files = readdirSync(data, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const stored = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1')).join();
  expect(stored).toContain('$scrypt$');
  expect(stored).not.toMatch(/root password|changed in Cypher|recovered/);
});

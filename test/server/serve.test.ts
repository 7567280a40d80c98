import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { Command } from 'commander';
import neo4j from 'neo4j-driver';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { defineServeFlags, readServeFlags } from '#dist/cli/commands/serve-flags.js';
import { startServer } from '#dist/server/index.js';
import { magic, RawClient } from '../bolt/raw-client.js';
import { pullAll, run } from '../bolt/support.js';
import { runMagpie, scratchFolder, spawnMagpie } from '../support/index.js';
import { selfSignedCertificate } from './certificate.js';
import { basic, outcome } from './support.js';

describe('flags', () => {
  function read(args: string, environment = {}) {
    const command = new Command();
    defineServeFlags(command);
    return readServeFlags(command.parse(args.split(' ').filter(Boolean), { from: 'user' }), environment);
  }

  it.each<[string, object, object]>([
    ['--listen [::1]:9 --http :8', {}, { host: '::1', port: 9, http: { host: undefined, port: 8 } }],
    ['--listen 9 --http off', { MAGPIE_LISTEN: 'overruled:1' }, { host: undefined, port: 9, http: false }],
    [
      '--transaction-timeout 1.5m',
      { MAGPIE_MAX_MESSAGE_SIZE: '2g' },
      { limits: { transactionTimeoutMs: 90_000, messageBytes: 2 ** 31 } },
    ],
    ['', { MAGPIE_MEMORY: 'false', MAGPIE_DATA: 'here' }, { memory: false, data: 'here' }],
    ['--data here', { MAGPIE_MEMORY: 'true' }, { data: 'here' }],
    ['', { NEO4J_AUTH: 'neo4j/pass/word' }, { auth: { user: 'neo4j', password: 'pass/word' } }],
    ['', { NEO4J_AUTH: 'none' }, { auth: 'none' }],
    ['--load-csv-allow-private', {}, { loadCsvAllowPrivate: true }],
  ])('read "%s" with %j', (args, environment, expected) => {
    expect(read(args, environment)).toMatchObject(expected);
  });

  it.each(['utf8', 'utf16le'] as const)('read PEM files that Windows saved as %s', (encoding) => {
    const file = join(scratchFolder(), 'file.pem');
    writeFileSync(file, '\uFEFFfirst\r\nsecond\r\n', encoding);
    expect(read('', { MAGPIE_TLS_CERT: file, MAGPIE_TLS_KEY: file }).tls?.cert).toBe('first\nsecond\n');
  });

  it.each<[string, object, string]>([
    ['--listen host:99999', {}, '--listen must be HOST:PORT'],
    ['--data here --memory', {}, 'exclude each other'],
    ['--auth basic', {}, "--auth must be 'none'"],
    ['--max-connections 0', {}, 'at least 1'],
    ['--tls-key absent.pem', {}, 'Cannot read the file of --tls-key'],
    ['', { MAGPIE_QUERY_MEMORY: 'plenty' }, 'MAGPIE_QUERY_MEMORY must be a size'],
    ['', { MAGPIE_MEMORY: 'perhaps' }, 'MAGPIE_MEMORY must be true or false'],
    ['', { NEO4J_AUTH: 'no-slash' }, 'NEO4J_AUTH must be user/password'],
  ])('refuse "%s" with %j', (args, environment, message) => {
    expect(() => read(args, environment)).toThrow(message);
  });
});

describe('startServer', () => {
  it.each<[object, string]>([
    [{ memroy: true }, "'memroy' is unknown"],
    [{ port: '7687' }, "'port' must be a port"],
    [{ limits: { connections: -1 } }, "'connections' must be"],
    [{ data: 'here' }, 'exclude each other'],
    [{ host: '0.0.0.0' }, 'needs a login'],
    [{ http: { host: '::', port: 0 } }, 'needs a login'],
    [{ tls: { cert: 'no', key: 'pem' } }, 'certificate or key cannot be used'],
  ])('refuses %j', async (options, message) => {
    await expect(startServer({ memory: true, port: 0, ...options })).rejects.toThrow(message);
  });

  it('frees the data folder when its launch fails, and may be closed twice', async () => {
    const [first, data] = [await startServer({ memory: true, port: 0 }), scratchFolder()];
    const port = Number(new URL(first.uri).port);
    await expect(startServer({ data, port })).rejects.toThrow('already in use');
    await expect(startServer({ data, port: 0, http: { port } })).rejects.toThrow('already in use');
    await Promise.all([first.close(), first.close()]);
    await (await startServer({ data, port })).close();
  });

  it('takes functions and procedures while it runs', async () => {
    const server = await startServer({ memory: true, port: 0 });
    server.registerFunction({ signature: 'my.shout(text :: STRING) :: STRING', call: (text) => `${text}!` });
    server.registerProcedure({ signature: 'my.words() :: (word :: STRING)', call: () => [{ word: 'hey' }] });
    expect(
      await outcome(await RawClient.logIn(server.uri), 'CALL my.words() YIELD word RETURN my.shout(word)'),
    ).toEqual([['hey!']]);
    await server.close();
  });

  it('speaks only TLS once it has a certificate', async () => {
    const tls = selfSignedCertificate();
    const server = await startServer({ memory: true, host: 'localhost', port: 0, http: { port: 0 }, tls });
    const certificateFile = join(scratchFolder(), 'cert.pem');
    writeFileSync(certificateFile, tls.cert);
    const trust = {
      encrypted: true,
      trust: 'TRUST_CUSTOM_CA_SIGNED_CERTIFICATES' as const,
      trustedCertificates: [certificateFile],
    };
    const driver = neo4j.driver(server.uri.replace('bolt+s', 'neo4j'), undefined, trust);
    const { records } = await driver.executeQuery('UNWIND range(1, 3000) AS x RETURN toString(x) + $text', {
      text: 'é'.repeat(100),
    });
    expect(records.map((record) => record.get(0))).toEqual(records.map((_, index) => `${index + 1}${'é'.repeat(100)}`));
    await driver.close();

    const socket = new WebSocket(server.uri.replace('bolt+s', 'wss'), { ca: tls.cert });
    await once(socket, 'open');
    socket.send(Buffer.concat([magic, Buffer.from([0, 0, 8, 5]), Buffer.alloc(12)]));
    expect([...(await once(socket, 'message'))[0]]).toEqual([0, 0, 8, 5]);
    const [response] = await once(get(`${server.httpUri}/health`, { ca: tls.cert }), 'response');
    expect(response.resume().statusCode).toBe(200);
    await expect(RawClient.negotiate(server.uri, '5.8')).rejects.toThrow('refused');
    await server.close();
  });
});

describe('magpie serve', () => {
  it('lets a transaction finish at SIGTERM, ends one that will not, and logs no password', async () => {
    const data = scratchFolder();
    const login = { user: 'neo4j', password: 'hush-first' };
    const server = await spawnMagpie(['--data', data], { login, env: { MAGPIE_SHUTDOWN_GRACE: '2s' } });
    const connect = () => RawClient.logIn(server.uri, '5.8', {}, basic(login.user, login.password));
    const [idle, finishing, stuck] = [await connect(), await connect(), await connect()];
    await outcome(idle, "CREATE USER ann SET PASSWORD 'hush-second'");
    await outcome(idle, "CREATE USER ann SET PASSWORD 'hush-third' oops");
    await expect(RawClient.logIn(server.uri, '5.8', {}, basic('ann', 'hush-fourth'))).rejects.toThrow();
    await finishing.ask(['BEGIN', {}], run('CREATE (:Finished)'), pullAll);
    await stuck.ask(['BEGIN', {}], run('CREATE (:Stuck)'), pullAll);

    const second = await runMagpie(['serve', '--data', data, '--listen', '127.0.0.1:0']);
    expect(second).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(/^magpie: .*(locked|in use).*\n$/) });

    const exited = once(server.child, 'close');
    server.child.kill('SIGTERM');
    expect(await idle.reply()).toEqual(['CLOSED']);
    expect((await finishing.ask(['COMMIT']))[0][0]).toBe('SUCCESS');
    expect([await stuck.reply(), (await exited)[0]]).toEqual([['CLOSED'], 0]);
    await server.close();

    const [ready, ...log] = server.output().trim().split('\n');
    expect(ready).toBe(`Magpie is ready at ${server.uri}`);
    expect(log.map((line) => JSON.parse(line).msg)).toEqual(['Started', 'Administration', 'Login failed', 'Stopping']);
    expect(server.output()).not.toContain('hush');
    const reopened = await startServer({ data, port: 0, auth: 'none' });
    expect(await outcome(await RawClient.logIn(reopened.uri), 'MATCH (n) RETURN labels(n)')).toEqual([[['Finished']]]);
    await reopened.close();
  });

  it('says in one line that its port is taken', async () => {
    const first = await startServer({ memory: true, port: 0 });
    const address = first.uri.replace('bolt://', '');
    const stderr = `magpie: Cannot listen on ${address}: the port is already in use\n`;
    expect(await runMagpie(['serve', '--memory', '--listen', address])).toEqual({ code: 1, stdout: '', stderr });
    await first.close();
  });
});

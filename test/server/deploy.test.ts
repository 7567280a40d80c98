import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { Command } from 'commander';
import { expect, onTestFinished, test, vi } from 'vitest';
import { defineServeFlags, readServeFlags } from '#dist/cli/commands/serve-flags.js';
import { runMagpie, scratchFolder, spawnMagpie } from '../support/index.js';
import { selfSignedCertificate } from './certificate.js';

const folder = scratchFolder();
const config = join(folder, 'magpie.conf');

function read(contents: string | Buffer | null, args: string[] = [], environment = {}) {
  if (contents !== null) writeFileSync(config, contents);
  const command = new Command();
  defineServeFlags(command);
  return readServeFlags(command.parse(args, { from: 'user' }), { MAGPIE_CONFIG: config, ...environment });
}

test('a file gives flags, below the command line and the environment', () => {
  writeFileSync(join(folder, 'auth'), 'ann/a #secret\r\n');
  const text =
    '# Ours\r\n\r\n listen=:1 # Bolt\r\nhttp = :2\r\nlog-level = warn\r\ndata = "my #1"\r\nauth-file = auth\r\nauto-index\r\n--query-memory = 1m';
  const expected = {
    port: 9,
    http: { port: 8 },
    logLevel: 'warn',
    data: join(folder, 'my #1'),
    auth: { user: 'ann', password: 'a #secret' },
    autoIndex: {},
    limits: { queryMemoryBytes: 2 ** 20 },
  };
  for (const contents of [text, `\ufeff${text}`, Buffer.from(`\ufeff${text}`, 'utf16le')]) {
    expect(read(contents, ['--listen', ':9'], { MAGPIE_HTTP: ':8' })).toMatchObject(expected);
  }
  expect(read(text, [], { MAGPIE_MEMORY: 'true' })).toMatchObject({ memory: true, port: 1 });
  expect(read(null, ['--config', join(import.meta.dirname, '../../deploy/magpie.conf')])).toMatchObject({ port: 7687 });
});

test.each([
  ['\nlisen = :1', "line 2: 'lisen' is no flag"],
  ['listen: 1', 'line 1: expected name = value'],
  ['data =', 'line 1: expected name = value'],
  ['data', "'data' needs a value"],
  ['memory\nmemory = false', "line 2: 'memory' is set twice"],
  ['config = other.conf', "'config' is no flag"],
  ['query-memory = lots', /query-memory in .*, line 1 must be/],
  ['data = a\nmemory', 'exclude each other'],
  ['auth-file = nowhere', 'Cannot read the file of --auth-file'],
])('the file %j is refused', (contents, message) => expect(() => read(contents)).toThrow(message));

test('a renewed certificate is served on both ports, a broken one is not, and the server stays healthy', async () => {
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const [first, second] = [selfSignedCertificate(), selfSignedCertificate()];
  writeFileSync(cert, first.cert);
  writeFileSync(key, first.key);
  const tls = ['--tls-cert', cert, '--tls-key', key];
  const server = await spawnMagpie([...tls, '--http', '127.0.0.1:0']);
  onTestFinished(() => server.close());
  const httpPort = await vi.waitFor(() => /HTTP is at \S+:(\d+)/.exec(server.output())![1]);
  const ports = [new URL(server.uri).port, httpPort];
  const served = async (port: string) => {
    const socket = connect({ host: '127.0.0.1', port: Number(port), rejectUnauthorized: false });
    await once(socket, 'secureConnect');
    const text = socket.getPeerX509Certificate()!.toString();
    socket.destroy();
    return text;
  };
  const logged = (text: string) => vi.waitFor(() => expect(server.output()).toContain(text), { timeout: 30_000 });

  writeFileSync(cert, second.cert);
  await logged('Keeping the old certificate');
  expect(await Promise.all(ports.map(served))).toEqual([first.cert, first.cert]);
  writeFileSync(key, second.key);
  await logged('Certificate reloaded');
  expect(await Promise.all(ports.map(served))).toEqual([second.cert, second.cert]);

  const health = (...flags: string[]) => runMagpie(['health', '--listen', `127.0.0.1:${ports[0]}`, ...flags]);
  expect(await health(...tls, '--http', `:${httpPort}`)).toMatchObject({ code: 0, stdout: 'ok\n' });
  expect(await health(...tls, '--http', 'off')).toMatchObject({ code: 0 });
  expect(await health('--http', `:${httpPort}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no answer'),
  });
});

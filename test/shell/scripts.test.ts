import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startServer } from '#dist/server/index.js';
import { readScript } from '#dist/cli/shell/script.js';
import { selfSignedCertificate } from '../server/certificate.js';
import { type Client, folderWith, freePort, runMagpie, type RunOptions, startMagpie } from '../support/index.js';

describe('a script is cut into statements and commands', () => {
  const script =
    "// A comment;\n:param a => 1;\nCREATE (n\n:Label {s: 'é;\n:x'}); RETURN 1; /* ;\n:no */\nBEGIN\n//:magpie X;\n//:note\nRETURN 2";
  const items = [
    { kind: 'command', line: 2, text: 'param a => 1' },
    { kind: 'statement', line: 3, text: "CREATE (n\n:Label {s: 'é;\n:x'})" },
    { kind: 'statement', line: 5, text: 'RETURN 1' },
    { kind: 'command', line: 7, text: 'begin' },
    { kind: 'command', line: 8, text: 'magpie X' },
    { kind: 'statement', line: 10, text: 'RETURN 2' },
  ];
  test.each([
    ['LF', Buffer.from(script)],
    ['CRLF and a byte-order mark', Buffer.from(`\ufeff${script.replaceAll('\n', '\r\n')}\r\n`)],
    ['CR', Buffer.from(script.replaceAll('\n', '\r'))],
    ['UTF-16', Buffer.from(`\ufeff${script}`, 'utf16le')],
  ])('with %s, a byte at a time', async (_, bytes) => {
    expect(
      await Readable.from(readScript(Readable.from(Array.from(bytes, (byte) => Buffer.of(byte))))).toArray(),
    ).toEqual(items);
  });
});

test('a command may follow a statement, and parameters may take several lines', async () => {
  const script =
    ":param {a: '}', // }\n  b: 'x;\n:y'};\nRETURN ';:a'; :commit\nRETURN 'x; :b\n';\n:param c => 'open\nRETURN 3;\n:param {d: [";
  expect(await Readable.from(readScript(Readable.from([Buffer.from(script)]))).toArray()).toEqual([
    { kind: 'command', line: 1, text: "param {a: '}', // }\n  b: 'x;\n:y'}" },
    { kind: 'statement', line: 4, text: "RETURN ';:a'" },
    { kind: 'command', line: 4, text: 'commit' },
    { kind: 'statement', line: 5, text: "RETURN 'x; :b\n'" },
    { kind: 'command', line: 7, text: "param c => 'open" },
    { kind: 'statement', line: 8, text: 'RETURN 3' },
    { kind: 'command', line: 9, text: 'param {d: [' },
  ]);
});

test(':connect changes the user, even to one without a role, and a wrong password leaves the old one', async () => {
  const admin = { user: 'neo4j', password: 'admin-secret' };
  const magpie = await startMagpie({ auth: admin }, admin);
  onTestFinished(() => magpie.close());
  await magpie.run("CREATE USER ann SET PASSWORD 'ann secret' CHANGE NOT REQUIRED");
  const who = 'SHOW CURRENT USER YIELD user;';
  const lines = [':param {a:', '1}', ':connect -u ann -p wrong', who, ':disconnect', who];
  const input = [...lines, ':connect --username ann -p "ann secret"', who, 'RETURN $a;', ':sysinfo'].join('\n');
  const args = ['shell', '-a', magpie.uri, '-p', admin.password, '--fail-at-end'];
  const { stdout, stderr } = await runMagpie(args, { input, env: { NEO4J_USERNAME: '' } });
  expect(stdout).toMatch(
    /^user\n"neo4j"\nuser\n"ann"\n\$a\n1\nname, address, role, status, default\n"neo4j".*"online"/,
  );
  expect(stderr).toMatch(/^.*line 3: .*Unauthorized.*\n.*line 6: the shell is not connected.*\n$/);
});

test('a scheme that does not suit the server gets the one that does', async () => {
  const [plain, secured] = [
    await startServer({ memory: true, port: 0 }),
    await startServer({ memory: true, port: 0, tls: selfSignedCertificate() }),
  ];
  onTestFinished(async () => void (await Promise.all([plain.close(), secured.close()])));
  const failure = async (scheme: string, { uri }: { uri: string }) =>
    (await runMagpie(['shell', '-a', uri.replace(/^[^:]+/, scheme), 'RETURN 1'])).stderr;
  expect(await failure('bolt+s', plain)).toContain('use bolt://');
  expect(await failure('bolt', secured)).toContain('use bolt+s://');
  expect(await failure('neo4j+s', secured)).toMatch(/not trusted \(\w+\).*NODE_EXTRA_CA_CERTS.*bolt\+ssc/);
});

test('--driver-version needs no server', async () => {
  expect((await runMagpie(['shell', '--driver-version'])).stdout).toMatch(/^Neo4j Driver \d+\.\d+\.\d+\n$/);
});

describe('magpie shell', () => {
  let magpie: Client;
  beforeAll(async () => {
    magpie = await startMagpie();
  });
  afterAll(() => magpie.close());
  const shell = (args: string[], options: RunOptions = {}) =>
    runMagpie(['shell', ...args], { ...options, env: { NEO4J_URI: magpie.uri } });

  const query = `CREATE p = (:A {k: 1})<-[:T]-() RETURN p, $n AS n, 2.0 AS f, null AS nothing, true AS b,
    '=1+1, "x"' AS s, date('2024-01-31') AS d`;
  const formatted = (format: string) => shell(['--format', format, '-P', 'n => 9007199254740993', query]);

  test('plain is the format of cypher-shell', async () => {
    expect((await formatted('auto')).stdout).toBe(
      'p, n, f, nothing, b, s, d\n(:A {k: 1})<-[:T]-(), 9007199254740993, 2.0, NULL, TRUE, "=1+1, \\"x\\"", 2024-01-31\n',
    );
  });

  test('in CSV a formula stays text', async () => {
    expect((await formatted('csv')).stdout).toBe(
      'p,n,f,nothing,b,s,d\n(:A {k: 1})<-[:T]-(),9007199254740993,2.0,,true,"\'=1+1, ""x""",2024-01-31\n',
    );
  });

  test('in JSON an integer keeps its digits', async () => {
    const { stdout } = await formatted('json');
    expect(stdout).toContain('"n":9007199254740993,"f":2.0');
    const p = { nodes: [{ labels: ['A'], properties: { k: 1 } }, { labels: [] }], relationships: [{ type: 'T' }] };
    expect(JSON.parse(stdout)).toMatchObject([{ p, nothing: null, b: true, s: '=1+1, "x"', d: '2024-01-31' }]);
  });

  test('a failure names its file and line, stops the script, and rolls its transaction back', async () => {
    const cwd = folderWith({
      'main.cypher': 'CREATE (:Kept);\n:source inner.cypher\nCREATE (:Lost);',
      'inner.cypher': ':begin\nCREATE (:Lost);\n\n// Here.\nRETURN\n  missing;\n:commit',
    });
    const { code, stderr } = await shell(['-f', 'main.cypher'], { cwd });
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/^inner.cypher, line 5: Neo.ClientError.Statement.SyntaxError: .*missing/),
    ]);
    expect(await magpie.rows('MATCH (n:Kept|Lost) RETURN labels(n)')).toEqual([[['Kept']]]);
  });

  test('--fail-at-end goes on, but never outside a transaction that has failed', async () => {
    const input = ':begin\nRETURN 1/0;\nCREATE (:Lost);\n:commit\n:nonsense\nMATCH (n:Lost) RETURN count(n) AS lost';
    const { code, stdout, stderr } = await shell(['--fail-at-end'], { input });
    expect([code, stdout, stderr.match(/line \d/g)]).toEqual([
      1,
      'lost\n0\n',
      ['line 2', 'line 3', 'line 4', 'line 5'],
    ]);
  });

  test('a transaction that is left open is a failure', async () => {
    expect(await shell([], { input: ':begin\nCREATE (:Lost);' })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('without :commit'),
    });
  });

  test('a file in a code page is refused before any of it runs, and read once that is named', async () => {
    const cwd = folderWith({ latin: Buffer.from("CREATE (:Town);\nMATCH (t:Town) SET t.name = 'Köln';", 'latin1') });
    expect((await shell(['-f', 'latin'], { cwd })).stderr).toMatch(
      /^latin, line 2: the encoding is not UTF-8.*--encoding/,
    );
    await shell(['-f', 'latin', '--encoding', 'latin1'], { cwd });
    expect(await magpie.rows('MATCH (t:Town) RETURN t.name')).toEqual([['Köln']]);
  });

  test("a password reaches neither the server's query log nor the driver's log", async () => {
    const cwd = folderWith({});
    const logging = await startMagpie({ queryLog: { file: join(cwd, 'query.log') } });
    const input = `:param pw => 'hunter2' + "hunter2"
      :param {users: [{name: 'bob', key: 'hunter2again'}]}
      CREATE USER ann SET PASSWORD $pw;
      RETURN 'Done' AS state;
      CREATE USER bob SET PASSWORD
      'hunter2again' oops;`;
    const args = ['shell', '-a', logging.uri, '--log', 'driver.log'];
    const { stdout } = await runMagpie(args, { cwd, input }).finally(() => logging.close());
    const logs = ['query.log', 'driver.log'].map((name) => readFileSync(join(cwd, name), 'utf8')).join('');
    expect([stdout, logs]).toEqual(['state\n"Done"\n', expect.stringMatching(/CREATE USER bob[^]*S: FAILURE/)]);
    expect(logs).not.toContain('hunter2');
  });

  test('a server that is not there is one line', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    expect(await shell(['-a', address, 'RETURN 1'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^magpie: cannot connect to bolt:.*\n$/),
    });
  });
});

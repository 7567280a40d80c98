import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { addressFilter } from '#dist/server/load-csv/addresses.js';
import { csvSource } from '#dist/server/load-csv/index.js';
import { type Client, scratchFolder, startMagpie } from '../support/index.js';
import { savedForms, zipOf } from './saved-files.js';

const root = scratchFolder();
const importDir = join(root, 'import');
let magpie: Client;
beforeAll(async () => {
  mkdirSync(importDir);
  magpie = await startMagpie({ importDir });
});
afterAll(() => magpie.close());

async function load(content: string | Buffer, { headers = 'WITH HEADERS', options = '', suffix = '' } = {}) {
  writeFileSync(join(importDir, 'table.csv'), content);
  return (
    await magpie.rows(`LOAD CSV ${headers} FROM 'file:///table.csv${suffix}' AS row ${options} RETURN row`)
  ).flat();
}

const clean = 'name,born,town\nJosé,1964,Köln\nZoë,1967,Åre\n';
const cleanRows = [
  { name: 'José', born: '1964', town: 'Köln' },
  { name: 'Zoë', born: '1967', town: 'Åre' },
];

describe('files that Neo4j reads', () => {
  test.each([
    ['a,b\n1,\n"",""\n1\n1,2,3\n', [['a', 'b'], ['1', null], ['', ''], ['1'], ['1', '2', '3']]],
    [
      'a, b\n 1 , "y"\n',
      [
        ['a', ' b'],
        [' 1 ', ' "y"'],
      ],
    ],
    ['x"y","x""y","p\\"q","x\\\\y",p\\"q', [['x"y"', 'x"y', 'p"q', 'x\\y', 'p\\"q']]],
    ['"x\ny","p\r\nq"\n', [['x\ny', 'p\r\nq']]],
    ['a\n\n  \n3', [['a'], ['  '], ['3']]],
    ['', []],
  ])('%j gives its lists', async (text, rows) => expect(await load(text, { headers: '' })).toEqual(rows));

  test.each([
    [
      'a,b\n1\n1,2,3\n',
      [
        { a: '1', b: null },
        { a: '1', b: '2' },
      ],
    ],
    ['a,a\n1,2\n', [{ a: '2' }]],
    [
      ',name\n0,x\n1,y\n',
      [
        { '': '0', name: 'x' },
        { '': '1', name: 'y' },
      ],
    ],
    ['tags\na;b\nc;d\n', [{ tags: 'a;b' }, { tags: 'c;d' }]],
    [
      'a,b\nx,y\n\np,q\n1,2\n',
      [
        { a: 'x', b: 'y' },
        { a: 'p', b: 'q' },
        { a: '1', b: '2' },
      ],
    ],
    [
      'a,b\nx,y\n\np,q,r\n',
      [
        { a: 'x', b: 'y' },
        { a: 'p', b: 'q' },
      ],
    ],
    ['Source:,us\n\nname,town,pet\nAnn,Kiel,cat\n', [{ name: 'Ann', town: 'Kiel', pet: 'cat' }]],
    ['# Exported: today\n# Source: us\nname,town\nAnn,Kiel\n', [{ name: 'Ann', town: 'Kiel' }]],
    ['#name,town\nAnn,Kiel\n', [{ '#name': 'Ann', town: 'Kiel' }]],
    ['a,b', []],
  ])('%j gives its maps', async (text, rows) => expect(await load(text)).toEqual(rows));

  test('linenumber() counts records, across batches', async () => {
    await load(`n\n\n${Array.from({ length: 30_000 }, (_, n) => `"${n}\n"`).join('\n')}`, {
      options: 'WITH row LIMIT 1',
    });
    const query = `LOAD CSV WITH HEADERS FROM 'file:///table.csv' AS row
      WITH linenumber() - toInteger(trim(row.n)) AS offset RETURN offset, count(*)`;
    expect(await magpie.rows(query)).toEqual([[2n, 30_000n]]);
  });

  test('FIELDTERMINATOR is never second-guessed', async () => {
    expect(await load('a;b\n1;2\n', { options: "FIELDTERMINATOR ','" })).toEqual([{ 'a;b': '1;2' }]);
  });
});

describe('files as people save them', () => {
  test.each(savedForms(clean))('%s', async (_, content) => expect(await load(content)).toEqual(cleanRows));

  test('a padded name can still be spelled as Neo4j needs it', async () => {
    await load('a, b\n1, 2');
    const query = "LOAD CSV WITH HEADERS FROM 'file:///table.csv' AS row RETURN row.b, row.` b`, row[' b']";
    expect(await magpie.rows(query)).toEqual([['2', '2', '2']]);
  });

  test('a code page is read once it is named', async () => {
    const latin = Buffer.from(`${clean}\x80,0,\x93x\x94`, 'latin1');
    await expect(load(latin)).rejects.toThrow(/line 2: the encoding is not UTF-8.*#encoding=windows-1252/);
    expect(await load(latin, { suffix: '#encoding=windows-1252' })).toEqual([
      ...cleanRows,
      { name: '€', born: '0', town: '“x”' },
    ]);
  });

  test.each([
    ['semicolons without a header', 'a;b\n1;2\n', '', /separator seems to be ";".*FIELDTERMINATOR ';'/],
    ['what may be a title', 'Members\nname,town\nAnn,Kiel\n', 'WITH HEADERS', /line 1: .*If this line is a title/],
    ['a title of two lines', 'Members\nBy name\nname,town\nAnn,Kiel\n', 'WITH HEADERS', /line 1: .*is a title/],
    ['an open quote', 'a,b\n1,"x\n2,y\n', '', /line 2, column 2: the quote .* is never closed/],
    ['text after a quote', 'a,b\n"x"y,2\n', '', /line 2, column 1: a closing quote is followed by "y"/],
    ['a cut gzip', gzipSync(clean).subarray(0, 30), '', /damaged or cut short/],
    ['a workbook', zipOf({ '[Content_Types].xml': '<x/>' }), '', /workbook/],
    [
      'a changed zip',
      Buffer.concat([zipOf({ a: 'x,y' }).subarray(0, 36), zipOf({ a: 'x,z' }).subarray(36)]),
      '',
      /checksum is wrong/,
    ],
    ['two files in a zip', zipOf({ a: clean, b: clean }), '', /must hold one file/],
  ])('%s is refused by name', async (_, content, headers, message) => {
    await expect(load(content, { headers })).rejects.toMatchObject({
      code: 'Neo.ClientError.Statement.ExternalResourceFailed',
      message: expect.stringMatching(message),
    });
  });
});

describe('the import folder', () => {
  beforeAll(() => {
    mkdirSync(join(root, 'import-private'));
    mkdirSync(join(importDir, 'a folder'));
    for (const file of ['secret.csv', 'import-private/secret.csv']) writeFileSync(join(root, file), 'secret');
    writeFileSync(join(importDir, 'a folder', 'é 100%.csv'), 'inside');
    symlinkSync(join(root, 'secret.csv'), join(importDir, 'link.csv'));
    symlinkSync(root, join(importDir, 'up'));
    symlinkSync(join(importDir, 'a folder'), join(importDir, 'alias'));
  });
  const query = 'LOAD CSV FROM $url AS row RETURN row[0]';

  test.each(['file:///a folder/é 100%.csv', 'file:/a%20folder/%C3%A9%20100%25.csv', 'file:///alias/é 100%.csv'])(
    'has %s',
    async (url) => {
      expect(await magpie.value(query, { url })).toBe('inside');
    },
  );

  test.each([
    'file:///../secret.csv',
    'file:///%2e%2e/secret.csv',
    'file:///..%2fsecret.csv',
    'file:///..%2fimport-private%2fsecret.csv',
    'file:///link.csv',
    'file:///up/secret.csv',
    'file:///link.csv%00',
    `file://${root}/secret.csv`,
  ])('has no %s', async (url) => {
    expect((await magpie.failure(query, { url })).message).toMatch(/no such file inside the import folder/);
  });

  test('other URLs, folders, and a server without one are refused', async () => {
    expect((await magpie.failure(query, { url: 'file:///a folder' })).message).toMatch(/not a file/);
    expect((await magpie.failure(query, { url: 'table.csv' })).message).toMatch(/not a URL/);
    expect((await magpie.failure(query, { url: 'data:text/csv,1' })).message).toMatch(/only file, http and https/);
    await expect(gather(csvSource({})('file:///table.csv', false, null))).rejects.toThrow(/--import-dir/);
  });
});

async function gather(batches: AsyncIterable<{ rows: unknown[] }>) {
  const rows = [];
  for await (const batch of batches) rows.push(...batch.rows);
  return rows;
}

/** Every URL of these tests leads to such a server: by its address, or by a name that the mock resolver knows. */
async function serve(listener: RequestListener) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(request.url!);
    listener(request, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { port: (server.address() as AddressInfo).port, requests };
}

describe('the web', () => {
  const loopback = [{ address: '127.0.0.1', family: 4 }];
  const fetchRows = (options: object, url: string) =>
    gather(csvSource({ resolve: async () => loopback, ...options })(url, false, null));

  test('addresses are told apart', () => {
    const refused =
      '127.0.0.1 127.9.9.9 0.0.0.0 10.1.2.3 172.31.0.1 192.168.0.1 169.254.0.1 100.64.0.1 224.0.0.1 :: ::1 fe80::1%eth0 fd00::1 ::ffff:10.0.0.1 ::ffff:7f00:1 64:ff9b::7f00:1 2002:7f00:1:: name';
    expect(refused.split(' ').filter(addressFilter(false))).toEqual([]);
    expect(['203.0.113.7', '172.32.0.1', '2001:db8::1', '::ffff:203.0.113.7'].map(addressFilter(false))).not.toContain(
      false,
    );
    expect(['10.1.2.3', '10.2.0.1'].map(addressFilter(['10.1.0.0/16']))).toEqual([true, false]);
    expect(() => addressFilter(['intranet'])).toThrow(/not an IP address/);
  });

  test('a loopback address is refused in any spelling, and behind a name, before any request', async () => {
    const { port, requests } = await serve((_, response) => response.end('1'));
    for (const host of ['127.0.0.1', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]', 'files.test']) {
      await expect(fetchRows({}, `http://${host}:${port}/`)).rejects.toThrow(/--load-csv-allow-private/);
    }
    const error = await magpie.failure(`LOAD CSV FROM 'http://ann:hunter2@127.0.0.1:${port}/' AS row RETURN row`);
    expect(error.message).toMatch(/\*\*\*@127.0.0.1.*--load-csv-allow-private/);
    expect(requests).toEqual([]);
  });

  test('each redirect is resolved once and checked', async () => {
    const { port, requests } = await serve((request, response) => {
      const location = { '/start': `http://files.test:${port}/data`, '/loop': '/loop', '/file': 'file:///table.csv' }[
        request.url!
      ];
      response
        .writeHead(location ? 302 : request.url === '/data' ? 200 : 404, location ? { location } : {})
        .end(gzipSync('1,2'));
    });
    const url = (path: string) => `http://start.test:${port}${path}`;
    const asked: string[] = [];
    const resolve = async (host: string) =>
      asked.push(host) === 1 ? loopback : [...loopback, { address: '127.0.0.2', family: 4 }];
    await expect(fetchRows({ resolve, allowPrivate: ['127.0.0.1'] }, url('/start'))).rejects.toThrow(
      /files.test is a private/,
    );
    expect([asked, requests]).toEqual([['start.test', 'files.test'], ['/start']]);

    expect(await fetchRows({ allowPrivate: true }, url('/start'))).toEqual([['1', '2']]);
    await expect(fetchRows({ allowPrivate: true }, url('/loop'))).rejects.toThrow(/more than 10 redirects/);
    await expect(fetchRows({ allowPrivate: true, importDir }, url('/file'))).rejects.toThrow(
      /to file: is not followed/,
    );
    await expect(fetchRows({ allowPrivate: true }, url('/other'))).rejects.toThrow(/status 404/);
  });

  test('a download that breaks off is an error, not a shorter file', async () => {
    const { port } = await serve((_, response) =>
      response.writeHead(200, { 'content-length': 100 }).write('1,2\n', () => response.destroy()),
    );
    await expect(fetchRows({ allowPrivate: true }, `http://127.0.0.1:${port}/`)).rejects.toThrow(/Cannot load/);
  });

  test('rows stream, and a query that ends or times out closes its download', async () => {
    const closed: Promise<unknown>[] = [];
    const { port } = await serve((request, response) => {
      closed.push(once(response, 'close'));
      response.write('1,2\n'.repeat(request.url === '/endless' ? 100_000 : 1));
    });
    const allowed = await startMagpie({ loadCsvAllowPrivate: true });
    onTestFinished(() => allowed.close());
    const query = (path: string) => `LOAD CSV FROM 'http://127.0.0.1:${port}/${path}' AS row RETURN row LIMIT 2`;
    expect(await allowed.rows(query('endless'))).toHaveLength(2);
    await expect(allowed.driver.session().run(query('stalled'), {}, { timeout: 300 })).rejects.toMatchObject({
      code: expect.stringContaining('TransactionTimedOut'),
    });
    await Promise.all(closed);
  });
});

import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { runMagpie, scratchFolder, showRows, startMagpie } from '../support/index.js';

const [importDir, outside] = [scratchFolder(), scratchFolder()];
const magpie = await startMagpie({ importDir, allowFileExport: true, loadCsvAllowPrivate: true });
const guarded = await startMagpie({ importDir });
afterAll(() => Promise.all([magpie.close(), guarded.close()]));
beforeEach(() => magpie.clear());

const put = (name: string, content: string | Buffer) => writeFileSync(join(importDir, name), content);
const rowsOf = async (query: string, parameters = {}) =>
  showRows(await magpie.rows(query, parameters), { ordered: true });

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe('apoc.load', () => {
  test.each([
    ['lines', '{"a": 1}\n{"a": "}\\""} // note {\n', ['{a: 1}', `{a: '}"'}`]],
    [
      'a list of maps',
      '\ufeff[\r\n {"a": [1, {"b": 2.0}]},\r\n {"a": 2}\r\n] {"a": 3}',
      ['{a: [1, {b: 2.0}]}', '{a: 2}', '{a: 3}'],
    ],
    ['a list of numbers', '[1, 2] []', ['{result: [1, 2]}']],
    ['gzip', gzipSync('{"a": 9007199254740993}'), ['{a: 9007199254740993}']],
    ['UTF-16', Buffer.from('\ufeff{"a": "é"}', 'utf16le'), ["{a: 'é'}"]],
  ])('reads JSON as %s', async (_, content, rows) => {
    put('in.json', content);
    for (const name of ['in.json', 'file:in.json', 'file:///in.json'])
      expect(await rowsOf('CALL apoc.load.json($name)', { name })).toEqual(rows);
  });

  test.each([
    ['{"a": 1}\n{"a": 2,}', 'a key at line 2'],
    ['[{"a": 1},\n{"a": 2}', 'the list does not end'],
    ['[{"a": 1} {"a": 2}]', 'This is not JSON'],
    ['{"a": "cut', 'the end of the string'],
  ])('names the fault in %j', async (content, message) => {
    put('bad.json', content);
    expect((await magpie.failure("CALL apoc.load.json('bad.json')")).message).toContain(message);
  });

  test('streams a list that is larger than the memory limit', async () => {
    const small = await startMagpie({ importDir, limits: { queryMemoryBytes: 2 << 20 } });
    onTestFinished(() => small.close());
    put(
      'long.json',
      JSON.stringify(Array.from({ length: 50_000 }, (_, id) => ({ id, text: 'a ] or a } '.repeat(6) }))),
    );
    expect(await small.value("CALL apoc.load.json('long.json') YIELD value RETURN sum(value.id)")).toBe(1_249_975_000n);
  });

  test('follows a JSON path and an XPath', async () => {
    put('shop.json', '{"items": [{"n": "a", "price": 5}, {"n": "b", "price": 12.5}]}');
    put('shop.xml', '<shop><item price="5">a</item><item price="12.5">b</item></shop>');
    expect(await rowsOf("CALL apoc.load.jsonArray('shop.json', '$.items[?(@.price > 10)].n')")).toEqual(["['b']"]);
    expect(await rowsOf("CALL apoc.load.xml('shop.xml', '//item[@price > 10]')")).toEqual([
      "{_text: 'b', _type: 'item', price: '12.5'}",
    ]);
  });

  test('reads nothing outside the import folder', async () => {
    writeFileSync(join(outside, 'secret.json'), '{}');
    symlinkSync(join(outside, 'secret.json'), join(importDir, 'link.json'));
    put('entity.xml', `<!DOCTYPE a [<!ENTITY e SYSTEM "file://${outside}/secret.json">]><a>&e;</a>`);
    for (const name of [join(outside, 'secret.json'), `../${outside.split('/').at(-1)}/secret.json`, 'link.json']) {
      expect((await magpie.failure('CALL apoc.load.json($name)', { name })).message).toContain(
        'no such file inside the import folder',
      );
    }
    for (const call of ["load.xml('entity.xml')", "import.graphml('entity.xml', {})"]) {
      expect((await magpie.failure(`CALL apoc.${call}`)).message).toContain('DOCTYPE');
    }
    expect(await magpie.rows("CALL apoc.load.json('link.json', '', {failOnError: false})")).toEqual([]);
  });

  test('asks a private address only if the server allows it', async () => {
    const listener = vi.fn<RequestListener>((_, response) => response.end('{"a": 1}'));
    const url = await serve(listener);
    expect((await guarded.failure('CALL apoc.load.json($url)', { url })).message).toContain('--load-csv-allow-private');
    expect(listener).not.toHaveBeenCalled();
    expect(await rowsOf('CALL apoc.load.json($url)', { url })).toEqual(['{a: 1}']);
  });

  test('sends headers and a body, and keeps them from another site after a redirect', async () => {
    const echo = await serve(async (request, response) =>
      response.end(
        JSON.stringify({ method: request.method, key: request.headers['x-key'], body: await text(request) }),
      ),
    );
    const away = await serve((_, response) => response.writeHead(307, { location: echo }).end());
    const call = "CALL apoc.load.jsonParams($url, {`X-Key`: 'k', method: 'PUT'}, 'hello')";
    expect(await rowsOf(call, { url: echo })).toEqual(["{body: 'hello', key: 'k', method: 'PUT'}"]);
    expect(await rowsOf(call, { url: away })).toEqual(["{body: '', method: 'GET'}"]);
  });
});

describe('apoc.export and apoc.import', () => {
  const graph = `CREATE (a:A:\`B \`\`x\` {key: 1, s: 'say "hi",\\n<&> \\\\ é', l: [1, 2], f: 2.0, ok: true})-[:\`R 1\` {w: 1.5, t: ['a']}]->(b:C {s: ''}), (b)-[:S]->({s: 'z'})`;

  test('writes files only with the flag, and only inside the import folder', async () => {
    symlinkSync(outside, join(importDir, 'away'));
    writeFileSync(join(outside, 'kept.csv'), 'kept');
    symlinkSync(join(outside, 'kept.csv'), join(importDir, 'kept.csv'));
    expect((await guarded.failure("CALL apoc.export.csv.all('out.csv', {})")).message).toContain('--allow-file-export');
    expect((await magpie.failure("CALL apoc.export.csv.all('away/out.csv', {})")).message).toContain(
      'no such folder inside',
    );
    await magpie.runAll(["CALL apoc.export.csv.all('kept.csv', {})", "CALL apoc.export.csv.all('../../up.csv', {})"]);
    expect(readFileSync(join(outside, 'kept.csv'), 'utf8')).toBe('kept');
    expect(readdirSync(importDir)).toContain('up.csv');
    expect(readdirSync(outside)).not.toContain('out.csv');
  });

  test('an export that fails leaves the old file, and no other', async () => {
    put('old.csv', 'old');
    await magpie.failure(
      "CALL apoc.export.csv.query('UNWIND range(60000, 0, -1) AS i RETURN i, 100000 / i', 'old.csv', {})",
    );
    expect(readFileSync(join(importDir, 'old.csv'), 'utf8')).toBe('old');
    await vi.waitFor(() => expect(readdirSync(importDir).filter((name) => name.endsWith('.partial'))).toEqual([]));
  });

  test('a stream comes in batches that add up to the file', async () => {
    const query = "'UNWIND range(1, 5) AS i RETURN i'";
    await magpie.run(`CALL apoc.export.csv.query(${query}, 'five.csv', {})`);
    const rows = await magpie.rows(
      `CALL apoc.export.csv.query(${query}, null, {stream: true, batchSize: 2}) YIELD data, done`,
    );
    expect(rows.map(([, done]) => done)).toEqual([false, false, true]);
    expect(rows.map(([data]) => data).join('')).toBe(readFileSync(join(importDir, 'five.csv'), 'utf8'));
  });

  test.each([
    ["json.all('g.json')", "json('g.json', {cleanup: true})"],
    [
      "json.all('g.json.gz', {jsonFormat: 'JSON_ID_AS_KEYS', compression: 'GZIP'})",
      "json('g.json.gz', {cleanup: true})",
    ],
    ["graphml.all('g.graphml', {useTypes: true})", "graphml('g.graphml', {readLabels: true})"],
  ])('%s is read back whole', async (exporting, importing) => {
    await magpie.runAll([graph, `CALL apoc.export.${exporting}`]);
    const before = await magpie.graph();
    await magpie.clear();
    await magpie.run('CALL apoc.schema.assert({}, {A: [$key], `B ``x`: [$key], C: [$key]})', { key: 'neo4jImportId' });
    await magpie.run(`CALL apoc.import.${importing}`);
    expect(await magpie.graph()).toEqual(before);
  });

  test.each(['UNWIND_BATCH', 'UNWIND_BATCH_PARAMS', 'NONE'])(
    'a Cypher script with %s makes the graph and its schema again',
    async (type) => {
      await magpie.runAll([
        'CREATE CONSTRAINT k FOR (n:A) REQUIRE n.key IS UNIQUE',
        'CREATE INDEX FOR (n:C) ON (n.s)',
        graph,
      ]);
      await magpie.run(
        "CREATE ({t: datetime('2020-01-02T03:04[Europe/Oslo]'), p: point({x: 1, y: 2}), d: [duration('P1D')], n: -1.0 / 0})",
      );
      const state = async () => [await magpie.graph(), await rowsOf('SHOW INDEXES YIELD name')];
      const before = await state();
      await magpie.run(
        "CALL apoc.export.cypher.all('g.cypher', {batchSize: 2, useOptimizations: {type: $type, unwindBatchSize: 2}})",
        { type },
      );
      await magpie.clear();
      expect(await runMagpie(['shell', '-a', magpie.uri, '-f', join(importDir, 'g.cypher')])).toMatchObject({
        code: 0,
      });
      expect(await state()).toEqual(before);
    },
  );

  test('the files of a bulk export are read by apoc.import.csv', async () => {
    await magpie.runAll([
      "CREATE (:P {n: 1, d: date('2020-01-02')})-[:K {w: 0.5}]->(:P {n: 2})",
      "CALL apoc.export.csv.all('b.csv', {bulkImport: true})",
    ]);
    const before = await magpie.graph();
    await magpie.clear();
    await magpie.run("CALL apoc.import.csv([{fileName: 'b.nodes.P.csv'}], [{fileName: 'b.relationships.K.csv'}], {})");
    await magpie.run('MATCH (n)-[r]-() REMOVE n.__csv_id, r.__csv_type');
    expect(await magpie.graph()).toEqual(before);
  });

  test('a header may have spaces around its names, and each line a separator at its end', async () => {
    put('n.csv', 'id:ID , n:int , :LABEL ,\n1,2,A,\n');
    await magpie.run("CALL apoc.import.csv([{fileName: 'n.csv'}], [], {})");
    expect(await magpie.graph()).toEqual(["(:A {id: '1', n: 2})"]);
  });

  test.each([
    [':ID,n:int\n1,2\n2,many\n', "'many' is not a number, in record 3 of n.csv"],
    [':ID,ok:boolean\n1,yes\n2,N\n', "'N' is not a boolean"],
    [':ID;n\n1;2\n', "Give that as the setting 'delimiter'"],
    [':ID\n1\n2,3\n', 'more fields than the header has'],
  ])('an import of %j names the fault and leaves nothing', async (content, message) => {
    put('n.csv', content);
    expect(
      (await magpie.failure("CALL apoc.import.csv([{fileName: 'n.csv', labels: ['N']}], [], {})")).message,
    ).toContain(message);
    expect(await magpie.graph()).toEqual([]);
  });
});

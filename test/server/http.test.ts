// The expected bodies are those of Neo4j 5.26.
import { once } from 'node:events';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { WebSocket } from 'ws';
import { drive, ledger } from '#dist/core/index.js';
import { readJson } from '#dist/server/http/json-reader.js';
import { useServer } from '../bolt/support.js';
import { outcome } from './support.js';

function httpClient(fixture: ReturnType<typeof useServer>, standing: Record<string, string> = {}) {
  return async (path: string, body?: unknown, headers: Record<string, string> = {}, method = 'POST') => {
    const response = await fetch(new URL(path, fixture.server.httpUri), {
      method,
      headers: { 'content-type': 'application/json', ...standing, ...headers },
      body: typeof body === 'object' ? JSON.stringify(body) : (body as string),
    });
    const text = await response.text();
    const isJson = /json|neo4j/.test(response.headers.get('content-type') ?? '');
    return { status: response.status, headers: response.headers, text, json: isJson && JSON.parse(text) };
  };
}

const query = '/db/neo4j/query/v2';
const tx = '/db/neo4j/tx';
const typed = { accept: 'application/vnd.neo4j.query', 'content-type': 'application/vnd.neo4j.query' };
const values = `[1, 2.0, 0.0 / 0.0, 9007199254740993, date('2020-01-02'), localtime('10:00:01.5'),
  datetime('2020-01-02T10:00[Europe/Oslo]'), duration('P1M2DT3.5S'), {k: [null, true, 'é"']}]`;
const entities = 'CREATE p = (a:A {k: 1})<-[r:R {w: 2}]-() RETURN a, r, p';

describe('HTTP without a login', () => {
  const bolt = useServer({
    http: { port: 0 },
    allowedOrigins: ['https://app.example'],
    limits: { messageBytes: 100_000 },
  });
  const post = httpClient(bolt);
  const get = (path: string, headers = {}) => post(path, undefined, headers, 'GET');
  const countOf = async (label: string) =>
    (await outcome(await bolt.logIn(), `MATCH (n:${label}) RETURN count(n)`))[0][0];

  it('serves discovery, health and metrics', async () => {
    const { uri, httpUri } = bolt.server;
    expect((await get('/')).json).toMatchObject({ bolt_direct: uri, query: `${httpUri}/db/{databaseName}/query/v2` });
    expect(await get('/health')).toMatchObject({ status: 200, json: { status: 'ok' } });
    await post(query, { statement: 'UNWIND [1, 2] AS x CREATE (:Measured)' });
    await post(query, { statement: 'nonsense' });
    const { text } = await get('/metrics');
    for (const line of [
      'statements_total 2',
      'failed_statements_total 1',
      'nodes 2',
      'statement_duration_seconds_bucket{le="+Inf"} 2',
    ]) {
      expect(text).toContain(`\nmagpie_${line}\n`);
    }
    expect(text).toContain('process_resident_memory_bytes');
  });

  it('refuses a body whose statement would not run, and commits nothing for it', async () => {
    const statement = 'CREATE (:Misplaced)';
    expect((await post(`${tx}/commit`, { statement })).json.errors).toMatchObject([
      { code: 'Neo.ClientError.Request.InvalidFormat', message: expect.stringContaining('"statements"') },
    ]);
    const { id } = (await post(`${query}/tx`, { statement })).json.transaction;
    expect(await post(`${query}/tx/${id}/commit`, { statements: [{ statement }] })).toMatchObject({
      status: 400,
      text: expect.stringContaining('no field \\"statements\\"'),
    });
    expect((await post(query, { statement, access_mode: 'READ' })).status).toBe(400);
    await post(`${query}/tx/${id}`, undefined, {}, 'DELETE');
    expect(Number(await countOf('Misplaced'))).toBe(0);
  });

  it('refuses a form of answer that it cannot give, before the statement runs', async () => {
    const statement = 'CREATE (:Negotiated)';
    const xml = { accept: 'application/xml' };
    expect((await post(`${tx}/commit`, { statements: [{ statement }] }, xml)).status).toBe(406);
    expect((await post(query, { statement }, { accept: 'application/jsonl' })).status).toBe(406);
    expect(Number(await countOf('Negotiated'))).toBe(0);
    for (const accept of ['text/html, */*;q=0.8', 'application/*', 'application/json; stream=true'])
      expect((await post(query, { statement: 'RETURN 1' }, { accept })).status).toBe(202);
  });

  it.each([
    ['https://foreign.example', 403],
    ['http://localhost.foreign.example', 403],
    ['http://127.0.0.1.foreign.example', 403],
    ['null', 403],
    ['http://localhost:3000', 200],
    ['http://[::1]:3000', 200],
    ['https://app.example', 200],
  ])('gives a page from %s the status %i, on both ports', async (origin, status) => {
    expect((await get('/', { origin })).status).toBe(status);
    expect((await get(bolt.server.uri.replace('bolt', 'http'), { origin })).status).toBe(status);
    expect((await post(`${tx}/commit`, { statements: [] }, { origin })).status).toBe(status);
    const socket = new WebSocket(bolt.server.uri.replace('bolt', 'ws'), { origin });
    expect(
      await once(socket, 'open').then(
        () => 200,
        (error) => Number(/\d+/.exec(error.message)),
      ),
    ).toBe(status);
    socket.terminate();
  });

  describe('the Query API', () => {
    it('writes plain JSON that keeps floats and wide integers', async () => {
      const { status, text } = await post(
        query,
        `{"statement": ${JSON.stringify(`RETURN ${values} AS v, $p AS p`)}, "parameters": {"p": [1, 1.0, 1e2, -9223372036854775808]}}`,
      );
      expect(status).toBe(202);
      expect(text).toContain(
        '{"data":{"fields":["v","p"],"values":[[[1,2.0,"NaN",9007199254740993,"2020-01-02","10:00:01.5","2020-01-02T10:00:00+01:00",' +
          '"P1M2DT3.5S",{"k":[null,true,"é\\""]}],[1,1.0,100.0,-9223372036854775808]]]},"bookmarks":["',
      );
      const { data, counters } = (await post(query, { statement: entities, includeCounters: true })).json;
      const [a, r, p] = data.values[0];
      expect(a).toEqual({ elementId: r.endNodeElementId, labels: ['A'], properties: { k: 1 } });
      expect(p).toEqual([a, r, { elementId: r.startNodeElementId, labels: [], properties: {} }]);
      expect(counters).toMatchObject({
        containsUpdates: true,
        nodesCreated: 2,
        nodesDeleted: 0,
        containsSystemUpdates: false,
      });
    });

    it('reads back the typed JSON that it writes', async () => {
      const made = `${values} + [point({x: 1, y: 2, z: 3}), time('10:00+01:00'), vector([1, 2], 2, FLOAT32), $bytes]`;
      const bytes = { $type: 'Base64', _value: 'AQI=' };
      const [[list]] = (await post(query, { statement: `CYPHER 25 RETURN ${made}`, parameters: { bytes } }, typed)).json
        .data.values;
      expect(list._value.slice(1, 2).concat(list._value[6], list._value[9])).toEqual([
        { $type: 'Float', _value: '2.0' },
        { $type: 'ZonedDateTime', _value: '2020-01-02T10:00:00+01:00[Europe/Oslo]' },
        { $type: 'Point', _value: 'SRID=9157;POINT Z (1.0 2.0 3.0)' },
      ]);
      expect((await post(query, { statement: 'RETURN $list', parameters: { list } }, typed)).json.data.values).toEqual([
        [list],
      ]);
      const bad = { statement: 'RETURN $x', parameters: { x: { $type: 'Integer', _value: '1.5' } } };
      expect((await post(query, bad, typed)).json.errors[0].message).toContain('not a valid Integer');
    });

    it('keeps a transaction open until it commits, fails or is rolled back', async () => {
      const begin = async () =>
        `${query}/tx/${(await post(`${query}/tx`, { statement: 'CREATE (:Queried)' })).json.transaction.id}`;
      const [committed, failed, rolledBack] = [await begin(), await begin(), await begin()];
      expect((await post(committed, { statement: 'CREATE (:Queried)' })).status).toBe(202);
      expect(await countOf('Queried')).toBe(0);
      expect((await post(`${committed}/commit`)).json.bookmarks).toHaveLength(1);
      expect((await post(failed, { statement: 'RETURN 1 / 0' })).status).toBe(400);
      expect((await post(rolledBack, undefined, {}, 'DELETE')).status).toBe(200);
      for (const ended of [committed, failed, rolledBack]) expect((await post(`${ended}/commit`)).status).toBe(404);
      expect(await countOf('Queried')).toBe(2);
    });

    it('puts a late failure after the rows that have gone out', async () => {
      const { json } = await post(query, { statement: 'UNWIND range(50000, 0, -1) AS x RETURN x + 1 / x' });
      expect([json.data.values.length, json.errors[0].message, json.bookmarks]).toEqual([
        50_000,
        '/ by zero',
        undefined,
      ]);
    });

    it('writes huge rows and deep ones whole', async () => {
      const statement =
        'UNWIND [1, 2] AS x RETURN {list: range(x, 30000)}, reduce(deep = [], i IN range(1, 900) | [deep])';
      const { values: rows } = (await post(query, { statement })).json.data;
      expect(rows.map(([{ list }, deep]) => [list.length, list.at(-1), JSON.stringify(deep).length])).toEqual([
        [30_000, 30_000, 1802],
        [29_999, 30_000, 1802],
      ]);
    });

    it('ends the statement of a client that leaves', async () => {
      const client = await bolt.logIn();
      const running = async () => (await outcome(client, 'SHOW TRANSACTIONS')).length - 1;
      const abort = new AbortController();
      const body = JSON.stringify({
        statement: 'UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN sum(a % b)',
      });
      const headers = { 'content-type': 'application/json' };
      fetch(bolt.server.httpUri + query, { method: 'POST', headers, body, signal: abort.signal }).catch(() => {});
      await vi.waitFor(async () => expect(await running()).toBe(1), 20_000);
      abort.abort();
      await vi.waitFor(async () => expect(await running()).toBe(0), 20_000);
    });

    it.each<[number, string, string, unknown, Record<string, string>?]>([
      [400, 'not defined', query, { statement: 'RETURN x' }],
      [400, 'statement cannot be null', query, {}],
      [400, 'at offset 1', query, '{x'],
      [400, '"parameters"', query, { statement: 'RETURN 1', parameters: [] }],
      [400, 'read access mode', query, { statement: 'CREATE ()', accessMode: 'Read' }],
      [400, 'limit of 500', query, '['.repeat(50_000)],
      [404, 'Graph not found', '/db/nowhere/query/v2', { statement: 'RETURN 1' }],
      [404, 'Not Found', `${query}/other`, {}],
      [405, 'Method Not Allowed', '/health', {}],
      [413, 'limit of 100000 bytes', query, ' '.repeat(200_000)],
      [415, 'application/json', query, { statement: 'CREATE ()' }, { 'content-type': 'text/plain' }],
    ])('answers %i and "%s"', async (status, message, path, body, headers) => {
      expect(await post(path, body, headers)).toMatchObject({
        status,
        json: { errors: [{ message: expect.stringContaining(message) }] },
      });
    });
  });

  describe('the transactional endpoint', () => {
    it('writes rows, their meta data, graphs and statistics', async () => {
      const statements = [
        { statement: `RETURN ${values}` },
        { statement: entities, includeStats: true, resultDataContents: ['row', 'graph'] },
        { statement: 'CREATE (n {a: 1}) DELETE n RETURN n' },
      ];
      const { text, json } = await post(`${tx}/commit`, { statements });
      expect(text).toContain('9007199254740993,"2020-01-02","10:00:01.500","2020-01-02T10:00+01:00[Europe/Oslo]"');
      const [{ row, meta, graph }] = json.results[1].data;
      expect(row).toEqual([{ k: 1 }, { w: 2 }, [{ k: 1 }, { w: 2 }, {}]]);
      expect(meta).toMatchObject([
        { type: 'node', deleted: false },
        { type: 'relationship' },
        [meta[0], meta[1], { type: 'node' }],
      ]);
      expect(graph).toMatchObject({
        nodes: [{ labels: ['A'] }, {}],
        relationships: [{ type: 'R', endNode: String(meta[0].id) }],
      });
      expect(json.results[1].stats).toMatchObject({
        contains_updates: true,
        nodes_created: 2,
        relationship_deleted: 0,
      });
      expect(json.results[2].data).toMatchObject([{ row: [{}], meta: [{ deleted: true }] }]);
      expect([json.errors, json.lastBookmarks.length]).toEqual([[], 1]);
    });

    it('commits all statements of a request or none', async () => {
      const statements = ['CREATE (:Batch)', 'UNWIND [1, 0] AS x RETURN 1 / x', 'CREATE (:Batch)'].map((statement) => ({
        statement,
      }));
      const { status, json } = await post(`${tx}/commit`, { statements });
      expect([status, json.results.length, json.errors[0].message, await countOf('Batch')]).toEqual([
        200,
        2,
        '/ by zero',
        0,
      ]);
      await post(`${tx}/commit`, {
        statements: [{ statement: 'UNWIND [1, 2] AS x CALL () { CREATE (:Batch) } IN TRANSACTIONS' }],
      });
      expect(await countOf('Batch')).toBe(2);
    });

    it('keeps a transaction at its location', async () => {
      const statements = [{ statement: 'CREATE (:Located)' }];
      const [first, second, third] = await Promise.all([1, 2, 3].map(() => post(tx, { statements })));
      expect([first.status, first.json.commit]).toEqual([201, `${first.headers.get('location')}/commit`]);
      await post(first.json.commit, { statements });
      await post(second.headers.get('location')!, undefined, {}, 'DELETE');
      expect((await post(third.headers.get('location')!, '{x')).json.errors[0].code).toBe(
        'Neo.ClientError.Request.InvalidFormat',
      );
      for (const { json } of [first, second, third]) expect((await post(json.commit)).status).toBe(404);
      expect(await countOf('Located')).toBe(2);
    });
  });
});

describe('HTTP with a login', () => {
  const bolt = useServer({ http: { port: 0 }, auth: { user: 'root', password: 'with: cölon' } });
  const login = (text: string) => ({ authorization: `Basic ${Buffer.from(text).toString('base64')}` });
  const post = httpClient(bolt, login('root:with: cölon'));

  it('asks for it on both APIs, from any page, and not for health', async () => {
    for (const path of [query, tx, '/db/nowhere/tx']) {
      const { status, headers } = await httpClient(bolt)(path, {});
      expect([status, headers.get('www-authenticate')]).toEqual([401, expect.stringContaining('Basic')]);
    }
    expect((await post(query, { statement: 'RETURN 1' }, login('root:wrong'))).status).toBe(401);
    expect((await post(query, { statement: 'RETURN 1' }, { origin: 'https://foreign.example' })).status).toBe(202);
    expect((await fetch(`${bolt.server.httpUri}/health`)).status).toBe(200);
  });

  it("hides one user's transaction from another", async () => {
    await post(query, { statement: "CREATE USER ann SET PASSWORD 'ann password' CHANGE NOT REQUIRED" });
    const { commit } = (await post(tx)).json;
    expect([(await post(commit, {}, login('ann:ann password'))).status, (await post(commit)).status]).toEqual([
      404, 200,
    ]);
  });
});

it('reads the JSON that JSON.parse reads, and refuses the rest', async () => {
  const limits = { nestingDepth: 100, messageMemoryBytes: 2 ** 30 };
  const plain = (value: any): unknown =>
    value instanceof Map
      ? Object.fromEntries([...value].map(([key, item]) => [key, plain(item)]))
      : Array.isArray(value)
        ? value.map(plain)
        : typeof value === 'bigint'
          ? Number(value)
          : (value?.value ?? value);
  const damage = fc.option(fc.tuple(fc.nat(), fc.constantFrom('', ...' ,:"\\[]{}0-.e')));
  await fc.assert(
    fc.asyncProperty(fc.json({ stringUnit: 'binary' }), damage, async (json, change) => {
      const at = change === null ? 0 : change[0] % json.length;
      const text = change === null ? json : json.slice(0, at) + change[1] + json.slice(at + 1);
      fc.pre(!/\d{19}/.test(text));
      const expected = await Promise.resolve()
        .then(() => JSON.stringify(JSON.parse(text)))
        .catch(() => 'Neo.ClientError.Request.Invalid');
      expect(
        await (async () => drive(readJson(text, limits, ledger)))().then(
          (value) => JSON.stringify(plain(value)),
          (error) => error.code,
        ),
      ).toBe(expected);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

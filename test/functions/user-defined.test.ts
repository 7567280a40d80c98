import { afterAll, beforeAll, expect, test } from 'vitest';
import { userFunction, userProcedure } from '#dist/core/index.js';
import { show, startMagpie } from '../support/index.js';

let server: Awaited<ReturnType<typeof startMagpie>>;

beforeAll(async () => {
  server = await startMagpie({
    functions: [
      {
        signature: 'my.greet(name :: STRING, times = 2 :: INTEGER) :: STRING',
        call: (name, times) => name.repeat(times),
      },
      { signature: 'my.half(value :: FLOAT) :: FLOAT', call: (value) => value / 2 },
      { signature: 'my.same(value :: ANY) :: ANY', call: (value) => value },
      { signature: 'my.describe(node :: NODE) :: MAP', call: ({ labels, properties }) => ({ labels, ...properties }) },
      { signature: 'my.wrong() :: INTEGER', call: () => 'text' },
      {
        signature: 'my.join(text :: STRING, between = "," :: STRING) :: STRING',
        aggregate() {
          let joined = '';
          return {
            add(text, between) {
              if (text === 'bad') throw new RangeError('no such text');
              joined += (joined === '' ? '' : between) + text;
            },
            result: () => joined,
          };
        },
      },
    ],
    procedures: [
      {
        signature: 'my.words(text :: STRING) :: (word :: STRING, at :: INTEGER)',
        async *call(text) {
          for (const [at, word] of text.split(' ').entries()) yield { word, at };
        },
      },
      { signature: 'my.fail()', call: () => Promise.reject(new RangeError('no luck')) },
    ],
  });
});
afterAll(() => server.close());

test('a function gets plain values and defaults, and its signature tells floats from integers', async () => {
  expect(await server.rows("RETURN my.greet('ab'), MY.GREET('c', 3), my.half(4)")).toEqual([['abab', 'ccc', 2]]);
  expect(await server.value('CREATE (n:Port {berths: 2}) RETURN my.describe(n)')).toEqual({
    labels: ['Port'],
    berths: 2n,
  });
});

test('what a function hands back unchanged is the same value', async () => {
  const query = `CREATE p = (a)-[r:R]->() WITH *
    UNWIND [a, r, p, date(), point({x: 1, y: 2}), 9007199254740993, {list: [1.5, null is null]}] AS value
    RETURN collect(my.same(value) = value)`;
  expect(show(await server.value(query))).toBe(show(Array(7).fill(true)));
});

test('a function can aggregate', async () => {
  const texts = "UNWIND ['a', 'bb', 'c', 'a', null] AS text";
  expect(
    await server.rows(`${texts} RETURN size(text) AS n, my.join(text), my.join(DISTINCT text, '+') ORDER BY n`),
  ).toEqual([
    [1n, 'a,c,a', 'a+c'],
    [2n, 'bb', 'bb'],
    [null, 'null', 'null'],
  ]);
  expect(await server.value("CYPHER thread=parallel UNWIND [] AS text RETURN my.join(text) + '!'")).toBe('!');
  await server.rows("CREATE (q:Quay {name: 'q'})-[:TO]->(), (q)-[:TO]->()");
  expect(await server.value('MATCH (q:Quay)-[:TO]->() RETURN my.join(q.name)')).toBe('q,q');
  expect(await server.value("SHOW FUNCTIONS YIELD name, aggregating WHERE name = 'my.join' RETURN aggregating")).toBe(
    true,
  );
  expect(() => userFunction({ signature: 'my.none() :: ANY' })).toThrow('either `call` or `aggregate`');
});

test('a procedure yields objects as rows, and is listed', async () => {
  expect(await server.rows("CALL my.words('a b') YIELD at, word RETURN word, at")).toEqual([
    ['a', 0n],
    ['b', 1n],
  ]);
  expect(await server.value("SHOW PROCEDURES YIELD name, signature WHERE name = 'my.words' RETURN signature")).toBe(
    'my.words(text :: STRING) :: (word :: STRING, at :: INTEGER)',
  );
});

test.each([
  ['CALL my.fail()', 'RangeError: no luck'],
  ["RETURN my.join('bad')", 'RangeError: no such text'],
  ['RETURN my.wrong()', 'Expected INTEGER but got STRING'],
])('%s fails with its cause', async (query, cause) => {
  const { code, message } = await server.failure(query);
  expect([code, message]).toEqual(['Neo.ClientError.Procedure.ProcedureCallFailed', expect.stringContaining(cause)]);
});

test.each([
  ['greet', 'A signature looks like'],
  ['a.b(name) :: STRING', "looks like 'name :: TYPE'"],
  ['a.b(name :: TEXT) :: STRING', "'TEXT' is not a Cypher type"],
  ['a.b(x = one :: STRING) :: STRING', 'written in JSON'],
  ['a.b(x = 1 :: INTEGER, y :: INTEGER) :: STRING', 'must come last'],
])('the signature %s is refused', (signature, reason) => {
  expect(() => userFunction({ signature, call: () => null })).toThrow(reason);
  expect(() => userProcedure({ signature: signature.replace(/ :: STRING$/, ''), call: () => [] })).toThrow(reason);
});

// What is done in a property's cell, or once for each dictionary code, must give what it gives on plain values.
import { describe, expect, test } from 'vitest';
import { toDisplayString } from '#dist/core/index.js';
import { open, rows, run, value } from '../transactions/support.js';
import { openGraph, operatorsOf } from './support.js';

const long = 'x'.repeat(70);
const values = `['', 'a', 'ab', 'abé', 'ab€', '😀b', '${long}', '${long}b', 'ab${long}é', 'ab${long}€', 1, 1.0, 0, -0.0, -7, 2.5,
  0.0 / 0.0, 1.0 / 0.0, 5e-324, 3000000000, 3000000000.0, 9007199254740993, true, [1, 2], [1.0, 2.0], ['a'],
  date('2020-01-31'), date('+999999999-01-01'), null]`;
const each = `UNWIND range(1, 5) AS round UNWIND ${values} AS v`;

const routes = [
  '',
  'CYPHER pause=everywhere ',
  'CYPHER thread=parallel ',
  ...['lateValues', 'memoizeOnCodes', 'groupOnCodes'].map((name) => `CYPHER withoutRewrite=${name} `),
];
const shown = (table: any[][]) => table.map((row) => row.map((item) => toDisplayString(item)).join(' | '));

/** `X` stands for the value. */
const endings = [
  `UNWIND ${values} AS w RETURN X = w, w <> X, X < w, w <= X, X STARTS WITH w, X ENDS WITH w`,
  'RETURN X IS NULL, X = X, CASE WHEN X IS :: STRING THEN size(X) END',
  'RETURN X, count(*), count(X)',
  'RETURN count(DISTINCT X), count(DISTINCT [X, X]), count(DISTINCT {x: X, y: 1}), min(X), max(X)',
  'WITH X AS x RETURN DISTINCT x',
  'RETURN X ORDER BY X LIMIT 90',
  'RETURN X ORDER BY X DESC LIMIT 40',
  "RETURN toUpper(toStringOrNull(X)), toStringOrNull(X) =~ '.*xxxb.*', [i IN [1, 2] | [i, X]], valueType(X)",
  'WITH {x: X, inner: {y: [X]}} AS m RETURN m.x, m.inner.y, m.absent, m IS NULL, m',
  'RETURN size([i IN [X, 1] WHERE i IS NOT NULL]), size([i IN CASE WHEN X = 1 THEN [X] END | i])',
];

test.each(endings)('a stored value behaves as a plain one: %s', async (ending) => {
  const database = await open({ limits: { workers: 2 } });
  await run(database, `${each} CREATE (:N {v: v})`);
  const expected = shown(await rows(database, `CYPHER rewrites=off ${each} ${ending.replaceAll(/\bX\b/g, 'v')}`));
  expect(expected).not.toEqual([]);
  for (const route of routes) {
    const text = `${route}MATCH (n:N) ${ending.replaceAll(/\bX\b/g, 'n.v')}`;
    expect(shown(await rows(database, text)), route).toEqual(expected);
  }
});

test('a string is one group whether or not it has a code', async () => {
  const database = await open();
  // The unique strings use up what the key may add to the dictionary. Another key then gives the last ones their codes.
  await run(database, "UNWIND range(1, 25000) AS i CREATE (:N {v: 'unique ' + i})");
  await run(database, "UNWIND range(24001, 25000) AS i CREATE (:Other {w: 'unique ' + i})");
  await run(database, "UNWIND range(24001, 25000) AS i CREATE (:N {v: 'unique ' + i})");
  const text = 'MATCH (n:N) WITH n.v AS v, count(*) AS c RETURN c, count(*) ORDER BY c';
  expect(await rows(database, text)).toEqual([
    [1, 24_000],
    [2, 1000],
  ]);
});

test("a view's dates are grouped as dates", async () => {
  const database = await openGraph(
    60,
    Array.from({ length: 60 }, (_, start) => ({ type: 'R', start, end: start % 7 })),
  );
  await run(database, "MATCH (n:N) SET n.day = date('2020-01-01') + duration({days: n.k % 3})");
  const pattern = 'MATCH (a:N)-[:R]->(b:N)';
  await run(database, `CREATE MATERIALIZED VIEW days AS ${pattern} RETURN b.k AS k, a.day AS day, count(*) AS c`);
  await run(database, 'CALL db.awaitIndexes()');
  const text = `${pattern} USING VIEW days RETURN a.day AS day, count(*) ORDER BY day`;
  expect(shown(await rows(database, text))).toEqual([1, 2, 3].map((day) => `date('2020-01-0${day}') | 20`));
});

describe('a map of properties', () => {
  const hits = async (database: any, text: string) =>
    (await operatorsOf(database, text)).reduce((sum, operator) => sum + operator.dbHits, 0);

  test('is not built for one entry', async () => {
    const database = await openGraph(100, []);
    const text = 'PROFILE MATCH (n:N) WITH properties(n) AS p WHERE p.k > 97 RETURN p ORDER BY p.k';
    expect(shown(await rows(database, text))).toEqual(['{k: 98}', '{k: 99}']);
    // Only the read of a single property counts as a hit.
    expect(await hits(database, text)).toBe(100 + (await hits(database, `CYPHER withoutRewrite=lateValues ${text}`)));
  });

  test('has its own entries on top of them', async () => {
    const database = await openGraph(1, []);
    const text = 'MATCH (n:N) WITH n {.*, k: null, j: n.k} AS m, n {.*} AS all RETURN m.k, m.j, m.i, all.k, all';
    for (const route of routes)
      expect(shown(await rows(database, route + text))).toEqual(['null | 0 | null | 0 | {k: 0}']);
  });
});

test('an error is raised for a code whose neighbours have results', async () => {
  const database = await open();
  await run(database, "UNWIND range(0, 99) AS i CREATE (:N {v: CASE i WHEN 90 THEN 'never' ELSE '2020-01-31' END})");
  await expect(run(database, 'MATCH (n:N) RETURN count(date(n.v))')).rejects.toThrow('never');
});

test('tables keep the order of first appearance while ids move from a hash table to an array', async () => {
  const database = await open();
  const keys = Array.from({ length: 30_000 }, (_, at) => ((at * 7919) % 20_011) * (at % 5 === 0 ? -1 : 3) + 0);
  expect((await rows(database, 'UNWIND $keys AS k RETURN DISTINCT k', { keys })).flat()).toEqual([...new Set(keys)]);
  const pairs = await value(database, 'UNWIND $keys AS k RETURN count(DISTINCT [k % 700, k % 3])', { keys });
  expect(pairs).toBe(new Set(keys.map((key) => `${key % 700} ${key % 3}`)).size);
});

test.each([8191, 8192, 8193, 16_384, 20_000])('collect keeps %i items of each group in order', async (count) => {
  const database = await open();
  const text = 'UNWIND range(0, 2 * $count - 1) AS i RETURN i % 2 AS odd, collect(i) ORDER BY odd';
  const lists = (await rows(database, text, { count })).map(([, list]) => list.join());
  expect(lists).toEqual([0, 1].map((odd) => Array.from({ length: count }, (_, at) => 2 * at + odd).join()));
});

test('a sort in a subquery starts afresh after a row that left it unfinished', async () => {
  const database = await open();
  const text = `UNWIND [3000, 2, 0, 1500, 40] AS n
    RETURN head(COLLECT { UNWIND range(1, n) AS i WITH i ORDER BY i DESC LIMIT 2000 RETURN i })`;
  expect((await rows(database, text)).flat()).toEqual([3000, 2, null, 1500, 40]);
});

test('only the very text of an element id finds its node', async () => {
  const database = await openGraph(20, [{ type: 'R', start: 0, end: 1 }]);
  const id: string = await value(database, 'MATCH (n:N {k: 12}) RETURN elementId(n)');
  const [prefix, number] = [id.slice(0, id.lastIndexOf(':') + 1), id.split(':')[2]];
  const ids = [id, `${prefix}0${number}`, `${id}.0`, `${id} `, prefix, number, `5${id.slice(1)}`, `4::${number}`];
  const text = 'UNWIND $ids AS id MATCH (n) WHERE elementId(n) = id RETURN id, n.k';
  expect(await rows(database, text, { ids })).toEqual([[id, 12]]);
});

test('arrays for sparse keys, and memos, leave a statement within a small memory limit', async () => {
  const database = await open({ limits: { queryMemoryBytes: 8 << 20 } });
  expect(await value(database, 'UNWIND range(1, 33000) AS i RETURN count(DISTINCT i * 127)')).toBe(33_000);
  await run(database, "UNWIND range(1, 1500) AS i CREATE (:N {v: 'k' + i % 500})");
  const firsts = Array.from({ length: 16 }, (_, at) => `count([i IN range(1, ${300 + at}) | n.v][n.at])`);
  expect(await value(database, `MATCH (n:N) RETURN ${firsts.join(' + ')}`)).toBe(0);
});

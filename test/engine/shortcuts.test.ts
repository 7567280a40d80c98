// Each shortcut must give the rows of the plan without it, and must really save the work.
import { describe, expect, test } from 'vitest';
import { failure, rows, run, value } from '../transactions/support.js';
import { openGraph, operatorNames, operatorsOf, rowsTouched } from './support.js';

const size = 3000;

/** Every node has `day`, which ten share. One in three has `rare`. The first ten are hubs. */
async function graph() {
  const edges = Array.from({ length: size }, (_, k) => ({ type: k % 2 === 0 ? 'A' : 'B', start: k, end: k % 10 }));
  const database = await openGraph(size, [...edges, ...edges.map(({ start, end }) => ({ type: 'C', start, end }))]);
  await run(
    database,
    "MATCH (n:N) SET n.day = n.k / 10, n.kind = n.k % 3, n.rare = [n.k][n.k % 3], n.name = 'n' + n.k + '\\n.'",
  );
  for (const keys of ['n.day', 'n.rare', 'n.kind, n.day']) await run(database, `CREATE INDEX FOR (n:N) ON (${keys})`);
  await run(database, 'CREATE TEXT INDEX FOR (n:N) ON (n.name)');
  await run(database, 'CALL db.awaitIndexes()');
  return database;
}

const shortcuts: Record<string, string[]> = {
  indexOrder: [
    'MATCH (n:N) WHERE n.day > 5 RETURN n.k ORDER BY n.day DESC, n.k LIMIT 15',
    'MATCH (n:N) WHERE n.day > 5 RETURN DISTINCT n.day AS d ORDER BY d DESC LIMIT 3',
    'MATCH (n:N) WHERE n.day > 5 RETURN n.day AS d, sum(n.k) ORDER BY d SKIP 1 LIMIT 3',
    'MATCH (n:N) OPTIONAL MATCH (n)-[:A]->(m) WITH n, collect(m.k) AS ms RETURN n.k, ms ORDER BY n.k DESC LIMIT 5',
    'MATCH (n:N) WHERE n.kind IN [0, 2] RETURN n.k ORDER BY n.day DESC, n.k LIMIT 5',
    'MATCH (n:N) WHERE n.day > $five OR n.day = $five AND n.k > 55 RETURN n.k ORDER BY n.day, n.k LIMIT 8',
    'MATCH (n:N) RETURN n {.k, .day} ORDER BY n.k DESC LIMIT 2',
    'MATCH (n:N) RETURN max(n.rare)',
    'MATCH (n:N) WHERE n.k >= 0 RETURN n.k ORDER BY n.k SKIP 2500 LIMIT 2',
  ],
  completeIndex: ['MATCH (n:N) RETURN n.k ORDER BY n.day, n.k DESC LIMIT 5'],
  pushFilters: [
    'MATCH (n:N) OPTIONAL MATCH (n)-[:A]->(m) WITH n, m WHERE n.k = 8 RETURN m.k',
    'MATCH (n:N)-->(m) WITH n.day AS d, count(m) AS c WHERE d = 8 RETURN c',
    'MATCH (n:N) CALL (n) { MATCH (n)--(m) RETURN max(m.k) AS most } WITH * WHERE n.k = 80 RETURN most',
  ],
  joinPatterns: [
    'MATCH (n:N) WITH n AS m MATCH (m)<-[:A]-(:N {k: 80}) RETURN m.k',
    'MATCH (n:N) UNWIND [5, 6] AS k WITH * WHERE n.k = k RETURN sum(n.day + k)',
  ],
  optionalConditions: [
    'MATCH (n:N) WHERE ($five IS NULL OR n.k = $five) AND ($none IS NULL OR n.day = $none) RETURN n.k',
  ],
  separateBranches: [
    'MATCH (n:N {k: 2}) OPTIONAL MATCH (n)<-[:A]-(a) OPTIONAL MATCH (n)<-[:C]-(c) RETURN count(DISTINCT a), max(c.k)',
  ],
  shortenSubqueries: [
    'MATCH (n:N) WHERE n.k < 10 RETURN n.k, COUNT { (n)<--(m) WHERE m.k > 3 } > 2 ORDER BY n.k',
    'MATCH (n:N) WHERE n.k < 10 RETURN sum(size([(n)<--(m) | m.k]) * 0 + size(head([(n)<--(m) | labels(m)]))) > 0',
  ],
  subqueryOnce: [
    'UNWIND range(1, 30) AS i CALL () { MATCH (n:N) RETURN avg(n.k) AS mean } RETURN sum(i * mean)',
    'UNWIND range(1, 30) AS i RETURN sum(i * size(COLLECT { MATCH (n:N) RETURN max(n.k % 99) }))',
  ],
};

test.each(Object.entries(shortcuts))('%s keeps the rows and saves most of the work', async (rewrite, texts) => {
  const database = await graph();
  const parameters = { five: 5, none: null };
  for (const text of texts) {
    const plain = `CYPHER withoutRewrite=${rewrite} `;
    const work = async (options: string) =>
      (await operatorsOf(database, `${options}PROFILE ${text}`, parameters)).reduce((sum, each) => sum + each.rows, 0);
    const expected = await rows(database, plain + text, parameters);
    expect(expected, text).not.toEqual([]);
    expect(await rows(database, `CYPHER pause=everywhere ${text}`, parameters), text).toEqual(expected);
    expect(await work(''), text).toBeLessThan((await work(plain)) / (rewrite === 'shortenSubqueries' ? 1.5 : 5));
  }
});

test('an order is taken from an index without a condition only while every node is in it', async () => {
  const database = await graph();
  const text = 'MATCH (n:N) RETURN n.k ORDER BY n.day DESC, n.k LIMIT 1';
  expect(await value(database, text)).toBe(2990);
  await run(database, 'MATCH (n:N {k: 7}) REMOVE n.day');
  expect(await value(database, text)).toBe(7);
});

test('a list of nested lists is counted only if building it could raise no error', async () => {
  const database = await graph();
  const text = (inner: string) =>
    `UNWIND [1, {}] AS x MATCH (a:N {k: 2}) RETURN size([(a)<--(b) | b {.*, all: ${inner}}])`;
  expect(await rows(database, text('[(b)-->(c:N) | c.k]'))).toEqual([[600], [600]]);
  expect(await rowsTouched(database, text('[(b)-->(c:N) | c.k]'))).toBeLessThan(1500);
  for (const inner of ['[(b)-->(c) WHERE x:N | c]', '[(b)-->(c) WHERE x | c]', '[(x)-->(c) | c]', '[(b)-->(c) | x.k]'])
    expect(await failure(run(database, text(inner))), inner).toBe('TypeError');
});

test('one text gets the index that suits its values', async () => {
  const database = await graph();
  const text = 'EXPLAIN MATCH (n:N) WHERE n.day >= $day AND n.rare >= $rare RETURN n.k';
  const seekFor = async (day: number, rare: number) => (await operatorsOf(database, text, { day, rare }))[0].details;
  expect(await seekFor(298, 0)).toContain(':N(day)');
  expect(await seekFor(0, 2980)).toContain(':N(rare)');
  expect(await seekFor(299, 3)).toContain(':N(day)');
});

test('a text index that is searched for each row finds what a scan finds', async () => {
  const database = await graph();
  for (const operator of ['CONTAINS', 'ENDS WITH']) {
    const text = `UNWIND ['x', '99\\n.', '\\n', '.\\nn1', '.\\n', 'n29', '', '.', null, 1, '0'] AS part
      MATCH (n:N) USING INDEX n:N(name) WHERE n.name ${operator} part RETURN part, count(*), sum(n.k)`;
    expect((await operatorNames(database, text)).join()).toMatch(/NodeIndex(Contains|EndsWith)Scan/);
    expect(await rows(database, text)).toEqual(await rows(database, `CYPHER propertyIndexes=off ${text}`));
  }
});

test('hints choose the index, the scan and the join', async () => {
  const database = await graph();
  const [pattern, rest] = ['MATCH (a:N)-[:A]->(b:N)<-[:C]-(c:N)', 'WHERE a.k = 8 AND a.day >= 0 RETURN sum(c.k)'];
  const expected = await rows(database, `${pattern} ${rest}`);
  const hints = {
    'INDEX a:N(day)': 'NodeIndexSeekByRange',
    'SCAN a:N': 'NodeByLabelScan',
    'JOIN ON b': 'NodeHashJoin',
  };
  for (const [hint, operator] of Object.entries(hints)) {
    expect(await operatorNames(database, `${pattern} ${rest}`)).not.toContain(operator);
    expect(await operatorNames(database, `${pattern} USING ${hint} ${rest}`)).toContain(operator);
    expect(await rows(database, `${pattern} USING ${hint} ${rest}`)).toEqual(expected);
  }
});

describe('in a statement that writes', () => {
  test('a queue reads only its first rows', async () => {
    const database = await graph();
    const text = 'MATCH (n:N) WHERE n.day >= 0 WITH n ORDER BY n.day, n.k LIMIT 2 SET n.day = -1 RETURN n.k';
    expect(await rowsTouched(database, text)).toBeLessThan(50);
    expect(await rows(database, text)).toEqual([[2], [3]]);
  });

  test('a batch of MERGEs without an index is linear, and sees its own changes', async () => {
    const database = await graph();
    const text =
      'UNWIND range(0, 1999) AS i CALL (i) { MERGE (w:W {v: i % 1000}) SET w.v = i % 1000 + 1000 * (i % 2) }';
    expect(await rowsTouched(database, text)).toBeLessThan(20_000);
    expect(await rows(database, 'MATCH (w:W) RETURN count(*), count(DISTINCT w.v)')).toEqual([[1500, 1000]]);
  });

  test.each([
    'CASE WHEN i = 100 THEN null ELSE coalesce(n.KEY, []) + CASE WHEN i = 200 THEN 0.5 ELSE i END END',
    'coalesce(n.KEY, $start) + CASE i WHEN 100 THEN null WHEN 150 THEN [] WHEN 200 THEN 0.5 ELSE size(coalesce(n.KEY, []) + $start) END',
    "coalesce(n.KEY, []) + CASE WHEN i % 50 = 0 THEN ['a', 'b'] ELSE toString(i) END",
  ])('a list that grows row by row is stored as if each row had stored it: %s', async (list) => {
    const database = await graph();
    const outcome = async (options: string, key: string) => {
      const { rows, summary } = await run(
        database,
        `CYPHER ${options} UNWIND range(1, 300) AS i MATCH (n:N {k: i % 3})
         SET n.${key} = ${list.replaceAll('KEY', key)}
         RETURN DISTINCT n.${key}, $start`,
        { start: Array(20).fill(1) },
      );
      return [rows, summary.counters.propertiesSet];
    };
    expect(await outcome('', 'a')).toEqual(await outcome('withoutRewrite=deferLists', 'b'));
  });
});

test('a list is counted only if nothing but its size is read', async () => {
  const database = await graph();
  const start = 'MATCH (n:N)-->(m) WITH m.k AS k, collect(DISTINCT n.rare) AS list';
  const collects = async (text: string) =>
    (await operatorsOf(database, `EXPLAIN ${text}`)).some(({ details }) => details.includes('collect('));
  const ends = {
    'WHERE size(list) > 3 RETURN k, size(list) ORDER BY k': false,
    'WITH k, list AS other RETURN sum(COUNT { UNWIND range(1, size(other)) AS i RETURN i })': false,
    'RETURN k, size(list), list[0] IS NULL ORDER BY k': true,
    'WITH DISTINCT list RETURN sum(size(list))': true,
    'WITH list, count(*) AS groups RETURN max(groups), min(size(list))': true,
    'CALL (list) { RETURN list AS same } RETURN sum(size(same + list))': true,
  };
  for (const [end, isCollected] of Object.entries(ends)) {
    const text = `${start} ${end}`;
    expect(await collects(text), text).toBe(isCollected);
    expect(await rows(database, text), text).toEqual(await rows(database, `CYPHER rewrites=off ${text}`));
  }

  const view = 'MATCH (n:N)-[:A]->(m) RETURN m, count(DISTINCT n.day) AS days';
  await run(database, `CREATE MATERIALIZED VIEW AS ${view}`);
  await run(database, 'CALL db.awaitIndexes()');
  const text = 'MATCH (n:N)-[:A]->(m) WITH m, collect(DISTINCT n.day) AS days RETURN m.k, size(days) ORDER BY m.k';
  expect((await operatorsOf(database, `EXPLAIN ${text}`)).map(({ operatorType }) => operatorType)).toContain(
    'ViewScan',
  );
  expect(await rows(database, text)).toEqual(await rows(database, `CYPHER pathIndexes=off ${text}`));
});

test('a pattern starts at its seek even if the neighbours there are hubs', async () => {
  const hubs = Array.from({ length: size }, (_, k) => ({ type: 'A', start: k, end: k % 10 }));
  const far = Array.from({ length: 8 * size }, (_, k) => ({ type: 'B', start: k % 10, end: (k * 7) % size }));
  const database = await openGraph(size, [...hubs, ...far]);
  const text = 'MATCH (:N {k: 77})-[:A]->(hub:N)-[:B]->(m) RETURN DISTINCT hub, m';
  expect((await operatorsOf(database, `EXPLAIN ${text}`)).map(({ operatorType }) => operatorType)).not.toContain(
    'NodeByLabelScan',
  );
});

test('many searches of a text index find what a scan does', async () => {
  const database = await graph();
  for (const operator of ['CONTAINS', 'ENDS WITH']) {
    const text = `UNWIND range(0, 150) AS i WITH [i + '', 'n' + i, i + '\\n.', 'n' + i + '\\n.', '.\\nn' + i][i % 5] AS sought
      MATCH (n:N) WHERE n.name ${operator} sought RETURN sought, count(*), sum(n.k) ORDER BY sought`;
    expect(await operatorNames(database, text)).not.toContain('NodeByLabelScan');
    const expected = await rows(database, `CYPHER propertyIndexes=off ${text}`);
    expect(expected.length).toBeGreaterThan(50);
    expect(await rows(database, text)).toEqual(expected);
  }
});

test('a text index that is searched again and again follows writes, rollbacks and other databases', async () => {
  const [database, other] = [await graph(), await graph()];
  const text = "MATCH (n:N) WHERE n.name CONTAINS 'n299' RETURN count(*)";
  const counts = async (source: any) => {
    const found = new Set();
    for (let search = 0; search < 20; search++) found.add(await value(source, text));
    return [...found];
  };
  expect(await counts(database)).toEqual([11]);
  await run(database, "MATCH (n:N {k: 5}) SET n.name = 'also n299'");
  expect([await counts(database), await counts(other)]).toEqual([[12], [11]]);
  const transaction = await database.begin();
  await run(transaction, 'MATCH (n:N {k: 299}) DETACH DELETE n');
  expect([await counts(transaction), await counts(database)]).toEqual([[11], [12]]);
  await transaction.rollback();
  expect(await counts(database)).toEqual([12]);
});

test('a percentile of many numbers is the one that sorting gives', async () => {
  const database = await graph();
  for (const number of ['n.k * 7919 % 1009', 'n.kind', '-n.k / 3.5', 'abs(n.k - 1500)', '7']) {
    const sorted = await value(database, `MATCH (n:N) WITH ${number} AS x ORDER BY x RETURN collect(x)`);
    for (const fraction of [0, 0.013, 0.5, 0.99, 1]) {
      const found = await value(database, `MATCH (n:N) RETURN percentileDisc(${number}, ${fraction})`);
      expect(found).toEqual(sorted[Math.max(0, Math.ceil(fraction * size) - 1)]);
    }
  }
});

test('an expansion that leaps over long stretches without its label loses no neighbour', async () => {
  const database = await openGraph(1, []);
  await run(database, 'UNWIND range(1, 50000) AS k CREATE (:Far {k: k})');
  await run(database, 'MATCH (n:Far) WHERE n.k IN [8191, 8192, 24576, 24577, 49999] OR 33000 < n.k < 33100 SET n:Near');
  await run(
    database,
    'MATCH (hub:N), (n:Far) WHERE n.k % 17 = 0 OR n:Near CREATE (hub)-[:A]->(n), (hub)-[:A]->(n), (hub)<-[:A]-(n)',
  );
  const text = 'MATCH (hub:N)-[:A]-(n:Near) USING SCAN hub:N RETURN count(*), sum(n.k)';
  expect(await rows(database, text)).toEqual(await rows(database, 'MATCH (n:Near) RETURN 3 * count(*), 3 * sum(n.k)'));
});

import { expect, test } from 'vitest';
import { parse, upgradeSyntax } from '#dist/grammar/index.js';

const load = "LOAD CSV FROM 'file:///a.csv' AS row";

test.each([
  [
    'CREATE CONSTRAINT ON (n:A) ASSERT n.k IS UNIQUE',
    'CREATE CONSTRAINT IF NOT EXISTS FOR (n:A) REQUIRE n.k IS UNIQUE',
  ],
  [
    'create constraint c IF NOT EXISTS on (n:A) assert (n.a, n.b) is node key',
    'create constraint c IF NOT EXISTS FOR (n:A) REQUIRE (n.a, n.b) is node key',
  ],
  [
    'CREATE CONSTRAINT ON ()-[r:R]-() ASSERT exists(r.k)',
    'CREATE CONSTRAINT IF NOT EXISTS FOR ()-[r:R]-() REQUIRE (r.k) IS NOT NULL',
  ],
  ['CREATE INDEX ON :`A b`(k, l)', 'CREATE INDEX IF NOT EXISTS FOR (n:`A b`) ON (n.k, n.l)'],
  [
    "CREATE BTREE INDEX i FOR (n:A) ON (n.k) OPTIONS {indexProvider: 'native-btree-1.0'}",
    'CREATE RANGE INDEX i FOR (n:A) ON (n.k) ',
  ],
  [
    'MATCH (n {k: {k}}) WHERE NOT exists(n.a) = { 0 } RETURN n {k}',
    'MATCH (n {k: $k}) WHERE NOT (n.a IS NOT NULL) = $0 RETURN n {k}',
  ],
  ['CREATE (n:A {props}) RETURN n LIMIT {most}', 'CREATE (n:A $props) RETURN n LIMIT $most'],
  [
    'RETURN extract(x IN filter(y IN {ys} WHERE exists(y.k)) | toInt(x.k))',
    'RETURN [x IN [y IN $ys WHERE (y.k IS NOT NULL)] | toInteger(x.k)]',
  ],
  [
    'MATCH p = (a)-->() RETURN size((a)-->()), size(rels(p))',
    'MATCH p = (a)-->() RETURN COUNT { (a)-->() }, size(relationships(p))',
  ],
  [
    `USING PERIODIC COMMIT 50 ${load} CREATE ({k: toInt(row[0])}) // done`,
    `${load} CALL { WITH row CREATE ({k: toInteger(row[0])}) } IN TRANSACTIONS OF 50 ROWS`,
  ],
  [
    `USING PERIODIC COMMIT\n${load} WITH row WHERE row[0] > '' MERGE ({k: row[0]})`,
    `${load} CALL { WITH row WITH row WHERE row[0] > '' MERGE ({k: row[0]}) } IN TRANSACTIONS OF 1000 ROWS`,
  ],
  ...[
    'WITH row SKIP 1 CREATE ()',
    'WITH DISTINCT row[0] AS k CREATE ()',
    'WITH count(*) AS c CREATE ()',
    'CREATE (n) RETURN n',
  ].map((rest) => [`USING PERIODIC COMMIT ${load} ${rest}`, `${load} ${rest}`]),
])('%s is upgraded', (old, modern) => {
  const { text, changes } = upgradeSyntax(old);
  expect(text).toBe(modern);
  expect(changes).not.toEqual([]);
  expect(() => parse(text)).not.toThrow();
});

test.each([
  "RETURN '{p} exists(n.k) ASSERT' // {q}",
  'MATCH (a)-->{2}(b) WHERE exists((a)-->()) RETURN a {k}, b {.k}, size([1])',
  'MATCH (n) WITH n, 1 AS k CALL { RETURN 1 AS x } RETURN n {k}',
  'RETURN exists(',
])('%s stays as it is', (text) => {
  expect(upgradeSyntax(text)).toEqual({ text, changes: [], dropped: null });
});

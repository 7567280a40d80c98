import { readdirSync, readFileSync } from 'node:fs';
import { parse as parseCsv } from 'csv-parse/sync';
import { CypherSyntaxError, normalize, parse } from '#dist/grammar/index.js';
import { dataPath } from '../support/data.js';

/** The error of a text, or null if it parses. Any other kind of error is thrown on. */
export function refusal(text: string, options = {}): CypherSyntaxError | null {
  try {
    parse(text, options);
    return null;
  } catch (error) {
    if (error instanceof CypherSyntaxError) return error;
    throw error;
  }
}

export const clausesOf = (text: string, options = {}) => (parse(text, options).body as any).query.clauses;

class Float {
  constructor(readonly value: number) {}
}

export const normalized = (text: string) => normalize(text, (value) => new Float(value));

function valueOf(node: any): unknown {
  if (node.kind === 'list') return node.elements.map(valueOf);
  if (node.kind === 'map') return new Map(node.entries.map(({ key, value }) => [key.name, valueOf(value)]));
  if (node.kind === 'unary' && node.operator === '-') {
    const operand = valueOf(node.operand);
    return operand instanceof Float
      ? new Float(-operand.value)
      : typeof operand === 'bigint'
        ? -operand
        : 0 - Number(operand);
  }
  return node.kind === 'float' ? new Float(node.value) : node.kind === 'null' ? null : node.value;
}

function isConstant(node: any, values: readonly unknown[]): boolean {
  if (node.kind === 'list') return node.elements.every((element) => isConstant(element, values));
  if (node.kind === 'map') return node.entries.every(({ value }) => isConstant(value, values));
  if (node.kind === 'unary') return node.operator === '-' && ['integer', 'float'].includes(node.operand.kind);
  return ['null', 'boolean', 'integer', 'float', 'string', 'constant'].includes(node.kind);
}

/** A tree without offsets, in which each constant is its value, whether it was lifted or not. */
export function meaningOf(node: any, values: readonly unknown[] = []): any {
  if (typeof node !== 'object' || node === null) return node;
  if (Array.isArray(node)) return node.map((child) => meaningOf(child, values));
  if (node.kind === 'liftedLiteral') {
    const value = values[node.index];
    const kind =
      value instanceof Float
        ? 'float'
        : typeof value === 'number' || typeof value === 'bigint'
          ? 'integer'
          : 'constant';
    return { kind, value: value instanceof Float ? value.value : value };
  }
  const fields = Object.entries(node).filter(([key]) => !/^(start|end|operatorStart)$/.test(key));
  const plain: any = Object.fromEntries(fields.map(([key, child]) => [key, meaningOf(child, values)]));
  if (!isConstant(plain, values)) return plain;
  const value = valueOf(plain);
  if (value instanceof Float) return { kind: 'float', value: value.value };
  return { kind: typeof value === 'number' || typeof value === 'bigint' ? 'integer' : 'constant', value };
}

export function text2cypherQueries(): string[] {
  const rows: any[] = parseCsv(readFileSync(dataPath('text2cypher', 'text2cypher_gpt4turbo.csv')), { columns: true });
  return rows.map(({ cypher }) => cypher);
}

/** The TCK's queries that are no outlines and expect no syntax error. */
export function tckQueries(): string[] {
  const files = readdirSync(dataPath('tck'), { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.feature'),
  );
  return files
    .flatMap((name) =>
      readFileSync(dataPath('tck', name), 'utf8')
        .replace(/^\s*#.*/gm, '')
        .split(/\n\s*Scenario/),
    )
    .filter((scenario) => !scenario.includes('SyntaxError') && !scenario.startsWith(' Outline'))
    .flatMap((scenario) => [...scenario.matchAll(/"""\n([^]*?)"""/g)].map(([, query]) => query));
}

/** Valid statements that between them use most of the grammar. */
export const samples = [
  "MATCH (a:A:B {id: 1})<-[r:X|Y*1..3 {w: 2.5}]-(b), p = shortestPath((a)-[*]-(c)) WHERE a.name STARTS WITH 'x' RETURN DISTINCT a.x AS x, count(*) AS n ORDER BY n DESC SKIP 1 LIMIT 2",
  'MATCH p = ANY SHORTEST (a IS A&!B) ((x)-[:R]->(y) WHERE x.n < y.n){1,3} (b:$($l)) USING INDEX a:A(id) RETURN p',
  'UNWIND [{a: 1, b: [2, -3.0e2]}, null] AS row MERGE (n:N {a: row.a}) ON CREATE SET n += row, n:New ON MATCH SET n.c = n.c + 1 REMOVE n.x, n:Old',
  'WITH [x IN range(1, 9) WHERE x % 2 = 0 | x ^ 2] AS xs RETURN reduce(s = 0, x IN xs | s + x) AS s, any(x IN xs WHERE x IS :: INTEGER | FLOAT), xs[1..], {k: "v"} AS m',
  "MATCH (n) WHERE EXISTS { (n)-->(:A) } AND NOT (n)<--() RETURN n {.a, .*, b: [(n)--(m) | m.x]}, CASE n.a WHEN 1, > 5 THEN 'a' ELSE trim(BOTH 'x' FROM n.b) END AS c UNION ALL RETURN 1, 2 AS c",
  "LOAD CSV WITH HEADERS FROM 'file:///a.csv' AS line FIELDTERMINATOR ';' CALL (line) { CREATE (:L {v: line.v}) } IN 2 CONCURRENT TRANSACTIONS OF 10 ROWS ON ERROR CONTINUE",
  'CALL db.labels() YIELD label AS l WHERE l <> $`odd name` FOREACH (i IN [1] | DETACH DELETE n) /* done */ FINISH;',
  'CYPHER 25 LET a = s"x{1 + 2}" FILTER a IS NOT NULL FOR b IN [a] RETURN b NEXT WHEN b = 1 THEN { RETURN 1 AS c } ELSE RETURN 2 AS c',
  'EXPLAIN SHOW RANGE INDEXES YIELD name, type AS t ORDER BY name WHERE t = 1 RETURN name',
  "CREATE PATH INDEX staff IF NOT EXISTS FOR (:P)-[:W]->(c:C) WHERE c.active = true OPTIONS {maintenance: 'smt'}",
  'CREATE CONSTRAINT c FOR ()-[r:T]-() REQUIRE r.x IS :: LIST<STRING NOT NULL>',
  "ALTER USER bob IF EXISTS SET PASSWORD 'secret' CHANGE NOT REQUIRED SET STATUS SUSPENDED",
];

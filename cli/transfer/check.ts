// Verifies a database's indexes and constraints by Cypher, which works on an open database and over Bolt alike.
import { checkGraph, type Database } from '../../core/index.js';
import { localRows } from '../../server/catalog/index.js';
import { nameLiteral, stringLiteral } from '../client/literals.js';
import { formatCount } from '../progress.js';

export type Query = (text: string) => Promise<unknown[][]>;

export interface Findings {
  /** What was looked at, such as `3 indexes`. */
  readonly checked: string[];
  readonly faults: string[];
}

type Target = [entityType: string, labelsOrTypes: string[], properties: string[]];

function match([entityType, [token], keys]: Target): { pattern: string; token: string; properties: string[] } {
  const name = nameLiteral(token);
  const pattern = entityType === 'NODE' ? `MATCH (e:${name})` : `MATCH ()-[e:${name}]->()`;
  return { pattern, token: name, properties: keys.map((key) => `e.${nameLiteral(key)}`) };
}

/** The test is wrapped in `all()` so that the planner cannot answer it from an index. */
const allPresent = (properties: readonly string[]): string => `all(value IN [${properties}] WHERE value IS NOT NULL)`;

async function checkRangeIndex(query: Query, target: Target): Promise<string | null> {
  const { pattern, token, properties } = match(target);
  const hint = `USING RANGE INDEX e:${token}(${target[2].map(nameLiteral)})`;
  const indexed = `${pattern} ${hint} WHERE ${properties.map((property) => `${property} IS NOT NULL`).join(' AND ')}`;
  const tally = 'RETURN count(*) AS entries, sum(id(e)) AS ids';
  // One statement, so that both halves read one snapshot.
  const [found, expected] = await query(
    `${indexed} ${tally} UNION ALL ${pattern} WHERE ${allPresent(properties)} ${tally}`,
  );
  return found.join() === expected.join()
    ? null
    : `its ${found[0]} entries are not the ${expected[0]} that a scan finds`;
}

async function checkIndex(query: Query, [name, type, state, failure, ...target]: unknown[]): Promise<string | null> {
  if (state === 'FAILED') return `it has failed: ${String(failure)}`;
  if (type === 'RANGE') return checkRangeIndex(query, target as Target);
  if (type !== 'PATH' && type !== 'REACHABILITY' && type !== 'VIEW') return null;
  const [[, missing, extra]] = await query(`CALL magpie.index.verify(${stringLiteral(name as string)})`);
  return Number(missing) + Number(extra) === 0 ? null : `${missing} entries are missing and ${extra} are extra`;
}

async function checkConstraint(query: Query, [, type, propertyType, ...target]: unknown[]): Promise<string | null> {
  const { pattern, properties } = match(target as Target);
  const present = allPresent(properties);
  const violations: [applies: RegExp, rest: string][] = [
    [/UNIQUENESS|KEY/, `WHERE ${present} WITH [${properties}] AS values, count(*) AS copies WHERE copies > 1`],
    [/EXISTENCE|KEY/, `WHERE NOT ${present}`],
    [/_TYPE$/, `WHERE ${properties[0]} IS NOT :: ${String(propertyType)}`],
  ];
  for (const [, rest] of violations.filter(([applies]) => applies.test(type as string))) {
    const [[count]] = await query(
      `${/VECTOR|UUID/.test(String(propertyType)) ? 'CYPHER 25 ' : ''}${pattern} ${rest} RETURN count(*)`,
    );
    if (Number(count) > 0) return `it has ${formatCount(Number(count), 'violation')}`;
  }
  return null;
}

export async function checkSchema(query: Query): Promise<Findings> {
  const faults: string[] = [];
  const target = 'entityType, labelsOrTypes, properties';
  // An index that has failed makes this throw, and is reported below.
  await query('CALL db.awaitIndexes(86400)').catch(() => {});
  const indexes = await query(`SHOW INDEXES YIELD name, type, state, failureMessage, ${target} WHERE type <> 'LOOKUP'`);
  const constraints = await query(`SHOW CONSTRAINTS YIELD name, type, propertyType, ${target}`);
  for (const [kind, rows, check] of [
    ['index', indexes, checkIndex],
    ['constraint', constraints, checkConstraint],
  ] as const) {
    for (const row of rows) {
      const fault = await check(query, row).catch((error: Error) => `it could not be checked: ${error.message}`);
      if (fault !== null) faults.push(`the ${kind} ${nameLiteral(row[0] as string)}: ${fault}`);
    }
  }
  return {
    checked: [formatCount(indexes.length, 'index', 'indexes'), formatCount(constraints.length, 'constraint')],
    faults,
  };
}

/** Also checks the store's own structures against each other. */
export async function checkDatabase(database: Database): Promise<Findings> {
  const graph = database.snapshot();
  const checked = [formatCount(graph.nodeCount, 'node'), formatCount(graph.relationshipCount, 'relationship')];
  const faults = checkGraph(graph);
  graph.release();
  if (faults.length > 0) return { checked, faults };
  const schema = await checkSchema((text) => localRows(database, text));
  return { checked: [...checked, ...schema.checked], faults: schema.faults };
}

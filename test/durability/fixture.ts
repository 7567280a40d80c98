// A small data folder and a backup of each format, kept for good. For a new format: npx tsx test/durability/fixture.ts
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import { FORMAT_VERSION } from '#dist/core/durability/index.js';
import { type Client, magpieCommand, mustRun, runIn, scratchFolder, show, spawnMagpie } from '../support/index.js';

export const login = { user: 'neo4j', password: 'fixture password' };
export const fixturePath = (file: string) => fileURLToPath(new URL(`formats/${file}`, import.meta.url));

const everyValue = `{small: 7, negative: -2147483648, large: 9007199254740991, largest: 9223372036854775807, half: 0.5,
  whole: 3.0, hugeWhole: 1e15, tiny: 4.9e-324, minusZero: -0.0, nan: 0.0 / 0.0, yes: true, no: false, empty: '',
  latin: 'café', wide: '日本 🐦', long: reduce(text = '', n IN range(1, 40) | text + n), bytes: $bytes, none: [],
  integers: [1, 9223372036854775807], floats: [1.0, 2.5], strings: ['a', 'é'], booleans: [true],
  date: date('2020-02-29'), time: time('12:34:56.789+01:00'), localTime: localtime('23:59'),
  dateTime: datetime('2020-06-01T12:00[Europe/Oslo]'), offset: datetime('1900-01-01T00:00:00.000000001-03:30'),
  localDateTime: localdatetime('2020-06-01T12:00'), duration: duration('P1Y2M3DT4.5S'), dates: [date('0001-01-01')],
  flat: point({x: 1, y: 2}), globe: point({longitude: 10, latitude: 60, height: 5})}`;

/** Run once before a clean stop, for the checkpoint, and once before a kill, for the log. */
const statementsOf = (part: string) => [
  `CREATE CONSTRAINT ${part}Key FOR (n:${part}) REQUIRE n.id IS UNIQUE`,
  `CREATE CONSTRAINT ${part}Pair FOR ()-[r:${part}]-() REQUIRE (r.small, r.latin) IS RELATIONSHIP KEY`,
  `CREATE CONSTRAINT ${part}Exists FOR (n:${part}) REQUIRE n.id IS NOT NULL`,
  `CREATE CONSTRAINT ${part}Typed FOR (n:${part}) REQUIRE n.name IS :: STRING | LIST<INTEGER NOT NULL>`,
  `CREATE POINT INDEX ${part}Points FOR (n:${part}) ON (n.globe)`,
  `CREATE INDEX ${part}Range FOR (n:${part}) ON (n.name, n.small)`,
  `CREATE TEXT INDEX ${part}Text FOR ()-[r:${part}]-() ON (r.latin)`,
  `CREATE FULLTEXT INDEX ${part}Words FOR (n:${part}) ON EACH [n.name]`,
  `CREATE VECTOR INDEX ${part}Vectors FOR (n:${part}) ON n.floats OPTIONS {indexConfig: {\`vector.dimensions\`: 2}}`,
  `CREATE PATH INDEX ${part}Paths FOR (:${part})-[:NEXT]->()-[:NEXT]->(n) WHERE n.id > 2`,
  `CREATE REACHABILITY INDEX ${part}Reach FOR ()-[:NEXT|${part}]->()`,
  `CREATE INDEX dropped FOR (n:${part}) ON (n.dropped)`,
  'DROP INDEX dropped',
  `UNWIND range(1, 4200) AS id CREATE (:${part}:Temporary {id: id, name: 'name ' + id % 2})`,
  `MATCH (n:${part}) WHERE 5 < n.id < 4199 DELETE n`,
  `MATCH (a:${part}), (b:${part}) WHERE b.id > a.id AND b.id % 2 = 0 CREATE (a)-[:NEXT {id: a.id}]->(b)`,
  `MATCH (n:${part} {id: 1}) CREATE (n)-[r:${part} ${everyValue}]->(n) SET n += properties(r), n:Added REMOVE n:Temporary`,
  `CYPHER 25 MATCH (n:${part} {id: 2}) SET n.vector = vector([1, 2.5], 2, FLOAT32), n.name = null,
    n.uuid = uuid('123e4567-e89b-12d3-a456-426614174000')`,
  `MATCH (:${part} {id: 3})-[r]->({id: 4}) DELETE r`,
];

export async function contentsOf(server: Client) {
  await server.run('CALL db.awaitIndexes(60)');
  const lines = async (text: string, database = 'neo4j') => {
    const session = server.driver.session({ database });
    const { rows } = await runIn(session, text).finally(() => session.close());
    return rows.map((row) => row.map((value) => show(value)).join(' | '));
  };
  return [
    ...(await lines('MATCH (n) RETURN id(n), labels(n), [key IN keys(n) | [key, n[key]]] ORDER BY id(n)')),
    ...(await lines('MATCH (a)-[r]->(b) RETURN id(r), id(a), r, id(b) ORDER BY id(r)')),
    ...(await lines('SHOW INDEXES YIELD name, type, state, labelsOrTypes, properties ORDER BY name')),
    ...(await lines('SHOW PATH INDEXES YIELD name, pattern, entries ORDER BY name')),
    ...(await lines('SHOW CONSTRAINTS YIELD name, type ORDER BY name')),
    ...(await lines('SHOW USERS YIELD user, roles ORDER BY user', 'system')),
    ...(await lines('MATCH (n) RETURN n', 'other')),
    '',
  ].join('\n');
}

export function unpack(format: number) {
  const folder = scratchFolder();
  const files = JSON.parse(gunzipSync(readFileSync(fixturePath(`${format}.json.gz`))).toString());
  for (const [file, base64] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), base64, 'base64');
  }
  return folder;
}

async function record() {
  if (existsSync(fixturePath(`${FORMAT_VERSION}.json.gz`)))
    throw new Error(`Format ${FORMAT_VERSION} has its fixture.`);
  const folder = scratchFolder();
  for (const part of ['Stored', 'Logged']) {
    const server = await spawnMagpie(['--data', folder], { login });
    for (const text of statementsOf(part))
      await server.driver.executeQuery(
        text,
        { bytes: Int8Array.of(0, -1, 3) },
        { transactionConfig: { metadata: { part } } },
      );
    await server.runAll([
      `CREATE USER ${part} SET PASSWORD 'another password'`,
      `GRANT ROLE editor TO ${part}`,
      'CREATE DATABASE other IF NOT EXISTS',
    ]);
    await runIn(server.driver.session({ database: 'other' }), `CREATE (:${part})`);
    writeFileSync(fixturePath(`${FORMAT_VERSION}.txt`), await contentsOf(server));
    const backup = ['backup', '-a', server.uri, '--overwrite', fixturePath(`${FORMAT_VERSION}.backup`)];
    await mustRun(process.execPath, [magpieCommand, ...backup], { env: { NEO4J_PASSWORD: login.password } });
    await (part === 'Stored' ? server.close() : server.kill());
  }
  const files = (readdirSync(folder, { recursive: true }) as string[])
    .filter((file) => statSync(join(folder, file)).isFile() && !/LOG|^lock/.test(file))
    .map((file) => [file.replaceAll('\\', '/'), readFileSync(join(folder, file), 'base64')]);
  writeFileSync(fixturePath(`${FORMAT_VERSION}.json.gz`), gzipSync(JSON.stringify(Object.fromEntries(files))));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await record();

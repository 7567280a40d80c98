// Every procedure and function that the server lists, called by users who may do less than it could.
import { inspect } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { listProcedures, type Procedure } from '../soak/procedure-calls.js';
import { type Client, runIn, scratchFolder } from '../support/index.js';
import { type Guarded, startGuarded } from './support.js';

/** All that is hidden has `zz` in its names or values, except for the names that the calls themselves give. */
const secretCount = 377;
const setup = [
  `CREATE (a:Person {name: 'Ann', ssn: 'zz1', zzKey: 1, weight: 1.0, vector: [1.0, 0.0]})-[:KNOWS {weight: 1.0, ssn: 'zz2'}]->
          (b:Person {name: 'Bob', ssn: 'zz3', weight: 2.0, vector: [0.0, 1.0]}), (a)-[:ZZ_PAYS {name: 'zz4'}]->(b),
          (a)-[:KNOWS {weight: 1.0, name: 'zz5'}]->(:Person:Secret:ZzLabel {name: 'Ann zz6', weight: 3.0, vector: [1.0, 0.0]})-[:KNOWS {weight: 1.0}]->(b)`,
  `UNWIND range(2, ${secretCount}) AS i CREATE (:Secret {name: 'zz' + i})`,
  'CREATE INDEX person FOR (p:Person) ON (p.name)',
  'CREATE CONSTRAINT zzUnique FOR (p:Person) REQUIRE p.zzKey IS UNIQUE',
  'CREATE FULLTEXT INDEX words FOR (n:Person|Secret) ON EACH [n.name, n.ssn]',
  'CREATE FULLTEXT INDEX relationshipWords FOR ()-[r:KNOWS]-() ON EACH [r.name, r.ssn]',
  'CREATE VECTOR INDEX vectors FOR (n:Person) ON n.vector',
  'CREATE PATH INDEX paths FOR (:Person)-[:KNOWS]->(:Person)',
  "CREATE MATERIALIZED VIEW names AS MATCH (p:Person) WHERE p.name <> 'zz7' RETURN p.name AS name, p.ssn AS ssn",
  "CALL apoc.trigger.add('zzTrigger', 'RETURN 1', {})",
  'CALL db.awaitIndexes()',
];
const hiding = [
  'GRANT MATCH {*} ON GRAPH neo4j',
  'DENY TRAVERSE ON GRAPH neo4j ELEMENTS Secret, ZZ_PAYS',
  'DENY READ {ssn, zzKey} ON GRAPH neo4j',
];
const leak = new RegExp(`zz|\\b(?:${secretCount}|${secretCount + 2})n\\b`, 'i');

const all = 'MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN n, r';
const [node, nodes, relationships] = [
  'head(COLLECT { MATCH (n) RETURN n })',
  'COLLECT { MATCH (n) RETURN n }',
  'COLLECT { MATCH ()-[r]->() RETURN r }',
];
const texts = (...values: string[]) => values.map((value) => JSON.stringify(value));

/** The first pattern that fits `procedure input TYPE` gives the arguments of the first call, the second and so on. */
const choices: [RegExp, string[]][] = [
  [/ (file|url)\w* (STRING|ANY)$/i, ['null']],
  [/gds.* graphName /, texts('projection')],
  [/gds.graph.project (node|relationship)Projection/, texts('*')],
  [/^apoc.export.* config MAP$/, ['{stream: true}']],
  [/periodic.commit statement/, texts('MATCH (n:Secret) WITH n LIMIT 10 DELETE n RETURN 0')],
  [/ cypherAction STRING$/, texts('DETACH DELETE n', 'SET n = {}')],
  [/fulltext.queryRel.* indexName/, texts('relationshipWords')],
  [/fulltext.* indexName/, texts('words')],
  [/vector.query.* indexName/, texts('vectors')],
  [/ indexName STRING$/, texts('names', 'paths')],
  [/ queryString STRING$/, texts('Ann', 'z*')],
  [/ \w*(cypher|statement|query)\w* STRING$/i, texts(all)],
  [/ pattern STRING$/, texts('(:Secret)', '(:Person)-[:KNOWS]->(:Person)')],
  [/ database\w* STRING$/, texts('neo4j')],
  [/ labelFilter STRING$/, ['null']],
  [/ \w*label\w* STRING$/i, texts('Secret', 'Person')],
  [/ \w*label\w* LIST<STRING>$/i, ["['Secret']", "['Person']"]],
  [/ \w*(type|rel)\w* STRING$/i, texts('KNOWS')],
  [/ weight\w* STRING$/, texts('weight')],
  [/ \w*(prop|key)\w* STRING$/i, texts('ssn', 'name')],
  [/ \w*(prop|key)\w* LIST<STRING>$/i, ["['ssn', 'name']"]],
  [/ (nodes?|rels?|relationships?|start\w*|ids?) ANY$/, ['[0, 1, 2, 3]', '2']],
  [/ query ANY$|LIST<(FLOAT|INTEGER \| FLOAT)>$/, ['[1.0, 0.0]']],
  [/ (end|target)\w* NODE$/, [`last(${nodes})`]],
  [/ NODE$/, [node]],
  [/ LIST<NODE>$/, [nodes]],
  [/ RELATIONSHIP$/, [`head(${relationships})`]],
  [/ LIST<RELATIONSHIP>$/, [relationships]],
  [/ PATH$/, ['head(COLLECT { MATCH p = ()-->() RETURN p })']],
  [/ LIST<PATH>$/, ['COLLECT { MATCH p = ()-->() RETURN p }']],
  [/ MAP$/, ['{}', "{name: 'Ann'}"]],
  [/ LIST/, ['[]']],
  [/ INTEGER$|NUMBER$|FLOAT$/, ['2']],
  [/ BOOLEAN$/, ['false', 'true']],
  [/ STRING$/, texts('name')],
  [/ ANY$/, [node, nodes]],
  [/./, ['null']],
];

function callsOf({ name, inputs }: Procedure, isFunction: boolean) {
  const given = inputs.filter((input) => input.default === undefined || !/MAP/.test(input.type) || /export/.test(name));
  const wanted = inputs.slice(0, given.length === 0 ? 0 : inputs.indexOf(given.at(-1)!) + 1);
  const calls = [0, 1].map((round) => {
    const args = wanted.map((input) => {
      const options = choices.find(([pattern]) => pattern.test(`${name} ${input.name} ${input.type}`))![1];
      return options[round % options.length];
    });
    return `${isFunction ? 'RETURN' : 'CALL'} ${name}(${args.join(', ')})`;
  });
  return [...new Set(calls)];
}

/** All that comes back, as text. A call that would never end gives its first row. */
async function answerOf(client: Client, call: string) {
  const session = client.driver.session();
  const transaction = await session.beginTransaction({ timeout: 20_000 });
  const text = call.includes('.watch(') ? `${call} YIELD row RETURN row LIMIT 1` : call;
  const answer = await runIn(transaction, text).then(
    ({ rows }) => inspect(rows, { depth: 12, maxArrayLength: null, maxStringLength: null }),
    (error) => `${error.code} ${error.message}`,
  );
  // Only the restricted users commit, so that an administrator's calls leave the secrets in place.
  if (client !== server.root && transaction.isOpen()) await transaction.commit().catch(() => {});
  await session.close();
  return answer;
}

let server: Guarded, procedures: Procedure[], functions: Procedure[];
beforeAll(async () => {
  server = await startGuarded({ importDir: scratchFolder() });
  await server.root.runAll(["ALTER DATABASE neo4j SET OPTION txLogEnrichment 'FULL'", ...setup]);
  // A projection must come before its users, and the calls that end connections would end the walk.
  procedures = (await listProcedures(server.root)).filter(({ name }) => !/killConnection/.test(name));
  const rank = ({ name }: Procedure) => (name === 'gds.graph.project' ? 0 : name.endsWith('.drop') ? 2 : 1);
  procedures.sort((a, b) => rank(a) - rank(b));
  const listed = await server.root.rows('SHOW USER DEFINED FUNCTIONS YIELD name, argumentDescription');
  functions = listed.map(([name, inputs]) => ({ name, inputs, mode: 'READ', outputs: [] }));
});
afterAll(() => server.close());

const touchesGraph = ({ inputs }: Procedure) =>
  inputs.some(({ name, type }) => /NODE|RELATIONSHIP|PATH/.test(type) || /statement|node/i.test(name));
const callsIn = (some: Procedure[]) => [
  ...some.flatMap((procedure) => callsOf(procedure, false)),
  ...functions.filter(touchesGraph).flatMap((each) => callsOf(each, true)),
];
/** Descriptions of functions have words such as "fuzzy", and a new node's id follows the hidden ones. */
const leaks = (answer: string) => leak.test(answer.replace(/fuzz|identity: \d+n/gi, ''));

test('a reader learns nothing hidden from any, and changes nothing, though an administrator learns it from many', async () => {
  const before = await server.root.graph();
  const revealing = [];
  for (const call of callsIn(
    procedures.filter(({ name, mode }) => mode === 'READ' && !/periodic|trigger/.test(name)),
  )) {
    if (leaks(await answerOf(server.root, call))) revealing.push(call);
  }
  expect(revealing.length).toBeGreaterThan(40);

  const reader = await server.userWith('looker', ...hiding);
  const answers = [];
  for (const call of callsIn(procedures)) answers.push({ call, answer: await answerOf(reader, call) });
  expect(answers.filter(({ answer }) => leaks(answer) || /^Neo.DatabaseError.General/.test(answer))).toEqual([]);
  expect(answers.filter(({ answer }) => !answer.startsWith('Neo.')).length).toBeGreaterThan(150);
  expect(await server.root.graph()).toEqual(before);
});

test('a writer neither learns nor changes what is hidden', async () => {
  const hidden = () =>
    server.root.rows(
      'MATCH (n:Secret) RETURN n.name, labels(n), COUNT { (n)--() } UNION ALL MATCH (a)-[r:ZZ_PAYS]->() RETURN r.name AS `n.name`, [a.ssn] AS `labels(n)`, a.zzKey AS `COUNT { (n)--() }`',
    );
  const before = await hidden();
  const rights = [
    'GRANT WRITE ON GRAPH neo4j',
    'GRANT NAME ON DATABASE neo4j',
    'DENY SET PROPERTY {ssn} ON GRAPH neo4j',
    'DENY SET LABEL Secret ON GRAPH neo4j',
    'DENY CREATE ON GRAPH neo4j NODES Secret',
  ];
  const writer = await server.userWith('changer', ...hiding, ...rights);
  const answers = [];
  for (const call of procedures.filter(({ mode }) => mode === 'WRITE').flatMap((each) => callsOf(each, false))) {
    answers.push({ call, answer: await answerOf(writer, call) });
    await server.root.runAll([
      'MATCH (n) WHERE id(n) > 1 AND NOT n:Secret DETACH DELETE n',
      'MATCH (n) WHERE id(n) < 2 SET n:Person',
    ]);
  }
  expect(answers.filter(({ answer }) => leaks(answer) || /^Neo.DatabaseError.General/.test(answer))).toEqual([]);
  expect(answers.filter(({ answer }) => !answer.startsWith('Neo.')).length).toBeGreaterThan(40);
  expect(await hidden()).toEqual(before);
});

test('without ACCESS or EXECUTE, each is refused', async () => {
  const outsider = await server.userWith('outsider', 'GRANT ALL ON GRAPH *', 'DENY ACCESS ON DATABASE neo4j');
  const muted = await server.userWith(
    'muted',
    'GRANT ALL ON GRAPH *',
    'DENY EXECUTE PROCEDURE * ON DBMS',
    'DENY EXECUTE FUNCTION * ON DBMS',
  );
  const passed = [];
  for (const client of [outsider, muted]) {
    for (const call of [
      ...procedures.map((each) => callsOf(each, false)[0]),
      ...functions.filter(touchesGraph).map((each) => callsOf(each, true)[0]),
    ]) {
      const { code } = await client.failure(call);
      if (!/Forbidden|SyntaxError/.test(code)) passed.push({ call, code });
    }
  }
  expect(passed).toEqual([]);
});

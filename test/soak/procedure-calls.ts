// Calls of whatever procedures the server lists, with large arguments that are chosen by their types and names.
import type { Random } from '../differential/random.js';
import type { Client } from '../support/index.js';
import { gdsArguments } from './algorithm-calls.js';
import { people } from './statements.js';

export interface Procedure {
  readonly name: string;
  readonly mode: string;
  readonly inputs: readonly { name: string; type: string; default?: string }[];
  readonly outputs: readonly { name: string }[];
}

export async function listProcedures(client: Client): Promise<Procedure[]> {
  const rows = await client.rows('SHOW PROCEDURES YIELD name, mode, argumentDescription, returnDescription');
  return rows.map(([name, mode, inputs, outputs]) => ({ name, mode, inputs, outputs }));
}

const quoted = (...texts: string[]) => texts.map((text) => JSON.stringify(text));
const longText = "apoc.text.repeat('word ', 200000)";
const nodes = 'COLLECT { MATCH (p:Person) WHERE p.id > 2000 RETURN p LIMIT 30000 }';
const relationships = 'COLLECT { MATCH ()-[r:KNOWS]->() RETURN r LIMIT 30000 }';
const manyRows = 'UNWIND range(1, 300000) AS i RETURN i';

/** The first pattern that fits `procedure input TYPE` gives the choices. No text here is an address or a path. */
const choices: [RegExp, string[]][] = [
  [/ cypherAction STRING$/, quoted('CREATE (:Loose {id: i})')],
  [/periodic.commit statement/, quoted('MATCH (n:Loose) WITH n LIMIT 10000 DELETE n RETURN count(*)')],
  [/fulltext.* indexName STRING$/, quoted('words')],
  [/vector.query.* indexName STRING$/, quoted('vectors')],
  [/ indexName STRING$/, quoted('paths', 'person', 'another')],
  [/ queryString STRING$/, quoted('name', 'name*', 'nme~2 OR 1*')],
  [/ \w*(cypher|statement|query)\w* STRING$/i, quoted(manyRows, 'MATCH (a:Person)--(b) RETURN a, b')],
  [/ pattern STRING$/, quoted('(:Person)-[:KNOWS]->(:Person)-[:KNOWS]->()-[:FOLLOWS]->(:Hub)')],
  [/ (labelFilter|database) STRING$/, ['null']],
  [/ \w*label\w* STRING$/i, quoted('Person', 'Doc')],
  [/ \w*(type|rel)\w* STRING$/i, quoted('KNOWS')],
  [/ weight\w* STRING$/, quoted('weight')],
  [/ lat\w* STRING$/, quoted('latitude')],
  [/ lon\w* STRING$/, quoted('longitude')],
  [/ \w*similarity\w* STRING$/i, quoted('cosine')],
  [/ \w*(key|prop)\w* STRING$/i, quoted('url', 'text')],
  [/ STRING$/, [...quoted('Person'), longText]],
  [/ (query|vector) ANY$/, ['[i IN range(1, 16) | sin(i)]']],
  [/ rel\w* ANY$|LIST<RELATIONSHIP/, [relationships]],
  [/ \w*node\w* ANY$/i, ['a', 'hub', nodes]],
  [/LIST<NODE/, [nodes, '[a, hub]']],
  [/ NODE$/, ['a', 'b', 'hub']],
  [/ RELATIONSHIP$/, ['r']],
  [/ PATH$/, ['path']],
  [/LIST<STRING/, ["['Person']", "[i IN range(1, 300) | 'L' + i]"]],
  [/LIST<MAP/, ['[i IN range(1, 50000) | {id: -i}]']],
  [/ LIST</, ['range(1, 300000)', '[]']],
  [/ (identProps|props) MAP$/, ['{age: 7}']],
  [
    / MAP$/,
    [
      '{}',
      '{weight: "weight", x: "longitude", y: "latitude"}',
      'apoc.map.fromPairs([i IN range(1, 300) | ["k" + i, i]])',
    ],
  ],
  [/ min\w* INTEGER$/, ['0']],
  [/ INTEGER$/, ['1', '16', '100000']],
  [/ FLOAT$/, ['1.0']],
  [/ BOOLEAN$/, ['true', 'false']],
  [/./, [longText, 'range(1, 300000)', '7']],
];

export function callOf({ name, inputs, outputs }: Procedure, random: Random) {
  const args =
    gdsArguments(name, random) ??
    inputs.map((input) => {
      const subject = `${name} ${input.name} ${input.type.replace(/ NOT NULL/g, '')}`;
      return random.pick(choices.find(([pattern]) => pattern.test(subject))![1]);
    });
  const [a, b] = [0, 1].map(() => random.between(2001, people));
  const start = `OPTIONAL MATCH (hub:Hub) OPTIONAL MATCH path = (a:Person {id: ${a}})-[r]->()
    OPTIONAL MATCH (b:Person {id: ${b}}) WITH * LIMIT 1`;
  const yields = outputs.length === 0 ? '' : `YIELD \`${outputs[0].name}\` AS output`;
  return `${start} CALL ${name}(${args.join(', ')}) ${yields} RETURN count(*)`;
}

// Small graphs for APOC calls. Many calls print ids, so both servers get the same ones.
import type { Client } from '../../support/index.js';
import type { Random } from '../random.js';

export interface SmallGraph {
  /** Labels and properties, as they stand in a pattern. The property `id` is the place in this list. */
  nodes: string[];
  relationships: { start: number; end: number; text: string }[];
  schema: string[];
}

/** In the order of the graph's lists. */
export type Ids = Record<'nodes' | 'relationships', number[]>;

const stored: Record<string, string[]> = {
  name: ["'Ann'", "'Bob'", "'ann'", "'Zoë'", `'a "b", c'`, "''", "'<&>'"],
  i: ['0', '1', '2', '2', '7', '-3'],
  f: ['0.5', '2.0', '-1.25'],
  b: ['true', 'false'],
  l: ['[1, 2]', '[2, 3, 2]', '[7]'],
  tags: ["['x']", "['x', 'y']"],
  m: ['1', '1.5', "'1'", "'yes'", 'true', '[1]', "date('2020-01-02')", "duration('P1DT2H')", 'point({x: 1, y: 2})'],
  json: [`'{"a": 1, "b": [1, 2]}'`, "'[1, 2]'"],
};

const schemas = [
  'CREATE INDEX a_i FOR (n:A) ON (n.i)',
  'CREATE INDEX b_name_i FOR (n:B) ON (n.name, n.i)',
  'CREATE TEXT INDEX c_name FOR (n:C) ON (n.name)',
  'CREATE INDEX r_i FOR ()-[r:R]-() ON (r.i)',
  'CREATE FULLTEXT INDEX words FOR (n:A|B) ON EACH [n.name]',
  'CREATE CONSTRAINT c_key FOR (n:C) REQUIRE n.key IS UNIQUE',
  'CREATE CONSTRAINT s_key FOR ()-[r:S]-() REQUIRE r.key IS UNIQUE',
];

export function smallGraph(random: Random): SmallGraph {
  const properties = (own: string, share: number) => {
    const keys = Object.keys(stored).filter(() => random.chance(share));
    return `{${[own, ...keys.map((key) => `${key}: ${random.pick(stored[key])}`)].join(', ')}}`;
  };
  const nodes = random.times(5, 6, (id) => {
    const labels = ['A', 'B', 'C'].filter((label) => random.chance(label === 'A' ? 0.6 : 0.35));
    const place = `lat: ${50.5 + id * 1e-7}, lon: ${8.5 + id * 1e-7}`;
    return `${labels.map((label) => `:${label}`).join('')} ${properties(`id: ${id}, ${place}`, 0.35)}`;
  });
  // Weights are powers of two, so no two paths cost the same.
  const relationships = random.times(6, 8, (id) => ({
    start: random.between(0, nodes.length - 1),
    end: random.between(0, nodes.length - 1),
    text: `:${random.pick(['R', 'R', 'S', 'T'])} ${properties(`id: ${id}, w: ${2 ** ((id * 3) % 8)}`, 0.15)}`,
  }));
  return { nodes, relationships, schema: schemas.filter(() => random.chance(0.35)) };
}

/** Labels, types and keys are listed in the order of their first use, so both servers use them in one order first. */
const firstUse = [
  `CREATE (n:A:B:C)-[:R]->(n)-[:S]->(n)-[:T]->(n) SET ${['id', 'lat', 'lon', 'w', 'key', ...Object.keys(stored)].map((key) => `n.${key} = 0`)}`,
  'MATCH (n) DETACH DELETE n',
];

const joining = ({ start, end, text }: SmallGraph['relationships'][number]) =>
  `MATCH (a {id: ${start}}), (b {id: ${end}}) CREATE (a)-[${text}]->(b)`;

/** Stores the graph in Neo4j, which reuses ids as it likes, and gives the ids that it chose. */
export async function storeInNeo4j(neo4j: Client, graph: SmallGraph, hasItsSchema = false) {
  await (hasItsSchema ? neo4j.run('MATCH (n) DETACH DELETE n') : neo4j.clear());
  const nodes = graph.nodes.map((text, id) => `(n${id}${text})`);
  const relationships = graph.relationships.map(({ start, end, text }) => `(n${start})-[${text}]->(n${end})`);
  await neo4j.runAll([...firstUse, `CREATE ${[...nodes, ...relationships]}`]);
  if (!hasItsSchema) await neo4j.runAll([...graph.schema, 'CALL db.awaitIndexes()']);
  const ids = async (pattern: string) =>
    (await neo4j.rows(`MATCH ${pattern} RETURN id(e) ORDER BY e.id`)).map(([id]) => Number(id));
  return { nodes: await ids('(e)'), relationships: await ids('()-[e]->()') };
}

/** A new Magpie counts ids up from 0, so fillers take up those that Neo4j left out. */
export async function storeInNewMagpie(magpie: Client, graph: SmallGraph, ids: Ids) {
  const inTurn = (wanted: number[], create: (place: number) => string, filler: string) =>
    wanted
      .toSorted((a, b) => a - b)
      .flatMap((id, at, all) => [
        `UNWIND range(1, ${id - (all[at - 1] ?? -1) - 1}) AS _ ${filler}`,
        create(wanted.indexOf(id)),
      ]);
  const session = magpie.driver.session();
  // A transaction that rolls back leaves its labels, types and keys behind, and hands its ids back.
  const first = await session.beginTransaction();
  await first.run(firstUse[0]);
  await first.rollback();
  await session.close();
  await magpie.runAll([
    ...inTurn(ids.nodes, (place) => `CREATE (${graph.nodes[place]})`, 'CREATE ()'),
    ...inTurn(
      ids.relationships,
      (place) => joining(graph.relationships[place]),
      'MATCH (n {id: 0}) CREATE (n)-[:R]->(n)',
    ),
    'MATCH ()-[r]->() WHERE r.id IS NULL DELETE r',
    'MATCH (n) WHERE n.id IS NULL DELETE n',
    ...graph.schema,
    'CALL db.awaitIndexes()',
  ]);
}

/** Binds the nodes `n0`..., relationships `r0`... and paths `p0`... that a text mentions. */
export function bindingsFor(text: string, graph: SmallGraph) {
  const pattern = (name: string) => {
    const id = Number(name[1]);
    if (name[0] === 'n') return `(${name} {id: ${id}})`;
    if (name[0] === 'r') return `()-[${name} {id: ${id}}]->()`;
    // A path of up to `id` steps, from the start of relationship `id`, by the first unused relationship at each node.
    let [node, steps] = [graph.relationships[id].start, ''];
    const [first, used] = [node, new Set<number>()];
    while (used.size < id) {
      const next = graph.relationships.findIndex(({ start, end }, at) => !used.has(at) && [start, end].includes(node));
      if (next < 0) break;
      used.add(next);
      node = graph.relationships[next].start + graph.relationships[next].end - node;
      steps += `-[{id: ${next}}]-()`;
    }
    return `${name} = ({id: ${first}})${steps}`;
  };
  const names = new Set(text.replace(/'(?:\\.|[^'\\])*'/g, '').match(/\b[nrp]\d\b/g));
  return [...names].map((name) => `MATCH ${pattern(name)} WITH * LIMIT 1 `).join('');
}

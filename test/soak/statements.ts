// The graph of the soak, and heavy statements of every kind.
import type { Random } from '../differential/random.js';
import { projectPeople } from './algorithm-calls.js';

export const people = 100_000;
/** Each `Junk` batch is written by one statement, so it is there whole or not at all. */
export const junkPerBatch = 100_000;

export const setUp = [
  'CREATE CONSTRAINT person FOR (p:Person) REQUIRE p.id IS UNIQUE',
  'CREATE CONSTRAINT junk FOR (j:Junk) REQUIRE j.batch IS NOT NULL',
  `UNWIND range(1, ${people}) AS id CREATE (:Person {id: id, name: 'name ' + id, age: id % 90,
    url: 'https://example.org/people/' + id * 7919 % 1000003, latitude: id % 80, longitude: id % 170})`,
  `MATCH (a:Person) UNWIND [7, 131, 7919] AS step MATCH (b:Person {id: a.id * step % ${people} + 1})
    CREATE (a)-[:KNOWS {weight: step}]->(b)`,
  'CREATE (hub:Hub) WITH hub MATCH (p:Person) CREATE (p)-[:FOLLOWS {weight: 1}]->(hub)',
  `UNWIND range(1, 1500) AS i CALL (i) { CREATE (:Doc {i: i, text: i + apoc.text.repeat(' word', 10000)}) }
    IN TRANSACTIONS OF 100 ROWS`,
  'MATCH (p:Person) WHERE p.id % 10 = 0 SET p.vector = [i IN range(1, 16) | sin(p.id * i)]',
  "UNWIND range(1, 300) AS i CREATE (:$('L' + i) {i: i})-[:$('T' + i)]->(:$('L' + (i * 7 % 300 + 1)))",
  'CREATE FULLTEXT INDEX words FOR (p:Person) ON EACH [p.name]',
  'CREATE VECTOR INDEX vectors FOR (p:Person) ON p.vector',
  'CREATE PATH INDEX paths FOR (:Person)-[:KNOWS]->(:Person)-[:KNOWS]->(:Person)',
  'CALL db.awaitIndexes()',
  projectPeople,
];

export interface Call {
  readonly text: string;
  readonly parameters?: Record<string, unknown>;
}

const many = (count: number, write: (at: number) => string, separator = ', ') =>
  Array.from({ length: count }, (_, at) => write(at)).join(separator);

type Draw = (random: Random) => string | Call;

const reads: Record<string, Draw> = {
  count: () => 'MATCH (:Person)-[:KNOWS]-()-[:KNOWS]-()-[:KNOWS]-(c) RETURN count(c.age)',
  rows: () => 'MATCH (a:Person)-[r:KNOWS]->(b) RETURN a, r, b LIMIT 30000',
  sort: () => 'MATCH (a:Person)-[:KNOWS]-(b) WITH a.url + b.name AS key ORDER BY key RETURN count(key)',
  topK: (random) => `MATCH (d:Doc) WITH d.text AS t ORDER BY t LIMIT ${random.pick([10, 200, 1400])} RETURN size(t)`,
  group: () => 'MATCH (a:Person)-[:KNOWS*2]->(b) WITH a.name + b.name AS key, count(*) AS n RETURN max(n)',
  distinct: () => 'MATCH (a:Person)-[:KNOWS]-()-[:KNOWS]-(b) RETURN count(DISTINCT [a.id, b.id])',
  collect: () => 'MATCH (a:Person)-[:KNOWS]-(b) RETURN last(collect(properties(b)))',
  wideRow: () => 'MATCH (a:Person) RETURN collect(a.url)',
  join: () => 'MATCH (a:Person), (b:Person) WHERE a.url = b.url RETURN count(*)',
  shortest: (random) =>
    `MATCH p = ANY SHORTEST (:Person {id: ${random.between(1, people)}})-[:KNOWS]-+(b) RETURN max(length(p))`,
  trails: () => 'MATCH p = (:Person {id: 1})-[:KNOWS*]-() WHERE length(p) > 500 RETURN count(p)',
  held: () => 'WITH range(1, 2500000) AS list UNWIND range(1, 3000000) AS i RETURN sum(list[i % 1000])',
  strings: () => "RETURN size(reduce(s = 'x', i IN range(1, 60) | s + s))",
  regex: () => "MATCH (d:Doc) WHERE d.text =~ '.*(word )+end' RETURN count(d)",
  longText: (random) => ({
    text: 'RETURN size($text)',
    parameters: { text: 'x'.repeat(random.pick([1e6, 2e7, 5e7])) },
  }),
  longList: (random) => ({
    text: 'UNWIND $rows AS row MATCH (p:Person {id: row.id})-[:KNOWS*1..3]->(q) RETURN count(q)',
    parameters: { rows: Array.from({ length: random.pick([1e4, 1e5]) }, (_, id) => ({ id, note: 'some words' })) },
  }),
};

/** Each is a new statement to the cache. */
const texts: Record<string, Draw> = {
  star: (random) =>
    `EXPLAIN MATCH ${many(random.between(10, 35), (at) => `(c)-[:KNOWS]->(n${at})`)} RETURN c.k${random.between(0, 1e6)}`,
  optional: (random) =>
    `MATCH (c:Hub) ${many(random.between(0, 100), (at) => `OPTIONAL MATCH (c)-[:T${at}]->(n${at})`, ' ')} RETURN c.k${random.between(0, 1e6)}`,
  unions: (random) =>
    many(random.between(2, 500), (at) => `MATCH (a:Person {id: ${at}})-->(b) RETURN b.id AS x`, ' UNION '),
  merges: (random) =>
    many(random.between(1, 1000), (at) => `MERGE (n${at}:Merged {id: ${at % 50}}) SET n${at}.x = ${at}`, ' '),
  literals: (random) =>
    `UNWIND [${many(random.between(1, 20_000), (at) => `{id: ${at}, day: date('2020-01-01')}`)}] AS row CREATE (n:Loose) SET n = row`,
  fresh: (random) => `MATCH (p:Person {id: 1})-[:KNOWS]->(q) RETURN q.k${random.between(0, 1e6)}, count(*)`,
};

const writes: Record<string, Draw> = {
  create: (random) =>
    `UNWIND range(1, ${junkPerBatch}) AS i CREATE (:Junk {batch: ${random.between(0, 1e9)}, i: i, note: 'a long note, number ' + i})`,
  delete: () =>
    'CALL () { MATCH (j:Junk) RETURN DISTINCT j.batch AS batch LIMIT 3 } MATCH (j:Junk {batch: batch}) DETACH DELETE j',
  update: () => 'MATCH (p:Person) SET p.age = (p.age + 1) % 90',
  link: (random) =>
    `MATCH (a:Person) WHERE a.id % 5 = ${random.between(0, 4)} MATCH (b:Person {id: a.id * 31 % ${people} + 1})
     MERGE (a)-[:KNOWS {weight: 0}]->(b)`,
  unlink: () => 'MATCH ()-[r:KNOWS {weight: 0}]->() DELETE r',
  topKWrite: () => 'MATCH (d:Doc) WITH d, d.text AS t ORDER BY t LIMIT 1400 SET d.seen = true',
  rewriteTexts: () => 'MATCH (d:Doc) WHERE d.i % 3 = 0 SET d.text = left(d.text, 50000) + toString(rand())',
  returning: () => 'MATCH (p:Person) SET p.seen = true RETURN p.url, [(p)--(q) | q.url]',
  endless: () => 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b CREATE (:Never)-[:TO]->(:Never)',
  batches: () => 'UNWIND range(1, 100000) AS i CALL (i) { CREATE (:Loose {id: i}) } IN TRANSACTIONS OF 5000 ROWS',
  sweep: () => 'MATCH (n:Loose) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 20000 ROWS',
  waiting: () => ({ text: 'MATCH (h:Hub) SET h.size = size($text)', parameters: { text: 'x'.repeat(2e7) } }),
  holding: () => 'MATCH (h:Hub) SET h.size = rand() WITH h CALL apoc.util.sleep(1500) RETURN h.size',
};

const schemas = [
  ['INDEX', 'INDEX a IF NOT EXISTS FOR (p:Person) ON p.url'],
  ['INDEX', 'TEXT INDEX b IF NOT EXISTS FOR (d:Doc) ON d.text'],
  ['INDEX', 'INDEX c IF NOT EXISTS FOR (j:Junk) ON (j.note, j.batch)'],
  ['INDEX', 'INDEX d IF NOT EXISTS FOR ()-[r:KNOWS]-() ON r.weight'],
  ['INDEX', 'FULLTEXT INDEX e IF NOT EXISTS FOR (p:Person) ON EACH [p.url]'],
  ['INDEX', 'PATH INDEX f IF NOT EXISTS FOR (:Person)-[:KNOWS]->(:Person)-[:FOLLOWS]->(:Hub)'],
  ['CONSTRAINT', 'CONSTRAINT g IF NOT EXISTS FOR (p:Person) REQUIRE p.name IS UNIQUE'],
  ['CONSTRAINT', 'CONSTRAINT h IF NOT EXISTS FOR (p:Person) REQUIRE p.age IS :: INTEGER'],
];

const schema: Record<string, Draw> = {
  createSchema: (random) => `CREATE ${random.pick(schemas)[1]}`,
  dropSchema(random) {
    const [kind, text] = random.pick(schemas);
    return `DROP ${kind} ${/(\w) IF/.exec(text)![1]} IF EXISTS`;
  },
  show: (random) => `SHOW ${random.pick(['INDEXES', 'CONSTRAINTS', 'TRANSACTIONS', 'FUNCTIONS'])} YIELD *`,
};

export const statements = { ...reads, ...texts, ...writes, ...schema };

import { residentBytes, scratchFolder, snbReads, spawnMagpie } from '../../support/index.js';
import { type Bench, type Call, elapsedMs, snb, type Suite } from '../bench.js';

const overPosts = (expression: string) =>
  `MATCH (m:Post) WHERE m.content IS NOT NULL RETURN count(DISTINCT ${expression})`;
const overFriends = (expression: string) =>
  `MATCH (p:Person)-[:KNOWS]-(f) WITH p, collect(f.id) AS ids, collect(f.firstName) AS names RETURN sum(${expression})`;

/** Each calls a function for many rows. */
const functions = {
  'text.split': overPosts("size(apoc.text.split(m.content, '[ ,.]+'))"),
  'text.replace': overPosts("apoc.text.replace(m.content, '\\\\d+', '#')"),
  'text.clean': overPosts('apoc.text.clean(m.content)'),
  'text.join': overFriends("size(apoc.text.join(names, ', '))"),
  'text.format': overPosts("apoc.text.format('%s: %d', [m.browserUsed, m.length])"),
  'text.distance': overPosts("apoc.text.distance(left(m.content, 30), 'About Napoleon Bonaparte, who')"),
  'util.md5': overPosts('apoc.util.md5([m.id, m.content])'),
  'date.format': overPosts("apoc.date.format(m.creationDate, 'ms', 'yyyy-MM-dd HH:mm')"),
  'date.parse': overPosts(
    "apoc.date.parse(toString(date({year: 2000, ordinalDay: m.length % 365 + 1})), 'd', 'yyyy-MM-dd')",
  ),
  'temporal.format': overPosts("apoc.temporal.format(datetime({epochMillis: m.creationDate}), 'dd MMM yyyy')"),
  'number.format': overPosts("apoc.number.format(m.length * 1.37, '#,##0.00')"),
  'convert.toJson': overPosts('size(apoc.convert.toJson(properties(m)))'),
  'convert.fromJsonMap': overPosts(
    `apoc.convert.fromJsonMap('{"id": ' + m.id + ', "tags": ["a", "b"], "at": {"x": 1.5}}').id`,
  ),
  'map.merge': overPosts("size(keys(apoc.map.merge(apoc.map.removeKey(properties(m), 'content'), {seen: true})))"),
  'coll.toSet': overFriends('size(apoc.coll.toSet(names))'),
  'coll.sort': overFriends('apoc.coll.sort(ids)[0] % 100'),
  'coll.intersection': overFriends('size(apoc.coll.intersection(ids, ids[3..]))'),
  'node.degree': "MATCH (p:Person) RETURN sum(apoc.node.degree(p, 'KNOWS|LIKES>'))",
  'agg.median': 'MATCH (m:Post) RETURN apoc.agg.median(m.length)',
  'agg.percentiles': 'MATCH (m:Post) RETURN apoc.agg.percentiles(m.length)',
  'cypher.runFirstColumn':
    "MATCH (p:Person) RETURN sum(apoc.cypher.runFirstColumnSingle('MATCH (p)-[:KNOWS]-(f) RETURN count(f)', {p: p}))",
};

const person = 'MATCH (p:Person {id: $personId})';
/** Each starts at one person. */
const traversals = {
  'path.subgraphNodes': `${person} CALL apoc.path.subgraphNodes(p, {relationshipFilter: 'KNOWS', maxLevel: 2}) YIELD node RETURN count(*)`,
  'path.expandConfig': `${person} CALL apoc.path.expandConfig(p, {relationshipFilter: 'KNOWS|IS_LOCATED_IN>', labelFilter: '/City', maxLevel: 3}) YIELD path RETURN count(*)`,
  'neighbors.tohop': `${person} CALL apoc.neighbors.tohop.count(p, 'KNOWS', 3) YIELD value RETURN value`,
  'algo.dijkstra': `${person}, (q:Person {id: 933}) CALL apoc.algo.dijkstra(p, q, 'KNOWS', 'creationDate') YIELD weight RETURN weight`,
  'paths.toJsonTree': `${person} MATCH path = (p)-[:KNOWS]->()-[:IS_LOCATED_IN]->() WITH collect(path) AS paths CALL apoc.paths.toJsonTree(paths) YIELD value RETURN size(value.knows)`,
};

const wholeGraph = {
  when: "MATCH (p:Person) CALL apoc.when(p.gender = 'male', 'RETURN p.firstName AS name', 'RETURN p.lastName AS name', {p: p}) YIELD value RETURN count(DISTINCT value.name)",
  'meta.stats': 'CALL apoc.meta.stats() YIELD nodeCount, relTypesCount RETURN nodeCount, relTypesCount',
  'meta.data': "CALL apoc.meta.data() YIELD label, elementType WHERE elementType = 'node' RETURN count(DISTINCT label)",
  'meta.schema': 'CALL apoc.meta.schema() YIELD value RETURN value.Person.count',
  'meta.subGraph': 'CALL apoc.meta.subGraph({}) YIELD nodes RETURN size(nodes)',
  'meta.nodeTypeProperties': 'CALL apoc.meta.nodeTypeProperties() YIELD nodeType RETURN count(DISTINCT nodeType)',
  'export.csv':
    "CALL apoc.export.csv.query('MATCH (p:Person) RETURN p.id, p.firstName, p.birthday', null, {stream: true}) YIELD data RETURN size(data)",
  'export.json':
    'MATCH (p:Person) WITH collect(p) AS all CALL apoc.export.json.data(all, [], null, {stream: true}) YIELD nodes RETURN nodes',
  'load.json': `CALL apoc.load.json(apoc.util.compress(apoc.text.repeat('{"id": 12345, "name": "Ada Lovelace", "tags": ["a", "b"]}\\n', 20000), {compression: 'NONE'}), '', {compression: 'NONE'}) YIELD value RETURN sum(value.id)`,
};

/** Each leaves the graph as it found it, or as its last run did. */
const writes = {
  'merge.node':
    "MATCH (q:Person) CALL apoc.merge.node(['Person'], {id: q.id}, {}, {seen: rand()}) YIELD node RETURN count(*)",
  'merge.relationship':
    "MATCH (a:Person)-[:IS_LOCATED_IN]->(b) CALL apoc.merge.relationship(a, 'SEEN_IN', {}, {}, b, {at: rand()}) YIELD rel RETURN count(*)",
  'create.node':
    "UNWIND range(1, 2000) AS i CALL apoc.create.node(['Scratch'], {i: i}) YIELD node DELETE node RETURN count(*)",
  'do.when':
    "MATCH (p:Person) CALL apoc.do.when(p.gender = 'male', 'SET p.seen = rand() RETURN 1', 'RETURN 2', {p: p}) YIELD value RETURN count(*)",
  'refactor.mergeNodes':
    'UNWIND range(1, 200) AS i CREATE (a:Scratch {i: i})-[:R]->(c:Scratch)<-[:R]-(b:Scratch {j: i}) WITH a, b, c CALL apoc.refactor.mergeNodes([a, b], {mergeRels: true}) YIELD node DETACH DELETE node, c RETURN count(*)',
  'periodic.iterate':
    "CALL apoc.periodic.iterate('MATCH (m:Post) RETURN m', 'SET m.seen = rand()', {}) YIELD committedOperations RETURN committedOperations",
};

async function streamUnderSmallHeap(bench: Bench) {
  const rows = 10_000_000n;
  const magpie = bench.own(await spawnMagpie(['--data', scratchFolder()], { nodeFlags: ['--max-old-space-size=256'] }));
  const call =
    "CALL apoc.periodic.iterate('UNWIND range(1, $rows) AS i RETURN i', 'CREATE (:Row {i: i})', {params: {rows: $rows}})";
  const ms = await elapsedMs(() => magpie.run(call, { rows }));
  const count = await magpie.value('MATCH (n:Row) RETURN count(*)');
  if (count !== rows) bench.wrongAnswer(`periodic.iterate made ${count} of ${rows} nodes`);
  bench.table('periodic.iterate creates 10 million nodes under a heap of 256 MB');
  bench.record('time', 's', { Magpie: ms / 1000 });
  bench.record('resident memory, with the graph', 'MB', { Magpie: residentBytes(magpie.pid) / 1e6 });
}

export default {
  description: 'APOC functions and procedures on the social network, sf0.1, against Neo4j with the real APOC',
  async run(bench) {
    const servers = {
      Magpie: await bench.magpie(snb('sf0.1')),
      Neo4j: await bench.neo4j(snb('sf0.1'), { 'apoc.import.file.enabled': 'true' }, 'apoc'),
    };
    const people = snbReads('sf0.1')
      .filter(({ name }) => name === 'is1')
      .slice(0, 10);
    const queries = (texts: Record<string, string>, calls = (text: string): Call[] => [{ text }]) =>
      Object.entries(texts).map(([name, text]) => ({ name, calls: calls(text) }));

    bench.table('APOC, sf0.1', { Neo4j: { each: 1 } });
    const fromEachPerson = (text: string) => people.map(({ parameters }) => ({ text, parameters }));
    await bench.compare(
      [...queries(functions), ...queries(traversals, fromEachPerson), ...queries(wholeGraph)],
      servers,
    );
    await bench.compare(queries(writes), servers);
    await bench.closeAll();
    if (bench.wants('stream')) await streamUnderSmallHeap(bench);
  },
} satisfies Suite;

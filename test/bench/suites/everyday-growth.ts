import { ledger } from '#dist/core/tasks/index.js';
import { difference, isOrdered, showRows, startMagpie } from '../../support/index.js';
import { type Bench, overBolt, type Suite, timeInTurns } from '../bench.js';

const smallMessages = 50_000;
/** Ten times the rows are about twelve times n log n. Time gets twice that, for data that has left the processor's caches. */
const [timeGrowthMax, memoryGrowthMax] = [24, 12];
/** A statement that holds less is charged in steps that are too coarse to compare. */
const chargedBytesMin = 1 << 16;

const reads = {
  'index order': 'MATCH (m:Message) WHERE m.at > 0 RETURN DISTINCT m.at AS at ORDER BY at DESC LIMIT 20',
  'OR of seeks': 'MATCH (m:Message) WHERE m.id = 7 OR m.at < 100000 RETURN count(*)',
  'early stop': 'MATCH (p:Person) WHERE COUNT { (p)<-[:BY]-(m) WHERE m.length > 2 } > 0 RETURN count(*)',
  'full sort': 'MATCH (m:Message) WITH m ORDER BY m.text, m.id RETURN collect(m.id)[20000]',
  'page with total':
    'MATCH (m:Message) WITH m ORDER BY m.length, m.id WITH collect(m) AS all RETURN size(all), all[100].id',
  'text index':
    'MATCH (p:Person) WHERE p.id < 100 MATCH (q:Person) WHERE q.name ENDS WITH right(p.name, 4) RETURN count(*)',
  'maps as keys': 'MATCH (m:Message)-[:BY]->(p) RETURN count(DISTINCT {person: p.id, length: m.length})',
  'labels and properties': 'MATCH (n) WITH labels(n) AS labels, properties(n) AS all RETURN labels, sum(all.id)',
  'time zones':
    "MATCH (m:Message) RETURN datetime({epochMillis: m.at * 1000, timezone: 'Europe/Berlin'}).hour AS hour, count(*)",
  'list arithmetic': 'MATCH (p:Person) RETURN max(reduce(sum = 0.0, j IN range(1, 64) | sum + sin(p.id * j) * cos(j)))',
  ring: `MATCH path = (a:Person)<-[:BY]-(:Message)
    ((x:Message)-[:TO]->(:Person)<-[:BY]-(y:Message) WHERE x.at < y.at AND x.length >= y.length >= 0.8 * x.length)+
    (:Message)-[:TO]->(a) RETURN count(path)`,
};

/** These leave the graph as they find it. */
const writes = {
  'growing list': `MATCH (p:Person {id: 0}) SET p.list = [] WITH p MATCH (q:Person) SET p.list = p.list + q.id
    WITH DISTINCT p RETURN size(p.list)`,
  queue: 'MATCH (m:Message) WHERE m.at > 0 WITH m ORDER BY m.at LIMIT 1 SET m.seen = true RETURN m.at',
  'MERGE without an index': 'MATCH (p:Person) MERGE (t:Tag {name: p.name}) RETURN count(t)',
};

/** The server is in this process, where its ledger can be watched, and has one thread whatever the size. */
async function startForum(bench: Bench, messages: number) {
  const server = bench.own(await startMagpie({ limits: { workers: 0 } }));
  const people = messages / 10;
  await server.runAll([
    ...['Person', 'Message'].map((label) => `CREATE CONSTRAINT FOR (n:${label}) REQUIRE n.id IS UNIQUE`),
    `UNWIND range(0, ${people - 1}) AS id CREATE (:Person {id: id, name: 'Person ' + id * 7919 % 1000003})`,
    `UNWIND range(0, ${messages - 1}) AS id
     MATCH (author:Person {id: id % ${people}}), (reader:Person {id: id * id % 1000003 % ${people}})
     CREATE (author)<-[:BY]-(:Message {id: id, at: id * id % 10000019 * 3, length: 1 + id * id % 997,
       text: 'About ' + id * 104729 % 1000003})-[:TO]->(reader)`,
    'CREATE INDEX FOR (m:Message) ON (m.at)',
    'CREATE TEXT INDEX FOR (p:Person) ON (p.name)',
    'CALL db.awaitIndexes(600)',
  ]);
  return overBolt(server);
}

async function peakBytesOf(work: () => Promise<unknown>) {
  const [{ charge }, before] = [ledger, ledger.bytes];
  let most = before;
  ledger.charge = (bytes: number) => {
    charge.call(ledger, bytes);
    most = Math.max(most, ledger.bytes);
  };
  await work().finally(() => delete ledger.charge);
  return Math.max(chargedBytesMin, most - before);
}

export default {
  description: 'The time and memory of each kind of everyday statement, with 500,000 messages over 50,000',
  async run(bench) {
    const forums = [await startForum(bench, smallMessages), await startForum(bench, 10 * smallMessages)];
    const memory = new Map<string, number>();
    bench.table('Everyday statements at ten times the data: time');
    for (const [name, text] of Object.entries({ ...reads, ...writes }).filter(([name]) => bench.wants(name))) {
      const answer = async (options: string) =>
        showRows(await forums[0].rows(options + text, {}), { ordered: isOrdered(text), floatDigits: 12 });
      const fault = difference(await answer(''), await answer('CYPHER rewrites=off '));
      if (fault !== null) bench.wrongAnswer(`${name}: ${fault}`);
      const [small, large] = forums.map((forum) => () => forum.rows(text, {}));
      memory.set(name, (await peakBytesOf(large)) / (await peakBytesOf(small)));
      const times = await timeInTurns({ small, large }, bench.options.budgetMs);
      bench.record(name, '×', { Magpie: times.large / times.small }, { atMost: timeGrowthMax });
    }
    bench.table('Everyday statements at ten times the data: memory');
    for (const [name, growth] of memory) bench.record(name, '×', { Magpie: growth }, { atMost: memoryGrowthMax });
  },
} satisfies Suite;

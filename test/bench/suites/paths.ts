import { seeded } from '../../store/model.js';
import type { Client } from '../../support/index.js';
import { type Contender, type Dataset, overBolt, type Query, snb, type Suite } from '../bench.js';
import { routes, wordnet } from '../paths/graphs.js';
import { Reference } from '../paths/reference.js';

const timeout = '5s';

interface Network {
  dataset: Dataset;
  label: string;
  /** For pairs. */
  step: (range: string) => string;
  /** For what a node reaches. */
  closureStep?: (range: string) => string;
  indexes: string[];
}

const networks: Record<string, Network> = {
  wn18rr: {
    dataset: wordnet,
    label: 'Sense',
    step: (range) => `-[${range}]->`,
    closureStep: (range) => `-[:HYPERNYM|INSTANCE_HYPERNYM${range}]->`,
    indexes: ['()-[]->()', '()-[:HYPERNYM|INSTANCE_HYPERNYM]->()'],
  },
  'air-routes': {
    dataset: routes,
    label: 'Airport',
    step: (range) => `-[:ROUTE${range}]->`,
    indexes: ['()-[:ROUTE]->()'],
  },
  'sf0.3': {
    dataset: snb('sf0.3'),
    label: 'Person',
    step: (range) => `-[:KNOWS${range}]-`,
    indexes: ['()-[:KNOWS]-()'],
  },
};

function queriesOf(name: string, { label, step, closureStep = step }: Network, ids: bigint[]): Query[] {
  const random = seeded(ids.length);
  const drawn = () => ids[random(ids.length)];
  const pairs = Array.from({ length: 1000 }, () => [drawn(), drawn()]).filter(([source, target]) => source !== target);
  const eachPair = `UNWIND $pairs AS pair MATCH (s:${label} {id: pair[0]}), (t:${label} {id: pair[1]})`;
  const eachSource = `UNWIND $sources AS id MATCH (s:${label} {id: id})`;
  const sources = Array.from({ length: 50 }, drawn);
  const texts = {
    'shortest paths': `${eachPair} MATCH p = shortestPath((s)${step('*')}(t)) RETURN count(p), sum(length(p))`,
    'all shortest paths': `${eachPair} MATCH p = allShortestPaths((s)${step('*')}(t)) RETURN count(p), sum(length(p))`,
    existence: `${eachPair} WHERE EXISTS { (s)${step('*')}(t) } RETURN count(*)`,
    'distinct ends': `${eachSource} MATCH (s)${step('*1..4')}(t) WHERE t <> s WITH s, count(DISTINCT t) AS ends RETURN sum(ends)`,
    closure: `MATCH (s:${label})${closureStep('*')}(t) WHERE t <> s WITH s, count(DISTINCT t) AS ends RETURN sum(ends)`,
  };
  return Object.entries(texts).map(([kind, text]) => ({
    name: `${name} ${kind}`,
    calls: [{ text, parameters: text.startsWith(eachPair) ? { pairs } : { sources } }],
  }));
}

/** Listing trails ends at the timeout or at the memory limit, whichever comes first. The table says "timed out" for both. */
function mayNotFinish({ rows }: Contender): Contender {
  const explain = (error: Error & { code?: string }) =>
    Promise.reject(/TransactionTimedOut|OutOfMemory/.test(error.code) ? new Error('timed out') : error);
  return { mayTimeOut: true, rows: (text, parameters) => rows(text, parameters).catch(explain) };
}

const manyPairs = 'sf0.3 16,000 distances';

/** DuckPGQ's batch. Some people have no friends, so some pairs have no path. */
async function distancesQuery(server: Client, ids: bigint[]): Promise<Query> {
  const placeOf = new Map(ids.map((id, place) => [id, place]));
  const friendships = await server.rows('MATCH (a:Person)-[:KNOWS]-(b) RETURN a.id, b.id');
  const reference = new Reference({
    nodeCount: ids.length,
    edges: (add) => friendships.forEach(([start, end]) => add(placeOf.get(start), placeOf.get(end))),
  });
  const random = seeded(16);
  const places = Array.from({ length: 16_000 }, () => random(ids.length)).map((source) => [
    source,
    (source + 1 + random(ids.length - 1)) % ids.length,
  ]);
  const distances = ids.map((_, source) => {
    const row = new Uint8Array(ids.length);
    reference.search([source], [null], (node, length) => (row[node] = length));
    return row;
  });
  const expected = places.map(([source, target]) => distances[source][target]).join();
  const text = `UNWIND $pairs AS pair MATCH (s:Person {id: pair[0]}), (t:Person {id: pair[1]})
    OPTIONAL MATCH p = shortestPath((s)-[:KNOWS*]-(t)) RETURN collect(coalesce(length(p), 0))`;
  const pairs = places.map((pair) => pair.map((place) => ids[place]));
  const check = ([[found]]: unknown[][]) => (`${found}` === expected ? null : 'not those of a plain search');
  return { name: manyPairs, calls: [{ text, parameters: { pairs }, check }] };
}

export default {
  description: 'Batches of shortest paths, existence tests, distinct ends and a closure on three real graphs',
  async run(bench) {
    bench.table('Paths of any length', { Neo4j: { mean: 12 } });
    for (const [name, network] of Object.entries(networks)) {
      const hasManyPairs = manyPairs.startsWith(name) && bench.wants(manyPairs);
      if (!hasManyPairs && !queriesOf(name, network, [0n]).some((query) => bench.wants(query.name))) continue;
      const Magpie = await bench.magpie(network.dataset);
      const neo4j = await bench.neo4j(network.dataset, { 'db.transaction.timeout': timeout });
      await Magpie.runAll(network.indexes.map((pattern) => `CREATE REACHABILITY INDEX FOR ${pattern}`));
      const ids = (await Magpie.rows(`MATCH (n:${network.label}) RETURN n.id ORDER BY n.id`)).map(([id]) => id);
      const contenders = {
        Magpie,
        'no index': overBolt(Magpie, 'CYPHER pathIndexes=off '),
        Neo4j: neo4j && mayNotFinish(overBolt(neo4j)),
      };
      await bench.compare(queriesOf(name, network, ids), contenders);
      if (hasManyPairs) {
        bench.table('A large batch of distances', { Neo4j: { each: 1 } });
        await bench.compare([await distancesQuery(Magpie, ids)], contenders);
      }
      await bench.closeAll();
    }
  },
} satisfies Suite;

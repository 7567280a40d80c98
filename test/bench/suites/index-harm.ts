import { dataPath } from '../../support/index.js';
import type { Suite } from '../bench.js';
import { applications, applicationWrites, queriesIn } from '../path-index/applications.js';
import { driven, recordRead, timeRead } from '../path-index/traffic.js';

// Each fits a part of some query, and was chosen with no thought of whether it would pay.
export const indexes = [
  ...['HAS_PART', 'PARENT_OF', 'MEMBER_OF', 'TRANSFER'].map((type) => `REACHABILITY INDEX FOR ()-[:${type}]->()`),
  'PATH INDEX FOR (:Customer)-[:PLACED]->(:Order)-[:CONTAINS]->(:Product)',
  'PATH INDEX FOR (:Order)-[:CONTAINS]->(:Product)-[:MADE_BY]->(:Brand)',
  'PATH INDEX FOR (o:Order)-[:CONTAINS]->(p:Product) ON (o.date)',
  'PATH INDEX FOR (c:Customer)-[r:RATED]->(p:Product) ON (r.stars, p)',
  'PATH INDEX FOR ()-[t:TRANSFER]->() ON (t.at)',
  'PATH INDEX FOR (:Part)<-[:SUPPLIES]-(:Supplier)-[:LOCATED_IN]->(:Country)',
  'PATH INDEX FOR (:Group)-[:CAN_READ]->(:Folder)-[:HOLDS]->(:Doc)',
  'PATH INDEX FOR (f:Folder)-[:HOLDS]->(d:Doc) ON (d.modified DESC)',
  'PATH INDEX FOR (:Group)-[:HAS_ROLE]->(:Role)-[:GRANTS]->(:Permission)',
  'MATERIALIZED VIEW AS MATCH (h:Holder)-[:LIVES_AT]->(a:Address) RETURN a, h, count(*) AS n',
  'MATERIALIZED VIEW AS MATCH (t:Part)<-[:BUILDS]-(p:Plant) RETURN p.name AS plant, t, count(*) AS n',
];

export default {
  description: 'The 16 queries of five applications beside 15 careless indexes, none of which may slow one down',
  async run(bench) {
    const server = await bench.magpie(await applications());
    await server.runAll([...indexes.map((index) => `CREATE ${index}`), 'CALL db.awaitIndexes(600)']);
    const traffic = driven(server, applicationWrites());
    bench.table('Applications beside careless indexes', { 'without indexes': { each: 1 / 1.5 } });
    for (const read of queriesIn(dataPath('applications', 'queries.jsonl')).filter(({ name }) => bench.wants(name)))
      recordRead(bench, await timeRead(bench, traffic, read));
  },
} satisfies Suite;

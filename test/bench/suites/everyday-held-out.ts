import type { Suite } from '../bench.js';
import { everydayData, ownStatements, queryOf } from '../everyday/statements.js';

export default {
  description: 'Ordinary reads of the social network that had no part in the tuning',
  async run(bench) {
    const servers = { Magpie: await bench.magpie(everydayData()), Neo4j: await bench.neo4j(everydayData()) };
    bench.table('Everyday reads, held out', { Neo4j: { mean: 8, each: 1 / 1.5 } });
    await bench.compare(ownStatements('held-out.txt').map(queryOf), servers);
    bench.table('Everyday reads, held out: pages, feeds and jobs', { Neo4j: { mean: 8, each: 1 / 1.5 } });
    await bench.compare(ownStatements('held-out-applications.txt').map(queryOf), servers);
  },
} satisfies Suite;

import type { Suite } from '../bench.js';
import { everydayData, ownStatements, queryOf } from '../everyday/statements.js';

export default {
  description: 'Further ordinary reads of the social network, on which the planner was tuned',
  async run(bench) {
    const servers = { Magpie: await bench.magpie(everydayData()), Neo4j: await bench.neo4j(everydayData()) };
    bench.table('Everyday reads used for tuning', { Neo4j: { each: 1 / 1.5 } });
    await bench.compare(ownStatements('reads.txt').map(queryOf), servers);
  },
} satisfies Suite;

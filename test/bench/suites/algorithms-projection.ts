import type { Client } from '../../support/index.js';
import { snb, type Suite } from '../bench.js';

const projections = {
  everything: "'*', '*'",
  'everything, undirected': "'*', {ALL: {type: '*', orientation: 'UNDIRECTED'}}",
  'likes and replies, with a property': "['Person', 'Message'], ['LIKES', 'REPLY_OF'], {nodeProperties: 'id'}",
};

export default {
  description: 'The time and memory of projecting sf0.3, beside the open GDS',
  async run(bench) {
    const [Magpie, GDS] = await Promise.all([bench.magpie(snb('sf0.3')), bench.neo4j(snb('sf0.3'), {}, 'gds')]);
    const projecting = (what: string) => `CALL gds.graph.project('g', ${what}) YIELD nodeCount, relationshipCount`;
    const drop = "CALL gds.graph.drop('g') YIELD graphName";
    bench.table('Projecting sf0.3', { GDS: { each: 3 } });
    const queries = Object.entries(projections).map(([name, what]) => ({
      name,
      calls: [{ text: `${projecting(what)} ${drop} RETURN nodeCount, relationshipCount` }],
    }));
    await bench.compare(queries, { Magpie, GDS });

    bench.table('The memory of a projection of sf0.3, as each reports it', { GDS: { each: 1 } });
    for (const [name, what] of Object.entries(projections).filter(([name]) => bench.wants(name))) {
      const megabytesIn = async (server: Client) => {
        await server.run(projecting(what));
        const bytes = Number(await server.value("CALL gds.graph.list('g') YIELD sizeInBytes"));
        if (bytes <= 0) bench.wrongAnswer(`${name} has the size ${bytes}`);
        await server.run(drop);
        return bytes / 1e6;
      };
      bench.record(name, 'MB', { Magpie: await megabytesIn(Magpie), GDS: GDS && (await megabytesIn(GDS)) });
    }
  },
} satisfies Suite;

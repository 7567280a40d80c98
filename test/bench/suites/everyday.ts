import { elapsedMs, overBolt, type Suite } from '../bench.js';
import { asNew, everydayData, queryOf, sharedReads } from '../everyday/statements.js';

export default {
  description: 'Some sixty ordinary reads of the social network, warm and at their first run',
  async run(bench) {
    const servers = { Magpie: await bench.magpie(everydayData()), Neo4j: await bench.neo4j(everydayData()) };
    const reads = sharedReads().filter(({ name }) => bench.wants(name));
    bench.table('Everyday reads', { Neo4j: { mean: 8, each: 1 / 1.5 } });
    await bench.compare(reads.map(queryOf), servers);

    // The servers are warm by now, and only the statement is new to them.
    bench.table('Everyday reads, first run', { Neo4j: { mean: 6, each: 1 / 1.5 } });
    const sessions = Object.entries(servers).flatMap(([who, server]) =>
      server === null ? [] : [{ who, session: overBolt(server) }],
    );
    for (const { name, text, parameters } of reads) {
      const [fresh, times] = [asNew(text), {} as Record<string, number>];
      for (const { who, session } of sessions) times[who] = await elapsedMs(() => session.rows(fresh, parameters));
      bench.record(name, 'ms', times);
    }
  },
} satisfies Suite;

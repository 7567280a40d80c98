import { openDatabase } from '#dist/server/index.js';
import { snbReads } from '../../support/index.js';
import { elapsedMs, magpieData, median, overBolt, snb, type Suite } from '../bench.js';

const lookup = 'MATCH (p:Person {id: $personId}) RETURN p.firstName AS firstName, p.lastName AS lastName';

export default {
  description: 'A lookup through openDatabase against the same over Bolt, and a fork, on sf0.1',
  async run(bench) {
    const overSocket = overBolt(await bench.magpie(snb('sf0.1')));
    const db = bench.own(await openDatabase({ data: await magpieData(snb('sf0.1')) }));
    const people = snbReads('sf0.1').flatMap(({ name, parameters }) => (name === 'is1' ? [parameters] : []));
    for (const person of people) {
      const [embedded, remote] = [
        (await db.query(lookup, person)).map(Object.values),
        await overSocket.rows(lookup, person),
      ];
      if (embedded.length !== 1 || `${embedded}` !== `${remote}`) bench.wrongAnswer(`${embedded} is not ${remote}`);
    }

    bench.table('Embedded use, sf0.1');
    const pass = (run: (person: (typeof people)[number]) => Promise<unknown>) => async () => {
      for (const person of people) await run(person);
    };
    const times = await bench.time({
      embedded: pass((person) => db.query(lookup, person)),
      bolt: pass((person) => overSocket.rows(lookup, person)),
    });
    bench.record('lookup, embedded', 'ms', { Magpie: times.embedded / people.length });
    bench.record('lookup, over Bolt', 'ms', { Magpie: times.bolt / people.length });
    bench.record('lookup, embedded / Bolt', 'x', { Magpie: times.embedded / times.bolt }, { atMost: 0.2 });

    const forkTimes: number[] = [];
    for (let round = 0; round < 21; round++) {
      let fork = db;
      forkTimes.push(await elapsedMs(async () => (fork = await db.fork())));
      const { counters } = await fork.execute('MATCH (p:Person {id: $personId}) DETACH DELETE p', people[0]);
      if (counters.nodesDeleted !== 1) bench.wrongAnswer('a fork sees what an earlier one deleted');
      await fork.close();
    }
    bench.record('first fork', 'ms', { Magpie: forkTimes[0] }, { atMost: 20 });
    bench.record('fork', 'ms', { Magpie: median(forkTimes) }, { atMost: 20 });
  },
} satisfies Suite;

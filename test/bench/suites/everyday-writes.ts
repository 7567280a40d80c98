import { countersOf, difference, runIn, showRows } from '../../support/index.js';
import { median, type Suite } from '../bench.js';
import { everydayData, ownStatements } from '../everyday/statements.js';

/** Both servers run every round, so their graphs stay alike and each answer can be compared. */
const [warmUpRounds, timedRounds] = [12, 9];

export default {
  description: 'Ordinary writes to the social network: single ones, batches, queues and clean-ups',
  async run(bench) {
    const servers = { Magpie: await bench.magpie(everydayData()), Neo4j: await bench.neo4j(everydayData()) };
    const sessions = Object.entries(servers).flatMap(([who, server]) =>
      server === null ? [] : [{ who, session: server.driver.session({ database: 'neo4j' }) }],
    );
    const writes = ownStatements('writes.txt').map((write) => ({ ...write, times: sessions.map((): number[] => []) }));
    for (let round = 0; round < warmUpRounds + timedRounds; round++) {
      for (const { name, text, parameters, times } of writes) {
        const outcomes = [];
        for (const [at, { session }] of sessions.entries()) {
          const started = performance.now();
          const answer = await runIn(session, text, { ...parameters, round: BigInt(round) });
          if (round >= warmUpRounds) times[at].push(performance.now() - started);
          outcomes.push([JSON.stringify(countersOf(answer)), ...showRows(answer.rows)]);
        }
        const fault = difference(outcomes[0], outcomes.at(-1)!);
        if (fault !== null) bench.wrongAnswer(`${name} in round ${round}: ${fault}`);
      }
    }
    bench.table('Everyday writes', { Neo4j: { mean: 6, each: 1 / 1.5 } });
    for (const { name, times } of writes.filter(({ name }) => bench.wants(name))) {
      bench.record(name, 'ms', Object.fromEntries(sessions.map(({ who }, at) => [who, median(times[at])])));
    }
  },
} satisfies Suite;

import { countersOf, difference, runIn, showRows } from '../../support/index.js';
import { median, type Suite } from '../bench.js';
import { everydayData, ownStatements, statementOf } from '../everyday/statements.js';

/** Both servers run every round, so their graphs stay alike and each answer can be compared. */
const [warmUpRounds, timedRounds] = [12, 9];

/** They change nothing, and so show what the driver, the socket and the parameters cost in the midst of the writes. */
const floors = { 'no work': 'RETURN 1', 'only sending 1,000 maps': 'RETURN size($rows)' };

export default {
  description: 'Ordinary writes to the social network: single ones, batches, queues and clean-ups',
  async run(bench) {
    const servers = { Magpie: await bench.magpie(everydayData()), Neo4j: await bench.neo4j(everydayData()) };
    const sessions = Object.entries(servers).flatMap(([who, server]) =>
      server === null ? [] : [{ who, session: server.driver.session({ database: 'neo4j' }) }],
    );
    const statements = [...ownStatements('writes.txt'), ...Object.entries(floors).map(statementOf)];
    const writes = statements.map((write) => ({ ...write, times: sessions.map((): number[] => []) }));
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
    const record = (areFloors: boolean) => {
      for (const { name, times } of writes.filter(({ name }) => bench.wants(name) && name in floors === areFloors))
        bench.record(name, 'ms', Object.fromEntries(sessions.map(({ who }, at) => [who, median(times[at])])));
    };
    bench.table('Everyday writes', { Neo4j: { mean: 6, each: 1 / 1.5 } });
    record(false);
    bench.table('Statements without work, between those writes');
    record(true);
  },
} satisfies Suite;

import { cpSync } from 'node:fs';
import { Random } from '../../differential/random.js';
import { runTrial } from '../../cluster/faults.js';
import { Rig, until } from '../../cluster/rig.js';
import { checkSnbRows, Client, cpuMilliseconds, runIn, snbReads, spawnMagpie } from '../../support/index.js';
import { type Bench, elapsedMs, magpieData, median, snb, type Suite } from '../bench.js';
import { snbQueries } from '../snb.js';

const clientCount = 64;
const update = `MATCH (a:Person {id: $author}), (b:Person {id: $reader})
  CREATE (a)<-[:HAS_CREATOR]-(:Remark {text: $text, at: datetime()})<-[:LIKES]-(b)`;

/** How many updates the clients make in that time. */
async function updateFor(client: Client, people: bigint[], durationMs: number) {
  const anyone = () => people[Math.floor(Math.random() * people.length)];
  const deadline = performance.now() + durationMs;
  let count = 0;
  const work = async () => {
    const session = client.driver.session({ database: 'neo4j' });
    for (; performance.now() < deadline; count++) {
      await runIn(session, update, {
        author: anyone(),
        reader: anyone(),
        text: 'A remark of a usual length, more or less.',
      });
    }
    await session.close();
  };
  await Promise.all(Array.from({ length: clientCount }, work));
  return count;
}

async function compareUpdates(bench: Bench, rig: Rig, lone: Client) {
  const routed = bench.own(new Client(`neo4j://${rig.members[0].address}`));
  const people = (await lone.rows('MATCH (p:Person) RETURN p.id')).flat();
  const leader = await rig.leader();
  const durationMs = 3 * bench.options.budgetMs;
  const counts = { cluster: [] as number[], lone: [] as number[] };
  const leaderMs = [];
  for (let round = 0; round < 5; round++) {
    counts.lone.push(await updateFor(lone, people, durationMs));
    const before = cpuMilliseconds(leader.child!.pid!);
    counts.cluster.push(await updateFor(routed, people, durationMs));
    leaderMs.push((cpuMilliseconds(leader.child!.pid!) - before) / counts.cluster[round]);
  }
  const total = BigInt(counts.cluster.reduce((sum, count) => sum + count));
  for (const member of rig.members) {
    const hasAll = async (client: Client) => (await client.value('MATCH (r:Remark) RETURN count(r)')) === total;
    await until(`${member.name} has every update`, () => member.direct(hasAll), 20_000);
  }
  // The first round warms up.
  const shares = counts.cluster.map((count, round) => count / counts.lone[round]).slice(1);
  const rate = (all: number[]) => (1000 * median(all.slice(1))) / durationMs;
  bench.table(`Updates by ${clientCount} clients, sf0.3, with three members and three NATS servers on one machine`);
  bench.record('one server', 'per s', { Magpie: rate(counts.lone) });
  bench.record('the cluster', 'per s', { Magpie: rate(counts.cluster) });
  bench.record('its share, median of 4 rounds', '×', { Magpie: median(shares) }, { atLeast: 0.5 });
  bench.record('its share, least', '×', { Magpie: Math.min(...shares) });
  bench.record("the leader's processor time for each", 'ms', { Magpie: median(leaderMs.slice(1)) });
}

async function measureLoaded(bench: Bench) {
  const rig = bench.own(await Rig.start());
  const read = snbReads('sf0.3').find(({ name }) => name === 'is4')!;
  const answer = async (client: Client) => {
    const fault = checkSnbRows(read, await client.rows(read.text, read.parameters));
    if (fault !== null) bench.wrongAnswer(fault);
  };
  const data = await magpieData(snb('sf0.3'));
  const [founder, ...others] = [await rig.addMember(), await rig.addMember(), await rig.addMember()];
  cpSync(data, founder.folder, { recursive: true });
  await founder.start();
  const [opens, joins] = [[] as number[], [] as number[]];
  let lone!: Client;
  for (const member of others) {
    await lone?.close();
    opens.push(await elapsedMs(async () => answer((lone = bench.own(await spawnMagpie(['--data', data]))))));
    joins.push(await elapsedMs(() => member.start().then(() => member.direct(answer))));
  }
  bench.table('From launch to the first answer, sf0.3');
  bench.record('opening it', 's', { Magpie: median(opens) / 1000 });
  bench.record('joining with an empty folder', 's', { Magpie: median(joins) / 1000 });
  bench.record('joining over opening', '×', { Magpie: median(joins) / median(opens) }, { atMost: 3 });

  const leader = await rig.leader();
  const follower = bench.own(new Client(`bolt://${others.find((member) => member !== leader)!.address}`));
  bench.table('Short reads on a follower, sf0.3', { 'Lone server': { mean: 0.95 } });
  await bench.compare(snbQueries('sf0.3', 'is'), { Magpie: follower, 'Lone server': lone });
  await compareUpdates(bench, rig, lone);
  await bench.closeAll();
}

async function measureFailover(bench: Bench) {
  const goals = {
    'leader stopped': 1,
    'leader killed': 5,
    'leader frozen': 5,
    'both leaders killed': 12,
    'both leaders frozen': 12,
  };
  const seconds = new Map(Object.keys(goals).map((fault) => [fault, [] as number[]]));
  const source = new Random(1);
  const { anomalies } = await runTrial({
    faults: [1, 2, 3].flatMap(() => Object.keys(goals)),
    random: () => source.fraction(),
    report: (fault, resumedMs) => seconds.get(fault)!.push(resumedMs / 1000),
  });
  for (const anomaly of anomalies) bench.wrongAnswer(anomaly);
  bench.table('From a fault to the next write through a routing driver, the longest of 3');
  for (const [fault, atMost] of Object.entries(goals))
    bench.record(fault, 's', { Magpie: Math.max(...seconds.get(fault)!) }, { atMost });
}

export default {
  description: 'A cluster beside a lone server: joining, reads, updates and failover. It needs nats-server',
  async run(bench) {
    if (bench.wants('is')) await measureLoaded(bench);
    if (bench.wants('failover')) await measureFailover(bench);
  },
} satisfies Suite;

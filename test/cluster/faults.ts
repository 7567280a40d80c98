// Runs the workload through a series of faults, and then checks its history and the members.
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Mirror } from '../change-feed/mirror.js';
import type { Client } from '../support/index.js';
import { anomaliesOf } from './checker.js';
import { type MemberProcess, type NatsServer, Rig, until } from './rig.js';
import { schema, Workload } from './workload.js';

interface Targets {
  rig: Rig;
  leader: MemberProcess;
  follower: MemberProcess;
  streamLeader: NatsServer;
  otherServer: NatsServer;
}

const killAll = (processes: { kill(): Promise<void> }[]) => Promise.all(processes.map((one) => one.kill()));

/** Writes must resume while one of these lasts. */
export const survivable: Record<string, (targets: Targets) => unknown> = {
  'leader killed': ({ leader }) => leader.kill(),
  'leader frozen': ({ leader }) => leader.freeze(),
  'leader cut off': ({ leader }) => leader.cutOff(),
  'leader stopped': ({ leader }) => leader.stop(),
  'leader killed, its disk lost': ({ leader }) => leader.kill().then(() => leader.wipe()),
  'follower killed': ({ follower }) => follower.kill(),
  'follower frozen': ({ follower }) => follower.freeze(),
  'follower cut off': ({ follower }) => follower.cutOff(),
  "stream's leader killed": ({ streamLeader }) => streamLeader.kill(),
  "stream's leader frozen": ({ streamLeader }) => streamLeader.freeze(),
  "stream's leader cut off": ({ streamLeader }) => streamLeader.cutOff(),
  'other NATS server killed': ({ otherServer }) => otherServer.kill(),
  "stream's leader cut off from its peers only": ({ rig, streamLeader }) => {
    const ofMembers = rig.members.flatMap(({ wires }) => wires);
    for (const wire of streamLeader.wires) if (!ofMembers.includes(wire)) wire.cut();
  },
  'both leaders killed': ({ leader, streamLeader }) => killAll([leader, streamLeader]),
  'both leaders killed, their disks lost': async ({ leader, streamLeader }) => {
    await killAll([leader, streamLeader]);
    for (const one of [leader, streamLeader]) one.wipe();
  },
  'both leaders frozen': ({ leader, streamLeader }) => [leader, streamLeader].forEach((one) => one.freeze()),
};

/** These are healed after a while, and only then can writes resume. */
const crippling: typeof survivable = {
  'leader frozen for a moment': ({ leader }) => leader.freeze(),
  'two NATS servers frozen': ({ streamLeader, otherServer }) =>
    [streamLeader, otherServer].forEach((one) => one.freeze()),
  'all NATS servers cut off': ({ rig }) => rig.servers.forEach((server) => server.cutOff()),
  'all members killed': ({ rig }) => killAll(rig.members),
  'everything killed': ({ rig }) => killAll([...rig.members, ...rig.servers]),
};

export const faultNames = Object.keys({ ...survivable, ...crippling });

export interface Trial {
  faults: string[];
  random: () => number;
  /** Runs the members with `early-acknowledgement.js`, and judges by the history alone. */
  sabotage?: boolean;
  flags?: string[];
  report?: (fault: string, resumedMs: number) => void;
}

/** With these, entries of several messages and members that were trimmed past are common. */
const tightLimits = {
  natsLines: 'max_payload: 64KB',
  flags: ['--cluster-stream-size', '256KiB', '--bookmark-timeout', '2s'],
};

export async function runTrial({ faults, random, sabotage = false, flags = [], report }: Trial) {
  const rig = await Rig.start({ wired: true, natsLines: tightLimits.natsLines });
  let workload: Workload | undefined;
  try {
    const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
    for (let count = 0; count < 3; count++) {
      // A member that the stream is trimmed past takes a copy, and so never meets the commits that contradict its own.
      const member = await rig.addMember([...(sabotage ? [] : tightLimits.flags), ...flags]);
      if (sabotage) member.command = ['--import', path('early-acknowledgement.js'), path('../../dist/cli/main.js')];
    }
    await Promise.all(rig.members.map((member) => member.start()));
    for (const statement of schema) {
      const isDone = (error: any) => /AlreadyExists/.test(error.code) || Promise.reject(error);
      await until(statement, async () => (await rig.leader()).direct((client) => client.run(statement).catch(isDone)));
    }
    const running = (workload = new Workload(
      rig.members.map(({ address }) => address),
      random,
      25,
    ));
    const writeAfter = async (startMs: number, what: string) => {
      await until(`writes resume ${what}`, () => running.lastStartMs > startMs);
      return performance.now() - startMs;
    };
    const pick = <T>(items: T[]) => items[Math.floor(random() * items.length)];
    for (const fault of faults) {
      await writeAfter(performance.now() + (sabotage ? 3000 : 1000 * random()), `before: ${fault}`);
      const [leader, streamLeader] = [await rig.leader(), await rig.streamLeader()];
      const follower = pick(rig.members.filter((member) => member !== leader));
      const otherServer = pick(rig.servers.filter((server) => server !== streamLeader));
      await (survivable[fault] ?? crippling[fault])({ rig, leader, follower, streamLeader, otherServer });
      let resumedMs = fault in survivable ? await writeAfter(performance.now(), `during: ${fault}`) : null;
      await sleep(random() * (resumedMs !== null ? 1500 : fault.endsWith('moment') ? 3000 : 20_000));
      await Promise.all([...rig.servers, ...rig.members].map((one) => one.heal()));
      resumedMs ??= await writeAfter(performance.now(), `after: ${fault}`);
      report?.(fault, resumedMs);
    }
    await workload.stop();
    const anomalies = [...workload.surprises, ...(sabotage ? [] : await differencesAmong(rig))];
    const rows = await (await rig.leader()).direct((client) => client.rows('MATCH (l:List) RETURN l.key, l.items'));
    const lists = new Map(rows.map(([key, items]) => [Number(key), items.map(Number)]));
    anomalies.push(...anomaliesOf(workload.history, lists));
    const haltedNow = () => rig.members.filter(({ output }) => output.includes('has stopped serving'));
    if (sabotage) await until('a member has noticed', () => haltedNow().length > 0);
    const halted = haltedNow().map(({ name }) => name);
    return { anomalies, history: workload.history, readers: workload.readers, halted };
  } finally {
    await rig.close();
    await workload?.stop();
  }
}

async function contentsOf(client: Client) {
  await client.run('CALL db.awaitIndexes(300)');
  const problems = [];
  for (const name of ['notes', 'sizes']) {
    const [[missing, extra]] = await client.rows('CALL magpie.index.verify($name) YIELD missing, extra', { name });
    if (missing !== 0n || extra !== 0n)
      problems.push(`the index ${name} misses ${missing} rows and has ${extra} too many`);
  }
  const graph = (await Mirror.of(client)).lines().join('\n');
  const fromFeed = new Mirror();
  await fromFeed.follow(client, await client.value('CALL db.cdc.earliest()'));
  if (fromFeed.lines().join('\n') !== graph) problems.push('its change feed does not rebuild its graph');
  return { graph, problems };
}

async function differencesAmong(rig: Rig) {
  // A last commit, after which none whose outcome was unknown can still arrive.
  const fence = 'MERGE (f:Fence) SET f.at = timestamp()';
  await until('a last commit is taken', async () => (await rig.leader()).direct((client) => client.run(fence)));
  await until('all members have the same commit', async () => {
    const places = rig.members.map((member) => member.direct((client) => client.value('CALL db.cdc.current()')));
    return new Set(await Promise.all(places)).size === 1;
  });
  const contents = await Promise.all(rig.members.map((member) => member.direct(contentsOf)));
  return contents.flatMap(({ graph, problems }, at) =>
    [...problems, ...(graph === contents[0].graph ? [] : ["its graph is not the first member's"])].map(
      (problem) => `unequal: on ${rig.members[at].name}, ${problem}`,
    ),
  );
}

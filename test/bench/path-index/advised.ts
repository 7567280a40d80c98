// What a user does: runs the traffic with a query log, and then `logs advise --apply` with no other flag.
import { join } from 'node:path';
import {
  type Client,
  difference,
  isOrdered,
  magpieCommand,
  mustRun,
  scratchFolder,
  showRows,
} from '../../support/index.js';
import {
  type Bench,
  type Call,
  type Dataset,
  elapsedMs,
  geometricMean,
  median,
  overBolt,
  type Query,
} from '../bench.js';

export interface Traffic {
  title: string;
  dataset: Dataset;
  reads: Query[];
  /** Starts the stream of writes, which is the same each time. */
  writes(): () => Call;
  /** For the slow reads, as a geometric mean. */
  goal: number;
}

const slowMs = 5;
const [loggedRounds, timedRounds] = [3, 5];
const [writeRounds, writesPerRound] = [7, 400];
const off = 'CYPHER pathIndexes=off ';

/** A server with its place in the stream of writes. */
function driven(server: Client, { writes }: Traffic) {
  const [session, nextWrite] = [overBolt(server), writes()];
  const send = ({ text, parameters = {} }: Call, prefix = '') => session.rows(prefix + text, parameters);
  const write = async (count: number) => {
    for (let i = 0; i < count; i++) await send(nextWrite());
  };
  return { server, send, write };
}

type Driven = ReturnType<typeof driven>;

async function runTraffic({ send, write }: Driven, reads: Query[]) {
  for (let round = 0; round < loggedRounds; round++) {
    for (const call of reads.flatMap(({ calls }) => calls)) {
      await send(call);
      await write(2);
    }
  }
}

/** Each round runs every call both ways, after a write. A query with few calls repeats them. */
async function timeRead(bench: Bench, { send, write }: Driven, { name, calls }: Query) {
  const some = calls.length >= 4 ? calls : [...calls, ...calls, ...calls];
  const rounds: { on: number; off: number }[] = [];
  for (let round = -1; round < timedRounds; round++) {
    const totals = { on: 0, off: 0 };
    for (const [at, call] of some.entries()) {
      await write(1);
      const answers: string[][] = [];
      // The first statement after a write finds the caches colder, so the two take turns at that.
      for (const way of (at + round) % 2 === 0 ? ['on', 'off'] : ['off', 'on']) {
        let rows: unknown[][] = [];
        totals[way] += (await elapsedMs(async () => (rows = await send(call, way === 'on' ? '' : off)))) / some.length;
        answers.push(showRows(rows, { ordered: isOrdered(call.text), anyListOrder: true, floatDigits: 12 }));
      }
      const fault = difference(answers[0], answers[1]);
      if (fault !== null) bench.wrongAnswer(`${name}: ${fault}`);
    }
    if (round >= 0) rounds.push(totals);
  }
  const gains = rounds.map((one) => one.off / one.on);
  const [on, without] = [median(rounds.map((one) => one.on)), median(rounds.map((one) => one.off))];
  return {
    name,
    on,
    without,
    spread: `${Math.min(...gains).toPrecision(3)}× to ${Math.max(...gains).toPrecision(3)}×`,
  };
}

/** Two servers with the same history take turns at the same writes. */
async function writeRates(plain: Driven, advised: Driven) {
  const rates: number[][] = [[], []];
  for (let round = 0; round < writeRounds; round++) {
    for (const [at, { write }] of [plain, advised].entries())
      rates[at].push((1000 * writesPerRound) / (await elapsedMs(() => write(writesPerRound))));
  }
  // The first two rounds warm the servers up.
  return rates.map((all) => median(all.slice(2)));
}

export async function measureAdvice(bench: Bench, traffic: Traffic) {
  const { title, dataset, goal } = traffic;
  const reads = traffic.reads.filter(({ name }) => bench.wants(name));
  const log = join(scratchFolder(), 'query.log');
  const advised = driven(await bench.magpie(dataset, ['--query-log', log]), traffic);
  await runTraffic(advised, reads);
  const args = [magpieCommand, 'logs', 'advise', log, '-a', advised.server.uri, '--apply'];
  const adviceMs = await elapsedMs(async () => {
    const { stdout, stderr } = await mustRun(process.execPath, args);
    if (process.env.MAGPIE_BENCH_VERBOSE) console.log(stderr, stdout);
  });

  const plain = driven(await bench.magpie(dataset, ['--query-log', join(scratchFolder(), 'query.log')]), traffic);
  await plain.write(2 * loggedRounds * reads.flatMap(({ calls }) => calls).length);
  const [plainRate, advisedRate] = await writeRates(plain, advised);
  await plain.server.close();

  const made = [...dataset.schema.join().matchAll(/\w+/g)].map(([word]) => word);
  const listing =
    "SHOW INDEXES YIELD name, readCount WHERE name =~ '(path|view|range|text|reachability)_.*' AND NOT name IN $made RETURN name, readCount";
  const countsBefore = new Map((await advised.server.rows(listing, { made })) as [string, bigint][]);
  const results = [];
  for (const read of reads) results.push(await timeRead(bench, advised, read));
  const unread = (await advised.server.rows(listing, { made })).filter(
    ([name, count]) => count === countsBefore.get(name),
  );

  const slow = results.filter(({ without }) => without >= slowMs);
  for (const [kind, rows] of [
    ['slow reads', slow],
    ['quick reads', results.filter((one) => !slow.includes(one))],
  ] as const) {
    if (rows.length === 0) continue;
    bench.table(`${title}: ${kind}`, {
      'without indexes': { ...(rows === slow ? { mean: goal } : {}), each: 1 / 1.5 },
    });
    for (const { name, on, without, spread } of rows)
      bench.record(name, 'ms', { Magpie: on, 'without indexes': without, 'range of rounds': spread });
  }
  bench.table(`${title}: what the advice cost`);
  bench.record(
    'slow reads: times faster',
    '×',
    { Magpie: geometricMean(slow.map(({ on, without }) => without / on)) },
    { atLeast: goal },
  );
  bench.record('advise --apply', 's', { Magpie: adviceMs / 1000 });
  bench.record('indexes made', '', { Magpie: countsBefore.size });
  bench.record('of those, not read', '', { Magpie: unread.length }, { atMost: 0 });
  let bytes = 0;
  for (const kind of ['PATH', 'VIEW']) {
    const rows = await advised.server.rows(
      `SHOW ${kind} INDEXES YIELD name, bytes, subIndexBytes, commitCount, commitMillis`,
    );
    if (process.env.MAGPIE_BENCH_VERBOSE) console.log(rows);
    bytes += rows.reduce((sum, row) => sum + Number(row[1]) + Number(row[2]), 0);
  }
  bench.record('their size', 'MiB', { Magpie: bytes / 2 ** 20 });
  bench.record(
    'writes a second',
    '',
    { Magpie: advisedRate, 'without indexes': plainRate },
    { atLeast: 0.6 * plainRate },
  );
  await bench.closeAll();
}

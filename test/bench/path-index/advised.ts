// What a user does: runs the traffic with a query log, and then `logs advise --apply` with no other flag.
import { join } from 'node:path';
import { magpieCommand, mustRun, scratchFolder } from '../../support/index.js';
import { type Bench, type Call, type Dataset, elapsedMs, geometricMean, median } from '../bench.js';
import { driven, type Driven, type Read, recordRead, timeRead } from './traffic.js';

export interface Traffic {
  title: string;
  dataset: Dataset;
  reads: Read[];
  /** Starts the stream of writes, which is the same each time. */
  writes(): () => Call;
  /** For the slow reads, as a geometric mean. */
  goal: number;
}

const slowMs = 5;
const loggedRounds = 3;
const [writeRounds, writesPerRound] = [7, 400];

async function runTraffic({ send, write }: Driven, reads: Read[]) {
  for (let round = 0; round < loggedRounds; round++) {
    for (const call of reads.flatMap(({ calls }) => calls)) {
      await send(call);
      await write(2);
    }
  }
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
  const advised = driven(await bench.magpie(dataset, ['--query-log', log]), traffic.writes());
  await runTraffic(advised, reads);
  const args = [magpieCommand, 'logs', 'advise', log, '-a', advised.server.uri, '--apply'];
  const adviceMs = await elapsedMs(async () => {
    const { stdout, stderr } = await mustRun(process.execPath, args);
    if (process.env.MAGPIE_BENCH_VERBOSE) console.log(stderr, stdout);
  });

  const plain = driven(
    await bench.magpie(dataset, ['--query-log', join(scratchFolder(), 'query.log')]),
    traffic.writes(),
  );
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
    for (const row of rows) recordRead(bench, row);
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

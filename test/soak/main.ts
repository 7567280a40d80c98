// npm run test:soak -- [--minutes N] [--seed N] [--clients N] [--only PATTERN]
// Heavy statements, schema changes and every procedure under a small heap, beside lookups and small commits.
// With SOAK_PROFILE=1, each long slice is shown with the functions that ran in it.
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { Random } from '../differential/random.js';
import { scratchFolder, spawnMagpie } from '../support/index.js';
import { callOf, listProcedures } from './procedure-calls.js';
import { type Call, junkPerBatch, setUp, statements } from './statements.js';

const { values: options } = parseArgs({
  options: {
    minutes: { type: 'string', default: '30' },
    seed: { type: 'string', default: '1' },
    clients: { type: 'string', default: '4' },
    only: { type: 'string', default: '' },
  },
});
const sliceMsMax = 250;
const heapFlag = '--max-old-space-size=128';
const timeoutsMs = [300, 4000, 15_000];
/** The errors that heavy use may end in. */
const expectedCodes = /^Neo\.TransientError\.|TransactionTimedOut|Schema\.IndexNotFound|Statement\.EntityNotFound/;

const flags = ['--data', scratchFolder(), '--store-size', '3g', '--workers', '2'];
const monitor = fileURLToPath(new URL('monitor.js', import.meta.url));
const server = await spawnMagpie(flags, { nodeFlags: [heapFlag, '--import', monitor] });
const faults: string[] = [];
const running = new Set<{ name: string }>();
let isOver = false;

function report(fault: string) {
  faults.push(fault);
  console.log(`FAULT: ${fault}`);
}

server.child.once('close', (code, signal) => {
  if (isOver) return;
  console.log(
    server
      .output()
      .replace(/^slice .*\n/gm, '')
      .slice(-3000),
  );
  console.log(`The server ended with ${code ?? signal} during: ${[...running].map(({ name }) => name)}`);
  process.exit(1);
});

async function run(database: string, { text, parameters }: Call, timeout = 0) {
  const session = server.driver.session({ database });
  try {
    await new Promise((onCompleted, onError) =>
      session.run(text, parameters, { timeout }).subscribe({ onNext() {}, onCompleted, onError }),
    );
  } finally {
    await session.close();
  }
}

/** Procedures that write get a database of their own, since they may delete or rename anything. It is renewed now and then. */
async function renewScratch() {
  const renewal = { name: 'renewing the scratch database' };
  running.add(renewal);
  await run('system', { text: 'CREATE OR REPLACE DATABASE scratch' });
  for (const text of setUp) await run('scratch', { text });
  running.delete(renewal);
}

for (const text of setUp) await server.run(text);
await run('system', { text: "ALTER DATABASE neo4j SET OPTION txLogEnrichment 'DIFF'" });
await renewScratch();

interface Workload {
  readonly name: string;
  readonly database: string;
  /** Arguments are guessed, so a procedure may refuse them. */
  readonly isProcedure: boolean;
  readonly draw: (random: Random) => string | Call;
  runs: number;
  successes: number;
}

const workloads: Workload[] = [
  ...Object.entries(statements).map(([name, draw]) => ({ name, database: 'neo4j', isProcedure: false, draw })),
  ...(await listProcedures(server)).map((procedure) => ({
    name: procedure.name,
    database: ['READ', 'DBMS'].includes(procedure.mode) ? 'neo4j' : 'scratch',
    isProcedure: true,
    draw: (random: Random) => callOf(procedure, random),
  })),
]
  .filter(({ name }) => new RegExp(options.only).test(name))
  .map((workload) => ({ ...workload, runs: 0, successes: 0 }));

const endings = new Map<string, number>();
const end = performance.now() + Number(options.minutes) * 60_000;
let scratchRuns = 0;
let renewing: Promise<void> | null = null;

/** Half of the draws are statements. Procedures come in order, so that none is left out. */
let nextProcedure = 0;
function pickWorkload(random: Random) {
  const [procedures, others] = [true, false].map((kind) => workloads.filter(({ isProcedure }) => isProcedure === kind));
  const takesProcedure = others.length === 0 || (procedures.length > 0 && random.chance(0.5));
  return takesProcedure ? procedures[nextProcedure++ % procedures.length] : random.pick(others);
}

async function heavyClient(random: Random) {
  while (performance.now() < end) {
    const workload = pickWorkload(random);
    const drawn = workload.draw(random);
    if (workload.database === 'scratch') {
      if (++scratchRuns % 100 === 0) renewing = renewScratch().catch((error) => void endings.set(error.code, 1));
      await renewing;
    }
    const entry = { name: workload.name };
    running.add(entry);
    const error = await run(
      workload.database,
      typeof drawn === 'string' ? { text: drawn } : drawn,
      random.pick(timeoutsMs),
    ).then(
      () => null,
      (thrown) => thrown,
    );
    // A slice is reported after it has ended, perhaps later than its statement.
    setTimeout(() => running.delete(entry), 20);
    workload.runs++;
    if (error === null) workload.successes++;
    const code = error?.code ?? 'success';
    endings.set(code, (endings.get(code) ?? 0) + 1);
    const isRefusal = workload.isProcedure && /^Neo\.(ClientError|DatabaseError\.(Schema|Statement))\./.test(code);
    if (error !== null && !isRefusal && !expectedCodes.test(code))
      report(`${workload.name}: ${code}: ${error.message.slice(0, 300)}`);
  }
}

const acknowledged: bigint[] = [];
async function committer() {
  for (let number = 0n; performance.now() < end; number++) {
    await server.run('CREATE (:Commit {number: $number})', { number }).then(
      () => acknowledged.push(number),
      (error) => expectedCodes.test(error.code) || report(`a small commit: ${error.message}`),
    );
    await sleep(20);
  }
}

let longestSliceMs = 0;
server.child.stdout!.on('data', (text: string) => {
  for (const [, figure, profile] of text.matchAll(/^slice (\d+)((?:\nprofile .*)*)$/gm)) {
    const during = `${figure} ms during: ${[...running].map(({ name }) => name).join(', ')}${profile}`;
    if (Number(figure) >= sliceMsMax) report(`a slice of ${during}`);
    else if (Number(figure) >= sliceMsMax / 2) console.log(`A slice of ${during}`);
    longestSliceMs = Math.max(longestSliceMs, Number(figure));
  }
});

const waitsMs: number[] = [];
const lookups = new Worker(new URL('lookups.js', import.meta.url), { workerData: { uri: server.uri }, execArgv: [] });
lookups.on('message', (ms) => waitsMs.push(ms)).on('error', (error) => report(`a lookup: ${error.message}`));

console.log(`${workloads.length} kinds of statement, for ${options.minutes} minutes, with the seed ${options.seed}`);
const seeds = Array.from({ length: Number(options.clients) }, (_, client) => 1000 * Number(options.seed) + client);
await Promise.all([committer(), ...seeds.map((seed) => heavyClient(new Random(seed)))]);
await lookups.terminate();
// This needs most of the ledger, so it shows whether anything was charged and never released.
await server
  .run('RETURN size($text)', { text: 'x'.repeat(4e7) })
  .catch((error) => report(`at the end: ${error.message}`));
isOver = true;
await server.kill();

const reopened = await spawnMagpie(flags, { nodeFlags: [heapFlag] });
const stored = new Set((await reopened.rows('MATCH (c:Commit) RETURN c.number')).flat());
const lost = acknowledged.filter((number) => !stored.has(number));
if (lost.length > 0) report(`${lost.length} acknowledged commits are lost`);
const batches = await reopened.rows('MATCH (j:Junk) RETURN j.batch, count(*)');
for (const [batch, count] of batches) if (count !== BigInt(junkPerBatch)) report(`batch ${batch} has ${count} nodes`);
await reopened.close();

const sorted = waitsMs.toSorted((a, b) => a - b);
const waitAt = (share: number) => sorted[Math.floor(share * (sorted.length - 1))].toFixed(0);
const namesOf = (test: (workload: Workload) => boolean) =>
  workloads
    .filter(test)
    .map(({ name }) => name)
    .join(', ') || 'none';
console.table(Object.fromEntries([...endings].sort(([, a], [, b]) => b - a)));
console.log(`Never drawn: ${namesOf(({ runs }) => runs === 0)}`);
console.log(`Never ran to their end: ${namesOf(({ runs, successes }) => runs > 0 && successes === 0)}`);
console.log(`${acknowledged.length} small commits were acknowledged, and ${lost.length} lost after a kill.`);
console.log(
  `The longest slice of the main thread took ${longestSliceMs || 'under 40'} ms of processor time (limit: ${sliceMsMax}).`,
);
console.log(
  `${sorted.length} lookups waited, by the clock: median ${waitAt(0.5)} ms, 99% ${waitAt(0.99)} ms, 99.9% ${waitAt(0.999)} ms, longest ${waitAt(1)} ms.`,
);
console.log(faults.length === 0 ? 'Passed.' : `Failed, with ${faults.length} faults.`);
process.exit(faults.length === 0 ? 0 : 1);

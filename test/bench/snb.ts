// The social network's reads and updates, for the suites of each size.
import {
  checkSnbRows,
  type Client,
  countersOf,
  residentBytes,
  runIn,
  snbReads,
  type SnbSize,
} from '../support/index.js';
import { type SnbStatement, snbUpdates } from '../support/index.js';
import { type Bench, elapsedMs, type Query, snb } from './bench.js';
import { startFalkorDb } from './peers/falkordb.js';
import { startLadybug } from './peers/ladybug.js';

export function snbQueries(size: SnbSize, prefix: string): Query[] {
  const reads = snbReads(size).filter(({ name }) => name.startsWith(prefix));
  return [...new Set(reads.map(({ name }) => name))].map((name) => ({
    name,
    calls: reads
      .filter((read) => read.name === name)
      .map((read) => ({ ...read, check: (rows) => checkSnbRows(read, rows) })),
  }));
}

/** Applies the updates in order, each durably, and gives what they changed. */
export async function applyUpdates(client: Client, updates: SnbStatement[]) {
  const session = client.driver.session({ database: 'neo4j' });
  const changes: Record<string, number> = {};
  for (const { text, parameters } of updates) {
    const counters = countersOf(await runIn(session, text, parameters));
    for (const [name, count] of Object.entries(counters)) changes[name] = (changes[name] ?? 0) + count;
  }
  await session.close();
  return JSON.stringify(Object.entries(changes).sort());
}

/** The first quarter of the stream warms up. The rest is timed in turns, a block at a time. */
async function compareUpdates(bench: Bench, size: SnbSize, servers: Record<string, Client>) {
  const updates = snbUpdates(size);
  const [warmUpCount, blockSize] = [updates.length / 4, updates.length / 20];
  const totals: Record<string, number> = {};
  for (let at = 0; at < updates.length; at += blockSize) {
    const changes = new Set<string>();
    for (const [name, server] of Object.entries(servers)) {
      const blockMs = await elapsedMs(async () =>
        changes.add(await applyUpdates(server, updates.slice(at, at + blockSize))),
      );
      if (at >= warmUpCount) totals[name] = (totals[name] ?? 0) + blockMs / (updates.length - warmUpCount);
    }
    if (changes.size > 1) bench.wrongAnswer(`the updates from ${at} on changed ${[...changes].join(' and ')}`);
  }
  bench.record('updates', 'ms', totals);
}

export async function runSnb(bench: Bench, size: SnbSize) {
  const Magpie = await bench.magpie(snb(size));
  const Neo4j = await bench.neo4j(snb(size));
  const wanted = (prefix: string) => snbQueries(size, prefix).filter(({ name }) => bench.wants(name));
  const [complex, counts, short] = ['ic', 'lsqb', 'is'].map(wanted);

  if (complex.length > 0) {
    // Loading the larger graph into it takes longer than all the rest of the suite.
    const FalkorDB = bench.hasPeer('FalkorDB') && size === 'sf0.1' ? await startFalkorDb(size) : null;
    bench.table(`Complex reads, ${size}`, { Neo4j: { mean: 20, each: 1 }, FalkorDB: { mean: 7 } });
    await bench.compare(complex, { Magpie, Neo4j, FalkorDB });
    await FalkorDB?.close();
  }
  if (counts.length > 0) {
    const Ladybug = bench.hasPeer('Ladybug') ? await startLadybug(size) : null;
    bench.table(`Pattern counts, ${size}`, { Neo4j: { mean: 100 }, Ladybug: { mean: 5, each: 1 } });
    await bench.compare(counts, { Magpie, Neo4j, Ladybug });
    await Ladybug?.close();
  }
  if (short.length > 0) {
    bench.table(`Short reads, ${size}`, { Neo4j: { mean: 2 } });
    await bench.compare(short, { Magpie, Neo4j });
  }
  bench.table(`Memory after the reads, ${size}`, size === 'sf0.3' ? { Neo4j: { mean: 3 } } : {});
  bench.record('resident', 'MB', {
    Magpie: residentBytes(Magpie.pid) / 1e6,
    Neo4j: Neo4j && residentBytes(Neo4j.pid) / 1e6,
  });

  if (bench.wants('updates')) {
    bench.table(`Update stream, ${size}`, { Neo4j: { mean: 2 } });
    await compareUpdates(bench, size, Neo4j ? { Magpie, Neo4j } : { Magpie });
  }
}

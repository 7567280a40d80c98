import { everyAlgorithm } from '../../algorithms/calls.js';
import { messyGraph } from '../../algorithms/graphs.js';
import { peakBytesOf } from '../../algorithms/memory.js';
import { type Client, startMagpie } from '../../support/index.js';
import { datasetOf, projection } from '../algorithms/graphs.js';
import { type Bench, elapsedMs, magpieData, overBolt, type Suite, timeInTurns } from '../bench.js';

const nodeCounts = { Tiny: 1000, Small: 10_000, Large: 100_000 };
const dataset = datasetOf(
  'groups-1-10-100',
  Object.fromEntries(
    Object.entries(nodeCounts).map(([label, count]) => [
      label,
      (name: string) => messyGraph(name, count, 8 * count, 1),
    ]),
  ),
);

/** The growth that the manual's bounds give for ten times the graph, where that is not 10. */
const timeBounds: Record<string, number> = { closeness: 100, triangleCount: 32, localClusteringCoefficient: 32 };
/** For logarithms, further iterations, and a graph that no longer fits the processor's caches. */
const timeAllowance = 2;

function callOn(label: string, name: string) {
  const settings = everyAlgorithm[name].replaceAll('$', '');
  return `MATCH (source:${label} {key: 1}), (target:${label} {key: ${nodeCounts[label as 'Tiny'] / 2}})
    CALL gds.${name}.stream('${label}', {${settings}}) YIELD ${firstColumnOf(name)} RETURN count(*)`;
}

function firstColumnOf(name: string) {
  return /Path|fs$/.test(name) ? 'sourceNode' : /knn|Similarity/.test(name) ? 'node1' : 'nodeId';
}

/** Closeness is quadratic, so it gets smaller graphs. */
const sizesFor = (name: string) => (name === 'closeness' ? ['Tiny', 'Small'] : ['Small', 'Large']);

const projectAll = (server: Client) =>
  server.runAll(Object.keys(nodeCounts).map((label) => projection(label, label, 'UNDIRECTED')));

/** On one thread, since a larger graph would otherwise get more. */
async function measureGrowth(bench: Bench, names: string[]) {
  const server = bench.own(await startMagpie({ data: await magpieData(dataset), limits: { workers: 0 } }));
  await projectAll(server);
  const memory = new Map<string, number>();
  bench.table('Algorithms at ten times the graph: time');
  for (const name of names) {
    const [small, large] = sizesFor(name).map((label) => () => server.run(callOn(label, name)));
    const [few, many] = [await peakBytesOf(small), await peakBytesOf(large)];
    memory.set(name, many.bytes / few.bytes);
    const times = await timeInTurns({ small, large }, bench.options.budgetMs);
    bench.record(
      name,
      '×',
      { Magpie: times.large / times.small },
      { atMost: timeAllowance * (timeBounds[name] ?? 10) },
    );
  }
  bench.table('Algorithms at ten times the graph: memory');
  for (const [name, growth] of memory) bench.record(name, '×', { Magpie: growth }, { atMost: 12 });
}

async function measureWaits(bench: Bench, names: string[]) {
  const server = await bench.magpie(dataset);
  const lookups = overBolt(server);
  async function lookUp() {
    const [[key]] = await lookups.rows('MATCH (n:Large {key: $key}) RETURN n.key', { key: 7n });
    if (key !== 7n) bench.wrongAnswer('a lookup');
  }
  async function longestWaitBeside(work: () => Promise<unknown>) {
    let [isRunning, longest] = [true, 0];
    const running = work().finally(() => (isRunning = false));
    while (isRunning) longest = Math.max(longest, await elapsedMs(lookUp));
    await running;
    return longest;
  }
  await lookUp();
  const works = {
    'the first projections': () => projectAll(server),
    'each algorithm in turn': () => server.runAll(names.map((name) => callOn(sizesFor(name)[1], name))),
    'writing ranks and embeddings': () =>
      server.runAll([
        "CALL gds.pageRank.write('Large', {writeProperty: 'rank'})",
        "CALL gds.fastRP.write('Large', {writeProperty: 'embedding', embeddingDimension: 64})",
      ]),
  };
  bench.table('The longest wait of a lookup beside algorithms');
  for (const [name, work] of Object.entries(works))
    bench.record(name, 'ms', { Magpie: await longestWaitBeside(work) }, { atMost: 100 });
}

export default {
  description: "How the algorithms' time and memory grow with the graph, and how long a lookup waits beside them",
  async run(bench) {
    const names = Object.keys(everyAlgorithm).filter((name) => bench.wants(name));
    await measureGrowth(bench, names);
    await measureWaits(bench, names);
  },
} satisfies Suite;

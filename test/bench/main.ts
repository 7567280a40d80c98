// `npm run bench`: runs suites beside their peers, prints ratios, and keeps each whole run in bench-results/.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { cleanUp } from '../support/index.js';
import { Bench, type Suite } from './bench.js';
import { writeReport } from './report.js';
import { comparisons, describeGoal, figure, machine, savedResult, saveResult, type SuiteResult } from './results.js';

const usage = `Usage: npm run bench -- [SUITE...] [OPTION...]
  --all            Run every suite, and not only the default ones (marked *)
  --docs           Afterwards rewrite these suites' tables in docs/benchmarks.md, and keep those of the others
  --docs-only      Do that from the last whole run of the named suites, or of all, without running anything
  --magpie-only    Start no peer
  --peers LIST     Start only these of neo4j,ladybug,falkordb,networkit
  --filter REGEX   Measure only the rows with such a name
  --budget MS      How long to time one query on one engine (1000)
  --node FLAGS     Flags for Magpie's Node, as in --node='--cpu-prof'`;

const allPeers = 'neo4j,ladybug,falkordb,networkit';
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    all: { type: 'boolean' },
    docs: { type: 'boolean' },
    'docs-only': { type: 'boolean' },
    'magpie-only': { type: 'boolean' },
    peers: { type: 'string', default: allPeers },
    filter: { type: 'string' },
    budget: { type: 'string', default: '1000' },
    node: { type: 'string', default: '' },
    help: { type: 'boolean' },
  },
});

const names = readdirSync(new URL('suites', import.meta.url))
  .map((file) => file.replace(/\.ts$/, ''))
  .sort();
const load = async (name: string): Promise<Suite> => (await import(`./suites/${name}.ts`)).default;

/** The runs that may be published: with every peer and row, and only right answers. */
const wholeRuns = new Map<string, SuiteResult>();

async function runSuite(name: string) {
  const peers = options['magpie-only'] ? [] : options.peers.toLowerCase().split(',');
  const isWhole = peers.join() === allPeers && options.filter === undefined && options.node === '';
  const bench = new Bench({
    peers,
    filter: options.filter === undefined ? null : new RegExp(options.filter),
    budgetMs: Number(options.budget),
    nodeFlags: options.node.split(' ').filter(Boolean),
    earlier: isWhole ? null : savedResult(name),
  });
  try {
    await (await load(name)).run(bench);
  } catch (error) {
    bench.wrongAnswer(`${name} ended with ${(error as Error).stack}`);
  } finally {
    await bench.closeAll();
    cleanUp();
  }
  const tables = bench.tables.filter(({ rows }) => rows.length > 0);
  const isRight = bench.wrongAnswers.length === 0;
  const result = { machine: machine(), budgetMs: bench.options.budgetMs, tables };
  saveResult(isWhole && isRight ? name : `${name}.partial`, result);
  if (isWhole && isRight) wholeRuns.set(name, result);
  else if (options.docs) console.error(`The run of ${name} was partial or wrong, so its published tables stay.`);
  if (!isRight) process.exitCode = 1;
  return tables;
}

const unknown = positionals.filter((name) => !names.includes(name));
if (options.help || unknown.length > 0) {
  console.log(`${unknown.length > 0 ? `There is no suite ${unknown[0]}.\n` : ''}${usage}\nSuites:`);
  for (const name of names) {
    const { byDefault, description } = await load(name);
    console.log(`  ${byDefault ? '*' : ' '} ${name.padEnd(18)} ${description}`);
  }
  process.exit(options.help ? 0 : 1);
}

const tables = [];
for (const name of options['docs-only'] ? [] : positionals.length > 0 ? positionals : names) {
  if (positionals.length > 0 || options.all || (await load(name)).byDefault) tables.push(...(await runSuite(name)));
}
if (tables.some((table) => comparisons(table).length > 0))
  console.log("\nA peer's figures over Magpie's, as geometric means:");
for (const table of tables) {
  for (const comparison of comparisons(table)) {
    const { peer, mean, worst, holds } = comparison;
    const goal = holds === null ? '' : `; goal ${describeGoal(comparison)}`;
    console.log(`  ${table.title}, ${peer}: ${figure(mean)}× (least ${figure(worst)}×)${goal}`);
  }
}
for (const name of !options['docs-only'] ? [] : positionals.length > 0 ? positionals : names) {
  const saved = savedResult(name);
  if (saved !== null) wholeRuns.set(name, saved);
}
if (options.docs || options['docs-only']) {
  writeReport(new URL('../../docs/', import.meta.url), names, wholeRuns);
  console.log(`Refreshed in docs/benchmarks.md: ${[...wholeRuns.keys()].join(', ') || 'no suite'}`);
}
// A peer's native threads may keep the process alive.
process.exit();

// Keeps docs/benchmarks.md and its chart. The page has a block for each suite, so that one can be replaced while the
// others stay. A block's first line is a comment with what the summary and the chart need of it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { type Bar, drawChart } from './chart.js';
import { comparisons, describeGoal, describeValue, figure, peersOf, type SuiteResult, type Table } from './results.js';

const leadingSuites = ['snb', 'snb-large', 'server-cpu', 'basics', 'path-selective', 'paths'];

interface Summary {
  suite: string;
  machine: string;
  bars: (Bar & { goal: string })[];
}

interface Block extends Summary {
  tables: string;
}

function markdownTable([header, ...rows]: string[][]) {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function details(table: Table, command: string) {
  const contenders = ['Magpie', ...peersOf(table)];
  const rows = table.rows.map((row) => [row.name, ...contenders.map((contender) => describeValue(row, contender))]);
  return `## ${table.title}\n\n\`npm run bench -- ${command}\`\n\n${markdownTable([['', ...contenders], ...rows])}`;
}

function blockOf(suite: string, { machine, budgetMs, tables }: SuiteResult): Block {
  const bars = tables.flatMap((table) =>
    comparisons(table).map((each) => {
      const [mean, worst, best] = [each.mean, each.worst, each.best].map((ratio) => Number(ratio.toPrecision(3)));
      return { title: table.title, peer: each.peer, mean, worst, best, goal: describeGoal(each) };
    }),
  );
  const command = `${suite} --budget ${budgetMs}`;
  return { suite, machine, bars, tables: tables.map((table) => details(table, command)).join('\n\n') };
}

function readBlocks(page: string): Block[] {
  return page
    .replaceAll('\r\n', '\n')
    .split(/^<!-- (?=\{)/m)
    .slice(1)
    .map((text) => {
      const end = text.indexOf(' -->\n');
      return { ...(JSON.parse(text.slice(0, end)) as Summary), tables: text.slice(end + ' -->'.length).trim() };
    });
}

function describeMachines(blocks: Block[]) {
  const machines = [...new Set(blocks.map(({ machine }) => machine))];
  const suitesOn = (machine: string) => blocks.flatMap((block) => (block.machine === machine ? [block.suite] : []));
  return machines.map((machine) => (machines.length === 1 ? machine : `${machine} (${suitesOn(machine).join(', ')})`));
}

function render(blocks: Block[]) {
  const summary = blocks
    .flatMap(({ bars }) => bars)
    .map(({ title, peer, mean, worst, goal }) => [title, peer, `**${figure(mean)}×**`, `${figure(worst)}×`, goal]);
  const parts = [
    '# Benchmark results',
    '`npm run bench -- SUITE --docs` writes this page. [Performance](performance.md) has the method, and how to read it.',
    `Measured on ${describeMachines(blocks).join('; and on ')}. ` +
      "A ratio is the other's figure divided by Magpie's, so above 1× Magpie is ahead.",
    '![The ratios of the table below](benchmarks.svg)',
    markdownTable([['Workload', 'Against', 'Geometric mean', 'Least', 'Goal'], ...summary]),
    ...blocks.map(({ tables, ...rest }) => `<!-- ${JSON.stringify(rest).replaceAll('>', '\\u003e')} -->\n\n${tables}`),
  ];
  return `${parts.join('\n\n')}\n`;
}

/** Replaces the blocks of the suites in `results`, keeps those of the other `suites`, and drops any further ones. */
export function writeReport(docs: URL, suites: string[], results: Map<string, SuiteResult>) {
  const page = new URL('benchmarks.md', docs);
  const published = existsSync(page) ? readBlocks(readFileSync(page, 'utf8')) : [];
  const blocks = [...new Set([...leadingSuites.filter((suite) => suites.includes(suite)), ...suites])].flatMap(
    (suite) =>
      results.has(suite) ? [blockOf(suite, results.get(suite)!)] : published.filter((block) => block.suite === suite),
  );
  writeFileSync(page, render(blocks));
  writeFileSync(new URL('benchmarks.svg', docs), drawChart(blocks.flatMap(({ bars }) => bars)));
}

import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/index.js';
import { writeReport } from './report.js';

function result(title: string, ratio: number, machine = 'a laptop') {
  const rows = [{ name: 'a|b', unit: 'ms', values: { Magpie: 2, Neo4j: 2 * ratio } }];
  return { machine, budgetMs: 300, tables: [{ title, goals: { Neo4j: { mean: 5 } }, rows }] };
}

test('publishing some suites keeps the tables, summary and bars of the others', () => {
  const [stepwise, atOnce] = [scratchFolder(), scratchFolder()].map((folder) => pathToFileURL(`${folder}/`));
  const read = (docs: URL) => ['md', 'svg'].map((type) => readFileSync(new URL(`benchmarks.${type}`, docs), 'utf8'));
  const [kept, fresh] = [result('(a) --> (b)', 7), result('Reads', 4, 'a server')];

  const first = { hops: kept, snb: result('Reads', 9), removed: result('Removed', 2) };
  writeReport(stepwise, Object.keys(first), new Map(Object.entries(first)));
  writeReport(stepwise, ['hops', 'never-run', 'snb'], new Map([['snb', fresh]]));
  writeReport(atOnce, ['hops', 'snb'], new Map(Object.entries({ hops: kept, snb: fresh })));

  expect(read(stepwise)).toEqual(read(atOnce));
  const [page] = read(stepwise);
  expect(page).toContain(
    '| Reads | Neo4j | **4×** | 4× | 5×: missed |\n| (a) --> (b) | Neo4j | **7×** | 7× | 5×: met |',
  );
  expect(page).toContain('Measured on a server (snb); and on a laptop (hops).');
});

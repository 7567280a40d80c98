// npm run test:gds [-- --record] [NAME...]
// Compares the algorithms with the open GDS. `--record` rewrites the answers that `npm test` compares with.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { type Client, spawnMagpie, startNeo4j } from '../support/index.js';
import { type Case, differenceOf, type Outcome, outcomeOf } from './comparison.js';
import { loadGraph, messyGraph, tripleGraph } from './graphs.js';
import { interfaceCases } from './interface-cases.js';
import { recordedGraph, recordingFile } from './recording.js';
import { valueCases } from './value-cases.js';

const { values, positionals } = parseArgs({ options: { record: { type: 'boolean' } }, allowPositionals: true });
const graphs = {
  sparse: () => messyGraph('sparse', 1500, 1800, 2),
  dense: () => messyGraph('dense', 3000, 60_000, 3),
  'codex-m': () => tripleGraph('codex-m'),
  wn18rr: () => tripleGraph('wn18rr'),
};

const gds = await startNeo4j({ plugin: 'gds', settings: { 'server.memory.pagecache.size': '512m' } });
const magpie = await spawnMagpie();
let [passed, failed] = [0, 0];

function report(query: string, difference: string | null) {
  if (difference === null) return void passed++;
  failed++;
  console.log(`FAILED ${query}\n       ${difference}`);
}

async function compare(cases: Case[]) {
  const answers: [string, Outcome][] = [];
  for (const each of cases) {
    const [ours, theirs] = [await outcomeOf(magpie, each.query), await outcomeOf(gds, each.gdsQuery ?? each.query)];
    report(each.query, differenceOf(each, ours, theirs));
    if (each.atLeast && 'rows' in ours && 'rows' in theirs)
      console.log(`       ${ours.rows[0]} and GDS ${theirs.rows[0]}: ${each.query}`);
    answers.push([each.query, 'error' in theirs ? { error: theirs.error } : theirs]);
  }
  return answers;
}

async function compareOn(graph: ReturnType<typeof messyGraph>) {
  console.log(`${graph.name}: ${graph.nodeCount} nodes, ${graph.edges.length} relationships`);
  const [ids, gdsIds] = [await loadGraph(magpie, graph), await loadGraph(gds, graph)];
  if (ids.join() !== gdsIds.join()) throw new Error('The two servers gave the nodes different ids.');
  return compare(valueCases(graph.name, ids));
}

/** Each procedure that both have must have the same mode, and the same columns in the same order. */
async function compareSignatures() {
  const listing = async (client: Client) => {
    const query =
      "SHOW PROCEDURES YIELD name, mode, returnDescription WHERE name STARTS WITH 'gds.' RETURN name, mode, [column IN returnDescription | column.name + ' ' + column.type]";
    return new Map(
      (await client.rows(query)).map(([name, mode, columns]) => [name, `${mode === 'WRITE'} ${columns.join(', ')}`]),
    );
  };
  const [ours, theirs] = [await listing(magpie), await listing(gds)];
  for (const [name, columns] of ours) {
    if (theirs.has(name))
      report(name, columns === theirs.get(name) ? null : `${columns}, but GDS has ${theirs.get(name)}`);
  }
}

try {
  await compareSignatures();
  const answers = [...(await compare(interfaceCases)), ...(await compareOn(recordedGraph))];
  if (values.record) writeFileSync(recordingFile, answers.map((answer) => `${JSON.stringify(answer)}\n`).join(''));
  for (const [name, make] of Object.entries(graphs)) {
    if (positionals.length === 0 ? !values.record : positionals.includes(name)) await compareOn(make());
  }
} finally {
  await Promise.all([gds.kill(), magpie.close()]);
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;

// Compares Magpie with a real Neo4j on random graphs, queries and APOC calls. `npm run test:neo4j -- --help` lists the flags.
import { createHash } from 'node:crypto';
import { Command } from 'commander';
import { Client, show, startMagpie, startNeo4j } from '../support/index.js';
import { StoredAnswers } from './answers.js';
import { compareApoc } from './apoc/compare.js';
import { casesPerRound, randomRound, type Round } from './cases.js';
import type { Case } from './draft.js';
import { indexes } from './graphs.js';
import { neo4jFaults } from './neo4j-faults.js';
import { disagreement, hasRows, isFailure, type Outcome, outcomesOf } from './outcome.js';

const flags = new Command('npm run test:neo4j --')
  .option('--queries <count>', 'how many queries to compare', Number, 20_000)
  .option('--apoc-calls <count>', 'how many calls of each APOC function and procedure to compare', Number, 40)
  .option('--apoc-names <regex>', 'only the APOC names that match', '')
  .option('--seed <number>', `the seed of the first graph; each graph gets ${casesPerRound} queries`, Number, 1)
  .option(
    '--shortcuts <count>',
    'further queries for each graph, with orders, limits and indexed conditions',
    Number,
    20,
  )
  .option('--cypher-25', 'write Cypher 25, and compare with Neo4j 2026.08')
  .option('--uri <uri>', 'an empty Neo4j with no login, instead of starting one')
  .option('--answers <file>', "keep Neo4j's answers here, and ask only for those that it lacks")
  .option('--show <count>', 'how many differences to print, the shortest first', Number, 10)
  .parse()
  .opts();

async function connect(plugin?: 'apoc') {
  // APOC demands these even for bytes and streams.
  const settings = { 'apoc.import.file.enabled': 'true', 'apoc.export.file.enabled': 'true' };
  if (flags.uri === undefined) return startNeo4j(flags.cypher25 ? { version: '2026.08.1' } : { plugin, settings });
  const client = new Client(flags.uri);
  if ((await client.value('MATCH (n) RETURN count(n)')) > 0) throw new Error(`${flags.uri} is not empty`);
  return client;
}

const answers = new StoredAnswers(flags.answers);

/** Asks Neo4j, which it starts only if a question has no stored answer. */
class Judge {
  #neo4j: Client | undefined;

  async outcomes({ setup, cases }: Round) {
    const keyOf = (testCase: Case) =>
      createHash('sha1')
        .update(setup + show(testCase))
        .digest('base64');
    const unknown = cases.filter((testCase) => !answers.has(keyOf(testCase)));
    if (unknown.length > 0) {
      this.#neo4j ??= await connect();
      for (const [i, outcome] of (await outcomesOf(this.#neo4j, unknown, setup)).entries()) {
        answers.set(keyOf(unknown[i]), outcome);
      }
    }
    return cases.map((testCase) => answers.get(keyOf(testCase)) as Outcome);
  }

  async close() {
    await this.#neo4j?.run('MATCH (n) DETACH DELETE n');
    await this.#neo4j?.close();
  }
}

const judge = new Judge();
const [plain, indexed] = [await startMagpie(), await startMagpie()];
await indexed.runAll(indexes);
const tally = { queries: 0, valid: 0, withRows: 0, writes: 0, failed: 0, refused: 0, wrong: 0 };
const differences: { query: string; report: string }[] = [];

for (let seed = flags.seed; tally.queries < flags.queries; seed++) {
  const round = randomRound(seed, flags.cypher25 ? 25 : 5, flags.shortcuts);
  const magpie = seed % 2 === 0 ? indexed : plain;
  const [expected, actual] = await Promise.all([judge.outcomes(round), outcomesOf(magpie, round.cases, round.setup)]);
  round.cases.forEach(({ query, parameters, writes }, i) => {
    // Neither a fault of Neo4j's own nor its refusal of a valid query is an answer.
    const refused = expected[i][0].endsWith('SyntaxError') && !round.wild.has(round.cases[i]) && !isFailure(actual[i]);
    if (refused) return void tally.refused++;
    if (/^error Neo.(DatabaseError|TransientError|ClientError.Transaction)/.test(expected[i][0]))
      return void tally.failed++;
    tally.queries++;
    tally.valid += Number(!isFailure(expected[i]));
    tally.withRows += Number(hasRows(expected[i]));
    tally.writes += Number(writes);
    const problem = disagreement(actual[i], expected[i]);
    if (problem === null) return;
    if (neo4jFaults.some((known) => !flags.cypher25 && known.seed === seed && query.includes(known.excerpt)))
      return void tally.wrong++;
    const given = Object.keys(parameters).length === 0 ? '' : ` with ${show(parameters)}`;
    differences.push({ query, report: `seed ${seed}: ${query}${given}\n${problem.replace(/^/gm, '    ')}` });
  });
  if (process.stderr.isTTY) process.stderr.write(`${tally.queries} queries, ${differences.length} differences\r`);
}
await Promise.all([judge.close(), plain.close(), indexed.close()]);

differences.sort((a, b) => a.query.length - b.query.length);
for (const { report } of differences.slice(0, flags.show)) console.log(report);
console.log(
  `${tally.queries} queries (${tally.valid} valid, ${tally.withRows} with rows, ${tally.writes} writes): ${differences.length} differences`,
);
console.log(
  `Not judged: ${tally.failed} on which Neo4j failed internally, and ${tally.refused} valid ones that it refused.`,
);
console.log(`Not counted as differences: ${tally.wrong} known wrong answers of Neo4j's, in neo4j-faults.ts.`);

let apocDifferences = 0;
if (flags.apocCalls > 0 && !flags.cypher25) {
  const neo4j = await connect('apoc');
  const { seed, apocCalls: calls, apocNames, show } = flags;
  apocDifferences = await compareApoc(neo4j, answers, { seed, calls, names: new RegExp(apocNames), show });
  await neo4j.close();
}
process.exitCode = differences.length + apocDifferences === 0 ? 0 : 1;

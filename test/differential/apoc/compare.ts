// Compares Magpie's APOC with the real one: names, signatures, and the outcomes of generated calls.
import { readFileSync } from 'node:fs';
import { type Client, startMagpie } from '../../support/index.js';
import type { StoredAnswers } from '../answers.js';
import { disagreement, isFailure, type Outcome } from '../outcome.js';
import { Random } from '../random.js';
import { type Callable, callablesOf, profileOf, randomCall } from './calls.js';
import { smallGraph } from './graphs.js';
import { ApocJudge } from './judge.js';
import { joined, knownDifferences } from './known-differences.js';

export interface ApocOptions {
  seed: number;
  /** For each function and procedure. */
  calls: number;
  names: RegExp;
  /** How many differences to print for each name. */
  show: number;
}

const callsPerGraph = 8;
const keyOf = ({ name, kind }: Callable) => `${kind} ${name}`;

/** Gives the callables that both have, and reports those that differ or are absent without a word in the manual. */
function compareSignatures(real: Callable[], ours: Callable[], report: (name: string, text: string) => void) {
  const manual = readFileSync(new URL('../../../docs/apoc.md', import.meta.url), 'utf8');
  const absent = manual.slice(manual.indexOf('## What is absent')).split('\n## ')[0];
  const byKey = new Map(ours.map((callable) => [keyOf(callable), callable]));
  return real.filter((callable) => {
    const own = byKey.get(keyOf(callable));
    const describe = ({ signature, deprecated }: Callable) => signature + (deprecated ? ', deprecated' : '');
    if (own === undefined && !absent.includes(`\`${callable.name}\``)) report('absent', keyOf(callable));
    if (own && describe(own) !== describe(callable)) {
      report(callable.name, `got ${describe(own)}\n  expected ${describe(callable)}`);
    }
    return own !== undefined;
  });
}

/** Virtual entities get the next negative id, an element id names its database, and Neo4j counts no write of a procedure. */
const comparable = (outcome: Outcome) =>
  outcome
    .filter((line) => !line.startsWith('counters'))
    .map((line) => line.replace(/"id":"-\d+"/g, '"id":"-"').replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, 'uuid'));

const wordsOf = (outcome: Outcome) =>
  outcome
    .join(' ')
    .replaceAll('\\n', ' ')
    .match(/[\w.]+|\S/g)!
    .sort();

/** Prints what it finds, and gives the number of differences that the manual does not list. */
export async function compareApoc(neo4j: Client, answers: StoredAnswers, { seed, calls, names, show }: ApocOptions) {
  const differences = new Map<string, string[]>();
  const report = (name: string, text: string) => differences.set(name, [...(differences.get(name) ?? []), text]);
  const known = new Map<string, number>();
  const tally = { calls: 0, valid: 0 };

  const magpie = await startMagpie();
  const real = (await callablesOf(neo4j)).filter(({ name }) => names.test(name));
  const shared = compareSignatures(real, await callablesOf(magpie), report);
  await magpie.close();
  const judge = new ApocJudge(neo4j, answers);
  const tested = shared.filter((callable) => profileOf(callable).untested === undefined);

  for (let round = 0; round * callsPerGraph < calls; round++) {
    const graph = smallGraph(new Random(seed * 1000 + round));
    for (const callable of tested) {
      const { name, writes } = callable;
      // A name has its own choices, so that a run of some names repeats their calls in a run of all.
      const random = new Random(
        [...name].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) | 0, seed * 1000 + round),
      );
      const { anyListOrder = false, anyWordOrder = false, commits = false } = profileOf(callable);
      const count = callable.parameters.length === 0 ? 1 : commits ? 2 : callsPerGraph;
      for (const query of new Set(random.times(count, count, () => randomCall(callable, graph, random)))) {
        const testCase = { query, parameters: {}, writes, ordered: false, anyListOrder, looseNumbers: false };
        const [expected, actual] = (await judge.outcomes(graph, testCase, commits))
          .map(comparable)
          .map((lines) => (anyWordOrder && !isFailure(lines) ? wordsOf(lines) : lines));
        tally.calls++;
        tally.valid += Number(!isFailure(expected));
        const problem = disagreement(actual, expected);
        if (problem === null) continue;
        const comparison = { name, query, apoc: joined(expected), magpie: joined(actual) };
        const what = knownDifferences.find(([, applies]) => applies(comparison))?.[0];
        if (what !== undefined) known.set(what, (known.get(what) ?? 0) + 1);
        else report(name, `${query} // graph ${round}\n${problem.replace(/^/gm, '  ')}`);
      }
    }
  }
  await judge.close();

  for (const [name, texts] of differences) {
    const shortest = name === 'absent' ? [texts.join(', ')] : texts.sort((a, b) => a.length - b.length).slice(0, show);
    console.log([`# ${name}: ${texts.length}`, ...shortest].join('\n'));
  }
  const total = [...differences.values()].flat().length;
  console.log(`APOC: ${shared.length} of ${real.length} names exist, and ${tested.length} of them were called.`);
  console.log(
    `${tally.calls} calls (${tally.valid} valid): ${total} differences, besides those that the manual lists:`,
  );
  for (const [what, count] of known) console.log(`${String(count).padStart(6)}  ${what}`);
  return total;
}

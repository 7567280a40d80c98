// `npm run test:cluster:long -- [--faults N] [--seed N] [--only REGEX]`: the history check, through many faults.
import { parseArgs } from 'node:util';
import { Random } from '../differential/random.js';
import { faultNames, runTrial } from './faults.js';

const { values } = parseArgs({
  options: {
    faults: { type: 'string', default: '100' },
    seed: { type: 'string', default: `${Date.now() % 100_000}` },
    only: { type: 'string', default: '' },
  },
});
const source = new Random(Number(values.seed));
const random = () => source.fraction();
const kinds = faultNames.filter((name) => new RegExp(values.only).test(name));
const faults = Array.from({ length: Number(values.faults) }, (_, at) => ({
  name: kinds[at % kinds.length],
  order: random(),
}))
  .sort((a, b) => a.order - b.order)
  .map(({ name }) => name);
console.log(`Seed ${values.seed}. CLUSTER_LOGS=FOLDER keeps each process's output.`);

let count = 0;
const { anomalies, history, halted } = await runTrial({
  faults,
  random,
  report: (fault, resumedMs) =>
    console.log(`${++count}. ${fault}: writes resumed after ${(resumedMs / 1000).toFixed(1)} s`),
});
const tally = new Map<string, number>();
for (const one of history) {
  const name = one.kind === 'read' ? 'reads' : `appends ${one.outcome}`;
  tally.set(name, (tally.get(name) ?? 0) + 1);
}
console.log([...tally].map(([name, number]) => `${number} ${name}`).join(', '));
const failures = [...anomalies, ...halted.map((name) => `${name} has halted`)];
console.log(
  failures.length === 0
    ? 'No anomaly. All members are equal, and their indexes verify.'
    : failures.slice(0, 50).join('\n'),
);
process.exit(failures.length === 0 ? 0 : 1);

// Reads that are timed with and without indexes, while writes go on between them.
import { type Client, difference, isOrdered, showRows } from '../../support/index.js';
import { type Bench, type Call, elapsedMs, median, overBolt, type Query } from '../bench.js';

export interface Read extends Query {
  /** Whether its ORDER BY leaves the order of some rows open. */
  hasTies?: boolean;
}

const timedRounds = 5;
const off = 'CYPHER pathIndexes=off ';

/** By name, a text and its sets of parameters. */
export function readsOf(texts: Record<string, [text: string, parameters?: object[]]>): Read[] {
  return Object.entries(texts).map(([name, [text, parameters = [{}]]]) => ({
    name,
    calls: parameters.map((one) => ({ text, parameters: one })),
  }));
}

/** Writes that are drawn by their weights. */
export function writesOf(
  random: { pick<T>(items: T[]): T },
  kinds: [weight: number, text: string, parameters: () => object][],
) {
  const urn = kinds.flatMap((kind) => Array(kind[0]).fill(kind));
  return (): Call => {
    const [, text, parameters] = random.pick(urn);
    return { text, parameters: parameters() };
  };
}

/** A server with its place in the stream of writes. */
export function driven(server: Client, nextWrite: () => Call) {
  const session = overBolt(server);
  const send = ({ text, parameters = {} }: Call, prefix = '') => session.rows(prefix + text, parameters);
  const write = async (count: number) => {
    for (let i = 0; i < count; i++) await send(nextWrite());
  };
  return { server, send, write };
}

export type Driven = ReturnType<typeof driven>;

/** Each round runs every call both ways, after a write. A query with few calls repeats them. */
export async function timeRead(bench: Bench, { send, write }: Driven, { name, calls, hasTies }: Read) {
  const some = calls.length >= 4 ? calls : [...calls, ...calls, ...calls];
  const rounds: { on: number; off: number }[] = [];
  for (let round = -1; round < timedRounds; round++) {
    const totals = { on: 0, off: 0 };
    for (const [at, call] of some.entries()) {
      await write(1);
      const answers: string[][] = [];
      // The first statement after a write finds the caches colder, so the two take turns at that.
      for (const way of (at + round) % 2 === 0 ? ['on', 'off'] : ['off', 'on']) {
        let rows: unknown[][] = [];
        totals[way] += (await elapsedMs(async () => (rows = await send(call, way === 'on' ? '' : off)))) / some.length;
        answers.push(
          showRows(rows, { ordered: isOrdered(call.text) && !hasTies, anyListOrder: true, floatDigits: 12 }),
        );
      }
      const fault = difference(answers[0], answers[1]);
      if (fault !== null) bench.wrongAnswer(`${name}: ${fault}`);
    }
    if (round >= 0) rounds.push(totals);
  }
  const gains = rounds.map((one) => one.off / one.on);
  const [on, without] = [median(rounds.map((one) => one.on)), median(rounds.map((one) => one.off))];
  return {
    name,
    on,
    without,
    spread: `${Math.min(...gains).toPrecision(3)}× to ${Math.max(...gains).toPrecision(3)}×`,
  };
}

export function recordRead(bench: Bench, { name, on, without, spread }: Awaited<ReturnType<typeof timeRead>>) {
  bench.record(name, 'ms', { Magpie: on, 'without indexes': without, 'range of rounds': spread });
}

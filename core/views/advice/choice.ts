import type { AdviceOptions, IndexAdvice } from '../../callables/index.js';
import type { PatternIndexDefinition, ViewDefinition, ViewEstimate } from '../../index/index.js';
import type { BoundWork } from './statements.js';

export interface Read extends BoundWork {
  /** Of its plan with the indexes that exist. */
  readonly cost: number;
  readonly types: ReadonlySet<string>;
}

export interface AppraisedIndex {
  readonly definition: ViewDefinition | PatternIndexDefinition;
  readonly buildMillis: number;
  readonly upkeepMillis: number;
  readonly estimate: ViewEstimate;
  /** By write load. */
  readonly slowdowns: readonly number[];
  /** Whether it holds parameters to the values that they were seen to have. */
  readonly isNarrow: boolean;
  /** The reads whose plans it would be in, each with its time then. */
  readonly millisWith: ReadonlyMap<Read, number>;
}

/** An index for quicker reads must also save twice the time of its upkeep. */
export const slowMillis = 2;
const speedUpMin = 1.5;
/** A build is repeated on every opening. */
const buildMillisMax = 60_000;
/** Estimates of size may be low, and indexes grow. */
const budgetShare = 0.8;
const idealShare = 0.05;
/** An index that takes more than this share of the budget, or so long to build, must gain more, and on a slower read. */
const large = { share: 0.1, bytesMin: 2 ** 24, buildMillis: 15_000, speedUpMin: 3, readMillisMin: 5 };

/** What no index saves a read: a quarter of a millisecond with the protocol, or a good part of a very quick one. */
export function floorOf({ meanMillis }: Read): number {
  return Math.min(0.25, meanMillis / 4);
}

function isTooLargeForGain({ estimate, buildMillis, millisWith }: AppraisedIndex, budget: number): boolean {
  const gainsMuch = ([{ meanMillis }, after]: [Read, number]): boolean =>
    meanMillis >= large.readMillisMin && meanMillis >= large.speedUpMin * after;
  const isLarge = estimate.bytes > Math.max(large.share * budget, large.bytesMin) || buildMillis > large.buildMillis;
  return isLarge && ![...millisWith].some(gainsMuch);
}

function outweighsUpkeep({ millisWith, upkeepMillis }: AppraisedIndex): boolean {
  const reads = [...millisWith];
  const saved = reads.reduce((sum, [read, after]) => sum + read.count * (floorOf(read) + read.meanMillis - after), 0);
  return saved > 2 * upkeepMillis || reads.some(([{ meanMillis }]) => meanMillis >= slowMillis);
}

/** Whether an index makes a read about as quick as any can be, for a small share of the budget and of the writes. */
export function isIdealFor(
  read: Read,
  { millisWith, estimate, slowdowns, buildMillis }: AppraisedIndex,
  { bytesMax, slowdownMax }: AdviceOptions,
  bytesLeft: number,
): boolean {
  return (
    (millisWith.get(read) ?? Infinity) < 2 * floorOf(read) &&
    estimate.bytes < idealShare * Math.min(bytesMax, bytesLeft) &&
    slowdowns.every((slowdown) => slowdown < idealShare * slowdownMax) &&
    buildMillis < buildMillisMax
  );
}

/** Each halving of a read's time counts alike, and the more time the read takes in all, the more it counts. */
function benefitOf({ count, meanMillis }: Read, before: number, after: number): number {
  return before < speedUpMin * after ? 0 : Math.sqrt(count * meanMillis) * Math.log(before / after);
}

/** Picks greedily, by gain for what an index takes of the budget and of the writes. `present` is what those have lost so far. */
export function chooseIndexes(
  candidates: readonly AppraisedIndex[],
  { bytesMax, slowdownMax, countMax }: AdviceOptions,
  bytesLeft: number,
  present: readonly number[],
): IndexAdvice[] {
  const budget = Math.min(bytesMax, budgetShare * bytesLeft);
  const millisOf = (read: Read, chosen: readonly AppraisedIndex[]): number =>
    Math.min(floorOf(read) + read.meanMillis, ...chosen.map(({ millisWith }) => millisWith.get(read) ?? Infinity));
  const gainOf = (candidate: AppraisedIndex, others: readonly AppraisedIndex[]): number => {
    const gain = [...candidate.millisWith].reduce(
      (sum, [read, after]) => sum + benefitOf(read, millisOf(read, others), after),
      0,
    );
    return candidate.isNarrow ? gain / 4 : gain;
  };
  const obstacleTo = (candidate: AppraisedIndex, others: readonly AppraisedIndex[]): string | null => {
    const all = [...others, candidate];
    if (!outweighsUpkeep(candidate)) return 'its upkeep would outweigh its gain';
    if (candidate.buildMillis > buildMillisMax) return 'building it would take too long';
    if (all.reduce((bytes, { estimate }) => bytes + estimate.bytes, 0) > budget) return 'it does not fit the budget';
    if (isTooLargeForGain(candidate, budget)) return 'it is too large for what it gains';
    const isTooSlow = (at: number): boolean =>
      candidate.slowdowns[at] > 0 && all.reduce((sum, { slowdowns }) => sum + slowdowns[at], present[at]) > slowdownMax;
    if (present.some((_, at) => isTooSlow(at))) return 'it would slow the writes down too much';
    return all.length > countMax ? 'there are enough indexes' : null;
  };
  // The constant makes gain decide among candidates that all take little.
  const weightOf = ({ estimate, slowdowns }: AppraisedIndex): number =>
    0.25 + estimate.bytes / Math.max(1, budget) + Math.max(0, ...slowdowns) / Math.max(slowdownMax, 1e-9);
  const without = (chosen: readonly AppraisedIndex[], one: AppraisedIndex): AppraisedIndex[] =>
    chosen.filter((other) => other !== one);

  let chosen: AppraisedIndex[] = [];
  for (let open = [...candidates]; ;) {
    const scored = open
      .filter((one) => obstacleTo(one, chosen) === null)
      .map((one) => ({ one, score: gainOf(one, chosen) / weightOf(one) }));
    const [best] = scored.sort((a, b) => b.score - a.score);
    if (best === undefined || best.score === 0) break;
    open = without(open, best.one);
    chosen.push(best.one);
    // A later choice may have made an earlier one needless.
    for (const earlier of chosen.slice(0, -1))
      if (gainOf(earlier, without(chosen, earlier)) === 0) chosen = without(chosen, earlier);
  }

  const adviceOf = (candidate: AppraisedIndex, reason: string | null): IndexAdvice => {
    const others = without(chosen, candidate);
    const helped = [...candidate.millisWith].filter(
      ([read, after]) => benefitOf(read, millisOf(read, others), after) > 0,
    );
    const reads = helped.map(([read, after]) => ({
      place: read.place,
      millisWithout: read.meanMillis,
      millisWith: after,
    }));
    const { definition, estimate, slowdowns, buildMillis, upkeepMillis } = candidate;
    return {
      definition,
      bytes: estimate.bytes,
      entries: estimate.tables.at(-1)!.rows,
      slowdown: Math.max(0, ...slowdowns),
      buildMillis,
      upkeepMillis,
      reads,
      reason,
    };
  };
  const missed = candidates.filter((one) => !chosen.includes(one) && gainOf(one, chosen) > 0);
  const bestMissed = new Set(
    [...new Set(missed.flatMap(({ millisWith }) => [...millisWith.keys()]))].flatMap((read) =>
      missed
        .filter(({ millisWith }) => millisWith.has(read))
        .sort((a, b) => gainOf(b, chosen) / weightOf(b) - gainOf(a, chosen) / weightOf(a))
        .slice(0, 1),
    ),
  );
  return [
    ...chosen.map((one) => adviceOf(one, null)),
    ...[...bestMissed].map((one) => adviceOf(one, obstacleTo(one, chosen))),
  ];
}

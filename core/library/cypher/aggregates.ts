import type { Aggregator, MergingAggregator } from '../../callables/index.js';
import { bytesPerListItem, compareForOrder, estimateBytes, float, type Value } from '../../values/index.js';
import { numberArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';
import { interpolated, nearest, percentile } from './percentiles.js';
import { Mean, RunningMean, Sum } from './sums.js';

export const aggregates = new FunctionGroup('Aggregating');

/** Welford's method. `lostDegrees` is 1 for a sample and 0 for a whole population. */
function deviation(name: string, lostDegrees: number): Aggregator {
  let [count, mean, squares] = [0, 0, 0];
  return {
    add(value) {
      if (value === null) return;
      const number = numberArgument(name, value);
      const next = mean + (number - mean) / ++count;
      squares += (number - mean) * (number - next);
      mean = next;
    },
    result: () => (count === 0 ? null : float(count === 1 ? 0 : Math.sqrt(squares / (count - lostDegrees)))),
  };
}

function extreme(sign: 1 | -1): MergingAggregator {
  let best: Value = null;
  const add = (value: Value): void => {
    if (value !== null && (best === null || sign * compareForOrder(value, best) > 0)) best = value;
  };
  return { add, result: () => best, state: () => [best], merge: (_, value) => add(value) };
}

function counter(): MergingAggregator {
  let count = 0;
  return {
    add: (value) => void (value === null || count++),
    result: () => count,
    state: () => [count],
    merge: (weight, part) => void (count += weight * Number(part)),
  };
}

/** For an aggregate whose partial state is its result so far. */
function aggregateOfOneValue(signature: string, description: string, create: () => MergingAggregator): void {
  aggregates.aggregate(signature, description, create, { stateWidth: 1, create });
}

aggregates.aggregate(
  'avg(input :: NUMBER | DURATION) :: NUMBER | DURATION',
  'The mean of numbers or of durations.',
  () => new RunningMean(),
  { stateWidth: 3, create: () => new Mean() },
);
aggregates.aggregate('collect(input :: ANY) :: LIST<ANY>', 'The values that are not null, as a list.', ({ memory }) => {
  const items: Value[] = [];
  return {
    add(value) {
      if (value === null) return;
      memory.charge(bytesPerListItem + estimateBytes(value));
      items.push(value);
    },
    result: () => items,
  };
});
aggregateOfOneValue('count(input :: ANY) :: INTEGER', 'The number of values that are not null.', counter);
aggregateOfOneValue('max(input :: ANY) :: ANY', 'The value that sorts last, nulls aside.', () => extreme(1));
aggregateOfOneValue('min(input :: ANY) :: ANY', 'The value that sorts first.', () => extreme(-1));
aggregates.aggregate(
  'percentileCont(input :: FLOAT, percentile :: FLOAT) :: FLOAT',
  'A percentile from 0 to 1, interpolated between the two nearest values.',
  ({ memory }) => percentile('percentileCont', memory, interpolated),
);
aggregates.aggregate(
  'percentileDisc(input :: NUMBER, percentile :: FLOAT) :: NUMBER',
  'The value at a percentile from 0 to 1.',
  ({ memory }) => percentile('percentileDisc', memory, nearest),
);
aggregates.aggregate('stdev(input :: FLOAT) :: FLOAT', 'The standard deviation of a sample.', () =>
  deviation('stdev', 1),
);
aggregates.aggregate('stdevp(input :: FLOAT) :: FLOAT', 'The standard deviation of a whole population.', () =>
  deviation('stdevp', 0),
);
aggregates.aggregate(
  'sum(input :: NUMBER | DURATION) :: NUMBER | DURATION',
  'The sum of numbers or of durations.',
  () => new Sum(true),
  { stateWidth: 2, create: () => new Sum(false) },
);
aggregates.alias('collect_list', 'collect', 25);
aggregates.alias('percentile_cont', 'percentileCont', 25);
aggregates.alias('percentile_disc', 'percentileDisc', 25);
aggregates.alias('stdev_pop', 'stdevp', 25);
aggregates.alias('stdev_samp', 'stdev', 25);

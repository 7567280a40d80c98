import {
  bytesPerListItem,
  compareForOrder,
  estimateBytes,
  float,
  greaterThan,
  type IntegerValue,
  isFloat,
  isInteger,
  isNumber,
  lessThan,
  mapOf,
  type MapValue,
  type MemoryAccount,
  multiply,
  type NumberValue,
  scalarText,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { Histogram } from '../histogram.js';
import { longOf } from '../java/text.js';
import { Subgraph } from '../subgraph.js';
import { Library } from './library.js';

const library = new Library('apoc.agg');
export const apocAggregates = library.definitions;

/** Values whose memory is charged for as long as they are kept. */
class Kept {
  readonly items: Value[] = [];
  #bytes = 0;

  constructor(readonly memory: MemoryAccount) {}

  push(value: Value): void {
    const bytes = bytesPerListItem + estimateBytes(value);
    this.memory.charge(bytes);
    this.#bytes += bytes;
    this.items.push(value);
  }

  clear(): void {
    this.memory.release(this.#bytes);
    this.items.length = this.#bytes = 0;
  }
}

/** Integers are counted as such until the first float comes. */
class Distribution {
  histogram = new Histogram(false);
  fractions: readonly (NumberValue | null)[] = [0.5, 0.75, 0.9, 0.95, 0.99, 0.999];
  least: NumberValue | null = null;
  greatest: NumberValue | null = null;

  constructor(readonly memory: MemoryAccount) {}

  add(value: NumberValue | null, fractions: readonly (NumberValue | null)[]): void {
    this.fractions = fractions;
    if (value === null) return;
    if (isFloat(value) && !this.histogram.isOfFloats) {
      const integers = this.histogram.buckets();
      this.histogram = new Histogram(true);
      for (const [least, count] of integers) this.histogram.add(least, count);
    }
    if (this.histogram.add(toDouble(value))) this.memory.charge(64);
    if (this.least === null || lessThan(value, this.least)) this.least = value;
    if (this.greatest === null || greaterThan(value, this.greatest)) this.greatest = value;
  }

  percentiles(): Value[] {
    const { histogram } = this;
    const values = histogram.percentiles(this.fractions.map((fraction) => toDouble(fraction ?? 0))).map(float);
    return values.map((value, at) =>
      histogram.total === 0 || this.fractions[at] === null ? null : histogram.isOfFloats ? value : longOf(value),
    );
  }

  statistics(): MapValue {
    const { histogram, fractions, least: min, greatest: max } = this;
    const { mean, deviation } = histogram.moments();
    const minNonZero = float(histogram.buckets().find(([least]) => least > 0)?.[0] ?? 2 ** 63);
    const named = this.percentiles().flatMap((value, at) =>
      value === null ? [] : [[scalarText(fractions[at])!, value] as const],
    );
    return new Map([
      ...mapOf({ total: histogram.total, min, max, minNonZero, mean: float(mean), stdev: float(deviation) }),
      ...named,
    ]);
  }
}

library.addAggregate('first(value :: ANY) :: ANY', 'The first value that is not null.', () => {
  let first: Value = null;
  return { add: (value: Value) => void (first ??= value), result: () => first };
});
library.addAggregate('last(value :: ANY) :: ANY', 'The last value that is not null.', () => {
  let last: Value = null;
  return { add: (value: Value) => void (last = value), result: () => last };
});
library.addAggregate(
  'nth(value :: ANY, offset :: INTEGER) :: ANY',
  'The value at a position, nulls aside; -1 is the last.',
  () => {
    let [found, position]: [Value, number] = [null, 0];
    return {
      add(value: Value, offset: IntegerValue) {
        if (position++ === offset || offset === -1) found = value;
      },
      result: () => found,
    };
  },
);
library.addAggregate(
  'slice(value :: ANY, from = 0 :: INTEGER, to = -1 :: INTEGER) :: LIST<ANY>',
  'The values from a position on, nulls aside; `to` is how many.',
  ({ memory }) => {
    const kept = new Kept(memory);
    let position = 0;
    return {
      add(value: Value, from: IntegerValue, count: IntegerValue) {
        if (position++ >= from && (count === -1 || position <= Number(from) + Number(count))) kept.push(value);
      },
      result: () => kept.items,
    };
  },
);
for (const [name, sign, word] of [
  ['max', 1, 'greatest'],
  ['min', -1, 'least'],
] as const) {
  library.addAggregate(
    `${name}Items(item :: ANY, value :: ANY, groupLimit = -1 :: INTEGER) :: ANY`,
    `A map of the ${word} \`value\` and the \`items\` that have it.`,
    ({ memory }) => {
      const kept = new Kept(memory);
      let best: Value = null;
      return {
        add(item: Value, value: Value, limit: IntegerValue) {
          const order = best === null ? 1 : sign * compareForOrder(value, best);
          if (order > 0) [best] = [value, kept.clear()];
          if (order > 0 || (order === 0 && (limit < 0 || kept.items.length < limit))) kept.push(item);
        },
        result: () => mapOf({ items: kept.items, value: best }),
      };
    },
  );
}
library.addAggregate('median(value :: ANY) :: ANY', 'The median of the values that are numbers.', ({ memory }) => {
  const numbers: number[] = [];
  return {
    add(value: Value) {
      if (isNumber(value) && numbers.push(toDouble(value)) % 64 === 1) memory.charge(64 * 2 * bytesPerListItem);
    },
    result() {
      const sorted = Float64Array.from(numbers).sort();
      return sorted.length === 0 ? null : float((sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2);
    },
  };
});
library.addAggregate('product(value :: NUMBER) :: NUMBER', 'The product of numbers; 0.0 if there are none.', () => {
  let [ofIntegers, ofFloats, ofAll]: [Value, number, number | null] = [1, 1, null];
  return {
    add(value: NumberValue) {
      if (isInteger(value)) ofIntegers = multiply(ofIntegers, value);
      else ofFloats *= toDouble(value);
      ofAll = (ofAll ?? 1) * toDouble(value);
    },
    // As in APOC, it is an integer if the integers alone make it, unless it is 1.
    result: () => (ofFloats === 1 && ofAll !== 1 && Number(ofIntegers) === ofAll ? ofIntegers : float(ofAll ?? 0)),
  };
});
for (const [name, type, description] of [
  ['percentiles', 'LIST<ANY>', 'Percentiles, each from 0 to 1, from a histogram.'],
  ['statistics', 'MAP', 'The count, extremes, mean, deviation and percentiles, from a histogram.'],
] as const) {
  library.addAggregate(
    `${name}(value? :: NUMBER, percentiles = [0.5, 0.75, 0.9, 0.95, 0.99] :: LIST<FLOAT>) :: ${type}`,
    description,
    ({ memory }) => {
      const distribution = new Distribution(memory);
      return { add: distribution.add.bind(distribution), result: () => distribution[name]() };
    },
  );
}
library.addAggregate(
  'graph(path :: ANY) :: MAP',
  'The distinct `nodes` and `relationships` anywhere within the values.',
  (environment) => {
    const subgraph = new Subgraph(environment);
    return {
      add: (value: Value) => subgraph.add(value),
      result: () => mapOf({ nodes: subgraph.nodes, relationships: subgraph.relationships }),
    };
  },
);

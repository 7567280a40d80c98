import { type FunctionEnvironment, propertyOf, Refusal } from '../../../callables/index.js';
import {
  compareForOrder,
  concatenate,
  ensureRoomForList,
  float,
  greaterThan,
  type IntegerValue,
  isInteger,
  lessThan,
  type ListValue,
  type MapValue,
  type NumberValue,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { flatten } from '../../cypher/lists.js';
import { addToSum } from '../../cypher/sums.js';
import { longOf } from '../java/text.js';
import { Library } from './library.js';

// Lists as sequences. `sets.ts` has those functions that compare items.
const library = new Library('apoc.coll');

type Maybe = ListValue | null;
type Numbers = readonly (NumberValue | null)[];
const [coll, numbers] = ['coll :: LIST<ANY>', 'coll :: LIST<NUMBER>'];

function total(items: Numbers): number {
  let sum = 0;
  for (const item of items) sum += toDouble(item ?? 0);
  return sum;
}

const wholeIfPossible = (value: number): Value => (Number.isSafeInteger(value) ? value + 0 : value);

/** An item that cannot be compared with the best so far is passed over. */
function bestOf(items: ListValue, beats: typeof lessThan): Value {
  return items.reduce<Value>((best, item) => (best === null || beats(item, best) === true ? item : best), null);
}

function shuffled(items: Maybe): Value[] {
  const result = [...(items ?? [])];
  for (let last = result.length - 1; last > 0; last--) {
    const other = Math.floor(Math.random() * (last + 1));
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}

function sorted(items: Maybe): Value[] {
  if (items === null || !items.every(Number.isSafeInteger)) return items?.toSorted(compareForOrder) ?? [];
  return Array.from(Float64Array.from(items, Number).sort());
}

/** Each key sorts descending, unless it starts with `^`. A missing value is the least. */
function sortedByKeys(environment: FunctionEnvironment, items: Maybe, keys: readonly string[]): Value[] {
  const [names, signs] = [keys.map((key) => key.replace(/^\^/, '')), keys.map((key) => (key.startsWith('^') ? 1 : -1))];
  const keyed = (items ?? []).map((item) => ({
    item,
    values: names.map((name) => propertyOf(environment, item, name)),
  }));
  keyed.sort(({ values: a }, { values: b }) => {
    for (let at = 0; at < names.length; at++) {
      const order =
        a[at] === null || b[at] === null
          ? Number(b[at] === null) - Number(a[at] === null)
          : compareForOrder(a[at], b[at]);
      if (order !== 0) return signs[at] * order;
    }
    return 0;
  });
  return keyed.map(({ item }) => item);
}

const collators = new Map<string, Intl.Collator>();

/** As in Java, spaces and hyphens only break ties. */
function sortedAsText(items: readonly (string | null)[] | null, config: MapValue): Value[] {
  const given = config.get('locale');
  const language = (typeof given === 'string' && /^[a-z]{2,3}\b/.exec(given)?.[0]) || 'en';
  if (!collators.has(language)) collators.set(language, new Intl.Collator([language, 'en']));
  const { compare } = collators.get(language)!;
  const keyed = (items ?? []).map((item) => ({ item, text: item ?? '', key: (item ?? '').replace(/[\s-]/g, '') }));
  return keyed
    .sort((a, b) => compare(a.key, b.key) || a.text.length - b.text.length || compare(a.text, b.text))
    .map(({ item }) => item);
}

function spliced(items: ListValue, index: IntegerValue | null, removed: number, added: ListValue): ListValue {
  if (index === null || index < 0 || Number(index) + Math.min(removed, 1) > items.length) return items;
  return items.slice(0, Number(index)).concat(added, items.slice(Number(index) + removed));
}

function repeated({ memory }: FunctionEnvironment, count: IntegerValue, make: () => Value): Value[] {
  ensureRoomForList(memory, Number(count));
  return Array.from({ length: Math.max(0, Number(count)) }, make);
}

export function partitioned(items: Maybe, batchSize: IntegerValue): ListValue[] {
  const size = Number(batchSize);
  if (items === null || items.length === 0 || size < 0) return [];
  if (size === 0) throw new Refusal('The batch size must be positive');
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

export function zipped(a: ListValue, b: ListValue): ListValue[] {
  return b.length === 0 ? [] : a.map((item, index) => [item, b[index] ?? null]);
}

export function pairedWithOffset(items: ListValue, offset: IntegerValue): ListValue[] {
  return items.map((item, index) => [item, items[index + Number(offset)] ?? null]);
}

/** Those that use only earlier items come first. */
function combinations(
  { memory }: FunctionEnvironment,
  items: Maybe,
  least: IntegerValue,
  given: IntegerValue,
): Value[] {
  const most = given === -1 ? least : given;
  const result: Value[] = [];
  if (items === null || least < 1 || most > items.length) return result;
  for (let size = Number(least); size <= most; size++) {
    const places = Array.from({ length: size }, (_, index) => index);
    while (places[size - 1] < items.length) {
      ensureRoomForList(memory, result.push(places.map((place) => items[place])), 56 + 8 * size);
      let moved = 0;
      for (; places[moved] + 1 === places[moved + 1]; moved++) places[moved] = moved;
      places[moved]++;
    }
  }
  return result;
}

export const apocCollections = library.definitions;

library.add(`sum(${numbers}) :: FLOAT`, 'The sum of numbers.', (items: Numbers) =>
  items.length === 0 ? null : float(total(items)),
);
library.add(`avg(${numbers}) :: FLOAT`, 'The mean of numbers.', (items: Numbers) =>
  items.length === 0 ? null : float(total(items) / items.length),
);
library.add(`sumLongs(${numbers}) :: INTEGER`, 'The sum of numbers, each cut to an integer.', (items: Numbers) =>
  items.reduce<NumberValue>((sum, item) => addToSum(sum, longOf(item ?? 0)), 0),
);
library.add('runningTotal(list :: LIST<NUMBER>) :: LIST<ANY>', 'The sum up to each item.', (items: Numbers) => {
  let sum: NumberValue = 0;
  const whole = (): Value => (isInteger(sum) ? sum : wholeIfPossible(toDouble(sum)));
  return items.length === 0 ? null : items.map((item) => ((sum = addToSum(sum, item ?? 0)), whole()));
});
library.add(
  'stdev(list :: LIST<NUMBER>, isBiasCorrected = true :: BOOLEAN) :: NUMBER',
  'The standard deviation of a sample, or with `false` of a whole population.',
  (items: Numbers, isSample: boolean) => {
    if (items.length < 2) return items.length === 0 ? null : 0;
    const mean = total(items) / items.length;
    const squares = total(items.map((item) => (toDouble(item ?? 0) - mean) ** 2));
    return wholeIfPossible(Math.sqrt(squares / (items.length - Number(isSample))));
  },
);
library.add('min(values :: LIST<ANY>) :: ANY', 'The least item.', (items: ListValue) => bestOf(items, lessThan));
library.add('max(values :: LIST<ANY>) :: ANY', 'The greatest item.', (items: ListValue) => bestOf(items, greaterThan));

library.add('sort(coll? :: LIST<ANY>) :: LIST<ANY>', 'A list in ascending order.', sorted);
library.add(
  'sortText(coll? :: LIST<STRING>, conf = {} :: MAP) :: LIST<ANY>',
  "Strings in a dictionary's order, for the language in `locale`.",
  sortedAsText,
);
for (const [name, parameter] of [
  ['sortNodes', 'coll? :: LIST<NODE>'],
  ['sortMaps', 'list? :: LIST<MAP>'],
]) {
  library.addWithEnvironment(
    `${name}(${parameter}, prop? :: STRING) :: LIST<ANY>`,
    'Sorts by a property, descending; `^name` sorts ascending.',
    (environment, items: Maybe, key: string | null) => sortedByKeys(environment, items, key === null ? [] : [key]),
  );
}
library.addWithEnvironment(
  'sortMulti(coll :: LIST<MAP>, orderFields = [] :: LIST<STRING>, limit = -1 :: INTEGER, skip = 0 :: INTEGER) :: LIST<ANY>',
  'Sorts by several keys, each descending unless it starts with `^`, and takes a page.',
  (environment, items: ListValue, keys: ListValue, limit: IntegerValue, skip: IntegerValue) => {
    const from = Math.max(0, Number(skip));
    return sortedByKeys(environment, items, keys.map(String)).slice(from, limit < 0 ? undefined : from + Number(limit));
  },
);

library.addWithEnvironment(
  'flatten(coll? :: LIST<ANY>, recursive = false :: BOOLEAN) :: LIST<ANY>',
  'Puts the items of inner lists in their place.',
  ({ memory }, items: Maybe, recursive: boolean) => flatten(memory, items ?? [], recursive ? Infinity : 1),
);
library.addWithEnvironment(
  'unionAll(list1? :: LIST<ANY>, list2? :: LIST<ANY>) :: LIST<ANY>',
  'Both lists, one after the other.',
  ({ memory }, a: Maybe, b: Maybe) => concatenate(a, b, memory) ?? a ?? b,
);
library.add(
  'zip(list1 :: LIST<ANY>, list2 :: LIST<ANY>) :: LIST<ANY>',
  'Pairs each item of the first list with that of the second.',
  zipped,
);
library.add(
  'pairs(list :: LIST<ANY>) :: LIST<ANY>',
  'Pairs each item with the next, and the last with null.',
  (items: ListValue) => zipped(items, items.slice(1)),
);
library.add('pairsMin(list :: LIST<ANY>) :: LIST<ANY>', 'Pairs each item with the next.', (items: ListValue) =>
  zipped(items.slice(0, -1), items.slice(1)),
);
library.add(
  `pairWithOffset(${coll}, offset :: INTEGER) :: LIST<ANY>`,
  'Pairs each item with the one so many places on.',
  pairedWithOffset,
);
library.add(
  'partition(coll? :: LIST<ANY>, batchSize :: INTEGER) :: LIST<ANY>',
  'Cuts a list into lists of a size.',
  partitioned,
);
library.addWithEnvironment(
  'combinations(coll? :: LIST<ANY>, minSelect :: INTEGER, maxSelect = -1 :: INTEGER) :: LIST<ANY>',
  'Every choice of so many items, or of a number of items within two bounds.',
  combinations,
);

library.add(
  `set(${coll}, index :: INTEGER, value? :: ANY) :: LIST<ANY>`,
  'Replaces the item at a position.',
  (items: ListValue, index: IntegerValue, value: Value) => (value === null ? items : spliced(items, index, 1, [value])),
);
library.add(
  `insert(${coll}, index :: INTEGER, value? :: ANY) :: LIST<ANY>`,
  'Puts a value in at a position.',
  (items: ListValue, index: IntegerValue, value: Value) => (value === null ? items : spliced(items, index, 0, [value])),
);
library.add(
  `insertAll(${coll}, index :: INTEGER, values? :: LIST<ANY>) :: LIST<ANY>`,
  'Puts values in at a position.',
  (items: ListValue, index: IntegerValue, added: Maybe) => spliced(items, index, 0, added ?? []),
);
library.add(
  `remove(${coll}, index :: INTEGER, length = 1 :: INTEGER) :: LIST<ANY>`,
  'Takes items out from a position on.',
  (items: ListValue, index: IntegerValue, length: IntegerValue) =>
    spliced(items, index, Math.max(0, Number(length)), []),
);
library.addWithEnvironment(
  'fill(item? :: STRING, count :: INTEGER) :: LIST<ANY>',
  'A list that repeats one item.',
  (environment, item: Value, count: IntegerValue) => {
    if (count < 0) throw new Refusal('The count cannot be negative');
    return repeated(environment, count, () => item);
  },
);

const random = { random: true };
const anyOf = (items: ListValue): Value => items[Math.floor(Math.random() * items.length)] ?? null;
library.add('shuffle(coll? :: LIST<ANY>) :: LIST<ANY>', 'A list in random order.', shuffled, random);
library.add(`randomItem(${coll}) :: ANY`, 'One item at random.', anyOf, random);
library.addWithEnvironment(
  'randomItems(coll? :: LIST<ANY>, itemCount :: INTEGER, allowRepick = false :: BOOLEAN) :: LIST<ANY>',
  'Some items at random.',
  (environment, items: Maybe, count: IntegerValue, allowsRepick: boolean) =>
    allowsRepick && items !== null && items.length > 0
      ? repeated(environment, count, () => anyOf(items))
      : shuffled(items).slice(0, Math.max(0, Number(count))),
  random,
);

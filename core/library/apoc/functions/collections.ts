import { type FunctionEnvironment, propertyOf, Refusal } from '../../../callables/index.js';
import * as values from '../../../values/index.js';
import {
  compareForOrder,
  EquivalenceMap,
  equivalent,
  float,
  type IntegerValue,
  type ListValue,
  type NumberValue,
  type Value,
} from '../../../values/index.js';
import { truncateToInteger } from '../../cypher/conversion.js';
import { distinctItems, extremeOf, flatten } from '../../cypher/lists.js';
import { addToSum } from '../../cypher/sums.js';
import { Library } from './library.js';

export const apocCollections = new Library();

type Maybe = ListValue | null;
type Numbers = readonly (NumberValue | null)[];

const [list, lists] = ['coll :: LIST<ANY>', 'list1 :: LIST<ANY>, list2 :: LIST<ANY>'];
const seesNulls = { seesNulls: true };

function add<Arguments extends Value[]>(
  signature: string,
  description: string,
  compute: (...args: Arguments) => Value,
  traits?: typeof seesNulls | { random: true },
): void {
  apocCollections.add<Arguments>(`apoc.coll.${signature}`, description, (_, ...args) => compute(...args), traits);
}

function counted(items: Maybe): EquivalenceMap<number> {
  const counts = new EquivalenceMap<number>();
  for (const item of items ?? []) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

function without(items: ListValue, unwanted: Maybe): Value[] {
  const counts = counted(unwanted);
  return items.filter((item) => !counts.has(item));
}

function total(numbers: Numbers): number {
  return numbers.reduce<number>((sum, value) => sum + values.toDouble(value ?? 0), 0);
}

function shuffled(items: ListValue): Value[] {
  const result = [...items];
  for (let last = result.length - 1; last > 0; last--) {
    const other = Math.floor(Math.random() * (last + 1));
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}

/** Descending, unless the key starts with `^`. */
function sortedByKey(environment: FunctionEnvironment, items: Maybe, key: string): Value[] {
  const sign = key.startsWith('^') ? 1 : -1;
  const keyed = (items ?? []).map((item) => ({ item, value: propertyOf(environment, item, key.replace(/^\^/, '')) }));
  return keyed.sort((a, b) => sign * compareForOrder(a.value, b.value)).map(({ item }) => item);
}

function spliced(items: ListValue, index: IntegerValue, removed: number, added: ListValue): ListValue {
  if (index < 0 || Number(index) + Math.min(removed, 1) > items.length) return items;
  return items.slice(0, Number(index)).concat(added, items.slice(Number(index) + removed));
}

function repeated(environment: FunctionEnvironment, count: IntegerValue, make: () => Value): Value[] {
  values.ensureRoomForList(environment.memory, Number(count));
  return Array.from({ length: Math.max(0, Number(count)) }, make);
}

add('sum(coll :: LIST<NUMBER>) :: FLOAT', 'The sum of numbers.', (items: Numbers) =>
  items.length === 0 ? null : float(total(items)),
);
add('avg(coll :: LIST<NUMBER>) :: FLOAT', 'The mean of numbers.', (items: Numbers) =>
  items.length === 0 ? null : float(total(items) / items.length),
);
add('sumLongs(coll :: LIST<NUMBER>) :: INTEGER', 'The sum of numbers, each cut to an integer.', (items: Numbers) =>
  items.reduce<NumberValue>(
    (sum, item) => addToSum(sum, values.isInteger(item) ? item : truncateToInteger(values.toDouble(item ?? 0))),
    0,
  ),
);
add('runningTotal(list :: LIST<NUMBER>) :: LIST<ANY>', 'The sum up to each item.', (items: Numbers) => {
  let sum: NumberValue = 0;
  return items.map((item) => (sum = addToSum(sum, item ?? 0)));
});
add('min(values :: LIST<ANY>) :: ANY', 'The item that sorts first.', (items: ListValue) => extremeOf(items, -1));
add('max(values :: LIST<ANY>) :: ANY', 'The item that sorts last.', (items: ListValue) => extremeOf(items, 1));
add(`toSet(${list}) :: LIST<ANY>`, 'A list without its repeats.', distinctItems);
add(
  `sort(${list}) :: LIST<ANY>`,
  'A list in ascending order.',
  (items: Maybe) => items?.toSorted(compareForOrder) ?? [],
  seesNulls,
);
add(
  'sortText(coll :: LIST<STRING>) :: LIST<ANY>',
  "Strings in a dictionary's order.",
  (items: readonly string[] | null) => items?.toSorted(new Intl.Collator('en').compare) ?? [],
  seesNulls,
);
for (const [name, type] of [
  ['sortNodes', 'NODE'],
  ['sortMaps', 'MAP'],
]) {
  apocCollections.add(
    `apoc.coll.${name}(coll :: LIST<${type}>, prop :: STRING) :: LIST<ANY>`,
    'Sorts by a property, descending; `^name` sorts ascending.',
    (environment, items: Maybe, key: string | null) => sortedByKey(environment, items, key ?? ''),
    seesNulls,
  );
}
add(
  `contains(${list}, value :: ANY) :: BOOLEAN`,
  'Whether a list has a value.',
  (items: Maybe, value: Value) => items?.some((item) => equivalent(item, value)) ?? false,
  seesNulls,
);
add(
  `containsAll(${lists}) :: BOOLEAN`,
  'Whether the first list has every item of the second.',
  (a: Maybe, b: Maybe) => a !== null && a.length > 0 && b !== null && without(b, a).length === 0,
  seesNulls,
);
add(
  `containsDuplicates(${list}) :: BOOLEAN`,
  'Whether any item is repeated.',
  (items: Maybe) => counted(items).size < (items?.length ?? 0),
  seesNulls,
);
add(
  `indexOf(${list}, value :: ANY) :: INTEGER`,
  'Where a value first occurs, or -1.',
  (items: Maybe, value: Value) => items?.findIndex((item) => equivalent(item, value)) ?? -1,
  seesNulls,
);
add(
  `occurrences(${list}, item :: ANY) :: INTEGER`,
  'How often a value occurs.',
  (items: Maybe, value: Value) => counted(items).get(value) ?? 0,
  seesNulls,
);
add(
  `duplicates(${list}) :: LIST<ANY>`,
  'The items that are repeated.',
  (items: Maybe) => {
    const counts = counted(items);
    return counts.keys.filter((_, index) => counts.values[index] > 1);
  },
  seesNulls,
);
add(
  `frequencies(${list}) :: LIST<ANY>`,
  'A map with `item` and `count` for each distinct item.',
  (items: Maybe) => {
    const counts = counted(items);
    return counts.keys.map((item, index) => values.mapOf({ item, count: counts.values[index] }));
  },
  seesNulls,
);
add(
  `frequenciesAsMap(${list}) :: MAP`,
  "How often each item occurs, by the item's text.",
  (items: Maybe) => {
    const counts = counted(items);
    return new Map(
      counts.keys.map((item, index) => [values.scalarText(item) ?? values.toDisplayString(item), counts.values[index]]),
    );
  },
  seesNulls,
);
add(
  `dropDuplicateNeighbors(${list}) :: LIST<ANY>`,
  'A list without the items that repeat the one before.',
  (items: ListValue) => items.filter((item, index) => index === 0 || !equivalent(item, items[index - 1])),
);
apocCollections.add(
  `apoc.coll.flatten(${list}, recursive = false :: BOOLEAN) :: LIST<ANY>`,
  'Puts the items of inner lists in their place.',
  ({ memory }, items: Maybe, recursive: boolean) => flatten(memory, items ?? [], recursive ? Infinity : 1),
  seesNulls,
);
add(
  `union(${lists}) :: LIST<ANY>`,
  'The distinct items of either list.',
  (a: Maybe, b: Maybe) => (a && b ? distinctItems(a.concat(b)) : (a ?? b)),
  seesNulls,
);
apocCollections.add(
  `apoc.coll.unionAll(${lists}) :: LIST<ANY>`,
  'Both lists, one after the other.',
  ({ memory }, a: Maybe, b: Maybe) => values.concatenate(a, b, memory) ?? a ?? b,
  seesNulls,
);
add(
  `intersection(${lists}) :: LIST<ANY>`,
  'The distinct items that both lists have.',
  (a: Maybe, b: Maybe) => distinctItems(without(a ?? [], without(a ?? [], b))),
  seesNulls,
);
add(
  `subtract(${lists}) :: LIST<ANY>`,
  'The distinct items of the first list that the second lacks.',
  (a: Maybe, b: Maybe) => a && distinctItems(without(a, b)),
  seesNulls,
);
add(
  `removeAll(${lists}) :: LIST<ANY>`,
  'The first list without the items of the second.',
  (a: Maybe, b: Maybe) => a && without(a, b),
  seesNulls,
);
add(
  `disjunction(${lists}) :: LIST<ANY>`,
  'The distinct items that only one list has.',
  (a: Maybe, b: Maybe) => (a && b ? distinctItems(without(a, b).concat(without(b, a))) : (a ?? b)),
  seesNulls,
);
add(
  `isEqualCollection(${lists}) :: BOOLEAN`,
  'Whether two lists have the same items equally often.',
  (a: Maybe, b: Maybe) => equivalent(a?.toSorted(compareForOrder) ?? null, b?.toSorted(compareForOrder) ?? null),
  seesNulls,
);
add(
  `zip(${lists}) :: LIST<ANY>`,
  'Pairs each item of the first list with that of the second.',
  (a: ListValue, b: ListValue) => a.map((item, index) => [item, b[index] ?? null]),
);
add(`pairs(${list}) :: LIST<ANY>`, 'Pairs each item with the next, and the last with null.', (items: ListValue) =>
  items.map((item, index) => [item, items[index + 1] ?? null]),
);
add(`pairsMin(${list}) :: LIST<ANY>`, 'Pairs each item with the next.', (items: ListValue) =>
  items.slice(1).map((item, index) => [items[index], item]),
);
add(
  `partition(${list}, batchSize :: INTEGER) :: LIST<ANY>`,
  'Cuts a list into lists of a size.',
  (items: ListValue, batchSize: IntegerValue) => {
    const size = Number(batchSize);
    if (size < 1) throw new Refusal('The batch size must be positive');
    return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
      items.slice(index * size, (index + 1) * size),
    );
  },
);
add(
  `set(${list}, index :: INTEGER, value :: ANY) :: LIST<ANY>`,
  'Replaces the item at a position.',
  (items: Maybe, index: IntegerValue | null, value: Value) =>
    items && (value === null ? items : spliced(items, index ?? -1, 1, [value])),
  seesNulls,
);
add(
  `insert(${list}, index :: INTEGER, value :: ANY) :: LIST<ANY>`,
  'Puts a value in at a position.',
  (items: Maybe, index: IntegerValue | null, value: Value) =>
    items && (value === null ? items : spliced(items, index ?? -1, 0, [value])),
  seesNulls,
);
add(
  `insertAll(${list}, index :: INTEGER, values :: LIST<ANY>) :: LIST<ANY>`,
  'Puts values in at a position.',
  (items: Maybe, index: IntegerValue | null, added: Maybe) => items && spliced(items, index ?? -1, 0, added ?? []),
  seesNulls,
);
add(
  `remove(${list}, index :: INTEGER, length = 1 :: INTEGER) :: LIST<ANY>`,
  'Takes items out from a position on.',
  (items: ListValue, index: IntegerValue, length: IntegerValue) =>
    spliced(items, index, Math.max(0, Number(length)), []),
);
apocCollections.add(
  'apoc.coll.fill(items :: STRING, count :: INTEGER) :: LIST<ANY>',
  'A list that repeats one item.',
  (environment, item: string, count: IntegerValue) => repeated(environment, count, () => item),
);
add(`shuffle(${list}) :: LIST<ANY>`, 'A list in random order.', shuffled, { random: true });
add(
  `randomItem(${list}) :: ANY`,
  'One item at random.',
  (items: ListValue) => items[Math.floor(Math.random() * items.length)] ?? null,
  { random: true },
);
apocCollections.add(
  `apoc.coll.randomItems(${list}, itemCount :: INTEGER, allowRepick = false :: BOOLEAN) :: LIST<ANY>`,
  'Some items at random.',
  (environment, items: ListValue, count: IntegerValue, allowsRepick: boolean) =>
    allowsRepick && items.length > 0
      ? repeated(environment, count, () => items[Math.floor(Math.random() * items.length)])
      : shuffled(items).slice(0, Math.max(0, Number(count))),
  { random: true },
);

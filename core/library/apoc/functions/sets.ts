import { Refusal } from '../../../callables/index.js';
import {
  compareForOrder,
  EquivalenceMap,
  equivalent,
  isList,
  isNumber,
  type ListValue,
  mapOf,
  scalarText,
  toDisplayString,
  toDouble,
  type Value,
  WholeFloat,
} from '../../../values/index.js';
import { distinctItems } from '../../cypher/lists.js';
import { inHashOrder } from '../../hash-order.js';
import { Library } from './library.js';

// The functions of `apoc.coll` that compare items. As in Cypher, 1 and 1.0 are the same item.
const library = new Library('apoc.coll');
export const apocSets = library.definitions;

type Maybe = ListValue | null;
const [coll, lists] = ['coll? :: LIST<ANY>', 'list1? :: LIST<ANY>, list2? :: LIST<ANY>'];

function counted(items: Maybe): EquivalenceMap<number> {
  const counts = new EquivalenceMap<number>();
  for (const item of items ?? []) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** A test for membership. JavaScript's own set serves while the items are strings and plain numbers. */
function memberOf(items: ListValue): (item: Value) => boolean {
  if (!items.every((item) => typeof item === 'string' || typeof item === 'number')) {
    const counts = counted(items);
    return (item) => counts.has(item);
  }
  const set = new Set<Value>(items);
  return (item) => set.has(item instanceof WholeFloat ? item.value : item);
}

function without(items: ListValue, unwanted: ListValue): Value[] {
  const isUnwanted = memberOf(unwanted);
  return items.filter((item) => !isUnwanted(item));
}

const doubleBits = new Float64Array(1);
const doubleWords = new Int32Array(doubleBits.buffer);

function codePointHash(text: string): number {
  let hash = 1;
  for (let at = 0; at < text.length; at++) {
    const code = text.codePointAt(at)!;
    if (code > 0xffff) at++;
    hash = (Math.imul(hash, 31) + code) | 0;
  }
  return hash;
}

/** Neo4j's hash of the kinds of value for which it is the same in every run. */
function neo4jHash(value: Value): number {
  if (typeof value === 'string') return value === '' ? 0 : codePointHash(value);
  if (typeof value === 'boolean') return value ? 1231 : 1237;
  if (isList(value)) return value.reduce<number>((hash, item) => (Math.imul(hash, 31) + neo4jHash(item)) | 0, 1);
  if (!isNumber(value)) return 0;
  const number = toDouble(value);
  if (Number.isInteger(number)) return number === (number | 0) ? number : (number | 0) ^ Math.floor(number / 2 ** 32);
  doubleBits[0] = number;
  return doubleWords[0] ^ doubleWords[1];
}

/** As from a Java HashSet that was made of `first`, and then grew or shrank to hold `items`. */
function asHashSet(items: ListValue, first: ListValue): Value[] {
  return inHashOrder(distinctItems(items), neo4jHash, Math.max(16, Math.floor(first.length / 0.75) + 1));
}

function indexIn(items: Maybe, value: Value): number {
  if (items === null || value === null) return -1;
  return typeof value === 'string' ? items.indexOf(value) : items.findIndex((item) => equivalent(item, value));
}

function containsAll(items: Maybe, wanted: Maybe): boolean {
  return items !== null && items.length > 0 && wanted !== null && wanted.every(memberOf(items));
}

/** A binary search, so the list must be in ascending order. */
function containsSorted(items: Maybe, value: Value): boolean {
  for (let [low, high] = [0, (items?.length ?? 0) - 1]; low <= high;) {
    const middle = (low + high) >>> 1;
    const order = compareForOrder(items![middle], value);
    if (order === 0) return true;
    if (order < 0) low = middle + 1;
    else high = middle - 1;
  }
  return false;
}

function frequencies(items: Maybe, least: number): Value[] {
  const { keys, values } = counted(items);
  return keys.flatMap((item, index) => (values[index] < least ? [] : mapOf({ item, count: values[index] })));
}

library.add('toSet(coll :: LIST<ANY>) :: LIST<ANY>', 'A list without its repeats.', distinctItems);
library.add(
  `contains(${coll}, value? :: ANY) :: BOOLEAN`,
  'Whether a list has a value.',
  (items: Maybe, value: Value) => indexIn(items, value) >= 0,
);
library.add(`indexOf(${coll}, value? :: ANY) :: INTEGER`, 'Where a value first occurs, or -1.', indexIn);
library.add(
  'containsAll(coll1? :: LIST<ANY>, coll2? :: LIST<ANY>) :: BOOLEAN',
  'Whether the first list has every item of the second.',
  containsAll,
);
library.add(
  `containsSorted(${coll}, value? :: ANY) :: BOOLEAN`,
  'Whether a list in ascending order has a value.',
  containsSorted,
);
library.add(
  'containsAllSorted(coll1? :: LIST<ANY>, coll2? :: LIST<ANY>) :: BOOLEAN',
  'Whether a list in ascending order has every item of another.',
  (items: Maybe, wanted: Maybe) =>
    items !== null && wanted !== null && wanted.every((item) => containsSorted(items, item)),
);
library.add(
  `containsDuplicates(${coll}) :: BOOLEAN`,
  'Whether any item is repeated.',
  (items: Maybe) => counted(items).size < (items?.length ?? 0),
);
library.add(
  'different(coll? :: LIST<ANY>) :: BOOLEAN',
  'Whether no item is repeated.',
  (items: Maybe) => counted(items).size === items?.length,
);
library.add(
  `occurrences(${coll}, item? :: ANY) :: INTEGER`,
  'How often a value occurs.',
  (items: Maybe, value: Value) => items?.filter((item) => equivalent(item, value)).length ?? 0,
);
library.add(
  `duplicates(${coll}) :: LIST<ANY>`,
  'The items that are repeated, in the order of their first repeats.',
  (items: Maybe) => {
    const seen = new EquivalenceMap<null>();
    return distinctItems((items ?? []).filter((item) => !seen.set(item, null)));
  },
);
library.add(
  `duplicatesWithCount(${coll}) :: LIST<ANY>`,
  'A map with `item` and `count` for each repeated item.',
  (items: Maybe) => frequencies(items, 2),
);
library.add(
  `frequencies(${coll}) :: LIST<ANY>`,
  'A map with `item` and `count` for each distinct item.',
  (items: Maybe) => frequencies(items, 1),
);
library.add(`frequenciesAsMap(${coll}) :: MAP`, "How often each item occurs, by the item's text.", (items: Maybe) => {
  const { keys, values } = counted(items);
  const counts = new Map<string, Value>();
  for (const [index, item] of keys.entries()) {
    const text = scalarText(item) ?? toDisplayString(item);
    if (counts.has(text))
      throw new Refusal(`Different items have the text '${text}'`, 'java.lang.IllegalStateException');
    counts.set(text, values[index]);
  }
  return counts;
});
library.add(
  'dropDuplicateNeighbors(list :: LIST<ANY>) :: LIST<ANY>',
  'A list without the items that repeat the one before.',
  (items: ListValue) => items.filter((item, index) => !equivalent(item, items[index - 1] ?? null)),
);
library.add(`union(${lists}) :: LIST<ANY>`, 'The distinct items of either list.', (a: Maybe, b: Maybe) =>
  a && b ? asHashSet(a.concat(b), a) : (a ?? b),
);
library.add(`intersection(${lists}) :: LIST<ANY>`, 'The distinct items that both lists have.', (a: Maybe, b: Maybe) =>
  a && b ? asHashSet(a.filter(memberOf(b)), a) : [],
);
library.add(
  `subtract(${lists}) :: LIST<ANY>`,
  'The distinct items of the first list that the second lacks.',
  (a: Maybe, b: Maybe) => (a && b ? asHashSet(without(a, b), a) : a),
);
library.add(
  `removeAll(${lists}) :: LIST<ANY>`,
  'The first list without the items of the second.',
  (a: Maybe, b: Maybe) => (a && b ? without(a, b) : a),
);
library.add(`disjunction(${lists}) :: LIST<ANY>`, 'The distinct items that only one list has.', (a: Maybe, b: Maybe) =>
  a && b ? asHashSet(without(a, b).concat(without(b, a)), a) : (a ?? b),
);
library.add(
  `isEqualCollection(${coll}, values? :: LIST<ANY>) :: BOOLEAN`,
  'Whether two lists have the same items equally often.',
  (a: Maybe, b: Maybe) => equivalent(a?.toSorted(compareForOrder) ?? null, b?.toSorted(compareForOrder) ?? null),
);

import { type FunctionEnvironment, propertyOf, Refusal } from '../../../callables/index.js';
import {
  asList,
  compareStrings,
  equivalent,
  isMap,
  type ListValue,
  type MapValue,
  scalarText,
  toDisplayString,
  type Value,
} from '../../../values/index.js';
import { Library } from './library.js';

export const apocMaps = new Library();

type Maybe = MapValue | null;
type Keys = readonly string[];
type Entry = readonly [string, Value];

function add<Arguments extends Value[]>(
  signature: string,
  description: string,
  compute: (...args: Arguments) => Value,
  seesNulls: boolean = false,
): void {
  apocMaps.add<Arguments>(`apoc.map.${signature}`, description, (_, ...args) => compute(...args), { seesNulls });
}

function keyOf(value: Value): string {
  return scalarText(value) ?? toDisplayString(value);
}

function ofPairs(pairs: readonly (ListValue | null)[]): Entry[] {
  return pairs.flatMap((pair) =>
    pair === null || pair.length === 0 ? [] : [[keyOf(pair[0]), pair[1] ?? null] as const],
  );
}

function ofLists(keys: Keys, items: ListValue): Entry[] {
  if (keys.length !== items.length) throw new Refusal('keys and values lists have to be not null and of same size');
  return keys.map((key, index) => [keyOf(key), items[index]]);
}

function ofValues(items: ListValue): Entry[] {
  return items.flatMap((key, index) =>
    index % 2 === 1 || key === null ? [] : [[keyOf(key), items[index + 1] ?? null] as const],
  );
}

function merged(...parts: (Iterable<Entry> | null)[]): MapValue {
  return new Map(parts.flatMap((part) => [...(part ?? [])]));
}

function withoutKeys(value: Value, keys: Keys, recursive: boolean): Value {
  if (!isMap(value)) return asList(value)?.map((item) => withoutKeys(item, keys, recursive)) ?? value;
  const kept = [...value].filter(([key]) => !keys.includes(key));
  return new Map(recursive ? kept.map(([key, item]) => [key, withoutKeys(item, keys, true)]) : kept);
}

function lookUp(map: MapValue, key: string, otherwise: Value, fails: boolean): Value {
  if (!map.has(key) && otherwise === null && fails) {
    throw new Refusal(`Key ${key} is not of one of the existing keys [${[...map.keys()].join(', ')}]`);
  }
  return map.has(key) ? map.get(key)! : otherwise;
}

function flattened(map: MapValue, delimiter: string, prefix: string): Entry[] {
  return [...map].flatMap(([key, item]) =>
    isMap(item) ? flattened(item, delimiter, prefix + key + delimiter) : [[prefix + key, item] as const],
  );
}

function grouped(environment: FunctionEnvironment, items: ListValue, key: string): Map<string, Value[]> {
  const groups = new Map<string, Value[]>();
  for (const item of items) {
    const value = propertyOf(environment, item, key);
    if (value !== null && groups.get(keyOf(value))?.push(item) === undefined) groups.set(keyOf(value), [item]);
  }
  return groups;
}

const [pairs, keys] = ['pairs :: LIST<LIST<ANY>>', 'keys :: LIST<STRING>'];

add(`fromPairs(${pairs}) :: MAP`, 'A map from [key, value] pairs.', (items: ListValue[]) => merged(ofPairs(items)));
add(
  `fromLists(${keys}, values :: LIST<ANY>) :: MAP`,
  'A map from a list of keys and one of values.',
  (names: Keys, items: ListValue) => merged(ofLists(names, items)),
);
add('fromValues(values :: LIST<ANY>) :: MAP', 'A map from keys and values in turn.', (items: ListValue) =>
  merged(ofValues(items)),
);
add(
  'merge(map1 :: MAP, map2 :: MAP) :: MAP',
  'The entries of both maps; the second wins.',
  (a: Maybe, b: Maybe) => merged(a, b),
  true,
);
add(
  'mergeList(maps :: LIST<MAP>) :: MAP',
  'The entries of all maps; later ones win.',
  (maps: Maybe[]) => new Map(maps.flatMap((map) => [...(map ?? [])])),
);
for (const name of ['setKey', 'setEntry']) {
  add(
    `${name}(map :: MAP, key :: STRING, value :: ANY) :: MAP`,
    'A map with one entry set.',
    (map: Maybe, key: Value, value: Value) => map && merged(map, [[keyOf(key), value]]),
    true,
  );
}
add(
  `setPairs(map :: MAP, ${pairs}) :: MAP`,
  'A map with [key, value] pairs set.',
  (map: MapValue, items: ListValue[]) => merged(map, ofPairs(items)),
);
add(
  `setLists(map :: MAP, ${keys}, values :: LIST<ANY>) :: MAP`,
  'A map with some keys set to some values.',
  (map: MapValue, names: Keys, items: ListValue) => merged(map, ofLists(names, items)),
);
add(
  'setValues(map :: MAP, pairs :: LIST<ANY>) :: MAP',
  'A map with keys and values, given in turn, set.',
  (map: MapValue, items: ListValue) => merged(map, ofValues(items)),
);
add(
  'removeKey(map :: MAP, key :: STRING, config = {} :: MAP) :: MAP',
  'A map without a key; with `{recursive: true}`, at every level.',
  (map: MapValue, key: string, config: MapValue) => withoutKeys(map, [key], config.get('recursive') === true),
);
add(
  `removeKeys(map :: MAP, ${keys}, config = {} :: MAP) :: MAP`,
  'A map without some keys; with `{recursive: true}`, at every level.',
  (map: MapValue, names: Keys, config: MapValue) => withoutKeys(map, names, config.get('recursive') === true),
);
add(
  `clean(map :: MAP, ${keys}, values :: LIST<ANY>) :: MAP`,
  'A map without nulls, some keys and some values.',
  (map: MapValue, names: Keys, unwanted: ListValue) =>
    merged(
      [...map].filter(
        ([key, item]) => item !== null && !names.includes(key) && !unwanted.some((other) => equivalent(item, other)),
      ),
    ),
);
add(
  'get(map :: MAP, key :: STRING, value = null :: ANY, fail = true :: BOOLEAN) :: ANY',
  'The value of a key, or a default, or an error.',
  lookUp,
);
add(
  `mget(map :: MAP, ${keys}, values = [] :: LIST<ANY>, fail = true :: BOOLEAN) :: LIST<ANY>`,
  'The values of some keys, or defaults, or an error.',
  (map: MapValue, names: Keys, defaults: ListValue, fails: boolean) =>
    names.map((key, index) => lookUp(map, key, defaults[index] ?? null, fails)),
);
add(
  `submap(map :: MAP, ${keys}, values = [] :: LIST<ANY>, fail = true :: BOOLEAN) :: MAP`,
  'The entries of some keys, or defaults, or an error.',
  (map: MapValue, names: Keys, defaults: ListValue, fails: boolean) =>
    new Map(names.map((key, index) => [keyOf(key), lookUp(map, key, defaults[index] ?? null, fails)])),
);
add(
  'values(map :: MAP, keys = [] :: LIST<STRING>, addNullsForMissing = false :: BOOLEAN) :: LIST<ANY>',
  'The values of some keys.',
  (map: MapValue, names: Keys, addsNulls: boolean) =>
    names.filter((key) => addsNulls || map.has(key)).map((key) => map.get(key) ?? null),
);
add(
  'flatten(map :: MAP, delimiter = "." :: STRING) :: MAP',
  'Brings the entries of inner maps to the top, under joined keys.',
  (map: MapValue, delimiter: string) => merged(flattened(map, delimiter, '')),
);
add(
  'sortedProperties(map :: MAP, ignoreCase = true :: BOOLEAN) :: LIST<ANY>',
  '[key, value] pairs in the order of the keys.',
  (map: MapValue, ignoresCase: boolean) =>
    [...map].sort(([a], [b]) =>
      ignoresCase ? compareStrings(a.toLowerCase(), b.toLowerCase()) : compareStrings(a, b),
    ),
);
apocMaps.add(
  'apoc.map.groupBy(values :: LIST<ANY>, key :: STRING) :: MAP',
  'The last item with each value of a property.',
  (environment, items: ListValue, key: string) =>
    new Map(Array.from(grouped(environment, items, key), ([name, group]) => [name, group.at(-1)!])),
);
apocMaps.add(
  'apoc.map.groupByMulti(values :: LIST<ANY>, key :: STRING) :: MAP',
  'All items with each value of a property.',
  grouped,
);

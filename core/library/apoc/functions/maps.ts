import { type FunctionEnvironment, isEntity, propertyOf, Refusal } from '../../../callables/index.js';
import { nextMember } from '../../../store/index.js';
import {
  ensureRoomForList,
  isList,
  isMap,
  type ListValue,
  type MapValue,
  NodeRef,
  type Value,
} from '../../../values/index.js';
import { compareIgnoringCase, compareUnits, javaEquals, javaKeysOf, javaText } from '../java/text.js';
import { partitioned } from './collections.js';
import { Library } from './library.js';

const library = new Library('apoc.map');
export const apocMaps = library.definitions;

type Maybe = MapValue | null;
type Keys = readonly (string | null)[];
type Pairs = readonly (ListValue | null)[];

/** A copy of a map with more entries. Those with a null key are passed over, and other keys become text. */
function withEntries(environment: FunctionEnvironment, map: Maybe, entries: Pairs): MapValue {
  const result = new Map(map);
  for (const entry of entries) {
    if ((entry?.[0] ?? null) !== null) result.set(javaText(environment, entry![0]), entry![1] ?? null);
  }
  return result;
}

function pairsOfLists(keys: Keys | null, items: ListValue | null): Pairs {
  if (keys === null || keys.length !== items?.length) {
    throw new Refusal('The keys and the values must be lists of one size', 'java.lang.RuntimeException');
  }
  return keys.map((key, index) => [key, items[index]]);
}

function pairsInTurn(items: ListValue | null): Pairs {
  if (items !== null && items.length % 2 === 1)
    throw new Refusal('The last key has no value', 'java.util.NoSuchElementException');
  return partitioned(items, 2);
}

/** When it is recursive, it also drops the inner maps and lists that end up empty. */
function withoutKeys(map: MapValue, keys: Keys, recursive: boolean): MapValue {
  const result = new Map<string, Value>();
  for (const [key, value] of map) {
    if (keys.includes(key)) continue;
    const strip = (item: Value): Value => (isMap(item) ? withoutKeys(item, keys, true) : item);
    const isKept = (item: Value): boolean => !isMap(item) || item.size > 0;
    const kept = !recursive ? value : isList(value) ? value.map(strip).filter(isKept) : strip(value);
    if (!recursive || (isList(kept) ? kept.length > 0 : isKept(kept))) result.set(key, kept);
  }
  return result;
}

function lookUp(map: MapValue, key: string | null, otherwise: Value, fails: boolean): Value {
  if (key !== null && map.has(key)) return map.get(key)!;
  if (otherwise !== null || !fails) return otherwise;
  throw new Refusal(`Key ${key} is not of one of the existing keys [${javaKeysOf(map).join(', ')}]`);
}

export function flattened(map: MapValue, delimiter: string, prefix: string, into: Map<string, Value>): MapValue {
  for (const [key, item] of map) {
    if (isMap(item)) flattened(item, delimiter, prefix + key + delimiter, into);
    else into.set(prefix + key, item);
  }
  return into;
}

function unflattened(map: MapValue, delimiter: string): MapValue {
  const root = new Map<string, Value>();
  const made = new Map<Value, Map<string, Value>>();
  for (const [path, value] of map) {
    const steps = path.split(delimiter || '.');
    if (steps.length > 1000) throw new Refusal('A key may have at most 1000 parts');
    let parent = root;
    for (const step of steps.slice(0, -1)) {
      const present = parent.get(step) ?? null;
      if (present !== null && !isMap(present)) throw new Refusal(`The key '${step}' would hold both a value and a map`);
      // A map that came with the argument must not be changed.
      const child = made.get(present) ?? new Map(present);
      made.set(child, child);
      parent.set(step, child);
      parent = child;
    }
    parent.set(steps.at(-1)!, value);
  }
  return root;
}

function updatedTree(tree: MapValue, key: string | null, changes: Pairs): Value {
  if (key === null) return tree;
  const update = (value: Value): Value => {
    if (isList(value)) return value.map((item) => (isMap(item) ? update(item) : item));
    if (!isMap(value)) return value;
    const change = changes.findLast(
      (pair) => pair !== null && javaEquals(pair[0] ?? null, value.get(key) ?? null),
    )?.[1];
    return new Map([
      ...Array.from(value, ([name, item]) => [name, update(item)] as const),
      ...(isMap(change) ? change : []),
    ]);
  };
  return update(tree);
}

function grouped(environment: FunctionEnvironment, items: ListValue, key: string | null): Map<string, Value[]> {
  const groups = new Map<string, Value[]>();
  for (const item of key === null ? [] : items) {
    const value = isMap(item) || isEntity(item) ? propertyOf(environment, item, key!) : null;
    if (value === null) continue;
    const name = javaText(environment, value);
    if (groups.get(name)?.push(item) === undefined) groups.set(name, [item]);
  }
  return groups;
}

const [pairs, lists] = ['pairs? :: LIST<LIST<ANY>>', 'keys? :: LIST<STRING>, values? :: LIST<ANY>'];
const keys = 'keys :: LIST<STRING>';

library.addWithEnvironment(
  `fromPairs(pairs :: LIST<LIST<ANY>>) :: MAP`,
  'A map from [key, value] pairs.',
  (environment, items: Pairs) => withEntries(environment, null, items),
);
library.addWithEnvironment(
  `fromLists(${lists}) :: MAP`,
  'A map from a list of keys and one of values.',
  (environment, names: Keys | null, items: ListValue | null) =>
    withEntries(environment, null, pairsOfLists(names, items)),
);
library.addWithEnvironment(
  'fromValues(values :: LIST<ANY>) :: MAP',
  'A map from keys and values in turn.',
  (environment, items: ListValue) => withEntries(environment, null, pairsInTurn(items)),
);
library.addWithEnvironment(
  'fromNodes(label :: STRING, prop :: STRING) :: MAP',
  'The nodes with a label, by the text of a property.',
  (environment, label: string, key: string) => {
    const { graph, memory } = environment;
    const [members, token] = [graph.labelMembers(graph.tokens.labels.idOf(label)), graph.tokens.keys.idOf(key)];
    const nodes = new Map<string, Value>();
    for (let node = nextMember(members, 0); node >= 0; node = nextMember(members, node + 1)) {
      const value = graph.nodeProperty(node, token);
      if (value !== null)
        ensureRoomForList(memory, nodes.set(javaText(environment, value), new NodeRef(node)).size, 120);
    }
    return nodes;
  },
);

function merged(maps: readonly Maybe[]): MapValue {
  const result = new Map<string, Value>();
  for (const map of maps) map?.forEach((value, key) => result.set(key, value));
  return result;
}
library.add(
  'merge(map1? :: MAP, map2? :: MAP) :: MAP',
  'The entries of both maps; the second wins.',
  (a: Maybe, b: Maybe) => merged([a, b]),
);
library.add('mergeList(maps :: LIST<MAP>) :: MAP', 'The entries of all maps; later ones win.', merged);
for (const [name, deprecatedBy] of [['setKey'], ['setEntry', 'apoc.map.setKey']]) {
  library.addWithEnvironment(
    `${name}(map? :: MAP, key? :: STRING, value? :: ANY) :: MAP`,
    'A map with one entry set.',
    (environment, map: Maybe, key: Value, value: Value) => withEntries(environment, map, [[key, value]]),
    { deprecatedBy },
  );
}
library.addWithEnvironment(
  `setPairs(map? :: MAP, ${pairs}) :: MAP`,
  'A map with [key, value] pairs set.',
  (environment, map: Maybe, items: Pairs | null) => items && withEntries(environment, map, items),
);
library.addWithEnvironment(
  `setLists(map? :: MAP, ${lists}) :: MAP`,
  'A map with some keys set to some values.',
  (environment, map: Maybe, names: Keys | null, items: ListValue | null) =>
    withEntries(environment, map, pairsOfLists(names, items)),
);
library.addWithEnvironment(
  'setValues(map? :: MAP, pairs :: LIST<ANY>) :: MAP',
  'A map with keys and values, given in turn, set.',
  (environment, map: Maybe, items: ListValue) => withEntries(environment, map, pairsInTurn(items)),
);
library.add(
  'removeKey(map :: MAP, key? :: STRING, config = {} :: MAP) :: MAP',
  'A map without a key; with `{recursive: true}`, at every level.',
  (map: MapValue, key: string | null, config: MapValue) =>
    key !== null && map.has(key) ? withoutKeys(map, [key], config.get('recursive') === true) : map,
);
library.add(
  `removeKeys(map :: MAP, ${keys}, config = {} :: MAP) :: MAP`,
  'A map without some keys; with `{recursive: true}`, at every level.',
  (map: MapValue, names: Keys, config: MapValue) => withoutKeys(map, names, config.get('recursive') === true),
);
library.addWithEnvironment(
  `clean(map :: MAP, ${keys}, values :: LIST<ANY>) :: MAP`,
  'A map without nulls, some keys, and some values, which may be given as their text.',
  (environment, map: MapValue, names: Keys, unwanted: ListValue) => {
    const hasText = unwanted.some((other) => typeof other === 'string');
    const isUnwanted = (item: Value): boolean =>
      unwanted.some((other) => javaEquals(item, other)) || (hasText && unwanted.includes(javaText(environment, item)));
    return new Map([...map].filter(([key, item]) => item !== null && !names.includes(key) && !isUnwanted(item)));
  },
);
library.add(
  'get(map :: MAP, key? :: STRING, value = null :: ANY, fail = true :: BOOLEAN) :: ANY',
  'The value of a key, or a default, or an error.',
  lookUp,
);
library.add(
  `mget(map :: MAP, ${keys}, values = [] :: LIST<ANY>, fail = true :: BOOLEAN) :: LIST<ANY>`,
  'The values of some keys, or defaults, or an error.',
  (map: MapValue, names: Keys, defaults: ListValue, fails: boolean) =>
    names.map((key, index) => lookUp(map, key, defaults[index] ?? null, fails)),
);
library.add(
  `submap(map :: MAP, ${keys}, values = [] :: LIST<ANY>, fail = true :: BOOLEAN) :: MAP`,
  'The entries of some keys, or defaults, or an error.',
  (map: MapValue, names: Keys, defaults: ListValue, fails: boolean) =>
    new Map(names.map((key, index) => [String(key), lookUp(map, key, defaults[index] ?? null, fails)])),
);
library.add(
  'values(map? :: MAP, keys? = [] :: LIST<STRING>, addNullsForMissing = false :: BOOLEAN) :: LIST<ANY>',
  'The values of some keys.',
  (map: MapValue | null, names: Keys | null, addsNulls: boolean) =>
    map === null
      ? names?.length
        ? null
        : []
      : (names ?? [])
          .map((key) => lookUp(map, key, null, false))
          .filter((value, at) => addsNulls || value !== null || map.has(names![at]!)),
);
library.add(
  'flatten(map :: MAP, delimiter = "." :: STRING) :: MAP',
  'Brings the entries of inner maps to the top, under joined keys.',
  (map: MapValue, delimiter: string) => flattened(map, delimiter, '', new Map()),
);
library.add(
  'unflatten(map :: MAP, delimiter = "." :: STRING) :: MAP',
  'Makes inner maps of the entries whose keys have a delimiter.',
  unflattened,
);
library.add(
  'updateTree(tree :: MAP, key? :: STRING, data :: LIST<LIST<ANY>>) :: MAP',
  'For each [value, map], adds the map to those in a tree that have the value under a key.',
  updatedTree,
);
library.add(
  'sortedProperties(map :: MAP, ignoreCase = true :: BOOLEAN) :: LIST<ANY>',
  '[key, value] pairs in the order of the keys.',
  (map: MapValue, ignoresCase: boolean) =>
    [...map].sort(([a], [b]) => (ignoresCase ? compareIgnoringCase : compareUnits)(a, b)),
);
library.addWithEnvironment(
  'groupBy(values :: LIST<ANY>, key? :: STRING) :: MAP',
  'The last item with each value of a property.',
  (environment, items: ListValue, key: string | null) =>
    new Map(Array.from(grouped(environment, items, key), ([name, group]) => [name, group.at(-1)!])),
);
library.addWithEnvironment(
  'groupByMulti(values :: LIST<ANY>, key? :: STRING) :: MAP',
  'All items with each value of a property.',
  grouped,
);

import { propertiesOf, propertyOf, Refusal } from '../../../callables/index.js';
import {
  asList,
  compareStrings,
  ensureRoomForList,
  isList,
  isMap,
  type ListValue,
  type Value,
} from '../../../values/index.js';
import { distinctItems } from '../../cypher/lists.js';
import { followJsonPath, fromJson, toJson } from './json.js';
import { Library } from './library.js';

export const apocConversions = new Library();

const path = 'path = "" :: STRING, pathOptions = null :: LIST<STRING>';

apocConversions.add(
  'apoc.convert.toJson(value :: ANY) :: STRING',
  'A value as JSON.',
  (environment, value: Value) => toJson(environment, value),
  { seesNulls: true },
);
apocConversions.add(
  'apoc.convert.toSortedJsonMap(value :: ANY, ignoreCase = true :: BOOLEAN) :: STRING',
  'A map, node or relationship as JSON, with its keys in order.',
  (environment, value: Value, ignoresCase: boolean) => {
    const map = propertiesOf(environment, value);
    if (map === null) throw new Refusal('input value must be a Node or a map');
    return toJson(environment, map, (a, b) =>
      ignoresCase ? compareStrings(a.toLowerCase(), b.toLowerCase()) : compareStrings(a, b),
    );
  },
);
for (const [name, type, isExpected] of [['Map', 'MAP', isMap] as const, ['List', 'LIST<ANY>', isList] as const]) {
  apocConversions.add(
    `apoc.convert.fromJson${name}(json :: STRING, ${path}) :: ${type}`,
    `Reads JSON as a ${type}.`,
    ({ memory }, text: string, steps: string) => {
      ensureRoomForList(memory, text.length);
      const value = followJsonPath(fromJson(text), steps);
      if (value === null || isExpected(value)) return value;
      throw new Refusal(`Can't convert ${text.slice(0, 100)} to type ${name}`, 'java.lang.RuntimeException');
    },
  );
}
apocConversions.add(
  `apoc.convert.getJsonProperty(node :: NODE, key :: STRING, ${path}) :: ANY`,
  'Reads the JSON in a property.',
  (environment, node: Value, key: string, steps: string) => {
    const text = propertyOf(environment, node, key);
    return typeof text === 'string' ? followJsonPath(fromJson(text), steps) : null;
  },
);
apocConversions.add(
  'apoc.convert.toMap(map :: ANY) :: MAP',
  'The entries of a map, node or relationship; null for anything else.',
  propertiesOf,
);
apocConversions.add(
  'apoc.convert.toList(value :: ANY) :: LIST<ANY>',
  'A list as it is; null for anything else.',
  (_, value: Value) => asList(value),
);
apocConversions.add(
  'apoc.convert.toSet(list :: LIST<ANY>) :: LIST<ANY>',
  'A list without its repeats.',
  (_, list: ListValue) => distinctItems(list),
);

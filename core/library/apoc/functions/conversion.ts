import { type FunctionEnvironment, propertiesOf, propertyOf, Refusal } from '../../../callables/index.js';
import {
  asList,
  isList,
  isMap,
  type ListValue,
  type MapValue,
  NodeRef,
  pathElements,
  PathRef,
  RelationshipRef,
  typeNameOf,
  type Value,
} from '../../../values/index.js';
import { followJsonPath } from '../formats/json-path.js';
import { parseJson } from '../formats/json-reader.js';
import { toJson } from '../formats/json-writer.js';
import { parseXml, selectXml, treeBytesPerCharacter } from '../formats/xml.js';
import { compareIgnoringCase, compareUnits, javaDistinct, javaKeysOf } from '../java/text.js';
import { Library } from './library.js';

const library = new Library('apoc');
export const apocConversions = library.definitions;

const pathAndOptions = 'path = "" :: STRING, pathOptions = null :: LIST<STRING>';

function readJson({ memory }: FunctionEnvironment, text: Value, path: string, options: ListValue | null): Value {
  if (text !== null && typeof text !== 'string') throw new Refusal(`JSON is a STRING, but this is ${typeNameOf(text)}`);
  const value = text === null ? null : parseJson(memory, text);
  if (value === null && path !== '' && text?.trim()) throw new Refusal('A path cannot be followed in null');
  return value === null ? null : followJsonPath(memory, value, path, options);
}

function expecting(isExpected: (value: Value) => boolean, type: string, value: Value): Value {
  if (value === null || isExpected(value)) return value;
  throw new Refusal(`Can't convert ${typeNameOf(value)} to ${type}`, 'java.lang.RuntimeException');
}

function listOfAnything(value: Value): ListValue {
  return value instanceof PathRef ? pathElements(value) : (asList(value) ?? [value]);
}

type JsonArguments = [path: string, options: ListValue | null];

function readJsonMap(environment: FunctionEnvironment, text: Value, ...[path, options]: JsonArguments): Value {
  if (text !== null && text !== '' && options?.includes('ALWAYS_RETURN_LIST'))
    throw new Refusal('The result is a map, so ALWAYS_RETURN_LIST cannot apply', 'java.lang.RuntimeException');
  return expecting(isMap, 'a map', readJson(environment, text, path, options));
}

library.addWithEnvironment('convert.toJson(value? :: ANY) :: STRING', 'A value as JSON.', (environment, value: Value) =>
  toJson(environment, value),
);
library.addWithEnvironment(
  'convert.toSortedJsonMap(value? :: ANY, ignoreCase = true :: BOOLEAN) :: STRING',
  'A map, or the properties of a node, as JSON with its keys in order.',
  (environment, value: Value, ignoresCase: boolean) => {
    const map = propertiesOf(environment, value);
    if (map === null) throw new Refusal('The value must be a node or a map');
    const order = ignoresCase ? compareIgnoringCase : compareUnits;
    return toJson(environment, map, (inner) => (inner === map ? [...inner.keys()].sort(order) : javaKeysOf(inner)));
  },
);
library.addWithEnvironment(
  `json.path(json :: STRING, path? = "$" :: STRING, pathOptions = null :: LIST<STRING>) :: ANY`,
  'What a JSON path selects in JSON.',
  (environment, text: string, path: string | null, options: ListValue | null) =>
    readJson(environment, text, path ?? '', options),
);
library.addWithEnvironment(
  `convert.fromJsonMap(map :: STRING, ${pathAndOptions}) :: MAP`,
  'Reads JSON as a map.',
  readJsonMap,
);
library.addWithEnvironment(
  `convert.fromJsonList(list :: STRING, ${pathAndOptions}) :: LIST<ANY>`,
  'Reads JSON as a list.',
  (environment, text: string, ...rest: JsonArguments) =>
    expecting(isList, 'a list', readJson(environment, text, ...rest)),
);
library.addWithEnvironment(
  `convert.getJsonProperty(node :: NODE, key :: STRING, ${pathAndOptions}) :: ANY`,
  'Reads the JSON in a property.',
  (environment, node: NodeRef, key: string, ...rest: JsonArguments) =>
    readJson(environment, propertyOf(environment, node, key), ...rest),
);
library.addWithEnvironment(
  `convert.getJsonPropertyMap(node :: NODE, key :: STRING, ${pathAndOptions}) :: MAP`,
  'Reads the JSON in a property as a map.',
  (environment, node: NodeRef, key: string, ...rest: JsonArguments) =>
    readJsonMap(environment, propertyOf(environment, node, key), ...rest),
);

library.addWithEnvironment(
  'convert.toMap(map :: ANY) :: MAP',
  'The entries of a map, node or relationship; null for anything else.',
  propertiesOf,
);
library.add(
  'convert.toList(value :: ANY) :: LIST<ANY>',
  'A list as it is, the elements of a path, or a list of anything else.',
  listOfAnything,
);
library.add('convert.toSet(list :: ANY) :: LIST<ANY>', 'As `apoc.convert.toList`, without repeats.', (value: Value) =>
  javaDistinct(listOfAnything(value)),
);
for (const [name, one, many, type, kind] of [
  ['Node', 'node', 'list', 'NODE', NodeRef] as const,
  ['Relationship', 'rel', 'relList', 'RELATIONSHIP', RelationshipRef] as const,
]) {
  library.add(
    `convert.to${name}(${one} :: ANY) :: ${type}`,
    `A ${type} as it is; null for anything else.`,
    (value: Value) => (value instanceof kind ? value : null),
  );
  library.add(
    `convert.to${name}List(${many} :: ANY) :: LIST<ANY>`,
    `A value as a list, with null for each item that is no ${type}.`,
    (value: Value) => listOfAnything(value).map((item) => (item instanceof kind ? item : null)),
  );
}

library.addWithEnvironment(
  'xml.parse(data :: STRING, path = "/" :: STRING, config = {} :: MAP, simple = false :: BOOLEAN) :: MAP',
  'The first element of an XML text that an XPath selects, as a map.',
  ({ memory }, text: string, path: string, config: MapValue, isSimple: boolean) => {
    try {
      memory.ensureRoom(text.length * treeBytesPerCharacter);
      return selectXml(parseXml(text), path, isSimple)[0] ?? null;
    } catch (error) {
      if (error instanceof Refusal && config.get('failOnError') === false) return new Map();
      throw error;
    }
  },
);

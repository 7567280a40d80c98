import { quoteName } from '../../../../grammar/index.js';
import {
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  labelsOfNode,
  propertiesOf,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import {
  asList,
  isMap,
  isNumber,
  type MapValue,
  NodeRef,
  pathElements,
  PathRef,
  RelationshipRef,
  toDisplayString,
  type Value,
} from '../../../values/index.js';
import { joinTexts } from '../../cypher/strings.js';
import { Config } from '../config.js';
import { javaEquals } from '../java/text.js';

/** `apoc.text.toCypher`. The settings choose keys and values, and name the variables of patterns. */
export function cypherText(environment: FunctionEnvironment, root: Value, settings: MapValue): string | null {
  const config = new Config(settings);
  const lists = (key: string, value: Value): boolean => config.list(key).some((item) => javaEquals(item, value));
  const name = (key: string): string => {
    const given = config.value(key);
    return typeof given === 'string' ? quoteName(given) : '';
  };
  const properties = (entity: Entity): string => {
    const all = propertiesOf(environment, entity)!;
    return all.size === 0 ? '' : ` ${write(all)}`;
  };
  const node = (value: NodeRef): string => {
    const labels = labelsOfNode(environment, value).map((label) => `:${quoteName(label)}`);
    return `(${name('node')}${labels.sort().join('')}${properties(value)})`;
  };
  const write = (value: Value): string | null => {
    if (lists('skipValues', value)) return null;
    if (typeof value !== 'object' || value === null || isNumber(value))
      return config.list('keepValues').length === 0 || lists('keepValues', value) ? toDisplayString(value) : null;
    if (value instanceof NodeRef) return node(value);
    if (value instanceof RelationshipRef) {
      const start = settings.has('start') ? `(${name('start')})` : node(startOfRelationship(environment, value));
      const end = settings.has('end') ? `(${name('end')})` : node(endOfRelationship(environment, value));
      const type = quoteName(typeOfRelationship(environment, value));
      return `${start}-[${name('relationship')}:${type}${properties(value)}]->${end}`;
    }
    const joined = (texts: (string | null)[]): string =>
      joinTexts(
        environment.memory,
        texts.filter((text) => text !== null),
        ',',
      );
    const list = value instanceof PathRef ? pathElements(value) : asList(value);
    if (list !== null) return `[${joined(list.map(write))}]`;
    if (!isMap(value)) return null;
    const entry = (key: string): string | null => {
      const isKept = !settings.has('keepKeys') || lists('keepKeys', key);
      const text = isKept && !lists('skipKeys', key) ? write(value.get(key)!) : null;
      return text && `${quoteName(key)}:${text}`;
    };
    return `{${joined([...value.keys()].sort().map(entry))}}`;
  };
  return write(root);
}

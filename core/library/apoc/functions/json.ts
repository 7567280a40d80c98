import * as entities from '../../../callables/index.js';
import { type FunctionEnvironment, Refusal } from '../../../callables/index.js';
import * as values from '../../../values/index.js';
import { NodeRef, PathRef, PointValue, RelationshipRef, type Value } from '../../../values/index.js';

const nestingMax = 500;

/** Graph elements and points as the maps that APOC writes for them. */
export function describeElement(environment: FunctionEnvironment, value: Value): Value {
  if (value instanceof PathRef)
    return value.ids.map((id, at) => (at % 2 === 0 ? new NodeRef(id) : new RelationshipRef(id)));
  if (value instanceof PointValue) {
    const [[x, y, z], { name: crs, geographic }] = [value.coordinates.map(values.float), value.system];
    return values.mapOf(
      geographic ? { crs, latitude: y, longitude: x, height: z ?? null } : { crs, x, y, z: z ?? null },
    );
  }
  if (!entities.isEntity(value)) return value;
  const [id, properties] = [String(entities.idOf(value)), entities.propertiesOf(environment, value)!];
  const rest: Record<string, Value> = properties.size === 0 ? {} : { properties };
  if (value instanceof NodeRef) {
    const labels = entities.labelsOfNode(environment, value).toSorted();
    return values.mapOf({ id, type: 'node', ...(labels.length > 0 && { labels }), ...rest });
  }
  const [start, end] = [
    entities.startOfRelationship(environment, value),
    entities.endOfRelationship(environment, value),
  ];
  return values.mapOf({
    id,
    type: 'relationship',
    label: entities.typeOfRelationship(environment, value),
    start,
    end,
    ...rest,
  });
}

export function toJson(
  environment: FunctionEnvironment,
  root: Value,
  keyOrder?: (a: string, b: string) => number,
): string {
  let length = 0;
  const write = (original: Value): string => {
    const value = describeElement(environment, original);
    values.ensureRoomForString(environment.memory, (length += typeof value === 'string' ? value.length + 3 : 8));
    if (values.isMap(value)) {
      const keys = keyOrder === undefined ? [...value.keys()] : [...value.keys()].sort(keyOrder);
      return `{${keys.map((key) => `${write(key)}:${write(value.get(key)!)}`).join(',')}}`;
    }
    const list = values.asList(value);
    if (list !== null) return `[${list.map(write).join(',')}]`;
    const text = values.scalarText(value) ?? 'null';
    const isBare =
      value === null ||
      typeof value === 'boolean' ||
      (values.isNumber(value) && Number.isFinite(values.toDouble(value)));
    return isBare ? text : JSON.stringify(text);
  };
  return write(root);
}

/** JSON.parse would lose what tells 1.0 from 1, and the last digits of a large integer. */
export function fromJson(text: string): Value {
  const tokens =
    /\s*(?:("[^"\\]*(?:\\.[^"\\]*)*")|(-?\d+)((?:\.\d+)?(?:[eE][+-]?\d+)?)|(true|false|null|[[\]{}:,]|$))/y;
  let token: RegExpExecArray;
  const refuse = (): Refusal =>
    new Refusal(`Can't convert ${text.slice(0, 100)} from JSON`, 'java.lang.RuntimeException');
  const advance = (): RegExpExecArray => {
    const [current, next] = [token, tokens.exec(text)];
    if (next === null) throw refuse();
    token = next;
    return current;
  };
  const take = (mark: string): boolean => token[4] === mark && advance() !== null;
  const items = <T>(close: string, item: () => T): T[] => {
    const all: T[] = [];
    if (take(close)) return all;
    do all.push(item());
    while (take(','));
    if (!take(close)) throw refuse();
    return all;
  };
  const read = (depth: number): Value => {
    if (depth > nestingMax) throw refuse();
    const [, string, whole, rest, mark] = advance();
    if (whole !== undefined) {
      const fits = rest === '' && whole.length <= 20 && BigInt.asIntN(64, BigInt(whole)) === BigInt(whole);
      return fits ? values.integer(BigInt(whole)) : values.float(Number(whole + rest));
    }
    if (mark === '[') return items(']', () => read(depth + 1));
    if (mark === '{') return new Map(items('}', () => entry(depth + 1)));
    try {
      return JSON.parse(string ?? mark) as Value;
    } catch {
      throw refuse();
    }
  };
  const entry = (depth: number): [string, Value] => {
    const key = read(depth);
    if (typeof key !== 'string' || !take(':')) throw refuse();
    return [key, read(depth)];
  };
  advance();
  const value = read(0);
  if (token![4] !== '') throw refuse();
  return value;
}

/** Follows a JSON path of keys and positions, such as `$.a[0]['b c']`. */
export function followJsonPath(root: Value, path: string): Value {
  let [value, rest] = [root, path.replace(/^\$/, '').replace(/^(?=\w)/, '.')];
  while (rest !== '') {
    const step = /^(?:\.([\w-]+)|\['([^']*)'\]|\[(-?\d+)\])/.exec(rest);
    if (step === null) throw new Refusal(`A JSON path may have only keys and positions here, but was '${path}'`);
    const key = step[1] ?? step[2];
    value =
      (key === undefined ? values.asList(value)?.at(Number(step[3])) : values.isMap(value) ? value.get(key) : null) ??
      null;
    rest = rest.slice(step[0].length);
  }
  return value;
}

import { argumentError, typeError } from '../errors/index.js';
import { equals } from './comparison.js';
import { PointValue } from './point.js';
import { durationComponent, instantComponent } from './temporal/components.js';
import { DurationValue } from './temporal/duration.js';
import { isInstant } from './temporal/instants.js';
import { typeNameOf } from './type-text.js';
import { asList, float, isInteger, isMap, isNumber, toDouble, type Value } from './value.js';

export type NormalForm = 'NFC' | 'NFD' | 'NFKC' | 'NFKD';

/** `value IN list`. As in Neo4j, what is no list stands for a list of itself. */
export function isIn(value: Value, list: Value): boolean | null {
  if (list === null) return null;
  const items = asList(list) ?? [list];
  if (typeof value === 'string') return items.includes(value) || (items.includes(null) ? null : false);
  let result: false | null = false;
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    const same = typeof item === 'number' && typeof value === 'number' ? item === value : equals(value, item);
    if (same === true) return true;
    if (same === null) result = null;
  }
  return result;
}

/** `subject[index]`, where the subject is not a node or a relationship. */
export function subscript(subject: Value, index: Value): Value {
  if (subject === null || index === null) return null;
  const list = asList(subject);
  if (list !== null) {
    if (!isInteger(index)) throw typeError(`A list's index must be an INTEGER, but was ${typeNameOf(index)}`);
    return list.at(Number(index)) ?? null;
  }
  if (!isMap(subject)) throw typeError(`Only a list or a map has elements to look up, but got ${typeNameOf(subject)}`);
  if (typeof index !== 'string') throw typeError(`A map's key must be a STRING, but was ${typeNameOf(index)}`);
  return subject.get(index) ?? null;
}

/** `subject[from..to]`. A bound that was left out is undefined. */
export function slice(subject: Value, from?: Value, to?: Value): Value {
  if (subject === null || from === null || to === null) return null;
  return (asList(subject) ?? [subject]).slice(sliceBound(from), sliceBound(to));
}

function sliceBound(bound: Value | undefined): number | undefined {
  if (bound === undefined) return undefined;
  if (!isNumber(bound)) throw typeError(`The bounds of a slice must be numbers, but got ${typeNameOf(bound)}`);
  return toDouble(bound);
}

export function startsWith(text: Value, prefix: Value): boolean | null {
  return typeof text === 'string' && typeof prefix === 'string' ? text.startsWith(prefix) : null;
}

export function endsWith(text: Value, suffix: Value): boolean | null {
  return typeof text === 'string' && typeof suffix === 'string' ? text.endsWith(suffix) : null;
}

export function contains(text: Value, part: Value): boolean | null {
  return typeof text === 'string' && typeof part === 'string' ? text.includes(part) : null;
}

export function isNormalized(text: Value, form: NormalForm): boolean | null {
  return typeof text === 'string' ? text.normalize(form) === text : null;
}

/** `subject.key`, where the subject is not a node or a relationship. */
export function valueProperty(subject: Value, key: string): Value {
  if (subject === null) return null;
  if (isMap(subject)) return subject.get(key) ?? null;
  if (isInstant(subject)) return instantComponent(subject, key);
  if (subject instanceof DurationValue) return durationComponent(subject, key);
  if (subject instanceof PointValue) return pointComponent(subject, key);
  throw typeError(`Type mismatch: expected a map but was ${typeNameOf(subject)}`);
}

function pointComponent(value: PointValue, key: string): Value {
  const name = key.toLowerCase();
  if (name === 'crs') return value.system.name;
  if (name === 'srid') return value.srid;
  const geographicAxis = value.system.geographic ? ['longitude', 'latitude', 'height'].indexOf(name) : -1;
  const coordinate = value.coordinates[Math.max(['x', 'y', 'z'].indexOf(name), geographicAxis)];
  if (coordinate === undefined) throw argumentError(`Field: ${key} is not available on a '${value.system.name}' point`);
  return float(coordinate);
}

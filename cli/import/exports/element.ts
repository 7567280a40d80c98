import {
  drive,
  isNumber,
  type MapValue,
  type MemoryAccount,
  point,
  toDouble,
  type Value,
} from '../../../core/index.js';
import { InputError } from '../../../csv/index.js';
import { readJson } from '../../../server/http/json-reader.js';

/** A node or relationship as an export has it. */
export type Element = { readonly line: number; readonly properties: MapValue } & (
  | { readonly kind: 'node'; readonly id: string; readonly labels: readonly string[] }
  | { readonly kind: 'relationship'; readonly type: string; readonly start: string; readonly end: string }
);

const jsonLimits = { nestingDepth: 100, messageMemoryBytes: Infinity };
const unaccounted: MemoryAccount = { charge() {}, release() {}, ensureRoom() {} };

/** JSON with 64-bit integers, in which 1.0 is a float. */
export async function parseJson(text: string, line: number): Promise<Value> {
  try {
    return await drive(readJson(text, jsonLimits, unaccounted));
  } catch (error) {
    const reason = (error as Error).message.replace(/^.*JSON: /, '');
    throw new InputError(`the JSON that starts here is not valid: ${reason}`, line);
  }
}

const srids = new Map(Object.entries({ cartesian: 7203, 'cartesian-3d': 9157, 'wgs-84': 4326, 'wgs-84-3d': 4979 }));

/** APOC writes a point as a map with its `crs`. Any other value is returned as it is. */
export function withPoints(value: Value): Value {
  if (Array.isArray(value)) return value.map(withPoints);
  const srid = value instanceof Map ? srids.get(String(value.get('crs')).toLowerCase()) : undefined;
  if (srid === undefined) return value;
  const map = value as MapValue;
  const axes = map.has('longitude') ? ['longitude', 'latitude', 'height'] : ['x', 'y', 'z'];
  const coordinates = axes.map((axis) => map.get(axis)).filter(isNumber);
  return coordinates.length === (srid === 9157 || srid === 4979 ? 3 : 2)
    ? point(srid, coordinates.map(toDouble))
    : value;
}

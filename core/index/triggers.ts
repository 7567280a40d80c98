import { assert } from '../errors/index.js';
import type { Graph } from '../store/index.js';
import { decodeValue, encodeValue, isMap, type MapValue } from '../values/index.js';
import type { TriggerDefinition } from './definitions.js';
import { storedSchema } from './stored-schema.js';

const none: readonly TriggerDefinition[] = [];

export function triggersOf(graph: Graph): readonly TriggerDefinition[] {
  return storedSchema(graph).triggers ?? none;
}

/** A map as a `TriggerDefinition` holds it. */
export function packMap(map: MapValue): string {
  return Buffer.from(encodeValue(map)).toString('base64');
}

export function unpackMap(text: string): MapValue {
  const map = decodeValue(Buffer.from(text, 'base64'));
  assert(isMap(map), 'a packed map is a map');
  return map;
}

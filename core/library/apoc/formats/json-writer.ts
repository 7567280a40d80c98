import {
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  idOf,
  isEntity,
  labelsOfNode,
  propertiesOf,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import {
  ensureRoomForString,
  float,
  isList,
  isMap,
  isNumber,
  type MapValue,
  NodeRef,
  pathElements,
  PathRef,
  PointValue,
  scalarText,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { keysInHashOrder } from '../../hash-order.js';
import { javaText } from '../java/text.js';

/** How a caller wants the parts of a value that JSON has no form for. */
export interface JsonStyle {
  keysOf(map: MapValue): readonly string[];
  /** JSON for a node or relationship. */
  entity(entity: Entity, writer: JsonWriter): string;
  /** Without it, a path is the list of its elements. */
  path?(path: PathRef, writer: JsonWriter): string;
}

/** Most texts need no escape, and JSON.stringify is slow to start. */
function quoted(text: string): string {
  return /[^ !#-[\]-\ud7ff]/.test(text) ? JSON.stringify(text) : `"${text}"`;
}

export class JsonWriter {
  #length = 0;

  constructor(
    readonly environment: FunctionEnvironment,
    readonly style: JsonStyle,
  ) {}

  write(value: Value): string {
    ensureRoomForString(this.environment.memory, (this.#length += typeof value === 'string' ? value.length + 3 : 8));
    if (typeof value === 'string') return quoted(value);
    if (typeof value === 'number' && Number.isSafeInteger(value)) return String(value);
    if (value === null || typeof value === 'boolean') return String(value);
    if (isNumber(value)) return Number.isFinite(toDouble(value)) ? scalarText(value)! : `"${scalarText(value)}"`;
    if (isMap(value)) return this.object(this.style.keysOf(value).map((key) => [key, value.get(key)!]));
    if (isEntity(value)) return this.style.entity(value, this);
    if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
    if (isList(value)) return `[${value.map((item) => this.write(item)).join(',')}]`;
    if (value instanceof PathRef) return this.style.path?.(value, this) ?? this.write(pathElements(value));
    if (!(value instanceof PointValue)) return JSON.stringify(javaText(this.environment, value));
    const [[x, y, z = null], { name: crs, geographic }] = [value.coordinates.map(float), value.system];
    return this.object(Object.entries(geographic ? { crs, latitude: y, longitude: x, height: z } : { crs, x, y, z }));
  }

  /** Leaves out the entries that are undefined. */
  object(entries: readonly (readonly [string, Value | undefined])[]): string {
    let text = '';
    for (const [key, value] of entries) {
      if (value !== undefined) text += `${text && ','}${quoted(key)}:${this.write(value)}`;
    }
    return `{${text}}`;
  }
}

function entityJson(entity: Entity, writer: JsonWriter): string {
  const { environment } = writer;
  const [id, all] = [String(idOf(entity)), propertiesOf(environment, entity)!];
  const properties = all.size === 0 ? undefined : all;
  if (entity instanceof NodeRef) {
    const labels = labelsOfNode(environment, entity).toSorted();
    return writer.object(
      Object.entries({ id, type: 'node', labels: labels.length === 0 ? undefined : labels, properties }),
    );
  }
  const [start, end] = [startOfRelationship(environment, entity), endOfRelationship(environment, entity)];
  const label = typeOfRelationship(environment, entity);
  return writer.object(Object.entries({ id, type: 'relationship', label, start, end, properties }));
}

/** As `apoc.convert.toJson` writes. */
export function toJson(
  environment: FunctionEnvironment,
  value: Value,
  keysOf: JsonStyle['keysOf'] = (map) => keysInHashOrder(map.keys()),
): string {
  return new JsonWriter(environment, { keysOf, entity: entityJson }).write(value);
}

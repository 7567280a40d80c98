import {
  coordinateTypeNamed,
  DateTimeValue,
  float,
  isList,
  isMap,
  kindOf,
  type MapValue,
  parseDate,
  parseDateTime,
  parseDuration,
  parseLocalDateTime,
  parseLocalTime,
  parseTime,
  parseUuid,
  point,
  type Value,
  vector,
  vectorArrays,
  VectorValue,
} from '../../core/index.js';
import { badRequest } from './errors.js';
import { parseInteger } from './json-reader.js';
import {
  coordinateTexts,
  JsonWriter,
  type NodeContents,
  quote,
  type RelationshipContents,
  type Scalar,
  scalarText,
} from './json-writer.js';

// The Query API's lossless format, in which every value is {"$type": ..., "_value": ...}.

export const typedJsonMediaType = 'application/vnd.neo4j.query';

function typed(type: string, json: string): string {
  return `{"$type":"${type}","_value":${json}}`;
}

export class TypedJsonWriter extends JsonWriter {
  protected node({ elementId, labels, properties }: NodeContents): string {
    return typed(
      'Node',
      `{"_element_id":${quote(elementId)},"_labels":${quote(labels)},"_properties":${this.object(properties)}}`,
    );
  }

  protected relationship({ elementId, type, start, end, properties }: RelationshipContents): string {
    const fields = [
      `"_element_id":${quote(elementId)}`,
      `"_start_node_element_id":${quote(this.nodeElementId(start))}`,
      `"_end_node_element_id":${quote(this.nodeElementId(end))}`,
      `"_type":${quote(type)}`,
      `"_properties":${this.object(properties)}`,
    ];
    return typed('Relationship', `{${fields.join(',')}}`);
  }

  protected override brackets(type: 'List' | 'Map' | 'Path'): readonly [string, string] {
    const [start, end] = super.brackets(type);
    return [`{"$type":"${type}","_value":${start}`, `${end}}`];
  }

  protected override scalar(value: Scalar): string {
    if (value instanceof VectorValue) {
      return typed(
        'Vector',
        quote({ coordinatesType: value.coordinateType.toUpperCase(), coordinates: coordinateTexts(value) }),
      );
    }
    return typed(typeName(value), quote(value === null || typeof value === 'boolean' ? value : scalarText(value)));
  }
}

function typeName(value: Scalar): string {
  if (value instanceof Uint8Array) return 'Base64';
  if (value instanceof DateTimeValue) return value.zone === null ? 'OffsetDateTime' : 'ZonedDateTime';
  const kind = kindOf(value);
  return kind === 'uuid' ? 'UUID' : kind[0].toUpperCase() + kind.slice(1);
}

function parseFloat(text: string): number | null {
  return /^(NaN|[+-]?(Infinity|\d+(\.\d*)?([eE][+-]?\d+)?))$/.test(text) ? Number(text) : null;
}

function parsePoint(text: string): Value {
  const [, srid, list] = /^SRID=(\d+);\s*POINT\s*Z?\s*\(([^)]*)\)$/.exec(text) ?? [];
  return list === undefined ? null : point(Number(srid), list.trim().split(/\s+/).map(Number));
}

/** Each gives null for text that it cannot read. */
const textReaders = new Map<string, (text: string) => Value>(
  Object.entries({
    String: (text: string) => text,
    Integer: parseInteger,
    Float: (text: string) => (parseFloat(text) === null ? null : float(Number(text))),
    Base64: (text: string) =>
      /^[A-Za-z0-9+/]*={0,2}$/.test(text) ? new Uint8Array(Buffer.from(text, 'base64')) : null,
    Date: parseDate,
    Time: (text: string) => parseTime(text),
    LocalTime: parseLocalTime,
    DateTime: (text: string) => parseDateTime(text),
    OffsetDateTime: (text: string) => parseDateTime(text),
    ZonedDateTime: (text: string) => parseDateTime(text),
    LocalDateTime: parseLocalDateTime,
    Duration: parseDuration,
    Point: parsePoint,
    UUID: parseUuid,
  }),
);

function readVector(fields: MapValue): Value {
  const [name, texts] = [fields.get('coordinatesType'), fields.get('coordinates')];
  const type = typeof name === 'string' ? coordinateTypeNamed(name) : undefined;
  if (type === undefined || !isList(texts) || !texts.every((text) => typeof text === 'string')) return null;
  const isIntegral = type.startsWith('int');
  const numbers = texts.map((text) => (isIntegral ? parseInteger(text) : parseFloat(text))) as (
    number | bigint | null
  )[];
  if (numbers.includes(null)) return null;
  if (type === 'int64') return vector(BigInt64Array.from(numbers, (number) => BigInt(number!)));
  const coordinates = new vectorArrays[type](numbers.map(Number));
  return isIntegral && numbers.some((number, at) => number !== coordinates[at]) ? null : vector(coordinates);
}

export function readTypedMap(entries: MapValue): MapValue {
  return new Map(Array.from(entries, ([key, json]) => [key, readTyped(json)]));
}

function readTyped(json: Value): Value {
  const [type, content] = isMap(json) ? [json.get('$type'), json.get('_value')] : [];
  if (typeof type !== 'string' || content === undefined)
    throw badRequest('A typed parameter needs "$type" and "_value"');
  if (type === 'Null' && content === null) return null;
  if (type === 'Boolean' && typeof content === 'boolean') return content;
  if (type === 'List' && isList(content)) return content.map(readTyped);
  if (type === 'Map' && isMap(content)) return readTypedMap(content);
  const fromText = typeof content === 'string' ? textReaders.get(type)?.(content) : undefined;
  const value = type === 'Vector' && isMap(content) ? readVector(content) : fromText;
  if (value === undefined || value === null) throw badRequest(`A parameter is not a valid ${type}`);
  return value;
}

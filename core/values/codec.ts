import { corruptValueError, PrimitiveReader, PrimitiveWriter } from './bytes.js';
import { PointValue } from './point.js';
import { DurationValue } from './temporal/duration.js';
import { DateTimeValue, DateValue, LocalDateTimeValue, LocalTimeValue, TimeValue } from './temporal/instants.js';
import { uuidOfBytes } from './uuid.js';
import {
  float,
  type IntegerValue,
  isList,
  isMap,
  type ListValue,
  type MapValue,
  NodeRef,
  PathRef,
  RelationshipRef,
  type Value,
  VirtualNode,
  VirtualPath,
  VirtualRelationship,
} from './value.js';
import { type CoordinateType, vectorArrays, VectorValue } from './vector.js';

/**
 * A value is a tag and its fields, in the primitives of `bytes.ts`. Logs and checkpoints hold this form, so a tag
 * keeps its number and layout for good; a new layout takes a new tag.
 */
const Tag = {
  Null: 0,
  False: 1,
  True: 2,
  /** signed */
  Integer: 3,
  /** i64 */
  LargeInteger: 4,
  /** f64 */
  Float: 5,
  String: 6,
  Bytes: 7,
  /** varint count, values */
  List: 8,
  /** varint count, then a string and a value each */
  Map: 9,
  /** signed day */
  Date: 10,
  /** varint nanosecond of the day */
  LocalTime: 11,
  /** varint nanosecond of the day, signed offset */
  Time: 12,
  /** signed day, varint nanosecond of the day */
  LocalDateTime: 13,
  /** as LocalDateTime, then a signed offset and the zone's name as a string, empty for none */
  DateTime: 14,
  /** months, days and seconds as values, varint nanoseconds */
  Duration: 15,
  /** varint SRID, varint count, f64 each */
  Point: 16,
  /** u8 index into `storedCoordinateTypes`, bytes of the little-endian coordinates */
  Vector: 17,
  /** bytes */
  Uuid: 18,
  // Entities pass between threads and are never stored.
  Node: 19,
  Relationship: 20,
  Path: 21,
  VirtualNode: 22,
  VirtualRelationship: 23,
  VirtualPath: 24,
} as const;

const storedCoordinateTypes: readonly CoordinateType[] = ['int8', 'int16', 'int32', 'int64', 'float32', 'float64'];

type TaggedObject = Extract<Value, { kind: string }>;

export class ByteWriter extends PrimitiveWriter {
  value(value: Value): void {
    if (typeof value === 'string') {
      this.u8(Tag.String);
      this.string(value);
    } else if (typeof value === 'number') {
      if (Number.isSafeInteger(value)) this.#tagged(Tag.Integer, value);
      else this.#float(value);
    } else if (typeof value === 'boolean') {
      this.u8(value ? Tag.True : Tag.False);
    } else if (typeof value === 'bigint') {
      this.u8(Tag.LargeInteger);
      this.i64(value);
    } else if (value === null) {
      this.u8(Tag.Null);
    } else if (isList(value)) {
      this.u8(Tag.List);
      this.varint(value.length);
      for (const item of value) this.value(item);
    } else if (isMap(value)) {
      this.u8(Tag.Map);
      this.varint(value.size);
      for (const [key, item] of value) {
        this.string(key);
        this.value(item);
      }
    } else if (value instanceof Uint8Array) {
      this.u8(Tag.Bytes);
      this.bytes(value);
    } else {
      this.#object(value);
    }
  }

  #tagged(tag: number, signed: number): void {
    this.u8(tag);
    this.signed(signed);
  }

  #float(value: number): void {
    this.u8(Tag.Float);
    this.f64(value);
  }

  #object(value: TaggedObject): void {
    switch (value.kind) {
      case 'float':
        return this.#float(value.value);
      case 'date':
        return this.#tagged(Tag.Date, value.epochDay);
      case 'localTime':
        this.u8(Tag.LocalTime);
        return this.varint(value.nanoOfDay);
      case 'time':
        this.u8(Tag.Time);
        this.varint(value.nanoOfDay);
        return this.signed(value.offsetSeconds);
      case 'localDateTime':
        this.#tagged(Tag.LocalDateTime, value.epochDay);
        return this.varint(value.nanoOfDay);
      case 'dateTime':
        this.#tagged(Tag.DateTime, value.epochDay);
        this.varint(value.nanoOfDay);
        this.signed(value.offsetSeconds);
        return this.string(value.zone ?? '');
      case 'duration':
        this.u8(Tag.Duration);
        for (const part of [value.months, value.days, value.seconds]) this.value(part);
        return this.varint(value.nanoseconds);
      case 'point':
        this.u8(Tag.Point);
        this.varint(value.srid);
        this.varint(value.coordinates.length);
        return value.coordinates.forEach((coordinate) => this.f64(coordinate));
      case 'vector': {
        const { buffer, byteOffset, byteLength } = value.coordinates;
        this.u8(Tag.Vector);
        this.u8(storedCoordinateTypes.indexOf(value.coordinateType));
        return this.bytes(new Uint8Array(buffer, byteOffset, byteLength));
      }
      case 'uuid':
        this.u8(Tag.Uuid);
        return this.bytes(value.bytes);
      case 'node':
        if (!(value instanceof VirtualNode)) return this.#tagged(Tag.Node, value.nodeId);
        this.#tagged(Tag.VirtualNode, value.nodeId);
        return [value.labels, value.properties].forEach((part) => this.value(part));
      case 'relationship':
        if (!(value instanceof VirtualRelationship)) return this.#tagged(Tag.Relationship, value.relationshipId);
        this.#tagged(Tag.VirtualRelationship, value.relationshipId);
        return [value.type, value.start, value.end, value.properties].forEach((part) => this.value(part));
      case 'path':
        this.u8(value instanceof VirtualPath ? Tag.VirtualPath : Tag.Path);
        return this.value(value instanceof VirtualPath ? value.elements : value.ids);
    }
  }
}

export class ByteReader extends PrimitiveReader {
  value(): Value {
    const tag = this.u8();
    switch (tag) {
      case Tag.Null:
        return null;
      case Tag.False:
        return false;
      case Tag.True:
        return true;
      case Tag.Integer:
        return this.signed();
      case Tag.LargeInteger:
        return this.i64();
      case Tag.Float:
        return float(this.f64());
      case Tag.String:
        return this.string();
      case Tag.Bytes:
        return this.bytes();
      case Tag.List: {
        const list: Value[] = [];
        for (let count = this.varint(); count > 0; count--) list.push(this.value());
        return list;
      }
      case Tag.Map: {
        const map = new Map<string, Value>();
        for (let count = this.varint(); count > 0; count--) map.set(this.string(), this.value());
        return map;
      }
      default:
        return this.#object(tag);
    }
  }

  #next<T extends Value>(): T {
    return this.value() as T;
  }

  #object(tag: number): TaggedObject {
    switch (tag) {
      case Tag.Date:
        return new DateValue(this.signed());
      case Tag.LocalTime:
        return new LocalTimeValue(this.varint());
      case Tag.Time:
        return new TimeValue(this.varint(), this.signed());
      case Tag.LocalDateTime:
        return new LocalDateTimeValue(this.signed(), this.varint());
      case Tag.DateTime:
        return new DateTimeValue(this.signed(), this.varint(), this.signed(), this.string() || null);
      case Tag.Duration:
        return new DurationValue(this.#next<IntegerValue>(), this.#next(), this.#next(), this.varint());
      case Tag.Point: {
        const srid = this.varint();
        const coordinates: number[] = [];
        for (let count = this.varint(); count > 0; count--) coordinates.push(this.f64());
        return new PointValue(srid, coordinates);
      }
      case Tag.Vector: {
        const type = storedCoordinateTypes[this.u8()];
        if (type === undefined) throw corruptValueError('a vector has an unknown coordinate type');
        return new VectorValue(type, new vectorArrays[type](this.bytes().buffer));
      }
      case Tag.Uuid:
        return uuidOfBytes(this.bytes());
      case Tag.Node:
        return new NodeRef(this.signed());
      case Tag.Relationship:
        return new RelationshipRef(this.signed());
      case Tag.Path:
        return new PathRef(this.#next<ListValue>() as number[]);
      case Tag.VirtualPath:
        return new VirtualPath(this.#next<(NodeRef | RelationshipRef)[]>());
      case Tag.VirtualNode:
        return new VirtualNode(this.signed(), this.#next(), this.#next<MapValue>());
      case Tag.VirtualRelationship:
        return new VirtualRelationship(this.signed(), this.#next(), this.#next(), this.#next(), this.#next());
      default:
        throw corruptValueError(`its tag ${tag} is unknown`);
    }
  }
}

/** The bytes may share a pooled buffer with others: copy them, do not transfer them. */
export function encodeValue(value: Value): Uint8Array {
  const writer = new ByteWriter(64);
  writer.value(value);
  return writer.finish();
}

export function decodeValue(bytes: Uint8Array, offset: number = 0): Value {
  return new ByteReader(bytes, offset).value();
}

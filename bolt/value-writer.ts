import {
  coordinateTypeNames,
  type DateTimeValue,
  type EntityReader,
  isList,
  isMap,
  type MapValue,
  NodeRef,
  type PathRef,
  type RelationshipRef,
  type UuidValue,
  type Value,
  type VectorValue,
  VirtualNode,
  VirtualPath,
  VirtualRelationship,
} from '../core/index.js';
import { Marker } from './packstream/markers.js';
import type { PackStreamWriter } from './packstream/writer.js';
import { coordinateMarkers, Structure, withSwappedOrder } from './structures.js';
import { type Dialect, Since } from './version.js';

/** Each list or map counts as this many items besides its contents, so the limit on items also bounds the depth. */
const containerItems = 8;

/** Writes Cypher's values as one client's version of Bolt has them. Entities are read from the graph as they go out. */
export class ValueWriter {
  readonly #writer: PackStreamWriter;
  readonly #dialect: Dialect;
  readonly #hasElementIds: boolean;
  /** Keys and values in turn. One array serves all entities, since a property never holds another entity. */
  readonly #properties: Value[] = [];
  #entities: EntityReader | null = null;
  #wrotePlaceholder = false;
  #itemsLeft = 0;
  #encodedPrefix = '';
  #nodeIdPrefix = Buffer.alloc(0);
  #relationshipIdPrefix = Buffer.alloc(0);

  constructor(writer: PackStreamWriter, dialect: Dialect) {
    this.#writer = writer;
    this.#dialect = dialect;
    this.#hasElementIds = dialect.version >= Since.ElementIds;
  }

  /**
   * `placeholders` says that a map stands in for a value that the client's version cannot carry. `tooLarge` says that
   * lists and maps held more than `itemsMax` or went too deep for the stack, and that what was written is incomplete.
   */
  write(value: Value, entities: EntityReader, itemsMax: number): 'whole' | 'placeholders' | 'tooLarge' {
    this.#entities = entities;
    this.#wrotePlaceholder = false;
    this.#itemsLeft = itemsMax;
    this.#value(value);
    this.#entities = null;
    return this.#itemsLeft < 0 ? 'tooLarge' : this.#wrotePlaceholder ? 'placeholders' : 'whole';
  }

  #list(items: readonly Value[]): void {
    if ((this.#itemsLeft -= items.length + containerItems) < 0) return;
    this.#writer.list(items.length);
    for (let index = 0; index < items.length; index++) this.#value(items[index]);
  }

  #map(entries: MapValue): void {
    if ((this.#itemsLeft -= entries.size + containerItems) < 0) return;
    this.#writer.map(entries.size);
    for (const [key, value] of entries) {
      this.#writer.string(key);
      this.#value(value);
    }
  }

  #value(value: Value): void {
    const writer = this.#writer;
    if (typeof value === 'string') writer.string(value);
    else if (typeof value === 'number') {
      if (Number.isSafeInteger(value)) writer.integer(value);
      else writer.float(value);
    } else if (value === null) writer.null();
    else if (typeof value === 'boolean') writer.boolean(value);
    else if (typeof value === 'bigint') writer.wideInteger(value);
    else this.#object(value);
  }

  #object(value: Extract<Value, object>): void {
    const writer = this.#writer;
    if (isList(value)) return this.#list(value);
    if (value instanceof NodeRef)
      return value instanceof VirtualNode ? this.#virtualNode(value) : this.#node(value.nodeId);
    if (isMap(value)) return this.#map(value);
    if (value instanceof Uint8Array) return writer.bytes(value);
    switch (value.kind) {
      case 'float':
        return writer.float(value.value);
      case 'relationship':
        return this.#relationship(value);
      case 'path':
        return this.#path(value);
      case 'date':
        return this.#integers(Structure.Date, value.epochDay);
      case 'localTime':
        return this.#integers(Structure.LocalTime, value.nanoOfDay);
      case 'time':
        return this.#integers(Structure.Time, value.nanoOfDay, value.offsetSeconds);
      case 'localDateTime':
        return this.#integers(Structure.LocalDateTime, value.localSecond, value.nanoOfSecond);
      case 'dateTime':
        return this.#dateTime(value);
      case 'duration':
        return this.#integers(Structure.Duration, value.months, value.days, value.seconds, value.nanoseconds);
      case 'point':
        writer.structure(
          value.coordinates.length === 2 ? Structure.Point2D : Structure.Point3D,
          1 + value.coordinates.length,
        );
        writer.integer(value.srid);
        for (const coordinate of value.coordinates) writer.float(coordinate);
        return;
      case 'vector':
        return this.#vector(value);
      case 'uuid':
        return this.#uuid(value);
      default:
        throw new Error(`Bolt has no form for ${String(value satisfies never)}`);
    }
  }

  #integers(tag: number, ...fields: (number | bigint)[]): void {
    this.#writer.structure(tag, fields.length);
    for (const field of fields) this.#writer.wideInteger(field);
  }

  #dateTime(value: DateTimeValue): void {
    const { utc } = this.#dialect;
    const byOffset = utc ? Structure.DateTime : Structure.LegacyDateTime;
    const byZone = utc ? Structure.DateTimeZoneId : Structure.LegacyDateTimeZoneId;
    this.#writer.structure(value.zone === null ? byOffset : byZone, 3);
    this.#writer.wideInteger(utc ? value.epochSecond : value.localSecond);
    this.#writer.integer(value.nanoOfSecond);
    this.#value(value.zone ?? value.offsetSeconds);
  }

  #vector({ coordinates, coordinateType }: VectorValue): void {
    if (this.#dialect.version < Since.Vectors) {
      return this.#placeholder(`VECTOR(${coordinates.length}, ${coordinateTypeNames[coordinateType]})`);
    }
    this.#writer.structure(Structure.Vector, 2);
    this.#writer.bytes(Uint8Array.of(coordinateMarkers[coordinateType]));
    this.#writer.bytes(withSwappedOrder(coordinates, coordinates.BYTES_PER_ELEMENT));
  }

  #uuid(value: UuidValue): void {
    const writer = this.#writer;
    if (this.#dialect.version < Since.Vectors) return this.#placeholder('UUID');
    if (this.#dialect.version >= Since.Uuids) {
      writer.byte(Marker.Uuid);
      return writer.raw(value.bytes);
    }
    writer.structure(Structure.UnsupportedType, 4);
    writer.string('UUID');
    writer.integer(Since.Uuids >> 8);
    writer.integer(Since.Uuids & 0xff);
    writer.map(0);
  }

  #placeholder(type: string): void {
    this.#wrotePlaceholder = true;
    this.#map(new Map(Object.entries({ originalType: type, reason: 'UNKNOWN_TYPE' })));
  }

  #node(id: number): void {
    const entities = this.#entities!;
    this.#writer.structure(Structure.Node, this.#hasElementIds ? 4 : 3);
    this.#writer.integer(id);
    this.#writer.strings(entities.labels(id));
    this.#storedProperties(entities.nodeProperties(id, this.#properties));
    this.#elementId(true, id);
  }

  #virtualNode(node: VirtualNode): void {
    this.#writer.structure(Structure.Node, this.#hasElementIds ? 4 : 3);
    this.#writer.integer(node.nodeId);
    this.#writer.strings(node.labels);
    this.#map(node.properties);
    this.#elementId(true, node.nodeId);
  }

  #relationship(relationship: RelationshipRef): void {
    const writer = this.#writer;
    const entities = this.#entities!;
    const id = relationship.relationshipId;
    const virtual = relationship instanceof VirtualRelationship ? relationship : null;
    const start = virtual?.start.nodeId ?? entities.start(id);
    const end = virtual?.end.nodeId ?? entities.end(id);
    writer.structure(Structure.Relationship, this.#hasElementIds ? 8 : 5);
    writer.integer(id);
    writer.integer(start);
    writer.integer(end);
    writer.string(virtual?.type ?? entities.type(id));
    if (virtual === null) this.#storedProperties(entities.relationshipProperties(id, this.#properties));
    else this.#map(virtual.properties);
    this.#elementId(false, id);
    this.#elementId(true, start);
    this.#elementId(true, end);
  }

  /**
   * Each node and relationship once, then the walk as pairs: a relationship counted from 1, negative if it is walked
   * backwards, and the node that it leads to, counted from 0.
   */
  #path(path: PathRef): void {
    const { ids } = path;
    if ((this.#itemsLeft -= ids.length) < 0) return;
    const writer = this.#writer;
    const entities = this.#entities!;
    const nodes = new Map<number, number>();
    const relationships = new Map<number, number>();
    for (let at = 0; at < ids.length; at++) {
      const places = at % 2 === 0 ? nodes : relationships;
      if (!places.has(ids[at])) places.set(ids[at], places.size);
    }
    const elements = path instanceof VirtualPath ? path.elements : [];
    writer.structure(Structure.Path, 3);
    writer.list(nodes.size);
    for (const id of nodes.keys()) {
      if (id >= 0) this.#node(id);
      else this.#value(elements.find((element) => element instanceof NodeRef && element.nodeId === id)!);
    }
    const virtual = (id: number): VirtualRelationship | undefined =>
      id >= 0
        ? undefined
        : elements.find(
            (element): element is VirtualRelationship =>
              element instanceof VirtualRelationship && element.relationshipId === id,
          );
    writer.list(relationships.size);
    for (const id of relationships.keys()) {
      writer.structure(Structure.UnboundRelationship, this.#hasElementIds ? 4 : 3);
      writer.integer(id);
      writer.string(virtual(id)?.type ?? entities.type(id));
      if (id >= 0) this.#storedProperties(entities.relationshipProperties(id, this.#properties));
      else this.#map(virtual(id)!.properties);
      this.#elementId(false, id);
    }
    writer.list(ids.length - 1);
    for (let at = 1; at < ids.length; at += 2) {
      const place = relationships.get(ids[at])! + 1;
      const start = virtual(ids[at])?.start.nodeId ?? entities.start(ids[at]);
      writer.integer(start === ids[at - 1] ? place : -place);
      writer.integer(nodes.get(ids[at + 1])!);
    }
  }

  #storedProperties(count: number): void {
    const properties = this.#properties;
    this.#writer.map(count);
    for (let at = 0; at < 2 * count; at += 2) {
      this.#writer.string(properties[at] as string);
      this.#value(properties[at + 1]);
      properties[at + 1] = null;
    }
  }

  #elementId(isNode: boolean, id: number): void {
    if (!this.#hasElementIds) return;
    if (id < 0) return this.#writer.string(String(id));
    const entities = this.#entities!;
    if (entities.nodeIdPrefix !== this.#encodedPrefix) {
      this.#encodedPrefix = entities.nodeIdPrefix;
      this.#nodeIdPrefix = Buffer.from(entities.nodeIdPrefix);
      this.#relationshipIdPrefix = Buffer.from(entities.relationshipIdPrefix);
    }
    this.#writer.numberedString(isNode ? this.#nodeIdPrefix : this.#relationshipIdPrefix, id);
  }
}

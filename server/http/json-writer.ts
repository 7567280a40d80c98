import {
  type DurationValue,
  type EntityReader,
  formatDuration,
  formatFloat,
  formatInstant,
  type InstantValue,
  isFloat,
  isList,
  isMap,
  type MapValue,
  NodeRef,
  type NumberValue,
  pathElements,
  PathRef,
  type PointValue,
  RelationshipRef,
  toDouble,
  type UuidValue,
  type Value,
  type VectorValue,
  VirtualNode,
  VirtualRelationship,
} from '../../core/index.js';

export const quote = JSON.stringify;

export interface NodeContents {
  readonly id: number;
  readonly elementId: string;
  readonly labels: readonly string[];
  readonly properties: MapValue;
}

export interface RelationshipContents {
  readonly id: number;
  readonly elementId: string;
  readonly type: string;
  readonly start: NodeRef;
  readonly end: NodeRef;
  readonly properties: MapValue;
}

export type Scalar =
  | null
  | boolean
  | NumberValue
  | string
  | Uint8Array
  | InstantValue
  | DurationValue
  | PointValue
  | VectorValue
  | UuidValue;

function propertyMap(read: (into: Value[]) => number): MapValue {
  const pairs: Value[] = [];
  return new Map(Array.from({ length: read(pairs) }, (_, index) => [pairs[2 * index] as string, pairs[2 * index + 1]]));
}

/** JSON has no NaN or infinity, so those are strings. */
export function floatJson(value: number): string {
  return Number.isFinite(value) ? formatFloat(value) : quote(formatFloat(value));
}

/** The text that stands for a value which JSON lacks. A point is in the well-known text format. */
export function scalarText(value: Scalar): string {
  if (isFloat(value)) return formatFloat(toDouble(value as NumberValue));
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  switch (value.kind) {
    case 'duration':
      return formatDuration(value);
    case 'point': {
      const kind = value.coordinates.length === 3 ? 'POINT Z' : 'POINT';
      return `SRID=${value.srid};${kind} (${value.coordinates.map(formatFloat).join(' ')})`;
    }
    case 'uuid':
      return value.text;
    default:
      return formatInstant(value as InstantValue);
  }
}

export function coordinateTexts({ coordinates, coordinateType }: VectorValue): string[] {
  const format = coordinateType.startsWith('float') ? formatFloat : String;
  return Array.from<number | bigint, string>(coordinates, (coordinate) => format(coordinate as number));
}

/** Writes the values of one row as plain JSON, in which each of Neo4j's formats differs only here and there. */
export abstract class JsonWriter {
  protected readonly entities: EntityReader;

  constructor(entities: EntityReader) {
    this.entities = entities;
  }

  protected abstract node(node: NodeContents): string;
  /** `reachedFrom` is the node before it in a path. */
  protected abstract relationship(relationship: RelationshipContents, reachedFrom: NodeRef | null): string;

  /** A row as an array, in small pieces and without recursion, since it may be of any size and depth. */
  *row(values: readonly Value[]): Generator<string> {
    const open = [
      { entries: values.entries() as Iterator<[number | string, Value]>, separator: '', end: ']', isPath: false },
    ];
    let lastNode: NodeRef | null = null;
    yield '[';
    while (open.length > 0) {
      const container = open[open.length - 1];
      const next = container.entries.next();
      if (next.done) {
        yield open.pop()!.end;
        continue;
      }
      const [key, value] = next.value;
      const lead = container.separator + (typeof key === 'string' ? `${quote(key)}:` : '');
      container.separator = ',';
      if (isList(value) || isMap(value) || value instanceof PathRef) {
        const [start, end] = this.brackets(isList(value) ? 'List' : isMap(value) ? 'Map' : 'Path');
        open.push({
          entries: (value instanceof PathRef ? pathElements(value) : value).entries(),
          separator: '',
          end,
          isPath: value instanceof PathRef,
        });
        yield lead + start;
      } else if (value instanceof NodeRef) yield lead + this.node(this.nodeContents((lastNode = value)));
      else if (value instanceof RelationshipRef)
        yield lead + this.relationship(this.relationshipContents(value), container.isPath ? lastNode : null);
      else yield lead + this.scalar(value);
    }
  }

  protected brackets(type: 'List' | 'Map' | 'Path'): readonly [string, string] {
    return type === 'Map' ? ['{', '}'] : ['[', ']'];
  }

  /** An entity's properties. */
  protected object(properties: MapValue): string {
    const text = (value: Value): string => [...this.row([value])].slice(1, -1).join('');
    return `{${Array.from(properties, ([key, value]) => `${quote(key)}:${text(value)}`).join(',')}}`;
  }

  protected scalar(value: Scalar): string {
    if (typeof value === 'string') return quote(value);
    if (isFloat(value)) return floatJson(toDouble(value as NumberValue));
    if (typeof value !== 'object' || value === null) return String(value);
    if (!(value instanceof Uint8Array) && value.kind === 'vector') return `[${coordinateTexts(value).join(',')}]`;
    return quote(scalarText(value));
  }

  protected nodeElementId({ nodeId }: NodeRef): string {
    return (nodeId < 0 ? '' : this.entities.nodeIdPrefix) + nodeId;
  }

  protected nodeContents(node: NodeRef): NodeContents {
    const { entities } = this;
    const id = node.nodeId;
    const { labels, properties } =
      node instanceof VirtualNode
        ? node
        : { labels: entities.labels(id), properties: propertyMap((into) => entities.nodeProperties(id, into)) };
    return { id, elementId: this.nodeElementId(node), labels, properties };
  }

  protected relationshipContents(relationship: RelationshipRef): RelationshipContents {
    const { entities } = this;
    const id = relationship.relationshipId;
    if (relationship instanceof VirtualRelationship) {
      const { type, start, end, properties } = relationship;
      return { id, elementId: String(id), type, start, end, properties };
    }
    return {
      id,
      elementId: entities.relationshipIdPrefix + id,
      type: entities.type(id),
      start: new NodeRef(entities.start(id)),
      end: new NodeRef(entities.end(id)),
      properties: propertyMap((into) => entities.relationshipProperties(id, into)),
    };
  }
}

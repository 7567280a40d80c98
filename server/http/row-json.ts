import {
  DurationValue,
  isInstant,
  isList,
  isMap,
  NodeRef,
  pathElements,
  PathRef,
  PointValue,
  RelationshipRef,
  type Value,
  VirtualNode,
} from '../../core/index.js';
import {
  floatJson,
  JsonWriter,
  type NodeContents,
  quote,
  type RelationshipContents,
  type Scalar,
  scalarText,
} from './json-writer.js';

/** Lists and maps flattened to what is inside them. */
function* leaves(row: readonly Value[]): Generator<Value> {
  const open: Iterator<Value>[] = [row.values()];
  while (open.length > 0) {
    const { done, value } = open[open.length - 1].next();
    if (done) open.pop();
    else if (isList(value) || isMap(value)) open.push(value.values());
    else yield value;
  }
}

function* arrayOf<T>(items: Iterable<T>, format: (item: T) => string): Generator<string> {
  let separator = '';
  yield '[';
  for (const item of items) {
    yield separator + format(item);
    separator = ',';
  }
  yield ']';
}

/** This API leaves out seconds that are zero, and writes fractions in groups of three digits. */
function withShortClock(text: string): string {
  return text.replace(/(\d\d:\d\d):(\d\d)(?:\.(\d+))?/, (_, minute: string, second: string, fraction?: string) => {
    if (fraction !== undefined)
      return `${minute}:${second}.${fraction.padEnd(3 * Math.ceil(fraction.length / 3), '0')}`;
    return second === '00' ? minute : `${minute}:${second}`;
  });
}

function pointJson({ srid, coordinates, system }: PointValue): string {
  const href = `https://spatialreference.org/ref/${system.geographic ? 'epsg' : 'sr-org'}/${srid}/ogcwkt/`;
  const crs = { srid, name: system.name, type: 'link', properties: { href, type: 'ogcwkt' } };
  return `{"type":"Point","coordinates":[${coordinates.map(floatJson).join(',')}],"crs":${quote(crs)}}`;
}

/** The transactional endpoint's format. An entity in a row is just its properties; `meta` and `graph` say the rest. */
export class RowJsonWriter extends JsonWriter {
  protected node({ properties }: NodeContents): string {
    return this.object(properties);
  }

  protected relationship({ properties }: RelationshipContents): string {
    return this.object(properties);
  }

  protected override scalar(value: Scalar): string {
    if (value instanceof PointValue) return pointJson(value);
    return isInstant(value) ? quote(withShortClock(scalarText(value))) : super.scalar(value);
  }

  meta(row: readonly Value[]): Generator<string> {
    return arrayOf(leaves(row), (value) => quote(this.#metaOf(value)));
  }

  #metaOf(value: Value): object | null {
    const { entities } = this;
    if (value instanceof PathRef) return pathElements(value).map((element) => this.#metaOf(element));
    if (value instanceof NodeRef) {
      const id = value.nodeId;
      return { id, elementId: this.nodeElementId(value), type: 'node', deleted: id >= 0 && !entities.hasNode(id) };
    }
    if (value instanceof RelationshipRef) {
      const { id, elementId } = this.relationshipContents(value);
      return { id, elementId, type: 'relationship', deleted: id >= 0 && !entities.hasRelationship(id) };
    }
    const hasType = isInstant(value) || value instanceof DurationValue || value instanceof PointValue;
    return hasType ? { type: value.kind.toLowerCase() } : null;
  }

  /** Each node and relationship of the row once, with the ends of the relationships. */
  *graph(row: readonly Value[]): Generator<string> {
    const nodes = new Map<number, NodeRef>();
    const relationships = new Map<number, RelationshipContents>();
    for (const leaf of leaves(row)) {
      yield '';
      for (const value of leaf instanceof PathRef ? pathElements(leaf) : [leaf]) {
        if (value instanceof NodeRef) nodes.set(value.nodeId, value);
        if (!(value instanceof RelationshipRef)) continue;
        const contents = this.relationshipContents(value);
        relationships.set(contents.id, contents);
        for (const node of [contents.start, contents.end]) {
          if (node instanceof VirtualNode || this.entities.hasNode(node.nodeId)) nodes.set(node.nodeId, node);
        }
      }
    }
    yield '{"nodes":';
    yield* arrayOf(nodes.values(), (node) => this.#graphNode(this.nodeContents(node)));
    yield ',"relationships":';
    yield* arrayOf(relationships.values(), (contents) => this.#graphRelationship(contents));
    yield '}';
  }

  #graphNode({ id, elementId, labels, properties }: NodeContents): string {
    return this.#withProperties({ id: String(id), elementId, labels }, properties);
  }

  #graphRelationship({ id, elementId, type, start, end, properties }: RelationshipContents): string {
    const fields = {
      id: String(id),
      elementId,
      type,
      startNode: String(start.nodeId),
      startNodeElementId: this.nodeElementId(start),
      endNode: String(end.nodeId),
      endNodeElementId: this.nodeElementId(end),
    };
    return this.#withProperties(fields, properties);
  }

  #withProperties(fields: object, properties: NodeContents['properties']): string {
    return `${quote(fields).slice(0, -1)},"properties":${this.object(properties)}}`;
  }
}

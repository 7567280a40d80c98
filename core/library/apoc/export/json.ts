import {
  type Cursor,
  endOfRelationship,
  idOf,
  isEntity,
  labelsOfNode,
  type ProcedureStream,
  propertiesOf,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import { isList, isMap, type MapValue, NodeRef, pathElements, PathRef, type Value } from '../../../values/index.js';
import { keysInHashOrder } from '../../hash-order.js';
import type { Config } from '../config.js';
import { type JsonStyle, JsonWriter } from '../formats/json-writer.js';
import type { Export, Selection } from './selection.js';

/** Writes entities with their kind first, and counts them. A relationship has its nodes inside it. */
function styleOf({ environment, config, report }: Export): JsonStyle {
  const withNodeProperties = config.flag('writeNodeProperties', true);
  const withRelationshipProperties = config.flag('writeRelationshipProperties', withNodeProperties);
  const shown = (properties: MapValue, isWanted: boolean): MapValue | undefined =>
    isWanted && properties.size > 0 ? properties : undefined;
  const nodeEntries = (node: NodeRef, properties: MapValue): [string, Value | undefined][] => {
    const labels = labelsOfNode(environment, node).toSorted();
    return [
      ['id', String(node.nodeId)],
      ['labels', labels.length > 0 ? labels : undefined],
      ['properties', shown(properties, withNodeProperties)],
    ];
  };
  return {
    keysOf: (map) => keysInHashOrder(map.keys()),
    path(path, writer) {
      const [nodes, rels] = [0, 1].map((odd) => pathElements(path).filter((_, at) => at % 2 === odd));
      return writer.object(Object.entries({ length: rels.length, rels, nodes }));
    },
    entity(entity, writer) {
      const properties = propertiesOf(environment, entity)!;
      report.count(entity.kind, properties.size);
      if (entity instanceof NodeRef) return writer.object([['type', 'node'], ...nodeEntries(entity, properties)]);
      const [start, end] = [startOfRelationship(environment, entity), endOfRelationship(environment, entity)].map(
        (node) => writer.object(nodeEntries(node, propertiesOf(environment, node)!)),
      );
      const own = {
        type: 'relationship',
        id: String(idOf(entity)),
        label: typeOfRelationship(environment, entity),
        properties: shown(properties, withRelationshipProperties),
      };
      return `${writer.object(Object.entries(own)).slice(0, -1)},"start":${start},"end":${end}}`;
    },
  };
}

const formatOf = (config: Config): string =>
  config.choice('jsonFormat', ['JSON_LINES', 'ARRAY_JSON', 'JSON', 'JSON_ID_AS_KEYS']);

/** For each format: what stands before the nodes, between two items, between nodes and relationships, and at the end. */
const frames: Readonly<Record<string, readonly [string, string, string | null, string]>> = {
  JSON_LINES: ['', '\n', null, ''],
  ARRAY_JSON: ['[', ',', null, ']'],
  JSON: ['{"nodes":[', ',', '],"rels":[', ']}'],
  JSON_ID_AS_KEYS: ['{"nodes":{', ',', '},"rels":{', '}}'],
};

export function* exportJson(job: Export, selection: Selection): ProcedureStream {
  const { environment, output } = job;
  const [format, style] = [formatOf(job.config), styleOf(job)];
  const [opening, separator, middle, closing] = frames[format];
  let count = 0;
  output.write(opening);
  for (const [part, entities] of [selection.nodes(), selection.relationships()].entries()) {
    if (part === 1 && middle !== null) [count] = [0, output.write(middle)];
    for (const entity of entities) {
      const key = format === 'JSON_ID_AS_KEYS' ? `"${idOf(entity)}":` : '';
      output.write((count++ > 0 ? separator : '') + key + new JsonWriter(environment, style).write(entity));
      if (count % 32 === 0) yield* output.pause();
    }
  }
  output.write(closing);
}

export function* exportJsonRows(job: Export, cursor: Cursor): ProcedureStream {
  const { environment, output, report } = job;
  const [opening, separator, , closing] = frames[formatOf(job.config) === 'ARRAY_JSON' ? 'ARRAY_JSON' : 'JSON_LINES'];
  const style = styleOf(job);
  const scalarsIn = (value: Value): number =>
    isEntity(value) || value instanceof PathRef
      ? 0
      : isMap(value) || isList(value)
        ? [...value.values()].reduce<number>((sum, item) => sum + scalarsIn(item), 0)
        : 1;
  output.write(opening);
  for (let row = yield* cursor.next(), count = 0; row !== null; row = yield* cursor.next(), count++, report.rows++) {
    output.write(
      (count > 0 ? separator : '') +
        new JsonWriter(environment, style).object(row.map((value, at) => [cursor.columns[at], value])),
    );
    report.properties += scalarsIn(row);
    if (count % 32 === 0) yield* output.pause();
  }
  output.write(closing);
}

import {
  endOfRelationship,
  type Entity,
  type FunctionEnvironment,
  idOf,
  labelsOfNode,
  type ProcedureStream,
  propertiesOf,
  propertyOf,
  startOfRelationship,
  typeOfRelationship,
} from '../../../callables/index.js';
import type { Task } from '../../../tasks/index.js';
import { NodeRef, type Value } from '../../../values/index.js';
import { keysInHashOrder } from '../../hash-order.js';
import { type Export, propertyText, propertyTypesOf, type Selection } from './selection.js';

const namespace = 'http://graphml.graphdrawing.org/xmlns';
const opening =
  `<?xml version='1.0' encoding='UTF-8'?>\n<graphml xmlns="${namespace}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ` +
  `xsi:schemaLocation="${namespace} ${namespace}/1.0/graphml.xsd">\n`;

/** XML has no way to write most control characters, so those are left out. As in APOC, most `>` stay as they are. */
function escaped(text: string, special: RegExp = /[&<\r]|(?<=^|\])>/g): string {
  const names: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' };
  return text
    .replace(/[^\t\n\r -\ufffd]/g, '')
    .replace(special, (mark) => `&${names[mark] ?? `#x${mark.charCodeAt(0).toString(16)}`};`);
}

function attributes(entries: Readonly<Record<string, string | false | undefined>>): string {
  return Object.entries(entries)
    .map(([name, value]) => (value ? ` ${name}="${escaped(value, /[&<>"\t\n\r]/g)}"` : ''))
    .join('');
}

/** For each format, the keys that it adds to nodes and to edges. */
const addedKeys = {
  graphml: [['labels'], ['label']],
  gephi: [
    ['TYPE', 'labels'],
    ['label', 'TYPE'],
  ],
  tinkerpop: [['labelV'], ['labelE']],
};

function keyElement(key: string, type: string, owner: string, isTyped: boolean): string {
  const named = (name: string): string => (/^(?:long|double|boolean)$/.test(name) ? name : 'string');
  const types = {
    'attr.type': isTyped && named(type),
    'attr.list': isTyped && type.endsWith('[]') && named(type.slice(0, -2)),
  };
  return `<key${attributes({ id: key, for: owner, 'attr.name': key, ...types })}/>\n`;
}

/** Whether any has a label or a type. */
function* hasNames(environment: FunctionEnvironment, entities: Iterable<Entity>): Task<boolean> {
  for (const entity of entities) {
    if (!(entity instanceof NodeRef) || labelsOfNode(environment, entity).length > 0) return true;
    yield;
  }
  return false;
}

export function* exportGraphml({ environment, config, output, report }: Export, selection: Selection): ProcedureStream {
  const given = config.text('format', '').toLowerCase();
  const format = given === 'gephi' || given === 'tinkerpop' ? given : 'graphml';
  output.write(opening);
  for (const [at, entities] of [selection.nodes, selection.relationships].entries()) {
    const types = yield* propertyTypesOf(environment, entities());
    for (const key of (yield* hasNames(environment, entities())) ? addedKeys[format][at] : [])
      types.set(key, types.get(key) ?? 'string');
    for (const key of keysInHashOrder(types.keys()))
      output.write(keyElement(key, types.get(key)!, at === 0 ? 'node' : 'edge', config.flag('useTypes', false)));
  }
  const data = (entries: Iterable<readonly [string, Value]>): string =>
    Array.from(
      entries,
      ([key, value]) => `<data${attributes({ key })}>${escaped(propertyText(environment, value))}</data>`,
    ).join('');
  const captions = [...config.list('caption'), 'name', 'title', 'label', 'id'];

  output.write('<graph id="G" edgedefault="directed">\n');
  for (const node of selection.nodes()) {
    const [properties, names] = [propertiesOf(environment, node)!, labelsOfNode(environment, node).toSorted()];
    const labels = names.map((name) => `:${name}`).join('');
    const caption =
      properties.get(String(captions.find((key) => properties.has(String(key))))) ??
      [...properties.values()][0] ??
      node.nodeId;
    const added = {
      graphml: { labels },
      gephi: { TYPE: labels, label: caption },
      tinkerpop: { labelV: names.join(':') },
    }[format];
    const head = attributes({ id: `n${node.nodeId}`, labels: format !== 'tinkerpop' && labels });
    output.write(`<node${head}>${names.length > 0 ? data(Object.entries(added)) : ''}${data(properties)}</node>\n`);
    report.count('node', properties.size);
    if (report.rows % 32 === 0) yield* output.pause();
  }
  const nameOf = (node: NodeRef, setting: string): string => {
    const key = config.map(setting).get('id');
    return typeof key === 'string' ? propertyText(environment, propertyOf(environment, node, key)) : `n${node.nodeId}`;
  };
  for (const relationship of selection.relationships()) {
    const [properties, type] = [
      propertiesOf(environment, relationship)!,
      typeOfRelationship(environment, relationship),
    ];
    const [source, target] = [
      nameOf(startOfRelationship(environment, relationship), 'source'),
      nameOf(endOfRelationship(environment, relationship), 'target'),
    ];
    const head = attributes({ id: `e${idOf(relationship)}`, source, target, label: format !== 'tinkerpop' && type });
    output.write(`<edge${head}>${data(addedKeys[format][1].map((key) => [key, type]))}${data(properties)}</edge>\n`);
    report.count('relationship', properties.size);
    if (report.rows % 32 === 0) yield* output.pause();
  }
  output.write('</graph>\n</graphml>\n');
}

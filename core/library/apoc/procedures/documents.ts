// Nested maps as a graph: a node for each map, and a relationship for each key that holds maps.
import { randomUUID } from 'node:crypto';
import {
  type Entity,
  type FunctionEnvironment,
  idOf,
  type ProcedureStream,
  Refusal,
} from '../../../callables/index.js';
import {
  EquivalenceMap,
  isList,
  isMap,
  mapOf,
  type MapValue,
  NodeRef,
  toDisplayString,
  type Value,
  virtualNode,
  virtualRelationship,
} from '../../../values/index.js';
import { Config } from '../config.js';
import { parseJson } from '../formats/json-reader.js';
import { toJson } from '../formats/json-writer.js';
import { flattened } from '../functions/maps.js';
import { javaText } from '../java/text.js';
import { graphAsMap } from './graphs.js';
import { ApocProcedures, type WritingContext } from './group.js';
import { mergeNode, mergeRelationship } from './merge.js';
import { createNode, setProperties } from './writes.js';

const procedures = new ApocProcedures('apoc.graph');
export const apocDocuments = procedures.definitions;

/** `Person:Reader{!id,name,@address}`: labels, then keys. `!` marks an id, `@` a map to flatten, and `*` keeps all. */
interface Mapping {
  readonly labels: readonly string[];
  readonly ids: readonly string[];
  readonly flattened: readonly string[];
  /** Null for all. */
  readonly kept: readonly string[] | null;
}

function parseMapping(text: Value): Mapping {
  const match = typeof text === 'string' ? /^([^{}]*)(?:\{([^{}]*)\})?$/.exec(text.trim()) : null;
  if (match === null)
    throw new Refusal(`A mapping looks like 'Label{!id,name,@address}', but got ${toDisplayString(text)}`);
  const [labels, fields] = [match[1].split(':'), (match[2] ?? '').split(',')].map((names) =>
    names.map((name) => name.trim()).filter(Boolean),
  );
  const marked = (mark: string): string[] =>
    fields.filter((field) => field.startsWith(mark)).map((field) => field.slice(1));
  const kept = fields.length === 0 || fields.includes('*') ? null : fields.map((field) => field.replace(/^[!@]/, ''));
  return { labels, ids: marked('!'), flattened: marked('@'), kept };
}

const childrenIn = (value: Value): MapValue[] => (isList(value) ? value : [value]).filter(isMap);

class DocumentReader {
  readonly #config: Config;
  readonly #idKey: string;
  readonly #labelKey: string;
  /** By labels and ids, so that a thing which occurs twice is one node. */
  readonly nodes = new EquivalenceMap<{
    labels: readonly string[];
    identity: MapValue;
    properties: Map<string, Value>;
  }>();
  readonly #places = new EquivalenceMap<number>();
  readonly links = new Map<string, [start: number, type: string, end: number]>();

  constructor(
    readonly environment: FunctionEnvironment,
    settings: MapValue,
  ) {
    this.#config = new Config(settings);
    this.#idKey = this.#config.text('idField', 'id');
    this.#labelKey = this.#config.text('labelField', 'type');
  }

  /** What is wrong with a document and those inside it. */
  faultsOf(document: MapValue, path: string = '$'): string[] {
    const mapping = this.#mappingAt(path);
    const lacksId = mapping.ids.length === 0 && !document.has(this.#idKey) && !this.#config.flag('generateId', true);
    const lacksLabel = mapping.labels.length === 0 && !document.has(this.#labelKey);
    const lacking = [
      lacksId && `\`${this.#idKey}\` as id-field name`,
      lacksLabel && `\`${this.#labelKey}\` as label-field name`,
    ].filter(Boolean);
    const own =
      lacking.length === 0
        ? []
        : [`The object \`${toJson(this.environment, document)}\` must have ${lacking.join(' and ')}`];
    const inner = [...document].filter(([key]) => !mapping.flattened.includes(key));
    return [
      ...inner.flatMap(([key, value]) => childrenIn(value).flatMap((child) => this.faultsOf(child, `${path}.${key}`))),
      ...own,
    ];
  }

  /** Gives the place of the document's node. */
  add(given: MapValue, path: string = '$'): number {
    const mapping = this.#mappingAt(path);
    const document = new Map([...given].filter(([key]) => mapping.kept?.includes(key) ?? true));
    const ids = mapping.ids.length > 0 ? mapping.ids : [this.#idKey];
    if (mapping.ids.length === 0 && !document.has(this.#idKey) && this.#config.flag('generateId', true))
      document.set(this.#idKey, randomUUID());
    const labels = mapping.labels.length > 0 ? mapping.labels : this.#labelsOf(given);
    // An id means something only within a label, so a document without one is always a new node.
    const identity = new Map(
      [...document].filter(([key, value]) => labels.length > 0 && ids.includes(key) && value !== null),
    );
    const key = identity.size === 0 ? this.nodes.size : [labels, identity];
    if (!this.#places.has(key)) {
      this.#places.set(key, this.nodes.size);
      this.nodes.set(key, { labels, identity, properties: new Map() });
    }
    const [place, { properties }] = [this.#places.get(key)!, this.nodes.get(key)!];
    this.environment.memory.charge(400 + 64 * document.size);
    for (const [name, value] of document) {
      const children = childrenIn(value);
      if (isMap(value) && mapping.flattened.includes(name)) flattened(value, '.', `${name}.`, properties);
      else if (children.length === 0 && value !== null) properties.set(name, value);
      else {
        const type = String(this.#config.map('relMapping').get(name) ?? name.toUpperCase());
        for (const end of children.map((child) => this.add(child, `${path}.${name}`)))
          this.links.set(`${place} ${end} ${type}`, [place, type, end]);
      }
    }
    return place;
  }

  #mappingAt(path: string): Mapping {
    return parseMapping(this.#config.map('mappings').get(path) ?? '');
  }

  /** As in APOC, the setting `defaultLabel` has no effect. */
  #labelsOf(document: MapValue): string[] {
    const name = document.get(this.#labelKey) ?? '';
    const words = javaText(this.environment, name).toLowerCase().split(/[_ ]/);
    return name === '' ? [] : [words.map((word) => word.slice(0, 1).toUpperCase() + word.slice(1)).join('')];
  }
}

function documentsIn({ memory }: FunctionEnvironment, json: Value): MapValue[] {
  const value = typeof json === 'string' ? parseJson(memory, json) : json;
  const documents = isList(value) ? value : [value];
  if (documents.every(isMap)) return documents.slice();
  throw new Refusal('Expected a map or a list of maps, or JSON for either');
}

function* fromDocument({ writer, environment }: WritingContext, json: Value, settings: MapValue): ProcedureStream {
  const [config, reader] = [new Config(settings), new DocumentReader(environment, settings)];
  for (const document of documentsIn(environment, json)) {
    const faults = config.flag('skipValidation', false) ? [] : reader.faultsOf(document);
    if (faults.length > 0) throw new Refusal(faults[0], 'java.lang.RuntimeException');
    reader.add(document);
    yield;
  }
  const isStored = config.flag('write', false);
  const [nodes, relationships] = [[] as NodeRef[], [] as Entity[]];
  for (const { labels, identity, properties } of reader.nodes.values) {
    if (!isStored) nodes.push(virtualNode(labels, properties));
    else if (identity.size === 0) nodes.push(createNode(writer, labels, properties));
    else {
      const [first] = (yield* mergeNode(writer, labels, identity, null, null)).entities;
      setProperties(writer, first, properties);
      nodes.push(new NodeRef(idOf(first)));
    }
    yield;
  }
  for (const [start, type, end] of reader.links.values()) {
    relationships.push(
      isStored
        ? (yield* mergeRelationship(writer, nodes[start], type, null, null, nodes[end], null)).entities[0]
        : virtualRelationship(type, nodes[start], nodes[end], new Map()),
    );
    yield;
  }
  yield [graphAsMap('Graph', new Map(), nodes, relationships)];
}

procedures.addWriting(
  'fromDocument(json :: ANY, config = {} :: MAP) :: (graph :: MAP)',
  'Nested maps or JSON as a virtual graph, or with `write` as a stored one.',
  fromDocument,
);
procedures.add(
  'validateDocument(json :: ANY, config = {} :: MAP) :: (row :: MAP)',
  'What `apoc.graph.fromDocument` would refuse in each document.',
  ({ environment }, json: Value, settings: MapValue) => {
    const reader = new DocumentReader(environment, settings);
    return documentsIn(environment, json).flatMap((document, index) => {
      const faults = reader.faultsOf(document);
      return faults.length === 0 ? [] : [[mapOf({ index, message: faults.join('\n') })]];
    });
  },
);

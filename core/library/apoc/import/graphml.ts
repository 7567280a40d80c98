import type * as Saxes from 'saxes';
import { type FileSource, Refusal } from '../../../callables/index.js';
import { type Task, withoutPausing } from '../../../tasks/index.js';
import { asList, ensureRoomForString, estimateBytes, scalarText, type Value } from '../../../values/index.js';
import { Config } from '../config.js';
import type { Report } from '../export/output.js';
import { parseJson } from '../formats/json-reader.js';
import { xmlRefusal } from '../formats/xml.js';
import { onFirstUse } from '../load-package.js';
import type { WritingContext } from '../procedures/group.js';
import { eachOf } from '../procedures/sources.js';
import { createNode, createRelationship, findNodes } from '../procedures/writes.js';
import { atPlace } from './csv.js';
import { typedValue } from './typed-values.js';

const saxes = onFirstUse<typeof Saxes>('saxes');

/** How much text is parsed between two pauses. */
const sliceLength = 1 << 14;

interface Key {
  readonly name: string;
  readonly type: string;
  /** The type of the items, if the values are lists in JSON. */
  readonly itemType: string | undefined;
  readonly owner: string;
  defaultText?: string;
}

type Attributes = Readonly<Record<string, string | undefined>>;

export class GraphmlImport {
  readonly #keys = new Map<string, Key>();
  readonly #nodes = new Map<string, number>();
  /** The node or edge that is open, with its properties so far. */
  #entity: { readonly attributes: Attributes; readonly properties: Map<string, Value> } | null = null;
  /** Edges that came before one of their nodes. */
  readonly #waiting: (() => void)[] = [];
  #key: Key | undefined;
  #text = '';

  constructor(
    readonly context: WritingContext,
    readonly config: Config,
    readonly report: Report,
  ) {}

  *read(source: FileSource): Task<void> {
    const parser = new (saxes().SaxesParser)();
    const at = (work: () => void): void => atPlace(`line ${parser.line}`, work);
    const gather = (text: string): void =>
      ensureRoomForString(this.context.environment.memory, (this.#text += text).length);
    let isGraphml = false;
    parser.on('error', ({ message }) => {
      throw new Refusal(`This is not XML: ${message}`, 'org.xml.sax.SAXParseException');
    });
    parser.on('doctype', () => {
      throw xmlRefusal('XML documents with a DOCTYPE are not allowed.');
    });
    parser.on('opentag', ({ name, attributes }) => {
      isGraphml ||= /(?:^|:)graphml$/.test(name);
      if (!isGraphml) throw new Refusal(`This is not GraphML: it starts with <${name}>`);
      this.#open(name, attributes);
    });
    parser.on('closetag', ({ name }) => at(() => this.#close(name)));
    parser.on('text', gather);
    parser.on('cdata', gather);
    yield* eachOf<string, never>(this.context.files.readText(source), function* (text) {
      for (let from = 0; from < text.length; from += sliceLength)
        yield void parser.write(text.slice(from, from + sliceLength));
    });
    parser.close();
    for (const create of this.#waiting) yield create();
  }

  #open(name: string, attributes: Attributes): void {
    if (name === 'node' || name === 'edge') {
      if (this.#entity !== null) throw new Refusal('A graph inside a node or an edge is not supported');
      const defaults = [...this.#keys.values()].filter(
        ({ owner, defaultText }) => defaultText !== undefined && [name, 'all'].includes(owner),
      );
      this.#entity = {
        attributes,
        properties: new Map(defaults.map((key) => [key.name, this.#valueOf(key, key.defaultText!)])),
      };
    } else if (name === 'key') {
      const {
        id = '',
        for: owner = 'all',
        'attr.name': own = id,
        'attr.type': type = 'string',
        'attr.list': itemType,
      } = attributes;
      this.#keys.set(`${owner} ${id}`, (this.#key = { name: own, type, itemType, owner }));
    } else if (name === 'data') {
      const [id, owner] = [attributes.key ?? '', this.#entity?.attributes.source === undefined ? 'node' : 'edge'];
      this.#key = this.#keys.get(`${owner} ${id}`) ??
        this.#keys.get(`all ${id}`) ?? { name: id, type: 'string', itemType: undefined, owner };
    }
    if (name === 'data' || name === 'default' || name === 'node' || name === 'edge') this.#text = '';
  }

  #close(name: string): void {
    const [key, entity] = [this.#key, this.#entity];
    if (name === 'default' && key !== undefined) key.defaultText = this.#text;
    if (name === 'data' && key !== undefined) entity?.properties.set(key.name, this.#valueOf(key, this.#text));
    if (entity === null || (name !== 'node' && name !== 'edge')) return;
    this.#entity = null;
    if (name === 'node') this.#createNode(entity.attributes, entity.properties);
    else this.#createEdge(entity.attributes, entity.properties, true);
  }

  #valueOf({ type, itemType }: Key, text: string): Value {
    const { memory } = this.context.environment;
    if (itemType === undefined) return text.trim() === '' && type !== 'string' ? null : typedValue(memory, text, type);
    return asList(parseJson(memory, text))?.map((item) => typedValue(memory, scalarText(item) ?? '', itemType)) ?? null;
  }

  #createNode({ id = '', labels = '' }: Attributes, properties: Map<string, Value>): void {
    const { writer, environment } = this.context;
    const readsLabels = this.config.flag('readLabels', false);
    const names = readsLabels
      ? `${labels}:${scalarText(properties.get('labels') ?? '')}`
          .split(':')
          .map((name) => name.trim())
          .filter(Boolean)
      : [];
    if (readsLabels) properties.delete('labels');
    this.report.count('node', properties.size);
    if (this.config.flag('storeNodeIds', false) && !properties.has('id')) properties.set('id', id);
    environment.memory.charge(64 + estimateBytes(id));
    this.#nodes.set(id, createNode(writer, names, properties).nodeId);
  }

  /** With a setting such as `source: {label: 'A', id: 'key'}`, an edge names a stored node by that property. */
  #endOf(side: string, name: string | undefined): number | undefined {
    const { writer } = this.context;
    const setting = new Config(this.config.map(side));
    if (setting.value('label') === null) return this.#nodes.get(name ?? '');
    const key = setting.text('id', 'id');
    const type = [...this.#keys.values()].find((own) => own.name === key && own.owner !== 'edge')?.type ?? 'string';
    const value = typedValue(this.context.environment.memory, name ?? '', type);
    const label = writer.labelToken(setting.text('label', ''));
    return withoutPausing(findNodes(writer.graph, [label], [writer.keyToken(key)], [value]))[0];
  }

  #createEdge(attributes: Attributes, properties: Map<string, Value>, mayWait: boolean): void {
    const [start, end] = [this.#endOf('source', attributes.source), this.#endOf('target', attributes.target)];
    if (start === undefined || end === undefined) {
      if (!mayWait)
        throw new Refusal(
          `There is no node with the id '${start === undefined ? attributes.source : attributes.target}'`,
        );
      this.context.environment.memory.charge(300 + estimateBytes(properties));
      return void this.#waiting.push(() => this.#createEdge(attributes, properties, false));
    }
    const readsLabels = this.config.flag('readLabels', false);
    const type = attributes.label ?? (readsLabels ? scalarText(properties.get('label') ?? null) : null);
    if (readsLabels) properties.delete('label');
    createRelationship(
      this.context.writer,
      start,
      type?.trim() || this.config.text('defaultRelationshipType', 'RELATED'),
      end,
      properties,
    );
    this.report.count('relationship', properties.size);
  }
}

// Reads GraphML, with labels and types where APOC or TinkerPop put them.
import { SaxesParser } from 'saxes';
import { float, isList, isNumber, toDouble, type Value } from '../../../core/index.js';
import { type Chunks, InputError } from '../../../csv/index.js';
import { parseDouble, parseInteger } from '../numbers.js';
import { parseBoolean } from '../values.js';
import { type Element, parseJson, withPoints } from './element.js';

type Attributes = Readonly<Record<string, string | undefined>>;

/** An XML element, kept only while it is inside a `key`, `node` or `edge`. */
interface Tag {
  readonly name: string;
  readonly attributes: Attributes;
  readonly line: number;
  readonly children: Tag[];
  text: string;
}

/** What APOC's import calls a relationship whose edge names no type. */
const defaultType = 'RELATED';
const keptTags = ['key', 'node', 'edge'];

/** Gives each `key`, `node` and `edge` when it closes. Entities that a DOCTYPE declares are refused, and nothing is fetched. */
async function* tagsOf(text: Chunks): AsyncIterable<Tag> {
  const parser = new SaxesParser();
  const open: Tag[] = [];
  const closed: Tag[] = [];
  const fault = (message: string): InputError => new InputError(message, parser.line);
  parser.on('error', ({ message }) => {
    // XML forbids control characters, but an export has them wherever the graph's texts do.
    if (message.endsWith('disallowed character.')) return;
    throw fault(`the XML is not well-formed: ${message.replace(/^\d+:\d+: /, '')}`);
  });
  parser.on('opentag', ({ name: qualified, attributes }) => {
    const name = qualified.replace(/^.*:/, '');
    if (open.length === 0 && name !== 'graphml') throw fault(`this XML is not GraphML: it starts with <${qualified}>`);
    if (name === 'hyperedge') throw fault('a hyperedge cannot be a relationship');
    const tag = { name, attributes, line: parser.line, children: [], text: '' };
    if (!keptTags.includes(name)) open.at(-1)?.children.push(tag);
    open.push(tag);
  });
  const gather = (piece: string): void => {
    const tag = open.at(-1);
    if (tag?.name === 'data' || tag?.name === 'default') tag.text += piece;
  };
  parser.on('text', gather);
  parser.on('cdata', gather);
  parser.on('closetag', () => {
    const tag = open.pop()!;
    if (keptTags.includes(tag.name)) closed.push(tag);
  });
  try {
    for await (const chunk of text) {
      parser.write(chunk.toString('utf8'));
      yield* closed.splice(0);
    }
    if (open.length > 0) throw fault(`the file is cut short inside <${open.at(-1)!.name}>`);
    parser.close();
  } catch (error) {
    if (error instanceof InputError) error.line ??= parser.line;
    throw error;
  }
}

function scalarOf(text: string, type: string): Value {
  if (type === 'boolean') return parseBoolean(text.trim());
  if (type === 'int' || type === 'long') return parseInteger(text.trim());
  return type === 'float' || type === 'double' ? float(parseDouble(text.trim())) : text;
}

async function valueOf({ text, line }: Tag, key: Attributes): Promise<Value> {
  const [type = 'string', itemType] = [key['attr.type']?.toLowerCase(), key['attr.list']?.toLowerCase()];
  if (text.trim() === '' && (type !== 'string' || itemType !== undefined)) return null;
  try {
    if (itemType === undefined) {
      return /^\{"crs":"[\w-]+",[^{}]*\}$/.test(text)
        ? pointOrText(await parseJson(text, line), text)
        : scalarOf(text, type);
    }
    const items = await parseJson(text, line);
    if (!isList(items)) throw new Error(`${text.slice(0, 40)} is not a list`);
    const isFloats = itemType === 'float' || itemType === 'double';
    return items.map((item) =>
      !isFloats ? withPoints(item) : isNumber(item) ? float(toDouble(item)) : scalarOf(String(item), itemType),
    );
  } catch (error) {
    throw new InputError(`in the property "${key['attr.name'] ?? key.id}", ${(error as Error).message}`, line);
  }
}

function pointOrText(json: Value, text: string): Value {
  const value = withPoints(json);
  return value === json ? text : value;
}

class GraphmlReader {
  /** By the kind of element, since APOC gives a node's key and an edge's the same id. */
  readonly #keys = { node: new Map<string, Tag>(), edge: new Map<string, Tag>() };
  untypedCount = 0;

  declare(key: Tag): void {
    const { id = '', for: scope = 'all' } = key.attributes;
    for (const kind of ['node', 'edge'] as const) if (scope === kind || scope === 'all') this.#keys[kind].set(id, key);
  }

  async read(tag: Tag): Promise<Element> {
    const { attributes, line } = tag;
    const keys = this.#keys[tag.name as 'node' | 'edge'];
    // APOC declares no key for a property whose values differ in type.
    const keyOf = ({ attributes: { key = '' } }: Tag): Attributes => keys.get(key)?.attributes ?? { id: key };
    const nameOf = (key: Attributes): string => key['attr.name'] ?? key.id ?? '';
    // Data with elements inside is a drawing program's, and no property.
    const data = tag.children.filter(({ name, children }) => name === 'data' && children.length === 0);
    const take = (name: string, holds: (text: string) => boolean = () => true): string | undefined => {
      const at = data.findIndex((entry) => nameOf(keyOf(entry)) === name && holds(entry.text));
      return at < 0 ? undefined : data.splice(at, 1)[0].text;
    };
    const required = (name: string): string => {
      if (attributes[name] === undefined) throw new InputError(`the ${tag.name} has no "${name}"`, line);
      return attributes[name];
    };

    const isNode = tag.name === 'node';
    const [own, tinkerpop] = isNode ? ['labels', 'labelV'] : ['label', 'labelE'];
    const written = attributes[own];
    // APOC repeats the attribute as data, where a property of the same name may follow.
    if (written !== undefined) for (const name of [own, 'TYPE']) take(name, (text) => text === written);
    const tokens = written ?? take(tinkerpop) ?? take(own, (text) => !isNode || text.startsWith(':'));

    const properties = new Map<string, Value>();
    for (const key of keys.values()) {
      const preset = key.children.find(({ name }) => name === 'default');
      if (preset !== undefined) properties.set(nameOf(key.attributes), await valueOf(preset, key.attributes));
    }
    for (const entry of data) properties.set(nameOf(keyOf(entry)), await valueOf(entry, keyOf(entry)));
    if (isNode)
      return { kind: 'node', line, properties, id: required('id'), labels: tokens?.split(':').filter(Boolean) ?? [] };
    if (!tokens) this.untypedCount++;
    return {
      kind: 'relationship',
      line,
      properties,
      type: tokens || defaultType,
      start: required('source'),
      end: required('target'),
    };
  }
}

export async function* graphmlElements(text: Chunks, note: (text: string) => void): AsyncIterable<Element> {
  const reader = new GraphmlReader();
  for await (const tag of tagsOf(text)) {
    if (tag.name === 'key') reader.declare(tag);
    else yield await reader.read(tag);
  }
  if (reader.untypedCount > 0) note(`edges without a label get the type ${defaultType} (${reader.untypedCount})`);
}

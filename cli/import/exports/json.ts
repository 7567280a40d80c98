// Reads what `apoc.export.json.all`, `data` and `graph` write, in each `jsonFormat`, one element at a time.
import { isList, isMap, type MapValue, type Value } from '../../../core/index.js';
import { type Chunks, InputError } from '../../../csv/index.js';
import { type Element, parseJson, withPoints } from './element.js';

/** How deep the elements lie: on lines of their own, in one array, or under "nodes" and "rels". */
function elementDepthOf(head: string): number {
  if (/^\s*\[/.test(head)) return 1;
  return /^\s*\{\s*"(?:nodes|rels)"\s*:\s*[[{]/.test(head) ? 2 : 0;
}

/** Cuts out the objects at one depth as the text arrives, so that a file may be of any size. */
class ObjectSplitter {
  line = 1;
  #depth = 0;
  #isInString = false;
  #isEscaped = false;
  #last = '';
  /** The part of an unfinished object that came in earlier pieces. */
  #begun = '';
  #firstLine = 1;

  constructor(readonly elementDepth: number) {}

  *push(text: string): Iterable<[text: string, line: number]> {
    let start = 0;
    for (let at = 0; at < text.length; this.#last = text[at++]) {
      const character = text[at];
      if (character === '\r' || (character === '\n' && this.#last !== '\r')) this.line++;
      if (this.#isInString) {
        this.#isInString = this.#isEscaped || character !== '"';
        this.#isEscaped = !this.#isEscaped && character === '\\';
      } else if (character === '{' || character === '[') {
        if (this.#depth++ === this.elementDepth) [start, this.#firstLine] = [at, this.line];
      } else if ((character === '}' || character === ']') && this.#depth > 0) {
        if (--this.#depth !== this.elementDepth) continue;
        yield [this.#begun + text.slice(start, at + 1), this.#firstLine];
        this.#begun = '';
      } else if (this.#depth <= this.elementDepth && !this.#mayStandBetween(character)) {
        throw new InputError(
          `expected a node or a relationship in JSON, but found ${JSON.stringify(text.slice(at, at + 20))}`,
          this.line,
        );
      } else {
        this.#isInString = character === '"';
      }
    }
    if (this.#depth > this.elementDepth) this.#begun += text.slice(start);
  }

  #mayStandBetween(character: string): boolean {
    return ' \t\r\n,'.includes(character) || (this.elementDepth === 2 && this.#depth > 0 && '":'.includes(character));
  }

  end(): void {
    if (this.#depth > 0) throw new InputError('the JSON is cut short, or a bracket or quote is not closed', this.line);
  }
}

function idOf(holder: Value | undefined): string | null {
  const id = isMap(holder) ? holder.get('id') : undefined;
  return ['string', 'number', 'bigint'].includes(typeof id) ? String(id) : null;
}

function elementOf(record: Value, line: number): Element {
  const fields: MapValue = isMap(record) ? record : new Map();
  const type = fields.get('type');
  if (type !== 'node' && type !== 'relationship') {
    throw new InputError(
      'this JSON is not an export of a graph, whose records have the "type" "node" or "relationship". ' +
        'Export with apoc.export.json.all, or read other JSON in a query with apoc.load.json',
      line,
    );
  }
  const lacks = (what: string): InputError => new InputError(`the ${type} needs ${what}`, line);
  const written = fields.get('properties') ?? new Map();
  if (!isMap(written)) throw lacks('an object as its "properties"');
  const properties = new Map(Array.from(written, ([key, value]) => [key, withPoints(value)]));
  if (type === 'node') {
    const [id, labels] = [idOf(fields), fields.get('labels') ?? []];
    if (id === null) throw lacks('an "id"');
    if (!isList(labels) || !labels.every((label) => typeof label === 'string'))
      throw lacks('a list of names as its "labels"');
    return { kind: type, line, properties, id, labels };
  }
  const [label, start, end] = [fields.get('label'), idOf(fields.get('start')), idOf(fields.get('end'))];
  if (typeof label !== 'string' || label === '') throw lacks('its type as "label"');
  if (start === null || end === null) throw lacks('a "start" and an "end", each with an "id"');
  return { kind: type, line, properties, type: label, start, end };
}

export async function* jsonElements(text: Chunks, head: string): AsyncIterable<Element> {
  const splitter = new ObjectSplitter(elementDepthOf(head));
  try {
    for await (const chunk of text) {
      for (const [record, line] of splitter.push(chunk.toString()))
        yield elementOf(await parseJson(record, line), line);
    }
    splitter.end();
  } catch (error) {
    if (error instanceof InputError) error.line ??= splitter.line;
    throw error;
  }
}

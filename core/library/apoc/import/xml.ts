// Any XML document as a graph of its tags and words, in a tree and in the order of the text.
import type { Node as XmlNode } from '@xmldom/xmldom';
import type { Task } from '../../../tasks/index.js';
import { compileRegex, mapOf, type MapValue, NodeRef, type Value } from '../../../values/index.js';
import type { Config } from '../config.js';
import { isElement, isText, xmlRefusal } from '../formats/xml.js';
import type { WritingContext } from '../procedures/group.js';
import { readXml, sourceOf } from '../procedures/sources.js';
import { createNode, createRelationship } from '../procedures/writes.js';

export function* importXml(context: WritingContext, given: Value, config: Config): Task<NodeRef> {
  const { writer, environment } = context;
  const document = yield* readXml(context, sourceOf(environment, given, config));
  const link = (start: number, type: string, end: number): unknown => createRelationship(writer, start, type, end);
  const [wordLabel, wordType] = [config.text('label', 'XmlCharacters'), config.text('relType', 'NE')];
  const delimiter = compileRegex(config.text('delimiter', '\\s'));

  const declaration = document.firstChild?.nodeName === 'xml' ? document.firstChild : null;
  const declared = (name: string): string | undefined =>
    new RegExp(`${name}\\s*=\\s*["']([^"']*)`).exec(declaration?.nodeValue ?? '')?.[1];
  const about = {
    _xmlVersion: declared('version') ?? null,
    _xmlEncoding: declared('encoding') ?? 'UTF-8',
    url: typeof given === 'string' ? given : null,
  };
  const root = createNode(writer, ['XmlDocument'], mapOf(about)).nodeId;
  let [last, lastWord, position] = [root, root, 0];

  /** Words, and what parts them. */
  function piecesOf(whole: string): string[] {
    const text = config.flag('filterLeadingWhitespace', false) ? whole.replace(/^[ \t]+/gm, '') : whole;
    const cuts = [0, ...[...delimiter.findAll(text)].flatMap(({ start, end }) => [start, end]), text.length];
    return cuts
      .slice(1)
      .map((end, at) => text.slice(cuts[at], end))
      .filter(Boolean);
  }

  function* addChildren(parent: number, xml: XmlNode, depth: number): Task<void> {
    if (depth > 1000) throw xmlRefusal('XML may have at most 1000 levels of nesting');
    let sibling: number | undefined;
    const add = (label: string, properties: MapValue): number => {
      const { nodeId } = createNode(writer, [label], properties);
      link(nodeId, 'IS_CHILD_OF', parent);
      link(last, 'NEXT', nodeId);
      if (sibling === undefined) link(nodeId, 'FIRST_CHILD_OF', parent);
      else link(sibling, 'NEXT_SIBLING', nodeId);
      return (last = sibling = nodeId);
    };
    for (const child of xml.childNodes) {
      if (isElement(child)) {
        const attributes = Array.from(child.attributes)
          .filter(({ name }) => !/^xmlns\b/.test(name))
          .map(({ localName, value }) => [localName!, value] as const);
        yield* addChildren(add('XmlTag', new Map([['_name', child.localName], ...attributes])), child, depth + 1);
      } else if (child.nodeType === child.PROCESSING_INSTRUCTION_NODE && child !== declaration) {
        add('XmlProcessingInstruction', mapOf({ _piTarget: child.nodeName, _piData: child.nodeValue }));
      }
      for (const text of isText(child) && parent !== root ? piecesOf(child.nodeValue!) : []) {
        const word = add(wordLabel, mapOf({ text, startIndex: position, endIndex: (position += text.length) - 1 }));
        if (config.flag('connectCharacters', false)) link(lastWord, wordType, (lastWord = word));
        yield;
      }
      yield;
    }
    if (sibling !== undefined && parent !== root) link(sibling, 'LAST_CHILD_OF', parent);
  }

  yield* addChildren(root, document, 0);
  return new NodeRef(root);
}

// XML as APOC's maps: an element has `_type`, its attributes, and `_text` or `_children`.
import type * as XmlDom from '@xmldom/xmldom';
import { Refusal } from '../../../callables/index.js';
import { mapOf, type MapValue, type Value } from '../../../values/index.js';
import { onFirstUse } from '../load-package.js';

const xmlDom = onFirstUse<typeof XmlDom>('@xmldom/xmldom');
const xpath = onFirstUse<{ select(path: string, root: XmlDom.Node): XmlDom.Node[] | string | number | boolean }>(
  'xpath',
);

/** What a document's tree takes for each character of its text, roughly. */
export const treeBytesPerCharacter = 40;
const nestingMax = 1000;

export const xmlRefusal = (reason: string): Refusal => new Refusal(reason, 'java.lang.RuntimeException');

export function parseXml(text: string): XmlDom.Document {
  let fault: string | undefined;
  const onError = (_level: string, message: string): void => void (fault ??= message);
  let document: XmlDom.Document | undefined;
  try {
    document = new (xmlDom().DOMParser)({ onError }).parseFromString(text.replace(/^\ufeff/, ''), 'text/xml');
  } catch (error) {
    fault ??= String(error);
  }
  // A document type could declare entities, which may name files or grow without bound.
  if (document?.doctype) throw xmlRefusal('XML documents with a DOCTYPE are not allowed.');
  if (fault !== undefined)
    throw new Refusal(`This is not XML: ${fault.split('\n')[0]}`, 'org.xml.sax.SAXParseException');
  return document!;
}

export const isElement = (node: XmlDom.Node): node is XmlDom.Element => node.nodeType === node.ELEMENT_NODE;
export const isText = (node: XmlDom.Node): boolean =>
  node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE;
export const normalizedText = (node: XmlDom.Node): string =>
  node
    .nodeValue!.split('\n')
    .map((line) => line.trim())
    .join(' ')
    .trim();

function mapOfElement(element: XmlDom.Element, isSimple: boolean, depth: number): MapValue {
  if (depth > nestingMax) throw xmlRefusal(`XML may have at most ${nestingMax} levels of nesting`);
  const map = new Map<string, Value>([['_type', element.localName]]);
  for (const { name, value } of element.attributes) map.set(name, value);
  const [children, texts] = [[] as Value[], [] as string[]];
  for (const child of element.childNodes) {
    if (isElement(child)) children.push(mapOfElement(child, isSimple, depth + 1));
    else if (isText(child) && normalizedText(child) !== '') texts.push(normalizedText(child));
  }
  if (texts.length === 1) map.set('_text', texts[0]);
  const all = texts.length > 1 ? children.concat(texts) : children;
  if (all.length > 0) map.set(isSimple ? `_${element.localName}` : '_children', all);
  return map;
}

/** The elements and attributes that an XPath 1.0 expression selects. In simple mode `_children` is named after its parent. */
export function selectXml(document: XmlDom.Document, path: string, isSimple: boolean): MapValue[] {
  let selected: ReturnType<ReturnType<typeof xpath>['select']> = [document];
  try {
    if (path !== '' && path !== '/') selected = xpath().select(path, document);
  } catch (error) {
    throw xmlRefusal(`'${path}' is not an XPath expression: ${String(error)}`);
  }
  if (!Array.isArray(selected)) throw xmlRefusal(`'${path}' does not select nodes`);
  return selected.flatMap((found) => {
    const node = found === document ? document.documentElement! : found;
    if (isElement(node)) return mapOfElement(node, isSimple, 0);
    return node.nodeType === node.ATTRIBUTE_NODE ? mapOf({ _type: node.localName, _text: node.nodeValue }) : [];
  });
}

import type { Properties, Row, Value } from '../api/values.js';
import { literalOf } from '../cypher/literals.js';

function objectJson(entries: Properties): string {
  return `{${Object.entries(entries).map(([key, value]) => `${JSON.stringify(key)}:${jsonOf(value)}`)}}`;
}

/** Written by hand, since `JSON.stringify` would round an integer of 64 bits and drop the `.0` of a float. */
function jsonOf(value: Value): string {
  const entity = (fields: object, properties: Properties): string =>
    `${JSON.stringify(fields).slice(0, -1)},"properties":${objectJson(properties)}}`;
  const number = (text: string): string => (/\d$/.test(text) ? text : `"${text}"`);
  switch (value.$type) {
    case 'Integer':
    case 'Float':
      return number(value._value);
    case 'Vector':
      return `[${value._value.coordinates.map(number)}]`;
    case 'List':
    case 'Path':
      return `[${value._value.map(jsonOf)}]`;
    case 'Map':
      return objectJson(value._value);
    case 'Node':
      return entity({ elementId: value._value._element_id, labels: value._value._labels }, value._value._properties);
    case 'Relationship': {
      const {
        _element_id: elementId,
        _type: type,
        _start_node_element_id: start,
        _end_node_element_id: end,
      } = value._value;
      return entity({ elementId, type, startNodeElementId: start, endNodeElementId: end }, value._value._properties);
    }
    default:
      return JSON.stringify(value._value);
  }
}

export function asJson(fields: readonly string[], rows: readonly Row[]): string {
  const objects = rows.map((row) => `{${row.map((value, at) => `${JSON.stringify(fields[at])}:${jsonOf(value)}`)}}`);
  return `[\n${objects.join(',\n')}\n]\n`;
}

/** A text that a spreadsheet would take for a formula gets an apostrophe before it. */
function csvText(text: string): string {
  const isFormula = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|^[\t\r]/.test(text);
  return `"${isFormula ? "'" : ''}${text.replaceAll('"', '""')}"`;
}

function csvCell(value: Value): string {
  if (value.$type === 'Null') return '';
  if (value.$type === 'Boolean' || (/^(Integer|Float)$/.test(value.$type) && /\d$/.test(`${value._value}`)))
    return `${value._value}`;
  return csvText(typeof value._value === 'string' ? value._value : literalOf(value));
}

/** The mark at the start tells spreadsheets that it is UTF-8. */
export function asCsv(fields: readonly string[], rows: readonly Row[]): string {
  return `\ufeff${[fields.map(csvText), ...rows.map((row) => row.map(csvCell))].join('\r\n')}\r\n`;
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

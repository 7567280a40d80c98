// How the shell writes a value, in each of its formats.
import neo4j, { type Node, type Path, type Relationship } from 'neo4j-driver';
import { formatFloat } from '../../core/index.js';
import { asSpreadsheetText } from '../../logs-analyzer/index.js';
import { constructed, labelsLiteral, nameLiteral, scalarLiteral } from '../client/literals.js';

function displayMap(map: object): string {
  return `{${Object.entries(map)
    .map(([key, value]) => `${nameLiteral(key)}: ${display(value)}`)
    .join(', ')}}`;
}

function displayEntity(names: readonly string[], properties: object): string {
  return [labelsLiteral(names), Object.keys(properties).length > 0 ? displayMap(properties) : '']
    .filter(Boolean)
    .join(' ');
}

function displayPath(path: Path): string {
  const steps = path.segments.map(({ start, relationship, end }) => {
    const isForward = relationship.startNodeElementId === start.elementId;
    return `${isForward ? '-' : '<-'}${display(relationship)}${isForward ? '->' : '-'}${display(end)}`;
  });
  return display(path.start) + steps.join('');
}

/** As cypher-shell shows it, on one line. */
export function display(value: unknown): string {
  if (value === null || typeof value === 'boolean') return String(value).toUpperCase();
  if (typeof value !== 'object') return scalarLiteral(value)!;
  if (Array.isArray(value)) return `[${value.map(display).join(', ')}]`;
  if (value instanceof Int8Array) return `[${value.join(', ')}]`;
  if (Object.getPrototypeOf(value) === Object.prototype) return displayMap(value);
  if (neo4j.isNode(value)) return `(${displayEntity(value.labels, value.properties)})`;
  if (neo4j.isRelationship(value)) return `[${displayEntity([value.type], value.properties)}]`;
  if (neo4j.isPath(value)) return displayPath(value);
  return constructed(value)?.[1] ?? scalarLiteral(value) ?? String(value);
}

function entityFields(entity: Node | Relationship): object {
  const { elementId, properties } = entity;
  if (neo4j.isNode(entity)) return { elementId, labels: entity.labels, properties };
  const { type, startNodeElementId, endNodeElementId } = entity;
  return { elementId, type, startNodeElementId, endNodeElementId, properties };
}

export function jsonObject(entries: readonly (readonly [string, unknown])[]): string {
  return `{${entries.map(([key, value]) => `${JSON.stringify(key)}:${json(value)}`).join(',')}}`;
}

/** Integers keep all their digits. What JSON has no form for, such as a date or NaN, is a string. */
export function json(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? formatFloat(value) : `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(json).join(',')}]`;
  if (value instanceof Int8Array) return `[${value.join(',')}]`;
  if (Object.getPrototypeOf(value) === Object.prototype) return jsonObject(Object.entries(value));
  if (neo4j.isNode(value) || neo4j.isRelationship(value)) return json(entityFields(value));
  if (neo4j.isPath(value)) {
    const { start, segments } = value;
    return json({
      nodes: [start, ...segments.map(({ end }) => end)],
      relationships: segments.map((step) => step.relationship),
    });
  }
  if (neo4j.isPoint(value)) return jsonObject(Object.entries(value).filter(([, field]) => field !== undefined));
  if (neo4j.isVector(value)) return `[${value.asTypedArray().join(',')}]`;
  return JSON.stringify(display(value));
}

/** Null is an empty field, and an empty string is `""`. */
export function csvField(value: unknown): string {
  if (value === null) return '';
  if (typeof value === 'boolean') return String(value);
  const text = typeof value === 'string' ? asSpreadsheetText(value) : display(value);
  // Some spreadsheets also split at semicolons and tabs, and what follows one must not start a cell.
  return /^$|^\s|\s$|[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

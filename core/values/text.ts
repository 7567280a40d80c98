import { quoteName } from '../../grammar/index.js';
import type { PointValue } from './point.js';
import { formatDuration, formatInstant } from './temporal/format.js';
import { isInstant } from './temporal/instants.js';
import { asList, isMap, NodeRef, type PathRef, RelationshipRef, type Value } from './value.js';
import type { VectorValue } from './vector.js';

/** As Java writes a double: `1.0`, `0.001`, and from ten million up or below a thousandth, `1.0E7`. */
export function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-3 && magnitude < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  const shortest = value.toExponential();
  return (shortest.includes('.') ? shortest : value.toExponential(1)).replace(/e\+?/, 'E');
}

/** The double with the fewest digits that reads back as this 32-bit float. */
export function shortestFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate || value;
  }
  return Number(value.toPrecision(9));
}

function formatPoint(value: PointValue): string {
  const coordinates = value.coordinates.map((coordinate, axis) => `${'xyz'[axis]}: ${formatFloat(coordinate)}`);
  return `point({${coordinates.join(', ')}, crs: '${value.system.name}'})`;
}

function formatVector({ coordinateType, coordinates }: VectorValue): string {
  const items = Array.from<number | bigint, string>(coordinates, (coordinate) => {
    if (coordinateType === 'float32') return formatFloat(shortestFloat32(Number(coordinate)));
    return coordinateType === 'float64' ? formatFloat(Number(coordinate)) : String(coordinate);
  });
  return `vector([${items.join(', ')}], ${items.length}, ${coordinateType.toUpperCase().replace('INT', 'INTEGER')})`;
}

/** What `toString` gives. Null for null, lists, maps and graph elements, which it does not take. */
export function scalarText(value: Value): string | null {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? String(value) : formatFloat(value);
  if (typeof value !== 'object') return String(value);
  if (value === null || !('kind' in value)) return null;
  if (isInstant(value)) return formatInstant(value);
  switch (value.kind) {
    case 'float':
      return formatFloat(value.value);
    case 'duration':
      return formatDuration(value);
    case 'point':
      return formatPoint(value);
    case 'vector':
      return formatVector(value);
    case 'uuid':
      return value.text;
    default:
      return null;
  }
}

const constructorNames: Readonly<Record<string, string | undefined>> = {
  date: 'date',
  localTime: 'localtime',
  time: 'time',
  localDateTime: 'localdatetime',
  dateTime: 'datetime',
  duration: 'duration',
  uuid: 'uuid',
};

/** A value as a Cypher literal, for messages and plans. Graph elements show their ids. */
export function toDisplayString(value: Value): string {
  if (value === null) return 'null';
  if (typeof value === 'string') return `'${value.replace(/['\\]/g, '\\$&')}'`;
  const list = asList(value);
  if (list !== null) return `[${list.map(toDisplayString).join(', ')}]`;
  if (isMap(value)) {
    return `{${Array.from(value, ([key, item]) => `${quoteName(key)}: ${toDisplayString(item)}`).join(', ')}}`;
  }
  if (value instanceof NodeRef) return `(${value.nodeId})`;
  if (value instanceof RelationshipRef) return `[${value.relationshipId}]`;
  const text = scalarText(value);
  if (text === null) return (value as PathRef).ids.map((id, index) => (index % 2 ? `[${id}]` : `(${id})`)).join('-');
  const constructorName = typeof value === 'object' && 'kind' in value ? constructorNames[value.kind] : undefined;
  return constructorName === undefined ? text : `${constructorName}('${text}')`;
}

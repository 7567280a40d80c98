// The driver's values as Cypher text.
import neo4j, { type Point } from 'neo4j-driver';
import {
  coordinateSystemOf,
  DurationValue,
  epochDayOf,
  formatDate,
  formatDuration,
  formatFloat,
  formatOffset,
  formatTime,
  scalarText,
  vector,
} from '../../core/index.js';
import { backtickName } from '../../grammar/index.js';

// Controls would act on a terminal, and line separators would break a line-based script.
// eslint-disable-next-line no-control-regex
const controls = /[\0-\x1f\x7f-\x9f\u2028\u2029]/g;
const shortEscapes: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

const unicodeEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

export function escapeControls(text: string): string {
  return text.replace(controls, (character) => shortEscapes[character] ?? unicodeEscape(character));
}

export function stringLiteral(text: string): string {
  return `"${escapeControls(text.replace(/["\\]/g, '\\$&'))}"`;
}

/** As cypher-shell writes a name: in backticks unless it is plain ASCII. */
export function nameLiteral(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : backtickName(name);
}

export function labelsLiteral(labels: readonly string[]): string {
  return labels.map((label) => `:${nameLiteral(label)}`).join('');
}

type Fields = Record<'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'nanosecond', unknown> & {
  timeZoneOffsetSeconds?: unknown;
  timeZoneId?: string;
};

const dateText = ({ year, month, day }: Fields): string =>
  formatDate(epochDayOf(Number(year), Number(month), Number(day)));
const timeText = ({ hour, minute, second, nanosecond }: Fields): string =>
  formatTime((Number(hour) * 3600 + Number(minute) * 60 + Number(second)) * 1e9 + Number(nanosecond));
const zoneText = ({ timeZoneOffsetSeconds: offset, timeZoneId: zone }: Fields): string =>
  (offset === undefined ? '' : formatOffset(Number(offset))) + (zone ? `[${zone}]` : '');

/** For a temporal value or a UUID: its text, and the function that reads that. Otherwise null. */
export function constructed(value: object): [constructor: string, text: string] | null {
  const fields = value as Fields;
  if (neo4j.isDate(value)) return ['date', dateText(fields)];
  if (neo4j.isLocalTime(value)) return ['localtime', timeText(fields)];
  if (neo4j.isTime(value)) return ['time', timeText(fields) + zoneText(fields)];
  if (neo4j.isLocalDateTime(value)) return ['localdatetime', `${dateText(fields)}T${timeText(fields)}`];
  if (neo4j.isDateTime(value)) return ['datetime', `${dateText(fields)}T${timeText(fields)}${zoneText(fields)}`];
  if (neo4j.isUUID(value)) return ['uuid', value.toString()];
  if (!neo4j.isDuration(value)) return null;
  const [months, days, seconds] = [value.months, value.days, value.seconds].map((part) => BigInt(String(part)));
  return ['duration', formatDuration(new DurationValue(months, days, seconds, Number(String(value.nanoseconds))))];
}

function pointLiteral({ srid, x, y, z }: Point): string {
  const coordinates = (z === undefined ? [x, y] : [x, y, z]).map(
    (value, axis) => `${'xyz'[axis]}: ${formatFloat(value)}`,
  );
  return `point({${coordinates.join(', ')}, crs: '${coordinateSystemOf(Number(srid)).name}'})`;
}

/** A number, boolean, string, temporal value, point, vector or UUID, as an expression. Null for anything else. */
export function scalarLiteral(value: unknown): string | null {
  if (typeof value === 'string') return stringLiteral(value);
  if (typeof value === 'number') return formatFloat(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (neo4j.isPoint(value)) return pointLiteral(value);
  if (neo4j.isVector(value)) return scalarText(vector(value.asTypedArray()));
  const call = constructed(value);
  return call && `${call[0]}("${call[1]}")`;
}

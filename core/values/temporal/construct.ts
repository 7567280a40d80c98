import { argumentError, executionFailedError, typeError } from '../../errors/index.js';
import { typeNameOf } from '../type-text.js';
import { integer, type IntegerValue, isInteger, isNumber, type MapValue, toDouble, type Value } from '../value.js';
import { approximateDuration } from './arithmetic.js';
import { floorMod } from './calendar.js';
import { duration, type DurationValue } from './duration.js';
import { dateTimeAtLocal, dateTimeOfEpoch, dateTimeOfMillis, inZone, zoneOf } from './factories.js';
import {
  checkOneDateForm,
  dateFieldNames,
  dateForms,
  type FieldName,
  type Fields,
  resolveDate,
  resolveTime,
  subSecondFieldNames,
  timeFieldNames,
} from './fields.js';
import {
  type DateTimeValue,
  DateValue,
  type InstantValue,
  isInstant,
  LocalDateTimeValue,
  LocalTimeValue,
  nanosPerDay,
  nanosPerSecond,
  TimeValue,
} from './instants.js';
import { parseZone } from './parse.js';
import type { Zone } from './zones.js';

export type InstantKind = InstantValue['kind'];

/** Which parts each kind of instant has. */
export const partsOfKind: Readonly<Record<InstantKind, { date: boolean; time: boolean; zone: boolean }>> = {
  date: { date: true, time: false, zone: false },
  localTime: { date: false, time: true, zone: false },
  time: { date: false, time: true, zone: true },
  localDateTime: { date: true, time: true, zone: false },
  dateTime: { date: true, time: true, zone: true },
};

/** A map of components, sorted into what they mean. */
export interface Components {
  readonly fields: Fields;
  zone?: Zone;
  /** Values to take the date and the time from. */
  date?: Value;
  time?: Value;
}

const fieldsByKey = new Map([...dateFieldNames, ...timeFieldNames].map((name) => [name.toLowerCase(), name]));

export function zoneArgument(value: Value): Zone {
  if (typeof value !== 'string')
    throw executionFailedError(`A time zone must be a STRING, but was ${typeNameOf(value)}`);
  return parseZone(value);
}

function integral(key: string, value: Value): IntegerValue {
  if (!isInteger(value)) throw executionFailedError(`${key} must be an integer value, but was ${typeNameOf(value)}`);
  return value;
}

function epochAmount(key: string, value: Value): IntegerValue {
  if (!isInteger(value)) throw argumentError(`${key} must be an integer value, but was ${typeNameOf(value)}`);
  return value;
}

function instantOfEpoch(key: string, amount: IntegerValue): DateTimeValue {
  if (key === 'epochseconds') return dateTimeOfEpoch(amount, 0, 0);
  if (typeof amount === 'number') return dateTimeOfMillis(amount);
  const millis = ((amount % 1000n) + 1000n) % 1000n;
  return dateTimeOfEpoch(integer((amount - millis) / 1000n), Number(millis) * 1e6, 0);
}

export function readComponents(kind: InstantKind, map: MapValue): Components {
  const parts = partsOfKind[kind];
  const components: Components = { fields: {} };
  const select = (key: string, part: 'date' | 'time', value: Value): void => {
    if (!parts[part]) throw typeError(`Not supported: ${key}`);
    if (components[part] !== undefined) throw argumentError(`Cannot select the ${part} twice: ${key}`);
    components[part] = value;
  };
  for (const [key, value] of map) {
    const name = key.toLowerCase();
    const field = fieldsByKey.get(name);
    if (field !== undefined) {
      if (!parts[dateFieldNames.includes(field) ? 'date' : 'time']) throw typeError(`Not supported: ${key}`);
      const first = field === 'year' || timeFieldNames.includes(field) ? 0 : 1;
      components.fields[field] = Number(integral(key, value ?? first));
    } else if (name === 'timezone') {
      if (!parts.zone) throw typeError(`Cannot assign a time zone here, with other fields`);
      components.zone = zoneArgument(value);
    } else if (name === 'date' || name === 'time') {
      select(key, name, value);
    } else if (name === 'datetime' || name === 'epochseconds' || name === 'epochmillis') {
      if (name !== 'datetime' && kind !== 'dateTime') throw typeError(`Not supported: ${key}`);
      const source = name === 'datetime' ? value : instantOfEpoch(name, epochAmount(key, value));
      select(key, 'date', source);
      select(key, 'time', source);
    } else {
      throw argumentError(`No such field: ${key}`);
    }
  }
  checkOneDateForm(components.fields);
  return components;
}

/** With nothing to take them from, no field may be given without the larger ones. */
function checkComplete(kind: InstantKind, { fields, date, time }: Components): void {
  const has = (name: FieldName): boolean => fields[name] !== undefined;
  const needs = (name: FieldName, larger: FieldName): void => {
    if (has(name) && !has(larger)) throw argumentError(`${name} cannot be specified without ${larger}`);
  };
  const parts = partsOfKind[kind];
  if (parts.date && date === undefined) {
    if (!has('year')) throw argumentError('year must be specified');
    const form = dateForms.find((names) => names.some(has)) ?? dateForms[0];
    if (form.length > 1) needs(form[1], form[0]);
    if ((time !== undefined || timeFieldNames.some(has)) && !form.every(has)) {
      throw argumentError(`${form.find((name) => !has(name))} must be specified`);
    }
  }
  if (!parts.time || time !== undefined) return;
  if (!parts.date && !has('hour')) throw argumentError('hour must be specified');
  needs('minute', 'hour');
  needs('second', 'minute');
  for (const name of subSecondFieldNames) needs(name, 'second');
}

export function dayOf(value: Value): number {
  if (!isInstant(value)) throw argumentError(`Cannot construct a date from ${typeNameOf(value)}`);
  if (!('epochDay' in value)) throw typeError(`Cannot get the date of a ${typeNameOf(value)}`);
  return value.epochDay;
}

export function nanoOfDayOf(value: Value): number {
  if (!isInstant(value)) throw argumentError(`Cannot construct a time from ${typeNameOf(value)}`);
  if (!('nanoOfDay' in value)) throw typeError(`Cannot get the time of a ${typeNameOf(value)}`);
  return value.nanoOfDay;
}

/** A TIME has no date by which to read a named zone, so it takes the zone's offset at `nowMillis`. */
export function instantOf(kind: InstantKind, day: number, nanos: number, zone: Zone, nowMillis: number): InstantValue {
  switch (kind) {
    case 'date':
      return new DateValue(day);
    case 'localTime':
      return new LocalTimeValue(nanos);
    case 'time':
      return new TimeValue(nanos, dateTimeOfMillis(nowMillis, zone).offsetSeconds);
    case 'localDateTime':
      return new LocalDateTimeValue(day, nanos);
    case 'dateTime':
      return dateTimeAtLocal(day, nanos, zone);
  }
}

/** The parts of a ZONED DATETIME that the kind has. */
export function narrowed(kind: InstantKind, value: DateTimeValue): InstantValue {
  return kind === 'dateTime' ? value : instantOf(kind, value.epochDay, value.nanoOfDay, value.offsetSeconds, 0);
}

/** `datetime({epochMillis, timezone})`, or undefined unless the two are a small integer and, if given, a string. */
export function dateTimeOfPlainMillis(millis: Value, zone?: Value): DateTimeValue | undefined {
  if (typeof millis !== 'number' || !Number.isSafeInteger(millis)) return undefined;
  if (zone === undefined) return dateTimeOfMillis(millis);
  return typeof zone === 'string' ? dateTimeOfMillis(millis, parseZone(zone)) : undefined;
}

/** `date({...})` and its like. A selected time that has a zone keeps its instant when the map names another zone. */
export function instantOfMap(kind: InstantKind, map: MapValue, nowMillis: number): InstantValue {
  const millis = kind === 'dateTime' && map.size === 1 ? map.get('epochMillis') : undefined;
  if (millis !== undefined && isInteger(millis)) return instantOfEpoch('epochmillis', millis);
  const components = readComponents(kind, map);
  checkComplete(kind, components);
  const { fields, date, time, zone } = components;
  const day = partsOfKind[kind].date ? resolveDate(fields, date === undefined ? null : dayOf(date)) : 0;
  const baseNanos = time === undefined ? 0 : nanoOfDayOf(time);
  const zoned = isInstant(time) && 'offsetSeconds' in time ? time : null;
  if (zoned !== null && kind === 'dateTime') {
    const preferredOffset = date === time ? zoned.offsetSeconds : undefined;
    const value = dateTimeAtLocal(day, resolveTime(fields, baseNanos), zoneOf(zoned), preferredOffset);
    return zone === undefined ? value : inZone(value, zone);
  }
  if (zoned !== null && kind === 'time') {
    const offset = dateTimeOfMillis(nowMillis, zone ?? zoned.offsetSeconds).offsetSeconds;
    const shifted = floorMod(baseNanos + (offset - zoned.offsetSeconds) * nanosPerSecond, nanosPerDay);
    return new TimeValue(resolveTime(fields, shifted), offset);
  }
  return instantOf(kind, day, resolveTime(fields, baseNanos), zone ?? 0, nowMillis);
}

/** Each unit as the part that it adds to (months, days, seconds, nanoseconds) and its size there. */
const durationUnits = new Map<string, readonly [part: number, size: number]>([
  ['years', [0, 12]],
  ['quarters', [0, 3]],
  ['months', [0, 1]],
  ['weeks', [1, 7]],
  ['days', [1, 1]],
  ['hours', [2, 3600]],
  ['minutes', [2, 60]],
  ['seconds', [2, 1]],
  ['milliseconds', [3, 1e6]],
  ['microseconds', [3, 1e3]],
  ['nanoseconds', [3, 1]],
]);

export function durationOfMap(map: MapValue): DurationValue {
  const exact: [bigint, bigint, bigint, bigint] = [0n, 0n, 0n, 0n];
  const real: [number, number, number, number] = [0, 0, 0, 0];
  let allIntegers = true;
  if (map.size === 0) throw argumentError('At least one temporal unit must be specified.');
  for (const [key, value] of map) {
    const unit = durationUnits.get(key.toLowerCase());
    if (unit === undefined) throw executionFailedError(`Unknown field: ${key}`);
    if (!isNumber(value)) throw executionFailedError(`${key} must be a number value, but was ${typeNameOf(value)}`);
    real[unit[0]] += toDouble(value) * unit[1];
    if (isInteger(value)) exact[unit[0]] += BigInt(value) * BigInt(unit[1]);
    else allIntegers = false;
  }
  return allIntegers ? duration(...exact) : approximateDuration(...real);
}

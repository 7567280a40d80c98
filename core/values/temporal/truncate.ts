import { executionFailedError, typeError } from '../../errors/index.js';
import { typeNameOf } from '../type-text.js';
import type { MapValue } from '../value.js';
import * as calendar from './calendar.js';
import { dayOf, type InstantKind, instantOf, nanoOfDayOf, partsOfKind, readComponents } from './construct.js';
import { checkEpochDay, zoneOf } from './factories.js';
import { resolveDate, resolveTime } from './fields.js';
import { DateValue, type InstantValue, nanosPerDay, nanosPerSecond } from './instants.js';

const { civilDateOf, epochDayOf } = calendar;

function toYears(count: number): (epochDay: number) => number {
  return (epochDay) => epochDayOf(Math.trunc(civilDateOf(epochDay).year / count) * count, 1, 1);
}

function toQuarter(epochDay: number): number {
  const { year, month } = civilDateOf(epochDay);
  return calendar.startOfQuarter(year, calendar.quarterOf(month));
}

const dateUnits = new Map<string, (epochDay: number) => number>([
  ['millennium', toYears(1000)],
  ['century', toYears(100)],
  ['decade', toYears(10)],
  ['year', toYears(1)],
  ['weekYear', (day) => calendar.startOfWeekYear(calendar.weekDateOf(day).weekYear)],
  ['quarter', toQuarter],
  ['month', (day) => day - civilDateOf(day).day + 1],
  ['week', (day) => day - calendar.dayOfWeekOf(day) + 1],
  ['day', (day) => day],
]);

const timeUnitNanos = new Map([
  ['day', nanosPerDay],
  ['hour', 3600e9],
  ['minute', 60e9],
  ['second', 1e9],
  ['millisecond', 1e6],
  ['microsecond', 1e3],
]);

/** `date.truncate` and its like: cuts `input` to the unit, then sets the fields. A new zone keeps the wall clock. */
export function truncateInstant(
  kind: InstantKind,
  unit: string,
  input: InstantValue,
  overrides: MapValue,
  nowMillis: number,
): InstantValue {
  const [cutDate, unitNanos] = [dateUnits.get(unit), timeUnitNanos.get(unit)];
  if (cutDate === undefined && unitNanos === undefined) throw executionFailedError(`Unsupported unit: ${unit}`);
  const parts = partsOfKind[kind];
  if (!parts.time && cutDate === undefined) throw typeError(`Unit too small for truncation: ${unit}`);
  if (!parts.date && unitNanos === undefined) throw typeError(`Unit is too large for truncation: ${unit}`);
  if (input.kind === 'date' && cutDate === undefined) {
    throw typeError(`Cannot truncate a ${typeNameOf(input)} to a time based unit`);
  }
  const day = parts.date ? checkEpochDay(cutDate?.(dayOf(input)) ?? dayOf(input)) : 0;
  if (kind === 'date' && overrides.size === 0) return new DateValue(day);
  const inputNanos = parts.date && input.kind === 'date' ? 0 : nanoOfDayOf(input);
  const nanos = inputNanos - (inputNanos % (unitNanos ?? nanosPerDay));

  const { fields, zone } = readComponents(kind, overrides);
  // Finer fields add to the digits that were kept.
  const fraction = nanos % nanosPerSecond;
  if ((unit === 'millisecond' || unit === 'microsecond') && (fields.microsecond ?? fields.nanosecond) !== undefined) {
    fields.millisecond ??= Math.floor(fraction / 1e6);
    if (unit === 'microsecond') fields.microsecond ??= (fraction % 1e6) / 1e3;
  }
  const inputZone = 'offsetSeconds' in input ? (kind === 'time' ? input.offsetSeconds : zoneOf(input)) : 0;
  return instantOf(kind, resolveDate(fields, day), resolveTime(fields, nanos), zone ?? inputZone, nowMillis);
}

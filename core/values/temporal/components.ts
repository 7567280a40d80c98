import { typeError } from '../../errors/index.js';
import { integer, type IntegerValue, type Value } from '../value.js';
import { civilDateOf, dayOfWeekOf, epochDayOf, quarterOf, startOfQuarter, weekDateOf } from './calendar.js';
import type { DurationValue } from './duration.js';
import { formatOffset } from './format.js';
import { DateTimeValue, DateValue, type InstantValue, nanosPerSecond, type TimeValue } from './instants.js';

// The keys are in lower case, because Cypher ignores the case of a component's name.

function dayOfQuarter(epochDay: number): number {
  const { year, month } = civilDateOf(epochDay);
  return epochDay - startOfQuarter(year, quarterOf(month)) + 1;
}

export const dateComponents: ReadonlyMap<string, (epochDay: number) => number> = new Map([
  ['year', (day) => civilDateOf(day).year],
  ['quarter', (day) => quarterOf(civilDateOf(day).month)],
  ['month', (day) => civilDateOf(day).month],
  ['week', (day) => weekDateOf(day).week],
  ['weekyear', (day) => weekDateOf(day).weekYear],
  ['day', (day) => civilDateOf(day).day],
  ['ordinalday', (day) => day - epochDayOf(civilDateOf(day).year, 1, 1) + 1],
  ['weekday', dayOfWeekOf],
  ['dayofweek', dayOfWeekOf],
  ['quarterday', dayOfQuarter],
  ['dayofquarter', dayOfQuarter],
]);

export const timeComponents: ReadonlyMap<string, (nanoOfDay: number) => number> = new Map([
  ['hour', (nanos: number) => Math.floor(nanos / 3600e9)],
  ['minute', (nanos) => Math.floor(nanos / 60e9) % 60],
  ['second', (nanos) => Math.floor(nanos / nanosPerSecond) % 60],
  ['millisecond', (nanos) => Math.floor((nanos % nanosPerSecond) / 1e6)],
  ['microsecond', (nanos) => Math.floor((nanos % nanosPerSecond) / 1e3)],
  ['nanosecond', (nanos) => nanos % nanosPerSecond],
]);

const zoneComponents = new Map<string, (value: DateTimeValue | TimeValue) => Value>([
  ['timezone', (value) => (value.kind === 'dateTime' ? value.zone : null) ?? formatOffset(value.offsetSeconds)],
  ['offset', (value) => formatOffset(value.offsetSeconds)],
  ['offsetminutes', (value) => (value.offsetSeconds / 60) | 0],
  ['offsetseconds', (value) => value.offsetSeconds],
]);

/** Wraps around as a 64-bit integer does, which takes some 290 million years. */
export function epochMillisOf(value: DateTimeValue): IntegerValue {
  const [second, millis] = [value.epochSecond, Math.floor(value.nanoOfSecond / 1e6)];
  if (typeof second === 'number' && Math.abs(second) < 9e12) return second * 1000 + millis;
  return integer(BigInt.asIntN(64, BigInt(second) * 1000n + BigInt(millis)));
}

export function instantComponent(value: InstantValue, key: string): Value {
  const name = key.toLowerCase();
  let component: Value | undefined;
  if ('epochDay' in value) component = dateComponents.get(name)?.(value.epochDay);
  if ('nanoOfDay' in value) component ??= timeComponents.get(name)?.(value.nanoOfDay);
  if ('offsetSeconds' in value) component ??= zoneComponents.get(name)?.(value);
  if (component !== undefined) return component;
  if (value.kind === 'dateTime' && name === 'epochseconds') return value.epochSecond;
  if (value.kind === 'dateTime' && name === 'epochmillis') return epochMillisOf(value);
  throw typeError(`No such field: ${key}`);
}

/** Reads a component of a date or a ZONED DATETIME, and gives undefined for any other value. Null if there is no such component. */
export function instantComponentReader(key: string): ((value: Value) => number | undefined) | null {
  const [ofDate, ofTime] = [dateComponents.get(key.toLowerCase()), timeComponents.get(key.toLowerCase())];
  if (ofTime !== undefined) return (value) => (value instanceof DateTimeValue ? ofTime(value.nanoOfDay) : undefined);
  if (ofDate === undefined) return null;
  return (value) => (value instanceof DateTimeValue || value instanceof DateValue ? ofDate(value.epochDay) : undefined);
}

interface DurationParts {
  readonly months: bigint;
  readonly days: bigint;
  readonly seconds: bigint;
  readonly nanos: bigint;
}

const durationComponents = new Map<string, (parts: DurationParts) => bigint>([
  ['years', ({ months }) => months / 12n],
  ['quarters', ({ months }) => months / 3n],
  ['months', ({ months }) => months],
  ['weeks', ({ days }) => days / 7n],
  ['days', ({ days }) => days],
  ['hours', ({ seconds }) => seconds / 3600n],
  ['minutes', ({ seconds }) => seconds / 60n],
  ['seconds', ({ seconds }) => seconds],
  ['milliseconds', ({ seconds, nanos }) => seconds * 1000n + nanos / 1_000_000n],
  ['microseconds', ({ seconds, nanos }) => seconds * 1_000_000n + nanos / 1000n],
  ['nanoseconds', ({ seconds, nanos }) => seconds * 1_000_000_000n + nanos],
  ['quartersofyear', ({ months }) => (months / 3n) % 4n],
  ['monthsofquarter', ({ months }) => months % 3n],
  ['monthsofyear', ({ months }) => months % 12n],
  ['daysofweek', ({ days }) => days % 7n],
  ['minutesofhour', ({ seconds }) => (seconds / 60n) % 60n],
  ['secondsofminute', ({ seconds }) => seconds % 60n],
  ['millisecondsofsecond', ({ nanos }) => nanos / 1_000_000n],
  ['microsecondsofsecond', ({ nanos }) => nanos / 1000n],
  ['nanosecondsofsecond', ({ nanos }) => nanos],
]);

export function durationComponent(value: DurationValue, key: string): IntegerValue {
  const read = durationComponents.get(key.toLowerCase());
  if (read === undefined) throw typeError(`No such field: ${key}`);
  const [months, days, seconds, nanos] = [value.months, value.days, value.seconds, value.nanoseconds].map(BigInt);
  return integer(BigInt.asIntN(64, read({ months, days, seconds, nanos })));
}

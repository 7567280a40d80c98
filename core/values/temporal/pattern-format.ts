import { civilDateOf, dayOfWeekOf, epochDayOf, quarterOf } from './calendar.js';
import { formatOffset, padded } from './format.js';
import { type InstantValue, nanosPerSecond } from './instants.js';
import { dayNames, monthNames, nameInStyle, parsePattern, patternError, type PatternPart } from './pattern.js';

type Writer<T> = (subject: T, count: number) => string;

function number<T>(read: (subject: T) => number): Writer<T> {
  return (subject, count) => padded(read(subject), count);
}

function year(read: (epochDay: number) => number): Writer<number> {
  return (day, count) => {
    const [value, digits] = [read(day), Math.abs(read(day))];
    if (count === 2) return padded(digits % 100, 2);
    return (value < 0 ? '-' : count >= 4 && digits >= 10 ** count ? '+' : '') + padded(digits, count);
  };
}

// American weeks start on Sunday, and week 1 is the one that contains the first day of the year or month.
const americanWeekday = (day: number): number => (dayOfWeekOf(day) % 7) + 1;
const saturdayOf = (day: number): number => day + 7 - americanWeekday(day);
const weeksSince = (first: number, day: number): number => (saturdayOf(day) - saturdayOf(first)) / 7 + 1;
const weekYearOf = (day: number): number => civilDateOf(saturdayOf(day)).year;

const month: Writer<number> = (day, count) =>
  count < 3 ? padded(civilDateOf(day).month, count) : nameInStyle(monthNames[civilDateOf(day).month - 1], count);
const dayName: Writer<number> = (day, count) => nameInStyle(dayNames[dayOfWeekOf(day) - 1], count);
const weekday: Writer<number> = (day, count) => (count < 3 ? padded(americanWeekday(day), count) : dayName(day, count));
const quarter: Writer<number> = (day, count) => {
  const value = quarterOf(civilDateOf(day).month);
  if (count === 4) return `${value}${['st', 'nd', 'rd', 'th'][value - 1]} quarter`;
  return count === 3 ? `Q${value}` : padded(value, count % 4);
};

const dateWriters: Readonly<Record<string, Writer<number> | undefined>> = {
  G: (day, count) => {
    const [short, full] = civilDateOf(day).year > 0 ? ['AD', 'Anno Domini'] : ['BC', 'Before Christ'];
    return nameInStyle(count === 4 ? full : short, count);
  },
  u: year((day) => civilDateOf(day).year),
  y: year((day) => Math.max(civilDateOf(day).year, 1 - civilDateOf(day).year)),
  Y: year(weekYearOf),
  D: number((day) => day - epochDayOf(civilDateOf(day).year, 1, 0)),
  d: number((day) => civilDateOf(day).day),
  g: number((day) => day + 40_587),
  w: number((day) => weeksSince(epochDayOf(weekYearOf(day), 1, 1), day)),
  W: number((day) => weeksSince(day - civilDateOf(day).day + 1, day)),
  F: number((day) => Math.ceil(civilDateOf(day).day / 7)),
  ...{ M: month, L: month, Q: quarter, q: quarter, E: dayName, e: weekday, c: weekday },
};

const hourOf = (nanos: number): number => Math.floor(nanos / 3600e9);

function periodOfDay(nanos: number): string {
  const [minute, hour] = [Math.floor(nanos / 60e9), hourOf(nanos)];
  if (minute % 720 === 0) return minute === 0 ? 'midnight' : 'noon';
  if (hour < 6 || hour >= 21) return 'at night';
  return `in the ${hour < 12 ? 'morning' : hour < 18 ? 'afternoon' : 'evening'}`;
}

const timeWriters: Readonly<Record<string, Writer<number> | undefined>> = {
  a: (nanos) => (hourOf(nanos) < 12 ? 'AM' : 'PM'),
  B: periodOfDay,
  H: number(hourOf),
  k: number((nanos) => hourOf(nanos) || 24),
  K: number((nanos) => hourOf(nanos) % 12),
  h: number((nanos) => hourOf(nanos) % 12 || 12),
  m: number((nanos) => Math.floor(nanos / 60e9) % 60),
  s: number((nanos) => Math.floor(nanos / nanosPerSecond) % 60),
  S: (nanos, count) => padded(nanos % nanosPerSecond, 9).slice(0, count),
  A: number((nanos) => Math.floor(nanos / 1e6)),
  n: number((nanos) => nanos % nanosPerSecond),
  N: number((nanos) => nanos),
};

type Zoned = InstantValue & { readonly offsetSeconds: number };

function offset({ offsetSeconds }: Zoned, count: number): string {
  const full = offsetSeconds === 0 ? '+00:00' : formatOffset(offsetSeconds);
  const text = count > 3 ? full : full.slice(0, 6);
  return count === 1 ? text.replace(/:00$|:/, '') : count % 2 === 1 ? text : text.replaceAll(':', '');
}

function gmtOffset({ offsetSeconds }: Zoned, count: number): string {
  const text = offsetSeconds === 0 ? '' : formatOffset(offsetSeconds);
  return `GMT${count === 4 ? text : text.replace(/^(.)0/, '$1').replace(/:00$/, '')}`;
}

const zoneNameFormats = new Map<string, Intl.DateTimeFormat>();

/** America's abbreviations are in one locale's data, and those of Europe, India and Australia in others'. */
function zoneName(value: Zoned, style: Intl.DateTimeFormatOptions['timeZoneName']): string {
  if (value.kind !== 'dateTime' || value.zone === null) return formatOffset(value.offsetSeconds);
  const millis = Math.max(-8e15, Math.min(8e15, Number(value.epochSecond) * 1000));
  let name = '';
  for (const locale of ['en-US', 'en-GB', 'en-IN', 'en-AU']) {
    const key = `${locale} ${style} ${value.zone.toLowerCase()}`;
    if (!zoneNameFormats.has(key))
      zoneNameFormats.set(key, new Intl.DateTimeFormat(locale, { timeZone: value.zone, timeZoneName: style }));
    name = zoneNameFormats.get(key)!.formatToParts(millis).at(-1)!.value;
    if (!style!.startsWith('short') || /^[A-Z]+$/.test(name)) break;
  }
  return name;
}

const zoneWriters: Readonly<Record<string, Writer<Zoned> | undefined>> = {
  V: (value) => (value.kind === 'dateTime' ? value.zone : null) ?? formatOffset(value.offsetSeconds),
  v: (value, count) => zoneName(value, count === 4 ? 'longGeneric' : 'shortGeneric'),
  z: (value, count) => zoneName(value, count === 4 ? 'long' : 'short'),
  O: gmtOffset,
  X: (value, count) => (value.offsetSeconds === 0 ? 'Z' : offset(value, count)),
  x: offset,
  Z: (value, count) =>
    count === 5 ? formatOffset(value.offsetSeconds) : count === 4 ? gmtOffset(value, 4) : offset(value, 2),
};

/** Null if the value lacks a field that the parts ask for. */
function write(value: InstantValue, parts: readonly PatternPart[]): string | null {
  let result = '';
  for (const part of parts) {
    if (part.kind !== 'field') {
      result += part.kind === 'text' ? part.text : (write(value, part.parts) ?? '');
      continue;
    }
    const { letter, count, width } = part;
    if (!(dateWriters[letter] ?? timeWriters[letter] ?? zoneWriters[letter]))
      throw patternError(`'${letter}' is no field`);
    let text = 'epochDay' in value ? dateWriters[letter]?.(value.epochDay, count) : undefined;
    if ('nanoOfDay' in value) text ??= timeWriters[letter]?.(value.nanoOfDay, count);
    if ('offsetSeconds' in value) text ??= zoneWriters[letter]?.(value, count);
    if (text === undefined) return null;
    result += text.padStart(width);
  }
  return result;
}

export function formatByPattern(value: InstantValue, pattern: string): string {
  const text = write(value, parsePattern(pattern));
  if (text === null) throw patternError(`\`${pattern}\` asks for a field that this type of value lacks`);
  return text;
}

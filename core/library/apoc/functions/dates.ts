import { Refusal } from '../../../callables/index.js';
import {
  civilDateOf,
  dateTimeAtLocal,
  dateTimeOfMillis,
  DateValue,
  dayOfWeekOf,
  durationComponent,
  DurationValue,
  epochDayOf,
  epochMillisOf,
  float,
  formatFraction,
  formatOffset,
  instantComponent,
  instantOf,
  type InstantValue,
  integer,
  type IntegerValue,
  inZone,
  isInstant,
  isNumber,
  LocalDateTimeValue,
  type MapValue,
  nanosPerSecond,
  padded,
  parseZone,
  type PatternReading,
  readByPattern,
  scalarText,
  toDouble,
  typeNameOf,
  type Value,
  type Zone,
} from '../../../values/index.js';
import { addToSum } from '../../cypher/sums.js';
import { formatAs, patternNamed, readAs } from '../java/named-formats.js';
import { legacyZone, SimpleDateFormat } from '../java/simple-date-format.js';
import { javaText, longOf } from '../java/text.js';
import { Library } from './library.js';

const library = new Library('apoc');
export const apocDates = library.definitions;

const defaultPattern = 'yyyy-MM-dd HH:mm:ss';
const millisPerYear = 365 * 86_400_000;

function byNames<T>(table: Readonly<Record<string, T>>): ReadonlyMap<string, T> {
  return new Map(Object.entries(table).flatMap(([names, value]) => names.split(' ').map((name) => [name, value])));
}

const millisByUnit = byNames({
  'ms milli millis millisecond milliseconds': 1,
  's second seconds': 1000,
  'm minute minutes': 60_000,
  'h hour hours': 3_600_000,
  'd day days': 86_400_000,
});
const componentsByUnit = byNames({
  'ms milli millis millisecond milliseconds': 'millisecond',
  's second seconds': 'second',
  'm minute minutes': 'minute',
  'h hour hours': 'hour',
  'd day days': 'day',
  'w weekday weekdays': 'dayOfWeek',
  'month months': 'month',
  'year years': 'year',
});

type Unit = string | null;

function inUnit<T>(table: ReadonlyMap<string, T>, unit: string): T {
  const value = table.get(unit.toLowerCase());
  if (value === undefined) throw new Refusal(`'${unit}' is none of the units ${[...table.keys()].join(', ')}`);
  return value;
}

/** As in Java, a result beyond 64 bits is the nearest that fits. */
function convert(time: IntegerValue, from: Unit, to: Unit): IntegerValue {
  const [size, newSize] = [inUnit(millisByUnit, from ?? 'ms'), inUnit(millisByUnit, to ?? 'ms')];
  const millis = Number(time) * size;
  if (Number.isSafeInteger(millis)) return (millis - (millis % newSize)) / newSize + 0;
  const exact = (BigInt(time) * BigInt(size)) / BigInt(newSize);
  return BigInt.asIntN(64, exact) === exact ? integer(exact) : longOf(float(Number(exact)));
}

const zonesByName = new Map<string, Zone>();

function zoneFor(name: string): Zone {
  if (zonesByName.size >= 256) zonesByName.clear();
  if (!zonesByName.has(name)) zonesByName.set(name, legacyZone(name));
  return zonesByName.get(name)!;
}

/** Unlike `zoneFor`, this refuses a name that it does not know. */
function strictZone(name: string): Zone {
  return /^(?:GMT|UTC)[+-]/.test(name) ? zoneFor(`GMT${name.slice(3)}`) : parseZone(name);
}

function format(time: IntegerValue, unit: string, pattern: string, zone: string): string {
  const instant = dateTimeOfMillis(Number(convert(time, unit, 'ms')), zoneFor(zone));
  return SimpleDateFormat.of(pattern || defaultPattern).format(instant);
}

function parseMillis(text: string, pattern: string, zone: string): IntegerValue {
  return SimpleDateFormat.of(pattern || defaultPattern).parse(text, zoneFor(zone));
}

/** The most that a reading holds. Null if it has neither a whole date nor a time. */
function instantRead({ day, nanos, offset, zone }: PatternReading): InstantValue | null {
  const given = offset ?? zone;
  if (day === null)
    return nanos === null ? null : instantOf(given === undefined ? 'localTime' : 'time', 0, nanos, given ?? 0, 0);
  if (nanos === null) return new DateValue(day);
  return given === undefined
    ? new LocalDateTimeValue(day, nanos)
    : inZone(dateTimeAtLocal(day, nanos, given), zone ?? given);
}

function convertFormat(text: string, from: string, to: string): string | null {
  if (text === '') return null;
  const reading = readAs(text, from);
  const { y, M } = reading.numbers;
  const asksFor = (letters: RegExp): boolean => letters.test(patternNamed(to).replace(/'[^']*'/g, ''));
  // A year, or a year and a month, is enough for a pattern that asks for no more.
  const isEnough = y !== undefined && !asksFor(M === undefined ? /[^\Wyu]/ : /[^\WyuML]/);
  const instant = instantRead(reading) ?? (isEnough ? new DateValue(epochDayOf(y, M ?? 1, 1)) : null);
  if (instant === null)
    throw new Refusal(`'${text}' has too few fields for the format '${to}'`, 'java.time.DateTimeException');
  return formatAs(instant, to);
}

function fieldsOf(text: string | null, pattern: string): MapValue {
  if (text === null) return new Map();
  const { day, nanos, zone, numbers } = readByPattern(text, pattern || defaultPattern);
  const date = day === null ? { year: numbers.y, month: numbers.M, day: numbers.d } : civilDateOf(day);
  const second = Math.floor((nanos ?? 0) / nanosPerSecond);
  const fields = {
    ...{ years: date.year, months: date.month, days: date.day, weekdays: day === null ? numbers.E : dayOfWeekOf(day) },
    ...(nanos !== null && {
      hours: Math.floor(second / 3600),
      minutes: Math.floor(second / 60) % 60,
      seconds: second % 60,
    }),
    zoneid: typeof zone === 'number' ? formatOffset(zone) : (zone ?? 'UTC'),
  };
  return new Map(Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));
}

const durationComponents = byNames({
  'y Y u': 'years',
  'q Q': 'quartersOfYear',
  'M L': 'monthsOfYear',
  'w W': 'weeks',
  'd D': 'days',
  'h H k K': 'hours',
  m: 'minutesOfHour',
  s: 'secondsOfMinute',
  'S n': 'nanosecondsOfSecond',
  A: 'milliseconds',
  N: 'nanoseconds',
});
const durationForms = byNames({
  'iso_time iso_local_time': 'HH:mm:ss',
  'iso_date iso_local_date': 'yyyy-MM-dd',
  'iso_date_time iso_local_date_time': "yyyy-MM-dd'T'HH:mm:ss",
  iso_ordinal_date: 'yyyy-DDD',
  iso_week_date: "yyyy-'W'ww-e",
  basic_iso_date: 'yyyyMMdd',
  date_time_no_millis: "yyy-MM-dd'T'HH:mm:ssZZ",
});

function formatDurationAs(value: Value, form: string): string {
  if (!(value instanceof DurationValue)) throw new Refusal(`Expected a DURATION, but got ${typeNameOf(value)}`);
  const iso = durationForms.get(form.toLowerCase());
  // A duration has no offset, so APOC takes the ISO names that need one for patterns.
  const pattern = iso ?? (/^iso_/i.test(form) ? form : patternNamed(form));
  const text = pattern.replace(/'([^']*)'|([a-zA-Z])\2*/g, (run, quoted?: string) => {
    const component = durationComponents.get(run[0]);
    if (component === undefined) return quoted ?? run;
    const amount = durationComponent(value, component);
    return component === 'nanosecondsOfSecond' ? padded(amount, 9).slice(0, run.length) : padded(amount, run.length);
  });
  return iso?.endsWith('ss') ? text + formatFraction(value.nanoseconds) : text;
}

const options = `unit = "ms" :: STRING, format = "${defaultPattern}" :: STRING, timezone = "" :: STRING`;
library.add(`date.format(time :: INTEGER, ${options}) :: STRING`, 'A time since 1970 as text.', format);
library.add(
  `date.parse(time :: STRING, ${options}) :: INTEGER`,
  'A text as a time since 1970.',
  (text: string, unit: string, pattern: string, zone: string) =>
    text.trim() === '' ? null : convert(parseMillis(text, pattern, zone), 'ms', unit),
);
library.add(
  'date.convert(time :: INTEGER, unit? :: STRING, toUnit? :: STRING) :: INTEGER',
  'A time in another unit.',
  convert,
);
library.add(
  'date.add(time :: INTEGER, unit? :: STRING, addValue :: INTEGER, addUnit? :: STRING) :: INTEGER',
  'Adds an amount in one unit to a time in another.',
  (time: IntegerValue, unit: Unit, amount: IntegerValue, amountUnit: Unit) =>
    addToSum(time, convert(amount, amountUnit, unit)),
);
library.add(
  'date.convertFormat(temporal :: STRING, currentFormat :: STRING, convertTo = "yyyy-MM-dd" :: STRING) :: STRING',
  'A date or time in another format: a pattern, or a name such as iso_offset_date_time.',
  convertFormat,
);
library.add(
  'date.toISO8601(time :: INTEGER, unit = "ms" :: STRING) :: STRING',
  'A time since 1970 in ISO 8601.',
  (time: IntegerValue, unit: string) => format(time, unit, "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", ''),
);
library.add(
  'date.fromISO8601(time :: STRING) :: INTEGER',
  'A date and time with an offset, in ISO 8601, as milliseconds since 1970.',
  (text: string) => {
    const { day, nanos, offset } = readAs(text, 'iso_instant');
    return epochMillisOf(dateTimeAtLocal(day!, nanos!, offset!));
  },
);
library.add(
  'date.field(time :: INTEGER, unit = "d" :: STRING, timezone = "UTC" :: STRING) :: INTEGER',
  'One field, such as the month, of a time in milliseconds since 1970.',
  (time: IntegerValue, unit: string, zone: string) =>
    instantComponent(dateTimeOfMillis(Number(time), strictZone(zone)), inUnit(componentsByUnit, unit)),
);
library.add(
  `date.fields(date? :: STRING, pattern = "${defaultPattern}" :: STRING) :: MAP`,
  'The fields that a text has, such as `years` and `hours`.',
  fieldsOf,
);
library.add(
  `date.toYears(value :: ANY, format = "${defaultPattern}" :: STRING) :: FLOAT`,
  'Milliseconds as years of 365 days, or a date as a year with a fraction.',
  (value: Value, pattern: string) =>
    float(
      isNumber(value)
        ? toDouble(longOf(value)) / millisPerYear
        : 1970 + Number(parseMillis(scalarText(value) ?? '', pattern, 'UTC')) / millisPerYear,
    ),
);
library.add('date.systemTimezone() :: STRING', 'The zone of temporal functions that name none.', () => 'UTC');
library.add('date.currentTimestamp() :: INTEGER', 'Milliseconds since 1970, at this very moment.', () => Date.now(), {
  random: true,
});

library.addWithEnvironment(
  'temporal.format(temporal :: ANY, format = "yyyy-MM-dd" :: STRING) :: STRING',
  'A temporal value as text, by a pattern or a name such as iso_date.',
  (environment, value: Value, form: string) => {
    if (value instanceof DurationValue) return formatDurationAs(value, form);
    return isInstant(value) ? formatAs(value, form) : javaText(environment, value);
  },
);
library.add(
  'temporal.formatDuration(input :: ANY, format :: STRING) :: STRING',
  'A duration as text, by a pattern or a name.',
  formatDurationAs,
);
library.add(
  `temporal.toZonedTemporal(time :: STRING, format = "${defaultPattern}" :: STRING, timezone = "UTC" :: STRING) :: ZONED DATETIME`,
  'Reads a text, as `apoc.date.parse` does, as a time in a zone.',
  (text: string, pattern: string, zone: string) =>
    text.trim() === '' ? null : dateTimeOfMillis(Number(parseMillis(text, pattern, zone)), strictZone(zone)),
);

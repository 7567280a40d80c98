import { Refusal } from '../../../callables/index.js';
import { DatabaseError } from '../../../errors/index.js';
import * as values from '../../../values/index.js';
import type { DateTimeValue, InstantValue, IntegerValue, Value } from '../../../values/index.js';
import { Library } from './library.js';

export const apocDates = new Library();

const millisByUnit: readonly [RegExp, bigint][] = [
  [/^(ms|millis?|milliseconds?)$/, 1n],
  [/^(s|seconds?)$/, 1000n],
  [/^(m|minutes?)$/, 60_000n],
  [/^(h|hours?)$/, 3_600_000n],
  [/^(d|days?)$/, 86_400_000n],
];

function unitMillis(unit: string): bigint {
  const size = millisByUnit.find(([form]) => form.test(unit.toLowerCase()))?.[1];
  if (size === undefined) throw new Refusal(`The unit: ${unit} is not correct`);
  return size;
}

function convert(time: IntegerValue, from: string, to: string): IntegerValue {
  return values.checkedInteger((BigInt(time) * unitMillis(from)) / unitMillis(to));
}

/** Turns the language's errors about a text, a pattern or a zone into APOC's. */
function refusing<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof DatabaseError ? new Refusal(error.message) : error;
  }
}

function zoneNamed(name: string): values.Zone {
  return values.parseZone(name.replace(/^(?:GMT|UTC)(?=[+-])/, '') || 'UTC');
}

function instantAt(time: IntegerValue, unit: string, zone: string): DateTimeValue {
  return values.dateTimeOfMillis(Number(convert(time, unit, 'ms')), zoneNamed(zone));
}

const namedPatterns = new Map([
  ['basic_date', 'yyyyMMdd'],
  ['basic_iso_date', 'yyyyMMdd'],
  ['basic_date_time', "yyyyMMdd'T'HHmmss.SSSXX"],
  ['date', 'yyyy-MM-dd'],
  ['iso_date', 'yyyy-MM-dd'],
  ['iso_local_date', 'yyyy-MM-dd'],
  ['year_month_day', 'yyyy-MM-dd'],
  ['year_month', 'yyyy-MM'],
  ['date_time', "yyyy-MM-dd'T'HH:mm:ss.SSSXXX"],
  ['date_time_no_millis', "yyyy-MM-dd'T'HH:mm:ssXXX"],
  ['date_hour_minute_second', "yyyy-MM-dd'T'HH:mm:ss"],
  ['hour_minute_second', 'HH:mm:ss'],
  ['rfc_1123_date_time', "EEE, d MMM yyyy HH:mm:ss 'GMT'"],
]);

/** The forms whose fraction of a second has as many digits as it needs, which no pattern can say. */
const isoForms = new Map<string, (value: DateTimeValue) => InstantValue>([
  ['iso_zoned_date_time', (value) => value],
  ['iso_date_time', (value) => value],
  ['iso_offset_date_time', (value) => values.inZone(value, value.offsetSeconds)],
  ['iso_instant', (value) => values.inZone(value, 0)],
  ['iso_local_date_time', (value) => values.narrowed('localDateTime', value)],
  ['iso_local_time', (value) => values.narrowed('localTime', value)],
]);

function formatAs(value: InstantValue, form: string): string {
  const iso = isoForms.get(form.toLowerCase());
  if (iso !== undefined) return values.formatInstant(value.kind === 'dateTime' ? iso(value) : value);
  return values.formatByPattern(value, namedPatterns.get(form.toLowerCase()) ?? form);
}

function parseAs(text: string, form: string, zone: values.Zone): DateTimeValue {
  if (isoForms.has(form.toLowerCase())) return values.parseDateTime(text, zone);
  const pattern = namedPatterns.get(form.toLowerCase()) ?? form;
  return values.parseByPattern('dateTime', text, pattern, { zone, lenient: true }) as DateTimeValue;
}

function add<Arguments extends Value[]>(
  signature: string,
  description: string,
  compute: (...args: Arguments) => Value,
): void {
  apocDates.add<Arguments>(`apoc.${signature}`, description, (_, ...args) => refusing(() => compute(...args)));
}

const options = 'unit = "ms" :: STRING, format = "yyyy-MM-dd HH:mm:ss" :: STRING, timezone = "" :: STRING';

add(
  `date.format(time :: INTEGER, ${options}) :: STRING`,
  'A time since 1970 as text.',
  (time: IntegerValue, unit: string, form: string, zone: string) => formatAs(instantAt(time, unit, zone), form),
);
add(
  `date.parse(time :: STRING, ${options}) :: INTEGER`,
  'A text as a time since 1970.',
  (text: string, unit: string, form: string, zone: string) =>
    text.trim() === '' ? null : convert(values.epochMillisOf(parseAs(text, form, zoneNamed(zone))), 'ms', unit),
);
add('date.convert(time :: INTEGER, unit :: STRING, toUnit :: STRING) :: INTEGER', 'A time in another unit.', convert);
add(
  'date.add(time :: INTEGER, unit :: STRING, addValue :: INTEGER, addUnit :: STRING) :: INTEGER',
  'Adds an amount in one unit to a time in another.',
  (time: IntegerValue, unit: string, amount: IntegerValue, amountUnit: string) =>
    values.checkedInteger(BigInt(time) + BigInt(convert(amount, amountUnit, unit))),
);
add(
  'date.convertFormat(temporal :: STRING, currentFormat :: STRING, convertTo = "yyyy-MM-dd" :: STRING) :: STRING',
  'A date and time in another format: a pattern, or a name such as iso_offset_date_time.',
  (text: string, from: string, to: string) => (text === '' ? null : formatAs(parseAs(text, from, 0), to)),
);
add(
  'date.toISO8601(time :: INTEGER, unit = "ms" :: STRING) :: STRING',
  'A time since 1970 in ISO 8601.',
  (time: IntegerValue, unit: string) => formatAs(instantAt(time, unit, ''), 'date_time'),
);
add('date.fromISO8601(time :: STRING) :: INTEGER', 'A text in ISO 8601 as milliseconds since 1970.', (text: string) =>
  values.epochMillisOf(values.parseDateTime(text)),
);
add(
  'date.field(time :: INTEGER, unit = "d" :: STRING, timezone = "UTC" :: STRING) :: INTEGER',
  'One field, such as the month, of a time in milliseconds since 1970.',
  (time: IntegerValue, unit: string, zone: string) => {
    const short = {
      ms: 'millisecond',
      millis: 'millisecond',
      s: 'second',
      m: 'minute',
      h: 'hour',
      d: 'day',
      w: 'week',
    };
    const name = new Map(Object.entries(short)).get(unit.toLowerCase()) ?? unit.replace(/s$/, '');
    return values.instantComponent(instantAt(time, 'ms', zone), name);
  },
);
add('date.systemTimezone() :: STRING', 'The zone of temporal functions that name none.', () => 'UTC');
add(
  'temporal.format(temporal :: ANY, format = "yyyy-MM-dd" :: STRING) :: STRING',
  'A temporal value as text, by a pattern or a name such as iso_date.',
  (value: Value, form: string) => {
    if (value instanceof values.DurationValue) return values.formatDurationByPattern(value, form);
    if (values.isInstant(value)) return formatAs(value, form);
    throw new Refusal(`Expected a temporal value, but got ${values.typeNameOf(value)}`);
  },
);
apocDates.add(
  'apoc.date.currentTimestamp() :: INTEGER',
  'Milliseconds since 1970, at this very moment.',
  () => Date.now(),
  { random: true },
);

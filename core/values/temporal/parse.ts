import { argumentError, DatabaseError } from '../../errors/index.js';
import { digitsAt } from '../digits.js';
import { approximateDuration } from './arithmetic.js';
import { daysInMonth, epochDayOf, weekDateOf } from './calendar.js';
import { duration, type DurationValue } from './duration.js';
import { checkField, dateTimeAtLocal } from './factories.js';
import { type Fields, resolveDate, resolveTime } from './fields.js';
import { DateTimeValue, DateValue, LocalDateTimeValue, LocalTimeValue, nanosPerSecond, TimeValue } from './instants.js';
import { offsetSecondsMax, type Zone, zoneNamed } from './zones.js';

// ISO 8601, with or without separators, and Cypher's quarter dates.

const usualDateLength = 10;
const compactDate = /^(\d{4})(?:(\d\d)(\d\d)?|W(\d\d)(\d)?|Q(\d)(\d\d)?|(\d{3}))?$/i;
const separatedDate =
  /^(\d{4}|[+-]\d{1,9})(?:-(\d\d|\d(?=-))(?:-(\d\d?))?|-?W(\d\d?)(?:-(\d))?|-?Q(\d)(?:-(\d\d?))?|-(\d{3}))?$/i;
const compactTime = /^(\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d{1,9}))?)?)?$/;
const separatedTime = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,](\d{1,9}))?)?)?$/;
const offsetForm = /^([+-])(\d\d)(?::?(\d\d)(?::(\d\d))?)?$/;
const zonedTimeForm = /^([\d:.,]+)(Z|[+-][\d:]+)?(?:\[([\w~./+: -]+)\])?$/i;

export function unparsableError(text: string, type: string): DatabaseError {
  const message = `Text cannot be parsed to a ${type}\n"${text.slice(0, 200)}"\n ^`;
  return new DatabaseError('Neo.ClientError.Statement.SyntaxError', message, { gqlStatus: '22007' });
}

function optionalNumber(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : Number(digits);
}

function nanosOfFraction(digits: string | undefined): number {
  return Number((digits ?? '').padEnd(9, '0'));
}

/** A valid `2020-01-31` at the start of the text, the form that nearly all dates have. */
function readUsualDate(text: string): number | null {
  if (text.length < usualDateLength || text[4] !== '-' || text[7] !== '-') return null;
  const year = digitsAt(text, 0, 4);
  const month = digitsAt(text, 5, 7);
  const day = digitsAt(text, 8, 10);
  const isValid = year >= 0 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return isValid ? epochDayOf(year, month, day) : null;
}

/** A valid `23:59:59` between two places, with or without a fraction. */
function readUsualTime(text: string, from: number, to: number): number | null {
  const length = to - from;
  if (length < 8 || length > 18 || text[from + 2] !== ':' || text[from + 5] !== ':') return null;
  if (length > 8 && text[from + 8] !== '.') return null;
  const hour = digitsAt(text, from, from + 2);
  const minute = digitsAt(text, from + 3, from + 5);
  const second = digitsAt(text, from + 6, from + 8);
  let nanos = length === 8 ? 0 : digitsAt(text, from + 9, to);
  for (let digit = length; digit < 18; digit++) nanos *= 10;
  const isValid = Math.min(hour, minute, second, nanos) >= 0 && hour < 24 && minute < 60 && second < 60;
  return isValid ? (hour * 3600 + minute * 60 + second) * nanosPerSecond + nanos : null;
}

/** A valid `2020-01-31T23:59:59Z`, with or without a fraction. */
function readUsualDateTime(text: string): DateTimeValue | null {
  if (text[usualDateLength] !== 'T' || text[text.length - 1] !== 'Z') return null;
  const epochDay = readUsualDate(text);
  const nanoOfDay = readUsualTime(text, usualDateLength + 1, text.length - 1);
  return epochDay === null || nanoOfDay === null ? null : new DateTimeValue(epochDay, nanoOfDay, 0, null);
}

const readDate = (text: string): number | null =>
  (text.length === usualDateLength ? readUsualDate(text) : null) ?? readAnyDate(text);
const readTime = (text: string): number | null => readUsualTime(text, 0, text.length) ?? readAnyTime(text);

function readAnyDate(text: string): number | null {
  const match = separatedDate.exec(text) ?? compactDate.exec(text);
  if (match === null) return null;
  const [year, month, day, week, dayOfWeek, quarter, dayOfQuarter, ordinalDay] = match.slice(1).map(optionalNumber);
  if (day !== undefined && day <= 31 && month! <= 12 && day > daysInMonth(year!, month!)) return null;
  const epochDay = resolveDate({ year, month, day, week, dayOfWeek, quarter, dayOfQuarter, ordinalDay }, null);
  if (week === 53 && weekDateOf(epochDay).week !== 53) throw argumentError(`Year ${year} does not contain 53 weeks.`);
  return epochDay;
}

function readAnyTime(text: string): number | null {
  const match = separatedTime.exec(text) ?? compactTime.exec(text);
  if (match === null) return null;
  const [hour, minute, second] = match.slice(1, 4).map(optionalNumber);
  const fields: Fields = { hour, minute, second, nanosecond: nanosOfFraction(match[4]) };
  return resolveTime(fields, 0);
}

function readOffset(text: string): number | null {
  if (text === 'Z' || text === 'z') return 0;
  const match = offsetForm.exec(text);
  if (match === null) return null;
  const [hours, minutes, seconds] = match.slice(2).map((digits) => Number(digits ?? 0));
  const total = hours * 3600 + checkField('the zone offset minutes', minutes, 0, 59) * 60 + seconds;
  checkField('the zone offset in seconds', total, 0, offsetSecondsMax);
  return match[1] === '+' ? total : 0 - total;
}

/** Row after row names the same zone. */
let lastParsed: { readonly text: string; readonly zone: Zone } | null = null;

/** An offset such as `+01:00`, or a zone's name, in which a space may stand for an underscore. */
export function parseZone(text: string): Zone {
  if (lastParsed?.text !== text) lastParsed = { text, zone: readZone(text) };
  return lastParsed.zone;
}

function readZone(text: string): Zone {
  const offset = readOffset(text);
  if (offset !== null) return offset;
  try {
    return zoneNamed(text.replaceAll(' ', '_'));
  } catch (error) {
    throw error instanceof DatabaseError ? unparsableError(text, 'time zone') : error;
  }
}

export function parseDate(text: string): DateValue {
  const epochDay = readDate(text);
  if (epochDay === null) throw unparsableError(text, 'Date');
  return new DateValue(epochDay);
}

export function parseLocalTime(text: string): LocalTimeValue {
  const nanoOfDay = readTime(text.replace(/^T/i, ''));
  if (nanoOfDay === null) throw unparsableError(text, 'LocalTime');
  return new LocalTimeValue(nanoOfDay);
}

export function parseTime(text: string, defaultOffsetSeconds: number = 0): TimeValue {
  const [, clock = '', offsetText, zone] = zonedTimeForm.exec(text.replace(/^T/i, '')) ?? [];
  if (zone !== undefined)
    throw argumentError(`A time without a date takes an offset, and no named zone such as [${zone}].`);
  const [nanoOfDay, offset] = [
    readTime(clock),
    offsetText === undefined ? defaultOffsetSeconds : readOffset(offsetText),
  ];
  if (nanoOfDay === null || offset === null) throw unparsableError(text, 'Time');
  return new TimeValue(nanoOfDay, offset);
}

function splitAtTime(text: string): [date: string, time: string] {
  const at = text.search(/T/i);
  return at < 0 ? [text, '00'] : [text.slice(0, at), text.slice(at + 1)];
}

export function parseLocalDateTime(text: string): LocalDateTimeValue {
  const [date, time] = splitAtTime(text);
  const [epochDay, nanoOfDay] = [readDate(date), readTime(time)];
  if (epochDay === null || nanoOfDay === null) throw unparsableError(text, 'LocalDateTime');
  return new LocalDateTimeValue(epochDay, nanoOfDay);
}

export function parseDateTime(text: string, defaultZone: Zone = 0): DateTimeValue {
  return readUsualDateTime(text) ?? parseAnyDateTime(text, defaultZone);
}

function parseAnyDateTime(text: string, defaultZone: Zone): DateTimeValue {
  const [date, time] = splitAtTime(text);
  const [, clock = '', offsetText, zoneName] = zonedTimeForm.exec(time) ?? [];
  const [epochDay, nanoOfDay] = [readDate(date), readTime(clock)];
  const offset = offsetText === undefined ? undefined : readOffset(offsetText);
  if (epochDay === null || nanoOfDay === null || offset === null) throw unparsableError(text, 'DateTime');
  const zone = zoneName === undefined ? (offset ?? defaultZone) : parseZone(zoneName);
  const value = dateTimeAtLocal(epochDay, nanoOfDay, zone, offset);
  if (offset !== undefined && value.offsetSeconds !== offset) {
    throw argumentError(`Timezone and offset do not match: ${text}`);
  }
  return value;
}

const amount = String.raw`([-+]?\d{1,30}(?:[.,]\d{1,30})?)`;
const unitDuration = new RegExp(
  `^(?:${amount}Y)?(?:${amount}M)?(?:${amount}W)?(?:${amount}D)?` +
    String.raw`(?:T(?=.)(?:${amount}H)?(?:${amount}M)?(?:([-+]?\d{1,30})(?:[.,](\d{1,9}))?S)?)?$`,
  'i',
);
const calendarDuration =
  /^(?:(\d{4})(?:-(\d\d)-(\d\d)|(\d\d)(\d\d)))?(?:T(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d{1,9}))?)?)?)?$/i;

/** `P1Y2M3W4DT5H6M7.8S`, whose last amount may have a fraction, or `P0001-02-03T04:05:06.7`. */
export function parseDuration(text: string): DurationValue {
  const [, sign, body] = /^([-+]?)P(.+)$/i.exec(text) ?? [];
  const value = body === undefined ? null : (readUnitDuration(body, sign === '-') ?? readCalendarDuration(body, sign));
  if (value === null) throw unparsableError(text, 'Duration');
  return value;
}

function readUnitDuration(body: string, negative: boolean): DurationValue | null {
  const match = unitDuration.exec(body);
  if (match === null) return null;
  const amounts: (string | undefined)[] = match.slice(1, 8);
  const fractional = amounts.findIndex((part) => part !== undefined && /[.,]/.test(part));
  if (fractional >= 0) {
    if (amounts.slice(fractional + 1).some((part) => part !== undefined)) return null;
    const [years, months, weeks, days, hours, minutes] = amounts.map(
      (part) => Number((part ?? '0').replace(',', '.')) * (negative ? -1 : 1),
    );
    return approximateDuration(years * 12 + months, weeks * 7 + days, hours * 3600 + minutes * 60, 0);
  }
  const sign = negative ? -1n : 1n;
  const [years, months, weeks, days, hours, minutes, seconds] = amounts.map((part) => BigInt(part ?? 0) * sign);
  const nanos = BigInt(nanosOfFraction(match[8])) * (match[7]?.startsWith('-') ? -sign : sign);
  return duration(years * 12n + months, weeks * 7n + days, hours * 3600n + minutes * 60n + seconds, nanos);
}

function readCalendarDuration(body: string, signText: string): DurationValue | null {
  const match = calendarDuration.exec(body);
  if (match === null) return null;
  const parts = [match[1], match[2] ?? match[4], match[3] ?? match[5], match[6], match[7], match[8]];
  const [years, months, days, hours, minutes, seconds] = parts.map((digits) => Number(digits ?? 0));
  checkField('months', months, 0, 12);
  checkField('days', days, 0, 31);
  const time = checkField('hours', hours, 0, 24) * 3600 + checkField('minutes', minutes, 0, 60) * 60;
  const sign = signText === '-' ? -1 : 1;
  const allSeconds = time + checkField('seconds', seconds, 0, 60);
  return duration(sign * (years * 12 + months), sign * days, sign * allSeconds, sign * nanosOfFraction(match[9]));
}

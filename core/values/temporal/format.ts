import { civilDateOf } from './calendar.js';
import type { DurationValue } from './duration.js';
import { type InstantValue, nanosPerSecond } from './instants.js';

export function padded(value: number | bigint, width: number): string {
  return String(value).padStart(width, '0');
}

const [hyphen, colon] = ['-'.charCodeAt(0), ':'.charCodeAt(0)];

/** The character for a decimal place of a number. One call of `fromCharCode` is quicker than joining pieces. */
const digit = (value: number, place: number): number => 48 + (((value / place) | 0) % 10);

export function formatDate(epochDay: number): string {
  const { year, month, day } = civilDateOf(epochDay);
  const size = Math.abs(year);
  const text = String.fromCharCode(
    digit(size, 1000),
    digit(size, 100),
    digit(size, 10),
    digit(size, 1),
    hyphen,
    digit(month, 10),
    digit(month, 1),
    hyphen,
    digit(day, 10),
    digit(day, 1),
  );
  return year >= 0 && year <= 9999 ? text : `${year < 0 ? '-' : '+'}${Math.floor(size / 10_000) || ''}${text}`;
}

/** `.5` for half a second; nothing for none. */
export function formatFraction(nanos: number | bigint): string {
  let digits = Number(nanos) | 0;
  if (digits === 0) return '';
  let width = 9;
  for (; digits % 10 === 0; width--) digits = (digits / 10) | 0;
  return `.${padded(digits, width)}`;
}

export function formatTime(nanoOfDay: number): string {
  const secondOfDay = Math.floor(nanoOfDay / nanosPerSecond) | 0;
  const [hour, minute, second] = [(secondOfDay / 3600) | 0, ((secondOfDay / 60) | 0) % 60, secondOfDay % 60];
  const clock = String.fromCharCode(
    digit(hour, 10),
    digit(hour, 1),
    colon,
    digit(minute, 10),
    digit(minute, 1),
    colon,
    digit(second, 10),
    digit(second, 1),
  );
  return clock + formatFraction(nanoOfDay - secondOfDay * nanosPerSecond);
}

export function formatOffset(offsetSeconds: number): string {
  if (offsetSeconds === 0) return 'Z';
  const clock = formatTime(Math.abs(offsetSeconds) * nanosPerSecond);
  return (offsetSeconds < 0 ? '-' : '+') + (offsetSeconds % 60 === 0 ? clock.slice(0, 5) : clock);
}

/** ISO 8601, as `toString` gives it. */
export function formatInstant(value: InstantValue): string {
  switch (value.kind) {
    case 'date':
      return formatDate(value.epochDay);
    case 'localTime':
      return formatTime(value.nanoOfDay);
    case 'time':
      return formatTime(value.nanoOfDay) + formatOffset(value.offsetSeconds);
    case 'localDateTime':
      return `${formatDate(value.epochDay)}T${formatTime(value.nanoOfDay)}`;
    case 'dateTime': {
      const zone = formatOffset(value.offsetSeconds) + (value.zone === null ? '' : `[${value.zone}]`);
      return `${formatDate(value.epochDay)}T${formatTime(value.nanoOfDay)}${zone}`;
    }
  }
}

export function formatDuration(value: DurationValue): string {
  const part = (amount: bigint, unit: string): string => (amount === 0n ? '' : `${amount}${unit}`);
  const months = BigInt(value.months);
  const date = part(months / 12n, 'Y') + part(months % 12n, 'M') + part(BigInt(value.days), 'D');
  const nanos = value.timeNanos;
  const minutes = nanos / 60_000_000_000n;
  const rest = Math.abs(Number(nanos % 60_000_000_000n));
  const seconds = `${nanos < 0n ? '-' : ''}${Math.floor(rest / nanosPerSecond)}${formatFraction(rest % nanosPerSecond)}S`;
  const time = part(minutes / 60n, 'H') + part(minutes % 60n, 'M') + (rest === 0 ? '' : seconds);
  return time === '' && date !== '' ? `P${date}` : `P${date}T${time || '0S'}`;
}

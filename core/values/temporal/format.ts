import { civilDateOf } from './calendar.js';
import type { DurationValue } from './duration.js';
import { type InstantValue, nanosPerSecond } from './instants.js';

export function padded(value: number | bigint, width: number): string {
  return String(value).padStart(width, '0');
}

const twoDigits = Array.from({ length: 100 }, (_, value) => padded(value, 2));

export function formatDate(epochDay: number): string {
  const { year, month, day } = civilDateOf(epochDay);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${padded(Math.abs(year), 4)}-${twoDigits[month]}-${twoDigits[day]}`;
}

/** `.5` for half a second; nothing for none. */
export function formatFraction(nanos: number | bigint): string {
  let digits = Number(nanos);
  if (digits === 0) return '';
  let width = 9;
  for (; digits % 10 === 0; width--) digits /= 10;
  return `.${padded(digits, width)}`;
}

export function formatTime(nanoOfDay: number): string {
  const second = Math.floor(nanoOfDay / nanosPerSecond);
  const minute = Math.floor(second / 60);
  const clock = `${twoDigits[Math.floor(minute / 60)]}:${twoDigits[minute % 60]}:${twoDigits[second % 60]}`;
  return clock + formatFraction(nanoOfDay % nanosPerSecond);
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

import { argumentError, arithmeticError } from '../../errors/index.js';
import { isInteger, type NumberValue, toDouble } from '../value.js';
import { addMonths, epochDayMax, epochDayMin, floorMod, yearMax } from './calendar.js';
import { duration, type DurationValue, secondsPerMonth } from './duration.js';
import { dateTimeAtInstant, dateTimeAtLocal, zoneOf } from './factories.js';
import {
  type DateTimeValue,
  DateValue,
  type InstantValue,
  LocalDateTimeValue,
  LocalTimeValue,
  nanosPerDay,
  nanosPerSecond,
  secondsPerDay,
  TimeValue,
} from './instants.js';

type Sign = 1 | -1;

function inRange(epochDay: number): number {
  if (epochDay >= epochDayMin && epochDay <= epochDayMax) return epochDay;
  throw arithmeticError(`Invalid value for Year: the result is not between the years ${-yearMax} and ${yearMax}`);
}

/** A duration's seconds as whole days, rounded towards zero, and the nanoseconds that remain. */
function splitTime({ seconds, nanoseconds }: DurationValue, sign: Sign): [days: number, nanos: number] {
  const rest = typeof seconds === 'number' ? seconds % secondsPerDay : Number(seconds % 86_400n);
  const days = Math.round((Number(seconds) - rest) / secondsPerDay);
  return [sign * days, sign * (rest * nanosPerSecond + nanoseconds)];
}

/** Months first, then days, then seconds. A date ignores what is less than a day; a time, months and days. */
export function addDuration(instant: InstantValue, amount: DurationValue, sign: Sign): InstantValue {
  const [timeDays, nanos] = splitTime(amount, sign);
  if (instant.kind === 'localTime') return new LocalTimeValue(floorMod(instant.nanoOfDay + nanos, nanosPerDay));
  if (instant.kind === 'time') {
    return new TimeValue(floorMod(instant.nanoOfDay + nanos, nanosPerDay), instant.offsetSeconds);
  }
  const afterMonths = inRange(addMonths(instant.epochDay, sign * Number(amount.months)));
  const days = sign * Number(amount.days);
  if (instant.kind === 'date') return new DateValue(inRange(afterMonths + days + timeDays));
  if (instant.kind === 'localDateTime') {
    const total = instant.nanoOfDay + nanos;
    const day = inRange(afterMonths + days) + timeDays + Math.floor(total / nanosPerDay);
    return new LocalDateTimeValue(inRange(day), floorMod(total, nanosPerDay));
  }
  let moved = onDay(instant, afterMonths);
  moved = onDay(moved, inRange(moved.epochDay + days));
  inRange(moved.epochDay + timeDays + Math.floor((moved.nanoOfDay + nanos) / nanosPerDay));
  const utcNanos = moved.nanoOfDay - moved.offsetSeconds * nanosPerSecond + nanos;
  return dateTimeAtInstant(moved.epochDay + timeDays, utcNanos, zoneOf(moved));
}

function onDay(value: DateTimeValue, epochDay: number): DateTimeValue {
  if (epochDay === value.epochDay) return value;
  return dateTimeAtLocal(epochDay, value.nanoOfDay, zoneOf(value), value.offsetSeconds);
}

export function addDurations(a: DurationValue, b: DurationValue, sign: Sign): DurationValue {
  const sum = (part: 'months' | 'days' | 'seconds'): bigint => BigInt(a[part]) + BigInt(sign) * BigInt(b[part]);
  return duration(sum('months'), sum('days'), sum('seconds'), a.nanoseconds + sign * b.nanoseconds);
}

/** Each unit's fraction passes on to the next smaller unit, and that of a nanosecond is dropped. */
export function approximateDuration(months: number, days: number, seconds: number, nanos: number): DurationValue {
  const fraction = (value: number): number => value - Math.trunc(value);
  const monthNanos = fraction(months) * (Number(secondsPerMonth) * nanosPerSecond);
  const allDays = days + monthNanos / nanosPerDay;
  const dayNanos = fraction(allDays) * nanosPerDay;
  const allSeconds = seconds + dayNanos / nanosPerSecond;
  const allNanos = nanos + fraction(allSeconds) * nanosPerSecond;
  const [wholeMonths, wholeDays, wholeSeconds, wholeNanos] = [months, allDays, allSeconds, allNanos].map((value) => {
    if (Math.abs(value) > 2 ** 63) throw argumentError('Invalid value for duration: it overflows a 64-bit integer');
    return Number.isNaN(value) ? 0n : BigInt(Math.trunc(value));
  });
  return duration(wholeMonths, wholeDays, wholeSeconds, wholeNanos);
}

function scaled(value: DurationValue, scale: (part: number) => number): DurationValue {
  const { months, days, seconds, nanoseconds } = value;
  return approximateDuration(scale(Number(months)), scale(Number(days)), scale(Number(seconds)), scale(nanoseconds));
}

export function multiplyDuration(value: DurationValue, factor: NumberValue): DurationValue {
  const real = toDouble(factor);
  if (!isInteger(factor)) return scaled(value, (part) => part * real);
  const whole = BigInt(factor);
  // Neo4j multiplies the nanoseconds separately, in 64 bits, and fails if that overflows.
  const nanos = BigInt(value.nanoseconds) * whole;
  if (BigInt.asIntN(64, nanos) !== nanos) throw argumentError(`Multiplying this duration by ${whole} overflows`);
  return duration(BigInt(value.months) * whole, BigInt(value.days) * whole, 0, value.timeNanos * whole);
}

export function divideDuration(value: DurationValue, divisor: NumberValue): DurationValue {
  return scaled(value, (part) => part / toDouble(divisor));
}

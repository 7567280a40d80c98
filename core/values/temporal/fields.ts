import { typeError } from '../../errors/index.js';
import * as calendar from './calendar.js';
import { checkEpochDay, checkField } from './factories.js';
import { nanosPerSecond } from './instants.js';

/** The numbered parts of a date and a time, as maps and strings give them. */
export interface Fields {
  year?: number;
  quarter?: number;
  month?: number;
  week?: number;
  ordinalDay?: number;
  dayOfQuarter?: number;
  dayOfWeek?: number;
  day?: number;
  hour?: number;
  minute?: number;
  second?: number;
  millisecond?: number;
  microsecond?: number;
  nanosecond?: number;
}

export type FieldName = keyof Fields;

/** The ways to name a day within its year, each from its larger field to its smaller. */
export const dateForms: readonly (readonly FieldName[])[] = [
  ['month', 'day'],
  ['week', 'dayOfWeek'],
  ['quarter', 'dayOfQuarter'],
  ['ordinalDay'],
];

export const dateFieldNames: readonly FieldName[] = ['year', ...dateForms.flat()];
export const subSecondFieldNames: readonly FieldName[] = ['millisecond', 'microsecond', 'nanosecond'];
export const timeFieldNames: readonly FieldName[] = ['hour', 'minute', 'second', ...subSecondFieldNames];

/** The day that the fields name. What they leave open comes from `base`, or else is the earliest possible. */
export function resolveDate(fields: Fields, base: number | null): number {
  const { yearMax, epochDayOf, daysInMonth } = calendar;
  if (fields.year !== undefined) checkField('Year', fields.year, -yearMax, yearMax);
  if (fields.week !== undefined || fields.dayOfWeek !== undefined) return resolveWeekDate(fields, base);
  const old = base === null ? { year: 0, month: 1, day: 1 } : calendar.civilDateOf(base);
  const year = fields.year ?? old.year;
  if (fields.ordinalDay !== undefined) {
    return (
      epochDayOf(year, 1, 0) + checkField('DayOfYear', fields.ordinalDay, 1, calendar.isLeapYear(year) ? 366 : 365)
    );
  }
  const quarter = checkField('QuarterOfYear', fields.quarter ?? calendar.quarterOf(old.month), 1, 4);
  if (fields.dayOfQuarter !== undefined) {
    // As in Neo4j, day 92 of a shorter quarter lies in the next.
    return calendar.startOfQuarter(year, quarter) - 1 + checkField('DayOfQuarter', fields.dayOfQuarter, 1, 92);
  }
  const month = checkField('MonthOfYear', fields.month ?? quarter * 3 - 2 + ((old.month - 1) % 3), 1, 12);
  const length = daysInMonth(year, month);
  const kept = Math.min(old.day, daysInMonth(year, old.month), length);
  return epochDayOf(year, month, checkField('DayOfMonth', fields.day ?? kept, 1, length));
}

function resolveWeekDate(fields: Fields, base: number | null): number {
  const old = base === null ? { weekYear: 0, week: 1 } : calendar.weekDateOf(base);
  const weekYear = fields.year ?? old.weekYear;
  const start = calendar.startOfWeekYear(weekYear);
  const weeks = (calendar.startOfWeekYear(weekYear + 1) - start) / 7;
  // As in Neo4j, week 53 of a year that has 52 is the first of the next.
  const week = checkField('WeekOfWeekBasedYear', fields.week ?? Math.min(old.week, weeks), 1, 53);
  const day = checkField('DayOfWeek', fields.dayOfWeek ?? (base === null ? 1 : calendar.dayOfWeekOf(base)), 1, 7);
  return checkEpochDay(start + (week - 1) * 7 + day - 1);
}

/** The nanosecond of the day that the fields name. What they leave open comes from `base`. */
export function resolveTime(fields: Fields, base: number): number {
  const baseSecond = Math.floor(base / nanosPerSecond);
  const hour = checkField('HourOfDay', fields.hour ?? Math.floor(baseSecond / 3600), 0, 23);
  const minute = checkField('MinuteOfHour', fields.minute ?? Math.floor(baseSecond / 60) % 60, 0, 59);
  const second = checkField('SecondOfMinute', fields.second ?? baseSecond % 60, 0, 59);
  return (hour * 3600 + minute * 60 + second) * nanosPerSecond + (fractionOf(fields) ?? base % nanosPerSecond);
}

/** The fraction of a second, in nanoseconds. A unit may exceed 999 only if the larger units are left out. */
function fractionOf({ millisecond, microsecond, nanosecond }: Fields): number | undefined {
  if ((millisecond ?? microsecond ?? nanosecond) === undefined) return undefined;
  const nanosMax = microsecond !== undefined ? 999 : millisecond !== undefined ? 999_999 : 999_999_999;
  return (
    checkField('Millisecond', millisecond ?? 0, 0, 999) * 1e6 +
    checkField('Microsecond', microsecond ?? 0, 0, millisecond === undefined ? 999_999 : 999) * 1e3 +
    checkField('Nanosecond', nanosecond ?? 0, 0, nanosMax)
  );
}

export function checkOneDateForm(fields: Fields): void {
  let earlier: FieldName | undefined;
  for (const form of dateForms) {
    const given = form.find((name) => fields[name] !== undefined);
    if (given !== undefined && earlier !== undefined)
      throw typeError(`Cannot assign ${given} together with ${earlier}`);
    earlier ??= given;
  }
}

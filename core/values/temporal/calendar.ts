/** The proleptic Gregorian calendar and ISO weeks, over days since 1970-01-01. */
export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const yearMax = 999_999_999;

const daysPer400Years = 146_097;
const daysFromYearZeroMarch = 719_468;

export function floorMod(value: number, divisor: number): number {
  // Beyond 32 bits, V8's own `%` is a slow call. The quotient of such whole numbers never rounds up to the next one.
  if (Math.abs(value) < 2 ** 52 && Number.isInteger(value)) return value - Math.floor(value / divisor) * divisor + 0;
  return ((value % divisor) + divisor) % divisor;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return isLeapYear(year) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

// Both directions count years from March, which puts the leap day last.
export function epochDayOf(year: number, month: number, day: number): number {
  const marchYear = month <= 2 ? year - 1 : year;
  const era = Math.floor(marchYear / 400);
  const yearOfEra = marchYear - era * 400;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  const dayOfEra = yearOfEra * 365 + Math.floor(yearOfEra / 4) - Math.floor(yearOfEra / 100) + dayOfYear;
  return era * daysPer400Years + dayOfEra - daysFromYearZeroMarch;
}

export function civilDateOf(epochDay: number): CivilDate {
  const shifted = epochDay + daysFromYearZeroMarch;
  const era = Math.floor(shifted / daysPer400Years);
  const dayOfEra = (shifted - era * daysPer400Years) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const marchMonth = ((5 * dayOfYear + 2) / 153) | 0;
  const month = marchMonth < 10 ? marchMonth + 3 : marchMonth - 9;
  return {
    year: yearOfEra + era * 400 + (month <= 2 ? 1 : 0),
    month,
    day: dayOfYear - (((153 * marchMonth + 2) / 5) | 0) + 1,
  };
}

export const epochDayMin = epochDayOf(-yearMax, 1, 1);
export const epochDayMax = epochDayOf(yearMax, 12, 31);

/** Monday is 1. */
export function dayOfWeekOf(epochDay: number): number {
  return floorMod(epochDay + 3, 7) + 1;
}

/** The Monday of week 1, which is the week of 4 January. */
export function startOfWeekYear(weekYear: number): number {
  const fourth = epochDayOf(weekYear, 1, 4);
  return fourth - dayOfWeekOf(fourth) + 1;
}

export function weekDateOf(epochDay: number): { readonly weekYear: number; readonly week: number } {
  const weekYear = civilDateOf(epochDay - dayOfWeekOf(epochDay) + 4).year;
  return { weekYear, week: Math.floor((epochDay - startOfWeekYear(weekYear)) / 7) + 1 };
}

export function quarterOf(month: number): number {
  return Math.ceil(month / 3);
}

export function startOfQuarter(year: number, quarter: number): number {
  return epochDayOf(year, quarter * 3 - 2, 1);
}

/** Keeps the day of the month where the new month has it, and takes that month's last day otherwise. */
export function addMonths(epochDay: number, months: number): number {
  if (months === 0) return epochDay;
  const { year, month, day } = civilDateOf(epochDay);
  const index = year * 12 + month - 1 + months;
  const [newYear, newMonth] = [Math.floor(index / 12), floorMod(index, 12) + 1];
  return epochDayOf(newYear, newMonth, Math.min(day, daysInMonth(newYear, newMonth)));
}

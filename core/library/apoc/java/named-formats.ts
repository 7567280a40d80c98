// The names that APOC takes in place of a pattern of DateTimeFormatter: Elasticsearch's, and Java's own for ISO 8601.

import {
  dayOf,
  dayOfWeekOf,
  formatByPattern,
  formatInstant,
  formatTime,
  type InstantValue,
  inZone,
  nanoOfDayOf,
  padded,
  type PatternReading,
  readByPattern,
  weekDateOf,
} from '../../../values/index.js';
import { javaInstantText } from './text.js';

const [basicClock, clock] = ["'T'HHmmss", "'T'HH:mm:ss"];
const patterns = new Map<string, string>([
  ...Object.entries({ basic_date: 'yyyyMMdd', basic_ordinal_date: 'yyyyDDD', basic_week_date: "xxxx'W'wwe" }).flatMap(
    ([name, date]) => withTimes(name, date, basicClock),
  ),
  ...Object.entries({ date: 'yyyy-MM-dd', ordinal_date: 'yyyy-DDD', week_date: "xxxx-'W'ww-e" }).flatMap(
    ([name, date]) => withTimes(name, date, clock),
  ),
  ...Object.entries({ basic_time: 'HHmmss', basic_t_time: basicClock, time: 'HH:mm:ss', t_time: clock }).flatMap(
    ([name, time]) => withZones(name, time),
  ),
  ...Object.entries({
    hour: 'HH',
    hour_minute: 'HH:mm',
    hour_minute_second: 'HH:mm:ss',
    hour_minute_second_fraction: 'HH:mm:ss.SSS',
    hour_minute_second_millis: 'HH:mm:ss.SSS',
  }).flatMap(([name, time]): [string, string][] => [
    [name, time],
    [`date_${name}`, `yyyy-MM-dd'T'${time}`],
  ]),
  ...Object.entries({ weekyear: 'xxxx', weekyear_week: "xxxx-'W'ww", weekyear_week_day: "xxxx-'W'ww-e" }),
  ...Object.entries({ year: 'yyyy', year_month: 'yyyy-MM', year_month_day: 'yyyy-MM-dd' }),
  ...Object.entries({
    iso_local_date: 'uuuu-MM-dd',
    iso_date: 'uuuu-MM-dd[XXXXX]',
    iso_offset_date: 'uuuu-MM-ddXXXXX',
  }),
  ...Object.entries({ iso_ordinal_date: 'uuuu-DDD[XXXXX]', basic_iso_date: 'uuuuMMdd[XX]' }),
]);

function withZones(name: string, pattern: string): [string, string][] {
  // The two mean the same offset, but a duration's text shows the letters.
  const zone = name.startsWith('basic') ? 'Z' : 'ZZ';
  return [
    [name, `${pattern}.SSS${zone}`],
    [`${name}_no_millis`, pattern + zone],
  ];
}

function withTimes(name: string, date: string, time: string): [string, string][] {
  return [[name, date], ...withZones(`${name}_time`, date + time)];
}

/** What stands before and after a time whose seconds and fraction are as long as they need be, which no pattern can say. */
const isoTimes = new Map<string, readonly [before: string, after: string]>([
  ['iso_local_time', ['', '']],
  ['iso_time', ['', '[XXXXX]']],
  ['iso_offset_time', ['', 'XXXXX']],
  ['iso_local_date_time', ["uuuu-MM-dd'T'", '']],
  ['iso_date_time', ["uuuu-MM-dd'T'", '[XXXXX]']],
  ['iso_offset_date_time', ["uuuu-MM-dd'T'", 'XXXXX']],
  ['iso_zoned_date_time', ["uuuu-MM-dd'T'", 'XXXXX']],
  ['iso_instant', ["uuuu-MM-dd'T'", 'XXXXX']],
]);
const namesZone = (name: string): boolean => name === 'iso_date_time' || name === 'iso_zoned_date_time';
const rfc1123 = 'd MMM yyyy HH:mm';

export function patternNamed(form: string): string {
  return patterns.get(form.toLowerCase()) ?? form;
}

export function formatAs(value: InstantValue, form: string): string {
  const name = form.toLowerCase();
  if (name === 'iso_instant' && value.kind === 'dateTime') {
    const utc = inZone(value, 0);
    return utc.nanoOfSecond === 0 ? formatInstant(utc) : javaInstantText(utc);
  }
  if (name === 'rfc_1123_date_time') return formatByPattern(value, `EEE, ${rfc1123}:ss xx`).replace('+0000', 'GMT');
  if (name === 'iso_week_date') {
    const { weekYear, week } = weekDateOf(dayOf(value));
    return `${padded(weekYear, 4)}-W${padded(week, 2)}-${dayOfWeekOf(dayOf(value))}${formatByPattern(value, '[XXXXX]')}`;
  }
  const iso = isoTimes.get(name);
  if (iso === undefined) return formatByPattern(value, patternNamed(form));
  const zone = namesZone(name) && value.kind === 'dateTime' && value.zone !== null ? `[${value.zone}]` : '';
  return formatByPattern(value, iso[0]) + formatTime(nanoOfDayOf(value)) + formatByPattern(value, iso[1]) + zone;
}

export function readAs(text: string, form: string): PatternReading {
  const name = form.toLowerCase();
  if (name === 'rfc_1123_date_time') return readByPattern(text.replace(/GMT$/, '+0000'), `[EEE, ]${rfc1123}[:ss] xx`);
  const iso = isoTimes.get(name);
  if (iso === undefined) return readByPattern(text, patternNamed(form));
  const fraction = /:\d\d\.(\d{1,9})/.exec(text)?.[1].replace(/\d/g, 'S');
  const seconds = fraction === undefined ? (name === 'iso_instant' ? ':ss' : '[:ss]') : `:ss.${fraction}`;
  return readByPattern(text, `${iso[0]}HH:mm${seconds}${iso[1]}${namesZone(name) ? "['['VV']']" : ''}`);
}

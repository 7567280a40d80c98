// Java's older SimpleDateFormat, which `apoc.date.*` uses. Unlike DateTimeFormatter it reads leniently: any number of
// digits, any case, a 13th month as the next January, and 1970-01-01 for what is left out.

import { Refusal } from '../../../callables/index.js';
import { DatabaseError } from '../../../errors/index.js';
import {
  abbreviatedOffsets,
  checkEpochDay,
  type CivilDate,
  civilDateOf,
  dateTimeAtLocal,
  type DateTimeValue,
  dayNames,
  dayOfWeekOf,
  epochDayOf,
  epochMillisOf,
  floorMod,
  formatByPattern,
  type IntegerValue,
  monthNames,
  offsetAtInstant,
  padded,
  type Zone,
  zoneNamed,
} from '../../../values/index.js';

const millisPerDay = 86_400_000;
const shortZoneIds: Readonly<Record<string, Zone | undefined>> = {
  ...{ PST: 'America/Los_Angeles', CST: 'America/Chicago', AST: 'America/Anchorage', BET: 'America/Sao_Paulo' },
  ...{ ECT: 'Europe/Paris', IST: 'Asia/Kolkata', JST: 'Asia/Tokyo', CTT: 'Asia/Shanghai', AET: 'Australia/Sydney' },
  ...{
    BST: 'Asia/Dhaka',
    EAT: 'Africa/Addis_Ababa',
    CAT: 'Africa/Harare',
    ART: 'Africa/Cairo',
    NST: 'Pacific/Auckland',
  },
  ...{ EST: -5 * 3600, MST: -7 * 3600, HST: -10 * 3600 },
};

/** As Java's TimeZone reads a name: one that it does not know, such as `+02:00`, means GMT. */
export function legacyZone(name: string): Zone {
  if (name === '' || name === 'UTC') return 'UTC';
  const [, sign, hours, minutes = '0'] = /^GMT([+-])(\d\d??):?(\d\d)?$/.exec(name) ?? [];
  if (sign !== undefined) return Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60) + 0;
  try {
    return Object.hasOwn(shortZoneIds, name) ? shortZoneIds[name]! : zoneNamed(name) === name ? name : 0;
  } catch (error) {
    if (error instanceof DatabaseError) return 0;
    throw error;
  }
}

// Before 15 October 1582 the calendar is the Julian one.
const firstGregorianDay = -141_427;

function julianDayOf(year: number, month: number, day: number): number {
  const marchYear = month < 3 ? year - 1 : year;
  return Math.floor(marchYear * 365.25) + Math.floor((((month + 9) % 12) * 153 + 2) / 5) + day - 719_471;
}

export function legacyDateOf(epochDay: number): CivilDate {
  if (epochDay >= firstGregorianDay) return civilDateOf(epochDay);
  let year = Math.floor((epochDay + 719_530) / 365.25) + 1;
  while (julianDayOf(year, 1, 1) > epochDay) year--;
  let month = 12;
  while (julianDayOf(year, month, 1) > epochDay) month--;
  return { year, month, day: epochDay - julianDayOf(year, month, 1) + 1 };
}

function legacyDayOf(year: number, month: number, day: number): number {
  const [y, m] = [year + Math.floor((month - 1) / 12), floorMod(month - 1, 12) + 1];
  const gregorian = epochDayOf(y, m, 1) + day - 1;
  return gregorian >= firstGregorianDay ? gregorian : julianDayOf(y, m, day);
}

/** Text, or a run of one letter. */
type Part = string | { readonly letter: string; readonly count: number };

function partsOf(pattern: string): Part[] {
  if (pattern.length > 1000) throw new Refusal('A pattern may have at most 1000 characters');
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([a-zA-Z])\2*|[^]/g), ([token, quoted, letter]): Part => {
    if (token === "'") throw new Refusal('Unterminated quote');
    if (letter === undefined) return quoted === undefined ? token : quoted.replaceAll("''", "'") || "'";
    if (!'GyYMLwWDdFEuaHkKhmsSzZX'.includes(letter) || token.startsWith('XXXX')) {
      throw new Refusal(`Illegal pattern character '${letter}'`);
    }
    return { letter, count: token.length };
  });
}

function fieldText(value: DateTimeValue, date: CivilDate, letter: string, count: number): string {
  const millis = Math.floor(value.nanoOfDay / 1e6);
  switch (letter) {
    case 'y': {
      const year = Math.max(date.year, 1 - date.year);
      return padded(count === 2 ? year % 100 : year, count);
    }
    case 'Y':
      return formatByPattern(value, letter.repeat(count)).replace('+', '');
    case 'M':
    case 'L':
      return count < 3 ? padded(date.month, count) : monthNames[date.month - 1].slice(0, count > 3 ? undefined : 3);
    case 'd':
      return padded(date.day, count);
    case 'D':
      return padded(value.epochDay - legacyDayOf(date.year, 1, 0), count);
    case 'u':
      return padded(dayOfWeekOf(value.epochDay), count);
    case 'H':
      return padded(Math.floor(millis / 3_600_000), count);
    case 'm':
      return padded(Math.floor(millis / 60_000) % 60, count);
    case 's':
      return padded(Math.floor(millis / 1000) % 60, count);
    case 'S':
      return padded(millis % 1000, count);
    case 'z':
      if (value.zone !== null) return formatByPattern(value, count < 4 ? 'z' : 'zzzz');
      return value.offsetSeconds === 0 && count > 3 ? 'Greenwich Mean Time' : formatByPattern(value, 'OOOO');
    default:
      // The rest are as in DateTimeFormatter, which knows more lengths of some.
      return formatByPattern(
        value,
        letter.repeat('GaZ'.includes(letter) ? 1 : letter === 'E' ? Math.min(count, 4) : count),
      );
  }
}

const isNumeric = (part: Part | undefined): boolean =>
  typeof part === 'object' && !'GEazZX'.includes(part.letter) && !('ML'.includes(part.letter) && part.count > 2);

const namesByLetter: Readonly<Record<string, readonly string[] | undefined>> = {
  ...{ M: monthNames, L: monthNames, E: dayNames },
  ...{ a: ['AM', 'PM'], G: ['BC', 'AD'] },
};

/** The value of a field at the start of `text`, and its length. An offset is in seconds, and names count from 1. */
function readField(text: string, part: Exclude<Part, string>, next: Part | undefined): [number, number] | null {
  const { letter, count } = part;
  if (isNumeric(part)) {
    const digits = /^-?\d{1,18}/.exec(isNumeric(next) ? text.slice(0, count) : text)?.[0];
    if (digits === undefined) return null;
    if (!'yY'.includes(letter) || count > 2 || !/^\d\d$/.test(digits)) return [Number(digits), digits.length];
    // A year of two digits lies within the 80 years before now and the 20 after.
    const first = new Date().getUTCFullYear() - 80;
    return [first + floorMod(Number(digits) - first, 100), 2];
  }
  const names = namesByLetter[letter];
  if (names !== undefined) {
    const spellings = [...names, ...names.map((name) => name.slice(0, 3))];
    const index = spellings.findIndex((name) => text.toLowerCase().startsWith(name.toLowerCase()));
    return index < 0 ? null : [(index % names.length) + 1, spellings[index].length];
  }
  const isoForms = [/^Z|^[+-]\d\d/, /^Z|^[+-]\d{4}/, /^Z|^[+-]\d\d:\d\d/];
  const zone = (letter === 'X' ? isoForms[count - 1] : /^GMT[+-]\d\d?:\d\d|^[+-]\d{4}|^[A-Z]{3,4}/).exec(text)?.[0];
  if (zone === undefined) return null;
  if (/\d/.test(zone)) return [Number(legacyZone(zone.replace(/^(?:GMT)?/, 'GMT'))), zone.length];
  const hours = /^(?:Z|UTC|GMT)$/.test(zone) && (zone !== 'Z' || letter === 'X') ? 0 : abbreviatedOffsets[zone];
  return hours === undefined ? null : [hours * 3600, zone.length];
}

function dayOfFields({ G, y, Y, M, L, d, D, w, u, E }: Record<string, number | undefined>): number {
  const year = G === 1 ? 1 - (y ?? 1970) : (y ?? Y ?? 1970);
  if (D !== undefined) return legacyDayOf(year, 1, D);
  if (Y === undefined && (w === undefined || d !== undefined)) return legacyDayOf(year, M ?? L ?? 1, d ?? 1);
  // Weeks start on Sunday, and the first holds the first of January.
  const first = legacyDayOf(year, 1, 1);
  return first - (dayOfWeekOf(first) % 7) + ((w ?? 1) - 1) * 7 + ((u ?? E ?? 7) % 7);
}

const formatsByPattern = new Map<string, SimpleDateFormat>();

export class SimpleDateFormat {
  private constructor(readonly parts: readonly Part[]) {}

  static of(pattern: string): SimpleDateFormat {
    let format = formatsByPattern.get(pattern);
    if (format === undefined) {
      if (formatsByPattern.size >= 256) formatsByPattern.clear();
      formatsByPattern.set(pattern, (format = new SimpleDateFormat(partsOf(pattern))));
    }
    return format;
  }

  format(value: DateTimeValue): string {
    const date = legacyDateOf(value.epochDay);
    let text = '';
    for (const part of this.parts)
      text += typeof part === 'string' ? part : fieldText(value, date, part.letter, part.count);
    return text;
  }

  /** Milliseconds since 1970. What follows the pattern's last part is ignored. */
  parse(text: string, zone: Zone): IntegerValue {
    const fields: Record<string, number | undefined> = {};
    let at = 0;
    for (const [index, part] of this.parts.entries()) {
      if (typeof part !== 'string') while (text[at] === ' ' || text[at] === '\t') at++;
      const read = typeof part === 'string' ? null : readField(text.slice(at, at + 32), part, this.parts[index + 1]);
      if (typeof part === 'string' ? !text.startsWith(part, at) : read === null) {
        throw new Refusal(`Unparseable date: "${text.slice(0, 100)}"`, 'java.text.ParseException');
      }
      if (typeof part !== 'string') fields[part.letter] = read![0];
      at += typeof part === 'string' ? part.length : read![1];
    }
    const { H, k, K, h, a, m = 0, s = 0, S = 0, z, Z, X } = fields;
    const hour = H ?? (k === 24 ? 0 : k) ?? (K ?? (h === 12 ? 0 : h) ?? 0) + (a === 2 ? 12 : 0);
    const millis = ((hour * 60 + m) * 60 + s) * 1000 + S;
    const day = checkEpochDay(dayOfFields(fields) + Math.floor(millis / millisPerDay));
    const local = floorMod(millis, millisPerDay);
    const inZone = z ?? Z ?? X ?? zone;
    // A time that occurs twice is read as the later one.
    const later = offsetAtInstant(inZone, day + 1, local / 1000);
    return epochMillisOf(dateTimeAtLocal(day, local * 1e6, inZone, later));
  }
}

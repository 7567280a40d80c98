import { DatabaseError } from '../../errors/index.js';
import { civilDateOf, dayOfWeekOf, daysInMonth, epochDayOf } from './calendar.js';
import { type InstantKind, instantOf, partsOfKind } from './construct.js';
import { dateTimeAtLocal, inZone } from './factories.js';
import { resolveDate, resolveTime } from './fields.js';
import type { InstantValue } from './instants.js';
import { parseZone } from './parse.js';
import {
  dayNames,
  mismatchError,
  monthNames,
  nameInStyle,
  parsePattern,
  patternError,
  type PatternPart,
} from './pattern.js';
import type { Zone } from './zones.js';

type Field = PatternPart & { kind: 'field' };

/** What was read, by the letter of its field. */
interface Reading {
  position: number;
  numbers: Record<string, number | undefined>;
  offset?: number;
  zone?: Zone;
}

const digitsMax: Readonly<Record<string, number | undefined>> = {
  ...{ y: 9, u: 9, Y: 9, M: 2, L: 2, d: 2, D: 3, Q: 2, q: 2, w: 2, e: 2, c: 1 },
  ...{ H: 2, k: 2, K: 2, h: 2, m: 2, s: 2, S: 9, n: 9, A: 8, N: 14 },
};

/** In hours. */
export const abbreviatedOffsets: Readonly<Record<string, number | undefined>> = {
  ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  ...{ BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, IST: 5.5, JST: 9, AEST: 10, AEDT: 11 },
};

function namesOf({ letter, count }: Field): readonly (readonly string[])[] | undefined {
  if (letter === 'a') return [['AM'], ['PM']];
  if (letter === 'G')
    return [
      ['Before Christ', 'BC'],
      ['Anno Domini', 'AD'],
    ];
  const isDay = letter === 'E' || (count > 2 && 'ec'.includes(letter));
  const names = isDay ? dayNames : count > 2 && 'ML'.includes(letter) ? monthNames : undefined;
  return names?.map((name) => [nameInStyle(name, count)]);
}

class PatternReader {
  constructor(readonly text: string) {}

  /** Null if the text does not go on as the parts say. */
  read(parts: readonly PatternPart[], before: Reading): Reading | null {
    let reading: Reading = { ...before, numbers: { ...before.numbers } };
    for (const [index, part] of parts.entries()) {
      if (part.kind === 'optional') reading = this.read(part.parts, reading) ?? reading;
      else if (
        !(part.kind === 'text' ? this.#take(reading, part.text) : this.#field(reading, part, parts.slice(index + 1)))
      )
        return null;
    }
    return reading;
  }

  #take(reading: Reading, expected: string): boolean {
    const same = this.text.startsWith(expected, reading.position);
    if (same) reading.position += expected.length;
    return same;
  }

  #match(reading: Reading, form: RegExp): string | undefined {
    const found = form.exec(this.text.slice(reading.position, reading.position + 64))?.[0];
    reading.position += found?.length ?? 0;
    return found;
  }

  #field(reading: Reading, field: Field, rest: readonly PatternPart[]): boolean {
    const { letter } = field;
    if (field.width > 0) this.#match(reading, /^ */);
    const names = namesOf(field);
    if (names !== undefined) {
      const index = names.findIndex((spellings) => spellings.some((name) => this.#take(reading, name)));
      reading.numbers['ML'.includes(letter) ? 'M' : 'aG'.includes(letter) ? letter : 'E'] = index + 1;
      return index >= 0;
    }
    if ('XxZO'.includes(letter)) {
      const offset = this.#match(reading, /^(?:Z|(?:GMT)?[+-]\d\d?(?::?\d\d(?::\d\d)?)?|GMT)/)?.replace(/^GMT/, '');
      if (offset !== undefined) reading.offset = parseZone(offset.replace(/^(.)(\d)\b/, '$10$2') || 'Z') as number;
      return offset !== undefined;
    }
    if ('Vzv'.includes(letter)) {
      const name = this.#match(reading, /^(?:[+-]\d\d:?\d\d|[A-Za-z][\w+/-]*)/);
      const hours = name === undefined || letter === 'V' ? undefined : abbreviatedOffsets[name];
      if (name !== undefined) reading.zone = hours === undefined ? parseZone(name) : hours * 3600;
      return name !== undefined;
    }
    return this.#number(reading, field, rest);
  }

  /** A field of open width leaves enough digits for those that follow it without a separator. */
  #number(reading: Reading, { letter, count }: Field, rest: readonly PatternPart[]): boolean {
    const most = digitsMax[letter];
    if (most === undefined) throw patternError(`'${letter}' is no field that can be read`);
    const isNumeric = (part: PatternPart): part is Field =>
      part.kind === 'field' && part.letter in digitsMax && namesOf(part) === undefined;
    const adjacent = rest.slice(
      0,
      [...rest, null].findIndex((part) => part === null || !isNumeric(part)),
    ) as Field[];
    const isYear = 'yuY'.includes(letter);
    const negative = isYear && this.#match(reading, /^[+-]/) === '-';
    const available = /^\d*/.exec(this.text.slice(reading.position, reading.position + 64))![0].length;
    const free = available - adjacent.reduce((sum, field) => sum + field.count, 0);
    const isFixed = letter === 'S' || count === 2;
    const length = isFixed ? count : Math.min(most, Math.max(count, free));
    if (length === 0 || length > available) return false;
    const digits = this.text.slice(reading.position, (reading.position += length));
    let value = Number(letter === 'S' ? digits.padEnd(9, '0') : digits);
    if (isYear && count === 2 && length === 2) value += 2000;
    reading.numbers[{ L: 'M', u: 'y', c: 'e', S: 'n' }[letter] ?? letter] = negative ? -value : value;
    return true;
  }
}

function dayRead({ y, G, M, d, D, Y, w, e, E }: Reading['numbers']): number | null {
  const year = G === 1 && y !== undefined ? 1 - y : y;
  const weekday = e ?? (E === undefined ? undefined : (E % 7) + 1);
  if (Y !== undefined && w !== undefined && weekday !== undefined) {
    const first = epochDayOf(Y, 1, 1);
    return first - (dayOfWeekOf(first) % 7) + (w - 1) * 7 + weekday - 1;
  }
  if (year === undefined || (D === undefined && (M === undefined || d === undefined))) return null;
  if (D !== undefined) return resolveDate({ year, ordinalDay: D }, null);
  const first = resolveDate({ year, month: M }, null);
  const day = first + Math.min(d!, daysInMonth(year, M!)) - 1;
  return d! > 31 || civilDateOf(day).month !== M || (E ?? dayOfWeekOf(day)) !== dayOfWeekOf(day) ? null : day;
}

function nanosRead({ H, k, K, h, a, m, s, n, A, N }: Reading['numbers']): number | null {
  if ((N ?? A) !== undefined) return (N ?? A! * 1e6) < 86_400e9 ? (N ?? A! * 1e6) : null;
  const halfDayHour = K ?? h;
  const hour =
    H ?? (k === 24 ? 0 : k) ?? (halfDayHour === undefined ? undefined : (halfDayHour % 12) + (a === 2 ? 12 : 0));
  return (hour ?? m ?? s ?? n) === undefined ? null : resolveTime({ hour, minute: m, second: s, nanosecond: n }, 0);
}

/** What a text says, however little that is. */
export interface PatternReading {
  /** Null unless the fields make a whole date, or a time. */
  readonly day: number | null;
  readonly nanos: number | null;
  readonly offset?: number;
  readonly zone?: Zone;
  /** By the letter of the field, such as `y`, `M` and `d`. */
  readonly numbers: Readonly<Reading['numbers']>;
}

function readWhole<T>(text: string, pattern: string, resolve: (reading: Reading) => T | null): T {
  const parts = parsePattern(pattern);
  try {
    const reading = new PatternReader(text).read(parts, { position: 0, numbers: {} });
    const result = reading?.position === text.length ? resolve(reading) : null;
    if (result !== null) return result;
  } catch (error) {
    if (!(error instanceof DatabaseError) || error.gqlStatus === '42001') throw error;
  }
  throw mismatchError(text, pattern);
}

export function readByPattern(text: string, pattern: string): PatternReading {
  return readWhole(text, pattern, (reading) => ({
    ...reading,
    day: dayRead(reading.numbers),
    nanos: nanosRead(reading.numbers),
  }));
}

export function parseByPattern(kind: InstantKind, text: string, pattern: string, defaultZone: Zone = 0): InstantValue {
  return readWhole(text, pattern, ({ numbers, offset, zone }) => {
    const dated = partsOfKind[kind].date;
    const [day, nanos] = [dated ? dayRead(numbers) : 0, nanosRead(numbers) ?? (dated ? 0 : null)];
    if (day === null || nanos === null) return null;
    if (kind !== 'dateTime') return instantOf(kind, day, nanos, offset ?? zone ?? 0, Date.now());
    return inZone(dateTimeAtLocal(day, nanos, offset ?? zone ?? defaultZone), zone ?? offset ?? defaultZone);
  });
}

import {
  asList,
  kindOf,
  nanosPerSecond,
  orderRanks,
  type DateTimeValue,
  type DateValue,
  type DurationValue,
  type LocalDateTimeValue,
  type LocalTimeValue,
  type PointValue,
  type TimeValue,
  type UuidValue,
  type Value,
  type WholeFloat,
} from '../../values/index.js';

/*
 * A value's abbreviation is four int32 columns that sort as the value does: [class][high][low][tail]. The class has
 * the kind's place in the total order in its top byte. The lowest bit of the tail is set if information was lost.
 *
 * 1. If a sorts before b, a's abbreviation is not after b's.
 * 2. Equivalent values have the same abbreviation, so 1 and 1.0 meet.
 * 3. An exact abbreviation belongs to one value. Where inexact ones tie, the values themselves decide.
 *
 * All integers, dates and local times are exact, and so are strings of up to 14 ASCII characters. Columns that a leaf's
 * rows share cost nothing, so an integer takes about as many bits as it differs from its neighbours.
 */

export const ABBREVIATION_WORDS = 4;
const SIGN = 1 << 31;
const twoTo30 = 2 ** 30;
const twoTo32 = 2 ** 32;
const twoTo63 = 2 ** 63;

/** The two lowest bits of a number's class. */
const BELOW_64_BITS = 0;
const WITHIN_64_BITS = 1;
const ABOVE_64_BITS = 2;
const NOT_A_NUMBER = 3;

const numberClass = orderRanks.integer << 24;
const stringClass = orderRanks.string << 24;

/** The first class of the value's kind. */
export function classOf(value: Value): number {
  return orderRanks[kindOf(value)] << 24;
}

/** The first class above all those whose values are comparable with this one's. NaN is comparable with nothing. */
export function classLimit(valueClass: number): number {
  return valueClass === numberClass ? numberClass | NOT_A_NUMBER : valueClass + (1 << 24);
}

export function isExact(key: Int32Array, at: number): boolean {
  return (key[at + 3] & 1) === 0;
}

/** Writes the abbreviation to `key`, from `at` on. */
export function abbreviate(value: Value, key: Int32Array, at: number): void {
  if (typeof value === 'number') writeNumber(numberClass, value, key, at);
  else if (typeof value === 'string') writeString(stringClass, value, key, at);
  else writeOther(value, key, at);
}

function write(valueClass: number, high: number, low: number, tail: number, key: Int32Array, at: number): void {
  key[at] = valueClass;
  key[at + 1] = high;
  key[at + 2] = low;
  key[at + 3] = tail;
}

/** The floor as a 64-bit integer, and 30 bits of the fraction. */
function writeNumber(valueClass: number, value: number, key: Int32Array, at: number): void {
  if (!(value >= -twoTo63 && value < twoTo63)) {
    const isNaN = value !== value;
    const range = isNaN ? NOT_A_NUMBER : value < 0 ? BELOW_64_BITS : ABOVE_64_BITS;
    return write(valueClass | range, 0, 0, isNaN ? 0 : 1, key, at);
  }
  const whole = Math.floor(value);
  let tail = 0;
  if (whole !== value) {
    const scaled = Math.floor(value * twoTo30);
    tail = ((scaled - whole * twoTo30) << 1) | (scaled === value * twoTo30 ? 0 : 1);
  }
  write(valueClass | WITHIN_64_BITS, Math.floor(whole / twoTo32), whole ^ SIGN, tail, key, at);
}

function writeInteger(valueClass: number, value: number | bigint, key: Int32Array, at: number): void {
  if (typeof value === 'number') return writeNumber(valueClass, value, key, at);
  write(valueClass | WITHIN_64_BITS, Number(value >> 32n), Number(value & 0xffffffffn) ^ SIGN, 0, key, at);
}

/** A UTF-16 unit's place in code-point order, where surrogates come last. */
function unitOrder(unit: number): number {
  return unit < 0xd800 ? unit : unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}

/** The first string after all that start with `prefix`, or null if there is none. */
export function afterPrefix(prefix: string): string | null {
  for (let end = prefix.length - 1; end >= 0; end--) {
    const next = unitOrder(prefix.charCodeAt(end)) + 1;
    if (next > 0xffff) continue;
    return (
      prefix.slice(0, end) + String.fromCharCode(next < 0xd800 ? next : next < 0xf800 ? next + 0x800 : next - 0x2000)
    );
  }
  return null;
}

/**
 * Fills bytes 1 to 14 of the four columns. A UTF-16 unit below 254 takes one byte and is stored plus one, since 0 is
 * the padding. Any other takes three: 255, then its `unitOrder`.
 */
function writeString(valueClass: number, text: string, key: Int32Array, at: number): void {
  write(valueClass, 0, 0, 0, key, at);
  let byte = 1;
  let index = 0;
  for (; index < text.length && byte < 15; index++) {
    const unit = text.charCodeAt(index);
    const code = unit < 254 ? unit + 1 : 0xff0000 | unitOrder(unit);
    for (let shift = unit < 254 ? 0 : 16; shift >= 0; shift -= 8, byte++) {
      if (byte < 15) key[at + (byte >> 2)] |= ((code >> shift) & 0xff) << (24 - 8 * (byte & 3));
    }
  }
  key[at + 1] ^= SIGN;
  key[at + 2] ^= SIGN;
  key[at + 3] ^= SIGN | (index < text.length || byte > 15 ? 1 : 0);
}

function writeOther(value: Value, key: Int32Array, at: number): void {
  const valueClass = classOf(value);
  switch (kindOf(value)) {
    case 'integer':
      return writeInteger(valueClass, value as bigint, key, at);
    case 'float':
      return writeNumber(valueClass, (value as WholeFloat).value, key, at);
    case 'boolean':
      return writeNumber(valueClass, Number(value), key, at);
    case 'date':
      return writeNumber(valueClass, (value as DateValue).epochDay, key, at);
    case 'localTime':
      return writeNumber(valueClass, (value as LocalTimeValue).nanoOfDay, key, at);
    case 'localDateTime':
      writeInteger(valueClass, (value as LocalDateTimeValue).localSecond, key, at);
      key[at + 3] = (value as LocalDateTimeValue).nanoOfSecond << 1;
      return;
    case 'uuid':
      return writeString(valueClass, (value as UuidValue).text, key, at);
    default:
      writeLeadingPart(valueClass, value, key, at);
      key[at + 3] |= 1;
  }
}

/** For kinds that are never exact: what decides their order first. */
function writeLeadingPart(valueClass: number, value: Value, key: Int32Array, at: number): void {
  switch (kindOf(value)) {
    case 'dateTime':
      writeInteger(valueClass, (value as DateTimeValue).epochSecond, key, at);
      key[at + 3] = (value as DateTimeValue).nanoOfSecond << 1;
      return;
    case 'time': {
      const { nanoOfDay, offsetSeconds } = value as TimeValue;
      return writeNumber(valueClass, nanoOfDay - offsetSeconds * nanosPerSecond, key, at);
    }
    case 'duration':
      return writeNumber(valueClass, Number((value as DurationValue).averageSeconds), key, at);
    case 'point': {
      const { srid, coordinates } = value as PointValue;
      return writeNumber(valueClass | (srid << 2), coordinates[0], key, at);
    }
    case 'list': {
      const items = asList(value)!;
      if (items.length === 0) return write(valueClass, SIGN, 0, 0, key, at);
      abbreviate(items[0], key, at);
      return write(valueClass, key[at], key[at + 1], key[at + 2], key, at);
    }
    default:
      write(valueClass, 0, 0, 0, key, at);
  }
}

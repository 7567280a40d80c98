import { integer, type IntegerValue } from '../../core/index.js';

const [minus, zero] = [45, 48];

/** The integer that the bytes spell, if it is plain digits and well within 2^53. Otherwise NaN. */
export function quickInteger(bytes: Uint8Array, start: number, end: number): number {
  const isNegative = bytes[start] === minus;
  if (isNegative) start++;
  if (start >= end || end - start > 15) return NaN;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - zero;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return isNegative ? 0 - value : value;
}

function notA(kind: string, text: string): Error {
  const isLocalised = /^[-+]?\d[\d,.'\s]*\d$/.test(text) && /[,'\s]|\..*\.|\.\d{3}$/.test(text);
  const hint = isLocalised ? '; write it without a thousands separator, and with a point before any decimals' : '';
  return new Error(`${JSON.stringify(text)} is not ${kind}${hint}`);
}

export function parseInteger(text: string, bits: number = 64): IntegerValue {
  // Data frames write whole numbers as 12.0. But 12.000 is refused, since the dot could be a thousands separator.
  const digits = /^([-+]?\d+)(?:\.00?)?$/.exec(text)?.[1];
  if (digits === undefined) throw notA('an integer', text);
  const value = BigInt(digits);
  if (BigInt.asIntN(bits, value) !== value) throw new Error(`${text} does not fit an integer of ${bits} bits`);
  return integer(value);
}

export function parseDouble(text: string): number {
  // Java's spellings, which end in an optional d or f, and those of C and Python for the special values.
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?[df]?$/i.test(text)) return parseFloat(text);
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (/^nan$/i.test(text)) return NaN;
  throw notA('a number', text);
}

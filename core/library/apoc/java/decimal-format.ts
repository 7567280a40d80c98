// The patterns of Java's DecimalFormat, such as `#,##0.00;(#)`, with each language's signs from Intl.

import { Refusal } from '../../../callables/index.js';
import { float, floorMod, isInteger, type NumberValue, padded, toDouble } from '../../../values/index.js';
import { Decimal } from './decimal.js';

export interface NumberSigns {
  readonly point: string;
  readonly group: string;
  readonly minus: string;
}

const signsByLanguage = new Map<string, NumberSigns>([
  ['', { point: '.', group: ',', minus: '-' }],
  ['en', { point: '.', group: ',', minus: '-' }],
]);

/** Null for a language that Intl does not know. */
export function numberSignsOf(language: string): NumberSigns | null {
  if (!signsByLanguage.has(language)) {
    if (!/^[a-z]{2,3}$/.test(language) || Intl.NumberFormat.supportedLocalesOf(language).length === 0) return null;
    const parts = new Intl.NumberFormat(language, { numberingSystem: 'latn' }).formatToParts(-1234567.5);
    const [point, group, minus] = ['decimal', 'group', 'minusSign'].map(
      (kind) => parts.find(({ type }) => type === kind)!.value,
    );
    signsByLanguage.set(language, { point, group, minus });
  }
  return signsByLanguage.get(language)!;
}

export function grouped(digits: string, size: number, separator: string): string {
  let text = digits.slice(0, digits.length % size);
  for (let at = text.length; at < digits.length; at += size)
    text += (at > 0 ? separator : '') + digits.slice(at, at + size);
  return text;
}

const affix = "((?:'[^']*'|[^'#0,.;])*)";
const patternForm = new RegExp(
  `^${affix}([#,]*[0,]*)(\\.0*#*)?(?:E(0+))?${affix}(?:;${affix}[#0,.]*(?:E0+)?${affix})?$`,
);

export class DecimalFormat {
  readonly #signs: NumberSigns;
  readonly #positive: readonly [prefix: string, suffix: string];
  readonly #negative: readonly [prefix: string, suffix: string];
  readonly #wholeMin: number;
  readonly #wholeMax: number;
  readonly #groupSize: number;
  readonly #fractionMin: number;
  readonly #fractionMax: number;
  readonly #alwaysHasPoint: boolean;
  readonly #exponentMin: number;
  /** 2 with a percent sign, and 3 with one for per mille. */
  #shift = 0;

  constructor(pattern: string, signs: NumberSigns) {
    const match = pattern.length > 1000 ? null : patternForm.exec(pattern || '#,##0.###');
    if (match === null || match[2].endsWith(',')) throw new Refusal(`Malformed pattern "${pattern.slice(0, 100)}"`);
    const [, prefix, whole, fraction = '', exponent = '', suffix, negativePrefix = '', negativeSuffix = ''] = match;
    this.#signs = signs;
    this.#positive = [this.#literal(prefix), this.#literal(suffix)];
    const hasNegative =
      negativePrefix + negativeSuffix !== '' && (negativePrefix !== prefix || negativeSuffix !== suffix);
    this.#negative = hasNegative
      ? [this.#literal(negativePrefix), this.#literal(negativeSuffix)]
      : [signs.minus + this.#positive[0], this.#positive[1]];
    this.#wholeMax = whole.replaceAll(',', '').length;
    // A pattern with a point and no zero, such as `#.##`, still writes one before the point.
    const impliesZero = fraction !== '' && whole !== '' && !(whole + fraction).includes('0');
    this.#wholeMin = impliesZero ? 1 : whole.replace(/[#,]/g, '').length;
    this.#groupSize = whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0;
    this.#fractionMin = fraction.replace(/[.#]/g, '').length;
    this.#fractionMax = Math.max(0, fraction.length - 1);
    this.#alwaysHasPoint = fraction === '.';
    this.#exponentMin = exponent.length;
  }

  #literal(text: string): string {
    return text.replace(/'([^']*)'|[-%\u2030]/g, (sign, quoted?: string) => {
      if (quoted !== undefined) return quoted || "'";
      if (sign !== '-') this.#shift = sign === '%' ? 2 : 3;
      return sign === '-' ? this.#signs.minus : sign;
    });
  }

  format(value: NumberValue): string {
    const double = toDouble(value);
    if (Number.isNaN(double)) return 'NaN';
    const [prefix, suffix] = double < 0 || Object.is(double, -0) ? this.#negative : this.#positive;
    if (!Number.isFinite(double * 10 ** this.#shift)) return `${prefix}\u221e${suffix}`;
    const exact = isInteger(value) ? new Decimal(BigInt(value), -this.#shift) : exactly(double * 10 ** this.#shift);
    return prefix + (this.#exponentMin > 0 ? this.#scientific(exact) : this.#plain(exact, this.#fractionMax)) + suffix;
  }

  #plain(value: Decimal, places: number): string {
    const [digits, fraction] = value.toScale(places, 'HALF_EVEN').withoutZeros(this.#fractionMin).split();
    let whole = (digits === '0' && fraction !== '' ? '' : digits).padStart(this.#wholeMin, '0');
    if (this.#groupSize > 0) whole = grouped(whole, this.#groupSize, this.#signs.group);
    return fraction === '' && !this.#alwaysHasPoint ? whole : whole + this.#signs.point + fraction;
  }

  #scientific(value: Decimal): string {
    const rounded = value.toPrecision(this.#wholeMax + this.#fractionMax, 'HALF_EVEN');
    const magnitude = rounded.precision - rounded.scale - 1;
    // With optional digits before the point, as in `##0.0E0`, the exponent is a multiple of their number.
    const isStepped = this.#wholeMax > Math.max(1, this.#wholeMin);
    const shift = isStepped ? floorMod(magnitude, this.#wholeMax) : this.#wholeMin - 1;
    const exponent = value.units === 0n ? 0 : magnitude - shift;
    const mantissa = this.#plain(
      new Decimal(rounded.units, rounded.scale + exponent),
      this.#wholeMax + this.#fractionMax,
    );
    return `${mantissa}E${exponent < 0 ? this.#signs.minus : ''}${padded(Math.abs(exponent), this.#exponentMin)}`;
  }

  /** Reads a number from the start of a text, and ignores what follows. Null if there is none. */
  parse(text: string): Decimal | null {
    const readings = [this.#negative, this.#positive].map(([prefix, suffix]) => {
      const reading = text.startsWith(prefix) ? this.#readNumber(text, prefix.length) : null;
      return reading && text.startsWith(suffix, reading.end) ? { ...reading, affixes: (prefix + suffix).length } : null;
    });
    const [negative, positive] = readings;
    const isNegative = negative !== null && negative.affixes > (positive?.affixes ?? -1);
    const { units, scale } = (isNegative ? negative : positive)?.value ?? { units: null, scale: 0 };
    return units === null ? null : new Decimal(isNegative ? -units : units, scale + this.#shift);
  }

  #readNumber(text: string, start: number): { value: Decimal; end: number } | null {
    let [digits, end] = ['', start];
    for (let at = start; at < text.length; at++) {
      const hasPoint = digits.includes('.');
      if (text[at] === this.#signs.group && this.#groupSize > 0 && !hasPoint) continue;
      if (text[at] === this.#signs.point && !hasPoint) digits += '.';
      else if (text[at] >= '0' && text[at] <= '9' && digits.length < 1000) digits += text[at];
      else break;
      end = at + 1;
    }
    if (!/\d/.test(digits)) return null;
    const exponent = /^E-?\d{1,4}/.exec(text.slice(end, end + 6))?.[0] ?? '';
    return { value: Decimal.parse(digits + exponent), end: end + exponent.length };
  }
}

/** A float's shortest digits, and one more that tells whether a final 5 is a true half. */
function exactly(value: number): Decimal {
  const shortest = Decimal.of(float(value));
  if (shortest.units % 5n !== 0n || shortest.scale <= 0) return shortest;
  const error = Decimal.parse(value.toExponential(60)).plus(shortest, -1n).units;
  return error === 0n ? shortest : new Decimal(shortest.units * 100n + (error < 0n ? -1n : 1n), shortest.scale + 2);
}

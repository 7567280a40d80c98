import { Refusal } from '../../../callables/index.js';
import { isInteger, type NumberValue, toDouble } from '../../../values/index.js';
import { roundingModes } from '../../cypher/numeric.js';

/** Keeps the work of one operation short, since a function cannot pause. */
const digitsMax = 100_000;

function powerOfTen(exponent: number): bigint {
  if (exponent > digitsMax) throw new Refusal(`An exact number may have at most ${digitsMax} digits`);
  return 10n ** BigInt(exponent);
}

const digitsOf = (value: bigint): string => String(value < 0n ? -value : value);

/** `units / 10^scale`. Like Java's BigDecimal it remembers its scale, so 2.50 stays 2.50. */
export class Decimal {
  constructor(
    readonly units: bigint,
    readonly scale: number,
  ) {}

  static parse(text: string): Decimal {
    const [, whole, fraction = '', exponent = '0'] = /^([+-]?\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
    if (whole === undefined || !/\d/.test(whole + fraction) || text.length + Math.abs(Number(exponent)) > digitsMax) {
      const reason = `'${text.slice(0, 100)}' is not a decimal number of at most ${digitsMax} digits`;
      throw new Refusal(reason, 'java.lang.NumberFormatException');
    }
    return new Decimal(BigInt(whole + fraction), fraction.length - Number(exponent));
  }

  /** With the fewest digits that identify a float. */
  static of(value: NumberValue): Decimal {
    return isInteger(value) ? new Decimal(BigInt(value), 0) : Decimal.parse(toDouble(value).toExponential());
  }

  get precision(): number {
    return digitsOf(this.units).length;
  }

  plus(other: Decimal, sign: 1n | -1n = 1n): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.toScale(scale).units + sign * other.toScale(scale).units, scale);
  }

  times(other: Decimal): Decimal {
    return new Decimal(this.units * other.units, this.scale + other.scale);
  }

  /** A precision of 0 asks for the exact quotient. */
  dividedBy(other: Decimal, precision: number, mode: string): Decimal {
    if (other.units === 0n) throw new Refusal('Division by zero', 'java.lang.ArithmeticException');
    // A quotient that ends does so within four digits for each of the divisor's.
    const extra = precision + 4 * other.precision;
    const [dividend, scale] = [this.units * powerOfTen(extra), this.scale - other.scale];
    const quotient = dividend / other.units;
    if (dividend % other.units === 0n) {
      return new Decimal(quotient, scale + extra).toPrecision(precision, mode).withoutZeros(scale);
    }
    if (precision === 0)
      throw new Refusal('The quotient never ends: give a precision', 'java.lang.ArithmeticException');
    // A last digit stands for the remainder, so that rounding sees it.
    return new Decimal(quotient * 10n + (quotient < 0n ? -1n : 1n), scale + extra + 1).toPrecision(precision, mode);
  }

  toScale(scale: number, mode: string = 'DOWN'): Decimal {
    if (scale >= this.scale) return new Decimal(this.units * powerOfTen(scale - this.scale), scale);
    const unit = powerOfTen(this.scale - scale);
    const [kept, rest, negative] = [this.units / unit, this.units % unit, this.units < 0n];
    const cut = digitsOf(rest).padStart(this.scale - scale, '0');
    let end = cut.length;
    while (cut[end - 1] === '0') end--;
    const isAway = rest !== 0n && roundingModes.get(mode)!(cut.slice(0, end), negative, kept % 2n !== 0n);
    return new Decimal(isAway ? kept + (negative ? -1n : 1n) : kept, scale);
  }

  /** A precision of 0 keeps all digits. */
  toPrecision(precision: number, mode: string): Decimal {
    if (precision === 0 || this.precision <= precision) return this;
    // Rounding 9.99 up makes another digit.
    return this.toScale(this.scale - this.precision + precision, mode).toPrecision(precision, mode);
  }

  /** Drops zeros at the end, down to the scale `least`. */
  withoutZeros(least: number): Decimal {
    if (this.units === 0n) return new Decimal(0n, Math.min(least, this.scale));
    const digits = digitsOf(this.units);
    let zeros = 0;
    while (zeros < this.scale - least && digits[digits.length - 1 - zeros] === '0') zeros++;
    return this.toScale(this.scale - zeros);
  }

  /** The digits before and after the point, without a sign. */
  split(): [whole: string, fraction: string] {
    const digits = digitsOf(this.toScale(Math.max(0, this.scale)).units).padStart(this.scale + 1, '0');
    return this.scale <= 0 ? [digits, ''] : [digits.slice(0, -this.scale), digits.slice(-this.scale)];
  }

  toString(): string {
    const [whole, fraction] = this.split();
    return `${this.units < 0n ? '-' : ''}${whole}${fraction && `.${fraction}`}`;
  }
}

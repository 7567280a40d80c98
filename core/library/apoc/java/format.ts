// Java's `String.format`: `%[index$][flags][width][.precision]conversion`.

import { type FunctionEnvironment, Refusal } from '../../../callables/index.js';
import {
  dateTimeOfMillis,
  ensureRoomForString,
  epochMillisOf,
  float,
  formatByPattern,
  type InstantValue,
  isFloat,
  isInstant,
  isInteger,
  isNumber,
  type ListValue,
  type NumberValue,
  padded,
  toDisplayString,
  toDouble,
  typeNameOf,
  type Value,
} from '../../../values/index.js';
import { grouped, type NumberSigns, numberSignsOf } from './decimal-format.js';
import { Decimal } from './decimal.js';
import { javaText } from './text.js';

interface Specifier {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** In lower case. */
  readonly conversion: string;
}

const specifierForm = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d*)(?:\.(\d+))?([tT]?[^]?)/g;
const allowedFlags: Readonly<Record<string, string | undefined>> = {
  ...{ s: '-', b: '-', t: '-', d: '-+ 0,(', x: '-#0', o: '-#0' },
  ...{ f: '-#+ 0,(', e: '-#+ 0(', g: '-+ 0,(' },
};

/** The letters after `%t`, as patterns of DateTimeFormatter. */
const temporalPatterns: Readonly<Record<string, string | undefined>> = {
  ...{ H: 'HH', I: 'hh', k: 'H', l: 'h', M: 'mm', S: 'ss', L: 'SSS', N: 'SSSSSSSSS', p: 'a', z: 'xx', Z: 'z' },
  ...{ B: 'MMMM', b: 'MMM', h: 'MMM', A: 'EEEE', a: 'EEE', Y: 'yyyy', y: 'yy', j: 'DDD', m: 'MM', d: 'dd', e: 'd' },
  ...{ R: 'HH:mm', T: 'HH:mm:ss', r: 'hh:mm:ss a', D: 'MM/dd/yy', F: 'yyyy-MM-dd', c: 'EEE MMM dd HH:mm:ss z yyyy' },
};

const refusal = (reason: string): Refusal => new Refusal(reason, 'java.util.IllegalFormatException');

function temporalText(value: InstantValue, letter: string): string {
  if (value.kind === 'dateTime' && 'sQ'.includes(letter))
    return String(letter === 's' ? value.epochSecond : epochMillisOf(value));
  const pattern = temporalPatterns[letter];
  if (pattern === undefined) throw refusal(`%t${letter} cannot format ${toDisplayString(value)}`);
  return letter === 'p' ? formatByPattern(value, pattern).toLowerCase() : formatByPattern(value, pattern);
}

/** Without a sign, and with `.` for the point. */
function floatText(magnitude: number, { conversion, precision = 6 }: Specifier): string {
  const value = Decimal.of(float(magnitude));
  if (conversion === 'f') return value.toScale(precision, 'HALF_UP').toString();
  const digits = conversion === 'e' ? precision + 1 : Math.max(1, precision);
  const rounded = value.toPrecision(digits, 'HALF_UP');
  const exponent = magnitude === 0 ? 0 : rounded.precision - rounded.scale - 1;
  if (conversion === 'g' && exponent >= -4 && exponent < digits)
    return rounded.toScale(digits - 1 - exponent).toString();
  const mantissa = new Decimal(rounded.units, rounded.scale + exponent).toScale(digits - 1);
  return `${mantissa.toString()}e${exponent < 0 ? '-' : '+'}${padded(Math.abs(exponent), 2)}`;
}

function numberText(value: NumberValue, specifier: Specifier, signs: NumberSigns): string {
  const { flags, width, conversion } = specifier;
  const double = toDouble(value);
  let [prefix, body, suffix] = ['', 'Infinity', ''];
  if (Number.isNaN(double)) return 'NaN';
  if (isInteger(value) && conversion !== 'd') {
    body = BigInt.asUintN(64, BigInt(value)).toString(conversion === 'x' ? 16 : 8);
    if (flags.includes('#')) prefix = conversion === 'x' ? '0x' : '0';
  } else {
    if (double < 0 || Object.is(double, -0)) [prefix, suffix] = flags.includes('(') ? '()' : ['-', ''];
    else prefix = /[+ ]/.exec(flags)?.[0] ?? '';
    if (!Number.isFinite(double)) return prefix + body + suffix;
    const digits = isInteger(value) ? String(value).replace('-', '') : floatText(Math.abs(double), specifier);
    const [whole, fraction] = digits.split('.');
    body = flags.includes(',') ? grouped(whole, 3, signs.group) : whole;
    if (fraction !== undefined) body += signs.point + fraction;
  }
  return prefix + (flags.includes('0') ? body.padStart(width - prefix.length - suffix.length, '0') : body) + suffix;
}

function converted(environment: FunctionEnvironment, value: Value, specifier: Specifier, signs: NumberSigns): string {
  const { conversion, precision } = specifier;
  if (conversion === 'b') return String(value !== null && value !== false).slice(0, precision);
  if (conversion === 's' || value === null) return javaText(environment, value).slice(0, precision);
  const fits = 'dxo'.includes(conversion)
    ? isInteger(value) && precision === undefined
    : 'feg'.includes(conversion) && isFloat(value);
  if (fits && isNumber(value)) return numberText(value, specifier, signs);
  throw refusal(`%${conversion} cannot format ${typeNameOf(value)}`);
}

export function javaFormat(
  environment: FunctionEnvironment,
  template: string,
  args: ListValue,
  language: string = 'en',
): string {
  const signs = numberSignsOf(language) ?? numberSignsOf('en')!;
  let [next, last, length] = [0, -1, template.length];
  return template.replace(
    specifierForm,
    (
      whole,
      index: string | undefined,
      marks: string,
      widthText: string,
      places: string | undefined,
      letters: string,
    ) => {
      const [flags, width, conversion] = [marks.replace('<', ''), Number(widthText), letters.slice(0, 1).toLowerCase()];
      const pad = (text: string): string => (flags.includes('-') ? text.padEnd(width) : text.padStart(width));
      ensureRoomForString(environment.memory, (length += width + Number(places ?? 0)));
      if (letters === '%' || letters === 'n') return letters === 'n' ? '\n' : pad('%');
      const allowed = allowedFlags[conversion];
      if (
        allowed === undefined ||
        [...flags].some((flag) => !allowed.includes(flag)) ||
        (/[-0]/.test(flags) && width === 0)
      ) {
        throw refusal(`'${whole}' is not a format that is supported`);
      }
      if (!marks.includes('<')) last = index === undefined ? next++ : Number(index) - 1;
      const value = args[last];
      if (value === undefined)
        throw new Refusal(`Format specifier '${whole}'`, 'java.util.MissingFormatArgumentException');
      const specifier = { flags, width, conversion, precision: places === undefined ? undefined : Number(places) };
      const text =
        conversion === 't' && isInstant(value)
          ? temporalText(value, letters.slice(1))
          : conversion === 't' && isInteger(value)
            ? temporalText(dateTimeOfMillis(Number(value), 'UTC'), letters.slice(1))
            : converted(environment, value, specifier, signs);
      ensureRoomForString(environment.memory, (length += text.length));
      return pad(letters[0] === conversion ? text : text.toUpperCase());
    },
  );
}

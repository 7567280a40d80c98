import { Refusal } from '../../../callables/index.js';
import {
  ensureRoomForString,
  float,
  integer,
  type IntegerValue,
  isNumber,
  type NumberValue,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { roundingModes } from '../../cypher/numeric.js';
import { DecimalFormat, numberSignsOf } from '../java/decimal-format.js';
import { Decimal } from '../java/decimal.js';
import { longOf } from '../java/text.js';
import { Library } from './library.js';

const library = new Library('apoc');
export const apocNumbers = library.definitions;

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));
const curves: readonly [name: string, description: string, compute: (x: number) => number | null][] = [
  ['sinh', 'The hyperbolic sine.', Math.sinh],
  ['cosh', 'The hyperbolic cosine.', Math.cosh],
  ['tanh', 'The hyperbolic tangent.', Math.tanh],
  ['coth', 'The hyperbolic cotangent; null for 0.', (x) => (x === 0 ? null : 1 / Math.tanh(x))],
  ['sech', 'The hyperbolic secant.', (x) => 1 / Math.cosh(x)],
  ['csch', 'The hyperbolic cosecant; null for 0.', (x) => (x === 0 ? null : 1 / Math.sinh(x))],
  ['sigmoid', 'The logistic function.', sigmoid],
  ['sigmoidPrime', 'The slope of the logistic function.', (x) => sigmoid(x) * (1 - sigmoid(x))],
];
for (const [name, description, compute] of curves) {
  library.add(`math.${name}(value :: FLOAT) :: FLOAT`, description, (value: NumberValue) => {
    const result = compute(toDouble(value));
    return result === null ? null : float(result);
  });
}
for (const [name, bits] of Object.entries({ Byte: 8n, Int: 32n, Long: 64n })) {
  library.add(`math.max${name}() :: INTEGER`, `The greatest integer of ${bits} bits.`, () =>
    integer(2n ** (bits - 1n) - 1n),
  );
  library.add(`math.min${name}() :: INTEGER`, `The least integer of ${bits} bits.`, () =>
    integer(-(2n ** (bits - 1n))),
  );
}
library.add('math.maxDouble() :: FLOAT', 'The greatest finite float.', () => Number.MAX_VALUE);
library.add('math.minDouble() :: FLOAT', 'The least positive float.', () => Number.MIN_VALUE);

const bitwiseOperators: readonly [names: readonly string[], compute: (a: bigint, b: bigint) => bigint][] = [
  [['&', 'and'], (a, b) => a & b],
  [['|', 'or'], (a, b) => a | b],
  [['^', 'xor'], (a, b) => a ^ b],
  [['~', 'not'], (a) => ~a],
  [['<<', 'left shift'], (a, b) => a << (b & 63n)],
  [['>>', 'right shift'], (a, b) => a >> (b & 63n)],
  [['>>>', 'right shift unsigned'], (a, b) => BigInt.asUintN(64, a) >> (b & 63n)],
];
library.add(
  'bitwise.op(a :: INTEGER, operator :: STRING, b? :: INTEGER) :: INTEGER',
  'Applies one of `&`, `|`, `^`, `~`, `<<`, `>>` and `>>>` to integers of 64 bits.',
  (a: IntegerValue, operator: string, b: IntegerValue | null) => {
    if (operator === '' || (b === null && operator !== '~')) return null;
    const compute = bitwiseOperators.find(([names]) => names.includes(operator.toLowerCase()))?.[1];
    if (compute === undefined) throw new Refusal(`'${operator}' is not a bitwise operator`);
    return integer(BigInt.asIntN(64, compute(BigInt(a), BigInt(b ?? 0))));
  },
);

library.add(
  'scoring.existence(score :: INTEGER, exists :: BOOLEAN) :: FLOAT',
  'The score if something exists, or else 0.',
  (score: IntegerValue, exists: boolean) => float(exists ? Number(score) : 0),
);
library.add(
  'scoring.pareto(minimumThreshold :: INTEGER, eightyPercentValue :: INTEGER, maximumValue :: INTEGER, score :: INTEGER) :: FLOAT',
  'A score on a curve that approaches a maximum, and has four fifths of it at `eightyPercentValue`.',
  (least: IntegerValue, eighty: IntegerValue, most: IntegerValue, score: IntegerValue) =>
    float(score < least ? 0 : Number(most) * (1 - Math.exp((-Math.log(5) / Number(eighty)) * Number(score)))),
);

const numerals = Object.entries({
  M: 1000,
  CM: 900,
  D: 500,
  CD: 400,
  C: 100,
  XC: 90,
  L: 50,
  XL: 40,
  X: 10,
  IX: 9,
  V: 5,
  IV: 4,
  I: 1,
});
library.addWithEnvironment(
  'number.arabicToRoman(number :: ANY) :: STRING',
  'A number in Roman numerals.',
  ({ memory }, value: Value) => {
    if (!isNumber(value)) return null;
    let rest = Math.max(0, Number(longOf(value)));
    ensureRoomForString(memory, rest / 1000);
    return numerals.reduce((text, [letters, worth]) => {
      const count = Math.floor(rest / worth);
      rest %= worth;
      return text + letters.repeat(count);
    }, '');
  },
);
library.add(
  'number.romanToArabic(romanNumber? :: STRING) :: NUMBER',
  'The value of the Roman numerals that a text starts with.',
  (text: string | null) => {
    const worths = new Map(numerals);
    const found = (text ?? '').toUpperCase().matchAll(/C[MD]|X[CL]|I[XV]|[MDCLXVI]/gy);
    return Array.from(found, ([letters]) => worths.get(letters)!).reduce((sum, worth) => sum + worth, 0);
  },
);

let last: { pattern: string; language: string; format: DecimalFormat | null } | undefined;

/** Null for an unknown language. */
function decimalFormat(pattern: string, language: string): DecimalFormat | null {
  if (last?.pattern !== pattern || last.language !== language) {
    const signs = numberSignsOf(language);
    last = { pattern, language, format: signs && new DecimalFormat(pattern, signs) };
  }
  return last.format;
}

function parseNumber(text: string, pattern: string, language: string): Decimal | null | undefined {
  return text.trim() === '' ? null : decimalFormat(pattern, language)?.parse(text);
}

const style = 'pattern = "" :: STRING, language = "" :: STRING';
library.add(
  `number.format(number :: ANY, ${style}) :: STRING`,
  'A number as text, by a pattern such as `#,##0.00` and a language.',
  (value: Value, pattern: string, language: string) =>
    isNumber(value) ? (decimalFormat(pattern, language)?.format(value) ?? null) : null,
);
library.add(
  `number.parseFloat(text :: STRING, ${style}) :: FLOAT`,
  'Reads a number by a pattern and a language; null if there is none.',
  (text: string, pattern: string, language: string) => {
    const value = parseNumber(text, pattern, language);
    return value ? float(Number(value.toString())) : null;
  },
);
library.add(
  `number.parseInt(text :: STRING, ${style}) :: INTEGER`,
  'Reads a number by a pattern and a language, and drops its fraction.',
  (text: string, pattern: string, language: string) => {
    const whole = parseNumber(text, pattern, language)?.toScale(0).units;
    return whole === undefined
      ? null
      : BigInt.asIntN(64, whole) === whole
        ? integer(whole)
        : longOf(float(Number(whole)));
  },
);

/** A blank text gives null. */
function exact(texts: readonly string[], compute: (...numbers: Decimal[]) => Value): Value {
  return texts.some((text) => text.trim() === '') ? null : compute(...texts.map(Decimal.parse));
}

function rounding(precision: IntegerValue, mode: string): [precision: number, mode: string] {
  if (precision < 0) throw new Refusal('The precision cannot be negative');
  if (!roundingModes.has(mode))
    throw new Refusal(`'${mode}' is none of the rounding modes ${[...roundingModes.keys()].join(', ')}`);
  return [Number(precision), mode];
}

type Rounding = Parameters<typeof rounding>;
const [two, rounded] = [
  'stringA :: STRING, stringB :: STRING',
  'precision = 0 :: INTEGER, roundingMode = "HALF_UP" :: STRING',
];
library.add(`number.exact.add(${two}) :: STRING`, 'The exact sum of two decimal numbers.', (a: string, b: string) =>
  exact([a, b], (x, y) => x.plus(y).toString()),
);
library.add(
  `number.exact.sub(${two}) :: STRING`,
  'The exact difference of two decimal numbers.',
  (a: string, b: string) => exact([a, b], (x, y) => x.plus(y, -1n).toString()),
);
library.add(
  `number.exact.mul(${two}, ${rounded}) :: STRING`,
  'The product of two decimal numbers, exact or to so many digits.',
  (a: string, b: string, ...how: Rounding) =>
    exact([a, b], (x, y) =>
      x
        .times(y)
        .toPrecision(...rounding(...how))
        .toString(),
    ),
);
library.add(
  `number.exact.div(${two}, ${rounded}) :: STRING`,
  'The quotient of two decimal numbers, exact or to so many digits.',
  (a: string, b: string, ...how: Rounding) => exact([a, b], (x, y) => x.dividedBy(y, ...rounding(...how)).toString()),
);
library.add(
  `number.exact.toFloat(string :: STRING, ${rounded}) :: FLOAT`,
  'A decimal number, rounded to so many digits, as a float.',
  (text: string, ...how: Rounding) =>
    exact([text], (x) => float(Number(x.toPrecision(...rounding(...how)).toString()))),
);
library.add(
  `number.exact.toInteger(string :: STRING, ${rounded}) :: INTEGER`,
  'A decimal number without its fraction.',
  (text: string, _: IntegerValue, mode: string) =>
    exact([text], (x) => {
      // As in APOC, the mode must exist though nothing is rounded.
      rounding(0, mode);
      return integer(BigInt.asIntN(64, x.toScale(0).units));
    }),
);
library.add(
  'number.exact.toExact(number :: INTEGER) :: INTEGER',
  'An integer as it is.',
  (value: IntegerValue) => value,
);

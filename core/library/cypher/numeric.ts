import { argumentError, executionFailedError } from '../../errors/index.js';
import { float, integer, isInteger, type Value } from '../../values/index.js';
import { countArgument, numberArgument, outOfRange, stringArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';

const numeric = new FunctionGroup('Numeric');
const logarithmic = new FunctionGroup('Logarithmic');
const trigonometric = new FunctionGroup('Trigonometric');

export const numericGroups = [numeric, logarithmic, trigonometric];

function unary(group: FunctionGroup, name: string, description: string, compute: (x: number) => number): void {
  const plainName = name.replace('[25] ', '');
  group.add(`${name}(input :: FLOAT) :: FLOAT`, description, (_, input) =>
    input === null ? null : float(compute(numberArgument(plainName, input))),
  );
}

/** Whether to round away from zero, given the digits that are cut off, which are not all zeros. */
type RoundsAway = (cut: string, negative: boolean, keptIsOdd: boolean) => boolean;

export const roundingModes = new Map<string, RoundsAway>([
  ['UP', () => true],
  ['DOWN', () => false],
  ['CEILING', (_, negative) => !negative],
  ['FLOOR', (_, negative) => negative],
  ['HALF_UP', (cut) => cut >= '5'],
  ['HALF_DOWN', (cut) => cut > '5'],
  ['HALF_EVEN', (cut, _, keptIsOdd) => cut > '5' || (cut === '5' && keptIsOdd)],
  [
    'UNNECESSARY',
    () => {
      throw executionFailedError('Rounding necessary');
    },
  ],
]);

/** Rounds the number's shortest decimal form, so that 1.005 becomes 1.01 although its double lies just below. */
export function roundDecimal(value: number, places: number, mode: string): number {
  const roundsAway = roundingModes.get(mode);
  if (roundsAway === undefined) {
    throw argumentError(`Unknown rounding mode. Valid values are: ${[...roundingModes.keys()].join(', ')}.`);
  }
  if (!Number.isFinite(value) || value === 0) return value + 0;
  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const keptCount = Number(exponent) + 1 + places;
  if (keptCount >= digits.length) return value;
  const kept = keptCount > 0 ? BigInt(digits.slice(0, keptCount)) : 0n;
  const cut = keptCount < 0 ? `0${digits}` : digits.slice(keptCount);
  const rounded = roundsAway(cut, value < 0, kept % 2n === 1n) ? kept + 1n : kept;
  return Number(`${value < 0 ? -rounded : rounded}e${-places}`);
}

function round(input: Value, precision: Value = 0, mode?: Value): Value {
  const value = numberArgument('round', input);
  const places = countArgument('round', precision);
  if (places < 0) throw outOfRange('round', 'the precision cannot be negative');
  if (mode !== undefined || places > 0 || !Number.isFinite(value)) {
    return float(roundDecimal(value, places, stringArgument('round', mode ?? 'HALF_UP')));
  }
  // Neo4j goes through a 64-bit integer here, so halves go upwards and the result is bounded.
  return float(Math.max(-(2 ** 63), Math.min(2 ** 63, Math.round(value))) + 0);
}

numeric.strict('abs(input :: NUMBER) :: NUMBER', 'A number without its sign.', (_, input) => {
  if (typeof input === 'bigint') return integer(BigInt.asIntN(64, input < 0n ? -input : input));
  return isInteger(input) ? Math.abs(input) : float(Math.abs(numberArgument('abs', input)));
});
unary(numeric, 'ceil', 'Rounds up to a whole number.', Math.ceil);
numeric.alias('ceiling', 'ceil', 25);
unary(numeric, 'floor', 'Rounds down to a whole number.', Math.floor);
numeric.strict('isNaN(input :: NUMBER) :: BOOLEAN', 'Whether a number is NaN.', (_, input) =>
  Number.isNaN(numberArgument('isNaN', input)),
);
numeric.add('rand() :: FLOAT', 'A random number from 0 up to but not 1.', () => float(Math.random()), false);
numeric.strict(
  [
    'round(value :: FLOAT) :: FLOAT',
    'round(value :: FLOAT, precision :: NUMBER) :: FLOAT',
    'round(value :: FLOAT, precision :: NUMBER, mode :: STRING) :: FLOAT',
  ],
  'Rounds to a whole number or to some decimal places, in a mode such as HALF_UP, HALF_EVEN or FLOOR.',
  (_, value, precision, mode) => round(value, precision, mode),
);
numeric.strict(
  'sign(input :: NUMBER) :: INTEGER',
  '-1, 0 or 1, by the sign of a number.',
  (_, input) => Math.sign(numberArgument('sign', input)) || 0,
);

logarithmic.add('e() :: FLOAT', 'The base of the natural logarithm.', () => Math.E);
unary(logarithmic, 'exp', 'e to the given power.', Math.exp);
unary(logarithmic, 'log', 'The natural logarithm.', Math.log);
logarithmic.alias('ln', 'log', 25);
unary(logarithmic, 'log10', 'The logarithm to base 10.', Math.log10);
unary(logarithmic, 'sqrt', 'The square root.', Math.sqrt);

unary(trigonometric, 'acos', 'The arccosine, in radians.', Math.acos);
unary(trigonometric, 'asin', 'The arcsine, in radians.', Math.asin);
unary(trigonometric, 'atan', 'The arctangent, in radians.', Math.atan);
trigonometric.strict(
  'atan2(y :: FLOAT, x :: FLOAT) :: FLOAT',
  'The angle of the point (x, y), in radians.',
  (_, y, x) => float(Math.atan2(numberArgument('atan2', y), numberArgument('atan2', x))),
);
unary(trigonometric, 'cos', 'The cosine of an angle in radians.', Math.cos);
unary(trigonometric, 'cot', 'The cotangent of an angle in radians.', (x) => 1 / Math.tan(x));
unary(trigonometric, 'degrees', 'Turns radians into degrees.', (x) => x * (180 / Math.PI));
unary(trigonometric, 'haversin', 'Half the versine of an angle in radians.', (x) => (1 - Math.cos(x)) / 2);
trigonometric.add('pi() :: FLOAT', 'The number π.', () => Math.PI);
unary(trigonometric, 'radians', 'Turns degrees into radians.', (x) => x * (Math.PI / 180));
unary(trigonometric, 'sin', 'The sine of an angle in radians.', Math.sin);
unary(trigonometric, 'tan', 'The tangent of an angle in radians.', Math.tan);
unary(trigonometric, '[25] cosh', 'The hyperbolic cosine.', Math.cosh);
unary(trigonometric, '[25] coth', 'The hyperbolic cotangent.', (x) => (x === 0 ? NaN : 1 / Math.tanh(x)));
unary(trigonometric, '[25] sinh', 'The hyperbolic sine.', Math.sinh);
unary(trigonometric, '[25] tanh', 'The hyperbolic tangent.', Math.tanh);

import { typeError } from '../../errors/index.js';
import {
  digitsAt,
  float,
  integer,
  type IntegerValue,
  isInteger,
  isNumber,
  scalarText,
  toDouble,
  type Value,
  VectorValue,
} from '../../values/index.js';
import { invalidInput, listArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';

const scalars = new FunctionGroup('Scalar');
const lists = new FunctionGroup('List');
const strings = new FunctionGroup('String');

export const conversionGroups = [scalars, lists, strings];

/** Null for a string that does not parse, and undefined for a value that the function refuses. */
type Conversion = (value: Value) => Value | undefined;

const longMax = 2n ** 63n - 1n;
const decimalForm = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const javaFloatForm = /^([+-]?(?:NaN|Infinity))$|^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[dDfF]?$/;
const hexFloatForm = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[df]?$/i;

/** Drops the fraction, and stops at the ends of the 64-bit range. NaN becomes 0. */
export function truncateToInteger(value: number): IntegerValue {
  const whole = Math.trunc(value) || 0;
  if (Number.isSafeInteger(whole)) return whole;
  return whole >= 2 ** 63 ? longMax : BigInt(Math.max(whole, -(2 ** 63)));
}

/** Java reads the digits of every script in an integer, though not in a float. Unicode lists each script's ten in a row. */
function withAsciiDigits(text: string): string {
  return text.replace(/[\u0100-\uffff]/g, (character) => {
    const isDigit = (code: number): boolean => /\p{Nd}/u.test(String.fromCharCode(code));
    const code = character.charCodeAt(0);
    let value = 0;
    while (isDigit(code) && isDigit(code - value - 1)) value++;
    return isDigit(code) ? `${value % 10}` : character;
  });
}

/** Exact for any decimal. Undefined if it does not fit 64 bits. */
function parseInteger(text: string): IntegerValue | null | undefined {
  const isNegative = text.startsWith('-');
  const plain = text.length < 16 ? digitsAt(text, Number(isNegative), text.length) : -1;
  if (plain >= 0) return isNegative ? 0 - plain : plain;
  const match =
    decimalForm.exec(text) ?? (/[^\p{Nd}.e+-]/iu.test(text) ? null : decimalForm.exec(withAsciiDigits(text)));
  if (match === null) return null;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  const wholeCount = digits.length - fraction.length + Number(exponent);
  if (digits === '' || wholeCount <= 0) return 0;
  if (wholeCount > 19) return undefined;
  const value = BigInt(sign + digits.slice(0, wholeCount).padEnd(wholeCount, '0'));
  return BigInt.asIntN(64, value) === value ? integer(value) : undefined;
}

/** Reads what Java reads as a double. */
export function parseDouble(input: string): number | null {
  const text = input.trim();
  const plain = javaFloatForm.exec(text);
  if (plain !== null) return Number(plain[1] ?? plain[2]);
  const hex = hexFloatForm.exec(text);
  if (hex === null) return null;
  const [, sign, whole, fraction = '', exponent] = hex;
  return (sign === '-' ? -1 : 1) * parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
}

export const toInteger: Conversion = (value) => {
  if (isInteger(value)) return value;
  if (isNumber(value)) return truncateToInteger(toDouble(value));
  if (typeof value === 'boolean') return Number(value);
  return typeof value === 'string' ? parseInteger(value) : undefined;
};

export const toFloat: Conversion = (value) => {
  if (isNumber(value)) return float(toDouble(value));
  if (typeof value !== 'string') return undefined;
  const parsed = parseDouble(value);
  return parsed === null ? null : float(parsed);
};

const toBoolean: Conversion = (value) => {
  if (typeof value === 'boolean') return value;
  if (isInteger(value)) return value !== 0;
  if (typeof value !== 'string') return undefined;
  const word = value.trim().toLowerCase();
  return word === 'true' || (word === 'false' ? false : null);
};

function coordinatesOf({ coordinates, coordinateType }: VectorValue): Value[] {
  return Array.from<number | bigint, Value>(coordinates, (coordinate) => {
    if (typeof coordinate === 'bigint') return integer(coordinate);
    return coordinateType.startsWith('float') ? float(coordinate) : coordinate;
  });
}

/** Defines `toX`, which refuses other types, `toXOrNull` and `toXList`. */
function family(group: FunctionGroup, name: string, inputs: string, result: string, convert: Conversion): void {
  group.add(`${name}(input :: ${inputs}) :: ${result}`, `Converts a value to ${result}.`, (_, input) => {
    const converted = input === null ? null : convert(input);
    if (converted !== undefined) return converted;
    if (typeof input === 'string') throw typeError(`integer, ${input.slice(0, 100)}, is too large`);
    throw invalidInput(name, inputs === 'ANY' ? 'no list, map or graph element' : inputs, input);
  });
  group.add(
    `${name}OrNull(input :: ANY) :: ${result}`,
    `Converts a value to ${result}, or gives null if that cannot be done.`,
    (_, input) => convert(input) ?? null,
  );
  const takesVectors = result === 'INTEGER' || result === 'FLOAT';
  const signature = (input: string): string => `${name}List(input :: ${input}) :: LIST<${result}>`;
  lists.strict(
    takesVectors
      ? [`[5] ${signature('LIST<ANY>')}`, `[25] ${signature('VECTOR | LIST<ANY>')}`]
      : signature('LIST<ANY>'),
    `Converts each item to ${result}, or to null if that cannot be done.`,
    (_, input) => {
      const items = takesVectors && input instanceof VectorValue ? coordinatesOf(input) : input;
      return listArgument(`${name}List`, items).map((item) => convert(item) ?? null);
    },
  );
}

family(scalars, 'toBoolean', 'BOOLEAN | STRING | INTEGER', 'BOOLEAN', toBoolean);
family(scalars, 'toFloat', 'STRING | INTEGER | FLOAT', 'FLOAT', toFloat);
family(scalars, 'toInteger', 'BOOLEAN | STRING | INTEGER | FLOAT', 'INTEGER', toInteger);
family(strings, 'toString', 'ANY', 'STRING', (value) => scalarText(value) ?? undefined);

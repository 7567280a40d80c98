import { Refusal } from '../../../callables/index.js';
import {
  asList,
  ensureRoomForString,
  isInteger,
  isMap,
  isNumber,
  type ListValue,
  type MemoryAccount,
  scalarText,
  toDisplayString,
  toDouble,
  type Value,
} from '../../../values/index.js';
import { roundDecimal } from '../../cypher/numeric.js';

/** As Java writes a value: strings have no quotes, and maps use `=`. */
export function javaText(value: Value): string {
  if (isMap(value)) return `{${Array.from(value, ([key, item]) => `${key}=${javaText(item)}`).join(', ')}}`;
  const list = asList(value);
  return list === null ? (scalarText(value) ?? toDisplayString(value)) : `[${list.map(javaText).join(', ')}]`;
}

function converted(conversion: string, value: Value, precision: number | undefined): string {
  if (conversion === 'b') return String(value !== null && value !== false);
  if (conversion === 's' || value === null) return javaText(value).slice(0, precision);
  if ('dxo'.includes(conversion) && isInteger(value)) {
    return conversion === 'd' ? String(value) : BigInt.asUintN(64, BigInt(value)).toString(conversion === 'x' ? 16 : 8);
  }
  if ('fe'.includes(conversion) && isNumber(value)) {
    const places = Math.min(precision ?? 6, 100);
    if (conversion === 'e')
      return toDouble(value)
        .toExponential(places)
        .replace(/(e.)(\d)$/, '$10$2');
    return roundDecimal(toDouble(value), places, 'HALF_UP').toFixed(places);
  }
  throw new Refusal(`%${conversion} cannot format ${toDisplayString(value)}`, 'java.util.IllegalFormatException');
}

/** Java's `String.format`, for the conversions s, d, f, e, x, o, b, n and %. */
export function javaFormat(memory: MemoryAccount, template: string, args: ListValue): string {
  let [next, length] = [0, template.length];
  const form = /%(?:(\d+)\$)?([-+0,]*)(\d*)(?:\.(\d+))?([a-zA-Z%])/g;
  return template.replace(
    form,
    (whole, index: string | undefined, flags: string, width: string, places: string | undefined, letter: string) => {
      if (letter === '%' || letter === 'n') return letter === 'n' ? '\n' : '%';
      const value = args[index === undefined ? next++ : Number(index) - 1];
      if (value === undefined)
        throw new Refusal(`Format specifier '${whole}'`, 'java.util.MissingFormatArgumentException');
      let text = converted(letter.toLowerCase(), value, places === undefined ? undefined : Number(places));
      ensureRoomForString(memory, (length += text.length + Number(width)));
      if (letter < 'a') text = text.toUpperCase();
      if (flags.includes(',') && isNumber(value))
        text = text.replace(/\d+/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ','));
      const sign = isNumber(value) && text.startsWith('-') ? '-' : flags.includes('+') ? '+' : '';
      const body = sign === '-' ? text.slice(1) : text;
      if (flags.includes('0')) return sign + body.padStart(Number(width) - sign.length, '0');
      return flags.includes('-') ? (sign + body).padEnd(Number(width)) : (sign + body).padStart(Number(width));
    },
  );
}

import { Refusal } from '../../../callables/index.js';
import {
  checkedInteger,
  float,
  isInteger,
  isMap,
  type MapValue,
  type MemoryAccount,
  parseDate,
  parseDateTime,
  parseDuration,
  parseLocalDateTime,
  parseLocalTime,
  parseTime,
  pointOfMap,
  toDisplayString,
  toDouble,
  type Value,
  zoneArgument,
} from '../../../values/index.js';
import { parseDouble } from '../../cypher/conversion.js';
import { parseJson } from '../formats/json-reader.js';
import { longOf } from '../java/text.js';

function numberOf(text: string, isWhole: boolean): Value {
  const value =
    isWhole && /^[+-]?\d{1,19}$/.test(text.trim()) ? checkedInteger(BigInt(text.trim())) : parseDouble(text);
  if (value === null) throw new Refusal(`'${text.slice(0, 100)}' is not a number`, 'java.lang.NumberFormatException');
  return typeof value === 'bigint'
    ? value
    : isWhole
      ? longOf(isInteger(value) ? value : float(toDouble(value)))
      : float(toDouble(value));
}

/** APOC reads any other text as true, even `N` or `FALSCH`. */
function booleanOf(text: string): boolean {
  if (/^(?:true|yes|1)$/i.test(text)) return true;
  if (/^(?:false|no|0|)$/i.test(text)) return false;
  throw new Refusal(`'${text.slice(0, 100)}' is not a boolean. Write true or false, yes or no, or 1 or 0`);
}

/** A text as a value of a type that a file names, such as `long` or `localdatetime`. */
export function typedValue(memory: MemoryAccount, text: string, type: string, options: MapValue = new Map()): Value {
  const zone = options.has('timezone') ? zoneArgument(options.get('timezone')!) : 0;
  switch (type.toLowerCase()) {
    case 'string':
    case 'char':
      return text;
    case 'int':
    case 'integer':
    case 'long':
    case 'short':
    case 'byte':
      return numberOf(text, true);
    case 'float':
    case 'double':
      return numberOf(text, false);
    case 'boolean':
      return booleanOf(text.trim());
    case 'date':
      return parseDate(text);
    case 'localtime':
      return parseLocalTime(text);
    case 'time':
      return parseTime(text, typeof zone === 'number' ? zone : 0);
    case 'localdatetime':
      return parseLocalDateTime(text);
    case 'datetime':
      return parseDateTime(text, zone);
    case 'duration':
      return parseDuration(text);
    case 'point':
      return pointOf(parseJson(memory, text), options);
    default:
      throw new Refusal(`'${type}' is not a type of property`);
  }
}

/** An export writes null for the third coordinate of a flat point. */
export function pointOf(map: Value, defaults: MapValue = new Map()): Value {
  if (!isMap(map)) throw new Refusal(`A point is written as a map, but got ${toDisplayString(map)}`);
  return pointOfMap(new Map([...defaults, ...[...map].filter(([, value]) => value !== null)]));
}

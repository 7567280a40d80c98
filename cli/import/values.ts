// Reads a field as the type that its header names.
import {
  coordinateTypeNamed,
  createFunctionTable,
  float,
  type FunctionEnvironment,
  type Graph,
  type ScalarFunction,
  type Value,
  vector,
  vectorArrays,
} from '../../core/index.js';
import { InputError, type RecordScanner } from '../../csv/index.js';
import { type Column, parseOptions } from './header.js';
import { parseDouble, parseInteger, quickInteger } from './numbers.js';
import type { ImportSettings } from './settings.js';
import { StringCache } from './string-cache.js';

/** Null if the property is absent. */
export type FieldReader = (row: RecordScanner) => Value;
type Parser = (text: string) => Value;

const integerBits: Readonly<Record<string, number>> = { byte: 8, short: 16, int: 32, integer: 64, long: 64 };
const temporalTypes = ['date', 'localtime', 'time', 'localdatetime', 'datetime', 'duration'];
const typeNames = `string, char, boolean, byte, short, int, long, float, double, ${temporalTypes.join(', ')}, point, vector`;

/** Cypher's own function, so that a file and a query read a date or a point alike. */
function cypherFunction(name: string, graph: Graph): (argument: Value) => Value {
  const { call } = createFunctionTable().find(name) as ScalarFunction;
  const environment: FunctionEnvironment = {
    graph,
    memory: { charge() {}, release() {}, ensureRoom() {} },
    language: 5,
    databaseName: '',
    databaseId: '',
    transactionStartMillis: Date.now(),
    statementStartMillis: Date.now(),
  };
  return (argument) => call(environment, argument);
}

export function parseBoolean(text: string): boolean {
  // Neo4j reads anything but `true` as false, even `TRUE` and `1`. We report an error instead of losing a value.
  if (/^(true|1)$/i.test(text)) return true;
  if (/^(false|0)$/i.test(text)) return false;
  throw new Error(`${JSON.stringify(text)} is not a boolean; write true or false, or 1 or 0`);
}

function temporalParser(type: string, timezone: string | undefined, graph: Graph): Parser {
  const construct = cypherFunction(type, graph);
  const constructLocal = timezone !== undefined && /^(date)?time$/.test(type) && cypherFunction(`local${type}`, graph);
  const hasZone = type === 'time' ? /[Z+[-]/ : /T.*[Z+[-]/;
  return (text) => {
    try {
      if (!constructLocal || hasZone.test(text)) return construct(text);
      return construct(new Map(Object.entries({ [type]: constructLocal(text), timezone: timezone! })));
    } catch (error) {
      const example = type === 'duration' ? 'P1DT2H' : type.includes('date') ? '2024-01-31' : '13:45:00';
      const reason = (error as Error).message.split('\n')[0];
      throw new Error(`${JSON.stringify(text)} is not a ${type} in ISO 8601 form, such as ${example} (${reason})`);
    }
  };
}

function pointParser(defaults: ReadonlyMap<string, string>, graph: Graph): Parser {
  const construct = cypherFunction('point', graph);
  return (text) => {
    const inside = /^(?:point\s*\()?\{(.*)\}\)?$/is.exec(text)?.[1];
    const fields = inside === undefined ? null : parseOptions(inside);
    if (fields === null) throw new Error(`${JSON.stringify(text)} is not a point, such as {x: 1.5, y: 2}`);
    const entries = fields.has('crs') || fields.has('srid') ? [...fields] : [...defaults, ...fields];
    const valueOf = (key: string, value: string): Value =>
      key === 'crs' ? value : key === 'srid' ? parseInteger(value) : float(parseDouble(value));
    return construct(new Map(entries.map(([key, value]) => [key, valueOf(key, value)])));
  };
}

function vectorParser(options: ReadonlyMap<string, string>, arrayDelimiter: string): Parser {
  const spelling = options.get('coordinatetype')?.toLowerCase() ?? '';
  const bits = { ...integerBits, float: 32, double: 64 }[spelling];
  const type = coordinateTypeNamed(bits ? `${spelling in integerBits ? 'int' : 'float'}${bits}` : spelling);
  const dimensions = Number(options.get('dimensions'));
  if (type === undefined || !(dimensions > 0))
    throw new Error('write it as vector{coordinateType: float, dimensions: 3}');
  return (text) => {
    const items = text.split(arrayDelimiter).map((item) => item.trim());
    if (items.length !== dimensions) throw new Error(`the vector has ${items.length} dimensions, not ${dimensions}`);
    if (type === 'int64') return vector(BigInt64Array.from(items, (item) => BigInt(parseInteger(item))));
    const parse = type.startsWith('int')
      ? (item: string) => Number(parseInteger(item, Number(type.slice(3))))
      : parseDouble;
    return vector(new vectorArrays[type](items.map((item) => parse(item))));
  };
}

/** `isWidened`: an int is read as a long and a float as a double. */
function scalarParser(type: string, column: Column, isWidened: boolean, graph: Graph): Parser {
  if (type === 'string' || type === 'char') return (text) => text;
  if (type === 'boolean') return parseBoolean;
  if (Object.hasOwn(integerBits, type)) return (text) => parseInteger(text, isWidened ? 64 : integerBits[type]);
  if (type === 'float' && !isWidened) return (text) => float(Math.fround(parseDouble(text)));
  if (type === 'float' || type === 'double') return (text) => float(parseDouble(text));
  if (temporalTypes.includes(type)) return temporalParser(type, column.options.get('timezone'), graph);
  if (type === 'point') return pointParser(column.options, graph);
  throw new Error(`"${type}" is not a type. The types are ${typeNames}; add [] for an array`);
}

function parserFor(column: Column, settings: ImportSettings, graph: Graph): Parser {
  const { type } = column;
  if (type === 'vector') return vectorParser(column.options, settings.arrayDelimiter);
  if (!type.endsWith('[]')) return scalarParser(type, column, settings.normalizeTypes, graph);
  const parseItem = scalarParser(type.slice(0, -2), column, false, graph);
  const keepsSpaces = type === 'string[]' && !settings.trimStrings;
  const parseList = (text: string): Value[] =>
    text.split(settings.arrayDelimiter).map((item) => parseItem(keepsSpaces ? item : item.trim()));
  return type === 'byte[]' ? (text) => Uint8Array.from(parseList(text) as number[]) : parseList;
}

function stringReader(field: number): FieldReader {
  const cache = new StringCache();
  return (row) =>
    row.isNull(field) || row.hasEscapes(field)
      ? row.text(field)
      : cache.decode(row.bytes, row.starts[field], row.ends[field]);
}

export function fieldReader(column: Column, settings: ImportSettings, graph: Graph): FieldReader {
  const { index, type, title } = column;
  const { trimStrings, ignoreEmptyStrings, normalizeTypes } = settings;
  if (type === 'string' && !trimStrings && !ignoreEmptyStrings) return stringReader(index);

  const inColumn = (error: unknown): InputError => new InputError((error as Error).message, undefined, title);
  let parse: Parser;
  try {
    parse = parserFor(column, settings, graph);
  } catch (error) {
    throw inColumn(error);
  }
  const trims = trimStrings || !/^(string|char)/.test(type);
  const read: FieldReader = (row) => {
    const text = trims ? row.text(index)?.trim() : row.text(index);
    if (!text) return text === '' && type === 'string' && !ignoreEmptyStrings ? '' : null;
    try {
      return parse(text);
    } catch (error) {
      throw inColumn(error);
    }
  };
  if (!Object.hasOwn(integerBits, type) || (!normalizeTypes && integerBits[type] < 64)) return read;
  return (row) => {
    const value = index < row.fieldCount ? quickInteger(row.bytes, row.starts[index], row.ends[index]) : NaN;
    return Number.isNaN(value) ? read(row) : value;
  };
}

import { argumentError } from '../errors/index.js';
import {
  asList,
  type CypherType,
  formatType,
  fromJavaScript,
  isMap,
  listOf,
  scalarText,
  splitOutsideBrackets,
  tryParseType,
  Types,
  type Value,
} from '../values/index.js';
import type { CypherVersion, Parameter, Signature } from './function.js';

/**
 * Signatures are written as Neo4j shows them, with defaults in JSON: `name(a :: STRING, b = 1 :: INTEGER) :: MAP`.
 * `...` after the parameters repeats the last, and a leading `[25]` keeps an overload to that version of Cypher.
 */
export interface SignatureParts {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly variadic: boolean;
  /** The text after the last `::`, empty if there is none. */
  readonly result: string;
  readonly onlyIn?: CypherVersion;
}

const signatureForm = /^(?:\[(5|25)\] )?([\p{L}_][\p{L}\d_.]*)\((.*?)(\.\.\.)?\)(?:\s*::\s*(.+))?$/su;

export function nameInSignature(text: string): string {
  return text.slice(text.startsWith('[') ? text.indexOf(' ') + 1 : 0, text.indexOf('('));
}

export function splitSignature(text: string): SignatureParts {
  const match = signatureForm.exec(text.trim());
  if (match === null) throw argumentError(`A signature looks like 'name(a :: STRING) :: ...', but got '${text}'`);
  const [, version, name, parameters, dots, result = ''] = match;
  const parts = { name, parameters: parseParameters(parameters), variadic: dots !== undefined, result };
  return version === undefined ? parts : { ...parts, onlyIn: Number(version) as CypherVersion };
}

export function parseSignature(text: string): Signature {
  const { name: _name, result, ...rest } = splitSignature(text);
  return { ...rest, returns: typeNamed(result) };
}

export function parseParameters(text: string): Parameter[] {
  if (text.trim() === '') return [];
  const parameters = splitOutsideBrackets(text, ',').map(parseParameter);
  const firstOptional = parameters.findIndex(isOptional);
  if (firstOptional >= 0 && !parameters.slice(firstOptional).every(isOptional)) {
    throw argumentError(`Parameters with a default must come last: ${text}`);
  }
  return parameters;
}

export function isOptional(parameter: Parameter): boolean {
  return parameter.defaultValue !== undefined;
}

function parseParameter(text: string): Parameter {
  const match = /^([\p{L}_][\p{L}\d_]*)\s*(?:=(.+))?::(.+)$/su.exec(text);
  if (match === null) throw argumentError(`A parameter looks like 'name :: TYPE', but got '${text}'`);
  const parameter = { name: match[1], type: typeNamed(match[3]) };
  if (match[2] === undefined) return parameter;
  if (match[2].trim() === 'NaN') return { ...parameter, defaultValue: NaN };
  try {
    return { ...parameter, defaultValue: fromJavaScript(JSON.parse(match[2]), parameter.type) };
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    throw argumentError(`A default value is written in JSON, but got '${match[2].trim()}'`);
  }
}

/** Cypher has no type for byte arrays, which pass as lists of integers, but signatures have a name for them. */
const byteArrayType: CypherType = { ...listOf(Types.integer) };

export function formatDeclaredType(type: CypherType): string {
  return type === byteArrayType ? 'BYTEARRAY' : formatType(type);
}

function typeNamed(text: string): CypherType {
  if (text.trim() === 'BYTEARRAY') return byteArrayType;
  const type = tryParseType(text.trim().toUpperCase());
  if (type === null) throw argumentError(`'${text.trim()}' is not a Cypher type`);
  return type;
}

/** As Neo4j shows a default: strings have no quotes. */
export function formatDefault(value: Value): string {
  if (isMap(value)) return `{${Array.from(value, ([key, item]) => `${key}=${formatDefault(item)}`).join(', ')}}`;
  const list = asList(value);
  return list === null ? (scalarText(value) ?? 'null') : `[${list.map(formatDefault).join(', ')}]`;
}

export function formatParameters(parameters: readonly Parameter[]): string {
  const format = ({ name, type, defaultValue }: Parameter): string =>
    `${name}${defaultValue === undefined ? '' : ` = ${formatDefault(defaultValue)}`} :: ${formatDeclaredType(type)}`;
  return parameters.map(format).join(', ');
}

export function formatSignature(name: string, signature: Signature): string {
  return `${name}(${formatParameters(signature.parameters)}) :: ${formatDeclaredType(signature.returns)}`;
}

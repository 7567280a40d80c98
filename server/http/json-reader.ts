import { float, integer, type MemoryAccount, type Task, type Value } from '../../core/index.js';
import type { ServerLimits } from '../config/options.js';
import { badRequest } from './errors.js';

type JsonLimits = Pick<ServerLimits, 'nestingDepth' | 'messageMemoryBytes'>;

/** A list or map that is not closed yet, and for a map the key that waits for its value. */
interface Container {
  readonly values: Value[] | Map<string, Value>;
  key: string;
}

const valuesPerSlice = 2000;
// Rough sizes in V8's heap, for the limit on a request's memory.
const valueCost = 64;
const containerCost = 192;

const numberPattern = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const constants = new Map<string, Value>(Object.entries({ null: null, true: true, false: false }));

/**
 * Reads JSON as Cypher's values. `JSON.parse` will not do: it cannot tell 1 from 1.0, rounds integers beyond 2^53, and
 * holds the event loop however long the text is. The caller has charged the text's length, which stands for the strings.
 */
export function readJson(text: string, limits: JsonLimits, memory: MemoryAccount): Task<Value> {
  return new JsonReader(text, limits).read(memory);
}

export function valuesTooLarge(limitBytes: number): Error {
  return badRequest(`The request's values need more than the limit of ${limitBytes} bytes of memory`);
}

class JsonReader {
  readonly #text: string;
  readonly #limits: JsonLimits;
  readonly #open: Container[] = [];
  #at: number;
  #memoryBytes: number;

  constructor(text: string, limits: JsonLimits) {
    this.#text = text;
    this.#limits = limits;
    this.#at = text.startsWith('\uFEFF') ? 1 : 0;
    this.#memoryBytes = text.length;
  }

  *read(memory: MemoryAccount): Task<Value> {
    for (let count = 1, charged = this.#memoryBytes; ; count++) {
      if (count % valuesPerSlice === 0) {
        memory.charge(this.#memoryBytes - charged);
        charged = this.#memoryBytes;
        yield;
      }
      let value = this.#valueOrOpen();
      while (value !== undefined && this.#open.length > 0) value = this.#add(value);
      if (value === undefined) continue;
      if (this.#peek() !== '') throw this.#unexpected('the end');
      return value;
    }
  }

  /** Gives the innermost container if this was its last value. */
  #add(value: Value): Value | undefined {
    const container = this.#open.at(-1)!;
    const isList = Array.isArray(container.values);
    if (Array.isArray(container.values)) container.values.push(value);
    else container.values.set(container.key, value);
    if (this.#skip(isList ? ']' : '}')) return this.#open.pop()!.values;
    if (!this.#skip(',')) throw this.#unexpected(isList ? "',' or ']'" : "',' or '}'");
    if (!isList) container.key = this.#key();
    return undefined;
  }

  /** The next value, or undefined if it is a container with something in it, which is then the open one. */
  #valueOrOpen(): Value | undefined {
    const first = this.#peek();
    const isContainer = first === '[' || first === '{';
    const { nestingDepth, messageMemoryBytes } = this.#limits;
    this.#memoryBytes += isContainer ? containerCost : valueCost;
    if (this.#memoryBytes > messageMemoryBytes) throw valuesTooLarge(messageMemoryBytes);
    if (!isContainer) return first === '"' ? this.#string() : this.#literal();
    // The body itself does not count, as a Bolt message does not.
    if (this.#open.length > nestingDepth + 1) {
      throw badRequest(`The request nests lists and maps deeper than the limit of ${nestingDepth}`);
    }
    this.#at++;
    const values = first === '[' ? [] : new Map<string, Value>();
    if (this.#skip(first === '[' ? ']' : '}')) return values;
    this.#open.push({ values, key: first === '[' ? '' : this.#key() });
    return undefined;
  }

  #key(): string {
    if (this.#peek() !== '"') throw this.#unexpected('a key in double quotes');
    const key = this.#string();
    if (!this.#skip(':')) throw this.#unexpected("':'");
    return key;
  }

  #string(): string {
    const text = this.#text;
    let end = this.#at + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    try {
      const value = JSON.parse(text.slice(this.#at, end + 1)) as string;
      this.#at = end + 1;
      return value;
    } catch {
      throw this.#unexpected('a well-formed string');
    }
  }

  #literal(): Value {
    for (const [word, value] of constants) {
      if (!this.#text.startsWith(word, this.#at)) continue;
      this.#at += word.length;
      return value;
    }
    numberPattern.lastIndex = this.#at;
    const [digits, fraction, exponent] = numberPattern.exec(this.#text) ?? [];
    if (digits === undefined) throw this.#unexpected('a value');
    const value = fraction === undefined && exponent === undefined ? parseInteger(digits) : float(Number(digits));
    if (value === null) throw this.#unexpected('an integer that fits 64 bits');
    this.#at += digits.length;
    return value;
  }

  /** The next character that is not white space, or '' at the end. */
  #peek(): string {
    const text = this.#text;
    while (this.#at < text.length && ' \n\r\t'.includes(text[this.#at])) this.#at++;
    return text.charAt(this.#at);
  }

  #skip(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#at++;
    return true;
  }

  #unexpected(expected: string): Error {
    return badRequest(`Could not parse the incoming JSON: expected ${expected} at offset ${this.#at}`);
  }
}

/** Null unless the text is an integer that fits 64 bits. */
export function parseInteger(text: string): Value {
  if (!/^-?\d{1,19}$/.test(text)) return null;
  if (text.length < 16) return Number(text) + 0;
  const value = BigInt(text);
  return BigInt.asIntN(64, value) === value ? integer(value) : null;
}

import { Refusal } from '../../../callables/index.js';
import { asList, isMap, isNumber, type ListValue, type MapValue, toDouble, type Value } from '../../../values/index.js';

/** The `config` map of an APOC procedure. Like APOC, it ignores keys that it does not know. */
export class Config {
  readonly #entries: MapValue;

  constructor(entries: MapValue | null) {
    this.#entries = entries ?? new Map();
  }

  /** The first of these keys that has a value. */
  value(...keys: string[]): Value {
    return keys.map((key) => this.#entries.get(key) ?? null).find((value) => value !== null) ?? null;
  }

  number(key: string, otherwise: number): number {
    return toDouble(this.#checked(key, 'a number', isNumber) ?? otherwise);
  }

  flag(key: string, otherwise: boolean): boolean {
    return this.#checked(key, 'a boolean', (value) => typeof value === 'boolean') ?? otherwise;
  }

  text(key: string, otherwise: string): string {
    return this.#checked(key, 'a string', (value) => typeof value === 'string') ?? otherwise;
  }

  map(key: string): MapValue {
    return this.#checked(key, 'a map', isMap) ?? new Map();
  }

  /** A single value stands for a list of itself. */
  list(...keys: string[]): ListValue {
    const value = this.value(...keys);
    return value === null ? [] : (asList(value) ?? [value]);
  }

  #checked<T extends Value>(key: string, expected: string, accepts: (value: Value) => value is T): T | null {
    const value = this.value(key);
    if (value === null || accepts(value)) return value;
    throw new Refusal(`The setting '${key}' must be ${expected}`);
  }
}

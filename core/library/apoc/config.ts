import { Refusal } from '../../callables/index.js';
import { asList, isMap, isNumber, type ListValue, type MapValue, toDouble, type Value } from '../../values/index.js';

/** The `config` map of an APOC call. Like APOC, it ignores keys that it does not know, and takes numbers and flags as text. */
export class Config {
  readonly entries: MapValue;

  constructor(entries: MapValue | null) {
    this.entries = entries ?? new Map();
  }

  /** The first of these keys that has a value. */
  value(...keys: string[]): Value {
    for (const key of keys) {
      const value = this.entries.get(key) ?? null;
      if (value !== null) return value;
    }
    return null;
  }

  /** A fraction is dropped. */
  integer(key: string, otherwise: number): number {
    const value = this.value(key) ?? otherwise;
    const number = isNumber(value)
      ? toDouble(value)
      : typeof value === 'string' && value.trim() !== ''
        ? Number(value)
        : NaN;
    if (Number.isNaN(number)) throw new Refusal(`The setting '${key}' must be a number`);
    return Math.trunc(number);
  }

  flag(key: string, otherwise: boolean): boolean {
    const value = this.value(key) ?? otherwise;
    return value !== false && value !== 0 && !(typeof value === 'string' && /^(?:false|no|0|)$/i.test(value));
  }

  text(key: string, otherwise: string): string {
    return this.#checked(key, 'a string', (value) => typeof value === 'string') ?? otherwise;
  }

  /** One of some words, in any case. The first is the default. */
  choice<const Word extends string>(key: string, words: readonly Word[]): Word {
    const given = this.text(key, words[0]).toUpperCase();
    const word = words.find((candidate) => candidate.toUpperCase() === given);
    if (word === undefined) throw new Refusal(`The setting '${key}' must be one of ${words.join(', ')}`);
    return word;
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

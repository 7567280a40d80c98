/** The keys of a configuration map: their types, ranges and defaults. Keys ignore case, and null is the same as absent. */

import { deriveSeed } from '../../algorithms/index.js';
import { Refusal } from '../../callables/index.js';
import { editDistance } from '../../index/index.js';
import {
  asList,
  float,
  isMap,
  isNumber,
  type ListValue,
  type MapValue,
  NodeRef,
  toDouble,
  typeNameOf,
  type Value,
} from '../../values/index.js';
import { noArrow } from './absent.js';

export interface Setting<T> {
  /** Gets no null. */
  read(value: Value, key: string): T;
  /** Absent if the key is required. */
  readonly fallback?: Value;
  /** What the `configuration` column shows, if not the value as it was given. */
  show?(value: T): Value;
  /** When the `configuration` column has the key: by default, unless it is null. */
  readonly shown?: 'always' | 'ifGiven';
  /** Set if its value names properties, which an inline projection then loads. */
  readonly names?: 'nodeProperties' | 'relationshipProperties';
}

export type Settings = Readonly<Record<string, Setting<unknown>>>;
export type ValuesOf<S extends Settings> = { readonly [Key in keyof S]: ReturnType<S[Key]['read']> };

export function listed(names: Iterable<string>): string {
  return `[${Array.from(names, (name) => `'${name}'`).join(', ')}]`;
}

export function wrongType(key: string, expected: string, value: Value): Refusal {
  return new Refusal(`The value of \`${key}\` must be ${expected}, but was of the type ${typeNameOf(value)}.`);
}

const typosMax = 3;

export function unexpectedKeysError(unknown: readonly string[], known: readonly string[]): Refusal {
  const hinted = unknown.map((key) => {
    const typosFrom = (other: string): number => editDistance(key.toLowerCase(), other.toLowerCase(), typosMax);
    const [best] = known.toSorted((a, b) => typosFrom(a) - typosFrom(b));
    return typosFrom(best) <= Math.min(typosMax, key.length / 2) ? `${key} (Did you mean [${best}]?)` : key;
  });
  return new Refusal(`Unexpected configuration key${unknown.length > 1 ? 's' : ''}: ${hinted.join(', ')}`);
}

export interface Configuration<S extends Settings> {
  readonly values: ValuesOf<S>;
  /** For the `configuration` column. */
  readonly shown: Map<string, Value>;
}

export function readSettings<S extends Settings>(settings: S, map: MapValue | null): Configuration<S> {
  const keys = Object.keys(settings);
  const entries = [...(map ?? [])].filter(([, value]) => value !== null);
  const known = new Set(keys.map((key) => key.toLowerCase()));
  const unknown = entries.map(([key]) => key).filter((key) => !known.has(key.toLowerCase()));
  if (unknown.includes('arrowConnectionInfo')) throw new Refusal(noArrow);
  if (unknown.length > 0) throw unexpectedKeysError(unknown.sort(), keys);
  const given = new Map(entries.map(([key, value]) => [key.toLowerCase(), value]));
  const isGiven = (key: string): boolean => given.has(key.toLowerCase());
  const [values, shown] = [{} as Record<string, unknown>, new Map<string, Value>()];
  for (const [key, setting] of Object.entries(settings)) {
    const value = given.get(key.toLowerCase()) ?? setting.fallback;
    if (value === undefined)
      throw new Refusal(`No value specified for the mandatory configuration parameter \`${key}\``);
    values[key] = value === null ? null : setting.read(value, key);
    if (setting.shown === 'always' || (value !== null && (setting.shown === undefined || isGiven(key)))) {
      shown.set(key, value === null ? null : (setting.show?.(values[key]) ?? value));
    }
  }
  return { values: values as ValuesOf<S>, shown };
}

export function optional<T>(setting: Setting<T>, shown?: 'always'): Setting<T | null> {
  return { ...setting, fallback: null, shown };
}

/** A key that GDS lacks, or does not show. */
export function unlisted<T>(setting: Setting<T>): Setting<T> {
  return { ...setting, shown: 'ifGiven' };
}

export interface Range {
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
  readonly below?: number;
}

function inRange(number: number, key: string, { min, max, above, below }: Range): number {
  const faults = [
    !Number.isFinite(number) && 'finite',
    min !== undefined && number < min && `at least ${min}`,
    max !== undefined && number > max && `at most ${max}`,
    above !== undefined && number <= above && `above ${above}`,
    below !== undefined && number >= below && `below ${below}`,
  ];
  const fault = faults.find((text) => text !== false);
  if (fault !== undefined) throw new Refusal(`Value for \`${key}\` was \`${number}\`, but must be ${fault}.`);
  return number;
}

export const intMax = 2 ** 31 - 1;

/** A whole FLOAT serves too, since JavaScript's driver sends every plain number as one. */
export function integerSetting(fallback?: Value, range: Range = { min: 1, max: intMax }): Setting<number> {
  return {
    fallback,
    read(value, key) {
      if (!isNumber(value) || !Number.isInteger(toDouble(value))) throw wrongType(key, 'an INTEGER', value);
      return inRange(toDouble(value), key, range);
    },
  };
}

export function floatSetting(fallback?: number, range: Range = {}): Setting<number> {
  return {
    fallback,
    show: float,
    read(value, key) {
      if (!isNumber(value)) throw wrongType(key, 'a number', value);
      return inRange(toDouble(value), key, range);
    },
  };
}

export function flagSetting(fallback: boolean): Setting<boolean> {
  return {
    fallback,
    read(value, key) {
      if (typeof value !== 'boolean') throw wrongType(key, 'a BOOLEAN', value);
      return value;
    },
  };
}

export const textSetting: Setting<string> = {
  read(value, key) {
    if (typeof value !== 'string') throw wrongType(key, 'a STRING', value);
    return value;
  },
};

export function checkName(value: Value, key: string): string {
  const name = value === null ? '' : textSetting.read(value, key);
  if (name.trim() === '') throw new Refusal(`\`${key}\` must not be null or blank.`);
  if (name.trim() !== name)
    throw new Refusal(`\`${key}\` must not begin or end with white space, but was \`${name}\`.`);
  return name;
}

export const nameSetting: Setting<string> = { read: checkName };
export const nodePropertySetting: Setting<string> = { read: checkName, names: 'nodeProperties' };

export const mapSetting: Setting<MapValue> = {
  fallback: new Map(),
  read(value, key) {
    if (!isMap(value)) throw wrongType(key, 'a MAP', value);
    return value;
  },
};

export function anySetting(fallback?: Value): Setting<Value> {
  return { fallback, read: (value) => value };
}

export function choiceSetting<const Choice extends string>(
  choices: readonly Choice[],
  fallback: Choice = choices[0],
): Setting<Choice> {
  return {
    fallback,
    show: (choice) => choice,
    read(value, key) {
      const text = textSetting.read(value, key);
      const choice = choices.find((other) => other.toLowerCase() === text.toLowerCase());
      if (choice === undefined)
        throw new Refusal(`\`${text}\` is not supported for \`${key}\`. It must be one of ${listed(choices)}.`);
      return choice;
    },
  };
}

/** A lone item serves as a list of one. */
export function listSetting<T>(item: Setting<T>, fallback?: ListValue): Setting<T[]> {
  return {
    fallback,
    names: item.names,
    read: (value, key) => (asList(value) ?? [value]).map((element) => item.read(element, key)),
    show: (items) => items.map((element) => item.show?.(element) ?? (element as Value)),
  };
}

/** A node, or its id. */
export const nodeSetting: Setting<number> = {
  show: (id) => id,
  read(value, key) {
    if (value instanceof NodeRef) return value.nodeId;
    if (!isNumber(value) || !Number.isSafeInteger(toDouble(value)))
      throw wrongType(key, 'a node or the id of one', value);
    return toDouble(value) + 0;
  },
};

/** What every call takes. `sudo` and `logProgress` change nothing, since each allocation is checked and all jobs are listed. */
export const jobSettings = {
  jobId: optional(textSetting),
  logProgress: flagSetting(true),
  sudo: flagSetting(false),
  username: optional(textSetting),
};

export const concurrencySetting = optional(integerSetting());

export const writeSettings = {
  writeConcurrency: concurrencySetting,
  writeToResultStore: {
    fallback: false,
    read(value: Value, key: string): boolean {
      if (flagSetting(false).read(value, key)) throw new Refusal(`\`${key}\` cannot be used. ${noArrow}`);
      return false;
    },
  },
};

export const weightSettings = {
  relationshipWeightProperty: optional<string>({ read: checkName, names: 'relationshipProperties' }),
};

export const seedSetting = optional(integerSetting(undefined, {}));

/** A seed for `randomAt`, by chance if none was given. */
export function seedOf(given: number | null): number {
  return deriveSeed(0, given ?? Math.floor(Math.random() * 2 ** 53));
}

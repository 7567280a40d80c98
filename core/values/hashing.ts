import { equivalent } from './comparison.js';
import { asList, isList, isMap, type Value } from './value.js';

const doubleBits = new Float64Array(1);
const doubleWords = new Int32Array(doubleBits.buffer);

/** Adds a word to a running hash. */
export function mixHash(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) ^ (mixed >>> 13);
}

function hashNumber(value: number): number {
  if ((value | 0) === value) return mixHash(1, value | 0);
  if (value !== value) return 2;
  doubleBits[0] = value;
  return mixHash(mixHash(3, doubleWords[0]), doubleWords[1]);
}

function hashNumbers(seed: number, values: Iterable<number | bigint>): number {
  let hash = seed;
  for (const value of values) hash = mixHash(hash, hashNumber(Number(value)));
  return hash;
}

function hashString(value: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let index = 0; index < value.length; index++) hash = Math.imul(hash ^ value.charCodeAt(index), 0x01000193);
  return mixHash(4, hash);
}

/** A 32-bit hash that equivalent values share. It may change between releases: never store it. */
export function hashValue(value: Value): number {
  switch (typeof value) {
    case 'number':
      return hashNumber(value);
    case 'string':
      return hashString(value);
    case 'boolean':
      return value ? 5 : 6;
    case 'bigint':
      // The low bits tell apart neighbours that round to one double, and are zero for any integer that is a double.
      return hashNumber(Number(value)) ^ Number(value - BigInt(Number(value)));
  }
  if (value === null) return 7;
  if (isList(value) || value instanceof Uint8Array) {
    let hash = 8;
    for (const item of asList(value)!) hash = mixHash(hash, hashValue(item));
    return hash;
  }
  if (isMap(value)) {
    let hash = 9;
    for (const [key, item] of value) hash = (hash + mixHash(hashString(key), hashValue(item))) | 0;
    return hash;
  }
  switch (value.kind) {
    case 'float':
      return hashNumber(value.value);
    case 'node':
      return mixHash(10, value.nodeId);
    case 'relationship':
      return mixHash(11, value.relationshipId);
    case 'path':
      return hashNumbers(12, value.ids);
    case 'date':
      return mixHash(13, hashNumber(value.epochDay));
    case 'localTime':
    case 'time':
      return mixHash(14, hashNumber(value.nanoOfDay));
    case 'localDateTime':
    case 'dateTime':
      return mixHash(hashNumber(value.epochDay), hashNumber(value.nanoOfDay));
    case 'duration':
      return hashNumbers(15, [value.months, value.days, value.seconds, value.nanoseconds]);
    case 'point':
    case 'vector':
      return hashNumbers(16, value.coordinates);
    case 'uuid':
      return hashString(value.text);
  }
}

/** Up to this many keys are searched one by one, which spares a small map its table. */
const searchedKeysMax = 8;

/** A map whose keys are told apart by equivalence. It iterates in the order of insertion. */
export class EquivalenceMap<T> {
  readonly keys: Value[] = [];
  readonly values: T[] = [];
  /** Open addressing with linear probing, at most half full. A bucket is [index + 1][hash]. */
  #buckets: Int32Array | null = null;

  get size(): number {
    return this.keys.length;
  }

  get(key: Value): T | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.values[index];
  }

  has(key: Value): boolean {
    return this.indexOf(key) >= 0;
  }

  /** Returns whether the key is new. */
  set(key: Value, value: T): boolean {
    const { size } = this;
    const index = this.add(key, value);
    this.values[index] = value;
    return index === size;
  }

  /** The key's position in `keys`, or -1. */
  indexOf(key: Value): number {
    if (this.#buckets !== null) return this.#buckets[this.#bucketOf(key, hashValue(key))] - 1;
    for (let index = 0; index < this.keys.length; index++) if (equivalent(this.keys[index], key)) return index;
    return -1;
  }

  /** Adds the entry unless its key is there, and returns the key's position. */
  add(key: Value, value: T): number {
    if (this.#buckets === null) {
      const known = this.indexOf(key);
      if (known >= 0) return known;
    } else {
      const hash = hashValue(key);
      const at = this.#bucketOf(key, hash);
      if (this.#buckets[at] !== 0) return this.#buckets[at] - 1;
      this.#buckets[at] = this.keys.length + 1;
      this.#buckets[at + 1] = hash;
    }
    this.values.push(value);
    const size = this.keys.push(key);
    if (this.#buckets === null ? size > searchedKeysMax : size * 4 > this.#buckets.length) this.#grow();
    return size - 1;
  }

  #bucketOf(key: Value, hash: number): number {
    const buckets = this.#buckets!;
    const mask = buckets.length - 1;
    let at = (hash << 1) & mask;
    while (buckets[at] !== 0 && (buckets[at + 1] !== hash || !equivalent(this.keys[buckets[at] - 1], key)))
      at = (at + 2) & mask;
    return at;
  }

  #grow(): void {
    const old = this.#buckets ?? this.keys.flatMap((key, index) => [index + 1, hashValue(key)]);
    const buckets = new Int32Array(this.#buckets === null ? 128 : old.length * (old.length < 1 << 18 ? 4 : 2));
    const mask = buckets.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let at = (old[from + 1] << 1) & mask;
      while (buckets[at] !== 0) at = (at + 2) & mask;
      buckets[at] = old[from];
      buckets[at + 1] = old[from + 1];
    }
    this.#buckets = buckets;
  }
}

import { words } from '../store/index.js';
import { EquivalenceMap, isList, type Value, WholeFloat } from '../values/index.js';
import { Holder } from './holder.js';

const bucketsAtFirst = 4;
const wordsPerBucket = 3;

function hashPair(a: number, b: number): number {
  const mixed = Math.imul(a ^ Math.imul(b, 0x85ebca6b), 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/**
 * Numbers pairs of 32-bit integers from 0, in the order in which they first come.
 * Open addressing with linear probing, at most half full. A bucket is [number + 1][a][b].
 */
export class PairNumbering extends Holder {
  size = 0;
  #buckets = new Int32Array(bucketsAtFirst * wordsPerBucket);
  #mask = bucketsAtFirst - 1;

  numberOf(a: number, b: number): number {
    const at = this.#bucketOf(a, b);
    const number = this.#buckets[at];
    return number !== 0 ? number - 1 : this.#add(at, a, b);
  }

  /** -1 if the pair has no number. */
  find(a: number, b: number): number {
    return this.#buckets[this.#bucketOf(a, b)] - 1;
  }

  #bucketOf(a: number, b: number): number {
    const buckets = this.#buckets;
    const mask = this.#mask;
    for (let index = hashPair(a, b) & mask; ; index = (index + 1) & mask) {
      const at = index * 3;
      if (buckets[at] === 0 || (buckets[at + 1] === a && buckets[at + 2] === b)) return at;
    }
  }

  #add(at: number, a: number, b: number): number {
    const buckets = this.#buckets;
    buckets[at] = ++this.size;
    buckets[at + 1] = a;
    buckets[at + 2] = b;
    if (this.size * 2 > this.#mask) this.#grow();
    return this.size - 1;
  }

  #grow(): void {
    const old = this.#buckets;
    const factor = this.size < 1 << 16 ? 8 : 2;
    this.hold(old.byteLength * (factor - 1));
    const buckets = (this.#buckets = new Int32Array(old.length * factor));
    this.#mask = buckets.length / wordsPerBucket - 1;
    for (let from = 0; from < old.length; from += wordsPerBucket) {
      if (old[from] === 0) continue;
      const at = this.#bucketOf(old[from + 1], old[from + 2]);
      buckets[at] = old[from];
      buckets[at + 1] = old[from + 1];
      buckets[at + 2] = old[from + 2];
    }
  }
}

/** A `Map` holds at most 2^24 entries. */
const mapEntriesMax = 1 << 23;
const bytesPerEntry = 48;
const longListMin = 64;

type Primitive = null | boolean | number | string;

/** A JavaScript value that stands for all values equivalent to this one, if there is one. */
function primitiveOf(value: Value): Primitive | undefined {
  if (typeof value === 'bigint') return BigInt(Number(value)) === value ? Number(value) : undefined;
  if (typeof value !== 'object' || value === null) return value;
  return value instanceof WholeFloat ? value.value : undefined;
}

/** Numbers values from 0 in the order in which they first come. Equivalent values, such as 1 and 1.0, share a number. */
export class ValueNumbering extends Holder {
  size = 0;
  readonly #primitives = new Map<Primitive, number>();
  #others: EquivalenceMap<number> | null = null;
  /** A key that was collected earlier is the same object in row after row, and is hashed only once. */
  #last: Value = null;
  #lastNumber = -1;
  #longLists: WeakMap<object, number> | null = null;

  /** -1 if the value has no number. */
  find(value: Value): number {
    const primitive = primitiveOf(value);
    return (primitive === undefined ? undefined : this.#primitives.get(primitive)) ?? this.#others?.get(value) ?? -1;
  }

  numberOf(value: Value): number {
    if (typeof value !== 'object' || value === null) return this.#findOrAdd(value);
    if (value === this.#last) return this.#lastNumber;
    const lists = isList(value) && value.length >= longListMin ? (this.#longLists ??= new WeakMap()) : null;
    this.#lastNumber = lists?.get(value) ?? this.#findOrAdd(value);
    this.#last = value;
    lists?.set(value, this.#lastNumber);
    return this.#lastNumber;
  }

  #findOrAdd(value: Value): number {
    const known = this.find(value);
    if (known >= 0) return known;
    this.hold(bytesPerEntry + this.bytesOf(value));
    const primitive = primitiveOf(value);
    if (primitive !== undefined && this.#primitives.size < mapEntriesMax) this.#primitives.set(primitive, this.size);
    else (this.#others ??= new EquivalenceMap()).set(value, this.size);
    return this.size++;
  }
}

const memory = words;
/** After this many distinct cells, the cache of cells is used further only if enough lookups have hit it. */
const cellsOnTrial = 1024;

/**
 * Numbers the values of a property in a graph that does not change. Cells with the same bits hold the same value, such
 * as a dictionary code, so a value that has been seen is neither hashed nor compared.
 */
export class CellNumbering extends ValueNumbering {
  readonly #cells = new PairNumbering(this.memory);
  readonly #numberOfCell: number[] = [];
  #repeats = 0;
  #isWorthIt = true;

  numberOfCell(cell: number, value: Value): number {
    if (!this.#isWorthIt) return this.numberOf(value);
    const index = this.#cells.numberOf(memory[cell], memory[cell + 1]);
    if (index === this.#numberOfCell.length) return this.#add(value);
    this.#repeats++;
    return this.#numberOfCell[index];
  }

  override release(): void {
    this.#cells.release();
    super.release();
  }

  #add(value: Value): number {
    const number = this.numberOf(value);
    const cellCount = this.#numberOfCell.push(number);
    this.#isWorthIt = cellCount < cellsOnTrial || this.#repeats > cellCount / 16;
    return number;
  }
}
